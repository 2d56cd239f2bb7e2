#include "sim/decode/vcd_writer.h"

#include <inttypes.h>

enum { PIN_COUNT = 17, FIRST_ID = 'A' };

/* ---- The file ---- */

static const char *connector_name(const setup_t *setup, uint32_t pin)
{
    static const struct {
        uint32_t pin;
        const char *names[BUS_COUNT];
    } wires[] = {
        /* The pin's name on I2C, 4-wire SPI, 3-wire SPI, 6800 and 8080; NULL if that bus lacks it. */
        {PIN_CLOCK, {"SCL", "SCLK", "SCLK", NULL, NULL}}, {PIN_DATA, {"SDA", "MOSI", "MOSI", NULL, NULL}},
        {PIN_CS, {NULL, "CS", "CS", "CS", "CS"}},         {PIN_DC, {NULL, "DC", NULL, "DC", "DC"}},
        {PIN_WR, {NULL, NULL, NULL, "RW", "WR"}},         {PIN_RD, {NULL, NULL, NULL, "E", "RD"}},
        {PIN_RES, {"RES", "RES", "RES", "RES", "RES"}},
    };
    static const char *const lines[] = {"D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"};
    for (size_t i = 0; i < COUNT_OF(wires); i++) {
        if (wires[i].pin == pin) {
            return wires[i].names[setup->bus];
        }
    }
    if (pin & PINS_PARALLEL) {
        return bus_is_parallel(setup->bus) ? lines[__builtin_ctz(pin)] : NULL;
    }
    return setup_rail_name(setup, pin == PIN_LOGIC ? RAIL_LOGIC : RAIL_PANEL);
}

static void write_changes(vcd_writer_t *writer, ps_t at, uint32_t changed, uint32_t levels)
{
    if (at != writer->written_at) {
        fprintf(writer->out, "#%" PRId64 "\n", at / writer->tick);
        writer->written_at = at;
    }
    for (changed &= writer->wires; changed; changed &= changed - 1) {
        const int pin = __builtin_ctz(changed);
        putc_unlocked('0' + (int)(levels >> pin & 1), writer->out);
        putc_unlocked(FIRST_ID + pin, writer->out);
        putc_unlocked('\n', writer->out);
    }
}

/* Writes the starting levels, with the rails off if `cold`, then the held edges. Later calls do nothing. */
static void start(vcd_writer_t *writer, bool cold)
{
    const uint32_t off = cold ? PIN_LOGIC | PIN_PANEL : 0;
    if (writer->started) {
        return;
    }
    writer->started = true;
    writer->levels &= ~off;
    write_changes(writer, 0, writer->wires, (pins_idle_levels(writer->setup->bus) | PIN_CS) & ~off);
    for (size_t i = 0; i < writer->held_count; i++) {
        write_changes(writer, writer->held[i].at, PIN_RES, (uint32_t)writer->held[i].levels);
    }
}

static void pass_time(vcd_writer_t *writer, ps_t time)
{
    writer->now = MIN(writer->now + time, NEVER);
}

/* Sets the pins in `mask` to their bits in `levels`, then lets `time` pass. */
static void drive(vcd_writer_t *writer, uint32_t mask, uint32_t levels, ps_t time)
{
    const uint32_t changed = (writer->levels ^ levels) & mask;
    writer->levels ^= changed;
    if (changed && !writer->started && writer->held_count < HELD_EDGES) {
        writer->held[writer->held_count++] = (sample_t){writer->now, writer->levels};
    } else if (changed) {
        start(writer, false);
        write_changes(writer, writer->now, changed, writer->levels);
    }
    pass_time(writer, time);
}

static void set_pin(vcd_writer_t *writer, uint32_t pin, bool high, ps_t time)
{
    drive(writer, pin, high ? pin : 0, time);
}

/* ---- The shape of a cycle ---- */

/* Rounds up, to at least one tick. */
static ps_t whole_ticks(const vcd_writer_t *writer, ps_t time)
{
    return MAX((time + writer->tick - 1) / writer->tick, 1) * writer->tick;
}

static ps_t limit_of(const vcd_writer_t *writer, figure_t figure)
{
    const setup_t *setup = writer->setup;
    const bool applies = figure_info[figure].buses >> setup->bus & 1;
    if (!applies) {
        return 0;
    }
    return strictest_limit(&setup->module, setup->bus, figure, voltage_nominal(&setup->module.logic));
}

/* `share` of the cycle, or more if one of the figures asks for it. T_CYCLE ends their list. */
static ps_t phase(const vcd_writer_t *writer, ps_t share, const figure_t *figures)
{
    for (; *figures != T_CYCLE; figures++) {
        share = MAX(share, limit_of(writer, *figures));
    }
    return whole_ticks(writer, share);
}

#define AT_LEAST(...) ((const figure_t[]){__VA_ARGS__, T_CYCLE})

static void choose_phases(vcd_writer_t *writer, ps_t cycle)
{
    phases_t *it = &writer->phases;
    writer->cycle = cycle;
    cycle = MAX(cycle, limit_of(writer, T_CYCLE));
    if (writer->setup->bus == BUS_I2C) {
        /* SCL is low for `tail` and `lead`, with SDA changing between them. */
        it->tail = whole_ticks(writer, MIN(cycle / 5, 500 * NANOSECOND));
        it->active = whole_ticks(writer, cycle * 2 / 5);
        it->lead = whole_ticks(writer, cycle - it->tail - it->active);
    } else if (bus_is_spi(writer->setup->bus)) {
        it->lead = phase(writer, cycle / 2, AT_LEAST(T_CLKL, T_DSW, T_AS, T_CSS));
        it->active = phase(writer, cycle - it->lead, AT_LEAST(T_CLKH, T_DHW, T_AH, T_CSH));
    } else {
        it->lead = phase(writer, cycle / 6, AT_LEAST(T_AS));
        it->active = phase(writer, cycle / 2, AT_LEAST(T_PWLR, T_PWLW, T_PWCSL_READ, T_PWCSL_WRITE, T_DSW));
        it->tail =
            phase(writer, cycle - it->lead - it->active, AT_LEAST(T_DHW, T_DHR, T_CSF, T_PWHW, T_PWCSH));
    }
}

/* ---- The buses ---- */

static void i2c_bit(vcd_writer_t *writer, bool bit)
{
    set_pin(writer, PIN_DATA, bit, writer->phases.lead);
    set_pin(writer, PIN_CLOCK, true, writer->phases.active);
    set_pin(writer, PIN_CLOCK, false, writer->phases.tail);
}

static void i2c_byte(vcd_writer_t *writer, unsigned byte)
{
    for (unsigned mask = 0x80; mask; mask >>= 1) {
        i2c_bit(writer, byte & mask);
    }
}

/* The master acknowledges each byte that it reads but the last. Only the next event shows which is the last,
 * so the bit is written late. */
static void i2c_finish_read(vcd_writer_t *writer, bool last)
{
    if (writer->reading) {
        i2c_bit(writer, last);
    }
    writer->reading = false;
}

static void i2c_start(vcd_writer_t *writer)
{
    const phases_t *phases = &writer->phases;
    i2c_finish_read(writer, true);
    if (writer->in_transfer) { /* before a repeated START, both lines must go high again */
        set_pin(writer, PIN_DATA, true, phases->lead);
        set_pin(writer, PIN_CLOCK, true, phases->active);
    }
    set_pin(writer, PIN_DATA, false, phases->active);
    set_pin(writer, PIN_CLOCK, false, phases->tail);
}

static void i2c_stop(vcd_writer_t *writer)
{
    const phases_t *phases = &writer->phases;
    i2c_finish_read(writer, true);
    set_pin(writer, PIN_DATA, false, phases->lead);
    set_pin(writer, PIN_CLOCK, true, phases->active);
    set_pin(writer, PIN_DATA, true, phases->lead + phases->active + phases->tail);
}

static void spi_word(vcd_writer_t *writer, unsigned byte, bool data)
{
    const unsigned word = byte | (unsigned)data << 8; /* 3-wire SPI sends D/C# first, as a ninth bit */
    set_pin(writer, PIN_DC, data, 0);
    for (unsigned bit = bus_info[writer->setup->bus].byte_cycles; bit-- > 0;) {
        set_pin(writer, PIN_DATA, word >> bit & 1, writer->phases.lead);
        set_pin(writer, PIN_CLOCK, true, writer->phases.active);
        set_pin(writer, PIN_CLOCK, false, 0);
    }
}

/* On the 6800 bus the strobe is a high pulse of E. On the 8080 bus it is a low pulse of RD# or WR#. */
static void parallel_access(vcd_writer_t *writer, unsigned byte, bool data, bool reading)
{
    const phases_t *phases = &writer->phases;
    const bool m6800 = writer->setup->bus == BUS_6800;
    const uint32_t strobe = m6800 || reading ? PIN_RD : PIN_WR;
    const bool strobe_level = m6800;
    ps_t access_time = 0; /* from the start of the pulse until the chip drives the data lines */
    set_pin(writer, PIN_DC, data, 0);
    if (m6800) {
        set_pin(writer, PIN_WR, reading, 0);
    }
    if (reading) {
        const ps_t half_pulse = phases->active / 2 / writer->tick * writer->tick;
        access_time = MIN(half_pulse, 50 * NANOSECOND);
    } else {
        drive(writer, PINS_PARALLEL, byte, 0);
    }
    pass_time(writer, phases->lead);
    set_pin(writer, strobe, strobe_level, access_time);
    drive(writer, PINS_PARALLEL, byte, phases->active - access_time);
    set_pin(writer, strobe, !strobe_level, phases->tail);
}

static void move_byte(vcd_writer_t *writer, const event_t *event)
{
    const bool reading = event->kind == EVENT_READ;
    const unsigned byte = event->bytes && !reading ? *event->bytes : writer->machine.last_read;
    if (bus_is_spi(writer->setup->bus)) {
        spi_word(writer, byte, event->data);
    } else if (bus_is_parallel(writer->setup->bus)) {
        parallel_access(writer, byte, event->data, reading);
    } else {
        i2c_finish_read(writer, false);
        i2c_byte(writer, byte);
        writer->reading = reading;
        if (!reading) {
            i2c_bit(writer, !writer->acknowledged);
        }
    }
}

static void begin_transfer(vcd_writer_t *writer, const event_t *event)
{
    const machine_t *machine = &writer->machine;
    start(writer, false);
    if (event->step && event->step != writer->cycle) {
        choose_phases(writer, event->step);
    }
    if (writer->setup->bus == BUS_I2C) {
        writer->acknowledged = machine->port.addressed && machine_listening(machine);
        i2c_start(writer);
        i2c_byte(writer, (unsigned)event->value << 1 | event->reading);
        i2c_bit(writer, !writer->acknowledged);
    } else {
        set_pin(writer, PIN_CS, false, 0);
    }
    writer->in_transfer = true;
}

static void end_transfer(vcd_writer_t *writer)
{
    if (writer->in_transfer && writer->setup->bus == BUS_I2C) {
        i2c_stop(writer);
    } else if (writer->in_transfer) {
        pass_time(writer, bus_is_spi(writer->setup->bus) ? writer->phases.lead : 0);
        set_pin(writer, PIN_CS, true, MAX(writer->phases.lead, writer->phases.tail));
    }
    writer->in_transfer = false;
}

/* ---- Events ---- */

/* The waveform never makes up its lag, so that every wait keeps its whole length. */
static void keep_time(vcd_writer_t *writer, ps_t at)
{
    const ps_t due = whole_ticks(writer, MIN(at + writer->lag, NEVER));
    writer->now = MAX(writer->now, due);
}

static void take_step(vcd_writer_t *writer, const event_t *event)
{
    const bool bytes = event->kind == EVENT_WRITE || event->kind == EVENT_READ;
    if (!bytes && event->kind != EVENT_END) {
        keep_time(writer, event->at);
    }
    if (event->kind == EVENT_POWER) {
        start(writer, writer->machine.step.cold_start);
        if (event->rail == RAIL_LOGIC) {
            set_pin(writer, PIN_LOGIC, machine_powered(&writer->machine), 0);
        } else {
            set_pin(writer, PIN_PANEL, machine_rail_present(&writer->machine), 0);
        }
    } else if (event->kind == EVENT_REBOOT) { /* a waveform can show it only as a reset */
        set_pin(writer, PIN_RES, false, 100 * MICROSECOND);
        set_pin(writer, PIN_RES, true, writer->tick);
    } else if (event->kind == EVENT_RES) {
        set_pin(writer, PIN_RES, event->value, writer->tick);
    } else if (event->kind == EVENT_BEGIN) {
        begin_transfer(writer, event);
    } else if (event->kind == EVENT_END) {
        end_transfer(writer);
    } else if (bytes) {
        move_byte(writer, event);
    }
    if (!writer->in_transfer) {
        writer->lag = MAX(writer->lag, writer->now - whole_ticks(writer, event->at));
    }
}

static bool take_event(void *context, const event_t *event)
{
    vcd_writer_t *writer = context;
    event_t rest = *event;
    do {
        const event_t one = event_head(&rest, 1);
        machine_step(&writer->machine, &one, NEVER);
        take_step(writer, &one);
    } while (event_consume(&rest, 1));
    return true;
}

static bool begin(void *context, const feed_t *feed)
{
    vcd_writer_t *writer = context;
    const setup_t *setup = &feed->plan.setup;
    FILE *out = writer->out;
    writer->setup = setup;
    machine_init(&writer->machine, setup);
    writer->tick = setup->cycle >= MICROSECOND ? 10 * NANOSECOND : NANOSECOND;
    writer->levels = pins_idle_levels(setup->bus) | PIN_CS;
    writer->written_at = LONG_AGO;
    writer->now = writer->lag = 10 * MICROSECOND; /* so that the first edge has a level before it */
    choose_phases(writer, setup->cycle);
    fprintf(out, "$comment oledsim's waveform, with all channels at %s $end\n$comment oledsim: module ",
            rate_text(writer->tick).s);
    print_plain(out, feed->plan.module_reference);
    fprintf(out, " $end\n$comment oledsim: supply %s $end\n$comment oledsim: start %s $end\n",
            supply_ids[setup->supply], setup->warm ? "warm" : "cold");
    fprintf(out, "$timescale %s $end\n$scope module oled $end\n", time_text(writer->tick).s);
    for (unsigned pin = 0; pin < PIN_COUNT; pin++) {
        const char *name = connector_name(setup, 1U << pin);
        if (name) {
            fprintf(out, "$var wire 1 %c %s $end\n", FIRST_ID + pin, name);
            writer->wires |= 1U << pin;
        }
    }
    fputs("$upscope $end\n$enddefinitions $end\n", out);
    return true;
}

sink_t vcd_writer_sink(vcd_writer_t *writer, FILE *out)
{
    writer->out = out;
    return (sink_t){begin, take_event, writer};
}

void vcd_writer_finish(vcd_writer_t *writer)
{
    start(writer, false);
    write_changes(writer, writer->now + writer->tick, 0, 0);
}
