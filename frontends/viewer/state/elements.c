/* The elements of the screen at the cursor: which one is pointed at or chosen, and the source round its line.
 */
#include "core/controller/scan.h"
#include "frontends/viewer/state/viewer.h"

/* ---- Finding ---- */

static int area_of(rect_t box)
{
    return rect_width(box) * rect_height(box);
}

/* What inspection_t.chosen holds for an element, which may be NULL. */
static size_t number_of(const screen_t *screen, const element_t *element)
{
    return element ? (size_t)(element - screen->elements) + 1 : 0;
}

/* A pixel that no element drew, such as a dark one between strokes, belongs to the smallest box round it. */
static const element_t *element_at(const screen_t *screen, point_t pixel)
{
    const element_t *smallest = NULL;
    const uint8_t owner = screen->head.count ? screen->owners[pixel.y * screen->head.width + pixel.x] : 0;
    if (owner) {
        return &screen->elements[owner - 1];
    }
    for (const element_t *it = screen->elements; it < screen->elements + screen->head.count; it++) {
        if (!rect_holds(it->box, pixel.x, pixel.y)) {
            continue;
        }
        if (!smallest || area_of(it->box) < area_of(smallest->box)) {
            smallest = it;
        }
    }
    return smallest;
}

/* The list scrolls to keep the chosen element in its middle. */
size_t viewer_first_element(const viewer_t *viewer)
{
    const size_t rows = (size_t)MAX(viewer->layout.elements.h / viewer->metrics.line, 1);
    const size_t last =
        MIN(MAX(viewer->inspection.chosen + rows / 2, rows), viewer->inspection.screen.head.count);
    return last > rows ? last - rows : 0;
}

static const element_t *element_under_mouse(const viewer_t *viewer)
{
    const screen_t *screen = &viewer->inspection.screen;
    const box_t pane = viewer->layout.elements;
    if (viewer->hover.on_glass) {
        return element_at(screen, viewer->hover.pixel);
    }
    if (!box_holds(pane, viewer->mouse)) {
        return NULL;
    }
    const size_t index =
        viewer_first_element(viewer) + (size_t)((viewer->mouse.y - pane.y) / viewer->metrics.line);
    return index < screen->head.count ? &screen->elements[index] : NULL;
}

/* ---- For the viewer ---- */

void viewer_load_screen(viewer_t *viewer)
{
    inspection_t *it = &viewer->inspection;
    const ps_t before = it->screen.head.at;
    document_screen(viewer->shown, viewer->at_end ? NEVER : viewer->cursor, &it->screen);
    it->chosen = MIN(it->chosen, it->screen.head.count);
    it->is_stepping &= it->screen.head.at == before && it->chosen > 0;
}

void viewer_focus(viewer_t *viewer)
{
    inspection_t *it = &viewer->inspection;
    it->focus = it->follows_keys ? NULL : element_under_mouse(viewer);
    if (!it->focus && it->chosen) {
        it->focus = &it->screen.elements[it->chosen - 1];
    }
    if (it->focus && it->focus->site != it->excerpt_site) {
        it->excerpt_site = it->focus->site;
        excerpt_read(&it->excerpt, sites_cite(viewer->status.sites, it->focus->site, ""), SOURCE_LINES / 2);
    }
}

void viewer_choose_focus(viewer_t *viewer)
{
    inspection_t *it = &viewer->inspection;
    it->chosen = number_of(&it->screen, element_under_mouse(viewer));
    it->is_stepping = false;
}

bool viewer_go_to_change(viewer_t *viewer, point_t pixel)
{
    const screen_head_t head = viewer->inspection.screen.head;
    if (head.width == 0) {
        return false;
    }
    const ps_t at =
        document_last_change(viewer->shown, head.at, (size_t)pixel.y * head.width + (size_t)pixel.x);
    if (at == NEVER) {
        return false;
    }
    /* The glass shows a change only once its rows have been scanned again. */
    viewer_jump(viewer, at + scan_frame_period(&viewer_machine(viewer)->chip));
    return true;
}

/* Goes to the latest change in the chosen element's box. That frame has its own list of elements, so the one
 * at the changed pixel is then chosen. */
static void go_to_change_of_chosen(viewer_t *viewer)
{
    inspection_t *it = &viewer->inspection;
    const screen_head_t head = it->screen.head;
    const rect_t box = it->screen.elements[it->chosen - 1].box;
    ps_t latest = LONG_AGO;
    point_t changed = {box.left, box.top};
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            const ps_t at = document_last_change(viewer->shown, head.at, (size_t)y * head.width + (size_t)x);
            if (at != NEVER && at > latest) {
                latest = at;
                changed = (point_t){x, y};
            }
        }
    }
    if (viewer_go_to_change(viewer, changed)) {
        it->chosen = number_of(&it->screen, element_at(&it->screen, changed));
    }
}

/* When the whole frame is on show, a step back hides its last call, and a step forward shows only its first.
 */
static void step_call(viewer_t *viewer, bool forward)
{
    inspection_t *it = &viewer->inspection;
    const int count = it->screen.head.count;
    int turn = forward ? -1 : count - 1;
    if (it->is_stepping) {
        turn = it->screen.elements[it->chosen - 1].turn;
    }
    const int wanted = MAX(forward ? turn + 1 : turn - 1, 0);
    it->is_stepping = false;
    for (int i = 0; i < count; i++) {
        if (it->screen.elements[i].turn == wanted) {
            it->chosen = (size_t)i + 1;
            it->is_stepping = true;
        }
    }
}

void viewer_act_on_elements(viewer_t *viewer, action_t action)
{
    inspection_t *it = &viewer->inspection;
    if (viewer_is_live(viewer) && it->screen.head.count > 0) {
        viewer_jump(viewer, viewer->cursor);
    }
    const size_t count = it->screen.head.count;
    if (count == 0) {
        snprintf(viewer->message, sizeof viewer->message, "%s",
                 viewer->status.has_layout ? "nothing is drawn at this moment"
                                           : "only firmware or a project has drawing calls");
        return;
    }
    it->follows_keys = true;
    if (action == ACT_PREVIOUS_CALL || action == ACT_NEXT_CALL) {
        step_call(viewer, action == ACT_NEXT_CALL);
        return;
    }
    it->is_stepping = false;
    if (action == ACT_NEXT_ELEMENT) {
        it->chosen = it->chosen % count + 1;
    } else if (action == ACT_PREVIOUS_ELEMENT) {
        it->chosen = it->chosen > 1 ? it->chosen - 1 : count;
    } else if (it->chosen) {
        go_to_change_of_chosen(viewer);
    }
}
