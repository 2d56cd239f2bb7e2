#include "Arduino.h"

const String emptyString;

/* ---- Numbers ---- */

String::String(unsigned long long number, int base)
{
    const unsigned radix = base >= 2 && base <= 36 ? base : 10;
    char digits[64];
    char *first = std::end(digits);
    do {
        *--first = "0123456789abcdefghijklmnopqrstuvwxyz"[number % radix];
        number /= radix;
    } while (number > 0);
    concat(first, std::end(digits) - first);
}

/* Only a decimal has a sign. */
String::String(long long number, int base)
{
    const auto bits = static_cast<unsigned long long>(number);
    *this = number < 0 && base == 10 ? "-" + String(-bits) : String(bits, base);
}

String::String(long number, int base)
{
    *this = base == 10 ? String(0LL + number) : String(static_cast<unsigned long>(number), base);
}

/* The minimum width is the same as in the real cores, so String(5.0, 0) begins with a space. */
String::String(double number, int decimals)
{
    char text[400];
    decimals = constrain(decimals, 0, 60);
    concat(dtostrf(number, decimals + 2, decimals, text));
}

/* ---- Memory ---- */

bool String::reserve(unsigned count)
{
    if (buffer && count <= capacity) {
        return true;
    }
    const unsigned wanted = count | 15; /* with the NUL, a multiple of 16 */
    char *grown = static_cast<char *>(realloc(buffer, wanted + 1));
    if (grown) {
        buffer = grown;
        buffer[size] = '\0';
        capacity = wanted;
    }
    return grown;
}

bool String::concat(const char *text, unsigned count)
{
    /* The text may be part of this string, which reserve() may move. */
    const bool is_own = text >= buffer && text < buffer + size;
    const ptrdiff_t offset = text - buffer;
    if (!text || !reserve(size + count)) {
        return false;
    }
    memmove(buffer + size, is_own ? buffer + offset : text, count);
    size += count;
    buffer[size] = '\0';
    return true;
}

void String::swap(String &other) noexcept
{
    std::swap(buffer, other.buffer);
    std::swap(size, other.size);
    std::swap(capacity, other.capacity);
}

String &String::operator=(const String &other)
{
    if (this != &other) {
        clear();
        concat(other);
    }
    return *this;
}

/* ---- Reading ---- */

char &String::operator[](unsigned index)
{
    static char beyond;
    beyond = '\0';
    return index < size ? buffer[index] : beyond;
}

void String::toCharArray(char *into, unsigned room, unsigned from) const
{
    strlcpy(into, c_str() + min(from, size), room);
}

bool String::startsWith(const String &start, unsigned from) const
{
    return from <= size && strncmp(c_str() + from, start.c_str(), start.size) == 0;
}

int String::indexOf(const String &part, unsigned from) const
{
    const char *found = from < size ? strstr(buffer + from, part.c_str()) : nullptr;
    return found ? found - buffer : -1;
}

int String::lastIndexOf(const String &part, unsigned from) const
{
    int at = size > 0 ? static_cast<int>(min(from, size - 1)) : -1;
    while (at >= 0 && !startsWith(part, at)) {
        at--;
    }
    return at;
}

String String::substring(unsigned from, unsigned to) const
{
    const unsigned first = min(min(from, to), size);
    const unsigned last = min(max(from, to), size);
    return {c_str() + first, last - first};
}

/* ---- Changing ---- */

void String::replace(const String &part, const String &with)
{
    String result;
    unsigned from = 0;
    while (part.size > 0) {
        const int at = indexOf(part, from);
        if (at < 0) {
            break;
        }
        result += substring(from, at) + with;
        from = at + part.size;
    }
    *this = result + substring(from);
}

void String::remove(unsigned from, unsigned count)
{
    if (from < size) {
        count = min(count, size - from);
        size -= count;
        memmove(buffer + from, buffer + from + count, size - from + 1);
    }
}

void String::trim()
{
    while (size > 0 && isspace(static_cast<uint8_t>(buffer[size - 1]))) {
        remove(size - 1);
    }
    remove(0, strspn(c_str(), " \t\r\n\v\f"));
}

void String::change_each(int (*change)(int))
{
    for (char &letter : *this) {
        letter = static_cast<char>(change(static_cast<uint8_t>(letter)));
    }
}
