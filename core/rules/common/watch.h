/* What a family of rules is, and what it may see and say.
 *
 * A family is a file pair in families/. It owns a struct of state and the words of its rules, and names a
 * function for each thing that it wants to hear of. Each is handed a watch_t: the machine after the step,
 * the event, the ledger and the family's own state. No family sees another's. */
#ifndef CORE_RULES_COMMON_WATCH_H
#define CORE_RULES_COMMON_WATCH_H

#include "core/rules/common/ledger.h"
#include "core/rules/common/timing.h"

#include <inttypes.h>

typedef enum {
    ON_START,        /* the state is all zeros */
    ON_TIME,         /* time is about to pass, and `wants_time` was set */
    ON_RAIL,         /* a supply changes */
    ON_RES,          /* RES# is driven */
    ON_RESTART,      /* a reset or a loss of power has made the chip lose its settings */
    ON_BEGIN,        /* a transfer begins, to any address */
    ON_END,          /* a transfer ends */
    ON_CONTROL,      /* an I2C control byte */
    ON_COMMAND_BYTE, /* any byte that reaches the decoder */
    ON_COMMAND,      /* the last byte of a command */
    ON_CUT_SHORT,    /* an opcode in the place of an argument that goes as data */
    ON_UNKNOWN,      /* an opcode that the chip lacks */
    ON_DATA,         /* data begins to go into RAM, after a command or in a new transfer */
    ON_BURST,        /* the ledger has closed a burst */
    ON_READ,
    ON_LOST,        /* bytes for the module, which it could not take */
    ON_FAULT,       /* the pins or the recording are at fault */
    ON_SWITCH,      /* the display goes on or off */
    ON_GLASS_CHECK, /* the glass is to be judged: see `check` */
    ON_FINISH,
    HOOK_COUNT
} hook_t;

typedef struct watch watch_t;

typedef struct {
    const rule_info_t *rules;
    size_t rule_count;
    void (*hooks[HOOK_COUNT])(watch_t *watch);
} family_t;

/* Things that are this close together are seen as one. */
#define GLANCE (20 * MILLISECOND)

typedef enum {
    ENDING_WHOLE,
    ENDING_OPEN, /* a recording stops soon after a transfer, so the last burst or command may have gone on */
    ENDING_CUT,  /* it stops inside one, or the firmware was stopped while it was busy */
} ending_t;

typedef enum { CHECK_AFTER_TIME, CHECK_AT_SWITCH, CHECK_AT_END } check_reason_t;

/* The machine has been as it is from `from` until `until`. */
typedef struct {
    check_reason_t reason;
    ps_t from, until;
    ps_t previous, next; /* when the last check was, and when the next is due */
    bool stale;          /* a register has changed since the previous check */
} glass_check_t;

struct watch {
    /* These hold only during a call, so that the whole stays a plain value. */
    const machine_t *machine;
    const event_t *event;
    const family_t *family;
    void *state;
    findings_t *findings;
    const timing_report_t *timing; /* at the finish; NULL for byte-level input */
    ending_t ending;               /* at the finish */

    ps_t now;
    bool wants_time;
    rule_set_t told; /* the rules that report_transfer() has raised in this transfer */
    glass_check_t check;
    uint64_t scans; /* how often the rules have gone over the whole glass, which is their main cost */
    ledger_t ledger;
};

/* A time, and how many waits of unknown length came before it. */
typedef struct {
    ps_t at;
    uint64_t unknown_waits;
} moment_t;

severity_t usual_severity(const watch_t *watch, rule_t rule);

/* Each returns a finding to be put into words, or NULL if it folded into an earlier one. A `place` of NULL
 * means the present event. `key`, `worst` and `amount` are as in finding_t. */
finding_t *report(watch_t *watch, rule_t rule);
finding_t *report_transfer(watch_t *watch, rule_t rule, uint64_t key); /* counts transfers, not bytes */
finding_t *report_at(watch_t *watch, rule_t rule, const place_t *place);
finding_t *report_as(watch_t *watch, rule_t rule, severity_t severity, uint64_t key, int64_t worst,
                     const place_t *place);
finding_t *report_loss(watch_t *watch, rule_t rule, severity_t severity, uint64_t key, uint64_t amount,
                       const place_t *place);
void report_draft(watch_t *watch, const finding_t *draft, severity_t severity);

/* Whether the input was cut off before its start-up can have ended. If so, lists `rule` as unchecked. */
bool is_still_starting(watch_t *watch, rule_t rule);

moment_t moment_now(const watch_t *watch);

/* Whether less than `needed` has surely passed. If the input cannot tell, lists `rule` as unchecked. */
bool too_soon(watch_t *watch, rule_t rule, moment_t since, ps_t needed);

/* The bytes that would give one register another value, such as "8D 14". */
words_t bytes_to_set(const watch_t *watch, reg_t reg, uint8_t value);

static inline const setup_t *setup_of(const watch_t *watch)
{
    return watch->machine->setup;
}

static inline const module_t *module_of(const watch_t *watch)
{
    return &watch->machine->setup->module;
}

static inline const controller_t *controller_of(const watch_t *watch)
{
    return watch->machine->chip.controller;
}

static inline const uint8_t *registers_of(const watch_t *watch)
{
    return watch->machine->chip.reg;
}

/* Whether the last command, reset or change of rail turned a register on, or off. */
static inline bool turned_on(const watch_t *watch, reg_t reg)
{
    return registers_of(watch)[reg] && !watch->machine->step.before[reg];
}

static inline bool turned_off(const watch_t *watch, reg_t reg)
{
    return !registers_of(watch)[reg] && watch->machine->step.before[reg];
}

/* Whether the present transfer is for the module. */
static inline bool is_addressed(const watch_t *watch)
{
    return setup_of(watch)->bus != BUS_I2C || watch->machine->port.addressed;
}

#endif
