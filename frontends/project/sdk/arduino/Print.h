/* Arduino's Print, through which text reaches most displays. */
#ifndef PRINT_H
#define PRINT_H

#include "WString.h"

#include <time.h>

#define BIN 2
#define OCT 8
#define DEC 10
#define HEX 16

class Print;

class Printable
{
  public:
    virtual ~Printable() = default;
    virtual size_t printTo(Print &out) const = 0;
};

class Print
{
  public:
    virtual ~Print() = default;
    virtual size_t write(uint8_t octet) = 0;
    virtual size_t write(const uint8_t *bytes, size_t count);
    virtual int availableForWrite() { return 0; }
    virtual void flush() {}
    size_t write(const char *text, size_t count)
    {
        return write(reinterpret_cast<const uint8_t *>(text), count);
    }
    size_t write(const char *text) { return text ? write(text, strlen(text)) : 0; }

    size_t print(const char *text) { return write(text); }
    size_t print(const String &text) { return write(text.c_str(), text.length()); }
    size_t print(const __FlashStringHelper *text) { return write(reinterpret_cast<const char *>(text)); }
    size_t print(const Printable &thing) { return thing.printTo(*this); }
    size_t print(const oledsim::Unknown &, int = 0) { return print('0'); }
    size_t print(char letter) { return write(static_cast<uint8_t>(letter)); }
    size_t print(unsigned char number, int base = DEC) { return print(0ULL + number, base); }
    size_t print(int number, int base = DEC) { return print(0L + number, base); }
    size_t print(unsigned number, int base = DEC) { return print(0ULL + number, base); }
    size_t print(unsigned long number, int base = DEC) { return print(0ULL + number, base); }
    size_t print(long number, int base = DEC) { return print_digits(String(number, base)); }
    size_t print(long long number, int base = DEC) { return print_digits(String(number, base)); }
    size_t print(unsigned long long number, int base = DEC);
    size_t print(double number, int decimals = 2);
    size_t print(const tm *time, const char *format = nullptr);
    size_t printf(const char *format, ...);

    size_t println() { return print("\r\n"); }
    size_t println(const char *text) { return println<const char *>(text); }
    template <class... Arguments> size_t println(const Arguments &...arguments)
    {
        const size_t count = print(arguments...);
        return count + println();
    }

    int getWriteError() const { return write_error; }
    void clearWriteError() { write_error = 0; }

  protected:
    void setWriteError(int error = 1) { write_error = error; }

  private:
    size_t print_digits(String digits);

    int write_error = 0;
};

#endif
