/* The call stack. An AVR's has no frame pointers, so it is searched for words that return to just after a
 * call of the function that is known to be running. */
#include "frontends/engines/avr/mcu.h"

#include <string.h>

enum { INDIRECT = 1, NO_CALL = 0, STACK_SEARCHED = 1200 };

static unsigned word_at(const mcu_t *mcu, uint32_t at)
{
    return at < mcu->avr->flashend ? mcu->avr->flash[at] | (unsigned)mcu->avr->flash[at + 1] << 8 : 0;
}

/* The three forms of a call, or of a jump. */
typedef struct {
    encoding_t absolute, relative, indirect;
} transfers_t;

/* Where the instruction that ends at `after` leads; INDIRECT; or NO_CALL if it is not of that kind. */
static uint32_t target_before(const mcu_t *mcu, uint32_t after, transfers_t kind)
{
    const unsigned last = word_at(mcu, after - 2);
    if (is_op(word_at(mcu, after - 4), kind.absolute)) {
        return absolute_target(word_at(mcu, after - 4), last);
    }
    if (is_op(last, kind.relative)) {
        return (after + (uint32_t)relative_distance(last)) & mcu->avr->flashend;
    }
    return is_op(last, kind.indirect) ? INDIRECT : NO_CALL;
}

/* A call of the next instruction only makes room on the stack. */
static uint32_t callee_before(const mcu_t *mcu, uint32_t after)
{
    const uint32_t target = target_before(mcu, after, (transfers_t){OP_CALL, OP_RCALL, OP_ICALL_OR_EICALL});
    return target == after && word_at(mcu, after - 2) == OP_RCALL.bits ? NO_CALL : target;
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
        if (!from) {
            continue;
        }
        for (uint32_t after = from->start + 2; after <= from->end; after += 2) {
            const uint32_t target =
                target_before(mcu, after, (transfers_t){OP_JMP, OP_RJMP, OP_IJMP_OR_EIJMP});
            if (target != NO_CALL && (target < from->start || target >= from->end) &&
                count < TAIL_CALLS_MAX) {
                reached[count++] = target;
            }
        }
    }
    return false;
}

/* It is pushed as an address in words, with the high byte first in memory. */
static uint32_t return_address_at(const avr_t *avr, unsigned at)
{
    uint32_t address = 0;
    for (unsigned i = 0; i < avr->address_size; i++) {
        address = address << 8 | avr->data[at + i];
    }
    return 2 * address;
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
    const unsigned last = MIN(mcu->ram_end, stack + STACK_SEARCHED);
    for (unsigned at = stack + 1; function && count < CALLS_MAX && at + size - 1 <= last; at++) {
        const uint32_t after = return_address_at(avr, at);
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
