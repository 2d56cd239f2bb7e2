/* The System Control Space, of which each processor has its own: SysTick, the NVIC and the SCB. */
#include "frontends/engines/arm/cortex/cpu.h"

enum { SYST_CSR = 0x10, SYST_RVR = 0x14, SYST_CVR = 0x18 };
enum { ISER = 0x100, ICER = 0x180, ISPR = 0x200, ICPR = 0x280, IABR = 0x300, IPR = 0x400, NVIC_BANK = 0x80 };
enum { CPUID = 0xD00, ICSR = 0xD04, SHPR = 0xD14, SHPR_END = 0xD24, STIR = 0xF00 };
enum { CSR_ENABLE = 1, CSR_TICKINT = 2, CSR_CLKSOURCE = 4, CSR_COUNTFLAG = 1 << 16, RELOAD_MASK = 0xFFFFFF };
enum { PENDSTCLR = 25, PENDSTSET, PENDSVCLR, PENDSVSET, VECTKEY = 0x05FA, SYSRESETREQ = 4 };

typedef struct {
    ticker_t ticker;
    uint32_t value, reload;
    bool counted;
    unsigned vain_polls; /* since it was last written */
} systick_t;

static cpu_t *cpu_of(const unit_t *unit)
{
    cpu_t *const *cpus = unit->mcu->cpus;
    return cpus[1] && cpus[1]->scs == unit ? cpus[1] : cpus[0];
}

/* ---- SysTick ---- */

static void count(unit_t *unit)
{
    systick_t *it = unit->state;
    const uint64_t ticks = ticker_take(&it->ticker, unit->mcu->now);
    const uint64_t round = it->reload + 1U;
    const bool reached_zero = it->value ? ticks >= it->value : it->reload && ticks >= round;
    it->value =
        (uint32_t)(ticks <= it->value ? it->value - ticks : (round - (ticks - it->value) % round) % round);
    it->counted |= reached_zero;
    if (reached_zero && REG(SYST_CSR) & CSR_TICKINT) {
        exception_pend(cpu_of(unit), SYSTICK);
    }
}

static double systick_hertz(const mcu_t *mcu, uint32_t control)
{
    if (!(control & CSR_ENABLE)) {
        return 0;
    }
    if (control & CSR_CLKSOURCE) {
        return mcu->hertz;
    }
    return mcu->family->systick_reference > 0 ? mcu->family->systick_reference : mcu->hertz / 8;
}

static void run_systick(unit_t *unit)
{
    systick_t *it = unit->state;
    const mcu_t *mcu = unit->mcu;
    const uint32_t control = REG(SYST_CSR);
    count(unit);
    it->reload = REG(SYST_RVR) &= RELOAD_MASK;
    ticker_set_rate(&it->ticker, mcu->now, systick_hertz(mcu, control));
    const bool matters = (it->value || it->reload) && (control & CSR_TICKINT || !it->counted);
    unit_set_alarm(unit, matters ? MAX(ticker_time_after(&it->ticker, it->value ? it->value : it->reload + 1),
                                       mcu->now + 8 * mcu->period)
                                 : NEVER);
}

static uint32_t read_systick(unit_t *unit, uint32_t offset)
{
    systick_t *it = unit->state;
    count(unit);
    if (offset == SYST_CVR) {
        mcu_read_counter(unit->mcu, ticker_holds_until(&it->ticker));
        return it->value;
    }
    const uint32_t value = (REG(SYST_CSR) & 7) | (it->counted ? CSR_COUNTFLAG : 0);
    if (value & CSR_ENABLE && !it->reload && !it->value && !it->counted && !(value & CSR_TICKINT) &&
        ++it->vain_polls == 3) {
        board_blocked(unit->mcu->board, unit->mcu->now,
                      "SysTick is waited for with a reload value of 0, at which it never fires\nwas the "
                      "delay's own init function called?");
    }
    if (it->counted) {
        it->counted = false;
        mcu_stir(unit->mcu);
        run_systick(unit);
    }
    return value;
}

/* ---- The NVIC and the SCB ---- */

static uint32_t irq_bits(exceptions_t set, uint32_t offset)
{
    uint32_t bits = 0;
    for (unsigned bit = 0, first = offset % NVIC_BANK * 8; bit < 32 && first + bit < IRQS_MAX; bit++) {
        bits |= (uint32_t)exceptions_have(set, FIRST_IRQ + first + bit) << bit;
    }
    return bits;
}

/* NULL unless the register holds four of them. */
static uint8_t *priorities_at(cpu_t *cpu, uint32_t offset)
{
    return offset >= IPR && offset < IPR + IRQS_MAX ? &cpu->priorities[FIRST_IRQ + offset - IPR]
           : offset > SHPR && offset < SHPR_END     ? &cpu->priorities[offset - SHPR]
                                                    : NULL;
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    static const uint32_t ids[] = {0x410CC601, 0x411FC231, 0x410FC241};
    const cpu_t *cpu = cpu_of(unit);
    if (offset >= ISER && offset < IABR + NVIC_BANK) {
        return irq_bits(offset < ISPR ? cpu->enabled : offset < IABR ? cpu->pending : cpu->active, offset);
    }
    switch (offset) {
    case SYST_CSR:
    case SYST_CVR: return read_systick(unit, offset);
    case CPUID: return ids[unit->mcu->family->cortex];
    case AIRCR: return 0xFA050000 | (REG(AIRCR) & 0x700);
    case ICSR:
        count(unit);
        return (cpu->nesting ? cpu->handlers[cpu->nesting - 1] : 0U) | (uint32_t)(cpu->nesting <= 1) << 11 |
               exception_waiting(cpu) << 12 | (uint32_t)exceptions_have(cpu->pending, SYSTICK) << PENDSTSET |
               (uint32_t)exceptions_have(cpu->pending, PEND_SV) << PENDSVSET;
    default: return REG(offset);
    }
}

/* A line that is still high pends again at once. */
static void write_irq_bits(cpu_t *cpu, write_t write)
{
    for (uint32_t left = write.bits; left; left &= left - 1) {
        const unsigned irq = write.offset % NVIC_BANK * 8 + (unsigned)__builtin_ctz(left);
        if (irq < IRQS_MAX && write.offset < ISPR) {
            exceptions_put(&cpu->enabled, FIRST_IRQ + irq, write.offset < ICER);
        } else if (irq < IRQS_MAX) {
            exceptions_put(&cpu->pending, FIRST_IRQ + irq,
                           write.offset < ICPR ||
                               (cpu->mcu->asserting[irq] && !exceptions_have(cpu->active, FIRST_IRQ + irq)));
        }
    }
}

static void write_icsr(cpu_t *cpu, uint32_t bits)
{
    if (field(bits, PENDSTCLR, 2)) {
        exceptions_put(&cpu->pending, SYSTICK, bits >> PENDSTSET & 1);
    }
    if (field(bits, PENDSVCLR, 2)) {
        exceptions_put(&cpu->pending, PEND_SV, bits >> PENDSVSET & 1);
    }
}

static void on_write(unit_t *unit, write_t write)
{
    systick_t *systick = unit->state;
    cpu_t *cpu = cpu_of(unit);
    uint8_t *priorities = priorities_at(cpu, write.offset);
    unit->mcu->attention = LONG_AGO;
    if (write.offset >= SYST_CSR && write.offset <= SYST_CVR) {
        count(unit);
        systick->value = write.offset == SYST_CVR ? 0 : systick->value;
        systick->vain_polls = 0;
        systick->counted &= write.offset != SYST_CVR;
        run_systick(unit);
    } else if (write.offset >= ISER && write.offset < IABR) {
        write_irq_bits(cpu, write);
    } else if (priorities) {
        REG(write.offset) &= unit->mcu->family->cortex == CORTEX_M0 ? 0xC0C0C0C0 : 0xF0F0F0F0;
        memcpy(priorities, &REG(write.offset), 4);
    } else if (write.offset == ICSR) {
        write_icsr(cpu, write.bits);
    } else if (write.offset == STIR && write.bits < IRQS_MAX) {
        exception_pend(cpu, FIRST_IRQ + write.bits);
    } else if (write.offset == AIRCR && write.bits >> 16 != VECTKEY) {
        REG(AIRCR) = write.old;
    } else if (write.offset == AIRCR && write.bits & SYSRESETREQ) {
        mcu_reboot(unit->mcu, RESET_BY_SOFTWARE);
    } else if (write.offset == DEMCR) {
        mcu_refresh(unit->mcu, &dwt_type);
    }
}

bool scs_has_fpu_on(const cpu_t *cpu)
{
    enum { CP10 = 3 << 20 };
    return cpu->mcu->family->has_fpu_on_at_reset || cpu->scs->registers[CPACR / 4] & CP10;
}

const unit_type_t scs_type = {.state_size = sizeof(systick_t),
                              .read = on_read,
                              .write = on_write,
                              .ring = run_systick,
                              .refresh = run_systick};
