#include "Wire.h"

TwoWire Wire;
TwoWire Wire1;

/* The ESP8266 moves the pins in software, which at 80 MHz manages no more than this. */
#ifdef ESP32
constexpr bool is_esp32 = true;
constexpr uint32_t fastest = 1000000;
#else
constexpr bool is_esp32 = false;
constexpr uint32_t fastest = 400000;
#endif

enum : uint8_t { SENT = 0, ADDRESS_NOT_ACKNOWLEDGED = 2, OTHER_ERROR = 4 };

/* An ESP32 keeps the pins and the rate of its first begin(). */
bool TwoWire::begin(int sda, int scl, uint32_t hertz)
{
    if (setPins(sda, scl)) {
        has_begun = true;
        setClock(hertz || is_esp32 ? hertz : bus.hertz);
    }
    return true;
}

bool TwoWire::end()
{
    has_begun = false;
    return true;
}

bool TwoWire::setPins(int sda, int scl)
{
    if (is_esp32 && has_begun) {
        return false;
    }
    bus.sda = sda >= 0 ? sda : bus.sda;
    bus.scl = scl >= 0 ? scl : bus.scl;
    return true;
}

bool TwoWire::setClock(uint32_t hertz)
{
    bus.hertz = hertz == 0 ? 100000 : min(hertz, fastest);
    return has_begun;
}

size_t TwoWire::setBufferSize(size_t size)
{
    constexpr size_t fifo_size = 32;
    if (size < fifo_size || size > largest_buffer) {
        return 0;
    }
    buffer_size = size;
    return size;
}

/* As on an ESP32, a task has the buffers to itself from the start of a transfer to its STOP. */
void TwoWire::hold()
{
    const auto take = [](void *wire) {
        os_task_t *&task = static_cast<TwoWire *>(wire)->holder;
        if (!task || task->ended) {
            task = os_self();
        }
        return task == os_self();
    };
    os_wait(take, this, OS_FOR_EVER);
}

void TwoWire::release()
{
    holder = nullptr;
    os_notify();
}

void TwoWire::beginTransmission(int to)
{
    hold();
    if (OS_IS_DRIVER) {
        buffer_size = min(os_wire_buffer(), largest_buffer);
    }
    address = static_cast<uint8_t>(to);
    queued_count = 0;
}

size_t TwoWire::write(uint8_t octet)
{
    return TwoWire::write(&octet, 1);
}

size_t TwoWire::write(const uint8_t *bytes, size_t count)
{
    const size_t room = buffer_size - min(queued_count, buffer_size);
    count = min(count, room);
    memcpy(queued + queued_count, bytes, count);
    queued_count += count;
    return count;
}

/* Without a STOP, an ESP32 holds the bytes back until requestFrom(). */
uint8_t TwoWire::endTransmission(bool stops)
{
    if (!has_begun) {
        release();
        return OTHER_ERROR;
    }
    if (is_esp32 && !stops) {
        return SENT;
    }
    const bool answered = os_i2c_start(&bus, static_cast<uint8_t>(address << 1));
    os_i2c_write(queued, answered ? queued_count : 0);
    if (stops || !answered) {
        os_i2c_stop();
    }
    queued_count = 0;
    release();
    return answered ? SENT : ADDRESS_NOT_ACKNOWLEDGED;
}

uint8_t TwoWire::requestFrom(int from, size_t count, bool stops)
{
    hold();
    count = min(count, buffer_size);
    const size_t held_back = is_esp32 && from == address ? queued_count : 0;
    const bool answered = has_begun && os_i2c_transfer(&bus, from, queued, held_back, received, count);
    queued_count = 0;
    taken = 0;
    received_count = answered ? count : 0;
    release();
    return static_cast<uint8_t>(answered ? count : 0);
}
