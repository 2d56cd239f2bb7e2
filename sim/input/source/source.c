/* C and C++. An array, or a plain run of calls, goes to the paste reader. Anything more goes to the program
 * that has it compiled and runs it; and where that has not been built, to the paste reader after all. */
#include "sim/input/common/readers.h"

#include <stdlib.h>
#include <string.h>

/* Reads the text as a plain paste into a feed that leads nowhere, which leaves the stream as it was. */
static bool is_plain_paste(const feed_t *feed, const stream_t *stream, problem_t *why)
{
    const span_t text = stream_unread(stream);
    feed_t *trial = malloc(sizeof *trial);
    stream_t copy = {stream->name,       why,
                     .fd = -1,           .buffer = calloc(text.length + STREAM_SLACK, 1),
                     .end = text.length, .ended = true};
    bool simple = trial && copy.buffer;
    if (simple) {
        memcpy(copy.buffer, text.at, text.length);
        feed_init(trial, feed->name, &feed->plan.given, why);
        simple = read_plain_paste(trial, &copy) && !copy.failed;
    }
    free(copy.buffer);
    free(trial);
    return simple;
}

bool read_source(feed_t *feed, stream_t *stream)
{
    const delegate_t *delegate = &feed->link.delegate;
    problem_t why = {""};
    while (stream_unread(stream).length < LINE_LIMIT && stream_fill(stream)) {
    }
    const bool is_program =
        delegate->for_source || (stream->ended ? !is_plain_paste(feed, stream, &why)
                                               : span_find(stream_unread(stream), "#include") != NULL);
    if (is_program && delegate->has && delegate->has(HELPER_SOURCE)) {
        return delegate->run(feed, stream, HELPER_SOURCE);
    }
    const bool good = !delegate->for_source && read_paste(feed, stream);
    if (good && is_program && delegate->has) {
        feed_note(feed, "it was read as a paste, since running it needs %s",
                  link_lacks(&feed->link, HELPER_SOURCE));
    }
    if (!good) {
        append(feed->problem->text, sizeof feed->problem->text, "%sa whole driver file needs %s",
               *feed->problem->text ? "; " : "", link_lacks(&feed->link, HELPER_SOURCE));
    }
    return good;
}
