/* The System Control Space, of which each processor has its own: SysTick, the NVIC and the SCB. */
#include "frontends/engines/arm/cortex/cpu.h"

enum { SYST_CSR = 0x10, SYST_RVR = 0x14, SYST_CVR = 0x18 };
enum { ISER = 0x100, ICER = 0x180, ISPR = 0x200, ICPR = 0x280, IABR = 0x300, IPR = 0x400, NVIC_BANK = 0x80 };
enum { CPUID = 0xD00, ICSR = 0xD04, SHPR = 0xD14, SHPR_END = 0xD24, STIR = 0xF00 };
enum { CSR_ENABLE = 1, CSR_TICKINT = 2, CSR_CLKSOURCE = 4, CSR_COUNTFLAG = 1 << 16, RELOAD_MASK = 0xFFFFFF };
enum { VECTKEY = 0x05FA, SYSRESETREQ = 4 };

/* The fields of ICSR, by their lowest bits. */
enum { RETTOBASE = 11, VECTPENDING = 12, PENDSTCLR = 25, PENDSTSET, PENDSVCLR, PENDSVSET };

#define VECTKEYSTAT 0xFA050000U

typedef struct {
    ticker_t ticker;
    uint32_t value, reload;
    bool count_flag;
    unsigned vain_polls; /* reads of a COUNTFLAG that can never be set, since SysTick was last written */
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
    const uint64_t period = it->reload + 1U;
    const bool reached_zero = it->value ? ticks >= it->value : it->reload && ticks >= period;
    if (ticks <= it->value) {
        it->value -= (uint32_t)ticks;
    } else {
        const uint64_t since_zero = (ticks - it->value) % period;
        it->value = (uint32_t)((period - since_zero) % period);
    }
    it->count_flag |= reached_zero;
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
    REG(SYST_RVR) &= RELOAD_MASK;
    it->reload = REG(SYST_RVR);
    ticker_set_rate(&it->ticker, mcu->now, systick_hertz(mcu, control));
    const bool will_reach_zero = it->value || it->reload;
    const bool zero_has_effect = control & CSR_TICKINT || !it->count_flag;
    if (will_reach_zero && zero_has_effect) {
        const ps_t zero_at = ticker_time_after(&it->ticker, it->value ? it->value : it->reload + 1);
        unit_set_alarm(unit, MAX(zero_at, mcu->now + 8 * mcu->period));
    } else {
        unit_set_alarm(unit, NEVER);
    }
}

static void note_vain_poll(unit_t *unit)
{
    enum { POLLS_OF_A_WAIT = 3 };
    systick_t *it = unit->state;
    it->vain_polls++;
    if (it->vain_polls == POLLS_OF_A_WAIT) {
        board_blocked(unit->mcu->board, unit->mcu->now,
                      "SysTick is waited for with a reload value of 0, at which it never fires\nwas the "
                      "delay's own init function called?");
    }
}

static uint32_t read_systick(unit_t *unit, uint32_t offset)
{
    systick_t *it = unit->state;
    count(unit);
    if (offset == SYST_CVR) {
        mcu_read_counter(unit->mcu, ticker_holds_until(&it->ticker));
        return it->value;
    }
    const uint32_t control = REG(SYST_CSR) & (CSR_ENABLE | CSR_TICKINT | CSR_CLKSOURCE);
    const uint32_t value = control | (it->count_flag ? CSR_COUNTFLAG : 0);
    const bool is_polled = control & CSR_ENABLE && !(control & CSR_TICKINT);
    const bool never_fires = !it->reload && !it->value && !it->count_flag;
    if (is_polled && never_fires) {
        note_vain_poll(unit);
    }
    if (it->count_flag) {
        it->count_flag = false;
        mcu_stir(unit->mcu);
        run_systick(unit);
    }
    return value;
}

/* ---- The NVIC and the SCB ---- */

/* The interrupt that bit 0 of this NVIC register stands for. */
static unsigned first_irq_at(uint32_t offset)
{
    return offset % NVIC_BANK * 8;
}

static uint32_t irq_bits(exceptions_t set, uint32_t offset)
{
    const unsigned first = first_irq_at(offset);
    uint32_t bits = 0;
    for (unsigned bit = 0; bit < 32 && first + bit < IRQS_MAX; bit++) {
        bits |= (uint32_t)exceptions_have(set, FIRST_IRQ + first + bit) << bit;
    }
    return bits;
}

/* The four priorities that the register at this offset holds; or NULL if it is of another kind. */
static uint8_t *priorities_at(cpu_t *cpu, uint32_t offset)
{
    if (offset >= IPR && offset < IPR + IRQS_MAX) {
        return &cpu->priorities[FIRST_IRQ + offset - IPR];
    }
    if (offset > SHPR && offset < SHPR_END) {
        return &cpu->priorities[offset - SHPR];
    }
    return NULL;
}

static uint32_t read_icsr(const cpu_t *cpu)
{
    uint32_t value = cpu->nesting ? cpu->handlers[cpu->nesting - 1] : 0U;
    value |= (uint32_t)(cpu->nesting <= 1) << RETTOBASE;
    value |= exception_waiting(cpu) << VECTPENDING;
    value |= (uint32_t)exceptions_have(cpu->pending, SYSTICK) << PENDSTSET;
    value |= (uint32_t)exceptions_have(cpu->pending, PEND_SV) << PENDSVSET;
    return value;
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    static const uint32_t ids[] = {
        [CORTEX_M0] = 0x410CC601, [CORTEX_M3] = 0x411FC231, [CORTEX_M4] = 0x410FC241};
    const cpu_t *cpu = cpu_of(unit);
    switch (offset - offset % NVIC_BANK) {
    case ISER:
    case ICER: return irq_bits(cpu->enabled, offset);
    case ISPR:
    case ICPR: return irq_bits(cpu->pending, offset);
    case IABR: return irq_bits(cpu->active, offset);
    default: break;
    }
    switch (offset) {
    case SYST_CSR:
    case SYST_CVR: return read_systick(unit, offset);
    case CPUID: return ids[unit->mcu->family->cortex];
    case AIRCR: return VECTKEYSTAT | (REG(AIRCR) & (7U << AIRCR_PRIGROUP));
    case ICSR:
        count(unit); /* SysTick may be pending by now */
        return read_icsr(cpu);
    default: return REG(offset);
    }
}

static void write_irq_bits(cpu_t *cpu, write_t write)
{
    for (uint32_t left = write.bits; left; left &= left - 1) {
        const unsigned irq = first_irq_at(write.offset) + (unsigned)__builtin_ctz(left);
        const unsigned number = FIRST_IRQ + irq;
        if (irq >= IRQS_MAX) {
            return;
        }
        switch (write.offset - write.offset % NVIC_BANK) {
        case ISER: exceptions_put(&cpu->enabled, number, true); break;
        case ICER: exceptions_put(&cpu->enabled, number, false); break;
        case ISPR: exceptions_put(&cpu->pending, number, true); break;
        default: /* ICPR. A line that is still high pends again at once. */
            exceptions_put(&cpu->pending, number,
                           cpu->mcu->asserting[irq] && !exceptions_have(cpu->active, number));
            break;
        }
    }
}

/* Each exception has a bit that clears it, and next to that one that sets it. */
static void write_icsr(cpu_t *cpu, uint32_t bits)
{
    if (field(bits, PENDSTCLR, 2)) {
        exceptions_put(&cpu->pending, SYSTICK, field(bits, PENDSTSET, 1));
    }
    if (field(bits, PENDSVCLR, 2)) {
        exceptions_put(&cpu->pending, PEND_SV, field(bits, PENDSVSET, 1));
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
        if (write.offset == SYST_CVR) {
            systick->value = 0;
            systick->count_flag = false;
        }
        systick->vain_polls = 0;
        run_systick(unit);
    } else if (write.offset >= ISER && write.offset < IABR) {
        write_irq_bits(cpu, write);
    } else if (priorities) {
        /* A priority has its top two bits on a Cortex-M0, and its top four on the others. */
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
