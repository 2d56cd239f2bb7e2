#include "sim/pipeline/comparisons.h"

#include "sim/picture/png.h"
#include "sim/pipeline/changes.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void comparisons_ignore(comparisons_t *comparisons, const picture_t *picture, rect_t box)
{
    box = rect_common(box, (rect_t){0, 0, (int16_t)picture->width, (int16_t)picture->height});
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            comparisons->ignored[(unsigned)y * picture->width + (unsigned)x] = true;
        }
    }
}

/* ---- Words ---- */

static void say_differences(comparison_t *it, const sites_t *sites)
{
    const golden_t *golden = &it->golden;
    char *message = it->finding.message;
    const size_t room = sizeof it->finding.message;
    write_text(message, room, "%u pixel%s from %.150s", golden->count,
               golden->count == 1 ? " differs" : "s differ", it->path);
    if (it->has_layout) {
        append(message, room, ": ");
        changes_describe(golden, &it->screen, sites, it->changes, sizeof it->changes);
        changes_describe(golden, &it->screen, sites, message + strlen(message), room - strlen(message));
    } else {
        append(message, room, ", between (%u, %u) and (%u, %u)", golden->left, golden->top, golden->right,
               golden->bottom);
    }
}

static void say_mismatch(comparison_t *it, const sites_t *sites, bool has_diff)
{
    const golden_t *golden = &it->golden;
    if (golden->scale == 0) {
        finding_say(&it->finding, "%.150s is %ux%u, but the glass is %ux%u", it->path, golden->width,
                    golden->height, golden->picture.width, golden->picture.height);
    } else if (golden->coloured) {
        finding_say(&it->finding, "%.150s is in colour, but a golden picture is in the `exact` style",
                    it->path);
    } else {
        say_differences(it, sites);
    }
    finding_hint(&it->finding, "%sif the new picture is right, `--accept` makes it the golden one",
                 has_diff ? "" : "`--diff diff.png` shows where; ");
}

/* ---- Comparing ---- */

/* A file that exists but cannot be read as a picture is never written over, even with --accept. */
static bool compare(const comparisons_t *comparisons, comparison_t *it, const picture_t *picture,
                    problem_t *problem)
{
    problem_t unread = {""};
    it->is_new = access(it->path, F_OK) < 0 && errno == ENOENT;
    const bool was_read = golden_compare(&it->golden, picture, it->path, &unread);
    const bool will_create = comparisons->accept && it->is_new;
    if (!was_read && !will_create) {
        return FAIL(problem, "%s%s", unread.text, it->is_new ? "; `--accept` writes it from this run" : "");
    }
    golden_ignore(&it->golden, comparisons->ignored);
    if (golden_matches(&it->golden)) {
        it->outcome = COMPARED_SAME;
        return true;
    }
    if (!comparisons->accept) {
        it->outcome = COMPARED_DIFFERENT;
        return true;
    }
    it->outcome = COMPARED_WRITTEN;
    return make_folders_for(it->path, problem) && png_save_exact(picture, it->path, problem);
}

static void keep_or_free(comparisons_t *comparisons, comparison_t *it)
{
    const unsigned before = comparisons->counts[it->outcome]++;
    if (!comparisons->keeps || before >= COMPARISONS_KEPT) {
        free(it);
        return;
    }
    if (comparisons->last) {
        comparisons->last->next = it;
    } else {
        comparisons->first = it;
    }
    comparisons->last = it;
}

bool comparisons_add(comparisons_t *comparisons, const feed_t *feed, findings_t *findings, place_t place,
                     const picture_t *picture, const char *path)
{
    comparison_t *it = calloc(1, sizeof *it);
    if (!it) {
        return FAIL(feed->problem, "out of memory");
    }
    snprintf(it->path, sizeof it->path, "%s", path);
    it->finding = (finding_t){
        .rule = RULE_EXPECTATION, .severity = SEVERITY_ERROR, .cause = RULE_NONE, .count = 1, .place = place};
    it->has_layout = feed->screen && feed->screen->head.width == picture->width;
    if (it->has_layout) {
        it->screen = *feed->screen;
    }
    if (!compare(comparisons, it, picture, feed->problem)) {
        free(it);
        return false;
    }
    memset(comparisons->ignored, 0, picture_size(picture));
    if (it->outcome != COMPARED_SAME && !it->is_new) {
        say_mismatch(it, feed->sites, comparisons->has_diff);
    }
    if (it->outcome == COMPARED_DIFFERENT) {
        finding_t *finding =
            findings_raise_at(findings, RULE_EXPECTATION, SEVERITY_ERROR, place.line, 0, place);
        finding_say(finding, "%s", it->finding.message);
        finding_hint(finding, "%s", it->finding.hint);
    }
    keep_or_free(comparisons, it);
    return true;
}

void comparisons_free(comparisons_t *comparisons)
{
    while (comparisons->first) {
        comparison_t *next = comparisons->first->next;
        free(comparisons->first);
        comparisons->first = next;
    }
    comparisons->last = NULL;
}
