/* A PNG of each distinct picture, taken as each frame of the scan ends, and named by when it first showed. */
#include "sim/base/text.h"
#include "sim/output/animation.h"
#include "sim/picture/png.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* More than a grabber's visits, so the set never fills. */
enum { SEEN_SLOTS = 1 << 17 };

struct frames {
    grabber_t grabber;
    unsigned count;
    uint64_t seen[SEEN_SLOTS];
};

/* Adds the hash to the set, and returns whether it was missing. */
static bool is_new(frames_t *frames, uint64_t hash)
{
    const uint64_t key = hash | 1; /* never 0, which marks an empty slot */
    size_t slot = (size_t)(hash >> 32) % SEEN_SLOTS;
    while (frames->seen[slot]) {
        if (frames->seen[slot] == key) {
            return false;
        }
        slot = (slot + 1) % SEEN_SLOTS;
    }
    frames->seen[slot] = key;
    return true;
}

static bool visit(void *context, const simulation_t *simulation)
{
    frames_t *frames = context;
    grabber_t *grabber = &frames->grabber;
    char path[PATH_SIZE];
    if (!grabber_grab(grabber, simulation)) {
        return false;
    }
    if (!is_new(frames, grabber->hash)) {
        return true;
    }
    if (frames->count == 0 && mkdir(grabber->plan.path, 0777) < 0 && errno != EEXIST) {
        return FAIL(grabber->problem, "%s: cannot make this folder: %s", grabber->plan.path, strerror(errno));
    }
    frames->count++;
    snprintf(path, sizeof path, "%s/%05u-%.3fs.png", grabber->plan.path, frames->count,
             seconds(simulation->machine.chip.now));
    return grabber_render(grabber, simulation) && png_save(&grabber->image, path, grabber->problem);
}

frames_t *frames_new(const animation_plan_t *plan, simulation_t *simulation, problem_t *problem)
{
    frames_t *frames = calloc(1, sizeof *frames);
    if (!frames) {
        problem_set(problem, "out of memory");
        return NULL;
    }
    frames->grabber.sampler = (sampler_t){.visit = visit, .context = frames};
    grabber_attach(&frames->grabber, plan, simulation, problem);
    return frames;
}

bool frames_strays(const frames_t *frames)
{
    DIR *folder = opendir(frames->grabber.plan.path);
    if (!folder) {
        return false;
    }
    unsigned count = 0;
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
        if (span_ends(span_of(entry->d_name), "s.png")) {
            count++;
        }
    }
    closedir(folder);
    return count > frames->count;
}

void frames_free(frames_t *frames)
{
    if (frames) {
        image_free(&frames->grabber.image);
    }
    free(frames);
}
