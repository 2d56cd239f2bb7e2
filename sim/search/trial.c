#include "sim/search/trial.h"

#include "core/bus/i2c_port.h"
#include "core/controller/colour.h"
#include "core/controller/opening.h"

enum {
    OPENING = 8,           /* the first few bytes */
    START_UP = 24,         /* about as many bytes as an initialisation has */
    SHORTEST_START_UP = 3, /* in command bytes */
    THEIR_ARGUMENTS = 4,   /* the bytes of data that so few commands could have as arguments */
    CHUNK = 512,           /* samples that are decoded at a time */
};

#define FNV_PRIME UINT64_C(0x100000001B3)

typedef struct {
    trial_t trial;
    bus_t bus;
    i2c_port_t port;
    bool in_reset;
    unsigned commands_since_reset, data_since_reset; /* in bytes */
    uint8_t data[START_UP];                          /* the first bytes of data */
    size_t data_count;
    colour_watch_t colour;
    opening_t opening;
} listener_t;

/* ---- Reading ---- */

typedef struct {
    int32_t sense;   /* the sum over all the commands */
    int32_t against; /* what the odd ones took from it */
    unsigned commands, odd;
} sense_t;

/* The sense of one command, where that is less than a setting's. */
enum { UNKNOWN = -30, FLAWED = -20, REPEATED = -5, POSITION = 2 };

enum { FIRST_HIGH_OPCODE = 0x80 };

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
    if (it->length > 1) {
        return SENSE_OF_SETTING;
    }
    return it->bytes[0] >= FIRST_HIGH_OPCODE ? SENSE_OF_SETTING / 2 : POSITION;
}

static void add_sense(sense_t *reading, int32_t sense)
{
    reading->commands++;
    reading->sense += sense;
    if (sense < 0) {
        reading->against -= sense;
        reading->odd++;
    }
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
        if (controllers[i]->arguments_as_data) {
            continue;
        }
        const sense_t reading = read_as(controllers[i], bytes, count);
        if (reading.sense > best.sense) {
            best = reading;
        }
    }
    return best;
}

/* For a chip whose arguments go as data: the sense of the opcode at `at`, with the data that followed it. */
static int32_t sense_with_data(const controller_t *controller, const opening_t *opening, size_t at)
{
    const command_t *command = controller_command(controller, opening->bytes[at]);
    if (!command) {
        return UNKNOWN;
    }
    if (!opening_suits(opening, at, command)) {
        const bool cut_off = at + 1 == opening->count && !opening->full;
        return cut_off ? 0 : FLAWED;
    }
    return opening->followers[at] ? SENSE_OF_SETTING : 0;
}

/* The best reading of the first commands. Unlike read_as_any(), it also tries chips whose arguments go as
 * data. */
static sense_t read_opening(const opening_t *opening, size_t most)
{
    const size_t count = MIN(opening->count, most);
    sense_t best = read_as_any(opening->bytes, count);
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        if (!controllers[i]->arguments_as_data) {
            continue;
        }
        sense_t reading = {0};
        for (size_t at = 0; at < count; at++) {
            add_sense(&reading, sense_with_data(controllers[i], opening, at));
        }
        if (reading.commands && reading.sense > best.sense) {
            best = reading;
        }
    }
    return best;
}

static bool convinces(sense_t reading)
{
    return reading.sense >= CONVINCING_SENSE && reading.sense > reading.against;
}

static sense_t halved(sense_t reading)
{
    reading.sense /= 2;
    return reading;
}

/* Firmware that sends the lowest bit first, or has D/C inverted, is still driving a display. Those readings
 * count for half, so that a wiring which needs no such excuse wins. */
static sense_t read_heard(const listener_t *listener)
{
    if (colour_is_sure(&listener->colour)) {
        return (sense_t){SENSE_OF_SETTING * (int32_t)listener->colour.matches};
    }
    const sense_t as_sent = read_opening(&listener->opening, OPENING_MAX);
    if (convinces(as_sent)) {
        return as_sent;
    }
    uint8_t reversed[START_UP];
    const size_t count = MIN(listener->opening.count, START_UP);
    for (size_t i = 0; i < count; i++) {
        reversed[i] = bits_reversed(listener->opening.bytes[i]);
    }
    const sense_t lowest_bit_first = halved(read_as_any(reversed, count));
    if (convinces(lowest_bit_first)) {
        return lowest_bit_first;
    }
    const sense_t dc_inverted = halved(read_as_any(listener->data, count ? listener->data_count : 0));
    return convinces(dc_inverted) ? dc_inverted : as_sent;
}

/* ---- Listening ---- */

/* Returns whether to go on listening. */
static bool hear(listener_t *listener, ps_t at, uint8_t byte, bool data)
{
    trial_t *trial = &listener->trial;
    if (trial->bytes == 0) {
        trial->first_at = at;
    }
    const uint64_t word = (uint64_t)data << 8 | byte;
    trial->all = (trial->all ^ word) * FNV_PRIME + 1;
    if (trial->bytes < OPENING) {
        trial->opening = trial->all;
    }
    trial->bytes++;
    if (data) {
        trial->data_bytes++;
        listener->data_since_reset++;
    } else {
        listener->commands_since_reset++;
    }
    if (listener->in_reset) {
        trial->in_reset++;
    }
    trial->uninitialised |=
        listener->commands_since_reset < SHORTEST_START_UP && listener->data_since_reset > THEIR_ARGUMENTS;
    colour_hear(&listener->colour, data, byte, 1);
    if (data && listener->data_count < START_UP) {
        listener->data[listener->data_count++] = byte;
    }
    const bool was_full = listener->opening.full;
    opening_hear(&listener->opening, data, byte, 1);
    if (listener->opening.full && !was_full) {
        /* If all the opening commands make no sense, the rest of the block is not worth decoding. */
        return read_heard(listener).sense > 0;
    }
    return true;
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
    switch (event->kind) {
    case EVENT_WRITE: return hear_bytes(listener, event);
    case EVENT_FAULT: listener->trial.faults++; break;
    case EVENT_RES:
        listener->in_reset = !event->value;
        listener->commands_since_reset = listener->data_since_reset = 0;
        break;
    case EVENT_BEGIN:
        listener->trial.transfers++;
        if (is_display_address(event->value)) {
            listener->port.address = (uint8_t)event->value;
        }
        i2c_port_start(&listener->port, event->value);
        break;
    default: break;
    }
    return true;
}

static bool opens_well(const listener_t *listener)
{
    const sense_t first_few = read_opening(&listener->opening, OPENING - 1);
    if (first_few.sense >= 2 * SENSE_OF_SETTING && first_few.odd <= 1) {
        return true;
    }
    return bus_is_parallel(listener->bus) && convinces(read_opening(&listener->opening, START_UP));
}

trial_t trial_run(const probe_t *probe, block_t block)
{
    const setup_t setup = {.bus = probe->bus, .cycle = probe->cycle};
    listener_t listener = {
        .bus = probe->bus,
        .port.address = I2C_ADDRESS_SA0_LOW,
        .commands_since_reset = SHORTEST_START_UP, /* the block may begin after the start-up */
    };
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
    trial->opens_well = trial->convincing || opens_well(&listener);
    return *trial;
}
