#include "TinyText.h"

#include <string.h>

/* An octal digit is a row, with the top one first. */
static const uint16_t digits[] = {075557, 026227, 071747, 071717, 055711,
                                  074717, 074757, 071122, 075757, 075717};
static const uint16_t capitals[] = {025755, 065656, 034443, 065556, 074647, 074644, 034553, 055755, 072227,
                                    011152, 055655, 044447, 057755, 065555, 025552, 065644, 025563, 065655,
                                    034216, 072222, 055557, 055552, 055775, 055255, 055222, 071247};

static uint16_t shape_of(uint16_t code)
{
    if (code >= '0' && code <= '9') {
        return digits[code - '0'];
    }
    if (code >= 'A' && code <= 'Z') {
        return capitals[code - 'A'];
    }
    switch (code) {
    case '.': return 000002;
    case '<': return 012421;
    case '&': return 025253;
    case 0xB0: /* a degree sign */ return 025200;
    case 0xC2: /* the first of its two bytes */ return 002722;
    default: return 0;
    }
}

static void transmit(uint8_t control, const uint8_t *values, size_t count)
{
    Wire.beginTransmission(0x3C);
    Wire.write(control);
    Wire.write(values, count);
    Wire.endTransmission();
}

void TinyText::command(uint8_t value)
{
    transmit(0x00, &value, 1);
}

void TinyText::begin(Buffer kind)
{
    static const uint8_t start[] = {0xAE, 0xA1, 0xC8, 0x8D, 0x14};
    buffer = kind;
    Wire.begin();
    Wire.setClock(400000);
    transmit(0x00, start, sizeof start);
    for (page = 0; page < 8; page++) {
        send_page(page);
    }
    command(0xAF);
}

void TinyText::move(int x, int row)
{
    const uint8_t place[] = {static_cast<uint8_t>(0xB0 | row), static_cast<uint8_t>(x & 15),
                             static_cast<uint8_t>(0x10 | x >> 4)};
    transmit(0x00, place, sizeof place);
}

uint8_t *TinyText::byte_at(int x, int row)
{
    if (buffer == ONE_PAGE) {
        return row == page ? &bytes[x] : nullptr;
    }
    return buffer == BY_COLUMNS ? &bytes[x * 8 + row] : &bytes[row * 128 + x];
}

void TinyText::send_page(int row)
{
    move(0, row);
    for (int x = 0; x < 128; x += 16) {
        Wire.beginTransmission(0x3C);
        Wire.write(0x40);
        for (int i = x; i < x + 16; i++) {
            Wire.write(*byte_at(i, row));
        }
        Wire.endTransmission();
    }
}

void TinyText::send()
{
    for (int row = 0; buffer != NO_BUFFER && row < 8; row++) {
        send_page(row);
    }
}

void TinyText::frame(void (*draw)())
{
    if (buffer != ONE_PAGE) {
        memset(bytes, 0, sizeof bytes);
        draw();
        send();
        return;
    }
    for (page = 0; page < 8; page++) {
        memset(bytes, 0, 128);
        draw();
        send_page(page);
    }
}

void TinyText::pixel(int x, int y, bool lit)
{
    uint8_t *byte = y >= 0 && y < 64 ? byte_at(x, y / 8) : nullptr;
    if (byte && lit) {
        *byte |= 1 << y % 8;
    } else if (byte) {
        *byte &= ~(1 << y % 8);
    }
}

void TinyText::column(int x, int y, uint8_t bits, bool opaque)
{
    if (x < 0 || x >= 128) {
        return;
    }
    if (buffer == NO_BUFFER) {
        move(x, y / 8);
        transmit(0x40, &bits, 1);
        return;
    }
    for (int row = 0; row < 8; row++) {
        const bool lit = bits >> row & 1;
        if (lit || opaque) {
            pixel(x, y + row, lit);
        }
    }
}

void TinyText::letter(int x, int y, uint16_t code, bool opaque)
{
    const uint16_t shape = shape_of(code);
    for (int i = 0; i < 4; i++) {
        uint8_t bits = 0;
        for (int row = 0; i < 3 && row < 5; row++) {
            bits |= (shape >> (14 - 3 * row - i) & 1) << row;
        }
        column(x + i, y, bits, opaque);
    }
}

void TinyText::print(int x, int y, const char *text, bool opaque)
{
    for (; *text; x += 4) {
        uint16_t code = static_cast<uint8_t>(*text++);
        if (code >= 0xC0) {
            code = (code & 0x1F) << 6 | (*text++ & 0x3F);
        }
        letter(x, y, code, opaque);
    }
}

void TinyText::write(int x, int y, const char *text)
{
    for (; *text; x += 4) {
        if (x + 4 > 128) {
            x = 0;
            y += 8;
        }
        letter(x, y, static_cast<uint8_t>(*text++), false);
    }
}

__attribute__((noinline)) void TinyText::large_letter(int x, int y, uint16_t code)
{
    const uint16_t shape = shape_of(code);
    for (int at = 0; at < 6 * 10; at++) {
        const int across = at % 6;
        const int down = at / 6;
        if (x + across < 128 && shape >> (14 - 3 * (down / 2) - across / 2) & 1) {
            pixel(x + across, y + down, true);
        }
    }
}

void TinyText::printLarge(int x, int y, const char *text)
{
    for (; *text; x += 8) {
        large_letter(x, y, static_cast<uint8_t>(*text++));
    }
}

void TinyText::printTight(int x, int y, const char16_t *text)
{
    for (; *text; text++) {
        large_letter(x, y, *text);
        x += *text == ' ' ? 2 : 8;
    }
}

void TinyText::bitmap(int x, int y, const uint8_t *columns, int width)
{
    for (int i = 0; i < width; i++) {
        column(x + i, y, columns[i], false);
    }
}
