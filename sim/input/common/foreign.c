#include "sim/input/common/foreign.h"

#include <ctype.h>
#include <string.h>

#define MAGIC(offset, text) offset, sizeof(text) - 1, text

static const char fst[] = "this is an FST waveform; convert it on the way in: `fst2vcd FILE | oledsim run -`";
static const char rust[] = "this is Rust; build it, and give oledsim the firmware's ELF file, or run a Linux "
                           "program with `oledsim exec`";
static const char lua[] = "this is Lua; print each transfer as a line of hex, and give oledsim that log";
static const char script[] = "this is a script, not C or a log; run Python with `oledsim exec -- python3 "
                             "FILE`, or print each transfer as a line of hex";
static const char python[] = "this is Python; give oledsim a whole MicroPython program as a .py file, or run "
                             "one for Linux with `oledsim exec -- python3 FILE`";
static const char device_tree[] =
    "this is a device tree, which holds no traffic; trace the kernel's i2c_write events, or capture the bus";

const char *foreign_by_name(const char *name)
{
    static const char *const advice[] = {rust, lua};
    const char *dot = strrchr(name, '.');
    const int found = dot ? span_in(span_of(dot), ".rs|.lua") : -1;
    return found < 0 ? NULL : advice[found];
}

const char *foreign_by_magic(span_t head)
{
    /* clang-format off */
    static const struct {
        size_t offset, length;
        const char *magic;
        const char *advice;
    } formats[] = {
        {MAGIC(0, "\0\0\0\0\0\0\0\x01\x49"), fst},
        {MAGIC(0, "\x7F\x01\x0A\x01\x0A"), "this is a Saleae Logic 1 session (.logicdata); choose Options > Export data > CSV"},
        {MAGIC(0, "\x89PNG"), "this is a PNG picture; to compare the panel with it, give it to --expect"},
        {MAGIC(0, "\x7F" "ELF"), "this is a program, but not for an AVR or a Cortex-M; run one for Linux with `oledsim exec`"},
        {MAGIC(0, "\x1F\x8B"), "this is compressed with gzip; pipe it through zcat into `oledsim run -`"},
        {MAGIC(0, "\xD0\xCF\x11\xE0"), "this is a spreadsheet; save it as CSV"},
        {MAGIC(0, "\xD0\x0D\xFE\xED"), device_tree},
        {MAGIC(0, "%PDF"), "this is a PDF; paste the listing into a text file"},
        {MAGIC(17, "\x1F\x8B\x08"), fst}, /* packed as a whole */
    };
    /* clang-format on */
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (head.length >= formats[i].offset + formats[i].length &&
            memcmp(head.at + formats[i].offset, formats[i].magic, formats[i].length) == 0 &&
            (formats[i].offset == 0 || *head.at == '\xFE')) {
            return formats[i].advice;
        }
    }
    return NULL;
}

typedef struct {
    const char *starts, *holds, *ends;
    const char *advice;
} sign_t;

static const char *find_sign(span_t line, const sign_t *signs, size_t count)
{
    line = span_trim(line);
    const bool comment = line.length > 0 && strchr("#/*", *line.at);
    for (const sign_t *it = signs; it < signs + count; it++) {
        const bool fits = span_starts(line, it->starts) && span_ends(line, it->ends) &&
                          (!*it->holds || span_find(line, it->holds));
        if (fits && (*it->starts || !comment)) {
            return it->advice;
        }
    }
    return NULL;
}

const char *foreign_by_line(span_t line)
{
    static const sign_t signs[] = {
        {"#!", "python", "", python},
        {"#!", "lua", "", lua},
        {"#![", "", "]", rust},
        {"import ", "", "", python},
        {"from ", " import ", "", python},
        {"def ", "):", "", python},
        {"/dts-v1/", "", "", device_tree},
        {"compatible", "= \"", "", device_tree},
        {"&i2c", "{", "", device_tree},
        {"&spi", "{", "", device_tree},
        {"<!DOCTYPE html", "", "", "this is a web page; download the raw file instead"},
        {"version https://git-lfs", "", "",
         "this is a Git LFS pointer; fetch the file itself with `git lfs pull`"},
    };
    return find_sign(line, signs, COUNT_OF(signs));
}

/* `oled.command(0xFD, 0x12)`: C would end it with a semicolon. */
static bool is_method_call(span_t line)
{
    const char *comment = span_find(line, " #") ? span_find(line, " #") : span_find(line, " --");
    line = span_trim((span_t){line.at, comment ? (size_t)(comment - line.at) : line.length});
    size_t name = 0;
    while (name < line.length && (isalnum((unsigned char)line.at[name]) || strchr("_.", line.at[name]))) {
        name++;
    }
    return span_ends(line, ")") && line.at[name] == '(' && !isdigit((unsigned char)*line.at) &&
           memchr(line.at, '.', name);
}

const char *foreign_by_manner(span_t line)
{
    static const sign_t signs[] = {
        {"use ", "::", ";", rust},     {"fn ", "(", "", rust},
        {"pub ", "fn ", "", rust},     {"async fn ", "(", "", rust},
        {"impl", " ", "{", rust},      {"let ", "=", ";", rust},
        {"", ": [u8", "", rust},       {"", ": &[u8", "", rust},
        {"", ": u8 =", "", rust},      {"", "(", ")?;", rust},
        {"", ".unwrap()", "", rust},   {"", "(&[", "", rust},
        {"local ", "=", "", lua},      {"local function ", "(", "", lua},
        {"function ", "(", ")", lua},  {"for ", "", " do", lua},
        {"if ", "", " then", lua},     {"self.", "(", ")", python},
        {"for ", " in ", ":", python}, {"", "bytearray(", "", python},
        {"", "bytes([", "", python},   {"", "= [0x", "", python},
        {"", "= const(", ")", python},
    };
    const char *advice = find_sign(line, signs, COUNT_OF(signs));
    return advice ? advice : is_method_call(line) ? script : NULL;
}
