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
    for (int octet = 0; bytes.length() < room && (octet = timedRead()) >= 0 && octet != last;) {
        bytes += static_cast<char>(octet);
    }
    return bytes;
}

/* What comes before the number is passed over, and what comes after it is left. */
String Stream::read_number(const char *letters)
{
    String number;
    for (int octet = 0; (octet = timedPeek()) >= 0; read()) {
        if (octet > 0 && strchr(letters, octet)) {
            number += static_cast<char>(octet);
        } else if (!number.isEmpty()) {
            break;
        }
    }
    return number;
}

bool Stream::findUntil(const char *text, const char *last)
{
    String seen;
    while (!seen.endsWith(text)) {
        const int octet = *last && seen.endsWith(last) ? -1 : timedRead();
        if (octet < 0) {
            return false;
        }
        seen += static_cast<char>(octet);
    }
    return true;
}
