/* Reads C and C++. An array, or a plain run of calls, goes to the paste reader. Anything more goes to
 * oledsim-source, which has it compiled and runs it. If that program was not built, the paste reader gets the
 * text anyway. */
#include "sim/input/common/readers.h"

#include <stdlib.h>
#include <string.h>

/* Tries to read a copy of the text as a plain paste, into a feed that is then thrown away. */
static bool is_plain_paste(const feed_t *feed, const stream_t *stream, problem_t *why)
{
    const span_t text = stream_unread(stream);
    feed_t *trial = malloc(sizeof *trial);
    char *buffer = calloc(text.length + STREAM_SLACK, 1);
    stream_t copy = {stream->name, why, .fd = -1, .buffer = buffer, .end = text.length, .ended = true};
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

static bool needs_running(const feed_t *feed, const stream_t *stream)
{
    problem_t why = {""};
    if (!stream->ended) {
        /* It is too long to try as a paste. */
        return span_find(stream_unread(stream), "#include") != NULL;
    }
    /* A header of the project's may lead to the body of the writer that the calls name. */
    const span_t text = stream_unread(stream);
    const bool calls_the_project = span_find(text, "#include \"") && span_find(text, ");");
    return calls_the_project || !is_plain_paste(feed, stream, &why);
}

bool read_source(feed_t *feed, stream_t *stream)
{
    const delegate_t *delegate = &feed->link.delegate;
    while (stream_unread(stream).length < LINE_LIMIT) {
        if (!stream_fill(stream)) {
            break;
        }
    }
    const bool is_program = delegate->for_source || needs_running(feed, stream);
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
