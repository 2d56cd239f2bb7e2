/* Decodes I2C from SCL and SDA.
 *
 * A byte is taken whether or not it is acknowledged. A module whose D2 is not tied to D1 acknowledges
 * nothing, and one vendor's routine never lets go of SDA. */
#include "core/pins/decoders.h"

enum { BYTE_BITS = 8, ACK_BIT = 9, BOTH_LINES = PIN_CLOCK | PIN_DATA };

/* The I2C specification has fast-mode inputs ignore spikes under 50 ns. */
#define SPIKE (50 * NANOSECOND)

/* It also has them hold SDA for 300 ns, to bridge the time that SCL may take to fall. */
#define BRIDGE (300 * NANOSECOND)

void i2c_pins_start(pins_t *pins)
{
    pins->i2c = (i2c_pins_t){
        .rose = LONG_AGO, .fell = LONG_AGO, .data_at = LONG_AGO, .start_at = LONG_AGO, .stop_at = LONG_AGO};
}

/* Only the display's own transfers are timed, and the address of any. After a blurred START the edges are not
 * yet to be trusted. */
static bool is_timed(const i2c_pins_t *bus)
{
    return (bus->phase == I2C_ADDRESS || bus->phase == I2C_OURS) && !bus->blurred;
}

static void end_transfer(pins_t *pins, ps_t at)
{
    i2c_pins_t *bus = &pins->i2c;
    /* The rising edge before a STOP or a repeated START has been counted as a bit. */
    if (bus->phase == I2C_OURS && bus->bits > 1 && !bus->reading) {
        pins_emit_fault(pins, at, FAULT_PARTIAL_BYTE, bus->bits - 1);
    }
    bus->bits = 0;
    bus->blurred = false;
}

static void start_condition(pins_t *pins, ps_t at)
{
    i2c_pins_t *bus = &pins->i2c;
    end_transfer(pins, at);
    if (bus->phase == I2C_IDLE) {
        stopwatch_note(&pins->stopwatch, T_IDLE, bus->stop_at, at);
    } else {
        stopwatch_note(&pins->stopwatch, T_SSTART, bus->rose, at);
    }
    bus->phase = I2C_ADDRESS;
    bus->reading = false;
    bus->start_at = at;
    bus->rose = bus->data_at = bus->start_held_to = LONG_AGO;
}

static void stop_condition(pins_t *pins, ps_t at)
{
    i2c_pins_t *bus = &pins->i2c;
    if (bus->phase == I2C_IDLE) {
        return;
    }
    if (is_timed(bus)) {
        stopwatch_note(&pins->stopwatch, T_SSTOP, bus->rose, at);
    }
    end_transfer(pins, at);
    pins_emit(pins, (event_t){EVENT_END, .at = at});
    bus->phase = I2C_IDLE;
    bus->stop_at = at;
}

static void take_byte(pins_t *pins, ps_t at, uint8_t byte, bool nacked)
{
    i2c_pins_t *bus = &pins->i2c;
    if (bus->phase == I2C_ADDRESS) {
        /* The START is timed only once a whole address has followed it. Until then its edges could have been
         * the board's supply coming or going. */
        if (bus->start_held_to != LONG_AGO) {
            stopwatch_note(&pins->stopwatch, T_HSTART, bus->start_at, bus->start_held_to);
        }
        const int32_t address = byte >> 1;
        bus->phase = is_display_address(address) ? I2C_OURS : I2C_THEIRS;
        bus->reading = byte & 1;
        pins_emit(pins, (event_t){EVENT_BEGIN, .at = bus->start_at, .value = address, .reading = bus->reading,
                                  .nacked = nacked});
    } else if (bus->reading) {
        pins_emit(pins, (event_t){EVENT_READ, .at = at, .count = 1});
    } else {
        pins_emit_byte(pins, at, byte, false);
    }
}

/* A START is blurred when SCL falls in the same sample as SDA. Either the sampling is too coarse to separate
 * them, or SCL only dipped, and then its return is no clock. This tells the two apart at the second rise of
 * SCL: a dip is under half as long as the low time that follows it. */
static void settle_blur(pins_t *pins, ps_t low)
{
    i2c_pins_t *bus = &pins->i2c;
    if (bus->bits == 0) {
        bus->first_low = low;
        return;
    }
    if (2 * bus->first_low < low) {
        bus->bits = 0;
        pins_emit_fault(pins, bus->start_at, FAULT_GLITCH, 0);
    } else {
        stopwatch_note(&pins->stopwatch, T_HSTART, bus->start_at, bus->start_at);
    }
    bus->blurred = false;
    bus->rose = LONG_AGO;
}

static inline void clock_rises(pins_t *pins, ps_t at, bool sda)
{
    i2c_pins_t *bus = &pins->i2c;
    if (bus->blurred) {
        settle_blur(pins, at - bus->fell);
    }
    if (is_timed(bus)) {
        stopwatch_note(&pins->stopwatch, T_CYCLE, bus->rose, at);
        stopwatch_note(&pins->stopwatch, T_LOW, bus->fell, at);
        if (bus->bits < BYTE_BITS && !bus->reading) {
            stopwatch_note(&pins->stopwatch, T_SD, bus->data_at, at);
        }
    }
    bus->rose = at;
    bus->shift = bus->shift << 1 | sda;
    bus->bits++;
    if (bus->bits == ACK_BIT) {
        bus->bits = 0;
        take_byte(pins, at, (uint8_t)(bus->shift >> 1), sda);
    }
}

static void clock_falls(pins_t *pins, ps_t at)
{
    i2c_pins_t *bus = &pins->i2c;
    if (is_timed(bus) && bus->rose == LONG_AGO) {
        bus->start_held_to = at;
    } else if (is_timed(bus)) {
        stopwatch_note(&pins->stopwatch, T_HIGH, bus->rose, at);
    }
    bus->fell = at;
    /* Around the acknowledge, and in a read, it may be the chip that moves SDA. */
    bus->holding = bus->bits > 0 && bus->bits < BYTE_BITS && !bus->reading;
}

static void data_changes(pins_t *pins, ps_t at)
{
    i2c_pins_t *bus = &pins->i2c;
    if (bus->holding && is_timed(bus)) {
        stopwatch_note(&pins->stopwatch, T_HD, bus->fell, at);
        stopwatch_note_longest(&pins->stopwatch, T_HD_MAX, bus->fell, at);
    }
    bus->holding = false;
    bus->data_at = at;
}

/* SDA that changes in the same sample as SCL is data, and changed while SCL was low. */
static void decode(pins_t *pins, ps_t at, uint32_t levels)
{
    i2c_pins_t *bus = &pins->i2c;
    const uint32_t changed = levels ^ pins->levels;
    if (changed & PINS_POWER_AND_RESET) {
        pins_power_and_reset(pins, at, levels);
    }
    pins->levels = levels;
    const bool only_sda_moved = (changed & BOTH_LINES) == PIN_DATA;
    if (only_sda_moved && levels & PIN_CLOCK) {
        if (levels & PIN_DATA) {
            stop_condition(pins, at);
        } else {
            start_condition(pins, at);
        }
    } else if (bus->phase != I2C_IDLE) {
        if (changed & ~levels & PIN_CLOCK) {
            clock_falls(pins, at);
        }
        if (changed & PIN_DATA) {
            data_changes(pins, at);
        }
        if (changed & levels & PIN_CLOCK) {
            clock_rises(pins, at, levels & PIN_DATA);
        }
    } else if ((changed & ~levels & BOTH_LINES) == BOTH_LINES) {
        start_condition(pins, at); /* both lines fell together on an idle bus */
        bus->blurred = true;
        bus->fell = at;
    }
}

/* Whether the held sample was a spike, which this one takes back. */
static bool ends_spike(const pins_t *pins, const sample_t *sample, ps_t spike)
{
    const sample_t *held = &pins->i2c.held;
    const ps_t width = sample->at - held->at;
    /* Two samples with one time come from a file with too few digits, and say nothing of the pulse's
     * width. */
    if (width >= spike || width <= 0) {
        return false;
    }
    return sample->levels == pins->levels && !((held->levels ^ pins->levels) & PINS_POWER_AND_RESET);
}

/* An analyser may see SDA move just before a slow SCL has fallen. That is skew, and neither a START nor a
 * STOP. This says whether the held sample and this one are such a pair. Where a repeated START could stand,
 * the pair is taken for a START, unless this bus has already shown skew. */
static bool ends_skew(pins_t *pins, const sample_t *sample, ps_t bridge)
{
    i2c_pins_t *bus = &pins->i2c;
    const ps_t gap = sample->at - bus->held.at;
    if (gap >= bridge || gap == 0 || bus->phase == I2C_IDLE) {
        return false;
    }
    const bool sda_moved = (bus->held.levels ^ pins->levels) == PIN_DATA;
    const bool then_scl_fell =
        (sample->levels ^ bus->held.levels) == PIN_CLOCK && !(sample->levels & PIN_CLOCK);
    if (!sda_moved || !then_scl_fell) {
        return false;
    }
    const bool could_start = bus->bits == 1 && !(sample->levels & PIN_DATA);
    bus->skewed |= !could_start;
    return bus->skewed;
}

/* The same as `first ? a : b`, but it compiles to no branch. */
static ps_t either(bool first, ps_t a, ps_t b)
{
    return b ^ ((a ^ b) & -(ps_t)first);
}

/* Nearly every clock of a write is a plain one: SCL falls, SDA may move once, and SCL rises. This decodes
 * such clocks as decode() would, only faster. It uses masks in the place of branches on the data, because a
 * processor cannot predict those. It returns the first sample that it has not decoded. */
static const sample_t *decode_plain_clocks(pins_t *pins, const sample_t *fall, const sample_t *end,
                                           ps_t spike)
{
    i2c_pins_t *bus = &pins->i2c;
    stopwatch_t *stopwatch = &pins->stopwatch;
    /* A clock is two or three samples, and one more shows that its rise is no spike. */
    while (end - fall > 3) {
        const uint64_t before = pins->levels;
        /* The last sample with SCL low: the fall itself, or the next if SDA moves in a sample of its own. */
        const sample_t *low = fall + !(fall[1].levels & PIN_CLOCK);
        const sample_t *rise = low + 1;
        const uint64_t moved = (low->levels ^ before) & PIN_DATA;
        /* Each of these has a bit for any pin that breaks the pattern. The fall must move SCL alone only if
         * SDA has a sample of its own, and the mask is all ones in that case. */
        const uint64_t own_sample_mask = -(uint64_t)(low - fall);
        const uint64_t odd_at_fall = (fall->levels ^ before ^ PIN_CLOCK) & own_sample_mask;
        const uint64_t odd_while_low = low->levels ^ before ^ moved ^ PIN_CLOCK;
        const uint64_t odd_at_rise = low->levels ^ rise->levels ^ PIN_CLOCK;
        const uint64_t odd = odd_while_low | odd_at_rise | odd_at_fall;
        if (odd || rise->at - fall->at < spike || rise[1].at - rise->at < spike) {
            break;
        }
        const ps_t hold = low->at - fall->at;
        const bool inside_byte = bus->bits - 1 < BYTE_BITS - 1; /* 1 to 7 bits so far, since 0 wraps round */
        const bool holds = (moved != 0) & inside_byte;
        stopwatch_note(stopwatch, T_HIGH, bus->rose, fall->at);
        gauge_offer(&stopwatch->gauges[T_HD], either(holds, hold, NEVER), low->at);
        gauge_offer(&stopwatch->gauges[T_HD_MAX], either(holds, -hold, NEVER), low->at);
        bus->fell = fall->at;
        bus->data_at = either(moved, low->at, bus->data_at);
        pins->levels = (uint32_t)rise->levels;
        clock_rises(pins, rise->at, rise->levels & PIN_DATA);
        fall = rise + 1;
    }
    return fall;
}

void i2c_pins_feed(pins_t *pins, const sample_t *samples, size_t count)
{
    i2c_pins_t *bus = &pins->i2c;
    /* A simulation may clock at any rate, so neither time may be more than a small part of a cycle. */
    const ps_t spike = MIN(SPIKE, pins->setup->cycle / 8);
    const ps_t bridge = MIN(BRIDGE, pins->setup->cycle / 8);
    for (const sample_t *sample = samples; sample < samples + count; sample++) {
        if (bus->has_held && ends_spike(pins, sample, spike)) {
            if (bus->phase != I2C_IDLE && (bus->held.levels | pins->levels) & PIN_CLOCK) {
                pins_emit_fault(pins, bus->held.at, FAULT_GLITCH, 0);
            }
            bus->has_held = false;
            continue;
        }
        if (bus->has_held && !ends_skew(pins, sample, bridge)) {
            decode(pins, bus->held.at, (uint32_t)bus->held.levels);
        }
        if (pins->levels & PIN_CLOCK && bus->phase == I2C_OURS && !bus->reading) {
            sample = decode_plain_clocks(pins, sample, samples + count, spike);
        }
        bus->held = *sample;
        bus->has_held = true;
    }
}

void i2c_pins_flush(pins_t *pins)
{
    if (pins->i2c.has_held) {
        pins->i2c.has_held = false;
        decode(pins, pins->i2c.held.at, (uint32_t)pins->i2c.held.levels);
    }
}

/* A capture may end between a byte's last bit and its acknowledge. */
void i2c_pins_finish(pins_t *pins)
{
    i2c_pins_flush(pins);
    if (pins->i2c.bits == BYTE_BITS && pins->i2c.phase == I2C_OURS) {
        pins->i2c.bits = 0;
        take_byte(pins, pins->i2c.rose, (uint8_t)pins->i2c.shift, false);
    }
}
