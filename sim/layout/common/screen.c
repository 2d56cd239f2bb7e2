#include "sim/layout/common/screen.h"

#include <string.h>

rect_t rect_along(rect_t box, direction_t direction)
{
    if (direction >= RUNS_DOWN) {
        box = (rect_t){box.top, box.left, box.bottom, box.right};
    }
    if (direction == RUNS_LEFT || direction == RUNS_UP) {
        box = (rect_t){(int16_t)-box.right, box.top, (int16_t)-box.left, box.bottom};
    }
    return box;
}

/* ---- What it says ---- */

/* The nearest text that comes after `from` on the same line; or NULL. */
static const element_t *next_in_line(const screen_t *screen, const element_t *from, direction_t direction)
{
    const rect_t before = rect_along(from->box, direction);
    const element_t *nearest = NULL;
    for (const element_t *it = screen->elements; it < screen->elements + screen->head.count; it++) {
        const rect_t box = rect_along(it->box, direction);
        const bool follows = *it->text && box.left > before.left && rect_height(rect_common(box, before)) > 0;
        if (follows && (!nearest || box.left < rect_along(nearest->box, direction).left)) {
            nearest = it;
        }
    }
    return nearest;
}

static span_t without_spaces_in_front(span_t text)
{
    while (text.length > 0 && *text.at == ' ') {
        text = (span_t){text.at + 1, text.length - 1};
    }
    return text;
}

/* Removes from the front of `wanted` as much as matches `text`. False if they differ before either ends. */
static bool take_match(const char *text, span_t *wanted)
{
    while (*text && wanted->length > 0) {
        if (*text != *wanted->at) {
            return false;
        }
        if (*text == ' ') {
            text += strspn(text, " ");
            *wanted = without_spaces_in_front(*wanted);
        } else {
            text++;
            *wanted = (span_t){wanted->at + 1, wanted->length - 1};
        }
    }
    return true;
}

/* Matches `wanted` from `text`, which is inside `element`, on through the elements after it. People differ on
 * whether the gap between two elements is a space, so a space there is optional. */
static bool says_from(const screen_t *screen, const element_t *element, const char *text, span_t wanted)
{
    const direction_t direction = element->direction;
    while (element && take_match(text, &wanted)) {
        wanted = without_spaces_in_front(wanted);
        if (wanted.length == 0) {
            return true;
        }
        element = next_in_line(screen, element, direction);
        text = element ? element->text : "";
    }
    return false;
}

bool screen_says(const screen_t *screen, span_t wanted)
{
    for (const element_t *it = screen->elements; it < screen->elements + screen->head.count; it++) {
        for (const char *text = it->text; *text; text++) {
            if (says_from(screen, it, text, span_trim(wanted))) {
                return true;
            }
        }
    }
    return false;
}

void screen_quote(const screen_t *screen, char *out, size_t size)
{
    static const char more[] = ", and more";
    *out = '\0';
    for (const element_t *it = screen->elements; it < screen->elements + screen->head.count; it++) {
        if (!*it->text) {
            continue;
        }
        if (strlen(out) + strlen(it->text) + strlen(", \"\"") + sizeof more > size) {
            append(out, size, "%s", more);
            return;
        }
        append(out, size, "%s\"%s\"", *out ? ", " : "", it->text);
    }
    if (!*out) {
        append(out, size, "%s", screen->head.count ? "nothing that could be read" : "nothing");
    }
}

bool screen_has_pictures(const screen_t *screen)
{
    for (size_t i = 0; i < screen->head.count; i++) {
        if (!*screen->elements[i].text) {
            return true;
        }
    }
    return false;
}

/* ---- Packing: the head, the lit pixels, their owners and the elements ---- */

static size_t pixel_count(screen_head_t head)
{
    return (size_t)head.width * head.height;
}

static size_t lit_size(screen_head_t head)
{
    return (pixel_count(head) + 7) / 8;
}

size_t screen_packed_size(const screen_t *screen)
{
    const screen_head_t head = screen->head;
    return sizeof head + lit_size(head) + pixel_count(head) + head.count * sizeof(element_t);
}

static uint8_t *put_bytes(uint8_t *out, const void *bytes, size_t size)
{
    memcpy(out, bytes, size);
    return out + size;
}

void screen_pack(const screen_t *screen, uint8_t *out)
{
    const screen_head_t head = screen->head;
    out = put_bytes(out, &head, sizeof head);
    out = put_bytes(out, screen->lit, lit_size(head));
    out = put_bytes(out, screen->owners, pixel_count(head));
    memcpy(out, screen->elements, head.count * sizeof(element_t));
}

screen_head_t screen_packed_head(const uint8_t *packed)
{
    screen_head_t head;
    memcpy(&head, packed, sizeof head);
    return head;
}

bool screen_packed_is_lit(const uint8_t *packed, size_t pixel)
{
    const uint8_t *lit = packed + sizeof(screen_head_t);
    return (lit[pixel / 8] >> (pixel % 8)) & 1;
}

void screen_unpack(screen_t *screen, const uint8_t *packed)
{
    const screen_head_t head = screen_packed_head(packed);
    const uint8_t *lit = packed + sizeof head;
    const uint8_t *owners = lit + lit_size(head);
    screen->head = head;
    memcpy(screen->lit, lit, lit_size(head));
    memcpy(screen->owners, owners, pixel_count(head));
    memcpy(screen->elements, owners + pixel_count(head), head.count * sizeof(element_t));
}
