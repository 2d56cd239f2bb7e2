#include "frontends/engines/image/remarks.h"

#include "frontends/engines/image/frames.h"

#include <stdlib.h>
#include <string.h>

/* `cut` has the line, the file and the reason, with tabs between. */
static void warn_of_cut(span_t cut, feed_t *feed, board_t *board)
{
    char *text = strndup(cut.at, cut.length);
    char *rest = text;
    const char *line = strsep(&rest, "\t");
    const char *file = strsep(&rest, "\t");
    const char *reason = rest;
    char *here = reason ? path_from_here(file, feed->name) : NULL;
    if (here) {
        const frame_t frame = {"", here, (uint32_t)strtoul(line, NULL, 10)};
        char message[512];
        snprintf(message, sizeof message,
                 "this statement is left out of the run: %.300s\nit needs something that oledsim "
                 "only stands in for; if the screen depends on it, give the real library with --library",
                 reason);
        board_warn(board, RULE_STATEMENT_CUT, sites_add(&feed->sites, &frame, 1, 0), message);
    }
    free(here);
    free(text);
}

void remarks_pass_on(span_t manifest, feed_t *feed, board_t *board)
{
    span_t rest = manifest;
    for (span_t note; (note = manifest_next(&rest, "note")).at;) {
        feed_note(feed, "%.*s", (int)note.length, note.at);
    }
    for (span_t cut; (cut = manifest_next(&manifest, "cut")).at;) {
        warn_of_cut(cut, feed, board);
    }
}
