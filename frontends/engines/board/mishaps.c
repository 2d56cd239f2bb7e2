/* The faults that only a whole program shows: RAM that runs out, a reset loop, and a stop after the first
 * picture. */
#include "frontends/engines/board/board.h"
#include "sim/base/quantity.h"

#include <string.h>

enum { RESTARTS_OF_A_LOOP = 3 };

#define LONG_SILENCE SECOND

/* ---- RAM ---- */

/* Only the first fault of RAM is kept. For a later one this gives NULL. */
static reason_t *keep_memory_fault(board_t *board, ps_t at, const char *what)
{
    reason_t *it = &board->mishaps.memory;
    if (it->severity) {
        return NULL;
    }
    *it = (reason_t){RULE_PROGRAM_FAILED, SEVERITY_WARNING, at, board_site(board)};
    snprintf(it->text, sizeof it->text, "%s", what);
    return it;
}

static void keep_shortage(board_t *board, ps_t at, const char *what, ram_use_t use)
{
    reason_t *it = keep_memory_fault(board, at, what);
    if (!it) {
        return;
    }
    if (use.size) {
        append(it->text, sizeof it->text,
               ": of %s bytes of RAM, variables take %s, the heap %s and the stack %s",
               count_text(use.size).s, count_text(use.variables).s, count_text(use.heap).s,
               count_text(use.stack).s);
    }
    append(it->text, sizeof it->text,
           "\nfree some memory: keep strings and tables in flash, as F(\"...\") and PROGMEM do on an AVR, or "
           "use a driver that buffers one page");
}

void board_allocation_failed(board_t *board, ps_t at, uint32_t asked, ram_use_t use)
{
    keep_shortage(board, at, words("malloc() finds no room for %s bytes", count_text(asked).s).s, use);
}

void board_stack_collided(board_t *board, ps_t at, ram_use_t use)
{
    if (use.stack > use.size) {
        keep_memory_fault(board, at,
                          "the stack pointer has left RAM\nlook for a write past the end of a local array, "
                          "as by sprintf() or strcpy(), or for recursion that never ends");
        return;
    }
    keep_shortage(board, at,
                  use.heap ? "the stack grows into the heap" : "the stack grows into the variables", use);
}

/* ---- Restarts ---- */

void board_restarted(board_t *board, ps_t at, restart_t cause)
{
    mishaps_t *it = &board->mishaps;
    it->restarts++;
    it->restarted_at = at;
    it->restart_site = cause == RESTART_BY_JUMP ? 0 : board_site(board);
    it->cause = cause;
}

/* Firmware that draws and then asks for a restart may mean it, as after a deep sleep. */
static reason_t reset_loop(const board_t *board)
{
    static const char *const causes[] = {
        [RESTART_ON_REQUEST] = "it asks for that itself\nlook at why it does, on the line that is named",
        [RESTART_BY_WATCHDOG] = "the watchdog runs out\nreset the watchdog more often, or give it longer; it "
                                "may also be left on by an earlier start",
        [RESTART_BY_JUMP] = "it jumps to its reset vector\nlook for an interrupt with no handler, a null "
                            "function pointer, a write past a local array or a stack that overflows",
    };
    const mishaps_t *it = &board->mishaps;
    const bool may_be_meant = it->cause == RESTART_ON_REQUEST && board->panel.drew;
    reason_t reason = {RULE_PROGRAM_FAILED, SEVERITY_WARNING, it->restarted_at, it->restart_site};
    if (it->restarts < RESTARTS_OF_A_LOOP || may_be_meant) {
        return (reason_t){RULE_NONE};
    }
    snprintf(reason.text, sizeof reason.text, "the firmware restarts over and over, %u times in %s, since %s",
             it->restarts, time_text(it->restarted_at - it->powered_at).s, causes[it->cause]);
    return reason;
}

/* A fault of RAM comes first, since it may be the cause of the restarts. */
reason_t mishaps_reason(const board_t *board)
{
    return board->mishaps.memory.severity ? board->mishaps.memory : reset_loop(board);
}

/* ---- A stop ---- */

static bool is_within(const site_t *site, const char *functions)
{
    for (size_t i = 0; site && i < site->count; i++) {
        if (span_in(span_of(site->frames[i].function), functions) >= 0) {
            return true;
        }
    }
    return false;
}

/* An empty loop is how many programs end. It is a fault only in a sketch that has never left setup(), or
 * where the chip has halted outside main(). */
static bool has_stopped_early(const board_t *board, doing_kind_t doing, uint64_t line)
{
    const site_t *site = sites_find(board->feed->sites, line);
    const bool is_in_main = site && span_is(span_of(site->frames[0].function), "main");
    if (doing == ENGINE_HALTED) {
        return site && !is_in_main;
    }
    return doing == ENGINE_LOOPS && is_within(site, "setup");
}

reason_t mishaps_after_drawing(board_t *board)
{
    const engine_t *engine = board->engine;
    const ps_t drawn_at = board->framing.data_at;
    const bool has_fallen_silent =
        board->panel.drew && drawn_at >= 0 && board->now - drawn_at >= LONG_SILENCE;
    if (!engine->doing || !board->running || !has_fallen_silent) {
        return (reason_t){RULE_NONE};
    }
    const engine_doing_t doing = engine->doing(engine->context);
    reason_t reason = {RULE_FIRMWARE_STALLED, SEVERITY_WARNING, board->now, board_site(board)};
    const frame_t place = sites_cite(board->feed->sites, reason.site, "");
    if (has_stopped_early(board, doing.kind, reason.site)) {
        snprintf(reason.text, sizeof reason.text,
                 "the firmware stops for good after drawing until %s: it %s\nif it has given up on a part or "
                 "on stored settings, supply "
                 "them with a --script or --storage; what it printed last may say which",
                 time_text(drawn_at).s, doing.text.s);
        return reason;
    }
    feed_note(board->feed, "nothing has been drawn since %s, and the firmware %s%s%s%s",
              time_text(drawn_at).s, doing.text.s, *place.function ? ", in " : "", place.function,
              doing.kind == ENGINE_BEYOND_MODEL ? "; oledsim does not model that" : "");
    return (reason_t){RULE_NONE};
}
