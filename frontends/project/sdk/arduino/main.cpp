/* How a sketch starts, and its clocks. */
#include "Arduino.h"

EspClass ESP;

/* Assumed: what the core does between two calls of loop() takes this long. */
constexpr uint32_t loop_microseconds = 20;

extern "C" void os_main()
{
    setup();
    for (;;) {
        loop();
        os_pause(loop_microseconds);
    }
}

unsigned long millis()
{
    return CHIP->milliseconds;
}
unsigned long micros()
{
    return static_cast<unsigned long>(os_now());
}
void delay(uint32_t milliseconds)
{
    os_sleep(UINT64_C(1000) * milliseconds);
}
void delayMicroseconds(uint32_t microseconds)
{
    os_pause(microseconds);
}
void yield()
{
    os_pause(1);
}
void optimistic_yield(uint32_t microseconds) {}

void EspClass::deepSleep(uint64_t microseconds, int mode)
{
    if (microseconds > 0) {
        esp_sleep_enable_timer_wakeup(microseconds);
    }
    esp_deep_sleep_start();
}

/* ---- The time of day ---- */

void configTzTime(const char *zone, const String &, const char *, const char *)
{
    setenv("TZ", zone, 1);
    tzset();
    os_take_network_time();
}

/* The imagined day is in June, so summer time is in force. POSIX counts its offsets westward. */
void configTime(long offset, int summer_offset, const String &server, const char *, const char *)
{
    const long east = offset + summer_offset;
    char zone[32];
    snprintf(zone, sizeof zone, "UTC%c%ld:%02ld", east > 0 ? '-' : '+', labs(east) / 3600,
             labs(east) / 60 % 60);
    configTzTime(zone, server);
}

bool getLocalTime(tm *into, uint32_t timeout)
{
    constexpr int first_true_year = 2017 - 1900;
    for (const unsigned long start = millis();; delay(10)) {
        const time_t now = time(nullptr);
        localtime_r(&now, into);
        const bool is_set = into->tm_year >= first_true_year;
        if (is_set || millis() - start >= timeout) {
            return is_set;
        }
    }
}

/* ---- The ESP32's timers, which count an 80 MHz clock ---- */

struct hw_timer_t {
    os_timer_t timer;
    uint32_t hertz;
    uint64_t ticks;
    bool repeats;
};

hw_timer_t *timerBegin(uint32_t hertz)
{
    return new hw_timer_t{{}, max(hertz, 1U)};
}

hw_timer_t *timerBegin(uint8_t number, uint16_t divider, bool counts_up)
{
    return timerBegin(80000000 / max<uint32_t>(divider, 2));
}

void timerAttachInterrupt(hw_timer_t *timer, void (*function)(), bool on_edge)
{
    timer->timer.function = [](void *it) { reinterpret_cast<void (*)()>(it)(); };
    timer->timer.argument = reinterpret_cast<void *>(function);
}

void timerAlarmWrite(hw_timer_t *timer, uint64_t ticks, bool repeats)
{
    timer->ticks = ticks;
    timer->repeats = repeats;
    if (timer->timer.running) {
        timerAlarmEnable(timer);
    }
}

void timerAlarmEnable(hw_timer_t *timer)
{
    if (timer->timer.function) {
        os_timer_start(&timer->timer, timer->ticks * 1000000 / timer->hertz, timer->repeats);
    }
}

void timerAlarmDisable(hw_timer_t *timer)
{
    os_timer_stop(&timer->timer);
}

void timerAlarm(hw_timer_t *timer, uint64_t ticks, bool repeats, uint64_t reload)
{
    timerAlarmWrite(timer, ticks, repeats);
    timerAlarmEnable(timer);
}
