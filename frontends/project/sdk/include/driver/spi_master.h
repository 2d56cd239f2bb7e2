/* ESP-IDF's SPI master. A queued transaction is sent at once. */
#ifndef DRIVER_SPI_MASTER_H
#define DRIVER_SPI_MASTER_H

#include "driver/gpio.h"
#include "freertos/FreeRTOS.h"

OLEDSIM_BEGIN_C

typedef enum {
    SPI1_HOST,
    SPI2_HOST,
    SPI3_HOST,
    SPI_HOST = SPI1_HOST,
    HSPI_HOST = SPI2_HOST,
    VSPI_HOST = SPI3_HOST
} spi_host_device_t;
enum { SPI_DMA_DISABLED, SPI_DMA_CH1, SPI_DMA_CH2, SPI_DMA_CH_AUTO };
enum {
    SPI_DEVICE_TXBIT_LSBFIRST = 1,
    SPI_DEVICE_3WIRE = 4,
    SPI_DEVICE_POSITIVE_CS = 8,
    SPI_DEVICE_HALFDUPLEX = 16,
    SPI_DEVICE_NO_DUMMY = 64
};
enum {
    SPI_TRANS_USE_RXDATA = 4,
    SPI_TRANS_USE_TXDATA = 8,
    SPI_TRANS_CS_KEEP_ACTIVE = 256,
    SPICOMMON_BUSFLAG_MASTER = 1
};
enum {
    SPI_MASTER_FREQ_8M = 8000000,
    SPI_MASTER_FREQ_10M = 10000000,
    SPI_MASTER_FREQ_20M = 20000000,
    SPI_MASTER_FREQ_40M = 40000000
};

typedef struct {
    int mosi_io_num, miso_io_num, sclk_io_num, quadwp_io_num, quadhd_io_num;
    int data4_io_num, data5_io_num, data6_io_num, data7_io_num;
    bool data_io_default_level;
    int max_transfer_sz;
    uint32_t flags;
    int isr_cpu_id;
    int intr_flags;
} spi_bus_config_t;

typedef struct spi_transaction_t {
    uint32_t flags;
    uint16_t cmd;
    uint64_t addr;
    size_t length, rxlength; /* in bits */
    void *user;
    union {
        const void *tx_buffer;
        uint8_t tx_data[4];
    };
    union {
        void *rx_buffer;
        uint8_t rx_data[4];
    };
} spi_transaction_t;

typedef void (*transaction_cb_t)(spi_transaction_t *);

typedef struct {
    uint8_t command_bits, address_bits, dummy_bits, mode;
    int clock_source;
    uint16_t duty_cycle_pos, cs_ena_pretrans;
    uint8_t cs_ena_posttrans;
    int clock_speed_hz, input_delay_ns, spics_io_num;
    uint32_t flags;
    int queue_size;
    transaction_cb_t pre_cb, post_cb;
} spi_device_interface_config_t;

typedef struct spi_device_t *spi_device_handle_t;

esp_err_t spi_bus_initialize(spi_host_device_t host, const spi_bus_config_t *config, int dma);
esp_err_t spi_bus_add_device(spi_host_device_t host, const spi_device_interface_config_t *config,
                             spi_device_handle_t *device);
esp_err_t spi_device_transmit(spi_device_handle_t device, spi_transaction_t *transaction);
esp_err_t spi_device_queue_trans(spi_device_handle_t device, spi_transaction_t *transaction,
                                 TickType_t ticks);
esp_err_t spi_device_get_trans_result(spi_device_handle_t device, spi_transaction_t **transaction,
                                      TickType_t ticks);

#define spi_device_polling_transmit spi_device_transmit
#define spi_device_acquire_bus(device, ticks) ESP_OK
#define SPI_CLK_SRC_DEFAULT 0
#define spi_bus_remove_device(device) ESP_OK
#define spi_bus_free(host) ESP_OK
#define spi_device_release_bus(device) ((void)0)

OLEDSIM_END_C

#endif
