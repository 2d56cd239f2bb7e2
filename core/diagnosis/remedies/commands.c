/* Remedies for a slip among the commands: a byte too many, too few or wrong, or a command left out.
 *
 * The edits that are tried are each suspect command's own near misses, and whatever is within one byte of a
 * command that would have been right. */
#include "core/diagnosis/remedies/edit.h"
#include "core/diagnosis/remedies/targets.h"

#include <string.h>

static bool matches(const survey_t *survey, size_t at, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (at + i >= survey->count || value_at(survey, at + i) != bytes[i]) {
            return false;
        }
    }
    return true;
}

/* Whether this reads like the argument of something else, or like nothing at all. */
static bool is_loose(const survey_t *survey, size_t at)
{
    return at < survey->count && survey->bytes[at].position == 0 &&
           (!survey->bytes[at].known || value_at(survey, at) < 0x80);
}

/* A command that drivers often send, or that this one sends again, is meant. */
static bool is_habit(const survey_t *survey, size_t at)
{
    static const uint8_t common[] = {0x00, 0x10, 0x2E, 0x2F, 0x40};
    size_t count = 0;
    for (size_t i = 0; i < survey->count; i++) {
        count += survey->bytes[i].position == 0 && value_at(survey, i) == value_at(survey, at);
    }
    return survey->bytes[at].known && !survey->bytes[at].flawed &&
           (count > 1 || memchr(common, value_at(survey, at), sizeof common));
}

static bool is_accident(const survey_t *survey, size_t at)
{
    return survey->bytes[at].flawed || (is_loose(survey, at) && !is_habit(survey, at));
}

static bool is_blamed(const survey_t *survey, size_t at)
{
    return survey_cites(survey, survey->bytes[at].at, survey->bytes[at].at);
}

/* The grounds for an edit of this byte: whether its command is one that the chip cannot make sense of. */
static grounds_t grounds_at(const survey_t *survey, size_t at)
{
    const command_byte_t *opcode = &survey->bytes[survey_opcode(survey, at)];
    return opcode->flawed || !opcode->known ? GROUNDS_SIGN : GROUNDS_CHANCE;
}

/* A missing argument goes after the byte before it, since data or the end may come next. */
static void try_missing(search_t *search, size_t at, uint8_t value, unsigned cost)
{
    const survey_t *survey = &search->survey;
    if (at == survey->count || survey->bytes[at].position > 0) {
        try_edit(search, edit_of(SLIP_MISSING_END, at - 1, 0, &value, 1), GROUNDS_SIGN, cost);
    } else {
        try_edit(search, edit_of(SLIP_MISSING, at, 0, &value, 1), grounds_at(survey, at), cost);
    }
}

/* Whether a command may have come to an end one byte sooner: data follows it, or its last byte could begin
 * another. */
static bool may_have_swallowed(const survey_t *survey, size_t at)
{
    enum { START_LINE_0 = 0x40, START_SCROLL = 0x2F };
    const controller_t *controller = survey->setup->module.controller;
    const size_t last = at + survey_length(survey, at) - 1;
    const uint8_t value = value_at(survey, last);
    const command_t *next = controller_command(controller, value);
    if (last + 1 - at < command_length(controller_command(controller, value_at(survey, at))) ||
        survey->bytes[last].bursts != survey->bytes[at].bursts) {
        return true;
    }
    return next && (value >= 0x80 || command_length(next) > 1 || value == START_LINE_0 ||
                    (value | 1) == START_SCROLL);
}

static void try_near_misses(search_t *search, size_t at)
{
    const survey_t *survey = &search->survey;
    const controller_t *controller = survey->setup->module.controller;
    const command_t *command = controller_command(controller, value_at(survey, at));
    const size_t length = survey_length(survey, at);
    if (!command || length == 1 || !command_places(command)) {
        const grounds_t grounds =
            is_accident(survey, at) || is_blamed(survey, at) ? GROUNDS_SYMPTOM : GROUNDS_CHANCE;
        try_edit(search, edit_of(SLIP_SPARE, at, length, NULL, 0), grounds, is_loose(survey, at) ? 2 : 5);
    }
    if (!command || command_length(command) == 1) {
        return;
    }
    const instruction_t usual = instruction_pack(command, survey->usual);
    const bool overlong = survey->bytes[at].flawed || is_loose(survey, at + length);
    for (size_t i = 0; i < length && overlong; i++) {
        try_edit(search, edit_of(SLIP_SPARE, at + i, 1, NULL, 0), grounds_at(survey, at), 4);
    }
    for (size_t i = MIN(length, usual.length - 1U); i > 0 && i + 3 > length && may_have_swallowed(survey, at);
         i--) {
        try_missing(search, at + i, usual.bytes[i], 3);
    }
}

/* Loose bytes may be the arguments of a window, or of a usual setting that is never made. */
static void try_lost_opcodes(search_t *search, size_t at)
{
    const survey_t *survey = &search->survey;
    const controller_t *controller = survey->setup->module.controller;
    for (reg_t reg = 1; reg < REG_COUNT; reg++) {
        const bool lacking = (survey->usually_set[reg] && !survey->ledger.is_set[reg]) ||
                             ((reg == REG_COLUMN_START || reg == REG_PAGE_START) &&
                              survey->reg[REG_ADDRESSING] != ADDRESSING_PAGE);
        const command_t *command = lacking ? controller_setter(controller, reg, 0) : NULL;
        instruction_t it = command ? instruction_pack(command, controller->reset) : (instruction_t){NULL};
        for (size_t skip = 0; skip < 2 && it.length > 1 && at + skip + it.length <= survey->count + 1;
             skip++) {
            for (size_t i = 1; i < it.length; i++) {
                it.bytes[i] = value_at(survey, at + skip + i - 1);
            }
            instruction_unpack(&it);
            const bool backwards = command_places(command) && it.values[0] > it.values[1];
            if (!it.out_of_range && !it.off_pattern && !backwards &&
                (is_loose(survey, at + skip) || survey->bytes[at].flawed) &&
                (!skip || !is_habit(survey, at))) {
                try_edit(search, edit_of(skip ? SLIP_WRONG : SLIP_MISSING, at, skip, it.bytes, 1),
                         grounds_at(survey, at), command_places(command) ? 2 : 6);
            }
        }
    }
}

/* Any loose byte could be turned into the AF that is lacking, so it takes a sign or a finding to choose one.
 */
static bool may_stand_for_switch(const survey_t *survey, const target_t *target, size_t at)
{
    return survey_length(survey, at) == 1 &&
           (target->burst != NO_BURST || !survey->bytes[at].known || is_blamed(survey, at));
}

/* A driver that makes a setting elsewhere has not lost the opcode for it here. */
static bool is_unsent(const survey_t *survey, const target_t *target)
{
    const command_t *wanted = controller_command(survey->setup->module.controller, target->bytes[0]);
    return target->burst != NO_BURST || target->length == 1 || !survey->ledger.is_set[wanted->fields[0].reg];
}

static void try_byte_more_or_less(search_t *search, const target_t *target, size_t at, bool same_command)
{
    const survey_t *survey = &search->survey;
    const uint8_t *bytes = target->bytes;
    const size_t length = target->length;
    for (size_t i = 0; i < length; i++) {
        if (matches(survey, at, bytes, i) && matches(survey, at + i, bytes + i + 1, length - i - 1) &&
            (i == 0 ? is_unsent(survey, target) : same_command && may_have_swallowed(survey, at))) {
            try_missing(search, at + i, bytes[i], 1);
        }
        if (i > 0 && matches(survey, at, bytes, i) && matches(survey, at + i + 1, bytes + i, length - i)) {
            try_edit(search, edit_of(SLIP_SPARE, at + i, 1, NULL, 0), GROUNDS_SYMPTOM, 1);
        }
    }
}

/* The edits of one byte that make the target begin at `at`. */
static void try_alignments(search_t *search, const target_t *target, size_t at)
{
    const survey_t *survey = &search->survey;
    const uint8_t *bytes = target->bytes;
    const size_t length = target->length;
    const bool opcode = survey->bytes[at].position == 0;
    const command_t *wanted = controller_command(survey->setup->module.controller, bytes[0]);
    const command_t *command =
        opcode ? controller_command(survey->setup->module.controller, value_at(survey, at)) : NULL;
    if (!opcode || matches(survey, at, bytes, length)) {
        return;
    }
    const bool unsent = is_unsent(survey, target);
    if (command && (command == wanted || (length == 1 && command_sets(command, wanted->fields[0].reg))) &&
        survey_length(survey, at) == length) {
        /* A start-up begins with AE and its like on purpose, so a switch is likely to be wrong only if it is
         * blamed. */
        const bool is_meant = length == 1 && target->burst == NO_BURST && !is_blamed(survey, at);
        const unsigned cost = command_sets(wanted, REG_ADDRESSING) ? 3 : 1;
        try_edit(search, edit_of(SLIP_ARGUMENTS, at, length, bytes, length),
                 is_meant ? GROUNDS_CHANCE : GROUNDS_SYMPTOM, cost + target->cost);
    } else if (unsent && (length > 1 || may_stand_for_switch(survey, target, at)) &&
               (is_accident(survey, at) ||
                (length > 1 && target->burst == NO_BURST && !is_habit(survey, at))) &&
               matches(survey, at + 1, bytes + 1, length - 1)) {
        try_edit(search, edit_of(SLIP_WRONG, at, 1, bytes, 1), grounds_at(survey, at),
                 !survey->bytes[at].known ? 1
                 : is_loose(survey, at)   ? 4
                                          : 6);
    }
    if (length > 1) {
        try_byte_more_or_less(search, target, at, command == wanted);
    }
}

/* A setting goes before AF or the first data, or last; a position, before its burst. */
static void try_insertions(search_t *search, const target_t *target)
{
    enum { DISPLAY_ON = 0xAF };
    const survey_t *survey = &search->survey;
    const bool is_one_move = target->length == 1 && target->burst != NO_BURST;
    const unsigned cost = (is_one_move ? 4U : 6U) + target->several + target->cost;
    for (size_t i = 0; i < survey->suspect_count; i++) {
        const size_t number = survey->suspect_numbers[i];
        if (target->burst == number || (target->burst == NO_BURST && target->bytes[0] != DISPLAY_ON)) {
            try_edit(search,
                     edit_of(SLIP_NOT_PLACED, survey->bursts[number].first, 0, target->bytes, target->length),
                     GROUNDS_SYMPTOM, cost);
        }
    }
    for (size_t at = 0; at < survey->count && target->burst == NO_BURST; at++) {
        if (survey->bytes[at].suspect && survey->bytes[at].position == 0 &&
            value_at(survey, at) == DISPLAY_ON) {
            try_edit(search, edit_of(SLIP_LEFT_OUT, at, 0, target->bytes, target->length), GROUNDS_SYMPTOM,
                     cost - 1);
        }
    }
    if (survey->count && target->burst == NO_BURST) {
        try_edit(search, edit_of(SLIP_UNFINISHED, survey->count - 1, 0, target->bytes, target->length),
                 GROUNDS_SYMPTOM, cost + 1);
    }
}

static void propose_edits(search_t *search)
{
    const survey_t *survey = &search->survey;
    targets_t targets;
    propose_habits(search);
    targets_find(&targets, survey);
    for (const target_t *target = targets.list; target < targets.list + targets.count; target++) {
        for (size_t at = 0; at < survey->count && !target->several; at++) {
            /* A position may be left from the burst before, or from the start-up. */
            const size_t bursts = survey->bytes[at].bursts;
            if (survey->bytes[at].suspect && (target->burst == NO_BURST || bursts == target->burst ||
                                              bursts + 1 == target->burst || bursts == 0)) {
                try_alignments(search, target, at);
            }
        }
        try_insertions(search, target);
    }
    for (size_t at = 0; at < survey->count; at++) {
        if (survey->bytes[at].suspect && survey->bytes[at].position == 0) {
            try_near_misses(search, at);
        }
        if (survey->bytes[at].suspect && (is_loose(survey, at) || survey->bytes[at].flawed)) {
            try_lost_opcodes(search, at);
        }
    }
}

const remedy_t command_remedies[] = {
    {RULE_STRAY_BYTE, propose_edits, mark_edit, .explain = explain_edit},
    {RULE_NONE},
};
