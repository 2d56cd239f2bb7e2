/* How the user says that the module is connected: its id, bus, rate, address and supply, and which channel
 * is which pin.
 *
 * The command line gives one of these, and an input's header another. The feed prefers the first. */
#ifndef SIM_PIPELINE_WIRING_H
#define SIM_PIPELINE_WIRING_H

#include "core/module/module.h"
#include "core/rules/catalogue.h"
#include "sim/base/problem.h"
#include "sim/base/text.h"

/* What a capture's channel can be. */
typedef enum {
    ROLE_D0,
    ROLE_D7 = 7,
    ROLE_SCL,
    ROLE_SDA,
    ROLE_SCLK,
    ROLE_MOSI,
    ROLE_CS,
    ROLE_DC,
    ROLE_RES,
    ROLE_WR,
    ROLE_RD,
    ROLE_E,
    ROLE_RW,
    ROLE_VDD,
    ROLE_VBAT,
    ROLE_VCC,
    ROLE_DATA, /* all of D0 to D7 */
    ROLE_COUNT
} role_t;

typedef enum {
    SETTING_BUS,
    SETTING_RATE,
    SETTING_ADDRESS,
    SETTING_SUPPLY,
    SETTING_START,
    SETTING_COUNT
} setting_t;

/* All zeros says nothing. */
typedef struct {
    const char *module;
    bool module_yields; /* if `module` is `auto`, a module that the input names is used instead */
    bool has[SETTING_COUNT];
    int64_t value[SETTING_COUNT];
    const char *pins[ROLE_COUNT];
} wiring_t;

extern const char *const role_ids[ROLE_COUNT];

void wiring_put(wiring_t *wiring, setting_t setting, int64_t value);
bool wiring_parse(wiring_t *wiring, setting_t setting, span_t text, problem_t *problem);

/* ROLE=CHANNEL; keeps a pointer into `text`. */
bool wiring_parse_pin(wiring_t *wiring, const char *text, problem_t *problem);

/* What the user has named for a role, or NULL. A data line may come from `data`, as NAME[3] if `indexed` and
 * else as NAME3, and is then written in `room`. */
const char *wiring_pin(const wiring_t *wiring, role_t role, bool indexed, words_t *room);

/* Finds `text` in `list`. If it is not there, the problem names `what`, the choices and the nearest one. */
bool parse_choice(span_t text, const char *what, const char *const *list, size_t count, int *index,
                  problem_t *problem);
bool parse_rule(span_t text, rule_t *rule, problem_t *problem);

#endif
