#include "sim/pipeline/simulation.h"

#include "core/controller/motion.h"
#include "core/controller/scan.h"

#include "sim/pipeline/fit.h"

#include <stdlib.h>
#include <string.h>

void snapshot_steady(snapshot_t *snapshot, const machine_t *machine)
{
    picture_take(&snapshot->picture, machine);
    light_glow(&snapshot->glow, machine, &snapshot->picture);
}

void snapshot_scanned(snapshot_t *snapshot, const scanout_t *scanout, const machine_t *machine)
{
    scanout_picture(scanout, machine, &snapshot->picture);
    scanout_glow(scanout, machine, &snapshot->glow);
}

static panel_figures_t panel_figures(const machine_t *machine, const glow_t *glow)
{
    const chip_t *chip = &machine->chip;
    return (panel_figures_t){
        .on = machine_lit(machine),
        .frame_hz = chip->reg[REG_DISPLAY_ON] ? 1 / seconds(scan_frame_period(chip)) : 0,
        .luminance_cd_m2 = light_cd_m2(machine),
        .supply_ma = light_supply_ma(machine, glow),
    };
}

/* ---- Samplers ---- */

void simulation_add(simulation_t *simulation, sampler_t *sampler)
{
    simulation->samplers[simulation->sampler_count++] = sampler;
    simulation->bytewise |= sampler->step != NULL;
}

/* Rows are scanned one by one only while a sampler that needs them has a visit still to come. */
static bool is_watched(const simulation_t *simulation)
{
    for (size_t i = 0; i < simulation->sampler_count; i++) {
        const sampler_t *it = simulation->samplers[i];
        if (it->needs_scanout && it->next <= it->until) {
            return true;
        }
    }
    return false;
}

static void run_until(simulation_t *simulation, ps_t time)
{
    if (is_watched(simulation)) {
        scanout_watch(simulation->scanout, &simulation->machine, time);
    } else {
        chip_run_until(&simulation->machine.chip, time);
    }
}

/* Just before the next frame begins, every row has been scanned once since the last visit. */
static ps_t end_of_frame(const chip_t *chip)
{
    const ps_t end = scan_next_frame(chip) - 1;
    if (!chip->reg[REG_DISPLAY_ON]) {
        return chip->now + MILLISECOND;
    }
    return end > chip->now ? end : end + scan_frame_period(chip);
}

static void reschedule(simulation_t *simulation, sampler_t *sampler)
{
    enum { THINNING = 256 }; /* the wait is at least the time since the latest event, divided by this */
    const chip_t *chip = &simulation->machine.chip;
    const ps_t quiet = chip->now - simulation->changed_at;
    if (motion_active(chip)) {
        simulation->moved_at = chip->now;
    }
    const ps_t last_change = MAX(MAX(simulation->changed_at, simulation->moved_at), chip->scan.outputs_at);
    sampler->asleep = chip->now > last_change + PERSISTENCE + 2 * scan_frame_period(chip);
    sampler->next = sampler->interval ? chip->now + sampler->interval : end_of_frame(chip);
    if (sampler->thins_out) {
        sampler->next = MAX(sampler->next, chip->now + quiet / THINNING);
    }
}

static sampler_t *first_due(const simulation_t *simulation, ps_t before)
{
    sampler_t *first = NULL;
    for (size_t i = 0; i < simulation->sampler_count; i++) {
        sampler_t *it = simulation->samplers[i];
        const bool is_due = !it->asleep && it->next < before && it->next <= it->until;
        if (is_due && (!first || it->next < first->next)) {
            first = it;
        }
    }
    return first;
}

/* A visit sees everything up to and including its own instant. */
static bool advance(simulation_t *simulation, ps_t time)
{
    simulation->next_event = time;
    for (sampler_t *sampler = first_due(simulation, time); sampler; sampler = first_due(simulation, time)) {
        run_until(simulation, sampler->next);
        if (!sampler->visit(sampler->context, simulation)) {
            return false;
        }
        reschedule(simulation, sampler);
    }
    run_until(simulation, time);
    return true;
}

/* Skips the visits that a sampler has slept through. One with an interval stays on its grid of times. */
static void skip_visits_before(sampler_t *sampler, ps_t time)
{
    if (sampler->interval) {
        const ps_t missed = (time - sampler->next + sampler->interval - 1) / sampler->interval;
        sampler->next += missed * sampler->interval;
    } else {
        sampler->next = time;
    }
}

static void wake_samplers(simulation_t *simulation, ps_t time)
{
    simulation->changed_at = time;
    for (size_t i = 0; i < simulation->sampler_count; i++) {
        sampler_t *it = simulation->samplers[i];
        if (it->asleep && it->next < time) {
            skip_visits_before(it, time);
        }
        it->asleep = false;
    }
}

/* ---- Events ---- */

/* The time at which a run of bytes must be cut, for the samplers and the scanout to see what they need. */
static ps_t deadline(const simulation_t *simulation, const event_t *event)
{
    if (simulation->bytewise) {
        return event->at;
    }
    const sampler_t *sampler = first_due(simulation, NEVER);
    const ps_t after_visit = sampler ? sampler->next + 1 : NEVER;
    const ps_t row = is_watched(simulation) ? scanout_deadline(&simulation->machine) : NEVER;
    return MIN(after_visit, row);
}

static bool take_sampled_step(simulation_t *simulation, const event_t *event)
{
    machine_t *machine = &simulation->machine;
    if (!advance(simulation, event->at)) {
        return false;
    }
    if (event->kind != EVENT_WAIT) {
        wake_samplers(simulation, event->at);
    }
    simulation->byte_before = ram_peek(&machine->chip);
    machine_step(machine, event, MIN(rules_deadline(&simulation->rules), deadline(simulation, event)));
    for (size_t i = 0; i < simulation->sampler_count; i++) {
        if (simulation->samplers[i]->step) {
            simulation->samplers[i]->step(simulation->samplers[i]->context, simulation, event);
        }
    }
    return true;
}

/* Only the opening stretch of the journal can be replayed on another module. */
static bool may_fit_better(const simulation_t *simulation)
{
    return simulation->feed->plan.setup.module_assumed && simulation->diagnosis.journal.opening;
}

static void look_for_better(simulation_t *simulation, ending_t ending)
{
    diagnosis_t *diagnosis = &simulation->diagnosis;
    simulation->better = fit_better(simulation->feed, &diagnosis->journal, ending, &diagnosis->search.replay);
}

static bool take_part(simulation_t *simulation, event_t rest)
{
    machine_t *machine = &simulation->machine;
    /* The opening stretch is about to be dropped, so this is the last chance to replay it. */
    if (may_fit_better(simulation) &&
        journal_is_full(&simulation->diagnosis.journal, &simulation->rules, &rest) &&
        diagnosis_has_work(&simulation->diagnosis, machine, &simulation->rules)) {
        look_for_better(simulation, ENDING_OPEN);
    }
    diagnosis_note(&simulation->diagnosis, machine, &simulation->rules, &rest);
    do {
        rules_pass_time(&simulation->rules, machine, rest.at);
        if (simulation->sampler_count == 0) {
            machine_step(machine, &rest, rules_deadline(&simulation->rules));
        } else if (!take_sampled_step(simulation, &rest)) {
            return false;
        }
        rules_watch(&simulation->rules, machine, &rest);
    } while (event_consume(&rest, machine->step.count));
    return true;
}

static bool take_event(void *context, const event_t *event)
{
    simulation_t *simulation = context;
    event_t rest = *event;
    if (event->kind == EVENT_FINDING) {
        findings_take(&simulation->rules.findings, event);
        return true;
    }
    do {
        event_t part = rest;
        part.count = MIN(part.count, JOURNAL_EVENT_MAX);
        if (!take_part(simulation, part)) {
            return false;
        }
    } while (event_consume(&rest, JOURNAL_EVENT_MAX));
    if (event->kind == EVENT_EXPECT) {
        return expect_line(&simulation->comparisons, simulation->feed, &simulation->machine,
                           &simulation->rules, event);
    }
    return true;
}

static bool begin(void *context, const feed_t *feed)
{
    simulation_t *simulation = context;
    simulation->feed = feed;
    machine_init(&simulation->machine, &feed->plan.setup);
    simulation->machine.joins_lines = true;
    rules_init(&simulation->rules, &simulation->machine);
    diagnosis_init(&simulation->diagnosis);
    for (size_t i = 0; i < simulation->sampler_count && !simulation->scanout; i++) {
        if (simulation->samplers[i]->needs_scanout) {
            simulation->scanout = malloc(sizeof *simulation->scanout);
            if (!simulation->scanout) {
                return FAIL(feed->problem, "out of memory");
            }
            scanout_prime(simulation->scanout, &simulation->machine);
        }
    }
    return true;
}

sink_t simulation_sink(simulation_t *simulation)
{
    return (sink_t){begin, take_event, simulation};
}

void simulation_free(simulation_t *simulation)
{
    free(simulation->scanout);
    comparisons_free(&simulation->comparisons);
}

/* ---- The end ---- */

/* The registers may mirror the picture while the driver mirrors it back. The text on the screen shows whether
 * it does. */
static void settle_mirroring(findings_t *findings, handedness_t handedness)
{
    for (finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        if (it->rule == RULE_PICTURE_MIRRORED && handedness == READS_MIRRORED) {
            it->severity = SEVERITY_WARNING;
            append(it->message, sizeof it->message, ", and so is its text");
        }
    }
    if (handedness == READS_RIGHTLY) {
        findings_drop(findings, (rule_set_t){.has[RULE_PICTURE_MIRRORED] = true});
    }
}

void simulation_conclude(const simulation_t *simulation, outcome_t *outcome)
{
    const feed_t *feed = simulation->feed;
    machine_copy(&outcome->machine, &simulation->machine);
    rules_copy(&outcome->rules, &simulation->rules);
    outcome->ending = rules_ending(&simulation->rules, feed_ending(feed));
    machine_settle(&outcome->machine);
    outcome->timing.count = 0;
    if (feed->has_pins) {
        timing_judge(&outcome->timing, &feed->plan.setup, &feed->stopwatch);
    }
    rules_finish(&outcome->rules, &outcome->machine, feed->has_pins ? &outcome->timing : NULL,
                 outcome->ending);
    if (feed->screen) {
        settle_mirroring(&outcome->rules.findings, feed->screen->head.handedness);
    }
    snapshot_steady(&outcome->snapshot, &outcome->machine);
    outcome->panel = panel_figures(&outcome->machine, &outcome->snapshot.glow);
}

void simulation_explain(simulation_t *simulation, outcome_t *outcome)
{
    const feed_t *feed = simulation->feed;
    diagnosis_explain(&simulation->diagnosis, &feed->plan.setup, outcome->ending, &outcome->rules.findings,
                      feed->plan.allowed);
    findings_t *findings = &outcome->rules.findings;
    if (may_fit_better(simulation) && findings->count && findings->list[0].severity > SEVERITY_NOTE) {
        look_for_better(simulation, outcome->ending);
    }
    fit_advise(findings, simulation->better);
}

bool simulation_run_out(simulation_t *simulation, ps_t end)
{
    ps_t last = LONG_AGO;
    for (size_t i = 0; i < simulation->sampler_count; i++) {
        sampler_t *it = simulation->samplers[i];
        if (it->until == NEVER) {
            it->until = end;
        }
        last = MAX(last, it->until);
    }
    return advance(simulation, last + 1);
}
