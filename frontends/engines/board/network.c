/* The imagined network: `wifi` and `reply`. Nothing here opens a socket. */
#include "frontends/engines/board/board.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { REPLY_MAX = 1 << 20, REQUESTS_NOTED = 3 };

/* ---- Statements ---- */

static bool has_network(trace_t *trace)
{
    return script_board(trace)->engine->has_network ||
           REFUSE(
               trace,
               "only a MicroPython program, or an ESP project that is built from its source, has a network");
}

bool run_wifi(trace_t *trace)
{
    static const char *const states[] = {"off", "on"};
    int state = 0;
    return has_network(trace) && trace_choice(trace, "a state", states, COUNT_OF(states), &state) &&
           script_add_step(trace, (script_step_t){SCRIPT_WIFI, .value = state});
}

static bool read_reply(trace_t *trace, const char *path, const char *part_of_url)
{
    bool good = outputs_spare(&trace->feed->outputs, path, trace->feed->problem);
    FILE *file = good ? fopen(path, "rb") : NULL;
    char *bytes = malloc(REPLY_MAX + 1);
    const size_t count = file && bytes ? fread(bytes, 1, REPLY_MAX + 1, file) : 0;
    if (!file || !bytes || ferror(file)) {
        good = REFUSE(trace, "%s: %s", path, strerror(errno));
    } else if (count > REPLY_MAX) {
        good = REFUSE(trace, "%s is past the limit of 1 MiB for a reply", path);
    } else {
        good = script_add_step(
            trace,
            (script_step_t){SCRIPT_HTTP, .event = {.text = bytes, .count = count, .source = part_of_url}});
    }
    if (file) {
        fclose(file);
    }
    free(bytes);
    return good;
}

bool run_reply(trace_t *trace)
{
    char part_of_url[256];
    char path[PATH_SIZE];
    if (!has_network(trace)) {
        return false;
    }
    trace_at_end(trace); /* skips the spaces */
    trace->blame = trace->at;
    const char *end = *trace->at == '"' ? strchr(trace->at + 1, '"') : NULL;
    if (end && (size_t)(end - trace->at) > sizeof part_of_url) {
        return REFUSE(trace, "the address is past the limit of 255 bytes");
    }
    if (!end) {
        return REFUSE(
            trace,
            "a part of the address goes in straight quotes, as in reply \"example.com/today\" sky.json");
    }
    snprintf(part_of_url, sizeof part_of_url, "%.*s", (int)(end - trace->at - 1), trace->at + 1);
    trace->at = end + 1;
    const span_t name = trace_rest(trace);
    path_beside(path, trace->feed->name, name);
    if (name.length == 0) {
        return REFUSE(trace, "the name of the file to reply with is missing");
    }
    return read_reply(trace, path, part_of_url);
}

/* ---- For the engine ---- */

bool board_has_wifi(const board_t *board)
{
    return !board->wifi_is_off;
}

/* The query is left out of the note, since it often holds a key. */
static void note_request(board_t *board, const char *url)
{
    const words_t place = words("%.*s", (int)MIN(strcspn(url, "?"), 80), url);
    if (board->requests_noted < REQUESTS_NOTED && !strstr(board->feed->notes, place.s)) {
        board->requests_noted++;
        feed_note(board->feed, "a request for %s got `{}`; `reply` in a --script gives it a file", place.s);
    }
}

/* The latest `reply` line that fits counts. */
span_t board_request(board_t *board, const char *url)
{
    const script_t *script = &board->script;
    for (size_t i = script->done; i-- > 0;) {
        const script_step_t *step = &script->steps[i];
        if (step->kind == SCRIPT_HTTP && strstr(url, step->event.source)) {
            return (span_t){step->event.text, step->event.count};
        }
    }
    note_request(board, url);
    return span_of("{}");
}
