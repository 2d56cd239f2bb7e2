#include "SPI.h"

SPIClass SPI(VSPI);

/* The pins of the first begin() stay. */
void SPIClass::begin(int sck, int miso, int mosi, int ss)
{
    if (!has_begun && (sck >= 0 || mosi >= 0)) {
        bus.sck = sck;
        bus.mosi = mosi;
    }
    has_begun = true;
    os_spi_rest(&bus);
}

void SPIClass::beginTransaction(SPISettings settings)
{
    setFrequency(settings._clock);
    setBitOrder(settings._bitOrder);
    setDataMode(settings._dataMode);
}

void SPIClass::setDataMode(uint8_t mode)
{
    bus.mode = mode;
    if (has_begun) {
        os_spi_rest(&bus);
    }
}

void SPIClass::transferBytes(const uint8_t *out, uint8_t *in, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const uint8_t reply = transfer(out ? out[i] : 0xFF);
        if (in) {
            in[i] = reply;
        }
    }
}
