#include "sim/input/paste/values.h"

#include "sim/base/quantity.h"
#include "sim/input/source/c_words.h"

/* An int has 32 bits here, as it has for oledsim-source. */
static value_t wrapped(uint64_t number, bool is_unsigned, const token_t *origin)
{
    value_t value = known(is_unsigned ? (int64_t)(uint32_t)number : (int32_t)(uint32_t)number, origin);
    value.is_unsigned = is_unsigned;
    return value;
}

value_t value_of_literal(const token_t *token)
{
    span_t digits = token->text;
    if (token->kind == TOKEN_QUOTED) {
        const bool is_letter = *digits.at == '\'' && digits.length == 3;
        return is_letter ? known((unsigned char)digits.at[1], token) : unknown(token);
    }
    unsigned base = *digits.at == '0' ? 8 : 10;
    if (span_starts(digits, "0x") || span_starts(digits, "0b")) {
        base = span_starts(digits, "0x") ? 16 : 2;
        digits = (span_t){digits.at + 2, digits.length - 2};
    }
    bool is_unsigned = false;
    while (span_ends(digits, "u") || span_ends(digits, "l")) {
        is_unsigned |= span_ends(digits, "u");
        digits.length--;
    }
    uint64_t number = 0;
    const bool is_long_long = span_find(token->text, "ll");
    if (!scan_unsigned(digits, base, &number) || number > UINT32_MAX || is_long_long) {
        return unknown(token);
    }
    return wrapped(number, is_unsigned || number > INT32_MAX, token);
}

value_t value_of_name(const token_t *token)
{
    static const char zeros[] = "false FALSE NULL nullptr LOW HAL_OK ESP_OK GPIO_PIN_RESET I2C_MASTER_WRITE";
    static const char ones[] = "true TRUE HIGH GPIO_PIN_SET I2C_MEMADD_SIZE_8BIT";
    if (token_in(token, zeros) || token_in(token, ones)) {
        return known(token_in(token, ones), token);
    }
    if (token_in(token, "PICO_ERROR_GENERIC PICO_ERROR_TIMEOUT")) {
        return known(-1, token); /* both are negative, and they have changed places between versions */
    }

    /* Arduino names each byte in binary, as B1010. */
    uint64_t bits = 0;
    const span_t digits = {token->text.at + 1, token->text.length - 1};
    const bool is_binary = *token->text.at == 'B' && digits.length <= 8 && scan_unsigned(digits, 2, &bits);
    return is_binary ? known((int64_t)bits, token) : unknown(token);
}

value_t value_truth(value_t value)
{
    if (value.serial) {
        return known(1, value.origin);
    }
    return value.is_known ? known(value.number != 0, value.origin) : value;
}

value_t value_as_integer(value_t value, type_t type)
{
    if (type.kind == TYPE_BOOL) {
        return value_truth(value);
    }
    if (!value.is_known && !value.serial) {
        return value;
    }
    const bool may_not_fit = type.kind == TYPE_FOREIGN && (value.number < 0 || value.number > UINT8_MAX);
    if (value.serial || type.kind == TYPE_OPAQUE || may_not_fit) {
        return unknown(value.origin);
    }
    if (type.kind == TYPE_FOREIGN || type.bytes == 4) {
        return wrapped((uint64_t)value.number, type.kind == TYPE_INTEGER && !type.is_signed, value.origin);
    }
    const int64_t range = INT64_C(1) << 8 * type.bytes;
    const int64_t low = value.number & (range - 1);
    return known(type.is_signed && low >= range / 2 ? low - range : low, value.origin);
}

/* ---- Operators ---- */

static bool is_sign(span_t sign, const char *text)
{
    return same_text(sign, span_of(text));
}

static bool is_comparison(span_t sign)
{
    return span_in(sign, "<|>|<=|>=|==|!=") >= 0;
}

static value_t compare(int64_t left, span_t sign, int64_t right, const token_t *place)
{
    const bool allows_equal = sign.length == 2 && *sign.at != '!';
    if (left == right) {
        return known(allows_equal, place);
    }
    return known(*sign.at == '!' || *sign.at == (left < right ? '<' : '>'), place);
}

static value_t shift(value_t left, span_t sign, value_t right, const token_t *place)
{
    if (right.number < 0 || right.number > 31) {
        return unknown(place);
    }
    const uint64_t bits =
        *sign.at == '<' ? (uint64_t)left.number << right.number : (uint64_t)(left.number >> right.number);
    return wrapped(bits, left.is_unsigned, place);
}

static value_t combine_numbers(value_t left, span_t sign, value_t right, const token_t *place)
{
    const bool is_unsigned = left.is_unsigned || right.is_unsigned;
    const int64_t a = wrapped((uint64_t)left.number, is_unsigned, place).number;
    const int64_t b = wrapped((uint64_t)right.number, is_unsigned, place).number;
    if (is_comparison(sign)) {
        return compare(a, sign, b, place);
    }
    switch (*sign.at) {
    case '|': return wrapped((uint64_t)(a | b), is_unsigned, place);
    case '^': return wrapped((uint64_t)(a ^ b), is_unsigned, place);
    case '&': return wrapped((uint64_t)(a & b), is_unsigned, place);
    case '+': return wrapped((uint64_t)(a + b), is_unsigned, place);
    case '-': return wrapped((uint64_t)(a - b), is_unsigned, place);
    case '*': return wrapped((uint64_t)a * (uint64_t)b, is_unsigned, place);
    case '/': return b ? wrapped((uint64_t)(a / b), is_unsigned, place) : unknown(place);
    case '%': return b ? wrapped((uint64_t)(a % b), is_unsigned, place) : unknown(place);
    default: return shift(left, sign, right, place);
    }
}

/* A pointer that is moved by an unknown amount still says which variable it is in. */
static value_t combine_pointers(value_t left, span_t sign, value_t right, const token_t *place)
{
    const bool both_known = left.is_known && right.is_known;
    if (left.serial == right.serial && both_known) {
        return combine_numbers(known(left.number, place), sign, known(right.number, place), place);
    }
    if (!right.serial && (is_sign(sign, "+") || is_sign(sign, "-"))) {
        const int64_t step = *sign.at == '+' ? right.number : -right.number;
        left.number = wrapped((uint64_t)(left.number + step), false, place).number;
        left.origin = right.is_known ? left.origin : right.origin;
        left.is_known = both_known;
        return left;
    }
    const bool tests_for_null = is_number(right) && right.number == 0 && span_in(sign, "==|!=") >= 0;
    return tests_for_null ? compare(1, sign, 0, place) : unknown(place);
}

/* A call is assumed to succeed, so its outcome equals a name such as I2C_OK. */
static bool is_success_test(value_t outcome, span_t sign, value_t other)
{
    const token_t *token = other.origin;
    const span_t name = token->constant ? name_at(token->constant) : token->text;
    return outcome.is_outcome && span_in(sign, "==|!=") >= 0 && has_word(name, "ok|success|succeed");
}

value_t value_combine(value_t left, span_t sign, value_t right, const token_t *place)
{
    if (left.serial) {
        return combine_pointers(left, sign, right, place);
    }
    if (right.serial) {
        return span_in(sign, "+|==|!=") >= 0 ? combine_pointers(right, sign, left, place) : unknown(place);
    }
    if (left.is_known && right.is_known) {
        return combine_numbers(left, sign, right, place);
    }
    if (is_success_test(left, sign, right) || is_success_test(right, sign, left)) {
        return known(is_sign(sign, "=="), place);
    }
    return left.is_known || right.is_outcome ? right : left;
}
