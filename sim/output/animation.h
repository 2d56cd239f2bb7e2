/* Saves an animation: a GIF at true speed (--gif), or a PNG of each distinct picture (--frames).
 *
 * Both attach a grabber to the simulation, which takes a picture of the glass at regular times. */
#ifndef SIM_OUTPUT_ANIMATION_H
#define SIM_OUTPUT_ANIMATION_H

#include "sim/picture/image.h"
#include "sim/pipeline/simulation.h"

typedef struct {
    const char *path;
    appearance_t appearance;
    bool own_colour; /* appearance.colour is used, and not the module's colour */
    ps_t from, to;   /* `to` is NEVER for the whole input */
    ps_t interval;   /* between pictures; 0 for one as each frame of the scan ends */
} animation_plan_t;

/* A GIF's delays count hundredths of a second, and browsers slow down any under two. */
#define GIF_FRAME_TIME (20 * MILLISECOND)

typedef struct gif gif_t;
typedef struct frames frames_t;

/* Each attaches itself to the simulation; NULL on a problem. A GIF is finished after simulation_run_out(). */
gif_t *gif_new(const animation_plan_t *plan, simulation_t *simulation, problem_t *problem);
bool gif_finish(gif_t *gif);
void gif_free(gif_t *gif);

frames_t *frames_new(const animation_plan_t *plan, simulation_t *simulation, problem_t *problem);
bool frames_strays(const frames_t *frames); /* whether the folder holds other PNGs too */
void frames_free(frames_t *frames);

/* Takes the pictures for a GIF or for frames. */
typedef struct {
    animation_plan_t plan;
    sampler_t sampler;
    problem_t *problem;
    uint64_t visits;
    bool too_long;
    uint64_t hash;
    snapshot_t snapshot;
    image_t image;
} grabber_t;

void grabber_attach(grabber_t *grabber, const animation_plan_t *plan, simulation_t *simulation,
                    problem_t *problem);

/* For a dry run: it takes no pictures, and only fails where a grabber would, once the animation is
 * too long. */
void grabber_attach_counter(grabber_t *grabber, const animation_plan_t *plan, simulation_t *simulation,
                            problem_t *problem);

/* Looks at the glass and sets `hash`. Fails once the animation is too long. */
bool grabber_grab(grabber_t *grabber, const simulation_t *simulation);
bool grabber_render(grabber_t *grabber, const simulation_t *simulation);

#endif
