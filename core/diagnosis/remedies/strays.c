/* The cure that leaves out the opcodes which this chip lacks, to see whether they do any harm. */
#include "core/diagnosis/common/search.h"

#include <string.h>

static const command_t *command_elsewhere(const controller_t *own, const controller_t *likeliest,
                                          uint8_t opcode)
{
    const command_t *command = controller_command(likeliest, opcode);
    for (size_t i = 0; !command && i < CONTROLLER_COUNT; i++) {
        command = controllers[i] == own ? NULL : controller_command(controllers[i], opcode);
    }
    return command;
}

/* Another chip's opcode brings as many arguments as it has there. */
static void mark_strays(const survey_t *survey, const cure_t *cure, uint8_t *marks, uint8_t number)
{
    const controller_t *own = survey->setup->module.controller;
    (void)number;
    for (size_t at = 0, length = 1; at < survey->count; at += length) {
        const command_byte_t *it = &survey->bytes[at];
        const bool odd = it->position == 0 && (!it->known || it->flawed);
        const command_t *foreign = odd && memchr(survey->foreign.list, it->value, survey->foreign.count)
                                       ? command_elsewhere(own, survey->meant_for, it->value)
                                       : NULL;
        const bool stray =
            cure->choice == RULE_OTHER_CONTROLLER ? foreign != NULL : odd && !it->known && !foreign;
        length = foreign && !own->arguments_as_data ? command_length(foreign) : 1;
        for (size_t i = at;
             stray && i < MIN(at + length, survey->count) && survey->bytes[i].bursts == it->bursts; i++) {
            marks[survey->bytes[i].offset] |= MARK_DROP;
        }
    }
}

const remedy_t stray_remedy = {RULE_NONE, .mark = mark_strays};
