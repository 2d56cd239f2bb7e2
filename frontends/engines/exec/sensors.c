/* The parts whose pulses are too short for a Linux program to time. As on a Raspberry Pi, it reads them
 * through the files of the kernel's own drivers: w1_therm for a DS18B20, and the IIO driver dht11 for a DHT11
 * or DHT22. */
#include "frontends/engines/exec/kernel.h"
#include "frontends/engines/parts/catalogue.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

words_t sensor_folder(const kernel_t *kernel, bool one_wire, size_t index, const part_t **found)
{
    size_t count = 0;
    for (const part_t *it = board_next_part(kernel->board, NULL); it;
         it = board_next_part(kernel->board, it)) {
        const bool is_one_wire = it->type == &ds18b20_type;
        if (it->type->bus != PART_ON_PIN || is_one_wire != one_wire) {
            continue;
        }
        if (count == index) {
            *found = it;
            return one_wire ? words("28-%012" PRIx64, ds18b20_serial_number(it))
                            : words("iio:device%zu", index);
        }
        count++;
    }
    return words("%s", "");
}

static words_t w1_file(const part_t *part, const char *name)
{
    uint8_t scratchpad[DS18B20_SCRATCHPAD];
    char bytes[3 * DS18B20_SCRATCHPAD + 1] = "";
    ds18b20_read_now(part, scratchpad);
    const int16_t sixteenths = (int16_t)(scratchpad[1] << 8 | scratchpad[0]);
    const int millidegrees = sixteenths * 1000 / 16;
    for (size_t i = 0; i < DS18B20_SCRATCHPAD; i++) {
        append(bytes, sizeof bytes, "%02x ", scratchpad[i]);
    }
    if (strcmp(name, "w1_slave") == 0) {
        return words("%s: crc=%02x YES\n%st=%d\n", bytes, scratchpad[DS18B20_SCRATCHPAD - 1], bytes,
                     millidegrees);
    }
    return words("%d\n", millidegrees);
}

/* The file gives thousandths, but the sensor measures in tenths. */
static words_t iio_file(const part_t *part, const char *name)
{
    enum { TEMPERATURE, HUMIDITY };
    const double reading = part->readings[strcmp(name, "in_temp_input") == 0 ? TEMPERATURE : HUMIDITY];
    const long tenths = lround(10 * reading);
    return words("%ld\n", 100 * tenths);
}

words_t sensor_file(const kernel_t *kernel, const char *path)
{
    const bool one_wire = strstr(path, "/w1/") != NULL;
    const char *name = strrchr(path, '/') + 1;
    const part_t *part = NULL;
    for (size_t i = 0;; i++) {
        const words_t folder = sensor_folder(kernel, one_wire, i, &part);
        if (!*folder.s) {
            return words("%s", "");
        }
        if (part && strstr(path, words("/%s/", folder.s).s)) {
            return one_wire ? w1_file(part, name) : iio_file(part, name);
        }
    }
}
