#include "sim/profile/profile.h"

#include "sim/base/stream.h"
#include "sim/profile/fields.h"

#include <stdlib.h>
#include <string.h>

enum { PROFILE_FORMAT = 1, PROFILE_LIMIT = 1 << 20, DEPTH_LIMIT = 8 };

/* One profile of a chain. */
typedef struct {
    const char *name;
    span_t text;
    unsigned depth; /* how many of the user's files lead to it, itself included; 0 if it is built in */
} layer_t;

static bool load(draft_t *draft, const char *reference, unsigned depth, problem_t *problem);

bool profile_is_file(span_t reference)
{
    return span_ends(reference, ".json") || memchr(reference.at, '/', reference.length);
}

static unsigned line_at(span_t text, const char *at)
{
    unsigned line = 1;
    for (const char *c = text.at; c < at; c++) {
        if (*c == '\n' || (*c == '\r' && c[1] != '\n')) {
            line++;
        }
    }
    return line;
}

/* Puts the file, the line and the field in front of the problem, and returns false. cJSON does not record
 * positions, so the line is found by searching the text for each key of the field's path in turn. */
static bool blame_field(const layer_t *layer, const char *field, problem_t *problem)
{
    const problem_t cause = *problem;
    const char *at = layer->text.at;
    const char *key = field;
    while (*key) {
        const size_t length = strcspn(key, ".");
        const char *found = strstr(at, words("\"%.*s\"", (int)length, key).s);
        if (found) {
            at = found;
        }
        key += length;
        if (*key == '.') {
            key++;
        }
    }
    *problem->text = '\0';
    return FAIL(problem, "%s:%u: `%s` %s", layer->name, line_at(layer->text, at), field, cause.text);
}

/* NOLINTNEXTLINE(misc-no-recursion): bounded by DEPTH_LIMIT */
static bool load_parent(draft_t *draft, const layer_t *layer, const cJSON *parent, problem_t *problem)
{
    char path[PATH_SIZE];
    if (!cJSON_IsString(parent)) {
        problem_set(problem, "must be a module id or a file name");
        return blame_field(layer, "extends", problem);
    }
    if (layer->depth > DEPTH_LIMIT) {
        problem_set(problem, "is past the limit of 8 profiles deep; does one extend itself?");
        return blame_field(layer, "extends", problem);
    }
    const span_t name = span_of(parent->valuestring);
    path_beside(path, profile_is_file(name) ? layer->name : "", name);
    if (load(draft, path, layer->depth, problem)) {
        return true;
    }
    if (!profile_is_file(name)) {
        problem_locate(problem, "is wrong");
        blame_field(layer, "extends", problem);
    }
    return false;
}

static void name_after(module_t *module, const layer_t *layer)
{
    const char *slash = strrchr(layer->name, '/');
    span_t stem = span_of(slash ? slash + 1 : layer->name);
    if (span_ends(stem, ".json")) {
        stem.length -= strlen(".json");
    }
    snprintf(module->id, sizeof module->id, "%.*s", (int)stem.length, stem.at);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool apply_layer(draft_t *draft, const layer_t *layer, const cJSON *json, problem_t *problem)
{
    const cJSON *format = cJSON_GetObjectItemCaseSensitive(json, "format");
    const cJSON *parent = cJSON_GetObjectItemCaseSensitive(json, "extends");
    if (format && !(cJSON_IsNumber(format) && format->valuedouble == PROFILE_FORMAT)) {
        problem_set(problem, "must be %d; a later format needs a later oledsim", PROFILE_FORMAT);
        return blame_field(layer, "format", problem);
    }
    if (parent && !load_parent(draft, layer, parent, problem)) {
        return false;
    }
    name_after(&draft->module, layer);
    return draft_apply(draft, json, problem) || blame_field(layer, draft->culprit, problem);
}

/* cJSON stops at a wrong character, or just after it. */
static bool stopped_at_non_ascii(span_t text, const char *at)
{
    enum { NON_ASCII_BIT = 0x80 };
    const char *before = at > text.at ? at - 1 : at;
    return (*at & NON_ASCII_BIT) || (*before & NON_ASCII_BIT);
}

static bool blame_syntax(const layer_t *layer, const char *at, problem_t *problem)
{
    const span_t rest = span_trim((span_t){at, MIN(strcspn(at, "\r\n"), 20)});
    const char *cause = "this is not a JSON object; look for a comment, or a missing or trailing comma";
    if (layer->text.length == 0) {
        cause = "it is empty";
    } else if (stopped_at_non_ascii(layer->text, at)) {
        cause = "JSON needs plain spaces and straight quotes, and this line has others";
    }
    return FAIL(problem, "%s:%u: %s%s", layer->name, line_at(layer->text, at), cause,
                rest.length ? words(" (at `%.*s`)", SPAN(rest)).s : "");
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool parse_layer(draft_t *draft, const layer_t *layer, problem_t *problem)
{
    const char *end = layer->text.at;
    cJSON *json = cJSON_ParseWithOpts(layer->text.at, &end, true);
    const bool outermost = draft->layers_parsed == 0;
    draft->layers_parsed++;
    const bool has_nul = strlen(layer->text.at) != layer->text.length;
    if (!cJSON_IsObject(json) || has_nul) {
        cJSON_Delete(json);
        return blame_syntax(layer, end, problem);
    }
    const bool applied = apply_layer(draft, layer, json, problem);
    cJSON_Delete(json);
    if (!applied) {
        return false;
    }
    if (outermost && !draft_finish(draft, problem)) {
        return blame_field(layer, draft->culprit, problem);
    }
    return true;
}

static bool is_json(const char *text)
{
    cJSON *json = cJSON_ParseWithOpts(text, NULL, true);
    const bool parsed = json;
    cJSON_Delete(json);
    return parsed;
}

/* In the code pages of East Asia a character's second byte may be a backslash, which breaks a string. Returns
 * the text as UTF-8, converted from the first code page that makes it valid JSON. NULL if none does, or if it
 * is valid already. */
static char *from_code_page(span_t text)
{
    static const char *const code_pages[] = {"CP932", "GB18030", "BIG5"};
    if (is_json(text.at)) {
        return NULL;
    }
    for (size_t i = 0; i < COUNT_OF(code_pages); i++) {
        char *converted = text_convert(text, code_pages[i], &(size_t){0});
        if (converted && is_json(converted)) {
            return converted;
        }
        free(converted);
    }
    return NULL;
}

/* Reads the whole of a file into its stream's buffer. */
static bool read_whole(stream_t *stream, const char *path, problem_t *problem)
{
    while (stream->position <= PROFILE_LIMIT) {
        if (!stream_fill(stream)) {
            break;
        }
    }
    if (stream->position > PROFILE_LIMIT) {
        return FAIL(problem, "%s: the profile is past the limit of 1 MiB", path);
    }
    return !stream->failed;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool load_file(draft_t *draft, const char *path, unsigned depth, problem_t *problem)
{
    stream_t stream;
    bool good = stream_open(&stream, path, NULL, problem) && read_whole(&stream, path, problem);
    if (good) {
        char *converted = from_code_page(stream_unread(&stream));
        const layer_t layer = {path, converted ? span_of(converted) : stream_unread(&stream), depth + 1};
        good = parse_layer(draft, &layer, problem);
        free(converted);
    }
    stream_close(&stream);
    return good;
}

/* `depth` counts users' files only, so that the built-in profiles may be rearranged. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool load(draft_t *draft, const char *reference, unsigned depth, problem_t *problem)
{
    const span_t name = span_of(reference);
    if (profile_is_file(name)) {
        return outputs_spare(draft->outputs, reference, problem) &&
               load_file(draft, reference, depth, problem);
    }
    for (const builtin_profile_t *it = builtin_profiles; it < builtin_profiles + builtin_profile_count;
         it++) {
        if (span_is(name, it->id)) {
            return parse_layer(draft, &(layer_t){it->id, span_of(it->json), 0}, problem);
        }
    }
    guess_t guess = {name};
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        guess_offer(&guess, controllers[i]->usual_module);
    }
    for (size_t i = 0; i < builtin_profile_count; i++) {
        guess_offer(&guess, builtin_profiles[i].id);
    }
    return FAIL(problem, "there is no module `%.*s`%s", SPAN(name),
                *guess.best ? guess_text(&guess).s : "; `oledsim modules` lists them");
}

bool profile_load(module_t *module, const char *reference, outputs_t *outputs, problem_t *problem)
{
    draft_t draft;
    draft_init(&draft);
    draft.outputs = outputs;
    const bool good = load(&draft, reference, 0, problem);
    *module = draft.module;
    return good;
}
