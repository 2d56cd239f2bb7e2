/* Arduino's String. All zeros is an empty one, as sketches that clear a struct expect. */
#ifndef WSTRING_H
#define WSTRING_H

#include <ctype.h>
#include <pgmspace.h>
#include <stdlib.h>
#include <type_traits>

class __FlashStringHelper;
#define FPSTR(text) (reinterpret_cast<const __FlashStringHelper *>(text))
#define F(text) FPSTR(text)

namespace oledsim
{
struct Unknown; /* what an inert call gives; see oledsim/inert.h */
}

class String
{
  public:
    constexpr String() = default;
    String(const char *text) { concat(text); }
    String(const char *text, unsigned count) { concat(text, count); }
    String(const uint8_t *text, unsigned count) { concat(reinterpret_cast<const char *>(text), count); }
    String(const __FlashStringHelper *text) : String(reinterpret_cast<const char *>(text)) {}
    String(const String &other) { concat(other.c_str(), other.size); }
    String(String &&other) noexcept { swap(other); }
    String(const oledsim::Unknown &) {}
    explicit String(char letter) { concat(&letter, 1); }
    explicit String(unsigned char number, int base = 10) : String(0ULL + number, base) {}
    explicit String(int number, int base = 10) : String(0L + number, base) {}
    explicit String(unsigned number, int base = 10) : String(0ULL + number, base) {}
    explicit String(long number, int base = 10);
    explicit String(unsigned long number, int base = 10) : String(0ULL + number, base) {}
    explicit String(long long number, int base = 10);
    explicit String(unsigned long long number, int base = 10);
    explicit String(double number, int decimals = 2);
    ~String() { free(buffer); }

    String &operator=(const String &other);
    String &operator=(String &&other) noexcept { return swap(other), *this; }
    String &operator=(const oledsim::Unknown &) { return *this = String(); }
    String &operator=(const char *text) { return *this = String(text); }
    template <class T, class = std::enable_if_t<std::is_arithmetic_v<T>>> String &operator=(T value)
    {
        return *this = String(value);
    }

    bool reserve(unsigned count);
    bool concat(const char *text, unsigned count);
    bool concat(const char *text) { return text && concat(text, strlen(text)); }
    bool concat(char *text) { return text && concat(text, strlen(text)); }
    bool concat(const String &other) { return concat(other.c_str(), other.size); }
    template <class T> bool concat(const T &value) { return concat(String(value)); }
    String &operator+=(const char *text) { return concat(text), *this; }
    template <class T> String &operator+=(const T &value)
    {
        concat(value);
        return *this;
    }

    unsigned length() const { return size; }
    bool isEmpty() const { return size == 0; }
    void clear() { remove(0); }
    const char *c_str() const { return buffer ? buffer : ""; }
    const char *begin() const { return c_str(); }
    const char *end() const { return c_str() + size; }
    char *begin() { return buffer; }
    char *end() { return buffer + size; }

    /* The real one is false only when memory has run out. */
    using Truth = unsigned (String::*)() const;
    operator Truth() const { return &String::length; }

    int compareTo(const String &other) const { return strcmp(c_str(), other.c_str()); }
    bool equals(const String &other) const { return compareTo(other) == 0; }
    bool equalsIgnoreCase(const String &other) const { return strcasecmp(c_str(), other.c_str()) == 0; }
    bool operator==(const String &other) const { return equals(other); }
    bool operator==(const char *other) const { return equals(other); }
    bool operator!=(const String &other) const { return !equals(other); }
    bool operator!=(const char *other) const { return !equals(other); }
    bool operator<(const String &other) const { return compareTo(other) < 0; }
    bool operator>(const String &other) const { return compareTo(other) > 0; }
    bool operator<=(const String &other) const { return compareTo(other) <= 0; }
    bool operator>=(const String &other) const { return compareTo(other) >= 0; }
    bool startsWith(const String &start, unsigned from = 0) const;
    bool endsWith(const String &end) const { return end.size <= size && startsWith(end, size - end.size); }

    char charAt(unsigned index) const { return index < size ? buffer[index] : '\0'; }
    void setCharAt(unsigned index, char letter) { (*this)[index] = letter; }
    char operator[](unsigned index) const { return charAt(index); }
    char &operator[](unsigned index);
    void toCharArray(char *into, unsigned room, unsigned from = 0) const;
    void getBytes(unsigned char *into, unsigned room, unsigned from = 0) const
    {
        toCharArray(reinterpret_cast<char *>(into), room, from);
    }

    int indexOf(const String &part, unsigned from = 0) const;
    int indexOf(char letter, unsigned from = 0) const { return indexOf(String(letter), from); }
    int lastIndexOf(const String &part, unsigned from = ~0U) const;
    int lastIndexOf(char letter, unsigned from = ~0U) const { return lastIndexOf(String(letter), from); }
    String substring(unsigned from, unsigned to = ~0U) const;

    void replace(const String &part, const String &with);
    void replace(char letter, char with) { replace(String(letter), String(with)); }
    void remove(unsigned from, unsigned count = ~0U);
    void toLowerCase() { change_each(tolower); }
    void toUpperCase() { change_each(toupper); }
    void trim();

    long toInt() const { return strtol(c_str(), nullptr, 10); }
    double toDouble() const { return strtod(c_str(), nullptr); }
    float toFloat() const { return static_cast<float>(toDouble()); }

  private:
    void swap(String &other) noexcept;
    void change_each(int (*change)(int));

    char *buffer = nullptr;
    unsigned size = 0;
    unsigned capacity = 0;
};

class StringSumHelper : public String
{
  public:
    StringSumHelper(const String &text) : String(text) {}
    StringSumHelper(const char *text) : String(text) {}
};

template <class L, class R,
          class = std::enable_if_t<(std::is_base_of_v<String, L> ||
                                    std::is_base_of_v<String, R>)&&!std::is_array_v<R> &&
                                   !std::is_pointer_v<R>>>
StringSumHelper operator+(const L &left, const R &right)
{
    StringSumHelper sum{String(left)};
    sum.concat(right);
    return sum;
}

/* A template cannot take an array whose length varies. */
template <class L, class = std::enable_if_t<std::is_base_of_v<String, L>>>
StringSumHelper operator+(const L &left, const char *right)
{
    return left + String(right);
}

inline StringSumHelper operator+(const String &left, const __FlashStringHelper *right)
{
    return left + String(right);
}
inline bool operator==(const char *left, const String &right)
{
    return right == left;
}
inline bool operator!=(const char *left, const String &right)
{
    return right != left;
}

extern const String emptyString;

#endif
