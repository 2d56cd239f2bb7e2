/* Follows a hint by its words alone, so that a hint which cites the wrong line or gives the wrong bytes
 * shows. */
#include "tests/support/lines.h"

#include <regex.h>

#define BYTES "([0-9A-F]{2}( [0-9A-F]{2})*)"

typedef struct {
    script_t *script;
    const script_t *whole;
    const char *hint;
    size_t cited; /* as an index of the script's lines */
    bool arguments_as_data;
    regmatch_t groups[8];
} reader_t;

static size_t group_length(const reader_t *reader, size_t group)
{
    return (size_t)(reader->groups[group].rm_eo - reader->groups[group].rm_so + 1) / 3;
}

static const uint8_t *group_bytes(const reader_t *reader, size_t group)
{
    uint8_t *bytes = script_room(group_length(reader, group));
    for (size_t i = 0; i < group_length(reader, group); i++) {
        bytes[i] = (uint8_t)strtoul(reader->hint + reader->groups[group].rm_so + 3 * i, NULL, 16);
    }
    return bytes;
}

static void insert_line(script_t *script, size_t at, line_t line)
{
    memmove(&script->lines[at + 1], &script->lines[at], (script->count++ - at) * sizeof line);
    script->lines[at] = line;
}

/* On an SSD1322 the bytes after an opcode go as data. */
static void insert_commands(const reader_t *reader, size_t at, size_t group, bool are_arguments)
{
    const uint8_t *bytes = group_bytes(reader, group);
    size_t arguments_left = are_arguments ? SIZE_MAX : 0;
    for (size_t i = 0; i < group_length(reader, group); i++) {
        const bool as_data = reader->arguments_as_data && arguments_left > 0;
        const command_t *command = controller_command(&ssd1322, bytes[i]);
        arguments_left = as_data || !command ? arguments_left - as_data : command_length(command) - 1U;
        insert_line(reader->script, at + i, (line_t){as_data ? DATA : COMMAND, false, bytes + i, 1});
    }
}

/* Whether the bytes stand in the script from line `at` on. Gives the line after them. */
static bool stands_at(const script_t *script, size_t at, const uint8_t *bytes, size_t count, size_t *end)
{
    size_t matched = 0;
    for (*end = at; *end < script->count && matched < count; ++*end) {
        const line_t *line = &script->lines[*end];
        if (line->count > count - matched ||
            (line->count && memcmp(line->bytes, bytes + matched, line->count) != 0)) {
            return false;
        }
        matched += line->count;
    }
    return matched == count && script->lines[at].count > 0;
}

/* A byte that was added shares its line with another. The reader goes to the one that the hint names. */
static void split_cited_line(reader_t *reader, uint8_t named)
{
    for (size_t at = 0; at < reader->script->count; at++) {
        line_t *line = &reader->script->lines[at];
        if (line->kind == COMMAND && line->count == 2) {
            line->count = 1;
            insert_line(reader->script, at + 1, (line_t){COMMAND, true, line->bytes + 1, 1});
            reader->cited += at < reader->cited || (at == reader->cited && line->bytes[0] != named);
        }
    }
}

/* Takes the bytes of one group out at the cited line, or wherever they stand if the hint says "each time". */
static void replace_group(reader_t *reader, size_t old, size_t fresh)
{
    const uint8_t *bytes = group_bytes(reader, old);
    const bool each_time = strstr(reader->hint, "each time");
    split_cited_line(reader, bytes[0]);
    for (size_t at = reader->script->count, end = 0; at-- > 0;) {
        if ((at == reader->cited || (each_time && reader->script->lines[at].kind == COMMAND)) &&
            stands_at(reader->script, at, bytes, group_length(reader, old), &end)) {
            for (size_t i = at; i < end; i++) {
                reader->script->lines[i].count = 0;
            }
            if (fresh) {
                insert_commands(reader, at, fresh, false);
            }
        }
    }
}

static void replace(reader_t *reader)
{
    replace_group(reader, 3, 1);
}

static void leave_out(reader_t *reader)
{
    replace_group(reader, 1, 0);
}

static void send_before(reader_t *reader)
{
    insert_commands(reader, reader->cited, 1, false);
}

static void send_argument(reader_t *reader)
{
    insert_commands(reader, reader->cited + 1, 1, true);
}

static void send_at_line(reader_t *reader)
{
    const size_t line = strtoul(reader->hint + reader->groups[4].rm_so, NULL, 10);
    const bool after = reader->hint[reader->groups[3].rm_so] == 'a';
    insert_commands(reader, line - 1 + after, 1, false);
}

/* A setting with no place of its own goes at the end of the first run of commands. */
static void send_in_start_up(reader_t *reader)
{
    size_t at = 0;
    while (at < reader->script->count &&
           (reader->script->lines[at].kind != DATA ||
            (reader->arguments_as_data && reader->script->lines[at].count < COMMAND_BYTES_MAX))) {
        at++;
    }
    at -= reader->arguments_as_data && at > 0; /* before the 5C */
    insert_commands(reader, at, 1, false);
}

static void change_side(reader_t *reader)
{
    line_t *lines = reader->script->lines;
    const line_kind_t kind = lines[reader->cited].kind == DATA ? COMMAND : DATA;
    for (size_t at = reader->cited;
         at == reader->cited || (at < reader->script->count && lines[at].continues); at++) {
        lines[at].kind = kind;
    }
}

static void mend_code(reader_t *reader)
{
    if (reader->cited >= reader->script->first && reader->cited <= reader->script->last) {
        reader->script->count = reader->whole->count;
        memcpy(reader->script->lines, reader->whole->lines, reader->whole->count * sizeof(line_t));
    }
}

static const struct {
    const char *pattern;
    void (*follow)(reader_t *reader);
} forms[] = {
    {"^send " BYTES " in the place of " BYTES, replace},
    {"^leave out " BYTES, leave_out},
    {"^send " BYTES " (before|after) the [a-zA-Z0-9]+ on line ([0-9]+)", send_at_line},
    {"^send another argument, such as " BYTES, send_argument},
    {"^send " BYTES " before (AF|drawing)", send_in_start_up},
    {"^send " BYTES " before", send_before},
    {"^(send it|send arguments as commands too,) (with D/C|after control byte)", change_side},
    {"[^0-9]1 byte too (many|few)|hold a lock", mend_code},
    {"needs `" BYTES, send_in_start_up},
    {"send " BYTES, send_in_start_up},
};

bool follow_hint(script_t *script, const script_t *whole, const finding_t *finding, bool arguments_as_data)
{
    reader_t reader = {script, whole, finding->hint, finding->place.line - 1, arguments_as_data};
    for (size_t i = 0; i < COUNT_OF(forms) && finding->place.line > 0; i++) {
        regex_t form;
        ck_assert(regcomp(&form, forms[i].pattern, REG_EXTENDED) == 0);
        const bool fits = regexec(&form, finding->hint, COUNT_OF(reader.groups), reader.groups, 0) == 0;
        regfree(&form);
        if (fits) {
            forms[i].follow(&reader);
            return true;
        }
    }
    return false;
}
