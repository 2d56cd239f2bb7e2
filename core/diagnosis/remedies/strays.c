/* The cure that leaves out the opcodes which this chip lacks, to see whether they do any harm. */
#include "core/diagnosis/common/search.h"

#include <string.h>

/* What an opcode means on the likeliest other chip, or else on the first other chip that has it. */
static const command_t *command_elsewhere(const controller_t *own, const controller_t *likeliest,
                                          uint8_t opcode)
{
    const command_t *command = controller_command(likeliest, opcode);
    for (size_t i = 0; !command && i < CONTROLLER_COUNT; i++) {
        if (controllers[i] != own) {
            command = controller_command(controllers[i], opcode);
        }
    }
    return command;
}

/* Drops up to `length` command bytes from `at`, but none beyond the next burst. */
static void drop_command(const survey_t *survey, size_t at, size_t length, uint8_t *marks)
{
    const size_t end = MIN(at + length, survey->count);
    for (size_t i = at; i < end && survey->bytes[i].bursts == survey->bytes[at].bursts; i++) {
        marks[survey->bytes[i].offset] |= MARK_DROP;
    }
}

/* Another chip's opcode is dropped with as many arguments as it has on that chip. */
static void mark_strays(const survey_t *survey, const cure_t *cure, uint8_t *marks, uint8_t number)
{
    const controller_t *own = survey->setup->module.controller;
    (void)number;
    for (size_t at = 0, length = 1; at < survey->count; at += length) {
        const command_byte_t *it = &survey->bytes[at];
        const bool is_bad_opcode = it->position == 0 && (!it->known || it->flawed);
        const command_t *foreign = NULL;
        if (is_bad_opcode && memchr(survey->foreign.list, it->value, survey->foreign.count)) {
            foreign = command_elsewhere(own, survey->meant_for, it->value);
        }
        length = foreign && !own->arguments_as_data ? command_length(foreign) : 1;
        const bool is_unknown = is_bad_opcode && !it->known && !foreign;
        const bool is_stray = cure->choice == RULE_OTHER_CONTROLLER ? foreign != NULL : is_unknown;
        if (is_stray) {
            drop_command(survey, at, length, marks);
        }
    }
}

const remedy_t stray_remedy = {RULE_NONE, .mark = mark_strays};
