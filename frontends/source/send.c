/* Sends what a run has listed to the feed, and says how it was read. */
#include "frontends/engines/image/manifest.h"
#include "frontends/source/verdict.h"

#include <string.h>
#include <strings.h>

/* The sizes are from each core's Wire.h. */
const struct wire_buffer wire_buffers[] = {
    {"__AVR__", "AVR", 32}, {"ESP32", "ESP32", 128}, {"ESP8266", "ESP8266", 128}};

typedef struct {
    feed_t *feed;
    const program_t *program;
    const bus_listener_t *listener;
    bus_t bus;
    uint64_t *lines;         /* for each statement, the site that its events cite; 0 until it is needed */
    byte_side_t side;        /* of the open transfer, if that is not replayed exactly */
    const bus_step_t *reset; /* an edge of the display's own RES#; or NULL */
    size_t in_transfer, longest;
    uint64_t unknown_data;
    bool any_data;
} sender_t;

static void cite_statement(sender_t *sender, spot_t spot)
{
    const statement_t *statement = statement_at(sender->program, spot);
    if (!*statement->file) {
        return;
    }
    if (!sender->lines[spot]) {
        sender->lines[spot] =
            sites_add(&sender->feed->sites, &(frame_t){"", statement->file, statement->line}, 1, 0);
    }
    bus_clock_cite(&sender->feed->clock, sender->lines[spot], statement->original);
}

/* ---- RES# ---- */

static bool is_same_pin(const bus_step_t *one, const bus_step_t *other)
{
    return one->text.length == other->text.length &&
           strncasecmp(one->text.at, other->text.at, one->text.length) == 0;
}

/* Finds an edge of the display's own RES#. That is the pin that is named after the display; or else the last
 * to move before the first command; or else one with no owner in its name. NULL if any of its levels is
 * unknown. */
static const bus_step_t *find_reset(const traffic_t *traffic)
{
    const bus_step_t *found = NULL;
    bool has_begun = false;
    for (const bus_step_t *it = traffic->steps; it < traffic->steps + traffic->count; it++) {
        has_begun |= may_be_command(it);
        if (it->kind != SENT_RES || (found && c_name_is_display(found->text))) {
            continue;
        }
        if (!has_begun || c_name_is_display(it->text) || (!found && it->text.length == 0)) {
            found = it;
        }
    }
    for (const bus_step_t *it = traffic->steps; found && it < traffic->steps + traffic->count; it++) {
        if (it->kind == SENT_RES && is_same_pin(it, found) && it->value.origin) {
            return NULL;
        }
    }
    return found;
}

/* ---- Bytes ---- */

static bool send_byte(sender_t *sender, const bus_step_t *step)
{
    feed_t *feed = sender->feed;
    const byte_side_t side = step->side == SIDE_UNSURE ? SIDE_DATA : step->side;
    const uint8_t byte = step->value.origin ? 0 : (uint8_t)step->value.bits;
    sender->unknown_data += step->value.origin && side == SIDE_DATA;
    if (step->exact && step->framed && sender->bus == BUS_I2C) {
        sender->in_transfer++;
        sender->longest = MAX(sender->longest, sender->in_transfer);
        if (!feed->clock.in_transfer) {
            return true;
        }
        return feed_write(feed, &byte, 1, false);
    }
    if (side != SIDE_COMMAND && side != SIDE_DATA) {
        return true;
    }
    const bool goes_on = feed->clock.in_transfer && side == sender->side && !step->begins;
    sender->side = side;
    if (!goes_on && !feed_open(feed, side == SIDE_DATA)) {
        return false;
    }
    return feed_write(feed, &byte, 1, side == SIDE_DATA);
}

/* The START of a transfer to the display cites the statement that chose its first byte after the control
 * byte, and not the writer that sent the address. */
static spot_t spot_to_cite(const sender_t *sender, const bus_step_t *step)
{
    const traffic_t *traffic = &sender->listener->traffic;
    const bool is_for_display =
        step->kind == SENT_START && (step->value.origin || is_display_address((int32_t)step->value.bits));
    const bool has_payload =
        step + 2 < traffic->steps + traffic->count && step[1].kind == SENT_BYTE && step[2].kind == SENT_BYTE;
    return is_for_display && has_payload ? step[2].value.spot : step->value.spot;
}

static bool send_start(sender_t *sender, const bus_step_t *step)
{
    feed_t *feed = sender->feed;
    sender->side = SIDE_UNSURE;
    sender->in_transfer = 0;
    if (!feed_end(feed)) {
        return false;
    }
    if (!step->exact || sender->bus != BUS_I2C) {
        return true;
    }
    return feed_begin(feed, step->value.origin ? feed->clock.address : (uint8_t)step->value.bits, false);
}

static bool send_step(sender_t *sender, const bus_step_t *step)
{
    feed_t *feed = sender->feed;
    cite_statement(sender, spot_to_cite(sender, step));
    switch (step->kind) {
    case SENT_START: return send_start(sender, step);
    case SENT_BYTE: return send_byte(sender, step);
    case SENT_WAIT:
        if (step->time == NEVER) {
            return feed_now(feed, (event_t){EVENT_WAIT, .assumed = true});
        }
        return feed_wait(feed, step->time);
    case SENT_RES:
        if (!sender->reset || !is_same_pin(step, sender->reset)) {
            return true;
        }
        return feed_now(feed, (event_t){EVENT_RES, .value = (int32_t)step->value.bits});
    default: return feed_end(feed);
    }
}

/* The first START with a known address that is the display's gives the plan its address. An address that came
 * from a function's arguments may be in its 8-bit form. */
static void state_address(plan_t *plan, const bus_step_t *start)
{
    const uint32_t bits = start->value.bits;
    const bool has_7_bits = is_display_address((int32_t)bits);
    const bool is_for_display = start->exact ? has_7_bits : start->side == SIDE_CONTROL;
    if (is_for_display && !start->value.origin && !plan->stated.has[SETTING_ADDRESS]) {
        plan_state(plan, SETTING_ADDRESS, has_7_bits ? bits : bits >> 1);
    }
}

/* The bus is the one that carries the commands. */
static void choose_bus(sender_t *sender, size_t count)
{
    feed_t *feed = sender->feed;
    const traffic_t *traffic = &sender->listener->traffic;
    bool on_i2c = false;
    bool on_spi = false;
    bool any_address = false;
    for (const bus_step_t *step = traffic->steps; step < traffic->steps + count; step++) {
        on_i2c |= step->framed && step->side != SIDE_ELSEWHERE;
        on_spi |= step->kind == SENT_BYTE && !step->framed && step->side != SIDE_ELSEWHERE &&
                  (!step->labelled || step->exact || traffic->state.dc_set);
        any_address |= step->kind == SENT_START && step->exact;
        sender->any_data |= step->kind == SENT_BYTE &&
                            (step->side == SIDE_DATA || (step->side == SIDE_UNSURE && step->maybe_data));
        if (step->kind == SENT_START) {
            state_address(&feed->plan, step);
        }
    }
    if (on_i2c || on_spi || any_address) {
        plan_state(&feed->plan, SETTING_BUS, on_spi && !on_i2c ? BUS_SPI4 : BUS_I2C);
    }
    plan_admit(&feed->plan, UNSEEN_CLOCK);
    plan_set_commands_only(&feed->plan, !sender->any_data);
}

/* ---- Notes ---- */

static void note_names(feed_t *feed, const char *lead, const names_t *names)
{
    enum { SHOWN = 12 };
    char list[512] = "";
    for (size_t i = 0; i < MIN(names->count, SHOWN); i++) {
        append(list, sizeof list, "%s%s%s", i ? ", " : "", names->list[i],
               strchr(names->list[i], ' ') ? "" : "()");
    }
    if (names->count > 0) {
        feed_note(feed, "%s %s%s", lead, list, names->count > SHOWN ? " and more" : "");
    }
}

static void note_wire_buffers(const sender_t *sender)
{
    if (!sender->listener->uses_wire || sender->listener->wire_buffer) {
        return;
    }
    for (size_t i = 0; i < COUNT_OF(wire_buffers); i++) {
        if (sender->longest > wire_buffers[i].size) {
            feed_note(sender->feed,
                      "Wire keeps only %zu bytes of a transfer on an %s; `--define %s` checks that",
                      wire_buffers[i].size, wire_buffers[i].chip, wire_buffers[i].macro);
        }
    }
}

static void note_guards(const exploration_t *exploration, feed_t *feed)
{
    char list[512] = "";
    for (size_t i = 0; i < exploration->assumed_count; i++) {
        const words_t name =
            words("`%.60s`", exploration->plan.origins->list[exploration->assumed[i].origin].name);
        if (!strstr(list, name.s)) {
            append(list, sizeof list, "%s%s", *list ? ", " : "", name.s);
        }
    }
    if (*list) {
        feed_note(feed, "where it tests %s, it is assumed to go on", list);
    }
}

static void note_values(const exploration_t *exploration, feed_t *feed)
{
    const run_plan_t *plan = &exploration->plan;
    const statement_t *first = statement_at(plan->program, plan->first->spot);
    if (plan->first != exploration->best->bus.entered) {
        feed_note(feed, "its values are from %s() at %s:%u", plan->first->full_name, first->file,
                  first->line);
    } else if (plan->zeroes_globals) {
        feed_note(feed, "its variables are as the program starts, though other functions can set them");
    }
    if (exploration->best->took_defaults) {
        feed_note(feed, "arguments have their default values");
    }
    if (exploration->best->constructed) {
        feed_note(feed, "fields are as the constructor leaves them");
    }
    span_t manifest = plan->program->statements.manifest;
    for (span_t note; (note = manifest_next(&manifest, "note")).at;) {
        feed_note(feed, "%.*s", SPAN(note));
    }
}

static void note_limits(const reading_of_source_t *it, const sender_t *sender)
{
    feed_t *feed = sender->feed;
    if (sender->unknown_data) {
        feed_note(feed, "%s bytes of display data are not settled, and are drawn as 00",
                  count_text(sender->unknown_data).s);
    }
    if (sender->listener->odd_bits) {
        feed_note(feed, "a spi_transaction_t has length %u, but that counts bits: multiply bytes by 8",
                  sender->listener->odd_bits);
    }
    if (it->gap_count > 0) {
        const statement_t *place = statement_at(sender->program, it->gaps->spot);
        feed_note(feed, "with the display on, it stops at %s:%u: %s%s", place->file, place->line,
                  it->gaps->text,
                  it->gaps->define ? words(" (give `--define %.60s=VALUE`)", it->gaps->define).s : "");
    }
}

bool source_send(const reading_of_source_t *it, feed_t *feed)
{
    const program_t *program = it->exploration->plan.program;
    const bus_listener_t *listener = &it->exploration->best->bus;
    sender_t sender = {.feed = feed,
                       .program = program,
                       .listener = listener,
                       .lines = keep(program->statements.count * sizeof(uint64_t)),
                       .side = SIDE_UNSURE,
                       .reset = find_reset(&listener->traffic)};
    choose_bus(&sender, it->usable);
    feed_set_cut_off(feed, it->gap_count > 0);
    bool good = feed_start(feed);
    sender.bus = feed->plan.setup.bus;
    for (size_t i = 0; good && i < it->usable; i++) {
        good = send_step(&sender, &listener->traffic.steps[i]);
    }
    feed_note(feed, "ran %s()", listener->entered->full_name);
    note_names(feed, "known by name:", &listener->writers);
    note_names(feed, "passed over:", &listener->passed_over);
    note_guards(it->exploration, feed);
    note_values(it->exploration, feed);
    note_limits(it, &sender);
    note_wire_buffers(&sender);
    return good && feed_end(feed);
}
