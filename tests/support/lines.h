/* A trace as a list of lines, for tests that edit one: first to spoil it, and then to follow a hint. */
#ifndef TESTS_SUPPORT_LINES_H
#define TESTS_SUPPORT_LINES_H

#include "tests/support/support.h"

enum { LINES_MAX = 8192 };

typedef enum { OTHER, COMMAND, DATA } line_kind_t;

/* Each command byte has a line of its own, so that a finding's line says which byte it means. */
typedef struct {
    line_kind_t kind;
    bool continues; /* the transfer of the line before */
    const uint8_t *bytes;
    size_t count;
    char text[48];
} line_t;

typedef struct {
    line_t lines[LINES_MAX];
    size_t count;
    size_t first, last; /* the lines that count as the spoilt place */
} script_t;

void read_script(script_t *script, const char *path);

/* The caller frees it. */
char *script_text(const script_t *script);

/* Room for bytes, which lasts until the next script is read. */
uint8_t *script_room(size_t size);

/* Does to `script` what a finding's hint says, as its reader would. A hint about a count of bytes or about
 * two tasks cannot give the bytes, so where it cites the spoilt place, `whole` stands for the mended code.
 * False if the hint gives nothing to do. */
bool follow_hint(script_t *script, const script_t *whole, const finding_t *finding, bool arguments_as_data);

#endif
