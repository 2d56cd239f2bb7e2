/* Resets and clocks. Oscillators and PLLs are stable at once, and a clock switches at once. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum { RESET = 0, RESET_DONE = 8, ALL_UNITS = 0x1FFFFFF };
enum { PLL_CS = 0, PLL_FBDIV = 8, PLL_PRIM = 12 };
enum {
    REF_CTRL = 0x30,
    SYS_CTRL = 0x3C,
    SYS_DIV = 0x40,
    PERI_CTRL = 0x48,
    SLICE = 12,
    SELECTED = 8,
    SLICES_END = 0x78
};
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
    for (size_t i = 0; write.offset == RESET && i < mcu->unit_count; i++) {
        const unsigned gate = mcu->units[i]->info.gate;
        if (gate && (REG(RESET) & ~write.old) >> gate % 32 & 1) {
            unit_reset(mcu->units[i]);
        }
    }
}

static void reset_resets(unit_t *unit)
{
    REG(RESET) = ALL_UNITS;
}

const unit_type_t resets_type = {"RESET WDSEL RESET_DONE", 0, reset_resets, read_resets, write_resets};

/* ---- CLOCKS and the PLLs ---- */

static double crystal(const mcu_t *mcu)
{
    return mcu->crystal > 0 ? mcu->crystal : 12e6;
}

static double pll_hertz(mcu_t *mcu, uint32_t base)
{
    const unit_t *unit = unit_at(mcu, base);
    return crystal(mcu) * field(REG(PLL_FBDIV), 0, 12) /
           MAX(field(REG(PLL_CS), 0, 6) * field(REG(PLL_PRIM), 16, 3) * field(REG(PLL_PRIM), 12, 3), 1);
}

static void derive_clocks(unit_t *any, write_t write)
{
    mcu_t *mcu = any->mcu;
    const unit_t *unit = unit_at(mcu, CLOCKS_BASE);
    const double sources[8] = {pll_hertz(mcu, PLL_SYS_BASE), pll_hertz(mcu, PLL_USB_BASE), ROSC_HERTZ,
                               crystal(mcu)};
    const double reference = REG(REF_CTRL) % 4 == 0   ? ROSC_HERTZ
                             : REG(REF_CTRL) % 4 == 1 ? sources[1]
                                                      : crystal(mcu);
    const double system =
        (REG(SYS_CTRL) & 1 ? sources[field(REG(SYS_CTRL), 5, 3)] : reference) * 256 / MAX(REG(SYS_DIV), 256);
    const unsigned peripheral = field(REG(PERI_CTRL), 5, 3);
    (void)write;
    mcu_set_clocks(mcu, system, system, peripheral ? sources[peripheral - 1] : system, 0);
}

/* The frequency counter gives kilohertz, with five bits after the point. */
static uint32_t read_clocks(unit_t *unit, uint32_t offset)
{
    mcu_t *mcu = unit->mcu;
    if (offset < SLICES_END && offset % SLICE == SELECTED) {
        const uint32_t control = offset - SELECTED;
        return 1U << (control == REF_CTRL ? REG(control) % 4 : control == SYS_CTRL ? REG(control) % 2 : 0);
    }
    if (offset != FC0_RESULT) {
        return offset == FC0_STATUS ? FC0_DONE_AND_PASS : REG(offset);
    }
    const double sources[16] = {0,
                                pll_hertz(mcu, PLL_SYS_BASE),
                                pll_hertz(mcu, PLL_USB_BASE),
                                ROSC_HERTZ,
                                ROSC_HERTZ,
                                crystal(mcu),
                                [8] = crystal(mcu),
                                mcu->bus_hertz[CLK_SYS],
                                mcu->bus_hertz[CLK_PERI],
                                48e6,
                                48e6,
                                46875};
    return (uint32_t)MIN(sources[REG(FC0_SRC) % 16] / 1000, 1e6) << 5;
}

static void reset_clocks(unit_t *unit)
{
    for (uint32_t slice = 0; slice < SLICES_END; slice += SLICE) {
        REG(slice + 4) = 1 << 8;
    }
    derive_clocks(unit, (write_t){0});
}

static void reset_pll(unit_t *unit)
{
    REG(PLL_CS) = 1;
    REG(PLL_PRIM) = 0x77000;
}

const unit_type_t clocks_type = {NULL, 0, reset_clocks, read_clocks, derive_clocks};
const unit_type_t pll_type = {"CS PWR FBDIV_INT PRIM", 0, reset_pll, NULL, derive_clocks};

/* ---- The ring oscillator's random bit, which is the same in every run ---- */

static uint32_t read_rosc(unit_t *unit, uint32_t offset)
{
    enum { RANDOMBIT = 0x1C };
    if (offset != RANDOMBIT) {
        return REG(offset);
    }
    REG(RANDOMBIT) = REG(RANDOMBIT) * 1664525 + 1013904223;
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

static void bite(unit_t *unit)
{
    mcu_reboot(unit->mcu, RESET_BY_WATCHDOG);
}

static void reset_watchdog(unit_t *unit)
{
    static const uint32_t reasons[] = {[RESET_BY_SOFTWARE] = BY_FORCE, [RESET_BY_WATCHDOG] = BY_TIMER};
    REG(REASON) = reasons[unit->mcu->reset_cause];
}

const unit_type_t watchdog_type = {"CTRL LOAD REASON", .reset = reset_watchdog, .write = write_watchdog,
                                   .ring = bite};
