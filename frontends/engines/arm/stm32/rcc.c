/* RCC: the oscillators, which are ready at once; the clocks that follow from them; and the units' resets. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { CR = 0 };

typedef struct {
    uint8_t offset, on, ready;
} oscillator_t;

typedef struct {
    uint8_t cfgr, ppre1, ppre2; /* the register, and where the APBs' prescalers are in it */
    uint8_t gate_to_reset;      /* how far below each enable register its reset register is */
    double (*sysclk)(const unit_t *unit, uint32_t cfgr);
    uint32_t resets[3][2];
    oscillator_t oscillators[10];
} layout_t;

/* ---- SYSCLK ---- */

/* The crystal is not in the program. 8 MHz is by far the commonest. */
static double hse(const unit_t *unit)
{
    return unit->mcu->crystal > 0 ? unit->mcu->crystal : 8e6;
}

static double sysclk_f1(const unit_t *unit, uint32_t cfgr)
{
    enum { CFGR2 = 0x2C };
    const unsigned prediv = MAX(field(REG(CFGR2), 0, 4), field(cfgr, 17, 1)) + 1;
    const double sources[] = {4e6, 8e6 / prediv, hse(unit) / prediv, 48e6 / prediv};
    const double pll = sources[field(cfgr, 15, 2) & (series_of(unit) == SERIES_F1 ? 2 : 3)] *
                       MIN(field(cfgr, 18, 4) + 2, 16);
    return (const double[]){8e6, hse(unit), pll, 48e6}[cfgr % 4];
}

/* Where PLLM is 12 or more, the crystal is taken to be a Black Pill's 25 MHz, or else what gives the PLL 1
 * MHz. */
static double sysclk_f4(const unit_t *unit, uint32_t cfgr)
{
    enum { PLLCFGR = 4 };
    const uint32_t pll = REG(PLLCFGR);
    const double divisor = MAX(field(pll, 0, 6), 1);
    const double gain = field(pll, 6, 9) / divisor / (2 * field(pll, 16, 2) + 2);
    const double crystal = unit->mcu->crystal > 0 || divisor < 12 ? hse(unit)
                           : 25e6 * gain <= 180e6                 ? 25e6
                                                                  : divisor * 1e6;
    return cfgr % 4 == 0 ? 16e6 : cfgr % 4 == 1 ? hse(unit) : gain * (pll >> 22 & 1 ? crystal : 16e6);
}

static double sysclk_l0(const unit_t *unit, uint32_t cfgr)
{
    enum { ICSCR = 4, HSIDIVEN = 8 };
    static const uint8_t multipliers[16] = {3, 4, 6, 8, 12, 16, 24, 32, 48};
    const double hsi = REG(CR) & HSIDIVEN ? 4e6 : 16e6;
    const double pll =
        (cfgr >> 16 & 1 ? hse(unit) : hsi) * multipliers[field(cfgr, 18, 4)] / (field(cfgr, 22, 2) + 1);
    return (const double[]){65536 << field(REG(ICSCR), 13, 3), hsi, hse(unit), pll}[cfgr % 4];
}

static double sysclk_l4(const unit_t *unit, uint32_t cfgr)
{
    enum { PLLCFGR = 0xC, MSIRGSEL = 8 };
    static const double ranges[16] = {1e5, 2e5, 4e5, 8e5, 1e6, 2e6, 4e6, 8e6, 16e6, 24e6, 32e6, 48e6};
    const uint32_t pll = REG(PLLCFGR);
    const double msi = REG(CR) & MSIRGSEL ? ranges[field(REG(CR), 4, 4)] : 4e6;
    const double sources[] = {0, msi, 16e6, hse(unit)};
    return cfgr % 4 < 3
               ? sources[cfgr % 4 + 1]
               : sources[pll % 4] / (field(pll, 4, 4) + 1) * field(pll, 8, 7) / (2 * field(pll, 25, 2) + 2);
}

/* clang-format off */
static const layout_t f1 = {4, 8, 11, 0xC, sysclk_f1, {{0x14, 0x14}, {0x24, 0x0C000000}, {CR, 0x83}},
    {{CR, 0, 1}, {CR, 16, 17}, {CR, 24, 25}, {CR, 26, 27}, {CR, 28, 29}, {0x20, 0, 1}, {0x24, 0, 1}, {0x34, 0, 1}, {0x34, 16, 17}}};
static const layout_t f4 = {8, 10, 13, 0x20, sysclk_f4, {{4, 0x24003010}, {0x74, 0x0E000000}, {CR, 0x83}},
    {{CR, 0, 1}, {CR, 16, 17}, {CR, 24, 25}, {CR, 26, 27}, {CR, 28, 29}, {0x70, 0, 1}, {0x74, 0, 1}}};
static const layout_t l0 = {0xC, 8, 11, 0x10, sysclk_l0, {{4, 0xB000}, {0x50, 0x0C000000}, {CR, 0x300}},
    {{CR, 0, 2}, {CR, 3, 4}, {CR, 8, 9}, {CR, 16, 17}, {CR, 24, 25}, {8, 0, 1}, {0x50, 0, 1}, {0x50, 8, 9}}};
static const layout_t l4 = {8, 8, 11, 0x20, sysclk_l4, {{0xC, 0x1000}, {0x94, 0x0C000600}, {CR, 0x63}},
    {{CR, 0, 1}, {CR, 8, 10}, {CR, 16, 17}, {CR, 24, 25}, {CR, 26, 27}, {CR, 28, 29}, {0x90, 0, 1}, {0x94, 0, 1}, {0x98, 0, 1}}};
/* clang-format on */

static const layout_t *layout_of(const unit_t *unit)
{
    static const layout_t *const layouts[] = {&f1, &f1, &f1, &f4, &l0, &l4};
    return layouts[series_of(unit)];
}

/* ---- The registers ---- */

static double apb_divisor(uint32_t cfgr, unsigned lowest)
{
    return cfgr >> lowest & 4 ? 2U << field(cfgr, lowest, 2) : 1;
}

/* An F0, F1 or F3 has no cache to hide its flash's wait states, one for each 24 MHz. */
static void derive_clocks(unit_t *unit)
{
    static const uint16_t ahb_divisors[8] = {2, 4, 8, 16, 64, 128, 256, 512};
    const layout_t *layout = layout_of(unit);
    const uint32_t cfgr = REG(layout->cfgr);
    const double hclk = layout->sysclk(unit, cfgr) / (cfgr & 0x80 ? ahb_divisors[field(cfgr, 4, 3)] : 1);
    mcu_set_clocks(unit->mcu, hclk, hclk / apb_divisor(cfgr, layout->ppre1),
                   hclk / apb_divisor(cfgr, series_of(unit) == SERIES_F0 ? layout->ppre1 : layout->ppre2),
                   layout == &f1 ? (unsigned)(hclk > 24e6) + (hclk > 48e6) : 0);
}

static void reset_units(const unit_t *unit, write_t write)
{
    const mcu_t *mcu = unit->mcu;
    for (size_t i = 0; i < mcu->unit_count; i++) {
        const unit_info_t *info = &mcu->units[i]->info;
        if (info->gate >> 6 == write.offset + layout_of(unit)->gate_to_reset &&
            write.bits >> info->gate % 32 & 1 && info->base < 0x40020000) {
            unit_reset(mcu->units[i]);
        }
    }
}

static void on_write(unit_t *unit, write_t write)
{
    const layout_t *layout = layout_of(unit);
    for (const oscillator_t *it = layout->oscillators; it->ready; it++) {
        REG(it->offset) = (REG(it->offset) & ~(1U << it->ready)) | field(REG(it->offset), it->on, 1)
                                                                       << it->ready;
    }
    REG(layout->cfgr) = (REG(layout->cfgr) & ~0xCU) | REG(layout->cfgr) % 4 << 2;
    if (REG(write.offset) != write.old) {
        reset_units(unit, write);
        derive_clocks(unit);
    }
}

static void reset(unit_t *unit)
{
    const layout_t *layout = layout_of(unit);
    for (size_t i = 0; i < COUNT_OF(layout->resets); i++) {
        REG(layout->resets[i][0]) = layout->resets[i][1];
    }
    derive_clocks(unit);
}

double rcc_i2c_hertz(const unit_t *i2c)
{
    enum { CFGR3 = 0x30, L0_CCIPR = 0x4C, L4_CCIPR = 0x88 };
    const unit_t *unit = unit_at(i2c->mcu, i2c->mcu->family->gate_unit);
    const layout_t *layout = layout_of(unit);
    const unsigned index = (unsigned)(i2c->info.name[3] - '1');
    const double sysclk = layout->sysclk(unit, REG(layout->cfgr));
    if (layout == &f1) {
        return series_of(unit) == SERIES_F0 && index > 0 ? apb_hertz(i2c)
               : REG(CFGR3) >> (4 + index) & 1           ? sysclk
                                                         : 8e6;
    }
    const unsigned choice = field(REG(layout == &l0 ? L0_CCIPR : L4_CCIPR), 12 + 2 * index, 2);
    return choice == 0 ? apb_hertz(i2c) : choice == 1 ? sysclk : 16e6;
}

const unit_type_t rcc_f1_type = {"CR CFGR CIR APB2RSTR APB1RSTR AHBENR APB2ENR APB1ENR BDCR CSR",
                                 .reset = reset, .write = on_write};
const unit_type_t rcc_f4_type = {"CR PLLCFGR CFGR CIR - - - - - - - - AHB1ENR AHB2ENR - - APB1ENR APB2ENR",
                                 .reset = reset, .write = on_write};
const unit_type_t rcc_l0_type = {"CR ICSCR CRRCR CFGR - - - - - - - IOPENR AHBENR APB2ENR APB1ENR CCIPR CSR",
                                 .reset = reset, .write = on_write};
const unit_type_t rcc_l4_type = {
    "CR ICSCR CFGR PLLCFGR - - - - - - - - - - - - - - AHB1ENR AHB2ENR - - APB1ENR1 APB1ENR2 APB2ENR",
    .reset = reset, .write = on_write};
