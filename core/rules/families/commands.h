/* The command stream: opcodes that this chip lacks, and commands that fall out of step. */
#ifndef CORE_RULES_FAMILIES_COMMANDS_H
#define CORE_RULES_FAMILIES_COMMANDS_H

#include "core/rules/common/watch.h"

typedef struct {
    uint8_t list[8];
    size_t count;
} opcodes_t;

typedef struct {
    instruction_t last; /* the last whole command, if nothing has come since */
    place_t last_place;
    bool data_reported; /* argument-as-data has been raised for the command under way */
    uint64_t spare;     /* bytes of data since the last opcode, that neither it nor RAM took */
    opcodes_t unknown, foreign;
    /* Rises with each command that no driver would send, and falls with each that one would. */
    unsigned nonsense;
    uint64_t nonsense_from; /* the count of command bytes when `nonsense` last rose from 0 */
    place_t nonsense_place;
    bool is_picture;                  /* `nonsense` has reached its limit since the last data */
    uint32_t votes[CONTROLLER_COUNT]; /* how many of the foreign opcodes each chip has */
} commands_state_t;

extern const family_t commands_family;

/* The chip whose commands these most resemble, or NULL if none was foreign. */
const controller_t *commands_meant_for(const commands_state_t *commands);

#endif
