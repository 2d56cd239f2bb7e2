/* Each byte of a run has a "shade" beside it, which says what statement chose the byte, and whether its value
 * is unknown.
 *
 * An unknown value has an "origin", which holds the name to show the user. Its bits are made up, in such a
 * way that the value can be used as a pointer. */
#ifndef FRONTENDS_SOURCE_RUN_VALUES_H
#define FRONTENDS_SOURCE_RUN_VALUES_H

#include "frontends/source/program/program.h"

typedef struct {
    spot_t spot;
    uint16_t origin; /* 0 if it is known */
} shade_t;

typedef struct {
    uint32_t bits;
    uint16_t origin;
    spot_t spot;
} value_t;

typedef enum {
    ORIGIN_INPUT,  /* an argument, a field or a name that --define can give */
    ORIGIN_RESULT, /* of an absent function */
    ORIGIN_REGISTER,
    ORIGIN_UNSET,
    ORIGIN_BEYOND, /* past the end of an array */
} origin_kind_t;

typedef struct {
    origin_kind_t kind;
    const char *name;
    type_t pointed_to;
    bool points_to_volatile;
    uint16_t parts[2]; /* if it stands for two others together */
    uint32_t given;    /* the address of its value from --define, or 0 */
} origin_t;

enum { ORIGINS_MAX = (DATA_BASE - OBJECTS_BASE) / SLOT_SIZE };

typedef struct {
    const program_t *program;
    origin_t list[ORIGINS_MAX]; /* the first is not used */
    uint16_t count;
} origins_t;

uint16_t origin_named(origins_t *origins, origin_kind_t kind, const char *name, type_t type);
uint16_t origin_of_both(origins_t *origins, uint16_t one, uint16_t other);

static inline uint16_t origin_joined(origins_t *origins, uint16_t one, uint16_t other)
{
    if (!one) {
        return other;
    }
    return !other || one == other ? one : origin_of_both(origins, one, other);
}

/* Whether --define can give a value of that kind. */
static inline bool origin_can_be_given(origin_kind_t kind)
{
    return kind == ORIGIN_INPUT || kind == ORIGIN_RESULT || kind == ORIGIN_REGISTER;
}

static inline value_t known(uint32_t bits)
{
    return (value_t){bits};
}

#endif
