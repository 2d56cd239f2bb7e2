/* The boot ROM's two tables of floating-point functions, on the host's own arithmetic
 * (datasheet, 2.8.3.2). */
#include "frontends/engines/arm/rp2040/rp2040.h"

#include <math.h>

/* clang-format off */
typedef enum {
    ADD, SUBTRACT, MULTIPLY, DIVIDE, COMPARE_FAST, COMPARE_FLAGS, SQRT,
    TO_INT, TO_FIX, TO_UINT, TO_UFIX, FROM_INT, FROM_FIX, FROM_UINT, FROM_UFIX,
    COS, SIN, TAN, SINCOS, EXP, LN, COMPARE, ATAN2,
    FROM_INT64, FROM_FIX64, FROM_UINT64, FROM_UFIX64, TO_INT64, TO_FIX64, TO_UINT64, TO_UFIX64, TO_OTHER_WIDTH,
} function_t;
/* clang-format on */

static double get(const uint32_t *r, bool is_double)
{
    float narrow = 0;
    double wide = 0;
    memcpy(&narrow, r, sizeof narrow);
    memcpy(&wide, r, sizeof wide);
    return is_double ? wide : (double)narrow;
}

static void put(uint32_t *r, double value, bool is_double)
{
    const float narrow = (float)value;
    if (is_double) {
        memcpy(r, &value, sizeof value);
    } else {
        memcpy(r, &narrow, sizeof narrow);
    }
}

/* How many registers a number takes. */
static unsigned words_of(bool is_double)
{
    return is_double ? 2 : 1;
}

/* The place of a binary point, from the register that gives it. */
static int point_of(uint32_t word)
{
    return (int)MAX(MIN((int32_t)word, 2048), -2048);
}

/* The conversions come in groups of four. A function's place in its group is made of these bits. */
enum { VARIANT_FIXED_POINT = 1, VARIANT_UNSIGNED = 2 };

/* It rounds down, and clamps to the integer's range. */
static void to_integer(uint32_t *r, unsigned variant, bool is_double, unsigned bits)
{
    const bool is_signed = !(variant & VARIANT_UNSIGNED);
    const int point = variant & VARIANT_FIXED_POINT ? point_of(r[words_of(is_double)]) : 0;
    const double value = floor(ldexp(get(r, is_double), point));
    const unsigned magnitude_bits = is_signed ? bits - 1 : bits;
    const uint64_t most = UINT64_MAX >> (64 - magnitude_bits);
    const double least = is_signed ? -ldexp(1, (int)bits - 1) : 0;
    uint64_t result = most; /* for a NaN too */
    if (value < 0) {
        result = (uint64_t)(int64_t)MAX(value, least);
    } else if (value < (double)most) {
        result = (uint64_t)value;
    }
    memcpy(r, &result, bits / 8);
}

static void from_integer(uint32_t *r, unsigned variant, bool is_double, unsigned bits)
{
    const bool is_signed = !(variant & VARIANT_UNSIGNED);
    const int point = variant & VARIANT_FIXED_POINT ? point_of(r[bits / 32]) : 0;
    double value = 0;
    if (bits == 64) {
        const uint64_t wide = r[0] | (uint64_t)r[1] << 32;
        value = is_signed ? (double)(int64_t)wide : (double)wide;
    } else {
        value = is_signed ? (double)(int32_t)r[0] : (double)r[0];
    }
    put(r, ldexp(value, -point), is_double);
}

static double calculate(function_t function, double x, double y)
{
    switch (function) {
    case ADD: return x + y;
    case SUBTRACT: return x - y;
    case MULTIPLY: return x * y;
    case DIVIDE: return x / y;
    case SQRT: return x < 0 ? -HUGE_VAL : sqrt(x);
    case COS: return cos(x);
    case TAN: return tan(x);
    case EXP: return exp(x);
    case LN: return x > 0 ? log(x) : -HUGE_VAL;
    case ATAN2: return atan2(x, y);
    default: return sin(x);
    }
}

/* The sine leaves the cosine in the next registers, and the SDK's sincosf() relies on that. */
void rom_float(unsigned function, bool is_double, uint32_t registers[4])
{
    uint32_t *second = registers + words_of(is_double);
    const double x = get(registers, is_double);
    const double y = get(second, is_double);
    if (function >= TO_INT && function <= TO_UFIX) {
        to_integer(registers, function - TO_INT, is_double, 32);
    } else if (function >= FROM_INT && function <= FROM_UFIX) {
        from_integer(registers, function - FROM_INT, is_double, 32);
    } else if (function >= TO_INT64 && function <= TO_UFIX64) {
        to_integer(registers, function - TO_INT64, is_double, 64);
    } else if (function >= FROM_INT64 && function <= FROM_UFIX64) {
        from_integer(registers, function - FROM_INT64, is_double, 64);
    } else if (function == COMPARE || function == COMPARE_FAST || function == COMPARE_FLAGS) {
        registers[0] = (uint32_t)((x > y) - (x < y));
    } else if (function == TO_OTHER_WIDTH) {
        put(registers, x, !is_double);
    } else {
        put(registers, calculate((function_t)function, x, y), is_double);
    }
    if (function == SIN || function == SINCOS) {
        put(second, cos(x), is_double);
    }
}
