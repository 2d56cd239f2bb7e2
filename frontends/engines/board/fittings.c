/* The statements of a script that put parts on the board: `part` and `device`. */
#include "frontends/engines/board/board.h"
#include "frontends/engines/parts/catalogue.h"
#include "frontends/engines/parts/device.h"
#include "sim/base/quantity.h"

#include <math.h>
#include <string.h>
#include <time.h>

static const part_type_t *const types[] = {&dht11_type,  &dht22_type,   &ds18b20_type,
                                           &ds1307_type, &ds3231_type,  &bmp280_type,
                                           &bme280_type, &mpu6050_type, &eeprom_24c32_type};

/* ---- Places ---- */

static bool take_address(trace_t *trace, const part_type_t *type, uint16_t *place)
{
    const board_t *board = script_board(trace);
    uint8_t address = 0;
    if (!trace_byte(trace, &address)) {
        return false;
    }
    *place = address;
    if (address >= I2C_ADDRESSES) {
        return REFUSE(trace, "%02X includes the R/W# bit; the 7-bit address is %02X", address, address >> 1);
    }
    if (i2c_is_panel(board, board->wiring.pinned.lines[ROLE_SCL], address)) {
        return REFUSE(trace, "%02X is the display's own address", address);
    }
    if (type->last_address && (address < type->first_address || address > type->last_address)) {
        const bool has_several = type->last_address > type->first_address;
        return REFUSE(trace, "a %s answers at %02X%s", type->name, type->first_address,
                      has_several ? words(" to %02X", type->last_address).s : "");
    }
    return true;
}

/* Takes the part's address or pin, and has it attached at the script's present time. NULL on a mistake. */
static socket_t *take_socket(trace_t *trace, const part_type_t *type)
{
    board_t *board = script_board(trace);
    pin_name_t pin = {NO_LINE};
    const bool on_i2c = type->bus == PART_ON_I2C;
    const bool has_place =
        on_i2c ? take_address(trace, type, &pin.line) : boards_find_pin(board, trace_word(trace), &pin);
    if (!has_place) {
        return NULL;
    }
    socket_t *socket = parts_find(board, on_i2c, pin.line);
    if (socket && socket->part.type != type) {
        problem_set(trace->feed->problem, "an earlier line has put a %s there", socket->part.type->name);
        return NULL;
    }
    if (!socket) {
        socket = parts_add(board, type, pin.line);
    }
    if (!socket) {
        problem_set(trace->feed->problem, "out of memory");
        return NULL;
    }
    return script_add_step(trace, (script_step_t){SCRIPT_ATTACH, .socket = socket}) ? socket : NULL;
}

/* The name of a NAME=VALUE. */
static span_t before_equals(span_t word)
{
    return (span_t){word.at, MIN(strcspn(word.at, "="), word.length)};
}

/* Its value, which is empty if there is no `=`. */
static span_t after_equals(span_t word)
{
    const size_t used = MIN(before_equals(word).length + 1, word.length);
    return (span_t){word.at + used, word.length - used};
}

/* ---- part ---- */

static bool scan_date(span_t text, double *unix_time)
{
    const words_t copy = words("%.*s", SPAN(text));
    struct tm date = {0};
    const char *end = strptime(copy.s, "%Y-%m-%dT%H:%M:%S", &date);
    const int day = date.tm_mday;
    *unix_time = (double)timegm(&date);
    return end && !*end && date.tm_mday == day; /* timegm() turns 30 February into a day of March */
}

static bool parse_reading(trace_t *trace, const measure_t *measure, span_t text, double *value)
{
    if (!measure->unit) {
        const bool is_valid = scan_date(text, value) && *value >= measure->least && *value <= measure->most;
        return is_valid ||
               REFUSE(trace, "`%.*s` is not a time from 2000 to 2099, such as 2025-06-15T10:09:59",
                      SPAN(text));
    }
    decimal_t number = {0};
    const size_t digits = scan_decimal(text, false, &number);
    const span_t unit = {text.at + digits, text.length - digits};
    *value = (double)number.digits * pow(10, number.exponent);
    const double rounding = 1e-9;
    const bool in_range = *value >= measure->least - rounding && *value <= measure->most + rounding;
    const bool unit_fits = unit.length == 0 || span_is(unit, measure->unit);
    return (digits > 0 && in_range && unit_fits) ||
           REFUSE(trace, "`%.*s` is not a number from %g to %g; %s is in %s", SPAN(text), measure->least,
                  measure->most, measure->name, measure->unit);
}

static bool take_reading(trace_t *trace, socket_t *socket)
{
    const part_type_t *type = socket->part.type;
    char names[128] = "";
    const span_t word = trace_word(trace);
    const span_t name = before_equals(word);
    const span_t value = after_equals(word);
    for (uint8_t i = 0; i < READINGS_MAX && type->readings[i].name; i++) {
        script_step_t step = {SCRIPT_READING, .socket = socket, .index = i};
        if (span_is(name, type->readings[i].name)) {
            return parse_reading(trace, &type->readings[i], value, &step.value) &&
                   script_add_step(trace, step);
        }
        append(names, sizeof names, "%s%s", i ? ", " : "", type->readings[i].name);
    }
    return REFUSE(trace, "`%.*s` is not a reading of a %s, which has %s", SPAN(name), type->name,
                  *names ? names : "none");
}

/* A slider in the window for each of its readings. `place` is its pin or address, as the script has it. */
static void add_sliders(board_t *board, const part_t *part, span_t place)
{
    enum { PLACE_MAX = 20 };
    const words_t target = words("%s %.*s", part->type->name, (int)MIN(place.length, PLACE_MAX), place.at);
    for (size_t i = 0; i < READINGS_MAX && part->type->readings[i].name; i++) {
        knobs_add(board, &(knob_info_t){KNOB_SLIDER, target, .pin = {NO_LINE}, .part = part, .reading = i});
    }
}

bool run_part(trace_t *trace)
{
    const char *names[COUNT_OF(types)];
    int index = 0;
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        names[i] = types[i]->name;
    }
    if (!trace_choice(trace, "a part", names, COUNT_OF(names), &index) || trace_at_end(trace)) {
        return REFUSE(trace, "the part's pin or I2C address is missing");
    }
    const char *place = trace->at;
    socket_t *socket = take_socket(trace, types[index]);
    if (!socket) {
        return false;
    }
    add_sliders(script_board(trace), &socket->part, (span_t){place, (size_t)(trace->at - place)});
    while (!trace_at_end(trace)) {
        if (!take_reading(trace, socket)) {
            return false;
        }
    }
    return true;
}

/* ---- device ---- */

/* 1234, 0x1234 or 1234h. */
static bool scan_word(span_t text, uint64_t *value)
{
    span_t digits = text;
    if (span_starts(text, "0x")) {
        digits = (span_t){text.at + 2, text.length - 2};
    } else if (span_ends(text, "h")) {
        digits.length--;
    }
    return digits.length == 4 && scan_unsigned(digits, 16, value);
}

static bool take_register(trace_t *trace, socket_t *socket)
{
    const span_t word = trace_word(trace);
    const span_t name = before_equals(word);
    const span_t text = after_equals(word);
    script_step_t step = {SCRIPT_REGISTER, .socket = socket};
    uint64_t wide = 0;
    uint8_t byte = 0;
    const bool is_wide = scan_word(text, &wide);
    if (!scan_byte(name, &step.index) || (!is_wide && !scan_byte(text, &byte))) {
        return REFUSE(trace, "`%.*s` is not REGISTER=VALUE in hex, such as 75=68 or 01=1234", SPAN(word));
    }
    if (is_wide) {
        device_widen(&socket->part);
    }
    step.value = is_wide ? (double)wide : byte;
    return script_add_step(trace, step);
}

static bool take_spi_reply(trace_t *trace, socket_t *socket)
{
    uint8_t bytes[SPI_REPLY_MAX];
    size_t count = 0;
    do {
        if (count == SPI_REPLY_MAX) {
            return REFUSE(trace, "the reply is past the limit of 256 bytes");
        }
        if (!trace_byte(trace, &bytes[count])) {
            return false;
        }
        count++;
    } while (!trace_at_end(trace));
    return script_add_step(trace, (script_step_t){SCRIPT_REPLY, .socket = socket,
                                                  .event = {.text = (const char *)bytes, .count = count}});
}

bool run_device(trace_t *trace)
{
    const bool on_spi = script_take_keyword(trace, "spi");
    socket_t *socket = take_socket(trace, on_spi ? &spi_device_type : &device_type);
    if (!socket) {
        return false;
    }
    if (on_spi && !take_spi_reply(trace, socket)) {
        return false;
    }
    while (!trace_at_end(trace)) {
        if (!take_register(trace, socket)) {
            return false;
        }
    }
    return true;
}
