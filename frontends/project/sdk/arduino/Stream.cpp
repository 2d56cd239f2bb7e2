#include "Arduino.h"

int Stream::timedPeek()
{
    for (const unsigned long start = millis(); peek() < 0 && millis() - start < _timeout;) {
        delay(1);
    }
    return peek();
}

size_t Stream::copy(void *into, const String &bytes)
{
    memcpy(into, bytes.c_str(), bytes.length());
    return bytes.length();
}

String Stream::read_until(int last, size_t room)
{
    String bytes;
    while (bytes.length() < room) {
        const int octet = timedRead();
        if (octet < 0 || octet == last) {
            break;
        }
        bytes += static_cast<char>(octet);
    }
    return bytes;
}

/* What comes before the number is passed over, and what comes after it is left. */
String Stream::read_number(const char *letters)
{
    String number;
    for (int octet = timedPeek(); octet >= 0; octet = timedPeek()) {
        if (octet > 0 && strchr(letters, octet)) {
            number += static_cast<char>(octet);
        } else if (!number.isEmpty()) {
            break;
        }
        read();
    }
    return number;
}

bool Stream::findUntil(const char *text, const char *last)
{
    String seen;
    while (!seen.endsWith(text)) {
        if (*last && seen.endsWith(last)) {
            return false;
        }
        const int octet = timedRead();
        if (octet < 0) {
            return false;
        }
        seen += static_cast<char>(octet);
    }
    return true;
}
