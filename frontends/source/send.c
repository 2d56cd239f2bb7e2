/* Sends what a run has listed to the feed, and says how it was read. */
#include "frontends/source/verdict.h"

#include <string.h>

/* Arduino's Wire drops what does not fit its buffer. The sizes are from each core's Wire.h,
 * smallest first. */
static const struct {
    const char *macro, *chip;
    size_t size;
} wire_buffers[] = {{"__AVR__", "AVR", 32}, {"ESP32", "ESP32", 128}, {"ESP8266", "ESP8266", 128}};

typedef struct {
    feed_t *feed;
    const run_t *run;
    const project_t *project;
    bus_t bus;
    struct {
        spot_t spot;
        uint64_t line;
        const char *text;
    } * places;
    size_t place_count;
    byte_side_t side; /* of the open transfer, if that was not sent as it stands */
    size_t in_transfer, longest;
    size_t wire_buffer; /* 0 if no transfer is cut short */
    uint64_t unknown_data;
    bool any_data;
} sender_t;

static void stand_at(sender_t *sender, spot_t spot)
{
    size_t i = sender->place_count;
    while (i > 0 && sender->places[i - 1].spot != spot) {
        i--;
    }
    if (spot && i == 0) {
        const frame_t frame = {"", spot_file(sender->project, spot)->shown, spot_line(spot)};
        *APPEND(sender->places, sender->place_count) = (__typeof__(*sender->places)){
            spot, sites_add(&sender->feed->sites, &frame, 1, 0), keep_text(spot_text(sender->project, spot))};
        i = sender->place_count;
    }
    if (i > 0) {
        bus_clock_cite(&sender->feed->clock, sender->places[i - 1].line, sender->places[i - 1].text);
    }
}

static bool send_byte(sender_t *sender, const bus_step_t *step)
{
    feed_t *feed = sender->feed;
    const byte_side_t side = step->side == SIDE_UNSURE ? SIDE_DATA : step->side;
    const uint8_t byte = step->value.origin ? 0 : (uint8_t)step->value.bits;
    sender->unknown_data += step->value.origin && side == SIDE_DATA;
    if (step->exact && step->framed && sender->bus == BUS_I2C) {
        sender->longest = MAX(sender->longest, sender->in_transfer + 1);
        return (++sender->in_transfer > sender->wire_buffer && sender->wire_buffer) ||
               !feed->clock.in_transfer || feed_write(feed, &byte, 1, false);
    }
    if (side > SIDE_DATA) {
        return true;
    }
    const bool goes_on = feed->clock.in_transfer && side == sender->side && !step->begins;
    sender->side = side;
    return (goes_on || feed_open(feed, side == SIDE_DATA)) && feed_write(feed, &byte, 1, side == SIDE_DATA);
}

static bool send_step(sender_t *sender, const bus_step_t *step)
{
    feed_t *feed = sender->feed;
    stand_at(sender, step->value.spot);
    switch (step->kind) {
    case SENT_START:
        sender->side = SIDE_UNSURE;
        sender->in_transfer = 0;
        return feed_end(feed) &&
               (!step->exact || sender->bus != BUS_I2C ||
                feed_begin(feed, step->value.origin ? feed->clock.address : (uint8_t)step->value.bits,
                           false));
    case SENT_BYTE: return send_byte(sender, step);
    case SENT_WAIT:
        return step->time == NEVER ? feed_now(feed, (event_t){EVENT_WAIT, .assumed = true})
                                   : feed_wait(feed, step->time);
    case SENT_RES:
        return sender->run->traffic.res_unsure ||
               feed_now(feed, (event_t){EVENT_RES, .value = (int32_t)step->value.bits});
    default: return feed_end(feed);
    }
}

/* The bus is the one that carries the commands. */
static void choose_bus(sender_t *sender, size_t count)
{
    feed_t *feed = sender->feed;
    const traffic_t *traffic = &sender->run->traffic;
    bool on_i2c = false;
    bool on_spi = false;
    bool any_address = false;
    for (const bus_step_t *step = traffic->steps; step < traffic->steps + count; step++) {
        on_i2c |= step->framed && step->side != SIDE_ELSEWHERE;
        on_spi |= step->kind == SENT_BYTE && !step->framed &&
                  (!step->labelled || step->exact || traffic->state.dc_set);
        any_address |= step->kind == SENT_START && step->exact;
        sender->any_data |= step->kind == SENT_BYTE &&
                            (step->side == SIDE_DATA || (step->side == SIDE_UNSURE && step->maybe_data));
        if (step->kind == SENT_START &&
            (step->exact ? is_display_address((int32_t)step->value.bits) : step->side == SIDE_CONTROL) &&
            !step->value.origin && !feed->plan.stated.has[SETTING_ADDRESS]) {
            plan_state(&feed->plan, SETTING_ADDRESS,
                       (int64_t)(step->value.bits >> !is_display_address((int32_t)step->value.bits)));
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
        append(list, sizeof list, "%s%s()", i ? ", " : "", names->list[i]);
    }
    if (names->count > 0) {
        feed_note(feed, "%s %s%s", lead, list, names->count > SHOWN ? " and more" : "");
    }
}

static void note_wire_buffers(const sender_t *sender)
{
    for (size_t i = 0; i < COUNT_OF(wire_buffers) && !sender->wire_buffer; i++) {
        if (sender->run->traffic.uses_wire && sender->longest > wire_buffers[i].size) {
            feed_note(sender->feed,
                      "Wire keeps only %zu bytes of a transfer on an %s; `--define %s` checks that",
                      wire_buffers[i].size, wire_buffers[i].chip, wire_buffers[i].macro);
        }
    }
}

static void note_assumptions(const reading_of_source_t *it, const sender_t *sender)
{
    const exploration_t *exploration = it->exploration;
    const run_plan_t *plan = sender->run->plan;
    feed_t *feed = sender->feed;
    char list[512] = "";
    for (const branch_t *branch = exploration->assumed;
         branch < exploration->assumed + exploration->assumed_count; branch++) {
        const words_t name = words("`%.60s`", plan->origins.list[branch->origin].name);
        append(list, sizeof list, "%s%s", strstr(list, name.s) || !*list ? "" : ", ",
               strstr(list, name.s) ? "" : name.s);
    }
    if (*list) {
        feed_note(feed, "where it tests %s, it is assumed to go on", list);
    }
    if (sender->run->took_from_caller) {
        feed_note(feed, "its arguments are from the call at %s:%u",
                  spot_file(sender->project, plan->caller->spot)->shown, spot_line(plan->caller->spot));
    }
    if (sender->run->constructed) {
        feed_note(feed, "fields are as the constructor leaves them");
    }
    if (sender->unknown_data) {
        feed_note(feed, "%s bytes of display data are not settled, and are drawn as 00",
                  count_text(sender->unknown_data).s);
    }
    if (sender->run->traffic.odd_bits) {
        feed_note(feed,
                  "a spi_transaction_t has length %" PRIu64 ", but that counts bits: multiply bytes by 8",
                  sender->run->traffic.odd_bits);
    }
    if (it->gap_count > 0) {
        feed_note(feed, "with the display on, it stops at %s:%u: %s%s",
                  spot_file(sender->project, it->gaps->spot)->shown, spot_line(it->gaps->spot),
                  it->gaps->text,
                  it->gaps->define ? words(" (give `--define %.60s=VALUE`)", it->gaps->define).s : "");
    }
}

bool source_send(const reading_of_source_t *it, feed_t *feed)
{
    const run_t *run = &it->exploration->run;
    sender_t sender = {feed, run, run->plan->program->project, .side = SIDE_UNSURE};
    for (size_t i = 0; i < COUNT_OF(wire_buffers) && run->traffic.uses_wire; i++) {
        if (project_define(sender.project, span_of(wire_buffers[i].macro), NULL)) {
            sender.wire_buffer = wire_buffers[i].size;
        }
    }
    choose_bus(&sender, it->usable);
    feed_set_cut_off(feed, it->gap_count > 0);
    bool good = feed_start(feed);
    sender.bus = feed->plan.setup.bus;
    for (size_t i = 0; good && i < it->usable; i++) {
        good = send_step(&sender, &run->traffic.steps[i]);
    }
    feed_note(feed, "ran %s()", run->plan->entry->full_name);
    note_names(feed, "known by name:", &run->writers);
    note_names(feed, "passed over:", &run->passed_over);
    note_assumptions(it, &sender);
    note_wire_buffers(&sender);
    return good && feed_end(feed);
}
