/* /dev/i2c-N, after the kernel's Documentation/i2c: dev-interface, smbus-protocol and fault-codes. */
#include "frontends/engines/exec/kernel.h"

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdlib.h>
#include <string.h>

enum { MESSAGE_MAX = 8192 };

static void spend(kernel_t *kernel, unsigned cycles)
{
    kernel->now += cycles * kernel->i2c.cycle;
}

/* An absent address is EREMOTEIO, as on a Raspberry Pi. */
static int64_t move_message(kernel_t *kernel, const struct i2c_msg *message)
{
    const bool reading = message->flags & I2C_M_RD;
    if (message->flags & (I2C_M_TEN | I2C_M_RECV_LEN)) {
        return -EOPNOTSUPP;
    }
    const bool answered =
        board_i2c_start(kernel->board, &kernel->i2c, kernel->now, (uint8_t)(message->addr & 0x7F), reading);
    spend(kernel, bus_info[BUS_I2C].lead_cycles);
    for (size_t i = 0; answered && i < message->len; i++) {
        if (reading) {
            message->buf[i] = board_i2c_read(kernel->board, &kernel->i2c, kernel->now);
        } else {
            board_i2c_write(kernel->board, &kernel->i2c, kernel->now, message->buf[i]);
        }
        spend(kernel, bus_info[BUS_I2C].byte_cycles);
    }
    return answered ? 0 : -EREMOTEIO;
}

static int64_t transfer(kernel_t *kernel, const struct i2c_msg *messages, size_t count)
{
    int64_t result = 0;
    for (size_t i = 0; i < count && result == 0; i++) {
        result = move_message(kernel, &messages[i]);
    }
    board_i2c_stop(kernel->board, &kernel->i2c, kernel->now);
    spend(kernel, bus_info[BUS_I2C].tail_cycles);
    return result < 0 ? result : (int64_t)count;
}

static struct i2c_msg message_to(const device_t *device, bool reading, uint8_t *bytes, size_t length)
{
    struct i2c_msg message = {device->address,
                              (uint16_t)((reading ? I2C_M_RD : 0) | (device->ten_bit ? I2C_M_TEN : 0)),
                              (uint16_t)length};
    message.buf = bytes;
    return message;
}

/* A longer read or write is cut short, and says so by its count. */
static int64_t read_or_write(kernel_t *kernel, const device_t *device, const call_t *call)
{
    uint8_t bytes[MESSAGE_MAX];
    const bool reading = call->kind == CALL_READ;
    const struct i2c_msg message =
        message_to(device, reading, bytes, (size_t)MIN(call->request, MESSAGE_MAX));
    if (!reading && !copy_from_user(kernel, bytes, call->argument, message.len)) {
        return -EFAULT;
    }
    const int64_t result = transfer(kernel, &message, 1);
    return result < 0                                                             ? result
           : !reading || copy_to_user(kernel, call->argument, bytes, message.len) ? message.len
                                                                                  : -EFAULT;
}

static int64_t run_messages(kernel_t *kernel, struct i2c_msg *messages, size_t count, uint8_t *room)
{
    uint64_t buffers[I2C_RDWR_IOCTL_MAX_MSGS];
    for (size_t i = 0; i < count; i++) {
        buffers[i] = (uintptr_t)messages[i].buf;
        messages[i].buf = room + i * MESSAGE_MAX;
        if (messages[i].len > MESSAGE_MAX) {
            return -EINVAL;
        }
        if (!(messages[i].flags & I2C_M_RD) &&
            !copy_from_user(kernel, messages[i].buf, buffers[i], messages[i].len)) {
            return -EFAULT;
        }
    }
    const int64_t result = transfer(kernel, messages, count);
    for (size_t i = 0; i < count && result >= 0; i++) {
        if (messages[i].flags & I2C_M_RD &&
            !copy_to_user(kernel, buffers[i], messages[i].buf, messages[i].len)) {
            return -EFAULT;
        }
    }
    return result;
}

static int64_t combined(kernel_t *kernel, uint64_t argument)
{
    struct i2c_rdwr_ioctl_data request;
    struct i2c_msg messages[I2C_RDWR_IOCTL_MAX_MSGS];
    if (!copy_from_user(kernel, &request, argument, sizeof request)) {
        return -EFAULT;
    }
    if (!request.msgs || request.nmsgs == 0 || request.nmsgs > COUNT_OF(messages)) {
        return -EINVAL;
    }
    if (!copy_from_user(kernel, messages, (uintptr_t)request.msgs, request.nmsgs * sizeof *messages)) {
        return -EFAULT;
    }
    uint8_t *room = malloc((size_t)request.nmsgs * MESSAGE_MAX);
    const int64_t result = room ? run_messages(kernel, messages, request.nmsgs, room) : -ENOMEM;
    free(room);
    return result;
}

/* ---- SMBus, as the kernel makes it out of plain I2C ---- */

typedef struct {
    uint8_t out[I2C_SMBUS_BLOCK_MAX + 3], in[I2C_SMBUS_BLOCK_MAX + 1];
    size_t out_length, in_length;
    bool writes, reads;
} exchange_t;

static int64_t plan(exchange_t *it, const struct i2c_smbus_ioctl_data *request, union i2c_smbus_data *data)
{
    const bool reading = request->read_write == I2C_SMBUS_READ;
    const uint8_t word[] = {(uint8_t)data->word, (uint8_t)(data->word >> 8)};
    const uint8_t *payload = data->block;
    size_t length = 1;
    switch (request->size) {
    case I2C_SMBUS_QUICK:
    case I2C_SMBUS_BYTE:
        length = request->size == I2C_SMBUS_BYTE;
        *it = (exchange_t){{request->command}, {0}, length, length, !reading, reading};
        return 0;
    case I2C_SMBUS_BYTE_DATA: break;
    case I2C_SMBUS_WORD_DATA:
    case I2C_SMBUS_PROC_CALL:
        payload = word;
        length = sizeof word;
        break;
    case I2C_SMBUS_BLOCK_DATA: length = 1U + data->block[0]; break;
    case I2C_SMBUS_I2C_BLOCK_BROKEN:
    case I2C_SMBUS_I2C_BLOCK_DATA:
        data->block[0] =
            reading && request->size == I2C_SMBUS_I2C_BLOCK_BROKEN ? I2C_SMBUS_BLOCK_MAX : data->block[0];
        length = *payload++;
        break;
    default: return -EOPNOTSUPP;
    }
    const bool counted = request->size == I2C_SMBUS_BLOCK_DATA;
    const bool both = request->size == I2C_SMBUS_PROC_CALL;
    if ((counted && reading) || length > I2C_SMBUS_BLOCK_MAX + (size_t)counted) {
        return counted && reading ? -EOPNOTSUPP : -EINVAL;
    }
    *it = (exchange_t){{request->command}, {0}, 1 + (reading && !both ? 0 : length), length, true,
                       reading || both};
    memcpy(it->out + 1, payload, it->out_length - 1);
    return 0;
}

static int64_t smbus(kernel_t *kernel, const device_t *device, uint64_t argument)
{
    struct i2c_smbus_ioctl_data request;
    union i2c_smbus_data data = {0};
    exchange_t exchange;
    if (!copy_from_user(kernel, &request, argument, sizeof request)) {
        return -EFAULT;
    }
    const bool word = request.size == I2C_SMBUS_WORD_DATA || request.size == I2C_SMBUS_PROC_CALL;
    const bool block = request.size >= I2C_SMBUS_BLOCK_DATA;
    const bool bare = request.size == I2C_SMBUS_QUICK ||
                      (request.size == I2C_SMBUS_BYTE && request.read_write == I2C_SMBUS_WRITE);
    const size_t size = bare ? 0 : block ? sizeof data.block : word ? sizeof data.word : sizeof data.byte;
    if (request.size > I2C_SMBUS_I2C_BLOCK_DATA || request.read_write > I2C_SMBUS_READ ||
        (!bare && !request.data)) {
        return -EINVAL;
    }
    int64_t result = copy_from_user(kernel, &data, (uintptr_t)request.data, size)
                         ? plan(&exchange, &request, &data)
                         : -EFAULT;
    if (result < 0) {
        return result;
    }
    const struct i2c_msg messages[] = {message_to(device, false, exchange.out, exchange.out_length),
                                       message_to(device, true, exchange.in, exchange.in_length)};
    result = transfer(kernel, messages + !exchange.writes, (size_t)exchange.writes + exchange.reads);
    if (result < 0 || !exchange.reads) {
        return MIN(result, 0);
    }
    memcpy(data.block + block, exchange.in, exchange.in_length);
    data.word = word ? (uint16_t)(exchange.in[0] | exchange.in[1] << 8) : data.word;
    return copy_to_user(kernel, (uintptr_t)request.data, &data, size) ? 0 : -EFAULT;
}

int64_t i2c_driver(kernel_t *kernel, device_t *device, const call_t *call)
{
    const unsigned long functions = I2C_FUNC_I2C | (I2C_FUNC_SMBUS_EMUL & ~(unsigned long)I2C_FUNC_SMBUS_PEC);
    if (call->kind != CALL_IOCTL) {
        return read_or_write(kernel, device, call);
    }
    switch (call->request) {
    case I2C_SLAVE:
    case I2C_SLAVE_FORCE:
        if ((uint32_t)call->argument > (device->ten_bit ? 0x3FFU : 0x7FU)) {
            return -EINVAL;
        }
        device->address = (uint16_t)call->argument;
        return 0;
    case I2C_TENBIT: device->ten_bit = (uint32_t)call->argument; return 0;
    case I2C_PEC: /* which has no effect on an adapter that does not offer it */
    case I2C_RETRIES:
    case I2C_TIMEOUT: return 0;
    case I2C_FUNCS: return copy_to_user(kernel, call->argument, &functions, sizeof functions) ? 0 : -EFAULT;
    case I2C_RDWR: return combined(kernel, call->argument);
    case I2C_SMBUS: return smbus(kernel, device, call->argument);
    default: return -ENOTTY;
    }
}
