#include "sim/search/names.h"

#include <ctype.h>
#include <string.h>

/* Words that name no role: they say that a line is the display's, say nothing, or name another
 * device's line. */
typedef enum { WORD_DISPLAY = ROLE_COUNT, WORD_PLAIN, WORD_FOREIGN } word_kind_t;

enum { WORD_SIZE = 12, WORDS_PER_KIND = 16, LOWER_CASE_BIT = 0x20 };

/* Each is a role or a word_kind_t; of a role's words, the likeliest is first. Module silk screens label SPI
 * as SCL and SDA. */
/* clang-format off */
static const struct {
    uint8_t kind;
    char words[WORDS_PER_KIND][WORD_SIZE];
} vocabulary[] = {
    {ROLE_SCL,     {"scl"}},
    {ROLE_SDA,     {"sda"}},
    {ROLE_SCLK,    {"sclk", "sck", "scl", "clk", "clock"}},
    {ROLE_MOSI,    {"mosi", "sdin", "copi", "pico", "din", "sdi", "sda", "si", "sdo", "dout", "data"}},
    {ROLE_CS,      {"cs", "ss", "nss", "ssel", "chipselect", "ce", "enable"}},
    {ROLE_DC,      {"dc", "dcx", "cd", "datacommand", "a0", "rs"}},
    {ROLE_RES,     {"res", "resx", "rst", "reset"}},
    {ROLE_WR,      {"wr", "wrx"}},
    {ROLE_RD,      {"rd", "rdx"}},
    {ROLE_E,       {"e", "en"}},
    {ROLE_RW,      {"rw"}},
    {ROLE_VDD,     {"vdd", "vci", "3v3"}},
    {ROLE_VBAT,    {"vbat"}},
    {ROLE_VCC,     {"vcc", "vpp"}},
    {ROLE_DATA,    {"db", "data", "d", "dat", "dq", "bus"}},
    {WORD_DISPLAY, {"oled", "disp", "display", "lcd", "ssd", "ssd1306", "panel"}},
    {WORD_PLAIN,   {"i2c", "iic", "spi", "i2c0", "i2c1", "spi0", "spi1", "spi2", "pin", "o", "out", "io", "n", "b", "l"}},
    {WORD_FOREIGN, {"miso", "cipo", "poci", "tx", "rx", "txd", "rxd", "uart", "led", "int", "irq"}},
};
/* clang-format on */

/* For each kind, the place of a word in its list, counted from 1; or 0. */
typedef struct {
    uint8_t place[WORD_FOREIGN + 1];
} meanings_t;

const char *name_leaf(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && !isdigit((unsigned char)dot[1]) ? dot + 1 : name;
}

/* The next run of letters and digits, in lower case. A slash after its first letter does not end it, so that
 * D/C and R/W stay whole. */
static size_t next_word(const char **at, char word[WORD_SIZE])
{
    size_t length = 0;
    const char *c = *at;
    while (*c && !isalnum((unsigned char)*c)) {
        c++;
    }
    for (; isalnum((unsigned char)*c) || (*c == '/' && length == 1); c++) {
        if (*c != '/' && length < WORD_SIZE) {
            word[length++] = (char)(*c | LOWER_CASE_BIT);
        }
    }
    *at = c;
    return length;
}

/* Adds the word's meanings among the kinds from `first` to `last`. */
static void look_up(meanings_t *meanings, const char *word, size_t length, unsigned first, unsigned last)
{
    char padded[WORD_SIZE] = "";
    memcpy(padded, word, length);
    for (size_t i = 0; i < COUNT_OF(vocabulary); i++) {
        const unsigned kind = vocabulary[i].kind;
        if (kind < first || kind > last) {
            continue;
        }
        for (uint8_t j = 0; *vocabulary[i].words[j]; j++) {
            if (memcmp(padded, vocabulary[i].words[j], WORD_SIZE) == 0 && !meanings->place[kind]) {
                meanings->place[kind] = j + 1;
            }
        }
    }
}

/* An n or b beside the word marks it as active low, and chip selects may be numbered. A data line is "DB3",
 * or "data" followed by "[3]". */
static meanings_t meanings_of(const char *word, size_t length, const char *after)
{
    meanings_t it = {{0}};
    char next[WORD_SIZE];
    const bool numbered = length > 1 && isdigit((unsigned char)word[length - 1]);
    look_up(&it, word, length, ROLE_SCL, WORD_FOREIGN);
    /* The stem is the word without its number. If a number was dropped, only a chip select can match. */
    const bool drops_number = numbered && length > 2;
    const size_t stem = drops_number ? length - 1 : length;
    const unsigned first = drops_number ? ROLE_CS : ROLE_SCL;
    const unsigned last = drops_number ? ROLE_CS : ROLE_VCC;
    if (stem > 2 && (word[stem - 1] == 'n' || word[stem - 1] == 'b')) {
        look_up(&it, word, stem - 1, first, last);
    }
    if (stem > 2 && *word == 'n') {
        look_up(&it, word + 1, stem - 1, first, last);
    }
    char digit = '\0';
    if (numbered) {
        look_up(&it, word, stem, ROLE_CS, ROLE_CS);
        look_up(&it, word, length - 1, ROLE_DATA, ROLE_DATA);
        digit = word[length - 1];
    } else if (it.place[ROLE_DATA] && next_word(&after, next) == 1) {
        digit = next[0];
    }
    if (digit >= '0' && digit <= '7') {
        it.place[ROLE_D0 + digit - '0'] = it.place[ROLE_DATA];
    }
    return it;
}

name_t name_read(const char *text)
{
    enum { FOR_DISPLAY = 50, STRANGE_WORD = 15 };
    const char *leaf = name_leaf(text);
    name_t name = {{0}};
    uint8_t best[ROLE_DATA] = {0}; /* the earliest place in the role's list that any word has */
    int strange[ROLE_DATA] = {0};  /* how many words have nothing to do with the role */
    char word[WORD_SIZE];
    const char *at = leaf;
    for (size_t length = next_word(&at, word); length > 0; length = next_word(&at, word)) {
        const meanings_t it = meanings_of(word, length, at);
        name.for_display |= it.place[WORD_DISPLAY] > 0;
        name.foreign |= it.place[WORD_FOREIGN] > 0;
        const bool suits_any_role = it.place[WORD_DISPLAY] || it.place[WORD_PLAIN];
        for (role_t role = 0; role < ROLE_DATA; role++) {
            const uint8_t place = it.place[role];
            if (place && (!best[role] || place < best[role])) {
                best[role] = place;
            }
            if (!place && !suits_any_role) {
                strange[role]++;
            }
        }
    }
    /* A bit of a vector is no clock or serial line, whatever the vector is called. */
    const bool vector_bit = strchr(leaf, '[');
    const int bonus = name.for_display ? FOR_DISPLAY : 0;
    for (role_t role = 0; role < ROLE_DATA; role++) {
        const bool may_be_vector = role <= ROLE_D7 || role == ROLE_CS;
        if (best[role] && (!vector_bit || may_be_vector)) {
            const int rank = NAME_EXACT - (best[role] - 1) + bonus - STRANGE_WORD * strange[role];
            name.rank[role] = (uint8_t)MAX(rank, 1);
        }
    }
    return name;
}

bool name_matches(const char *name, const char *wanted)
{
    const span_t whole = span_of(name);
    return span_is(whole, wanted) || span_ends(whole, words(".%s", wanted).s) ||
           span_is(whole, words("D%s", wanted).s) || span_is(whole, words("Channel %s", wanted).s) ||
           span_is(whole, words("CH%s", wanted).s);
}
