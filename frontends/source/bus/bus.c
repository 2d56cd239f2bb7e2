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

/* What was sent on the way to the function is not its own. The pins stay as they were left. */
static void check_target(bus_listener_t *bus, const function_t *function)
{
    for (const function_t *const *it = bus->targets; !bus->entered && *it; it++) {
        if (*it == function) {
            bus->entered = function;
            bus->entered_depth = bus->run->memory.depth;
            bus->traffic.count = bus->writers.count = bus->passed_over.count = 0;
            bus->traffic.state.has_display = bus->wires.has_channel = bus->traffic.full = false;
        }
    }
}

/* An absent function may fill in what it is given the address of. */
static void forget_outputs(bus_listener_t *bus, const invocation_t *it)
{
    memory_t *memory = &bus->run->memory;
    for (size_t i = 0; it->site->meaning.role == ROLE_OF_NOTHING && i < it->site->count; i++) {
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
        traffic_unread(
            &bus->traffic, call->spot,
            keep_text(span_of(words("%.60s() does not compile: %.150s", site->name, site->failure).s)));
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

static void on_enter(run_t *run, const activation_t *call)
{
    bus_listener_t *bus = run->listener.context;
    const function_t *function = call->function;
    check_target(bus, function);
    invocation_t *it = &bus->calls[run->memory.depth - 1];
    it->site = NULL;
    it->values[0] = function && function->spot ? run_argument(run, call, 0) : known(0);
    const bool is_absent = !function || function->is_lacking;
    if ((function && is_absent && service_call(bus, call)) || (!is_absent && !call->is_from_user)) {
        return;
    }
    const call_site_t *site = call_site(run, call);
    bus->sdk_calls += site->is_on_sdk_bus;
    if (!may_have_meaning(call, site)) {
        return;
    }
    *it = (invocation_t){site,
                         call->spot,
                         .before = traffic_mark(&bus->traffic),
                         bus->departures,
                         bus->pins_named,
                         bus->wires_written,
                         bus->microseconds,
                         bus->sdk_calls};
    for (size_t i = 0; i < site->count; i++) {
        it->values[i] = run_argument(run, call, i + site->has_this);
        it->pointers |= (uint32_t)(run->origins->list[it->values[i].origin].pointed_to.addr != NULL) << i;
    }
    bus->departures += site->may_be_replaced;
    if (is_absent) {
        call_absent(bus, call, it);
    } else if (site->only_waits) {
        run_skip(run, call);
    }
    it->site = call->is_from_user ? site : NULL;
}

static void on_leave(run_t *run, const activation_t *call)
{
    bus_listener_t *bus = run->listener.context;
    const invocation_t *it = &bus->calls[run->memory.depth - 1];
    const bool is_of_sdk = call->function && !call->function->is_lacking && !call->function->spot;
    if (it->site && it->site->is_gpio &&
        (it->site->pin != NAMES_NO_PIN || it->site->meaning.role == ROLE_OF_NOTHING)) {
        pins_leave(bus, it);
    } else if (it->site && !is_of_sdk) {
        writers_leave(bus, it);
    }
    note_progress(bus);
    run->ended |= bus->entered && bus->entered_depth == run->memory.depth;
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
    if ((!last || last->kind == SENT_RES) &&
        bus->turns == (is_in_reset ? TURNS_OF_A_PULSE : TURNS_OF_A_WAIT)) {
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
