/* The interpreter. One run goes through a function from start to end, and lists what it puts on the bus.
 * Nothing of the user's is ever compiled or run natively, and a run is bounded in steps, depth and memory.
 *
 * At a branch on something unknown, a run takes the way that its `choices` give. explore.h tries
 * the others. */
#ifndef FRONTENDS_SOURCE_RUN_RUN_H
#define FRONTENDS_SOURCE_RUN_RUN_H

#include "frontends/source/parse/program.h"
#include "frontends/source/run/traffic.h"

enum { ARGUMENTS_MAX = 32, CHOICES_MAX = 256, LISTED_MAX = 64 };

/* A branch on something unknown. Tests of whether one value equals one constant are the same branch wherever
 * they stand, so that an error which a function returns is still an error in its caller. */
typedef struct {
    const node_t *node;
    uint16_t origin;
    unsigned ways;
    bool is_shared, equal_first;
    uint64_t constant;
} branch_t;

typedef struct outside outside_t;

/* What stays the same from one run to the next. */
typedef struct {
    program_t *program;
    origins_t origins;
    branch_t branches[CHOICES_MAX];
    size_t branch_count;
    function_t *entry;
    node_t *caller; /* whose arguments the entry takes, or NULL */
    function_t *caller_holder;
    bool globals_unknown; /* else they are as the program starts */
    bool any_address;     /* nothing went to 3C or 3D, so the address may be the mistake */
    uint64_t steps;       /* of all runs */
} run_plan_t;

typedef enum { FLOW_ON, FLOW_BREAK, FLOW_CONTINUE, FLOW_GOTO, FLOW_RETURN, FLOW_STOP } flow_t;

typedef struct {
    function_t *function;
    uint64_t *slots; /* the address of each local variable, or 0 */
    size_t slot_count;
    value_t self;
    uint64_t rest; /* the arguments that `...` took */
} stack_frame_t;

typedef struct {
    const char *list[LISTED_MAX];
    size_t count;
} names_t;

typedef struct {
    uint64_t stores;
    uint64_t guesses;    /* at branches */
    uint64_t idles;      /* delay loops that were cut short */
    uint64_t departures; /* calls and stores that lead out of what can be followed */
} run_counts_t;

typedef struct {
    run_plan_t *plan;
    const outside_t *outside;
    uint8_t choices[CHOICES_MAX];
    bool met[CHOICES_MAX];
    size_t branches_met;

    memory_t memory;
    uint64_t *globals;
    size_t global_room;
    stack_frame_t *frame;
    unsigned depth;
    flow_t flow;
    const char *label;
    value_t result;
    bool in_condition;   /* of a loop */
    bool constants_only; /* a caller's variables may have been changed before the call */

    traffic_t traffic;
    uint64_t steps;
    run_counts_t counts;
    names_t passed_over, writers;
    bool took_from_caller, constructed;
    const flaw_t *flawed_macro; /* an #if in the code that ran, on something that may be defined elsewhere */
    const char *stopped;        /* why it did not reach the end */
    spot_t stopped_at;
    bool endless; /* it stopped in a loop that is meant never to end */
} run_t;

/* A call, with its arguments worked out. */
typedef struct {
    node_t *node;
    const char *name;
    function_t *function; /* NULL if its body is not to be had */
    value_t self;
    size_t count;
    node_t **nodes;
    value_t values[ARGUMENTS_MAX];
} invocation_t;

/* What the code can reach outside itself: buses, pins and delays. ../bus/ provides it. */
struct outside {
    bool (*knows)(const char *name, size_t arguments);     /* so its body need not be looked for */
    value_t (*call)(run_t *run, const invocation_t *call); /* any call but to the C library */
    void (*assigned)(run_t *run, node_t *assignment, value_t value);
};

/* ---- evaluate.c ---- */

/* An array or a record gives its address. */
value_t evaluate(run_t *run, node_t *node);
value_t address_of(run_t *run, node_t *node);

/* `likelier` is the way to go first, if it is not known. */
bool is_true(run_t *run, node_t *node, bool likelier);
unsigned choose(run_t *run, node_t *node, uint16_t origin, unsigned ways);

/* ---- arithmetic.c ---- */

value_t convert(value_t value, const type_t *type);
value_t apply_unary(value_t value, enum CXUnaryOperatorKind sign);
value_t apply_binary(run_t *run, const node_t *node, enum CXBinaryOperatorKind sign, value_t left,
                     value_t right);

/* ---- variables.c ---- */

/* What --define gives that name, or else an unknown value. */
value_t unknown_value(run_t *run, uint16_t origin);
value_t load(run_t *run, value_t address, const type_t *type);
void store(run_t *run, value_t address, const type_t *type, value_t value);
void initialise(run_t *run, value_t address, const type_t *type, node_t *value);
value_t variable_address(run_t *run, variable_t *variable);
value_t field_address(run_t *run, node_t *field);
value_t temporary(run_t *run, node_t *node);
void declare(run_t *run, node_t *declaration);

/* ---- execute.c ---- */

value_t execute(run_t *run, node_t *node);
void run_stop(run_t *run, spot_t spot, const char *why);
void names_add(names_t *names, const char *name);

/* ---- calls.c ---- */

value_t call(run_t *run, node_t *node, const value_t *self);

/* Runs the body, or passes the call over if there is none. */
value_t call_enter(run_t *run, const invocation_t *call);
value_t call_result(run_t *run, const invocation_t *call);

/* ---- library.c: says whether the call was to the C library ---- */

bool library_knows(const char *name);
bool call_library(run_t *run, const invocation_t *call, value_t *result);

#endif
