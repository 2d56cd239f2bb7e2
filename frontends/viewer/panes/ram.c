/* All of RAM, with what the glass shows of it, the address window and the pointer. */
#include "frontends/viewer/panes/panes.h"

/* The palette has three ramps of grey levels, which begin at these indexes. */
enum { SHOWN = 0, HIDDEN = GREY_LEVELS, UNWRITTEN = 2 * GREY_LEVELS };

#define INK_HIDDEN_DARK 0x2C4A66FFU
#define INK_HIDDEN_BRIGHT 0x8FB0CFFFU
#define INK_HIDDEN_KEY 0x7FA3C6FFU
#define INK_UNWRITTEN_DARK 0x3A2348FFU
#define INK_UNWRITTEN_BRIGHT 0x6E4688FFU

static rgb_t mix(ink_t dark, ink_t bright, unsigned level)
{
    const unsigned top = GREY_LEVELS - 1;
    uint8_t part[3];
    for (unsigned i = 0; i < 3; i++) {
        const unsigned shift = 24 - 8 * i;
        const unsigned from = dark >> shift & 0xFF;
        const unsigned to = bright >> shift & 0xFF;
        part[i] = (uint8_t)((from * (top - level) + to * level) / top);
    }
    return (rgb_t){part[0], part[1], part[2]};
}

static void mix_palette(image_t *image)
{
    for (unsigned level = 0; level < GREY_LEVELS; level++) {
        image->palette[SHOWN + level] = mix(INK_BLACK, INK_TEXT, level);
        image->palette[HIDDEN + level] = mix(INK_HIDDEN_DARK, INK_HIDDEN_BRIGHT, level);
        image->palette[UNWRITTEN + level] = mix(INK_UNWRITTEN_DARK, INK_UNWRITTEN_BRIGHT, level);
    }
}

/* Power-up noise that the glass does not show is dimmed. */
static unsigned palette_index(unsigned level, bool is_written, bool is_shown)
{
    if (!is_written) {
        return UNWRITTEN + (is_shown ? level : level / 5);
    }
    return (is_shown ? SHOWN : HIDDEN) + level;
}

static bool paint(image_t *image, const viewer_t *viewer)
{
    const machine_t *machine = viewer_machine(viewer);
    const chip_t *chip = &machine->chip;
    const glass_t *glass = &viewer_module(viewer)->glass;
    const unsigned top = controller_top_level(chip->controller);
    bool line_shown[COM_MAX] = {false};
    const point_t size = ram_size(viewer_module(viewer));
    if (!image_resize(image, (unsigned)size.x, (unsigned)size.y, &(problem_t){""})) {
        return false;
    }
    mix_palette(image);
    for (unsigned row = 0; row < glass_rows(glass); row++) {
        const pixel_source_t source =
            picture_source(machine, glass->turned ? row : 0, glass->turned ? 0 : row);
        line_shown[source.line] |= source.scanned;
    }
    for (unsigned line = 0; line < chip->controller->coms; line++) {
        for (unsigned seg = 0; seg < controller_segs(chip->controller); seg++) {
            const point_t at = viewer_ram_point(viewer, seg, line);
            const ram_place_t place = ram_locate(chip->controller, seg, line);
            const bool shown = line_shown[line] && seg - glass_lowest_seg(glass) < glass_row_length(glass);
            const unsigned level = ram_level(chip, place) * (GREY_LEVELS - 1U) / top;
            const bool written = chip->stamps[place.cell];
            image->pixels[at.y * size.x + at.x] = (uint8_t)palette_index(level, written, shown);
        }
    }
    return true;
}

/* A cell's first pixel, or its last, which is in the opposite corner. */
static point_t corner_of(const viewer_t *viewer, unsigned column, unsigned page, bool last)
{
    const chip_t *chip = &viewer_machine(viewer)->chip;
    const ram_layout_t *ram = chip->controller->ram;
    const unsigned columns = chip->controller->columns;
    const unsigned cell = (unsigned)ram_cell(chip, MIN(column, columns - 1), page);
    unsigned along = cell % columns * ram->column_pixels;
    unsigned down = cell / columns * ram->page_pixels;
    if (last) {
        along += ram->column_pixels - 1U;
        down += ram->page_pixels - 1U;
    }
    return viewer_ram_point(viewer, ram->turned ? down : along, ram->turned ? along : down);
}

/* The area may be mirrored or turned, so this takes the box round both corners of its first and last cells.
 */
static box_t area_box(const viewer_t *viewer, ram_area_t area)
{
    const int zoom = viewer->layout.ram_zoom;
    const point_t corners[] = {
        corner_of(viewer, area.first_column, area.first_page, false),
        corner_of(viewer, area.first_column, area.first_page, true),
        corner_of(viewer, area.last_column, area.last_page, false),
        corner_of(viewer, area.last_column, area.last_page, true),
    };
    point_t least = {SEG_MAX, SEG_MAX};
    point_t most = {0, 0};
    for (const point_t *at = corners; at < corners + COUNT_OF(corners); at++) {
        least = (point_t){MIN(least.x, at->x), MIN(least.y, at->y)};
        most = (point_t){MAX(most.x, at->x), MAX(most.y, at->y)};
    }
    return (box_t){viewer->layout.ram.x + least.x * zoom, viewer->layout.ram.y + least.y * zoom,
                   (most.x - least.x + 1) * zoom, (most.y - least.y + 1) * zoom};
}

static void draw_key(canvas_t *canvas, box_t box)
{
    static const struct {
        const char *word;
        ink_t ink;
    } key[] = {
        {"window", INK_GREEN}, {"pointer", INK_AMBER}, {"hidden", INK_HIDDEN_KEY}, {"unwritten", INK_VIOLET}};
    for (size_t i = 0; i < COUNT_OF(key); i++) {
        const int width = canvas_text(canvas, box, key[i].ink, key[i].word);
        box = box_from(box, width + canvas->letter);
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
    const ram_area_t window = {reg[REG_COLUMN_START], reg[REG_COLUMN_END], reg[REG_PAGE_START],
                               reg[REG_PAGE_END]};
    const ram_area_t pointer = {reg[REG_COLUMN], reg[REG_COLUMN], reg[REG_PAGE], reg[REG_PAGE]};
    canvas_outline(canvas, area_box(viewer, window), INK_GREEN);
    canvas_outline(canvas, area_box(viewer, pointer), INK_AMBER);
    if (viewer->hover.source.scanned) {
        const point_t at = viewer_ram_point(viewer, viewer->hover.source.seg, viewer->hover.source.line);
        canvas_outline(canvas, (box_t){box.x + at.x * zoom, box.y + at.y * zoom, zoom, zoom}, INK_RED);
    }
    draw_key(canvas, (box_t){pane.x, box.y + box.h + 2 * canvas->stroke, pane.w, canvas->line});
}
