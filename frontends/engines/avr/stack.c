/* The call stack. An AVR's has no frame pointers, so it is searched for words that return to just after a
 * call of the function that is known to be running. */
#include "frontends/engines/avr/mcu.h"

#include <string.h>

enum { INDIRECT = 1, NO_CALL = 0, STACK_SEARCHED = 1200 };

static unsigned word_at(const mcu_t *mcu, uint32_t at)
{
    return at < mcu->avr->flashend ? mcu->avr->flash[at] | (unsigned)mcu->avr->flash[at + 1] << 8 : 0;
}

/* Where an RCALL or RJMP leads, given the address after it. */
static uint32_t relative_target(const mcu_t *mcu, uint32_t after)
{
    const uint32_t offset = (word_at(mcu, after - 2) & 0xFFF) * 2;
    return (after + offset - (offset & 0x1000 ? 0x2000 : 0)) & mcu->avr->flashend;
}

static uint32_t absolute_target(const mcu_t *mcu, uint32_t after)
{
    return 2 * ((word_at(mcu, after - 4) & 1) << 16 | word_at(mcu, after - 2));
}

static uint32_t callee_before(const mcu_t *mcu, uint32_t after)
{
    if ((word_at(mcu, after - 4) & 0xFFFE) == 0x940E) {
        return absolute_target(mcu, after);
    }
    const unsigned last = word_at(mcu, after - 2);
    return last >> 12 == 0xD && last != 0xD000 ? relative_target(mcu, after)
           : (last & 0xFFEF) == 0x9509         ? INDIRECT
                                               : NO_CALL;
}

/* Where the instruction before `after` jumps to; INDIRECT, or NO_CALL if it is no jump. */
static uint32_t jump_before(const mcu_t *mcu, uint32_t after)
{
    const unsigned last = word_at(mcu, after - 2);
    if ((word_at(mcu, after - 4) & 0xFFFE) == 0x940C) {
        return absolute_target(mcu, after);
    }
    if (last >> 12 == 0xC) {
        return relative_target(mcu, after);
    }
    return (last & 0xFFEF) == 0x9409 ? INDIRECT : NO_CALL;
}

/* The callee may have ended by jumping to another function, and that one too, directly or through a pointer.
 */
static bool leads_to(const mcu_t *mcu, uint32_t callee, const function_symbol_t *function)
{
    enum { TAIL_CALLS_MAX = 16 };
    uint32_t reached[TAIL_CALLS_MAX] = {callee};
    size_t count = 1;
    for (size_t i = 0; i < count; i++) {
        if (reached[i] == function->start || reached[i] == INDIRECT) {
            return true;
        }
        const function_symbol_t *from = symbols_function(mcu->symbols, reached[i]);
        for (uint32_t after = from ? from->start + 2 : 1; from && after <= from->end; after += 2) {
            const uint32_t target = jump_before(mcu, after);
            if (target != NO_CALL && (target < from->start || target >= from->end) &&
                count < TAIL_CALLS_MAX) {
                reached[count++] = target;
            }
        }
    }
    return false;
}

/* What an interrupt has cut into has no call to know it by, so the next call of any kind is taken. */
uint64_t mcu_site(void *context)
{
    mcu_t *mcu = context;
    const avr_t *avr = mcu->avr;
    const unsigned size = avr->address_size;
    const unsigned stack = avr->data[R_SPL] | (unsigned)avr->data[R_SPH] << 8;
    uint32_t calls[CALLS_MAX] = {avr->pc};
    size_t count = 1;
    const function_symbol_t *function = symbols_function(mcu->symbols, avr->pc);
    for (unsigned at = stack + 1;
         function && count < CALLS_MAX && at + size - 1 <= MIN(mcu->ram_end, stack + STACK_SEARCHED); at++) {
        const uint32_t after = 2 * ((size == 3 ? (uint32_t)avr->data[at] << 16 : 0) |
                                    (uint32_t)avr->data[at + size - 2] << 8 | avr->data[at + size - 1]);
        const uint32_t callee = after >= 4 ? callee_before(mcu, after) : NO_CALL;
        const function_symbol_t *caller =
            callee != NO_CALL ? symbols_function(mcu->symbols, after - 2) : NULL;
        if (caller && (leads_to(mcu, callee, function) ||
                       strncmp(function->name, "__vector_", strlen("__vector_")) == 0)) {
            calls[count++] = after - 2;
            function = strcmp(caller->name, "main") == 0 ? NULL : caller;
            at += size - 1;
        }
    }
    return symbols_site(mcu->symbols, calls, count);
}
