/* The log of what happens before the wiring is known, and a stretch of it as the search wants it. */
#include "frontends/engines/board/board.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_ROOM = 256, LOG_LIMIT = 1 << 20, SITES_LIMIT = 1 << 18 };

/* Drops the part of the log in which the search found nothing. The script's own events in it are kept. */
static void drop_searched(wiring_state_t *it)
{
    size_t kept = 0;
    for (size_t i = 0; i < it->from; i++) {
        if (it->log[i].kind == ACTIVITY_SCRIPT) {
            it->log[kept++] = it->log[i];
        }
    }
    memmove(it->log + kept, it->log + it->from, (it->count - it->from) * sizeof *it->log);
    memcpy(it->at_start, it->at_from, sizeof it->at_start);
    it->count -= it->from - kept;
    it->searched = it->from = kept;
}

bool log_grow(board_t *board)
{
    wiring_state_t *it = &board->wiring;
    const size_t room = MAX(2 * it->room, FIRST_ROOM);
    activity_t *larger = realloc(it->log, room * sizeof *larger);
    if (!larger) {
        return FAIL(board->feed->problem, "out of memory");
    }
    it->log = larger;
    it->room = room;
    return true;
}

void log_add(board_t *board, activity_t activity)
{
    wiring_state_t *it = &board->wiring;
    if (it->count == it->room && it->room >= LOG_LIMIT && it->from > it->count / 2) {
        drop_searched(it);
    }
    if (it->count == it->room && !log_grow(board)) {
        return;
    }
    const bool may_be_cited = activity.kind < ACTIVITY_STOP; /* an edge, a START or a byte */
    if (may_be_cited && !activity.site) {
        if (it->sites_taken < SITES_LIMIT) {
            activity.site = board_site(board);
        }
        it->sites_taken++;
    }
    /* An edge is never earlier than the entry before it. */
    const ps_t earliest = it->count > 0 && activity.kind == ACTIVITY_LINE ? it->log[it->count - 1].at : 0;
    activity.at = MAX(activity.at, earliest);
    it->log[it->count++] = activity;
}

void log_advance(board_t *board, size_t count)
{
    wiring_state_t *it = &board->wiring;
    for (; count > 0; count--, it->from++) {
        if (it->log[it->from].kind == ACTIVITY_LINE) {
            it->at_from[it->log[it->from].line] = it->log[it->from].value;
        }
    }
}

/* ---- For the search ---- */

/* Gives a channel to each line that is pinned, and to as many of those that move as there is room for. The
 * channels are in the order of the pins, so that a port's are in a row. */
static void name_channels(const board_t *board, size_t to, log_view_t *view, int8_t channel_of[LINES_MAX + 1])
{
    const wiring_state_t *it = &board->wiring;
    bool moves[LINES_MAX + 1] = {false};
    bool pinned[LINES_MAX + 1] = {false};
    size_t spare = CHANNELS_MAX - ROLE_DATA;
    int8_t count = 0;
    for (const activity_t *activity = it->log + it->from; activity < it->log + to; activity++) {
        moves[activity->line] |= activity->kind == ACTIVITY_LINE;
    }
    for (role_t role = 0; role < ROLE_DATA; role++) {
        pinned[it->pinned.lines[role]] = true;
        if (!it->is_pinned[role]) {
            spare++;
        }
    }
    memset(channel_of, NO_CHANNEL, LINES_MAX + 1);
    for (size_t line = 0; line < LINES_MAX; line++) {
        if (pinned[line] || (moves[line] && spare > 0)) {
            if (!pinned[line]) {
                spare--;
            }
            view->lines[count] = (line_t)line;
            view->channels.present |= channel_bit(count);
            view->channels.suggested[count] = board->lines[line].suggested;
            snprintf(view->channels.names[count], CHANNEL_NAME_SIZE, "%s",
                     board_line_name(board, (line_t)line).s);
            channel_of[line] = count++;
        }
    }
}

/* A pin that floats is taken to be high, as the module's pull-ups would have it. */
const log_view_t *log_view(const board_t *board, size_t to)
{
    static log_view_t view;
    static sample_t samples[SEARCH_BLOCK + 1];
    const wiring_state_t *it = &board->wiring;
    int8_t channel_of[LINES_MAX + 1];
    size_t count = 1;
    view = (log_view_t){.channels.anonymous = true, .given = board->feed->plan.given};
    name_channels(board, to, &view, channel_of);
    view.given.pins[ROLE_DATA] = NULL;
    for (role_t role = 0; role < ROLE_DATA; role++) {
        const int8_t channel = channel_of[it->pinned.lines[role]];
        if (!it->is_pinned[role]) {
            view.given.pins[role] = NULL;
        } else if (channel == NO_CHANNEL) {
            view.given.pins[role] = "none";
        } else {
            view.given.pins[role] = view.channels.names[channel];
        }
    }
    /* The first sample has the levels from just before the block. */
    const ps_t begins_at = to > it->from ? it->log[it->from].at : 0;
    samples[0] = (sample_t){begins_at - MILLISECOND};
    EACH_CHANNEL (channel, view.channels.present) {
        if (it->at_from[view.lines[channel]] != LEVEL_LOW) {
            samples[0].levels |= channel_bit(channel);
        }
    }
    for (const activity_t *activity = it->log + it->from; activity < it->log + to; activity++) {
        const uint64_t bit = activity->kind == ACTIVITY_LINE ? channel_bit(channel_of[activity->line]) : 0;
        const sample_t last = samples[count - 1];
        const uint64_t levels = activity->value == LEVEL_LOW ? last.levels & ~bit : last.levels | bit;
        if (levels != last.levels) {
            if (activity->at != last.at) { /* changes at the same instant share a sample */
                count++;
            }
            samples[count - 1] = (sample_t){activity->at, levels};
        }
    }
    view.block = (block_t){samples, count};
    return &view;
}
