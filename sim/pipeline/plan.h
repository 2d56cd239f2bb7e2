/* The set-up of a run: its module, bus and supply. The user's options and the input's header each have a say,
 * and plan_settle() decides. After that it stays as it is. */
#ifndef SIM_PIPELINE_PLAN_H
#define SIM_PIPELINE_PLAN_H

#include "core/rules/common/watch.h"
#include "sim/base/outfile.h"
#include "sim/pipeline/wiring.h"

typedef struct {
    wiring_t given;    /* by the user; it overrides `stated` */
    wiring_t stated;   /* by the input */
    bool names_module; /* the input names a module */
    bool started;      /* plan_settle() has succeeded */
    setup_t setup;
    char module_reference[PATH_SIZE]; /* an id or a full path, which a trace in any folder can use */
    rule_set_t allowed;
} plan_t;

/* What an input cannot show. */
enum {
    UNSEEN_EDGES = 1, /* it is a capture or a log, which may begin and end anywhere */
    UNSEEN_CLOCK = 2,
    UNSEEN_RES = 4,
    UNSEEN_LOGIC_RAIL = 8,
    UNSEEN_PANEL_RAIL = 16,
};

void plan_give(plan_t *plan, setting_t setting, int64_t value);
void plan_state(plan_t *plan, setting_t setting, int64_t value);
bool plan_state_text(plan_t *plan, setting_t setting, span_t text, problem_t *problem);
void plan_choose_module(plan_t *plan, const char *module); /* as --module does; it may be NULL */
void plan_rotate(plan_t *plan, unsigned quarter_turns);
void plan_allow(plan_t *plan, const rule_set_t *rules);
void plan_admit(plan_t *plan, unsigned unseen);
void plan_set_resolution(plan_t *plan, ps_t resolution);
void plan_set_commands_only(plan_t *plan, bool commands_only);

/* Takes over what another program has settled, except the module. */
void plan_adopt(plan_t *plan, const wiring_t *stated, const setup_t *setup);

/* Whether the user has left the module to be chosen (fit.h). Until it is, the default one stands in. */
bool plan_wants_auto(const plan_t *plan);

/* Loads the module that the input names, unless the user has named one. A profile may not be one of
 * `outputs`. */
bool plan_state_module(plan_t *plan, const char *reference, outputs_t *outputs, problem_t *problem);
bool plan_settle(plan_t *plan, outputs_t *outputs, problem_t *problem);

#endif
