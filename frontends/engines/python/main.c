/* oledsim-python: runs a MicroPython program on the board. */
#include "frontends/engines/python/python.h"
#include "sim/base/quantity.h"

#include <stdlib.h>
#include <string.h>

enum { SUPPLY_MV = 3300 };

/* ---- Running ---- */

static bool take_request(python_t *it)
{
    request_t *request = &it->request;
    problem_t *problem = &it->job.problem;
    if (!processes_read(&it->processes, request, sizeof *request, problem)) {
        return false;
    }
    if (request->kind >= REQUEST_COUNT || request->length > DATA_MAX) {
        return FAIL(problem, "the program sends more at once than the limit of %d MiB", DATA_MAX >> 20);
    }
    memset(it->data + request->length, 0, LOAD_PEEK);
    it->progress = 0;
    return processes_read(&it->processes, it->data, request->length, problem);
}

static void step(python_t *it)
{
    const bool is_running = it->processes.micropython != 0;
    const ps_t request_due = it->has_request ? time_of_nanoseconds(it->request.at) : 0;
    const ps_t due = is_running ? request_due : it->starts_at;
    if (due > it->now) {
        it->now = MIN(due, it->until);
    } else if (!is_running) {
        processes_start(&it->processes, it->calls.tracer != NULL, &it->job.problem);
    } else if (!it->has_request) {
        it->has_request = take_request(it);
    } else if (requests_serve(it)) {
        it->has_request = false;
    }
}

/* A problem is put on the line that the program was last seen at. */
static void locate_problem(python_t *it)
{
    const frame_t place = sites_cite(it->job.feed.sites, calls_site(&it->calls), it->job.feed.name);
    if (place.line) {
        problem_locate(&it->job.problem, "%s:%u", place.file, place.line);
        it->job.located = true;
    }
}

static bool run(void *context, ps_t until)
{
    python_t *it = context;
    it->until = until;
    while (it->now < it->until && !*it->job.problem.text) {
        step(it);
    }
    if (*it->job.problem.text) {
        locate_problem(it);
    }
    return !*it->job.problem.text;
}

static void end_sooner(void *context, ps_t until)
{
    ((python_t *)context)->until = until;
}

static void power_cycle(void *context, ps_t at)
{
    python_t *it = context;
    it->now = MAX(it->now, at);
    it->rtc_memory_used = 0;
    requests_restart(it, it->now, CAUSE_POWER);
}

static engine_doing_t doing(void *context)
{
    return (engine_doing_t){ENGINE_WAITS, ((const python_t *)context)->doing};
}

/* ---- Pins ---- */

static words_t line_name(void *context, line_t line)
{
    const bool is_pico = strcmp(((const python_t *)context)->processes.board.s, "pico") == 0;
    return line < PIN_COUNT ? words("%s%u", is_pico ? "GP" : "GPIO", line) : words("%s", "");
}

static line_t find_line(void *context, span_t name)
{
    size_t prefix = 0;
    if (span_starts(name, "GPIO")) {
        prefix = strlen("GPIO");
    } else if (span_starts(name, "GP") || span_starts(name, "IO")) {
        prefix = strlen("GP");
    }
    uint64_t number = 0;
    const bool valid = scan_unsigned((span_t){name.at + prefix, name.length - prefix}, 10, &number);
    (void)context;
    return valid && number < PIN_COUNT ? (line_t)number : NO_LINE;
}

static void input_changed(void *context, line_t line)
{
    python_t *it = context;
    if (line < PIN_COUNT && it->is_watched[line] && it->edge_count < EDGES_MAX) {
        it->edges[it->edge_count][0] = (uint8_t)line;
        it->edges[it->edge_count++][1] = board_level(it->board, line);
    }
}

/* ---- Calls ---- */

static uint64_t site(void *context)
{
    return calls_site(&((python_t *)context)->calls);
}

/* The first address is the function itself, which for a call in Python is known only by its site. */
static location_t locate(void *context, const uint32_t *addresses, size_t count, bool is_text)
{
    location_t location = calls_locate(&((python_t *)context)->calls, addresses + 1, count - 1);
    (void)is_text;
    location.cited++;
    return location;
}

static tracer_t *trace(void *context)
{
    python_t *it = context;
    uint8_t *blank = calloc(HEAP_SIZE, 1);
    it->calls.tracer = blank ? tracer_new(0, blank, HEAP_SIZE) : NULL;
    free(blank);
    return it->calls.tracer;
}

int main(int argc, char **argv)
{
    static python_t it;
    if (!delegated_open(&it.job, argc, argv)) {
        return EXIT_TROUBLE;
    }
    it.engine = (engine_t){&it,
                           .line_count = PIN_COUNT,
                           .supply_mv = SUPPLY_MV,
                           .cycle_doubt = 10 * MICROSECOND,
                           .has_serial = true,
                           .has_network = true,
                           .has_no_processor = true,
                           .run = run,
                           .line_name = line_name,
                           .input_changed = input_changed,
                           .power_cycle = power_cycle,
                           .end_sooner = end_sooner,
                           .site = site,
                           .trace = trace,
                           .locate = locate,
                           .doing = doing,
                           .find_line = find_line};
    it.calls.feed = &it.job.feed;
    it.cause = CAUSE_POWER;
    it.board = board_new(&it.job.options, &it.job.feed, HELPER_PYTHON, &it.engine);
    if (it.board && processes_prepare(&it.processes, &it.job.options, &it.job.feed)) {
        it.engine.mcu = strcmp(it.processes.board.s, "pico") == 0 ? "rp2040" : it.processes.board.s;
        board_serve(it.board, &it.job);
    }
    processes_stop(&it.processes);
    delegated_close(&it.job);
}
