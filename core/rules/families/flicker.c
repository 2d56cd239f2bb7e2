#include "core/rules/families/flicker.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_FLICKER, "flicker", SEVERITY_WARNING,
        "Again and again, the display is on for an instant, is off or reset while it is updated, or is cleared "
        "and at once drawn on.",
        "The glass is scanned all the while, so each shows as a blink.",
        "QMK pull request 18747; the counts and times are assumed"},
};
/* clang-format on */

#define FLASH (50 * MILLISECOND)     /* too short to be read */
#define BLACKOUT (300 * MILLISECOND) /* too short to be sleep */

typedef enum { BY_SWITCHING, BY_CLEARING } blink_t;

static flicker_state_t *own(const watch_t *watch)
{
    return watch->state;
}

/* Returns a finding to be put into words, once there have been enough. */
static finding_t *count_blink(watch_t *watch, blink_t kind, const place_t *place)
{
    /* A change of screen clears it too, so clearing must come faster to count. */
    static const struct {
        unsigned enough;
        ps_t within;
    } limits[] = {
        [BY_SWITCHING] = {.enough = 3, .within = 5 * SECOND},
        [BY_CLEARING] = {.enough = 4, .within = 600 * MILLISECOND},
    };
    blinks_t *blinks = kind == BY_SWITCHING ? &own(watch)->switches : &own(watch)->clears;
    if (blinks->count == 0 || place->at - blinks->last_at > limits[kind].within) {
        *blinks = (blinks_t){.first_at = place->at, .place = *place};
    }
    blinks->last_at = place->at;
    blinks->count++;
    if (blinks->count < limits[kind].enough) {
        return NULL;
    }
    return report_as(watch, RULE_FLICKER, SEVERITY_WARNING, kind, 0, &blinks->place);
}

static words_t period_text(const blinks_t *blinks)
{
    return time_text((blinks->last_at - blinks->first_at) / MAX(blinks->count - 1, 1));
}

static void check_switch(watch_t *watch)
{
    enum { SOME_WORK = 16 };
    flicker_state_t *state = own(watch);
    const machine_t *machine = watch->machine;
    const bool on = registers_of(watch)[REG_DISPLAY_ON];
    const ps_t lasted = machine->chip.now - state->switched_at;
    const uint64_t bytes = machine->command_bytes + machine->data_bytes;
    const bool was_off_for_update = on && lasted < BLACKOUT && bytes - state->bytes_then >= SOME_WORK;
    const bool was_on_for_instant = !on && lasted < FLASH;
    const bool blinks = was_off_for_update || was_on_for_instant;
    /* A short time on between two short times off is the same blink. */
    const bool counted = !on && state->switches.count && state->switches.last_at == state->switched_at;
    if (blinks && !counted && ledger_has_picture(&watch->ledger)) {
        place_t place = place_of(watch->event);
        place.at = machine->chip.now;
        finding_t *it = count_blink(watch, BY_SWITCHING, &place);
        finding_say(it, "the display is turned %s for %s every %s, so it %s", on ? "off" : "on",
                    time_text(lasted).s, period_text(&state->switches).s, on ? "flickers" : "flashes");
        finding_hint(
            it, "%s",
            on ? "initialise or reset it once, and leave it on while drawing: RAM can be written at any time"
               : "do not send AF while it is meant to stay off: RAM can be written in sleep");
    }
    state->switched_at = machine->chip.now;
    state->bytes_then = bytes;
}

static void check_clear(watch_t *watch)
{
    flicker_state_t *state = own(watch);
    const burst_t *burst = &watch->ledger.closed;
    if (burst->place.at - state->erased_at >= FLASH) {
        state->erased = 0;
    }
    if (burst_is_fill(burst)) {
        if (state->erased == 0) {
            state->erase_place = burst->place;
        }
        /* Counting begins with a fill that changes RAM, and goes on over parts that were already blank. */
        if (burst->lit && (burst->last_change || state->erased)) {
            state->erased += burst->bytes;
        }
        state->erased_at = burst->last_at;
        return;
    }
    /* A frame that is sent page by page can have blank pages too, so only a fill of the whole
     * glass counts. */
    const bool cleared = state->erased >= area_size(burst->glass);
    state->erased = 0;
    if (!cleared) {
        return;
    }
    finding_t *it = count_blink(watch, BY_CLEARING, &state->erase_place);
    finding_say(it, "the whole glass is cleared and drawn again every %s, so it flickers",
                period_text(&state->clears).s);
    finding_hint(it, "write the new picture over the old one, or clear only what changes");
}

const family_t flicker_family = {
    rules, COUNT_OF(rules), {[ON_SWITCH] = check_switch, [ON_BURST] = check_clear}};
