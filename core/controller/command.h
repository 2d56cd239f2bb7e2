/* A row of a datasheet's command table. The same row drives the decoder, the listing, the range
 * checks, the hints and the reference page. */
#ifndef CORE_CONTROLLER_COMMAND_H
#define CORE_CONTROLLER_COMMAND_H

#include "core/controller/registers.h"

enum { COMMAND_BYTES_MAX = 16, COMMAND_FIELDS_MAX = 15 };

typedef struct chip chip_t;
typedef struct instruction instruction_t;

typedef struct {
    uint8_t reg;      /* a reg_t; REG_NONE ends the list */
    uint8_t min, max; /* the valid values; a max of 0 allows all that fit */
    uint8_t preset;   /* the value, where the pattern has no letter for this field */
    bool inverted;    /* a single bit that the register holds the other way up */
} field_t;

typedef enum {
    COMMAND_KEEPS = 1,     /* a value out of range leaves the registers as they were */
    COMMAND_EXACT = 2,     /* a wrong fixed bit leaves the registers as they were */
    COMMAND_TRANSIENT = 4, /* the fields go to the effect alone, not to registers */
    COMMAND_LATE_DIE = 8,  /* only later dies of this chip have it */
    COMMAND_WRITES = 16,   /* data goes to RAM from here until the next opcode */
    COMMAND_READS = 32,    /* reads come from RAM from here until the next opcode */
} command_flag_t;

typedef struct {
    /* The opcode and each argument, as two hex digits or as eight bits. Among the bits, 0 and 1 are
     * fixed, a to o belong to the first to fifteenth field, x is unused, and . may be anything. */
    const char *pattern;
    const char *name;
    field_t fields[COMMAND_FIELDS_MAX];
    void (*effect)(chip_t *chip, const instruction_t *instruction); /* after the fields are stored */
    uint8_t flags;
} command_t;

/* A command as it was sent. */
struct instruction {
    const command_t *command;
    uint8_t bytes[COMMAND_BYTES_MAX];
    uint8_t count;  /* bytes so far */
    uint8_t length; /* bytes in all */
    uint8_t values[COMMAND_FIELDS_MAX];
    uint16_t off_pattern;  /* a bit for each byte with a fixed or unused bit wrong */
    uint16_t out_of_range; /* a bit for each field outside its valid values */
    uint16_t lettered;     /* a bit for each field that has a letter in the pattern, and so is sent */
};

bool command_matches(const command_t *command, uint8_t opcode);
uint8_t command_length(const command_t *command);

/* Which of a command's fields sets `reg`, or -1. */
int command_field(const command_t *command, reg_t reg);

/* Fills in the values and flaws of a whole instruction. */
void instruction_unpack(instruction_t *it);

/* The instruction that gives a command's fields the values that they have in `reg`. */
instruction_t instruction_pack(const command_t *command, const uint8_t reg[REG_COUNT]);

/* Writes "multiplex ratio: 64 rows". */
void instruction_describe(const controller_t *controller, const instruction_t *it, char *text, size_t size);

static inline bool command_sets(const command_t *command, reg_t reg)
{
    return command_field(command, reg) >= 0;
}

static inline bool instruction_pending(const instruction_t *instruction)
{
    return instruction->count < instruction->length;
}

static inline words_t instruction_text(const instruction_t *instruction)
{
    return bytes_text(instruction->bytes, instruction->count);
}

#endif
