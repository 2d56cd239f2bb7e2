/* Puts bytes and waits on the list of traffic, and follows the control bytes of I2C. */
#include "sim/input/paste/run.h"

#include "core/bus/bus.h"

void send_step(run_t *run, sent_t step)
{
    traffic_t *traffic = &run->traffic;
    if (traffic->count == STEPS_MAX) {
        run_stop(run, "2^19 bytes and delays sent");
        return;
    }
    step.is_drawing = run->drawing > 0;
    traffic->steps[traffic->count++] = step;
    traffic->payload += is_command(&step) || (step.kind == PASTED_BYTE && step.side != SIDE_CONTROL);
}

/* A wait within a transfer only paces its bits. */
void send_wait(run_t *run, ps_t time, const token_t *place)
{
    const traffic_t *traffic = &run->traffic;
    const sent_t last = traffic->count ? traffic->steps[traffic->count - 1] : (sent_t){PASTED_BYTE};
    const bool repeats = time == NEVER && last.kind == PASTED_WAIT && last.value == NEVER;
    if (!traffic->wires.is_open && !repeats) {
        send_step(run, (sent_t){PASTED_WAIT, .place = place, .value = time});
    }
}

static sent_t step_of(run_t *run, value_t byte, byte_side_t side)
{
    const span_t name = byte.origin->text;
    const bool names_picture = has_part(name, "buf|gram|frame|splash|logo|image|bitmap|bmp|font") &&
                               !has_part(name, "height|width|size|len|rows");
    const bool is_pixels = side == SIDE_DATA && (run->drawing > 0 || names_picture);
    if (!is_number(byte) && side != SIDE_ELSEWHERE && !is_pixels) {
        run_blame(run, byte);
    }
    return (sent_t){PASTED_BYTE, side, byte.origin, is_number(byte) ? byte.number & UINT8_MAX : UNSETTLED};
}

void send_byte(run_t *run, value_t byte, byte_side_t side, bool begins)
{
    sent_t step = step_of(run, byte, side);
    step.begins = begins;
    send_step(run, step);
}

value_t buffer_byte(run_t *run, value_t buffer, int64_t index)
{
    const variable_t *it = memory_target(run, buffer);
    if (it && it->type.bytes != 1) {
        return unknown(it->name);
    }
    buffer.number += index;
    return memory_load(run, buffer);
}

/* ---- I2C and SPI ---- */

void send_stop(run_t *run)
{
    wires_t *wires = &run->traffic.wires;
    if (wires->is_open && !wires->wants_address) {
        send_step(run, (sent_t){PASTED_STOP, .is_exact = wires->is_exact});
    }
    wires->is_open = wires->wants_address = false;
}

void send_start(run_t *run, bool is_exact)
{
    wires_t *wires = &run->traffic.wires;
    send_stop(run);
    wires->is_open = wires->wants_address = wires->uses_i2c = true;
    wires->is_exact = is_exact;
}

/* One that is not settled is taken to be the display's. It is no byte that the controller would act on. */
void send_address(run_t *run, value_t address, const token_t *call)
{
    wires_t *wires = &run->traffic.wires;
    const int64_t number = is_number(address) ? address.number & 0x7F : UNSETTLED;
    const bool is_display = number == UNSETTLED || i2c_address_is_near((unsigned)number);
    wires->wants_address = false;
    wires->port = (i2c_port_t){.addressed = is_display, .wants_control = true};
    send_step(run, (sent_t){PASTED_START, .place = call, .value = number, .is_exact = wires->is_exact});
}

void preset_address(run_t *run, value_t address)
{
    wires_t *wires = &run->traffic.wires;
    wires->uses_i2c = true;
    if (is_number(address) && is_display_address((int32_t)address.number)) {
        wires->preset_address = (uint8_t)address.number;
    } else if (is_number(address)) {
        wires->presets_another = true;
    }
}

void send_preset_address(run_t *run, const token_t *call)
{
    const wires_t *wires = &run->traffic.wires;
    if (wires->presets_another) {
        run_gap(run, call,
                "cannot tell which device this is for, since an address is set that is no display's");
    }
    send_address(run, wires->preset_address ? known(wires->preset_address, call) : unknown(call), call);
}

/* A function that is known only by its name may take the address in either form. */
static void take_address_byte(run_t *run, value_t byte, const token_t *call)
{
    const bool is_unshifted = !run->traffic.wires.is_exact && is_display_address((int32_t)byte.number);
    byte.number >>= !is_unshifted;
    send_address(run, byte, call);
}

static void send_in_transfer(run_t *run, value_t byte, const token_t *call)
{
    wires_t *wires = &run->traffic.wires;
    byte_side_t side = wires->port.data ? SIDE_DATA : SIDE_COMMAND;
    if (wires->port.wants_control) {
        side = SIDE_CONTROL;
        i2c_port_control(&wires->port, (uint8_t)byte.number);
    } else {
        i2c_port_payload(&wires->port, 1);
    }
    if (!wires->is_exact &&
        (!wires->port.addressed || (side == SIDE_CONTROL && byte.number & CONTROL_RESERVED))) {
        run_gap(run, call, "cannot tell what `%.*s` sends", SPAN(call->text));
    }
    sent_t step = step_of(run, byte, wires->port.addressed ? side : SIDE_ELSEWHERE);
    step.is_exact = wires->is_exact;
    send_step(run, step);
}

void send_on_bus(run_t *run, value_t byte, const token_t *call)
{
    wires_t *wires = &run->traffic.wires;
    if (wires->wants_address) {
        take_address_byte(run, byte, call);
    } else if (wires->is_open) {
        send_in_transfer(run, byte, call);
    } else {
        if (wires->dc == SIDE_UNSURE) {
            run_gap(run, call, "cannot tell whether %.*s() sends commands or data", SPAN(call->text));
        }
        wires->uses_spi = true;
        send_byte(run, byte, wires->dc == SIDE_DATA ? SIDE_DATA : SIDE_COMMAND, false);
    }
}
