/* The pictures of the HTML report. */
#include "sim/picture/codec.h"
#include "sim/report/html.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { GLASS_SCALE = 4 };

typedef struct {
    FILE *out;
    const result_t *result;
    const glass_t *glass;
    appearance_t appearance;
    problem_t problem;
    image_t image;
    glow_t glow;
} album_t;

/* ---- One picture ---- */

static void print_base64(FILE *out, const uint8_t *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < size; at += 3) {
        uint8_t group[3] = {0};
        const size_t count = MIN(size - at, sizeof group);
        memcpy(group, bytes + at, count);
        const uint32_t bits = (uint32_t)group[0] << 16 | (uint32_t)group[1] << 8 | group[2];
        for (size_t i = 0; i < 4; i++) {
            const uint32_t six_bits = bits >> (6 * (3 - i)) & 0x3F;
            fputc(i <= count ? digits[six_bits] : '=', out);
        }
    }
}

static void print_image(album_t *album, const char *name)
{
    const image_t *image = &album->image;
    rgb_t *colours = *album->problem.text ? NULL : image_colours(image);
    size_t size = 0;
    uint8_t *png = colours ? png_encode(colours, image->width, image->height, false, &size) : NULL;
    if (png) {
        fprintf(album->out, "<img alt=\"%s\" width=\"%u\" height=\"%u\" src=\"data:image/png;base64,", name,
                image->width, image->height);
        print_base64(album->out, png, size);
        fputs("\">\n", album->out);
    } else {
        problem_set(&album->problem, "out of memory");
    }
    free(png);
    free(colours);
}

static void print_glow(album_t *album, const glow_t *glow, const char *name)
{
    image_glass(&album->image, glow, album->glass, album->appearance,
                (crop_t){0, 0, glow->width, glow->height}, &album->problem);
    print_image(album, name);
}

/* A golden picture has levels and no brightness, so both sides of a comparison are shown at the typical one.
 */
static void print_levels(album_t *album, const picture_t *picture, const char *name)
{
    album->glow.width = picture->width;
    album->glow.height = picture->height;
    for (size_t i = 0; i < picture_size(picture); i++) {
        album->glow.light[i] = (float)picture->level[i] / (float)picture->top_level;
    }
    print_glow(album, &album->glow, name);
}

static void print_element(const album_t *album, const screen_t *screen, const element_t *it)
{
    FILE *out = album->out;
    const frame_t frame = sites_cite(album->result->feed->sites, it->site, "");
    const double across = 100.0 / screen->head.width;
    const double down = 100.0 / screen->head.height;
    /* A small element lies on top of a large one round it. */
    const int layer = PIXELS_MAX - rect_width(it->box) * rect_height(it->box) + 1;
    fprintf(out, "<button style=\"left:%.2f%%;top:%.2f%%;width:%.2f%%;height:%.2f%%;z-index:%d\" title=\"",
            it->box.left * across, it->box.top * down, rect_width(it->box) * across,
            rect_height(it->box) * down, layer);
    fputs(*it->text ? "&quot;" : "a drawing", out);
    print_xml(out, it->text);
    fprintf(out, "%s, %d x %d at (%d, %d)", *it->text ? "&quot;" : "", rect_width(it->box),
            rect_height(it->box), it->box.left, it->box.top);
    if (frame.line) {
        fputs(", drawn at ", out);
        print_xml(out, frame.file);
        fprintf(out, ":%" PRIu32, frame.line);
    }
    fputs("\"></button>\n", out);
}

static void begin_figure(const album_t *album)
{
    fputs("<figure><div class=\"glass\">\n", album->out);
}

/* `screen` may be NULL. */
static void end_figure(const album_t *album, const screen_t *screen, const char *caption)
{
    for (size_t i = 0; screen && i < screen->head.count; i++) {
        print_element(album, screen, &screen->elements[i]);
    }
    fputs("</div><figcaption>", album->out);
    print_xml(album->out, caption);
    fputs("</figcaption><output></output></figure>\n", album->out);
}

/* ---- Comparisons ---- */

static const screen_t *screen_of(const comparison_t *it)
{
    return it->has_layout ? &it->screen : NULL;
}

static void print_levels_figure(album_t *album, const picture_t *picture, const screen_t *screen,
                                const char *name, const char *caption)
{
    begin_figure(album);
    print_levels(album, picture, name);
    end_figure(album, screen, caption);
}

static void print_changes(FILE *out, const comparison_t *it)
{
    if (!*it->changes) {
        print_xml(out, it->finding.message);
        return;
    }
    print_xml(out, it->path);
    fputs(": ", out);
    print_xml(out, it->changes);
}

/* The script copies the first two pictures into the slider. */
static void print_mismatch(album_t *album, const comparison_t *it)
{
    FILE *out = album->out;
    const bool is_comparable = it->golden.scale > 0;
    fprintf(out, "<section class=\"finding mismatch\">\n<h3>%s ",
            it->outcome == COMPARED_WRITTEN ? "<b class=\"note\">accepted</b>"
                                            : "<b class=\"error\">mismatch</b>");
    print_changes(out, it);
    fputs("</h3>\n<p>", out);
    html_place(out, album->result, &it->finding.place);
    fputs("</p>\n<div class=\"screens\">\n", out);
    if (is_comparable) {
        print_levels_figure(album, &it->golden.wanted, NULL, "expected", "Expected");
    }
    print_levels_figure(album, &it->golden.picture, screen_of(it), "actual", "Actual");
    if (is_comparable) {
        begin_figure(album);
        golden_draw_diff(&it->golden, &album->image, GLASS_SCALE, &album->problem);
        print_image(album, "difference");
        const words_t caption = words("%u pixel%s: red is missing, green is extra, blue is ignored",
                                      it->golden.count, plural(it->golden.count));
        end_figure(album, screen_of(it), caption.s);
    }
    fputs("</div>\n", out);
    html_source(out, album->result, &it->finding.place);
    fputs("</section>\n", out);
}

static bool is_mismatch(const comparison_t *it)
{
    return it->outcome != COMPARED_SAME && !it->is_new;
}

static void print_album(album_t *album)
{
    const result_t *result = album->result;
    const comparison_t *first = result_first_comparison(result);
    for (const comparison_t *it = first; it; it = it->next) {
        if (is_mismatch(it)) {
            print_mismatch(album, it);
        }
    }
    fputs("<div class=\"screens\">\n", album->out);
    for (const comparison_t *it = first; it; it = it->next) {
        if (!is_mismatch(it)) {
            print_levels_figure(album, &it->golden.picture, screen_of(it), "screen", it->path);
        }
    }
    const bool is_the_end = result->snapshot == &result->outcome->snapshot;
    begin_figure(album);
    print_glow(album, &result->snapshot->glow, "screen");
    end_figure(album, is_the_end ? result->feed->screen : NULL,
               is_the_end ? "At the end" : "At the time of --at");
    fputs("</div>\n", album->out);
}

bool html_screens(FILE *out, const result_t *result)
{
    const glass_t *glass = &result->feed->plan.setup.module.glass;
    album_t *album = calloc(1, sizeof *album);
    if (!album) {
        return false;
    }
    album->out = out;
    album->result = result;
    album->glass = glass;
    album->appearance = (appearance_t){STYLE_GLASS, GLASS_SCALE,
                                       result->colour < 0 ? glass->colour : (colour_t)result->colour};
    print_album(album);
    const bool good = !*album->problem.text;
    image_free(&album->image);
    free(album);
    return good;
}
