#include "core/panel/picture.h"

#include "core/controller/scan.h"

#include <string.h>

void picture_clear(picture_t *picture, const module_t *module)
{
    memset(picture, 0, sizeof *picture);
    picture->width = (unsigned)module->glass.width;
    picture->height = (unsigned)module->glass.height;
    picture->top_level = controller_top_level(module->controller);
}

void picture_row(const machine_t *machine, unsigned slot, uint8_t levels[SEG_MAX])
{
    const glass_t *glass = &machine->setup->module.glass;
    uint8_t pins[SEG_MAX];
    scan_levels(&machine->chip, slot, pins);
    for (unsigned x = 0; x < (unsigned)glass->width; x++) {
        levels[x] = pins[glass_seg(glass, x)];
    }
}

void picture_take(picture_t *picture, const machine_t *machine)
{
    if (machine_lit(machine)) {
        picture_scan(picture, machine);
    } else {
        picture_clear(picture, &machine->setup->module);
    }
}

void picture_scan(picture_t *picture, const machine_t *machine)
{
    const module_t *module = &machine->setup->module;
    picture_clear(picture, module);
    for (unsigned y = 0; y < picture->height; y++) {
        const int slot = scan_slot_of_pin(module->controller, machine->chip.reg, module->glass.pin_of_row[y]);
        if (slot != NOT_SCANNED) {
            picture_row(machine, (unsigned)slot, picture->level[y]);
        }
    }
}

pixel_source_t picture_source(const machine_t *machine, unsigned x, unsigned y)
{
    const module_t *module = &machine->setup->module;
    pixel_source_t source = {.seg = glass_seg(&module->glass, x), .com = module->glass.pin_of_row[y]};
    const int slot = scan_slot_of_pin(module->controller, machine->chip.reg, source.com);
    if (slot != NOT_SCANNED) {
        source.scanned = true;
        source.line = scan_line(&machine->chip, (unsigned)slot);
        source.place = module->controller->ram->locate(&machine->chip, source.seg, source.line);
    }
    return source;
}

/* FNV-1a, a row's word at a time. */
uint64_t picture_hash(const picture_t *picture)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (unsigned y = 0; y < picture->height; y++) {
        for (size_t x = 0; x < picture->width; x += sizeof(uint32_t)) {
            uint32_t word = 0;
            memcpy(&word, &picture->level[y][x], sizeof word);
            hash = (hash ^ hash >> 32 ^ word) * UINT64_C(0x100000001B3);
        }
    }
    return hash;
}

bool picture_is_dark(const picture_t *picture)
{
    static const uint8_t dark[SEG_MAX];
    for (unsigned y = 0; y < picture->height; y++) {
        if (memcmp(picture->level[y], dark, picture->width) != 0) {
            return false;
        }
    }
    return true;
}
