#include "core/rules/families/commands.h"

#include <string.h>

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_UNKNOWN_COMMAND, "unknown-command", SEVERITY_WARNING,
        "The controller has no such opcode. It is a note if the glass is the same without it.",
        "The result is unspecified, and some hidden opcodes swallow the bytes that follow. The model skips one byte.",
        "The controller's command table"},
    {RULE_OTHER_CONTROLLER, "other-controller", SEVERITY_WARNING,
        "The commands are another chip's. It is an error if they change the picture, and a note if the glass is "
        "the same without them, or if later dies of this chip have them.",
        "Unknown opcodes are skipped and their arguments run as commands, which moves the pointer or the start line.",
        "The controllers' command tables"},
    {RULE_ARGUMENT_AS_DATA, "argument-as-data", SEVERITY_ERROR,
        "Data arrives while a command waits for its argument.",
        "All but the SSD1322 take arguments with D/C low. The byte lands in RAM, and the next command becomes the argument.",
        "SSD1306 rev 1.5, 8.2; SSD1327 rev 1.8, 7.4"},
    {RULE_ARGUMENT_MISSING, "argument-missing", SEVERITY_WARNING,
        "The input ends inside a command, or a command evidently swallowed the next one. On the SSD1322, an "
        "opcode comes in the place of an argument.",
        "The decoder counts bytes and nothing else; only RES# abandons a command. The SSD1322 takes arguments "
        "with D/C high, and any byte with D/C low begins another command.",
        "The controller's command table"},
    {RULE_DC_MISMATCH, "dc-mismatch", SEVERITY_ERROR,
        "Picture bytes are sent as commands, or commands as data.",
        "Only D/C, or the control byte on I2C, tells the two apart. Pixels that run as commands move the "
        "pointer and the start line, and can turn the display off.",
        "SSD1306 rev 1.5, 8.2"},
    {RULE_COMMAND_LOCKED, "command-locked", SEVERITY_ERROR,
        "Traffic is lost to the command lock.",
        "After FD 16 the chip ignores everything but FD.",
        "SSD1327 rev 1.8, 9.1.23; SSD1309 rev 1.1, 10.22", .dark = true},
    {RULE_RAM_NOT_OPEN, "ram-not-open", SEVERITY_ERROR,
        "Display data is sent to an SSD1322 with no 5C before it. A spare argument or two is a note.",
        "RAM is open only from 5C until the next opcode. Other data is taken as arguments, or dropped.",
        "SSD1322 rev 1.2, 10.1.3 and 10.1.4", .dark = true},
};
/* clang-format on */

static commands_state_t *own(const watch_t *watch)
{
    return watch->state;
}

enum {
    ADDRESSING_MODE = 0x20,
    STOP_SCROLL = 0x2E,
    START_SCROLL = 0x2F,
    CHARGE_PUMP = 0x8D,
    PUMP_ON = 0x14,
    PAGE_EIGHT = 0xB8,
};

/* On the 1-bit chips nearly every byte below this is an opcode, mostly for a column or a start line. */
enum { FIRST_HIGH_OPCODE = 0x80 };

/* Each new opcode counts as news, so that the diagnosis looks again: it may have found the earlier ones
 * harmless. */
static void report_opcode(watch_t *watch, rule_t rule, opcodes_t *opcodes, uint8_t opcode)
{
    const bool fresh =
        opcodes->count < sizeof opcodes->list && !memchr(opcodes->list, opcode, opcodes->count);
    if (fresh) {
        opcodes->list[opcodes->count++] = opcode;
        watch->findings->news++;
    }
    report_loss(watch, rule, SEVERITY_WARNING, 0, fresh, &watch->ledger.opcode_place);
}

static void commands_byte(watch_t *watch)
{
    if (watch->machine->chip.instruction.count == 1) {
        own(watch)->data_reported = false;
        own(watch)->spare = 0;
    }
}

static void commands_restart(watch_t *watch)
{
    own(watch)->last.command = NULL;
}

/* ---- Another chip's commands ---- */

/* Whether `other` would make good sense of these bytes, where this chip does not. */
static bool is_native(const controller_t *other, const instruction_t *sent)
{
    instruction_t it = *sent;
    it.command = controller_command(other, it.bytes[0]);
    if (!it.command || (sent->command && command_length(it.command) != sent->length)) {
        return false;
    }
    if (it.count < command_length(it.command)) {
        return true;
    }
    instruction_unpack(&it);
    const bool same_purpose = sent->command && command_sets(it.command, sent->command->fields[0].reg);
    return !it.off_pattern && !it.out_of_range && !same_purpose;
}

/* Gives a vote to each other chip that has this command. Returns whether any has, and then reports it. */
static bool vote(watch_t *watch, const instruction_t *sent)
{
    commands_state_t *commands = watch->state;
    /* Only the first few opcodes vote, and each once. Later on, positions and pixels can be any chip's. */
    const bool is_new = !memchr(commands->foreign.list, sent->bytes[0], commands->foreign.count) &&
                        commands->foreign.count < sizeof commands->foreign.list;
    bool any = false;
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        /* On the 1-bit chips nearly every byte under 80 is an opcode, which proves nothing to a grey one. */
        const bool telling = controllers[i]->ram->bits == controller_of(watch)->ram->bits ||
                             sent->bytes[0] >= FIRST_HIGH_OPCODE;
        if (telling && is_native(controllers[i], sent)) {
            if (is_new) {
                commands->votes[i]++;
            }
            any = true;
        }
    }
    if (any) {
        report_opcode(watch, RULE_OTHER_CONTROLLER, &commands->foreign, sent->bytes[0]);
    }
    return any;
}

const controller_t *commands_meant_for(const commands_state_t *commands)
{
    size_t best = 0;
    for (size_t i = 1; i < CONTROLLER_COUNT; i++) {
        if (commands->votes[i] > commands->votes[best]) {
            best = i;
        }
    }
    return commands->votes[best] ? controllers[best] : NULL;
}

static void name_other_controller(watch_t *watch, finding_t *it)
{
    const commands_state_t *commands = watch->state;
    const controller_t *other = commands_meant_for(commands);
    if (!other) {
        return;
    }
    finding_say(it, "%s %s meant for an %s, but this module has an %s",
                bytes_text(commands->foreign.list, commands->foreign.count).s,
                commands->foreign.count == 1 ? "is" : "are", other->name, controller_of(watch)->name);
    finding_hint(it, "use a driver for the %s; or, as these are %s commands, try `--module %s`",
                 controller_of(watch)->name, other->name, other->usual_module);
}

/* ---- Pixels that run as commands ---- */

static void count_nonsense(watch_t *watch, bool nonsense)
{
    enum { LIMIT = 8 };
    commands_state_t *commands = watch->state;
    if (nonsense && commands->nonsense == 0 && !commands->is_picture) {
        commands->nonsense_from = watch->machine->command_bytes - 1;
        commands->nonsense_place = watch->ledger.opcode_place;
    }
    if (nonsense) {
        commands->nonsense++;
    } else if (commands->nonsense > 0) {
        commands->nonsense--;
    }
    if (commands->nonsense == LIMIT && !commands->is_picture) {
        watch->findings->news++;
    }
    commands->is_picture |= commands->nonsense >= LIMIT;
}

static const char *how_to_send_data(bus_t bus)
{
    switch (bus) {
    case BUS_I2C: return "send display data in a transfer of its own, after control byte 40";
    case BUS_SPI3: return "set the D/C bit, the first of the nine, for display data";
    default: return "raise D/C for display data; check its pin number, and that it is an output";
    }
}

static void report_picture(watch_t *watch)
{
    commands_state_t *commands = watch->state;
    if (commands->is_picture) {
        const uint64_t count = watch->machine->command_bytes - commands->nonsense_from;
        finding_t *it =
            report_loss(watch, RULE_DC_MISMATCH, SEVERITY_ERROR, 0, count, &commands->nonsense_place);
        finding_say(it, "%s bytes that look like a picture run as commands%s", count_text(count).s,
                    watch->machine->data_bytes ? "" : ", and none arrives as data");
        finding_hint(it, "%s", how_to_send_data(setup_of(watch)->bus));
    }
    commands->nonsense = 0;
    commands->is_picture = false;
}

/* No picture begins with four different settings, each with arguments that it allows. */
static void check_commands_as_data(watch_t *watch)
{
    enum { SETTINGS = 4, EARLY = 4 };
    const ledger_t *ledger = &watch->ledger;
    const transfer_t *transfer = &ledger->transfer;
    const bool i2c = setup_of(watch)->bus == BUS_I2C;
    const size_t control_bytes = i2c ? 1 : 0;
    const uint8_t *bytes = transfer->head + control_bytes;
    const bool early = ledger->bursts < EARLY && ledger->burst.chunks.count <= EARLY;
    if (!transfer->has_data || !early || transfer->length < sizeof transfer->head ||
        bytes[0] < FIRST_HIGH_OPCODE) {
        return;
    }
    const reading_t reading =
        controller_read(controller_of(watch), bytes, sizeof transfer->head - control_bytes);
    const bool all_went_to_ram = ledger->burst.bytes + control_bytes >= transfer->length;
    if (reading.odd == 0 && reading.settings >= SETTINGS && all_went_to_ram) {
        finding_t *it = report_as(watch, RULE_DC_MISMATCH, SEVERITY_ERROR, 1, 0, &ledger->burst.place);
        finding_say(it, "the initialisation (%s ...) is sent as data, and lands in RAM",
                    bytes_text(bytes, SETTINGS).s);
        finding_hint(it, "send commands %s",
                     i2c ? "after control byte 00, not 40" : "with D/C low, and display data with it high");
    }
}

/* ---- Swallowed commands ---- */

/* The command that an argument may have been meant as, or NULL. Bytes under 80 are too common as arguments to
 * raise suspicion, except for the two that stop and start a scroll. */
static const command_t *as_opcode(const watch_t *watch, uint8_t byte)
{
    const bool suspect = byte >= FIRST_HIGH_OPCODE || byte == STOP_SCROLL || byte == START_SCROLL;
    if (controller_of(watch)->arguments_as_data || !suspect) {
        return NULL;
    }
    return controller_command(controller_of(watch), byte);
}

static void report_swallow(watch_t *watch, const instruction_t *swallower, unsigned position,
                           const place_t *place)
{
    const unsigned wanted = swallower->length - 1U;
    finding_t *it = report_as(watch, RULE_ARGUMENT_MISSING, SEVERITY_WARNING, swallower->bytes[0], 0, place);
    finding_say(it, "%02X (%s) takes %u argument%s, and seems to swallow the command %02X (%s)",
                swallower->bytes[0], swallower->command->name, wanted, plural(wanted),
                swallower->bytes[position], as_opcode(watch, swallower->bytes[position])->name);
    finding_hint(it, "%u argument%s missing between %02X and %02X", wanted - position + 1,
                 wanted == position ? " is" : "s are", swallower->bytes[0], swallower->bytes[position]);
}

/* A scroll set-up written for the SSD1306 is one or two bytes short on its relatives, so it takes the 2F that
 * follows it as an argument. Says whether byte `i` is such a 2F. */
static bool ends_short_scroll(const watch_t *watch, const instruction_t *it, unsigned i)
{
    enum { LENGTH = 8, LAST_BUT_ONE = LENGTH - 2, LAST_DUMMY_BYTE = 0xFF };
    if (it->length != LENGTH || i < LAST_BUT_ONE || it->bytes[i] != START_SCROLL) {
        return false;
    }
    if (!command_sets(it->command, REG_SCROLL_LEFT) || controller_of(watch)->ram != &ram_pages) {
        return false;
    }
    return i == LAST_BUT_ONE || it->bytes[LAST_BUT_ONE] == LAST_DUMMY_BYTE;
}

/* Reports an argument that seems to be the next command, and returns whether there was one. */
static bool check_own_arguments(watch_t *watch, const instruction_t *it)
{
    for (unsigned i = 1; i < it->length; i++) {
        const bool odd = it->off_pattern >> i & 1 &&
                         !controller_tolerates(controller_of(watch), it->bytes[0], i, it->bytes[i]);
        if ((odd || ends_short_scroll(watch, it, i)) && as_opcode(watch, it->bytes[i])) {
            report_swallow(watch, it, i, &watch->ledger.opcode_place);
            return true;
        }
    }
    return false;
}

/* The last argument of the command before, if it reads as an opcode; else 0. */
static uint8_t suspect_argument(const watch_t *watch)
{
    const instruction_t *last = &own(watch)->last;
    const uint8_t byte = last->command && last->length > 1 ? last->bytes[last->length - 1] : 0;
    return as_opcode(watch, byte) ? byte : 0;
}

static void blame_command_before(watch_t *watch)
{
    const instruction_t *last = &own(watch)->last;
    if (!findings_find(watch->findings, RULE_ARGUMENT_MISSING, last->bytes[0])) {
        report_swallow(watch, last, last->length - 1U, &own(watch)->last_place);
    }
}

/* 8D is a valid contrast, and 14 a valid column command. But if one follows the other and the pump is left
 * off, they were meant as 8D 14, and the command before them lacks its argument. */
static void check_swallowed_pump(watch_t *watch, const instruction_t *it)
{
    if (it->bytes[0] == PUMP_ON && suspect_argument(watch) == CHARGE_PUMP &&
        !watch->ledger.is_set[REG_PUMP] && !registers_of(watch)[REG_PUMP]) {
        blame_command_before(watch);
    }
}

static void check_whole_command(watch_t *watch)
{
    const instruction_t *it = &watch->machine->chip.instruction;
    const command_t *previous = own(watch)->last.command;
    check_swallowed_pump(watch, it);
    /* The bytes under 20 set a nibble of the column, but are also common pixels, so one alone counts neither
     * way. A driver has no reason to set the same nibble twice running. */
    if (command_places(it->command) != PLACED_COLUMN) {
        count_nonsense(watch, false);
    } else if (previous && previous == it->command) {
        count_nonsense(watch, true);
    }
    if (!check_own_arguments(watch, it) && it->off_pattern) {
        vote(watch, it);
    }
    if (it->command->flags & COMMAND_LATE_DIE) {
        finding_t *note =
            report_as(watch, RULE_OTHER_CONTROLLER, SEVERITY_NOTE, 1, 0, &watch->ledger.opcode_place);
        finding_say(note, "%02X (%s) exists only on later dies of the %s", it->bytes[0], it->command->name,
                    controller_of(watch)->name);
        finding_hint(note, "most modules accept it, but try it on each batch that you buy");
    }
    own(watch)->last = *it;
    own(watch)->last_place = watch->ledger.opcode_place;
}

static bool may_be_foreign(const watch_t *watch, uint8_t opcode, bool may_be_argument)
{
    /* B8 is the grey chips' grey table. With no other foreign opcode, it is more likely a loop that runs one
     * page too far. */
    if (opcode == PAGE_EIGHT && own(watch)->foreign.count == 0) {
        return false;
    }
    const bool addressing_or_scroll = opcode >= ADDRESSING_MODE && opcode <= START_SCROLL;
    return !may_be_argument || opcode >= FIRST_HIGH_OPCODE || addressing_or_scroll;
}

static void commands_unknown(watch_t *watch)
{
    commands_state_t *commands = watch->state;
    const instruction_t *sent = &watch->machine->chip.instruction;
    /* If the command before swallowed an opcode, this byte may be that opcode's argument. */
    const bool may_be_argument = suspect_argument(watch);
    bool foreign = false;
    if (may_be_foreign(watch, sent->bytes[0], may_be_argument)) {
        foreign = vote(watch, sent);
    }
    if (!foreign) {
        if (may_be_argument) {
            blame_command_before(watch);
        }
        report_opcode(watch, RULE_UNKNOWN_COMMAND, &commands->unknown, sent->bytes[0]);
        count_nonsense(watch, true);
    }
    commands->last.command = NULL;
}

static void commands_data(watch_t *watch)
{
    const instruction_t *waiting = &watch->machine->chip.instruction;
    own(watch)->last.command = NULL;
    report_picture(watch);
    if (!instruction_pending(waiting) || own(watch)->data_reported) {
        return;
    }
    own(watch)->data_reported = true;
    finding_t *it = report(watch, RULE_ARGUMENT_AS_DATA);
    finding_mark_plain(it);
    finding_say(it, "%02X is sent as data while %02X (%s) waits for its argument", watch->event->bytes[0],
                waiting->bytes[0], waiting->command->name);
    finding_hint(it, "send arguments as commands too, %s; colour displays do it the other way",
                 setup_of(watch)->bus == BUS_I2C ? "after control byte 00" : "with D/C low");
}

/* ---- Arguments that go as data ---- */

static void commands_cut_short(watch_t *watch)
{
    const instruction_t *cut = &watch->machine->step.cut_short;
    const unsigned wanted = cut->length - 1U;
    finding_t *it =
        report_loss(watch, RULE_ARGUMENT_MISSING, SEVERITY_WARNING, 0, 1, &watch->ledger.opcode_place);
    finding_say(
        it,
        "%02X (%s) takes %u argument%s and gets %s: %02X comes with D/C low, so it begins another command",
        cut->bytes[0], cut->command->name, wanted, plural(wanted),
        cut->count > 1 ? words("%d", cut->count - 1).s : "none", watch->event->bytes[0]);
    finding_hint(it, "the %s takes arguments as data: send %s with D/C high", controller_of(watch)->name,
                 wanted > 1 ? words("all %u", wanted).s : "it");
}

/* Data with RAM shut is taken for spare arguments, until there is so much that it must be pixels: two bytes
 * after a position, or else more than any command has. Spare arguments of an unknown opcode are
 * not reported. */
static void check_ram_shut(watch_t *watch)
{
    const instruction_t *last = &watch->machine->chip.instruction;
    const bool reading = watch->event->kind == EVENT_READ;
    const bool placed = last->command && command_places(last->command);
    const uint64_t fewest_for_pixels = placed ? 2 : COMMAND_BYTES_MAX;
    own(watch)->spare += watch->machine->step.count;
    if (reading || own(watch)->spare >= fewest_for_pixels) {
        finding_t *it = report_transfer(watch, RULE_RAM_NOT_OPEN, 0);
        finding_say(it, "%s with no %s before it, and is lost",
                    reading ? "RAM is read" : "display data is sent", reading ? "5D" : "5C");
        finding_hint(it, "send %s before this, after the window and any other command",
                     reading ? "5D" : "5C");
    } else if (last->command) {
        finding_t *it = report_as(watch, RULE_RAM_NOT_OPEN, SEVERITY_NOTE, 1, 0, &watch->ledger.opcode_place);
        finding_say(it, "%02X (%s) takes %d argument%s, and the data after that is dropped", last->bytes[0],
                    last->command->name, last->length - 1, plural(last->length - 1U));
        finding_hint(it, "leave the spare bytes out; if they are pixels, send 5C before them");
    }
}

static void commands_lost(watch_t *watch)
{
    if (watch->machine->step.kind == STEP_RAM_SHUT) {
        check_ram_shut(watch);
    } else if (watch->machine->step.kind == STEP_LOCKED) {
        finding_t *it = report_transfer(watch, RULE_COMMAND_LOCKED, 0);
        finding_say(it, "the chip was locked %s, and ignores this",
                    place_text(&watch->ledger.set_by[REG_LOCK]).s);
        finding_hint(it, "unlock it with %s first", bytes_to_set(watch, REG_LOCK, 0).s);
    }
}

static void commands_finish(watch_t *watch)
{
    const commands_state_t *commands = watch->state;
    const instruction_t *waiting = &watch->machine->chip.instruction;
    finding_t *it = findings_find(watch->findings, RULE_UNKNOWN_COMMAND, 0);
    finding_say(it, "the %s has no command%s %s", controller_of(watch)->name, plural(commands->unknown.count),
                bytes_text(commands->unknown.list, commands->unknown.count).s);
    finding_hint(it, "remove it, or look for a missing opcode or argument just before it; `oledsim decode` "
                     "shows how each byte is read");
    if (commands->unknown.list[0] == PAGE_EIGHT) {
        finding_hint(it, "B8 would be page 8, but the pages are B0 to B7: does a loop run one too far?");
    }
    name_other_controller(watch, findings_find(watch->findings, RULE_OTHER_CONTROLLER, 0));
    report_picture(watch);
    if (instruction_pending(waiting) && watch->ending == ENDING_WHOLE) {
        const unsigned missing = (unsigned)(waiting->length - waiting->count);
        it = report_as(watch, RULE_ARGUMENT_MISSING, SEVERITY_WARNING, waiting->bytes[0], 0,
                       &watch->ledger.opcode_place);
        finding_say(it, "the input ends while %02X (%s) still waits for %u argument%s", waiting->bytes[0],
                    waiting->command->name, missing, plural(missing));
        finding_hint(it, "send all %d%s", waiting->length - 1,
                     controller_of(watch)->arguments_as_data
                         ? ", with D/C high"
                         : "; until then the chip takes every command as one of them");
    }
}

const family_t commands_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_RESTART] = commands_restart,
        [ON_END] = check_commands_as_data,
        [ON_COMMAND_BYTE] = commands_byte,
        [ON_COMMAND] = check_whole_command,
        [ON_UNKNOWN] = commands_unknown,
        [ON_DATA] = commands_data,
        [ON_CUT_SHORT] = commands_cut_short,
        [ON_LOST] = commands_lost,
        [ON_FINISH] = commands_finish,
    },
};
