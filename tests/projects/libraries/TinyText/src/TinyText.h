/* A drawing library for the tests. It keeps its picture in each of the ways that real ones do. */
#ifndef TINY_TEXT_H
#define TINY_TEXT_H

#include <Wire.h>

enum Buffer { WHOLE, ONE_PAGE, BY_COLUMNS, NO_BUFFER };

class TinyText
{
  public:
    void begin(Buffer kind);
    void command(uint8_t value);

    /* Clears the buffer, calls `draw` and sends the result. With one page, that is done eight times. */
    void frame(void (*draw)());
    void send();

    /* The text is UTF-8. A letter is 3 pixels by 5, in a cell of 4 by 8 that is cleared if it is `opaque`. */
    void print(int x, int y, const char *text, bool opaque = false);

    /* As simpler libraries do, it takes each byte for a letter, and goes on below when it meets the edge. */
    void write(int x, int y, const char *text);

    /* At twice the size, in a buffer. */
    void printLarge(int x, int y, const char *text);

    /* As large, but the text is never read byte by byte, and a space is only 2 pixels wide. */
    void printTight(int x, int y, const char16_t *text);
    void bitmap(int x, int y, const uint8_t *columns, int width);

  private:
    void letter(int x, int y, uint16_t code, bool opaque);
    void large_letter(int x, int y, uint16_t code);
    void column(int x, int y, uint8_t bits, bool opaque);
    void pixel(int x, int y, bool lit);
    void move(int x, int row);
    void send_page(int row);
    uint8_t *byte_at(int x, int row);

    Buffer buffer;
    int page;
    uint8_t bytes[1024];
};

#endif
