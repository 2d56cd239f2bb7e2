/* Connects a run to Unicorn, and keeps its stack of calls. */
#include "frontends/source/run/run.h"

#include <string.h>
#include <unicorn/unicorn.h>

enum { BLOCKS_MAX = 20000000, PAGES_MAX = 24 << 10, REGISTER_ARGUMENTS = 4, STACK_MARGIN = 0x10000 };

/* Runs take turns on one processor, so that it translates the code only once. */
static uc_engine *uc;
static run_t *running;

static uint32_t cpu_get(int name)
{
    uint32_t value = 0;
    uc_reg_read(uc, name, &value);
    return value;
}

static void cpu_set(int name, uint32_t value)
{
    uc_reg_write(uc, name, &value);
}

static bool is_running(const run_t *run)
{
    return !run->ended && run->memory.depth > 0;
}

void run_stop(run_t *run, spot_t spot, const char *why)
{
    if (!run->ended) {
        run->ended = true;
        run->stopped = why;
        run->stopped_at = spot;
    }
}

static void stop_at_limit(run_t *run, const char *why)
{
    run->is_past_limit |= !run->ended;
    run_stop(run, run_spot(run, run->block), why);
}

/* ---- Calls ---- */

value_t run_argument(run_t *run, const activation_t *call, size_t index)
{
    if (index >= REGISTER_ARGUMENTS) {
        return memory_load(&run->memory, call->sp + 4 * (uint32_t)(index - REGISTER_ARGUMENTS), 4);
    }
    const shade_t shade = flow_shade(&run->flow, (unsigned)index);
    return (value_t){cpu_get(UC_ARM_REG_R0 + (int)index), shade.origin, shade.spot ? shade.spot : call->spot};
}

static void set_register(run_t *run, unsigned number, value_t value)
{
    cpu_set(UC_ARM_REG_R0 + (int)number, value.bits);
    flow_set(&run->flow, number, (shade_t){value.spot, value.origin});
}

/* A result of 64 bits has its high half in R1. */
void run_set_result(run_t *run, value_t value)
{
    set_register(run, 0, value);
    set_register(run, 1, (value_t){0, value.origin});
}

/* What the function has left on the stack is blank again. */
static void leave(run_t *run)
{
    const activation_t *call = &run->calls[run->memory.depth - 1];
    run->listener.leave(run, call);
    run->memory.depth--;
    if (run->lowest_store < call->sp) {
        memory_blank(&run->memory, run->lowest_store, call->sp - run->lowest_store);
        run->lowest_store = call->sp;
    }
}

void run_skip(run_t *run, const activation_t *call)
{
    run->redirected = call->return_to;
}

static void enter(run_t *run, activation_t call)
{
    static const function_t nameless = {.name = ""};
    const size_t depth = run->memory.depth;
    call.entered_at = run->blocks;
    call.sp = cpu_get(UC_ARM_REG_SP);
    call.return_to = cpu_get(UC_ARM_REG_LR) & ~THUMB_BIT;
    call.spot = run_spot(run, call.call_at);
    call.is_from_user = spot_at(run->program, call.call_at) != 0;
    if (depth == DEPTH_MAX) {
        stop_at_limit(run, "calls are nested past the limit of 64");
        return;
    }
    run->calls[depth] = call;
    run->memory.frames[depth].function = call.function ? call.function : &nameless;
    run->memory.frames[depth].sp = call.sp;
    run->memory.depth++;
    run->listener.enter(run, &run->calls[depth]);
    if (run->redirected) {
        leave(run);
    }
}

/* An exception or longjmp() goes past several callers. */
static void note_return(run_t *run, uint32_t address)
{
    size_t depth = run->memory.depth;
    while (depth > 0 && run->calls[depth - 1].return_to != address) {
        depth--;
    }
    while (depth > 0 && run->memory.depth >= depth) {
        leave(run);
    }
}

/* ---- Blocks ---- */

/* In the C library, a branch on an unknown value follows the made-up bits. All that the function then stores
 * is unknown, and so is its result in R0 and R1. */
static void follow_library(run_t *run, const block_end_t *end, uint32_t next)
{
    flow_t *flow = &run->flow;
    if (end->kind == ENDS_IN_BRANCH && end->origin) {
        flow->doubt = end->origin;
    }
    if (flow->doubt && end->kind == ENDS_IN_RETURN && !in_library(run->program, next)) {
        flow_set(flow, 0, (shade_t){0, flow->doubt});
        flow_set(flow, 1, (shade_t){0, flow->doubt});
        flow->doubt = 0;
    }
}

static void check_limits(run_t *run)
{
    run->blocks++;
    if (run->blocks > MIN(BLOCKS_MAX, run->blocks_left)) {
        run_stop(run, run_spot(run, run->block), "it runs on past the limit of 20 million steps");
    } else if (run->memory.page_count > PAGES_MAX || run->lowest_store < STACK_BASE + STACK_MARGIN) {
        stop_at_limit(run, "it is past the limit of 8 MiB of variables");
    } else if (run->flow.is_lost) {
        run_stop(run, run_spot(run, run->block),
                 "it uses a word at an address that is not aligned, which cannot be followed");
    } else if (run->flow.registers[SP].bytes[0].origin && !run->ended) {
        run_stop(run, run_spot(run, run->block), "an array has a size that is not settled");
        run->stopped_by = run->flow.registers[SP].bytes[0].origin;
    }
}

/* The last block has run, and has led to `next`. */
static void finish_block(run_t *run, uint32_t next)
{
    const block_end_t end = flow_block(&run->flow, run->block, run->block_end);
    const bool is_library = in_library(run->program, end.at);
    check_limits(run);
    run->block_end = run->block;
    if (is_library) {
        follow_library(run, &end, next);
    }
    if (run->ended) {
        return;
    }
    /* In a long function, BL is also how the compiler jumps. */
    if (end.kind == ENDS_IN_CALL &&
        (function_starting_at(run->program, next) || !in_code(run->program, next))) {
        enter(run, (activation_t){function_starting_at(run->program, next), end.origin, end.at});
    } else if (end.kind == ENDS_IN_RETURN) {
        note_return(run, next);
    } else if (end.kind == ENDS_IN_BRANCH && !is_library) {
        const uint32_t wanted = branch_decide(run, &end, next);
        run->redirected = wanted == next ? 0 : wanted;
    } else if (end.kind == ENDS_IN_JUMP && !is_library) {
        jump_note(run, &end);
    }
}

static void on_block(uc_engine *engine, uint64_t address, uint32_t size, void *unused)
{
    run_t *run = running;
    (void)unused;
    finish_block(run, (uint32_t)address);
    if (!is_running(run)) {
        uc_emu_stop(engine);
    } else if (run->redirected) {
        cpu_set(UC_ARM_REG_PC, run->redirected | THUMB_BIT);
        run->redirected = 0;
    } else {
        run->block = (uint32_t)address;
        run->block_end = run->block + size;
    }
}

/* ---- Memory ---- */

static void note_access(run_t *run, access_t access)
{
    if (run->flow.access_count < ACCESSES_MAX) {
        run->flow.accesses[run->flow.access_count++] = access;
    }
}

static uint64_t on_read(uc_engine *engine, uint64_t offset, unsigned size, void *base)
{
    const uint32_t address = *(const uint32_t *)base + (uint32_t)offset;
    (void)engine;
    note_access(running, (access_t){address, 0, size});
    return memory_read(&running->memory, address, size);
}

static void on_write(uc_engine *engine, uint64_t offset, unsigned size, uint64_t bits, void *base)
{
    const uint32_t address = *(const uint32_t *)base + (uint32_t)offset;
    (void)engine;
    note_access(running, (access_t){address, (uint32_t)bits, size});
    if (in_stack(address)) {
        running->lowest_store = MIN(running->lowest_store, address);
    }
    if (!memory_is_register(&running->memory, address)) {
        memory_write(&running->memory, address, size, (uint32_t)bits);
    }
}

/* Every access from `*base` on, for that size, goes through on_read() and on_write(). */
static bool map_memory(uint32_t *base, uint32_t size)
{
    return uc_mmio_map(uc, *base, size, on_read, base, on_write, base) == UC_ERR_OK;
}

bool run_prepare(const program_t *program)
{
    static uint32_t below_code = 0;
    static uint32_t above_code = CODE_BASE + CODE_SIZE;
    static const program_t *prepared;
    if (program == prepared) {
        return true;
    }
    if (uc) {
        uc_close(uc);
    }
    prepared = program;
    if (uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &uc) != UC_ERR_OK) {
        return false;
    }
    if (uc_mem_map_ptr(uc, CODE_BASE, CODE_SIZE, UC_PROT_READ | UC_PROT_EXEC, program->code) != UC_ERR_OK) {
        return false;
    }
    if (!map_memory(&below_code, CODE_BASE) || !map_memory(&above_code, 0U - above_code)) {
        return false;
    }
    /* uc_hook_add() takes any function as a void pointer, which ISO C has no conversion for. */
    void *callback = __extension__(void *) on_block;
    return uc_hook_add(uc, &(uc_hook){0}, UC_HOOK_BLOCK, callback, NULL, 1, 0) == UC_ERR_OK;
}

/* ---- Running ---- */

void run_reset(run_t *run)
{
    memory_reset(&run->memory, run->origins);
    memset(&run->flow, 0, sizeof *run - offsetof(run_t, flow));
    run->flow.memory = &run->memory;
    run->flow.on_register = run->listener.store;
    run->flow.context = run;
    run->lowest_store = STACK_TOP;
}

/* A call through an unknown pointer leaves the code, and Unicorn stops. The listener makes up its result. */
static uint32_t recover(run_t *run)
{
    const uint32_t address = cpu_get(UC_ARM_REG_PC);
    if (!in_code(run->program, address)) {
        finish_block(run, address);
    }
    if (!run->redirected) {
        run_stop(run, run_spot(run, run->block), "it crashes here");
    }
    return run->redirected;
}

void run_call(run_t *run, const function_t *function, const value_t *words, size_t count)
{
    const uint32_t sp = STACK_TOP - STACK_MARGIN;
    run_prepare(run->program);
    running = run;
    for (unsigned i = 0; i < count; i++) {
        if (i < REGISTER_ARGUMENTS) {
            set_register(run, i, words[i]);
        } else {
            memory_store(&run->memory, sp + 4 * (i - REGISTER_ARGUMENTS), 4, words[i]);
        }
    }
    cpu_set(UC_ARM_REG_SP, sp);
    cpu_set(UC_ARM_REG_LR, program_symbol(run->program, "os_return") | THUMB_BIT);
    run->block = run->block_end = function->start;
    run->flow.access_count = 0;
    if (!run->ended) {
        enter(run, (activation_t){function});
    }
    uint32_t next = function->start;
    while (is_running(run)) {
        run->redirected = 0;
        uc_emu_start(uc, next | THUMB_BIT, 0, 0, 0);
        if (is_running(run)) {
            next = recover(run);
        }
    }
    run->redirected = 0;
}
