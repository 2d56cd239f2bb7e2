/* A driver's own function for the bus, after its body has been run. Where that ended in registers, pins or
 * code that is absent, the function is known by its name and its arguments instead. */
#include "frontends/source/bus/arguments.h"

#include <string.h>

typedef struct {
    bus_listener_t *bus;
    traffic_t *traffic;
    const invocation_t *call;
    const call_site_t *site;
    arguments_t arguments;

    /* What its body did. */
    size_t payload; /* commands, data, and bytes that may be either */
    bool any;       /* it sent a byte or a START */
    bool exact;     /* something went through the SDK */
    bool started;   /* it began an I2C transfer */
    bool unsure;    /* a byte of a transfer may be a command or data */
    bool unread;    /* a statement could not be read */
    bool departed;  /* it may have sent something by a way that cannot be followed */
} writing_t;

static bool is_payload(const bus_step_t *step)
{
    return step->kind == SENT_BYTE && step->side != SIDE_CONTROL && step->side != SIDE_ELSEWHERE;
}

static bus_step_t *first_step(const writing_t *it)
{
    return it->traffic->steps + it->call->before.count;
}

static bus_step_t *end_of_steps(const writing_t *it)
{
    return it->traffic->steps + it->traffic->count;
}

static bool writes_bytes(name_role_t role)
{
    return role == ROLE_OF_WRITER || role == ROLE_OF_LABELLED;
}

static void survey(writing_t *it)
{
    for (const bus_step_t *step = first_step(it); step < end_of_steps(it); step++) {
        const bool is_byte = step->kind == SENT_BYTE;
        it->payload += is_payload(step);
        it->exact |= step->exact;
        it->started |= step->kind == SENT_START;
        it->unread |= step->kind == SENT_UNREAD;
        it->unsure |= is_byte && step->side == SIDE_UNSURE && step->framed;
        it->any |= is_byte || step->kind == SENT_START;
    }
    it->started |= it->traffic->state.wants_address && !it->call->before.state.wants_address;
    it->any |= it->started;
    it->exact |= it->bus->sdk_calls > it->call->sdk_calls;
    /* A few moves of known pins may be a START, but they cannot be a byte. */
    const uint64_t moves = it->bus->wires_written - it->call->wires_written;
    const uint64_t explained = writes_bytes(it->site->meaning.role) && moves < 8 ? moves : 0;
    const uint64_t departures = it->bus->departures - it->call->departures;
    it->departed = it->unread || departures > explained;
}

/* Undoes what the body sent, so that the name can decide. Any level that it gave D/C is kept. */
static void go_by_name(const writing_t *it)
{
    const lines_t now = it->traffic->state;
    traffic_undo(it->traffic, &it->call->before);
    it->traffic->state.dc = now.dc;
    it->traffic->state.dc_set = now.dc_set;
    names_add(&it->bus->writers, it->site->name);
}

/* ---- The parts of an I2C transfer ---- */

static void settle_start(const writing_t *it)
{
    const call_site_t *site = it->site;
    if (it->started) {
        it->traffic->state.implied = false;
        return;
    }
    go_by_name(it);
    if (site->meaning.role == ROLE_OF_START) {
        traffic_start(it->traffic, false);
    }
    for (size_t i = 0; i < site->count; i++) {
        const bool is_only_one = site->meaning.role == ROLE_OF_ADDRESS && site->count == 1;
        if (is_display_value(it->call->values[i]) || has_part(site->texts[i], "add|sla") || is_only_one) {
            traffic_address(it->traffic, it->call->values[i], false);
            return;
        }
    }
}

/* ---- A writer whose name does not say what its bytes are ---- */

static bool begins_transfer(const writing_t *it)
{
    const value_t first = it->arguments.bytes[0];
    const bool may_be_spi = it->site->meaning.on_spi || it->traffic->state.dc_set;
    const bool is_shifted_address = is_display_value(first) && first.bits >= I2C_ADDRESS_SA0_LOW << 1;
    return it->site->meaning.on_i2c || (is_shifted_address && !may_be_spi);
}

static void send_plainly(const writing_t *it)
{
    traffic_t *traffic = it->traffic;
    const arguments_t *arguments = &it->arguments;
    const meaning_t *meaning = &it->site->meaning;
    const size_t length = arguments_length(arguments);
    const bool goes_on = traffic->state.open && !arguments->has_address;
    const bool has_control = length > 1 && is_control_byte(arguments_byte(arguments, it->bus, 0)) &&
                             !meaning->on_spi && !traffic->state.dc_set;
    const bool is_whole =
        !goes_on && (arguments->has_address || has_control || (meaning->on_i2c && length > 1));
    /* Beside a byte for SPI or for an open transfer, any other number is that of the peripheral. */
    const bool sends_last = (goes_on || meaning->on_spi) && arguments->count > 0;
    size_t first = 0;
    if (sends_last) {
        first = arguments->has_buffer ? arguments->count : arguments->count - 1;
    }
    if (arguments->has_flag || (!is_whole && first == 0 && arguments->count > 1)) {
        const words_t why = words("cannot tell what the arguments of %.40s() are", it->site->name);
        traffic_unread(traffic, it->call->spot, keep_text(span_of(why.s)));
        return;
    }
    if (is_whole && arguments->has_address) {
        traffic_stop(traffic);
        traffic_address(traffic, arguments->address, false);
    } else if (is_whole || (!goes_on && begins_transfer(it))) {
        traffic_start(traffic, false);
        traffic->state.implied = true;
    }
    for (size_t i = first; i < length; i++) {
        traffic_byte(traffic, arguments_byte(arguments, it->bus, i), false);
    }
    if (is_whole) {
        traffic_stop(traffic);
    }
}

/* ---- A writer of commands, or of data ---- */

/* Whether the body sent exactly the bytes that the arguments give, but the names of inner functions made them
 * commands where this name says data, or the reverse. */
static bool is_contradicted(const writing_t *it, byte_side_t side)
{
    size_t index = 0;
    bool differs = false;
    if (it->payload != arguments_length(&it->arguments)) {
        return false;
    }
    for (const bus_step_t *step = first_step(it); step < end_of_steps(it); step++) {
        if (!is_payload(step)) {
            continue;
        }
        const value_t given = arguments_byte(&it->arguments, it->bus, index++);
        if (step->value.bits != (given.bits & UINT8_MAX)) {
            return false;
        }
        differs |= step->side != side;
    }
    return differs;
}

/* On SPI, the function's name decides whether its bytes are commands or data, unless D/C is better evidence.
 */
static void label_bytes(const writing_t *it, byte_side_t side)
{
    const lines_t *state = &it->traffic->state;
    const bool has_set_dc = state->dc_set > it->call->before.state.dc_set;
    const bool is_known_better =
        state->dc_is_exact || state->dc_set == 0 || (has_set_dc && (it->exact || it->payload > 1));
    for (bus_step_t *step = first_step(it); step < end_of_steps(it); step++) {
        if (is_payload(step) && !step->framed && !step->labelled) {
            const bool is_overruled = step->side == SIDE_UNSURE || !is_known_better;
            if (is_overruled && step->side != side) {
                step->side = side;
                names_add(&it->bus->writers, it->site->name);
            }
            step->labelled = true;
        }
    }
}

static void settle_labelled(const writing_t *it, byte_side_t side)
{
    const size_t length = arguments_length(&it->arguments);
    const bool body_stands = it->payload > 0 && !it->unsure && !it->unread && !is_contradicted(it, side);
    if (it->exact || length == 0 || body_stands || (!it->any && !it->departed)) {
        label_bytes(it, side);
        return;
    }
    go_by_name(it);
    for (size_t i = 0; i < length; i++) {
        traffic_labelled(it->traffic, arguments_byte(&it->arguments, it->bus, i), side, i == 0);
    }
}

/* Whether the mode is the control byte 80h, and the bytes have more of those, as in 80h, command, 80h,
 * command. */
static bool has_own_controls(const writing_t *it)
{
    const arguments_t *arguments = &it->arguments;
    return arguments->mode_value.bits == CONTROL_CO && !arguments->mode_value.origin &&
           arguments_length(arguments) > 2 && arguments_byte(arguments, it->bus, 1).bits == CONTROL_CO;
}

static void settle_writer(writing_t *it)
{
    arguments_t *arguments = &it->arguments;
    const meaning_t *meaning = &it->site->meaning;
    /* I2C_SendData() sends whatever it is given. */
    const bool on_i2c = (meaning->on_i2c || it->call->before.state.open) && !arguments->has_buffer;
    const bool is_port =
        meaning->role == ROLE_OF_WRITER || (meaning->side == SIDE_DATA && (meaning->on_spi || on_i2c));
    if (arguments->mode != SIDE_UNSURE && has_own_controls(it)) {
        memmove(arguments->bytes + 1, arguments->bytes, arguments->count * sizeof(value_t));
        arguments->bytes[0] = arguments->mode_value;
        arguments->count++;
    } else if (!is_port || arguments->mode != SIDE_UNSURE) {
        settle_labelled(it, is_port ? arguments->mode : meaning->side);
        return;
    }
    if (!it->any && it->departed && arguments_length(arguments) > 0) {
        /* If the body set D/C, that is what the flag was for. */
        if (it->traffic->state.dc_set != it->call->before.state.dc_set) {
            arguments->has_flag = false;
        }
        go_by_name(it);
        send_plainly(it);
    }
    for (bus_step_t *step = first_step(it); step < end_of_steps(it); step++) {
        step->maybe_data |= meaning->side == SIDE_DATA;
    }
}

/* ---- The rest ---- */

static void settle_delay(const writing_t *it)
{
    const ps_t unit = it->site->meaning.unit;
    const value_t count = it->site->count == 1 ? it->call->values[0] : (value_t){.origin = 1};
    const bool has_length = unit && !count.origin && count.bits < DAY / unit;
    const bool was_absent = it->site->only_waits || it->departed;
    const bool body_did_nothing =
        it->traffic->count == it->call->before.count && it->bus->microseconds == it->call->microseconds;
    if (was_absent && body_did_nothing) {
        traffic_wait(it->traffic, has_length ? count.bits * unit : NEVER, it->call->spot);
        it->bus->microseconds += has_length ? (uint64_t)(count.bits * unit / MICROSECOND) : UINT16_MAX;
    }
}

void writers_leave(bus_listener_t *bus, const invocation_t *call)
{
    writing_t it = {bus, &bus->traffic, call, call->site};
    const name_role_t role = call->site->meaning.role;
    const bool is_absent = !call->site->function || call->site->function->is_lacking;
    survey(&it);
    if (role == ROLE_OF_DELAY) {
        settle_delay(&it);
        return;
    }
    if (bus->wires.shifting == SHIFTS_I2C && bus->wires_written > call->wires_written) {
        return;
    }
    const bool is_opening = role == ROLE_OF_START || role == ROLE_OF_ADDRESS;
    if (role == ROLE_OF_STOP && it.departed && !it.traffic->state.exact) {
        traffic_stop(it.traffic);
    } else if (is_opening && it.departed && !it.exact && it.payload == 0) {
        settle_start(&it);
    } else if (writes_bytes(role) && call->site->count == ARGUMENTS_MAX && !it.any) {
        traffic_unread(it.traffic, call->spot, "this call is past the limit of 31 arguments");
    } else if (writes_bytes(role) && !(it.exact && it.traffic->state.has_display)) {
        arguments_read(&it.arguments, bus, call);
        if (!it.arguments.is_switch) {
            settle_writer(&it);
        }
        if (it.traffic->state.implied && !call->before.state.open && it.payload > 0) {
            traffic_stop(it.traffic);
        }
    }
    const bool did_nothing = it.traffic->count == call->before.count && !it.traffic->state.wants_address;
    if (is_absent && did_nothing && role != ROLE_OF_STOP &&
        !span_starts(span_of(call->site->name), "oledsim_")) {
        names_add(&bus->passed_over, call->site->name);
    }
}
