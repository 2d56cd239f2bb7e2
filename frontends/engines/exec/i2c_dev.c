/* /dev/i2c-N, after the kernel's Documentation/i2c: dev-interface, smbus-protocol and fault-codes. */
#include "frontends/engines/exec/kernel.h"

#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdlib.h>
#include <string.h>

enum { MESSAGE_MAX = 8192, ADDRESS_MAX = 0x7F, TEN_BIT_ADDRESS_MAX = 0x3FF };

static void spend_cycles(kernel_t *kernel, unsigned cycles)
{
    kernel->now += cycles * kernel->i2c.cycle;
}

/* An absent address is EREMOTEIO, as on a Raspberry Pi. */
static int64_t run_message(kernel_t *kernel, const struct i2c_msg *message)
{
    const bool reading = message->flags & I2C_M_RD;
    if (message->flags & (I2C_M_TEN | I2C_M_RECV_LEN)) {
        return -EOPNOTSUPP;
    }
    const uint8_t address = (uint8_t)(message->addr & ADDRESS_MAX);
    const bool answered = board_i2c_start(kernel->board, &kernel->i2c, kernel->now, address, reading);
    spend_cycles(kernel, bus_info[BUS_I2C].lead_cycles);
    for (size_t i = 0; answered && i < message->len; i++) {
        if (reading) {
            message->buf[i] = board_i2c_read(kernel->board, &kernel->i2c, kernel->now);
        } else {
            board_i2c_write(kernel->board, &kernel->i2c, kernel->now, message->buf[i]);
        }
        spend_cycles(kernel, bus_info[BUS_I2C].byte_cycles);
    }
    return answered ? 0 : -EREMOTEIO;
}

static int64_t transfer(kernel_t *kernel, const struct i2c_msg *messages, size_t count)
{
    int64_t result = 0;
    for (size_t i = 0; i < count && result == 0; i++) {
        result = run_message(kernel, &messages[i]);
    }
    board_i2c_stop(kernel->board, &kernel->i2c, kernel->now);
    spend_cycles(kernel, bus_info[BUS_I2C].tail_cycles);
    return result < 0 ? result : (int64_t)count;
}

static struct i2c_msg message_to(const device_t *device, bool reading, uint8_t *bytes, size_t length)
{
    struct i2c_msg message = {.addr = device->address, .len = (uint16_t)length};
    if (reading) {
        message.flags |= I2C_M_RD;
    }
    if (device->ten_bit) {
        message.flags |= I2C_M_TEN;
    }
    message.buf = bytes;
    return message;
}

/* A read or write of more than MESSAGE_MAX bytes is cut short, and returns the shorter count. */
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
    if (result < 0) {
        return result;
    }
    if (reading && !copy_to_user(kernel, call->argument, bytes, message.len)) {
        return -EFAULT;
    }
    return message.len;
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

static int64_t rdwr_ioctl(kernel_t *kernel, uint64_t argument)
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

/* Works out the bytes that an SMBus request writes, and how many it reads. Returns 0, or minus an errno. */
static int64_t plan_exchange(exchange_t *it, const struct i2c_smbus_ioctl_data *request,
                             union i2c_smbus_data *data)
{
    const bool reading = request->read_write == I2C_SMBUS_READ;
    const uint8_t word[] = {(uint8_t)data->word, (uint8_t)(data->word >> 8)};
    const uint8_t *payload = data->block;
    size_t length = 1;
    size_t length_max = I2C_SMBUS_BLOCK_MAX;
    switch (request->size) {
    case I2C_SMBUS_QUICK:
    case I2C_SMBUS_BYTE: /* one message, of no byte or of one */
        length = request->size == I2C_SMBUS_BYTE ? 1 : 0;
        *it = (exchange_t){.out = {request->command},
                           .out_length = length,
                           .in_length = length,
                           .writes = !reading,
                           .reads = reading};
        return 0;
    case I2C_SMBUS_BYTE_DATA: break;
    case I2C_SMBUS_WORD_DATA:
    case I2C_SMBUS_PROC_CALL:
        payload = word;
        length = sizeof word;
        break;
    case I2C_SMBUS_BLOCK_DATA: /* block[0] is the count, and is sent before the bytes */
        if (reading) {
            return -EOPNOTSUPP;
        }
        length = 1U + data->block[0];
        length_max = 1 + I2C_SMBUS_BLOCK_MAX;
        break;
    case I2C_SMBUS_I2C_BLOCK_BROKEN:
    case I2C_SMBUS_I2C_BLOCK_DATA: /* block[0] is the count, and is not sent */
        if (reading && request->size == I2C_SMBUS_I2C_BLOCK_BROKEN) {
            data->block[0] = I2C_SMBUS_BLOCK_MAX;
        }
        length = data->block[0];
        payload = data->block + 1;
        break;
    default: return -EOPNOTSUPP;
    }
    if (length > length_max) {
        return -EINVAL;
    }
    const bool goes_both_ways = request->size == I2C_SMBUS_PROC_CALL;
    const size_t sent = !reading || goes_both_ways ? length : 0;
    *it = (exchange_t){.out = {request->command},
                       .out_length = 1 + sent,
                       .in_length = length,
                       .writes = true,
                       .reads = reading || goes_both_ways};
    memcpy(it->out + 1, payload, sent);
    return 0;
}

static int64_t run_exchange(kernel_t *kernel, const device_t *device, exchange_t *it)
{
    struct i2c_msg messages[2];
    size_t count = 0;
    if (it->writes) {
        messages[count++] = message_to(device, false, it->out, it->out_length);
    }
    if (it->reads) {
        messages[count++] = message_to(device, true, it->in, it->in_length);
    }
    return transfer(kernel, messages, count);
}

static bool has_word(const struct i2c_smbus_ioctl_data *request)
{
    return request->size == I2C_SMBUS_WORD_DATA || request->size == I2C_SMBUS_PROC_CALL;
}

static bool has_block(const struct i2c_smbus_ioctl_data *request)
{
    return request->size >= I2C_SMBUS_BLOCK_DATA;
}

/* How much of its union i2c_smbus_data a request uses. Its `size` is no size, but the kind of transfer. */
static size_t data_size(const struct i2c_smbus_ioctl_data *request)
{
    const bool sends_command_alone =
        request->size == I2C_SMBUS_BYTE && request->read_write == I2C_SMBUS_WRITE;
    if (request->size == I2C_SMBUS_QUICK || sends_command_alone) {
        return 0;
    }
    if (has_block(request)) {
        return sizeof request->data->block;
    }
    return has_word(request) ? sizeof request->data->word : sizeof request->data->byte;
}

static int64_t smbus_ioctl(kernel_t *kernel, const device_t *device, uint64_t argument)
{
    struct i2c_smbus_ioctl_data request;
    union i2c_smbus_data data = {0};
    exchange_t exchange;
    if (!copy_from_user(kernel, &request, argument, sizeof request)) {
        return -EFAULT;
    }
    const size_t size = data_size(&request);
    const bool is_known = request.size <= I2C_SMBUS_I2C_BLOCK_DATA && request.read_write <= I2C_SMBUS_READ;
    if (!is_known || (size > 0 && !request.data)) {
        return -EINVAL;
    }
    if (!copy_from_user(kernel, &data, (uintptr_t)request.data, size)) {
        return -EFAULT;
    }
    int64_t result = plan_exchange(&exchange, &request, &data);
    if (result < 0) {
        return result;
    }
    result = run_exchange(kernel, device, &exchange);
    if (result < 0 || !exchange.reads) {
        return MIN(result, 0);
    }
    uint8_t *reply = has_block(&request) ? data.block + 1 : data.block; /* a block begins with its count */
    memcpy(reply, exchange.in, exchange.in_length);
    if (has_word(&request)) {
        data.word = (uint16_t)(exchange.in[0] | exchange.in[1] << 8);
    }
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
        if ((uint32_t)call->argument > (uint32_t)(device->ten_bit ? TEN_BIT_ADDRESS_MAX : ADDRESS_MAX)) {
            return -EINVAL;
        }
        device->address = (uint16_t)call->argument;
        return 0;
    case I2C_TENBIT: device->ten_bit = (uint32_t)call->argument; return 0;
    case I2C_PEC: /* this adapter does not offer PEC, so asking for it has no effect */
    case I2C_RETRIES:
    case I2C_TIMEOUT: return 0;
    case I2C_FUNCS: return copy_to_user(kernel, call->argument, &functions, sizeof functions) ? 0 : -EFAULT;
    case I2C_RDWR: return rdwr_ioctl(kernel, call->argument);
    case I2C_SMBUS: return smbus_ioctl(kernel, device, call->argument);
    default: return -ENOTTY;
    }
}
