#include "frontends/common/goldens.h"

#include <inttypes.h>
#include <string.h>

/* One file shows the first mismatch, or else the last picture. */
static bool save_one_diff(const options_t *options, const comparisons_t *comparisons, feed_t *feed)
{
    const comparison_t *it = comparisons->first;
    if (!it) {
        return FAIL(feed->problem, "%s: --diff needs --expect, or an `expect picture` line", feed->name);
    }
    while (it->next && it->outcome != COMPARED_DIFFERENT) {
        it = it->next;
    }
    it = options->expect ? comparisons->last : it;
    return golden_save_diff(&it->golden, options->scale, options->diff, feed->problem);
}

/* Several lines and several runs may use one golden picture, so the name has their numbers. */
static void name_diff(char path[PATH_SIZE], const options_t *options, const comparison_t *it)
{
    const char *slash = strrchr(it->path, '/');
    span_t stem = span_of(slash ? slash + 1 : it->path);
    const uint64_t line = line_number(it->finding.place.line);
    stem.length -= span_ends(stem, ".png") ? strlen(".png") : 0;
    snprintf(path, PATH_SIZE, "%s%s%.*s", options->diff, span_ends(span_of(options->diff), "/") ? "" : "/",
             (int)MIN(stem.length, 200), stem.at);
    if (options_run_count(options) > 1) {
        append(path, PATH_SIZE, "-run%zu", options->run + 1);
    }
    if (line) {
        append(path, PATH_SIZE, "-line%" PRIu64, line);
    }
    append(path, PATH_SIZE, "-diff.png");
}

bool goldens_save_diffs(const options_t *options, const comparisons_t *comparisons, feed_t *feed)
{
    char path[PATH_SIZE];
    if (!options->diff) {
        return true;
    }
    if (!options_diff_is_folder(options)) {
        return save_one_diff(options, comparisons, feed);
    }
    for (const comparison_t *it = comparisons->first; it; it = it->next) {
        if (it->outcome != COMPARED_DIFFERENT) {
            continue;
        }
        name_diff(path, options, it);
        if (!make_folders_for(path, feed->problem) ||
            !golden_save_diff(&it->golden, options->scale, path, feed->problem)) {
            return false;
        }
    }
    return true;
}

void goldens_note_accepted(const comparisons_t *comparisons, feed_t *feed)
{
    char names[sizeof feed->notes / 2] = "";
    const unsigned count = comparisons->counts[COMPARED_WRITTEN];
    unsigned named = 0;
    for (const comparison_t *it = comparisons->first; it; it = it->next) {
        if (it->outcome == COMPARED_WRITTEN &&
            strlen(names) + strlen(it->path) + sizeof ", (changed)" < sizeof names) {
            append(names, sizeof names, "%s %s (%s)", named++ ? "," : ":", it->path,
                   it->is_new ? "new" : "changed");
        }
    }
    feed_note(feed, "--accept wrote %u golden picture%s%s%s", count, plural(count), names,
              named < count ? words(", and %u more", count - named).s : "");
}
