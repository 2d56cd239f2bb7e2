/* The chip that stands in for an ESP32 or an ESP8266 when a project is built from its source. It has their
 * pin numbers and clock rates, and otherwise only what the stand-in SDK needs (frontends/project/sdk/). */
#ifndef FRONTENDS_ENGINES_ARM_ESP_ESP_H
#define FRONTENDS_ENGINES_ARM_ESP_ESP_H

#include "frontends/engines/arm/cortex/mcu.h"
#include "frontends/project/sdk/include/oledsim/chip.h"

#include <stddef.h>

#define AT(name) offsetof(chip_registers_t, name)

extern const mcu_family_t esp32, esp8266;

/* These two serve the registers of chip.h that are for pins: those before `milliseconds`, and `pin`. */
uint32_t esp_pins_read(unit_t *unit, uint32_t offset);
void esp_pins_write(unit_t *unit, write_t write);
void esp_pins_changed(void *context, line_t line);
words_t esp_pin_name(void *mcu, line_t line);
line_t esp_find_pin(void *mcu, span_t name);

#endif
