/* The calls of STM32's HAL that reach a display. Handles and ports are only told apart, so their types are
 * left unknown. The values are those of stm32f1xx_hal_def.h, _i2c.h, _spi.h and _gpio.h. */
#ifndef OLEDSIM_HAL_H
#define OLEDSIM_HAL_H

#include "oledsim/prelude.h"

OLEDSIM_BEGIN_C

typedef enum { HAL_OK, HAL_ERROR, HAL_BUSY, HAL_TIMEOUT } HAL_StatusTypeDef;
typedef enum { GPIO_PIN_RESET, GPIO_PIN_SET } GPIO_PinState;
typedef enum { HAL_I2C_STATE_READY = 0x20, HAL_I2C_STATE_BUSY_TX = 0x21 } HAL_I2C_StateTypeDef;
typedef enum { HAL_SPI_STATE_READY = 1, HAL_SPI_STATE_BUSY_TX = 3 } HAL_SPI_StateTypeDef;

#define HAL_MAX_DELAY 0xFFFFFFFFU
#define I2C_MEMADD_SIZE_8BIT 1U
#define I2C_MEMADD_SIZE_16BIT 0x10U

void HAL_Delay(uint32_t milliseconds);
uint32_t HAL_GetTick(void);
void HAL_GPIO_WritePin(const volatile void *port, uint32_t pins, GPIO_PinState level);

HAL_StatusTypeDef HAL_I2C_IsDeviceReady(const void *handle, uint16_t address, uint32_t trials,
                                        uint32_t timeout);
HAL_StatusTypeDef HAL_I2C_Master_Transmit(const void *handle, uint16_t address, const uint8_t *bytes,
                                          uint16_t count, uint32_t timeout);
HAL_StatusTypeDef HAL_I2C_Master_Transmit_DMA(const void *handle, uint16_t address, const uint8_t *bytes,
                                              uint16_t count);
HAL_StatusTypeDef HAL_I2C_Master_Transmit_IT(const void *handle, uint16_t address, const uint8_t *bytes,
                                             uint16_t count);
HAL_StatusTypeDef HAL_I2C_Mem_Write(const void *handle, uint16_t address, uint16_t first, uint16_t first_size,
                                    const uint8_t *bytes, uint16_t count, uint32_t timeout);
HAL_StatusTypeDef HAL_I2C_Mem_Write_DMA(const void *handle, uint16_t address, uint16_t first,
                                        uint16_t first_size, const uint8_t *bytes, uint16_t count);
HAL_StatusTypeDef HAL_I2C_Mem_Write_IT(const void *handle, uint16_t address, uint16_t first,
                                       uint16_t first_size, const uint8_t *bytes, uint16_t count);
HAL_I2C_StateTypeDef HAL_I2C_GetState(const void *handle);

HAL_StatusTypeDef HAL_SPI_Transmit(const void *handle, const uint8_t *bytes, uint16_t count,
                                   uint32_t timeout);
HAL_StatusTypeDef HAL_SPI_Transmit_DMA(const void *handle, const uint8_t *bytes, uint16_t count);
HAL_StatusTypeDef HAL_SPI_Transmit_IT(const void *handle, const uint8_t *bytes, uint16_t count);
HAL_StatusTypeDef HAL_SPI_TransmitReceive(const void *handle, const uint8_t *out, uint8_t *in, uint16_t count,
                                          uint32_t timeout);
HAL_SPI_StateTypeDef HAL_SPI_GetState(const void *handle);

OLEDSIM_END_C

#endif
