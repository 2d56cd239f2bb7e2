/* What channels do, measured on a block of samples. This is only to choose which wirings are worth
 * a replay. */
#ifndef SIM_SEARCH_HABITS_H
#define SIM_SEARCH_HABITS_H

#include "sim/search/probe.h"

typedef struct {
    unsigned whole, broken; /* transfers that did, and did not, end between bytes */
    unsigned to_display;    /* whole ones to a display's address, or to a usual mistake for it */
} i2c_framing_t;

/* One channel, seen at the rising edges of a clock. */
typedef struct {
    unsigned high, low;    /* clocks at each level */
    unsigned longest_high; /* the most clocks for which it stays high */
    unsigned changes;
    unsigned while_high;   /* changes while the clock stays high */
    unsigned inside_words; /* changes that are no whole number of words after the one before */
    unsigned falls_inside; /* falls that are no whole number of words after the fall before */
    unsigned empty_pulses; /* high and low again with no clock between */
} habit_t;

typedef struct {
    unsigned clocks;
    habit_t of[CHANNELS_MAX];
} habits_t;

void count_edges(block_t block, unsigned edges[CHANNELS_MAX]);
void measure_habits(habits_t *habits, block_t block, int clock);
i2c_framing_t measure_i2c(block_t block, int scl, int sda);

/* The usual time between a clock's rising edges; a microsecond if there are not two. */
ps_t measure_cycle(block_t block, int clock);

/* Whether it spends most of its time high. */
bool rests_high(block_t block, int channel);

/* Whether there is a clock with both channels low. */
bool are_low_together(block_t block, int clock, int one, int other);

#endif
