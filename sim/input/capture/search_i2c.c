/* I2C is the pair of channels that decodes best. */
#include "sim/input/capture/search.h"

enum { DISPLAY = 1 << 20 }; /* outweighs any count of transfers in a block */

static unsigned i2c_score(const search_t *search, int scl, int sda)
{
    if (scl == sda || search->edges[scl] < 2 * 9 || !search->edges[sda]) {
        return 0;
    }
    const i2c_trial_t trial = try_i2c(search->block, scl, sda);
    return trial.whole > trial.broken ? trial.whole + (trial.to_display ? DISPLAY : 0) : 0;
}

static uint64_t candidates(const search_t *search, int channel, bool settled)
{
    return settled && channel != NO_CHANNEL ? UINT64_C(1) << channel
                                            : search->channels->present & ~search->pinned;
}

detection_t search_i2c(search_t *search)
{
    const int *named = search->named;
    int scl = search_serial_channel(search, ROLE_SCL, ROLE_SCL, ROLE_D0);
    int sda = search_serial_channel(search, ROLE_SDA, ROLE_SDA, ROLE_D0 + 1);
    const bool by_name = scl != NO_CHANNEL && sda != NO_CHANNEL;
    if (!search_may_be(search, BUS_I2C) || search->settled[ROLE_SCLK] || search->settled[ROLE_MOSI]) {
        return DETECTED_NOTHING;
    }
    unsigned best = by_name ? i2c_score(search, scl, sda) : 0;
    const uint64_t clocks =
        best >= DISPLAY ? 0 : candidates(search, scl, search->settled[ROLE_SCL] || search->settled[ROLE_D0]);
    const uint64_t lines = candidates(search, sda, search->settled[ROLE_SDA] || search->settled[ROLE_D0 + 1]);
    EACH_CHANNEL (clock, clocks) {
        EACH_CHANNEL (line, lines) {
            const unsigned score = i2c_score(search, clock, line);
            if (score > best) {
                best = score;
                scl = clock;
                sda = line;
            }
        }
    }
    /* Named lines with nothing of SPI beside them are I2C however broken their traffic: that is the fault. */
    const bool only_i2c = by_name && ((named[ROLE_DC] == NO_CHANNEL && named[ROLE_CS] == NO_CHANNEL) ||
                                      search->given->has[SETTING_BUS]);
    if (!best && !only_i2c) {
        return DETECTED_NOTHING;
    }
    search_start_probe(search, BUS_I2C, ROLE_SCL, scl);
    search->probe->channel[ROLE_SDA] = sda;
    search->i2c_heard = best > 0;
    const bool sure = best >= DISPLAY || (best && __builtin_popcountll(search->channels->present) == 2);
    return search_unless_rivals(search, sure ? DETECTED_DISPLAY : DETECTED_OTHER_DEVICES);
}
