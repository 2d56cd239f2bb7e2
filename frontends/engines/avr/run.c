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

/* ST, STS and PUSH; STD; OUT; SBI and CBI; RCALL; CALL; and returns, indirect calls, SLEEP, WDR and SPM. */
static bool writes(unsigned opcode)
{
    return (opcode & 0xFE00) == 0x9200 || (opcode & 0xD200) == 0x8200 || (opcode & 0xF800) == 0xB800 ||
           (opcode & 0xFD00) == 0x9800 || (opcode & 0xF000) == 0xD000 || (opcode & 0xFE0E) == 0x940E ||
           (opcode & 0xFF0E) == 0x9508;
}

/* The register that an IN, SBIS, SBIC or LDS reads; else 0. */
static unsigned register_read(const mcu_t *mcu, unsigned opcode)
{
    const unsigned direct = opcode_at(mcu->avr, mcu->avr->pc + 2);
    if ((opcode & 0xF800) == 0xB000) {
        return AVR_IO_TO_DATA((opcode >> 5 & 0x30) | (opcode & 0x0F));
    }
    return (opcode & 0xFD00) == 0x9900                                ? AVR_IO_TO_DATA(opcode >> 3 & 0x1F)
           : (opcode & 0xFE0F) == 0x9000 && direct <= mcu->avr->ioend ? direct
                                                                      : 0;
}

/* _delay_ms() and its kin count down by SBIW, or by SUBI and SBCI or by DEC, and go round by BRNE. Finds the
 * counter's registers, the lowest first, and returns the cycles of a turn; or 0. */
static unsigned find_countdown(const avr_t *avr, uint8_t registers[4], unsigned *count)
{
    const unsigned first = opcode_at(avr, avr->pc);
    const bool wide = (first & 0xFFCF) == 0x9701;
    const bool chained = (first & 0xFF0F) == 0x5001;
    unsigned length = 1;
    if (!wide && !chained && (first & 0xFE0F) != 0x940A) {
        return 0;
    }
    registers[0] = (uint8_t)(wide      ? 24 + (first >> 3 & 6)
                             : chained ? 16 + (first >> 4 & 15)
                                       : first >> 4 & 31);
    registers[1] = (uint8_t)(registers[0] + 1);
    for (; chained && length < 4 && (opcode_at(avr, avr->pc + 2 * length) & 0xFF0F) == 0x4000; length++) {
        registers[length] = (uint8_t)(16 + (opcode_at(avr, avr->pc + 2 * length) >> 4 & 15));
    }
    *count = length + wide;
    return opcode_at(avr, avr->pc + 2 * length) == (0xF401 | (127 - length) << 3) ? *count + 2 : 0;
}

/* The last turn is run, for its flags. */
static void skip_countdown(avr_t *avr, avr_cycle_count_t event)
{
    uint8_t registers[4] = {0};
    unsigned count = 0;
    uint64_t left = 0;
    const unsigned cycles =
        avr->cycle < event && !avr->interrupt_state ? find_countdown(avr, registers, &count) : 0;
    for (unsigned i = 0; cycles && i < count; i++) {
        left |= (uint64_t)avr->data[registers[i]] << 8 * i;
    }
    const uint64_t turns = left ? MIN(left - 1, (event - 1 - avr->cycle) / cycles) : 0;
    for (unsigned i = 0; turns && i < count; i++) {
        avr->data[registers[i]] = (uint8_t)((left - turns) >> 8 * i);
    }
    avr->cycle += turns * cycles;
}

/* If one turn writes nothing and leaves the registers as they were, so will every turn until the
 * next event. */
static void skip_idle_loop(mcu_t *mcu)
{
    avr_t *avr = mcu->avr;
    const avr_flashaddr_t start = avr->pc;
    const avr_cycle_count_t began = avr->cycle;
    const avr_cycle_count_t event = avr->cycle_timers.timer ? avr->cycle_timers.timer->when : 0;
    uint8_t before[REGISTERS + sizeof avr->sreg];
    unsigned polled = 0;
    if (event < began + SHORTEST_WAIT) {
        return;
    }
    memcpy(mempcpy(before, avr->data, REGISTERS), avr->sreg, sizeof avr->sreg);
    mcu->restless = false;
    for (unsigned i = 0; i == 0 || avr->pc != start; i++) {
        const unsigned opcode = opcode_at(avr, avr->pc);
        if (i == LOOP_INSTRUCTIONS || writes(opcode) || avr->cycle >= event || avr->state != cpu_Running ||
            avr->interrupt_state) {
            return;
        }
        if (mcu->may_skip) {
            skip_countdown(avr, event);
        }
        polled = register_read(mcu, opcode) ? register_read(mcu, opcode) : polled;
        avr->run_cycle_count = 1;
        run_burst(mcu);
    }
    if (!mcu->restless && avr->cycle < event && avr->cycle > began &&
        memcmp(before, avr->data, REGISTERS) == 0 &&
        memcmp(before + REGISTERS, avr->sreg, sizeof avr->sreg) == 0) {
        const avr_cycle_count_t turn = avr->cycle - began;
        avr->cycle += mcu->may_skip ? (event - 1 - avr->cycle) / turn * turn : 0;
        avr->run_cycle_count = 1;
        mcu->polled = (uint16_t)polled;
        mcu->idle_at = avr->cycle;
    }
}

/* It only has to be there, so that neither a burst nor a sleep goes past it. */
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
            if (avr->pc - last_pc + LOOP_BYTES < 2 * LOOP_BYTES) {
                skip_idle_loop(mcu);
            }
        }
    }
    if (avr->state == cpu_Crashed) {
        board_failed(
            mcu->board, mcu_now(mcu),
            "the firmware jumps out of its program, soon after it was %s\nlook for a stack that overflows or "
            "a bad function pointer; or, if it is not for an %s, name its chip with --mcu",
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
