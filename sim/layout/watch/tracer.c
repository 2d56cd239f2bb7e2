#include "sim/layout/watch/state.h"

#include <stdlib.h>
#include <string.h>

tracer_t *tracer_new(uint32_t ram_base, const uint8_t *ram, size_t ram_size)
{
    tracer_t *tracer = calloc(1, sizeof *tracer);
    if (!tracer) {
        return NULL;
    }
    calls_state_t *calls = &tracer->calls;
    memory_state_t *memory = &tracer->memory;
    calls->list = calloc(CALLS_KEPT, sizeof *calls->list);
    calls->spare = calloc(CALLS_KEPT, sizeof *calls->spare);
    memory->now = malloc(ram_size);
    memory->copy = malloc(ram_size);
    memory->stored_at = calloc(ram_size, sizeof *memory->stored_at);
    memory->owners = calloc(ram_size, sizeof *memory->owners);
    memory->bit_owners = calloc(ram_size, sizeof *memory->bit_owners);
    if (!calls->list || !calls->spare || !memory->now || !memory->copy || !memory->stored_at ||
        !memory->owners || !memory->bit_owners) {
        tracer_free(tracer);
        return NULL;
    }
    calls->unused = NO_CALL_ID + 1;
    calls->current = calls->threads;
    memory->base = ram_base;
    memory->size = ram_size;
    memcpy(memory->now, ram, ram_size);
    memcpy(memory->copy, ram, ram_size);
    tracer->sending.round = 1;
    return tracer;
}

void tracer_free(tracer_t *tracer)
{
    if (tracer) {
        free(tracer->calls.list);
        free(tracer->calls.spare);
        free(tracer->memory.now);
        free(tracer->memory.copy);
        free(tracer->memory.stored_at);
        free(tracer->memory.owners);
        free(tracer->memory.bit_owners);
    }
    free(tracer);
}

traced_call_t *tracer_call(const tracer_t *tracer, call_id_t id)
{
    return &tracer->calls.list[id];
}

bool tracer_is_paged(const tracer_t *tracer)
{
    return tracer->sending.is_paged;
}
