/* Pins, as a sketch sees them. */
#include "Arduino.h"

#ifdef ESP32
constexpr uint8_t pulled_down = INPUT_PULLDOWN;
static uint8_t adc_bits = 12;
#else
constexpr uint8_t pulled_down = INPUT_PULLDOWN_16;
static uint8_t adc_bits = 10;
#endif

static unsigned flags_of(uint8_t mode)
{
    switch (mode) {
    case OUTPUT: return OS_PIN_OUTPUT;
    case OUTPUT_OPEN_DRAIN: return OS_PIN_OUTPUT | OS_PIN_OPEN_DRAIN;
    case INPUT_PULLUP: return OS_PIN_PULL_UP;
    case pulled_down: return OS_PIN_PULL_DOWN;
    default: return 0;
    }
}

void pinMode(uint8_t pin, uint8_t mode)
{
    os_pin_set_up(pin, ~0U, flags_of(mode));
}
void digitalWrite(uint8_t pin, uint8_t level)
{
    os_pin_write(pin, level);
}
int digitalRead(uint8_t pin)
{
    return os_pin_read(pin);
}
void analogReadResolution(uint8_t bits)
{
    adc_bits = constrain(bits, 1, 16);
}

uint32_t analogReadMilliVolts(uint8_t pin)
{
#ifdef ESP8266
    pin = A0; /* it has no other */
#endif
    return os_pin_millivolts(pin);
}

int analogRead(uint8_t pin)
{
    constexpr uint32_t full_scale = 3300;
    return static_cast<int>(min(analogReadMilliVolts(pin), full_scale) * ((1U << adc_bits) - 1) / full_scale);
}

void shiftOut(uint8_t data_pin, uint8_t clock_pin, uint8_t order, uint8_t value)
{
    for (int i = 0; i < 8; i++) {
        const int place = order == LSBFIRST ? i : 7 - i;
        digitalWrite(data_pin, (value >> place) & 1);
        digitalWrite(clock_pin, HIGH);
        digitalWrite(clock_pin, LOW);
    }
}

uint8_t shiftIn(uint8_t data_pin, uint8_t clock_pin, uint8_t order)
{
    uint8_t value = 0;
    for (int i = 0; i < 8; i++) {
        digitalWrite(clock_pin, HIGH);
        value |= digitalRead(data_pin) << (order == LSBFIRST ? i : 7 - i);
        digitalWrite(clock_pin, LOW);
    }
    return value;
}

/* There are three waits: for the end of any pulse that has already begun, for the start of the next, and for
 * its end. */
unsigned long pulseIn(uint8_t pin, uint8_t level, unsigned long timeout)
{
    const unsigned long start = micros();
    unsigned long edge = start;
    for (const bool in_pulse : {true, false, true}) {
        edge = micros();
        while ((digitalRead(pin) == level) == in_pulse) {
            if (micros() - start > timeout) {
                return 0;
            }
            os_pause(in_pulse ? 1 : 10);
        }
    }
    return micros() - edge;
}

/* RISING, FALLING and CHANGE have the values of the kernel's edges. */
void attachInterruptArg(uint8_t pin, void (*function)(void *), void *argument, int mode)
{
    os_pin_listen(pin, mode & CHANGE, function, argument);
}

void attachInterrupt(uint8_t pin, std::function<void()> function, int mode)
{
    using Handler = std::function<void()>;
    static Handler *handlers[CHIP_PINS];
    if (pin < CHIP_PINS) {
        detachInterrupt(pin);
        delete handlers[pin];
        handlers[pin] = new Handler(std::move(function));
        attachInterruptArg(
            pin, [](void *it) { (*static_cast<Handler *>(it))(); }, handlers[pin], mode);
    }
}

void detachInterrupt(uint8_t pin)
{
    os_pin_listen(pin, 0, nullptr, nullptr);
}
