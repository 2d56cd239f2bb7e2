#include "core/diagnosis/remedies/edit.h"

#include <stdio.h>
#include <string.h>

/* ---- Applying ---- */

/* Whether the cure's slip is made again at `other`. The two commands must be the same up to the slip, or all
 * through if it is their arguments that are wrong. For a spare byte, the byte before the command must be the
 * same too. */
static bool recurs(const survey_t *survey, const cure_t *cure, size_t other)
{
    const size_t opcode = survey_opcode(survey, cure->at);
    const size_t lead = cure->choice == SLIP_SPARE && opcode > 0 ? 1 : 0;
    const size_t from = cure->at - opcode + lead; /* how far before the slip the comparison starts */
    const size_t length = cure->choice == SLIP_ARGUMENTS ? cure->length : MAX(cure->at - opcode, 1) + lead;
    if (other < from || survey->bytes[other].position != survey->bytes[cure->at].position) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        if (other - from + i >= survey->count ||
            value_at(survey, other - from + i) != value_at(survey, cure->at - from + i)) {
            return false;
        }
    }
    return true;
}

static size_t count_recurrences(const survey_t *survey, const cure_t *cure)
{
    if (cure->choice == SLIP_NOT_PLACED || cure->choice == SLIP_UNFINISHED) {
        return 0;
    }
    size_t count = 0;
    for (size_t other = 0; other < survey->count; other++) {
        if (recurs(survey, cure, other)) {
            count++;
        }
    }
    return count;
}

/* The mark that puts in the text of the cure with this number; 0 if it has no text. */
static uint8_t insertion_mark(const cure_t *cure, uint8_t number)
{
    if (cure->text_length == 0) {
        return 0;
    }
    const bool goes_after = cure->choice == SLIP_MISSING_END || cure->choice == SLIP_UNFINISHED;
    return number | (goes_after ? MARK_AFTER : MARK_BEFORE);
}

void mark_edit(const survey_t *survey, const cure_t *cure, uint8_t *marks, uint8_t number)
{
    const uint8_t insertion = insertion_mark(cure, number);
    if (cure->choice == SLIP_NOT_PLACED) {
        marks[cure->at] |= insertion;
        return;
    }
    const size_t first = cure->everywhere ? 0 : cure->at;
    const size_t end = cure->everywhere ? survey->count : cure->at + 1;
    for (size_t at = first; at < end; at++) {
        if (at == cure->at || recurs(survey, cure, at)) {
            marks[survey->bytes[at].offset] |= insertion;
            for (size_t i = at; i < MIN(at + cure->length, survey->count); i++) {
                marks[survey->bytes[i].offset] |= MARK_DROP;
            }
        }
    }
}

cure_t edit_of(slip_t slip, size_t at, size_t length, const uint8_t *text, size_t text_length)
{
    cure_t cure = {.choice = (int32_t)slip, .at = at, .length = length, .text_length = (uint8_t)text_length};
    if (text_length) {
        memcpy(cure.text, text, text_length);
    }
    return cure;
}

void try_edit(search_t *search, cure_t edit, grounds_t grounds, unsigned cost)
{
    edit.grounds = grounds;
    edit.cost = (uint8_t)(cost + 1);
    search_try(search, edit);
    if (count_recurrences(&search->survey, &edit) > 1) {
        edit.everywhere = true;
        search_try(search, edit);
    }
}

/* ---- Explaining ---- */

/* The command at `at` with its meaning, such as "07 (column, low nibble: 7)". */
static words_t meaning_of(const survey_t *survey, size_t at)
{
    enum { BYTES_SHOWN = 3 };
    const controller_t *controller = survey->setup->module.controller;
    uint8_t bytes[COMMAND_BYTES_MAX];
    char meaning[64] = "no command of this chip";
    const size_t count = survey_values(survey, at, sizeof bytes, bytes);
    const instruction_t it = controller_parse(controller, bytes, count);
    if (it.command && !instruction_pending(&it)) {
        instruction_describe(controller, &it, meaning, sizeof meaning);
    } else if (it.command) {
        snprintf(meaning, sizeof meaning, "%s", it.command->name);
    }
    return words("%s (%s)", survey_text(survey, at, MIN(MAX(it.count, 1), BYTES_SHOWN)).s, meaning);
}

/* Makes the advice the finding's hint, and leaves its message alone. A hint that already gives the cure's
 * bytes stays as it is, unless the cure swaps one command of one byte for another. A hint that is general
 * advice is kept after the new one. */
static void advise(finding_t *cause, const cure_t *cure, words_t advice)
{
    const finding_t old = *cause;
    const bool swaps_one_byte = cure->text_length == 1 && cure->choice == SLIP_ARGUMENTS;
    if (!swaps_one_byte && strstr(old.hint, bytes_text(cure->text, cure->text_length).s)) {
        return;
    }
    const char *how_often = cure->everywhere ? ", each time" : "";
    const bool is_general = old.rule == RULE_WINDOW_MISMATCH || old.rule == RULE_WRITE_OFF_GLASS ||
                            old.rule == RULE_ARGUMENT_RANGE || old.rule == RULE_PAGE_WRAP;
    if (is_general) {
        finding_hint(cause, "%s%s; %s", advice.s, how_often, old.hint);
    } else {
        finding_hint(cause, "%s%s", advice.s, how_often);
    }
}

static void explain_command(const survey_t *survey, const cure_t *cure, finding_t *cause)
{
    const words_t text = bytes_text(cure->text, cure->text_length);
    if (cure->choice == SLIP_ARGUMENTS) {
        cause->place = survey_place(survey, cure->at);
        advise(cause, cure,
               words("send %s in the place of %s", text.s, survey_text(survey, cure->at, cure->length).s));
        return;
    }
    const place_t place = cure->choice == SLIP_NOT_PLACED ? journal_place(survey->journal, cure->at)
                                                          : survey_place(survey, cure->at);
    words_t where = {"after the commands"};
    if (cure->choice == SLIP_NOT_PLACED) {
        where = words("before the data");
    } else if (cure->choice == SLIP_LEFT_OUT) {
        where = words("before the %02X", value_at(survey, cure->at));
    }
    if (cure->grounds == GROUNDS_SIGN) {
        cause->place = place;
    }
    advise(cause, cure, words("send %s %s %s", text.s, where.s, place_text(&place).s));
}

static void explain_spare(const survey_t *survey, const cure_t *cure, finding_t *cause)
{
    const size_t opcode = survey_opcode(survey, cure->at);
    const words_t bytes = survey_text(survey, cure->at, cure->length);
    if (opcode < cure->at) {
        finding_say(cause, "%s is an extra byte, which makes the command %s", bytes.s,
                    meaning_of(survey, opcode).s);
    } else if (cure->at > 0 && survey->bytes[cure->at - 1].bursts == survey->bytes[cure->at].bursts) {
        const size_t before = survey_opcode(survey, cure->at - 1);
        finding_say(cause, "a stray byte after %s runs as the command %s",
                    survey_text(survey, before, cure->at - before).s, meaning_of(survey, cure->at).s);
    } else {
        finding_say(cause, "a stray byte runs as the command %s", meaning_of(survey, cure->at).s);
    }
    finding_hint(cause,
                 "leave out %s%s; if it is an argument, its command is missing, or takes fewer on this chip",
                 bytes.s, cure->everywhere ? " each time" : "");
}

static void explain_missing(const survey_t *survey, const cure_t *cure, finding_t *cause)
{
    const size_t opcode = survey_opcode(survey, cure->at);
    if (cure->choice == SLIP_MISSING) {
        finding_say(cause, "the opcode %02X is missing, so its argument runs as the command %s",
                    cure->text[0], meaning_of(survey, cure->at).s);
        finding_hint(cause, "send %02X before %02X", cure->text[0], value_at(survey, cure->at));
        return;
    }
    if (cause->rule == RULE_STRAY_BYTE) {
        cause->rule = RULE_ARGUMENT_MISSING;
    }
    finding_say(cause,
                "an argument of %02X is missing, so it swallows the next command byte, and is taken as %s",
                value_at(survey, opcode), meaning_of(survey, opcode).s);
    finding_hint(cause, "send another argument, such as %02X, after %s", cure->text[0],
                 survey_text(survey, opcode, cure->at - opcode + 1).s);
}

void explain_edit(const survey_t *survey, const cure_t *cure, const finding_t *worst, finding_t *cause)
{
    const bool sends_whole_command = cure->choice <= SLIP_UNFINISHED;
    if (sends_whole_command) {
        const bool keeps_own_finding = *cause->message && cure->choice == SLIP_ARGUMENTS;
        if (!keeps_own_finding) {
            *cause = *worst;
        }
        explain_command(survey, cure, cause);
        return;
    }
    const finding_t evidence = *cause;
    cause->place = survey_place(survey, cure->at);
    if (cure->choice == SLIP_SPARE) {
        explain_spare(survey, cure, cause);
    } else if (cure->choice == SLIP_WRONG) {
        finding_say(cause, "%s stands where %02X belongs", meaning_of(survey, cure->at).s, cure->text[0]);
        finding_hint(cause, "send %02X in the place of %02X", cure->text[0], value_at(survey, cure->at));
    } else {
        explain_missing(survey, cure, cause);
    }
    if (evidence.rule == RULE_ARGUMENT_MISSING || evidence.rule == RULE_OTHER_CONTROLLER) {
        finding_say(cause, "%s", evidence.message);
    }
}
