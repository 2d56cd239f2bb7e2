/* The calls between the web page's C and its JavaScript (worker.js).
 *
 * The browser_ functions are JavaScript's, and draw, unzip and save. The web_ functions are C's, and take
 * the user's input. */
#ifndef FRONTENDS_WEB_BROWSER_H
#define FRONTENDS_WEB_BROWSER_H

#include "core/base/units.h"

/* ---- What the browser does for us (imports.js) ---- */

int browser_font(int pixels, int line);                 /* returns the width of a letter */
void browser_clip(int x, int y, int width, int height); /* a negative width for none */
void browser_fill(int x, int y, int width, int height, uint32_t rgba);
void browser_letter(int x, int y, uint32_t rgba, uint32_t code);
void browser_image(const uint8_t *rgba, unsigned width, unsigned height, int x, int y, int scale);
void browser_progress(double done);

void browser_save_png(const uint8_t *rgba, unsigned width, unsigned height, const char *name);

/* Gives the size of a PNG that came with the input, and copies its pixels if there are at most `room`.
 * False if there is no such file. */
bool browser_load_png(const char *name, unsigned size[2], uint8_t *rgba, size_t room);

/* If the input is an archive, the browser has inflated its members already. browser_members() gives their
 * count, or -1 if it could not. Sizes are doubles, since JavaScript's numbers are. A read gives -1 if the
 * member is damaged. */
int browser_members(void);
double browser_member(int index, char *name, size_t room);
int browser_read_member(int index, double offset, void *to, size_t size);

/* ---- What we do for the browser (host.c) ---- */

#define EXPORT __attribute__((used, visibility("default")))

EXPORT bool web_start(void);
EXPORT const char *web_module_id(size_t index); /* NULL after the last */
EXPORT void web_choose_module(const char *id);
EXPORT const char *web_chosen_module(void);

/* The options are supply, start, address, bus, pin and allow, as on the command line. Setting one returns an
 * error message, which is empty if all is well. */
EXPORT void web_clear_options(void);
EXPORT const char *web_set_option(const char *name, const char *value);

/* `again` keeps the zoom and the style, as after an edit. The cursor goes to the end, to show the result,
 * unless the input has only grown. */
EXPORT void web_open(const char *path, bool again, bool is_growing);
EXPORT const char *web_error(void);

/* Each of these writes a file. */
EXPORT bool web_write_report(const char *path);
EXPORT bool web_write_trace(const char *path);
EXPORT void web_save_picture(bool exact);

EXPORT void web_resize(int width, int height, double scale);
EXPORT void web_point(int x, int y);
EXPORT void web_press(bool main_button);
EXPORT void web_release(void);
EXPORT void web_wheel(int notches);
EXPORT bool web_key(const char *name); /* as KeyboardEvent.key has it; true if the input was read again */
EXPORT void web_show_finding(size_t index);

/* Lets this many seconds pass, and draws. Returns those of these flags that apply. */
enum { WEB_PLAYING = 1, WEB_SAVES_WINDOW = 2 };
EXPORT unsigned web_draw(double elapsed);

/* The moment that is on show, in a sentence for a screen reader. */
EXPORT const char *web_describe(void);

#endif
