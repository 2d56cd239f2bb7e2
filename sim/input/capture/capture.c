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
    capture->stated_period = clock.fraction > 0 ? clock.whole + 1 : clock.whole;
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
    /* A long name loses its start, since the end says the most. */
    const size_t cut = name.length >= CHANNEL_NAME_SIZE ? name.length - (CHANNEL_NAME_SIZE - 1) : 0;
    snprintf(to, CHANNEL_NAME_SIZE, "%.*s", (int)(name.length - cut), name.at + cut);
    if (!*to) {
        snprintf(to, CHANNEL_NAME_SIZE, "%u", channel);
    }
    capture->channels.present |= UINT64_C(1) << channel;
}

/* ---- Decoding ---- */

/* Rewrites the samples as pin levels, and returns how many are left. */
static size_t translate(capture_t *capture, size_t count)
{
    const bool has_starting_levels = capture->map.last.at == LONG_AGO && count > 0;
    const size_t start = has_starting_levels ? 1 : 0; /* those are no edge */
    const size_t kept = pin_map_apply(&capture->map, (block_t){capture->samples, count}, capture->samples);
    if (!capture->stated_period) {
        grid_add(&capture->grid, capture->samples + start, kept - start);
    }
    return kept;
}

static ps_t resolution(const capture_t *capture)
{
    const ps_t period = capture->stated_period ? capture->stated_period : grid_period(&capture->grid);
    return MAX(period, capture->least_period);
}

/* With fewer than 2.5 samples to a clock, a pulse may be missed. */
static bool is_undersampled(ps_t cycle, ps_t sample_period)
{
    return 2 * cycle < 5 * sample_period;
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
    const bool is_exact = capture->simulated && !capture->stated_period;
    flaws_expect_spikes(&capture->flaws, (block_t){capture->samples, *count},
                        is_exact ? 0 : feed->plan.setup.resolution);
    feed_set_undersampled(feed, capture->stated_period &&
                                    is_undersampled(feed->plan.setup.cycle, capture->stated_period));
    return feed->undersampled ? doubt_sampling(capture, 0) : true;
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

static bool add_to_backlog(capture_t *capture, size_t count)
{
    problem_t *problem = capture->feed->problem;
    if (!capture->backlog) {
        capture->backlog = scratch_file(problem);
    }
    if (!capture->backlog) {
        return false;
    }
    if (fwrite(capture->samples, sizeof(sample_t), count, capture->backlog) != count ||
        fflush(capture->backlog) != 0) {
        return FAIL(problem, "cannot write a temporary file: %s", strerror(errno));
    }
    return true;
}

static bool decode_from_the_start(capture_t *capture, size_t count)
{
    if (!capture->backlog) {
        return decode(capture, count);
    }
    if (!add_to_backlog(capture, count) || fseek(capture->backlog, 0, SEEK_SET) != 0) {
        return false;
    }
    while (!feof(capture->backlog) && !ferror(capture->backlog)) {
        const size_t got = fread(capture->samples, sizeof(sample_t), CAPTURE_PROBE, capture->backlog);
        if (!decode(capture, got)) {
            return false;
        }
    }
    return !ferror(capture->backlog) || FAIL(capture->feed->problem, "cannot read a temporary file");
}

static bool is_better(const wiring_found_t *result, const wiring_found_t *best)
{
    if (result->found != best->found) {
        return result->found > best->found;
    }
    return result->merit > best->merit || !*best->why.text;
}

/* Searches one block for the wiring. A bus that may be another device's is accepted only after the `last`
 * block, since the display's may still come. Blocks overlap, so that a start-up is seen whole. */
static bool search(capture_t *capture, size_t count, bool last)
{
    enum { OVERLAP = CAPTURE_PROBE / 4 };
    wiring_found_t *best = &capture->wiring;
    wiring_found_t result;
    search_wiring(&result, &capture->channels, &capture->feed->plan.given,
                  (block_t){capture->samples, count});
    if (is_better(&result, best)) {
        *best = result;
    }
    if (best->found == FOUND_QUESTION || (last && best->found == FOUND_NOTHING)) {
        return FAIL(capture->feed->problem, "%s", best->why.text);
    }
    if (best->found == FOUND_DISPLAY || last) {
        return decode_from_the_start(capture, count);
    }
    const bool good = add_to_backlog(capture, count - OVERLAP);
    memmove(capture->samples, capture->samples + count - OVERLAP, OVERLAP * sizeof(sample_t));
    capture->count = OVERLAP;
    return good;
}

/* How many of the samples to decode at once. The last one waits for the next block. If those just before it
 * are one period apart, a few of them wait too, so that a spike is seen whole. */
static size_t samples_to_decode(const capture_t *capture)
{
    enum { MOST_HELD_BACK = 8 };
    const size_t count = capture->count;
    size_t done = count > 0 ? count - 1 : 0;
    while (done > count / 2 && count - done < MOST_HELD_BACK) {
        const ps_t interval = capture->samples[done].at - capture->samples[done - 1].at;
        if (interval >= 2 * capture->flaws.period) {
            break;
        }
        done--;
    }
    return done;
}

bool capture_flush(capture_t *capture)
{
    const size_t count = capture->count;
    if (!capture->decoding) {
        capture->count = 0;
        return search(capture, count, false);
    }
    const size_t done = samples_to_decode(capture);
    const bool good = decode(capture, done);
    capture->count = count - done;
    memmove(capture->samples, capture->samples + done, capture->count * sizeof(sample_t));
    return good;
}

/* While no bus has been found, the list of unknowns may fill up. Each new entry then replaces the last one,
 * and keeps its gap. The levels in the stretch that is lost are taken as known. */
bool capture_unknown(capture_t *capture, ps_t at, uint64_t channels, bool gap)
{
    flaws_t *flaws = &capture->flaws;
    if (flaws->count == UNKNOWNS_MAX && capture->decoding && !capture_flush(capture)) {
        return false;
    }
    if (flaws->count == UNKNOWNS_MAX) {
        flaws->count--;
        gap |= flaws->unknowns[flaws->count].gap;
        flaws->unknowns[flaws->count - 1].channels = 0;
    }
    flaws->unknowns[flaws->count++] = (unknown_t){at, channels, gap};
    return true;
}

/* ---- The end ---- */

/* An edge that lasts a whole cycle is no edge of the bus, but a supply coming up. */
static void time_slope(capture_t *capture, const slope_t *slope, bool rising)
{
    if (slope->lasted && slope->lasted < capture->feed->plan.setup.cycle) {
        stopwatch_note_longest(&capture->pins.stopwatch, rising ? T_R : T_F, slope->at - slope->lasted,
                               slope->at);
    }
}

static void time_slopes(capture_t *capture)
{
    enum { FALLING, RISING };
    EACH_CHANNEL (channel, capture->wanted) {
        const bool is_bus = !(pin_map_pins(&capture->map, channel_bit(channel)) & PINS_POWER_AND_RESET);
        for (size_t i = 0; is_bus && i < SLOPES_KEPT; i++) {
            time_slope(capture, &capture->slopes[channel][FALLING][i], false);
            time_slope(capture, &capture->slopes[channel][RISING][i], true);
        }
    }
}

/* A file that states no rate may have been made by hand, and be exact on a coarse grid. So it is doubted only
 * if the decoder has met faults. */
static bool note_sampling(capture_t *capture)
{
    feed_t *feed = capture->feed;
    const stopwatch_t *stopwatch = &feed->stopwatch;
    const ps_t least_margin = MIN(stopwatch->gauges[T_DSW].worst, stopwatch->gauges[T_DHW].worst);
    if (capture->stated_period) {
        feed_note(feed, "sampled at %s", rate_text(capture->stated_period).s);
    } else {
        feed_note(feed, "no sample rate is stated; all edges lie on a grid of %s",
                  time_text(stopwatch->resolution).s);
    }
    const bool is_finely_sampled_spi =
        bus_is_spi(feed->plan.setup.bus) && feed->plan.setup.cycle >= 6 * stopwatch->resolution;
    const bool data_moves_with_clock = least_margin <= stopwatch->resolution;
    if (is_finely_sampled_spi && data_moves_with_clock) {
        feed_note(feed, "MOSI moves as SCLK rises, as in SPI mode 1 or 2; the chip needs mode 0 or 3");
    }
    const bool coarse = !capture->stated_period && !capture->simulated &&
                        is_undersampled(feed->plan.setup.cycle, stopwatch->resolution);
    if (coarse && capture->pins.faults != 0) {
        return doubt_sampling(capture, feed->clock.now);
    }
    return true;
}

bool capture_finish(capture_t *capture, ps_t end)
{
    feed_t *feed = capture->feed;
    const bool decoded =
        capture->decoding ? decode(capture, capture->count) : search(capture, capture->count, true);
    if (!decoded || !pins_finish(&capture->pins) || !flaws_finish(&capture->flaws)) {
        return false;
    }
    time_slopes(capture);
    capture->pins.stopwatch.resolution = resolution(capture);
    feed_take_timing(feed, &capture->pins.stopwatch);
    return note_sampling(capture) && feed_emit(feed, &(event_t){EVENT_WAIT, .at = MAX(end, feed->clock.now)});
}
