/* Functions that are known only by their names, and send: what their arguments must be. */
#include "sim/input/paste/run.h"

#include "core/bus/bus.h"
#include "core/controller/controller.h"

#include <ctype.h>

typedef struct {
    meaning_t meaning;
    const argument_t *address;
    value_t bytes[ARGUMENTS_MAX];
    size_t count;
    const argument_t *buffer; /* which follows the bytes */
    value_t length;
    size_t first_step;
    bool is_labelled; /* its bytes are all of `meaning.side`; or else they go to the bus as they are */
} writer_t;

static bool is_constant_name(span_t text)
{
    bool has_small = false;
    for (size_t i = 0; i < text.length; i++) {
        has_small |= islower((unsigned char)text.at[i]) != 0;
    }
    return text.length > 0 && isupper((unsigned char)*text.at) && !has_small;
}

static bool is_handle(const argument_t *it)
{
    static const char buses[] = "i2c|i2c0|i2c1|i2c2|i2c3|i2cx|spi|spi0|spi1|spi2|spi3|spix|hi2c|hspi";
    static const char handles[] =
        "p|d|dev|devp|drv|device|ctx|handle|self|this|me|fd|file|port|bus|inst|instance";
    if (it->value.is_known || has_part(it->text, "buf|ram|fb|frame|table|list|cmds|seq")) {
        return false;
    }
    if (is_constant_name(it->text)) {
        return has_word(it->text, buses) && !has_part(it->text, "addr|cmd|command|data");
    }
    return *it->text.at == '&' || has_word(it->text, buses) || has_word(it->text, handles) ||
           c_name_is_display(it->text);
}

static bool is_address(const argument_t *it)
{
    if (is_number(it->value)) {
        return is_display_address((int32_t)it->value.number) ||
               is_display_address((int32_t)(it->value.number >> 1));
    }
    return has_part(it->text, "addr|sla") && !has_part(it->text, "col|page|mem|mode");
}

/* Such as OLED_CMD. The number is in the vendors' OLED_WR_Byte(), where 0 is nearly always a command. */
static byte_side_t mode_of(const run_t *run, const pasted_call_t *call, const argument_t *it)
{
    const bool could_be_one =
        !it->value.is_known || it->value.number <= 2 || !(it->value.number & CONTROL_RESERVED);
    if (is_constant_name(it->text) && could_be_one) {
        return c_name_side(it->text);
    }
    const bool is_flag = it == &call->arguments[1] && is_number(it->value) && (uint64_t)it->value.number <= 1;
    if (is_flag && span_ends(call->name->text, "wr_byte")) {
        return it->value.number == run->numbers_commands_1 ? SIDE_COMMAND : SIDE_DATA;
    }
    return SIDE_UNSURE;
}

/* Several arguments of a writer of commands may be counts or flags, unless they are exactly one command. */
static bool is_one_command(const value_t *bytes, size_t count)
{
    for (size_t i = 0; i < CONTROLLER_COUNT && is_number(bytes[0]); i++) {
        const command_t *command = controller_command(controllers[i], (uint8_t)bytes[0].number);
        if (command && command_length(command) == count && !controllers[i]->arguments_as_data) {
            return true;
        }
    }
    return false;
}

/* After a buffer and its length, a bus's call may take a time limit. Any number but a round one could be an
 * address, or a flag for D/C.
 */
static bool is_timeout(const run_t *run, const writer_t *it, const argument_t *argument)
{
    const bool is_on_a_bus =
        it->meaning.on_i2c || (it->meaning.on_spi && run->traffic.wires.dc != SIDE_UNSURE);
    const bool is_round =
        is_number(argument->value) && argument->value.number > 0 && argument->value.number % 100 == 0;
    return is_on_a_bus && (is_round || has_part(argument->text, "timeout|delay"));
}

/* The arguments from `first` on: a mode, an address, bytes, and a buffer with its length. */
static bool sort_arguments(const run_t *run, const pasted_call_t *call, size_t first, writer_t *it)
{
    const argument_t *end = call->arguments + call->count;
    const bool may_have_mode = !it->is_labelled && call->count - first > 1;
    for (const argument_t *at = call->arguments + first; at < end; at++) {
        const bool is_last = at + 1 == end;
        const byte_side_t mode = may_have_mode && !it->is_labelled ? mode_of(run, call, at) : SIDE_UNSURE;
        const bool has_own_controls =
            !is_last && at[1].value.serial && is_number(at->value) && at->value.number == CONTROL_CO;
        if (mode != SIDE_UNSURE && !has_own_controls) {
            it->meaning.side = mode;
            it->is_labelled = true;
        } else if (it->buffer) {
            return is_last && (is_timeout(run, it, at) || is_handle(at));
        } else if (span_in(at->text, "NULL|nullptr") >= 0) {
            return false; /* it is no byte, and what the arguments round it mean is not known */
        } else if (is_last && it->meaning.on_i2c && has_word(at->text, "timeout")) {
            return true; /* is_timeout() would also take a round number, but 200 is the command C8 */
        } else if (at->value.serial && !is_last) {
            it->buffer = at++;
            it->length = at->value;
        } else if (at == call->arguments + first && !is_last && !it->is_labelled && is_address(at)) {
            it->address = at;
        } else {
            it->bytes[it->count++] = at->value;
        }
    }
    return true;
}

static bool read_writer(const run_t *run, const pasted_call_t *call, writer_t *it)
{
    const wires_t *wires = &run->traffic.wires;
    const bool is_switch =
        call->count > 0 && span_in(call->arguments[call->count - 1].text, "ENABLE|DISABLE") >= 0;
    size_t first = 0;
    while (first + 1 < call->count && is_handle(&call->arguments[first])) {
        first++;
    }

    /* I2C_SendData() sends whatever it is given. */
    const bool is_port = it->meaning.side == SIDE_DATA && (it->meaning.on_spi || it->meaning.on_i2c) &&
                         (wires->is_open || wires->dc != SIDE_UNSURE);
    /* So does i2c_write_data(address, control, bytes, length). */
    const bool is_transfer = it->meaning.side == SIDE_DATA && it->meaning.on_i2c &&
                             call->count - first == 4 && is_address(&call->arguments[first]);
    it->is_labelled = it->meaning.role == ROLE_OF_LABELLED && !is_port && !is_transfer;
    if (is_switch || !sort_arguments(run, call, first, it) || (it->count == 0 && !it->buffer)) {
        return false;
    }
    const bool ends_with_length =
        first > 0 && has_word(call->arguments[call->count - 1].text, "sizeof|len|length|size|count");
    if (ends_with_length && !it->buffer) {
        return false; /* what was taken for a handle is a buffer that the paste lacks */
    }
    if (it->buffer && it->count > 1) {
        return false; /* one of those may be the size of a register's address */
    }
    if (it->is_labelled) {
        if (it->buffer) {
            return it->count == 0;
        }
        return it->count == 1 || (it->meaning.side == SIDE_COMMAND && is_one_command(it->bytes, it->count));
    }
    const bool is_one_item = it->count + (it->buffer != NULL) == 1;
    if (wires->is_open || (wires->dc != SIDE_UNSURE && !it->meaning.on_i2c)) {
        return is_one_item && !it->address;
    }
    if (!it->address) {
        return it->meaning.on_i2c && (it->buffer || it->count == 2);
    }
    /* The first byte after the address is the control byte. */
    return it->buffer || it->count == 2 || (it->count > 2 && is_one_command(it->bytes + 1, it->count - 1));
}

static meaning_t meaning_of(const pasted_call_t *call)
{
    meaning_t meaning = c_name_meaning(call->name->text);
    const meaning_t of_whole = c_name_meaning(call->whole_name);
    meaning.on_i2c |= of_whole.on_i2c;
    meaning.on_spi |= of_whole.on_spi;
    if (meaning.role == ROLE_OF_START && call->count == 2 && call->arguments[0].value.serial) {
        meaning.role = ROLE_OF_WRITER; /* it is given the whole transfer, as a buffer and its length */
    }
    const bool is_method_of_bus = (of_whole.on_i2c || of_whole.on_spi) && of_whole.role == ROLE_OF_WRITER;
    if (meaning.role == ROLE_OF_NOTHING && is_method_of_bus &&
        has_part(call->name->text, "send|transmit|transfer|write")) {
        meaning.role = ROLE_OF_WRITER; /* as in spi.BlockingTransmit() */
    }
    if (meaning.role == ROLE_OF_NOTHING && c_name_is_writer(call->name->text) &&
        !has_word(call->name->text, "link|config|enable|disable")) {
        meaning.role = ROLE_OF_LABELLED;
    }
    if (call->first != call->name &&
        has_word(call->first->text, "serial|serial1|serial2|file|client|eeprom")) {
        meaning.role = ROLE_OF_NOTHING;
    }
    return meaning;
}

bool call_has_bytes(const run_t *run, const pasted_call_t *call, size_t at_least)
{
    writer_t it = {meaning_of(call)};
    if (it.meaning.role < ROLE_OF_WRITER) {
        const bool frames = it.meaning.role > ROLE_OF_DELAY && at_least == 0;
        const bool ends_transfer = it.meaning.role == ROLE_OF_STOP && run->traffic.wires.is_open;
        return frames && (it.meaning.on_i2c || ends_transfer);
    }
    if (!read_writer(run, call, &it)) {
        return false;
    }
    return at_least <= it.count + (it.buffer ? (size_t)MAX(it.length.number, 0) : 0) ||
           (it.buffer && !it.length.is_known);
}

/* ---- Sending ---- */

static void send_one(run_t *run, const writer_t *it, value_t byte, const token_t *call)
{
    if (is_number(byte) && (byte.number < INT8_MIN || byte.number > UINT8_MAX)) {
        run_gap(run, byte.origin, "%lld is not between 0 and 255", (long long)byte.number);
    }
    if (it->is_labelled) {
        send_byte(run, byte, it->meaning.side, run->traffic.count == it->first_step);
    } else {
        send_on_bus(run, byte, call);
    }
}

/* No control byte looks like a display's address that has been shifted left. */
static bool buffer_begins_with_address(run_t *run, const writer_t *it)
{
    if (it->address || it->count > 0 || !it->buffer) {
        return false;
    }
    const value_t first = buffer_byte(run, it->buffer->value, 0);
    return is_number(first) && first.number % 2 == 0 && is_display_address((int32_t)first.number / 2);
}

static void call_writer(run_t *run, const pasted_call_t *call, writer_t *it)
{
    read_writer(run, call, it);
    const wires_t *wires = &run->traffic.wires;
    const bool is_whole = !it->is_labelled && !wires->is_open && (it->address || it->meaning.on_i2c);
    it->first_step = run->traffic.count;
    if (is_whole) {
        send_start(run, false);
    }
    if (is_whole && !buffer_begins_with_address(run, it)) {
        send_on_bus(run, it->address ? it->address->value : unknown(call->name), call->name);
    }
    for (size_t i = 0; i < it->count; i++) {
        send_one(run, it, it->bytes[i], call->name);
    }
    if (it->buffer && !is_number(it->length)) {
        run_blame(run, it->length);
    }
    for (int64_t i = 0; it->buffer && is_number(it->length) && i < it->length.number && run_spend(run, 1);
         i++) {
        send_one(run, it, buffer_byte(run, it->buffer->value, i), call->name);
    }
    if (is_whole) {
        send_stop(run);
    }
}

/* A START may be given the address too. */
static void call_start(run_t *run, const pasted_call_t *call, name_role_t role)
{
    if (role == ROLE_OF_START || !run->traffic.wires.wants_address) {
        send_start(run, false);
    }
    for (const argument_t *it = call->arguments; it < call->arguments + call->count; it++) {
        if (is_address(it)) {
            send_on_bus(run, it->value, call->name);
            return;
        }
    }
}

void call_by_name(run_t *run, const pasted_call_t *call)
{
    writer_t it = {meaning_of(call)};
    names_add(&run->by_name, call->whole_name);
    if (it.meaning.role == ROLE_OF_STOP) {
        send_stop(run);
    } else if (it.meaning.role < ROLE_OF_WRITER) {
        call_start(run, call, it.meaning.role);
    } else {
        call_writer(run, call, &it);
    }
    run->is_plain &= it.is_labelled && it.count == 1 && call->count <= 2 && !it.address;
}
