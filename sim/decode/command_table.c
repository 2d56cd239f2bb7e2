#include "sim/decode/command_table.h"

#include <string.h>

static void describe_fields(const controller_t *controller, const command_t *command, char *text, size_t size)
{
    snprintf(text, size, "%s", command->name);
    if (command->fields[0].reg == REG_GREY1) {
        append(text, size, ": the pulse widths of levels 1 to 15");
        return;
    }
    for (int i = 0; i < COMMAND_FIELDS_MAX && strchr(command->pattern, 'a' + i); i++) {
        const field_t *field = &command->fields[i];
        append(text, size, "%s%c %s", i == 0 ? ": " : ", ", 'a' + i,
               register_label(controller, field->reg).s);
        if (field->min) {
            append(text, size, " (from %u)", field->min);
        } else if (field->max) {
            append(text, size, " (up to %u)", field->max);
        }
    }
}

static bool is_among(const command_t *command, const command_t *const *list, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (list[i] == command) {
            return true;
        }
    }
    return false;
}

/* A command with several opcodes is listed once, under the first. */
void print_command_table(FILE *out, const controller_t *controller)
{
    const command_t *by_opcode[UINT8_MAX + 1] = {NULL};
    for (unsigned opcode = 0; opcode <= UINT8_MAX; opcode++) {
        const command_t *command = controller_command(controller, (uint8_t)opcode);
        by_opcode[opcode] = command;
        if (command && !is_among(command, by_opcode, opcode)) {
            char text[300];
            describe_fields(controller, command, text, sizeof text);
            fprintf(out, "  %02X  %-21s %s\n", opcode, command->pattern, text);
        }
    }
}
