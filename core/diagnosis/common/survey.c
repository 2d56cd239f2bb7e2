#include "core/diagnosis/common/survey.h"

#include "core/rules/catalogue.h"

#include <string.h>

static bool wants_explaining(const finding_t *finding)
{
    return finding->severity > SEVERITY_NOTE && rule_info(finding->rule)->layer == LAYER_BYTES;
}

bool survey_cites(const survey_t *survey, ps_t from, ps_t until)
{
    for (const finding_t *it = survey->findings.list; it < survey->findings.list + survey->findings.count;
         it++) {
        const bool is_between = it->place.at >= from && it->place.at <= until;
        if (is_between && (wants_explaining(it) || it->rule == RULE_UNKNOWN_COMMAND)) {
            return true;
        }
    }
    return false;
}

static void close_burst(survey_t *survey, const burst_t *burst)
{
    const size_t number = MAX(survey->burst_count, 1) - 1;
    burst_summary_t *summary = &survey->bursts[number];
    if (survey->burst_count == 0 || summary->bytes) {
        return; /* it began before the journal did, or after the survey was full */
    }
    *summary = (burst_summary_t){.at = burst->place.at,
                                 .last_at = burst->last_at,
                                 .first = summary->first,
                                 .last = summary->last,
                                 .bytes = (uint32_t)(burst->before + burst->bytes),
                                 .goal = burst_goal(burst),
                                 .column = burst->column,
                                 .page = burst->page,
                                 .fill = burst_is_fill(burst),
                                 .at_left = burst->column <= burst->glass.first_column};
    const bool first_picture = !summary->fill && pages_count(survey->drawn) == 0;
    if (!summary->fill) {
        survey->drawn = pages_union(survey->drawn, burst->inked);
    }
    if (survey->suspect_count >= SUSPECT_BURSTS) {
        return;
    }
    if (number == 0 || first_picture || survey_cites(survey, summary->at, summary->last_at)) {
        survey->suspect_numbers[survey->suspect_count] = number;
        survey->suspects[survey->suspect_count++] = *burst;
    }
}

static void note_data(survey_t *survey, const replay_t *replay, size_t offset)
{
    if (!offset) {
        return; /* a cure made these bytes */
    }
    const size_t count = replay->machine.step.count;
    const bool begins_burst = replay->rules.watch.ledger.burst.bytes == count;
    if (begins_burst && survey->burst_count < SURVEY_BURSTS) {
        survey->bursts[survey->burst_count++] = (burst_summary_t){.first = (uint16_t)offset};
    }
    /* A summary's `bytes` is 0 until its burst is closed. */
    if (survey->burst_count && survey->bursts[survey->burst_count - 1].bytes == 0) {
        survey->bursts[survey->burst_count - 1].last = (uint16_t)(offset + count - 1);
    }
}

static void note_command_byte(survey_t *survey, const machine_t *machine, size_t offset)
{
    const instruction_t *it = &machine->chip.instruction;
    if (!offset || survey->count == SURVEY_BYTES) {
        return;
    }
    survey->bytes[survey->count++] = (command_byte_t){.at = machine->chip.now,
                                                      .offset = (uint16_t)offset,
                                                      .bursts = (uint16_t)survey->burst_count,
                                                      .value = it->bytes[it->count - 1],
                                                      .position = (uint8_t)(it->count - 1),
                                                      .known = it->command != NULL};
    if (machine->step.kind == STEP_COMMAND) {
        survey->bytes[survey_opcode(survey, survey->count - 1)].flawed = it->off_pattern || it->out_of_range;
    }
}

/* If an SSD1322 keeps a byte or two of data out of RAM, they are taken for arguments whose opcode was
 * lost. But a sixteenth value after the grey table, one for each grey, is only spare. */
static void note_orphans(survey_t *survey, const machine_t *machine, size_t offset)
{
    enum { ORPHANS_MAX = 2, GREY_TABLE_VALUES = 15 };
    const size_t count = machine->step.count;
    const bool follows_grey_table =
        survey->count > 0 && survey->bytes[survey->count - 1].position == GREY_TABLE_VALUES;
    if (!offset || count > ORPHANS_MAX || follows_grey_table) {
        return;
    }
    for (size_t i = 0; i < count && survey->count < SURVEY_BYTES; i++) {
        survey->bytes[survey->count++] = (command_byte_t){.at = machine->chip.now,
                                                          .offset = (uint16_t)(offset + i),
                                                          .bursts = (uint16_t)survey->burst_count,
                                                          .value = survey->journal->bytes[offset + i]};
    }
}

static void observe(void *context, const replay_t *replay, size_t offset)
{
    survey_t *survey = context;
    const ledger_t *ledger = &replay->rules.watch.ledger;
    const machine_t *machine = &replay->machine;
    if (ledger->bursts != survey->closed) {
        survey->closed = ledger->bursts;
        close_burst(survey, &ledger->closed);
    }
    if (machine->step.kind == STEP_DATA) {
        note_data(survey, replay, offset);
    } else if (step_is_command_byte(&machine->step)) {
        note_command_byte(survey, machine, offset);
    } else if (machine->step.kind == STEP_RAM_SHUT) {
        note_orphans(survey, machine, offset);
    }
    if (machine->step.kind == STEP_COMMAND) {
        memcpy(survey->reg, machine->chip.reg, sizeof survey->reg);
    }
}

/* A run is the command bytes between two bursts, here from `from` up to `to`. It is suspect if it is the
 * first or the last, if a finding cites it, or if it is next to a suspect burst or to the burst before that
 * one. */
static bool is_suspect_run(const survey_t *survey, size_t from, size_t to)
{
    if (from == 0 || to == survey->count) {
        return true;
    }
    if (survey_cites(survey, survey->bytes[from].at, survey->bytes[to - 1].at)) {
        return true;
    }
    const size_t bursts = survey->bytes[from].bursts;
    for (size_t i = 0; i < survey->suspect_count; i++) {
        if (bursts + 1 >= survey->suspect_numbers[i] && bursts <= survey->suspect_numbers[i] + 1) {
            return true;
        }
    }
    return false;
}

static void mark_suspects(survey_t *survey)
{
    enum { MARKED_MAX = 256, MARKED_IN_RUN_MAX = MARKED_MAX / 2 };
    size_t marked = 0;
    for (size_t from = 0, to = 0; from < survey->count; from = to) {
        while (to < survey->count && survey->bytes[to].bursts == survey->bytes[from].bursts) {
            to++;
        }
        if (!is_suspect_run(survey, from, to)) {
            continue;
        }
        const size_t end = MIN(to, from + MARKED_IN_RUN_MAX);
        for (size_t i = from; i < end && marked < MARKED_MAX; i++) {
            survey->bytes[i].suspect = true;
            marked++;
        }
    }
}

/* Reads the module's own initialisation. Of each command, only the first field counts as usually set. */
static void find_usual(survey_t *survey)
{
    const supply_mode_t *mode = &survey->setup->module.modes[survey->setup->supply];
    const controller_t *controller = survey->setup->module.controller;
    memset(survey->usually_set, 0, sizeof survey->usually_set);
    memcpy(survey->usual, controller->reset, sizeof survey->usual);
    for (size_t at = 0; at < mode->init_length;) {
        const instruction_t it = controller_parse(controller, mode->init + at, mode->init_length - at);
        for (size_t i = 0; it.command && i < COMMAND_FIELDS_MAX && it.command->fields[i].reg; i++) {
            const reg_t reg = it.command->fields[i].reg;
            survey->usual[reg] = it.values[i];
            if (i == 0 && !command_places(it.command)) {
                survey->usually_set[reg] = true;
            }
        }
        at += it.length;
    }
}

void survey_take(survey_t *survey, replay_t *replay)
{
    const findings_t *findings = &replay->rules.findings;
    memcpy(&survey->findings, findings, offsetof(findings_t, list) + findings->count * sizeof(finding_t));
    survey->journal = replay->journal;
    survey->cured = replay->setup;
    survey->setup = &survey->cured;
    survey->count = survey->burst_count = survey->suspect_count = 0;
    survey->drawn = (pages_t){{0}};
    survey->closed = replay->journal->opening ? 0 : replay->journal->rules.watch.ledger.bursts;
    memcpy(survey->reg, replay->machine.chip.reg, sizeof survey->reg);
    replay->observer = observe;
    replay->context = survey;
    replay_run(replay);
    replay->observer = NULL;
    survey->meant_for = commands_meant_for(&replay->rules.commands);
    survey->ledger = replay->rules.watch.ledger;
    find_usual(survey);
    survey->foreign = replay->rules.commands.foreign;
    mark_suspects(survey);
}

size_t survey_length(const survey_t *survey, size_t at)
{
    size_t length = 1;
    while (at + length < survey->count && survey->bytes[at + length].position == length) {
        length++;
    }
    return length;
}

size_t survey_values(const survey_t *survey, size_t at, size_t count, uint8_t values[COMMAND_BYTES_MAX])
{
    count = MIN(count, MIN(COMMAND_BYTES_MAX, survey->count - at));
    for (size_t i = 0; i < count; i++) {
        values[i] = survey->bytes[at + i].value;
    }
    return count;
}

words_t survey_text(const survey_t *survey, size_t at, size_t count)
{
    uint8_t values[COMMAND_BYTES_MAX];
    return bytes_text(values, survey_values(survey, at, count, values));
}

const finding_t *survey_finding(const survey_t *survey, rule_t rule)
{
    const finding_t *best = NULL;
    for (const finding_t *it = survey->findings.list; it < survey->findings.list + survey->findings.count;
         it++) {
        const severity_t to_beat = best ? best->severity : SEVERITY_NOTE;
        if (it->rule == rule && it->severity > to_beat) {
            best = it;
        }
    }
    return best;
}
