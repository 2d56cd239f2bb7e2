#include "frontends/engines/arm/program.h"

#include "frontends/engines/arm/rp2040/rp2040.h"
#include "frontends/engines/arm/stm32/stm32.h"

#include <stdlib.h>

enum { VECTOR_ALIGNMENT = 0x80, LOADER_ALIGNMENT = 0x1000, ERASED = 0xFF };

/* The top byte of an address tells which flash it is in. */
static uint32_t flash_base_of(uint32_t address)
{
    return address & 0xFF000000;
}

static uint32_t reset_vector(const uint8_t *table)
{
    return load_le32(table + 4);
}

/* A raw image holds no address, but its reset vector tells which flash it is for. */
static uint32_t base_of_raw(const uint8_t *bytes, size_t size)
{
    return size >= 8 && is_vector_table(bytes) ? flash_base_of(reset_vector(bytes)) : RP2040_FLASH;
}

/* What lies outside flash is skipped. It is option bytes, or RAM that a linker has given contents. */
static bool place(void *context, uint64_t address, const uint8_t *bytes, size_t size, problem_t *problem)
{
    program_t *it = context;
    if (it->image.format == IMAGE_BIN) {
        address += it->flash ? it->base : base_of_raw(bytes, size);
    }
    if (!it->flash && address < STM32_FLASH_SIZE) {
        it->linked_at_zero = true;
    }
    if (it->linked_at_zero && address < STM32_FLASH_SIZE) {
        address += STM32_FLASH;
    }
    const uint32_t base = flash_base_of((uint32_t)address);
    const size_t room = base == RP2040_FLASH ? RP2040_FLASH_SIZE : STM32_FLASH_SIZE;
    const bool is_in_flash = it->flash ? base == it->base : base == STM32_FLASH || base == RP2040_FLASH;
    if (!is_in_flash) {
        return true;
    }
    if (address - base + size > room) {
        return FAIL(problem, "it has bytes at address %llX, past the end of any such chip's flash",
                    (unsigned long long)MAX(address, base + room));
    }
    if (!it->flash) {
        it->flash = malloc(room);
        if (!it->flash) {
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

/* A raw image that a boot loader starts is linked to lie after the loader, so its handlers point past the
 * image's own end. Such an image is moved up to the start of the 4 KB in which its lowest handler is. */
static void move_behind_loader(program_t *it)
{
    enum { SYSTEM_VECTORS = 16 };
    uint32_t lowest = reset_vector(it->flash) - it->base;
    uint32_t highest = lowest;
    for (size_t i = 2; i < SYSTEM_VECTORS; i++) {
        const uint32_t handler = load_le32(it->flash + 4 * i) - it->base;
        if (handler < STM32_FLASH_SIZE) {
            lowest = MIN(lowest, handler);
            highest = MAX(highest, handler);
        }
    }
    const uint32_t start = lowest & ~(LOADER_ALIGNMENT - 1U);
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
    const uint32_t code_base = it->linked_at_zero ? 0 : it->base;
    for (uint32_t at = it->low & ~(VECTOR_ALIGNMENT - 1U); at + 8 <= it->high; at += VECTOR_ALIGNMENT) {
        const uint8_t *table = it->flash + at;
        if (is_vector_table(table) && flash_base_of(reset_vector(table)) == code_base) {
            it->vectors = it->base + at;
            if (it->base == RP2040_FLASH && at == 0) { /* an RP2040 has its second boot stage there */
                return FAIL(problem, "this is firmware for an RP2350, " OTHER_WAYS_IN);
            }
            return true;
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
