/* /dev/spidevB.C, after the kernel's Documentation/spi/spidev. The panel has no MISO, so reads give zeros. */
#include "frontends/engines/exec/kernel.h"

#include <linux/spi/spidev.h>
#include <string.h>

/* spidev's default `bufsiz`, for all that one message sends, and again for all that it receives. */
enum { BUFFER_SIZE = 4096, TRANSFERS_MAX = (1 << _IOC_SIZEBITS) / sizeof(struct spi_ioc_transfer) };

/* Assumed: the least time that a controller leaves between CS# and the clock. */
#define SELECT_DELAY MICROSECOND

/* Each node has its own. NULL if there are too many. */
static spi_settings_t *settings_of(kernel_t *kernel, const device_t *device)
{
    for (spi_settings_t *it = kernel->spi; it < kernel->spi + SPI_NODES; it++) {
        if (!*it->node) {
            *it = (spi_settings_t){.word_bits = 8};
            memcpy(it->node, device->node, sizeof it->node);
        }
        if (strcmp(it->node, device->node) == 0) {
            return it;
        }
    }
    return NULL;
}

/* The mode outlasts a close, but the speed goes back to the device tree's, which on a Pi is 125 MHz. */
void spi_open(kernel_t *kernel, const device_t *device)
{
    spi_settings_t *settings = settings_of(kernel, device);
    for (const device_t *it = kernel->devices; it < device; it++) {
        if (it->kind == DEVICE_SPI && strcmp(it->node, device->node) == 0) {
            return;
        }
    }
    if (settings) {
        settings->hertz = kernel->is_pi ? 125000000 : 1000000;
    }
}

static void drive(kernel_t *kernel, line_t line, bool high)
{
    board_set_pad(kernel->board, kernel->now, line, (pad_t){level_of(high)});
    board_commit_pads(kernel->board);
    kernel->now += SELECT_DELAY;
}

/* A chip select on a GPIO line is the program's own business. */
static void drive_select(kernel_t *kernel, const spi_settings_t *spi, line_t line, bool active)
{
    if (!(spi->mode & SPI_NO_CS)) {
        board_suggest(kernel->board, line, ROLE_CS);
        drive(kernel, line, active == ((spi->mode & SPI_CS_HIGH) != 0));
    }
}

/* Each word is replaced by the one that comes back. */
static void send_words(kernel_t *kernel, spi_word_t word, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i<size; i += word.bits> 8 ? 2 : 1) {
        uint16_t value = bytes[i];
        if (word.bits > 8) {
            memcpy(&value, bytes + i, sizeof value);
        }
        word.word = value;
        word.at = kernel->now;
        value = (uint16_t)board_spi(kernel->board, &word);
        bytes[i] = (uint8_t)value;
        if (word.bits > 8) {
            memcpy(bytes + i, &value, sizeof value);
        }
        kernel->now += word.half_cycle * 2 * word.bits;
    }
}

static int64_t run_transfer(kernel_t *kernel, const device_t *device, const struct spi_ioc_transfer *it,
                            bool last)
{
    enum { SLOWEST_HERTZ = 100 };
    uint8_t bytes[BUFFER_SIZE];
    const spi_settings_t *spi = settings_of(kernel, device);
    const wiring_t *given = &kernel->options->wiring;
    const int bus = (int)strcspn(device->node, ".");
    const line_t select = line_by_name(kernel, device->node);
    const ps_t cycle = given->has[SETTING_RATE]
                           ? given->value[SETTING_RATE]
                           : SECOND / MAX(it->speed_hz ? it->speed_hz : spi->hertz, SLOWEST_HERTZ);
    const spi_word_t word = {line_by_name(kernel, words("SCLK%.*s", bus, device->node).s),
                             line_by_name(kernel, words("MOSI%.*s", bus, device->node).s),
                             .half_cycle = MAX(cycle / 2, 2),
                             .bits = it->bits_per_word ? it->bits_per_word : spi->word_bits,
                             spi->mode & SPI_CPOL,
                             spi->mode & SPI_CPHA,
                             spi->mode & SPI_LSB_FIRST};
    if (word.bits > 16 || (word.bits > 8 && it->len % 2) || select == NO_LINE || word.clock == NO_LINE ||
        word.data == NO_LINE) {
        return -EINVAL;
    }
    memset(bytes, 0, it->len);
    if ((it->tx_buf || kernel->raw) && !copy_from_user(kernel, bytes, it->tx_buf, it->len)) {
        return -EFAULT;
    }
    drive(kernel, word.clock, word.cpol);
    drive_select(kernel, spi, select, true);
    send_words(kernel, word, bytes, it->len);
    kernel->now += SELECT_DELAY + it->delay_usecs * MICROSECOND;
    /* cs_change ends the selection after any transfer but the last, and keeps it after the last. */
    if (last != (it->cs_change != 0)) {
        drive_select(kernel, spi, select, false);
    }
    return !it->rx_buf || copy_to_user(kernel, it->rx_buf, bytes, it->len) ? (int64_t)it->len : -EFAULT;
}

static int64_t run_message(kernel_t *kernel, const device_t *device, const struct spi_ioc_transfer *transfers,
                           size_t count)
{
    uint64_t sent = 0;
    uint64_t received = 0;
    int64_t total = 0;
    for (const struct spi_ioc_transfer *it = transfers; it < transfers + count; it++) {
        sent += it->tx_buf ? it->len : 0;
        received += it->rx_buf ? it->len : 0;
        if (sent > BUFFER_SIZE || received > BUFFER_SIZE || it->len > BUFFER_SIZE) {
            return -EMSGSIZE;
        }
    }
    for (size_t i = 0; i < count; i++) {
        const int64_t result = run_transfer(kernel, device, &transfers[i], i + 1 == count);
        if (result < 0) {
            return result;
        }
        total += result;
    }
    return total;
}

static int64_t message_ioctl(kernel_t *kernel, const device_t *device, const call_t *call)
{
    struct spi_ioc_transfer transfers[TRANSFERS_MAX];
    const size_t size = _IOC_SIZE(call->request);
    if (size % sizeof *transfers) {
        return -EINVAL;
    }
    return copy_from_user(kernel, transfers, call->argument, size)
               ? run_message(kernel, device, transfers, size / sizeof *transfers)
               : -EFAULT;
}

static int64_t read_setting(kernel_t *kernel, const spi_settings_t *spi, const call_t *call)
{
    uint32_t value = 0;
    switch (call->request) {
    case SPI_IOC_RD_MODE:
    case SPI_IOC_RD_MODE32: value = spi->mode; break;
    case SPI_IOC_RD_LSB_FIRST: value = (spi->mode & SPI_LSB_FIRST) != 0; break;
    case SPI_IOC_RD_BITS_PER_WORD: value = spi->word_bits; break;
    case SPI_IOC_RD_MAX_SPEED_HZ: value = spi->hertz; break;
    default: return -ENOTTY;
    }
    const uint8_t small = (uint8_t)value;
    const size_t size = _IOC_SIZE(call->request);
    return copy_to_user(kernel, call->argument, size == 1 ? (const void *)&small : &value, size) ? 0
                                                                                                 : -EFAULT;
}

static int64_t write_setting(kernel_t *kernel, spi_settings_t *settings, const call_t *call)
{
    spi_settings_t spi = *settings;
    uint32_t value = 0;
    uint8_t small = 0;
    const bool is_small = _IOC_SIZE(call->request) == 1;
    if (!copy_from_user(kernel, is_small ? (void *)&small : &value, call->argument,
                        is_small ? sizeof small : sizeof value)) {
        return -EFAULT;
    }
    switch (call->request) {
    case SPI_IOC_WR_MODE:
    case SPI_IOC_WR_MODE32: spi.mode = value | small; break;
    case SPI_IOC_WR_LSB_FIRST:
        spi.mode = (uint32_t)(small ? spi.mode | SPI_LSB_FIRST : spi.mode & ~SPI_LSB_FIRST);
        break;
    case SPI_IOC_WR_BITS_PER_WORD: spi.word_bits = small ? small : 8; break;
    case SPI_IOC_WR_MAX_SPEED_HZ: spi.hertz = value; break;
    default: return -ENOTTY;
    }
    if (spi.hertz == 0 || spi.word_bits > 16 ||
        spi.mode & ~(SPI_MODE_3 | SPI_CS_HIGH | SPI_LSB_FIRST | SPI_3WIRE | SPI_NO_CS)) {
        return -EINVAL;
    }
    *settings = spi;
    return 0;
}

int64_t spi_driver(kernel_t *kernel, device_t *device, const call_t *call)
{
    spi_settings_t *settings = settings_of(kernel, device);
    if (!settings) {
        return -ENODEV;
    }
    if (call->kind != CALL_IOCTL) {
        struct spi_ioc_transfer transfer = {.len = (uint32_t)MIN(call->request, UINT32_MAX)};
        *(call->kind == CALL_WRITE ? &transfer.tx_buf : &transfer.rx_buf) = call->argument;
        return run_message(kernel, device, &transfer, 1);
    }
    if (_IOC_TYPE(call->request) != SPI_IOC_MAGIC) {
        return -ENOTTY;
    }
    if (_IOC_DIR(call->request) != _IOC_WRITE) {
        return read_setting(kernel, settings, call);
    }
    return _IOC_NR(call->request) == 0 ? message_ioctl(kernel, device, call)
                                       : write_setting(kernel, settings, call);
}
