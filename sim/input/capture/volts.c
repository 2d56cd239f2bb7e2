#include "sim/input/capture/volts.h"

#include <errno.h>
#include <stddef.h>

enum { BINS = 256 };

/* A channel whose swing is under LEAST_SWING is flat, and only noise moves it. A flat channel is high if it
 * lies above FLAT_HIGH. Both are in volts. */
#define LEAST_SWING 0.5F
#define FLAT_HIGH 0.9F

typedef struct {
    float low, high; /* at 30 % and 70 % of the swing, as in the I2C specification */
    ps_t left_at;    /* when the channel last crossed the nearer of the two, and so began an edge */
} threshold_t;

static size_t row_size(const volts_t *volts)
{
    return offsetof(reading_row_t, volts) + volts->count * sizeof(float);
}

bool volts_add(volts_t *volts, const reading_row_t *row)
{
    problem_t *problem = volts->capture->feed->problem;
    if (volts->rows == 0) {
        volts->file = scratch_file(problem);
        volts->first_at = row->at;
        volts->longest_step = 0;
        memcpy(volts->least, row->volts, volts->count * sizeof(float));
        memcpy(volts->most, row->volts, volts->count * sizeof(float));
    } else {
        volts->longest_step = MAX(volts->longest_step, row->at - volts->last_at);
        for (unsigned i = 0; i < volts->count; i++) {
            volts->least[i] = MIN(volts->least[i], row->volts[i]);
            volts->most[i] = MAX(volts->most[i], row->volts[i]);
        }
    }
    volts->rows++;
    volts->last_at = row->at;
    if (!volts->file) {
        return false;
    }
    return fwrite(row, row_size(volts), 1, volts->file) == 1 ||
           FAIL(problem, "cannot write a temporary file: %s", strerror(errno));
}

static bool next_row(const volts_t *volts, reading_row_t *row)
{
    return fread(row, row_size(volts), 1, volts->file) == 1;
}

/* ---- Thresholds ---- */

/* The median of the bins from `first` up to `end`, as a share of the whole range. */
static float median_of(const uint64_t *bins, unsigned first, unsigned end)
{
    uint64_t total = 0;
    for (unsigned i = first; i < end; i++) {
        total += bins[i];
    }
    unsigned median = first;
    uint64_t so_far = bins[first];
    while (2 * so_far < total && median + 1 < end) {
        median++;
        so_far += bins[median];
    }
    return ((float)median + 0.5F) / BINS;
}

/* The two levels are the medians of the upper and the lower half, which neither ringing nor a long idle
 * moves. */
static void find_thresholds(const volts_t *volts, threshold_t thresholds[VOLTS_CHANNELS])
{
    uint64_t bins[VOLTS_CHANNELS][BINS] = {{0}};
    for (reading_row_t row; next_row(volts, &row);) {
        for (unsigned i = 0; i < volts->count; i++) {
            const float share =
                (row.volts[i] - volts->least[i]) / MAX(volts->most[i] - volts->least[i], 1e-6F);
            bins[i][MIN((unsigned)(share * BINS), BINS - 1)]++;
        }
    }
    for (unsigned i = 0; i < volts->count; i++) {
        const float range = volts->most[i] - volts->least[i];
        const float low = volts->least[i] + range * median_of(bins[i], 0, BINS / 2);
        const float swing = volts->least[i] + range * median_of(bins[i], BINS / 2, BINS) - low;
        if (swing < LEAST_SWING) {
            const float out_of_reach = low > FLAT_HIGH ? volts->least[i] - 1 : volts->most[i] + 1;
            thresholds[i] = (threshold_t){out_of_reach, out_of_reach};
        } else {
            thresholds[i] = (threshold_t){low + 0.3F * swing, low + 0.7F * swing};
        }
    }
}

/* ---- Edges ---- */

/* When a straight line between two rows passes `level`. */
static ps_t crossing(const reading_row_t *before, const reading_row_t *row, unsigned channel, float level)
{
    const double share =
        (double)(level - before->volts[channel]) / (double)(row->volts[channel] - before->volts[channel]);
    return before->at + (ps_t)(share * (double)(row->at - before->at));
}

/* The slope takes the place of the quickest that is kept, if it is slower. */
static void keep_slope(slope_t kept[SLOPES_KEPT], slope_t slope)
{
    slope_t *quickest = kept;
    for (slope_t *other = kept; other < kept + SLOPES_KEPT; other++) {
        if (other->lasted < quickest->lasted) {
            quickest = other;
        }
    }
    if (slope.lasted > quickest->lasted) {
        *quickest = slope;
    }
}

/* Follows a channel from one row to the next. Returns whether it has passed the further threshold, and so
 * changed its level. `sign` turns a fall into a rise, so that the same comparisons serve both. */
static bool follow_channel(const volts_t *volts, threshold_t *threshold, const reading_row_t rows[2],
                           unsigned channel, bool high)
{
    const float sign = high ? -1 : 1;
    const float near = high ? threshold->high : threshold->low;
    const float far = high ? threshold->low : threshold->high;
    const float before = sign * rows[0].volts[channel];
    const float after = sign * rows[1].volts[channel];
    if (before <= sign * near && after > sign * near) {
        threshold->left_at = crossing(rows, rows + 1, channel, near);
    }
    if (after <= sign * far) {
        return false;
    }
    if (volts->capture->stated_period && threshold->left_at) {
        const ps_t at = crossing(rows, rows + 1, channel, far);
        keep_slope(volts->capture->slopes[channel][!high], (slope_t){MAX(at - threshold->left_at, 1), at});
    }
    return true;
}

static bool push_edges(const volts_t *volts, threshold_t thresholds[VOLTS_CHANNELS])
{
    reading_row_t rows[2] = {{0}}; /* the row before, and the present one */
    uint64_t levels = 0;
    if (!next_row(volts, &rows[0])) {
        return false;
    }
    for (unsigned i = 0; i < volts->count; i++) {
        const bool above_middle = 2 * rows[0].volts[i] > thresholds[i].low + thresholds[i].high;
        levels |= (uint64_t)above_middle << i;
    }
    if (!capture_push(volts->capture, rows[0].at, levels)) {
        return false;
    }
    while (next_row(volts, &rows[1])) {
        const uint64_t before = levels;
        for (unsigned i = 0; i < volts->count; i++) {
            const uint64_t bit = UINT64_C(1) << i;
            if (follow_channel(volts, &thresholds[i], rows, i, (before & bit) != 0)) {
                levels ^= bit;
            }
        }
        if (levels != before && !capture_push(volts->capture, rows[1].at, levels)) {
            return false;
        }
        rows[0] = rows[1];
    }
    return true;
}

/* Slopes can be measured only if the rows are evenly spaced, and not just the changes. */
bool volts_finish(volts_t *volts)
{
    capture_t *capture = volts->capture;
    threshold_t thresholds[VOLTS_CHANNELS];
    if (volts->rows < 2) {
        return FAIL(capture->feed->problem, "the table has fewer than two rows");
    }
    const ps_t step = (volts->last_at - volts->first_at) / (ps_t)(volts->rows - 1);
    const bool evenly_spaced = 2 * volts->longest_step <= 3 * step;
    capture->stated_period = evenly_spaced ? step : 0;
    grid_init(&capture->grid, NANOSECOND);
    feed_note(capture->feed,
              "volts are read as levels, with thresholds at 30 %% and 70 %% of each channel's swing");
    bool good = fseek(volts->file, 0, SEEK_SET) == 0;
    find_thresholds(volts, thresholds);
    good =
        good && fseek(volts->file, 0, SEEK_SET) == 0 && push_edges(volts, thresholds) && !ferror(volts->file);
    if (!good) {
        return FAIL(capture->feed->problem, "cannot read a temporary file");
    }
    return capture_finish(capture, volts->last_at);
}

void volts_free(volts_t *volts)
{
    if (volts->file) {
        fclose(volts->file);
    }
}
