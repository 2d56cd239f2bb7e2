/* I2C addresses and control bytes. */
#ifndef CORE_RULES_FAMILIES_I2C_H
#define CORE_RULES_FAMILIES_I2C_H

#include "core/rules/common/watch.h"

typedef struct {
    uint64_t count;
    uint8_t address;
    place_t place;
} misaddressed_t;

typedef struct {
    uint8_t previous_address;
    unsigned init_opcodes; /* a bit for each opcode of an initialisation that went to another address */
    uint8_t previous_control;
    bool after_lone_control; /* the transfer before was one control byte and nothing else */
    bool suspect_control;    /* this transfer's first byte is bad, but may be a probe with nothing after it */
    uint64_t seen[2];        /* a bit for each address */
    misaddressed_t stray;    /* display traffic to another address */
    misaddressed_t other;    /* any bytes to another address */
    misaddressed_t second;   /* the other display address, unanswered */
    misaddressed_t tried;    /* a likely address that nobody acknowledged */
    unsigned repeats;        /* transfers in a row to this address */
    bool insisted;           /* `tried` was called more often in a row than a scan would */
    misaddressed_t unanswered; /* the module's own address, when it was not acknowledged */
    bool answered;             /* the module has acknowledged at least once */
    bool lost; /* it has missed a transfer that had bytes, or that came after its first answer */
    place_t place;
} i2c_state_t;

extern const family_t i2c_family;

#endif
