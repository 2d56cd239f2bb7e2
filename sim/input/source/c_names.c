#include "sim/input/source/c_names.h"

#include <ctype.h>
#include <string.h>

/* A word must stand by itself in a name, and a part may be anywhere in it. */
#define DISPLAY_WORDS "lcd|disp|display|ssd|sh|panel|glcd"
#define DISPLAY_PARTS "oled|ssd1|sh11"
#define I2C_PARTS "i2c|iic|twi"
#define VERB_PARTS "send|transmit|transfer|xfer|shiftout|writ"
#define VERB_WORDS "wr|w|tx|put|out|output|shift|rw|snd"
#define COMMAND_PARTS "cmd|command"
#define COMMAND_WORDS "com|comm|ins|inst|instr|instruction|cmnd"
#define FILLER_WORDS I2C_PARTS "|spi|sw|hw|soft|hal|bsp|drv|my|list|byte|bytes|buf|buffer|1|2|3"
#define DRAWING_PARTS "init|begin|update|refresh|flush|clear|string|char|cursor|pos|draw|show|task"
#define RES_WORDS "res|rst|nres|nrst|resb"
#define DC_WORDS "dc|cd|a0|rs"
#define CS_WORDS "cs|ncs|nss|ss"
#define HIGH_WORDS "set|high|hi|h|1|on|data"
#define LOW_WORDS "reset|clr|clear|low|lo|l|0|off|cmd|command|brr"
#define PIN_SETUP_WORDS "mode|ddr|dir|tris|init|fsel|direction|config|pull|function|pinmode|select|read|get"

/* Their ticks are a millisecond, unless a project goes out of its way. */
#define MILLISECOND_DELAYS "HAL_Delay|osDelay|mdelay|LL_mDelay|rt_thread_mdelay|bcm2835_delay|vTaskDelay"

/* Functions that draw, read, or write to something else. */
#define OTHER_WORDS                                                                                         \
    "read|rd|get|is|check|wait|clear|fill|init|config|pin|pins|gpio|bit|bits|port|digital|analog|char|"     \
    "chr|string|str|text|pixel|line|rect|circle|num|number|int|float|hex|bmp|bitmap|image|font|chinese|"    \
    "print|log|uart|usart|serial|flash|eeprom|sd|can|usb|dma|mode|link|ack|nack|scl|sda|sck|sclk|clk|mosi|" \
    "cs|dc|res|rst|enable|disable|len|size|set"

/* Such as oled_clear_data(0) and OLED_CMD_PIN(1), whose argument is no byte for the bus. */
#define NO_BYTE_PARTS "read|receive|clear|fill|len|size|mode|pin|list|buf|wait|set_|get_"

/* ---- Functions ---- */

bool c_name_is_display(span_t name)
{
    return has_word(name, DISPLAY_WORDS) || has_part(name, DISPLAY_PARTS);
}

static bool has_verb(span_t name)
{
    return has_part(name, VERB_PARTS) || has_word(name, VERB_WORDS);
}

/* Whether each word of the name is one that any writer might have, or is in `more`. */
static bool has_only_common_words(span_t name, const char *more)
{
    for (span_t word; (word = take_word(&name)).length > 0;) {
        const bool is_common = c_name_is_display(word) || has_part(word, COMMAND_PARTS "|data");
        if (!is_common && span_in(word, FILLER_WORDS) < 0 && span_in(word, more) < 0) {
            return false;
        }
    }
    return true;
}

/* Whether the name says commands or data. A last word of one letter counts only after a verb, as in the
 * datasheets' write_i() and write_d(). */
static byte_side_t side_of(span_t name)
{
    const span_t last = last_word(name);
    const span_t suffix = has_verb(name) && name.length > last.length ? last : span_of("");
    const bool command = has_part(name, COMMAND_PARTS) || has_word(name, COMMAND_WORDS) ||
                         span_ends(name, "writecom") || span_in(suffix, "c|i") >= 0;
    const bool data = has_part(name, "data") || span_ends(name, "dat") || span_in(suffix, "d|gram") >= 0 ||
                      (suffix.length > 0 && has_word(name, "ram|pixels"));
    if (command == data) {
        return SIDE_UNSURE;
    }
    return command ? SIDE_COMMAND : SIDE_DATA;
}

static name_role_t role_in_transfer(span_t name, bool on_i2c)
{
    const bool plain = on_i2c || has_only_common_words(name, "start|stop|send");
    if (plain && has_part(name, "start") && !has_part(name, "line|page|col|addr")) {
        return ROLE_OF_START;
    }
    if (plain && has_part(name, "stop")) {
        return ROLE_OF_STOP;
    }
    const bool names_address = has_part(name, "addr") || has_word(name, "sla|slaw");
    return on_i2c && has_verb(name) && names_address ? ROLE_OF_ADDRESS : ROLE_OF_NOTHING;
}

static bool is_delay(span_t name)
{
    return has_part(name, "delay") || (has_part(name, "sleep") && !c_name_is_display(name)) ||
           span_in(name, "wait_ms|wait_us|busy_wait_ms|busy_wait_us") >= 0;
}

/* Arduino's delay() counts milliseconds, but the vendors' counts loops. delay_10ms(n) and its like count in
 * steps that the name alone does not settle. */
static ps_t delay_unit(span_t name)
{
    if (span_in(name, MILLISECOND_DELAYS) >= 0 || span_ends(name, "msleep") ||
        span_ends(name, "milliseconds")) {
        return MILLISECOND;
    }
    if (span_ends(name, "microseconds") || span_in(name, "usleep|udelay") >= 0) {
        return MICROSECOND;
    }
    if (!span_ends(name, "ms") && !span_ends(name, "us")) {
        return span_is(name, "sleep") ? SECOND : 0;
    }
    span_t step = {name.at + name.length - 2, 0};
    while (step.at > name.at && isdigit((unsigned char)step.at[-1])) {
        step = (span_t){step.at - 1, step.length + 1};
    }
    if (step.length > 0 && !span_is(step, "1")) {
        return 0;
    }
    return span_ends(name, "ms") ? MILLISECOND : MICROSECOND;
}

static bool names_labelled_writer(span_t name, byte_side_t side)
{
    if (side == SIDE_UNSURE) {
        return false;
    }
    return has_verb(name) || has_only_common_words(name, COMMAND_WORDS "|dat") ||
           (side == SIDE_COMMAND && c_name_is_display(name));
}

static bool names_byte_writer(span_t name, bool on_bus)
{
    if (has_part(name, "byte")) {
        return on_bus || has_verb(name);
    }
    const bool is_bare_verb = has_only_common_words(name, "write|send|transfer|transmit|reg|" VERB_WORDS);
    return has_verb(name) && (on_bus || c_name_is_display(name) || is_bare_verb);
}

meaning_t c_name_meaning(span_t name)
{
    if (is_delay(name)) {
        return (meaning_t){ROLE_OF_DELAY, SIDE_UNSURE, .unit = delay_unit(name)};
    }
    meaning_t it = {
        .side = side_of(name), .on_i2c = has_part(name, I2C_PARTS), .on_spi = has_part(name, "spi")};
    const bool exchanges = it.on_spi && has_part(name, "write"); /* as in SPI_ReadWriteByte */
    it.role = role_in_transfer(name, it.on_i2c);
    if (it.role != ROLE_OF_NOTHING || (has_word(name, OTHER_WORDS) && !exchanges)) {
        return it;
    }
    if (names_labelled_writer(name, it.side)) {
        it.role = ROLE_OF_LABELLED;
    } else if (names_byte_writer(name, it.on_i2c || it.on_spi)) {
        it.role = ROLE_OF_WRITER;
    }
    return it;
}

/* With no body to confirm the name, a vague word such as `com` or `ram` counts only with a verb. */
bool c_name_is_writer(span_t name)
{
    const bool is_clear = has_verb(name) || has_part(name, COMMAND_PARTS "|data") || span_ends(name, "dat");
    return is_clear && !has_part(name, NO_BYTE_PARTS) && side_of(name) != SIDE_UNSURE;
}

bool c_name_passes_on(span_t name)
{
    static const char *const libraries[] = {"HAL_", "LL_", "_", "TwoWire", "u8x8_cad", "u8x8_byte"};
    for (size_t i = 0; i < COUNT_OF(libraries); i++) {
        if (span_starts(name, libraries[i])) {
            return true;
        }
    }
    const bool carries = has_part(name, I2C_PARTS "|" VERB_PARTS "|" COMMAND_PARTS) ||
                         has_part(name, "spi|dma|gpio|_wr|byte|shift|handler|irq") ||
                         span_ends(name, "data") || span_in(name, "put|tx|wr") >= 0;
    return !has_part(name, DRAWING_PARTS) && (carries || is_delay(name));
}

byte_side_t c_name_side(span_t text)
{
    byte_side_t side = SIDE_UNSURE;
    for (span_t word; (word = take_word(&text)).length > 0;) {
        if (span_in(word, COMMAND_PARTS "|commands|comd|" COMMAND_WORDS) >= 0) {
            side = SIDE_COMMAND;
        } else if (span_in(word, "data|dat|ram") >= 0) {
            side = SIDE_DATA;
        } else if (span_in(word, "mode|stream|single|reg|byte|buf|addr|type|flag|write") < 0) {
            side = SIDE_UNSURE;
        }
    }
    return side;
}

/* ---- Pins ---- */

/* `reset` is also how ST says low: in GPIO_ResetBits, in GPIO_PIN_RESET, and alone as an argument. */
static bool means_low(span_t before, span_t word, span_t rest)
{
    const bool is_argument = before.length > 0 && word.at[-1] == ' ' && *skip_blanks(rest.at) == ')';
    return is_argument || span_in(before, "pin|bit|gpio") >= 0 ||
           span_in(take_word(&rest), "bits|bit|output") >= 0;
}

/* Whether two words together name D/C, as in D_C, D_NOT_C and DATA_COMMAND. */
static bool spells_out_dc(span_t before, span_t word)
{
    if (span_in(before, "d|not") >= 0) {
        return span_is(word, "c");
    }
    return span_is(before, "data") && span_in(word, COMMAND_PARTS) >= 0 && word.at[-1] != ' ';
}

static named_pin_t pin_of_word(span_t before, span_t word, span_t rest)
{
    if (span_in(word, DC_WORDS) >= 0 || spells_out_dc(before, word)) {
        return NAMES_DC;
    }
    if (span_in(word, RES_WORDS "|rest") >= 0 || (span_is(word, "reset") && !means_low(before, word, rest))) {
        return NAMES_RES;
    }
    return span_in(word, CS_WORDS) >= 0 ? NAMES_CS : NAMES_NO_PIN;
}

bool c_name_sets_pin_up(span_t text)
{
    return has_word(text, PIN_SETUP_WORDS) && !has_word(text, COMMAND_PARTS "|data");
}

named_pin_t c_name_pin(span_t text, span_t *word)
{
    named_pin_t pin = NAMES_NO_PIN;
    span_t before = span_of("");
    if (c_name_sets_pin_up(text)) {
        return NAMES_NO_PIN;
    }
    for (span_t it; (it = take_word(&text)).length > 0; before = it) {
        const named_pin_t named = pin_of_word(before, it, text);
        /* In `DC_PIN, RESET` and `CS_Reset`, the pin is named first and the level after it. */
        if (named != NAMES_NO_PIN && (pin == NAMES_NO_PIN || (pin == NAMES_RES && named == NAMES_DC))) {
            pin = named;
            if (word) {
                *word = it;
            }
        }
    }
    return pin;
}

named_level_t c_name_level(span_t name)
{
    named_level_t level = NAMES_NO_LEVEL;
    /* If no other word names the pin, the first `reset` does, and is not a level. */
    bool has_named_pin = has_word(name, "res|rst|gpio|bits|bit|pin|dc|cs");
    for (span_t word; (word = take_word(&name)).length > 0;) {
        if (!has_named_pin && span_is(word, "reset")) {
            has_named_pin = true;
        } else if (span_in(word, LOW_WORDS) >= 0) {
            level = NAMES_LOW;
        } else if (span_in(word, HIGH_WORDS) >= 0) {
            level = NAMES_HIGH;
        }
    }
    return level;
}

bool c_name_is_gpio(span_t name)
{
    return has_part(name, "gpio|digitalwrite") || has_word(name, "pin|pins|bit|bits|sbi|cbi|level");
}
