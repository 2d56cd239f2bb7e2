/* What all families share outside their units: their memories, and what the factory has written. */
#include "frontends/engines/arm/stm32/stm32.h"

#include <math.h>
#include <string.h>

/* Unless its member is named, any chip of a family may be meant. So there is more of each memory than most
 * have. */
const memory_info_t stm32_memories[MEMORY_COUNT] = {
    [MEMORY_FLASH] = {STM32_FLASH, STM32_FLASH_SIZE, .alias = 0},
    [MEMORY_RAM] = {0x20000000, 1 << 20, NO_ALIAS},
    [MEMORY_MORE_RAM] = {0x10000000, 64 << 10, NO_ALIAS},
    [MEMORY_ROM] = {0x1FF80000, 512 << 10, NO_ALIAS},
};

void stm32_input_changed(void *context, line_t line)
{
    mcu_t *mcu = context;
    exti_input_changed(mcu, line);
    for (size_t i = 0; i < mcu->listener_count; i++) {
        tim_input_changed(mcu->listeners[i], line);
    }
}

double stm32_sensor_mv(const mcu_t *mcu, int32_t celsius)
{
    const calibration_t *it = &stm32_of(mcu)->calibration;
    return it->sensor_mv + it->sensor_mv_per_degree * (celsius - ROOM_CELSIUS);
}

static void put_value(uint8_t *rom, uint32_t address, double value)
{
    if (address) {
        const uint16_t rounded = (uint16_t)lround(value);
        memcpy(rom + (address - stm32_memories[MEMORY_ROM].base), &rounded, sizeof rounded);
    }
}

/* The rest of system memory is filled with 0200h, which serves as the flash's size in KB and as the chip's
 * id. */
void stm32_make_rom(const mcu_t *mcu, uint8_t *bytes)
{
    enum { FULL_SCALE = 4095, COLD_CELSIUS = 30 };
    const stm32_t *family = stm32_of(mcu);
    const calibration_t *it = &family->calibration;
    const double counts_per_mv = (double)FULL_SCALE / MAX(it->supply_mv, 1);
    for (size_t i = 0; i < stm32_memories[MEMORY_ROM].size; i += 2) {
        bytes[i + 1] = 2;
    }
    put_value(bytes, family->flash_size_at, family->flash_kb);
    put_value(bytes, it->vrefint_cal, counts_per_mv * VREFINT_MV);
    put_value(bytes, it->ts_cal1, counts_per_mv * stm32_sensor_mv(mcu, COLD_CELSIUS));
    put_value(bytes, it->ts_cal2, counts_per_mv * stm32_sensor_mv(mcu, it->hot_celsius));
}
