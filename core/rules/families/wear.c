#include "core/rules/families/wear.h"

#include "core/controller/motion.h"
#include "core/controller/scan.h"
#include "core/panel/picture.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_BURN_IN, "burn-in", SEVERITY_NOTE,
        "A still picture is left on for ten minutes or more.",
        "Lit pixels age and dark ones do not, which leaves an after-image.",
        "The module's precautions and lifetime table; the ten minutes are assumed", LAYER_BENCH},
    {RULE_DARK_BUT_ON, "dark-but-on", SEVERITY_NOTE,
        "A black picture is left on for ten minutes or more.",
        "The oscillator and the pump keep running; asleep, the module takes a few microamperes.",
        "The module's DC table; the ten minutes are assumed", LAYER_BENCH},
};
/* clang-format on */

static wear_state_t *own(const watch_t *watch)
{
    return watch->state;
}

#define TOO_LONG (10 * MINUTE)
#define SAMPLE_INTERVAL (10 * SECOND)

static void wear_forget(watch_t *watch)
{
    own(watch)->sampled_at = LONG_AGO;
    own(watch)->hash = 0;
}

static void wear_check(watch_t *watch)
{
    wear_state_t *wear = watch->state;
    const machine_t *machine = watch->machine;
    const ps_t time = watch->check.until;
    const bool due = time - MAX(wear->sampled_at, machine->chip.scan.outputs_at) >= SAMPLE_INTERVAL;
    if (watch->check.reason != CHECK_AFTER_TIME || !due || !machine_supplied(machine)) {
        return;
    }
    picture_t picture;
    machine_t later;
    machine_copy(&later, machine); /* a fade may have run its course by then */
    chip_run_until(&later.chip, time);
    picture_scan(&picture, machine);
    watch->scans++;
    const bool dark = picture_is_dark(&picture) || (!machine_lit(&later) && !motion_active(&later.chip));
    const uint64_t hash = picture_hash(&picture);
    wear->sampled_at = time;
    const bool moving = motion_active(&machine->chip) && !dark;
    if (hash != wear->hash || moving) {
        wear->hash = hash;
        wear->since = watch->ledger.changed_at;
        wear->reported = false;
    }
    const ps_t stood = time - wear->since;
    if (stood < TOO_LONG || moving) {
        return;
    }
    const rule_t rule = dark ? RULE_DARK_BUT_ON : RULE_BURN_IN;
    finding_t *it = report_as(watch, rule, SEVERITY_NOTE, 0, stood, &watch->ledger.set_by[REG_DISPLAY_ON]);
    if (wear->reported) {
        /* The same picture counts once, however often it is sampled. */
        findings_find(watch->findings, rule, 0)->count--;
    }
    wear->reported = true;
    finding_say(it, "%s picture is left on for %s", dark ? "a black" : "the same", time_text(stood).s);
    finding_hint(
        it, "%s",
        dark ? "send AE instead: asleep, the module takes a few microamperes"
             : "send AE when nobody is looking, lower the contrast, or move the picture now and then");
}

const family_t wear_family = {
    rules,
    COUNT_OF(rules),
    {
        [ON_START] = wear_forget,
        [ON_SWITCH] = wear_forget,
        [ON_GLASS_CHECK] = wear_check,
    },
};
