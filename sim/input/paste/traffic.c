#include "sim/input/paste/traffic.h"

#include "core/controller/controller.h"

enum { CHARGE_PUMP = 0x8D, SH1106_DC_DC = 0xAD, DISPLAY_OFF = 0xAE, DISPLAY_ON = 0xAF, COMMAND_LOCK = 0xFD };

static uint64_t mixed(uint64_t hash, uint64_t value)
{
    return (hash ^ value) * UINT64_C(0x100000001B3) + 1;
}

/* The module is not chosen yet, so the lengths of commands are the SSD1306's. They keep a contrast of AF from
 * counting as display on. */
commands_t traffic_commands(const traffic_t *traffic, size_t from)
{
    commands_t it = {0};
    size_t arguments = 0;
    for (size_t i = from; i < traffic->count; i++) {
        const sent_t *step = &traffic->steps[i];
        const uint8_t byte = (uint8_t)step->value;
        if (!is_command(step)) {
            continue;
        }
        if (it.count == 0) {
            it.begin_afresh = byte == DISPLAY_OFF || byte == COMMAND_LOCK;
        }
        it.count++;
        it.end = i + 1;
        if (!step->is_drawing) {
            it.digest = mixed(it.digest, (uint64_t)step->value);
        }
        it.sources = mixed(mixed(it.sources, byte), (uintptr_t)step->place);
        if (arguments > 0) {
            arguments--;
        } else {
            it.set_pump |= byte == CHARGE_PUMP || byte == SH1106_DC_DC;
            it.turn_on |= byte == DISPLAY_ON;
            arguments = controller_parse(&ssd1306, &byte, 1).length - 1U;
        }
    }
    return it;
}

/* SIDE_UNSURE stands for any. */
size_t traffic_count(const traffic_t *traffic, size_t from, sent_kind_t kind, byte_side_t side)
{
    size_t count = 0;
    for (const sent_t *step = traffic->steps + from; step < traffic->steps + traffic->count; step++) {
        count += step->kind == kind && (side == SIDE_UNSURE || step->side == side);
    }
    return count;
}
