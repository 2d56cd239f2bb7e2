/* RCC: the oscillators, which are ready at once; the clocks that follow from them; and the resets. */
#include "frontends/engines/arm/stm32/stm32.h"

#include <math.h>

enum { CR = 0, RTC_BASE = 0x40002800, FIRST_AHB_UNIT = 0x40020000 };
enum { PINRSTF = 1 << 26, SFTRSTF = 1 << 28, IWDGRSTF = 1 << 29 };

#define RESET_FLAGS 0xFE000000U

static const rcc_layout_t *layout_of(const unit_t *unit)
{
    return &stm32_of(unit->mcu)->rcc;
}

/* ---- Clocks that several families make in the same way ---- */

double rcc_hse(const unit_t *rcc)
{
    return rcc->mcu->crystal > 0 ? rcc->mcu->crystal : 8e6;
}

double rcc_sysclk_f0(const unit_t *unit, uint32_t cfgr)
{
    enum { CFGR2 = 0x2C };
    enum { PLLSRC = 15, PLLXTPRE = 17, PLLMUL = 18 }; /* the lowest bits of fields of CFGR */
    const unsigned prediv = MAX(field(REG(CFGR2), 0, 4), field(cfgr, PLLXTPRE, 1)) + 1;
    const unsigned pllmul = MIN(field(cfgr, PLLMUL, 4) + 2, 16);
    const double pll_sources[] = {4e6, 8e6 / prediv, rcc_hse(unit) / prediv, 48e6 / prediv};
    const double sources[] = {8e6, rcc_hse(unit), pll_sources[field(cfgr, PLLSRC, 2)] * pllmul, 48e6};
    return sources[cfgr % 4];
}

double rcc_sysclk_l4(const unit_t *unit, uint32_t cfgr)
{
    enum { PLLCFGR = 0xC, MSIRGSEL = 8 };
    enum { MSIRANGE = 4, PLLM = 4, PLLN = 8, PLLR = 25 }; /* the lowest bits of fields */
    static const double ranges[16] = {1e5, 2e5, 4e5, 8e5, 1e6, 2e6, 4e6, 8e6, 16e6, 24e6, 32e6, 48e6};
    const uint32_t pll = REG(PLLCFGR);
    const double msi = REG(CR) & MSIRGSEL ? ranges[field(REG(CR), MSIRANGE, 4)] : 4e6;
    const double gain =
        (double)field(pll, PLLN, 7) / (field(pll, PLLM, 4) + 1) / (2 * field(pll, PLLR, 2) + 2);
    const double pll_sources[] = {0, msi, 16e6, rcc_hse(unit)};
    const double sources[] = {msi, 16e6, rcc_hse(unit), pll_sources[pll % 4] * gain};
    return sources[cfgr % 4];
}

static double sysclk(const unit_t *unit)
{
    return layout_of(unit)->sysclk(unit, REG(layout_of(unit)->cfgr));
}

double rcc_i2c_choice(const unit_t *unit, const unit_t *i2c, unsigned choice)
{
    const double sources[] = {apb_hertz(i2c), sysclk(unit), 16e6, 16e6};
    return sources[choice];
}

double rcc_i2c_clock_f3(const unit_t *unit, const unit_t *i2c)
{
    enum { CFGR3 = 0x30, I2C1SW = 4 };
    return field(REG(CFGR3), I2C1SW + i2c_index(i2c), 1) ? sysclk(unit) : 8e6;
}

double rcc_i2c_clock_l4(const unit_t *unit, const unit_t *i2c)
{
    enum { CCIPR = 0x88, CCIPR2 = 0x9C, I2C1SEL = 12 };
    const unsigned index = i2c_index(i2c);
    const unsigned choice = index < 3 ? field(REG(CCIPR), I2C1SEL + 2 * index, 2) : field(REG(CCIPR2), 0, 2);
    return rcc_i2c_choice(unit, i2c, choice);
}

double rcc_i2c_hertz(const unit_t *i2c)
{
    const unit_t *rcc = unit_at(i2c->mcu, i2c->mcu->family->gate_unit);
    return layout_of(rcc)->i2c_clock(rcc, i2c);
}

/* ---- The buses ---- */

/* In both kinds of prescaler field, the top bit turns division on, and the others choose the divisor. */
static double apb_divisor(uint32_t cfgr, unsigned ppre)
{
    return field(cfgr, ppre + 2, 1) ? 2U << field(cfgr, ppre, 2) : 1;
}

static double ahb_divisor(uint32_t cfgr, unsigned hpre)
{
    static const uint16_t divisors[8] = {2, 4, 8, 16, 64, 128, 256, 512};
    return field(cfgr, hpre + 3, 1) ? divisors[field(cfgr, hpre, 3)] : 1;
}

static unsigned wait_states_needed(const stm32_t *family, double hclk)
{
    return (unsigned)MAX(MIN(ceil(hclk / family->hertz_per_wait_state) - 1, family->most_wait_states), 0);
}

static void derive_clocks(unit_t *unit)
{
    const stm32_t *family = stm32_of(unit->mcu);
    const rcc_layout_t *layout = &family->rcc;
    const uint32_t cfgr = REG(layout->cfgr);
    const double hclk = sysclk(unit) / ahb_divisor(cfgr, layout->hpre);
    mcu_set_clocks(unit->mcu, hclk, hclk / apb_divisor(cfgr, layout->ppre1),
                   hclk / apb_divisor(cfgr, layout->ppre2),
                   family->has_flash_cache ? 0 : wait_states_needed(family, hclk));
}

/* Unless the user has named the crystal, the clock's rate is a guess. Then only a latency that was never set
 * is surely too low. */
static void check_wait_states(unit_t *unit)
{
    mcu_t *mcu = unit->mcu;
    const unsigned needed = wait_states_needed(stm32_of(mcu), mcu->hertz);
    const unsigned latency = field(unit_at(mcu, stm32_of(mcu)->flash)->registers[0], 0, 4);
    if (latency < needed && (latency == 0 || mcu->crystal > 0)) {
        unit_warn(unit,
                  "the clock is switched to %.4g MHz while the flash has %u wait state%s, so a real chip may "
                  "misread its code\n"
                  "set the latency in FLASH->ACR to %u or more first",
                  mcu->hertz / 1e6, latency, plural(latency), needed);
    }
}

/* ---- The registers ---- */

static void reset_units(const unit_t *unit, write_t write)
{
    const mcu_t *mcu = unit->mcu;
    for (size_t i = 0; i < mcu->unit_count; i++) {
        const unit_info_t *info = &mcu->units[i]->info;
        const bool is_its_register = gate_offset(info->gate) == write.offset + layout_of(unit)->gate_to_reset;
        if (is_its_register && field(write.bits, gate_bit(info->gate), 1) && info->base < FIRST_AHB_UNIT) {
            unit_reset(mcu->units[i]);
        }
    }
}

static void copy_field(uint32_t *word, unsigned from, unsigned to, unsigned width)
{
    const uint32_t mask = ((1U << width) - 1) << to;
    *word = (*word & ~mask) | field(*word, from, width) << to;
}

static void on_write(unit_t *unit, write_t write)
{
    const rcc_layout_t *layout = layout_of(unit);
    for (const oscillator_t *it = layout->oscillators; it->ready; it++) {
        copy_field(&REG(it->offset), it->on, it->ready, 1);
    }
    copy_field(&REG(layout->cfgr), 0, layout->sws, layout->sws); /* SWS follows SW at once */
    if (write.offset == layout->csr) {
        const uint32_t flags = field(write.bits, layout->rmvf, 1) ? 0 : write.old & RESET_FLAGS;
        REG(layout->csr) = (REG(layout->csr) & ~RESET_FLAGS & ~(1U << layout->rmvf)) | flags;
    }
    if (write.offset == layout->bdcr && field(write.bits, layout->bdrst, 1)) {
        unit_reset(unit_at(unit->mcu, RTC_BASE));
    }
    if (REG(write.offset) != write.old) {
        reset_units(unit, write);
        derive_clocks(unit);
    }
    if (write.offset == layout->cfgr && REG(write.offset) != write.old) {
        check_wait_states(unit);
    }
}

/* Any reset also pulls the reset pin low, so PINRSTF is set along with the flag of its cause. */
static void reset(unit_t *unit)
{
    const rcc_layout_t *layout = layout_of(unit);
    const reset_cause_t cause = unit->mcu->reset_cause;
    const uint32_t earlier = REG(layout->csr);
    for (size_t i = 0; i < COUNT_OF(layout->resets); i++) {
        REG(layout->resets[i].offset) = layout->resets[i].value;
    }
    if (cause != RESET_BY_POWER) {
        REG(layout->csr) = earlier | PINRSTF | (cause == RESET_BY_WATCHDOG ? IWDGRSTF : SFTRSTF);
    }
    derive_clocks(unit);
}

const unit_type_t rcc_g0_type = {"CR ICSCR CFGR PLLCFGR - - - - - - - - - IOPENR AHBENR APBENR1 APBENR2",
                                 .reset = reset, .write = on_write};
const unit_type_t rcc_f1_type = {"CR CFGR CIR APB2RSTR APB1RSTR AHBENR APB2ENR APB1ENR BDCR CSR",
                                 .reset = reset, .write = on_write};
const unit_type_t rcc_f4_type = {"CR PLLCFGR CFGR CIR - - - - - - - - AHB1ENR AHB2ENR - - APB1ENR APB2ENR",
                                 .reset = reset, .write = on_write};
const unit_type_t rcc_l0_type = {"CR ICSCR CRRCR CFGR - - - - - - - IOPENR AHBENR APB2ENR APB1ENR CCIPR CSR",
                                 .reset = reset, .write = on_write};
const unit_type_t rcc_l4_type = {
    "CR ICSCR CFGR PLLCFGR - - - - - - - - - - - - - - AHB1ENR AHB2ENR - - APB1ENR1 APB1ENR2 APB2ENR",
    .reset = reset, .write = on_write};
