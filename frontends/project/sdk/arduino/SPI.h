/* SPI. It starts at 1 MHz in mode 0, and the sketch or its library moves the chip select. */
#ifndef SPI_H
#define SPI_H

#include "Arduino.h"

#define SPI_HAS_TRANSACTION 1
#define SPI_MODE0 0
#define SPI_MODE1 1
#define SPI_MODE2 2
#define SPI_MODE3 3
#define SPI_LSBFIRST LSBFIRST
#define SPI_MSBFIRST MSBFIRST
#define FSPI 1
#define HSPI 2
#define VSPI 3

/* The cores make these give an Uno's rates, which are 16 MHz divided by the number. */
#define SPI_CLOCK_DIV2 2
#define SPI_CLOCK_DIV4 4
#define SPI_CLOCK_DIV8 8
#define SPI_CLOCK_DIV16 16
#define SPI_CLOCK_DIV32 32
#define SPI_CLOCK_DIV64 64
#define SPI_CLOCK_DIV128 128

struct SPISettings {
    SPISettings(uint32_t hertz = 1000000, uint8_t order = MSBFIRST, uint8_t mode = SPI_MODE0)
        : _clock(hertz), _bitOrder(order), _dataMode(mode)
    {
    }
    uint32_t _clock;
    uint8_t _bitOrder, _dataMode;
};

class SPIClass
{
  public:
    constexpr SPIClass(uint8_t number = HSPI)
        : bus{number == HSPI ? 14 : SCK, number == HSPI ? 13 : MOSI, 1000000, SPI_MODE0, false}
    {
    }
    void begin(int sck = -1, int miso = -1, int mosi = -1, int ss = -1);
    void end() { has_begun = false; }
    void beginTransaction(SPISettings settings);
    void endTransaction() {}
    void setFrequency(uint32_t hertz) { bus.hertz = hertz; }
    void setClockDivider(uint32_t divider) { bus.hertz = 16000000 / max(divider, 1U); }
    void setBitOrder(uint8_t order) { bus.lsb_first = order == LSBFIRST; }
    void setDataMode(uint8_t mode);

    uint8_t transfer(uint8_t octet) { return static_cast<uint8_t>(exchange(octet, 8)); }
    uint16_t transfer16(uint16_t bits) { return static_cast<uint16_t>(exchange(bits, 16)); }
    uint32_t transfer32(uint32_t bits) { return exchange(bits, 32); }
    void transfer(void *bytes, size_t count)
    {
        transferBytes(static_cast<uint8_t *>(bytes), static_cast<uint8_t *>(bytes), count);
    }
    void transferBytes(const uint8_t *out, uint8_t *in, size_t count);
    void write(uint8_t octet) { transfer(octet); }
    void write16(uint16_t bits) { transfer16(bits); }
    void write32(uint32_t bits) { transfer32(bits); }
    void writeBytes(const uint8_t *bytes, size_t count) { transferBytes(bytes, nullptr, count); }
    void writePixels(const void *pixels, size_t size)
    {
        for (size_t i = 0; i < size / 2; i++) {
            write16(static_cast<const uint16_t *>(pixels)[i]);
        }
    }

  private:
    uint32_t exchange(uint32_t bits, unsigned count)
    {
        return has_begun ? os_spi_exchange(&bus, bits, count) : 0;
    }

    os_spi_t bus;
    bool has_begun = OS_IS_DRIVER;
};

extern SPIClass SPI;

#endif
