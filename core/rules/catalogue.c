#include "core/rules/catalogue.h"

#include "core/rules/rules.h"

const char *const severity_ids[SEVERITY_COUNT] = {"none", "note", "warning", "error"};

/* These are raised by the diagnosis, or by a caller who knows what the traffic cannot show. */
/* clang-format off */
static const rule_info_t outside[] = {
    {RULE_STRAY_BYTE, "stray-byte", SEVERITY_ERROR,
        "A byte is spare, missing or wrong, and a replay with it put right is rid of the faults that follow. "
        "It weighs as much as the worst of those.",
        "Nearly every byte is a valid command or pixel, so the chip obeys it without complaint.",
        "Replay of the input"},
    {RULE_WRITES_INTERLEAVED, "writes-interleaved", SEVERITY_ERROR,
        "A window or page is set while another is part filled, and a replay in which it waits its turn is rid "
        "of the faults that follow.",
        "The chip has one pointer, so two tasks that draw at once write into each other's places.",
        "ThingPulse/esp8266-oled-ssd1306 issue 326"},
    {RULE_EXPECTATION, "expectation", SEVERITY_ERROR,
        "An `expect` line or `--expect` fails.",
        "The glass would not show what you said it should.",
        "Your own trace or golden picture", LAYER_BENCH},
    {RULE_PROGRAM_FAILED, "program-failed", SEVERITY_ERROR,
        "The program under `oledsim exec` ends with a status other than 0, or firmware crashes, restarts over and over, "
        "or runs out of RAM. The last two are warnings if it draws all the same.",
        "The glass keeps what it was last sent.",
        "The program's own output, or the emulated processor", LAYER_BOARD},
    {RULE_FIRMWARE_STALLED, "firmware-stalled", SEVERITY_ERROR,
        "Firmware draws nothing, and is waiting for an I2C device, a pin or a register. It is a warning if "
        "firmware talks to the display but leaves it blank, with no such sign; or if it stops for good after its first picture.",
        "A real board would wait too, unless it has the part that the simulated one lacks. A script can supply it.",
        "The emulated board", LAYER_BOARD},
    {RULE_PERIPHERAL_SETUP, "peripheral-setup", SEVERITY_ERROR,
        "Firmware draws nothing, and has used a bus peripheral whose clock is off, whose pins are not set up, "
        "or which was not ready. It is a warning for a slip that a real chip may get away with, such as push-pull I2C pins.",
        "Nothing leaves the microcontroller.",
        "The microcontroller's reference manual", LAYER_BOARD},
    {RULE_STATEMENT_CUT, "statement-cut", SEVERITY_WARNING,
        "A statement of a project does not compile against a library that is only stood in for, and is left out of the run.",
        "What it would have done is not simulated. A statement that draws is never cut.",
        "The compiler's error", LAYER_BOARD},
    {RULE_TEXT_CLIPPED, "text-clipped", SEVERITY_WARNING,
        "With `--layout`, part of a text that stands still is lost at an edge of the glass.",
        "The rest of the text is drawn where there are no pixels.",
        "The firmware's own drawing calls", LAYER_BOARD},
    {RULE_TEXT_OVERLAP, "text-overlap", SEVERITY_WARNING,
        "With `--layout`, one text covers another of the same frame, and they stand still.",
        "The two run into each other, and are hard to read.",
        "The firmware's own drawing calls", LAYER_BOARD},
    {RULE_TEXT_STALE, "text-stale", SEVERITY_WARNING,
        "With `--layout`, part of an earlier text is left beside or under what replaced it.",
        "A 9 that is drawn over a 10 reads as 90.",
        "The firmware's own drawing calls", LAYER_BOARD},
    {RULE_TEXT_WRAPPED, "text-wrapped", SEVERITY_NOTE,
        "With `--layout`, a text runs on to the next row in the middle of a word.",
        "Adafruit GFX does this to a label that is too long.",
        "The firmware's own drawing calls", LAYER_BOARD},
    {RULE_TEXT_GARBLED, "text-garbled", SEVERITY_WARNING,
        "With `--layout`, a character of UTF-8 is drawn as several.",
        "A degree sign shows as two other signs.",
        "The firmware's own drawing calls", LAYER_BOARD},
    {RULE_COLOUR_SPLIT, "colour-split", SEVERITY_WARNING,
        "With `--layout`, a text lies across the gap of yellow and blue glass.",
        "Its top is yellow and the rest blue, with a dark line between.",
        "The module's profile, or `--colour yellow-blue`", LAYER_BOARD},
};
/* clang-format on */

const rule_info_t *rule_info(rule_t rule)
{
    const rule_info_t *info = rule_among(outside, COUNT_OF(outside), rule);
    for (size_t i = 0; !info; i++) {
        info = rule_among(family_slots[i].family->rules, family_slots[i].family->rule_count, rule);
    }
    return info;
}

const char *rule_heading(rule_t rule)
{
    static const char *const headings[RULE_COUNT] = {
        [RULE_NO_PANEL_SUPPLY] = "Power and reset",
        [RULE_BUS_NOT_AVAILABLE] = "Bus",
        [RULE_UNKNOWN_COMMAND] = "Commands",
        [RULE_GLASS_MISMATCH] = "Picture",
    };
    return headings[rule];
}
