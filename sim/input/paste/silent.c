/* What is known by its name, and sends no byte: delays, pins, and the setting up of the chip. */
#include "sim/input/paste/run.h"

#define BUS_PARTS "i2c|iic|twi|spi|wire|dma|uart"
#define PIN_WORDS "scl|sda|sck|sclk|mosi|sdin|din|cs|dc|res|rst|reset|led|vcc|vdd|vbat|select|deselect"
#define SETTING_WORDS "contrast|rate|scroll|mode|on|off|init|config|freq|reg|cmd|command|charge|pump"

bool call_delay(run_t *run, const pasted_call_t *call)
{
    const meaning_t meaning = c_name_meaning(call->name->text);
    const bool may_put_to_sleep =
        has_part(call->name->text, "sleep") && !meaning.unit && !has_word(call->name->text, "task|thread");
    if (meaning.role != ROLE_OF_DELAY || may_put_to_sleep) {
        return false;
    }
    const value_t count = call->arguments[0].value;
    const bool has_length = meaning.unit && call->count == 1 && is_number(count) && count.number >= 0;
    run->is_plain &= call->count == 1 && is_number(count);
    send_wait(run, has_length ? MIN(count.number, TIME_LIMIT / meaning.unit) * meaning.unit : NEVER,
              call->name);
    return true;
}

/* ---- Pins ---- */

static void set_pin(run_t *run, named_pin_t pin, named_level_t level, const token_t *place)
{
    static const byte_side_t sides[] = {
        [NAMES_LOW] = SIDE_COMMAND, [NAMES_HIGH] = SIDE_DATA, [NAMES_NO_LEVEL] = SIDE_UNSURE};
    wires_t *wires = &run->traffic.wires;
    run->is_plain &= pin == NAMES_RES && level != NAMES_NO_LEVEL;
    if (pin == NAMES_DC) {
        wires->dc = sides[level];
        wires->dc_sets++;
    } else if (pin == NAMES_RES && level == NAMES_NO_LEVEL) {
        wires->has_unknown_res = true;
    } else if (pin == NAMES_RES) {
        wires->holds_res = level == NAMES_LOW;
        send_step(run, (sent_t){PASTED_RES, .place = place, .value = level == NAMES_HIGH});
    }
}

/* A bit for each pin that some name in the text speaks of. */
static unsigned pins_in(span_t text)
{
    unsigned pins = 0;
    if (c_name_sets_pin_up(text)) {
        return 0;
    }
    for (size_t i = 0; i < text.length; i++) {
        const span_t name = name_at(text.at + i);
        const bool is_a_level =
            span_is(name, "RESET") && span_starts(span_of(skip_blanks(name.at + name.length)), ")");
        pins |= is_a_level ? 0 : 1U << c_name_pin(name, NULL);
        i += name.length;
    }
    return pins & ~(1U << NAMES_NO_PIN);
}

static bool set_pins(run_t *run, unsigned pins, named_level_t level, const token_t *place)
{
    for (named_pin_t pin = NAMES_RES; pin <= NAMES_CS; pin++) {
        if (pins >> pin & 1) {
            set_pin(run, pin, level, place);
        }
    }
    return pins != 0;
}

static named_level_t level_of(value_t value)
{
    if (!is_number(value)) {
        return NAMES_NO_LEVEL;
    }
    return value.number ? NAMES_HIGH : NAMES_LOW;
}

/* The level is the last argument, unless that is the pin. Or else the name gives it, or the macro's does. */
static named_level_t level_in_call(const pasted_call_t *call)
{
    const argument_t *last = &call->arguments[call->count - (call->count > 0)];
    /* In gpio_put(PIN_DC, DC_COMMAND), the level names the pin as well. */
    const bool names_side =
        call->count == 2 && pins_in(call->arguments[0].text) && c_name_side(last->text) != SIDE_UNSURE;
    const bool is_level =
        call->count > 0 && (names_side || !pins_in(last->text)) && !has_word(last->text, "pin|pins|port");
    if (call->count > 0 && span_starts(last->text, "GPIO_PIN_") && has_word(last->text, "set|reset")) {
        return level_of(last->value);
    }
    if (call->count > 1 && !last->value.is_known && same_text(last->text, span_of("RESET"))) {
        return NAMES_LOW; /* ST's own name for 0 */
    }
    if (is_level && last->value.is_known && last->value.number <= 1) {
        return level_of(last->value);
    }
    const named_level_t named = is_level ? c_name_level(last->text) : c_name_level(call->name->text);
    const bool is_from_macro = call->first->text.at != call->first->written.at;
    return named == NAMES_NO_LEVEL && is_from_macro ? c_name_level(name_at(call->written.at)) : named;
}

bool call_pin(run_t *run, const pasted_call_t *call)
{
    const span_t name = call->name->text;
    const bool names_pin = pins_in(name) && call->count <= 1 && call->arguments[0].value.number <= 1;
    const bool takes_pin = c_name_is_gpio(name) ||
                           (has_part(name, "write") && call->count == 2 && pins_in(call->arguments[0].text));
    if ((!names_pin && !takes_pin) || c_name_sets_pin_up(name)) {
        return false;
    }
    unsigned pins = pins_in(call->written) | pins_in(name);
    for (size_t i = 0; i < call->count; i++) {
        pins |= pins_in(call->arguments[i].text);
    }
    const named_level_t level = level_in_call(call);
    const bool is_whole_reset = call->count == 0 && level == NAMES_NO_LEVEL;
    return !is_whole_reset && set_pins(run, pins, level, call->name);
}

/* The statement names the pin among the bits of a port: `PORTB &= ~DC`, or `GPIOB->BRR = DC`. */
static named_level_t level_in_port(const token_t *sign, span_t statement)
{
    const span_t port = sign[-1].text;
    const bool clears = span_is(port, "BRR") || has_part(port, "clr|clear|w1tc");
    const bool sets = span_is(port, "BSRR") || has_part(port, "set|w1ts");
    if (span_find(statement, "16") || has_part(port, "tgl|toggle|inv")) {
        return NAMES_NO_LEVEL; /* the upper half of BSRR clears */
    }
    if (clears || sets) {
        return clears ? NAMES_LOW : NAMES_HIGH;
    }
    if (token_in(sign, "|= &=")) {
        return token_is(sign, "|=") ? NAMES_HIGH : NAMES_LOW;
    }
    return NAMES_NO_LEVEL;
}

/* A register, a field, or a pin as an 8051 or a PIC names it. */
void assign_to_absent(run_t *run, const token_t *first, const token_t *sign, value_t value)
{
    const span_t target = tokens_written(first, sign);
    const span_t statement = tokens_written(first, run->at);
    const bool is_port = !token_is(sign, "=") || has_part(target, "port|gpio|lat");
    const bool is_field = !is_port && sign - first > 2 && token_in(sign - 2, ". ->");
    const bool is_one_pin =
        token_is(sign, "=") && pins_in(target) && is_number(value) && (uint64_t)value.number <= 1;
    named_level_t level = is_one_pin ? level_of(value) : level_in_port(sign, statement);
    if (level == NAMES_NO_LEVEL && first->text.at != first->written.at) {
        level = c_name_level(name_at(target.at));
    }
    run->departures++;
    if (assign_to_bus(run, first, sign, value)) {
        run->is_plain = false;
        return;
    }
    if (is_field || !set_pins(run, pins_in(is_port ? statement : target), level, first)) {
        run->is_plain = false;
        memory_lose(run, value);
    }
}

/* ---- Calls that are passed over ---- */

/* They send data and positions, which a check of the initialisation can do without. */
bool name_only_draws(span_t name)
{
    static const char draws[] =
        "clear|clrscr|fill|update|refresh|flush|render|draw|show|print|cursor|setpos|set_pos|gotoxy|splash";
    const bool ends_in_display = span_in(name, "display") >= 0 || span_ends(name, "_display");
    return (has_part(name, draws) || has_word(name, "cls|puts|putc|string|char") || ends_in_display) &&
           !has_word(name, SETTING_WORDS);
}

/* Such as oled_send_buffer(), which is given no bytes, and so sends the picture. */
static bool only_sends_the_picture(const pasted_call_t *call)
{
    const span_t name = call->name->text;
    return call->count == 0 && has_word(name, "buf|buffer|framebuffer|gram") &&
           !has_word(name, SETTING_WORDS) && c_name_is_display(name) && !has_word(name, "tx") &&
           !has_part(name, BUS_PARTS);
}

static bool only_moves_a_pin(const pasted_call_t *call)
{
    const bool has_level = call->count == 0 || (call->count == 1 && call->arguments[0].value.number <= 1);
    return c_name_is_gpio(call->whole_name) || has_part(call->whole_name, "pinmode|digitalread|analog") ||
           (has_word(call->whole_name, PIN_WORDS) && has_level &&
            !has_word(call->whole_name, "init|soft|cmd|command|page|mode|iref"));
}

/* A name that speaks of the display as well may be of one of its settings, such as oled_i2c_set_contrast. */
static bool sets_bus_up(const pasted_call_t *call)
{
    static const char usual[] = "init|begin|config|configure|setup|wait|ack";
    static const char more[] =
        "end|set|enable|disable|install|create|delete|add|new|open|close|flag|event|busy|"
        "state|status|settings|clock|read|receive|acquire|release|lock|unlock";
    const span_t name = call->whole_name;
    const bool is_switch =
        call->count > 0 && span_in(call->arguments[call->count - 1].text, "ENABLE|DISABLE") >= 0;
    if (!has_part(name, BUS_PARTS) || has_part(name, "writ|send|transmit")) {
        return false;
    }
    return has_word(name, usual) || (!c_name_is_display(name) && (is_switch || has_word(name, more)));
}

/* Linux's calls that open a device or set spidev up. Any other ioctl() may send. */
static bool opens_a_device(const pasted_call_t *call)
{
    const span_t request = call->arguments[1].text;
    if (token_is(call->name, "ioctl")) {
        return call->count == 3 &&
               (span_starts(request, "SPI_IOC_WR_") || span_starts(request, "SPI_IOC_RD_"));
    }
    return call->first == call->name && token_in(call->name, "open close strerror");
}

static bool is_of_the_chip(const pasted_call_t *call)
{
    static const char words[] =
        "rcc|nvic|systick|afio|wdt|iwdg|watchdog|log|logi|loge|logd|logw|logv|serial|debug|"
        "dbg|yield|sei|cli|nop|irq|interrupts|millis|micros|tick|ticks|ms|free|pstr|stdio";
    const span_t name = call->whole_name;
    return has_word(name, words) || span_starts(name, "CLK_") || span_starts(name, "__HAL_") ||
           token_is(call->name, "F");
}

bool call_cannot_send(const pasted_call_t *call, bool *has_outcome)
{
    static const char checks[] =
        "assert|error_check|on_err|on_false|perror|malloc|calloc|semaphore|mutex|critical|checkdevice";
    const span_t name = call->whole_name;
    *has_outcome = has_word(name, "ready|probe|present|detect|connected") || has_part(name, checks) ||
                   sets_bus_up(call) || opens_a_device(call);
    return *has_outcome || only_moves_a_pin(call) || is_of_the_chip(call) ||
           name_only_draws(call->name->text) || only_sends_the_picture(call);
}

/* Starting another object or the wiring, as link.init() and oled_hw_init() do, does not start the display. */
static bool may_set_display_up(const pasted_call_t *call)
{
    const span_t name = call->name->text;
    const bool is_of_an_object = call->first != call->name && token_in(call->name - 1, ". ->");
    const bool is_of_another =
        is_of_an_object && !token_is(call->first, "this") && !c_name_is_display(call->whole_name);
    if (has_part(name, "init|begin|setup|config|start")) {
        return !is_of_another &&
               !has_word(name, "if|interface|io|port|ports|hw|hardware|bus|board|clock|timer");
    }
    const bool sets_display = has_word(name, "set") && c_name_is_display(call->whole_name);
    return sets_display || has_word(name, SETTING_WORDS "|power|vcc") ||
           c_name_meaning(name).role >= ROLE_OF_WRITER;
}

/* An array, or a number that could be a command, is likely to be sent. */
static bool call_is_given_bytes(const run_t *run, const pasted_call_t *call)
{
    enum { LOWEST_OPCODE = 0x20 };
    for (const argument_t *it = call->arguments; it < call->arguments + call->count; it++) {
        const variable_t *target = memory_target(run, it->value);
        const bool is_opcode =
            is_number(it->value) && it->value.number >= LOWEST_OPCODE && it->value.number <= UINT8_MAX;
        if (is_opcode || (target && target->is_array)) {
            return true;
        }
    }
    return false;
}

/* A call before the first byte may take any time, and may be what lets go of RES#. */
static void allow_for_preparation(run_t *run, const pasted_call_t *call)
{
    wires_t *wires = &run->traffic.wires;
    wires->has_unknown_res |= wires->holds_res;
    if (run->traffic.count > 0) {
        send_wait(run, NEVER, call->name);
    }
}

void run_gap_for_call(run_t *run, const pasted_call_t *call)
{
    gap_t gap = {call->name, .is_call = true};
    gap.may_set_up = may_set_display_up(call) || call_is_given_bytes(run, call);
    gap.is_writer = c_name_meaning(call->name->text).role >= ROLE_OF_WRITER && call->count > 0;
    if (gap.is_writer) {
        snprintf(gap.text, sizeof gap.text, "cannot tell what the arguments of %.*s() are",
                 SPAN(call->whole_name));
    } else {
        snprintf(gap.text, sizeof gap.text, "cannot follow %.*s()", SPAN(call->whole_name));
    }
    run_add_gap(run, gap);
    if (run->traffic.payload == 0) {
        allow_for_preparation(run, call);
    }
}
