/* /dev/spidevB.C, after the kernel's Documentation/spi/spidev. The panel has no MISO, so reads give zeros. */
#include "frontends/engines/exec/kernel.h"

#include <linux/spi/spidev.h>
#include <string.h>

/* spidev's default `bufsiz`, for all that one message sends, and again for all that it receives. */
enum { BUFFER_SIZE = 4096, TRANSFERS_MAX = (1 << _IOC_SIZEBITS) / sizeof(struct spi_ioc_transfer) };

enum {
    USUAL_WORD_BITS = 8,
    WORD_BITS_MAX = 16,
    SLOWEST_HERTZ = 100,
    USUAL_HERTZ = 1000000,
    PI_HERTZ = 125000000
};

#define KNOWN_MODES (SPI_MODE_3 | SPI_CS_HIGH | SPI_LSB_FIRST | SPI_3WIRE | SPI_NO_CS)

/* Assumed: the least time that a controller leaves between CS# and the clock. */
#define SELECT_DELAY MICROSECOND

/* Each spidevB.C has its own settings, made when it is first used. NULL if there are too many. */
static spi_settings_t *settings_of(kernel_t *kernel, const device_t *device)
{
    for (spi_settings_t *it = kernel->spi; it < kernel->spi + SPI_NODES; it++) {
        if (!*it->node) {
            *it = (spi_settings_t){.word_bits = USUAL_WORD_BITS};
            memcpy(it->node, device->node, sizeof it->node);
        }
        if (strcmp(it->node, device->node) == 0) {
            return it;
        }
    }
    return NULL;
}

/* The mode outlasts a close. The speed goes back to the device tree's, unless the device is open already. */
void spi_open(kernel_t *kernel, const device_t *device)
{
    spi_settings_t *settings = settings_of(kernel, device);
    for (const device_t *it = kernel->devices; it < device; it++) {
        if (it->kind == DEVICE_SPI && strcmp(it->node, device->node) == 0) {
            return;
        }
    }
    if (settings) {
        settings->hertz = kernel->is_pi ? PI_HERTZ : USUAL_HERTZ;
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
        const bool is_active_high = spi->mode & SPI_CS_HIGH;
        drive(kernel, line, active == is_active_high);
    }
}

/* Each word is replaced by the one that comes back. */
static void send_words(kernel_t *kernel, spi_word_t word, uint8_t *bytes, size_t size)
{
    const bool is_wide = word.bits > 8;
    const size_t word_size = is_wide ? 2 : 1;
    for (size_t i = 0; i < size; i += word_size) {
        uint16_t value = bytes[i];
        if (is_wide) {
            memcpy(&value, bytes + i, sizeof value);
        }
        word.word = value;
        word.at = kernel->now;
        value = (uint16_t)board_spi(kernel->board, &word);
        bytes[i] = (uint8_t)value;
        if (is_wide) {
            memcpy(bytes + i, &value, sizeof value);
        }
        kernel->now += word.half_cycle * 2 * word.bits;
    }
}

/* A rate in the options overrides the transfer's, which overrides the device's. */
static ps_t cycle_of(const kernel_t *kernel, const spi_settings_t *spi, const struct spi_ioc_transfer *it)
{
    const wiring_t *given = &kernel->options->wiring;
    if (given->has[SETTING_RATE]) {
        return given->value[SETTING_RATE];
    }
    const uint32_t hertz = it->speed_hz ? it->speed_hz : spi->hertz;
    return SECOND / MAX(hertz, SLOWEST_HERTZ);
}

static int64_t run_transfer(kernel_t *kernel, const device_t *device, const struct spi_ioc_transfer *it,
                            bool last)
{
    uint8_t bytes[BUFFER_SIZE];
    const spi_settings_t *spi = settings_of(kernel, device);
    const int bus_digits = (int)strcspn(device->node, ".");
    const line_t select = line_by_name(kernel, device->node);
    const line_t clock = line_by_name(kernel, words("SCLK%.*s", bus_digits, device->node).s);
    const line_t data = line_by_name(kernel, words("MOSI%.*s", bus_digits, device->node).s);
    const ps_t cycle = cycle_of(kernel, spi, it);
    const spi_word_t word = {.clock = clock,
                             .data = data,
                             .half_cycle = MAX(cycle / 2, 2),
                             .bits = it->bits_per_word ? it->bits_per_word : spi->word_bits,
                             .cpol = spi->mode & SPI_CPOL,
                             .cpha = spi->mode & SPI_CPHA,
                             .lsb_first = spi->mode & SPI_LSB_FIRST};
    const bool has_lines = select != NO_LINE && clock != NO_LINE && data != NO_LINE;
    const bool ends_in_half_word = word.bits > 8 && it->len % 2;
    if (word.bits > WORD_BITS_MAX || ends_in_half_word || !has_lines) {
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
    const bool deselects = it->cs_change ? !last : last;
    if (deselects) {
        drive_select(kernel, spi, select, false);
    }
    if (it->rx_buf && !copy_to_user(kernel, it->rx_buf, bytes, it->len)) {
        return -EFAULT;
    }
    return (int64_t)it->len;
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
    if (!copy_from_user(kernel, transfers, call->argument, size)) {
        return -EFAULT;
    }
    return run_message(kernel, device, transfers, size / sizeof *transfers);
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
    const uint8_t byte = (uint8_t)value;
    const size_t size = _IOC_SIZE(call->request);
    const void *from = size == 1 ? (const void *)&byte : &value;
    return copy_to_user(kernel, call->argument, from, size) ? 0 : -EFAULT;
}

static int64_t write_setting(kernel_t *kernel, spi_settings_t *settings, const call_t *call)
{
    spi_settings_t spi = *settings;
    uint32_t value = 0;
    uint8_t byte = 0;
    const bool is_byte = _IOC_SIZE(call->request) == 1;
    const bool copied = is_byte ? copy_from_user(kernel, &byte, call->argument, sizeof byte)
                                : copy_from_user(kernel, &value, call->argument, sizeof value);
    if (!copied) {
        return -EFAULT;
    }
    switch (call->request) {
    case SPI_IOC_WR_MODE:
    case SPI_IOC_WR_MODE32: spi.mode = is_byte ? byte : value; break;
    case SPI_IOC_WR_LSB_FIRST:
        spi.mode = (uint32_t)(byte ? spi.mode | SPI_LSB_FIRST : spi.mode & ~SPI_LSB_FIRST);
        break;
    case SPI_IOC_WR_BITS_PER_WORD: spi.word_bits = byte ? byte : USUAL_WORD_BITS; break;
    case SPI_IOC_WR_MAX_SPEED_HZ: spi.hertz = value; break;
    default: return -ENOTTY;
    }
    if (spi.hertz == 0 || spi.word_bits > WORD_BITS_MAX || spi.mode & ~KNOWN_MODES) {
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
        if (call->kind == CALL_WRITE) {
            transfer.tx_buf = call->argument;
        } else {
            transfer.rx_buf = call->argument;
        }
        return run_message(kernel, device, &transfer, 1);
    }
    if (_IOC_TYPE(call->request) != SPI_IOC_MAGIC) {
        return -ENOTTY;
    }
    if (_IOC_DIR(call->request) != _IOC_WRITE) {
        return read_setting(kernel, settings, call);
    }
    const bool is_message = _IOC_NR(call->request) == 0; /* SPI_IOC_MESSAGE(N), for any N */
    return is_message ? message_ioctl(kernel, device, call) : write_setting(kernel, settings, call);
}
