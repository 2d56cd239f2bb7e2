#include "frontends/source/entry.h"

#include "frontends/common/builder.h"

#include <string.h>

enum { FEWEST_COMMANDS = 3, TRIED_MAX = 40, CALLERS_MAX = 3 };

typedef struct {
    const function_t *list[TARGETS_MAX + 1];
    bool likely[TARGETS_MAX]; /* it turns the display on, or is named as an initialisation */
    size_t count;
} functions_t;

typedef struct {
    delegated_t *job;
    run_plan_t plan; /* for the driver alone */
} entry_search_t;

static bool is_main(const function_t *function)
{
    return span_in(span_of(function->name), "main|setup|app_main") >= 0;
}

static bool is_in_given_file(const entry_search_t *search, const function_t *function)
{
    return function->spot &&
           strcmp(statement_at(search->plan.program, function->spot)->file, search->job->feed.name) == 0;
}

/* ---- Building ---- */

static bool has_define(const options_t *options, const char *name)
{
    for (size_t i = 0; i < options->define_count; i++) {
        if (span_is(name_at(options->defines[i]), name)) {
            return true;
        }
    }
    return false;
}

static bool has_spi_module(const feed_t *feed)
{
    plan_t plan = feed->plan;
    return plan_settle(&plan, &(outputs_t){0}, &(problem_t){""}) &&
           plan.setup.module.controller->arguments_as_data;
}

/* If `called` lists any functions, the program also gets a function of the project that calls one. */
static bool build(run_plan_t *plan, delegated_t *job, const char *called)
{
    static uint64_t blocks;
    char path[PATH_SIZE];
    if (!builder_make_driver(&job->feed, &job->options, job->input, called, path)) {
        return false;
    }
    const program_t *program = program_load(path);
    if (!program || !run_prepare(program)) {
        return FAIL(&job->problem, "%s: it was built, but cannot be run", job->feed.name);
    }
    *plan = (run_plan_t){program, keep(sizeof(origins_t)), .has_spi_module = has_spi_module(&job->feed),
                         .blocks = &blocks};
    plan->origins->program = program;
    for (size_t i = WIRE_BUFFER_COUNT; i-- > 0;) {
        if (has_define(&job->options, wire_buffers[i].macro)) {
            plan->wire_buffer = wire_buffers[i].size;
        }
    }
    return true;
}

/* ---- One function ---- */

static reading_of_source_t read_plan(run_plan_t plan)
{
    reading_of_source_t reading = source_judge(explore(&plan));
    if (reading.exploration->commands == 0 && reading.exploration->best->bus.traffic.count > 0) {
        plan.any_address = true;
        reading = source_judge(explore(&plan));
    }
    return reading;
}

/* Runs the function with no caller. With `assumes`, its arguments have their default values, and the globals
 * have their first ones. */
static reading_of_source_t read_alone(const entry_search_t *search, const function_t *function, bool assumes)
{
    run_plan_t plan = search->plan;
    plan.first = plan.targets[0] = function;
    plan.takes_defaults = plan.zeroes_globals = assumes;
    /* If something else in the file calls it, that may have set the file's variables first. */
    for (const function_t *it = plan.program->functions;
         it < plan.program->functions + plan.program->function_count; it++) {
        const bool is_other = it != function && is_in_given_file(search, it) && !is_main(it);
        if (is_other && program_calls(plan.program, it, function)) {
            plan.zeroes_globals = false;
        }
    }
    return read_plan(plan);
}

static const function_t *find_function(const program_t *program, const char *name)
{
    for (const function_t *it = program->functions; it < program->functions + program->function_count; it++) {
        if (it->spot && strcmp(it->name, name) == 0) {
            return it;
        }
    }
    return NULL;
}

/* Finds the same functions in a new build. One from a header may have been compiled twice there. */
static void find_targets(run_plan_t *plan, const program_t *first, const functions_t *targets)
{
    const program_t *program = plan->program;
    size_t count = 0;
    for (const function_t *it = program->functions; it < program->functions + program->function_count; it++) {
        const statement_t *head = statement_at(program, it->spot);
        for (size_t i = 0; it->spot && i < targets->count && count < TARGETS_MAX; i++) {
            const statement_t *wanted = statement_at(first, targets->list[i]->spot);
            if (head->line == wanted->line && strcmp(it->name, targets->list[i]->name) == 0) {
                plan->targets[count++] = it;
            }
        }
    }
}

/* Starts the run at their caller, and then at that one's, until one of them is entered and all that it sends
 * is settled. */
static bool read_from_caller(reading_of_source_t *reading, const entry_search_t *search,
                             const functions_t *targets)
{
    char called[1024] = "";
    for (size_t i = 0; i < targets->count; i++) {
        append(called, sizeof called, "%s ", targets->list[i]->full_name);
    }
    for (size_t level = 0; level < CALLERS_MAX; level++) {
        run_plan_t plan;
        const bool is_built = build(&plan, search->job, called);
        search->job->problem = (problem_t){""};
        const char *name = is_built ? program_says(plan.program, "caller") : NULL;
        plan.first = name ? find_function(plan.program, name) : NULL;
        if (!plan.first) {
            return false;
        }
        find_targets(&plan, search->plan.program, targets);
        plan.zeroes_globals = is_main(plan.first);
        const reading_of_source_t found = read_plan(plan);
        if (!is_refused(&found) || (is_main(plan.first) && found.exploration->commands > 0)) {
            *reading = found;
            return true;
        }
        snprintf(called, sizeof called, "%s", plan.first->full_name);
    }
    return false;
}

/* Reads the function alone, and if that leaves gaps, from its caller. Default arguments and the first values
 * of globals are tried last, since what the project does is better evidence. */
static reading_of_source_t read_function(const entry_search_t *search, const function_t *function)
{
    const reading_of_source_t alone = read_alone(search, function, false);
    reading_of_source_t called = alone;
    if (alone.gap_count == 0 && alone.exploration->commands > 0) {
        return alone;
    }
    const bool may_help = is_refused(&alone) && !is_main(function);
    if (may_help && read_from_caller(&called, search, &(functions_t){{function}, .count = 1})) {
        return is_refused(&called) && alone.gap_count > 0 ? alone : called;
    }
    const reading_of_source_t assumed = read_alone(search, function, true);
    return assumed.exploration->commands > 0 && assumed.gap_count < alone.gap_count ? assumed : alone;
}

/* ---- By name ---- */

static void explain_absence(const entry_search_t *search, const char *name)
{
    const program_t *program = search->plan.program;
    const feed_t *feed = &search->job->feed;
    const char *colon = strrchr(name, ':');
    const char *leaf = colon ? colon + 1 : name;
    guess_t guess = {span_of(name)};
    for (spot_t spot = 1; spot < program->statements.count; spot++) {
        const statement_t *it = statement_at(program, spot);
        if (it->failure && !it->in_function && split_call(it->text, leaf, NULL, 0) != SIZE_MAX) {
            problem_set(feed->problem, "%s:%u: %s", it->file, it->line, it->failure);
            return;
        }
    }
    if (program_says(program, "hidden")) {
        problem_set(
            feed->problem,
            "%s: %.60s() is in the file, but an #if leaves it out; --define can give the macro that it needs",
            feed->name, name);
        return;
    }
    for (size_t i = 0; i < program->function_count; i++) {
        guess_offer(&guess, program->functions[i].spot ? program->functions[i].full_name : "");
    }
    problem_set(feed->problem, "%s: --entry: it defines no function `%.60s`%s", feed->name, name,
                guess_text(&guess).s);
}

/* Of two functions of one name, one in the given file is preferred, and then the one that sends more
 * commands. */
static bool is_better_overload(const entry_search_t *search, const function_t *one, const function_t *other)
{
    if (is_in_given_file(search, one) != is_in_given_file(search, other)) {
        return is_in_given_file(search, one);
    }
    const size_t commands = read_alone(search, one, true).exploration->commands;
    return commands > read_alone(search, other, true).exploration->commands;
}

static const function_t *find_named(const entry_search_t *search, const char *name)
{
    const program_t *program = search->plan.program;
    const function_t *best = NULL;
    for (const function_t *it = program->functions; it < program->functions + program->function_count; it++) {
        const bool fits =
            span_ends(span_of(it->full_name), words("::%s", name).s) || strcmp(it->full_name, name) == 0;
        if (!it->spot || !fits) {
            continue;
        }
        if (!best || is_better_overload(search, it, best)) {
            best = it;
        }
    }
    if (!best) {
        explain_absence(search, name);
    }
    return best;
}

/* ---- By what it sends ---- */

static bool is_named_init(const function_t *function)
{
    const span_t name = span_of(function->name);
    return !is_main(function) && !has_part(name, "deinit") && !span_starts(name, "_") &&
           (has_part(name, "init|begin|setup|config") || has_word(name, "start|open|boot|pasted"));
}

static bool may_start_display(const function_t *function)
{
    return !has_part(span_of(function->name),
                     "deinit|draw|show|print|scroll|clear|fill|pos|cursor|update|refresh");
}

/* A function that only turns the display on, or sets its contrast, does not start it. */
static void find_starters(functions_t *found, const entry_search_t *search,
                          bool (*may_be)(const function_t *function))
{
    const program_t *program = search->plan.program;
    size_t tried = 0;
    for (uint32_t at = CODE_BASE; in_code(program, at) && found->count < TARGETS_MAX && tried < TRIED_MAX;
         at += 2) {
        const function_t *it = function_starting_at(program, at);
        if (it && is_in_given_file(search, it) && may_be(it)) {
            const reading_of_source_t reading = read_alone(search, it, false);
            const bool is_init = has_part(span_of(it->name), "init");
            tried++;
            if (reading.exploration->commands >= FEWEST_COMMANDS || (reading.gap_count > 0 && is_init)) {
                found->likely[found->count] = reading.lit || is_init || has_part(span_of(it->name), "begin");
                found->list[found->count++] = it;
            }
        }
    }
}

/* Leaves out those that another calls, and the unlikely ones if any is likely. */
static void drop_lesser(functions_t *found, const program_t *program)
{
    const functions_t all = *found;
    found->count = 0;
    for (size_t i = 0; i < all.count; i++) {
        bool is_lesser = false;
        for (size_t j = 0; j < all.count; j++) {
            const bool is_inner = program_calls(program, all.list[j], all.list[i]) &&
                                  !program_calls(program, all.list[i], all.list[j]);
            is_lesser |= all.likely[i] != all.likely[j] ? all.likely[j] : is_inner;
        }
        if (!is_lesser) {
            found->list[found->count++] = all.list[i];
        }
    }
}

static functions_t find_entries(const entry_search_t *search)
{
    static bool (*const tests[])(const function_t *) = {is_named_init, is_main, may_start_display};
    const program_t *program = search->plan.program;
    functions_t found = {.count = 0};
    for (size_t i = 0; i < COUNT_OF(tests) && found.count == 0; i++) {
        find_starters(&found, search, tests[i]);
    }
    drop_lesser(&found, program);
    /* One that sends nothing is still run, so that the refusal can say why. */
    for (size_t i = 0; found.count == 0 && i < program->function_count; i++) {
        const function_t *it = &program->functions[i];
        if (is_in_given_file(search, it) && is_named_init(it)) {
            found.list[found.count++] = it;
        }
    }
    return found;
}

/* As when one starts the display on I2C, and another does the same on SPI. */
static bool all_send_alike(const entry_search_t *search, const functions_t *found)
{
    if (found->count <= 1) {
        return false;
    }
    const exploration_t *first = read_alone(search, found->list[0], false).exploration;
    for (size_t i = 1; i < found->count; i++) {
        if (!explorations_agree(first, read_alone(search, found->list[i], false).exploration)) {
            return false;
        }
    }
    return true;
}

static bool refuse_choice(const entry_search_t *search, const functions_t *found)
{
    const feed_t *feed = &search->job->feed;
    const char *complaint = program_says(search->plan.program, "complaint");
    char names[1024] = "";
    for (size_t i = 0; i < found->count; i++) {
        append(names, sizeof names, "%s%s", i ? ", " : "", found->list[i]->full_name);
    }
    if (found->count > 0) {
        return FAIL(feed->problem, "%s: several functions start a display; name one with --entry: %s",
                    feed->name, names);
    }
    return FAIL(feed->problem,
                "%s: no function in it sends commands to a display; --entry names one, and --define gives a "
                "macro that an #if needs. For a whole program that draws with a library, name its folder%s%s",
                feed->name, complaint ? ". " : "", complaint ? complaint : "");
}

bool entry_read(reading_of_source_t *reading, delegated_t *job)
{
    entry_search_t *search = keep(sizeof *search);
    search->job = job;
    if (!build(&search->plan, job, NULL)) {
        return false;
    }
    functions_t found = {.count = 1};
    if (job->options.entry) {
        found.list[0] = find_named(search, job->options.entry);
        if (!found.list[0]) {
            return false;
        }
    } else {
        found = find_entries(search);
    }
    if (found.count > 1 && read_from_caller(reading, search, &found)) {
        return true;
    }
    if (found.count == 1 || all_send_alike(search, &found)) {
        *reading = read_function(search, found.list[0]);
        return true;
    }
    return refuse_choice(search, &found);
}
