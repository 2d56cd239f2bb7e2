#include "display.h"

enum { ADDRESS = 0x3C, COMMANDS = 0x00, DATA = 0x40 };

static uint8_t frame[8][128];

void display_start(void)
{
    static const uint8_t setup[] = {0xAE, 0xA1, 0xC8, 0x20, 0x00, 0x8D, 0x14};
    static const uint8_t on = 0xAF;
    board_i2c_write(ADDRESS, COMMANDS, setup, sizeof setup);
    display_show();
    board_i2c_write(ADDRESS, COMMANDS, &on, 1);
}

void display_set(unsigned x, unsigned y)
{
    frame[y / 8][x] |= (uint8_t)(1U << y % 8);
}

void display_show(void)
{
    board_i2c_write(ADDRESS, DATA, (const uint8_t *)frame, sizeof frame);
}
