#include "TinyOled.h"

void TinyOled::command(uint8_t value)
{
    bus->beginTransmission(0x3C);
    bus->write(0x00);
    bus->write(value);
    bus->endTransmission();
}

void TinyOled::begin()
{
    static const uint8_t start[] = {0xAE, 0xA1, 0xC8, 0x20, 0x00, 0x8D, 0x14};
    bus->begin();
    bus->setClock(400000);
    for (const uint8_t value : start) {
        command(value);
    }
}

void TinyOled::showPattern(uint8_t step)
{
    for (int at = 0; at < 1024; at += 16) {
        bus->beginTransmission(0x3C);
        bus->write(0x40);
        for (int i = at; i < at + 16; i++) {
            bus->write(static_cast<uint8_t>(i * step + i / 128));
        }
        bus->endTransmission();
    }
    command(0xAF);
}
