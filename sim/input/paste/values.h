/* What a paste computes with: integers of up to 32 bits, arrays of them, and pointers into those.
 *
 * Everything else is unknown: structs, floats, strings, and any name that the paste does not define. So is
 * whatever is worked out from an unknown value. */
#ifndef SIM_INPUT_PASTE_VALUES_H
#define SIM_INPUT_PASTE_VALUES_H

#include "sim/input/paste/tokens.h"

typedef struct {
    int64_t number;        /* for a pointer, the index in its variable */
    const token_t *origin; /* where it is written; if it is unknown, the token that makes it so */
    uint32_t serial;       /* of the variable that it points into; 0 for a number */
    uint16_t slot;         /* of that variable */
    bool is_known, is_unsigned;
    bool is_outcome; /* it tells whether a call succeeded */
} value_t;

typedef enum {
    TYPE_FOREIGN, /* a name from some header, taken to hold 0 to 255 at least */
    TYPE_INTEGER,
    TYPE_BOOL,
    TYPE_OPAQUE,
} type_kind_t;

typedef struct {
    type_kind_t kind;
    uint8_t bytes; /* 0 if that is not known */
    uint8_t stars; /* the fields above are of what it points to */
    bool is_signed, is_const, is_static, is_reference;
} type_t;

static inline value_t known(int64_t number, const token_t *origin)
{
    return (value_t){number, origin, .is_known = true};
}

static inline value_t unknown(const token_t *origin)
{
    return (value_t){.origin = origin};
}

static inline bool is_number(value_t value)
{
    return value.is_known && !value.serial;
}

value_t value_of_literal(const token_t *token);
value_t value_of_name(const token_t *token); /* such as HIGH or HAL_OK; unknown for any other */
value_t value_as_integer(value_t value, type_t type);
value_t value_truth(value_t value); /* 0 or 1, if it is known */

/* `sign` is the operator, without the = of an assignment. The result is cited at `place`. */
value_t value_combine(value_t left, span_t sign, value_t right, const token_t *place);

#endif
