#include "core/rules/families/power.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_NO_PANEL_SUPPLY, "no-panel-supply", SEVERITY_ERROR,
        "The display is left on with neither the charge pump nor VCC.",
        "The chip scans and acknowledges every byte, but the glass has no voltage and stays dark.",
        "SSD1306 rev 1.5, 8.9 and table 9-1 (8D)", .dark = true},
    {RULE_PUMP_ORDER, "pump-order", SEVERITY_WARNING,
        "The charge pump is turned on after AF, or off before AE.",
        "The datasheets allow only the other order. Panels are expected to light anyway, and the model does.",
        "SSD1306 rev 1.5, 8.9.2; SH1106 V2.3, command AD"},
    {RULE_PUMP_WITH_EXTERNAL_VCC, "pump-with-external-vcc", SEVERITY_WARNING,
        "The charge pump runs on a board that supplies VCC.",
        "Two sources drive one rail. Switching noise has been reported.",
        "The module datasheets' initialisations for an external VCC"},
    {RULE_SUPPLY_RANGE, "supply-range", SEVERITY_WARNING,
        "A rail is outside its range during traffic or with the display on, or VBAT is too low for the pump "
        "voltage chosen. Past the absolute maximum it is an error at any time.",
        "Outside the range nothing is guaranteed; past the absolute maximum the chip may be damaged.",
        "The module's DC table; SSD1315 pump appendix", LAYER_BENCH},
    {RULE_POWER_UP_ORDER, "power-up-order", SEVERITY_ERROR,
        "VCC or VBAT comes up without the logic supply. It counts as up once it could light the glass, which is from half its minimum.",
        "Current can flow into the unpowered logic through its protection diodes.",
        "SSD1306 rev 1.5, 8.9; the module's power-up sequence", LAYER_BENCH},
    {RULE_POWER_DOWN_ORDER, "power-down-order", SEVERITY_ERROR,
        "The logic supply goes before VCC or VBAT, or one of those is cut with the display on.",
        "The drivers lose control while the glass still holds its charge, which can flash or stress it.",
        "SSD1306 rev 1.5, 8.9; the module's power-down sequence", LAYER_BENCH},
    {RULE_POWER_UP_DELAY, "power-up-delay", SEVERITY_WARNING,
        "AF follows VCC or VBAT by less than the module's delay, 100 ms on all the built-in ones.",
        "The rail may not be stable when the outputs start.",
        "The module's power-up sequence", LAYER_BENCH},
    {RULE_POWER_DOWN_DELAY, "power-down-delay", SEVERITY_WARNING,
        "The logic supply is cut less than the module's delay after VCC or VBAT. On the generic boards the "
        "delay may count from the pump stopping, as the controller's own sequence does.",
        "The panel's capacitors have not discharged when the logic goes.",
        "The module's power-down sequence; SSD1306 rev 1.5, 8.9.2", LAYER_BENCH},
    {RULE_INPUT_WHILE_UNPOWERED, "input-while-unpowered", SEVERITY_ERROR,
        "There is traffic with the logic supply off, or RAM is accessed with a grey chip's regulator off.",
        "The bytes are lost, and driven inputs can power the chip through its protection diodes.",
        "The module's power notes; SSD1327 rev 1.8, 7.10", .dark = true},
};
/* clang-format on */

static power_state_t *own(const watch_t *watch)
{
    return watch->state;
}

static bool is_up(const watch_t *watch, const int32_t millivolts[RAIL_COUNT], rail_t rail)
{
    return rail_is_up(setup_of(watch), rail, millivolts[rail]);
}

static const char *name_of(const watch_t *watch, rail_t rail)
{
    return setup_rail_name(setup_of(watch), rail);
}

static bool both_rails_seen(const watch_t *watch)
{
    return !setup_of(watch)->rail_unseen[RAIL_LOGIC] && !setup_of(watch)->rail_unseen[RAIL_PANEL];
}

static void power_init(watch_t *watch)
{
    power_state_t *power = watch->state;
    power->panel_up = power->panel_down = power->pump_stopped = (moment_t){LONG_AGO};
    power->pending_rule = RULE_NONE;
}

/* ---- Ranges ---- */

/* A voltage past the absolute maximum is reported when the rail changes. One that is merely out of range is
 * reported when the chip is `in_use`. */
static void check_range(watch_t *watch, rail_t rail, bool in_use)
{
    const voltage_range_t *range = setup_rail(setup_of(watch), rail);
    const int32_t now = watch->machine->rail_mv[rail];
    const bool harmful = now > range->absolute_max_mv;
    const int32_t excess = MAX(now - range->max_mv, range->min_mv - now);
    const bool merely_out_of_range = !harmful && now != 0 && excess > 0;
    const bool to_report = in_use ? merely_out_of_range : harmful;
    if (!to_report) {
        return;
    }
    finding_t *it = report_as(watch, RULE_SUPPLY_RANGE, harmful ? SEVERITY_ERROR : SEVERITY_WARNING, rail,
                              excess, &own(watch)->rail_place[rail]);
    if (harmful) {
        finding_say(it, "%s is %s, past the absolute maximum of %s", name_of(watch, rail), volts_text(now).s,
                    volts_text(range->absolute_max_mv).s);
    } else {
        finding_say(it, "%s is %s; this module needs %s to %s", name_of(watch, rail), volts_text(now).s,
                    volts_text(range->min_mv).s, volts_text(range->max_mv).s);
    }
    finding_hint(it, "supply %s with %s", name_of(watch, rail), volts_text(voltage_nominal(range)).s);
}

static void check_pump_input(watch_t *watch)
{
    const uint8_t *reg = registers_of(watch);
    const pump_level_t level = controller_of(watch)->pump[reg[REG_PUMP_LEVEL]];
    const int32_t vbat = watch->machine->rail_mv[RAIL_PANEL];
    const bool pumping = setup_of(watch)->supply == SUPPLY_INTERNAL && reg[REG_PUMP];
    if (pumping && vbat > 0 && vbat < level.vbat_min_mv) {
        finding_t *it = report_as(watch, RULE_SUPPLY_RANGE, SEVERITY_WARNING, RAIL_COUNT,
                                  level.vbat_min_mv - vbat, &watch->ledger.set_by[REG_PUMP_LEVEL]);
        finding_say(it, "VBAT is %s, but the pump needs %s to make %s", volts_text(vbat).s,
                    volts_text(level.vbat_min_mv).s, volts_text(level.output_mv).s);
        finding_hint(it, "raise VBAT, or ask for less with %s", bytes_to_set(watch, REG_PUMP_LEVEL, 0).s);
    }
}

static void power_ranges(watch_t *watch)
{
    own(watch)->range_due = false;
    if (watch->machine->rails_given && !setup_of(watch)->capture) {
        check_range(watch, RAIL_LOGIC, true);
        check_range(watch, RAIL_PANEL, true);
        check_pump_input(watch);
    }
}

/* ---- Order ---- */

/* Rails that switch at the same instant are in order (tON is at least 0), so this waits for time to pass. */
static void report_panel_rail_alone(watch_t *watch)
{
    const char *logic = name_of(watch, RAIL_LOGIC);
    const char *panel = name_of(watch, RAIL_PANEL);
    const bool rising = own(watch)->pending_rule == RULE_POWER_UP_ORDER;
    finding_t *it = report_at(watch, own(watch)->pending_rule, &own(watch)->pending_place);
    if (rising) {
        finding_say(it, "%s comes up while %s is off", panel, logic);
        finding_hint(it, "turn %s on first, or both together", logic);
    } else {
        finding_say(it, "%s goes off while %s is still up", logic, panel);
        finding_hint(it, "send AE, turn %s off, wait %s, then turn %s off", panel,
                     time_text(module_of(watch)->off_delay).s, logic);
    }
    own(watch)->pending_rule = RULE_NONE;
}

static void power_time_passes(watch_t *watch)
{
    watch->wants_time = own(watch)->range_due;
    if (own(watch)->pending_rule != RULE_NONE) {
        report_panel_rail_alone(watch);
    }
    if (own(watch)->range_due && registers_of(watch)[REG_DISPLAY_ON]) {
        power_ranges(watch);
    }
}

static void check_cut_while_on(watch_t *watch, rail_t rail)
{
    if (watch->machine->step.before[REG_DISPLAY_ON]) {
        finding_t *it = report(watch, RULE_POWER_DOWN_ORDER);
        const int32_t left = watch->machine->rail_mv[rail];
        finding_say(it, "%s %s with the display on", name_of(watch, rail),
                    left ? words("falls to %s", volts_text(left).s).s : "is cut");
        finding_hint(it, "send AE, turn %s off, wait %s, then turn %s off", name_of(watch, RAIL_PANEL),
                     time_text(module_of(watch)->off_delay).s, name_of(watch, RAIL_LOGIC));
    }
}

/* ---- Delays ---- */

static void check_off_delay(watch_t *watch)
{
    const module_t *module = module_of(watch);
    const bool from_pump = module->off_delay_from_pump && setup_of(watch)->supply == SUPPLY_INTERNAL;
    const moment_t since = from_pump ? own(watch)->pump_stopped : own(watch)->panel_down;
    if (too_soon(watch, RULE_POWER_DOWN_DELAY, since, module->off_delay)) {
        const ps_t gap = watch->event->at - since.at;
        finding_t *it = report_as(watch, RULE_POWER_DOWN_DELAY, SEVERITY_WARNING, 0, -gap, NULL);
        finding_say(it, "%s is cut %s after %s; this module needs %s", name_of(watch, RAIL_LOGIC),
                    time_text(gap).s, from_pump ? "the pump stops" : name_of(watch, RAIL_PANEL),
                    time_text(module->off_delay).s);
        finding_hint(it, "wait %s between turning %s off and turning %s off", time_text(module->off_delay).s,
                     name_of(watch, RAIL_PANEL), name_of(watch, RAIL_LOGIC));
    }
}

static void report_on_delay(watch_t *watch, ps_t gap, const char *what)
{
    const words_t needed = time_text(module_of(watch)->on_delay);
    finding_t *it = report_as(watch, RULE_POWER_UP_DELAY, SEVERITY_WARNING, 0, -gap, NULL);
    finding_say(it, "the display is turned on %s %s comes up; this module needs %s after it", what,
                name_of(watch, RAIL_PANEL), needed.s);
    finding_hint(it, "turn %s on, wait %s, then send AF", name_of(watch, RAIL_PANEL), needed.s);
}

static void panel_rail_rises(watch_t *watch)
{
    own(watch)->panel_up = moment_now(watch);
    if (!watch->event->assumed && registers_of(watch)[REG_DISPLAY_ON]) {
        report_on_delay(watch, -1, "before"); /* a gap below 0 ranks it worse than any short wait */
    }
}

static void panel_rail_falls(watch_t *watch, bool logic_up)
{
    power_state_t *power = watch->state;
    power->panel_down = moment_now(watch);
    if (watch->event->assumed) {
        return;
    }
    check_cut_while_on(watch, RAIL_PANEL);
    if (registers_of(watch)[REG_DISPLAY_ON]) {
        power->pump_stopped = moment_now(watch);
    }
    /* The logic went at this same instant, so the order holds, but there was no delay. */
    if (!logic_up && power->pending_rule == RULE_POWER_DOWN_ORDER) {
        check_off_delay(watch);
    }
}

static void logic_rail_falls(watch_t *watch, bool panel_up)
{
    if (panel_up) {
        check_cut_while_on(watch, RAIL_LOGIC);
    } else {
        check_off_delay(watch);
    }
}

static void power_rail(watch_t *watch)
{
    const machine_t *machine = watch->machine;
    power_state_t *power = watch->state;
    const rail_t rail = watch->event->rail;
    const bool logic_up = is_up(watch, machine->rail_mv, RAIL_LOGIC);
    const bool panel_up = is_up(watch, machine->rail_mv, RAIL_PANEL);
    power->rail_place[rail] = place_of(watch->event);
    power->range_due = watch->wants_time = true;
    check_range(watch, rail, false);
    if (is_up(watch, machine->rail_mv, rail) == is_up(watch, machine->step.before_mv, rail)) {
        return;
    }
    if (rail == RAIL_PANEL && panel_up) {
        panel_rail_rises(watch);
    } else if (rail == RAIL_PANEL) {
        panel_rail_falls(watch, logic_up);
    } else if (!logic_up && both_rails_seen(watch)) {
        logic_rail_falls(watch, panel_up);
    }
    power->pending_rule = RULE_NONE;
    if (panel_up && !logic_up && both_rails_seen(watch)) {
        power->pending_rule = rail == RAIL_PANEL ? RULE_POWER_UP_ORDER : RULE_POWER_DOWN_ORDER;
        power->pending_place = power->rail_place[rail];
    }
}

/* ---- The pump ---- */

static void check_pump_order(watch_t *watch)
{
    const bool on = turned_on(watch, REG_PUMP);
    if (setup_of(watch)->supply == SUPPLY_INTERNAL && (on || turned_off(watch, REG_PUMP))) {
        finding_t *it =
            report_as(watch, RULE_PUMP_ORDER, SEVERITY_WARNING, on, 0, &watch->ledger.set_by[REG_PUMP]);
        finding_say(it, "the charge pump is turned %s while the display is on", on ? "on" : "off");
        finding_hint(it, "send %s %s", bytes_to_set(watch, REG_PUMP, on).s, on ? "before AF" : "after AE");
    }
}

static void power_command(watch_t *watch)
{
    const machine_t *machine = watch->machine;
    const uint8_t *reg = registers_of(watch);
    const uint8_t *before = machine->step.before;
    own(watch)->range_due |=
        reg[REG_PUMP] != before[REG_PUMP] || reg[REG_PUMP_LEVEL] != before[REG_PUMP_LEVEL];
    watch->wants_time |= own(watch)->range_due;
    if (reg[REG_DISPLAY_ON]) {
        check_pump_order(watch);
    }
    const bool was_pumping = before[REG_DISPLAY_ON] && before[REG_PUMP];
    const bool is_pumping = reg[REG_DISPLAY_ON] && reg[REG_PUMP];
    if (was_pumping && !is_pumping) {
        own(watch)->pump_stopped = moment_now(watch);
    }
    if (!turned_on(watch, REG_DISPLAY_ON) || !is_up(watch, machine->rail_mv, RAIL_PANEL)) {
        return;
    }
    if (too_soon(watch, RULE_POWER_UP_DELAY, own(watch)->panel_up, module_of(watch)->on_delay)) {
        const ps_t gap = watch->event->at - own(watch)->panel_up.at;
        report_on_delay(watch, gap, words("%s after", time_text(gap).s).s);
    }
}

static void power_bytes(watch_t *watch)
{
    if (own(watch)->range_due) {
        power_ranges(watch);
    }
}

static void power_lost_bytes(watch_t *watch)
{
    const bool no_core = watch->machine->step.kind == STEP_NO_CORE;
    power_bytes(watch);
    if (!no_core && machine_powered(watch->machine)) {
        return;
    }
    finding_t *it = report_transfer(watch, RULE_INPUT_WHILE_UNPOWERED, no_core);
    if (no_core) {
        finding_say(it, "RAM is accessed with the VDD regulator off (%s), so the data is lost",
                    place_text(&watch->ledger.set_by[REG_REGULATOR_OFF]).s);
        finding_hint(it, "send %s first", bytes_to_set(watch, REG_REGULATOR_OFF, 0).s);
    } else {
        const int32_t millivolts = watch->machine->rail_mv[RAIL_LOGIC];
        finding_say(it, "bytes are sent while %s is %s, and are lost", name_of(watch, RAIL_LOGIC),
                    millivolts ? words("only %s", volts_text(millivolts).s).s : "off");
        finding_hint(it, "bring %s to %s or more, and pulse RES#, before the first transfer",
                     name_of(watch, RAIL_LOGIC), volts_text(module_of(watch)->logic.min_mv).s);
    }
}

/* ---- Conditions ---- */

static bool judge_panel_supply(const watch_t *watch, finding_t *draft)
{
    if (machine_supplied(watch->machine)) {
        return false;
    }
    const char *start = "display turned on with no panel supply";
    draft->place = watch->ledger.set_by[REG_DISPLAY_ON];
    if (!machine_rail_present(watch->machine)) {
        const bool cut = own(watch)->rail_place[RAIL_PANEL].at > draft->place.at;
        if (cut) {
            draft->place = own(watch)->rail_place[RAIL_PANEL];
        }
        finding_say(draft, "%s: %s is off", cut ? "the display is left on with no panel supply" : start,
                    name_of(watch, RAIL_PANEL));
        finding_hint(draft, "turn %s on %s before AF", name_of(watch, RAIL_PANEL),
                     time_text(module_of(watch)->on_delay).s);
    } else if (module_of(watch)->vcc_from_gpio) {
        finding_say(draft, "%s: this board makes VCC only while the GPIO pin is high", start);
        finding_hint(draft, "send %s before AF", bytes_to_set(watch, REG_GPIO, GPIO_DRIVES_HIGH).s);
    } else if (watch->ledger.restarted && !watch->ledger.is_set[REG_PUMP]) {
        finding_say(draft, "%s: the charge pump has been off since the chip lost its settings %s", start,
                    place_text(&watch->ledger.restart_place).s);
        finding_hint(draft,
                     "repeat the whole initialisation, %s included, after every reset or loss of power",
                     bytes_to_set(watch, REG_PUMP, 1).s);
    } else {
        finding_say(draft, "%s: the charge pump is off", start);
        finding_hint(draft, "send %s before AF, or say `supply external` if the board provides VCC",
                     bytes_to_set(watch, REG_PUMP, 1).s);
    }
    return true;
}

static bool judge_pump_with_vcc(const watch_t *watch, finding_t *draft)
{
    if (setup_of(watch)->supply != SUPPLY_EXTERNAL || !registers_of(watch)[REG_PUMP]) {
        return false;
    }
    draft->place = watch->ledger.set_by[watch->ledger.is_set[REG_PUMP] ? REG_PUMP : REG_DISPLAY_ON];
    finding_say(draft, "the charge pump is on%s, but this board supplies VCC",
                watch->ledger.is_set[REG_PUMP] ? "" : " from reset");
    finding_hint(draft, "send %s before AF, or say `supply internal` if the board has no VCC",
                 bytes_to_set(watch, REG_PUMP, 0).s);
    return true;
}

static const condition_kind_t conditions[] = {
    {RULE_NO_PANEL_SUPPLY, judge_panel_supply, .brief = SEVERITY_WARNING, .lasting = SEVERITY_ERROR,
     .outlives_sleep = true},
    {RULE_PUMP_WITH_EXTERNAL_VCC, judge_pump_with_vcc, .unseen = SEVERITY_NOTE, .brief = SEVERITY_WARNING,
     .lasting = SEVERITY_WARNING, .outlives_sleep = true},
};

static void power_check(watch_t *watch)
{
    conditions_check(watch, conditions, own(watch)->conditions, COUNT_OF(conditions));
}

static void power_finish(watch_t *watch)
{
    static const rule_t sequence[] = {RULE_POWER_UP_ORDER, RULE_POWER_DOWN_ORDER, RULE_POWER_DOWN_DELAY,
                                      RULE_POWER_UP_DELAY};
    const bool given = watch->machine->rails_given;
    const char *reason = given ? "only one of the two rails was probed" : "the input has no supply events";
    power_time_passes(watch);
    if (!given || !both_rails_seen(watch)) {
        for (size_t i = 0; i < COUNT_OF(sequence); i++) {
            findings_unchecked(watch->findings, sequence[i], NULL, reason);
        }
    }
    if (!given || setup_of(watch)->rail_unseen[RAIL_LOGIC]) {
        findings_unchecked(watch->findings, RULE_INPUT_WHILE_UNPOWERED, NULL, reason);
        findings_unchecked(watch->findings, RULE_RESET_MISSING, NULL, reason);
    }
    if (!given || setup_of(watch)->capture) {
        findings_unchecked(watch->findings, RULE_SUPPLY_RANGE, NULL,
                           given ? "a digital channel has no voltage" : reason);
    }
}

const family_t power_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_START] = power_init,
        [ON_TIME] = power_time_passes,
        [ON_RAIL] = power_rail,
        [ON_COMMAND_BYTE] = power_bytes,
        [ON_COMMAND] = power_command,
        [ON_DATA] = power_bytes,
        [ON_READ] = power_bytes,
        [ON_LOST] = power_lost_bytes,
        [ON_GLASS_CHECK] = power_check,
        [ON_FINISH] = power_finish,
    },
};
