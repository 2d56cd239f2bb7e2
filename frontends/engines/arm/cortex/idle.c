/* Skips the time in which firmware only waits.
 *
 * If the processor comes back to a block with its registers and RAM as they were, and nothing has stirred, it
 * will do so again and again until the next alarm. Those turns are skipped whole, which changes no result. */
#include "frontends/engines/arm/cortex/cpu.h"

/* In cycles. A loop of any length is found by noting the state afresh after ever longer windows. */
enum { LEAST_PATIENCE = 24, MOST_PATIENCE = 1536, FIRST_WINDOW = 256, LAST_WINDOW = 1 << 18 };
enum { VISITS_MAX = 32, MISSES_MAX = 4 };

static void read_registers(const cpu_t *cpu, uint32_t values[COMPARED_REGISTERS])
{
    enum { GENERAL = 13 };
    static const int others[] = {UC_ARM_REG_SP, UC_ARM_REG_LR, UC_ARM_REG_XPSR};
    int names[COMPARED_REGISTERS];
    void *places[COMPARED_REGISTERS];
    for (int i = 0; i < COMPARED_REGISTERS; i++) {
        names[i] = i < GENERAL ? UC_ARM_REG_R0 + i : others[i - GENERAL];
        places[i] = &values[i];
    }
    uc_reg_read_batch(cpu->uc, names, places, COMPARED_REGISTERS);
}

/* Firmware that is busy on a bus is looked at less and less often. */
void mcu_stir(mcu_t *mcu)
{
    idle_t *it = &mcu->cpu->idle;
    if (it->block != NO_BLOCK) {
        it->patience = MIN(2 * it->patience, MOST_PATIENCE);
    }
    it->block = it->counter_block = NO_BLOCK;
    it->window = FIRST_WINDOW;
    it->probe_at = mcu->now + MAX(it->patience, LEAST_PATIENCE) * mcu->period;
    mcu->attention = MIN(mcu->attention, it->probe_at);
}

static void note(cpu_t *cpu, uint32_t address)
{
    idle_t *it = &cpu->idle;
    it->block = address;
    it->noted_at = cpu->mcu->now;
    it->memory_hash = cpu->mcu->memory_hash;
    read_registers(cpu, it->registers);
}

static bool has_come_round(cpu_t *cpu)
{
    idle_t *it = &cpu->idle;
    uint32_t registers[COMPARED_REGISTERS];
    if (it->memory_hash != cpu->mcu->memory_hash || it->counter_read_at >= it->noted_at) {
        return false;
    }
    read_registers(cpu, registers);
    it->misses++;
    return memcmp(registers, it->registers, sizeof registers) == 0;
}

/* The first turn may still be overwriting what was left on the stack, so the state is noted again
 * after it. */
void idle_probe(cpu_t *cpu, uint32_t address)
{
    mcu_t *mcu = cpu->mcu;
    idle_t *it = &cpu->idle;
    if (address != it->block) {
        note(cpu, address);
        it->visits = it->misses = 0;
        it->probe_at = mcu->now + it->window * mcu->period;
        it->window = MIN(2 * it->window, LAST_WINDOW);
    } else if (mcu->now > it->noted_at && has_come_round(cpu)) {
        const ps_t turn = mcu->now - it->noted_at;
        mcu->now += MAX(MIN(mcu->due, mcu->limit) - mcu->now, 0) / turn * turn;
        it->skipped_at = mcu->now;
        it->patience = LEAST_PATIENCE;
        it->block = NO_BLOCK;
        it->probe_at = mcu->now + 2 * turn;
    } else if (++it->visits == 1) {
        note(cpu, address);
    } else if (it->visits > VISITS_MAX || it->misses > MISSES_MAX) {
        it->block = NO_BLOCK;
    }
}

/* A loop that watches a counter never has the same registers twice. If it is short and stores only to the
 * same places, each turn is stretched by a thirty-second of the wait so far, so the wait ends at most that
 * late. */
void mcu_read_counter(mcu_t *mcu, ps_t round)
{
    enum { LONGEST_TURN = 600, SHARE = 32 };
    const cpu_t *cpu = mcu->cpu;
    idle_t *it = &mcu->cpu->idle;
    const bool stale = mcu->now - it->counter_turn_at > LONGEST_TURN * mcu->period;
    const uint32_t stores = mcu->store_trace - it->counter_trace;
    it->counter_read_at = mcu->now;
    if (stale || it->counter_block == NO_BLOCK) {
        it->counter_block = cpu->block.address;
        it->counter_since = stale ? mcu->now : MAX(it->counter_since, mcu->last_write);
    } else if (it->counter_block != cpu->block.address || mcu->now - it->counter_turn_at < 4 * mcu->period) {
        return;
    } else if (stores == it->counter_stores) {
        const ps_t stretch = MIN(MIN((mcu->now - it->counter_since) / SHARE, round / 8), TURN);
        mcu->now += MAX(MIN(stretch, MIN(mcu->due, mcu->limit) - mcu->now), 0);
        it->skipped_at = mcu->now;
    }
    it->counter_turn_at = it->counter_read_at = mcu->now;
    it->counter_stores = stores;
    it->counter_trace = mcu->store_trace;
}
