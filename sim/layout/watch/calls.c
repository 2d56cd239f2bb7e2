/* The tree of calls. Number 0 is the root, which stands for the code that nothing has called. */
#include "sim/layout/watch/state.h"

#include <ctype.h>
#include <string.h>

enum { LETTERS_MAX = 255, FEWEST_SPARE_CALLS = CALLS_KEPT / 8 };

/* ---- Sweeping ---- */

static void mark(traced_call_t *list, call_id_t id)
{
    for (; id != NO_CALL_ID && !list[id].is_marked; id = list[id].parent) {
        list[id].is_marked = true;
        for (call_id_t letter = list[id].letter; letter != NO_CALL_ID && !list[letter].is_marked;) {
            list[letter].is_marked = true;
            letter = list[letter].letter;
        }
    }
}

/* The parent is marked separately. mark() stops at once at a letter that was marked as part of a string, and
 * that letter's reader may not be marked yet. */
static void mark_owner(traced_call_t *list, call_id_t id)
{
    mark(list, id);
    mark(list, list[id].parent);
}

static void mark_all(traced_call_t *list, const call_id_t *ids, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (ids[i] != NO_CALL_ID && ids[i] != SEVERAL_OWNERS && !list[ids[i]].is_marked) {
            mark_owner(list, ids[i]);
        }
    }
}

static void sweep(tracer_t *tracer)
{
    calls_state_t *calls = &tracer->calls;
    const memory_state_t *memory = &tracer->memory;
    const sending_state_t *sending = &tracer->sending;
    mark_all(calls->list, calls->threads, TRACER_THREADS);
    mark_all(calls->list, sending->stretch.senders, sending->stretch.count);
    for (size_t cell = 0; cell < RAM_CELLS_MAX; cell++) {
        mark_all(calls->list, sending->owners[cell], CELL_BITS);
    }
    for (size_t i = 0; i < memory->held_count; i++) {
        mark_all(calls->list, &memory->held[i].owner, 1);
    }
    for (size_t offset = 0; offset < memory->size; offset++) {
        if (memory->owners[offset] == SEVERAL_OWNERS) {
            mark_all(calls->list, memory->bit_owners[offset], BYTE_BITS);
        } else {
            mark_all(calls->list, &memory->owners[offset], 1);
        }
    }
    calls->spare_count = 0;
    for (call_id_t id = calls->unused - 1; id > NO_CALL_ID; id--) {
        if (!calls->list[id].is_marked) {
            calls->spare[calls->spare_count++] = id;
        }
        calls->list[id].is_marked = false;
    }
}

/* If a sweep frees too few records, the tracer forgets who wrote the firmware's RAM. If that is not enough,
 * it also forgets who drew the pixels. */
static void make_room(tracer_t *tracer)
{
    calls_state_t *calls = &tracer->calls;
    sweep(tracer);
    if (calls->spare_count < FEWEST_SPARE_CALLS) {
        sending_resolve(tracer);
        memset(tracer->memory.owners, 0, tracer->memory.size * sizeof *tracer->memory.owners);
        sweep(tracer);
    }
    if (calls->spare_count < FEWEST_SPARE_CALLS) {
        memset(tracer->sending.owners, 0, sizeof tracer->sending.owners);
        sweep(tracer);
    }
}

static call_id_t take_spare(tracer_t *tracer)
{
    calls_state_t *calls = &tracer->calls;
    if (calls->spare_count == 0 && calls->unused < CALLS_KEPT) {
        return calls->unused++;
    }
    if (calls->spare_count == 0) {
        make_room(tracer);
    }
    return calls->spare[--calls->spare_count];
}

/* ---- In and out ---- */

/* The factor is 2^64 divided by the golden ratio, as in Fibonacci hashing. */
static uint32_t mix(uint32_t hash, uint32_t value)
{
    const uint64_t wide = ((uint64_t)hash << 32 | value) * UINT64_C(0x9E3779B97F4A7C15);
    return (uint32_t)(wide >> 32) ^ (uint32_t)wide;
}

static uint8_t spaces_among(const entry_t *entry)
{
    unsigned spaces = 0;
    for (unsigned i = 0; i < CALL_ARGUMENTS; i++) {
        spaces |= (unsigned)(entry->arguments[i] == ' ') << i;
    }
    return (uint8_t)spaces;
}

/* Counts a call that `parent` makes, and gives the tally of its earlier ones from the same address. */
static tally_t count_call(tracer_t *tracer, const traced_call_t *parent, const entry_t *entry)
{
    tally_t *it = &tracer->calls.tallies[mix(parent->depth, entry->from) % TALLIES];
    const uint64_t sent = tracer->sending.sent;
    const bool is_same_place = it->parent_serial == parent->serial && it->from == entry->from;
    tally_t earlier = is_same_place ? *it : (tally_t){0};
    if (earlier.sent != sent) {
        earlier.count = 0;
    }
    *it = (tally_t){parent->serial, sent, entry->from, earlier.count + 1, spaces_among(entry)};
    return earlier;
}

static traced_call_t *open_call(tracer_t *tracer, const entry_t *entry)
{
    calls_state_t *calls = &tracer->calls;
    const call_id_t id = take_spare(tracer);
    traced_call_t *parent = &calls->list[*calls->current];
    const uint64_t sent = tracer->sending.sent;
    if (parent->counted_at != sent) {
        parent->counted_at = sent;
        parent->children = 0;
    }
    const tally_t earlier = count_call(tracer, parent, entry);
    calls->list[id] = (traced_call_t){.entry = *entry,
                                      .parent = *calls->current,
                                      .serial = ++calls->serial,
                                      .sent = sent,
                                      .path = mix(parent->path, entry->from),
                                      .twin = mix(mix(parent->twin, entry->from), earlier.count),
                                      .place = parent->children++,
                                      .depth = (uint16_t)(parent->depth + 1),
                                      .earlier_space_bits = earlier.space_bits,
                                      .is_open = true};
    *calls->current = id;
    return &calls->list[id];
}

/* Most calls store nothing, and their record is used again at once. */
static void close_call(calls_state_t *calls)
{
    const call_id_t id = *calls->current;
    traced_call_t *call = &calls->list[id];
    call->is_open = false;
    *calls->current = call->parent;
    if (call->is_kept) {
        calls->list[call->parent].is_kept = true;
    } else {
        calls->spare[calls->spare_count++] = id;
    }
}

void tracer_enter(tracer_t *tracer, const entry_t *entry)
{
    open_call(tracer, entry);
}

/* A letter has the same depth as its reader, so the two are closed together. */
void tracer_leave(tracer_t *tracer, unsigned depth)
{
    calls_state_t *calls = &tracer->calls;
    while (calls->list[*calls->current].depth > depth) {
        close_call(calls);
    }
}

void tracer_switch(tracer_t *tracer, unsigned thread)
{
    tracer->calls.current = &tracer->calls.threads[thread % TRACER_THREADS];
}

void tracer_begin_thread(tracer_t *tracer, const entry_t *entry)
{
    *tracer->calls.current = NO_CALL_ID;
    open_call(tracer, entry)->depth = 0;
}

call_id_t calls_keep_current(tracer_t *tracer)
{
    tracer->calls.list[*tracer->calls.current].is_kept = true;
    return *tracer->calls.current;
}

/* ---- Letters ---- */

static bool is_argument(const traced_call_t *call, uint32_t address)
{
    bool found = false;
    for (size_t i = 0; i < CALL_ARGUMENTS; i++) {
        found |= call->entry.arguments[i] == address;
    }
    return found;
}

static bool may_be_in_text(uint8_t byte)
{
    return byte >= ' ' || byte == '\0' || byte == '\n' || byte == '\r' || byte == '\t';
}

/* The NUL is a letter too, so that what is drawn after the text is not taken for its last character. */
static void open_letter(tracer_t *tracer, traced_call_t *reader, call_id_t before, uint8_t byte)
{
    const uint32_t index = before ? tracer->calls.list[before].place + 1 : 0;
    const entry_t entry = {
        .function = reader->entry.function, .stack = reader->entry.stack, .arguments = {byte}};
    traced_call_t *letter = open_call(tracer, &entry);
    letter->is_letter = letter->is_kept = true;
    letter->depth = reader->depth;
    letter->letter = before;
    letter->place = index;
    letter->twin = mix(reader->twin, index << BYTE_BITS | byte);
    reader->letter = *tracer->calls.current;
}

/* If the function that reads a string is inlined, no argument points to the string. It is then known only by
 * looking like words: it has a small letter, or a letter and a space. */
static bool looks_like_words(const uint8_t bytes[LOAD_PEEK])
{
    bool has_letter = false;
    bool has_small_or_space = false;
    for (size_t i = 0; i < LOAD_PEEK; i++) {
        if (bytes[i] != ' ' && !isalnum(bytes[i])) {
            return false;
        }
        has_letter |= isalpha(bytes[i]) != 0;
        has_small_or_space |= bytes[i] == ' ' || islower(bytes[i]);
    }
    return has_letter && has_small_or_space;
}

/* Whether the call is a letter of a string that has not ended. */
static bool is_in_string(const traced_call_t *call)
{
    return call->is_letter && call->entry.arguments[0] != '\0';
}

static bool begins_text(const traced_call_t *reader, const traced_call_t *current, uint32_t address,
                        const uint8_t bytes[LOAD_PEEK])
{
    if (bytes[0] == '\0' || !may_be_in_text(bytes[0]) || !may_be_in_text(bytes[1])) {
        return false;
    }
    const bool is_root = reader->serial == 0;
    const bool is_read_again = current->is_letter && address == reader->cursor;
    if (is_root || is_read_again) {
        return false;
    }
    /* `this` is an argument too, and an object's bytes may be read through it at any time. So once a text is
     * past its first letter, a load through an argument does not begin another. */
    if (is_in_string(current)) {
        return current->place == 0 && is_argument(reader, address);
    }
    return is_argument(reader, address) || looks_like_words(bytes);
}

void calls_read_byte(tracer_t *tracer, uint32_t address, const uint8_t bytes[LOAD_PEEK])
{
    calls_state_t *calls = &tracer->calls;
    const traced_call_t *current = &calls->list[*calls->current];
    traced_call_t *reader = &calls->list[current->is_letter ? current->parent : *calls->current];
    const bool goes_on = is_in_string(current) && address == reader->cursor + 1;
    if (!goes_on && !begins_text(reader, current, address, bytes)) {
        return;
    }
    const call_id_t before = goes_on ? *calls->current : NO_CALL_ID;
    const bool is_text = may_be_in_text(bytes[0]) && (!goes_on || current->place < LETTERS_MAX);
    if (current->is_letter) {
        close_call(calls);
    }
    reader->cursor = address;
    reader->reads_binary = !is_text;
    if (is_text) {
        open_letter(tracer, reader, before, bytes[0]);
    }
}
