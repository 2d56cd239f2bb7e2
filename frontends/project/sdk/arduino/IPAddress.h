#ifndef IPADDRESS_H
#define IPADDRESS_H

#include "Print.h"

class IPAddress : public Printable
{
  public:
    IPAddress(uint8_t a, uint8_t b, uint8_t c, uint8_t d) : bytes{a, b, c, d} {}
    IPAddress(uint32_t address = 0) { memcpy(bytes, &address, sizeof bytes); }
    IPAddress(const oledsim::Unknown &) {}
    operator uint32_t() const { return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | bytes[3] << 24; }
    uint8_t operator[](int index) const { return bytes[index]; }
    uint8_t &operator[](int index) { return bytes[index]; }
    bool isSet() const { return *this != 0; }
    size_t printTo(Print &out) const override { return out.print(toString()); }
    String toString() const { return String(bytes[0]) + '.' + bytes[1] + '.' + bytes[2] + '.' + bytes[3]; }
    bool fromString(const String &text)
    {
        const char *at = text.c_str();
        for (uint8_t &octet : bytes) {
            char *end = nullptr;
            octet = static_cast<uint8_t>(strtol(at, &end, 10));
            at = end + (*end == '.');
        }
        return toString() == text;
    }

  private:
    uint8_t bytes[4] = {};
};

#endif
