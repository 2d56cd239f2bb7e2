/* Skips the time in which firmware only waits.
 *
 * If the processor comes back to a block with its registers and RAM as they were, and no unit has changed, it
 * will do so again and again until the next alarm, or until a counter that it reads moves on. Those turns are
 * skipped whole, which changes no result. */
#include "frontends/engines/arm/cortex/cpu.h"

/* In cycles. A loop of any length is found by noting the state afresh after ever longer windows. */
enum { LEAST_PATIENCE = 24, MOST_PATIENCE = 1536, FIRST_WINDOW = 256, LAST_WINDOW = 1 << 18 };
enum { VISITS_MAX = 32, COMPARISONS_MAX = 4 };

static void read_registers(const cpu_t *cpu, uint64_t values[COMPARED_REGISTERS])
{
    enum { GENERAL = 13, DOUBLES = 16 };
    static const int others[CORE_REGISTERS - GENERAL] = {UC_ARM_REG_SP,      UC_ARM_REG_LR,
                                                         UC_ARM_REG_XPSR,    UC_ARM_REG_PRIMASK,
                                                         UC_ARM_REG_BASEPRI, UC_ARM_REG_CONTROL};
    const int count = cpu->mcu->family->cortex == CORTEX_M4 ? COMPARED_REGISTERS : CORE_REGISTERS;
    int names[COMPARED_REGISTERS];
    void *places[COMPARED_REGISTERS];
    for (int i = 0; i < CORE_REGISTERS; i++) {
        names[i] = i < GENERAL ? UC_ARM_REG_R0 + i : others[i - GENERAL];
    }
    for (int i = 0; i <= DOUBLES; i++) {
        names[CORE_REGISTERS + i] = i < DOUBLES ? UC_ARM_REG_D0 + i : UC_ARM_REG_FPSCR;
    }
    for (int i = 0; i < COMPARED_REGISTERS; i++) {
        values[i] = 0;
        places[i] = &values[i];
    }
    uc_reg_read_batch(cpu->uc, names, places, count);
}

/* Each probe that is cut short doubles the wait for the next, so firmware that is busy on a bus is not
 * slowed. */
void mcu_stir(mcu_t *mcu)
{
    idle_t *it = &mcu->cpu->idle;
    if (it->block != NO_BLOCK) {
        it->patience = MIN(2 * it->patience, MOST_PATIENCE);
    }
    it->block = NO_BLOCK;
    it->window = FIRST_WINDOW;
    it->probe_at = mcu->now + MAX(it->patience, LEAST_PATIENCE) * mcu->period;
    mcu->attention = MIN(mcu->attention, it->probe_at);
}

static void note_state(cpu_t *cpu, uint32_t address)
{
    idle_t *it = &cpu->idle;
    it->block = address;
    it->noted_at = cpu->mcu->now;
    it->counter_changes_at = NEVER;
    it->memory_hash = cpu->mcu->memory_hash;
    read_registers(cpu, it->registers);
}

static bool is_in_noted_state(cpu_t *cpu)
{
    idle_t *it = &cpu->idle;
    uint64_t registers[COMPARED_REGISTERS];
    if (it->memory_hash != cpu->mcu->memory_hash || it->counter_changes_at <= cpu->mcu->now) {
        return false;
    }
    read_registers(cpu, registers);
    it->comparisons++;
    return memcmp(registers, it->registers, sizeof registers) == 0;
}

/* Skips as many whole turns of the loop as fit before the next thing that could end it. */
static void skip_turns(cpu_t *cpu)
{
    mcu_t *mcu = cpu->mcu;
    idle_t *it = &cpu->idle;
    const ps_t turn = mcu->now - it->noted_at;
    const ps_t next_change = MIN(MIN(mcu->due, mcu->limit), it->counter_changes_at);
    if (mcu->may_skip) {
        const ps_t turns = MAX(next_change - 1 - mcu->now, 0) / turn;
        mcu->now += turns * turn;
    }
    it->skipped_at = mcu->now;
    it->patience = LEAST_PATIENCE;
    it->block = NO_BLOCK;
    it->probe_at = mcu->now + 2 * turn;
}

void idle_probe(cpu_t *cpu, uint32_t address)
{
    mcu_t *mcu = cpu->mcu;
    idle_t *it = &cpu->idle;
    if (address != it->block) {
        note_state(cpu, address);
        it->visits = it->comparisons = 0;
        it->probe_at = mcu->now + it->window * mcu->period;
        it->window = MIN(2 * it->window, LAST_WINDOW);
        return;
    }
    if (mcu->now > it->noted_at && is_in_noted_state(cpu)) {
        skip_turns(cpu);
        return;
    }
    it->visits++;
    if (it->visits == 1) {
        /* The first turn may have overwritten what was left on the stack, so the state is noted again. */
        note_state(cpu, address);
    } else if (it->visits > VISITS_MAX || it->comparisons > COMPARISONS_MAX) {
        it->block = NO_BLOCK;
    }
}

void mcu_read_counter(mcu_t *mcu, ps_t changes_at)
{
    idle_t *it = &mcu->cpu->idle;
    it->counter_read_at = mcu->now;
    it->counter_changes_at = MIN(it->counter_changes_at, changes_at);
}
