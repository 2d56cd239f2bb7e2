#include "sim/history/player.h"

#include "core/controller/scan.h"

/* Looking ahead gives up after this many steps, so that traffic for other devices cannot stall it. */
enum { STEPS_AHEAD = 1 << 17, ENTRIES_AHEAD = TAPE_ENTRIES - 2 };

bool player_follow(player_t *player, history_t *history)
{
    if (history != player->history) {
        player->reader.length = 0;
    }
    if (history != player->history || !player->overview.running) {
        /* Both tapes are emptied, since they may have run past the time of events that have come since. */
        player->tape.index = player->spare.index = 0;
    }
    player->history = history;
    history_overview(history, &player->overview);
    player->reader.size = player->overview.size;
    return player->overview.started;
}

/* Takes one step if it comes no later than `until`. */
static bool step(player_t *player, tape_t *tape, ps_t until, scanout_t *scanout)
{
    event_t event;
    const uint64_t next = history_read(player->history, &player->reader, tape->offset, &event);
    if (!next) {
        return false;
    }
    if (tape->taken && !event_consume(&event, tape->taken)) {
        return false;
    }
    if (event.at > until) {
        return false;
    }
    ps_t row_deadline = NEVER;
    if (scanout) {
        scanout_watch(scanout, &tape->machine, event.at);
        row_deadline = scanout_deadline(&tape->machine);
    }
    const size_t count = tape_step(tape, &event, MIN(until + 1, row_deadline));
    tape->taken = count < event.count ? tape->taken + count : 0;
    if (tape->taken == 0) {
        tape->offset = next;
        tape->index++;
    }
    return true;
}

static void look_ahead(player_t *player)
{
    tape_t *ahead = &player->ahead;
    tape_copy(ahead, &player->tape);
    const uint64_t entries_wanted = player->tape.entry_count + ENTRIES_AHEAD;
    for (size_t i = 0; i < STEPS_AHEAD && ahead->entry_count < entries_wanted; i++) {
        if (!step(player, ahead, NEVER - 1, NULL)) {
            break;
        }
    }
}

static void watch_until(player_t *player, ps_t time)
{
    while (step(player, &player->tape, time, &player->scanout)) {
    }
    scanout_watch(&player->scanout, &player->tape.machine, time);
}

/* Watches rows only over the last `stretch`. Returns whether that was enough to see each of them scanned. */
static bool approach(player_t *player, ps_t time, ps_t stretch)
{
    tape_t *tape = &player->tape;
    chip_t *chip = &tape->machine.chip;
    const ps_t from = time - stretch;
    history_rewind(player->history, tape, from, UINT32_MAX, player->reader.size);
    while (step(player, tape, from, NULL)) {
    }
    chip_run_until(chip, from);
    scanout_prime(&player->scanout, &tape->machine);
    const uint64_t frame = chip->scan.frame;
    watch_until(player, time);
    return from <= player->overview.start || !chip->reg[REG_DISPLAY_ON] || chip->scan.frame >= frame + 2;
}

void player_seek(player_t *player, ps_t time)
{
    const ps_t now = player->tape.machine.chip.now;
    ps_t stretch = 2 * PERSISTENCE;
    if (player->tape.index && time >= now && time - now <= stretch) {
        watch_until(player, time);
    } else {
        while (!approach(player, time, stretch)) {
            stretch *= 4;
        }
    }
    snapshot_scanned(&player->snapshot, &player->scanout, &player->tape.machine);
    look_ahead(player);
}

const entry_t *player_entry(const player_t *player, uint64_t number)
{
    const entry_t *whole = tape_entry(&player->ahead, number);
    return whole ? whole : tape_entry(&player->tape, number);
}

static ps_t next_command(const player_t *player, ps_t now, bool forward)
{
    uint64_t number = player->tape.entry_count > 0 ? player->tape.entry_count - 1 : 0;
    for (const entry_t *entry = player_entry(player, number); entry; entry = player_entry(player, number)) {
        if (forward ? entry->until > now : entry->until < now) {
            return entry->until;
        }
        number = forward ? number + 1 : number - 1;
    }
    return forward ? NEVER : 0;
}

static ps_t next_transfer(player_t *player, ps_t now, bool forward)
{
    const ps_t *ends = player->tape.transfer_ends;
    if (!forward) {
        return ends[0] < now ? ends[0] : ends[1];
    }
    tape_t *tape = &player->spare;
    tape_copy(tape, &player->tape);
    while (tape->transfer_ends[0] <= now && step(player, tape, NEVER - 1, NULL)) {
    }
    return tape->transfer_ends[0] > now ? tape->transfer_ends[0] : NEVER;
}

/* The stop for a frame is just before the next one begins, when every row has been scanned. */
static ps_t next_frame(const chip_t *chip, bool forward)
{
    const ps_t period = scan_frame_period(chip);
    const ps_t end = chip->reg[REG_DISPLAY_ON] ? scan_next_frame(chip) - 1 : chip->now;
    if (forward) {
        return end > chip->now ? end : end + period;
    }
    return MIN(end - period, chip->now - 1);
}

ps_t player_stride(player_t *player, stride_t stride, bool forward)
{
    const chip_t *chip = &player->tape.machine.chip;
    ps_t time = 0;
    switch (stride) {
    case STRIDE_COMMAND: time = next_command(player, chip->now, forward); break;
    case STRIDE_TRANSFER: time = next_transfer(player, chip->now, forward); break;
    default: time = next_frame(chip, forward); break;
    }
    return MAX(MIN(time, player->overview.end), 0);
}

/* The cell's stamp names the event that wrote it. That event is replayed a byte at a time, to find when it
 * reached the cell. A byte that has since been scrolled elsewhere is dated by the event's end. */
bool player_author(player_t *player, size_t cell, authorship_t *authorship)
{
    const stamp_t stamp = player->tape.machine.chip.stamps[cell];
    const uint32_t index = stamp >> STAMP_AUTHOR_SHIFT;
    const ps_t now = player->tape.machine.chip.now;
    tape_t *tape = &player->spare;
    event_t event;
    if (index == 0) {
        return false;
    }
    if (tape->index >= index) {
        tape->index = 0; /* it is too far on, so it must start again from a checkpoint */
    }
    history_rewind(player->history, tape, now, index, player->reader.size);
    while (tape->index < index && step(player, tape, now, NULL)) {
    }
    if (tape->index > index || !history_read(player->history, &player->reader, tape->offset, &event)) {
        return false;
    }
    *authorship = (authorship_t){event.line, MIN(event_end(&event), now)};
    ps_t at = event.at;
    while (tape->index == index && step(player, tape, MIN(at, now), NULL)) {
        const machine_t *machine = &tape->machine;
        const ram_run_t run = machine->step.run;
        if (machine->step.kind == STEP_DATA && ram_cell(&machine->chip, run.column, run.page) == cell) {
            authorship->at = machine->chip.now;
        }
        if (machine->step.count > 0) {
            at += event.step;
        }
    }
    return true;
}
