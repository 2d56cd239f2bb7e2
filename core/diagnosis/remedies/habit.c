/* Edits that a driver's own habit suggests. The commands before one burst are compared with those before a
 * burst beside it, moved on by the step that the loop takes. If one byte or one command makes them alike, it
 * is tried. */
#include "core/diagnosis/remedies/edit.h"

#include <string.h>

enum { LEAD_MAX = CURE_TEXT_MAX };

/* The commands before a burst. */
typedef struct {
    size_t at; /* in the survey */
    size_t length;
    uint8_t bytes[LEAD_MAX];
} commands_t;

/* False if they are too many to be a mere position. */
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

/* Rewrites the positions among some commands, so that they place a burst this much further on. */
static bool move_commands(const survey_t *survey, commands_t *commands, const burst_summary_t *burst,
                          int columns, int pages)
{
    const controller_t *controller = survey->setup->module.controller;
    const int column = burst->column + columns;
    if (column < 0 || column >= controller->columns || burst->page + pages < 0 ||
        burst->page + pages >= controller->pages) {
        return false;
    }
    for (size_t at = 0; at < commands->length;) {
        const instruction_t it = controller_parse(controller, &commands->bytes[at], commands->length - at);
        if (!it.command || instruction_pending(&it)) {
            return false;
        }
        const uint8_t places = command_places(it.command);
        const int shift = places & (PLACED_COLUMN | PLACED_COLUMN_WINDOW) ? columns : pages;
        uint8_t reg[REG_COUNT] = {0};
        reg[it.command->fields[0].reg] = (uint8_t)(it.values[0] + shift);
        reg[it.command->fields[1].reg] = (uint8_t)(it.values[1] + shift);
        reg[REG_COLUMN_LOW] = (uint8_t)(column & 0x0F);
        reg[REG_COLUMN_HIGH] = (uint8_t)(column >> 4);
        if (places && shift != 0) {
            memcpy(&commands->bytes[at], instruction_pack(it.command, reg).bytes, it.length);
        }
        at += it.length;
    }
    return true;
}

/* The command of `commands` that holds this byte. */
static instruction_t command_holding(const survey_t *survey, const commands_t *commands, size_t index,
                                     size_t *start)
{
    for (*start = 0;;) {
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

static cure_t replacement(const survey_t *survey, const commands_t *sent, const commands_t *wanted,
                          size_t index)
{
    size_t start = 0;
    const instruction_t command = command_holding(survey, wanted, index, &start);
    const bool same_command =
        controller_command(survey->setup->module.controller, sent->bytes[start]) == command.command;
    return same_command
               ? edit_of(SLIP_ARGUMENTS, sent->at + start, command.length, command.bytes, command.length)
               : edit_of(SLIP_WRONG, sent->at + index, 1, &wanted->bytes[index], 1);
}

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

/* `near` and `far` are the bursts that give the loop's step, counted from this one. */
static void try_neighbours(search_t *search, size_t burst, const commands_t *sent, int near, int far)
{
    const survey_t *survey = &search->survey;
    const int64_t first = (int64_t)burst + MIN(near, far);
    const int64_t last = (int64_t)burst + MAX(near, far);
    commands_t wanted;
    commands_t other;
    if (first < 0 || last >= (int64_t)survey->burst_count ||
        !find_commands(survey, (size_t)((int64_t)burst + near), &wanted) ||
        !find_commands(survey, (size_t)((int64_t)burst + far), &other) || wanted.length != other.length) {
        return;
    }
    const burst_summary_t *a = &survey->bursts[(int64_t)burst + near];
    const burst_summary_t *b = &survey->bursts[(int64_t)burst + far];
    const int columns = (b->column - a->column) / (far - near);
    const int pages = (b->page - a->page) / (far - near);
    if (a->bytes == b->bytes && move_commands(survey, &wanted, a, -near * columns, -near * pages)) {
        try_difference(search, burst, sent, &wanted);
    }
}

void propose_habits(search_t *search)
{
    static const int neighbours[][2] = {{-1, 1}, {-1, -2}, {1, 2}};
    const survey_t *survey = &search->survey;
    for (size_t at = 0; at < survey->count; at++) {
        const size_t burst = survey->bytes[at].bursts;
        const bool begins_run = at == 0 || survey->bytes[at - 1].bursts != burst;
        commands_t sent;
        if (begins_run && survey->bytes[at].suspect && burst < survey->burst_count &&
            find_commands(survey, burst, &sent)) {
            for (size_t i = 0; i < COUNT_OF(neighbours); i++) {
                try_neighbours(search, burst, &sent, neighbours[i][0], neighbours[i][1]);
            }
        }
    }
}
