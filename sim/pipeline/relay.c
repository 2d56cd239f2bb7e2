#include "sim/pipeline/relay.h"

#include "sim/platform/channel.h"

#include <stdlib.h>
#include <string.h>

typedef enum {
    RELAY_START,
    RELAY_EVENT,
    RELAY_SITE,
    RELAY_NOTES,
    RELAY_STATE,
    RELAY_PINS,
    RELAY_SERIAL,
    RELAY_SCREEN,
    RELAY_END,
    RELAY_KINDS
} relay_kind_t;

enum { RECORD_MAX = 1 << 18, BYTES_MAX = 1 << 16 };

typedef struct {
    uint32_t kind, size;
} relay_head_t;

/* What follows each of these is text, or bytes. */
typedef struct {
    wiring_t stated; /* its pointers are not used */
    setup_t setup;   /* nor is its module */
} relay_start_t;

typedef struct {
    uint32_t count, cited;
    uint32_t lines[SITE_FRAMES_MAX];
} relay_site_t;

typedef struct {
    rule_set_t allowed;
    bool cut_off;
    live_state_t live;
} relay_state_t;

/* ---- Writing ---- */

static span_t text_part(const char *text)
{
    return (span_t){text ? text : "", text ? strnlen(text, PATH_SIZE - 1) : 0};
}

/* Each part after the first is followed by a NUL. */
static void put(relay_t *relay, relay_kind_t kind, const span_t *parts, size_t count)
{
    relay_head_t head = {kind, (uint32_t)count - 1};
    for (size_t i = 0; i < count; i++) {
        head.size += (uint32_t)parts[i].length;
    }
    fwrite(&head, sizeof head, 1, relay->out);
    for (size_t i = 0; i < count; i++) {
        fwrite(parts[i].at, 1, parts[i].length, relay->out);
        if (i > 0) {
            putc_unlocked('\0', relay->out);
        }
    }
}

#define WHOLE(value) ((span_t){(const char *)&(value), sizeof(value)})

static void put_sites(relay_t *relay, uint64_t line)
{
    while (relay->sites_sent < line >> LINE_BITS) {
        relay->sites_sent++;
        const site_t *site = sites_find(relay->feed->sites, relay->sites_sent << LINE_BITS);
        if (!site) {
            return;
        }
        relay_site_t head = {site->count, site->cited};
        span_t parts[1 + 2 * SITE_FRAMES_MAX] = {WHOLE(head)};
        for (size_t i = 0; i < head.count; i++) {
            head.lines[i] = site->frames[i].line;
            parts[1 + 2 * i] = text_part(site->frames[i].function);
            parts[2 + 2 * i] = text_part(site->frames[i].file);
        }
        put(relay, RELAY_SITE, parts, MIN(1 + 2 * (size_t)head.count, COUNT_OF(parts)));
    }
}

static bool send_start(void *context, const feed_t *feed)
{
    relay_start_t start = {feed->plan.stated, feed->plan.setup};
    wiring_put(&start.stated, SETTING_BUS, feed->plan.setup.bus);
    put(context, RELAY_START,
        (span_t[]){WHOLE(start),
                   text_part(feed->plan.setup.module_assumed ? "" : feed->plan.module_reference),
                   text_part(feed->name)},
        3);
    return true;
}

static bool send_event(void *context, const event_t *event)
{
    event_t rest = *event;
    put_sites(context, event->line);
    do {
        const event_t part = event_head(&rest, BYTES_MAX);
        const span_t bytes = {part.kind == EVENT_WRITE ? (const char *)part.bytes : "",
                              part.kind == EVENT_WRITE ? part.count : 0};
        put(context, RELAY_EVENT,
            (span_t[]){WHOLE(part), text_part(part.text), text_part(part.source), bytes}, 4);
    } while (event_consume(&rest, BYTES_MAX));
    return true;
}

static void send_serial(void *context, span_t text)
{
    put(context, RELAY_SERIAL, (span_t[]){WHOLE(text.length), text}, 2);
}

/* Only an engine sends these, and it has one thread. */
static void send_screen(void *context, const screen_t *screen)
{
    static uint8_t packed[sizeof *screen];
    for (size_t i = 0; i < screen->head.count; i++) {
        put_sites(context, screen->elements[i].site);
    }
    screen_pack(screen, packed);
    put(context, RELAY_SCREEN, &(span_t){(const char *)packed, screen_packed_size(screen)}, 1);
}

sink_t relay_sink(relay_t *relay, const feed_t *feed, FILE *out)
{
    *relay = (relay_t){out, feed};
    fputs(RELAY_MARK, out);
    return (sink_t){send_start, send_event, relay, send_serial, send_screen};
}

bool relay_flush(relay_t *relay)
{
    const feed_t *feed = relay->feed;
    const relay_state_t state = {feed->plan.allowed, feed->cut_off, feed->link.live};
    if (feed->notes[relay->notes_sent]) {
        put(relay, RELAY_NOTES, (span_t[]){{""}, text_part(feed->notes + relay->notes_sent)}, 2);
        relay->notes_sent = strlen(feed->notes);
    }
    if (feed->has_pins) {
        put(relay, RELAY_PINS, &WHOLE(feed->stopwatch), 1);
    }
    put(relay, RELAY_STATE, &WHOLE(state), 1);
    return fflush(relay->out) == 0;
}

void relay_finish(relay_t *relay)
{
    relay_flush(relay);
    put(relay, RELAY_END, (span_t[]){{""}, text_part(relay->feed->problem->text)}, 2);
    fflush(relay->out);
}

/* ---- Reading ---- */

static const char *next_text(const char **at)
{
    const char *text = *at;
    *at += strlen(text) + 1;
    return text;
}

static bool take_start(feed_t *feed, const char *at)
{
    relay_start_t start;
    memcpy(&start, at, sizeof start);
    at += sizeof start;
    const char *module = next_text(&at);
    plan_adopt(&feed->plan, &start.stated, &start.setup);
    feed_rename(feed, at);
    return (!*module || feed_state_module(feed, span_of(module))) && feed_start(feed);
}

static bool take_event(feed_t *feed, const char *at)
{
    event_t event;
    memcpy(&event, at, sizeof event);
    at += sizeof event;
    event.text = next_text(&at);
    event.source = next_text(&at);
    event.bytes = event.kind == EVENT_WRITE ? (const uint8_t *)at : NULL;
    return feed_emit(feed, &event);
}

static bool take_site(feed_t *feed, const char *at)
{
    relay_site_t head;
    frame_t frames[SITE_FRAMES_MAX];
    memcpy(&head, at, sizeof head);
    at += sizeof head;
    for (size_t i = 0; i < head.count; i++) {
        frames[i].function = next_text(&at);
        frames[i].file = next_text(&at);
        frames[i].line = head.lines[i];
    }
    sites_add(&feed->sites, frames, head.count, head.cited);
    return true;
}

static bool take_notes(feed_t *feed, const char *at)
{
    append(feed->notes, sizeof feed->notes, "%s", at);
    return true;
}

static bool take_state(feed_t *feed, const char *at)
{
    relay_state_t state;
    memcpy(&state, at, sizeof state);
    plan_allow(&feed->plan, &state.allowed);
    feed_set_cut_off(feed, state.cut_off);
    link_report(&feed->link, &state.live);
    return true;
}

static bool take_pins(feed_t *feed, const char *at)
{
    stopwatch_t stopwatch;
    memcpy(&stopwatch, at, sizeof stopwatch);
    feed_take_timing(feed, &stopwatch);
    return true;
}

static bool take_serial(feed_t *feed, const char *at)
{
    span_t text = {at + sizeof text.length};
    memcpy(&text.length, at, sizeof text.length);
    feed_serial(feed, text);
    return true;
}

static bool take_screen(feed_t *feed, const char *at)
{
    screen_t *screen = malloc(sizeof *screen);
    if (!screen) {
        return FAIL(feed->problem, "out of memory");
    }
    screen_unpack(screen, (const uint8_t *)at);
    const bool good = feed_screen(feed, screen);
    free(screen);
    return good;
}

static bool take_end(feed_t *feed, const char *at)
{
    return !*at || FAIL(feed->problem, "%s", at);
}

static const char *take_bytes(stream_t *stream, size_t size)
{
    while (stream_unread(stream).length < size && stream_fill(stream)) {
    }
    const span_t unread = stream_unread(stream);
    if (unread.length < size) {
        return NULL;
    }
    stream->start += size;
    return unread.at;
}

/* A problem that comes this way has its place already, so it marks the stream as failed. */
bool read_relay(feed_t *feed, stream_t *stream)
{
    static bool (*const takers[RELAY_KINDS])(feed_t *, const char *) = {take_start,  take_event,  take_site,
                                                                        take_notes,  take_state,  take_pins,
                                                                        take_serial, take_screen, take_end};
    relay_head_t head = {RELAY_START};
    const char *at = take_bytes(stream, strlen(RELAY_MARK));
    bool good = at && memcmp(at, RELAY_MARK, strlen(RELAY_MARK)) == 0;
    link_attach(&feed->link, stream->fd);
    while (good && head.kind != RELAY_END && (at = take_bytes(stream, sizeof head))) {
        memcpy(&head, at, sizeof head);
        at = head.kind < RELAY_KINDS && head.size <= RECORD_MAX ? take_bytes(stream, head.size) : NULL;
        good = at && takers[head.kind](feed, at);
    }
    link_detach(&feed->link);
    stream->failed |= *feed->problem->text;
    return (good && head.kind == RELAY_END) ||
           FAIL(feed->problem, "the program that was running it stopped without a word");
}

/* ---- The way back ---- */

void control_send(int fd, control_t control)
{
    message_send(fd, &control, sizeof control);
}

bool control_take(int fd, control_t *control)
{
    const message_t message = message_take(fd, control, sizeof *control);
    if (message == MESSAGE_SENDER_GONE) {
        *control = (control_t){CONTROL_GONE};
    }
    return message != MESSAGE_NONE;
}
