#include "driver/spi_master.h"

/* A transaction holds at most FIFO_BYTES without DMA. With DMA it holds DMA_BYTES, unless the bus is set up
 * for more. */
enum { HOSTS = 3, FIFO_BYTES = 64, DMA_BYTES = 4092, ANY_BYTES = 1 << 20, RESULTS_KEPT = 64 };

typedef struct {
    spi_bus_config_t config;
    size_t most_bytes; /* 0 until it is set up */
} host_t;

struct spi_device_t {
    spi_device_interface_config_t config;
    os_spi_t bus;
    size_t most_bytes;
    QueueHandle_t results;
};

static host_t hosts[HOSTS];

esp_err_t spi_bus_initialize(spi_host_device_t host, const spi_bus_config_t *config, int dma)
{
    if (hosts[host % HOSTS].most_bytes) {
        return ESP_ERR_INVALID_STATE;
    }
    const size_t with_dma = config->max_transfer_sz > DMA_BYTES ? (size_t)config->max_transfer_sz : DMA_BYTES;
    hosts[host % HOSTS] = (host_t){*config, dma == SPI_DMA_DISABLED ? FIFO_BYTES : with_dma};
    return ESP_OK;
}

static void select_device(spi_device_handle_t device, bool selects)
{
    if (!OS_IS_DRIVER) {
        const bool is_active_high = device->config.flags & SPI_DEVICE_POSITIVE_CS;
        os_pin_write(device->config.spics_io_num, selects == is_active_high);
    }
}

esp_err_t spi_bus_add_device(spi_host_device_t host, const spi_device_interface_config_t *config,
                             spi_device_handle_t *device)
{
    static const host_t set_up_elsewhere = {.most_bytes = ANY_BYTES};
    const host_t *it = OS_IS_DRIVER ? &set_up_elsewhere : &hosts[host % HOSTS];
    if (!OS_IS_DRIVER && !it->most_bytes) {
        return ESP_ERR_INVALID_STATE;
    }
    if (!OS_IS_DRIVER && config->clock_speed_hz <= 0) {
        return ESP_ERR_INVALID_ARG;
    }
    *device = malloc(sizeof **device);
    if (!*device) {
        return ESP_ERR_NO_MEM;
    }
    const os_spi_t bus = {it->config.sclk_io_num, it->config.mosi_io_num, (uint32_t)config->clock_speed_hz,
                          config->mode, config->flags & SPI_DEVICE_TXBIT_LSBFIRST};
    **device = (struct spi_device_t){*config, bus, it->most_bytes,
                                     xQueueCreate(RESULTS_KEPT, sizeof(spi_transaction_t *))};
    select_device(*device, false);
    os_pin_set_up(config->spics_io_num, OS_PIN_OUTPUT, OS_PIN_OUTPUT);
    os_spi_rest(&bus);
    return ESP_OK;
}

static void exchange(spi_device_handle_t device, spi_transaction_t *it)
{
    const uint8_t *out = it->flags & SPI_TRANS_USE_TXDATA ? it->tx_data : it->tx_buffer;
    uint8_t *in = it->flags & SPI_TRANS_USE_RXDATA ? it->rx_data : it->rx_buffer;
    if (device->config.command_bits) {
        os_spi_exchange(&device->bus, it->cmd, device->config.command_bits);
    }
    if (device->config.address_bits) {
        os_spi_exchange(&device->bus, (uint32_t)it->addr, device->config.address_bits);
    }
    if (OS_IS_DRIVER && !os_is_unknown(it->length) && it->length % 8) {
        os_note_odd_bits(it->length);
    }
    for (size_t bit = 0; bit < it->length; bit += 8) {
        const unsigned bits = it->length - bit < 8 ? it->length - bit : 8;
        const uint32_t word = out ? out[bit / 8] >> (8 - bits) : 0;
        const uint32_t reply = os_spi_exchange(&device->bus, word, bits);
        if (in) {
            in[bit / 8] = (uint8_t)reply;
        }
    }
}

esp_err_t spi_device_transmit(spi_device_handle_t device, spi_transaction_t *transaction)
{
    static struct spi_device_t plain = {.most_bytes = ANY_BYTES};
    if (OS_SET_UP_ELSEWHERE(device)) {
        device = &plain;
    }
    if (!device || transaction->length > 8 * device->most_bytes) {
        return ESP_ERR_INVALID_ARG;
    }
    if (device->config.pre_cb) {
        device->config.pre_cb(transaction);
    }
    os_spi_rest(&device->bus);
    select_device(device, true);
    exchange(device, transaction);
    select_device(device, transaction->flags & SPI_TRANS_CS_KEEP_ACTIVE);
    if (device->config.post_cb) {
        device->config.post_cb(transaction);
    }
    return ESP_OK;
}

esp_err_t spi_device_queue_trans(spi_device_handle_t device, spi_transaction_t *transaction, TickType_t ticks)
{
    const esp_err_t result = spi_device_transmit(device, transaction);
    if (result == ESP_OK) {
        xQueueSend(device->results, &transaction, 0);
    }
    return result;
}

esp_err_t spi_device_get_trans_result(spi_device_handle_t device, spi_transaction_t **transaction,
                                      TickType_t ticks)
{
    return xQueueReceive(device->results, transaction, ticks) ? ESP_OK : ESP_ERR_TIMEOUT;
}
