/* oledsim-avr: runs AVR firmware on libsimavr. That library is under the GPL, and only this program
 * links it. */
#include "frontends/engines/avr/mcu.h"
#include "frontends/engines/image/image.h"
#include "frontends/engines/image/remarks.h"

#include <avr_eeprom.h>
#include <string.h>

enum { DEFAULT_HERTZ = 16000000, SLOWEST_HERTZ = 1000, FASTEST_HERTZ = 100000000, SUPPLY_MV = 5000 };

/* avr-gcc gives each memory its own range of addresses. */
enum { FLASH_MAX = 256 << 10, EEPROM_MAX = 4 << 10, EEPROM_BASE = 0x810000, FUSES_BASE = 0x820000 };

typedef struct {
    uint8_t flash[FLASH_MAX], eeprom[EEPROM_MAX];
    size_t flash_size, eeprom_size;
} memories_t;

static bool place(void *context, uint64_t address, const uint8_t *bytes, size_t size, problem_t *problem)
{
    memories_t *memories = context;
    const bool eeprom = address >= EEPROM_BASE;
    const uint64_t at = eeprom ? address - EEPROM_BASE : address;
    size_t *used = eeprom ? &memories->eeprom_size : &memories->flash_size;
    if (address >= FUSES_BASE) {
        return true;
    }
    if (at + size > (eeprom ? EEPROM_MAX : FLASH_MAX)) {
        return FAIL(problem, "it has bytes at address %llX, where no AVR has memory",
                    (unsigned long long)address);
    }
    memcpy((eeprom ? memories->eeprom : memories->flash) + at, bytes, size);
    *used = MAX(*used, (size_t)at + size);
    return true;
}

/* NULL, with the problem set, if the code is for none that simavr has. */
static const char *choose_mcu(const mcu_choice_t *choice, const firmware_image_t *image,
                              const memories_t *memories, feed_t *feed)
{
    const avr_chip_t *by_code = chip_for_code(memories->flash, memories->flash_size);
    const char *own = by_code ? by_code->name : NULL;
    if (*image->mcu) {
        own = image->mcu;
    }
    if (choice->mcu) {
        const avr_chip_t *named = chip_named(choice->mcu);
        const bool are_both_known = own && chip_named(own)->name && named->name;
        if (are_both_known && chip_named(own)->ram_end != named->ram_end) {
            feed_note(feed, "its code looks built for an %s, not an %s", own, choice->mcu);
        }
        return choice->mcu;
    }
    const uint8_t high_byte = memories->flash[1];
    const bool begins_with_jump = high_byte == OP_JMP.bits >> 8 || is_op((unsigned)high_byte << 8, OP_RJMP);
    if (!*image->mcu && !begins_with_jump) {
        problem_set(
            feed->problem,
            "it does not begin with a jump as AVR code does, so it is for some other chip, " OTHER_WAYS_IN
            "; or name the AVR with --mcu");
        return NULL;
    }
    if (!own) {
        problem_set(feed->problem,
                    "its stack is not that of any AVR in simavr, so it is for a newer one, " OTHER_WAYS_IN
                    "; or name the AVR with --mcu");
    }
    return own;
}

static bool prepare(mcu_t *mcu, delegated_t *job)
{
    const mcu_choice_t chosen = board_mcu_choice(mcu->board);
    const mcu_choice_t *choice = &chosen;
    static memories_t memories;
    firmware_image_t image = {HELPER_AVR, place, &memories};
    memset(&memories, 0xFF, offsetof(memories_t, flash_size));
    job->located = !image_load(&image, job->input, job->feed.name, &job->problem);
    const char *name = job->located ? NULL : choose_mcu(choice, &image, &memories, &job->feed);
    mcu->hertz = choice->hertz > 0 ? choice->hertz : DEFAULT_HERTZ;
    if (mcu->hertz > FASTEST_HERTZ || mcu->hertz < SLOWEST_HERTZ) {
        return FAIL(&job->problem, "--clock is too %s for an AVR",
                    mcu->hertz > FASTEST_HERTZ ? "fast" : "slow");
    }
    static words_t kept_name; /* simavr keeps the pointer */
    kept_name = words("%s", name ? name : "");
    if (!name || !mcu_make(mcu, kept_name.s, &job->problem)) {
        return false;
    }
    if (memories.flash_size > mcu->avr->flashend + 1) {
        return FAIL(&job->problem, "the program does not fit an %s; name its --mcu", name);
    }
    avr_loadcode(mcu->avr, memories.flash, (uint32_t)memories.flash_size, 0);
    if (memories.eeprom_size > 0 && memories.eeprom_size <= mcu->avr->e2end + 1) {
        avr_ioctl(mcu->avr, AVR_IOCTL_EEPROM_SET,
                  &(avr_eeprom_desc_t){memories.eeprom, 0, (uint32_t)memories.eeprom_size});
    }
    const avr_eeprom_t *eeprom = mcu_unit(mcu, "eeprom", NULL);
    if (eeprom) {
        board_keep(mcu->board, (memory_t){words("eeprom"), 0, eeprom->eeprom, eeprom->size});
    }
    health_connect(mcu);
    mcu->symbols = symbols_open(image.elf, &job->feed);
    /* An ATtiny runs at whatever its fuses say, which is not in the file. */
    mcu->engine.cycle_doubt =
        choice->hertz <= 0 && span_starts(span_of(name), "attiny") ? (ps_t)mcu->period : 0;
    mcu->engine.site = mcu->symbols ? mcu_site : NULL;
    mcu->engine.locate = mcu->symbols ? mcu_locate : NULL;
    feed_note(&job->feed, "%s at %s%s", name, rate_text((ps_t)((double)SECOND / mcu->hertz)).s,
              choice->mcu || *image.mcu ? "" : ", told from its code; --mcu and --clock name others");
    remarks_pass_on(manifest_of(image.elf), &job->feed, mcu->board);
    return true;
}

static void pull_up_i2c(const mcu_t *mcu)
{
    for (size_t i = 0; i < 2; i++) {
        const line_t line = chip_pin(mcu->chip->twi ? mcu->chip->twi : mcu->chip->usi, i);
        if (line != NO_LINE) {
            board_pull_up(mcu->board, line);
        }
    }
}

int main(int argc, char **argv)
{
    static delegated_t job;
    static mcu_t mcu;
    if (!delegated_open(&job, argc, argv) ||
        !freopen("/dev/null", "w", stdout)) { /* on which simavr chatters */
        return EXIT_TROUBLE;
    }
    mcu.engine = (engine_t){&mcu,
                            .line_count = (size_t)AVR_PORTS * 8,
                            .supply_mv = SUPPLY_MV,
                            .has_serial = true,
                            .run = mcu_run,
                            .power_cycle = mcu_power_cycle,
                            .end_sooner = mcu_end_sooner,
                            .line_name = ports_line_name,
                            .input_changed = ports_input_changed,
                            .trace = mcu_trace,
                            .doing = mcu_doing};
    mcu.board = board_new(&job.options, &job.feed, HELPER_AVR, &mcu.engine);
    if (mcu.board && prepare(&mcu, &job)) {
        pull_up_i2c(&mcu);
        board_serve(mcu.board, &job);
    }
    delegated_close(&job);
}
