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
        const size_t offset = formats[i].offset;
        const size_t length = formats[i].length;
        if (head.length < offset + length || memcmp(head.at + offset, formats[i].magic, length) != 0) {
            continue;
        }
        /* Only a packed FST has its magic further in, and it must also begin with FE. */
        if (offset == 0 || *head.at == '\xFE') {
            return formats[i].advice;
        }
    }
    return NULL;
}

/* A pattern for a line. An empty string matches anything. */
typedef struct {
    const char *starts, *holds, *ends;
    const char *advice;
} sign_t;

static bool matches_sign(span_t line, const sign_t *sign)
{
    return span_starts(line, sign->starts) && span_ends(line, sign->ends) &&
           (!*sign->holds || span_find(line, sign->holds));
}

static const char *find_sign(span_t line, const sign_t *signs, size_t count)
{
    line = span_trim(line);
    const bool is_comment = line.length > 0 && strchr("#/*", *line.at);
    for (const sign_t *sign = signs; sign < signs + count; sign++) {
        if (is_comment && !*sign->starts) {
            continue; /* a comment may quote any language, so only its start counts */
        }
        if (matches_sign(line, sign)) {
            return sign->advice;
        }
    }
    return NULL;
}

const char *foreign_by_line(span_t line)
{
    static const sign_t signs[] = {
        /* starts, holds, ends, advice */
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

static bool is_part_of_name(char c)
{
    return isalnum((unsigned char)c) || strchr("_.", c);
}

/* Whether the line is a call such as `oled.command(0xFD, 0x12)`. C would end it with a semicolon. */
static bool is_method_call(span_t line)
{
    const char *comment = span_find(line, " #");
    if (!comment) {
        comment = span_find(line, " --");
    }
    if (comment) {
        line.length = (size_t)(comment - line.at);
    }
    line = span_trim(line);
    size_t name_length = 0;
    while (name_length < line.length && is_part_of_name(line.at[name_length])) {
        name_length++;
    }
    const bool is_call = span_ends(line, ")") && line.at[name_length] == '(';
    return is_call && !isdigit((unsigned char)*line.at) && memchr(line.at, '.', name_length);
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
    if (advice) {
        return advice;
    }
    return is_method_call(line) ? script : NULL;
}
