/* A Linux SPI driver for the tests of `oledsim exec`, which knows nothing of oledsim.
 * usage: spi_client v1|v2|nine MODE. D/C# is line 24 and RES# is line 25. */
#include "tests/firmware/pattern.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/spi/spidev.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MUST(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, strerror(errno)), exit(9)))

static int spi, lines, version;

static void claim_lines(void)
{
    const int chip = open("/dev/gpiochip0", O_RDWR);
    struct gpiohandle_request old = {{24, 25}, GPIOHANDLE_REQUEST_OUTPUT, {0, 1}, "test", 2};
    struct gpio_v2_line_request request = {{24, 25}, "test", {GPIO_V2_LINE_FLAG_OUTPUT, 1}, 2};
    struct gpio_v2_line_info info = {.offset = 25};
    request.config.attrs[0] =
        (struct gpio_v2_line_config_attribute){{GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = 2}, 3};
    MUST(version == 1 ? ioctl(chip, GPIO_GET_LINEHANDLE_IOCTL, &old) == 0
                      : ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &request) == 0);
    lines = version == 1 ? old.fd : request.fd;
    MUST(ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &request) < 0 && errno == EBUSY);
    MUST(ioctl(chip, GPIO_V2_GET_LINEINFO_IOCTL, &info) == 0 &&
         info.flags == (GPIO_V2_LINE_FLAG_USED | GPIO_V2_LINE_FLAG_OUTPUT));
    close(chip);
}

static void set_lines(unsigned dc, unsigned res)
{
    struct gpiohandle_data old = {{dc, res}};
    struct gpio_v2_line_values values = {dc | res << 1, 3};
    MUST(version == 1 ? ioctl(lines, GPIOHANDLE_SET_LINE_VALUES_IOCTL, &old) == 0
                      : ioctl(lines, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) == 0);
    MUST(ioctl(lines, GPIO_V2_LINE_GET_VALUES_IOCTL, &values) == 0 && values.bits == (dc | res << 1));
    usleep(100);
}

static void send(unsigned dc, const uint8_t *bytes, unsigned count)
{
    uint16_t words[FRAME_BYTES];
    const struct spi_ioc_transfer halves[] = {{(uintptr_t)bytes, 0, count / 2},
                                              {(uintptr_t)(bytes + count / 2), 0, count - count / 2}};
    if (version == 9) {
        for (unsigned i = 0; i < count; i++) {
            words[i] = (uint16_t)(dc << 8 | bytes[i]);
        }
        MUST(ioctl(spi, SPI_IOC_MESSAGE(1),
                   &(struct spi_ioc_transfer){(uintptr_t)words, 0, 2 * count, .bits_per_word = 9}) ==
             2 * (int)count);
    } else {
        set_lines(dc, 1);
        MUST(dc ? ioctl(spi, SPI_IOC_MESSAGE(2), halves) == (int)count : write(spi, bytes, count) == count);
    }
}

int main(int argc, char **argv)
{
    static uint8_t frame[4097];
    const uint8_t mode = argc > 2 ? (uint8_t)(*argv[2] - '0') : 0;
    uint32_t hertz = 4000000;
    version = argc < 2 || *argv[1] == 'n' ? 9 : argv[1][1] - '0';
    spi = open("/dev/spidev0.0", O_RDWR);
    MUST(ioctl(spi, SPI_IOC_WR_MODE, &mode) == 0 && ioctl(spi, SPI_IOC_WR_MAX_SPEED_HZ, &hertz) == 0);
    hertz = 0;
    MUST(ioctl(spi, SPI_IOC_RD_MAX_SPEED_HZ, &hertz) == 0 && hertz == 4000000);
    MUST(write(spi, frame, sizeof frame) < 0 && errno == EMSGSIZE);
    MUST(ioctl(spi, SPI_IOC_WR_MODE, NULL) < 0 && errno == EFAULT);
    claim_lines();
    set_lines(0, 0);
    set_lines(0, 1);
    for (unsigned i = 0; i < FRAME_BYTES; i++) {
        frame[i] = pattern(i);
    }
    send(0, start, sizeof start);
    send(1, frame, FRAME_BYTES);
    send(0, &(const uint8_t){DISPLAY_ON}, 1);
    return 0;
}
