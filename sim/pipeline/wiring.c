#include "sim/pipeline/wiring.h"

#include "sim/base/quantity.h"

#include <string.h>

const char *const role_ids[ROLE_COUNT] = {"d0",  "d1",  "d2",   "d3",   "d4",   "d5",  "d6",  "d7",
                                          "scl", "sda", "sclk", "mosi", "cs",   "dc",  "res", "wr",
                                          "rd",  "e",   "rw",   "vdd",  "vbat", "vcc", "data"};

bool parse_choice(span_t text, const char *what, const char *const *list, size_t count, int *index,
                  problem_t *problem)
{
    char choices[256] = "";
    *index = span_index(text, list, count);
    if (*index >= 0) {
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        const char *separator = i + 1 < count ? ", " : " or ";
        append(choices, sizeof choices, "%s%s", i > 0 ? separator : "", list[i]);
    }
    if (text.length == 0) {
        return FAIL(problem, "%s is missing: %s", what, choices);
    }
    return FAIL(problem, "`%.*s` is not %s (%s)%s", SPAN(text), what, choices,
                guess_among(text, list, count).s);
}

bool parse_rule(span_t text, rule_t *rule, problem_t *problem)
{
    guess_t guess = {text};
    for (*rule = 0; *rule < RULE_COUNT; ++*rule) {
        if (span_is(text, rule_info(*rule)->id)) {
            return true;
        }
    }
    for (rule_t i = 0; i < RULE_COUNT; i++) {
        guess_offer(&guess, rule_info(i)->id);
    }
    return FAIL(problem, "there is no rule `%.*s`%s", SPAN(text),
                *guess.best ? guess_text(&guess).s : "; `oledsim explain` lists them");
}

void wiring_put(wiring_t *wiring, setting_t setting, int64_t value)
{
    wiring->has[setting] = true;
    wiring->value[setting] = value;
}

static bool parse_address(span_t text, int *address, problem_t *problem)
{
    uint8_t byte = 0;
    const bool is_byte = scan_byte(text, &byte);
    *address = byte;
    if (is_byte && is_display_address(byte >> 1)) {
        return FAIL(problem, "%02X includes the R/W# bit; the 7-bit address is %02X", byte, byte >> 1);
    }
    if (!is_byte || !is_display_address(byte)) {
        return FAIL(problem, "the address is 3C or 3D, not `%.*s`", SPAN(text));
    }
    return true;
}

bool wiring_parse(wiring_t *wiring, setting_t setting, span_t text, problem_t *problem)
{
    static const char *const starts[] = {"cold", "warm"};
    int choice = 0;
    ps_t cycle = 0;
    bool valid = false;
    switch (setting) {
    case SETTING_BUS: valid = parse_choice(text, "a bus", bus_ids, BUS_COUNT, &choice, problem); break;
    case SETTING_RATE: valid = parse_rate(text, &cycle, problem); break;
    case SETTING_ADDRESS: valid = parse_address(text, &choice, problem); break;
    case SETTING_SUPPLY:
        valid = parse_choice(text, "a supply", supply_ids, SUPPLY_COUNT, &choice, problem);
        break;
    default: valid = parse_choice(text, "a start", starts, COUNT_OF(starts), &choice, problem); break;
    }
    if (valid) {
        wiring_put(wiring, setting, setting == SETTING_RATE ? cycle : choice);
    }
    return valid;
}

bool wiring_parse_pin(wiring_t *wiring, const char *text, problem_t *problem)
{
    const char *equals = strchr(text, '=');
    int role = 0;
    if (!equals || !equals[1]) {
        return FAIL(problem, "`%s` is not ROLE=CHANNEL, such as scl=D0", text);
    }
    if (!parse_choice((span_t){text, (size_t)(equals - text)}, "a role", role_ids, ROLE_COUNT, &role,
                      problem)) {
        return false;
    }
    wiring->pins[role] = equals + 1;
    return true;
}

const char *wiring_pin(const wiring_t *wiring, role_t role, bool indexed, words_t *room)
{
    const char *data = wiring->pins[ROLE_DATA];
    if (wiring->pins[role] || role > ROLE_D7 || !data) {
        return wiring->pins[role];
    }
    *room = words(indexed ? "%s[%u]" : "%s%u", data, role);
    return room->s;
}
