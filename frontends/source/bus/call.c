#include "frontends/source/bus/call.h"

#include <dwarf.h>
#include <stdlib.h>
#include <string.h>

enum { NESTED_DELAYS_MAX = 4 };

/* The name for a call through a pointer. It is the pointer's own if the statement calls that, and else the
 * name of the first function that the statement calls. */
static const char *name_called(const char *statement, const char *pointer)
{
    if (split_call(statement, pointer, NULL, 0) != SIZE_MAX) {
        return pointer;
    }
    for (const char *at = strchr(statement, '('); at; at = strchr(at + 1, '(')) {
        const span_t name = name_before(statement, skip_blanks_back(statement, at));
        const bool is_macro = name.at > statement && name.at[-1] == '@';
        if (name.length && !is_macro && span_in(name, "if|for|while|switch|return|sizeof") < 0) {
            return keep_text(name);
        }
    }
    return pointer;
}

/* An argument is known by its first macro, if it has one, so that a cast is no part of its name. */
static span_t name_of_argument(span_t text)
{
    const char *macro = memchr(text.at, '@', text.length);
    return macro ? name_at(macro + 1) : text;
}

static bool has_loop_or_call(const program_t *program, const function_t *function)
{
    for (uint32_t at = function->start; at < function->end; at += 2) {
        const unsigned op = halfword_at(program, at);
        const bool branches_back = (op & 0xF080) == 0xD080; /* B<cond>, with a negative offset */
        const bool jumps_back = (op & 0xFC00) == 0xE400;    /* B, with a negative offset */
        if (program_callee(program, at) || branches_back || jumps_back) {
            return true;
        }
    }
    return false;
}

/* Whether the code has a literal word there that is the address of a pin, such as an 8051's sbit. */
static bool is_address_of_pin(const program_t *program, uint32_t at)
{
    const uint32_t word = halfword_at(program, at) | (uint32_t)halfword_at(program, at + 2) << 16;
    if (at % 4 != 0 || !in_absent_slots(word)) {
        return false;
    }
    return program->absent[(word - ABSENT_BASE) / SLOT_SIZE].is_declared_volatile;
}

/* Whether nothing in a delay function could send a byte. If the outer delay's name has no unit, it may not
 * call a delay whose name has one: that inner call says how long the wait is, so it must be run. */
static bool cannot_send(const program_t *program, const function_t *function, bool has_unit, unsigned depth)
{
    for (uint32_t at = function->start; at < function->end; at += 2) {
        const function_t *callee = program_callee(program, at);
        const bool is_library = callee && in_library(program, callee->start);
        const bool calls_pointer = (halfword_at(program, at) & 0xFF87) == 0x4780; /* BLX */
        if (calls_pointer || is_address_of_pin(program, at)) {
            return false;
        }
        if (!callee || is_library) {
            continue;
        }
        const bool is_quiet = callee->meaning.role == ROLE_OF_NOTHING ||
                              (callee->meaning.role == ROLE_OF_DELAY && (has_unit || !callee->meaning.unit));
        const bool is_followed =
            callee->spot && depth < NESTED_DELAYS_MAX && cannot_send(program, callee, has_unit, depth + 1);
        if (!is_quiet || !(callee->is_lacking || is_followed)) {
            return false;
        }
    }
    return true;
}

/* Such a function is skipped, since running its loop would take a long time and show nothing. */
static bool only_waits(const program_t *program, const function_t *function)
{
    return function->meaning.role == ROLE_OF_DELAY && function->spot && !type_of(function->die).addr &&
           has_loop_or_call(program, function) &&
           cannot_send(program, function, function->meaning.unit != 0, 0);
}

static void read_prototype(call_site_t *it, const program_t *program, size_t arguments)
{
    const function_t *function = it->function;
    const bool has_body = function && !function->is_lacking;
    const spot_t declared = statements_prototype(&program->statements, it->name, arguments);
    const statement_t *head = statement_at(program, has_body && function->spot ? function->spot : declared);
    const char *declaration = statement_at(program, declared)->text;
    const size_t count = split_call(head->text, it->name, it->parameters, ARGUMENTS_MAX);
    const bool is_pointer = strstr(declaration, words("%s)", it->name).s);
    Dwarf_Die die = has_body ? function->die : (Dwarf_Die){NULL};
    /* Either count is SIZE_MAX if it is not known. */
    it->count = count == SIZE_MAX ? 0 : count;
    if (arguments != SIZE_MAX) {
        it->count = MAX(it->count, arguments);
    }
    if (die.addr) {
        it->has_this = dwarf_hasattr(&die, DW_AT_object_pointer);
    } else {
        it->has_this = head->in_class && !is_pointer && !find_name(declaration, declaration, "static");
    }
    it->may_be_replaced =
        has_word(span_of(declaration), "virtual|weak") || has_word(span_of(head->text), "weak");
    it->failure = !has_body && strchr(head->text, '{') ? head->failure : NULL;
}

static void read_site(call_site_t *it, run_t *run, const activation_t *call)
{
    const function_t *function = call->function;
    const bool is_pure = function && strcmp(function->name, "__cxa_pure_virtual") == 0;
    *it = (call_site_t){function, .statement = statement_at(run->program, call->spot)->text};
    if (function && !is_pure) {
        it->name = function->name;
    } else {
        it->name = name_called(it->statement, call->pointer ? run->origins->list[call->pointer].name : "");
    }
    it->meaning = c_name_meaning(span_of(it->name));
    const size_t arguments = split_call(it->statement, it->name, it->texts, ARGUMENTS_MAX);
    for (size_t i = 0; arguments != SIZE_MAX && i < arguments; i++) {
        it->texts[i] = name_of_argument(it->texts[i]);
    }
    read_prototype(it, run->program, arguments);
    if (function && !function->spot && !function->is_lacking) {
        it->is_on_sdk_bus =
            has_part(span_of(function->full_name), "wire::write|i2c_master_write|i2c_master_st");
        it->may_be_replaced = false;
    }
    it->only_waits = function && only_waits(run->program, function);
    if (!function || function->is_lacking) {
        it->result = origin_named(run->origins, ORIGIN_RESULT, it->name, (type_t){NULL});
    }
}

call_site_t *call_site(run_t *run, const activation_t *call)
{
    static const origins_t *owner;
    static call_site_t **sites;
    if (!sites || owner != run->origins) {
        owner = run->origins;
        free(sites);
        sites = keep((run->program->code_size / 2 + 1) * sizeof(call_site_t *));
    }
    call_site_t **site = &sites[call->call_at ? (call->call_at - CODE_BASE) / 2 : 0];
    if (!*site || (*site)->function != call->function) {
        *site = keep(sizeof **site);
        read_site(*site, run, call);
        call_name_pin(*site);
    }
    return *site;
}
