/* The program's call stack, for findings and for the layout. */
#include "frontends/engines/python/python.h"
#include "sim/input/source/c_names.h"

#include <stdlib.h>
#include <string.h>

enum { SITES_MAX = 1 << 22 };

bool calls_define(calls_t *calls, const request_t *request, const char *names)
{
    const size_t index = (uint32_t)request->site % SITES_MAX;
    if (index >= calls->site_count) {
        const size_t count = 2 * index + 1;
        call_site_t *larger = realloc(calls->sites, count * sizeof *larger);
        if (!larger) {
            return false;
        }
        memset(larger + calls->site_count, 0, (count - calls->site_count) * sizeof *larger);
        calls->sites = larger;
        calls->site_count = count;
    }

    /* A traceback's sites are numbered afresh after a restart. */
    call_site_t *it = &calls->sites[index];
    const frame_t frame = {names, names + strlen(names) + 1, (uint32_t)request->values[0]};
    const bool is_known =
        it->frame.file && it->frame.line == frame.line && strcmp(it->frame.file, frame.file) == 0;
    if (is_known) {
        return true;
    }
    if (it->frame.file) {
        memset(calls->known, 0, sizeof calls->known);
    }
    const site_t *kept = sites_find(calls->feed->sites, sites_add(&calls->feed->sites, &frame, 1, 0));
    *it = kept ? (call_site_t){kept->frames[0], request->values[1]} : (call_site_t){{NULL}};
    return true;
}

void calls_enter(calls_t *calls, const request_t *request)
{
    if (calls->depth == STACK_MAX) {
        return;
    }
    calls->stack[calls->depth++] = request->site;
    if (calls->tracer) {
        entry_t entry = {.function = (uint32_t)request->site, .from = (uint32_t)MAX(request->site, 0)};
        memcpy(entry.arguments, request->values, sizeof entry.arguments);
        tracer_enter(calls->tracer, &entry);
    }
}

void calls_leave(calls_t *calls, unsigned depth)
{
    calls->depth = MIN(calls->depth, depth);
    if (calls->tracer) {
        tracer_leave(calls->tracer, calls->depth);
    }
}

/* ---- Places ---- */

/* The frame to cite is the innermost in the user's own files that does more than pass a byte on. */
static location_t add_location(calls_t *calls, const uint32_t *sites, size_t count)
{
    frame_t frames[SITE_FRAMES_MAX];
    size_t used = 0;
    size_t cited_frame = 0;
    location_t location = {0, 0};
    int best_merit = -1;
    for (size_t i = 0; i < count && used < SITE_FRAMES_MAX; i++) {
        if (sites[i] >= calls->site_count || !calls->sites[sites[i]].frame.file) {
            continue;
        }
        const call_site_t *site = &calls->sites[sites[i]];
        const int merit = 2 * site->is_own + !c_name_passes_on(span_of(site->frame.function));
        if (merit > best_merit) {
            best_merit = merit;
            cited_frame = used;
            location.cited = i;
        }
        frames[used++] = site->frame;
    }
    location.site = used ? sites_add(&calls->feed->sites, frames, used, cited_frame) : 0;
    return location;
}

/* The innermost site comes first. */
location_t calls_locate(calls_t *calls, const uint32_t *sites, size_t count)
{
    enum { PLACES_TRIED = 8 };
    uint64_t hash = count + 1;
    for (size_t i = 0; i < count; i++) {
        hash = (hash ^ sites[i]) * UINT64_C(0x9E3779B97F4A7C15) + 1;
    }
    size_t slot = hash >> 32 & (KNOWN_STACKS - 1);
    for (size_t tried = 0; tried < PLACES_TRIED && calls->known[slot].hash && calls->known[slot].hash != hash;
         tried++) {
        slot = (slot + 1) % KNOWN_STACKS;
    }
    if (calls->known[slot].hash != hash) {
        calls->known[slot].hash = hash;
        calls->known[slot].location = add_location(calls, sites, count);
    }
    return calls->known[slot].location;
}

uint64_t calls_site(calls_t *calls)
{
    uint32_t sites[SITE_FRAMES_MAX];
    const size_t count = MIN(calls->depth, SITE_FRAMES_MAX);
    for (size_t i = 0; i < count; i++) {
        sites[i] = (uint32_t)calls->stack[calls->depth - 1 - i];
    }
    return calls_locate(calls, sites, count).site;
}

/* ---- Drawing ---- */

void calls_paint(calls_t *calls, const request_t *request, const uint8_t *bytes)
{
    const paint_t how = (paint_t)request->values[1];
    const uint32_t count = how == PAINT_MASK_FOLLOWS ? request->length / 2 : request->length;
    const uint8_t without_mask = how == PAINT_ALL_BITS ? UINT8_MAX : 0;
    for (uint32_t i = 0; i < count && calls->tracer; i++) {
        const uint8_t drawn = how == PAINT_MASK_FOLLOWS ? bytes[count + i] : without_mask;
        const bool is_untouched = how == PAINT_MASK_FOLLOWS && drawn == 0;
        if (!is_untouched) {
            tracer_paint(calls->tracer, ((uint32_t)request->values[0] + i) % HEAP_SIZE, bytes[i], drawn);
        }
    }
}
