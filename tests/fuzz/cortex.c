/* Whatever firmware does to a Cortex-M's registers, time goes on and nothing breaks. An
 * input's first byte chooses the family. */
#include "frontends/engines/arm/rp2040/rp2040.h"
#include "frontends/engines/arm/stm32/stm32.h"
#include "frontends/engines/board/board.h"
#include "tests/fuzz/fuzz.h"

enum { CODE = 0x200, STEP = 7 };

static const mcu_family_t *const families[] = {&stm32f0, &stm32f1, &stm32f3, &stm32f4, &stm32l0,
                                               &stm32l4, &rp2040,  &stm32g0, &stm32g4};

/* Every vector leads to BX LR, and the program sleeps. */
static uint8_t *make_flash(const mcu_family_t *family)
{
    static const uint16_t code[] = {0x4770, 0xBF30, 0xE7FD};
    uint32_t *flash = calloc(family->memories[MEMORY_FLASH].size, 1);
    REQUIRE(flash);
    for (size_t i = 0; i < CODE / 4; i++) {
        flash[i] = i ? family->memories[MEMORY_FLASH].base + CODE + (i == 1 ? 3 : 1) : RAM_BASE + 0x4000;
    }
    memcpy(flash + CODE / 4, code, sizeof code);
    return (uint8_t *)flash;
}

static void make(mcu_t *mcu, const mcu_family_t *family)
{
    static const options_t options = {.clock = NEVER};
    static problem_t problem;
    static feed_t feeds[COUNT_OF(families)];
    static size_t count;
    feed_init(&feeds[count], "fuzz", &options.wiring, &problem);
    mcu->engine = (engine_t){mcu, family->id, .supply_mv = 3300};
    mcu->board = board_new(&options, &feeds[count++], HELPER_ARM, &mcu->engine);
    mcu->vectors = family->memories[MEMORY_FLASH].base;
    REQUIRE(mcu->board && mcu_make(mcu, family, make_flash(family), &problem));
    wiring_settle(mcu->board, connection_empty(BUS_I2C));
}

/* Opening Unicorn is slow, so each chip is made once and then reset, with every unit's clock on. */
static mcu_t *fresh_chip(uint8_t choice)
{
    static mcu_t chips[COUNT_OF(families)];
    mcu_t *mcu = &chips[choice % COUNT_OF(families)];
    if (!mcu->family) {
        make(mcu, families[choice % COUNT_OF(families)]);
    }
    mcu->stopped = false;
    mcu_reboot(mcu, RESET_BY_POWER);
    mcu_run(mcu, mcu->reached + 1);
    for (const unit_info_t *it = mcu->family->units; it->name; it++) {
        unit_at(mcu, mcu->family->gate_unit)->registers[(it->gate >> 6) / 4] |=
            it->gate ? 1U << it->gate % 32 : 0;
    }
    unit_at(mcu, mcu->family->gate_unit)->registers[0] *= !mcu->family->gate_holds_in_reset;
    return mcu;
}

/* A step is a unit, what to do, a register and a value. */
static void take_step(mcu_t *mcu, const uint8_t *step)
{
    const unit_t *unit = mcu->units[step[0] % mcu->unit_count];
    const unsigned size = 4 >> step[1] % 4 % 3;
    const uint32_t address =
        unit->info.base +
        (step[2] | (step[1] >> 2 & 3) << 8) * 4 %
            (unit->info.base >= PRIVATE_BUS || mcu->family->has_atomic_views ? 0x1000 : 0x400);
    uint32_t value = 0;
    memcpy(&value, step + 3, sizeof value);
    if (step[1] >> 4 < 11) {
        mcu_store(mcu, address, size, value);
    } else if (step[1] >> 4 < 14) {
        mcu_load(mcu, address, size);
        mcu_register_name(mcu, address);
    } else {
        const ps_t until = MAX(mcu->reached, mcu->now) + (value % 64 + 1) * MICROSECOND;
        mcu->reached = MAX(mcu->reached, mcu->now);
        REQUIRE(!mcu_run(mcu, until) || mcu->reached >= until);
    }
}

bool fuzz_registers(fuzz_input_t input)
{
    if (input.size == 0) {
        return false;
    }
    mcu_t *mcu = fresh_chip(input.bytes[0]);
    for (size_t at = 1; at + STEP <= input.size && !mcu->stopped; at += STEP) {
        take_step(mcu, input.bytes + at);
    }
    mcu_blame(mcu);
    return *mcu_doing(mcu).text.s;
}
