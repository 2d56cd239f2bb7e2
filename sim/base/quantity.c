#include "sim/base/quantity.h"

#include <inttypes.h>
#include <math.h>

/* Setting this bit makes an ASCII letter lower case. */
enum { LOWER_CASE_BIT = 0x20 };

bool scan_unsigned(span_t text, unsigned base, uint64_t *value)
{
    *value = 0;
    for (size_t i = 0; i < text.length; i++) {
        const unsigned digit = digit_value(text.at[i]);
        if (digit >= base || __builtin_mul_overflow(*value, base, value) ||
            __builtin_add_overflow(*value, digit, value)) {
            return false;
        }
    }
    return text.length > 0;
}

bool scan_byte(span_t text, uint8_t *byte)
{
    if (text.length > 2 && span_starts(text, "0x")) {
        text = (span_t){text.at + 2, text.length - 2};
    } else if (text.length > 1 && (text.at[text.length - 1] | LOWER_CASE_BIT) == 'h') {
        text.length--;
    } else if (text.length > 2) {
        return false; /* 010 or 064 is surely not hex */
    }
    uint64_t value = 0;
    const bool valid = scan_unsigned(text, 16, &value) && value <= UINT8_MAX;
    *byte = (uint8_t)value;
    return valid;
}

static bool is_sign(char c)
{
    return c == '-' || c == '+';
}

/* Adds an exponent such as "e-6" at `at` to the number. Returns where it ends, or `at` if there is none. */
static size_t scan_exponent(span_t text, size_t at, decimal_t *number)
{
    enum { EXPONENT_MAX = 999 };
    if (at + 1 >= text.length || (text.at[at] | LOWER_CASE_BIT) != 'e') {
        return at;
    }
    const bool negative = text.at[at + 1] == '-';
    const size_t first = is_sign(text.at[at + 1]) ? at + 2 : at + 1;
    size_t end = first;
    int exponent = 0;
    for (; end < text.length && digit_value(text.at[end]) < 10; end++) {
        exponent = MIN(exponent * 10 + (text.at[end] - '0'), EXPONENT_MAX);
    }
    number->exponent += negative ? -exponent : exponent;
    return end > first ? end : at;
}

/* A digit that no longer fits is dropped. Before the point, it still makes the number ten times larger. */
static void add_digit(decimal_t *number, int digit, bool after_point)
{
    if (number->digits < INT64_MAX / 10) {
        number->digits = number->digits * 10 + digit;
        if (after_point) {
            number->exponent--;
        }
    } else if (!after_point) {
        number->exponent++;
    }
}

size_t scan_decimal(span_t text, bool decimal_comma, decimal_t *number)
{
    const bool has_sign = text.length > 0 && is_sign(*text.at);
    const bool negative = has_sign && *text.at == '-';
    size_t at = has_sign ? 1 : 0;
    bool has_digits = false;
    bool after_point = false;
    *number = (decimal_t){0};
    for (; at < text.length; at++) {
        const char c = text.at[at];
        if (c >= '0' && c <= '9') {
            add_digit(number, c - '0', after_point);
            has_digits = true;
        } else if (!after_point && (c == '.' || (c == ',' && decimal_comma))) {
            after_point = true;
        } else {
            break;
        }
    }
    if (negative) {
        number->digits = -number->digits;
    }
    return has_digits ? scan_exponent(text, at, number) : 0;
}

bool decimal_scale(decimal_t number, int64_t unit, int64_t *result)
{
    /* A negative exponent is first cancelled against the unit, which loses nothing. */
    for (; number.exponent < 0 && unit % 10 == 0; number.exponent++) {
        unit /= 10;
    }
    /* Decimal places are then dropped until the product fits. */
    while (number.exponent < 0 && number.digits && __builtin_mul_overflow(number.digits, unit, result)) {
        number = (decimal_t){number.digits / 10, number.exponent + 1};
    }
    if (__builtin_mul_overflow(number.digits, unit, result)) {
        return false;
    }
    for (; number.exponent < 0 && *result; number.exponent++) {
        /* Only the last division rounds. A digit of 5 or more carries 1, away from zero. */
        const int64_t carry = number.exponent == -1 ? *result % 10 / 5 : 0;
        *result = *result / 10 + carry;
    }
    for (; number.exponent > 0 && *result; number.exponent--) {
        if (__builtin_mul_overflow(*result, 10, result)) {
            return false;
        }
    }
    return *result <= TIME_LIMIT && *result >= -TIME_LIMIT;
}

typedef struct {
    const char *names; /* its spellings, as "a|b|c" */
    int64_t size;
} unit_t;

typedef struct {
    const char *what, *example, *units_text;
    unit_t units[8];
} dimension_t;

static const dimension_t times = {
    .what = "time",
    .example = "10ms",
    .units_text = "ps, ns, us, ms, s, min or h",
    /* Micro is also spelt as the micro sign, as mu, and as either in an old code page. */
    .units = {{"ps", 1},
              {"ns", NANOSECOND},
              {"us|\xC2\xB5s|\xCE\xBCs|\xCE\x9Cs|\xB5s|\xE6s", MICROSECOND},
              {"ms", MILLISECOND},
              {"s", SECOND},
              {"min", MINUTE},
              {"h", HOUR}},
};

static const dimension_t rates = {
    .what = "rate",
    .example = "400kHz",
    .units_text = "Hz, kHz or MHz",
    .units = {{"Hz", 1}, {"kHz", 1000}, {"MHz", 1000000}, {"GHz", 1000000000}},
};

static const dimension_t voltages = {
    .what = "voltage",
    .example = "3.3V",
    .units_text = "V or mV",
    .units = {{"V", 1000}, {"mV", 1}},
};

static bool parse(span_t text, const dimension_t *dimension, decimal_t *number, int64_t *unit,
                  problem_t *problem)
{
    text = span_trim(text);
    const size_t length = scan_decimal(text, false, number);
    const span_t name = span_trim((span_t){text.at + length, text.length - length});
    if (text.length == 0) {
        return FAIL(problem, "a %s is missing, such as %s", dimension->what, dimension->example);
    }
    if (length == 0 || number->digits < 0 || span_starts(name, ",")) {
        return FAIL(problem, "`%.*s` is not a %s; write it like %s%s", SPAN(text), dimension->what,
                    dimension->example, span_starts(name, ",") ? ", with a point for decimals" : "");
    }
    const bool is_bare_zero = name.length == 0 && number->digits == 0; /* which needs no unit */
    for (const unit_t *it = dimension->units; it->names; it++) {
        if (is_bare_zero || span_in(name, it->names) >= 0) {
            *unit = it->size;
            return true;
        }
    }
    return FAIL(problem, "`%.*s` needs a unit of %s: %s", SPAN(text), dimension->what, dimension->units_text);
}

bool parse_time(span_t text, ps_t *time, problem_t *problem)
{
    decimal_t number;
    int64_t unit = 0;
    if (!parse(text, &times, &number, &unit, problem)) {
        return false;
    }
    return decimal_scale(number, unit, time) || FAIL(problem, "`%.*s` is past " TIME_LIMIT_TEXT, SPAN(text));
}

bool parse_hertz(span_t text, double *hertz, problem_t *problem)
{
    decimal_t number;
    int64_t unit = 0;
    if (!parse(text, &rates, &number, &unit, problem)) {
        return false;
    }
    *hertz = (double)number.digits * (double)unit * pow(10, number.exponent);
    return (*hertz >= 1 && *hertz <= 1e12) ||
           FAIL(problem, "`%.*s` is not between 1 Hz and 1000 GHz", SPAN(text));
}

bool parse_rate(span_t text, ps_t *cycle, problem_t *problem)
{
    double hertz = 0;
    if (!parse_hertz(text, &hertz, problem)) {
        return false;
    }
    *cycle = llround((double)SECOND / hertz);
    return true;
}

bool parse_volts(span_t text, int32_t *millivolts, problem_t *problem)
{
    decimal_t number;
    int64_t unit = 0;
    int64_t value = 0;
    if (!parse(text, &voltages, &number, &unit, problem)) {
        return false;
    }
    if (!decimal_scale(number, unit, &value) || value > 1000000) {
        return FAIL(problem, "`%.*s` is more than 1000 V", SPAN(text));
    }
    *millivolts = (int32_t)value;
    return true;
}

words_t time_literal(ps_t time)
{
    static const char *const names[] = {"ps", "ns", "us", "ms", "s"};
    ps_t unit = 1;
    size_t scale = 0;
    while (scale + 1 < COUNT_OF(names) && time >= unit * 1000) {
        unit *= 1000;
        scale++;
    }
    ps_t fraction = time % unit;
    if (fraction == 0) {
        return words("%" PRId64 "%s", time / unit, names[scale]);
    }
    int places = 3 * (int)scale;
    while (fraction % 10 == 0) {
        fraction /= 10;
        places--;
    }
    return words("%" PRId64 ".%0*" PRId64 "%s", time / unit, places, fraction, names[scale]);
}

/* Uses the fewest decimal places that read back as the same cycle. */
words_t rate_literal(ps_t cycle)
{
    enum { PLACES_MAX = 12 };
    const double hertz = (double)SECOND / (double)cycle;
    double unit = 1;
    const char *name = "Hz";
    if (hertz >= 1e6) {
        unit = 1e6;
        name = "MHz";
    } else if (hertz >= 1e3) {
        unit = 1e3;
        name = "kHz";
    }
    int places = 0;
    for (; places < PLACES_MAX; places++) {
        const double step = unit / pow(10, places);
        const double rounded = round(hertz / step) * step;
        if (llround((double)SECOND / rounded) == cycle) {
            break;
        }
    }
    return words("%.*f%s", places, hertz / unit, name);
}
