#include "sim/input/paste/array.h"

#include "core/bus/i2c_port.h"

#include <string.h>

/* A table in which each command has a count beside it. */
typedef struct {
    uint8_t count_at;      /* 0 before the opcode, 1 after it */
    uint8_t counts_opcode; /* as well as the arguments */
    const char *words;
} counted_t;

static bool is_taken(uint8_t opcode, size_t arguments)
{
    for (size_t i = 0; i < CONTROLLER_COUNT; i++) {
        const command_t *command = controller_command(controllers[i], opcode);
        if (command && command_length(command) == 1 + arguments) {
            return true;
        }
    }
    return false;
}

/* Marks the bytes that are sent, if the table fits to its last byte and nearly every count suits its command.
 * It may begin with the number of commands, and end with a 00 or FF. */
static bool fits(const array_t *array, const counted_t *layout, bool has_total, bool sent[ARRAY_MAX])
{
    size_t commands = 0;
    size_t suited = 0;
    size_t at = has_total;
    memset(sent, false, array->count);
    for (; at + 1 < array->count && array->bytes[at + layout->count_at] >= layout->counts_opcode;
         commands++) {
        const size_t arguments = array->bytes[at + layout->count_at] - layout->counts_opcode;
        const size_t opcode = at + !layout->count_at;
        if (at + 2 + arguments > array->count) {
            return false;
        }
        suited += is_taken(array->bytes[opcode], arguments);
        sent[opcode] = true;
        memset(&sent[at + 2], true, arguments);
        at += 2 + arguments;
    }
    const bool ended = at == array->count || (at + 1 == array->count && (uint8_t)(array->bytes[at] + 1) <= 1);
    return ended && commands > 2 && 5 * suited >= 4 * commands && (!has_total || array->bytes[0] == commands);
}

static bool find_counts(const array_t *array, feed_t *feed, bool sent[ARRAY_MAX])
{
    static const counted_t layouts[] = {{1, 0, "each opcode has the count of its arguments after it"},
                                        {0, 0, "each opcode has the count of its arguments before it"},
                                        {0, 1, "each command has its length before it"}};
    for (size_t i = 0; i < 2 * COUNT_OF(layouts); i++) {
        if (fits(array, &layouts[i / 2], i % 2, sent)) {
            feed_note(feed, "the array is read as a table: %s", layouts[i / 2].words);
            return true;
        }
    }
    return false;
}

static bool has_pairs(const array_t *array, size_t first, uint8_t control)
{
    bool all = array->count >= 6 && (array->count - first) % 2 == 0;
    for (size_t i = first; all && i < array->count; i += 2) {
        all = array->bytes[i] == control;
    }
    return all;
}

/* It may be a whole I2C transfer, with control bytes and perhaps the address. A lone 00 in front is left as
 * it is: as a command it only sets a column that reset has set already. */
static bool begin_transfer(const array_t *array, feed_t *feed, bool sent[ARRAY_MAX])
{
    const uint8_t *bytes = array->bytes;
    const bool addressed = array->count > 2 &&
                           (is_display_address(bytes[0]) || is_display_address(bytes[0] >> 1)) &&
                           !(bytes[1] & CONTROL_RESERVED);
    if (!addressed &&
        !(array->count > 3 && bytes[0] == CONTROL_CO && (bytes[2] & ~CONTROL_DC) == CONTROL_CO)) {
        return false;
    }
    feed_note(feed, "the array is read as an I2C transfer, with %scontrol bytes",
              addressed ? "its address and " : "");
    plan_state(&feed->plan, SETTING_BUS, BUS_I2C);
    plan_state(&feed->plan, SETTING_ADDRESS,
               addressed ? bytes[0] >> !is_display_address(bytes[0]) : I2C_ADDRESS_SA0_LOW);
    sent[0] = !addressed;
    return true;
}

/* The control byte before each command, but the first, may be in the array too. */
static void drop_between(const array_t *array, feed_t *feed, bool sent[ARRAY_MAX])
{
    const size_t first = has_pairs(array, 0, 0) ? 0 : 1;
    const bool between =
        array->count % 2 && array->count >= 5 && array->bytes[array->count - 2] == CONTROL_CO;
    bool all = first == 0 || between;
    for (size_t i = 1; first && all && i < array->count; i += 2) {
        all = array->bytes[i] == CONTROL_CO;
    }
    for (size_t i = first; all && i < array->count; i += 2) {
        sent[i] = false;
    }
    if (all) {
        feed_note(feed, "every other byte of the array is read as a control byte");
    }
}

bool array_send(const array_t *array, feed_t *feed)
{
    bool sent[ARRAY_MAX];
    const bool counted = find_counts(array, feed, sent);
    if (!counted) {
        memset(sent, true, array->count);
    }
    const bool whole = !counted && begin_transfer(array, feed, sent);
    if (!counted && !whole) {
        drop_between(array, feed, sent);
    }
    bus_clock_cite(&feed->clock, array->lines[0], array->sources[0]);
    bool good = whole ? feed_start(feed) && feed_end(feed) && feed_begin(feed, feed->clock.address, false)
                      : feed_open(feed, false);
    /* An array does not show D/C, so each argument is sent as the chip takes it. */
    for (size_t i = 0, arguments = 0; good && i < array->count; i++) {
        bus_clock_cite(&feed->clock, array->lines[i], array->sources[i]);
        const controller_t *controller = feed->plan.setup.module.controller;
        const bool data = arguments > 0 && controller->arguments_as_data;
        if (sent[i]) {
            arguments =
                arguments ? arguments - 1 : controller_parse(controller, &array->bytes[i], 1).length - 1U;
            good = feed_write(feed, &array->bytes[i], 1, data);
        }
    }
    bus_clock_drop_source(&feed->clock);
    return good;
}
