/* Edits that a driver's own habit suggests.
 *
 * A driver that draws in a loop sends much the same commands before each burst. So the commands before a
 * neighbouring burst, with their positions moved by the loop's step, show what this turn should have sent. If
 * it differs from that by one byte, the edit that mends the byte is tried. */
#include "core/diagnosis/remedies/edit.h"

#include <string.h>

enum { LEAD_MAX = CURE_TEXT_MAX };

/* The commands before a burst. */
typedef struct {
    size_t at; /* in the survey */
    size_t length;
    uint8_t bytes[LEAD_MAX];
} commands_t;

/* Collects the commands before a burst. False if there are none, or too many to be a mere position. */
static bool find_commands(const survey_t *survey, size_t burst, commands_t *it)
{
    *it = (commands_t){0};
    while (it->at < survey->count && survey->bytes[it->at].bursts < burst) {
        it->at++;
    }
    for (size_t at = it->at; at < survey->count && survey->bytes[at].bursts == burst; at++) {
        if (it->length == LEAD_MAX) {
            return false;
        }
        it->bytes[it->length++] = value_at(survey, at);
    }
    return it->length > 0;
}

/* Rewrites the positions among the commands before a burst, so that they place it this many columns and pages
 * further on. False if that is outside RAM, or if a command is unknown or unfinished. */
static bool move_commands(const survey_t *survey, commands_t *commands, const burst_summary_t *burst,
                          int columns, int pages)
{
    const controller_t *controller = survey->setup->module.controller;
    const int column = burst->column + columns;
    const int page = burst->page + pages;
    if (column < 0 || column >= controller->columns || page < 0 || page >= controller->pages) {
        return false;
    }
    for (size_t at = 0; at < commands->length;) {
        const instruction_t it = controller_parse(controller, &commands->bytes[at], commands->length - at);
        if (!it.command || instruction_pending(&it)) {
            return false;
        }
        const uint8_t places = command_places(it.command);
        const int shift = places & (PLACED_COLUMN | PLACED_COLUMN_WINDOW) ? columns : pages;
        if (places && shift != 0) {
            uint8_t reg[REG_COUNT] = {0};
            reg[it.command->fields[0].reg] = (uint8_t)(it.values[0] + shift);
            reg[it.command->fields[1].reg] = (uint8_t)(it.values[1] + shift);
            reg[REG_COLUMN_LOW] = (uint8_t)(column & 0x0F);
            reg[REG_COLUMN_HIGH] = (uint8_t)(column >> 4);
            memcpy(&commands->bytes[at], instruction_pack(it.command, reg).bytes, it.length);
        }
        at += it.length;
    }
    return true;
}

/* The command that holds byte `index` of `commands`. `start` gets the index of its opcode. */
static instruction_t command_holding(const survey_t *survey, const commands_t *commands, size_t index,
                                     size_t *start)
{
    *start = 0;
    for (;;) {
        const instruction_t it = controller_parse(survey->setup->module.controller, &commands->bytes[*start],
                                                  commands->length - *start);
        if (*start + it.length > index) {
            return it;
        }
        *start += it.length;
    }
}

/* The edit that puts `wanted`'s byte `index` in, where `sent` lacks it. */
static cure_t insertion(const survey_t *survey, size_t burst, const commands_t *sent,
                        const commands_t *wanted, size_t index)
{
    size_t start = 0;
    const instruction_t command = command_holding(survey, wanted, index, &start);
    const uint8_t *byte = &wanted->bytes[index];
    if (index > start) {
        return edit_of(SLIP_MISSING_END, sent->at + index - 1, 0, byte, 1);
    }
    if (index == sent->length) {
        return edit_of(SLIP_NOT_PLACED, survey->bursts[burst].first, 0, byte, 1);
    }
    return edit_of(command.length > 1 ? SLIP_MISSING : SLIP_LEFT_OUT, sent->at + index, 0, byte, 1);
}

/* The edit that makes byte `index` of `sent` that of `wanted`. */
static cure_t replacement(const survey_t *survey, const commands_t *sent, const commands_t *wanted,
                          size_t index)
{
    size_t start = 0;
    const instruction_t command = command_holding(survey, wanted, index, &start);
    const bool same_command =
        controller_command(survey->setup->module.controller, sent->bytes[start]) == command.command;
    if (same_command) {
        return edit_of(SLIP_ARGUMENTS, sent->at + start, command.length, command.bytes, command.length);
    }
    return edit_of(SLIP_WRONG, sent->at + index, 1, &wanted->bytes[index], 1);
}

/* Sets aside the head and the tail that the two have in common. If at most one byte of each is left, it tries
 * the edit that makes them the same. */
static void try_difference(search_t *search, size_t burst, const commands_t *sent, const commands_t *wanted)
{
    const survey_t *survey = &search->survey;
    const size_t shorter = MIN(sent->length, wanted->length);
    size_t head = 0;
    size_t tail = 0;
    while (head < shorter && sent->bytes[head] == wanted->bytes[head]) {
        head++;
    }
    while (head + tail < shorter &&
           sent->bytes[sent->length - 1 - tail] == wanted->bytes[wanted->length - 1 - tail]) {
        tail++;
    }
    const size_t spare = sent->length - head - tail;
    const size_t missing = wanted->length - head - tail;
    if (spare == 1 && missing == 0) {
        try_edit(search, edit_of(SLIP_SPARE, sent->at + head, 1, NULL, 0), GROUNDS_SIGN, 0);
    } else if (spare == 0 && missing == 1) {
        try_edit(search, insertion(survey, burst, sent, wanted, head), GROUNDS_SIGN, 0);
    } else if (spare == 1 && missing == 1) {
        try_edit(search, replacement(survey, sent, wanted, head), GROUNDS_SIGN, 0);
    }
}

/* `near` and `far` are two other bursts, counted from this one. The distance between them gives the loop's
 * step, and the commands before the near one are the model. */
static void try_neighbours(search_t *search, size_t burst, const commands_t *sent, int near, int far)
{
    const survey_t *survey = &search->survey;
    const int64_t near_number = (int64_t)burst + near;
    const int64_t far_number = (int64_t)burst + far;
    if (MIN(near_number, far_number) < 0 || MAX(near_number, far_number) >= (int64_t)survey->burst_count) {
        return;
    }
    commands_t wanted;
    commands_t other;
    if (!find_commands(survey, (size_t)near_number, &wanted) ||
        !find_commands(survey, (size_t)far_number, &other)) {
        return;
    }
    const burst_summary_t *near_burst = &survey->bursts[near_number];
    const burst_summary_t *far_burst = &survey->bursts[far_number];
    if (wanted.length != other.length || near_burst->bytes != far_burst->bytes) {
        return;
    }
    const int column_step = (far_burst->column - near_burst->column) / (far - near);
    const int page_step = (far_burst->page - near_burst->page) / (far - near);
    if (move_commands(survey, &wanted, near_burst, -near * column_step, -near * page_step)) {
        try_difference(search, burst, sent, &wanted);
    }
}

void propose_habits(search_t *search)
{
    const survey_t *survey = &search->survey;
    for (size_t at = 0; at < survey->count; at++) {
        const size_t burst = survey->bytes[at].bursts;
        const bool begins_run = at == 0 || survey->bytes[at - 1].bursts != burst;
        if (!begins_run || !survey->bytes[at].suspect || burst >= survey->burst_count) {
            continue;
        }
        commands_t sent;
        if (find_commands(survey, burst, &sent)) {
            try_neighbours(search, burst, &sent, -1, 1);  /* the bursts on either side */
            try_neighbours(search, burst, &sent, -1, -2); /* the two before */
            try_neighbours(search, burst, &sent, 1, 2);   /* the two after */
        }
    }
}
