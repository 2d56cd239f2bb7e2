#include "sim/base/quantity.h"

#include <inttypes.h>
#include <math.h>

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
    } else if (text.length > 1 && (text.at[text.length - 1] | 0x20) == 'h') {
        text.length--;
    } else if (text.length > 2) {
        return false; /* 010 or 064 is surely not hex */
    }
    uint64_t value = 0;
    const bool valid = scan_unsigned(text, 16, &value) && value <= UINT8_MAX;
    *byte = (uint8_t)value;
    return valid;
}

static size_t scan_exponent(span_t text, size_t at, decimal_t *number)
{
    if (at + 1 >= text.length || (text.at[at] | 0x20) != 'e') {
        return at;
    }
    const size_t first = at + 1 + (text.at[at + 1] == '-' || text.at[at + 1] == '+');
    size_t end = first;
    int exponent = 0;
    for (; end < text.length && digit_value(text.at[end]) < 10; end++) {
        exponent = MIN(exponent * 10 + (text.at[end] - '0'), 999);
    }
    number->exponent += text.at[at + 1] == '-' ? -exponent : exponent;
    return end > first ? end : at;
}

size_t scan_decimal(span_t text, bool decimal_comma, decimal_t *number)
{
    const bool negative = text.length > 0 && *text.at == '-';
    size_t at = negative || (text.length > 0 && *text.at == '+');
    size_t digits = 0;
    bool fraction = false;
    *number = (decimal_t){0};
    for (; at < text.length; at++) {
        const char c = text.at[at];
        if (!fraction && (c == '.' || (c == ',' && decimal_comma))) {
            fraction = true;
        } else if (c < '0' || c > '9') {
            break;
        } else if (digits++, number->digits < INT64_MAX / 10) {
            number->digits = number->digits * 10 + (c - '0');
            number->exponent -= fraction;
        } else {
            number->exponent += !fraction;
        }
    }
    number->digits *= negative ? -1 : 1;
    return digits ? scan_exponent(text, at, number) : 0;
}

bool decimal_scale(decimal_t number, int64_t unit, int64_t *result)
{
    for (; number.exponent < 0 && unit % 10 == 0; number.exponent++) {
        unit /= 10;
    }
    while (number.exponent < 0 && number.digits && __builtin_mul_overflow(number.digits, unit, result)) {
        number = (decimal_t){number.digits / 10, number.exponent + 1};
    }
    if (__builtin_mul_overflow(number.digits, unit, result)) {
        return false;
    }
    for (; number.exponent < 0 && *result; number.exponent++) {
        *result = *result / 10 + (number.exponent == -1 ? *result % 10 / 5 : 0);
    }
    for (; number.exponent > 0 && *result; number.exponent--) {
        if (__builtin_mul_overflow(*result, 10, result)) {
            return false;
        }
    }
    return *result <= TIME_LIMIT && *result >= -TIME_LIMIT;
}

typedef struct {
    const char *names;
    int64_t size;
} unit_t;

typedef struct {
    const char *what, *example, *units_text;
    unit_t units[8];
} dimension_t;

static const dimension_t times = {
    "time",
    "10ms",
    "ps, ns, us, ms, s, min or h",
    /* Micro is also spelt as the micro sign, as mu, and as either in an old code page. */
    {{"ps", 1},
     {"ns", NANOSECOND},
     {"us|\xC2\xB5s|\xCE\xBCs|\xCE\x9Cs|\xB5s|\xE6s", MICROSECOND},
     {"ms", MILLISECOND},
     {"s", SECOND},
     {"min", MINUTE},
     {"h", HOUR}}};
static const dimension_t rates = {
    "rate", "400kHz", "Hz, kHz or MHz", {{"Hz", 1}, {"kHz", 1000}, {"MHz", 1000000}, {"GHz", 1000000000}}};
static const dimension_t voltages = {"voltage", "3.3V", "V or mV", {{"V", 1000}, {"mV", 1}}};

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
    for (const unit_t *it = dimension->units; it->names; it++) {
        if (span_in(name, it->names) >= 0 || (name.length == 0 && number->digits == 0)) {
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
    return parse(text, &times, &number, &unit, problem) &&
           (decimal_scale(number, unit, time) ||
            FAIL(problem, "`%.*s` is past " TIME_LIMIT_TEXT, SPAN(text)));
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
    for (; scale + 1 < COUNT_OF(names) && time >= unit * 1000; scale++) {
        unit *= 1000;
    }
    ps_t fraction = time % unit;
    int places = 3 * (int)scale;
    for (; fraction && fraction % 10 == 0; places--) {
        fraction /= 10;
    }
    return fraction ? words("%" PRId64 ".%0*" PRId64 "%s", time / unit, places, fraction, names[scale])
                    : words("%" PRId64 "%s", time / unit, names[scale]);
}

/* The fewest figures that give the same cycle back. */
words_t rate_literal(ps_t cycle)
{
    const double hertz = (double)SECOND / (double)cycle;
    const double unit = hertz >= 1e6 ? 1e6 : hertz >= 1e3 ? 1e3 : 1;
    int places = 0;
    for (; places < 12; places++) {
        const double step = unit / pow(10, places);
        if (llround((double)SECOND / (round(hertz / step) * step)) == cycle) {
            break;
        }
    }
    return words("%.*f%s", places, hertz / unit, unit > 1e3 ? "MHz" : unit > 1 ? "kHz" : "Hz");
}
