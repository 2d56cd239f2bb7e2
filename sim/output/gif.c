/* A looping GIF. A frame is written only when the next one differs, and then only the part that changed. */
#include "sim/base/outfile.h"
#include "sim/output/animation.h"

#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>

#define CENTISECOND (10 * MILLISECOND)

struct gif {
    grabber_t grabber;
    outfile_t out;
    GifFileType *file;
    image_t shown;  /* the latest frame, which cannot be written until its duration is known */
    crop_t changed; /* the part of it that differs from the frame before */
    ps_t shown_at;
    uint64_t shown_hash;
};

static int write_bytes(GifFileType *file, const GifByteType *bytes, int count)
{
    return (int)fwrite(bytes, 1, (size_t)count, file->UserData);
}

static bool cannot_write(const gif_t *gif)
{
    return FAIL(gif->grabber.problem, "%s: cannot write it: the disk is full, or memory is",
                gif->grabber.plan.path);
}

static bool write_header(gif_t *gif, const image_t *image)
{
    /* This extension makes a GIF loop. Its sub-block 1 holds the number of loops, where 0 is for ever. */
    static const char looping[] = "NETSCAPE2.0";
    static const uint8_t for_ever[] = {1, 0, 0};
    GifColorType colours[COUNT_OF(image->palette)];
    for (size_t i = 0; i < COUNT_OF(colours); i++) {
        colours[i] = (GifColorType){image->palette[i].r, image->palette[i].g, image->palette[i].b};
    }
    const ColorMapObject map = {.ColorCount = COUNT_OF(colours), .BitsPerPixel = 8, .Colors = colours};
    gif->file = EGifOpen(gif->out.file, write_bytes, NULL);
    if (!gif->file) {
        return false;
    }
    EGifSetGifVersion(gif->file, true);
    return EGifPutScreenDesc(gif->file, (int)image->width, (int)image->height, 8, 0, &map) &&
           EGifPutExtensionLeader(gif->file, APPLICATION_EXT_FUNC_CODE) &&
           EGifPutExtensionBlock(gif->file, sizeof looping - 1, looping) &&
           EGifPutExtensionBlock(gif->file, sizeof for_ever, for_ever) && EGifPutExtensionTrailer(gif->file);
}

static bool write_frame(gif_t *gif, crop_t part, int delay)
{
    const GraphicsControlBlock control = {
        .DisposalMode = DISPOSE_DO_NOT, .DelayTime = delay, .TransparentColor = NO_TRANSPARENT_COLOR};
    GifByteType extension[4];
    const int length = (int)EGifGCBToExtension(&control, extension);
    bool good =
        EGifPutExtension(gif->file, GRAPHICS_EXT_FUNC_CODE, length, extension) &&
        EGifPutImageDesc(gif->file, (int)part.x, (int)part.y, (int)part.width, (int)part.height, false, NULL);
    for (unsigned y = part.y; good && y < part.y + part.height; y++) {
        good = EGifPutLine(gif->file, gif->shown.pixels + (size_t)y * gif->shown.width + part.x,
                           (int)part.width);
    }
    return good;
}

/* A delay holds eleven minutes at most. A longer one is made up with frames that redraw a single pixel. */
static bool write_shown(gif_t *gif, ps_t until)
{
    const ps_t delay = MAX(until - gif->shown_at, GIF_FRAME_TIME) / CENTISECOND;
    crop_t part = gif->changed;
    for (ps_t left = delay; left > 0; left -= UINT16_MAX) {
        if (!write_frame(gif, part, (int)MIN(left, UINT16_MAX))) {
            return cannot_write(gif);
        }
        part = (crop_t){.width = 1, .height = 1};
    }
    return true;
}

static crop_t difference(const image_t *a, const image_t *b)
{
    unsigned left = a->width;
    unsigned right = 0;
    unsigned top = a->height;
    unsigned bottom = 0;
    for (unsigned y = 0; y < a->height; y++) {
        for (unsigned x = 0; x < a->width; x++) {
            if (a->pixels[(size_t)y * a->width + x] != b->pixels[(size_t)y * a->width + x]) {
                left = MIN(left, x);
                right = MAX(right, x + 1);
                top = MIN(top, y);
                bottom = y + 1;
            }
        }
    }
    return bottom ? (crop_t){left, top, right - left, bottom - top} : (crop_t){0};
}

static bool visit(void *context, const simulation_t *simulation)
{
    gif_t *gif = context;
    grabber_t *grabber = &gif->grabber;
    const ps_t now = simulation->machine.chip.now;
    if (!grabber_grab(grabber, simulation)) {
        return false;
    }
    const bool is_first = !gif->file;
    const bool too_late = now + GIF_FRAME_TIME > grabber->sampler.until;
    if (!is_first && (grabber->hash == gif->shown_hash || too_late)) {
        return true;
    }
    if (!grabber_render(grabber, simulation)) {
        return false;
    }
    const image_t image = grabber->image;
    const crop_t changed =
        is_first ? (crop_t){0, 0, image.width, image.height} : difference(&image, &gif->shown);
    gif->shown_hash = grabber->hash;
    if (changed.width == 0) {
        return true;
    }
    const bool good = is_first ? write_header(gif, &image) : write_shown(gif, now);
    grabber->image = gif->shown; /* the two images swap their buffers */
    gif->shown = image;
    gif->changed = changed;
    gif->shown_at = now;
    return good || cannot_write(gif);
}

gif_t *gif_new(const animation_plan_t *plan, simulation_t *simulation, problem_t *problem)
{
    gif_t *gif = calloc(1, sizeof *gif);
    if (!gif || !outfile_open(&gif->out, plan->path, problem)) {
        problem_set(problem, "out of memory"); /* if outfile_open() failed, its message stays */
        free(gif);
        return NULL;
    }
    gif->grabber.sampler = (sampler_t){.visit = visit, .context = gif};
    grabber_attach(&gif->grabber, plan, simulation, problem);
    return gif;
}

bool gif_finish(gif_t *gif)
{
    if (!write_shown(gif, gif->grabber.sampler.until)) {
        return false;
    }
    const bool closed = EGifCloseFile(gif->file, NULL);
    gif->file = NULL;
    if (!closed) {
        return cannot_write(gif);
    }
    return outfile_commit(&gif->out, gif->grabber.problem);
}

void gif_free(gif_t *gif)
{
    if (!gif) {
        return;
    }
    if (gif->file) {
        EGifCloseFile(gif->file, NULL);
    }
    outfile_discard(&gif->out);
    image_free(&gif->shown);
    image_free(&gif->grabber.image);
    free(gif);
}
