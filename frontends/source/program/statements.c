#include "frontends/source/program/statements.h"

#include "frontends/engines/image/manifest.h"
#include "sim/input/source/c_words.h"

#include <stdlib.h>
#include <string.h>

static const char *take_field(span_t *rest)
{
    const char *tab = memchr(rest->at, '\t', rest->length);
    const span_t field = {rest->at, tab ? (size_t)(tab - rest->at) : rest->length};
    const size_t used = tab ? field.length + 1 : field.length;
    *rest = (span_t){rest->at + used, rest->length - used};
    return keep_text(field);
}

static statement_t read_line(span_t rest, const char *file)
{
    statement_t it = {file, (uint32_t)strtoul(take_field(&rest), NULL, 10)};
    const char *scope = take_field(&rest);
    it.in_function = strcmp(scope, "function") == 0;
    it.in_class = strcmp(scope, "class") == 0;
    it.original = take_field(&rest);
    it.text = take_field(&rest);
    return it;
}

void statements_read(statements_t *it, span_t manifest)
{
    const char *file = "";
    *it = (statements_t){manifest};
    *APPEND(it->list, it->count) = (statement_t){"", .original = "", .text = ""};
    while (manifest.length > 0) {
        const span_t line = span_take_line(&manifest);
        const span_t word = name_at(line.at);
        const size_t skipped = MIN(word.length + 1, line.length);
        const span_t rest = {line.at + skipped, line.length - skipped};
        if (span_is(word, "unit")) {
            *APPEND(it->units, it->unit_count) = (compiled_unit_t){keep_text(rest), (spot_t)it->count - 1};
        } else if (span_is(word, "file")) {
            file = keep_text(rest);
        } else if (span_is(word, "line")) {
            *APPEND(it->list, it->count) = read_line(rest, file);
        } else if (span_is(word, "failed")) {
            it->list[it->count - 1].failure = keep_text(rest);
        } else if (span_is(word, "unsettled")) {
            it->list[it->count - 1].unsettled = keep_text(rest);
        }
    }
}

spot_t statements_spot(const statements_t *it, const char *file, uint32_t line)
{
    for (size_t i = 0; file && line && i < it->unit_count; i++) {
        if (span_ends(span_of(file), it->units[i].name) && it->units[i].before + line < it->count) {
            return it->units[i].before + line;
        }
    }
    return 0;
}

static int depth_change(char c)
{
    if (c == '(' || c == '{') {
        return 1;
    }
    return c == ')' || c == '}' ? -1 : 0;
}

spot_t statements_element(const statements_t *it, spot_t table, size_t index)
{
    int depth = 0;
    size_t commas = 0;
    for (spot_t spot = table; spot < it->count && (depth > 0 || spot < table + 2); spot++) {
        for (const char *at = it->list[spot].text; *at; at++) {
            if (depth == 1 && commas == index && *at != ' ') {
                return spot;
            }
            const bool is_nested_table = *at == '{' && depth > 0;
            if (*at == ';' || is_nested_table) {
                return table;
            }
            if (*at == ',' && depth == 1) {
                commas++;
            }
            /* Round brackets count only inside the table's braces. */
            if (depth > 0 || *at == '{') {
                depth += depth_change(*at);
            }
        }
    }
    return table;
}

static const char *find_call(const char *text, const char *name)
{
    for (const char *at = find_name(text, text, name); at; at = find_name(text, at + 1, name)) {
        const char *after = skip_blanks(at + strlen(name));
        if (*after == ')') { /* as in (*write)(...) */
            after = skip_blanks(after + 1);
        }
        if (*after == '(') {
            return after + 1;
        }
    }
    return NULL;
}

size_t split_call(const char *text, const char *name, span_t *parts, size_t room)
{
    const char *start = find_call(text, name);
    if (!start) {
        return SIZE_MAX;
    }
    size_t count = 0;
    int depth = 0;
    for (const char *at = start; depth >= 0; at++) {
        depth = *at ? depth + depth_change(*at) : -1; /* the end of the text closes every bracket */
        if (depth < 0 || (depth == 0 && *at == ',')) {
            const span_t part = span_trim((span_t){start, (size_t)(at - start)});
            if (part.length > 0 && !span_is(part, "void") && count < room) {
                parts[count++] = part;
            }
            start = at + 1;
        }
    }
    return count;
}

spot_t statements_prototype(const statements_t *it, const char *name, size_t parameters)
{
    enum { ROOM = 32 };
    span_t parts[ROOM];
    spot_t first = 0;
    for (spot_t spot = 1; spot < it->count; spot++) {
        const statement_t *statement = &it->list[spot];
        const size_t count =
            statement->in_function ? SIZE_MAX : split_call(statement->text, name, parts, ROOM);
        if (count == parameters) {
            return spot;
        }
        if (!first && count != SIZE_MAX) {
            first = spot;
        }
    }
    return first;
}

bool statements_set(const statements_t *it, const char *name, const char *except)
{
    span_t manifest = it->manifest;
    for (span_t row; (row = manifest_next(&manifest, "sets")).at;) {
        const span_t function = name_at(row.at);
        char *names = keep_text((span_t){row.at + function.length, row.length - function.length});
        const bool sets =
            find_name(names, names, name) && !find_name(except, except, words("%.*s", SPAN(function)).s);
        free(names);
        if (sets) {
            return true;
        }
    }
    return false;
}
