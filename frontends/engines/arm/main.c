/* oledsim-arm: runs STM32 and RP2040 firmware on Unicorn. That library is under the GPL, so `oledsim`
 * does not link it. */
#include "frontends/engines/arm/esp/esp.h"
#include "frontends/engines/arm/identify.h"
#include "frontends/engines/arm/rp2040/rp2040.h"
#include "frontends/engines/image/remarks.h"
#include "sim/platform/process.h"

#include <stdlib.h>
#include <string.h>

enum { SUPPLY_MV = 3300 };

typedef struct {
    delegated_t job;
    program_t program;
    mcu_t mcu;
    mcu_family_t family; /* with the memories of its member */
    memory_info_t memories[MEMORY_COUNT];
} emulator_t;

static bool make(emulator_t *it, identity_t identity)
{
    it->family = *identity.family;
    it->family.memories = memcpy(it->memories, identity.family->memories, sizeof it->memories);
    if (identity.ram_size) {
        it->memories[MEMORY_RAM].size = identity.ram_size;
    }
    it->mcu.vectors = it->program.vectors;
    it->mcu.engine.mcu = it->family.id;
    if (it->family.erases_to_zero) {
        memset(it->program.flash + it->program.high, 0, it->memories[MEMORY_FLASH].size - it->program.high);
    }
    return mcu_make(&it->mcu, &it->family, it->program.flash, &it->job.problem);
}

/* Families differ in where a port is, and in which bit gives it a clock. Only on the right one do both agree.
 * A Cortex-M0 runs on a little, since an F3's code may set up its first pin with instructions that an F0 has
 * too. */
static bool run_trial(emulator_t *it, const mcu_family_t *family)
{
    mcu_t *mcu = &it->mcu;
    feed_t *feed = &it->job.feed;
    feed_init(feed, feed->name, &it->job.options.wiring, feed->problem);
    mcu->board = board_new(&it->job.options, feed, HELPER_ARM, &mcu->engine);
    bool is_running = mcu->board && make(it, (identity_t){family});
    while (is_running && !mcu->has_set_up_pins && mcu->now < 2 * SECOND) {
        is_running = mcu_run(mcu, mcu->reached + MILLISECOND);
    }
    if (is_running && family->cortex == CORTEX_M0) {
        mcu_run(mcu, mcu->reached + MILLISECOND);
    }
    return mcu->has_set_up_pins && !mcu->has_met_foreign_code;
}

typedef struct {
    emulator_t *emulator;
    const mcu_family_t *family;
} family_trial_t;

static void judge_family(void *context, void *fits)
{
    const family_trial_t *trial = context;
    *(bool *)fits = run_trial(trial->emulator, trial->family);
}

/* The trial runs in a copy of the process, on a board whose events go nowhere. */
static bool sets_up_pins(void *context, const mcu_family_t *family)
{
    bool fits = false;
    return run_in_copy(judge_family, &(family_trial_t){context, family}, &fits, sizeof fits) && fits;
}

static identity_t choose_chip(emulator_t *it, const char *name, span_t manifest)
{
    const span_t chip = manifest_next(&manifest, "chip");
    if (chip.at && it->program.base == esp32.memories[MEMORY_FLASH].base) {
        return (identity_t){span_is(chip, esp8266.id) ? &esp8266 : &esp32, ""};
    }
    if (name) {
        return identify_by_name(name, &it->program, &it->job.problem);
    }
    return identify(&it->program, sets_up_pins, it, &it->job.problem);
}

static void check_boot_stage(emulator_t *it, const mcu_family_t *family)
{
    if (family == &rp2040 && !rom_accepts_boot_stage(it->program.flash)) {
        board_warn(it->mcu.board, RULE_PERIPHERAL_SETUP, 0,
                   "the first 256 bytes of flash are no boot stage with the right checksum, so a real RP2040 "
                   "would not start this\n"
                   "link a .boot2 section there, unless a boot loader that is already on the board has one");
    }
}

static bool prepare(emulator_t *it)
{
    const mcu_choice_t choice = board_mcu_choice(it->mcu.board);
    delegated_t *job = &it->job;
    job->located = !program_load(&it->program, job->input, job->feed.name, &job->problem);
    if (job->located) {
        return false;
    }
    if (choice.hertz > 0 && (choice.hertz < 1e6 || choice.hertz > 50e6)) {
        return FAIL(&job->problem,
                    "--clock is the crystal's rate, from 1 to 50 MHz; the firmware sets the rest");
    }
    if (!mcu_has_room(&job->problem)) {
        return false;
    }
    it->mcu.crystal = choice.hertz;
    const span_t manifest = manifest_of(it->program.image.elf);
    const identity_t identity = choose_chip(it, choice.mcu, manifest);
    it->mcu.symbols = symbols_open(it->program.image.elf, &job->feed);
    it->mcu.engine.site = it->mcu.symbols ? mcu_site : NULL;
    it->mcu.engine.locate = it->mcu.symbols ? mcu_locate : NULL;
    if (!identity.family || !make(it, identity)) {
        return false;
    }
    const memory_info_t *flash = &it->memories[MEMORY_FLASH];
    board_keep(it->mcu.board,
               (memory_t){words("flash"), flash->base, it->program.flash, flash->size, it->program.high});
    feed_note(&job->feed, "%s%s", it->family.title, identity.how);
    ram_watch_start(&it->mcu);
    check_boot_stage(it, identity.family);
    remarks_pass_on(manifest, &job->feed, it->mcu.board);
    return true;
}

int main(int argc, char **argv)
{
    static emulator_t it;
    if (!delegated_open(&it.job, argc, argv)) {
        return EXIT_TROUBLE;
    }
    it.mcu.engine = (engine_t){&it.mcu,
                               .supply_mv = SUPPLY_MV,
                               .has_serial = true,
                               .run = mcu_run,
                               .power_cycle = mcu_power_cycle,
                               .end_sooner = mcu_end_sooner,
                               .trace = mcu_trace,
                               .doing = mcu_doing,
                               .blame = mcu_blame,
                               .unmodelled = mcu_unmodelled};
    it.mcu.board = board_new(&it.job.options, &it.job.feed, HELPER_ARM, &it.mcu.engine);
    if (it.mcu.board && prepare(&it)) {
        board_serve(it.mcu.board, &it.job);
    }
    delegated_close(&it.job);
}
