/* Remedies for a bus routine that garbles everything in the same way, and for bytes that the chip could not
 * take. */
#include "core/diagnosis/common/search.h"

static bool is_i2c(const survey_t *survey)
{
    return survey->setup->bus == BUS_I2C;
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

/* Read as commands, pixels are unknown opcodes, or the same column command again and again. */
static bool looks_like_pixels(const controller_t *controller, const uint8_t *bytes, size_t count)
{
    enum { SHORTEST = 8, ENOUGH = 64 };
    const reading_t reading = controller_read(controller, bytes, MIN(count, ENOUGH));
    return count >= SHORTEST && 3 * reading.odd > reading.commands;
}

/* Judges a transfer at its first payload byte, and remembers the answer for the rest. */
static side_t side_by_content(replay_t *replay, const cure_t *cure, const passing_t *byte, size_t first)
{
    int32_t *side = &replay->memory[cure - replay->cures];
    if (byte->index == first && byte->begins) {
        *side =
            looks_like_pixels(replay->setup.module.controller, byte->transfer + first, byte->length - first)
                ? AS_DATA
                : AS_COMMAND;
    }
    return *side ? (side_t)*side : byte->side;
}

/* ---- Control bytes ---- */

typedef enum { CONTROL_LEFT_OUT, CONTROL_NEVER_SENT, CONTROL_ONCE, CONTROL_APART } control_slip_t;

static void propose_control(search_t *search)
{
    for (int32_t slip = CONTROL_LEFT_OUT;
         slip <= CONTROL_APART && survey_finding(&search->survey, RULE_I2C_CONTROL_BYTE); slip++) {
        search_try(search, (cure_t){.choice = slip});
    }
}

static bool has_bad_control(const passing_t *byte)
{
    for (size_t i = 2; i < byte->length && byte->transfer[i - 2] & CONTROL_CO; i += 2) {
        if (byte->transfer[i] & CONTROL_RESERVED) {
            return true;
        }
    }
    return false;
}

/* A transfer of one control byte says what the next transfer holds. `side` is 0 while one is awaited. */
static void rewrite_control_apart(int32_t *side, passing_t *byte)
{
    enum { WAITING = 8 };
    if (byte->index == 0 && byte->begins && *side & WAITING) {
        *side &= ~WAITING;
    } else if (byte->index == 0 && byte->begins) {
        const bool alone = byte->length == 1 && !(byte->value & CONTROL_RESERVED);
        *side = alone ? WAITING | (byte->value & CONTROL_DC ? AS_DATA : AS_COMMAND) : 0;
    }
    byte->side = *side == AS_COMMAND || *side == AS_DATA ? (side_t)*side : byte->side;
}

static void rewrite_control(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    const uint8_t first = byte->transfer[0];
    int32_t *memory = &replay->memory[cure - replay->cures];
    if (cure->choice == CONTROL_APART) {
        rewrite_control_apart(memory, byte);
        return;
    }
    if (byte->index == 0 && byte->begins) {
        *memory = cure->choice == CONTROL_ONCE && has_bad_control(byte)
                      ? (first & CONTROL_DC ? AS_DATA : AS_COMMAND)
                      : 0;
    }
    if (cure->choice == CONTROL_ONCE) {
        byte->side = *memory && (byte->index || !byte->begins) ? (side_t)*memory : byte->side;
    } else if (first & CONTROL_RESERVED || *memory ||
               (cure->choice == CONTROL_NEVER_SENT && first != CONTROL_DC)) {
        byte->side = side_by_content(replay, cure, byte, 0);
    }
}

/* ---- D/C ---- */

typedef enum { DC_INVERTED, DC_BY_CONTENT } dc_slip_t;

static void propose_dc(search_t *search)
{
    search_try(search, (cure_t){.choice = DC_INVERTED, .grounds = GROUNDS_CHANCE, .cost = 1});
    search_try(search, (cure_t){.choice = DC_BY_CONTENT, .grounds = GROUNDS_CHANCE, .cost = 9});
}

static void rewrite_dc(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    if (is_payload(byte) && cure->choice == DC_INVERTED) {
        byte->side = byte->side == AS_DATA ? AS_COMMAND : AS_DATA;
    } else if (is_payload(byte)) {
        byte->side = side_by_content(replay, cure, byte, replay->setup.bus == BUS_I2C);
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
        replay_ledger(replay); /* the data so far may have been the last of them */
    }
    if (is_payload(byte) && instruction_pending(&replay->machine.chip.instruction)) {
        byte->side = right;
    }
}

/* Data that follows a whole window is meant for RAM. */
static void rewrite_opening(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    enum { WRITE_RAM = 0x5C };
    const chip_t *chip = &replay->machine.chip;
    (void)cure;
    if (byte->side == AS_DATA && !chip_ram_open(chip, COMMAND_WRITES)) {
        replay_ledger(replay);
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
    /* Another device's driver may change the order later on. */
    for (const record_t *it = survey->journal->records;
         found && it < survey->journal->records + survey->journal->record_count; it++) {
        if (it->kind == EVENT_WRITE && it->until >= found->place.at) {
            search_try(search, (cure_t){.at = it->offset, .cost = 1});
            return;
        }
    }
}

static void rewrite_bit_order(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    (void)replay;
    byte->value = byte->offset >= cure->at ? bits_reversed(byte->value) : byte->value;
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

/* A cure's `choice` has a bit for each side that is affected, and these. */
enum { EXTRA_COMMANDS = 1 << AS_COMMAND, EXTRA_DATA = 1 << AS_DATA, EXTRA_LAST = 8, EXTRA_EACH = 16 };

typedef struct {
    size_t count, offset;
    uint8_t value;
    bool constant, lengths; /* each is the same; each is the length of the rest */
} extras_t;

static void count_extra(extras_t *extras, const uint8_t *bytes, size_t length, size_t offset, int32_t choice)
{
    const uint8_t value = bytes[choice & EXTRA_LAST ? length - 1 : 0];
    if (extras->count++ == 0) {
        extras->value = value;
        extras->offset = offset;
    }
    extras->constant &= value == extras->value;
    extras->lengths &= value == (uint8_t)(length - 1);
}

/* What stands first, or last, in the payload of each transfer on one side. */
static extras_t find_extras(const survey_t *survey, side_t side, int32_t choice)
{
    const journal_t *journal = survey->journal;
    const size_t skip = is_i2c(survey);
    extras_t extras = {.constant = true, .lengths = true};
    for (const record_t *it = journal->records; it < journal->records + journal->record_count; it++) {
        for (size_t i = 0;
             it->kind == EVENT_WRITE && it->begins && it->length > skip + 1 && i < it->transfers; i++) {
            const size_t offset = it->offset + i * it->length;
            const bool data = skip ? journal->bytes[offset] & CONTROL_DC : it->data;
            if (data == (side == AS_DATA) && (!skip || is_display_address(it->value))) {
                count_extra(&extras, &journal->bytes[offset + skip], it->length - skip, offset + skip,
                            choice);
            }
        }
    }
    return extras;
}

static bool has_extras(const survey_t *survey, side_t side, int32_t choice)
{
    const extras_t extras = find_extras(survey, side, choice);
    const bool control =
        extras.value == (side == AS_DATA ? CONTROL_DC : 0) || is_display_address(extras.value >> 1);
    return extras.count > 0 &&
           (extras.lengths || (extras.constant && (extras.count > 2 || (control && !choice))));
}

static void propose_extras(search_t *search)
{
    const bool commands = has_extras(&search->survey, AS_COMMAND, 0);
    const bool data = has_extras(&search->survey, AS_DATA, 0);
    const int32_t choices[] = {commands && data ? EXTRA_COMMANDS | EXTRA_DATA : 0, data ? EXTRA_DATA : 0,
                               commands ? EXTRA_COMMANDS : 0,
                               has_extras(&search->survey, AS_DATA, EXTRA_LAST) ? EXTRA_DATA | EXTRA_LAST : 0,
                               is_i2c(&search->survey) ? EXTRA_COMMANDS | EXTRA_DATA | EXTRA_EACH : 0};
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        if (choices[i]) {
            search_try(search, (cure_t){.choice = choices[i], .cost = (uint8_t)(2 + i)});
        }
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
    const size_t first = replay->setup.bus == BUS_I2C;
    int32_t *repeats = &replay->memory[cure - replay->cures];
    *repeats = cure->choice & EXTRA_EACH && byte->index == 0 ? repeats_control(byte) : *repeats;
    const bool extra = cure->choice & EXTRA_EACH
                           ? *repeats && byte->index % 2 == 0
                           : byte->index == (cure->choice & EXTRA_LAST ? byte->length - 1 : first);
    if (extra && byte->begins && byte->length > first + 1 && cure->choice >> byte->side & 1) {
        byte->side = AS_NOTHING;
    }
}

static void explain_extras(const survey_t *survey, const cure_t *cure, const finding_t *worst,
                           finding_t *cause)
{
    const side_t side = cure->choice & EXTRA_DATA ? AS_DATA : AS_COMMAND;
    const extras_t extras = find_extras(survey, side, cure->choice & EXTRA_LAST);
    const bool control = !extras.lengths && (extras.value & ~CONTROL_DC) == 0 && !(cure->choice & EXTRA_LAST);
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
    finding_hint(
        cause, "%s",
        extras.lengths ? "an SMBus block write adds a length byte: use a plain I2C write"
        : !control     ? "leave it out: the chip takes every byte of a transfer"
        : is_i2c(survey)
            ? "the control byte is sent twice: a memory write adds its own, so leave it out of the buffer"
            : "leave it out: control bytes belong to I2C, and on this bus D/C does their work");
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
    *cause = *cause->message ? *cause : *worst;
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
