#include "core/controller/chip.h"

#include "core/controller/motion.h"
#include "core/controller/scan.h"

#include <string.h>

void chip_init(chip_t *chip, const controller_t *controller, chip_traits_t traits)
{
    memset(chip, 0, offsetof(chip_t, gddram));
    chip->controller = controller;
    chip->traits = traits;
    ram_scramble(chip);
    chip_reset(chip);
}

void chip_reset(chip_t *chip)
{
    memcpy(chip->reg, chip->controller->reset, sizeof chip->reg);
    chip->instruction = (instruction_t){NULL};
    chip->motion = (motion_t){0};
    chip->read_latch = 0;
    chip->mid_cell = false;
    chip->scan.has_lit = false;
    scan_retime(chip);
}

static bool is_refused(const instruction_t *it)
{
    return (it->command->flags & COMMAND_KEEPS && it->out_of_range) ||
           (it->command->flags & COMMAND_EXACT && it->off_pattern);
}

/* Assumed: a command acts as its last argument arrives. */
static void execute(chip_t *chip, const instruction_t *it)
{
    const command_t *command = it->command;
    const bool was_on = chip->reg[REG_DISPLAY_ON];
    if (!(command->flags & COMMAND_TRANSIENT)) {
        for (size_t i = 0; i < COMMAND_FIELDS_MAX && command->fields[i].reg; i++) {
            chip->reg[command->fields[i].reg] = it->values[i];
        }
    }
    if (command->effect) {
        command->effect(chip, it);
    }
    scan_retime(chip);
    if (chip->reg[REG_DISPLAY_ON] && !was_on) {
        scan_start(chip);
    } else if (!chip->reg[REG_DISPLAY_ON] && was_on) {
        chip->scan.has_lit |= chip->now >= chip->scan.outputs_at;
        motion_sleep(chip);
    }
}

/* Matching patterns is slow, so it is done once for each opcode. */
static const command_t *look_up(chip_t *chip, uint8_t opcode)
{
    if (!chip->rows[opcode]) {
        chip->rows[opcode] = controller_row(chip->controller, opcode);
    }
    return controller_command_at(chip->controller, chip->rows[opcode]);
}

/* The decoder keeps its place over STOP and CS#: Adafruit and MicroPython send arguments separately.
 * Assumed: an unknown opcode takes no argument, and a locked chip drops every byte until an FD. */
decode_t chip_command(chip_t *chip, uint8_t byte)
{
    instruction_t *it = &chip->instruction;
    if (!instruction_pending(it)) {
        const command_t *command = look_up(chip, byte);
        if (chip->reg[REG_LOCK] && !(command && command_sets(command, REG_LOCK))) {
            return DECODE_LOCKED;
        }
        *it = (instruction_t){.command = command, .length = command ? command_length(command) : 1};
        chip->mid_cell = false;
    }
    it->bytes[it->count++] = byte;
    if (!it->command) {
        return DECODE_UNKNOWN;
    }
    if (instruction_pending(it)) {
        return DECODE_PENDING;
    }
    instruction_unpack(it);
    if (!is_refused(it)) {
        execute(chip, it);
    }
    return DECODE_DONE;
}

/* Assumed: the arguments that did come take effect, and the other registers keep their values. */
void chip_cut_short(chip_t *chip)
{
    instruction_t *it = &chip->instruction;
    instruction_t whole = instruction_pack(it->command, chip->reg);
    memcpy(whole.bytes, it->bytes, it->count);
    instruction_unpack(&whole);
    if (it->count > 1 && !is_refused(&whole)) {
        execute(chip, &whole);
    }
    it->length = it->count;
}

uint8_t chip_status(const chip_t *chip)
{
    const uint8_t off_bit = chip->reg[REG_DISPLAY_ON] ? 0 : chip->controller->status_off;
    return chip->controller->status_id | off_bit;
}
