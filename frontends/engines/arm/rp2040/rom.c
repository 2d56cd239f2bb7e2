/* A stand-in for the boot ROM, whose own code may be used only on the real chip. Each function is a BX LR,
 * whose work is done here as the processor comes to it (datasheet, 2.8.3). */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum { MAGIC = 0x10, LOOK_UP_POINTER = 0x18, FLOAT_TABLE = 0x100, DOUBLE_TABLE = 0x200, TEXT = 0x300 };
enum {
    FUNCTIONS = 0x1000,
    FLOATS = 0x2000,
    DOUBLES = FLOATS + 4 * FLOAT_FUNCTIONS,
    BX_LR = 0x4770,
    ERASED = 0xFF
};

/* In the order of their two-letter codes in `codes`. Those from CONNECT_FLASH on have nothing to do. */
typedef enum {
    LOOK_UP,
    POPCOUNT,
    REVERSE,
    CLZ,
    CTZ,
    MEMSET,
    MEMSET4,
    MEMCPY,
    MEMCPY44,
    ERASE,
    PROGRAM,
    USB_BOOT,
    CONNECT_FLASH
} function_t;
static const char codes[] = "--P3R3L3T3MSS4MCC4RERPUBIFEXFCCXWV";

static void put(uint8_t *bytes, uint32_t at, uint32_t value, unsigned size)
{
    for (unsigned i = 0; i < size; i++) {
        bytes[at + i] = (uint8_t)(value >> 8 * i);
    }
}

bool rom_accepts_boot_stage(const uint8_t *flash)
{
    enum { CHECKED = 252 };
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < CHECKED; i++) {
        crc = crc_shift(crc, flash[i], 8, CRC32_POLYNOMIAL, 32);
    }
    return memcmp(flash + CHECKED, &crc, sizeof crc) == 0;
}

/* The tables of functions and of data are left out, since the look-up is done here too. */
void rom_make(const mcu_t *mcu, uint8_t *bytes)
{
    enum { VERSION = 3 };
    (void)mcu;
    put(bytes, MAGIC, 'M' | 'u' << 8 | 1 << 16 | VERSION << 24, 4);
    put(bytes, LOOK_UP_POINTER, FUNCTIONS | 1, 2);
    for (uint32_t at = FUNCTIONS; at < RP2040_ROM_SIZE; at += 2) {
        put(bytes, at, BX_LR, 2);
    }
    for (uint32_t i = 0; i < FLOAT_FUNCTIONS; i++) {
        put(bytes, FLOAT_TABLE + 4 * i, FLOATS + 4 * i + 1, 4);
        put(bytes, DOUBLE_TABLE + 4 * i, DOUBLES + 4 * i + 1, 4);
    }
    bytes[FLOAT_TABLE - 2] = bytes[DOUBLE_TABLE - 2] = FLOAT_FUNCTIONS;
}

static uint32_t look_up(uint32_t code)
{
    const char name[] = {(char)code, (char)(code >> 8), '\0'};
    for (size_t i = 0; codes[2 * i]; i++) {
        if (strncmp(&codes[2 * i], name, 2) == 0) {
            return FUNCTIONS + 4 * (uint32_t)i + 1;
        }
    }
    if (strcmp(name, "SF") == 0) {
        return FLOAT_TABLE;
    }
    if (strcmp(name, "SD") == 0) {
        return DOUBLE_TABLE;
    }
    if (strcmp(name, "FZ") == 0) { /* the size of the table, which lies just before it */
        return FLOAT_TABLE - 2;
    }
    return TEXT;
}

static uint32_t reversed(uint32_t word)
{
    uint32_t result = 0;
    for (unsigned i = 0; i < 32; i++) {
        result |= (word >> i & 1) << (31 - i);
    }
    return result;
}

/* memset() and memcpy(). They go through the bus a byte at a time, because here USB's RAM is a unit's
 * registers and not a memory. */
static void fill_or_copy(cpu_t *cpu, const uint32_t r[4], bool copies)
{
    mcu_t *mcu = cpu->mcu;
    const uint32_t count = MIN(r[2], mcu->family->memories[MEMORY_RAM].size);
    for (uint32_t i = 0; i < count; i++) {
        mcu_store(mcu, r[0] + i, 1, copies ? mcu_load(mcu, r[1] + i, 1) : r[1]);
    }
    cpu->owed += count / 2 * mcu->period;
}

/* r0 is an offset in flash. An erasure has its size in r1; programming has the data there, and the size in
 * r2. */
static void write_flash(cpu_t *cpu, const uint32_t r[4], bool erases)
{
    mcu_t *mcu = cpu->mcu;
    const uint32_t count = erases ? r[1] : r[2];
    uint8_t *flash = r[0] < RP2040_FLASH_SIZE ? mcu_memory(mcu, RP2040_FLASH + r[0], count) : NULL;
    if (flash) {
        if (erases) {
            memset(flash, ERASED, count);
        } else {
            const uint8_t *from = mcu_memory(mcu, r[1], count);
            for (uint32_t i = 0; from && i < count; i++) {
                flash[i] &= from[i];
            }
        }
        cpu->owed += count * mcu->period;
    }
    mcu_stir(mcu);
}

static void run_function(cpu_t *cpu, function_t function, uint32_t r[4])
{
    switch (function) {
    case LOOK_UP: r[0] = look_up(r[1]); break;
    case POPCOUNT: r[0] = (uint32_t)__builtin_popcount(r[0]); break;
    case REVERSE: r[0] = reversed(r[0]); break;
    case CLZ: r[0] = r[0] ? (uint32_t)__builtin_clz(r[0]) : 32; break;
    case CTZ: r[0] = r[0] ? (uint32_t)__builtin_ctz(r[0]) : 32; break;
    case MEMSET:
    case MEMSET4:
    case MEMCPY:
    case MEMCPY44: fill_or_copy(cpu, r, function >= MEMCPY); break;
    case ERASE:
    case PROGRAM: write_flash(cpu, r, function == ERASE); break;
    case USB_BOOT:
        cpu->mcu->stopped = true;
        cpu->mcu->limit = cpu->mcu->attention = cpu->mcu->now;
        break;
    default: break;
    }
}

void rom_run(cpu_t *cpu, uint32_t address)
{
    uint32_t r[4];
    for (int i = 0; i < 4; i++) {
        r[i] = cpu_get(cpu, UC_ARM_REG_R0 + i);
    }
    if (address >= FLOATS && address < DOUBLES + 4 * FLOAT_FUNCTIONS) {
        rom_float((address - FLOATS) / 4 % FLOAT_FUNCTIONS, address >= DOUBLES, r);
    } else if (address >= FUNCTIONS) {
        run_function(cpu, (function_t)MIN((address - FUNCTIONS) / 4, CONNECT_FLASH), r);
    }
    for (int i = 0; i < 4; i++) {
        cpu_set(cpu, UC_ARM_REG_R0 + i, r[i]);
    }
}
