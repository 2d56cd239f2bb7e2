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

sample_clock_t capture_state_rate(capture_t *capture, double hertz)
{
    const sample_clock_t clock = sample_clock(hertz);
    capture->stated_period = clock.whole + (clock.fraction > 0);
    return clock;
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
    capture->flaws.feed = feed;
    capture->flaws.map = &capture->map;
    capture->flaws.pins = &capture->pins;
    grid_init(&capture->grid, 1);
    plan_admit(&feed->plan, UNSEEN_EDGES);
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

/* ---- Decoding ---- */

/* Rewrites the samples as pin levels. */
static size_t translate(capture_t *capture, size_t count)
{
    const size_t start = capture->map.last.at == LONG_AGO && count > 0; /* the first levels are no edge */
    const size_t kept = pin_map_apply(&capture->map, (block_t){capture->samples, count}, capture->samples);
    if (!capture->stated_period) {
        grid_add(&capture->grid, capture->samples + start, kept - start);
    }
    return kept;
}

static ps_t resolution(const capture_t *capture)
{
    return MAX(capture->stated_period ? capture->stated_period : grid_period(&capture->grid),
               capture->least_period);
}

static void state_wiring(capture_t *capture)
{
    feed_t *feed = capture->feed;
    const wiring_found_t *wiring = &capture->wiring;
    const probe_t *probe = &wiring->probe;
    char roles[sizeof feed->notes] = "";
    plan_state(&feed->plan, SETTING_BUS, probe->bus);
    plan_state(&feed->plan, SETTING_RATE, probe->cycle);
    if (probe->channel[ROLE_VCC] != NO_CHANNEL && !feed->plan.stated.has[SETTING_SUPPLY]) {
        plan_state(&feed->plan, SETTING_SUPPLY, SUPPLY_EXTERNAL);
    }
    plan_admit(&feed->plan, capture->map.probed & PIN_RES ? 0 : UNSEEN_RES);
    plan_admit(&feed->plan, capture->map.probed & PIN_LOGIC ? 0 : UNSEEN_LOGIC_RAIL);
    plan_admit(&feed->plan, capture->map.probed & PIN_PANEL ? 0 : UNSEEN_PANEL_RAIL);
    probe_describe(probe, &capture->channels, roles, sizeof roles);
    feed_note(feed, "%s at %s, with%s%s", bus_info[probe->bus].title, rate_text(probe->cycle).s, roles,
              wiring->by_replay ? " (found by replay)" : "");
    if (*wiring->remark) {
        feed_note(feed, "%s", wiring->remark);
    }
}

static bool doubt_sampling(capture_t *capture, ps_t at)
{
    const ps_t cycle = capture->feed->plan.setup.cycle;
    const double samples = (double)cycle / (double)resolution(capture);
    bus_clock_reach(&capture->feed->clock, at);
    return feed_doubt(
        capture->feed, DOUBT_UNDERSAMPLED,
        words("the capture has only %.1f samples to a clock, so edges may be missing", samples).s);
}

static bool start_decoding(capture_t *capture, size_t *count)
{
    feed_t *feed = capture->feed;
    const probe_t *probe = &capture->wiring.probe;
    const unsigned leftover = probe_leftover_bits(probe, (block_t){capture->samples, *count});
    pin_map_init(&capture->map, probe);
    capture->wanted = probe_channels(probe);
    state_wiring(capture);
    *count = translate(capture, *count);
    plan_set_resolution(&feed->plan, resolution(capture));
    if (!feed_start(feed)) {
        return false;
    }
    pins_init(&capture->pins, &feed->plan.setup, capture->map.probed, feed_emit, feed);
    capture->pins.skip_bits = leftover;
    capture->decoding = true;
    capture->limit = CAPTURE_BLOCK;
    flaws_expect_spikes(&capture->flaws, (block_t){capture->samples, *count},
                        capture->stated_period || !capture->simulated ? feed->plan.setup.resolution : 0);
    feed_set_undersampled(feed,
                          capture->stated_period && 2 * feed->plan.setup.cycle < 5 * capture->stated_period);
    return !feed->undersampled || doubt_sampling(capture, 0);
}

static bool decode(capture_t *capture, size_t count)
{
    if (capture->decoding) {
        count = translate(capture, count);
    } else if (!start_decoding(capture, &count)) {
        return false;
    }
    return flaws_decode(&capture->flaws, capture->samples, count);
}

/* ---- Finding the bus ---- */

static bool shelve(capture_t *capture, size_t count)
{
    problem_t *problem = capture->feed->problem;
    capture->backlog = capture->backlog ? capture->backlog : scratch_file(problem);
    return capture->backlog &&
           ((fwrite(capture->samples, sizeof(sample_t), count, capture->backlog) == count &&
             fflush(capture->backlog) == 0) ||
            FAIL(problem, "cannot write a temporary file: %s", strerror(errno)));
}

static bool decode_from_the_start(capture_t *capture, size_t count)
{
    if (!capture->backlog) {
        return decode(capture, count);
    }
    bool good = shelve(capture, count) && fseek(capture->backlog, 0, SEEK_SET) == 0;
    while (good && !feof(capture->backlog) && !ferror(capture->backlog)) {
        good = decode(capture, fread(capture->samples, sizeof(sample_t), CAPTURE_PROBE, capture->backlog));
    }
    return good &&
           (!ferror(capture->backlog) || FAIL(capture->feed->problem, "cannot read a temporary file"));
}

/* A bus that may only be another device's is settled for last, in case the display's comes later. Blocks
 * overlap, so that a start-up is seen whole. */
static bool search(capture_t *capture, size_t count, bool last)
{
    enum { OVERLAP = CAPTURE_PROBE / 4 };
    wiring_found_t *best = &capture->wiring;
    wiring_found_t result;
    search_wiring(&result, &capture->channels, &capture->feed->plan.given,
                  (block_t){capture->samples, count});
    if (result.found > best->found ||
        (result.found == best->found && (result.merit > best->merit || !*best->why.text))) {
        *best = result;
    }
    if (best->found == FOUND_QUESTION || (last && best->found == FOUND_NOTHING)) {
        return FAIL(capture->feed->problem, "%s", best->why.text);
    }
    if (best->found == FOUND_DISPLAY || last) {
        return decode_from_the_start(capture, count);
    }
    const bool good = shelve(capture, count - OVERLAP);
    memmove(capture->samples, capture->samples + count - OVERLAP, OVERLAP * sizeof(sample_t));
    capture->count = OVERLAP;
    return good;
}

bool capture_flush(capture_t *capture)
{
    const size_t count = capture->count;
    if (!capture->decoding) {
        capture->count = 0;
        return search(capture, count, false);
    }
    /* Samples one period apart stay together, so that a spike is seen whole. */
    size_t done = count > 0 ? count - 1 : 0;
    while (done > count / 2 &&
           capture->samples[done].at - capture->samples[done - 1].at < 2 * capture->flaws.period &&
           count - done < 8) {
        done--;
    }
    const bool good = decode(capture, done);
    capture->count = count - done;
    memmove(capture->samples, capture->samples + done, capture->count * sizeof(sample_t));
    return good;
}

/* While no bus has been found, the list may fill up. Its last entry then stands for all that follow. */
bool capture_unknown(capture_t *capture, ps_t at, uint64_t channels, bool gap)
{
    flaws_t *flaws = &capture->flaws;
    if (flaws->count == UNKNOWNS_MAX && capture->decoding && !capture_flush(capture)) {
        return false;
    }
    if (flaws->count == UNKNOWNS_MAX) {
        gap |= flaws->unknowns[--flaws->count].gap;
        flaws->unknowns[flaws->count - 1].channels = 0;
    }
    flaws->unknowns[flaws->count++] = (unknown_t){at, channels, gap};
    return true;
}

/* ---- The end ---- */

static void time_slopes(capture_t *capture)
{
    EACH_CHANNEL (channel, capture->wanted) {
        const bool is_bus = !(pin_map_pins(&capture->map, channel_bit(channel)) & PINS_POWER_AND_RESET);
        for (size_t i = 0; i < (size_t)2 * SLOPES_KEPT && is_bus; i++) {
            const slope_t *slope = &capture->slopes[channel][i % 2][i / 2];
            if (slope->lasted && slope->lasted < capture->feed->plan.setup.cycle) {
                stopwatch_note_longest(&capture->pins.stopwatch, i % 2 ? T_R : T_F, slope->at - slope->lasted,
                                       slope->at);
            }
        }
    }
}

/* A file that states no rate may only have been made by hand, so its grid is doubted only if bytes broke. */
static bool note_sampling(capture_t *capture)
{
    feed_t *feed = capture->feed;
    const stopwatch_t *stopwatch = &feed->stopwatch;
    const ps_t nearest = MIN(stopwatch->gauges[T_DSW].worst, stopwatch->gauges[T_DHW].worst);
    if (capture->stated_period) {
        feed_note(feed, "sampled at %s", rate_text(capture->stated_period).s);
    } else {
        feed_note(feed, "no sample rate is stated; all edges lie on a grid of %s",
                  time_text(stopwatch->resolution).s);
    }
    if (bus_is_spi(feed->plan.setup.bus) && feed->plan.setup.cycle >= 6 * stopwatch->resolution &&
        nearest <= stopwatch->resolution) {
        feed_note(feed, "MOSI moves as SCLK rises, as in SPI mode 1 or 2; the chip needs mode 0 or 3");
    }
    const bool coarse = !capture->stated_period && !capture->simulated &&
                        2 * feed->plan.setup.cycle < 5 * stopwatch->resolution;
    return !coarse || capture->pins.faults == 0 || doubt_sampling(capture, feed->clock.now);
}

bool capture_finish(capture_t *capture, ps_t end)
{
    feed_t *feed = capture->feed;
    if (!(capture->decoding ? decode(capture, capture->count) : search(capture, capture->count, true)) ||
        !pins_finish(&capture->pins) || !flaws_finish(&capture->flaws)) {
        return false;
    }
    time_slopes(capture);
    capture->pins.stopwatch.resolution = resolution(capture);
    feed_take_timing(feed, &capture->pins.stopwatch);
    return note_sampling(capture) && feed_emit(feed, &(event_t){EVENT_WAIT, .at = MAX(end, feed->clock.now)});
}
