/* An AVR program, from an ELF or an Intel HEX file. simavr's own loaders trust their input. */
#ifndef FRONTENDS_AVR_FIRMWARE_H
#define FRONTENDS_AVR_FIRMWARE_H

#include "sim/base/problem.h"

enum { FLASH_MAX = 256 << 10, EEPROM_MAX = 4 << 10 };

typedef struct {
    uint8_t flash[FLASH_MAX], eeprom[EEPROM_MAX];
    size_t flash_size, eeprom_size;
    char mcu[32]; /* that it was built for, if the file says */
} firmware_t;

/* A problem names the file. */
bool firmware_load(firmware_t *firmware, const char *path, problem_t *problem);

#endif
