/* Runs the processor in bursts, and skips the turns of a loop that only waits. */
#include "frontends/engines/avr/mcu.h"

#include <string.h>

enum {
    BURST_CYCLES = 400,
    SHORTEST_WAIT = 32,
    LOOP_INSTRUCTIONS = 12,
    LOOP_BYTES = 24,
    REGISTERS = 32,
    JUMP_TO_SELF = 0xCFFF
};

static void run_burst(mcu_t *mcu)
{
    if (mcu->tracing.tracer) {
        tracing_run(mcu);
    } else {
        mcu->avr->run(mcu->avr);
    }
}

/* Whether it can change anything but the registers and the flags. */
static bool has_side_effect(unsigned opcode)
{
    const bool stores = is_op(opcode, OP_STORE) || is_op(opcode, OP_STD) || is_op(opcode, OP_OUT) ||
                        is_op(opcode, OP_SBI_OR_CBI);
    return stores || is_op(opcode, OP_RCALL) || is_op(opcode, OP_CALL) || is_op(opcode, OP_SYSTEM);
}

/* The I/O register that the next instruction reads; else 0. */
static unsigned register_read(const avr_t *avr, unsigned opcode)
{
    if (is_op(opcode, OP_IN)) {
        return AVR_IO_TO_DATA(operand_a(opcode));
    }
    if (is_op(opcode, OP_SBIS_OR_SBIC)) {
        return AVR_IO_TO_DATA(opcode >> 3 & 0x1F);
    }
    const unsigned address = opcode_at(avr, avr->pc + 2);
    return is_op(opcode, OP_LDS) && address <= avr->ioend ? address : 0;
}

/* ---- Delay loops ---- */

/* _delay_ms() and its kin count down by SBIW, by SUBI and SBCI, or by DEC, and go round by BRNE. */
typedef struct {
    uint8_t registers[4]; /* of the counter, the lowest first */
    unsigned count;       /* 0 if no such loop begins here */
} countdown_t;

static countdown_t find_countdown(const avr_t *avr)
{
    const unsigned first = opcode_at(avr, avr->pc);
    countdown_t it = {.count = 1};
    unsigned instructions = 1;
    if (is_op(first, OP_SBIW_1)) {
        const uint8_t low = (uint8_t)(24 + 2 * (first >> 4 & 3));
        it = (countdown_t){{low, low + 1}, 2};
    } else if (is_op(first, OP_DEC)) {
        it.registers[0] = (uint8_t)operand_d(first);
    } else if (is_op(first, OP_SUBI_1)) {
        it.registers[0] = (uint8_t)operand_upper_d(first);
        while (it.count < COUNT_OF(it.registers) &&
               is_op(opcode_at(avr, avr->pc + 2 * instructions), OP_SBCI_0)) {
            it.registers[it.count++] = (uint8_t)operand_upper_d(opcode_at(avr, avr->pc + 2 * instructions++));
        }
    } else {
        return (countdown_t){.count = 0};
    }
    const unsigned back_to_first = (0x7F - instructions) << 3; /* seven bits, in two's complement */
    const bool goes_round = opcode_at(avr, avr->pc + 2 * instructions) == (OP_BRNE.bits | back_to_first);
    return goes_round ? it : (countdown_t){.count = 0};
}

/* A turn takes a cycle for each byte of the counter, and two for the branch. The last is run, for its flags.
 */
static void skip_countdown(avr_t *avr, avr_cycle_count_t event)
{
    const countdown_t it = find_countdown(avr);
    uint64_t left = 0;
    for (unsigned i = 0; i < it.count; i++) {
        left |= (uint64_t)avr->data[it.registers[i]] << 8 * i;
    }
    if (left == 0) {
        return;
    }
    const unsigned cycles = it.count + 2;
    const uint64_t turns = MIN(left - 1, (event - 1 - avr->cycle) / cycles);
    for (unsigned i = 0; i < it.count; i++) {
        avr->data[it.registers[i]] = (uint8_t)((left - turns) >> 8 * i);
    }
    avr->cycle += turns * cycles;
}

/* ---- Idle loops ---- */

/* Runs instructions singly until it is back where it began. False if it does anything that an idle loop would
 * not. */
static bool run_one_turn(mcu_t *mcu, avr_cycle_count_t event, unsigned *polled)
{
    avr_t *avr = mcu->avr;
    const avr_flashaddr_t start = avr->pc;
    for (unsigned i = 0; i < LOOP_INSTRUCTIONS; i++) {
        const unsigned opcode = opcode_at(avr, avr->pc);
        if (has_side_effect(opcode) || avr->cycle >= event || avr->state != cpu_Running ||
            avr->interrupt_state) {
            return false;
        }
        if (mcu->may_skip) {
            skip_countdown(avr, event);
        }
        const unsigned address = register_read(avr, opcode);
        if (address) {
            *polled = address;
        }
        avr->run_cycle_count = 1;
        run_burst(mcu);
        if (avr->pc == start) {
            return true;
        }
    }
    return false;
}

/* If one turn writes nothing and leaves the registers as they were, so will every turn until the next event.
 */
static void skip_idle_loop(mcu_t *mcu)
{
    avr_t *avr = mcu->avr;
    const avr_cycle_count_t began = avr->cycle;
    const avr_cycle_count_t event = avr->cycle_timers.timer ? avr->cycle_timers.timer->when : 0;
    uint8_t registers[REGISTERS];
    uint8_t flags[sizeof avr->sreg];
    unsigned polled = 0;
    if (event < began + SHORTEST_WAIT) {
        return;
    }
    memcpy(registers, avr->data, sizeof registers);
    memcpy(flags, avr->sreg, sizeof flags);
    mcu->has_read_changing = false;
    if (!run_one_turn(mcu, event, &polled) || mcu->has_read_changing || avr->cycle >= event ||
        avr->cycle <= began) {
        return;
    }
    if (memcmp(registers, avr->data, sizeof registers) != 0 || memcmp(flags, avr->sreg, sizeof flags) != 0) {
        return;
    }
    const avr_cycle_count_t turn = avr->cycle - began;
    if (mcu->may_skip) {
        avr->cycle += (event - 1 - avr->cycle) / turn * turn;
    }
    avr->run_cycle_count = 1;
    mcu->polled = (uint16_t)polled;
    mcu->idle_at = avr->cycle;
}

/* ---- Slices of time ---- */

/* This event does nothing. It is there so that neither a burst nor a sleep goes past the end of the slice. */
static avr_cycle_count_t end_of_slice(avr_t *avr, avr_cycle_count_t when, void *context)
{
    (void)avr, (void)when, (void)context;
    return 0;
}

static bool is_alive(const avr_t *avr)
{
    return avr->state != cpu_Done && avr->state != cpu_Crashed;
}

static void plan_end(mcu_t *mcu)
{
    const avr_cycle_count_t cycles =
        1 + (avr_cycle_count_t)((double)MAX(mcu->until - mcu_now(mcu), 0) / mcu->period);
    mcu->end_cycle = mcu->avr->cycle + cycles;
    avr_cycle_timer_register(mcu->avr, cycles, end_of_slice, mcu);
}

void mcu_end_sooner(void *context, ps_t until)
{
    mcu_t *mcu = context;
    mcu->until = until;
    plan_end(mcu);
}

/* A reset or a new prescaler changes how many cycles are left. */
bool mcu_run(void *context, ps_t until)
{
    mcu_t *mcu = context;
    avr_t *avr = mcu->avr;
    avr_flashaddr_t last_pc = 0;
    usart_offer(mcu);
    mcu->until = until;
    while (mcu_now(mcu) < mcu->until && is_alive(avr)) {
        const avr_cycle_count_t base = mcu->base_cycle;
        avr->run_cycle_limit = BURST_CYCLES;
        plan_end(mcu);
        while (avr->cycle < mcu->end_cycle && is_alive(avr) && mcu->base_cycle == base) {
            last_pc = avr->pc;
            run_burst(mcu);
            health_check(mcu);
            const bool has_stayed_near = avr->pc - last_pc + LOOP_BYTES < 2 * LOOP_BYTES;
            /* Once the slice has ended, its event is gone, and nothing would hold a skip back. */
            if (has_stayed_near && avr->cycle < mcu->end_cycle) {
                skip_idle_loop(mcu);
            }
        }
    }
    if (avr->state == cpu_Crashed) {
        board_failed(mcu->board, mcu_now(mcu),
                     "the firmware jumps out of its program, soon after it was %s\n"
                     "look for a write past a local array, a stack that overflows or a bad function pointer; "
                     "or, if it is not for an %s, name its chip with --mcu",
                     symbols_place(mcu->symbols, last_pc).s, mcu->engine.mcu);
    }
    return is_alive(avr);
}

static words_t register_name(const mcu_t *mcu, unsigned address)
{
    const struct {
        unsigned address;
        const char *name;
    } known[] = {{mcu->spi.unit ? mcu->spi.unit->r_spsr : 0U, "SPSR"},
                 {mcu->twi.unit ? mcu->twi.unit->r_twcr : 0U, "TWCR"},
                 {mcu->adc ? mcu->adc->r_adcsra : 0U, "ADCSRA"},
                 {mcu->uarts[0] ? mcu->uarts[0]->r_ucsra : 0U, "UCSR0A"}};
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (known[i].address == address) {
            return words("%s", known[i].name);
        }
    }
    return words("the register at %02X", address);
}

engine_doing_t mcu_doing(void *context)
{
    const mcu_t *mcu = context;
    const words_t place = symbols_unknown_place(mcu->symbols, mcu->avr->pc);
    if (mcu->avr->state == cpu_Sleeping) {
        return (engine_doing_t){ENGINE_WAITS, words("is asleep%s", place.s)};
    }
    if (opcode_at(mcu->avr, mcu->avr->pc) == JUMP_TO_SELF) {
        return (engine_doing_t){ENGINE_LOOPS, words("waits in a loop%s", place.s)};
    }
    if (mcu_now(mcu) - mcu_time(mcu, mcu->idle_at) > 20 * MILLISECOND || !mcu->idle_at) {
        return (engine_doing_t){ENGINE_WORKS, words("is running%s", place.s)};
    }
    if (mcu->polled) {
        return (engine_doing_t){ENGINE_STUCK,
                                words("polls %s%s", register_name(mcu, mcu->polled).s, place.s)};
    }
    return (engine_doing_t){ENGINE_WAITS, words("waits in a loop%s", place.s)};
}
