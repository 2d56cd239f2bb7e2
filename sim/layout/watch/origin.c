/* Finds where in the firmware's RAM some bytes were sent from, by looking for them there. */
#include "sim/layout/watch/state.h"

#include <string.h>

enum { PLACES_TRIED = 1 << 12 };

/* The steps in RAM between bytes that are sent one after another. They fit a buffer laid out by rows (1), by
 * columns of 8, 4 or 16 pages, or in wider words (2); and one that is sent down its columns (128) or
 * backwards. */
static const ptrdiff_t strides[] = {1, 8, 4, 16, 2, 128, -1, -8};

typedef struct {
    const tracer_t *tracer;
    const uint8_t *bytes;
    size_t count;
    size_t anchor; /* the byte to look for first */
} search_t;

static bool is_found_at(const search_t *it, origin_t origin)
{
    const memory_state_t *memory = &it->tracer->memory;
    if (origin.stride == 0 || origin.offset >= memory->size ||
        origin_offset(origin, it->count - 1) >= memory->size) {
        return false;
    }
    /* The comparison starts just after the anchor, and wraps round. */
    for (size_t i = 1; i <= it->count; i++) {
        const size_t index = it->anchor + i < it->count ? it->anchor + i : it->anchor + i - it->count;
        if (memory->copy[origin_offset(origin, index)] != it->bytes[index]) {
            return false;
        }
    }
    return true;
}

/* When its anchor or either end was last stored to. */
static uint64_t last_stored(const search_t *it, origin_t origin)
{
    const uint64_t *stored_at = it->tracer->memory.stored_at;
    const uint64_t at_ends = MAX(stored_at[origin.offset], stored_at[origin_offset(origin, it->count - 1)]);
    return MAX(at_ends, stored_at[origin_offset(origin, it->anchor)]);
}

/* Picks the byte with the most changes between neighbouring bits, since it is the least likely to be a
 * counter or a flag. Returns false if all the bytes are the same, so that there is no pattern to look for. */
static bool choose_anchor(search_t *it)
{
    unsigned best_merit = 0;
    bool has_pattern = false;
    for (size_t i = 0; i < it->count; i++) {
        const uint8_t byte = it->bytes[i];
        const unsigned edges = (unsigned)__builtin_popcount((byte ^ (byte >> 1)) & 0x7FU);
        const unsigned merit = byte ? 1U + edges : 0;
        if (merit > best_merit) {
            best_merit = merit;
            it->anchor = i;
        }
        has_pattern |= i > 0 && byte != it->bytes[i - 1];
    }
    return has_pattern;
}

/* Whether the bytes between the blank margins read the same both ways. */
static bool is_symmetrical(const search_t *it)
{
    size_t first = 0;
    size_t last = it->count - 1;
    while (first < last && it->bytes[first] == 0) {
        first++;
    }
    while (first < last && it->bytes[last] == 0) {
        last--;
    }
    while (first < last && it->bytes[first] == it->bytes[last]) {
        first++;
        last--;
    }
    return first >= last;
}

/* A symmetrical row, as of 00 00, is found both ways round. It is taken to run as the row before it did. */
static bool may_have_stride(const search_t *it, ptrdiff_t stride)
{
    const bool turns_round = (stride < 0) != (it->tracer->sending.next.stride < 0);
    return !turns_round || !is_symmetrical(it);
}

/* If the bytes are in several places, the oldest is taken, since the others are copies on the way to the bus.
 * A place that was written before the display got its first command holds a font or a bitmap, and is
 * ignored. */
static origin_t search_memory(const search_t *it)
{
    const memory_state_t *memory = &it->tracer->memory;
    const uint8_t *end = memory->copy + memory->size;
    const uint8_t *at = memory->copy;
    origin_t oldest = {0};
    uint64_t oldest_time = UINT64_MAX;
    for (size_t tried = 0; tried < PLACES_TRIED; tried++, at++) {
        at = memchr(at, it->bytes[it->anchor], (size_t)(end - at));
        if (!at) {
            break;
        }
        for (size_t i = 0; i < COUNT_OF(strides); i++) {
            const ptrdiff_t start = (at - memory->copy) - strides[i] * (ptrdiff_t)it->anchor;
            const origin_t origin = {(size_t)start, strides[i]};
            const bool is_found = is_found_at(it, origin) && may_have_stride(it, origin.stride);
            const uint64_t time = is_found ? last_stored(it, origin) : 0;
            if (time > it->tracer->sending.first_heard && time < oldest_time) {
                oldest = origin;
                oldest_time = time;
            }
        }
    }
    return oldest;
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

origin_t origin_find(const tracer_t *tracer, const uint8_t *bytes, size_t count, origin_t last)
{
    search_t it = {tracer, bytes, count};
    const bool has_pattern = choose_anchor(&it);
    const bool is_at_last = is_found_at(&it, last);
    const origin_t nowhere = {0};
    /* A short run, such as one glyph, is not searched for, since any old copy of it would match. */
    if (count < WHOLE_ROW) {
        return is_at_last ? last : nowhere;
    }
    if (is_at_last && (!has_pattern || !may_be_a_copy(&it, last))) {
        return last;
    }
    if (has_pattern) {
        return search_memory(&it);
    }
    /* A row of equal bytes, such as a ruled line, can be placed only by coming after the row before it. */
    return is_found_at(&it, tracer->sending.next) ? tracer->sending.next : nowhere;
}
