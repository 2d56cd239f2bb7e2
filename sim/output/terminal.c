#include "sim/output/terminal.h"

#include "sim/base/text.h"
#include "sim/platform/device.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value ? value : "";
}

terminal_t terminal_of(FILE *out)
{
    if (!isatty(fileno(out))) {
        return (terminal_t){COLOURS_NONE, 0};
    }
    const unsigned columns = terminal_columns(fileno(out));
    const bool plain = *variable("NO_COLOR") || strcmp(variable("TERM"), "dumb") == 0;
    const bool deep = span_in(span_of(variable("COLORTERM")), "truecolor|24bit") >= 0;
    if (plain) {
        return (terminal_t){COLOURS_NONE, columns};
    }
    return (terminal_t){deep ? COLOURS_TRUE : COLOURS_256, columns};
}

typedef struct {
    FILE *out;
    terminal_t terminal;
    const picture_t *picture;
    const glass_t *glass;
    colour_t colour;
    words_t last[2]; /* the escape codes in force */
} pen_t;

typedef enum { FOREGROUND, BACKGROUND } ground_t;

static unsigned value_at(const pen_t *pen, unsigned x, unsigned y)
{
    return x < pen->picture->width && y < pen->picture->height ? exact_value(pen->picture, x, y) : 0;
}

/* The 256-colour cube has six steps a side, too few for 16 greys, so those use its grey ramp. */
static unsigned nearest_of_256(rgb_t rgb, unsigned value)
{
    enum { CUBE = 16, RAMP = 232, RAMP_STEPS = 24 };
    if (value == 0 || value == UINT8_MAX) {
        return CUBE + 36 * (rgb.r * 5U / 255) + 6 * (rgb.g * 5U / 255) + rgb.b * 5U / 255;
    }
    return RAMP + value * RAMP_STEPS / 256;
}

static void set_colour(pen_t *pen, ground_t ground, unsigned value, unsigned x, unsigned y)
{
    const bool ramp =
        pen->terminal.colours == COLOURS_256 && (pen->picture->top_level > 1 || pen->colour == COLOUR_WHITE);
    const rgb_t tint = ramp ? (rgb_t){255, 255, 255} : glass_tint(pen->glass, pen->colour, x, y);
    const rgb_t rgb = {(uint8_t)(tint.r * value / 255), (uint8_t)(tint.g * value / 255),
                       (uint8_t)(tint.b * value / 255)};
    const int code = ground == FOREGROUND ? 38 : 48;
    const words_t escape = pen->terminal.colours == COLOURS_TRUE
                               ? words("\033[%d;2;%u;%u;%um", code, rgb.r, rgb.g, rgb.b)
                               : words("\033[%d;5;%um", code, nearest_of_256(rgb, value));
    if (strcmp(escape.s, pen->last[ground].s) != 0) {
        fputs(escape.s, pen->out);
        pen->last[ground] = escape;
    }
}

/* One pixel across and two down. Without colour, greys become shades. */
static void draw_blocks(pen_t *pen, unsigned x, unsigned y)
{
    static const char *const halves[] = {" ", "▀", "▄", "█"};
    static const char *const shades[] = {" ", "░", "▒", "▓", "█"};
    const unsigned top = value_at(pen, x, y);
    const unsigned bottom = value_at(pen, x, y + 1);
    if (pen->terminal.colours != COLOURS_NONE) {
        set_colour(pen, FOREGROUND, top, x, y);
        set_colour(pen, BACKGROUND, bottom, x, y + 1);
        fputs("▀", pen->out);
    } else if (MAX(top, bottom) - MIN(top, bottom) > UINT8_MAX * 2 / 3) {
        fputs(halves[top > bottom ? 1 : 2], pen->out);
    } else {
        fputs(shades[(top + bottom + 100) * 4 / (2 * UINT8_MAX + 50)], pen->out);
    }
}

/* Two across and four down, for a terminal that is narrower than the glass. */
static void draw_braille(pen_t *pen, unsigned x, unsigned y)
{
    static const uint8_t dots[4][2] = {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}};
    static const uint8_t dither[4][2] = {{16, 144}, {208, 80}, {48, 176}, {240, 112}};
    unsigned brightest = 0;
    unsigned pattern = 0;
    for (unsigned i = 0; i < 8; i++) {
        brightest = MAX(brightest, value_at(pen, x + i % 2, y + i / 2));
    }
    for (unsigned i = 0; i < 8; i++) {
        const unsigned threshold =
            pen->terminal.colours == COLOURS_NONE ? dither[i / 2][i % 2] : brightest / 2;
        pattern |= value_at(pen, x + i % 2, y + i / 2) > threshold ? dots[i / 2][i % 2] : 0;
    }
    if (pen->terminal.colours != COLOURS_NONE) {
        set_colour(pen, FOREGROUND, brightest, x, y);
        set_colour(pen, BACKGROUND, 0, x, y);
    }
    /* U+2800 plus the dots, in UTF-8. */
    fprintf(pen->out, "\xE2%c%c", 0xA0 | pattern >> 6, 0x80 | (pattern & 0x3F));
}

static void draw_edge(FILE *out, const char *left, unsigned cells, const char *right)
{
    fputs(left, out);
    for (unsigned i = 0; i < cells; i++) {
        fputs("─", out);
    }
    fprintf(out, "%s\n", right);
}

/* Pixels `from` to before `to`. An edge where the glass goes on in another strip is dotted. */
static void draw_strip(const pen_t *blank, unsigned across, unsigned from, unsigned to)
{
    FILE *out = blank->out;
    draw_edge(out, "┌", (to - from + across - 1) / across, "┐");
    for (unsigned y = 0; y < blank->picture->height; y += 2 * across) {
        pen_t pen = *blank;
        fputs(from > 0 ? "┊" : "│", out);
        for (unsigned x = from; x < to; x += across) {
            (across > 1 ? draw_braille : draw_blocks)(&pen, x, y);
        }
        fprintf(out, "%s%s\n", pen.terminal.colours == COLOURS_NONE ? "" : "\033[0m",
                to < pen.picture->width ? "┊" : "│");
    }
    draw_edge(out, "└", (to - from + across - 1) / across, "┘");
}

/* Glass that is too wide even for Braille is cut into equal strips, so that no pixel is lost. */
void terminal_draw(FILE *out, terminal_t terminal, const picture_t *picture, const glass_t *glass,
                   colour_t colour)
{
    enum { NARROWEST = 32 };
    const unsigned room = terminal.columns ? MAX(terminal.columns, NARROWEST + 2) - 2 : picture->width;
    const unsigned across = room < picture->width ? 2 : 1;
    const unsigned cells = (picture->width + across - 1) / across;
    const unsigned strips = (cells + room - 1) / room;
    const unsigned width = (cells + strips - 1) / strips * across;
    for (unsigned from = 0; from < picture->width; from += width) {
        draw_strip(&(pen_t){out, terminal, picture, glass, colour}, across, from,
                   MIN(from + width, picture->width));
    }
}
