/* Finds where in the firmware's RAM some bytes were sent from, by looking for them there. */
#include "sim/layout/watch/state.h"

#include <string.h>

enum { PLACES_TRIED = 1 << 12 };

/* A buffer by rows; one by columns of 8, 4 or 16 pages; one of wider words; and one sent down its columns or
 * backwards. */
static const ptrdiff_t strides[] = {1, 8, 4, 16, 2, 128, -1, -8};

typedef struct {
    const tracer_t *tracer;
    const uint8_t *bytes;
    size_t count;
    size_t anchor; /* the byte to look for first */
} search_t;

static bool stands_at(const search_t *it, origin_t origin)
{
    const memory_state_t *memory = &it->tracer->memory;
    if (origin.stride == 0 || origin.offset >= memory->size ||
        origin_offset(origin, it->count - 1) >= memory->size) {
        return false;
    }
    for (size_t i = 1; i <= it->count; i++) {
        const size_t index = it->anchor + i < it->count ? it->anchor + i : it->anchor + i - it->count;
        if (memory->copy[origin_offset(origin, index)] != it->bytes[index]) {
            return false;
        }
    }
    return true;
}

/* When its anchor or either end was last stored to. */
static uint64_t age_of(const search_t *it, origin_t origin)
{
    const uint64_t *stored_at = it->tracer->memory.stored_at;
    const uint64_t at_ends = MAX(stored_at[origin.offset], stored_at[origin_offset(origin, it->count - 1)]);
    return MAX(at_ends, stored_at[origin_offset(origin, it->anchor)]);
}

/* The byte with the most edges in it is least likely to be a counter or a flag. 0 if all are blank. */
static unsigned choose_anchor(search_t *it)
{
    unsigned best = 0;
    unsigned changes = 0;
    for (size_t i = 0; i < it->count; i++) {
        const uint8_t byte = it->bytes[i];
        const unsigned merit = byte ? 1U + (unsigned)__builtin_popcount((byte ^ byte >> 1) & 0x7FU) : 0;
        it->anchor = merit > best ? i : it->anchor;
        best = MAX(best, merit);
        changes += i > 0 && byte != it->bytes[i - 1];
    }
    return changes > 0 ? best : 0;
}

/* Of several places, the others are copies on the way to the bus, so the oldest is taken. What was written
 * before the display was first spoken to is a font or a bitmap, and no drawing. */
static origin_t search_memory(const search_t *it)
{
    const memory_state_t *memory = &it->tracer->memory;
    const uint8_t *end = memory->copy + memory->size;
    const uint8_t *at = memory->copy;
    origin_t best = {0};
    uint64_t best_age = UINT64_MAX;
    for (size_t tried = 0;
         tried < PLACES_TRIED && (at = memchr(at, it->bytes[it->anchor], (size_t)(end - at)));
         tried++, at++) {
        for (size_t i = 0; i < COUNT_OF(strides); i++) {
            const origin_t origin = {(size_t)(at - memory->copy - strides[i] * (ptrdiff_t)it->anchor),
                                     strides[i]};
            const uint64_t age = stands_at(it, origin) ? age_of(it, origin) : 0;
            if (age > it->tracer->sending.first_heard && age < best_age) {
                best = origin;
                best_age = age;
            }
        }
    }
    return best;
}

/* A row that one line of code wrote from end to end may be only a copy of the row that was drawn. */
static bool may_be_a_copy(const search_t *it, origin_t origin)
{
    const memory_state_t *memory = &it->tracer->memory;
    const uint32_t path = tracer_call(it->tracer, memory_owner(memory, origin.offset, 0))->path;
    for (size_t i = 0; i < it->count; i++) {
        const call_id_t owner = memory->owners[origin_offset(origin, i)];
        if (owner == SEVERAL_OWNERS || tracer_call(it->tracer, owner)->path != path) {
            return false;
        }
    }
    return true;
}

/* A short run, such as one glyph, may stand in any old copy of it. */
origin_t origin_find(const tracer_t *tracer, const uint8_t *bytes, size_t count, origin_t last)
{
    search_t it = {tracer, bytes, count};
    const bool has_pattern = choose_anchor(&it) > 0;
    const bool can_be_sought = has_pattern && count >= WHOLE_ROW;
    const bool stands_at_last = stands_at(&it, last);
    /* An even row, as under a rule, has nothing to be known by but the row before it. */
    if (!has_pattern && !stands_at_last && count >= WHOLE_ROW && stands_at(&it, tracer->sending.next)) {
        return tracer->sending.next;
    }
    if (!can_be_sought || (stands_at_last && !may_be_a_copy(&it, last))) {
        return stands_at_last ? last : (origin_t){0};
    }
    return search_memory(&it);
}
