/* One run of a paste: what its parts share.
 *
 *   statements.c, loops.c -> declarations.c, expressions.c -> calls.c
 *   calls.c -> functions.c, for code that the paste has
 *   calls.c -> sdk.c, writers.c, silent.c, registers.c -> sending.c, for code that it lacks
 *
 * The page has no compiler, so this runs a small part of C straight from the tokens. It is kept from guessing
 * by two rules. A value that it cannot work out is unknown (values.h). And wherever an unknown value or a
 * missing function could change what is sent, it records a `gap`, for which the paste is refused. */
#ifndef SIM_INPUT_PASTE_RUN_H
#define SIM_INPUT_PASTE_RUN_H

#include "sim/input/paste/traffic.h"
#include "sim/input/source/c_names.h"

enum {
    VARIABLES_MAX = 4096,
    CELLS_MAX = 1 << 16,
    JOURNAL_MAX = 1 << 17,
    FUNCTIONS_MAX = 1024,
    ARGUMENTS_MAX = 16,
    GAPS_MAX = 48,
    NAMES_MAX = 16,
    NESTING_MAX = 200,
    WORK_MAX = 30000000,
};

typedef struct {
    const token_t *name;
    type_t type;
    uint32_t serial;
    uint32_t first, count; /* its cells; it has none if its values are not followed */
    bool is_array, is_type;
    bool has_size; /* the length of the array is known */
    bool is_lost;  /* its address has gone where it cannot be followed, so it may change at any time */
} variable_t;

typedef struct {
    const token_t *first, *name, *body, *end;
    bool is_method, has_run;
    bool only_waits;          /* it is named as a delay, and has been seen to do nothing else */
    bool only_sends;          /* it is known by its name, and its body set no global and no D/C */
    const token_t *prototype; /* the name in one that gives default arguments; or NULL */
} function_t;

typedef struct {
    const token_t *place;
    size_t step;      /* how much traffic came before it */
    bool comes_first; /* no byte was sent before it */
    bool is_call;
    bool is_writer;  /* that call is named as one, but its arguments are not understood */
    bool may_set_up; /* by its name or its arguments, that call may set the display up */
    char text[128];
} gap_t;

typedef struct {
    span_t list[NAMES_MAX];
    size_t count;
    bool has_more;
} names_t;

typedef enum { FLOW_ON, FLOW_BREAK, FLOW_CONTINUE, FLOW_JUMP, FLOW_RETURN, FLOW_HALT } flow_t;

/* The large parts, which the test of an #if does without. */
typedef struct {
    variable_t variables[VARIABLES_MAX];
    value_t cells[CELLS_MAX];
    struct {
        uint32_t cell;
        value_t before;
    } journal[JOURNAL_MAX];
    function_t functions[FUNCTIONS_MAX];
    const token_t *statics[VARIABLES_MAX]; /* that have been declared once */
    gap_t gaps[GAPS_MAX];
} store_t;

typedef struct {
    const token_t *tokens, *at;
    store_t *store;
    traffic_t traffic;
    size_t variable_count, cell_count, journal_count, function_count, static_count, gap_count;
    size_t gaps_met; /* counting those that repeat an earlier one */
    uint32_t serials;
    size_t globals, frame; /* where the global variables end, and where the function's own begin */
    const function_t *entry;
    const function_t *function; /* NULL outside any */
    flow_t flow;
    value_t returned;
    const token_t *main_loop; /* at which the run has ended; or NULL */
    const token_t *label;     /* that a goto has named */

    unsigned nesting;
    unsigned trials;        /* above 0 while what is done will be taken back */
    unsigned keeps_journal; /* above 0 while a trial that has ended may still be forgotten */
    unsigned skipping;      /* above 0 in an operand that C does not evaluate */
    unsigned drawing;       /* above 0 in a function that is named as one that draws */
    bool is_lost;           /* the rest of this statement cannot be read */
    size_t work;
    const char *limit; /* that has ended the run, at `limit_place` */
    const token_t *limit_place;

    size_t departures; /* uses of pins, registers and functions that the paste lacks */
    size_t global_stores;
    uint32_t lowest_store; /* the first cell that the present turn of a loop has stored to */
    size_t assumptions;
    bool is_plain;           /* nothing but constants, and calls of writers and delays that have no body */
    bool lists_globals;      /* an array outside functions that nothing names counts as sent */
    bool lists_locals;       /* and so does one in the entry */
    bool has_parameters;     /* the entry has, and they are unknown */
    bool takes_defaults;     /* the entry is run with default arguments */
    bool wants_defines;      /* a gap is for an unknown name */
    bool numbers_commands_1; /* OLED_CMD is defined as 1 */
    names_t by_name, passed_over, assumed;
    names_t undefined;   /* defining one would change a command */
    names_t other_sizes; /* as the preprocessor has them */
} run_t;

/* ---- run.c ---- */

void run_add_gap(run_t *run, gap_t gap);
void run_gap(run_t *run, const token_t *place, const char *format, ...) PRINTF_LIKE(3, 4);
void run_blame(run_t *run, value_t value); /* a gap, for an unknown value that matters */
void run_lose(run_t *run, const char *wanted);
void run_stop(run_t *run, const char *limit);
bool run_spend(run_t *run, size_t work); /* false once the run has been stopped */
void names_add(names_t *names, span_t name);

static inline bool run_goes_on(const run_t *run)
{
    return !run->is_lost && !run->limit;
}

bool run_takes(run_t *run, const char *text); /* moves past that token, if it is next */
void run_wants(run_t *run, const char *text);

/* What is done between these two is taken back. `sent` then says how many bytes it would have sent. */
typedef struct {
    size_t journal_count, gap_count, gaps_met;
    traffic_mark_t traffic;
    size_t sent;
    uint64_t digest;
    bool has_gaps, has_waited, has_moved_res, has_moved_dc;
    flow_t flow;
} trial_t;

trial_t trial_begin(run_t *run);
void trial_end(run_t *run, trial_t *trial);

/* Makes unknown whatever has been stored since that trial began. False if all of it was unknown already. */
bool trial_forget(run_t *run, const trial_t *trial, value_t cause);

/* ---- memory.c ---- */

variable_t *memory_find(const run_t *run, span_t name);
variable_t *memory_declare(run_t *run, const token_t *name, type_t type, size_t count); /* NULL at a limit */
/* As malloc() and `new` do. The array lasts only as long as the block that asks for it. It has no name, so
 * the `bracket` before its size stands for one, and it is cited by the word before that. */
value_t memory_allocate(run_t *run, const token_t *bracket, type_t type, value_t count);
void memory_leave(run_t *run, size_t variable_count);
value_t memory_address(const run_t *run, const variable_t *variable, const token_t *origin);
variable_t *memory_target(const run_t *run, value_t pointer); /* NULL if it is no pointer to a live one */
value_t memory_load(run_t *run, value_t pointer);
value_t memory_store(run_t *run, value_t pointer, value_t value);
value_t memory_convert(run_t *run, value_t value, type_t type);
void memory_wipe(run_t *run, value_t pointer, const token_t *cause);
void memory_lose(run_t *run, value_t pointer);

/* ---- declarations.c ---- */

bool begins_type(run_t *run, const token_t *token);
bool begins_declaration(run_t *run);
type_t take_type(run_t *run); /* with its stars */
size_t size_of_type(type_t type);
void run_declaration(run_t *run);
/* Whatever is named in values that are not followed may be changed through them. */
void pass_over_values(run_t *run, const token_t *end);
value_t take_compound_literal(run_t *run, type_t type, const token_t *name);

/* ---- expressions.c ---- */

value_t take_expression(run_t *run);
value_t take_assignment(run_t *run); /* as far as a comma */
value_t constant_value(const token_t *tokens);

/* ---- statements.c ---- */

void run_statement(run_t *run);
void run_at(run_t *run, const token_t *statement); /* which may be NULL */
void run_outside_functions(run_t *run);
const token_t *skip_statement(run_t *run, const token_t *first); /* gives the token after it */
const token_t *after_brackets(const token_t *opening);

/* ---- loops.c. Each begins after its keyword. ---- */

void run_while(run_t *run);
void run_do(run_t *run);
void run_for(run_t *run);

/* ---- lists.c ---- */

bool take_bare_list(run_t *run); /* false if none is next */
void note_declared(run_t *run, const token_t *first);

/* ---- calls.c ---- */

typedef struct {
    value_t value;
    span_t text; /* the name of the constant that it is, or else as it is written */
} argument_t;

typedef struct {
    const token_t *first, *name; /* `first` is of the object or class before the name, if there is one */
    span_t whole_name;
    span_t written;
    argument_t arguments[ARGUMENTS_MAX];
    size_t count;
} pasted_call_t;

value_t take_call(run_t *run, const token_t *first, const token_t *name);
void run_entry(run_t *run, function_t *function);

/* ---- functions.c ---- */

void find_functions(run_t *run);

/* NULL unless exactly one fits. In a method, a call on another object is taken for one of another class. */
function_t *function_called(run_t *run, const pasted_call_t *call);

bool function_is_constructor(const function_t *function);

/* It goes by the name alone, so a constructor always seems to be called. */
bool function_is_called(const run_t *run, const function_t *function);

/* The paste defines a function of that name, and yet it could not be run for this call. */
bool function_is_misfit(const run_t *run, const pasted_call_t *call);

/* The first token of that parameter's default value in the prototype; or NULL. */
const token_t *function_default(const function_t *function, size_t index);

/* ---- sdk.c, writers.c and silent.c: functions with no body. Each is false if it does not know this one.
 * ---- */

bool call_sdk(run_t *run, const pasted_call_t *call, value_t *result);
bool call_has_bytes(const run_t *run, const pasted_call_t *call, size_t at_least); /* by its name */
void call_by_name(run_t *run, const pasted_call_t *call);                          /* if it has */
bool call_delay(run_t *run, const pasted_call_t *call);
bool call_pin(run_t *run, const pasted_call_t *call);
void assign_to_absent(run_t *run, const token_t *first, const token_t *sign, value_t value);

void run_gap_for_call(run_t *run, const pasted_call_t *call);
bool name_only_draws(span_t name);
bool call_cannot_send(const pasted_call_t *call, bool *has_outcome);

/* ---- registers.c ---- */

/* False if the statement sets no register of a bus. */
bool assign_to_bus(run_t *run, const token_t *first, const token_t *sign, value_t value);

/* ---- sending.c ---- */

void send_byte(run_t *run, value_t byte, byte_side_t side, bool begins);
void send_on_bus(run_t *run, value_t byte,
                 const token_t *call); /* in the open transfer, or else as D/C stands */
void send_start(run_t *run, bool is_exact);
void send_address(run_t *run, value_t address, const token_t *call); /* of 7 bits */
void send_preset_address(run_t *run, const token_t *call);
void preset_address(run_t *run, value_t address); /* as Linux's I2C_SLAVE does, for later transfers */
void send_stop(run_t *run);
void send_wait(run_t *run, ps_t time, const token_t *place); /* NEVER if it is not known */
void send_step(run_t *run, sent_t step);
value_t buffer_byte(run_t *run, value_t buffer, int64_t index);

#endif
