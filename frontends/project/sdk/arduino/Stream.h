/* Arduino's Stream: a Print that can also be read, with a timeout. */
#ifndef STREAM_H
#define STREAM_H

#include "Print.h"

class Stream : public Print
{
  public:
    virtual int available() = 0;
    virtual int read() = 0;
    virtual int peek() = 0;

    void setTimeout(unsigned long milliseconds) { _timeout = milliseconds; }
    unsigned long getTimeout() const { return _timeout; }
    bool find(const char *text) { return findUntil(text, ""); }
    bool find(char letter) { return find(String(letter).c_str()); }
    bool findUntil(const char *text, const char *last);
    long parseInt() { return read_number("-0123456789").toInt(); }
    float parseFloat() { return read_number("-.0123456789").toFloat(); }
    String readString() { return read_until(-1, SIZE_MAX); }
    String readStringUntil(char last) { return read_until(static_cast<uint8_t>(last), SIZE_MAX); }
    size_t readBytes(void *into, size_t room) { return copy(into, read_until(-1, room)); }
    size_t readBytesUntil(char last, void *into, size_t room)
    {
        return copy(into, read_until(static_cast<uint8_t>(last), room));
    }

  protected:
    int timedPeek();
    int timedRead() { return timedPeek() < 0 ? -1 : read(); }

    unsigned long _timeout = 1000;

  private:
    static size_t copy(void *into, const String &bytes);
    String read_until(int last, size_t room);
    String read_number(const char *letters);
};

namespace oledsim
{
/* A stream that reads from bytes in memory. */
class BufferedStream : public Stream
{
  public:
    size_t readBytes(void *into, size_t room) { return read(into, room); }
    int available() override { return static_cast<int>(received.length() - taken); }
    int peek() override { return taken < received.length() ? static_cast<uint8_t>(received[taken]) : -1; }
    int read() override { return taken < received.length() ? static_cast<uint8_t>(received[taken++]) : -1; }
    int read(void *into, size_t room)
    {
        const size_t left = received.length() - taken;
        const size_t count = room < left ? room : left;
        memcpy(into, received.c_str() + taken, count);
        taken += count;
        return static_cast<int>(count);
    }
    void receive(const String &bytes)
    {
        received = bytes;
        taken = 0;
    }

  protected:
    String received;
    unsigned taken = 0;
};
} // namespace oledsim

#endif
