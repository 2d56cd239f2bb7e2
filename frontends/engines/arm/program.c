#include "frontends/engines/arm/program.h"

#include "frontends/engines/arm/rp2040/rp2040.h"
#include "frontends/engines/arm/stm32/stm32.h"

#include <stdlib.h>

enum { VECTOR_ALIGNMENT = 0x80, PAGE = 0x400, ERASED = 0xFF };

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
