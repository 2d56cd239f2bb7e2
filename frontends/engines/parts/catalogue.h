/* The parts that a script can name. */
#ifndef FRONTENDS_ENGINES_PARTS_CATALOGUE_H
#define FRONTENDS_ENGINES_PARTS_CATALOGUE_H

#include "frontends/engines/parts/part.h"

extern const part_type_t dht11_type, dht22_type, ds18b20_type, ds1307_type, ds3231_type, bmp280_type,
    bme280_type, mpu6050_type, eeprom_24c32_type;

/* What Linux's own driver would read from a DS18B20. */
enum { DS18B20_SCRATCHPAD = 9 };
uint64_t ds18b20_serial_number(const part_t *part);
void ds18b20_read_now(const part_t *part, uint8_t scratchpad[DS18B20_SCRATCHPAD]);

#endif
