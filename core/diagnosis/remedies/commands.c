/* Remedies for a slip among the commands: a byte too many, too few or wrong, or a command left out.
 *
 * Three kinds of edit are tried. Some make the commands like the driver's other turns (habit.c). Some turn
 * them into a target, which is a command that would have been right (targets.h). The rest are near misses: a
 * suspect command with one byte more or less.
 *
 * The last argument of try_edit() is a cost, which is lower for a likelier slip. */
#include "core/diagnosis/remedies/edit.h"
#include "core/diagnosis/remedies/targets.h"

#include <string.h>

enum {
    COLUMN_LOW_0 = 0x00,
    COLUMN_HIGH_0 = 0x10,
    STOP_SCROLL = 0x2E,
    START_SCROLL = 0x2F,
    START_LINE_0 = 0x40,
    FIRST_SETTING = 0x80, /* an opcode below this could as well be an argument */
    DISPLAY_ON = 0xAF,
};

/* Whether the command bytes from `at` on are these. */
static bool matches(const survey_t *survey, size_t at, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (at + i >= survey->count || value_at(survey, at + i) != bytes[i]) {
            return false;
        }
    }
    return true;
}

/* A byte is loose if the chip took it for an opcode, but it is unknown, or low enough to be an argument. */
static bool is_loose(const survey_t *survey, size_t at)
{
    if (at >= survey->count || survey->bytes[at].position != 0) {
        return false;
    }
    return !survey->bytes[at].known || value_at(survey, at) < FIRST_SETTING;
}

/* A valid command is taken to be deliberate if drivers often send it, or if this one sends it more than
 * once. */
static bool is_deliberate(const survey_t *survey, size_t at)
{
    static const uint8_t common[] = {COLUMN_LOW_0, COLUMN_HIGH_0, STOP_SCROLL, START_SCROLL, START_LINE_0};
    if (!survey->bytes[at].known || survey->bytes[at].flawed) {
        return false;
    }
    size_t count = 0;
    for (size_t i = 0; i < survey->count; i++) {
        if (survey->bytes[i].position == 0 && value_at(survey, i) == value_at(survey, at)) {
            count++;
        }
    }
    return count > 1 || memchr(common, value_at(survey, at), sizeof common);
}

static bool is_accident(const survey_t *survey, size_t at)
{
    return survey->bytes[at].flawed || (is_loose(survey, at) && !is_deliberate(survey, at));
}

/* Whether a finding cites this very byte. */
static bool is_blamed(const survey_t *survey, size_t at)
{
    return survey_cites(survey, survey->bytes[at].at, survey->bytes[at].at);
}

/* The grounds for an edit of this byte. It is a sign of a slip if the chip cannot make sense of its
 * command. */
static grounds_t grounds_at(const survey_t *survey, size_t at)
{
    const command_byte_t *opcode = &survey->bytes[survey_opcode(survey, at)];
    return opcode->flawed || !opcode->known ? GROUNDS_SIGN : GROUNDS_CHANCE;
}

/* Tries to put in a byte at `at`. An argument is attached to the byte before it, since what comes next may be
 * data or the end of the input. */
static void try_missing(search_t *search, size_t at, uint8_t value, unsigned cost)
{
    const survey_t *survey = &search->survey;
    if (at == survey->count || survey->bytes[at].position > 0) {
        try_edit(search, edit_of(SLIP_MISSING_END, at - 1, 0, &value, 1), GROUNDS_SIGN, cost);
    } else {
        try_edit(search, edit_of(SLIP_MISSING, at, 0, &value, 1), grounds_at(survey, at), cost);
    }
}

/* Whether a command may have lacked an argument, and swallowed the next opcode in its place. It may if it is
 * unfinished, if data came in the middle of it, or if its last byte is a likely opcode. */
static bool may_have_swallowed(const survey_t *survey, size_t at)
{
    const controller_t *controller = survey->setup->module.controller;
    const size_t length = survey_length(survey, at);
    const size_t last = at + length - 1;
    const bool unfinished = length < command_length(controller_command(controller, value_at(survey, at)));
    if (unfinished || survey->bytes[last].bursts != survey->bytes[at].bursts) {
        return true;
    }
    const uint8_t value = value_at(survey, last);
    const command_t *next = controller_command(controller, value);
    if (!next) {
        return false;
    }
    const bool is_common = value == START_LINE_0 || value == STOP_SCROLL || value == START_SCROLL;
    return value >= FIRST_SETTING || command_length(next) > 1 || is_common;
}

/* Tries the command at `at` left out, with one byte fewer, and with one more argument. */
static void try_near_misses(search_t *search, size_t at)
{
    const survey_t *survey = &search->survey;
    const controller_t *controller = survey->setup->module.controller;
    const command_t *command = controller_command(controller, value_at(survey, at));
    const size_t length = survey_length(survey, at);
    const bool is_window = command && length != 1 && command_places(command);
    if (!is_window) {
        const grounds_t grounds =
            is_accident(survey, at) || is_blamed(survey, at) ? GROUNDS_SYMPTOM : GROUNDS_CHANCE;
        try_edit(search, edit_of(SLIP_SPARE, at, length, NULL, 0), grounds, is_loose(survey, at) ? 2 : 5);
    }
    if (!command || command_length(command) == 1) {
        return;
    }
    const instruction_t usual = instruction_pack(command, survey->usual);
    const bool overlong = survey->bytes[at].flawed || is_loose(survey, at + length);
    if (overlong) {
        for (size_t i = 0; i < length; i++) {
            try_edit(search, edit_of(SLIP_SPARE, at + i, 1, NULL, 0), grounds_at(survey, at), 4);
        }
    }
    if (!may_have_swallowed(survey, at)) {
        return;
    }
    /* The missing argument gets its usual value, and is tried no further back than the last two bytes. */
    for (size_t i = MIN(length, usual.length - 1U); i > 0 && i + 2 >= length; i--) {
        try_missing(search, at + i, usual.bytes[i], 3);
    }
}

/* Tries the bytes at `at` as the arguments of a command. Its opcode is missing if `skip` is 0. If `skip` is
 * 1, the byte at `at` stands in the opcode's place, and the arguments follow it. */
static void try_as_arguments(search_t *search, size_t at, size_t skip, const command_t *command)
{
    const survey_t *survey = &search->survey;
    instruction_t it = instruction_pack(command, survey->setup->module.controller->reset);
    if (it.length <= 1 || at + skip + it.length > survey->count + 1) {
        return;
    }
    for (size_t i = 1; i < it.length; i++) {
        it.bytes[i] = value_at(survey, at + skip + i - 1);
    }
    instruction_unpack(&it);
    const bool backwards = command_places(command) && it.values[0] > it.values[1];
    if (it.out_of_range || it.off_pattern || backwards) {
        return;
    }
    if (!is_loose(survey, at + skip) && !survey->bytes[at].flawed) {
        return;
    }
    if (skip && is_deliberate(survey, at)) {
        return;
    }
    try_edit(search, edit_of(skip ? SLIP_WRONG : SLIP_MISSING, at, skip, it.bytes, 1), grounds_at(survey, at),
             command_places(command) ? 2 : 6);
}

/* Loose bytes may be the arguments of a window, or of a usual setting that is never made. */
static void try_lost_opcodes(search_t *search, size_t at)
{
    const survey_t *survey = &search->survey;
    const bool uses_windows = survey->reg[REG_ADDRESSING] != ADDRESSING_PAGE;
    for (reg_t reg = REG_NONE + 1; reg < REG_COUNT; reg++) {
        const bool never_set = survey->usually_set[reg] && !survey->ledger.is_set[reg];
        const bool is_window = uses_windows && (reg == REG_COLUMN_START || reg == REG_PAGE_START);
        if (!never_set && !is_window) {
            continue;
        }
        const command_t *command = controller_setter(survey->setup->module.controller, reg, 0);
        if (command) {
            try_as_arguments(search, at, 0, command);
            try_as_arguments(search, at, 1, command);
        }
    }
}

/* Whether the byte at `at` may be the target's opcode, sent wrongly. */
static bool may_be_wrong_opcode(const survey_t *survey, const target_t *target, size_t at)
{
    const bool is_setting = target->burst == NO_BURST;
    if (target->length > 1) {
        return is_accident(survey, at) || (is_setting && !is_deliberate(survey, at));
    }
    if (survey_length(survey, at) != 1) {
        return false;
    }
    /* Any loose byte could be turned into a missing switch such as AF. So for a setting, the byte must also
     * be unknown, or be cited by a finding. */
    if (is_setting && survey->bytes[at].known && !is_blamed(survey, at)) {
        return false;
    }
    return is_accident(survey, at);
}

static unsigned cost_of_wrong_opcode(const survey_t *survey, size_t at)
{
    if (!survey->bytes[at].known) {
        return 1;
    }
    return is_loose(survey, at) ? 4 : 6;
}

/* Whether the target's opcode may have been lost. If the driver makes that setting elsewhere, it was not. */
static bool may_lack_opcode(const survey_t *survey, const target_t *target)
{
    if (target->burst != NO_BURST || target->length == 1) {
        return true;
    }
    const command_t *wanted = controller_command(survey->setup->module.controller, target->bytes[0]);
    return !survey->ledger.is_set[wanted->fields[0].reg];
}

/* Tries the edits that apply if the bytes at `at` are the target with one byte missing, or with one too
 * many. */
static void try_byte_more_or_less(search_t *search, const target_t *target, size_t at, bool same_command)
{
    const survey_t *survey = &search->survey;
    const uint8_t *bytes = target->bytes;
    const size_t length = target->length;
    for (size_t i = 0; i < length; i++) {
        if (!matches(survey, at, bytes, i)) {
            continue;
        }
        if (matches(survey, at + i, bytes + i + 1, length - i - 1)) {
            const bool lost_opcode = i == 0 && may_lack_opcode(survey, target);
            const bool lost_argument = i > 0 && same_command && may_have_swallowed(survey, at);
            if (lost_opcode || lost_argument) {
                try_missing(search, at + i, bytes[i], 1);
            }
        }
        if (i > 0 && matches(survey, at + i + 1, bytes + i, length - i)) {
            try_edit(search, edit_of(SLIP_SPARE, at + i, 1, NULL, 0), GROUNDS_SYMPTOM, 1);
        }
    }
}

/* Tries the small edits that turn the command at `at` into the target. */
static void try_alignments(search_t *search, const target_t *target, size_t at)
{
    const survey_t *survey = &search->survey;
    const controller_t *controller = survey->setup->module.controller;
    const uint8_t *bytes = target->bytes;
    const size_t length = target->length;
    if (survey->bytes[at].position != 0 || matches(survey, at, bytes, length)) {
        return;
    }
    const command_t *wanted = controller_command(controller, bytes[0]);
    const command_t *command = controller_command(controller, value_at(survey, at));
    const bool same_setting =
        command && (command == wanted || (length == 1 && command_sets(command, wanted->fields[0].reg)));
    if (same_setting && survey_length(survey, at) == length) {
        /* A start-up begins with AE and its like on purpose, so a switch is likely to be wrong only if a
         * finding cites it. */
        const bool is_meant = length == 1 && target->burst == NO_BURST && !is_blamed(survey, at);
        const unsigned cost = command_sets(wanted, REG_ADDRESSING) ? 3 : 1;
        try_edit(search, edit_of(SLIP_ARGUMENTS, at, length, bytes, length),
                 is_meant ? GROUNDS_CHANCE : GROUNDS_SYMPTOM, cost + target->cost);
    } else if (may_lack_opcode(survey, target) && may_be_wrong_opcode(survey, target, at) &&
               matches(survey, at + 1, bytes + 1, length - 1)) {
        try_edit(search, edit_of(SLIP_WRONG, at, 1, bytes, 1), grounds_at(survey, at),
                 cost_of_wrong_opcode(survey, at));
    }
    if (length > 1) {
        try_byte_more_or_less(search, target, at, command == wanted);
    }
}

static void try_insertion(search_t *search, const target_t *target, slip_t slip, size_t at, unsigned cost)
{
    try_edit(search, edit_of(slip, at, 0, target->bytes, target->length), GROUNDS_SYMPTOM, cost);
}

/* Tries to put in the whole target. A position goes before its burst. A setting may go before a suspect
 * burst, before an AF, or after the last command. */
static void try_insertions(search_t *search, const target_t *target)
{
    const survey_t *survey = &search->survey;
    const bool is_setting = target->burst == NO_BURST;
    const bool is_one_move = target->length == 1 && !is_setting;
    unsigned cost = (is_one_move ? 4U : 6U) + target->cost;
    if (target->several) {
        cost++;
    }
    for (size_t i = 0; i < survey->suspect_count; i++) {
        const size_t number = survey->suspect_numbers[i];
        if (target->burst == number || (is_setting && target->bytes[0] != DISPLAY_ON)) {
            try_insertion(search, target, SLIP_NOT_PLACED, survey->bursts[number].first, cost);
        }
    }
    if (!is_setting) {
        return;
    }
    for (size_t at = 0; at < survey->count; at++) {
        const command_byte_t *byte = &survey->bytes[at];
        if (byte->suspect && byte->position == 0 && byte->value == DISPLAY_ON) {
            try_insertion(search, target, SLIP_LEFT_OUT, at, cost - 1);
        }
    }
    if (survey->count) {
        try_insertion(search, target, SLIP_UNFINISHED, survey->count - 1, cost + 1);
    }
}

/* Whether a byte stands where the target could have been sent. A setting could be anywhere. A position could
 * be just before its burst, or be left over from the burst before or from the start-up. */
static bool could_hold_target(const command_byte_t *byte, const target_t *target)
{
    const size_t bursts = byte->bursts;
    return target->burst == NO_BURST || bursts == target->burst || bursts + 1 == target->burst || bursts == 0;
}

static void propose_edits(search_t *search)
{
    const survey_t *survey = &search->survey;
    targets_t targets;
    propose_habits(search);
    targets_find(&targets, survey);
    for (const target_t *target = targets.list; target < targets.list + targets.count; target++) {
        for (size_t at = 0; at < survey->count && !target->several; at++) {
            if (survey->bytes[at].suspect && could_hold_target(&survey->bytes[at], target)) {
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
    {RULE_STRAY_BYTE, propose_edits, .mark = mark_edit, .explain = explain_edit},
    {RULE_NONE},
};
