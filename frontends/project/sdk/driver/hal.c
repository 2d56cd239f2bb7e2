#include "oledsim/hal.h"

#include "oledsim/os.h"

#include <string.h>

/* Assumed: I2C at 400 kHz, and SPI so fast that a few bytes are gone before the next call. */
enum { I2C_BYTE_MICROSECONDS = 23, SPI_BYTES_A_MICROSECOND = 4, NO_FIRST_BYTE = 0 };

typedef void callback_t(const void *handle);

__attribute__((weak)) callback_t HAL_I2C_MasterTxCpltCallback, HAL_I2C_MemTxCpltCallback,
    HAL_SPI_TxCpltCallback;

/* The transfer that DMA or interrupts are still sending. Its handle takes no other until then. */
static struct {
    bool is_running;
    const void *handle;
    callback_t *callback;
    uint64_t ends_at;
    unsigned polls;
} background;

static void finish(void)
{
    const bool was_running = background.is_running;
    background.is_running = false;
    if (was_running && background.callback) {
        background.callback(background.handle);
    }
}

/* If the program has polled any flag since the transfer began, it is assumed to have waited for its end. */
static bool is_busy(const void *handle)
{
    if (background.is_running && (os_polls() != background.polls || os_now() >= background.ends_at)) {
        finish();
    }
    return background.is_running && os_as_key((uintptr_t)handle) == os_as_key((uintptr_t)background.handle);
}

static HAL_StatusTypeDef run_in_background(HAL_StatusTypeDef status, const void *handle, callback_t *callback,
                                           uint32_t microseconds)
{
    if (status == HAL_OK) {
        finish();
        background.is_running = true;
        background.handle = handle;
        background.callback = callback;
        background.ends_at = os_now() + os_as_key(microseconds);
        background.polls = os_polls();
    }
    return status;
}

/* ---- Time and pins ---- */

void HAL_Delay(uint32_t milliseconds)
{
    os_pause(1000 * milliseconds);
    is_busy(NULL); /* this finishes a transfer whose time is up */
}

uint32_t HAL_GetTick(void)
{
    return (uint32_t)(os_now() / 1000);
}

void HAL_GPIO_WritePin(const volatile void *port, uint32_t pins, GPIO_PinState level)
{
    /* The number only has to tell one port and pin from another. */
    os_pin_write((int)(os_as_key((uintptr_t)port) * 31 + os_as_key(pins)), level != GPIO_PIN_RESET);
}

/* ---- I2C ---- */

HAL_StatusTypeDef HAL_I2C_Mem_Write(const void *handle, uint16_t address, uint16_t first, uint16_t first_size,
                                    const uint8_t *bytes, uint16_t count, uint32_t timeout)
{
    static const os_i2c_t bus;
    const uint8_t firsts[] = {(uint8_t)(first >> 8), (uint8_t)first};
    if (is_busy(handle)) {
        return HAL_BUSY;
    }
    os_i2c_start(&bus, (uint8_t)(address & 0xFE));
    if (first_size != NO_FIRST_BYTE) {
        const size_t size = first_size == I2C_MEMADD_SIZE_8BIT ? 1 : 2;
        os_i2c_write(firsts + 2 - size, size);
    }
    os_i2c_write(bytes, count);
    os_i2c_stop();
    return HAL_OK;
}

HAL_StatusTypeDef HAL_I2C_Mem_Write_DMA(const void *handle, uint16_t address, uint16_t first,
                                        uint16_t first_size, const uint8_t *bytes, uint16_t count)
{
    return run_in_background(HAL_I2C_Mem_Write(handle, address, first, first_size, bytes, count, 0), handle,
                             HAL_I2C_MemTxCpltCallback, I2C_BYTE_MICROSECONDS * count);
}

HAL_StatusTypeDef HAL_I2C_Mem_Write_IT(const void *handle, uint16_t address, uint16_t first,
                                       uint16_t first_size, const uint8_t *bytes, uint16_t count)
{
    return HAL_I2C_Mem_Write_DMA(handle, address, first, first_size, bytes, count);
}

HAL_StatusTypeDef HAL_I2C_Master_Transmit(const void *handle, uint16_t address, const uint8_t *bytes,
                                          uint16_t count, uint32_t timeout)
{
    return HAL_I2C_Mem_Write(handle, address, 0, NO_FIRST_BYTE, bytes, count, timeout);
}

HAL_StatusTypeDef HAL_I2C_Master_Transmit_DMA(const void *handle, uint16_t address, const uint8_t *bytes,
                                              uint16_t count)
{
    return run_in_background(HAL_I2C_Master_Transmit(handle, address, bytes, count, 0), handle,
                             HAL_I2C_MasterTxCpltCallback, I2C_BYTE_MICROSECONDS * count);
}

HAL_StatusTypeDef HAL_I2C_Master_Transmit_IT(const void *handle, uint16_t address, const uint8_t *bytes,
                                             uint16_t count)
{
    return HAL_I2C_Master_Transmit_DMA(handle, address, bytes, count);
}

HAL_StatusTypeDef HAL_I2C_IsDeviceReady(const void *handle, uint16_t address, uint32_t trials,
                                        uint32_t timeout)
{
    return is_busy(handle) ? HAL_BUSY : HAL_OK;
}

HAL_I2C_StateTypeDef HAL_I2C_GetState(const void *handle)
{
    finish();
    return HAL_I2C_STATE_READY;
}

/* ---- SPI ---- */

HAL_StatusTypeDef HAL_SPI_Transmit(const void *handle, const uint8_t *bytes, uint16_t count, uint32_t timeout)
{
    if (is_busy(handle)) {
        return HAL_BUSY;
    }
    os_spi_write((uintptr_t)handle, bytes, count);
    return HAL_OK;
}

HAL_StatusTypeDef HAL_SPI_Transmit_DMA(const void *handle, const uint8_t *bytes, uint16_t count)
{
    return run_in_background(HAL_SPI_Transmit(handle, bytes, count, 0), handle, HAL_SPI_TxCpltCallback,
                             count / SPI_BYTES_A_MICROSECOND);
}

HAL_StatusTypeDef HAL_SPI_Transmit_IT(const void *handle, const uint8_t *bytes, uint16_t count)
{
    return HAL_SPI_Transmit_DMA(handle, bytes, count);
}

HAL_StatusTypeDef HAL_SPI_TransmitReceive(const void *handle, const uint8_t *out, uint8_t *in, uint16_t count,
                                          uint32_t timeout)
{
    const HAL_StatusTypeDef status = HAL_SPI_Transmit(handle, out, count, timeout);
    memset(in, 0, status == HAL_OK ? count : 0);
    return status;
}

HAL_SPI_StateTypeDef HAL_SPI_GetState(const void *handle)
{
    finish();
    return HAL_SPI_STATE_READY;
}
