/* The calls that own the pixels of the glass, as a tree. */
#include "sim/layout/read/state.h"

#include <string.h>

enum { DEPTH_MAX = 160 };

/* ---- Building ---- */

static uint32_t add_node(reader_t *reader, traced_call_t *call, uint32_t parent)
{
    if (reader->node_count == NODES_MAX) {
        return parent;
    }
    reader->nodes[reader->node_count] = (node_t){call, parent};
    return reader->node_count++;
}

/* With a page buffer, each pass makes the same call and gives a slice of it. They are one node. */
static uint32_t twin_node(reader_t *reader, traced_call_t *call, uint32_t parent)
{
    size_t slot = call->twin % TWIN_SLOTS;
    for (; reader->twins[slot].read_in == reader->readings; slot = (slot + 1) % TWIN_SLOTS) {
        const node_t *node = &reader->nodes[reader->twins[slot].node];
        if (node->call->twin == call->twin && node->parent == parent) {
            return reader->twins[slot].node;
        }
    }
    const uint32_t node = add_node(reader, call, parent);
    if (node != parent) {
        reader->twins[slot].read_in = reader->readings;
        reader->twins[slot].node = node;
    }
    return node;
}

/* Gives the call's node. It is added if need be, after any of its callers that have none yet. */
static uint32_t node_of(reader_t *reader, call_id_t id)
{
    traced_call_t *chain[DEPTH_MAX];
    size_t count = 0;
    uint32_t node = 0;
    while (id != NO_CALL_ID && count < DEPTH_MAX) {
        traced_call_t *call = tracer_call(reader->tracer, id);
        if (call->read_in == reader->readings) {
            node = call->node;
            break;
        }
        chain[count++] = call;
        id = call->parent;
    }
    while (count-- > 0) {
        traced_call_t *call = chain[count];
        node = tracer_is_paged(reader->tracer) ? twin_node(reader, call, node) : add_node(reader, call, node);
        call->node = node;
        call->read_in = reader->readings;
    }
    return node;
}

static void add_pixels(node_t *node, rect_t box, unsigned pixels, unsigned lit)
{
    node->box = rect_union(node->box, box);
    node->pixels += pixels;
    node->lit += lit;
}

void tree_build(reader_t *reader, const machine_t *machine)
{
    const picture_t *picture = &reader->picture;
    const bool is_lit = machine_lit(machine);
    picture_take(&reader->picture, machine);
    reader->nodes[0] = (node_t){tracer_call(reader->tracer, NO_CALL_ID)};
    reader->node_count = 1;
    for (unsigned y = 0; y < picture->height; y++) {
        for (unsigned x = 0; x < picture->width; x++) {
            const pixel_source_t source = picture_source(machine, x, y);
            const call_id_t owner =
                is_lit && source.scanned ? tracer_owner(reader->tracer, machine, source.place) : NO_CALL_ID;
            const uint32_t leaf = node_of(reader, owner);
            reader->leaves[y * picture->width + x] = leaf;
            add_pixels(&reader->nodes[leaf], rect_of_pixel((int)x, (int)y), 1,
                       picture_level(picture, x, y) > 0);
        }
    }
    for (const node_t *it = reader->nodes + reader->node_count - 1; it > reader->nodes; it--) {
        add_pixels(&reader->nodes[it->parent], it->box, it->pixels, it->lit);
        reader->nodes[it->parent].children++;
    }
}

/* ---- Shapes ---- */

static bool is_lit_at(const reader_t *reader, int x, int y)
{
    return picture_level(&reader->picture, (unsigned)x, (unsigned)y) > 0;
}

typedef struct {
    int lit, all;
} share_t;

static share_t lit_share(const reader_t *reader, rect_t box)
{
    share_t share = {0, 0};
    box = rect_common(box, reader_glass(reader));
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            share.lit += is_lit_at(reader, x, y);
            share.all++;
        }
    }
    return share;
}

typedef enum { INK_NONE, INK_LIT, INK_DARK } ink_t;

/* Whether the node's ink is its lit pixels or its dark ones. In reverse video a glyph's box is mostly lit,
 * and the ring of pixels round it is partly lit by the glyph beside it. */
static ink_t ink_of(const reader_t *reader, const node_t *node)
{
    const rect_t box = node->box;
    const share_t inside = lit_share(reader, box);
    const share_t wider = lit_share(reader, (rect_t){(int16_t)(box.left - 1), (int16_t)(box.top - 1),
                                                     (int16_t)(box.right + 1), (int16_t)(box.bottom + 1)});
    const share_t ring = {wider.lit - inside.lit, wider.all - inside.all};
    if (node->lit == 0) {
        return 2 * ring.lit > ring.all && wider.lit > 0 ? INK_DARK : INK_NONE;
    }
    if (node->lit == node->pixels) {
        return wider.lit < wider.all ? INK_LIT : INK_NONE;
    }
    /* A bold glyph that has put out a few pixels of an earlier one is mostly lit too. */
    const bool has_dark_shape =
        (int)node->pixels == inside.all || 4 * (node->pixels - node->lit) >= node->pixels;
    const bool is_mostly_lit = 2 * inside.lit > inside.all;
    const bool has_lit_ring = 5 * ring.lit >= ring.all;
    /* A bold glyph in reverse video is itself mostly dark, so only its ring can tell. */
    const bool is_in_a_lit_box = (int)node->pixels == inside.all && 2 * ring.lit > ring.all;
    return is_in_a_lit_box || (has_dark_shape && is_mostly_lit && has_lit_ring) ? INK_DARK : INK_LIT;
}

static bool owns(const reader_t *reader, uint32_t node, int x, int y)
{
    uint32_t it = reader->leaves[(unsigned)y * reader->picture.width + (unsigned)x];
    while (it > node) {
        it = reader->nodes[it].parent;
    }
    return it == node;
}

void tree_shape(const reader_t *reader, uint32_t node, shape_t *shape)
{
    const rect_t box = reader->nodes[node].box;
    const bool fits = rect_width(box) <= SHAPE_SIDE && rect_height(box) <= SHAPE_SIDE;
    const ink_t ink = fits ? ink_of(reader, &reader->nodes[node]) : INK_NONE;
    shape->box = ink == INK_NONE ? (rect_t){0} : box;
    for (int y = shape->box.top; y < shape->box.bottom; y++) {
        uint64_t row = 0;
        for (int x = box.left; x < box.right; x++) {
            const bool is_ink = is_lit_at(reader, x, y) == (ink == INK_LIT) && owns(reader, node, x, y);
            row |= (uint64_t)is_ink << (x - box.left);
        }
        shape->rows[y - box.top] = row;
    }
    shape_trim(shape);
}

/* ---- Order and place ---- */

static int compare(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

/* The passes of a page buffer repeat one order, so there it is the place in a pass that counts. */
int tree_order(const reader_t *reader, uint32_t first, uint32_t second)
{
    const node_t *nodes = reader->nodes;
    const int by_time = compare(nodes[first].call->serial, nodes[second].call->serial);
    if (!tracer_is_paged(reader->tracer)) {
        return by_time;
    }
    while (nodes[first].parent != nodes[second].parent) {
        uint32_t *lower = nodes[first].parent > nodes[second].parent ? &first : &second;
        *lower = nodes[*lower].parent;
    }
    const int by_place = compare(nodes[first].call->place, nodes[second].call->place);
    return by_place ? by_place : by_time;
}

caller_t tree_caller(const reader_t *reader, uint32_t node)
{
    const node_t *start = &reader->nodes[node];
    uint32_t addresses[LOCATED_CALLS_MAX] = {start->call->entry.function};
    uint32_t callees[LOCATED_CALLS_MAX] = {start->call->is_letter ? start->parent : node};
    const bool is_text = start->glyph != 0;
    size_t count = 1;
    if (!reader->locate) {
        return (caller_t){0, 0};
    }
    for (; node != 0 && count < LOCATED_CALLS_MAX; node = reader->nodes[node].parent) {
        if (reader->nodes[node].call->entry.from != 0) {
            addresses[count] = reader->nodes[node].call->entry.from;
            callees[count++] = node;
        }
    }
    const location_t location = reader->locate(reader->context, addresses, count, is_text);
    return (caller_t){location.site ? callees[location.cited] : 0, location.site};
}
