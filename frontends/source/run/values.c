#include "frontends/source/run/values.h"

#include <dwarf.h>
#include <string.h>

/* When there is no more room, the last stands for all the rest. */
static uint16_t add(origins_t *origins, origin_t origin)
{
    if (origins->count + 1 < ORIGINS_MAX) {
        origins->list[++origins->count] = origin;
    }
    return origins->count;
}

uint16_t origin_named(origins_t *origins, origin_kind_t kind, const char *name, type_t type)
{
    const type_t pointed_to = type_pointed_to(type);
    for (uint16_t i = 1; i <= origins->count; i++) {
        const origin_t *it = &origins->list[i];
        if (it->kind == kind && it->pointed_to.addr == pointed_to.addr && !it->parts[0] &&
            strcmp(it->name, name) == 0) {
            return i;
        }
    }
    origin_t origin = {kind, name, pointed_to};
    origin.points_to_volatile = type_is(type, DW_TAG_pointer_type) && is_volatile(type);
    if (origin_can_be_given(kind)) {
        origin.given = program_symbol(origins->program, words("oledsim_given_%s", name).s);
    }
    return add(origins, origin);
}

static bool includes(const origins_t *origins, uint16_t whole, uint16_t part)
{
    const uint16_t *parts = origins->list[whole].parts;
    return whole == part ||
           (parts[0] && (includes(origins, parts[0], part) || includes(origins, parts[1], part)));
}

/* Only inputs are worth listing together, since the user can give each. */
uint16_t origin_of_both(origins_t *origins, uint16_t one, uint16_t other)
{
    if (origins->list[other].kind != ORIGIN_INPUT || includes(origins, one, other)) {
        return one;
    }
    if (origins->list[one].kind != ORIGIN_INPUT || includes(origins, other, one)) {
        return other;
    }
    for (uint16_t i = 1; i <= origins->count; i++) {
        if (origins->list[i].parts[0] == one && origins->list[i].parts[1] == other) {
            return i;
        }
    }
    if (origins->count >= ORIGINS_MAX / 2) {
        return one;
    }
    return add(origins, (origin_t){ORIGIN_INPUT, origins->list[one].name, .parts = {one, other}});
}
