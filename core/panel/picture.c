#include "core/panel/picture.h"

#include "core/controller/scan.h"

#include <string.h>

void picture_clear(picture_t *picture, const module_t *module)
{
    picture->width = (unsigned)module->glass.width;
    picture->height = (unsigned)module->glass.height;
    picture->top_level = controller_top_level(module->controller);
    memset(picture->level, 0, picture_size(picture));
}

void picture_row(const machine_t *machine, unsigned slot, uint8_t *levels)
{
    const glass_t *glass = &machine->setup->module.glass;
    uint8_t pins[SEG_MAX];
    scan_levels(&machine->chip, slot, pins);
    for (unsigned along = glass_row_length(glass); along-- > 0;) {
        levels[along] = pins[glass_seg(glass, along)];
    }
}

void picture_put_row(picture_t *picture, const glass_t *glass, unsigned row, const uint8_t *levels)
{
    if (!glass->turned) {
        memcpy(&picture->level[glass_pixel(glass, row, 0)], levels, picture->width);
        return;
    }
    for (unsigned along = 0; along < glass_row_length(glass); along++) {
        picture->level[glass_pixel(glass, row, along)] = levels[along];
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
    for (unsigned row = 0; row < glass_rows(&module->glass); row++) {
        const int slot =
            scan_slot_of_pin(module->controller, machine->chip.reg, module->glass.pin_of_row[row]);
        uint8_t levels[SEG_MAX] = {0};
        if (slot != NOT_SCANNED) {
            picture_row(machine, (unsigned)slot, levels);
            picture_put_row(picture, &module->glass, row, levels);
        }
    }
}

pixel_source_t picture_source(const machine_t *machine, unsigned x, unsigned y)
{
    const module_t *module = &machine->setup->module;
    const glass_t *glass = &module->glass;
    const unsigned row = glass->turned ? x : y;
    const unsigned along = glass->turned ? y : x;
    pixel_source_t source = {.seg = glass_seg(glass, along), .com = glass->pin_of_row[row]};
    const int slot = scan_slot_of_pin(module->controller, machine->chip.reg, source.com);
    if (slot != NOT_SCANNED) {
        source.scanned = true;
        source.line = scan_line(&machine->chip, (unsigned)slot);
        source.place = ram_locate(module->controller, source.seg, source.line);
    }
    return source;
}

#define FNV_OFFSET_BASIS UINT64_C(0xCBF29CE484222325)
#define FNV_PRIME UINT64_C(0x100000001B3)

/* FNV-1a, a word at a time. */
uint64_t picture_hash(const picture_t *picture)
{
    uint64_t hash = FNV_OFFSET_BASIS;
    const size_t size = picture_size(picture);
    for (size_t i = 0; i < size; i += sizeof(uint32_t)) {
        uint32_t word = 0;
        memcpy(&word, &picture->level[i], MIN(size - i, sizeof word));
        hash = (hash ^ hash >> 32 ^ word) * FNV_PRIME;
    }
    return hash;
}

bool picture_is_dark(const picture_t *picture)
{
    /* Every level is 0 if the first is, and each equals the next. */
    return picture->level[0] == 0 &&
           memcmp(picture->level, picture->level + 1, picture_size(picture) - 1) == 0;
}
