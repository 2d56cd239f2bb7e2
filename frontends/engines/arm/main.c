/* oledsim-arm: runs STM32 and RP2040 firmware on Unicorn. That library is under the GPL, so `oledsim`
 * does not link it. */
#include "frontends/engines/arm/esp/esp.h"
#include "frontends/engines/arm/identify.h"
#include "frontends/engines/image/remarks.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SUPPLY_MV = 3300 };

typedef struct {
    delegated_t job;
    program_t program;
    mcu_t mcu;
    const mcu_family_t *family;
} emulator_t;

static bool make(emulator_t *it)
{
    it->mcu.vectors = it->program.vectors;
    it->mcu.engine.mcu = it->family->id;
    if (it->family->erases_to_zero) {
        memset(it->program.flash + it->program.high, 0,
               it->family->memories[MEMORY_FLASH].size - it->program.high);
    }
    return mcu_make(&it->mcu, it->family, it->program.flash, &it->job.problem);
}

/* Families differ in where a port is, and in which bit gives it a clock. Only on the right one do both agree.
 * The trial runs in a copy of the process, on a board that nobody hears. */
static bool sets_up_pins(emulator_t *it)
{
    int status = 0;
    const pid_t child = fork();
    if (child != 0) {
        return child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status) &&
               WEXITSTATUS(status) == 0;
    }
    feed_t *feed = &it->job.feed;
    feed_init(feed, feed->name, &it->job.options.wiring, feed->problem);
    it->mcu.board = board_new(&it->job.options, feed, HELPER_ARM, &it->mcu.engine);
    for (bool running = it->mcu.board && make(it);
         running && !it->mcu.has_set_up_pins && it->mcu.now < 2 * SECOND;) {
        running = mcu_run(&it->mcu, it->mcu.reached + MILLISECOND);
    }
    _exit(!it->mcu.has_set_up_pins);
}

/* False if it is only the likeliest. */
static bool find_family(emulator_t *it)
{
    const mcu_family_t *candidates[CANDIDATES_MAX] = {NULL};
    const size_t count = program_candidates(&it->program, candidates, &it->job.problem);
    for (size_t i = 0; i < count; i++) {
        it->family = candidates[i];
        if (count == 1 || sets_up_pins(it)) {
            return true;
        }
    }
    it->family = it->program.linked_at_zero ? NULL : candidates[0];
    (void)(it->family || FAIL(&it->job.problem, OTHER_CORTEX ", " OTHER_WAYS_IN));
    return false;
}

static bool prepare(emulator_t *it)
{
    const mcu_choice_t chosen = board_mcu_choice(it->mcu.board);
    const mcu_choice_t *choice = &chosen;
    delegated_t *job = &it->job;
    job->located = !program_load(&it->program, job->input, job->feed.name, &job->problem);
    if (job->located) {
        return false;
    }
    if (choice->hertz > 0 && (choice->hertz < 1e6 || choice->hertz > 50e6)) {
        return FAIL(&job->problem,
                    "--clock is the crystal's rate, from 1 to 50 MHz; the firmware sets the rest");
    }
    it->mcu.crystal = choice->hertz;
    const span_t manifest = manifest_of(it->program.image.elf);
    const span_t chip = manifest_next(&(span_t){manifest.at, manifest.length}, "chip");
    bool sure = true;
    if (chip.at && it->program.base == esp32.memories[MEMORY_FLASH].base) {
        it->family = span_is(chip, esp8266.id) ? &esp8266 : &esp32;
    } else if (choice->mcu) {
        it->family = family_named(choice->mcu, &it->program, &job->problem);
    } else {
        sure = find_family(it);
    }
    it->mcu.symbols = symbols_open(it->program.image.elf, &job->feed);
    it->mcu.engine.site = it->mcu.symbols ? mcu_site : NULL;
    it->mcu.engine.locate = it->mcu.symbols ? mcu_locate : NULL;
    if (!it->family || !make(it)) {
        return false;
    }
    const memory_info_t *flash = &it->family->memories[MEMORY_FLASH];
    board_keep(it->mcu.board,
               (memory_t){words("flash"), flash->base, it->program.flash, flash->size, it->program.high});
    feed_note(&job->feed, "%s%s", it->family->title,
              choice->mcu || chip.at ? ""
              : sure                 ? ", told from its code"
                     : " is a guess, since it sets up no pin as an F0, F1, F3, F4, L0 or L4 would; name the "
                       "chip with --mcu");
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
