/* RES#, D/C and CS#. Every chip sets a pin in its own way, but the code nearly always says which pin it is.
 */
#include "frontends/source/bus/bus.h"

#include <string.h>

#define SPI_DATA_REGISTERS "SPDR|SPI0DAT|SPDAT|SPI1BUF|SPI2BUF"
#define I2C_DATA_REGISTERS "TWDR|I2C1TRN"
#define CLEARING_REGISTERS "brr|bc|bcr|clr|outclr|w1tc"
#define SETTING_REGISTERS "set|outset|w1ts"
#define HALVED_REGISTERS "bsrr|bop|bshr"

/* The LORA_ of LORA_RST_Pin. */
static span_t owner_of(const char *statement, span_t word)
{
    return word.at ? name_before(statement, word.at) : span_of("");
}

static void set_pin(bus_listener_t *bus, named_pin_t pin, span_t owner, value_t level, bool is_exact)
{
    lines_t *state = &bus->traffic.state;
    bus->pins_named++;
    if (pin == NAMES_RES) {
        const value_t bit = {level.bits != 0, level.origin, level.spot};
        traffic_add(&bus->traffic, (bus_step_t){SENT_RES, .value = bit, .text = owner});
    } else if (pin == NAMES_DC) {
        if (level.origin) {
            state->dc = SIDE_UNSURE;
        } else {
            state->dc = level.bits ? SIDE_DATA : SIDE_COMMAND;
        }
        state->dc_is_exact = is_exact;
        state->dc_set++;
    }
}

static value_t level_value(const bus_listener_t *bus, named_level_t level, spot_t spot)
{
    value_t value = {.bits = level == NAMES_HIGH, .spot = spot};
    if (level == NAMES_NO_LEVEL) {
        value.origin = origin_named(bus->run->origins, ORIGIN_UNSET, "a level", (type_t){NULL});
    }
    return value;
}

/* The level in the name of the macro that the statement begins with, as in OLED_DC_Clr(). */
static named_level_t level_of_macro(const char *statement)
{
    const char *mark = strchr(statement, '@');
    const span_t macro = name_at(mark ? mark + 1 : "");
    return c_name_pin(macro, NULL) != NAMES_NO_PIN ? c_name_level(macro) : NAMES_NO_LEVEL;
}

/* ---- Calls ---- */

/* The last argument is the level in gpio_write(pin, 1), OLED_RES(1) and gpio_set(pin, 1), but not in
 * GPIO_SetBits(port, pin). */
static bool takes_level(const call_site_t *site, bool names_own_pin)
{
    const span_t name = span_of(site->name);
    if (site->count == 0) {
        return false;
    }
    if (has_part(name, "write|put|level|value|state") && !has_word(name, "high|low|output")) {
        return true;
    }
    const size_t last = site->count - 1;
    if (site->level == NAMES_HIGH) {
        const bool says_only_set = !has_word(name, "bits|pins|bit|pin|high|output");
        const size_t pin_arguments = names_own_pin ? 0 : 1;
        return says_only_set && site->count > pin_arguments && !has_part(site->parameters[last], "*");
    }
    const bool ends_in_level = site->count > 1 && span_in(site->texts[last], "0|1|true|false|HIGH|LOW") >= 0;
    return site->level == NAMES_NO_LEVEL && (names_own_pin || ends_in_level);
}

static named_level_t level_of_function(span_t name)
{
    if (span_is(name, "cbi")) {
        return NAMES_LOW;
    }
    return span_is(name, "sbi") ? NAMES_HIGH : c_name_level(name);
}

static bool says_level(const call_site_t *site)
{
    return site->takes_level || site->level != NAMES_NO_LEVEL;
}

void call_name_pin(call_site_t *site)
{
    const span_t name = span_of(site->name);
    const bool names_own_pin = c_name_pin(name, NULL) != NAMES_NO_PIN;
    span_t word = {NULL};
    if (!c_name_is_gpio(name) && !names_own_pin) {
        return;
    }
    site->is_gpio = true;
    site->pin = c_name_pin(span_of(site->statement), &word);
    site->pin_owner = owner_of(site->statement, word);
    site->level = level_of_function(name);
    site->takes_level = takes_level(site, names_own_pin);
    if (site->level == NAMES_NO_LEVEL) {
        site->level = level_of_macro(site->statement);
    }
}

/* The level that a call gives its pin; or an unknown one. */
static value_t level_of_call(const bus_listener_t *bus, const invocation_t *call)
{
    if (!call->site->takes_level) {
        return level_value(bus, call->site->level, call->spot);
    }
    const value_t last = call->values[call->site->count - 1];
    return (value_t){last.bits != 0, last.origin, call->spot};
}

/* For an absent function, the pin is known by a hash of all the arguments but the level. */
static void move_wire(bus_listener_t *bus, const invocation_t *call)
{
    const call_site_t *site = call->site;
    const size_t pin_arguments = site->takes_level ? site->count - 1 : site->count;
    uint32_t key = 0;
    for (size_t i = 0; i < pin_arguments; i++) {
        key = key * 0x9E3779B1U + call->values[i].bits + 1;
    }
    if (key && says_level(site) && !c_name_sets_pin_up(span_of(site->name))) {
        wire_write(bus, key, level_of_call(bus, call));
    } else if (site->pin == NAMES_NO_PIN) {
        names_add(&bus->passed_over, site->name);
    }
}

/* A function is not taken to set a pin if its body has sent, waited or named a pin itself, as oled_reset()
 * does. */
void pins_leave(bus_listener_t *bus, const invocation_t *call)
{
    const call_site_t *site = call->site;
    const bool is_absent = !site->function || site->function->is_lacking;
    const bool does_more = bus->pins_named > call->pins_named || bus->traffic.count > call->before.count;
    if (is_absent) {
        move_wire(bus, call);
    }
    const uint64_t wires = bus->wires_written - call->wires_written;
    if (site->pin == NAMES_NO_PIN || does_more || bus->departures == call->departures) {
        return;
    }
    if (wires == 1) {
        wire_t *wire = bus->wires.written;
        wire->name = site->pin;
        set_pin(bus, site->pin, site->pin_owner, (value_t){wire->high, wire->origin, call->spot}, !is_absent);
    } else if (wires == 0 && (says_level(site) || (is_absent && c_name_is_gpio(span_of(site->name))))) {
        set_pin(bus, site->pin, site->pin_owner, level_of_call(bus, call), false);
    }
}

/* ---- Stores to registers ---- */

typedef struct {
    bool is_read;
    named_pin_t pin;
    span_t owner;
    named_level_t level;
    bool may_be_bit; /* as an 8051's sbit is */
    bool by_value;   /* the level is the value that is stored */
    bool to_spi, to_i2c;
} store_t;

/* BSRR and its like clear a pin through their upper halves. */
static named_level_t level_of_register(const char *statement, span_t field, const char *equals)
{
    const bool is_shifted =
        strstr(equals, "<<") && (find_name(equals, equals, "16") || find_name(equals, equals, "16U") ||
                                 find_name(equals, equals, "16u"));
    if (has_word(field, HALVED_REGISTERS)) {
        return is_shifted ? NAMES_LOW : NAMES_HIGH;
    }
    if (has_word(field, CLEARING_REGISTERS "|" SETTING_REGISTERS)) {
        return has_word(field, CLEARING_REGISTERS) ? NAMES_LOW : NAMES_HIGH;
    }
    const bool clears = strstr(statement, "&=");
    const bool sets = strstr(statement, "|=");
    if (clears == sets) {
        return NAMES_NO_LEVEL;
    }
    return sets ? NAMES_HIGH : NAMES_LOW;
}

static bool sets_direction(span_t target)
{
    for (span_t word; (word = take_word(&target)).length > 0;) {
        if (span_starts(word, "ddr") || span_starts(word, "tris")) {
            return true;
        }
    }
    return false;
}

static store_t read_store(const char *statement)
{
    const char *equals = statement + strcspn(statement, "=");
    const bool is_plain = equals > statement && !strchr("|&^", equals[-1]);
    const span_t target = {statement, (size_t)(equals - statement)};
    const char *end = equals;
    while (end > statement && !is_name_character(end[-1])) {
        end--;
    }
    const span_t field = name_before(statement, end);
    span_t word = {NULL};
    store_t it = {.is_read = true, .pin = NAMES_NO_PIN};
    if (!sets_direction(target)) {
        it.pin = c_name_pin(span_of(statement), &word);
    }
    it.owner = owner_of(statement, word);
    it.to_spi = is_plain && span_in(field, SPI_DATA_REGISTERS) >= 0;
    it.to_i2c = is_plain && span_in(field, I2C_DATA_REGISTERS) >= 0;
    it.level = level_of_register(statement, field, equals);
    if (it.level == NAMES_NO_LEVEL && is_plain && c_name_pin(target, NULL) == NAMES_NO_PIN) {
        it.pin = NAMES_NO_PIN; /* the pin is named in the value, as when a struct is filled in */
    }
    it.by_value = it.level == NAMES_NO_LEVEL && is_plain;
    it.may_be_bit = it.by_value && !strstr(statement, "->") && !sets_direction(target);
    if (it.level == NAMES_NO_LEVEL) {
        it.level = level_of_macro(statement);
    }
    return it;
}

static void store_byte(bus_listener_t *bus, const store_t *store, value_t byte)
{
    traffic_t *traffic = &bus->traffic;
    const bool may_restart = is_display_value(byte) && traffic->state.implied && !traffic->state.port.data;
    if (store->to_i2c && (!traffic->state.open || may_restart)) {
        traffic_start(traffic, false);
        traffic->state.implied = true;
    }
    traffic_byte(traffic, byte, false);
}

void pins_store(bus_listener_t *bus, spot_t spot, uint32_t address, value_t value)
{
    static const program_t *owner;
    static store_t *stores;
    if (!stores || owner != bus->run->program) {
        owner = bus->run->program;
        stores = keep(owner->statements.count * sizeof *stores);
    }
    store_t *store = &stores[spot];
    if (!store->is_read) {
        *store = read_store(statement_at(owner, spot)->text);
    }
    if (store->to_spi || store->to_i2c) {
        names_add(&bus->writers, store->to_spi ? "SPI's data register" : "I2C's data register");
        store_byte(bus, store, value);
        return;
    }
    const bool has_at_most_one_bit = (value.bits & (value.bits - 1)) == 0;
    if (store->may_be_bit && (value.origin || has_at_most_one_bit)) {
        wire_write(bus, address, (value_t){value.bits != 0, value.origin, spot});
        bus->wires.written->name = store->pin;
    }
    if (store->pin != NAMES_NO_PIN) {
        const bool goes_by_value = store->by_value && (!value.origin || store->level == NAMES_NO_LEVEL);
        const value_t level =
            goes_by_value ? (value_t){value.bits, value.origin, spot} : level_value(bus, store->level, spot);
        set_pin(bus, store->pin, store->owner, level, false);
    }
}
