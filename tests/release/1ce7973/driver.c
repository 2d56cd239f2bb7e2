/* A driver file with two possible entries, and a value that only --define gives. */
#include <stdint.h>

void HAL_Delay(uint32_t ms);
int HAL_I2C_Mem_Write(void *bus, uint16_t address, uint16_t control, uint16_t control_size, uint8_t *bytes,
                      uint16_t count, uint32_t timeout);

static void put(uint8_t byte)
{
    HAL_I2C_Mem_Write(0, 0x78, 0x00, 1, &byte, 1, 100);
}

void start_dark(void)
{
    put(0xAE);
    put(0xAF);
}

void start_lit(void)
{
    put(0x8D);
    put(0x14);
#ifdef CONTRAST
    put(0x81);
    put(CONTRAST);
#endif
    HAL_Delay(100);
    put(0xAF);
}
