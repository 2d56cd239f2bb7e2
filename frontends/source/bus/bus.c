#include "frontends/source/bus/bus.h"

#include <string.h>

enum { TURNS_OF_A_PULSE = 4, TURNS_OF_A_WAIT = 200 };

void names_add(names_t *names, const char *name)
{
    for (size_t i = 0; i < names->count; i++) {
        if (strcmp(names->list[i], name) == 0) {
            return;
        }
    }
    if (names->count < NAMES_MAX) {
        names->list[names->count++] = name;
    }
}

static void note_progress(bus_listener_t *bus)
{
    bus->run->progress = bus->traffic.count;
    if (bus->traffic.full && !bus->run->ended) {
        run_stop(bus->run, bus->traffic.steps[STEPS_MAX - 1].value.spot,
                 "it sends more than the limit of 262,144 bytes and delays");
        bus->run->is_past_limit = true;
    }
}

/* When a target is entered, what was sent on the way to it is dropped. The pins stay as they were left. */
static void check_target(bus_listener_t *bus, const function_t *function)
{
    for (const function_t *const *it = bus->targets; !bus->entered && *it; it++) {
        if (*it == function) {
            bus->entered = function;
            bus->entered_depth = bus->run->memory.depth;
            bus->traffic.count = 0;
            bus->traffic.full = false;
            bus->traffic.state.has_display = false;
            bus->wires.has_channel = false;
            bus->writers.count = 0;
            bus->passed_over.count = 0;
        }
    }
}

/* An absent function may fill in what it is given the address of. */
static void forget_outputs(bus_listener_t *bus, const invocation_t *it)
{
    memory_t *memory = &bus->run->memory;
    if (it->site->meaning.role != ROLE_OF_NOTHING) {
        return;
    }
    for (size_t i = 0; i < it->site->count; i++) {
        const variable_t given = memory_variable(memory, it->values[i].bits);
        const bool is_const = has_word(it->site->parameters[i], "const");
        if (span_starts(it->site->texts[i], "&") && given.spot && given.size <= 4 && !is_const) {
            memory_store(memory, given.place, given.size,
                         memory_unknown(memory, it->site->result, given.size));
        }
    }
}

static void call_absent(bus_listener_t *bus, const activation_t *call, const invocation_t *it)
{
    run_t *run = bus->run;
    const call_site_t *site = it->site;
    bus->departures++;
    if (site->failure) {
        const words_t why = words("%.60s() does not compile: %.150s", site->name, site->failure);
        traffic_unread(&bus->traffic, call->spot, keep_text(span_of(why.s)));
    }
    forget_outputs(bus, it);
    run_set_result(run, memory_unknown(&run->memory, site->result, 4));
    if (!call->function) {
        run_skip(run, call);
    }
}

static bool may_have_meaning(const activation_t *call, const call_site_t *site)
{
    return !call->function || call->function->is_lacking || site->meaning.role != ROLE_OF_NOTHING ||
           site->pin != NAMES_NO_PIN;
}

static void take_arguments(invocation_t *it, run_t *run, const activation_t *call)
{
    const size_t first = it->site->has_this ? 1 : 0;
    for (size_t i = 0; i < it->site->count; i++) {
        it->values[i] = run_argument(run, call, first + i);
        if (run->origins->list[it->values[i].origin].pointed_to.addr) {
            it->pointers |= 1U << i;
        }
    }
}

static void on_enter(run_t *run, const activation_t *call)
{
    bus_listener_t *bus = run->listener.context;
    const function_t *function = call->function;
    check_target(bus, function);
    invocation_t *it = &bus->calls[run->memory.depth - 1];
    it->site = NULL;
    it->values[0] = function && function->spot ? run_argument(run, call, 0) : known(0);
    const bool is_absent = !function || function->is_lacking;
    if (!is_absent && !call->is_from_user) {
        return;
    }
    if (function && is_absent && service_call(bus, call)) {
        return;
    }
    const call_site_t *site = call_site(run, call);
    if (site->is_on_sdk_bus) {
        bus->sdk_calls++;
    }
    if (!may_have_meaning(call, site)) {
        return;
    }
    *it = (invocation_t){.site = site,
                         .spot = call->spot,
                         .before = traffic_mark(&bus->traffic),
                         .departures = bus->departures,
                         .pins_named = bus->pins_named,
                         .wires_written = bus->wires_written,
                         .microseconds = bus->microseconds,
                         .sdk_calls = bus->sdk_calls};
    take_arguments(it, run, call);
    if (site->may_be_replaced) {
        bus->departures++;
    }
    if (is_absent) {
        call_absent(bus, call, it);
    } else if (site->only_waits) {
        run_skip(run, call);
    }
    it->site = call->is_from_user ? site : NULL;
}

static bool may_set_pin(const call_site_t *site)
{
    return site->is_gpio && (site->pin != NAMES_NO_PIN || site->meaning.role == ROLE_OF_NOTHING);
}

static void on_leave(run_t *run, const activation_t *call)
{
    bus_listener_t *bus = run->listener.context;
    const invocation_t *it = &bus->calls[run->memory.depth - 1];
    const bool is_of_sdk = call->function && !call->function->is_lacking && !call->function->spot;
    if (it->site && may_set_pin(it->site)) {
        pins_leave(bus, it);
    } else if (it->site && !is_of_sdk) {
        writers_leave(bus, it);
    }
    note_progress(bus);
    const bool is_target = bus->entered && bus->entered_depth == run->memory.depth;
    if (is_target) {
        run->ended = true;
    }
}

static void on_store(void *run, spot_t spot, uint32_t address, value_t value)
{
    bus_listener_t *bus = ((run_t *)run)->listener.context;
    bus->departures++;
    if (spot) {
        pins_store(bus, spot, address, value);
        note_progress(bus);
    }
}

/* A counting loop at the start, or after an edge of RES#, is a wait of unknown length. */
static void on_count(run_t *run)
{
    bus_listener_t *bus = run->listener.context;
    traffic_t *traffic = &bus->traffic;
    bus->turns = bus->turns_since == traffic->count ? bus->turns + 1 : 0;
    bus->turns_since = traffic->count;
    const bus_step_t *last = traffic->count ? &traffic->steps[traffic->count - 1] : NULL;
    const bool is_in_reset = last && last->kind == SENT_RES && !last->value.bits;
    const unsigned turns_needed = is_in_reset ? TURNS_OF_A_PULSE : TURNS_OF_A_WAIT;
    if ((!last || last->kind == SENT_RES) && bus->turns == turns_needed) {
        traffic_wait(traffic, NEVER, run_spot(run, run->block));
    }
}

void bus_listen(bus_listener_t *bus, run_t *run)
{
    const traffic_t fresh = {bus->traffic.steps, .any_address = bus->traffic.any_address,
                             .state.dc = SIDE_UNSURE};
    memset(&bus->traffic, 0, sizeof *bus - offsetof(bus_listener_t, traffic));
    bus->traffic = fresh;
    bus->run = run;
    bus->entered = NULL;
    run->listener = (listener_t){on_enter, on_leave, on_store, on_count, bus};
}
