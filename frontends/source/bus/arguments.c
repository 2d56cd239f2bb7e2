#include "frontends/source/bus/arguments.h"

#include <string.h>

#define HANDLE_WORDS                                                                                       \
    "i2c|i2c0|i2c1|i2c2|i2cx|spi|spi0|spi1|spi2|spix|iic|twi|port|bus|fd|file|handle|dev|device|ctx|inst|" \
    "instance|channel|cs|pin|timeout"
#define LENGTH_WORDS "len|length|size|count|cnt|n|num|number|nbytes|numbytes|bytes"
#define FLAG_WORDS "dc|mode|type|flag|is"

/* The name comes last in a parameter, before any brackets or default value. A parameter of one word is only a
 * type, and has no name. */
static span_t parameter_name(const invocation_t *call, size_t index)
{
    const span_t whole = call->site->parameters[index];
    if (!whole.at) {
        return span_of("");
    }
    const char *end = whole.at;
    while (end < whole.at + whole.length && *end != '=' && *end != '[') {
        end++;
    }
    const span_t name = name_before(whole.at, skip_blanks_back(whole.at, end));
    return name.at == whole.at ? span_of("") : name;
}

/* In a set of arguments, each has one bit. */
static bool is_among(uint32_t arguments, size_t index)
{
    return (arguments >> index) & 1;
}

static span_t text_of(const invocation_t *call, size_t index)
{
    return call->site->texts[index].at ? call->site->texts[index] : span_of("");
}

static bool is_pointer(const invocation_t *call, size_t index)
{
    const value_t value = call->values[index];
    const bool looks_like_address = !value.origin && value.bits >= OBJECTS_BASE && value.bits <= INT32_MAX;
    return is_among(call->pointers, index) || has_part(call->site->parameters[index], "*|[|&") ||
           looks_like_address;
}

/* A prototype says what a pointer points to. With none, anything but a whole struct may be bytes. */
static bool is_buffer(const bus_listener_t *bus, const invocation_t *call, size_t index)
{
    const span_t parameter = call->site->parameters[index];
    if (!is_pointer(call, index)) {
        return false;
    }
    if (parameter.at && !has_part(parameter, "void")) {
        return has_part(parameter, "char|int8|u8|byte");
    }
    const variable_t variable = memory_variable(&bus->run->memory, call->values[index].bits);
    const bool is_struct = type_is_record(variable.type) && variable.place == call->values[index].bits;
    const bool is_absent = variable.name && !variable.spot;
    return !is_struct && !(is_absent && index == 0);
}

/* Whether the argument says commands or data. It may be a truth value, for a parameter such as `is_command`.
 * Or it may be a constant such as OLED_CMD, with a value that could be a level of D/C or a control byte. */
static byte_side_t mode_at(const invocation_t *call, size_t index)
{
    const value_t value = call->values[index];
    const span_t text = text_of(call, index);
    const bool is_truth =
        !value.origin && value.bits <= 1 && has_word(call->site->parameters[index], "bool|is");
    const byte_side_t if_true = is_truth ? c_name_side(parameter_name(call, index)) : SIDE_UNSURE;
    if (if_true != SIDE_UNSURE) {
        const byte_side_t if_false = if_true == SIDE_DATA ? SIDE_COMMAND : SIDE_DATA;
        return value.bits ? if_true : if_false;
    }
    const bool is_constant =
        text.length > 0 && *text.at >= 'A' && *text.at <= 'Z' && value.spot == call->spot;
    const bool has_value_of_mode = value.origin || value.bits <= 2 || is_control_byte(value);
    return is_constant && has_value_of_mode ? c_name_side(text) : SIDE_UNSURE;
}

/* A buffer has its length beside it. Returns a bit for each argument that it has accounted for. */
static uint32_t find_buffer(arguments_t *it, const bus_listener_t *bus, const invocation_t *call)
{
    const size_t count = call->site->count;
    for (size_t i = 0; i < count; i++) {
        const bool length_follows =
            i + 1 < count && !is_pointer(call, i + 1) && mode_at(call, i + 1) == SIDE_UNSURE;
        const size_t length = length_follows ? i + 1 : i - 1;
        if (!is_buffer(bus, call, i) || length >= count || is_pointer(call, length)) {
            continue;
        }
        *it = (arguments_t){.has_buffer = true,
                            .buffer = call->values[i],
                            .length = call->values[length],
                            .mode = SIDE_UNSURE};
        uint32_t taken = 1U << length;
        for (size_t later = i; later < count; later++) {
            const bool may_be_mode =
                mode_at(call, later) != SIDE_UNSURE || has_word(parameter_name(call, later), "dc|mode|type");
            if (!may_be_mode) {
                taken |= 1U << later;
            }
        }
        return taken;
    }
    return 0;
}

/* Finds the last argument that is a mode. Returns that argument's bit, or 0. */
static uint32_t find_mode(arguments_t *it, const invocation_t *call, uint32_t taken)
{
    if (call->site->count <= 1) {
        return 0;
    }
    for (size_t i = call->site->count; i-- > 0;) {
        if (!is_among(taken, i) && mode_at(call, i) != SIDE_UNSURE) {
            it->mode = mode_at(call, i);
            it->mode_value = call->values[i];
            return 1U << i;
        }
    }
    return 0;
}

static bool is_address(const invocation_t *call, size_t index, bool of_commands)
{
    const value_t value = call->values[index];
    const bool is_named =
        has_part(parameter_name(call, index), "addr|sla") || has_part(text_of(call, index), "addr");
    const bool is_register = has_part(parameter_name(call, index), "reg|mem") || is_control_byte(value);
    if (index + 1 == call->site->count || is_register) {
        return false;
    }
    /* A command may have the same value as an address, so a writer of commands needs the name as well. */
    if (of_commands) {
        return is_named && (is_display_value(value) || value.origin);
    }
    return is_named || is_display_value(value);
}

static bool is_handle(const invocation_t *call, size_t index)
{
    const span_t name = parameter_name(call, index);
    const bool leads = index == 0 && call->site->count > 1 && name.length == 0;
    return is_pointer(call, index) || has_word(name, HANDLE_WORDS) ||
           (leads && (call->values[0].origin || has_word(text_of(call, 0), HANDLE_WORDS)));
}

void arguments_read(arguments_t *it, bus_listener_t *bus, const invocation_t *call)
{
    const size_t count = call->site->count;
    const bool of_commands = call->site->meaning.side == SIDE_COMMAND;
    size_t wanted = SIZE_MAX;
    *it = (arguments_t){.mode = SIDE_UNSURE};
    uint32_t taken = find_buffer(it, bus, call);
    if (!of_commands) {
        taken |= find_mode(it, call, taken);
    }
    it->is_switch = count > 0 && span_in(text_of(call, count - 1), "ENABLE|DISABLE") >= 0;
    for (size_t i = 0; i < count; i++) {
        const span_t name = parameter_name(call, i);
        const value_t value = call->values[i];
        if (is_among(taken, i) || is_handle(call, i)) {
            continue;
        }
        if (!it->has_address && is_address(call, i, of_commands)) {
            it->has_address = true;
            it->address = value;
            it->count = 0;
        } else if (has_word(name, LENGTH_WORDS) && i + 1 < count && !value.origin) {
            wanted = it->count + MIN(value.bits, ARGUMENTS_MAX);
        } else if (has_word(name, FLAG_WORDS "|stop|last") && count > 1 && (value.bits == 1 || i > 0)) {
            it->has_flag |= has_word(name, FLAG_WORDS);
        } else if (it->count < wanted) {
            it->bytes[it->count++] = value;
        }
    }
}

size_t arguments_length(const arguments_t *it)
{
    return it->count + (it->has_buffer ? buffer_length(it->length) : 0);
}

value_t arguments_byte(const arguments_t *it, bus_listener_t *bus, size_t index)
{
    if (index < it->count) {
        return it->bytes[index];
    }
    return buffer_byte(bus, it->buffer, it->length, (uint32_t)(index - it->count));
}
