#include "core/rules/families/bus.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_BUS_NOT_AVAILABLE, "bus-not-available", SEVERITY_ERROR,
        "The module does not bring this bus out.",
        "The straps or data lines are not on the connector. The model decodes the traffic anyway.",
        "The module's pin table", LAYER_BENCH},
    {RULE_CLOCK_TOO_FAST, "clock-too-fast", SEVERITY_WARNING,
        "The clock cycle is under the module's or the controller's minimum.",
        "Many modules run well above their rating; some corrupt the picture.",
        "The module's and the controller's AC tables (tcycle)", LAYER_BENCH},
    {RULE_BUS_TIMING, "bus-timing", SEVERITY_ERROR,
        "An interval in pin-level input breaks a figure of the bus's table, even at its most favourable "
        "reading. It is a warning if only one of the module and the controller forbids it, and a note for "
        "I2C data hold. On an over-clocked bus, the figures that shrink with the clock go under clock-too-fast.",
        "The chip may latch the wrong level, so bytes change at random.",
        "The module's and the controller's AC tables", LAYER_WIRE},
    {RULE_BUS_GLITCH, "bus-glitch", SEVERITY_WARNING,
        "The I2C decoder had to recover from a spike, or from SCL dipping during a START.",
        "It is often crosstalk at the probe. If the chip sees it too, a transfer is lost.",
        "The I2C specification's spike suppression (50 ns)", LAYER_BENCH},
    {RULE_PARTIAL_BYTE, "partial-byte", SEVERITY_ERROR,
        "CS# rises, or a STOP or START comes, inside a byte. The end of a capture does not count.",
        "The bits so far are dropped.",
        "SH1106 V2.3, pages 10 and 11; assumed for the others", LAYER_WIRE},
    {RULE_SPI_DC_RACE, "spi-dc-race", SEVERITY_ERROR,
        "D/C changes inside a byte.",
        "The chip takes D/C at the eighth clock, so a command lands in RAM or a pixel byte runs as a command.",
        "SSD1306 rev 1.5, 8.1.3; SSD1315 rev 1.1, 6.1.3", LAYER_WIRE},
    {RULE_SPI_NOT_SELECTED, "spi-not-selected", SEVERITY_ERROR,
        "There is clocked traffic, and CS# is never low during it.",
        "The chip ignores the bus.",
        "SSD1306 rev 1.5, 8.1.3", LAYER_WIRE},
    {RULE_SPI_BIT_ORDER, "spi-bit-order", SEVERITY_WARNING,
        "A transfer holds unknown opcodes, and decodes cleanly with its bits reversed. It is an error if "
        "that changes the picture.",
        "The chip takes the most significant bit first, and runs whatever that gives.",
        "SSD1306 rev 1.5, 8.1.3"},
};
/* clang-format on */

static bus_state_t *own(const watch_t *watch)
{
    return watch->state;
}

static void bus_begin(watch_t *watch)
{
    const setup_t *setup = setup_of(watch);
    const ps_t cycle = watch->event->step;
    if (!is_addressed(watch)) {
        return;
    }
    if (!own(watch)->bus_checked && !module_has_bus(&setup->module, setup->bus)) {
        finding_t *it = report(watch, RULE_BUS_NOT_AVAILABLE);
        finding_say(it, "%s does not bring out %s", setup->module.id, bus_info[setup->bus].title);
        finding_hint(it, "use one of its buses (%s), or another module", module_buses_text(&setup->module).s);
    }
    own(watch)->bus_checked = true;
    const int32_t logic_mv =
        machine_powered(watch->machine) ? watch->machine->rail_mv[RAIL_LOGIC] : INT32_MAX;
    if (cycle && cycle < strictest_limit(&setup->module, setup->bus, T_CYCLE, logic_mv)) {
        finding_t *it = report_as(watch, RULE_CLOCK_TOO_FAST, SEVERITY_WARNING, 0, -cycle, NULL);
        timing_say_too_fast(it, setup, cycle, logic_mv);
    }
}

/* ---- Bit order ---- */

/* An opcode of a close relative is a sign of the wrong driver, not of the wrong bit order. */
static bool is_garbage(const controller_t *controller, uint8_t opcode)
{
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        if (controllers[i]->ram->bits == controller->ram->bits &&
            controller_command(controllers[i], opcode)) {
            return false;
        }
    }
    return true;
}

/* How many of the bytes are whole commands. `flawed` says whether an unknown opcode ended them. */
static size_t clean_prefix(const controller_t *controller, const uint8_t *bytes, size_t count, bool *flawed)
{
    size_t at = 0;
    while (at < count) {
        const command_t *command = controller_command(controller, bytes[at]);
        *flawed = !command;
        if (!command || at + command_length(command) > count) {
            break;
        }
        at += command_length(command);
    }
    return at;
}

static void bus_command_byte(watch_t *watch)
{
    bus_state_t *bus = watch->state;
    const uint8_t byte = watch->event->bytes[0];
    if (!bus_is_spi(setup_of(watch)->bus) || bus->reversed_count == sizeof bus->reversed) {
        return;
    }
    if (watch->machine->step.kind == STEP_UNKNOWN && !bus->garbage) {
        if (!bus->unknown) {
            bus->garbage_place = place_of(watch->event);
        }
        bus->garbage = is_garbage(controller_of(watch), byte);
        bus->unknown = true;
    }
    bus->reversed[bus->reversed_count++] = bits_reversed(byte);
}

/* Pixels with one or two bits set reverse into the column commands, which therefore prove nothing. */
static bool has_more_than_columns(const uint8_t *bytes, size_t count)
{
    enum { LAST_COLUMN_OPCODE = 0x1F };
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] > LAST_COLUMN_OPCODE) {
            return true;
        }
    }
    return false;
}

/* Judges the command bytes that have been kept. Many drivers raise CS# after every byte, and half of all
 * single bytes reverse into an opcode, so a short run is kept until more has come. */
static void check_bit_order(watch_t *watch, bool no_more_to_come)
{
    enum { ENOUGH = 3, SHOWN = 8 };
    bus_state_t *bus = watch->state;
    if (!no_more_to_come && bus->unknown && bus->reversed_count < ENOUGH) {
        return;
    }
    /* Reversed bytes are decoded only once the plain ones have proved to be nonsense. */
    if (bus->garbage && bus->reversed_count > 1) {
        bool flawed = false;
        const size_t clean = clean_prefix(controller_of(watch), bus->reversed, bus->reversed_count, &flawed);
        const bool whole = clean == bus->reversed_count || bus->reversed_count == sizeof bus->reversed;
        if (!flawed && !whole && !no_more_to_come) {
            return;
        }
        if (!flawed && whole && has_more_than_columns(bus->reversed, clean)) {
            finding_t *it = report_at(watch, RULE_SPI_BIT_ORDER, &bus->garbage_place);
            finding_say(it, "these bytes are not commands, but with their bits reversed they are: %s%s",
                        bytes_text(bus->reversed, MIN(clean, SHOWN)).s, clean > SHOWN ? " ..." : "");
            finding_hint(it,
                         "set the SPI peripheral to MSB first before each transfer; another device's driver "
                         "may have changed it");
        }
    }
    bus->reversed_count = 0;
    bus->garbage = bus->unknown = false;
}

static void bus_end(watch_t *watch)
{
    check_bit_order(watch, false);
}

static void bus_close(watch_t *watch)
{
    check_bit_order(watch, true);
}

/* ---- Faults seen at the pins ---- */

static void say_partial_byte(finding_t *it, bus_t bus, int32_t bits)
{
    finding_say(it, "%s after %d bit%s of a byte, which %s lost",
                bus == BUS_I2C ? "the transfer ends" : "CS# rises", bits, plural((uint64_t)bits),
                bits == 1 ? "is" : "are");
    if (bus == BUS_I2C) {
        finding_hint(it, "send eight bits and an acknowledge clock before a STOP or START, and change SDA "
                         "only while SCL is low");
    } else if (bus == BUS_SPI3) {
        finding_hint(it, "3-wire SPI takes 9-bit words: send a D/C bit before every byte, and raise CS# only "
                         "after a whole word");
    } else if (bits == 1) {
        finding_hint(
            it, "there is one clock too many, which shifts the bytes after it: let SCLK settle at its idle "
                "level before CS# falls");
    } else {
        finding_hint(
            it,
            "raise CS# only when the peripheral is no longer busy; an empty transmit buffer is too early");
    }
}

static void bus_fault(watch_t *watch)
{
    static const rule_t rule_of[] = {
        [FAULT_PARTIAL_BYTE] = RULE_PARTIAL_BYTE,
        [FAULT_DC_RACE] = RULE_SPI_DC_RACE,
        [FAULT_NOT_SELECTED] = RULE_SPI_NOT_SELECTED,
        [FAULT_GLITCH] = RULE_BUS_GLITCH,
    };
    const event_t *event = watch->event;
    finding_t *it = event->fault < COUNT_OF(rule_of) ? report(watch, rule_of[event->fault]) : NULL;
    switch (event->fault) {
    case FAULT_PARTIAL_BYTE: say_partial_byte(it, setup_of(watch)->bus, event->value); break;
    case FAULT_DC_RACE:
        finding_say(it, "D/C changes after bit %d of a byte; the chip takes its level at the eighth",
                    event->value);
        finding_hint(
            it,
            "change D/C only when the peripheral is no longer busy; an empty transmit buffer is too early");
        break;
    case FAULT_NOT_SELECTED:
        finding_say(it, "SCLK runs for %d clocks, but CS# is high for them all, so the chip hears nothing",
                    event->value);
        finding_hint(it, "drive CS# low during each transfer, or tie it to ground; check the pin number and "
                         "that it is an output");
        break;
    case FAULT_GLITCH:
        finding_say(it, "a glitch on the bus had to be ignored to decode this transfer");
        finding_hint(it, "shorten the wires and the probe's ground lead; if the real display misbehaves, it "
                         "sees this too");
        break;
    default: break; /* origin.c has the faults of a recording */
    }
}

static void bus_finish(watch_t *watch)
{
    bus_close(watch);
    timing_findings(watch->findings, setup_of(watch), watch->timing);
}

const family_t bus_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_RESTART] = bus_close,
        [ON_BEGIN] = bus_begin,
        [ON_END] = bus_end,
        [ON_COMMAND_BYTE] = bus_command_byte,
        [ON_DATA] = bus_close,
        [ON_FAULT] = bus_fault,
        [ON_FINISH] = bus_finish,
    },
};
