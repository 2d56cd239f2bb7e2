#include "tests/support/lines.h"

static uint8_t pool[1 << 22];
static size_t pool_used;

uint8_t *script_room(size_t size)
{
    ck_assert(size <= sizeof pool - pool_used);
    pool_used += size;
    return pool + pool_used - size;
}

static size_t read_bytes(char *text)
{
    const size_t start = pool_used;
    for (char *word = strtok(text, " \n"); word; word = strtok(NULL, " \n")) {
        char *end = NULL;
        const unsigned long value = strtoul(word, &end, 16);
        const size_t repeats = *end == '*' ? strtoul(end + 1, NULL, 10) : 1;
        memset(pool + pool_used, (int)value, repeats);
        pool_used += repeats;
    }
    return pool_used - start;
}

static void add_transfer(script_t *script, line_kind_t kind, bool continues, const uint8_t *bytes,
                         size_t count)
{
    for (size_t i = 0; i < count; i += kind == DATA ? count : 1) {
        script->lines[script->count++] =
            (line_t){kind, continues || i > 0, bytes + i, kind == DATA ? count : 1};
    }
}

static void read_line(script_t *script, char *text)
{
    const uint8_t *bytes = pool + pool_used;
    text[strcspn(text, "#\n")] = '\0';
    if (strncmp(text, "i2c ", 4) == 0) {
        const size_t count = read_bytes(text + 4);
        const bool pairs = count > 2 && bytes[1] & 0x80;
        for (size_t i = 1; i + 1 < count; i += pairs ? 2 : count) {
            add_transfer(script, bytes[i] & 0x40 ? DATA : COMMAND, false, bytes + i + 1,
                         pairs ? 1 : count - 2);
        }
    } else if (*text == '+') {
        add_transfer(script, script->lines[script->count - 1].kind, true, bytes, read_bytes(text + 1));
    } else if (strncmp(text, "cmd ", 4) == 0 || strncmp(text, "data ", 5) == 0) {
        add_transfer(script, *text == 'c' ? COMMAND : DATA, false, bytes, read_bytes(text + 4));
    } else if (*text) {
        script->lines[script->count] = (line_t){OTHER};
        snprintf(script->lines[script->count++].text, sizeof script->lines->text, "%s", text);
    }
}

void read_script(script_t *script, const char *path)
{
    FILE *file = fopen(path, "r");
    char *text = NULL;
    size_t size = 0;
    script->count = pool_used = 0;
    while (getline(&text, &size, file) > 0) {
        read_line(script, text);
    }
    free(text);
    fclose(file);
}

char *script_text(const script_t *script)
{
    builder_t out;
    line_kind_t open = OTHER;
    builder_open(&out);
    for (const line_t *it = script->lines; it < script->lines + script->count; it++) {
        open = it->continues && it->kind == open ? open : OTHER;
        fputs(it->count == 0 ? it->text : open != OTHER ? "+" : it->kind == DATA ? "data" : "cmd", out.file);
        open = it->count ? it->kind : open;
        for (size_t i = 0; i < it->count; i++) {
            const char hex[] = {' ', "0123456789ABCDEF"[it->bytes[i] >> 4],
                                "0123456789ABCDEF"[it->bytes[i] & 15], 0};
            fputs(hex, out.file);
        }
        fputc('\n', out.file);
    }
    return builder_close(&out);
}
