#include "frontends/viewer/state/document.h"

#include "frontends/viewer/state/screens.h"
#include "sim/input/input.h"
#include "sim/platform/channel.h"
#include "sim/platform/clock.h"
#include "sim/platform/thread.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct document {
    const options_t *options;
    notify_t *notify;
    char path[PATH_SIZE];
    thread_t thread;
    bool threaded;
    int wake[2]; /* closing the second ends a read that is waiting */

    lock_t lock;
    load_status_t status;
    screens_t screens;
    bool notified, closing;
    int back; /* to running firmware, or -1 */

    problem_t problem;
    feed_t feed;
    history_t *history;
    simulation_t simulation;
    outcome_t outcome;
    double judge_from; /* on the wall clock */
};

static load_state_t judge(document_t *document, load_state_t state)
{
    const bool cut_off = document->feed.cut_off;
    const double began = wall_seconds();
    feed_set_cut_off(&document->feed, cut_off || state == LOAD_READING);
    simulation_conclude(&document->simulation, &document->outcome);
    feed_set_cut_off(&document->feed, cut_off);
    if (state == LOAD_DONE &&
        !input_has_display(&document->feed, &document->outcome.machine, &document->outcome.rules.findings)) {
        state = LOAD_FAILED;
    }
    simulation_explain(&document->simulation, &document->outcome);
    document->judge_from = began + MAX(10 * (wall_seconds() - began), 0.25);
    return state;
}

static void copy_from_feed(document_t *document)
{
    const feed_t *feed = &document->feed;
    load_status_t *status = &document->status;
    const char *slash = strrchr(feed->name, '/');
    snprintf(status->name, sizeof status->name, "%.255s", slash ? slash + 1 : feed->name);
    status->problem = document->problem;
    status->sites = feed->sites;
    status->live = feed->link.live;
    status->has_serial |= feed->link.live.running && feed->link.live.has_serial;
    if ((feed->link.back < 0) != (document->back < 0)) {
        close(document->back);
        document->back = feed->link.back < 0 ? -1 : fcntl(feed->link.back, F_DUPFD_CLOEXEC, 0);
    }
}

/* Any other live input may fall silent at any moment, but firmware reports again soon. */
static bool publish(document_t *document, load_state_t state, double done)
{
    const bool is_partway_through_file = state == LOAD_READING && done >= 0;
    const bool is_too_soon = document->feed.link.live.running && wall_seconds() < document->judge_from;
    const bool judged = document->feed.plan.started && !is_partway_through_file && !is_too_soon;
    const bool kept = history_publish(document->history);
    if (judged) {
        state = judge(document, state);
    }
    lock_take(&document->lock);
    document->status.state = kept ? state : LOAD_FAILED;
    document->status.done = done;
    copy_from_feed(document);
    if (judged) {
        document->status.findings = document->outcome.rules.findings;
    }
    const bool tell = !document->notified;
    const bool go_on = kept && !document->closing;
    document->notified = true;
    lock_release(&document->lock);
    if (tell) {
        document->notify();
    }
    return go_on;
}

static bool on_progress(void *context, double done)
{
    return publish(context, LOAD_READING, done);
}

static void take_serial(void *context, span_t text)
{
    document_t *document = context;
    char *kept = document->status.serial;
    lock_take(&document->lock);
    for (size_t i = 0, length = strlen(kept); i < text.length; i++) {
        if (length + 1 == sizeof document->status.serial) {
            length /= 2;
            memmove(kept, kept + length + 1, length + 1);
        }
        if (text.at[i] && text.at[i] != '\r') {
            kept[length++] = text.at[i];
        }
        kept[length] = '\0';
    }
    lock_release(&document->lock);
}

static void take_screen(void *context, const screen_t *screen)
{
    document_t *document = context;
    lock_take(&document->lock);
    screens_add(&document->screens, screen);
    document->status.has_layout = true;
    document->status.sites = document->feed.sites;
    lock_release(&document->lock);
}

static void *load(void *context)
{
    document_t *document = context;
    const stream_options_t stream = {on_progress,
                                     document,
                                     document->threaded ? &document->wake[0] : NULL,
                                     document->options->baud,
                                     !plan_wants_auto(&document->feed.plan),
                                     document->options->relayed && strcmp(document->path, "-") == 0};
    publish(document, input_read(&document->feed, &stream) ? LOAD_DONE : LOAD_FAILED, 1);
    return NULL;
}

static void release(document_t *document)
{
    close(document->wake[0]);
    close(document->back);
    history_free(document->history);
    screens_free(&document->screens);
    simulation_free(&document->simulation);
    feed_free(&document->feed);
    lock_free(&document->lock);
    free(document);
}

document_t *document_open(const options_t *options, const char *path, const char *module, memento_t memento,
                          notify_t *notify)
{
    document_t *document = calloc(1, sizeof *document);
    if (!document || !pipe_open(document->wake)) {
        free(document);
        return NULL;
    }
    document->options = options;
    document->notify = notify;
    document->back = -1;
    document->history = history_new(HISTORY_BYTES);
    lock_init(&document->lock);
    snprintf(document->path, sizeof document->path, "%s", path);
    options_feed(options, &document->feed, document->path, &document->problem);
    plan_choose_module(&document->feed.plan, module ? module : options->wiring.module);
    delegate_t delegate = document->feed.link.delegate;
    delegate.memento = memento;
    link_delegate(&document->feed.link, delegate);
    feed_connect(&document->feed, simulation_sink(&document->simulation));
    feed_connect(&document->feed, history_sink(document->history));
    feed_connect(&document->feed,
                 (sink_t){.context = document, .serial = take_serial, .screen = take_screen});
    if (!document->history) {
        close(document->wake[1]);
        release(document);
        return NULL;
    }
    return document;
}

void document_start(document_t *document)
{
    document->threaded = true;
    if (!thread_start(&document->thread, load, document)) {
        document->threaded = false;
        load(document);
    }
}

void document_close(document_t *document)
{
    if (!document) {
        return;
    }
    lock_take(&document->lock);
    document->closing = true;
    lock_release(&document->lock);
    close(document->wake[1]);
    if (document->threaded) {
        thread_join(&document->thread);
    }
    release(document);
}

void document_status(document_t *document, load_status_t *status)
{
    lock_take(&document->lock);
    *status = document->status;
    document->notified = false;
    lock_release(&document->lock);
}

double document_progress(document_t *document)
{
    lock_take(&document->lock);
    const double done = document->status.done;
    document->notified = false;
    lock_release(&document->lock);
    return done;
}

result_t document_result(const document_t *document)
{
    return (result_t){&document->feed, document->status.state == LOAD_DONE ? &document->outcome : NULL,
                      .fail_on = SEVERITY_ERROR};
}

void document_control(document_t *document, control_t control)
{
    lock_take(&document->lock);
    if (document->back >= 0) {
        control_send(document->back, control);
    }
    lock_release(&document->lock);
}

void document_screen(document_t *document, ps_t time, screen_t *screen)
{
    lock_take(&document->lock);
    screens_find(&document->screens, time, screen);
    lock_release(&document->lock);
}

ps_t document_last_change(document_t *document, ps_t time, size_t pixel)
{
    lock_take(&document->lock);
    const ps_t at = screens_last_change(&document->screens, time, pixel);
    lock_release(&document->lock);
    return at;
}

history_t *document_history(const document_t *document)
{
    return document->history;
}
