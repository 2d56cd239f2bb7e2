#include "frontends/source/start.h"

#include <dwarf.h>
#include <string.h>

/* Reading the names in a call takes about as long as running this many blocks. */
enum { BLOCKS_OF_A_DEPARTURE = 10 };

enum { WORDS_MAX = 32 };

typedef struct {
    value_t list[WORDS_MAX];
    size_t count;
} argument_words_t;

static value_t argument_word(attempt_t *it, const run_plan_t *plan, const function_t *function,
                             member_t field)
{
    memory_t *memory = &it->run.memory;
    const uint16_t origin = origin_named(plan->origins, ORIGIN_INPUT, field.name, field.type);
    const uint32_t usual =
        program_symbol(plan->program, words("oledsim_default_%s_%s", function->name, field.name).s);
    if (plan->takes_defaults && usual && !plan->origins->list[origin].given) {
        it->took_defaults = true;
        return memory_load(memory, usual, 4);
    }
    return memory_unknown(memory, origin, field.size ? field.size : 4);
}

/* As the procedure call standard has it: a large result goes through a pointer, and 64 bits start at an even
 * word. */
static argument_words_t make_arguments(attempt_t *it, const run_plan_t *plan, const function_t *function)
{
    argument_words_t made = {.count = 0};
    Dwarf_Die die = function->die;
    Dwarf_Die parameter;
    if (type_is_record(type_of(die)) && type_size(type_of(die)) > 4) {
        made.list[made.count++] = known(HEAP_END - SLOT_SIZE);
    }
    for (bool more = die.addr && dwarf_child(&die, &parameter) == 0; more;
         more = dwarf_siblingof(&parameter, &parameter) == 0) {
        const type_t type = type_of(parameter);
        const char *name = dwarf_diename(&parameter) ? dwarf_diename(&parameter) : "an argument";
        const uint32_t size = dwarf_tag(&parameter) == DW_TAG_formal_parameter ? MAX(type_size(type), 1) : 0;
        if (size == 8 && !type_is_record(type) && made.count % 2 != 0) {
            made.count++;
        }
        for (uint32_t offset = 0; offset < size && made.count < WORDS_MAX; offset += 4) {
            made.list[made.count++] = argument_word(it, plan, function, field_at(name, type, offset));
        }
    }
    made.count = MIN(made.count, WORDS_MAX);
    return made;
}

/* ---- What other functions may have changed ---- */

/* The names of the functions that `first` can reach. What they set is not in doubt, since the run follows
 * them. */
static const char *names_reached(const program_t *program, const function_t *first)
{
    enum { REACHED_MAX = 256, NAME_ROOM = 64 };
    const function_t *found[REACHED_MAX] = {first};
    char *names = keep((size_t)REACHED_MAX * NAME_ROOM);
    size_t count = 1;
    for (size_t i = 0; i < count; i++) {
        append(names, (size_t)REACHED_MAX * NAME_ROOM, "%s ", found[i]->name);
        for (uint32_t at = found[i]->start; at < found[i]->end && count < REACHED_MAX; at += 2) {
            const function_t *callee = program_callee(program, at);
            size_t place = 0;
            while (place < count && found[place] != callee) {
                place++;
            }
            const bool is_new = place == count;
            if (callee && callee->spot && is_new) {
                found[count++] = callee;
            }
        }
    }
    return names;
}

static bool is_zero(const program_t *program, const variable_t *variable)
{
    for (uint32_t i = 0; i < variable->size; i++) {
        const uint32_t offset = variable->place - DATA_BASE + i;
        if (offset < program->data_size && program->data[offset]) {
            return false;
        }
    }
    return true;
}

/* A global that starts as zero becomes unknown, if a function outside the run sets it. */
static void forget_globals(attempt_t *it, const run_plan_t *plan)
{
    const program_t *program = plan->program;
    for (const variable_t *global = program->globals; global < program->globals + program->global_count;
         global++) {
        const bool is_plain =
            !type_is(global->type, DW_TAG_array_type) && !statement_at(program, global->spot)->in_function;
        if (is_plain && is_zero(program, global) &&
            statements_set(&program->statements, global->name, plan->reached)) {
            memory_blank(&it->run.memory, global->place, global->size);
        }
    }
}

/* A field becomes unknown if a function outside the run sets it. With `all`, every field does, but for the
 * pointer to the table of virtual methods. */
static void forget_fields(attempt_t *it, const run_plan_t *plan, uint32_t object, bool all)
{
    memory_t *memory = &it->run.memory;
    const type_t type = memory_variable(memory, object).type;
    for (uint32_t offset = 0; offset < MIN(type_size(type), SLOT_SIZE);) {
        const member_t field = field_at("this", type, offset);
        const uint32_t size = MAX(field.size, 1);
        const bool is_table = span_starts(span_of(field.name), "_vptr");
        if (!is_table && (all || statements_set(&plan->program->statements, field.name, plan->reached))) {
            memory_blank(memory, object + offset, size);
        }
        it->constructed |= !is_table && memory_shade(memory, object + offset)->origin == 0;
        offset += size;
    }
}

/* ---- Constructors ---- */

static void construct_globals(attempt_t *it, const program_t *program)
{
    const uint32_t end = program_symbol(program, "os_constructors_end");
    for (uint32_t at = program_symbol(program, "os_constructors_start"); at < end; at += 4) {
        const function_t *function =
            function_starting_at(program, memory_load(&it->run.memory, at, 4).bits & ~THUMB_BIT);
        if (function) {
            run_call(&it->run, function, NULL, 0);
        }
    }
}

/* Runs the builder's oledsim_make_CLASS() if there is one, and else the class's last constructor. With
 * several constructors there is no telling which is used, so the fields are then unknown. */
static void construct_object(attempt_t *it, const run_plan_t *plan, value_t object)
{
    const program_t *program = plan->program;
    const span_t scope = {plan->first->full_name, (size_t)(plan->first->name - plan->first->full_name)};
    const span_t class = name_before(scope.at, scope.at + scope.length - 2);
    const words_t own = words("%.*s%.*s", (int)scope.length, scope.at, SPAN(class));
    const words_t implied = words("oledsim_make_%.*s", SPAN(class));
    const function_t *found = NULL;
    size_t count = 0;
    for (const function_t *function = program->functions;
         function < program->functions + program->function_count; function++) {
        if (function->spot && strcmp(function->name, implied.s) == 0) {
            found = function;
            count = 1;
            break;
        }
        if (function->spot && strcmp(function->full_name, own.s) == 0) {
            found = function;
            count++;
        }
    }
    if (found) {
        argument_words_t arguments = make_arguments(it, plan, found);
        arguments.list[0] = object;
        run_call(&it->run, found, arguments.list, arguments.count);
        forget_fields(it, plan, object.bits, count > 1);
    }
}

void attempt_run(attempt_t *it, run_plan_t *plan, const bool choices[CHOICES_MAX])
{
    static const function_t *const none[] = {NULL};
    Dwarf_Die die = plan->first->die;
    if (!plan->reached) {
        plan->reached = names_reached(plan->program, plan->first);
    }
    it->run.program = plan->program;
    it->run.origins = plan->origins;
    it->run.blocks_left = TOTAL_BLOCKS - MIN(*plan->blocks, TOTAL_BLOCKS);
    it->run.branches = &plan->branches;
    memcpy(it->run.choices, choices, sizeof it->run.choices);
    it->bus.targets = none;
    it->bus.wire_buffer = plan->wire_buffer;
    it->bus.has_spi_module = plan->has_spi_module;
    it->bus.traffic.any_address = plan->any_address;
    it->constructed = it->took_defaults = false;
    bus_listen(&it->bus, &it->run);
    run_reset(&it->run);
    if (!plan->zeroes_globals) {
        forget_globals(it, plan);
    }
    construct_globals(it, plan->program);
    const argument_words_t arguments = make_arguments(it, plan, plan->first);
    if (dwarf_hasattr(&die, DW_AT_object_pointer) && plan->first->name != plan->first->full_name) {
        construct_object(it, plan, arguments.list[0]);
    }
    it->bus.targets = plan->targets;
    run_call(&it->run, plan->first, arguments.list, arguments.count);
    if (!it->bus.entered) {
        it->bus.traffic.count = 0;
    }
    *plan->blocks += it->run.blocks + BLOCKS_OF_A_DEPARTURE * it->bus.departures;
}
