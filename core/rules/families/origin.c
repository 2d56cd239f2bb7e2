#include "core/rules/families/origin.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_RECORDING_DAMAGED, "recording-damaged", SEVERITY_WARNING,
        "A line from the serial recorder is damaged or missing.",
        "The real panel got those bytes and the model did not, so the two may differ from here on.",
        "The recorder's line numbers and checksums", LAYER_INPUT},
    {RULE_CAPTURE_DOUBTFUL, "capture-doubtful", SEVERITY_WARNING,
        "The capture or log may not show what the chip got. It has too few samples to a clock, spikes, an unknown "
        "level at a sampling edge, a gap or transfers cut short, or does not show where they begin.",
        "The real panel may be fine. Faults in the bytes are then no more than warnings.",
        "The input itself", LAYER_INPUT},
    {RULE_OTHER_DEVICE, "other-device", SEVERITY_ERROR,
        "The traffic is for a colour LCD, or for an SSD1325, SSD1331, SSD1351, SSD1362 or ST7565, which are not "
        "modelled.",
        "This controller would take its commands for others, and its arguments for commands or pixels.",
        "MIPI Display Command Set: commands 2A, 2B, 36 and 3A; those chips' command tables", LAYER_WIRE},
};
/* clang-format on */

static void check_fault(watch_t *watch)
{
    static const char *const hints[] = {
        [DOUBT_UNDERSAMPLED] = "sample at four times the clock or more, or slow the bus down for the capture",
        [DOUBT_SPIKES] = "shorten the probe's ground lead, or turn on the analyser's glitch filter",
        [DOUBT_UNKNOWN_LEVEL] = "give the register or memory that drives it a value at reset",
        [DOUBT_GAP] = "record from the start-up to the end without a break",
        [DOUBT_CUT] = "log every byte, or use a logic analyser or the recorder",
        [DOUBT_BOUNDARIES] = "export the raw channels or the data table, or log each transfer on one line",
    };
    const event_t *event = watch->event;
    if (event->fault == FAULT_DAMAGED_LOG) {
        finding_t *it = report(watch, RULE_RECORDING_DAMAGED);
        finding_say(it, "%s, so the picture may differ from the real one", event->text);
        finding_hint(
            it, "lower the baud rate or make `putchar` wait for room, and keep other output from cutting in");
    } else if (event->fault == FAULT_DOUBT) {
        finding_t *it =
            report_as(watch, RULE_CAPTURE_DOUBTFUL, SEVERITY_WARNING, (uint64_t)event->value, 0, NULL);
        finding_say(it, "%s", event->text);
        finding_hint(it, "%s", hints[event->value]);
    }
}

static void check_command_byte(watch_t *watch)
{
    origin_state_t *state = watch->state;
    const bool was_sure = colour_is_sure(&state->colour);
    const bool as_data = controller_of(watch)->arguments_as_data &&
                         watch->machine->step.kind != STEP_LOCKED &&
                         watch->machine->chip.instruction.count > 1;
    const uint64_t new_data = watch->machine->data_bytes - state->data_bytes;
    colour_hear(&state->colour, true, 0, new_data);
    colour_hear(&state->colour, as_data, watch->event->bytes[0], 1);
    if (!state->opening.full) {
        if (state->opening.count == 0) {
            state->first = place_of(watch->event);
        }
        opening_hear(&state->opening, true, 0, new_data);
        opening_hear(&state->opening, as_data, watch->event->bytes[0], 1);
    }
    state->data_bytes = watch->machine->data_bytes;
    if (!was_sure && colour_is_sure(&state->colour)) {
        finding_t *it = report(watch, RULE_OTHER_DEVICE);
        finding_say(
            it, "this traffic is not for this display: its commands are those of a colour LCD, such as an "
                "ST7735, ST7789 or ILI9341");
        finding_hint(
            it,
            "if an OLED shares the bus, name its chip select with `--pin cs=`; else use a driver for the %s",
            controller_of(watch)->name);
    }
}

/* Another chip's FD command can lock this one. The commands that it then ignores still show whose
 * they are. */
static void check_lost(watch_t *watch)
{
    const machine_t *machine = watch->machine;
    const bool data = setup_of(watch)->bus == BUS_I2C ? machine->port.data : watch->event->data;
    if (machine->step.kind == STEP_LOCKED && !data) {
        check_command_byte(watch);
    }
}

static void check_stranger(watch_t *watch)
{
    const bool *raised = watch->findings->raised.has;
    const bool misread = raised[RULE_UNKNOWN_COMMAND] || raised[RULE_OTHER_CONTROLLER] ||
                         raised[RULE_ARGUMENT_AS_DATA] || raised[RULE_ARGUMENT_MISSING] ||
                         raised[RULE_ARGUMENT_RANGE];
    origin_state_t *state = watch->state;
    opening_hear(&state->opening, true, 0, watch->machine->data_bytes - state->data_bytes);
    const char *stranger = misread ? opening_stranger(&state->opening) : NULL;
    if (!stranger) {
        return;
    }
    finding_t *it = report_at(watch, RULE_OTHER_DEVICE, &state->first);
    finding_say(
        it,
        "this traffic is not for this display: its commands are those of an %s, which oledsim does not model",
        stranger);
    finding_hint(it, "if your module has that chip, oledsim cannot judge it; else use a driver for the %s",
                 controller_of(watch)->name);
}

const family_t origin_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_FAULT] = check_fault,
        [ON_COMMAND_BYTE] = check_command_byte,
        [ON_LOST] = check_lost,
        [ON_FINISH] = check_stranger,
    },
};
