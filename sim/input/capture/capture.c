#include "sim/input/capture/capture.h"

#include "sim/base/outfile.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

sample_clock_t sample_clock(double hertz)
{
    const double period = (double)SECOND / hertz;
    const ps_t whole = (ps_t)period;
    return (sample_clock_t){whole, period - (double)whole, (uint64_t)(TIME_LIMIT / (whole + 1))};
}

capture_t *capture_new(feed_t *feed)
{
    capture_t *capture = calloc(1, sizeof *capture);
    if (!capture) {
        problem_set(feed->problem, "out of memory");
        return NULL;
    }
    capture->feed = feed;
    capture->wanted = UINT64_MAX;
    capture->limit = CAPTURE_PROBE;
    capture->last.at = LONG_AGO;
    grid_init(&capture->grid, 1);
    feed->setup.capture = true;
    return capture;
}

void capture_free(capture_t *capture)
{
    if (capture && capture->backlog) {
        fclose(capture->backlog);
    }
    free(capture);
}

void capture_name(capture_t *capture, unsigned channel, span_t name)
{
    char *to = capture->channels.names[channel];
    const size_t cut = name.length >= CHANNEL_NAME_SIZE ? name.length - (CHANNEL_NAME_SIZE - 1) : 0;
    snprintf(to, CHANNEL_NAME_SIZE, "%.*s", (int)(name.length - cut),
             name.at + cut); /* the end says the most */
    if (!*to) {
        snprintf(to, CHANNEL_NAME_SIZE, "%u", channel);
    }
    capture->channels.present |= UINT64_C(1) << channel;
}

/* ---- From channels to pins ---- */

static uint32_t build_tables(capture_t *capture, const probe_t *probe)
{
    uint32_t probed = 0;
    capture->wanted = 0;
    for (role_t role = 0; role < ROLE_DATA; role++) {
        const int channel = probe->channel[role];
        if (channel == NO_CHANNEL) {
            continue;
        }
        probed |= role_pin(role);
        capture->wanted |= UINT64_C(1) << channel;
        capture->table_count = MAX(capture->table_count, (unsigned)channel / 8 + 1);
        for (unsigned byte = 0; byte < 256; byte++) {
            capture->pins_of[channel / 8][byte] |= byte >> channel % 8 & 1 ? role_pin(role) : 0;
        }
    }
    capture->unprobed_levels = pins_idle_levels(probe->bus) & ~probed;
    return probed;
}

/* Rewrites the samples as pin levels, dropping those in which no pin changes. */
static size_t translate(capture_t *capture, size_t count)
{
    sample_t *to = capture->samples;
    sample_t last = capture->last;
    for (const sample_t *from = capture->samples; from < capture->samples + count; from++) {
        uint64_t levels = capture->unprobed_levels | capture->pins_of[0][from->levels & 0xFF];
        for (unsigned i = 1; i < capture->table_count; i++) {
            levels |= capture->pins_of[i][from->levels >> 8 * i & 0xFF];
        }
        if (levels != last.levels || last.at == LONG_AGO) {
            *to++ = last = (sample_t){from->at, levels};
        }
    }
    const size_t kept = (size_t)(to - capture->samples);
    if (!capture->stated_period) {
        const size_t start = capture->last.at == LONG_AGO && kept > 0; /* the first levels are no edge */
        grid_add(&capture->grid, capture->samples + start, kept - start);
    }
    capture->last = last;
    return kept;
}

static ps_t resolution(const capture_t *capture)
{
    return MAX(capture->stated_period ? capture->stated_period : grid_period(&capture->grid),
               capture->least_period);
}

/* ---- Finding the bus ---- */

static void state_wiring(capture_t *capture, const probe_t *probe, uint32_t probed)
{
    feed_t *feed = capture->feed;
    char roles[sizeof feed->notes] = "";
    wiring_put(&feed->stated, SETTING_BUS, probe->bus);
    wiring_put(&feed->stated, SETTING_RATE, probe->cycle);
    if (probe->channel[ROLE_VCC] != NO_CHANNEL && !feed->stated.has[SETTING_SUPPLY]) {
        wiring_put(&feed->stated, SETTING_SUPPLY, SUPPLY_EXTERNAL);
    }
    feed->setup.res_unseen = !(probed & PIN_RES);
    feed->setup.rail_unseen[RAIL_LOGIC] = !(probed & PIN_LOGIC);
    feed->setup.rail_unseen[RAIL_PANEL] = !(probed & PIN_PANEL);
    for (role_t role = 0; role < ROLE_DATA; role++) {
        if (probe->channel[role] != NO_CHANNEL) {
            append(roles, sizeof roles, " %s=%s", role_ids[role],
                   capture->channels.names[probe->channel[role]]);
        }
    }
    feed_note(feed, "%s at %s, with%s%s", bus_info[probe->bus].title, rate_text(probe->cycle).s, roles,
              probe->by_behaviour ? " (told from how the channels behave)" : "");
}

static bool decode_first(capture_t *capture, const probe_t *probe, size_t count)
{
    feed_t *feed = capture->feed;
    const uint32_t probed = build_tables(capture, probe);
    state_wiring(capture, probe, probed);
    count = translate(capture, count);
    feed->setup.resolution = resolution(capture);
    if (!feed_start(feed)) {
        return false;
    }
    pins_init(&capture->pins, &feed->setup, probed, feed_emit, feed);
    capture->pins.skip_bits =
        bus_is_spi(probe->bus) ? detect_leftover_bits(capture->samples, count, probe) : 0;
    capture->decoding = true;
    capture->limit = CAPTURE_BLOCK;
    return pins_feed(&capture->pins, capture->samples, count);
}

static bool decode(capture_t *capture, const probe_t *probe, size_t count)
{
    return capture->decoding ? pins_feed(&capture->pins, capture->samples, translate(capture, count))
                             : decode_first(capture, probe, count);
}

static bool shelve(capture_t *capture, size_t count)
{
    problem_t *problem = capture->feed->problem;
    capture->backlog = capture->backlog ? capture->backlog : scratch_file(problem);
    return capture->backlog &&
           ((fwrite(capture->samples, sizeof(sample_t), count, capture->backlog) == count &&
             fflush(capture->backlog) == 0) ||
            FAIL(problem, "cannot write a temporary file: %s", strerror(errno)));
}

static bool decode_from_the_start(capture_t *capture, const probe_t *probe, size_t count)
{
    if (!capture->backlog) {
        return decode(capture, probe, count);
    }
    bool good = shelve(capture, count) && fseek(capture->backlog, 0, SEEK_SET) == 0;
    while (good && !feof(capture->backlog) && !ferror(capture->backlog)) {
        good = decode(capture, probe,
                      fread(capture->samples, sizeof(sample_t), CAPTURE_PROBE, capture->backlog));
    }
    return good &&
           (!ferror(capture->backlog) || FAIL(capture->feed->problem, "cannot read a temporary file"));
}

/* A bus that carries only other devices' traffic is settled for last, in case the display's comes later. */
static bool search(capture_t *capture, size_t count, bool last)
{
    problem_t why = {""};
    probe_t probe;
    const detection_t found =
        detect_bus(&capture->channels, &capture->feed->given, capture->samples, count, &probe, &why);
    if (found == DETECTED_OTHER_DEVICES) {
        capture->fallback = probe;
    }
    if (found == DETECTED_DISPLAY || (last && capture->fallback.cycle && found != DETECTED_AMBIGUITY)) {
        return decode_from_the_start(capture, found == DETECTED_DISPLAY ? &probe : &capture->fallback, count);
    }
    return found == DETECTED_AMBIGUITY || last ? FAIL(capture->feed->problem, "%s", why.text)
                                               : shelve(capture, count);
}

bool capture_flush(capture_t *capture)
{
    const size_t count = capture->count;
    capture->count = 0;
    return capture->decoding ? decode(capture, NULL, count) : search(capture, count, false);
}

/* What the timing rules cannot prove at this resolution, but the user should hear of. */
static void note_doubts(feed_t *feed)
{
    const stopwatch_t *stopwatch = &feed->stopwatch;
    const ps_t cycle = feed->setup.cycle;
    const ps_t nearest = MIN(stopwatch->gauges[T_DSW].worst, stopwatch->gauges[T_DHW].worst);
    if (feed_is_undersampled(feed)) {
        feed_note(feed,
                  "with so few samples to a clock, edges may be missing, and findings false: sample faster");
    } else if (bus_is_spi(feed->setup.bus) && cycle >= 6 * stopwatch->resolution &&
               nearest <= stopwatch->resolution) {
        feed_note(feed, "MOSI moves as SCLK rises, as in SPI mode 1 or 2; the chip needs mode 0 or 3");
    }
}

bool capture_finish(capture_t *capture, ps_t end)
{
    feed_t *feed = capture->feed;
    if (!(capture->decoding ? capture_flush(capture) : search(capture, capture->count, true)) ||
        !pins_finish(&capture->pins)) {
        return false;
    }
    feed->has_pins = true;
    feed->rate_stated = capture->stated_period > 0;
    feed->stopwatch = capture->pins.stopwatch;
    feed->stopwatch.resolution = resolution(capture);
    if (capture->stated_period) {
        feed_note(feed, "sampled at %s", rate_text(capture->stated_period).s);
    } else {
        feed_note(feed, "no sample rate is stated; all edges lie on a grid of %s",
                  time_text(resolution(capture)).s);
    }
    note_doubts(feed);
    return feed_emit(feed, &(event_t){EVENT_WAIT, .at = MAX(end, feed->now)});
}
