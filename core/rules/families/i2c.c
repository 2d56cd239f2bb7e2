#include "core/rules/families/i2c.h"

#include <string.h>

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_I2C_ADDRESS, "i2c-address", SEVERITY_ERROR,
        "Bytes go to another address and none to the module. It is a warning if the module gets its own, and "
        "nothing acknowledges a second display's. Scans and other devices are silent.",
        "The chip answers at 3C, or at 3D with SA0 high, and ignores the rest.",
        "SSD1306 rev 1.5, 8.1.5", .dark = true},
    {RULE_I2C_NO_ACK, "i2c-no-ack", SEVERITY_WARNING,
        "In a capture, the display leaves its address unacknowledged. It is a note if the display never "
        "acknowledges, or only misses calls that come before its first.",
        "A chip that answers at other times has missed those transfers. One whose D2 is not tied to D1 takes "
        "everything, and acknowledges nothing. Bytes that follow are drawn as if they arrived.",
        "SSD1306 rev 1.5, 8.1.5", LAYER_BENCH},
    {RULE_I2C_CONTROL_BYTE, "i2c-control-byte", SEVERITY_ERROR,
        "What stands where a control byte belongs has low bits set: it was left out, or 80 is followed by "
        "more than one byte. It is a warning if its top two bits happen to be right.",
        "The chip takes the byte's top two bits as Co and D/C#, so commands vanish or land in RAM.",
        "SSD1306 rev 1.5, figure 8-7"},
};
/* clang-format on */

static i2c_state_t *own(const watch_t *watch)
{
    return watch->state;
}

enum {
    SCAN_ADDRESSES = 8, /* a master that calls this many is scanning the bus */
    SA0_BIT = 1,
    INSISTENT_TRIES = 3, /* some scans try each address twice */
    ADDRESS_SHIFTED_DOWN = I2C_ADDRESS_SA0_LOW >> 1,
    ADDRESS_SHIFTED_UP = I2C_ADDRESS_SA0_LOW << 1, /* and the next three: SA0 and the R/W# bit */
};

static bool is_shifted_up(uint8_t address)
{
    return address >= ADDRESS_SHIFTED_UP && address <= ADDRESS_SHIFTED_UP + 3;
}

/* Each opcode that nearly every initialisation holds has its own bit. Any other byte gives 0. */
static unsigned init_opcode_bit(uint8_t byte)
{
    /* Display off and on, charge pump, multiplex ratio, clock, COM pins, and command lock. */
    static const uint8_t opcodes[] = {0xAE, 0xAF, 0x8D, 0xA8, 0xD5, 0xDA, 0xFD};
    const uint8_t *found = memchr(opcodes, byte, sizeof opcodes);
    return found ? 1U << (found - opcodes) : 0;
}

/* The display's own addresses and the reserved ones need little proof. Any other may be a real device (1E is
 * a compass), so there the bytes must look like an initialisation. */
static bool looks_like_display_traffic(i2c_state_t *i2c, const transfer_t *transfer)
{
    if (transfer->length == 0 || transfer->reading) {
        return false;
    }
    const bool has_control_byte = transfer->length > 1 && !(transfer->head[0] & CONTROL_RESERVED);
    if (is_display_address(transfer->address) || is_shifted_up(transfer->address)) {
        return has_control_byte || init_opcode_bit(transfer->head[0]);
    }
    if (!has_control_byte || transfer->head[0] & CONTROL_DC || !init_opcode_bit(transfer->head[1])) {
        return false;
    }
    for (size_t i = 1; i < MIN(transfer->length, sizeof transfer->head); i++) {
        i2c->init_opcodes |= init_opcode_bit(transfer->head[i]);
    }
    const int needed = transfer->address == ADDRESS_SHIFTED_DOWN ? 1 : 2;
    return __builtin_popcount(i2c->init_opcodes) >= needed;
}

static void i2c_begin(watch_t *watch)
{
    i2c_state_t *i2c = watch->state;
    const transfer_t *transfer = &watch->ledger.transfer;
    i2c->repeats = i2c->previous_address == transfer->address ? i2c->repeats + 1 : 1;
    i2c->previous_address = transfer->address;
    i2c->seen[transfer->address / 64] |= UINT64_C(1) << transfer->address % 64;
    if (!watch->ledger.reached || transfer->nacked) {
        i2c->place = place_of(watch->event);
    }
}

static void report_control(watch_t *watch, uint8_t byte, bool first, const place_t *place)
{
    finding_t *it = report_at(watch, RULE_I2C_CONTROL_BYTE, place);
    finding_mark_plain(it);
    if (first && own(watch)->after_lone_control) {
        finding_say(
            it,
            "the control byte is sent alone, and a STOP parts it from its bytes, so %02X is taken as another",
            byte);
        finding_hint(
            it,
            "send the control byte and its bytes in the same transfer, with no STOP or START between them");
    } else if (first) {
        finding_say(it, "the transfer starts with %02X where a control byte belongs", byte);
        finding_hint(it, "put 00 before commands and 40 before display data");
    } else {
        const uint8_t control = own(watch)->previous_control;
        finding_say(it, "%02X is taken as a control byte, because %02X covers only one byte", byte, control);
        finding_hint(it, "start with %02X to send several bytes, or repeat %02X before each",
                     control & CONTROL_DC, control);
    }
}

/* A lone byte is a probe, unless it is plainly a command that was sent bare. */
static void judge_suspect_control(watch_t *watch)
{
    enum { LAST_COLUMN_OPCODE = 0x1F };
    if (!own(watch)->suspect_control) {
        return;
    }
    const transfer_t *transfer = &watch->ledger.transfer;
    const uint8_t byte = transfer->head[0];
    const bool plainly_a_command =
        byte > LAST_COLUMN_OPCODE && controller_command(controller_of(watch), byte);
    if (transfer->length > 1 || plainly_a_command) {
        report_control(watch, byte, true, &own(watch)->place);
    }
    own(watch)->suspect_control = false;
}

static void check_control(watch_t *watch)
{
    i2c_state_t *i2c = watch->state;
    const uint8_t byte = watch->event->bytes[0];
    if (byte & CONTROL_RESERVED && watch->ledger.transfer.length == 1) {
        i2c->suspect_control = true;
        i2c->place = place_of(watch->event);
    } else if (byte & CONTROL_RESERVED) {
        judge_suspect_control(watch);
        report_control(watch, byte, false, NULL);
    }
    i2c->previous_control = byte;
}

/* Keeps the address and place of the first. */
static void count_miss(misaddressed_t *miss, uint8_t address, const place_t *place)
{
    if (miss->count == 0) {
        miss->address = address;
        miss->place = *place;
    }
    miss->count++;
}

static void note_answer(i2c_state_t *i2c, const transfer_t *transfer)
{
    if (i2c->unanswered.address != transfer->address) {
        /* The display has been found at its other address, so the count starts again. */
        i2c->unanswered = (misaddressed_t){.address = transfer->address};
        i2c->answered = i2c->lost = false;
    }
    if (transfer->nacked) {
        count_miss(&i2c->unanswered, transfer->address, &i2c->place);
        i2c->lost |= i2c->answered || transfer->length > 0;
    } else {
        i2c->answered = true;
    }
}

/* Keeps the first likely address that nobody acknowledged, unless the master insists on a later one. */
static void note_tried(i2c_state_t *i2c, uint8_t address)
{
    const bool insists = i2c->repeats == INSISTENT_TRIES && !i2c->insisted;
    if (i2c->tried.count == 0 || insists) {
        i2c->tried = (misaddressed_t){.count = i2c->repeats, .address = address, .place = i2c->place};
    } else {
        i2c->tried.count++;
    }
    i2c->insisted |= insists;
}

static void i2c_end(watch_t *watch)
{
    i2c_state_t *i2c = watch->state;
    const transfer_t *transfer = &watch->ledger.transfer;
    if (setup_of(watch)->bus != BUS_I2C) {
        return;
    }
    judge_suspect_control(watch);
    const bool ours = transfer->address == watch->machine->port.address;
    i2c->after_lone_control = ours && transfer->length == 1 && !(transfer->head[0] & CONTROL_RESERVED);
    const bool near_miss = is_display_address(transfer->address) || is_shifted_up(transfer->address) ||
                           transfer->address == ADDRESS_SHIFTED_DOWN;
    if (!ours && looks_like_display_traffic(i2c, transfer)) {
        count_miss(&i2c->stray, transfer->address, &i2c->place);
    } else if (transfer->nacked && transfer->length == 0 && near_miss) {
        note_tried(i2c, transfer->address);
    }
    if (!ours && transfer->length > 0 && !transfer->reading) {
        count_miss(&i2c->other, transfer->address, &i2c->place);
    }
    if (!ours && transfer->nacked && is_display_address(transfer->address) && watch->ledger.reached) {
        count_miss(&i2c->second, transfer->address, &i2c->place);
    }
    if (ours && !transfer->reading) {
        note_answer(i2c, transfer);
    }
}

static void hint_address(finding_t *it, uint8_t used, uint8_t wanted)
{
    if (used == wanted) {
        finding_hint(
            it, "try %02X, which SA0 may select; else check the supply, the pull-ups, and that RES# is high",
            used ^ SA0_BIT);
    } else if (is_display_address(used)) {
        finding_hint(it, "use %02X in the firmware; or, if SA0 is %s on your board, say `--address %02X`",
                     wanted, used & SA0_BIT ? "high" : "low", used);
    } else if (is_shifted_up(used)) {
        finding_hint(it, "%02X is an address with its R/W# bit; this library wants the 7-bit form, %02X",
                     used, wanted);
    } else if (used == ADDRESS_SHIFTED_DOWN) {
        finding_hint(it,
                     "this library wants the address already shifted left, as ST's HAL does: give it %02X",
                     wanted << 1);
    } else {
        finding_hint(it, "use the 7-bit address %02X", wanted);
    }
}

static void report_unanswered(watch_t *watch)
{
    const i2c_state_t *i2c = watch->state;
    const severity_t severity = i2c->answered && i2c->lost ? SEVERITY_WARNING : SEVERITY_NOTE;
    finding_t *it = report_as(watch, RULE_I2C_NO_ACK, severity, 0, 0, &i2c->unanswered.place);
    finding_say(it, "the display %s address %02X",
                i2c->answered ? "does not always acknowledge" : "never acknowledges",
                i2c->unanswered.address);
    finding_hint(it, "%s",
                 i2c->answered ? "look for a supply that is late or dips, a reset, or a loose wire; have the "
                                 "driver check for NACK"
                               : "if the real one is dark, check its address, supply and RES#; the picture "
                                 "here assumes that it hears");
    it->count = i2c->unanswered.count;
}

/* Reports a second display that never answers. A mere probe for one gives up sooner, and a scan is
 * no fault. */
static void check_second(watch_t *watch, bool scan)
{
    const misaddressed_t *second = &own(watch)->second;
    if (second->count >= INSISTENT_TRIES && !scan) {
        finding_t *it = report_as(watch, RULE_I2C_ADDRESS, SEVERITY_WARNING, 0, 0, &second->place);
        finding_say(it, "the display at %02X answers, but nothing acknowledges the transfers to %02X",
                    second->address ^ SA0_BIT, second->address);
        finding_hint(it,
                     "a second display needs its SA0 pin %s; two that are strapped alike both show the first "
                     "one's picture",
                     second->address & SA0_BIT ? "high" : "low");
        it->count = second->count;
    }
}

/* The best evidence of where the display's traffic went. A master that gives up at the NACK leaves only its
 * addresses, but so does a scan. */
static const misaddressed_t *likeliest_miss(const i2c_state_t *i2c, bool scan)
{
    if (i2c->stray.count) {
        return &i2c->stray;
    }
    if (i2c->tried.count && !scan) {
        return &i2c->tried;
    }
    return &i2c->other;
}

static void i2c_finish(watch_t *watch)
{
    const i2c_state_t *i2c = watch->state;
    const uint8_t wanted = watch->machine->port.address;
    const int addresses = __builtin_popcountll(i2c->seen[0]) + __builtin_popcountll(i2c->seen[1]);
    const bool scan = !i2c->insisted && addresses >= SCAN_ADDRESSES;
    if (watch->ledger.reached) {
        if (i2c->unanswered.count) {
            report_unanswered(watch);
        }
        check_second(watch, scan);
        return;
    }
    const misaddressed_t *miss = likeliest_miss(i2c, scan);
    /* A capture that holds only other devices may simply be of another bus. */
    if (miss->count == 0 || (miss == &i2c->other && setup_of(watch)->capture)) {
        return;
    }
    finding_t *it = report_at(watch, RULE_I2C_ADDRESS, &miss->place);
    if (miss->address == wanted) {
        finding_say(it, "nothing acknowledges address %02X", wanted);
    } else {
        finding_say(it, "%s to address %02X, but the module answers at %02X",
                    miss == &i2c->other ? "nothing reaches the panel: the bytes go" : "display traffic goes",
                    miss->address, wanted);
    }
    hint_address(it, miss->address, wanted);
    it->count = miss->count;
}

const family_t i2c_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_BEGIN] = i2c_begin,
        [ON_END] = i2c_end,
        [ON_CONTROL] = check_control,
        [ON_FINISH] = i2c_finish,
    },
};
