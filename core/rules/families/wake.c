#include "core/rules/families/wake.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_DISPLAY_NEVER_ON, "display-never-on", SEVERITY_ERROR,
        "There is traffic, but the display is never turned on, or not again after AE, a reset or a loss of "
        "power, so a picture is never shown. It also fires when firmware runs and sends nothing, and as a "
        "warning when a reset ends the picture.",
        "Reset leaves the chip asleep. RAM and registers take writes, and the glass stays dark until AF.",
        "SSD1306 rev 1.5, 8.5", .dark = true},
};
/* clang-format on */

static wake_state_t *own(const watch_t *watch)
{
    return watch->state;
}

/* Follows the initialisation to its end, until the display is on or a picture has come after it. */
static void note_command(watch_t *watch)
{
    wake_state_t *wake = own(watch);
    const bool *is_set = watch->ledger.is_set;
    if (wake->ever_on || (wake->configured && ledger_has_picture(&watch->ledger))) {
        return;
    }
    /* Positions and start lines come with every picture, and are no part of the initialisation. */
    const command_t *command = watch->machine->chip.instruction.command;
    const bool is_position = command_places(command);
    const bool after_data = watch->machine->data_bytes > 0;
    const bool for_picture = (is_position && (after_data || wake->configured)) ||
                             (after_data && command_sets(command, REG_START_LINE));
    if (!for_picture) {
        wake->init_end_place = watch->ledger.opcode_place;
    }
    wake->configured |= is_set[REG_DISPLAY_ON] || is_set[REG_MUX] || is_set[REG_PUMP];
}

static void note_switch(watch_t *watch)
{
    wake_state_t *wake = own(watch);
    if (registers_of(watch)[REG_DISPLAY_ON]) {
        wake->any_shown |= wake->unshown;
        wake->ever_on = wake->on_since_reset = true;
        wake->unshown = wake->reset_while_on = false;
    }
}

static void note_data(watch_t *watch)
{
    wake_state_t *wake = own(watch);
    if (!wake->data_since_reset && !wake->on_since_reset) {
        wake->unshown_place = watch->ledger.burst.place;
        if (watch->machine->command_bytes == 0) {
            wake->init_end_place = wake->unshown_place;
        }
    }
    wake->data_since_reset = true;
}

static void note_burst(watch_t *watch)
{
    wake_state_t *wake = own(watch);
    const burst_t *burst = &watch->ledger.closed;
    if (burst_is_fill(burst) || !burst->last_change) {
        return;
    }
    if (!wake->unshown) {
        wake->unshown_place = burst->place;
    }
    wake->unshown = !burst->lit;
    wake->any_shown |= burst->lit;
}

static void restart(watch_t *watch)
{
    own(watch)->reset_while_on |=
        watch->event->kind == EVENT_RES && watch->machine->step.before[REG_DISPLAY_ON];
    own(watch)->on_since_reset = own(watch)->data_since_reset = false;
}

static void report_never_on(watch_t *watch)
{
    const wake_state_t *wake = own(watch);
    finding_t *it = report_at(watch, RULE_DISPLAY_NEVER_ON, &wake->init_end_place);
    finding_say(it, "the display is never turned on");
    if (!wake->configured && !watch->ledger.any_pulse && !watch->machine->rails_given) {
        finding_hint(
            it, "there is no initialisation here: if the recording began after it, use `--start warm`; else "
                "initialise the chip and send AF");
    } else {
        finding_hint(it, "end the initialisation with AF");
    }
}

static void check_left_reset(watch_t *watch)
{
    if (own(watch)->reset_while_on && machine_powered(watch->machine) && watch->ending == ENDING_WHOLE &&
        !watch->ledger.used) {
        finding_t *it =
            report_as(watch, RULE_DISPLAY_NEVER_ON, SEVERITY_WARNING, 1, 0, &watch->ledger.restart_place);
        finding_say(it,
                    "RES# goes low with the display on, which turns it off, and it is not initialised again");
        finding_hint(
            it,
            "keep RES# driven high for as long as the picture is to stay; to turn the display off, send AE");
    }
}

static void finish(watch_t *watch)
{
    const wake_state_t *wake = own(watch);
    const ledger_t *ledger = &watch->ledger;
    const bool never = !wake->ever_on && watch->machine->command_bytes + watch->machine->data_bytes > 0;
    const bool forgotten = wake->ever_on && !wake->on_since_reset && wake->data_since_reset;
    /* Firmware that is still running may draw while the display is off, and turn it on later. */
    const bool may_wake_later = wake->any_shown && watch->ending != ENDING_WHOLE;
    const bool asleep = wake->unshown && !may_wake_later;
    check_left_reset(watch);
    if (!(never || forgotten || asleep) || is_still_starting(watch, RULE_DISPLAY_NEVER_ON)) {
        return;
    }
    if (never) {
        report_never_on(watch);
    } else if (forgotten) {
        finding_t *it = report_at(watch, RULE_DISPLAY_NEVER_ON, &wake->unshown_place);
        finding_say(it, "the chip lost its settings %s, and is drawn on without being turned on again",
                    place_text(&ledger->restart_place).s);
        finding_hint(it, "repeat the whole initialisation, AF included, after every reset or loss of power");
    } else {
        finding_t *it = report_at(watch, RULE_DISPLAY_NEVER_ON, &ledger->set_by[REG_DISPLAY_ON]);
        finding_say(it, "the display is left off by AE, so the picture that is sent %s is never shown",
                    place_text(&wake->unshown_place).s);
        finding_hint(it, "send AF to turn it on; AE turns it off");
    }
}

const family_t wake_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_START] = note_switch,
        [ON_RESTART] = restart,
        [ON_COMMAND] = note_command,
        [ON_DATA] = note_data,
        [ON_BURST] = note_burst,
        [ON_SWITCH] = note_switch,
        [ON_FINISH] = finish,
    },
};
