#include "frontends/source/bus/traffic.h"

void traffic_add(traffic_t *traffic, bus_step_t step)
{
    if (!traffic->steps) {
        traffic->steps = keep(STEPS_MAX * sizeof step);
    }
    traffic->full |= traffic->count == STEPS_MAX;
    if (!traffic->full) {
        traffic->steps[traffic->count++] = step;
    }
}

void traffic_undo(traffic_t *traffic, const traffic_mark_t *mark)
{
    traffic->count = mark->count;
    traffic->state = mark->state;
}

void traffic_stop(traffic_t *traffic)
{
    if (traffic->state.open) {
        traffic_add(traffic, (bus_step_t){SENT_STOP, .exact = traffic->state.exact});
    }
    traffic->state.open = traffic->state.wants_address = false;
}

void traffic_start(traffic_t *traffic, bool exact)
{
    traffic_stop(traffic);
    traffic->state.open = traffic->state.wants_address = true;
    traffic->state.implied = traffic->state.misframed = false;
    traffic->state.exact = exact;
}

/* An address that is not settled is taken to be the display's, unless the display has shown another. */
static bool is_for_display(const traffic_t *traffic, value_t address)
{
    const lines_t *state = &traffic->state;
    if (address.origin) {
        return !state->has_display || state->display.origin == address.origin;
    }
    if (is_display_address((int32_t)address.bits)) {
        return true;
    }
    return state->exact ? traffic->any_address : is_display_value(address);
}

void traffic_address(traffic_t *traffic, value_t address, bool exact)
{
    lines_t *state = &traffic->state;
    if (!state->wants_address) {
        traffic_start(traffic, exact);
    }
    state->wants_address = false;
    state->address = address;
    state->port = (i2c_port_t){.addressed = is_for_display(traffic, address), .wants_control = true};
    const byte_side_t side = state->port.addressed ? SIDE_CONTROL : SIDE_ELSEWHERE;
    traffic_add(traffic,
                (bus_step_t){SENT_START, side, .exact = state->exact, .framed = true, .value = address});
}

static byte_side_t side_in_transfer(lines_t *state, value_t byte)
{
    if (!state->port.addressed) {
        return SIDE_ELSEWHERE;
    }
    if (state->port.wants_control) {
        state->misframed |= byte.origin || (!state->exact && !is_control_byte(byte));
        i2c_port_control(&state->port, (uint8_t)byte.bits);
        return state->misframed ? SIDE_UNSURE : SIDE_CONTROL;
    }
    i2c_port_payload(&state->port, 1);
    if (state->misframed) {
        return SIDE_UNSURE;
    }
    if (!state->has_display) {
        state->has_display = true;
        state->display = state->address;
    }
    return state->port.data ? SIDE_DATA : SIDE_COMMAND;
}

void traffic_byte(traffic_t *traffic, value_t byte, bool exact)
{
    lines_t *state = &traffic->state;
    byte.bits &= UINT8_MAX;
    if (state->wants_address) {
        const bool is_address = state->exact || !is_control_byte(byte);
        if (is_address) {
            const bool is_shifted = state->exact || !is_display_address((int32_t)byte.bits);
            const value_t address = {is_shifted ? byte.bits >> 1 : byte.bits, byte.origin, byte.spot};
            traffic_address(traffic, address, state->exact);
            return;
        }
        /* A control byte has come first, so the function that is named as a START sent the address itself. */
        traffic_address(traffic, known(I2C_ADDRESS_SA0_LOW), state->exact);
    }
    if (state->open) {
        const byte_side_t side = side_in_transfer(state, byte);
        traffic_add(traffic,
                    (bus_step_t){SENT_BYTE, side, .exact = state->exact, .framed = true, .value = byte});
    } else {
        traffic_add(traffic, (bus_step_t){SENT_BYTE, state->dc, .exact = exact, .value = byte});
    }
}

void traffic_labelled(traffic_t *traffic, value_t byte, byte_side_t side, bool begins)
{
    byte.bits &= UINT8_MAX;
    traffic_add(traffic, (bus_step_t){SENT_BYTE, side, .begins = begins, .labelled = true, .value = byte});
}

/* Waits from one statement are added up. Those inside a transfer, and short ones after it, only pace its
 * bits, and are dropped. */
void traffic_wait(traffic_t *traffic, ps_t time, spot_t spot)
{
    bus_step_t *last = traffic->count ? &traffic->steps[traffic->count - 1] : NULL;
    const bool follows_wait = last && last->kind == SENT_WAIT && (last->time == NEVER) == (time == NEVER);
    const bool paces_bits =
        time < 100 * MICROSECOND && last && (last->kind == SENT_STOP || last->kind == SENT_BYTE);
    if (traffic->state.open || paces_bits || (follows_wait && time == NEVER)) {
        return;
    }
    if (follows_wait && last->value.spot == spot) {
        last->time = MIN(last->time + time, DAY);
    } else {
        traffic_add(traffic, (bus_step_t){SENT_WAIT, .value.spot = spot, .time = time});
    }
}

void traffic_unread(traffic_t *traffic, spot_t spot, const char *why)
{
    traffic_add(traffic, (bus_step_t){SENT_UNREAD, .value.spot = spot, .text = span_of(why)});
}
