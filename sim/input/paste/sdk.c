/* The calls of well-known SDKs, from their documentation. */
#include "sim/input/paste/run.h"

/* What each argument is, a letter for each:
 *
 *   a  a 7-bit address     A  an address shifted left     r  a register, which is sent first
 *   b  a byte              p  a buffer                    n  its length
 *   1  it must be 1        -  it does not matter          w  two bytes, the high one first
 *
 * and what the call does before and after: ( a START, [ a START and an address that was set earlier, ) a
 * STOP. */
typedef struct {
    const char *names;
    const char *shape;
    bool gives_length; /* or else 0, on success */
} sdk_call_t;

static const sdk_call_t functions[] = {
    {"HAL_I2C_Mem_Write", "(-Ar1pn-)"},
    {"HAL_I2C_Mem_Write_DMA HAL_I2C_Mem_Write_IT", "(-Ar1pn)"},
    {"HAL_I2C_Master_Transmit", "(-Apn-)"},
    {"HAL_I2C_Master_Transmit_DMA HAL_I2C_Master_Transmit_IT", "(-Apn)"},
    {"HAL_SPI_Transmit", "-pn-"},
    {"HAL_SPI_Transmit_DMA HAL_SPI_Transmit_IT", "-pn"},
    {"i2c_master_start", "(-"},
    {"i2c_master_write_byte", "-b-"},
    {"i2c_master_write", "-pn-"},
    {"i2c_master_stop", "-)"},
    {"i2c_master_cmd_begin", "---"},
    {"i2c_master_write_to_device", "(-apn-)"},
    {"i2c_master_transmit", "(apn-)"}, /* the handle stands for an address that is not settled */
    {"i2c_write_blocking", "(-apn-)", true},
    {"spi_write_blocking", "-pn", true},
    {"bcm2835_i2c_write", "[pn)"},
    {"wiringPiI2CWriteReg8 i2c_smbus_write_byte_data", "(arb)"},
};

static const sdk_call_t wire_methods[] = {
    {"beginTransmission", "(a"}, {"write send", "b"},       {"write send", "pn", true},
    {"endTransmission", ")"},    {"endTransmission", "-)"},
};

static const sdk_call_t spi_methods[] = {
    {"transfer write", "b"}, {"transfer16 write16", "w"}, {"transfer writeBytes", "pn"}};

/* Linux's write() goes to spidev if the paste moves D/C and shows no sign of I2C, and else to i2c-dev. */
static const sdk_call_t write_to_spidev = {"write", "-pn", true};
static const sdk_call_t write_to_i2c_dev = {"write", "[-pn)", true};

static const sdk_call_t *find_in(const sdk_call_t *table, size_t count, const pasted_call_t *call)
{
    for (const sdk_call_t *it = table; it < table + count; it++) {
        const size_t arguments =
            strlen(it->shape) - strspn(it->shape, "([") - span_ends(span_of(it->shape), ")");
        if (arguments == call->count && token_in(call->name, it->names)) {
            return it;
        }
    }
    return NULL;
}

/* Whether it is Linux's write() of a known array, to a descriptor that is named as a bus's might be. */
static bool writes_to_a_device(const run_t *run, const pasted_call_t *call)
{
    const bool is_write = call->first == call->name && token_is(call->name, "write") && call->count == 3;
    const bool is_descriptor = has_part(call->arguments[0].text, "fd|file|i2c|spi|dev|bus");
    return is_write && is_descriptor && !call->arguments[0].value.is_known &&
           memory_target(run, call->arguments[1].value);
}

static const sdk_call_t *find_call(const run_t *run, const pasted_call_t *call)
{
    if (writes_to_a_device(run, call)) {
        const wires_t *wires = &run->traffic.wires;
        const bool is_i2c =
            wires->dc == SIDE_UNSURE || wires->uses_i2c || has_part(call->arguments[0].text, "i2c");
        return is_i2c ? &write_to_i2c_dev : &write_to_spidev;
    }
    if (call->first == call->name) {
        return find_in(functions, COUNT_OF(functions), call);
    }
    const span_t object = call->name - call->first >= 2 ? call->name[-2].text : call->first->text;
    if (has_part(object, "wire") || token_in(call->name, "beginTransmission endTransmission")) {
        return find_in(wire_methods, COUNT_OF(wire_methods), call);
    }
    return has_word(object, "spi|spi1|spi2") ? find_in(spi_methods, COUNT_OF(spi_methods), call) : NULL;
}

static void send_buffer(run_t *run, value_t buffer, value_t length, const token_t *call)
{
    if (!is_number(length)) {
        run_blame(run, length);
    }
    for (int64_t i = 0; is_number(length) && i < length.number && run_spend(run, 1); i++) {
        send_on_bus(run, buffer_byte(run, buffer, i), call);
    }
}

static void take_argument(run_t *run, char letter, const argument_t *argument, const token_t *call)
{
    const value_t value = argument->value;
    if (letter == 'a' || letter == 'A') {
        send_address(run, value_combine(value, span_of(">>"), known(letter == 'A', call), call), call);
    } else if (letter == 'r' || letter == 'b') {
        send_on_bus(run, value, call);
    } else if (letter == 'w') {
        send_on_bus(run, value_combine(value, span_of(">>"), known(8, call), call), call);
        send_on_bus(run, value, call);
    } else if (letter == 'n') {
        send_buffer(run, argument[-1].value, value, call);
    } else if (letter == '1' && !(is_number(value) && value.number == 1)) {
        run_gap(run, call, "cannot follow a register address that is not of one byte");
    }
}

static value_t call_bus(run_t *run, const sdk_call_t *it, const pasted_call_t *call)
{
    const argument_t *argument = call->arguments;
    value_t length = known(1, call->name);
    for (const char *letter = it->shape; *letter; letter++) {
        if (*letter == '(') {
            send_start(run, true);
        } else if (*letter == '[') {
            /* We only infer that a write() is for I2C, so a bad control byte may be our own mistake. */
            const bool is_exact = it != &write_to_i2c_dev;
            send_start(run, is_exact);
            send_preset_address(run, call->name);
        } else if (*letter == ')') {
            send_stop(run);
        } else {
            length = *letter == 'n' ? argument->value : length;
            take_argument(run, *letter, argument++, call->name);
        }
    }
    if (strcmp(it->shape, "b") == 0) {
        return (value_t){.origin = call->name, .is_outcome = true}; /* a count, or a byte that is read */
    }
    return it->gives_length ? length : known(0, call->name);
}

/* ---- Memory ---- */

static void fill_or_copy(run_t *run, const pasted_call_t *call)
{
    value_t to = call->arguments[0].value;
    const value_t from = call->arguments[1].value;
    const value_t length = call->arguments[2].value;
    const variable_t *target = memory_target(run, to);
    if (!target || target->type.bytes != 1 || !is_number(length) || length.number > target->count) {
        memory_wipe(run, to, call->name);
        return;
    }
    for (int64_t i = 0; i < length.number && run_spend(run, 1); i++, to.number++) {
        memory_store(run, to, token_is(call->name, "memset") ? from : buffer_byte(run, from, i));
    }
}

static value_t least_or_greatest(const pasted_call_t *call)
{
    const value_t first = call->arguments[0].value;
    const value_t second = call->arguments[1].value;
    const span_t sign = span_of(token_in(call->name, "min MIN") ? "<" : ">");
    const value_t is_first = value_combine(first, sign, second, call->name);
    if (!is_first.is_known) {
        return is_first;
    }
    return is_first.number ? first : second;
}

static bool presets_address(const pasted_call_t *call)
{
    if (token_is(call->name, "ioctl")) {
        return call->count == 3 && span_starts(call->arguments[1].text, "I2C_SLAVE");
    }
    return call->count == 1 && token_is(call->name, "bcm2835_i2c_setSlaveAddress");
}

bool call_sdk(run_t *run, const pasted_call_t *call, value_t *result)
{
    const sdk_call_t *on_bus = find_call(run, call);
    const value_t first = call->arguments[0].value;
    if (on_bus == &write_to_i2c_dev || on_bus == &write_to_spidev) {
        names_add(&run->by_name, call->whole_name); /* its bus is inferred */
    }
    if (on_bus) {
        *result = call_bus(run, on_bus, call);
    } else if (call->count == 1 && token_in(call->name, "pgm_read_byte pgm_read_byte_near")) {
        *result = value_as_integer(buffer_byte(run, first, 0), (type_t){TYPE_INTEGER, .bytes = 1});
    } else if (call->count == 1 && token_in(call->name, "_u UINT8_C")) {
        *result = first;
    } else if (call->count == 1 && token_in(call->name, "_BV BIT")) {
        *result = value_combine(known(1, call->name), span_of("<<"), first, call->name);
    } else if (presets_address(call)) {
        preset_address(run, call->arguments[call->count - 1].value);
        *result = known(0, call->name);
    } else if (call->count == 2 && token_in(call->name, "min max MIN MAX")) {
        *result = least_or_greatest(call);
    } else if (call->count == 1 && token_in(call->name, "malloc pvPortMalloc")) {
        *result = memory_allocate(run, call->name + 1, (type_t){TYPE_INTEGER, .bytes = 1}, first);
    } else if (call->count == 3 && token_in(call->name, "memset memcpy memcpy_P")) {
        fill_or_copy(run, call);
    } else {
        return false;
    }
    return true;
}
