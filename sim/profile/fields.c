#include "sim/profile/fields.h"

#include "sim/base/quantity.h"

#include <math.h>
#include <string.h>

typedef struct field_spec field_spec_t;

/* Stores a JSON value, or says what it should have been. */
typedef bool reader_t(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem);

struct field_spec {
    const char *path;
    reader_t *read;
    size_t offset;
    double min, max;
};

static bool in_range(const field_spec_t *spec, const cJSON *value, problem_t *problem)
{
    const bool valid =
        cJSON_IsNumber(value) && value->valuedouble >= spec->min && value->valuedouble <= spec->max;
    return valid || FAIL(problem, "must be a number from %g to %g", spec->min, spec->max);
}

/* NULL if the list is empty, or is not a list. */
static const cJSON *first_of(const cJSON *list)
{
    return cJSON_IsArray(list) ? list->child : NULL;
}

/* null takes back a figure that the extended profile gave. */
static bool read_real(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    const bool unset = cJSON_IsNull(value) && spec->min == 0;
    *(double *)to = unset ? 0 : value->valuedouble;
    return unset || in_range(spec, value, problem);
}

static bool read_integer(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    *(int32_t *)to = value->valueint;
    if (!in_range(spec, value, problem)) {
        return false;
    }
    return value->valuedouble == value->valueint || FAIL(problem, "must be a whole number");
}

static bool read_uint8(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    int32_t number = 0;
    const bool valid = read_integer(spec, value, &number, problem);
    *(uint8_t *)to = (uint8_t)number;
    return valid;
}

static bool read_volts(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    double volts = 0;
    const bool valid = read_real(spec, value, &volts, problem);
    *(int32_t *)to = valid ? (int32_t)lround(volts * 1000) : 0;
    return valid;
}

static bool read_milliseconds(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    double milliseconds = 0;
    const bool valid = read_real(spec, value, &milliseconds, problem);
    *(ps_t *)to = valid ? llround(milliseconds * (double)MILLISECOND) : 0;
    return valid;
}

static bool read_pair(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    if (!cJSON_IsArray(value) || cJSON_GetArraySize(value) != 2) {
        return FAIL(problem, "must be a list of two numbers");
    }
    return read_real(spec, value->child, to, problem) &&
           read_real(spec, value->child->next, (double *)to + 1, problem);
}

static bool read_flag(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    (void)spec;
    *(bool *)to = cJSON_IsTrue(value);
    return cJSON_IsBool(value) || FAIL(problem, "must be true or false");
}

static bool read_text(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    if (!cJSON_IsString(value) || strlen(value->valuestring) >= (size_t)spec->max) {
        return FAIL(problem, "must be text of under %g bytes", spec->max);
    }
    memcpy(to, value->valuestring, strlen(value->valuestring) + 1);
    return true;
}

static int choose(const cJSON *value, const char *const *list, size_t count, problem_t *problem)
{
    const int index = cJSON_IsString(value) ? span_index(span_of(value->valuestring), list, count) : -1;
    if (index < 0) {
        problem_set(problem, "must be one of");
        for (size_t i = 0; i < count; i++) {
            append(problem->text, sizeof problem->text, "%s \"%s\"", i ? "," : "", list[i]);
        }
    }
    return index;
}

static bool read_layout(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    static const char *const layouts[] = {"sequential", "alternating"};
    (void)spec;
    const int index = choose(value, layouts, COUNT_OF(layouts), problem);
    *(bool *)to = index == 1;
    return index >= 0;
}

static bool read_colour(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    (void)spec;
    const int index = choose(value, colour_ids, COLOUR_COUNT, problem);
    *(colour_t *)to = (colour_t)MAX(index, 0);
    return index >= 0;
}

static bool read_controller(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    const char *ids[CONTROLLER_COUNT];
    (void)spec;
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        ids[i] = controllers[i]->id;
    }
    const int index = choose(value, ids, CONTROLLER_COUNT, problem);
    *(const controller_t **)to = controllers[MAX(index, 0)];
    return index >= 0;
}

static bool read_buses(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    module_t *module = to;
    (void)spec;
    module->bus_count = 0;
    for (const cJSON *item = first_of(value); item; item = item->next) {
        const int bus = choose(item, bus_ids, BUS_COUNT, problem);
        if (bus < 0 || module_has_bus(module, (bus_t)bus)) {
            return FAIL(problem, "names a bus twice"); /* if choose() failed, its message stays */
        }
        module->buses[module->bus_count++] = (bus_t)bus;
    }
    return module->bus_count > 0 || FAIL(problem, "must be a list such as [\"i2c\", \"spi4\"]");
}

static bool read_half_life(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    module_t *module = to;
    size_t count = 0;
    for (const cJSON *item = first_of(value); item; item = item->next) {
        double point[2];
        if (count < LIFETIME_POINTS && !read_pair(spec, item, point, problem)) {
            return false;
        }
        if (count == LIFETIME_POINTS || (count > 0 && point[0] >= module->lifetime_cd_m2[count - 1])) {
            return FAIL(problem, "must have at most %d points, the brightest first", LIFETIME_POINTS);
        }
        module->lifetime_cd_m2[count] = point[0];
        module->lifetime_hours[count] = point[1];
        count++;
    }
    module->lifetime_count = count;
    return cJSON_IsArray(value) || cJSON_IsNull(value) || FAIL(problem, "must be a list of [cd/m2, hours]");
}

static bool read_hex_byte(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    (void)spec;
    const bool valid = cJSON_IsString(value) && scan_byte(span_of(value->valuestring), to);
    return valid || FAIL(problem, "must be a hex byte such as \"14\"");
}

static bool read_init(const field_spec_t *spec, const cJSON *value, void *to, problem_t *problem)
{
    static const char separators[] = " ,\t\n";
    draft_t *draft = to;
    const char *at = cJSON_IsString(value) ? value->valuestring : "";
    (void)spec;
    draft->init_length = 0;
    at += strspn(at, separators);
    while (*at) {
        const span_t word = {at, strcspn(at, separators)};
        uint8_t byte = 0;
        if (!span_is(word, "P") && !scan_byte(word, &byte)) {
            return FAIL(problem, "holds `%.*s`, which is neither a hex byte nor P", SPAN(word));
        }
        if (draft->init_length == INIT_MAX) {
            return FAIL(problem, "is past the limit of %d bytes", INIT_MAX);
        }
        draft->init[draft->init_length++] = span_is(word, "P") ? INIT_P : byte;
        at += word.length;
        at += strspn(at, separators);
    }
    return draft->init_length > 0 || FAIL(problem, "must be command bytes such as \"AE 8D P AF\"");
}

/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names of members */
#define AT(member) offsetof(draft_t, module.member)
#define VOLTS(path, member)                                           \
    {path ".min",          read_volts, AT(member.min_mv), 0, 100},     \
    {path ".typical",      read_volts, AT(member.typical_mv), 0, 100}, \
    {path ".max",          read_volts, AT(member.max_mv), 0, 100},     \
    {path ".absolute_max", read_volts, AT(member.absolute_max_mv), 0, 100}
#define CURRENT(path, member)                                         \
    {path ".typical", read_real, AT(member[0]), 0, 1e6},               \
    {path ".max",     read_real, AT(member[1]), 0, 1e6}
#define MODE(path, mode)                                                                       \
    VOLTS(path ".volts", modes[mode].rail),                                                    \
    CURRENT(path ".current_ma", modes[mode].current_ma),                                       \
    {path ".luminance_cd_m2.min",     read_real, AT(modes[mode].luminance_min_cd_m2), 0, 1e6}, \
    {path ".luminance_cd_m2.typical", read_real, AT(modes[mode].luminance_cd_m2), 0, 1e6},     \
    {path ".iref_ua",                 read_real, AT(modes[mode].iref_ua), 0, 1000},            \
    {path ".init_p",                  read_hex_byte, offsetof(draft_t, init_p[mode])}
/* NOLINTEND(bugprone-macro-parentheses) */

static const field_spec_t fields[] = {
    /* path                  reader, place in the draft, min, max (for text, the size of its buffer) */
    {"id",                   read_text, AT(id), 0, sizeof(((module_t *)0)->id)},
    {"name",                 read_text, AT(name), 0, sizeof(((module_t *)0)->name)},
    {"source",               read_text, AT(source), 0, sizeof(((module_t *)0)->source)},
    {"controller",           read_controller, AT(controller)},
    {"clock_factor",         read_real, AT(traits.clock_factor), 0.25, 4},
    {"phase_clocks",         read_uint8, AT(traits.phase_clocks), 1, 2},
    {"internal_iref",        read_flag, AT(has_internal_iref)},
    {"vcc_from_gpio",        read_flag, AT(vcc_from_gpio)},
    {"glass.width",          read_integer, AT(glass.width), 1, SEG_MAX},
    {"glass.height",         read_integer, AT(glass.height), 1, SEG_MAX},
    {"glass.seg_first",      read_integer, AT(glass.seg_first), 0, SEG_MAX - 1},
    {"glass.seg_step",       read_integer, AT(glass.seg_step), -1, 1},
    {"glass.com_first",      read_integer, AT(glass.com_first), 0, COM_MAX - 1},
    {"glass.com_step",       read_integer, AT(glass.com_step), -1, 1},
    {"glass.com_layout",     read_layout, AT(glass.com_alternate)},
    {"glass.com_swap",       read_flag, AT(glass.com_swap)},
    {"glass.com_dual",       read_flag, AT(glass.com_dual)},
    {"glass.turned",         read_flag, AT(glass.turned)},
    {"glass.pitch_mm",       read_pair, AT(glass.pitch_mm), 0.01, 10},
    {"glass.pixel_mm",       read_pair, AT(glass.pixel_mm), 0.01, 10},
    {"glass.white_point",    read_pair, AT(glass.white_point), 0.01, 0.85},
    {"glass.colour",         read_colour, AT(glass.colour)},
    {"glass.contrast_ratio", read_real, AT(glass.contrast_ratio), 1, 1e9},
    {"glass.contrast_floor", read_real, AT(contrast_floor), 0, 1},
    {"buses",                read_buses, offsetof(draft_t, module)},
    VOLTS("logic.volts", logic),
    CURRENT("logic.current_ua", logic_ua),
    CURRENT("logic.sleep_ua", logic_sleep_ua),
    CURRENT("panel_sleep_ua", panel_sleep_ua),
    MODE("internal", SUPPLY_INTERNAL),
    VOLTS("internal.pump_volts", modes[SUPPLY_INTERNAL].pump_output),
    MODE("external", SUPPLY_EXTERNAL),
    {"sequence.ready_ms",            read_milliseconds, AT(ready_delay), 0, 60000},
    {"sequence.on_delay_ms",         read_milliseconds, AT(on_delay), 0, 60000},
    {"sequence.outputs_ms",          read_milliseconds, AT(traits.turn_on_delay), 0, 60000},
    {"sequence.off_delay_ms",        read_milliseconds, AT(off_delay), 0, 60000},
    {"sequence.off_delay_from_pump", read_flag, AT(off_delay_from_pump)},
    {"half_life",                    read_half_life, offsetof(draft_t, module), 0.001, 1e9},
    {"init",                         read_init, 0},
};
/* clang-format on */

static bool unknown_field(const guess_t *guess, problem_t *problem)
{
    return FAIL(problem, "is not a field of a profile%s", guess_text(guess).s);
}

static bool apply_figure(draft_t *draft, bus_t bus, const cJSON *item, problem_t *problem)
{
    static const field_spec_t spec = {.min = 0, .max = UINT16_MAX};
    guess_t guess = {span_of(item->string)};
    for (figure_t figure = 0; figure < FIGURE_COUNT; figure++) {
        const figure_info_t *info = &figure_info[figure];
        const char *key = info->key ? info->key : info->symbol;
        int32_t ns = 0;
        const bool bus_has_it = info->buses >> bus & 1;
        if (!bus_has_it) {
            continue;
        }
        if (strcmp(key, item->string) == 0) {
            const bool valid = read_integer(&spec, item, &ns, problem);
            draft->module.timing[bus].ns[figure] = (uint16_t)ns;
            draft->module.own_timing[bus] |= UINT64_C(1) << figure;
            return valid;
        }
        guess_offer(&guess, key);
    }
    return unknown_field(&guess, problem);
}

static bool apply_timing(draft_t *draft, const cJSON *tables, problem_t *problem)
{
    for (const cJSON *table = tables->child; table; table = table->next) {
        const int bus = span_index(span_of(table->string), bus_ids, BUS_COUNT);
        snprintf(draft->culprit, sizeof draft->culprit, "timing_ns.%s", table->string);
        if (bus < 0 || !cJSON_IsObject(table)) {
            const words_t guess =
                bus < 0 ? guess_among(span_of(table->string), bus_ids, BUS_COUNT) : (words_t){""};
            return FAIL(problem, "must be a bus, with an object of figures%s", guess.s);
        }
        for (const cJSON *item = table->child; item; item = item->next) {
            snprintf(draft->culprit, sizeof draft->culprit, "timing_ns.%s.%s", table->string, item->string);
            if (!apply_figure(draft, (bus_t)bus, item, problem)) {
                return false;
            }
        }
    }
    return true;
}

/* The field whose path is `path`, or else the first field inside the object of that path. NULL if there is
 * neither. */
static const field_spec_t *find_field(const char *path)
{
    const size_t length = strlen(path);
    for (const field_spec_t *spec = fields; spec < fields + COUNT_OF(fields); spec++) {
        if (*spec->path != *path || strncmp(spec->path, path, length) != 0) {
            continue;
        }
        if (spec->path[length] == '\0' || spec->path[length] == '.') {
            return spec;
        }
    }
    return NULL;
}

/* The nearest to `key` of the keys that the object at `prefix` may have. */
static guess_t guess_key(const char *key, const char *prefix)
{
    guess_t guess = {span_of(key)};
    for (const field_spec_t *spec = fields; spec < fields + COUNT_OF(fields); spec++) {
        if (span_starts(span_of(spec->path), prefix)) {
            const char *name = spec->path + strlen(prefix);
            guess_offer(&guess, words("%.*s", (int)strcspn(name, "."), name).s);
        }
    }
    if (!*prefix) {
        guess_offer(&guess, "extends");
        guess_offer(&guess, "timing_ns");
    }
    return guess;
}

static bool apply_object(draft_t *draft, const cJSON *object, const char *prefix, problem_t *problem);

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the dotted paths in `fields` */
static bool apply_item(draft_t *draft, const cJSON *item, const char *prefix, problem_t *problem)
{
    const words_t path = words("%s%s", prefix, item->string);
    const int mode = span_index(span_of(path.s), supply_ids, SUPPLY_COUNT);
    snprintf(draft->culprit, sizeof draft->culprit, "%s", path.s);
    if (mode >= 0) {
        draft->module.modes[mode].available = !cJSON_IsNull(item);
        if (cJSON_IsNull(item)) {
            return true;
        }
    }
    if (strcmp(path.s, "timing_ns") == 0) {
        return cJSON_IsObject(item) ? apply_timing(draft, item, problem) : FAIL(problem, "must be an object");
    }
    /* A key with a dot in it, such as "glass.width", is not a way to reach into an object. */
    const field_spec_t *spec = strchr(item->string, '.') ? NULL : find_field(path.s);
    if (!spec) {
        const guess_t guess = guess_key(item->string, prefix);
        return unknown_field(&guess, problem);
    }
    if (strcmp(spec->path, path.s) == 0) {
        return spec->read(spec, item, (char *)draft + spec->offset, problem);
    }
    if (!cJSON_IsObject(item)) {
        return FAIL(problem, "must be an object");
    }
    return apply_object(draft, item, words("%s.", path.s).s, problem);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool apply_object(draft_t *draft, const cJSON *object, const char *prefix, problem_t *problem)
{
    for (const cJSON *item = object->child; item; item = item->next) {
        if (cJSON_GetObjectItemCaseSensitive(object, item->string) != item) {
            snprintf(draft->culprit, sizeof draft->culprit, "%s%s", prefix, item->string);
            return FAIL(problem, "is given twice");
        }
        const bool for_loader =
            !*prefix && (strcmp(item->string, "format") == 0 || strcmp(item->string, "extends") == 0);
        if (!for_loader && !apply_item(draft, item, prefix, problem)) {
            return false;
        }
    }
    return true;
}

bool draft_apply(draft_t *draft, const cJSON *profile, problem_t *problem)
{
    return apply_object(draft, profile, "", problem);
}
