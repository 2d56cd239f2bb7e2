#include "sim/search/habits.h"

#include <stdlib.h>

void count_edges(block_t block, unsigned edges[CHANNELS_MAX])
{
    for (size_t i = 1; i < block.count; i++) {
        for (uint64_t changed = block.samples[i].levels ^ block.samples[i - 1].levels; changed;
             changed &= changed - 1) {
            edges[__builtin_ctzll(changed)]++;
        }
    }
}

/* Whether SCL falls so soon after this sample that it was already on its way; see core/pins/i2c_pins.c. */
static bool is_skew(block_t block, size_t i, int scl)
{
    if (i + 1 >= block.count || block.samples[i + 1].levels & channel_bit(scl)) {
        return false;
    }
    const ps_t since_previous = block.samples[i].at - block.samples[i - 1].at;
    const ps_t until_fall = block.samples[i + 1].at - block.samples[i].at;
    return 4 * until_fall < since_previous;
}

enum { FRAME = 9, ADDRESS_BITS = 7 }; /* a frame is a byte and its acknowledge */

/* SCL rises once more after the last frame, ready for the STOP or the repeated START. */
static void count_transfer(i2c_framing_t *framing, unsigned clocks, unsigned address)
{
    if (clocks > FRAME && clocks % FRAME == 1) {
        framing->whole++;
        if (i2c_address_is_near(address)) {
            framing->to_display++;
        }
    } else if (clocks > 1) {
        framing->broken++;
    }
}

i2c_framing_t measure_i2c(block_t block, int scl, int sda)
{
    i2c_framing_t framing = {0};
    unsigned clocks = 0;
    unsigned address = 0;
    bool open = false;
    bool skewed = false;
    for (size_t i = 1; i < block.count; i++) {
        const uint64_t levels = block.samples[i].levels;
        const uint64_t changed = levels ^ block.samples[i - 1].levels;
        if (changed & levels & channel_bit(scl)) {
            if (clocks < ADDRESS_BITS) {
                address = address << 1 | (levels >> sda & 1);
            }
            clocks++;
        } else if (changed & channel_bit(sda) && levels & channel_bit(scl)) {
            /* SDA moves while SCL is high: a START, a STOP or skew. */
            const bool sda_falls = !(levels & channel_bit(sda));
            const bool could_start = clocks % FRAME == 1 && sda_falls;
            if (open && (skewed || !could_start) && is_skew(block, i, scl)) {
                skewed = true;
                continue;
            }
            if (open) {
                count_transfer(&framing, clocks, address);
            }
            open = sda_falls;
            clocks = address = 0;
        }
    }
    if (open && clocks >= 2 * FRAME && i2c_address_is_near(address)) {
        framing.whole++; /* a transfer that outlasts the block */
        framing.to_display++;
    }
    return framing;
}

/* A word has eight bits, or nine on 3-wire SPI. */
static bool is_whole_words(unsigned clocks)
{
    return clocks % 8 == 0 || clocks % 9 == 0;
}

static void end_stretch(habit_t *habit, unsigned clocks, bool high)
{
    if (high) {
        habit->high += clocks;
        habit->longest_high = MAX(habit->longest_high, clocks);
    } else {
        habit->low += clocks;
    }
}

void measure_habits(habits_t *habits, block_t block, int clock)
{
    unsigned changed_at[CHANNELS_MAX] = {0};
    unsigned fell_at[CHANNELS_MAX] = {0};
    *habits = (habits_t){0};
    for (size_t i = 1; i < block.count; i++) {
        const uint64_t levels = block.samples[i].levels;
        const uint64_t changed = levels ^ block.samples[i - 1].levels;
        const bool clock_stays_high = levels & ~changed & channel_bit(clock);
        const bool clock_rises = levels & changed & channel_bit(clock);
        for (uint64_t rest = changed & ~channel_bit(clock); rest; rest &= rest - 1) {
            const int channel = __builtin_ctzll(rest);
            const bool falls = !(levels >> channel & 1);
            const unsigned clocks = habits->clocks - changed_at[channel];
            habit_t *habit = &habits->of[channel];
            end_stretch(habit, clocks, falls);
            habit->while_high += clock_stays_high;
            habit->inside_words += habit->changes > 0 && !is_whole_words(clocks);
            if (falls) {
                habit->falls_inside +=
                    habit->changes > 1 && !is_whole_words(habits->clocks - fell_at[channel]);
                habit->empty_pulses += clocks == 0;
                fell_at[channel] = habits->clocks;
            }
            habit->changes++;
            changed_at[channel] = habits->clocks;
        }
        habits->clocks += clock_rises;
    }
    for (unsigned channel = 0; channel < CHANNELS_MAX && block.count; channel++) {
        end_stretch(&habits->of[channel], habits->clocks - changed_at[channel],
                    block.samples[block.count - 1].levels >> channel & 1);
    }
}

bool rests_high(block_t block, int channel)
{
    ps_t balance = 0;
    for (const sample_t *it = block.samples; it + 1 < block.samples + block.count; it++) {
        const ps_t lasts = it[1].at - it->at;
        balance += it->levels & channel_bit(channel) ? lasts : -lasts;
    }
    return balance > 0;
}

bool are_low_together(block_t block, int clock, int one, int other)
{
    for (const sample_t *it = block.samples + 1; it < block.samples + block.count; it++) {
        const uint64_t rising = it->levels & ~it[-1].levels;
        const uint64_t high = it->levels | it[-1].levels;
        if (rising & channel_bit(clock) && !(high & (channel_bit(one) | channel_bit(other)))) {
            return true;
        }
    }
    return false;
}

static int compare_times(const void *a, const void *b)
{
    const ps_t one = *(const ps_t *)a;
    const ps_t other = *(const ps_t *)b;
    return (one > other) - (one < other);
}

/* The mean of the cycles that are at most a third longer than the median. The median alone would not do,
 * since coarse sampling makes a steady clock alternate between two lengths. */
ps_t measure_cycle(block_t block, int clock)
{
    ps_t cycles[512];
    size_t count = 0;
    ps_t rose = LONG_AGO;
    for (size_t i = 1; i < block.count && count < COUNT_OF(cycles); i++) {
        if (block.samples[i].levels & ~block.samples[i - 1].levels & channel_bit(clock)) {
            if (rose != LONG_AGO) {
                cycles[count++] = MIN(block.samples[i].at - rose, SECOND);
            }
            rose = block.samples[i].at;
        }
    }
    if (count == 0) {
        return MICROSECOND;
    }
    qsort(cycles, count, sizeof *cycles, compare_times);
    ps_t sum = cycles[0];
    size_t near = 1;
    for (; near < count && cycles[near] <= cycles[count / 2] * 4 / 3; near++) {
        sum += cycles[near];
    }
    return MAX(sum / (ps_t)near, 1);
}
