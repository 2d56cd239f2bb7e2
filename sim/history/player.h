/* Moves the debugger to any time in a history (history.h).
 *
 * It copies the nearest earlier checkpoint, and replays the events from there. It can also find the write
 * that last set a byte of RAM. */
#ifndef SIM_HISTORY_PLAYER_H
#define SIM_HISTORY_PLAYER_H

#include "sim/history/history.h"
#include "sim/pipeline/simulation.h"

typedef enum { STRIDE_COMMAND, STRIDE_TRANSFER, STRIDE_FRAME } stride_t;

typedef struct {
    history_t *history;
    overview_t overview;
    history_reader_t reader;
    tape_t tape;  /* at the cursor */
    tape_t ahead; /* a little past it, for the commands to come */
    tape_t spare;
    scanout_t scanout;
    snapshot_t snapshot;
} player_t;

/* Where and when a byte of RAM was written. */
typedef struct {
    uint64_t line;
    ps_t at;
} authorship_t;

/* Switches to a history, or takes in what it has published since the last call. False until the history has
 * started. Call player_seek() next. */
bool player_follow(player_t *player, history_t *history);

/* Everything up to and including `time` has then happened. */
void player_seek(player_t *player, ps_t time);

/* The time of the next stop from the cursor, either way. */
ps_t player_stride(player_t *player, stride_t stride, bool forward);

/* An entry of the command list near the cursor, or NULL. The latest is number tape.entry_count - 1. */
const entry_t *player_entry(const player_t *player, uint64_t number);

/* False if the input has not written this byte, or did so longer ago than the history reaches. */
bool player_author(player_t *player, size_t cell, authorship_t *authorship);

#endif
