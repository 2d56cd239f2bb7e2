/* Resets and clocks. Oscillators and PLLs are stable at once, and a clock switches at once. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum { RESET = 0, RESET_DONE = 8, ALL_UNITS = 0x1FFFFFF };
enum { PLL_CS = 0, PLL_FBDIV = 8, PLL_PRIM = 12 };
enum { PLL_POSTDIV2 = 12, PLL_POSTDIV1 = 16 }; /* the lowest bits of fields of PRIM */
enum { REF_CTRL = 0x30, SYS_CTRL = 0x3C, SYS_DIV = 0x40, PERI_CTRL = 0x48 };

/* Each clock has a slice of three registers: CTRL, DIV and SELECTED. */
enum { SLICE = 12, DIV = 4, SELECTED = 8, SLICES_END = 0x78 };
enum { AUXSRC = 5 };             /* the lowest bit of that field of CTRL */
enum { DIVIDE_BY_ONE = 1 << 8 }; /* DIV has eight bits after the point */
enum { FC0_SRC = 0x94, FC0_STATUS = 0x98, FC0_RESULT = 0x9C, FC0_DONE_AND_PASS = 0x11 };

#define ROSC_HERTZ 6.5e6

/* ---- RESETS ---- */

static uint32_t read_resets(unit_t *unit, uint32_t offset)
{
    return offset == RESET_DONE ? ~REG(RESET) & ALL_UNITS : REG(offset);
}

static void write_resets(unit_t *unit, write_t write)
{
    const mcu_t *mcu = unit->mcu;
    if (write.offset != RESET) {
        return;
    }
    const uint32_t newly_set = REG(RESET) & ~write.old;
    for (size_t i = 0; i < mcu->unit_count; i++) {
        const unsigned gate = mcu->units[i]->info.gate;
        if (gate && field(newly_set, gate_bit(gate), 1)) {
            unit_reset(mcu->units[i]);
        }
    }
}

static void reset_resets(unit_t *unit)
{
    REG(RESET) = ALL_UNITS;
}

const unit_type_t resets_type = {
    .names = "RESET WDSEL RESET_DONE",
    .reset = reset_resets,
    .read = read_resets,
    .write = write_resets,
};

/* ---- CLOCKS and the PLLs ---- */

static double crystal(const mcu_t *mcu)
{
    return mcu->crystal > 0 ? mcu->crystal : 12e6;
}

static double pll_hertz(mcu_t *mcu, uint32_t base)
{
    const unit_t *unit = unit_at(mcu, base);
    const uint32_t refdiv = field(REG(PLL_CS), 0, 6);
    const uint32_t postdiv = field(REG(PLL_PRIM), PLL_POSTDIV1, 3) * field(REG(PLL_PRIM), PLL_POSTDIV2, 3);
    return crystal(mcu) * field(REG(PLL_FBDIV), 0, 12) / MAX(refdiv * postdiv, 1);
}

static double reference_hertz(const unit_t *unit)
{
    enum { FROM_ROSC, FROM_AUX };
    switch (REG(REF_CTRL) % 4) {
    case FROM_ROSC: return ROSC_HERTZ;
    case FROM_AUX: return pll_hertz(unit->mcu, PLL_USB_BASE);
    default: return crystal(unit->mcu);
    }
}

/* It follows a write to CLOCKS or to either PLL. */
static void derive_clocks(unit_t *written, write_t write)
{
    enum { SYS_FROM_AUX = 1 };
    mcu_t *mcu = written->mcu;
    const unit_t *unit = unit_at(mcu, CLOCKS_BASE);
    const double sources[8] = {pll_hertz(mcu, PLL_SYS_BASE), pll_hertz(mcu, PLL_USB_BASE), ROSC_HERTZ,
                               crystal(mcu)};
    const double undivided =
        REG(SYS_CTRL) & SYS_FROM_AUX ? sources[field(REG(SYS_CTRL), AUXSRC, 3)] : reference_hertz(unit);
    const double system = undivided * DIVIDE_BY_ONE / MAX(REG(SYS_DIV), DIVIDE_BY_ONE);
    const unsigned peripheral = field(REG(PERI_CTRL), AUXSRC, 3);
    (void)write;
    mcu_set_clocks(mcu, system, system, peripheral ? sources[peripheral - 1] : system, 0);
}

/* SELECTED has a bit for each source. Only clk_ref and clk_sys have more than one. */
static uint32_t read_selected(const unit_t *unit, uint32_t control)
{
    switch (control) {
    case REF_CTRL: return 1U << (REG(control) % 4);
    case SYS_CTRL: return 1U << (REG(control) % 2);
    default: return 1;
    }
}

/* The frequency counter gives kilohertz, with five bits after the point. */
static uint32_t read_frequency(const unit_t *unit)
{
    mcu_t *mcu = unit->mcu;
    const double sources[16] = {
        [1] = pll_hertz(mcu, PLL_SYS_BASE),
        [2] = pll_hertz(mcu, PLL_USB_BASE),
        [3] = ROSC_HERTZ,
        [4] = ROSC_HERTZ,
        [5] = crystal(mcu),
        [8] = crystal(mcu), /* clk_ref */
        [9] = mcu->bus_hertz[CLK_SYS],
        [10] = mcu->bus_hertz[CLK_PERI],
        [11] = 48e6,  /* clk_usb */
        [12] = 48e6,  /* clk_adc */
        [13] = 46875, /* clk_rtc */
    };
    return (uint32_t)MIN(sources[REG(FC0_SRC) % 16] / 1000, 1e6) << 5;
}

static uint32_t read_clocks(unit_t *unit, uint32_t offset)
{
    if (offset < SLICES_END && offset % SLICE == SELECTED) {
        return read_selected(unit, offset - SELECTED);
    }
    switch (offset) {
    case FC0_STATUS: return FC0_DONE_AND_PASS;
    case FC0_RESULT: return read_frequency(unit);
    default: return REG(offset);
    }
}

static void reset_clocks(unit_t *unit)
{
    for (uint32_t slice = 0; slice < SLICES_END; slice += SLICE) {
        REG(slice + DIV) = DIVIDE_BY_ONE;
    }
    derive_clocks(unit, (write_t){0});
}

static void reset_pll(unit_t *unit)
{
    REG(PLL_CS) = 1;
    REG(PLL_PRIM) = 7 << PLL_POSTDIV1 | 7 << PLL_POSTDIV2;
}

const unit_type_t clocks_type = {
    .reset = reset_clocks,
    .read = read_clocks,
    .write = derive_clocks,
};
const unit_type_t pll_type = {
    .names = "CS PWR FBDIV_INT PRIM",
    .reset = reset_pll,
    .write = derive_clocks,
};

/* ---- The ring oscillator's random bit, which is the same in every run ---- */

static uint32_t read_rosc(unit_t *unit, uint32_t offset)
{
    enum { RANDOMBIT = 0x1C };
    if (offset != RANDOMBIT) {
        return REG(offset);
    }
    REG(RANDOMBIT) = REG(RANDOMBIT) * 1664525 + 1013904223; /* a linear congruential generator */
    mcu_stir(unit->mcu);
    return REG(RANDOMBIT) >> 31;
}

const unit_type_t rosc_type = {.read = read_rosc};

/* ---- The watchdog ---- */

enum { WATCHDOG_CTRL = 0, LOAD = 4, REASON = 8, WATCHDOG_ENABLE = 1 << 30, BY_TIMER = 1, BY_FORCE = 2 };
#define TRIGGER 0x80000000U

/* Its counter goes down by two each microsecond (erratum RP2040-E1). */
static void write_watchdog(unit_t *unit, write_t write)
{
    const bool is_loaded = write.offset == LOAD || REG(WATCHDOG_CTRL) & ~write.old & WATCHDOG_ENABLE;
    if (write.offset == WATCHDOG_CTRL && write.bits & TRIGGER) {
        mcu_reboot(unit->mcu, RESET_BY_SOFTWARE);
    } else if (!(REG(WATCHDOG_CTRL) & WATCHDOG_ENABLE)) {
        unit_set_alarm(unit, NEVER);
    } else if (write.offset <= LOAD && is_loaded) {
        unit_set_alarm(unit, unit->mcu->now + field(REG(LOAD), 0, 24) * (MICROSECOND / 2));
    }
}

static void time_out(unit_t *unit)
{
    mcu_reboot(unit->mcu, RESET_BY_WATCHDOG);
}

static void reset_watchdog(unit_t *unit)
{
    static const uint32_t reasons[] = {[RESET_BY_SOFTWARE] = BY_FORCE, [RESET_BY_WATCHDOG] = BY_TIMER};
    REG(REASON) = reasons[unit->mcu->reset_cause];
}

const unit_type_t watchdog_type = {"CTRL LOAD REASON", .reset = reset_watchdog, .write = write_watchdog,
                                   .ring = time_out};
