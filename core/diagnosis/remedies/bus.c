/* Remedies for a bus routine that garbles everything in the same way, and for bytes that the chip could not
 * take. */
#include "core/diagnosis/common/search.h"

static bool is_i2c(const survey_t *survey)
{
    return survey->setup->bus == BUS_I2C;
}

/* How many bytes of a transfer come before its payload: on I2C, the control byte. */
static size_t payload_start(const setup_t *setup)
{
    return setup->bus == BUS_I2C ? 1 : 0;
}

static side_t side_of_control(uint8_t control)
{
    return control & CONTROL_DC ? AS_DATA : AS_COMMAND;
}

static bool begins_transfer(const passing_t *byte)
{
    return byte->index == 0 && byte->begins;
}

/* What a cure remembers from one byte to the next. Where that is a side, 0 means that it has none. */
static int32_t *memory_of(replay_t *replay, const cure_t *cure)
{
    return &replay->memory[cure - replay->cures];
}

static bool is_payload(const passing_t *byte)
{
    return byte->side == AS_COMMAND || byte->side == AS_DATA;
}

/* A remedy whose own rule has fired is tried once. */
static void propose_if_found(search_t *search)
{
    if (survey_finding(&search->survey, search->proposing->rule)) {
        search_try(search, (cure_t){0});
    }
}

/* Pixels that are read as commands give unknown opcodes, or the same column command again and again. So bytes
 * look like pixels if over a third of their commands are odd. */
static bool looks_like_pixels(const controller_t *controller, const uint8_t *bytes, size_t count)
{
    enum { SHORTEST = 8, ENOUGH = 64 };
    const reading_t reading = controller_read(controller, bytes, MIN(count, ENOUGH));
    return count >= SHORTEST && 3 * reading.odd > reading.commands;
}

/* Judges a transfer at its first payload byte, and remembers the answer for the rest. */
static side_t side_by_content(replay_t *replay, const cure_t *cure, const passing_t *byte, size_t first)
{
    int32_t *side = memory_of(replay, cure);
    if (byte->index == first && byte->begins) {
        const controller_t *controller = replay->setup.module.controller;
        const bool pixels = looks_like_pixels(controller, byte->transfer + first, byte->length - first);
        *side = pixels ? AS_DATA : AS_COMMAND;
    }
    return *side ? (side_t)*side : byte->side;
}

/* ---- Control bytes ---- */

/* The cure's `choice`. */
enum {
    CONTROL_LEFT_OUT,   /* a transfer whose first byte has reserved bits set has no control byte */
    CONTROL_NEVER_SENT, /* nor has any other, unless it begins with 40 */
    CONTROL_ONCE,       /* a control byte with Co set covers one byte, but is meant for the whole transfer */
    CONTROL_APART,      /* the control byte is sent in a transfer of its own */
};

static void propose_control(search_t *search)
{
    if (!survey_finding(&search->survey, RULE_I2C_CONTROL_BYTE)) {
        return;
    }
    for (int32_t slip = CONTROL_LEFT_OUT; slip <= CONTROL_APART; slip++) {
        search_try(search, (cure_t){.choice = slip});
    }
}

/* While Co is set, every second byte of a transfer is a control byte. This says whether any but the first has
 * reserved bits set. */
static bool has_bad_control(const passing_t *byte)
{
    for (size_t i = 2; i < byte->length && byte->transfer[i - 2] & CONTROL_CO; i += 2) {
        if (byte->transfer[i] & CONTROL_RESERVED) {
            return true;
        }
    }
    return false;
}

/* A transfer of one control byte says what the next transfer holds. `side` remembers that, with the bit
 * WAITING set until the next transfer begins. */
static void rewrite_control_apart(int32_t *side, passing_t *byte)
{
    enum { WAITING = 8 };
    if (begins_transfer(byte)) {
        const bool is_lone_control = byte->length == 1 && !(byte->value & CONTROL_RESERVED);
        if (*side & WAITING) {
            *side &= ~WAITING;
        } else if (is_lone_control) {
            *side = WAITING | (int32_t)side_of_control(byte->value);
        } else {
            *side = 0;
        }
    }
    if (*side == AS_COMMAND || *side == AS_DATA) {
        byte->side = (side_t)*side;
    }
}

/* If a later control byte is bad, the first one decides the side of the whole transfer. */
static void rewrite_control_once(int32_t *side, passing_t *byte)
{
    if (begins_transfer(byte)) {
        *side = has_bad_control(byte) ? (int32_t)side_of_control(byte->transfer[0]) : 0;
    } else if (*side) {
        byte->side = (side_t)*side;
    }
}

/* A transfer that lacks its control byte is all payload, and its content decides its side. */
static void rewrite_control_missing(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    const uint8_t first = byte->transfer[0];
    int32_t *side = memory_of(replay, cure);
    if (begins_transfer(byte)) {
        *side = 0;
    }
    const bool lacks_control =
        first & CONTROL_RESERVED || (cure->choice == CONTROL_NEVER_SENT && first != CONTROL_DC);
    if (lacks_control || *side) {
        byte->side = side_by_content(replay, cure, byte, 0);
    }
}

static void rewrite_control(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    switch (cure->choice) {
    case CONTROL_APART: rewrite_control_apart(memory_of(replay, cure), byte); break;
    case CONTROL_ONCE: rewrite_control_once(memory_of(replay, cure), byte); break;
    default: rewrite_control_missing(replay, cure, byte); break;
    }
}

/* ---- D/C ---- */

/* The cure's `choice`: swap the two sides, or let the content of each transfer decide its side. */
enum { DC_INVERTED, DC_BY_CONTENT };

static void propose_dc(search_t *search)
{
    search_try(search, (cure_t){.choice = DC_INVERTED, .grounds = GROUNDS_CHANCE, .cost = 1});
    search_try(search, (cure_t){.choice = DC_BY_CONTENT, .grounds = GROUNDS_CHANCE, .cost = 9});
}

static void rewrite_dc(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    if (!is_payload(byte)) {
        return;
    }
    if (cure->choice == DC_INVERTED) {
        byte->side = byte->side == AS_DATA ? AS_COMMAND : AS_DATA;
    } else {
        byte->side = side_by_content(replay, cure, byte, payload_start(&replay->setup));
    }
}

static void explain_dc(const survey_t *survey, const cure_t *cure, const finding_t *worst, finding_t *cause)
{
    if (cure->choice == DC_BY_CONTENT && *cause->message) {
        return;
    }
    cause->place =
        survey->burst_count ? journal_place(survey->journal, survey->bursts[0].first) : worst->place;
    if (cure->choice == DC_INVERTED && survey->count > 0) {
        finding_say(cause, "commands and data are the wrong way round: the commands land in RAM, and the "
                           "picture runs as commands");
    } else {
        finding_say(cause, "commands arrive as data, and land in RAM");
    }
    finding_hint(cause, "%s",
                 is_i2c(survey)
                     ? "send commands after control byte 00, and display data after 40"
                     : "send commands with D/C low, and display data with it high; check its pin number");
}

static void propose_arguments(search_t *search)
{
    if (search->survey.setup->module.controller->arguments_as_data) {
        propose_if_found(search);
    }
}

void rewrite_arguments(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    const side_t right = replay->setup.module.controller->arguments_as_data ? AS_DATA : AS_COMMAND;
    (void)cure;
    if (byte->side == AS_COMMAND) {
        replay_ledger(replay); /* this sends the buffered data, which may hold a command's last arguments */
    }
    if (is_payload(byte) && instruction_pending(&replay->machine.chip.instruction)) {
        byte->side = right;
    }
}

/* Data that no command is waiting for is meant for RAM, so this opens RAM before it. */
static void rewrite_opening(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    enum { WRITE_RAM = 0x5C };
    const chip_t *chip = &replay->machine.chip;
    (void)cure;
    if (byte->side == AS_DATA && !chip_ram_open(chip, COMMAND_WRITES)) {
        replay_ledger(replay); /* this sends the buffered data */
        if (!instruction_pending(&chip->instruction)) {
            replay_send(replay, AS_COMMAND, WRITE_RAM);
        }
    }
}

/* ---- Bit order ---- */

static void propose_bit_order(search_t *search)
{
    const survey_t *survey = &search->survey;
    const finding_t *found = survey_finding(survey, RULE_SPI_BIT_ORDER);
    if (!bus_is_spi(survey->setup->bus) && !bus_is_parallel(survey->setup->bus)) {
        return;
    }
    search_try(search, (cure_t){.cost = 1});
    if (!found) {
        return;
    }
    /* Another device's driver may have changed the order part of the way through, so also try to reverse only
     * the bytes from the finding on. */
    const journal_t *journal = survey->journal;
    for (const record_t *it = journal->records; it < journal->records + journal->record_count; it++) {
        if (it->kind == EVENT_WRITE && it->until >= found->place.at) {
            search_try(search, (cure_t){.at = it->offset, .cost = 1});
            return;
        }
    }
}

static void rewrite_bit_order(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    (void)replay;
    if (byte->offset >= cure->at) {
        byte->value = bits_reversed(byte->value);
    }
}

static void explain_bit_order(const survey_t *survey, const cure_t *cure, const finding_t *worst,
                              finding_t *cause)
{
    (void)cure;
    if (!*cause->message) {
        cause->place = survey->count ? survey_place(survey, 0) : worst->place;
        finding_say(cause, "the bytes make sense only with their bits reversed");
        finding_hint(cause, "%s",
                     bus_is_spi(survey->setup->bus) ? "set the SPI peripheral to MSB first"
                                                    : "D0 to D7 are wired in the opposite order");
    }
}

/* ---- Framing bytes that reach the chip ---- */

/* The bits of the cure's `choice`. The extra byte is the first of the payload, unless a bit says
 * otherwise. */
enum {
    EXTRA_COMMANDS = 1 << AS_COMMAND, /* transfers of commands have one */
    EXTRA_DATA = 1 << AS_DATA,        /* transfers of data have one */
    EXTRA_LAST = 8,                   /* it is the last byte */
    EXTRA_EACH = 16,                  /* it is the control byte, repeated before every byte */
};

/* The bytes that may be extra, one from each transfer. */
typedef struct {
    size_t count;
    size_t offset; /* of the first, in the journal */
    uint8_t value; /* of the first */
    bool constant; /* they are all the same */
    bool lengths;  /* each is the length of the rest of its transfer */
} extras_t;

static void count_extra(extras_t *extras, const uint8_t *bytes, size_t length, size_t offset, int32_t choice)
{
    const uint8_t value = bytes[choice & EXTRA_LAST ? length - 1 : 0];
    if (extras->count == 0) {
        extras->value = value;
        extras->offset = offset;
    }
    extras->count++;
    extras->constant &= value == extras->value;
    extras->lengths &= value == (uint8_t)(length - 1);
}

/* What stands first, or last, in the payload of each transfer on one side. */
static extras_t find_extras(const survey_t *survey, side_t side, int32_t choice)
{
    const journal_t *journal = survey->journal;
    const size_t skip = payload_start(survey->setup);
    extras_t extras = {.constant = true, .lengths = true};
    for (const record_t *it = journal->records; it < journal->records + journal->record_count; it++) {
        if (it->kind != EVENT_WRITE || !it->begins || it->length <= skip + 1) {
            continue;
        }
        if (is_i2c(survey) && !is_display_address(it->value)) {
            continue;
        }
        for (size_t i = 0; i < it->transfers; i++) {
            const size_t offset = it->offset + i * it->length;
            const bool data = is_i2c(survey) ? journal->bytes[offset] & CONTROL_DC : it->data;
            if (data == (side == AS_DATA)) {
                count_extra(&extras, &journal->bytes[offset + skip], it->length - skip, offset + skip,
                            choice);
            }
        }
    }
    return extras;
}

/* Whether those bytes look like framing: each is a length, or they are all the same. One or two that are the
 * same may be chance, so they count only if they stand first and read as a control byte or an address. */
static bool has_extras(const survey_t *survey, side_t side, int32_t choice)
{
    const extras_t extras = find_extras(survey, side, choice);
    if (extras.count == 0) {
        return false;
    }
    if (extras.lengths) {
        return true;
    }
    const uint8_t control = side == AS_DATA ? CONTROL_DC : 0;
    const bool is_header =
        !(choice & EXTRA_LAST) && (extras.value == control || is_display_address(extras.value >> 1));
    return extras.constant && (extras.count > 2 || is_header);
}

static void propose_extras(search_t *search)
{
    const bool commands = has_extras(&search->survey, AS_COMMAND, 0);
    const bool data = has_extras(&search->survey, AS_DATA, 0);
    if (commands && data) {
        search_try(search, (cure_t){.choice = EXTRA_COMMANDS | EXTRA_DATA, .cost = 2});
    }
    if (data) {
        search_try(search, (cure_t){.choice = EXTRA_DATA, .cost = 3});
    }
    if (commands) {
        search_try(search, (cure_t){.choice = EXTRA_COMMANDS, .cost = 4});
    }
    if (has_extras(&search->survey, AS_DATA, EXTRA_LAST)) {
        search_try(search, (cure_t){.choice = EXTRA_DATA | EXTRA_LAST, .cost = 5});
    }
    if (is_i2c(&search->survey)) {
        search_try(search, (cure_t){.choice = EXTRA_COMMANDS | EXTRA_DATA | EXTRA_EACH, .cost = 6});
    }
}

static bool repeats_control(const passing_t *byte)
{
    for (size_t i = 2; i < byte->length; i += 2) {
        if (byte->transfer[i] != byte->transfer[0]) {
            return false;
        }
    }
    return byte->length % 2 == 0;
}

static void rewrite_extras(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    const size_t first = payload_start(&replay->setup);
    bool is_extra = false;
    if (cure->choice & EXTRA_EACH) {
        int32_t *repeats = memory_of(replay, cure);
        if (byte->index == 0) {
            *repeats = repeats_control(byte);
        }
        is_extra = *repeats && byte->index % 2 == 0;
    } else if (cure->choice & EXTRA_LAST) {
        is_extra = byte->index == byte->length - 1;
    } else {
        is_extra = byte->index == first;
    }
    const bool is_chosen_side = cure->choice & (1 << byte->side);
    if (is_extra && is_chosen_side && byte->begins && byte->length > first + 1) {
        byte->side = AS_NOTHING;
    }
}

static const char *extras_hint(const survey_t *survey, const cure_t *cure, const extras_t *extras)
{
    if (extras->lengths) {
        return "an SMBus block write adds a length byte: use a plain I2C write";
    }
    const bool is_control = (extras->value & ~CONTROL_DC) == 0 && !(cure->choice & EXTRA_LAST);
    if (!is_control) {
        return "leave it out: the chip takes every byte of a transfer";
    }
    if (is_i2c(survey)) {
        return "the control byte is sent twice: a memory write adds its own, so leave it out of the buffer";
    }
    return "leave it out: control bytes belong to I2C, and on this bus D/C does their work";
}

static void explain_extras(const survey_t *survey, const cure_t *cure, const finding_t *worst,
                           finding_t *cause)
{
    const side_t side = cure->choice & EXTRA_DATA ? AS_DATA : AS_COMMAND;
    const extras_t extras = find_extras(survey, side, cure->choice & EXTRA_LAST);
    if (cure->choice & EXTRA_EACH) {
        cause->place = worst->place;
        finding_say(cause, "the control byte is repeated before every byte, but 00 and 40 cover the whole "
                           "transfer, so the repeats are taken as commands or pixels");
        finding_hint(cause,
                     "send it once; or use 80 for commands and C0 for data, which cover one byte each");
        return;
    }
    cause->place = journal_place(survey->journal, extras.offset);
    finding_say(cause, "each of %zu transfer%s of %s %s with an extra byte, %02X%s, which %s", extras.count,
                plural(extras.count), side == AS_DATA ? "data" : "commands",
                cure->choice & EXTRA_LAST ? "ends" : "begins", extras.value,
                extras.lengths ? ", its own length" : "",
                side == AS_DATA ? "lands in RAM" : "runs as a command");
    finding_hint(cause, "%s", extras_hint(survey, cure, &extras));
}

/* ---- A reset after the start-up ---- */

static void propose_no_restart(search_t *search)
{
    if (search->survey.ledger.restarted) {
        search_try(search, (cure_t){0});
    }
}

static void explain_restart(const survey_t *survey, const cure_t *cure, const finding_t *worst,
                            finding_t *cause)
{
    (void)cure;
    if (!*cause->message) {
        *cause = *worst;
    }
    cause->plain = true;
    cause->place = survey->ledger.restart_place;
    finding_say(cause, "RES# resets the chip after it has been set up, and it is drawn on without the "
                       "settings that it lost");
    finding_hint(cause, "repeat the whole initialisation, AF included, after every reset; if another device "
                        "shares RES#, reset only once, before either is set up");
}

const remedy_t bus_remedies[] = {
    {RULE_I2C_CONTROL_BYTE, propose_control, .rewrite = rewrite_control},
    {RULE_ARGUMENT_AS_DATA, propose_if_found, .rewrite = rewrite_arguments},
    {RULE_ARGUMENT_MISSING, propose_arguments, .rewrite = rewrite_arguments},
    {RULE_RAM_NOT_OPEN, propose_if_found, .rewrite = rewrite_opening},
    {RULE_SPI_BIT_ORDER, propose_bit_order, .rewrite = rewrite_bit_order, .explain = explain_bit_order},
    {RULE_DC_MISMATCH, propose_dc, .rewrite = rewrite_dc, .explain = explain_dc},
    {RULE_STRAY_BYTE, propose_extras, .rewrite = rewrite_extras, .explain = explain_extras},
    {RULE_TRAFFIC_IN_RESET, propose_if_found, .ignores = EVENT_RES},
    {RULE_INPUT_WHILE_UNPOWERED, propose_if_found, .ignores = EVENT_POWER},
    {RULE_DISPLAY_NEVER_ON, propose_no_restart, .ignores = EVENT_RES, .explain = explain_restart},
    {RULE_NONE},
};
