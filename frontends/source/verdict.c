#include "frontends/source/verdict.h"

#include <string.h>

static void add_gap(reading_of_source_t *it, gap_t gap)
{
    for (size_t i = 0; i < it->gap_count; i++) {
        if (strcmp(it->gaps[i].text, gap.text) == 0) {
            return;
        }
    }
    *APPEND(it->gaps, it->gap_count) = gap;
}

static void add_origin(reading_of_source_t *it, spot_t spot, uint16_t number)
{
    static const struct {
        const char *before, *after; /* the words on each side of the name */
    } phrases[] = {[ORIGIN_INPUT] = {"depends on", ", which the file does not settle"},
                   [ORIGIN_RESULT] = {"depends on what", " gives, which cannot be followed"},
                   [ORIGIN_REGISTER] = {"depends on", ", which only the chip could tell"},
                   [ORIGIN_UNSET] = {"depends on", ", which has no value that can be told"},
                   [ORIGIN_BEYOND] = {"is read from past the end of", ""}};
    const origin_t *origin = &it->exploration->plan.origins->list[number];
    if (origin->parts[0]) {
        add_origin(it, spot, origin->parts[0]);
        add_origin(it, spot, origin->parts[1]);
        return;
    }
    if (origin->kind == ORIGIN_BEYOND && it->gap_count > 0) {
        return; /* the overrun may be only a result of the ways that were tried at the earlier gaps */
    }
    const words_t text = words("a command %s `%.80s`%s", phrases[origin->kind].before, origin->name,
                               phrases[origin->kind].after);
    const bool can_be_given = origin_can_be_given(origin->kind) && !strchr(origin->name, ' ');
    add_gap(it, (gap_t){spot, keep_text(span_of(text.s)), can_be_given ? origin->name : NULL});
}

static void add_unsettled(reading_of_source_t *it, spot_t spot)
{
    const char *macro = statement_at(it->exploration->plan.program, spot)->unsettled;
    if (macro) {
        const words_t text = words("`%.40s` may be defined in a header that is absent", macro);
        add_gap(it, (gap_t){spot, keep_text(span_of(text.s)), macro});
    }
}

/* Adds a gap for each branch whose ways differ after that many command bytes. */
static void add_doubts(reading_of_source_t *it, size_t commands)
{
    const exploration_t *exploration = it->exploration;
    for (size_t i = 0; i < exploration->doubt_count; i++) {
        if (exploration->doubts[i].command == commands) {
            add_origin(it, exploration->doubts[i].branch.spot, exploration->doubts[i].branch.origin);
        }
    }
}

static void judge_step(reading_of_source_t *it, const bus_step_t *step, size_t commands, bool is_argument)
{
    const spot_t spot = step->value.spot;
    const bool is_command = may_be_command(step);
    const bool is_control = step->kind == SENT_BYTE && step->side == SIDE_CONTROL;
    if (is_command) {
        add_doubts(it, commands);
        add_unsettled(it, spot);
    }
    if (step->kind == SENT_UNREAD) {
        add_gap(it, (gap_t){spot, step->text.at});
    } else if (step->value.origin && (is_command || is_argument || is_control)) {
        add_origin(it, spot, step->value.origin);
    } else if (is_command && step->side == SIDE_UNSURE) {
        const char *text = step->framed ? "cannot tell where this I2C transfer has its control byte"
                                        : "cannot tell whether this byte is a command or data";
        add_gap(it, (gap_t){spot, text});
    }
}

/* How many arguments a command takes. They must be counted, since an argument such as a contrast may be AF
 * too. */
static size_t arguments_of(uint8_t opcode, bool as_data)
{
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        const command_t *command = controller_command(controllers[i], opcode);
        if (command && controllers[i]->arguments_as_data == as_data) {
            return command_length(command) - 1U;
        }
    }
    return 0;
}

static bool is_data(const bus_step_t *step)
{
    return step->kind == SENT_BYTE && step->side == SIDE_DATA;
}

/* Whether the driver sends its commands' arguments as data. No start-up sends pixels after one of its first
 * few commands, so one or two bytes of data there are arguments. */
static bool has_arguments_as_data(const traffic_t *traffic)
{
    enum { FIRST_FEW = 3 };
    size_t commands = 0;
    uint8_t opcode = 0;
    for (const bus_step_t *it = traffic->steps; it < traffic->steps + traffic->count && commands <= FIRST_FEW;
         it++) {
        if (is_data(it)) {
            const bool is_short =
                it + 3 < traffic->steps + traffic->count && !(is_data(it + 1) && is_data(it + 2));
            return commands > 0 && arguments_of(opcode, true) > 0 && is_short;
        }
        if (may_be_command(it)) {
            commands++;
            opcode = (uint8_t)it->value.bits;
        }
    }
    return false;
}

static void judge_traffic(reading_of_source_t *it, const traffic_t *traffic)
{
    const bool as_data = has_arguments_as_data(traffic);
    size_t commands = 0;
    size_t pending = 0; /* arguments that the last command still needs */
    for (size_t i = 0; i < traffic->count && !(it->lit && it->gap_count); i++) {
        const bus_step_t *step = &traffic->steps[i];
        const bool is_data_argument = as_data && pending > 0 && is_data(step);
        judge_step(it, step, commands, is_data_argument);
        if (it->gap_count == 0) {
            it->usable++;
        }
        if (is_data_argument) {
            pending--;
        }
        if (!may_be_command(step)) {
            continue;
        }
        commands++;
        if (!as_data && pending > 0) {
            pending--;
        } else {
            it->lit |= it->gap_count == 0 && step->value.bits == DISPLAY_ON;
            pending = arguments_of((uint8_t)step->value.bits, as_data);
        }
    }
    add_doubts(it, commands);
}

reading_of_source_t source_judge(const exploration_t *exploration)
{
    const run_t *run = &exploration->best->run;
    reading_of_source_t it = {exploration};
    if (exploration->is_unfinished) {
        const char *text =
            "its branches on what the file does not settle are past the limit of 100 million steps";
        add_gap(&it, (gap_t){.text = text});
        return it;
    }
    judge_traffic(&it, &exploration->best->bus.traffic);
    if (exploration->plan.branches.count == CHOICES_MAX) {
        /* A run that met the limit may have lost to one that only returned early. */
        add_gap(&it, (gap_t){.text = PAST_CHOICES_MAX});
    }
    if (run->stopped_by) {
        add_origin(&it, run->stopped_at, run->stopped_by);
    } else if (run->stopped) {
        add_gap(&it, (gap_t){run->stopped_at, run->stopped});
    }
    return it;
}

void source_refuse(const reading_of_source_t *it, feed_t *feed)
{
    enum { SHOWN = 12 };
    const program_t *program = it->exploration->plan.program;
    const bus_listener_t *bus = &it->exploration->best->bus;
    const function_t *entry = bus->entered ? bus->entered : it->exploration->plan.first;
    const char *complaint = program_says(program, "complaint");
    char *text = feed->problem->text;
    const size_t size = sizeof feed->problem->text;
    for (const gap_t *gap = it->gaps; gap < it->gaps + it->gap_count; gap++) {
        const statement_t *place = statement_at(program, gap->spot ? gap->spot : entry->spot);
        append(text, size, "%s%s:%u: %s", *text ? "; " : "", place->file, place->line, gap->text);
        if (gap->define) {
            append(text, size, " (give `--define %.60s=VALUE`)", gap->define);
        }
    }
    if (it->gap_count == 0) {
        const statement_t *head = statement_at(program, entry->spot);
        append(text, size, "%s:%u: %s() sends no command that can be followed", head->file, head->line,
               entry->full_name);
        for (size_t i = 0; i < MIN(bus->passed_over.count, SHOWN); i++) {
            append(text, size, "%s%s()",
                   i ? ", " : ". These calls were passed over: ", bus->passed_over.list[i]);
        }
        append(text, size, ". If an #if leaves its writer out, use --define; --entry names another function");
    }
    if (complaint) {
        append(text, size, ". %s", complaint);
    }
}
