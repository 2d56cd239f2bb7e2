/* I2C. A transmission holds 128 bytes, and what is written beyond that is lost, as on both chips. */
#ifndef TwoWire_h
#define TwoWire_h

#include "Arduino.h"

#if defined(ESP32) || OS_IS_DRIVER
#define I2C_BUFFER_LENGTH 128
#else
#define BUFFER_LENGTH 128
#endif

class TwoWire : public Stream
{
  public:
    constexpr TwoWire(uint8_t number = 0) {}
    bool begin(int sda = -1, int scl = -1, uint32_t hertz = 0);
    bool end();
    bool setPins(int sda, int scl);
    void pins(int sda, int scl) { setPins(sda, scl); }
    bool setClock(uint32_t hertz);
    uint32_t getClock() const { return bus.hertz; }
    size_t setBufferSize(size_t size);
    void setTimeOut(uint16_t milliseconds) {}
    void setClockStretchLimit(uint32_t microseconds) {}

    void beginTransmission(int to);
    size_t write(uint8_t octet) override;
    size_t write(const uint8_t *bytes, size_t count) override;
    template <class T, class = std::enable_if_t<std::is_integral_v<T> || std::is_enum_v<T>>>
    size_t write(T octet)
    {
        return write(static_cast<uint8_t>(octet));
    }
    using Print::write;
    uint8_t endTransmission(bool stops = true);

    void flush() override { queued_count = received_count = taken = 0; }

    uint8_t requestFrom(int from, size_t count, bool stops = true);
    int available() override { return static_cast<int>(received_count - taken); }
    int peek() override { return taken < received_count ? received[taken] : -1; }
    int read() override { return taken < received_count ? received[taken++] : -1; }

  private:
    void hold();
    void release();

    static constexpr size_t largest_buffer = OS_IS_DRIVER ? 16384 : 4096;

    os_task_t *holder = nullptr;
    os_i2c_t bus = {SCL, SDA, 100000};
    bool has_begun = OS_IS_DRIVER;
    uint8_t address = 0;
    size_t buffer_size = 128;
    size_t queued_count = 0;
    size_t received_count = 0;
    size_t taken = 0;
    uint8_t queued[largest_buffer] = {};
    uint8_t received[largest_buffer] = {};
};

extern TwoWire Wire, Wire1;

#endif
