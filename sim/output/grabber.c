#include "sim/output/animation.h"

#include "core/controller/motion.h"
#include "core/controller/scan.h"

#include <math.h>

/* Over half an hour of unbroken movement; still pictures cost no visits. */
enum { VISIT_LIMIT = 100000 };

void grabber_attach(grabber_t *grabber, const animation_plan_t *plan, simulation_t *simulation,
                    problem_t *problem)
{
    grabber->plan = *plan;
    grabber->problem = problem;
    grabber->sampler.next = plan->from;
    grabber->sampler.until = plan->to;
    grabber->sampler.interval = plan->interval;
    grabber->sampler.needs_scanout = true;
    simulation_add(simulation, &grabber->sampler);
}

/* A scroll runs until the next event at least, so its frames can be counted ahead. */
static bool count_visit(void *context, const simulation_t *simulation)
{
    grabber_t *grabber = context;
    const chip_t *chip = &simulation->machine.chip;
    uint64_t visits_ahead = 0;
    if (motion_active(chip) && chip->reg[REG_SCROLLING]) {
        const ps_t scroll_time = MIN(simulation->next_event, grabber->sampler.until) - chip->now;
        const ps_t interval = grabber->plan.interval ? grabber->plan.interval : scan_frame_period(chip);
        visits_ahead = (uint64_t)(scroll_time / MAX(interval, 1));
    }
    grabber->visits++;
    grabber->too_long = grabber->visits + visits_ahead > VISIT_LIMIT;
    return !grabber->too_long ||
           FAIL(grabber->problem,
                "%s would be past the limit of 100,000 frames; choose a part with --from and --to",
                grabber->plan.path);
}

void grabber_attach_counter(grabber_t *grabber, const animation_plan_t *plan, simulation_t *simulation,
                            problem_t *problem)
{
    grabber->sampler = (sampler_t){.visit = count_visit, .context = grabber};
    grabber_attach(grabber, plan, simulation, problem);
    grabber->sampler.needs_scanout = false;
}

/* Light is rounded first, since sums of the same scans can differ in their last bits. */
static uint64_t glow_hash(glow_t *glow)
{
    const float steps = 4096;
    const uint64_t fnv_prime = UINT64_C(0x100000001B3);
    uint64_t hash = 0;
    for (unsigned i = 0; i < glow->width * glow->height; i++) {
        const uint32_t level = (uint32_t)lrintf(MIN(glow->light[i], steps) * steps);
        glow->light[i] = (float)level / steps;
        hash = (hash ^ (hash >> 32) ^ level) * fnv_prime + 1;
    }
    return hash;
}

bool grabber_grab(grabber_t *grabber, const simulation_t *simulation)
{
    const machine_t *machine = &simulation->machine;
    if (!count_visit(grabber, simulation)) {
        return false;
    }
    scanout_picture(simulation->scanout, machine, &grabber->snapshot.picture);
    if (grabber->plan.appearance.style == STYLE_EXACT) {
        grabber->hash = picture_hash(&grabber->snapshot.picture);
    } else {
        scanout_glow(simulation->scanout, machine, &grabber->snapshot.glow);
        grabber->hash = glow_hash(&grabber->snapshot.glow);
    }
    return true;
}

bool grabber_render(grabber_t *grabber, const simulation_t *simulation)
{
    const glass_t *glass = &simulation->feed->plan.setup.module.glass;
    appearance_t appearance = grabber->plan.appearance;
    if (!grabber->plan.own_colour) {
        appearance.colour = glass->colour;
    }
    return image_render(&grabber->image, &grabber->snapshot.picture, &grabber->snapshot.glow, glass,
                        appearance, grabber->problem);
}
