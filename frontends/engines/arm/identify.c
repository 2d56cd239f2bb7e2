/* The evidence is, in this order: where the program is linked, the names of ST's files in its symbols, and
 * what it does when it is run. Families that would run it alike are told apart by the length of its vector
 * table. */
#include "frontends/engines/arm/identify.h"

#include "frontends/engines/arm/rp2040/rp2040.h"
#include "frontends/engines/arm/stm32/stm32.h"
#include "frontends/engines/image/manifest.h"

#include <ctype.h>

#define OR_NAME_IT "; or name a chip that is like it with --mcu"

/* Where the two characters after "stm32" are in a series such as "stm32g4". */
enum { SERIES_LETTER = 5, SERIES_DIGIT = 6, SERIES_LENGTH = 7 };

static const mcu_family_t *const families[] = {&stm32f0, &stm32f1, &stm32f3, &stm32f4, &stm32g0,
                                               &stm32g4, &stm32l0, &stm32l4, &rp2040};

static const mcu_family_t *family_of(span_t name)
{
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        if (span_starts(name, families[i]->id)) {
            return families[i];
        }
    }
    return NULL;
}

/* ---- By a name ---- */

static uint32_t ram_of_member(const mcu_family_t *family, const char *name)
{
    const stm32_t *stm32 = family->details;
    for (size_t i = 0; stm32 && i < COUNT_OF(stm32->members) && stm32->members[i].name; i++) {
        if (span_starts(span_of(name), stm32->members[i].name)) {
            return stm32->members[i].ram_kb << 10;
        }
    }
    return 0;
}

identity_t identify_by_name(const char *name, const program_t *program, problem_t *problem)
{
    const mcu_family_t *family = family_of(span_of(name));
    if (!family) {
        problem_set(
            problem,
            "--mcu: `%.40s` is not an rp2040, nor an stm32f0, f1, f3, f4, g0, g4, l0 or l4 such as stm32f103",
            name);
        return (identity_t){NULL};
    }
    if (family->memories[MEMORY_FLASH].base != program->base) {
        problem_set(problem, "its code is at %08X, where an %s has no flash", program->base, family->title);
        return (identity_t){NULL};
    }
    return (identity_t){family, "", ram_of_member(family, name)};
}

/* Nearly every project is built with ST's system_stm32g4xx.c or its kin. Gives "stm32g4", or nothing. */
static span_t series_in_symbols(const program_t *program)
{
    static const char prefix[] = "system_stm32";
    const span_t names = elf_section_named(program->image.elf, ".strtab");
    const char *found = names.at ? memmem(names.at, names.length, prefix, strlen(prefix)) : NULL;
    const char *series = found ? found + strlen("system_") : NULL;
    if (!series || series + SERIES_LENGTH > names.at + names.length) {
        return (span_t){NULL, 0};
    }
    /* A 'y' is a placeholder, as in system_stm32yyxx.c, which serves every series. */
    if (!isalnum((unsigned char)series[SERIES_DIGIT]) || series[SERIES_LETTER] == 'y') {
        return (span_t){NULL, 0};
    }
    return (span_t){series, SERIES_LENGTH};
}

/* ---- By its vector table ---- */

static uint32_t vector(const program_t *it, unsigned number)
{
    const uint32_t at = it->vectors - it->base + 4 * number;
    return at + 4 <= it->high ? load_le32(it->flash + at) : UINT32_MAX;
}

/* How many interrupts the vector table has, up to the last one that has a handler. */
static unsigned count_irqs(const program_t *it)
{
    enum { IRQS_OF_ANY_CHIP = 240 };
    const uint32_t code_base = it->linked_at_zero ? 0 : it->base;
    unsigned count = 0;
    for (unsigned irq = 0; irq < IRQS_OF_ANY_CHIP; irq++) {
        const uint32_t handler = vector(it, FIRST_IRQ + irq);
        if (handler == 0) {
            continue;
        }
        const bool is_thumb_code = handler % 2 == 1 && handler - code_base < it->high;
        if (!is_thumb_code) {
            break;
        }
        count = irq + 1;
    }
    return count;
}

/* ARMv6-M has no handlers for memory, bus and usage faults, and start-up files leave their vectors empty. */
static bool looks_like_cortex_m0(const program_t *it)
{
    enum { HARD_FAULT = 3, MEMORY_FAULT, BUS_FAULT, USAGE_FAULT };
    return vector(it, HARD_FAULT) && !vector(it, MEMORY_FAULT) && !vector(it, BUS_FAULT) &&
           !vector(it, USAGE_FAULT);
}

/* A twin is a series that has its ports and their clocks where another family has them, so a trial run cannot
 * tell the two apart. The counts of interrupts are from ST's start-up files. */
typedef struct {
    const char *series;
    const mcu_family_t *runs_as;
    unsigned least_irqs, most_irqs;
    unsigned irq; /* which has a handler only on one of the two; or 0 */
    bool has_that_irq;
} twin_t;

static const twin_t twins[] = {
    {"stm32g4", &stm32l4, .least_irqs = 98, .most_irqs = 102},
    /* An F410 has as many interrupts, but no UART4. */
    {"stm32f7", &stm32f4, .least_irqs = 98, .most_irqs = 98, .irq = 52, .has_that_irq = true},
    {"stm32f7", &stm32f4, .least_irqs = 104, .most_irqs = 110, .irq = 52, .has_that_irq = true},
    /* Every G0 has I2C2. */
    {"stm32c0", &stm32g0, .least_irqs = 26, .most_irqs = 29, .irq = 24, .has_that_irq = false},
};

static span_t series_of_twin(const program_t *program, const mcu_family_t *runs_as)
{
    const unsigned irqs = count_irqs(program);
    for (const twin_t *it = twins; it < twins + COUNT_OF(twins); it++) {
        const bool has_that_irq = vector(program, FIRST_IRQ + it->irq) != 0;
        const bool count_fits = irqs >= it->least_irqs && irqs <= it->most_irqs;
        const bool irq_fits = it->irq == 0 || has_that_irq == it->has_that_irq;
        if (it->runs_as == runs_as && count_fits && irq_fits) {
            return span_of(it->series);
        }
    }
    return span_of(runs_as->id);
}

/* ---- By running it ---- */

/* How many words of the image are addresses in the `size` bytes that begin at `from`. */
static unsigned count_constants(const program_t *it, uint32_t from, uint32_t size)
{
    unsigned count = 0;
    for (uint32_t at = it->low & ~3U; at + 4 <= it->high; at += 4) {
        if (load_le32(it->flash + at) - from < size) {
            count++;
        }
    }
    return count;
}

/* A score from 0 to 7. It only decides the order of the trials, since a compiler may build an address from
 * parts, and then the image has no constant for it. */
static int likelihood(const program_t *program, const mcu_family_t *family)
{
    enum { RCC_SIZE = 0xA0, PORT_SIZE = 0x400 };
    const stm32_t *stm32 = family->details;
    int score = 0;
    if ((family->cortex == CORTEX_M0) == looks_like_cortex_m0(program)) {
        score += 4;
    }
    if (count_constants(program, family->gate_unit, RCC_SIZE) > 0) {
        score += 2;
    }
    if (count_constants(program, stm32->first_port + PORT_SIZE, 3 * PORT_SIZE) > 0) { /* ports B to D */
        score += 1;
    }
    return score;
}

/* The F4 goes before the others, since it has its port E where they have RCC. The G4 is found as a twin of
 * the L4. */
static const mcu_family_t *family_that_runs_it(const program_t *program, pin_trial_t *sets_up_pins,
                                               void *context)
{
    enum { LIKELIEST = 7 };
    static const mcu_family_t *const tried[] = {&stm32f4, &stm32f1, &stm32f3, &stm32l4,
                                                &stm32f0, &stm32l0, &stm32g0};
    int likelihoods[COUNT_OF(tried)];
    for (size_t i = 0; i < COUNT_OF(tried); i++) {
        likelihoods[i] = likelihood(program, tried[i]);
    }
    for (int wanted = LIKELIEST; wanted >= 0; wanted--) {
        for (size_t i = 0; i < COUNT_OF(tried); i++) {
            if (likelihoods[i] == wanted && sets_up_pins(context, tried[i])) {
                return tried[i];
            }
        }
    }
    return NULL;
}

/* ---- The verdict ---- */

static identity_t take_series(span_t series, const char *how, problem_t *problem)
{
    const mcu_family_t *family = family_of(series);
    if (!family) {
        problem_set(problem, "this is firmware for an STM32%c%c%s, " OTHER_WAYS_IN OR_NAME_IT,
                    toupper((unsigned char)series.at[SERIES_LETTER]),
                    toupper((unsigned char)series.at[SERIES_DIGIT]), how);
    }
    return (identity_t){family, how};
}

/* Each of these has its RCC where no family that is run here has anything. */
static const char *series_by_rcc(const program_t *program)
{
    static const struct {
        uint32_t rcc;
        const char *name;
    } others[] = {{0x58024400, "an STM32H7"},
                  {0x58000000, "an STM32WB or WL"},
                  {0x46020C00, "an STM32U5"},
                  {0x44020C00, "an STM32H5"}};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        if (count_constants(program, others[i].rcc, 4) > 2) {
            return others[i].name;
        }
    }
    return NULL;
}

static identity_t refuse(const program_t *program, problem_t *problem)
{
    const char *other = series_by_rcc(program);
    if (other) {
        problem_set(problem, "by the addresses in its code this is firmware for %s, " OTHER_WAYS_IN, other);
    } else if (program->linked_at_zero) {
        problem_set(problem,
                    OTHER_CORTEX " (its flash is at 0, as on a SAMD, an nRF or an MSPM0), " OTHER_WAYS_IN);
    } else {
        problem_set(problem,
                    "nothing shows which chip this is for: it has flash at 08000000, a stack at %08X and %u "
                    "interrupts, but sets up no "
                    "pin as an STM32F0, F1, F3, F4, G0, G4, L0 or L4 would. If it is one, name it with "
                    "--mcu; if not, give oledsim the "
                    "driver's source, a capture or a log from the recorder",
                    vector(program, 0), count_irqs(program));
    }
    return (identity_t){NULL};
}

/* Most Cortex-M chips have their flash at 0. A program that is linked there counts as an STM32's only if it
 * has the address of an F1's ports or of an F4's RCC. */
static bool may_be_stm32(const program_t *program)
{
    enum { F1_PORTS = 0x40010800, F1_PORTS_SIZE = 0x1000, F4_RCC = 0x40023800, F4_RCC_SIZE = 0x80 };
    return !program->linked_at_zero || count_constants(program, F1_PORTS, F1_PORTS_SIZE) > 0 ||
           count_constants(program, F4_RCC, F4_RCC_SIZE) > 0;
}

identity_t identify(const program_t *program, pin_trial_t *sets_up_pins, void *context, problem_t *problem)
{
    if (program->base == RP2040_FLASH) {
        return (identity_t){&rp2040, ", told from its code"};
    }
    const span_t named = series_in_symbols(program);
    if (named.at) {
        return take_series(named, ", told from its symbols", problem);
    }
    if (!may_be_stm32(program) || series_by_rcc(program)) {
        return refuse(program, problem);
    }
    const mcu_family_t *runs_as = family_that_runs_it(program, sets_up_pins, context);
    if (!runs_as) {
        return refuse(program, problem);
    }
    return take_series(series_of_twin(program, runs_as), ", told from its code", problem);
}
