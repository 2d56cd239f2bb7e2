/* Arithmetic, and numbers as text. */
#include "Arduino.h"

long map(long x, long from_low, long from_high, long to_low, long to_high)
{
    const long span = from_high - from_low;
    return span == 0 ? -1 : (x - from_low) * (to_high - to_low) / span + to_low;
}

long random(long limit)
{
    return limit > 0 ? static_cast<long>(os_random() % limit) : 0;
}
long random(long low, long limit)
{
    return low + random(limit - low);
}

/* Seeds come from noise on a real board. Here each run is the same. */
void randomSeed(unsigned long seed) {}

/* The cores round a half away from zero, where printf() rounds it to the even digit. */
char *dtostrf(double number, int width, unsigned decimals, char *text)
{
    const double scale = pow(10, decimals);
    const double rounded = fabs(number * scale) < 1e15 ? round(number * scale) / scale : number;
    sprintf(text, "%*.*f", std::isfinite(number) ? width : 0, static_cast<int>(decimals),
            std::isnan(number) ? NAN : rounded);
    return text;
}

static char *put(char *text, const String &digits)
{
    digits.toCharArray(text, digits.length() + 1);
    return text;
}

char *ltoa(long number, char *text, int base)
{
    return put(text, String(number, base));
}
char *ultoa(unsigned long number, char *text, int base)
{
    return put(text, String(number, base));
}
