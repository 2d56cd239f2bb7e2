/* All of RAM, with what the glass shows of it, the address window and the pointer. */
#include "frontends/viewer/panes/panes.h"

#include <stdlib.h>

/* Each pixel is a level in one of these. */
enum { SHOWN = 0, HIDDEN = GREY_LEVELS, UNWRITTEN = 2 * GREY_LEVELS };

#define INK_HIDDEN 0x2C4A66FFU

static rgb_t mix(ink_t dark, ink_t bright, unsigned level)
{
    uint8_t part[3];
    for (unsigned i = 0; i < 3; i++) {
        const unsigned shift = 24 - 8 * i;
        part[i] = (uint8_t)(((dark >> shift & 0xFF) * (GREY_LEVELS - 1 - level) +
                             (bright >> shift & 0xFF) * level) /
                            (GREY_LEVELS - 1));
    }
    return (rgb_t){part[0], part[1], part[2]};
}

static void mix_palette(image_t *image)
{
    for (unsigned level = 0; level < GREY_LEVELS; level++) {
        image->palette[SHOWN + level] = mix(INK_BLACK, INK_TEXT, level);
        image->palette[HIDDEN + level] = mix(INK_HIDDEN, 0x8FB0CFFFU, level);
        image->palette[UNWRITTEN + level] = mix(0x3A2348FFU, 0x6E4688FFU, level);
    }
}

static bool paint(image_t *image, const viewer_t *viewer)
{
    const machine_t *machine = viewer_machine(viewer);
    const chip_t *chip = &machine->chip;
    const glass_t *glass = &viewer_module(viewer)->glass;
    const unsigned top = controller_top_level(chip->controller);
    bool line_shown[COM_MAX] = {false};
    if (!image_resize(image, controller_segs(chip->controller), chip->controller->coms, &(problem_t){""})) {
        return false;
    }
    mix_palette(image);
    for (unsigned y = 0; y < (unsigned)glass->height; y++) {
        const pixel_source_t source = picture_source(machine, 0, y);
        line_shown[source.line] |= source.scanned;
    }
    for (unsigned line = 0; line < image->height; line++) {
        for (unsigned x = 0; x < image->width; x++) {
            const unsigned seg = viewer_ram_seg(viewer, x);
            const ram_place_t place = chip->controller->ram->locate(chip, seg, line);
            const bool shown = line_shown[line] && seg - glass_lowest_seg(glass) < (unsigned)glass->width;
            const unsigned level = (chip->gddram[place.cell] >> place.shift & top) * (GREY_LEVELS - 1) / top;
            const unsigned kind = !chip->stamps[place.cell] ? UNWRITTEN : shown ? SHOWN : HIDDEN;
            image->pixels[line * image->width + x] =
                (uint8_t)(kind + (kind == UNWRITTEN && !shown ? level / 5 : level));
        }
    }
    return true;
}

static box_t area_box(const viewer_t *viewer, ram_area_t area)
{
    const chip_t *chip = &viewer_machine(viewer)->chip;
    const ram_layout_t *ram = chip->controller->ram;
    const int zoom = viewer->layout.ram_zoom;
    const unsigned last = chip->controller->columns - 1U;
    const int a =
        (int)(viewer_ram_seg(viewer, ram_mirror(chip, MIN(area.first_column, last)) * ram->segs_per_byte) /
              ram->segs_per_byte);
    const int b =
        (int)(viewer_ram_seg(viewer, ram_mirror(chip, MIN(area.last_column, last)) * ram->segs_per_byte) /
              ram->segs_per_byte);
    const int across = zoom * ram->segs_per_byte;
    const int down = zoom * ram->lines_per_page;
    return (box_t){viewer->layout.ram.x + MIN(a, b) * across,
                   viewer->layout.ram.y + MIN(area.first_page, area.last_page) * down,
                   (abs(a - b) + 1) * across, (abs(area.first_page - area.last_page) + 1) * down};
}

static void draw_key(canvas_t *canvas, box_t box)
{
    static const struct {
        const char *word;
        ink_t ink;
    } key[] = {
        {"window", INK_GREEN}, {"pointer", INK_AMBER}, {"hidden", 0x7FA3C6FFU}, {"unwritten", INK_VIOLET}};
    for (size_t i = 0; i < COUNT_OF(key); i++) {
        box = box_from(box, canvas_text(canvas, box, key[i].ink, key[i].word) + canvas->letter);
    }
}

void draw_ram(canvas_t *canvas, const viewer_t *viewer)
{
    const uint8_t *reg = viewer_machine(viewer)->chip.reg;
    const box_t pane = viewer->layout.ram;
    const int zoom = viewer->layout.ram_zoom;
    if (!paint(&canvas->image, viewer)) {
        return;
    }
    const box_t box = {pane.x, pane.y, (int)canvas->image.width * zoom, (int)canvas->image.height * zoom};
    canvas_title(canvas, pane, "RAM");
    canvas_image(canvas, box);
    canvas_outline(canvas,
                   area_box(viewer, (ram_area_t){reg[REG_COLUMN_START], reg[REG_COLUMN_END],
                                                 reg[REG_PAGE_START], reg[REG_PAGE_END]}),
                   INK_GREEN);
    canvas_outline(
        canvas,
        area_box(viewer, (ram_area_t){reg[REG_COLUMN], reg[REG_COLUMN], reg[REG_PAGE], reg[REG_PAGE]}),
        INK_AMBER);
    if (viewer->hover.source.scanned) {
        const pixel_source_t source = viewer->hover.source;
        canvas_outline(canvas,
                       (box_t){box.x + (int)viewer_ram_seg(viewer, source.seg) * zoom,
                               box.y + (int)source.line * zoom, zoom, zoom},
                       INK_RED);
    }
    draw_key(canvas, (box_t){pane.x, box.y + box.h + 2 * canvas->stroke, pane.w, canvas->line});
}
