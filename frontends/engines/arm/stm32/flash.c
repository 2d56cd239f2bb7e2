/* The flash interface: its lock, erasing and programming. The processor waits for each, as it does when it
 * runs from flash, so BSY is never seen. Times are the datasheets' typical ones. Option bytes are left out.
 */
#include "frontends/engines/arm/stm32/stm32.h"

#include <string.h>

enum { PG = 1, PER = 2, MER = 4, EOP = 1, KB = 1024 };

#define KEY1 0x45670123U
#define KEY2 0xCDEF89ABU

typedef struct {
    uint32_t offset, size;
    ps_t time;
} erasure_t;

typedef struct {
    uint8_t keyr, sr, cr;             /* offsets */
    uint32_t lock, start;             /* bits of CR */
    uint32_t done;                    /* the bit of SR that is set after every operation; or 0 */
    uint32_t not_erased, not_enabled; /* its error flags in SR; 0 where that is no error */
    erasure_t (*page)(const unit_t *unit, uint32_t cr);
    unsigned width; /* bytes that are programmed at once */
    ps_t program_time;
} design_t;

typedef struct {
    uint32_t last_key;
} flash_t;

/* ---- Pages ---- */

/* The program does not say how large the chip is, and larger F0s and F1s have pages of 2 KB. The chip is
 * taken to be a large one if the page is past 128 KB, or if the stack is above the RAM of the smaller ones.
 */
static erasure_t page_f1(const unit_t *unit, uint32_t cr)
{
    enum { AR = 0x14 };
    mcu_t *mcu = unit->mcu;
    const uint32_t offset = REG(AR) - STM32_FLASH;
    const uint32_t ram = mcu_load(mcu, mcu->vectors, 4) - 0x20000000;
    const bool large = offset >= 128 * KB || ram > stm32_of(mcu)->small_pages_ram;
    const uint32_t size = large ? 2 * KB : KB;
    (void)cr;
    return (erasure_t){offset & ~(size - 1), size, 20 * MILLISECOND};
}

/* Each bank has four sectors of 16 KB, one of 64 KB, and then sectors of 128 KB. */
static erasure_t page_f4(const unit_t *unit, uint32_t cr)
{
    enum { SNB = 3, SECOND_BANK = 7 };
    const uint32_t bank = field(cr, SECOND_BANK, 1) * KB * KB;
    const uint32_t sector = field(cr, SNB, 4);
    (void)unit;
    if (sector < 4) {
        return (erasure_t){bank + sector * 16 * KB, 16 * KB, 250 * MILLISECOND};
    }
    if (sector == 4) {
        return (erasure_t){bank + 64 * KB, 64 * KB, 550 * MILLISECOND};
    }
    return (erasure_t){bank + (sector - 4) * 128 * KB, 128 * KB, SECOND};
}

/* The chip is taken to be its family's largest with pages of 2 KB. */
static erasure_t page_l4(const unit_t *unit, uint32_t cr)
{
    enum { PNB = 3 };
    const stm32_t *family = stm32_of(unit->mcu);
    const uint32_t bank = field(cr, family->bank_bit, 1) * family->bank_size;
    return (erasure_t){bank + field(cr, PNB, 8) * 2 * KB, 2 * KB, 22 * MILLISECOND};
}

/* clang-format off */
static const design_t f1 = {.keyr = 4, .sr = 0xC, .cr = 0x10, .lock = 1 << 7, .start = 1 << 6, .done = 1 << 5, .not_erased = 1 << 2,
                            .page = page_f1, .width = 2, .program_time = 52 * MICROSECOND};
static const design_t f4 = {.keyr = 4, .sr = 0xC, .cr = 0x10, .lock = 1U << 31, .start = 1 << 16, .not_enabled = 1 << 7,
                            .page = page_f4, .width = 4, .program_time = 16 * MICROSECOND};
static const design_t l4 = {.keyr = 8, .sr = 0x10, .cr = 0x14, .lock = 1U << 31, .start = 1 << 16, .not_erased = 1 << 3, .not_enabled = 1 << 7,
                            .page = page_l4, .width = 4, .program_time = 41 * MICROSECOND};
/* clang-format on */

static const design_t *design_of(const unit_t *unit)
{
    return unit->info.type->design;
}

static void erase(unit_t *unit, erasure_t it)
{
    uint8_t *bytes = mcu_memory(unit->mcu, STM32_FLASH + it.offset, it.size);
    if (bytes && it.offset < STM32_FLASH_SIZE) {
        memset(bytes, unit->mcu->family->erases_to_zero ? 0 : 0xFF, it.size);
    }
    mcu_stall(unit->mcu, it.time);
}

/* Says whether this write completes the pair of keys. */
static bool unlocks(unit_t *unit, write_t write, uint32_t first, uint32_t second)
{
    flash_t *it = unit->state;
    const bool opens = it->last_key == first && write.bits == second;
    it->last_key = write.bits;
    REG(write.offset) = 0;
    return opens;
}

/* ---- All but the L0 ---- */

/* The F4 and the L4 set EOP only if its interrupt is enabled. */
static void finish(unit_t *unit, const design_t *design)
{
    enum { EOPIE = 1 << 24 };
    if (design->done) {
        REG(design->sr) |= design->done;
    } else if (REG(design->cr) & EOPIE) {
        REG(design->sr) |= EOP;
    }
}

static void write_control(unit_t *unit, const design_t *design, uint32_t old)
{
    const uint32_t cr = old & design->lock ? old : REG(design->cr);
    REG(design->cr) = cr & ~design->start;
    if (cr & design->start && cr & (PER | MER)) {
        erase(unit, cr & MER ? (erasure_t){0, STM32_FLASH_SIZE, SECOND} : design->page(unit, cr));
        finish(unit, design);
    }
}

static void on_write(unit_t *unit, write_t write)
{
    const design_t *design = design_of(unit);
    if (write.offset == design->keyr) {
        if (unlocks(unit, write, KEY1, KEY2)) {
            REG(design->cr) &= ~design->lock;
        }
    } else if (write.offset == design->sr) {
        REG(design->sr) = write.old & ~write.bits;
    } else if (write.offset == design->cr) {
        write_control(unit, design, write.old);
    }
}

static void reset(unit_t *unit)
{
    REG(design_of(unit)->cr) = design_of(unit)->lock;
}

/* Programming can only clear bits. Some families refuse a place that is not erased, unless it is given zeros.
 */
void flash_store(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value)
{
    unit_t *unit = unit_at(mcu, stm32_of(mcu)->flash);
    const design_t *design = design_of(unit);
    const uint32_t old = mcu_load(mcu, address, size);
    const uint32_t erased = UINT32_MAX >> 8 * (4 - size);
    mcu_stir(mcu);
    if ((REG(design->cr) & (PG | design->lock)) != PG) {
        REG(design->sr) |= design->not_enabled;
    } else if (design->not_erased && old != erased && (value & erased) != 0) {
        REG(design->sr) |= design->not_erased;
    } else {
        const uint32_t programmed = old & value;
        memcpy(mcu_memory(mcu, address, size), &programmed, size);
        mcu_stall(mcu, design->program_time * (ps_t)MAX(size / design->width, 1));
        finish(unit, design);
    }
}

const unit_type_t flash_f1_type = {
    .names = "ACR KEYR OPTKEYR SR CR",
    .state_size = sizeof(flash_t),
    .reset = reset,
    .write = on_write,
    .design = &f1,
};
const unit_type_t flash_f4_type = {
    .names = "ACR KEYR OPTKEYR SR CR",
    .state_size = sizeof(flash_t),
    .reset = reset,
    .write = on_write,
    .design = &f4,
};
const unit_type_t flash_l4_type = {
    .names = "ACR - KEYR OPTKEYR SR CR",
    .state_size = sizeof(flash_t),
    .reset = reset,
    .write = on_write,
    .design = &l4,
};

/* ---- The L0, which also has an EEPROM, and erases to zeros ---- */

enum { PECR = 4, PEKEYR = 0xC, PRGKEYR = 0x10, L0_SR = 0x18 };
enum { PELOCK = 1, PRGLOCK = 2, OPTLOCK = 4, ERASE = 1 << 9, HALF_PAGE = 1 << 10 };
enum { L0_EOP = 2, ENDHV = 4, READY = 8, WRPERR = 1 << 8, L0_PAGE = 128, L0_EEPROM = 0x80000 };
#define L0_TIME (3200 * MICROSECOND)
#define PEKEY1 0x89ABCDEFU
#define PEKEY2 0x02030405U
#define PRGKEY1 0x8C9DAEBFU
#define PRGKEY2 0x13141516U

static void write_l0(unit_t *unit, write_t write)
{
    if (write.offset == PEKEYR) {
        if (unlocks(unit, write, PEKEY1, PEKEY2)) {
            REG(PECR) &= ~(uint32_t)PELOCK;
        }
    } else if (write.offset == PRGKEYR) {
        if (unlocks(unit, write, PRGKEY1, PRGKEY2) && !(REG(PECR) & PELOCK)) {
            REG(PECR) &= ~(uint32_t)PRGLOCK;
        }
    } else if (write.offset == L0_SR) {
        REG(L0_SR) = (write.old & ~write.bits) | ENDHV | READY;
    } else if (write.offset == PECR) {
        REG(PECR) |= write.old & (PELOCK | PRGLOCK | OPTLOCK); /* only the keys can clear these */
        if (REG(PECR) & PELOCK) {
            REG(PECR) = PELOCK | PRGLOCK | OPTLOCK;
        }
    }
}

static void reset_l0(unit_t *unit)
{
    REG(PECR) = PELOCK | PRGLOCK | OPTLOCK;
    REG(L0_SR) = ENDHV | READY;
}

/* A store is also how a page is erased. The EEPROM erases a place by itself before it is written. */
void flash_store_l0(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value)
{
    unit_t *unit = unit_at(mcu, stm32_of(mcu)->flash);
    const uint32_t offset = address % STM32_FLASH_SIZE;
    const bool in_eeprom = offset >= L0_EEPROM;
    mcu_stir(mcu);
    if (REG(PECR) & (in_eeprom ? PELOCK : PELOCK | PRGLOCK)) {
        REG(L0_SR) |= WRPERR;
        return;
    }
    if (REG(PECR) & ERASE) {
        const uint32_t length = in_eeprom ? 4 : L0_PAGE;
        erase(unit, (erasure_t){offset & ~(length - 1), length, L0_TIME});
    } else {
        const uint32_t programmed = in_eeprom ? value : value | mcu_load(mcu, address, size);
        memcpy(mcu_memory(mcu, address, size), &programmed, size);
        mcu_stall(mcu, REG(PECR) & HALF_PAGE ? L0_TIME / 16 : L0_TIME);
    }
    REG(L0_SR) |= L0_EOP;
}

const unit_type_t flash_l0_type = {
    .names = "ACR PECR PDKEYR PEKEYR PRGKEYR OPTKEYR SR",
    .state_size = sizeof(flash_t),
    .reset = reset_l0,
    .write = write_l0,
};
