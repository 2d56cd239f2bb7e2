// A menu of three lines on a 128x64 SSD1306. The button on pin 2 moves down, and the one on pin 3 ticks a line.
#include <Arduino.h>
#include <Wire.h>

enum { NEXT_PIN = 2, TICK_PIN = 3, LINES = 3 };

// Each word is four letters of three columns.
static const uint8_t words[LINES][12] = {
    {0x3E, 0x20, 0x20, 0x3C, 0x0A, 0x3C, 0x3E, 0x04, 0x3E, 0x3E, 0x0A, 0x04}, // LAMP
    {0x3E, 0x0A, 0x04, 0x3E, 0x20, 0x3E, 0x3E, 0x04, 0x3E, 0x3E, 0x0A, 0x04}, // PUMP
    {0x3E, 0x2A, 0x14, 0x3E, 0x2A, 0x22, 0x3E, 0x20, 0x20, 0x3E, 0x20, 0x20}, // BELL
};
static bool ticked[LINES];
static uint8_t chosen;

static void send(uint8_t control, const uint8_t *bytes, size_t count)
{
    Wire.beginTransmission(0x3C);
    Wire.write(control);
    Wire.write(bytes, count);
    Wire.endTransmission();
}

static uint8_t column_of(uint8_t line, uint8_t x)
{
    if (x >= 4 && x < 20 && x % 4 < 3) {
        return words[line][(x / 4 - 1) * 3 + x % 4];
    }
    return ticked[line] && x >= 120 && x < 125 ? 0x3E : 0;
}

static void draw()
{
    uint8_t part[16];
    for (unsigned i = 0; i < 1024; i++) {
        const uint8_t line = i / 128;
        part[i % 16] = line < LINES ? column_of(line, i % 128) ^ (line == chosen ? 0x7F : 0) : 0;
        if (i % 16 == 15) {
            send(0x40, part, sizeof part);
        }
    }
}

static bool was_pressed(uint8_t pin)
{
    if (digitalRead(pin) == HIGH) {
        return false;
    }
    while (digitalRead(pin) == LOW) {
    }
    return true;
}

void setup()
{
    static const uint8_t start[] = {0xA1, 0xC8, 0x20, 0x00, 0x8D, 0x14};
    static const uint8_t on = 0xAF;
    pinMode(NEXT_PIN, INPUT_PULLUP);
    pinMode(TICK_PIN, INPUT_PULLUP);
    Wire.begin();
    Wire.setClock(400000);
    send(0x00, start, sizeof start);
    draw();
    send(0x00, &on, 1);
}

void loop()
{
    if (was_pressed(NEXT_PIN)) {
        chosen = (chosen + 1) % LINES;
        draw();
    }
    if (was_pressed(TICK_PIN)) {
        ticked[chosen] = !ticked[chosen];
        draw();
    }
}
