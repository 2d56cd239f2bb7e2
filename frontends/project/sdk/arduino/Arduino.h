/* The Arduino core of the ESP32 and the ESP8266. Where versions 2 and 3 of the first differ, both are here.
 */
#ifndef Arduino_h
#define Arduino_h

/* Sketches for the cores' older C++ say `using namespace std`, and mean Arduino's byte. */
#ifdef __cplusplus
#define byte oledsim_std_byte
#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <vector>
#undef byte
#endif

#include "esp_system.h"
#include "esp_timer.h"
#include "oledsim/binary.h"
#include "pgmspace.h"
#ifdef ESP32
#include "driver/gpio.h"
#include "esp_log.h"
#include "freertos/FreeRTOS.h"
#endif

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <sys/time.h>
#include <time.h>

#ifndef F_CPU
#define F_CPU 16000000L
#endif

/* ---- Pins ---- */

#define LOW 0
#define HIGH 1
#define RISING 1
#define FALLING 2
#define CHANGE 3
#define LSBFIRST 0
#define MSBFIRST 1

#ifdef ESP32
#define INPUT 0x01
#define OUTPUT 0x03
#define INPUT_PULLUP 0x05
#define INPUT_PULLDOWN 0x09
#define OUTPUT_OPEN_DRAIN 0x13
#define ANALOG 0xC0
#define ARDUINO_ISR_ATTR
#define ESP_ARDUINO_VERSION_MAJOR 2
#define ESP_ARDUINO_VERSION_VAL ESP_IDF_VERSION_VAL
#define ESP_ARDUINO_VERSION ESP_ARDUINO_VERSION_VAL(2, 0, 17)
static const uint8_t SDA = 21, SCL = 22, SS = 5, MOSI = 23, MISO = 19, SCK = 18, TX = 1, RX = 3;
static const uint8_t A0 = 36, A3 = 39, A4 = 32, A5 = 33, A6 = 34, A7 = 35;
#else
#define INPUT 0x00
#define OUTPUT 0x01
#define INPUT_PULLUP 0x02
#define OUTPUT_OPEN_DRAIN 0x03
#define INPUT_PULLDOWN_16 0x04
#define ICACHE_FLASH_ATTR
#define ICACHE_RODATA_ATTR
#define GPO (CHIP->out[0])
#define GPOS (CHIP->out_set[0])
#define GPOC (CHIP->out_clear[0])
#define GPE (CHIP->enable[0])
#define GPES (CHIP->enable_set[0])
#define GPEC (CHIP->enable_clear[0])
#define GPI (CHIP->in[0])
static const uint8_t SDA = 4, SCL = 5, SS = 15, MOSI = 13, MISO = 12, SCK = 14, TX = 1, RX = 3, A0 = 17;
static const uint8_t D0 = 16, D1 = 5, D2 = 4, D3 = 0, D4 = 2, D5 = 14, D6 = 12, D7 = 13, D8 = 15;
#define LED_BUILTIN 2
typedef uint8_t uint8, u8;
typedef uint16_t uint16, u16;
typedef uint32_t uint32, u32;
typedef int8_t int8, sint8, s8;
typedef int16_t int16, sint16, s16;
typedef int32_t int32, sint32, s32;
#endif

#define ICACHE_RAM_ATTR
#define digitalPinToInterrupt(pin) (pin)
#define digitalPinToPort(pin) ((pin) / 32)
#define digitalPinToBitMask(pin) (1UL << (pin) % 32)
#define portOutputRegister(port) (&CHIP->out[port])
#define portInputRegister(port) (&CHIP->in[port])
#define portModeRegister(port) (&CHIP->enable[port])
#define noInterrupts() ((void)os_lock())
#define interrupts() os_unlock(false)
#define cli() noInterrupts()
#define sei() interrupts()

/* ---- Arithmetic ---- */

#define PI 3.14159265358979323846
#define HALF_PI (PI / 2)
#define TWO_PI (PI * 2)
#define DEG_TO_RAD (PI / 180)
#define RAD_TO_DEG (180 / PI)
#define EULER 2.71828182845904523536
#define radians(angle) ((angle)*DEG_TO_RAD)
#define degrees(angle) ((angle)*RAD_TO_DEG)
#define sq(x) ((x) * (x))
#define _min(a, b) ((a) < (b) ? (a) : (b))
#define _max(a, b) ((a) > (b) ? (a) : (b))
#define constrain(x, low, high) ((x) < (low) ? (low) : (x) > (high) ? (high) : (x))
#define lowByte(x) ((uint8_t)(x))
#define highByte(x) ((uint8_t)((x) >> 8))
#define bit(number) (1UL << (number))
#define _BV(number) (1UL << (number))
#define bitRead(x, number) ((x) >> (number)&1)
#define bitSet(x, number) ((x) |= bit(number))
#define bitClear(x, number) ((x) &= ~bit(number))
#define bitToggle(x, number) ((x) ^= bit(number))
#define bitWrite(x, number, one) ((one) ? bitSet(x, number) : bitClear(x, number))
#define word(high, low) ((uint16_t)((high) << 8 | (low)))
#define clockCyclesPerMicrosecond() (F_CPU / 1000000L)
#define microsecondsToClockCycles(time) ((time)*clockCyclesPerMicrosecond())
#define isAlpha isalpha
#define isAlphaNumeric isalnum
#define isDigit(letter) (isdigit(letter) != 0)
#define isPrintable isprint
#define isSpace isspace
#define isWhitespace isblank

/* The core's own log is off unless a menu of the IDE turns it on. */
#define log_e(...) ((void)0)
#define log_w log_e
#define log_i log_e
#define log_d log_e
#define log_v log_e

typedef bool boolean;
typedef uint8_t byte;
typedef unsigned word;

OLEDSIM_BEGIN_C

unsigned long millis(void);
unsigned long micros(void);
void delay(uint32_t milliseconds);
void delayMicroseconds(uint32_t microseconds);
void yield(void);
void optimistic_yield(uint32_t microseconds);

void pinMode(uint8_t pin, uint8_t mode);
void digitalWrite(uint8_t pin, uint8_t level);
int digitalRead(uint8_t pin);
int analogRead(uint8_t pin);
uint32_t analogReadMilliVolts(uint8_t pin);
void analogReadResolution(uint8_t bits);
void shiftOut(uint8_t data_pin, uint8_t clock_pin, uint8_t order, uint8_t value);
uint8_t shiftIn(uint8_t data_pin, uint8_t clock_pin, uint8_t order);
void attachInterruptArg(uint8_t pin, void (*function)(void *), void *argument, int mode);
void detachInterrupt(uint8_t pin);

char *dtostrf(double number, int width, unsigned decimals, char *text);
char *ltoa(long number, char *text, int base);
char *ultoa(unsigned long number, char *text, int base);

OLEDSIM_END_C

#ifdef __cplusplus
#include "Stream.h"

using std::isinf;
using std::isnan;
using std::max;
using std::min;

/* In the AVR's core and the ESPs' older ones these are macros, which take any types. */
template <class A, class B>
using oledsim_mixed_t = std::enable_if_t<!std::is_same_v<A, B>, decltype(A() + B())>;
template <class A, class B> constexpr oledsim_mixed_t<A, B> min(A a, B b)
{
    return std::min<oledsim_mixed_t<A, B>>(a, b);
}
template <class A, class B> constexpr oledsim_mixed_t<A, B> max(A a, B b)
{
    return std::max<oledsim_mixed_t<A, B>>(a, b);
}
template <class T> constexpr std::enable_if_t<std::is_unsigned_v<T> && sizeof(T) >= sizeof(int), T> abs(T x)
{
    return x;
}

void setup();
void loop();

long map(long x, long from_low, long from_high, long to_low, long to_high);
long random(long limit);
long random(long low, long limit);
void randomSeed(unsigned long seed);
unsigned long pulseIn(uint8_t pin, uint8_t level, unsigned long timeout = 1000000);
void attachInterrupt(uint8_t pin, std::function<void()> function, int mode);

/* Nothing listens to these. */
inline void tone(uint8_t pin, unsigned hertz, unsigned long milliseconds = 0) {}
inline void noTone(uint8_t pin) {}
inline void analogWrite(uint8_t pin, int value) {}

void configTime(long offset, int summer_offset, const String &, const char * = nullptr,
                const char * = nullptr);
void configTzTime(const char *zone, const String &, const char * = nullptr, const char * = nullptr);

/* The ESP8266's other form. As a template it takes no 0 for a zone, which would make the call ambiguous. */
template <class Character, class... Servers> void configTime(Character *zone, Servers... servers)
{
    configTzTime(zone, servers...);
}
bool getLocalTime(tm *into, uint32_t timeout = 5000);

/* ---- The ESP32's timers ---- */

struct hw_timer_t;
hw_timer_t *timerBegin(uint32_t hertz);
hw_timer_t *timerBegin(uint8_t number, uint16_t divider, bool counts_up);
void timerAttachInterrupt(hw_timer_t *timer, void (*function)(), bool on_edge = true);
void timerAlarmWrite(hw_timer_t *timer, uint64_t ticks, bool repeats);
void timerAlarmEnable(hw_timer_t *timer);
void timerAlarmDisable(hw_timer_t *timer);
void timerAlarm(hw_timer_t *timer, uint64_t ticks, bool repeats, uint64_t reload);

/* ---- Serial ports. The first is the board's; the others lead nowhere. ---- */

#define SERIAL_8N1 0x800001C

class HardwareSerial : public Stream
{
  public:
    constexpr HardwareSerial(int number) : is_connected(number == 0) {}
    template <class... Rest> void begin(unsigned long baud, Rest...)
    {
        if (is_connected) {
            os_set_baud(baud);
        }
    }
    void end() {}
    void setDebugOutput(bool) {}
    operator bool() const { return true; }
    int available() override;
    int availableForWrite() override { return 128; }
    int peek() override;
    int read() override;
    size_t write(uint8_t octet) override;
    size_t write(int octet) { return write(static_cast<uint8_t>(octet)); }
    using Print::write;

  private:
    bool is_connected;
    int peeked = -1;
};

extern HardwareSerial Serial, Serial1, Serial2;

/* The figures are those of a common module. */
class EspClass
{
  public:
    static void restart() { os_restart(); }
    static void reset() { os_restart(); }
    static void deepSleep(uint64_t microseconds, int mode = 0);
    static uint32_t getFreeHeap() { return esp_get_free_heap_size(); }
    static uint32_t getHeapSize() { return 327680; }
    static uint32_t getChipId() { return 0x0ED513; }
    static uint64_t getEfuseMac() { return 0x13D50EC40A24; }
    static uint32_t getCpuFreqMHz() { return F_CPU / 1000000; }
    static uint32_t getCycleCount() { return micros() * getCpuFreqMHz(); }
    static uint32_t getFlashChipSize() { return 4 << 20; }
    static uint16_t getVcc() { return 3300; }
    static const char *getSdkVersion() { return IDF_VER; }
};

extern EspClass ESP;

#include "IPAddress.h"
#endif

#endif
