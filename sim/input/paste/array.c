#include "sim/input/paste/array.h"

#include "core/bus/i2c_port.h"

#include <string.h>

/* A table in which each command has a count beside it. */
typedef struct {
    uint8_t count_at, opcode_at; /* the first two bytes of an entry; the arguments follow them */
    uint8_t count_excess;        /* 1 if the count takes in the opcode as well as the arguments */
    const char *description;
} counted_t;

enum { ENTRY_HEAD = 2 }; /* the count and the opcode */

/* Whether some controller has this command, with this many arguments. */
static bool is_known_command(uint8_t opcode, size_t arguments)
{
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        const command_t *command = controller_command(controllers[i], opcode);
        if (command && command_length(command) == 1 + arguments) {
            return true;
        }
    }
    return false;
}

static bool is_end_mark(uint8_t byte)
{
    return byte == 0x00 || byte == 0xFF;
}

/* Whether the array is a table of this layout: the entries reach its last byte, and at least four counts in
 * five suit their commands. The table may end with a 00 or FF, and with `has_total` it begins with the
 * number of commands. `sent` gets the bytes that go to the display. */
static bool fits_layout(const array_t *array, const counted_t *layout, bool has_total, bool sent[ARRAY_MAX])
{
    size_t commands = 0;
    size_t known = 0;
    size_t at = has_total ? 1 : 0;
    memset(sent, false, array->count);
    while (at + ENTRY_HEAD <= array->count) {
        const uint8_t count = array->bytes[at + layout->count_at];
        if (count < layout->count_excess) {
            break;
        }
        const size_t arguments = count - layout->count_excess;
        if (at + ENTRY_HEAD + arguments > array->count) {
            return false;
        }
        if (is_known_command(array->bytes[at + layout->opcode_at], arguments)) {
            known++;
        }
        sent[at + layout->opcode_at] = true;
        memset(&sent[at + ENTRY_HEAD], true, arguments);
        at += ENTRY_HEAD + arguments;
        commands++;
    }
    const bool ended = at == array->count || (at + 1 == array->count && is_end_mark(array->bytes[at]));
    if (!ended || commands <= 2 || 5 * known < 4 * commands) {
        return false;
    }
    return !has_total || array->bytes[0] == commands;
}

static bool read_as_table(const array_t *array, feed_t *feed, bool sent[ARRAY_MAX])
{
    static const counted_t layouts[] = {
        {.opcode_at = 0, .count_at = 1, .description = "each opcode has the count of its arguments after it"},
        {.count_at = 0,
         .opcode_at = 1,
         .description = "each opcode has the count of its arguments before it"},
        {.count_at = 0,
         .opcode_at = 1,
         .count_excess = 1,
         .description = "each command has its length before it"},
    };
    for (const counted_t *layout = layouts; layout < layouts + COUNT_OF(layouts); layout++) {
        if (fits_layout(array, layout, false, sent) || fits_layout(array, layout, true, sent)) {
            feed_note(feed, "the array is read as a table: %s", layout->description);
            return true;
        }
    }
    return false;
}

/* The address may be in its 7-bit or its 8-bit form, and a control byte must follow it. */
static bool begins_with_address(const array_t *array)
{
    const uint8_t *bytes = array->bytes;
    if (array->count <= 2 || (bytes[1] & CONTROL_RESERVED)) {
        return false;
    }
    return is_display_address(bytes[0]) || is_display_address(bytes[0] >> 1);
}

/* Such as 80 AE 80 D5, where each byte has a control byte of its own. */
static bool begins_with_control_pairs(const array_t *array)
{
    return array->count > 3 && array->bytes[0] == CONTROL_CO && (array->bytes[2] & ~CONTROL_DC) == CONTROL_CO;
}

/* The array may be a whole I2C transfer, with control bytes and perhaps the address. A lone 00 in front is
 * not taken for a control byte. As a command it does no harm: it sets a column that reset has set already. */
static bool read_as_transfer(const array_t *array, feed_t *feed, bool sent[ARRAY_MAX])
{
    const bool addressed = begins_with_address(array);
    if (!addressed && !begins_with_control_pairs(array)) {
        return false;
    }
    int address = I2C_ADDRESS_SA0_LOW;
    if (addressed) {
        address = is_display_address(array->bytes[0]) ? array->bytes[0] : array->bytes[0] >> 1;
        sent[0] = false;
    }
    feed_note(feed, "the array is read as an I2C transfer, with %scontrol bytes",
              addressed ? "its address and " : "");
    plan_state(&feed->plan, SETTING_BUS, BUS_I2C);
    plan_state(&feed->plan, SETTING_ADDRESS, address);
    return true;
}

static bool is_every_other_byte(const array_t *array, size_t first, uint8_t value)
{
    for (size_t i = first; i < array->count; i += 2) {
        if (array->bytes[i] != value) {
            return false;
        }
    }
    return true;
}

/* Control bytes may alternate with the commands: a 00 before each one, or an 80 before each but the first. */
static void drop_control_bytes(const array_t *array, feed_t *feed, bool sent[ARRAY_MAX])
{
    enum { FEWEST_BYTES = 5 }; /* three commands */
    const bool begins_with_control = array->count % 2 == 0;
    const size_t first = begins_with_control ? 0 : 1;
    const uint8_t control = begins_with_control ? 0x00 : CONTROL_CO;
    if (array->count < FEWEST_BYTES || !is_every_other_byte(array, first, control)) {
        return;
    }
    for (size_t i = first; i < array->count; i += 2) {
        sent[i] = false;
    }
    feed_note(feed, "every other byte of the array is read as a control byte");
}

/* An array does not show D/C, so each argument is sent at the level that the chip expects. */
static bool send_bytes(const array_t *array, feed_t *feed, const bool sent[ARRAY_MAX])
{
    size_t arguments_left = 0;
    for (size_t i = 0; i < array->count; i++) {
        bus_clock_cite(&feed->clock, array->lines[i], array->sources[i]);
        if (!sent[i]) {
            continue;
        }
        const controller_t *controller = feed->plan.setup.module.controller;
        const bool data = arguments_left > 0 && controller->arguments_as_data;
        if (arguments_left > 0) {
            arguments_left--;
        } else {
            arguments_left = controller_parse(controller, &array->bytes[i], 1).length - 1U;
        }
        if (!feed_write(feed, &array->bytes[i], 1, data)) {
            return false;
        }
    }
    return true;
}

bool array_send(const array_t *array, feed_t *feed)
{
    bool sent[ARRAY_MAX];
    bool is_transfer = false;
    if (!read_as_table(array, feed, sent)) {
        memset(sent, true, array->count);
        is_transfer = read_as_transfer(array, feed, sent);
        if (!is_transfer) {
            drop_control_bytes(array, feed, sent);
        }
    }
    bus_clock_cite(&feed->clock, array->lines[0], array->sources[0]);
    bool good = false;
    if (is_transfer) {
        good = feed_start(feed) && feed_end(feed) && feed_begin(feed, feed->clock.address, false);
    } else {
        good = feed_open(feed, false);
    }
    good = good && send_bytes(array, feed, sent);
    bus_clock_drop_source(&feed->clock);
    return good;
}
