/* Makes the screen's elements: one for each line of text, and one for each other call that has lit a pixel.
 */
#include "sim/layout/read/state.h"

#include <string.h>

/* A call with more children than this is a loop over bytes or points. */
enum { MANY_CHILDREN = 32 };

/* The node that each element came from, by which they are put in the order of their drawing. */
typedef struct {
    reader_t *reader;
    uint32_t nodes[ELEMENTS_MAX];
} maker_t;

/* Adds an element, and gives 1 more than its index. If the screen is full, it gives the latest picture from
 * the same line of code instead, or 0 if there is none. */
static uint8_t add_element(maker_t *maker, uint32_t node, uint64_t site)
{
    screen_t *screen = &maker->reader->screen;
    if (screen->head.count < ELEMENTS_MAX) {
        maker->nodes[screen->head.count] = node;
        memset(&screen->elements[screen->head.count], 0, sizeof(element_t));
        screen->elements[screen->head.count].site = site;
        return (uint8_t)++screen->head.count;
    }
    for (size_t i = screen->head.count; i-- > 0;) {
        if (screen->elements[i].site == site && !*screen->elements[i].text) {
            return (uint8_t)(i + 1);
        }
    }
    return 0;
}

static void add_line(maker_t *maker, const text_line_t *line)
{
    reader_t *reader = maker->reader;
    const uint8_t number = add_element(maker, line->first->node, line->caller.site);
    element_t *element = &reader->screen.elements[number - 1];
    element->box = line->box;
    element->direction = line->is_backwards ? opposite_direction(line->direction) : line->direction;
    memcpy(element->text, line->text, sizeof element->text);
    for (const glyph_t *it = line->first; it <= line->last; it++) {
        reader->nodes[it->node].element = number;
    }
}

/* Without symbols, the user's call is taken to be the outermost one that has returned and holds no text. */
static uint32_t outermost_drawing(const reader_t *reader, uint32_t node)
{
    for (uint32_t parent = reader->nodes[node].parent; parent != 0; parent = reader->nodes[node].parent) {
        const node_t *it = &reader->nodes[parent];
        const bool is_whole_screen = it->pixels == picture_size(&reader->picture) &&
                                     it->pixels > reader->nodes[node].pixels && it->children <= MANY_CHILDREN;
        if (it->call->is_open || it->glyphs_inside > 0 || is_whole_screen) {
            break;
        }
        node = parent;
    }
    return node;
}

/* The calls that one line of code makes in a long loop share one element, since they draw one picture. */
static uint8_t element_for(maker_t *maker, uint32_t node, uint64_t site)
{
    const reader_t *reader = maker->reader;
    const node_t *it = &reader->nodes[node];
    if (reader->nodes[it->parent].children > MANY_CHILDREN) {
        for (size_t i = reader->line_count; i < reader->screen.head.count; i++) {
            const node_t *other = &reader->nodes[maker->nodes[i]];
            if (other->parent == it->parent && other->call->path == it->call->path) {
                return (uint8_t)(i + 1);
            }
        }
    }
    return add_element(maker, node, site);
}

static uint8_t picture_element(maker_t *maker, uint32_t leaf)
{
    reader_t *reader = maker->reader;
    node_t *nodes = reader->nodes;
    if (nodes[leaf].element == 0) {
        const caller_t caller = tree_caller(reader, leaf);
        uint32_t node = caller.node ? caller.node : outermost_drawing(reader, leaf);
        if (nodes[node].glyph == node) {
            node = leaf;
        }
        if (nodes[node].element == 0) {
            nodes[node].element = element_for(maker, node, caller.site);
        }
        nodes[leaf].element = nodes[node].element;
    }
    return nodes[leaf].element;
}

/* Gives each pixel its element. A text owns its background too. The lit pixels of a space belong to no
 * element, since a space is in no line and is not a picture. */
static void share_out_pixels(maker_t *maker)
{
    reader_t *reader = maker->reader;
    const picture_t *picture = &reader->picture;
    for (size_t i = 0; i < picture_size(picture); i++) {
        const uint32_t leaf = reader->leaves[i];
        const uint32_t glyph = reader->nodes[leaf].glyph;
        const bool is_picture = glyph == 0 && leaf != 0 && picture->level[i] > 0;
        uint8_t number = 0;
        if (is_picture) {
            number = picture_element(maker, leaf);
        } else if (glyph) {
            number = reader->nodes[glyph].element;
        }
        reader->screen.owners[i] = number;
        screen_set_lit(&reader->screen, i, picture->level[i] > 0);
        if (is_picture && number) {
            rect_t *box = &reader->screen.elements[number - 1].box;
            *box = rect_union(*box, rect_of_pixel((int)(i % picture->width), (int)(i / picture->width)));
        }
    }
}

/* Two texts are on one row if they overlap by more than half the height of the shorter. If either element is
 * a picture, they must overlap by more than half the height of the taller. */
static bool is_read_before(const element_t *a, const element_t *b)
{
    const int common = rect_height(rect_common(a->box, b->box));
    const int shorter = MIN(rect_height(a->box), rect_height(b->box));
    const int taller = MAX(rect_height(a->box), rect_height(b->box));
    const bool on_one_row = 2 * common > (*a->text && *b->text ? shorter : taller);
    return on_one_row ? a->box.left < b->box.left : a->box.top < b->box.top;
}

static void put_in_reading_order(maker_t *maker)
{
    screen_t *screen = &maker->reader->screen;
    uint8_t order[ELEMENTS_MAX];
    uint8_t numbers[ELEMENTS_MAX + 1] = {0};
    element_t unsorted[ELEMENTS_MAX];
    memcpy(unsorted, screen->elements, screen->head.count * sizeof *unsorted);
    for (size_t i = 0; i < screen->head.count; i++) {
        size_t place = i;
        for (; place > 0 && is_read_before(&unsorted[i], &unsorted[order[place - 1]]); place--) {
            order[place] = order[place - 1];
        }
        order[place] = (uint8_t)i;
    }
    for (size_t i = 0; i < screen->head.count; i++) {
        screen->elements[i] = unsorted[order[i]];
        numbers[order[i] + 1] = (uint8_t)(i + 1);
    }
    for (size_t i = 0; i < picture_size(&maker->reader->picture); i++) {
        screen->owners[i] = numbers[screen->owners[i]];
    }
}

static void count_turns(const maker_t *maker)
{
    screen_t *screen = &maker->reader->screen;
    for (size_t i = 0; i < screen->head.count; i++) {
        for (size_t earlier = 0; earlier < i; earlier++) {
            const bool came_first = tree_order(maker->reader, maker->nodes[earlier], maker->nodes[i]) <= 0;
            screen->elements[came_first ? i : earlier].turn++;
        }
    }
}

void elements_make(reader_t *reader)
{
    maker_t maker = {reader};
    for (size_t i = 0; i < reader->line_count; i++) {
        add_line(&maker, &reader->lines[i]);
    }
    share_out_pixels(&maker);
    count_turns(&maker);
    put_in_reading_order(&maker);
}
