#include "frontends/engines/board/board.h"
#include "sim/base/quantity.h"

#include <string.h>

#define PORT(letter) \
    "P" letter "0 P" letter "1 P" letter "2 P" letter "3 P" letter "4 P" letter "5 P" letter "6 P" letter "7 "
#define UNO_ANALOG "PC0 PC1 PC2 PC3 PC4 PC5 "
#define UNO_DIGITAL PORT("D") "PB0 PB1 PB2 PB3 PB4 PB5 " UNO_ANALOG
#define LEONARDO_ANALOG "PF7 PF6 PF5 PF4 PF1 PF0"
#define LEONARDO_DIGITAL \
    "PD2 PD3 PD1 PD0 PD4 PC6 PD7 PE6 PB4 PB5 PB6 PB7 PD6 PC7 PB3 PB1 PB2 PB0 " LEONARDO_ANALOG
#define ARROWS "key up UP\nkey down DOWN\nkey left LEFT\nkey right RIGHT\n"

/* Arduino's pins are from its variants' pins_arduino.h, and the Arduboy's from Arduboy2Core.h. A Tinyjoypad
 * has two resistor ladders, which its games read as 500 to 750 and 750 to 950 of 1023. */
/* clang-format off */
static const board_info_t boards[] = {
    /* name, engine, chip, hertz, digital pins, analog pins, buttons, the display's wiring, script */
    {"uno", HELPER_AVR, "atmega328p", 16e6, UNO_DIGITAL, UNO_ANALOG},
    {"nano", HELPER_AVR, "atmega328p", 16e6, UNO_DIGITAL, UNO_ANALOG "ADC6 ADC7"},
    {"mega", HELPER_AVR, "atmega2560", 16e6,
     "PE0 PE1 PE4 PE5 PG5 PE3 PH3 PH4 PH5 PH6 PB4 PB5 PB6 PB7 PJ1 PJ0 PH1 PH0 PD3 PD2 PD1 PD0 " PORT("A")
     "PC7 PC6 PC5 PC4 PC3 PC2 PC1 PC0 PD7 PG2 PG1 PG0 PL7 PL6 PL5 PL4 PL3 PL2 PL1 PL0 PB3 PB2 PB1 PB0 " PORT("F") PORT("K"),
     PORT("F") PORT("K")},
    {"leonardo", HELPER_AVR, "atmega32u4", 16e6, LEONARDO_DIGITAL, LEONARDO_ANALOG},
    {"arduboy", HELPER_AVR, "atmega32u4", 16e6, LEONARDO_DIGITAL, LEONARDO_ANALOG,
     "UP=PF7:0V RIGHT=PF6:0V LEFT=PF5:0V DOWN=PF4:0V A=PE6:0V B=PB4:0V", "dc=PD4 cs=PD6 res=PD7",
     ARROWS "key z A\nkey x B\nkey a A\nkey b B\n"},
    {"tinyjoypad", HELPER_AVR, "attiny85", 16e6, "PB0 PB1 PB2 PB3 PB4 PB5", "PB5 PB2 PB4 PB3",
     "LEFT=PB5:4.15V RIGHT=PB5:3.05V DOWN=PB3:4.15V UP=PB3:3.05V FIRE=PB1:0V", "scl=PB2 sda=PB0",
     ARROWS "key z FIRE\nkey x FIRE\nset PB5 1\nset PB3 1\nset PB1 1\n"},
    {"bluepill", HELPER_ARM, "stm32f103c8", 8e6},
    {"blackpill", HELPER_ARM, "stm32f411", 25e6, .buttons = "KEY=PA0:0V"},
    {"pico", HELPER_ARM, "rp2040", 12e6, .analog = "GP26 GP27 GP28 GP29", .runs_micropython = true},
    {"esp32", HELPER_ARM, "esp32", .analog = "36", .runs_micropython = true},
    {"esp8266", HELPER_ARM, "esp8266", .digital = "16 5 4 0 2 14 12 13 15 3 1", .analog = "17", .runs_micropython = true},
    {"pi", HELPER_EXEC},
};
/* clang-format on */

static bool suits(const board_info_t *board, helper_t engine, problem_t *problem)
{
    static const char *const kinds[HELPER_COUNT] = {[HELPER_AVR] = "AVR firmware",
                                                    [HELPER_ARM] = "ARM firmware",
                                                    [HELPER_EXEC] = "`oledsim exec`",
                                                    [HELPER_PYTHON] =
                                                        "MicroPython, for a pico, an esp32 or an esp8266"};
    if (board->engine == engine || (engine == HELPER_PYTHON && board->runs_micropython)) {
        return true;
    }
    return FAIL(problem, "%s goes with %s, and this is %s", board->name, kinds[board->engine], kinds[engine]);
}

const board_info_t *boards_find(const char *name, helper_t engine, problem_t *problem)
{
    const char *names[COUNT_OF(boards)];
    int index = 0;
    for (size_t i = 0; i < COUNT_OF(boards); i++) {
        names[i] = boards[i].name;
    }
    if (!parse_choice(span_of(name), "a board", names, COUNT_OF(names), &index, problem) ||
        !suits(&boards[index], engine, problem)) {
        problem_locate(problem, "--board");
        return NULL;
    }
    return &boards[index];
}

/* ---- Pins ---- */

/* Takes the next word off a list, which may be NULL. The word is empty at the list's end. */
static span_t take_item(const char **list)
{
    const char *start = *list ? *list : "";
    start += strspn(start, " ");
    const span_t item = {start, strcspn(start, " ")};
    *list = item.at + item.length;
    return item;
}

/* Counting from 0. It is empty if the list is too short. */
static span_t nth_item(const char *list, uint64_t number)
{
    span_t item = take_item(&list);
    for (; item.length > 0 && number > 0; number--) {
        item = take_item(&list);
    }
    return item;
}

span_t boards_look_up(const char *list, span_t key)
{
    for (span_t item = take_item(&list); item.length > 0; item = take_item(&list)) {
        if (item.length > key.length && item.at[key.length] == '=' &&
            strncasecmp(item.at, key.at, key.length) == 0) {
            return (span_t){item.at + key.length + 1, item.length - key.length - 1};
        }
    }
    return span_of("");
}

static line_t line_named(const board_t *board, span_t name)
{
    const engine_t *engine = board->engine;
    if (name.length == 0) {
        return NO_LINE;
    }
    if (engine->find_line) {
        return engine->find_line(engine->context, name);
    }
    for (size_t line = 0; line < engine->line_count; line++) {
        if (span_is(name, board_line_name(board, (line_t)line).s)) {
            return (line_t)line;
        }
    }
    return NO_LINE;
}

/* The pin that a board's own name stands for: a button's name, or one such as 9, D9 or A0. */
static pin_name_t pin_on(const board_t *board, const board_info_t *info, span_t name)
{
    const span_t button = boards_look_up(info->buttons, name);
    const bool is_digital = span_starts(name, "D");
    const bool is_analog = span_starts(name, "A");
    pin_name_t pin = {NO_LINE, PRESS_EITHER_WAY};
    uint64_t number = 0;
    if (button.length > 0) {
        const span_t chip_pin = {button.at, strcspn(button.at, ":")};
        const span_t volts = {button.at + chip_pin.length + 1, button.length - chip_pin.length - 1};
        parse_volts(volts, &pin.pressed_mv, board->feed->problem);
        pin.line = line_named(board, chip_pin);
    } else if (scan_unsigned(name, 10, &number)) {
        pin.line = line_named(board, nth_item(info->digital, number));
    } else if ((is_digital || is_analog) &&
               scan_unsigned((span_t){name.at + 1, name.length - 1}, 10, &number)) {
        pin.line = line_named(board, nth_item(is_digital ? info->digital : info->analog, number));
    }
    return pin;
}

/* Whether this may be the board in use: the one that was named, or else any with the engine's chip. */
static bool may_be(const board_t *board, const board_info_t *info)
{
    if (board->info) {
        return info == board->info;
    }
    if (!info->mcu) {
        return false;
    }
    if (info->engine == HELPER_ARM) {
        return span_starts(span_of(info->mcu), board->engine->mcu);
    }
    return strcmp(info->mcu, board->engine->mcu) == 0;
}

/* The name of some pin that the chip has, for a message. */
static words_t example_pin(const board_t *board)
{
    enum { FIRST_TRIED = 10 };
    line_t line = FIRST_TRIED;
    while (line + 1U < board->engine->line_count && !*board_line_name(board, line).s) {
        line++;
    }
    return board_line_name(board, line);
}

bool boards_find_pin(board_t *board, span_t name, pin_name_t *pin)
{
    *pin = (pin_name_t){line_named(board, name), PRESS_EITHER_WAY};
    for (const board_info_t *it = boards; it < boards + COUNT_OF(boards) && pin->line == NO_LINE; it++) {
        if (may_be(board, it)) {
            *pin = pin_on(board, it, name);
        }
    }
    if (pin->line != NO_LINE) {
        return true;
    }
    if (board->engine->pin_advice) {
        return FAIL(board->feed->problem, "`%.*s` is not %s", SPAN(name), board->engine->pin_advice);
    }
    const words_t opening = name.length ? words("`%.*s` is not", SPAN(name)) : words("it lacks");
    const words_t ending = board->info ? words(", or of the %s board", board->info->name) : (words_t){""};
    return FAIL(board->feed->problem, "%s a pin of the %s, such as %s%s", opening.s, board->engine->mcu,
                example_pin(board).s, ending.s);
}

/* The firmware is already running by now. So a board can be recognised only if its idle pins read as a bare
 * chip's do, which is true of an Arduboy but not of a Tinyjoypad with its resistor ladders. */
void boards_recognise(board_t *board, line_t lines[ROLE_DATA], bool *res_guessed)
{
    const bool *is_pinned = board->wiring.is_pinned;
    for (const board_info_t *it = boards; it < boards + COUNT_OF(boards) && !board->info; it++) {
        const line_t dc = line_named(board, boards_look_up(it->wiring, span_of("dc")));
        const line_t res = line_named(board, boards_look_up(it->wiring, span_of("res")));
        const line_t cs = line_named(board, boards_look_up(it->wiring, span_of("cs")));
        const bool dc_fits = dc != NO_LINE && lines[ROLE_DC] == dc;
        const bool res_fits =
            board->lines[res].ever_driven && (lines[ROLE_RES] == res || !is_pinned[ROLE_RES]);
        if (!may_be(board, it) || !dc_fits || !res_fits) {
            continue;
        }
        board->info = it;
        lines[ROLE_RES] = res;
        if (!is_pinned[ROLE_CS]) {
            lines[ROLE_CS] = board->lines[cs].ever_driven ? cs : NO_LINE;
        }
        *res_guessed = false;
        script_add_builtin(board, it->script);
        feed_note(board->feed, "it is wired as an %s is", it->name);
    }
}
