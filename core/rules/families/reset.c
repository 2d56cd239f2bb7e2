#include "core/rules/families/reset.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_RESET_MISSING, "reset-missing", SEVERITY_WARNING,
        "The logic supply came up and no valid reset pulse followed. One that ends before the supply is "
        "good does not count.",
        "The registers are undefined, and one module showed only noise. Four-pin boards reset themselves: "
        "allow this rule for those.",
        "SSD1306 rev 1.5, 8.9; MicroPython issue 4456", LAYER_BENCH},
    {RULE_RESET_TOO_SHORT, "reset-too-short", SEVERITY_WARNING,
        "The last RES# pulse before traffic is under the controller's minimum.",
        "The reset may be partial. The model resets all the same.",
        "SSD1306 rev 1.5, table 13-1; SH1106 V2.3, page 44; SSD1327 rev 1.8, 7.9", LAYER_BENCH},
    {RULE_RESET_TOO_SOON, "reset-too-soon", SEVERITY_NOTE,
        "The last RES# pulse before traffic ends under 20 ms after the logic supply comes up on an SSD1315, or "
        "under 1 ms on an SSD1327 or SSD1322.",
        "The chip's own start-up may not have finished, so the reset may not hold.",
        "SSD1315 rev 1.1, 6.9; SSD1327 rev 1.8, 7.9", LAYER_BENCH},
    {RULE_VCC_BEFORE_RESET, "vcc-before-reset", SEVERITY_NOTE,
        "An external VCC comes up before the first RES# pulse has reset the chip.",
        "The drivers have their high voltage while their registers are undefined, which can flash the glass.",
        "SSD1306 rev 1.5, 8.9.1; SSD1327 rev 1.8, 7.9 (t2)", LAYER_BENCH},
    {RULE_TRAFFIC_IN_RESET, "traffic-in-reset", SEVERITY_ERROR,
        "There is traffic while RES# is low.",
        "The bytes are lost, and on I2C the module is missing from a scan.",
        "SSD1306 rev 1.5, 8.5; MicroPython issue 9001", .dark = true},
    {RULE_TRAFFIC_TOO_SOON, "traffic-too-soon", SEVERITY_NOTE,
        "A transfer starts under 3 us after RES# rises, or under 10 ms after the logic supply (SSD1315: "
        "20 ms, SSD1327 and SSD1322: 300 ms).",
        "Usually harmless, but fast microcontrollers have lost their first commands this way.",
        "SSD1315 rev 1.1, 6.9; SSD1327 rev 1.8, 7.9; Zephyr pull requests 62049 and 90457", LAYER_BENCH},
};
/* clang-format on */

static reset_state_t *own(const watch_t *watch)
{
    return watch->state;
}

/* SSD1306 8.9 (t2). Counting it from the rising edge is what cured Zephyr's driver. */
#define RESET_RECOVERY (3 * MICROSECOND)

enum { NOT_SHORT = -1 };

static ps_t shortest_pulse(const watch_t *watch)
{
    return controller_grade(controller_of(watch), watch->machine->rail_mv[RAIL_LOGIC])->reset_pulse;
}

static void reset_init(watch_t *watch)
{
    reset_state_t *reset = watch->state;
    reset->logic_up = reset->fell = reset->rose = (moment_t){LONG_AGO};
    reset->short_pulse = NOT_SHORT;
}

static void check_missing(watch_t *watch)
{
    reset_state_t *reset = watch->state;
    if (reset->missing && reset->used && !setup_of(watch)->res_unseen) {
        const char *logic = setup_rail_name(setup_of(watch), RAIL_LOGIC);
        finding_t *it = report_at(watch, RULE_RESET_MISSING, &reset->logic_place);
        finding_say(it, "%s comes up and no valid reset pulse follows, so the registers are undefined",
                    logic);
        finding_hint(
            it, "hold RES# low for %s once %s is stable, or `allow reset-missing` if the board resets itself",
            time_text(shortest_pulse(watch)).s, logic);
    }
    reset->missing = false;
}

/* VCC may come up t2 after RES# falls, and t2 equals the shortest pulse. */
static void note_vcc(watch_t *watch)
{
    reset_state_t *reset = watch->state;
    const machine_t *machine = watch->machine;
    const bool was_up = rail_is_up(setup_of(watch), RAIL_PANEL, machine->step.before_mv[RAIL_PANEL]);
    if (setup_of(watch)->supply != SUPPLY_EXTERNAL || watch->event->assumed || was_up) {
        return;
    }
    reset->early_vcc = machine_rail_present(machine) && reset->missing;
    if (reset->early_vcc && machine->in_reset) {
        reset->early_vcc = too_soon(watch, RULE_VCC_BEFORE_RESET, reset->fell, shortest_pulse(watch));
    }
    reset->vcc_place = place_of(watch->event);
}

static void check_vcc(watch_t *watch)
{
    if (!own(watch)->early_vcc) {
        return;
    }
    finding_t *it = report_at(watch, RULE_VCC_BEFORE_RESET, &own(watch)->vcc_place);
    finding_say(it, "VCC comes up before RES# has reset the chip");
    finding_hint(it, "turn VCC on %s or more after RES# goes low", time_text(shortest_pulse(watch)).s);
    own(watch)->early_vcc = false;
}

static void reset_rail(watch_t *watch)
{
    reset_state_t *reset = watch->state;
    const bool was_powered = watch->machine->step.before_mv[RAIL_LOGIC] >= module_of(watch)->logic.min_mv;
    if (watch->event->rail == RAIL_PANEL) {
        note_vcc(watch);
    }
    if (machine_powered(watch->machine) == was_powered) {
        return;
    }
    check_missing(watch);
    reset->short_pulse = NOT_SHORT;
    if (!was_powered) {
        reset->logic_up = reset->fell = moment_now(watch); /* a pulse counts only from here */
        reset->logic_place = place_of(watch->event);
        reset->missing = !watch->event->assumed;
        reset->used = false;
        reset->fresh = true;
    }
}

static void reset_pin(watch_t *watch)
{
    reset_state_t *reset = watch->state;
    const bool low = watch->machine->in_reset;
    if (low == watch->machine->step.was_in_reset) {
        return;
    }
    if (low) {
        reset->fell = moment_now(watch);
        reset->fell_place = place_of(watch->event);
    } else if (machine_powered(watch->machine)) {
        const bool is_short = too_soon(watch, RULE_RESET_TOO_SHORT, reset->fell, shortest_pulse(watch));
        reset->short_pulse = is_short ? watch->event->at - reset->fell.at : NOT_SHORT;
        if (watch->ledger.last_lit > reset->logic_up.at) {
            check_missing(watch); /* this pulse comes too late for what has been on show */
        }
        reset->early_pulse =
            controller_of(watch)->reset_delay &&
            too_soon(watch, RULE_RESET_TOO_SOON, reset->logic_up, controller_of(watch)->reset_delay);
        check_vcc(watch);
        reset->missing = reset->missing && is_short;
        reset->rose = moment_now(watch);
        reset->rose_place = place_of(watch->event);
        reset->fresh = true;
    }
}

/* Drivers often twitch RES# as they claim the pin, so only the last pulse before traffic is judged. */
static void check_pulse(watch_t *watch)
{
    reset_state_t *reset = watch->state;
    if (reset->short_pulse != NOT_SHORT) {
        const words_t needed = time_text(shortest_pulse(watch));
        finding_t *it = report_as(watch, RULE_RESET_TOO_SHORT, SEVERITY_WARNING, 0, -reset->short_pulse,
                                  &reset->rose_place);
        finding_say(it, "RES# is low for %s; %s needs %s", time_text(reset->short_pulse).s,
                    controller_of(watch)->name, needed.s);
        finding_hint(it, "wait %s or more between lowering and raising RES#", needed.s);
    }
    if (reset->early_pulse) {
        const words_t needed = time_text(controller_of(watch)->reset_delay);
        const char *logic = setup_rail_name(setup_of(watch), RAIL_LOGIC);
        finding_t *it = report_at(watch, RULE_RESET_TOO_SOON, &reset->rose_place);
        finding_say(it, "the RES# pulse ends %s after %s comes up; the %s needs %s first",
                    time_text(reset->rose.at - reset->logic_up.at).s, logic, controller_of(watch)->name,
                    needed.s);
        finding_hint(it, "wait %s after %s is stable, then pulse RES#", needed.s, logic);
    }
    reset->short_pulse = NOT_SHORT;
    reset->early_pulse = false;
}

static void check_recovery(watch_t *watch, moment_t since, ps_t needed, const char *what)
{
    if (too_soon(watch, RULE_TRAFFIC_TOO_SOON, since, needed)) {
        const ps_t gap = watch->event->at - since.at;
        finding_t *it = report_as(watch, RULE_TRAFFIC_TOO_SOON, SEVERITY_NOTE, (uint64_t)needed, -gap, NULL);
        finding_say(it, "a transfer starts %s after %s rises; %s is safer", time_text(gap).s, what,
                    time_text(needed).s);
        finding_hint(it, "wait %s after %s rises, or the first commands may be lost", time_text(needed).s,
                     what);
    }
}

static void reset_transfer(watch_t *watch)
{
    reset_state_t *reset = watch->state;
    if (!reset->fresh || !machine_listening(watch->machine) || !is_addressed(watch)) {
        return;
    }
    reset->fresh = false;
    reset->used = true;
    check_pulse(watch);
    check_recovery(watch, reset->logic_up, module_of(watch)->ready_delay,
                   setup_rail_name(setup_of(watch), RAIL_LOGIC));
    check_recovery(watch, reset->rose, RESET_RECOVERY, "RES#");
}

static void reset_lost_bytes(watch_t *watch)
{
    const bool held = watch->machine->in_reset && machine_powered(watch->machine);
    if (held) {
        finding_t *it = report_transfer(watch, RULE_TRAFFIC_IN_RESET, 0);
        finding_say(it, "bytes are sent while RES# is low, and are lost");
        finding_hint(it, "RES# went low %s: drive it high before the first transfer",
                     place_text(&own(watch)->fell_place).s);
    }
}

static void reset_finish(watch_t *watch)
{
    const char *reason = "the input has no RES# events";
    check_pulse(watch);
    check_missing(watch);
    if (setup_of(watch)->res_unseen) {
        findings_unchecked(watch->findings, RULE_RESET_MISSING, NULL, reason);
        findings_unchecked(watch->findings, RULE_TRAFFIC_IN_RESET, NULL, reason);
    }
    if (!watch->ledger.any_pulse) {
        findings_unchecked(watch->findings, RULE_RESET_TOO_SHORT, NULL, reason);
    }
    if (!watch->machine->rails_given && controller_of(watch)->reset_delay) {
        findings_unchecked(watch->findings, RULE_RESET_TOO_SOON, NULL, "the input has no supply events");
    }
    if (!watch->machine->rails_given && setup_of(watch)->supply == SUPPLY_EXTERNAL) {
        findings_unchecked(watch->findings, RULE_VCC_BEFORE_RESET, NULL, "the input has no supply events");
    }
    if (!watch->ledger.any_pulse && !watch->machine->rails_given) {
        findings_unchecked(watch->findings, RULE_TRAFFIC_TOO_SOON, NULL, reason);
    }
}

const family_t reset_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_START] = reset_init,
        [ON_RAIL] = reset_rail,
        [ON_RES] = reset_pin,
        [ON_BEGIN] = reset_transfer,
        [ON_LOST] = reset_lost_bytes,
        [ON_FINISH] = reset_finish,
    },
};
