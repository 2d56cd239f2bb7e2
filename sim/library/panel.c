/* Opening, recording and closing. */
#include "sim/library/panel.h"

#include "sim/input/trace/trace.h"
#include "sim/profile/profile.h"

#include <stdlib.h>
#include <string.h>

/* A setup is the header of a trace, with semicolons or line ends between its statements. */
static bool read_setup(oledsim_t *panel, const char *setup)
{
    stream_t stream = {.name = "setup", .problem = &panel->refusal};
    trace_t trace = {.feed = &panel->feed, .stream = &stream};
    const char *at = setup;
    while (*at) {
        const size_t length = strcspn(at, ";\n");
        const span_t line = span_trim((span_t){at, length});
        char text[256];
        snprintf(text, sizeof text, "%.*s", (int)line.length, line.at);
        stream.line++;
        const span_t keyword = {text, strcspn(text, " \t")};
        const bool is_allowed = line.length == 0 || span_in(keyword, "bus|address|supply|start|allow") >= 0;
        if (line.length >= sizeof text || !is_allowed) {
            return FAIL(&panel->refusal, "setup: `%.*s` is not a bus, address, supply, start or allow line",
                        SPAN(line));
        }
        if (!trace_statement(&trace, text, text)) {
            return false;
        }
        at += length;
        if (*at) {
            at++;
        }
    }
    bus_clock_cite(&panel->feed.clock, 0, NULL);
    return true;
}

/* The feed starts only with the first traffic, but a setup that it would refuse should fail now. */
static bool would_start(const oledsim_t *panel)
{
    feed_t trial = panel->feed;
    trial.sink_count = 0;
    return feed_start(&trial);
}

oledsim_t *oledsim_open(const char *module, const char *setup, char *error, size_t error_size)
{
    oledsim_t *panel = calloc(1, sizeof *panel);
    if (panel) {
        feed_init(&panel->feed, "", &(wiring_t){NULL}, &panel->refusal);
        feed_connect(&panel->feed, simulation_sink(&panel->simulation));
        connector_init(&panel->connector, &panel->feed, &panel->simulation.machine);
        panel->pin_moved_at = LONG_AGO;
        if (feed_state_module(&panel->feed, span_of(module ? module : DEFAULT_MODULE)) &&
            read_setup(panel, setup ? setup : "") && would_start(panel)) {
            return panel;
        }
    }
    if (error && error_size) {
        snprintf(error, error_size, "%s", panel ? panel->refusal.text : "out of memory");
    }
    free(panel);
    return NULL;
}

oledsim_status_t oledsim_close(oledsim_t *panel)
{
    bool good = true;
    if (!panel) {
        return OLEDSIM_OK;
    }
    if (panel->record.file) {
        good = connector_sync(&panel->connector);
        if (good) {
            trace_writer_finish(&panel->writer);
            good = outfile_commit(&panel->record, fresh_problem(panel));
        }
        outfile_discard(&panel->record);
    }
    simulation_free(&panel->simulation);
    free(panel);
    return status_of(good);
}

const char *oledsim_error(const oledsim_t *panel)
{
    if (!panel) {
        return "there is no panel: oledsim_open() failed, and its `error` says why";
    }
    if (*panel->refusal.text) {
        return panel->refusal.text;
    }
    return *panel->problem.text ? panel->problem.text : NULL;
}

oledsim_status_t oledsim_record(oledsim_t *panel, const char *path)
{
    if (!panel) {
        return OLEDSIM_ERROR;
    }
    problem_t *problem = fresh_problem(panel);
    if (panel->feed.plan.started || panel->record.file) {
        return status_of(FAIL(problem, "oledsim_record() must come once, before any traffic or result"));
    }
    snprintf(panel->record_path, sizeof panel->record_path, "%s", path);
    if (!outfile_open(&panel->record, panel->record_path, problem)) {
        return OLEDSIM_ERROR;
    }
    feed_connect(&panel->feed, trace_writer_sink(&panel->writer, panel->record.file));
    return OLEDSIM_OK;
}
