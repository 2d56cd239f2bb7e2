/* A small SSD1306 driver, written against a bus layer that the board, or a test, provides. */
#ifndef DISPLAY_H
#define DISPLAY_H

#include <stddef.h>
#include <stdint.h>

void board_i2c_write(uint8_t address, uint8_t control, const uint8_t *bytes, size_t count);

void display_start(void);
void display_set(unsigned x, unsigned y);
void display_show(void);

#endif
