#include "Arduino.h"

size_t Print::write(const uint8_t *bytes, size_t count)
{
    size_t written = 0;
    for (size_t i = 0; i < count; i++) {
        written += write(bytes[i]);
    }
    return written;
}

/* Print's hex digits are capitals, and String's are not. */
size_t Print::print_digits(String digits)
{
    digits.toUpperCase();
    return print(digits);
}

size_t Print::print(unsigned long long number, int base)
{
    return base == 0 ? write(static_cast<uint8_t>(number)) : print_digits(String(number, base));
}

size_t Print::print(double number, int decimals)
{
    constexpr double largest = 4294967040.0;
    if (std::isfinite(number) && fabs(number) > largest) {
        return print("ovf");
    }
    char text[80];
    return print(dtostrf(number, 0, constrain(decimals, 0, 60), text));
}

size_t Print::print(const tm *time, const char *format)
{
    char text[64];
    return write(text, strftime(text, sizeof text, format ? format : "%c", time));
}

size_t Print::printf(const char *format, ...)
{
    char *text = nullptr;
    va_list arguments;
    va_start(arguments, format);
    const int count = vasprintf(&text, format, arguments);
    va_end(arguments);
    const size_t written = count > 0 ? write(text, count) : 0;
    free(text);
    return written;
}
