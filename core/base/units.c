#include "core/base/units.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

words_t words(const char *format, ...)
{
    words_t result;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result.s, sizeof result.s, format, arguments);
    va_end(arguments);
    return result;
}

void append(char *text, size_t size, const char *format, ...)
{
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, size - used, format, arguments);
    va_end(arguments);
}

words_t time_text(ps_t time)
{
    static const struct {
        ps_t from, unit;
        const char *name;
    } scales[] = {
        {HOUR, HOUR, "h"},
        {2 * MINUTE, MINUTE, "min"},
        {SECOND, SECOND, "s"},
        {MILLISECOND, MILLISECOND, "ms"},
        {MICROSECOND, MICROSECOND, "us"},
        {0, NANOSECOND, "ns"},
    };
    size_t i = 0;
    while (MAX(time, -time) < scales[i].from) {
        i++;
    }
    return words("%.4g %s", (double)time / (double)scales[i].unit, scales[i].name);
}

words_t instant_text(ps_t time)
{
    if (time > 0 && time < MICROSECOND) {
        return words("%g ns", (double)time / (double)NANOSECOND);
    }
    return words("%.6f s", seconds(time));
}

words_t rate_text(ps_t cycle)
{
    static const char *const units[] = {"Hz", "kHz", "MHz", "GHz"};
    double rate = 1 / seconds(MAX(cycle, 1));
    size_t i = 0;
    /* From 999.95 up, four figures would print as 1000. */
    while (rate >= 999.95 && i + 1 < COUNT_OF(units)) {
        rate /= 1000;
        i++;
    }
    return words("%.4g %s", rate, units[i]);
}

words_t count_text(uint64_t count)
{
    uint64_t unit = 1;
    while (count / unit >= 1000) {
        unit *= 1000;
    }
    words_t text = words("%u", (unsigned)(count / unit));
    for (unit /= 1000; unit > 0; unit /= 1000) {
        append(text.s, sizeof text.s, ",%03u", (unsigned)(count / unit % 1000));
    }
    return text;
}

words_t volts_text(int32_t millivolts)
{
    return words("%g V", millivolts / 1000.0);
}

words_t bytes_text(const uint8_t *bytes, size_t count)
{
    words_t result = {""};
    for (size_t i = 0; i < count; i++) {
        append(result.s, sizeof result.s, "%s%02X", i ? " " : "", bytes[i]);
    }
    return result;
}
