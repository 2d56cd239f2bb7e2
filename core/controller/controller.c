#include "core/controller/controller.h"

#include <string.h>

const controller_t *const controllers[CONTROLLER_COUNT] = {&ssd1306, &ssd1315, &ssd1309, &sh1106,
                                                           &ssd1327, &sh1107,  &ssd1305, &ssd1322};

/* Rows are numbered from 1, with TABLE_ROWS numbers for each table. */
enum { TABLE_ROWS = 64, NO_COMMAND = UINT8_MAX };

enum { FIRST_SETTING = 0x80 }; /* an opcode below this could as well be an argument */

uint8_t controller_row(const controller_t *controller, uint8_t opcode)
{
    for (size_t i = 0; i < CONTROLLER_TABLES; i++) {
        for (size_t row = 0; controller->tables[i] && controller->tables[i][row].pattern; row++) {
            if (command_matches(&controller->tables[i][row], opcode)) {
                return (uint8_t)(1 + i * TABLE_ROWS + row);
            }
        }
    }
    return NO_COMMAND;
}

const command_t *controller_command_at(const controller_t *controller, uint8_t row)
{
    if (row == NO_COMMAND) {
        return NULL;
    }
    const int index = row - 1;
    return &controller->tables[index / TABLE_ROWS][index % TABLE_ROWS];
}

const command_t *controller_command(const controller_t *controller, uint8_t opcode)
{
    return controller_command_at(controller, controller_row(controller, opcode));
}

const command_t *controller_setter(const controller_t *controller, reg_t reg, uint8_t value)
{
    for (size_t i = 0; i < CONTROLLER_TABLES; i++) {
        for (const command_t *command = controller->tables[i]; command && command->pattern; command++) {
            const int field = command_field(command, reg);
            if (field < 0 || command->flags & COMMAND_TRANSIENT) {
                continue;
            }
            const bool has_letter = strchr(command->pattern, 'a' + field);
            if (has_letter || command->fields[field].preset == value) {
                return command;
            }
        }
    }
    return NULL;
}

words_t controller_bytes_for(const controller_t *controller, reg_t reg, const uint8_t wanted[REG_COUNT])
{
    const command_t *command = controller_setter(controller, reg, wanted[reg]);
    if (!command) {
        return (words_t){""};
    }
    const instruction_t instruction = instruction_pack(command, wanted);
    return instruction_text(&instruction);
}

instruction_t controller_parse(const controller_t *controller, const uint8_t *bytes, size_t count)
{
    instruction_t it = {controller_command(controller, bytes[0])};
    it.length = it.command ? command_length(it.command) : 1;
    it.count = (uint8_t)MIN(it.length, count);
    memcpy(it.bytes, bytes, it.count);
    if (it.command && !instruction_pending(&it)) {
        instruction_unpack(&it);
    }
    return it;
}

reading_t controller_read(const controller_t *controller, const uint8_t *bytes, size_t count)
{
    reading_t reading = {0};
    const command_t *previous = NULL;
    for (size_t at = 0; at < count;) {
        const instruction_t it = controller_parse(controller, bytes + at, count - at);
        const bool bad_argument =
            it.out_of_range && !controller_tolerates(controller, it.bytes[0], 1, it.bytes[1]);
        reading.commands++;
        if (!it.command || it.command == previous || bad_argument) {
            reading.odd++;
        } else if (bytes[at] >= FIRST_SETTING) {
            reading.settings++;
        }
        previous = it.command;
        at += it.length;
    }
    return reading;
}

bool controller_tolerates(const controller_t *controller, uint8_t opcode, unsigned position, uint8_t value)
{
    for (const quirk_t *quirk = controller->quirks; quirk && quirk->opcode; quirk++) {
        if (quirk->opcode == opcode && quirk->position == position && quirk->value == value) {
            return true;
        }
    }
    return false;
}

const grade_t *controller_grade(const controller_t *controller, int32_t logic_mv)
{
    return logic_mv < controller->low_voltage_below_mv ? &controller->low_voltage_grade : &controller->grade;
}
