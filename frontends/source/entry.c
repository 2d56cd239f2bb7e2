#include "frontends/source/entry.h"

#include <string.h>

enum { CANDIDATES_MAX = 16 };

typedef struct {
    function_t *list[CANDIDATES_MAX];
    bool likely[CANDIDATES_MAX]; /* it turns the display on, or is named as an initialisation */
    size_t count;
} functions_t;

static bool is_called_by(const function_t *function, const function_t *caller)
{
    return function != caller &&
           text_calls(keep_text(unit_text(caller->unit, caller->cursor)), function->name) > 0;
}

static bool is_main(const function_t *function)
{
    return span_in(span_of(function->name), "main|setup|app_main") >= 0;
}

static function_t *own_function(program_t *program, size_t index)
{
    unit_t *unit = program->units[0];
    const CXCursor it = unit->definitions[index];
    const bool own =
        is_function(it) && (unit_position(unit, clang_getCursorLocation(it)).file == unit->file ||
                            strcmp(cursor_name(it), "pasted") == 0);
    return own ? program_function(program, unit, it) : NULL;
}

/* ---- One function ---- */

/* If something else in the file calls it, that may have set the file's variables first. */
static bool is_inner(program_t *program, const function_t *function)
{
    for (size_t i = 0; i < program->units[0]->definition_count; i++) {
        const function_t *other = own_function(program, i);
        if (other && !is_main(other) && is_called_by(function, other)) {
            return true;
        }
    }
    return false;
}

static void read_function(reading_of_source_t *reading, run_plan_t *plan, function_t *function)
{
    reading_of_source_t other;
    plan->entry = function;
    plan->caller = NULL;
    plan->globals_unknown = is_inner(plan->program, function);
    plan->any_address = false;
    source_judge(reading, explore(plan));
    if (reading->exploration->commands == 0 && reading->exploration->run.traffic.count > 0) {
        plan->any_address = true;
        source_judge(reading, explore(plan));
    }
    if (reading->exploration->commands == 0 && !plan->globals_unknown) {
        plan->globals_unknown = true;
        source_judge(reading, explore(plan));
    }
    if (reading->gap_count > 0 && function->parameter_count > 0 &&
        (plan->caller = program_only_call(plan->program, function, &plan->caller_holder))) {
        source_judge(&other, explore(plan));
        *reading = other.exploration->commands ? other : *reading;
    }
}

/* ---- By name ---- */

/* The line of the #if that a definition stands under, if the compiler did not see it. */
static void explain_absence(const program_t *program, const char *name, feed_t *feed)
{
    const file_t *file = program->project->main;
    const char *leaf = strrchr(name, ':') ? strrchr(name, ':') + 1 : name;
    guess_t guess = {span_of(name)};
    if (text_defines(file->plain, leaf)) {
        problem_set(feed->problem,
                    "%s: %.60s() is in the file, but an #if or an error leaves it out; --define can give the "
                    "macro that it needs",
                    feed->name, name);
        return;
    }
    for (size_t i = 0; i < program->function_count; i++) {
        guess_offer(&guess, program->functions[i]->full_name);
    }
    problem_set(feed->problem, "%s: --entry: it defines no function `%.60s`%s", feed->name, name,
                guess_text(&guess).s);
}

/* Of overloads, the one that sends the most. */
static bool read_named(reading_of_source_t *reading, run_plan_t *plan, const char *name, feed_t *feed)
{
    const unit_t *unit = plan->program->units[0];
    function_t *best = NULL;
    size_t most = 0;
    for (size_t i = 0; i < unit->definition_count; i++) {
        function_t *it = is_function(unit->definitions[i])
                             ? program_function(plan->program, plan->program->units[0], unit->definitions[i])
                             : NULL;
        if (it && (strcmp(it->full_name, name) == 0 || strcmp(it->name, name) == 0)) {
            read_function(reading, plan, it);
            best = !best || reading->exploration->commands > most ? it : best;
            most = MAX(most, reading->exploration->commands);
        }
    }
    if (!best) {
        explain_absence(plan->program, name, feed);
    } else if (best != plan->entry) {
        read_function(reading, plan, best);
    }
    return best;
}

/* ---- By what it sends ---- */

/* A function that only turns the display on, or sets its contrast, does not start it. */
static void find_starters(functions_t *found, run_plan_t *plan, bool (*may_be)(const function_t *function))
{
    enum { FEWEST = 3, TRIED_MAX = 40 };
    size_t tried = 0;
    for (size_t i = 0;
         i < plan->program->units[0]->definition_count && found->count < CANDIDATES_MAX && tried < TRIED_MAX;
         i++) {
        function_t *it = own_function(plan->program, i);
        reading_of_source_t reading;
        if (it && may_be(it)) {
            tried++;
            read_function(&reading, plan, it);
            found->list[found->count] = it;
            found->likely[found->count] = reading.lit || has_part(span_of(it->name), "init|begin");
            found->count += reading.exploration->commands >= FEWEST ||
                            (reading.gap_count > 0 && has_part(span_of(it->name), "init"));
        }
    }
}

static bool is_named_init(const function_t *function)
{
    const span_t name = span_of(function->name);
    return !is_main(function) && !has_part(name, "deinit") &&
           (has_part(name, "init|begin|setup|config") || has_word(name, "start|open|boot|pasted"));
}

static bool is_any(const function_t *function)
{
    return !has_part(span_of(function->name), "draw|show|print|scroll|clear|fill|pos|cursor|update|refresh");
}

/* Leaves out those that another calls, and the unlikely ones if any is likely. */
static void drop_lesser(functions_t *found)
{
    const functions_t all = *found;
    found->count = 0;
    for (size_t i = 0; i < all.count; i++) {
        bool lesser = false;
        for (size_t j = 0; j < all.count; j++) {
            lesser |= all.likely[i] != all.likely[j]
                          ? all.likely[j]
                          : is_called_by(all.list[i], all.list[j]) && !is_called_by(all.list[j], all.list[i]);
        }
        found->list[found->count] = all.list[i];
        found->count += !lesser;
    }
}

static bool read_found(reading_of_source_t *reading, run_plan_t *plan, feed_t *feed)
{
    static bool (*const tests[])(const function_t *) = {is_named_init, is_main, is_any};
    functions_t found = {.count = 0};
    char names[1024] = "";
    for (size_t i = 0; i < COUNT_OF(tests) && found.count == 0; i++) {
        find_starters(&found, plan, tests[i]);
    }
    drop_lesser(&found);
    for (size_t i = 0; found.count == 0 && i < plan->program->units[0]->definition_count; i++) {
        found.list[0] = own_function(plan->program, i);
        found.count = found.list[0] && is_named_init(found.list[0]); /* so that the refusal can say why */
    }
    for (size_t i = 0; i < found.count; i++) {
        append(names, sizeof names, "%s%s", i ? ", " : "", found.list[i]->full_name);
    }
    if (found.count != 1) {
        return found.count
                   ? FAIL(feed->problem, "%s: several functions start a display; name one with --entry: %s",
                          feed->name, names)
                   : FAIL(feed->problem,
                          "%s: no function in it sends commands to a display; --entry names one, and "
                          "--define gives a macro that an #if needs",
                          feed->name);
    }
    read_function(reading, plan, found.list[0]);
    return true;
}

bool entry_read(reading_of_source_t *reading, program_t *program, const char *name, feed_t *feed)
{
    run_plan_t *plan = keep(sizeof *plan);
    plan->program = program;
    return name ? read_named(reading, plan, name, feed) : read_found(reading, plan, feed);
}
