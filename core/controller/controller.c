#include "core/controller/controller.h"

#include <string.h>

const controller_t *const controllers[CONTROLLER_COUNT] = {&ssd1306, &ssd1315, &ssd1309, &sh1106, &ssd1327};

const command_t *controller_command(const controller_t *controller, uint8_t opcode)
{
    for (size_t i = 0; i < CONTROLLER_TABLES; i++) {
        for (const command_t *command = controller->tables[i]; command && command->pattern; command++) {
            if (command_matches(command, opcode)) {
                return command;
            }
        }
    }
    return NULL;
}

const command_t *controller_setter(const controller_t *controller, reg_t reg, uint8_t value)
{
    for (size_t i = 0; i < CONTROLLER_TABLES; i++) {
        for (const command_t *command = controller->tables[i]; command && command->pattern; command++) {
            const int field = command_field(command, reg);
            if (field >= 0 && !(command->flags & COMMAND_TRANSIENT) &&
                (strchr(command->pattern, 'a' + field) || command->fields[field].preset == value)) {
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
