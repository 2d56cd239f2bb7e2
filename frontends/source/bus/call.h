/* A call as its statement spells it, for when there is only its name to go by. */
#ifndef FRONTENDS_SOURCE_BUS_CALL_H
#define FRONTENDS_SOURCE_BUS_CALL_H

#include "frontends/source/run/run.h"

typedef struct {
    const function_t *function;
    const char *name;
    meaning_t meaning;
    const char *statement;
    const char *failure; /* the compiler's error, if its body was cut */
    bool has_this;
    bool may_be_replaced; /* it is virtual or weak, so the real one may be elsewhere */
    bool is_on_sdk_bus;
    bool only_waits; /* it is named as a delay, and nothing in it could send a byte */
    size_t count;
    span_t texts[ARGUMENTS_MAX];      /* of each argument: its first macro if it has one */
    span_t parameters[ARGUMENTS_MAX]; /* with their types; empty if there is no prototype */
    uint16_t result;                  /* the origin of what it gives, if it has no body */

    /* From pins.c. */
    bool is_gpio;
    named_pin_t pin;
    span_t pin_owner;
    named_level_t level;
    bool takes_level;
} call_site_t;

/* Each place that makes a call is read once, and the result is kept. */
call_site_t *call_site(run_t *run, const activation_t *call);

/* In pins.c. */
void call_name_pin(call_site_t *site);

#endif
