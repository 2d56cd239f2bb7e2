#include "frontends/engines/arm/identify.h"

#include "frontends/engines/arm/rp2040/rp2040.h"
#include "frontends/engines/arm/stm32/stm32.h"

#include <stdlib.h>

enum { VECTOR_ALIGNMENT = 0x80, PAGE = 0x400, ERASED = 0xFF };

/* ---- Loading ---- */

/* A raw image holds no address, but its reset vector tells which flash it is for. */
static uint32_t base_of_raw(const uint8_t *bytes, size_t size)
{
    return size >= 8 && is_vector_table(bytes) ? load_le32(bytes + 4) & 0xFF000000 : RP2040_FLASH;
}

/* What lies outside flash is option bytes, or RAM that a linker has given contents. */
static bool place(void *context, uint64_t address, const uint8_t *bytes, size_t size, problem_t *problem)
{
    program_t *it = context;
    if (it->image.format == IMAGE_BIN) {
        address += it->flash ? it->base : base_of_raw(bytes, size);
    }
    it->linked_at_zero |= !it->flash && address < STM32_FLASH_SIZE;
    address += it->linked_at_zero && address < STM32_FLASH_SIZE ? STM32_FLASH : 0;
    const uint32_t base = (uint32_t)address & 0xFF000000;
    const size_t room = base == RP2040_FLASH ? RP2040_FLASH_SIZE : STM32_FLASH_SIZE;
    if (it->flash ? base != it->base : base != STM32_FLASH && base != RP2040_FLASH) {
        return true;
    }
    if (address - base + size > room) {
        return FAIL(problem, "it has bytes at address %llX, past the end of any such chip's flash",
                    (unsigned long long)MAX(address, base + room));
    }
    if (!it->flash) {
        if (!(it->flash = malloc(room))) {
            return FAIL(problem, "out of memory");
        }
        memset(it->flash, ERASED, room);
        it->base = base;
        it->low = UINT32_MAX;
    }
    memcpy(it->flash + (address - base), bytes, size);
    it->low = MIN(it->low, (uint32_t)address - base);
    it->high = MAX(it->high, (uint32_t)(address + size) - base);
    return true;
}

/* A raw image for a boot loader is linked to lie after it. The place is right if the reset vector then leads
 * into the image, and the other handlers do not come before it. */
static void move_behind_loader(program_t *it)
{
    enum { SYSTEM_VECTORS = 16 };
    uint32_t lowest = load_le32(it->flash + 4) - it->base;
    uint32_t highest = lowest;
    for (size_t i = 2; i < SYSTEM_VECTORS; i++) {
        const uint32_t handler = load_le32(it->flash + 4 * i) - it->base;
        lowest = handler < STM32_FLASH_SIZE ? MIN(lowest, handler) : lowest;
        highest = handler < STM32_FLASH_SIZE ? MAX(highest, handler) : highest;
    }
    const uint32_t start = lowest & ~(4U * PAGE - 1);
    if (highest >= it->high && start < STM32_FLASH_SIZE - it->high) {
        memmove(it->flash + start, it->flash, it->high);
        it->low = start;
        it->high += start;
    }
}

static bool find_vectors(program_t *it, problem_t *problem)
{
    enum { UF2_RP2350 = 0xE48BFF57 >> 4 };
    if (it->image.uf2_family >> 4 == UF2_RP2350 && it->image.uf2_family % 16 > 6) {
        return FAIL(problem, "this is firmware for an RP2350, " OTHER_WAYS_IN);
    }
    if (!it->flash) {
        return FAIL(problem, OTHER_CORTEX ", or is built to run from RAM, " OTHER_WAYS_IN);
    }
    if (it->image.format == IMAGE_BIN && it->base == STM32_FLASH && !it->linked_at_zero) {
        move_behind_loader(it);
    }
    for (uint32_t at = it->low & ~(VECTOR_ALIGNMENT - 1U); at + 8 <= it->high; at += VECTOR_ALIGNMENT) {
        if (is_vector_table(it->flash + at) &&
            (load_le32(it->flash + at + 4) & 0xFF000000) == (it->linked_at_zero ? 0 : it->base)) {
            it->vectors = it->base + at;
            return it->base != RP2040_FLASH || at > 0 ||
                   FAIL(problem, "this is firmware for an RP2350, " OTHER_WAYS_IN);
        }
    }
    return FAIL(problem, "it has no vector table: a first stack pointer in RAM, and a reset vector in flash");
}

bool program_load(program_t *program, int fd, const char *name, problem_t *problem)
{
    *program = (program_t){{HELPER_ARM, place, program}};
    if (!image_load(&program->image, fd, name, problem)) {
        return false;
    }
    if (!find_vectors(program, problem)) {
        problem_locate(problem, "%s", name);
    }
    return !*problem->text;
}

/* ---- The family ---- */

static unsigned count_constants(const program_t *it, uint32_t from, uint32_t size)
{
    unsigned count = 0;
    for (uint32_t at = it->low & ~3U; at + 4 <= it->high; at += 4) {
        count += load_le32(it->flash + at) - from < size;
    }
    return count;
}

/* ARMv6-M has no handlers for memory, bus and usage faults, and start-up files leave their vectors empty. */
static bool is_for_cortex_m0(const program_t *it)
{
    const uint8_t *vectors = it->flash + (it->vectors - it->base);
    return it->vectors - it->base + 28 <= it->high && load_le32(vectors + 12) &&
           !(load_le32(vectors + 16) | load_le32(vectors + 20) | load_le32(vectors + 24));
}

/* Constants are the addresses of the clock controller and of the ports, unless the compiler has built them
 * from parts; so they only put the families in order. */
size_t program_candidates(const program_t *program, const mcu_family_t *candidates[CANDIDATES_MAX],
                          problem_t *problem)
{
    const unsigned f4_clocks = count_constants(program, 0x40023800, 0x80);
    const unsigned other_clocks = count_constants(program, 0x40021000, 0xA0);
    size_t count = 0;
    if (program->base == RP2040_FLASH) {
        candidates[count++] = &rp2040;
    } else if (program->linked_at_zero && count_constants(program, 0x40010800, 0x1000) + f4_clocks == 0) {
        problem_set(problem, OTHER_CORTEX " (its flash is at 0, as on a SAMD or an nRF), " OTHER_WAYS_IN);
    } else if (count_constants(program, 0x58024400, 0x100) > f4_clocks + other_clocks) {
        problem_set(problem, "this is firmware for an STM32H7, " OTHER_WAYS_IN);
    } else if (f4_clocks > other_clocks) {
        candidates[count++] = &stm32f4;
    } else if (is_for_cortex_m0(program)) {
        const bool l0 =
            count_constants(program, 0x50000400, 0x1C00) > count_constants(program, 0x48000400, 0x1400);
        candidates[count++] = l0 ? &stm32l0 : &stm32f0;
        candidates[count++] = l0 ? &stm32f0 : &stm32l0;
        candidates[count++] = &stm32f1;
    } else {
        candidates[count++] =
            f4_clocks ? &stm32f4 : &stm32f1; /* an F4 has its port E where the others have RCC */
        candidates[count++] = f4_clocks ? &stm32f1 : &stm32f3;
        candidates[count++] = &stm32l4;
        candidates[count++] = f4_clocks ? &stm32f3 : &stm32f4;
    }
    return count;
}

const mcu_family_t *family_named(const char *name, const program_t *program, problem_t *problem)
{
    static const mcu_family_t *const families[] = {&stm32f0, &stm32f1, &stm32f3, &stm32f4,
                                                   &stm32l0, &stm32l4, &rp2040};
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        if (span_starts(span_of(name), families[i]->id)) {
            return families[i]->memories[MEMORY_FLASH].base == program->base ||
                           FAIL(problem, "its code is at %08X, where an %s has no flash", program->base,
                                families[i]->title)
                       ? families[i]
                       : NULL;
        }
    }
    problem_set(problem,
                "--mcu: `%.40s` is not an rp2040, nor an stm32f0, f1, f3, f4, l0 or l4 such as stm32f103",
                name);
    return NULL;
}
