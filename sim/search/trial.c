#include "sim/search/trial.h"

#include "core/bus/i2c_port.h"
#include "core/controller/colour.h"
#include "core/controller/opening.h"

enum { OPENING = 8, START_UP = 24, SHORTEST_START_UP = 3, THEIR_ARGUMENTS = 4, CHUNK = 512 };

typedef struct {
    trial_t trial;
    bus_t bus;
    i2c_port_t port;
    bool in_reset;
    unsigned since_reset[2]; /* commands, and data */
    uint8_t data[START_UP];  /* the first */
    size_t data_count;
    colour_watch_t colour;
    opening_t opening;
} listener_t;

/* ---- Reading ---- */

typedef struct {
    int32_t sense; /* on balance */
    int32_t against;
    unsigned commands, odd;
} sense_t;

enum { UNKNOWN = -30, FLAWED = -20, REPEATED = -5, POSITION = 2 };

/* Half of all bytes below 80 are a column or a start line, so those prove next to nothing. */
static int32_t sense_of(const controller_t *controller, const instruction_t *it, const command_t *previous)
{
    if (!it->command) {
        return UNKNOWN;
    }
    if (instruction_pending(it)) {
        return 0;
    }
    if ((it->out_of_range || it->off_pattern) &&
        !controller_tolerates(controller, it->bytes[0], 1, it->bytes[1])) {
        return FLAWED;
    }
    if (it->command == previous) {
        return REPEATED;
    }
    return it->length > 1 ? SENSE_OF_SETTING : it->bytes[0] >= 0x80 ? SENSE_OF_SETTING / 2 : POSITION;
}

static void add_sense(sense_t *reading, int32_t sense)
{
    reading->commands++;
    reading->sense += sense;
    reading->against -= MIN(sense, 0);
    reading->odd += sense < 0;
}

static sense_t read_as(const controller_t *controller, const uint8_t *bytes, size_t count)
{
    sense_t reading = {0};
    const command_t *previous = NULL;
    for (size_t at = 0; at < count;) {
        const instruction_t it = controller_parse(controller, bytes + at, count - at);
        add_sense(&reading, sense_of(controller, &it, previous));
        previous = it.command;
        at += it.length;
    }
    return reading;
}

/* The user may not have said which chip it is, or may be wrong. */
static sense_t read_as_any(const uint8_t *bytes, size_t count)
{
    sense_t best = read_as(controllers[0], bytes, count);
    for (size_t i = 1; i < CONTROLLER_COUNT && best.odd > 0; i++) {
        const sense_t reading =
            controllers[i]->arguments_as_data ? best : read_as(controllers[i], bytes, count);
        best = reading.sense > best.sense ? reading : best;
    }
    return best;
}

/* The first commands as they were heard, for which a chip whose arguments go as data is tried too. */
static sense_t read_opening(const opening_t *opening, size_t most)
{
    const size_t count = MIN(opening->count, most);
    sense_t best = read_as_any(opening->bytes, count);
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        sense_t reading = {0};
        for (size_t at = 0; controllers[i]->arguments_as_data && at < count; at++) {
            const command_t *command = controller_command(controllers[i], opening->bytes[at]);
            const bool cut = at + 1 == opening->count && !opening->full;
            add_sense(&reading, !command                               ? UNKNOWN
                                : !opening_suits(opening, at, command) ? (cut ? 0 : FLAWED)
                                : opening->followers[at]               ? SENSE_OF_SETTING
                                                                       : 0);
        }
        best = reading.commands && reading.sense > best.sense ? reading : best;
    }
    return best;
}

static bool convinces(sense_t reading)
{
    return reading.sense >= 3 * SENSE_OF_SETTING && reading.sense > reading.against;
}

/* Firmware that sends the lowest bit first, or has D/C inverted, is still driving a display. Those readings
 * count for half, so that a wiring which needs no such excuse wins. */
static sense_t read_heard(const listener_t *listener)
{
    uint8_t reversed[START_UP];
    const size_t count = MIN(listener->opening.count, START_UP);
    sense_t best = read_opening(&listener->opening, OPENING_MAX);
    if (colour_is_sure(&listener->colour)) {
        return (sense_t){SENSE_OF_SETTING * (int32_t)listener->colour.matches};
    }
    for (size_t i = 0; i < count; i++) {
        reversed[i] = bits_reversed(listener->opening.bytes[i]);
    }
    for (unsigned inverted = 0; inverted < 2 && !convinces(best); inverted++) {
        sense_t other = inverted ? read_as_any(listener->data, count ? listener->data_count : 0)
                                 : read_as_any(reversed, count);
        other.sense /= 2;
        best = convinces(other) ? other : best;
    }
    return best;
}

/* ---- Listening ---- */

static bool hear(listener_t *listener, ps_t at, uint8_t byte, bool data)
{
    trial_t *trial = &listener->trial;
    trial->first_at = trial->bytes ? trial->first_at : at;
    trial->all = (trial->all ^ byte ^ (uint64_t)data << 8) * UINT64_C(0x100000001B3) + 1;
    trial->opening = trial->bytes++ < OPENING ? trial->all : trial->opening;
    trial->data_bytes += data;
    trial->in_reset += listener->in_reset;
    listener->since_reset[data]++;
    trial->uninitialised |=
        listener->since_reset[0] < SHORTEST_START_UP && listener->since_reset[1] > THEIR_ARGUMENTS;
    colour_hear(&listener->colour, data, byte, 1);
    if (data && listener->data_count < START_UP) {
        listener->data[listener->data_count++] = byte;
    }
    const bool was_full = listener->opening.full;
    opening_hear(&listener->opening, data, byte, 1);
    return was_full || !listener->opening.full ||
           read_heard(listener).sense > 0; /* no more nonsense is needed */
}

static bool hear_bytes(listener_t *listener, const event_t *event)
{
    i2c_port_t *port = &listener->port;
    bool more = true;
    for (size_t i = 0; more && i < event->count; i++) {
        const ps_t at = event->at + (ps_t)i * event->step;
        if (listener->bus != BUS_I2C) {
            more = hear(listener, at, event->bytes[i], event->data);
        } else if (port->addressed && port->wants_control) {
            i2c_port_control(port, event->bytes[i]);
        } else if (port->addressed) {
            i2c_port_payload(port, 1);
            more = hear(listener, at, event->bytes[i], port->data);
        }
    }
    return more;
}

static bool listen_to(void *context, const event_t *event)
{
    listener_t *listener = context;
    i2c_port_t *port = &listener->port;
    listener->trial.faults += event->kind == EVENT_FAULT;
    if (event->kind == EVENT_RES) {
        listener->in_reset = !event->value;
        listener->since_reset[0] = listener->since_reset[1] = 0;
    } else if (event->kind == EVENT_BEGIN) {
        listener->trial.transfers++;
        port->address = is_display_address(event->value) ? (uint8_t)event->value : port->address;
        i2c_port_start(port, event->value);
    }
    return event->kind != EVENT_WRITE || hear_bytes(listener, event);
}

trial_t trial_run(const probe_t *probe, block_t block)
{
    const setup_t setup = {.bus = probe->bus, .cycle = probe->cycle};
    listener_t listener = {
        .bus = probe->bus, .port.address = I2C_ADDRESS_SA0_LOW, .since_reset = {SHORTEST_START_UP}};
    trial_t *trial = &listener.trial;
    pin_map_t map;
    pins_t pins;
    sample_t samples[CHUNK];
    pin_map_init(&map, probe);
    pins_init(&pins, &setup, map.probed, listen_to, &listener);
    pins.skip_bits = probe_leftover_bits(probe, block);
    for (; trial->work < block.count && !pins.stopped; trial->work += CHUNK) {
        const block_t part = {block.samples + trial->work, MIN(CHUNK, block.count - trial->work)};
        pins_feed(&pins, samples, pin_map_apply(&map, part, samples));
    }
    pins_flush(&pins);
    const sense_t reading = read_heard(&listener);
    trial->sense = reading.sense;
    trial->commands = reading.commands;
    trial->odd = reading.odd;
    trial->convincing = convinces(reading);
    const sense_t opening = read_opening(&listener.opening, OPENING - 1);
    trial->opens_well = trial->convincing || (opening.sense >= 2 * SENSE_OF_SETTING && opening.odd <= 1) ||
                        (bus_is_parallel(probe->bus) && convinces(read_opening(&listener.opening, START_UP)));
    return *trial;
}
