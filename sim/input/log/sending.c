/* Sets a feed up for a log, and sends it the bytes of a parsed line. */
#include "sim/input/log/hex_line.h"

#include <inttypes.h>

void log_begin(feed_t *feed, bus_t bus)
{
    plan_admit(&feed->plan, UNSEEN_EDGES | UNSEEN_CLOCK | UNSEEN_RES);
    if (bus != BUS_COUNT) {
        plan_give(&feed->plan, SETTING_BUS, bus);
    }
}

void log_count_others(feed_t *feed, uint64_t lines)
{
    if (lines) {
        feed_note(feed, "%s other line%s passed over", count_text(lines).s, lines == 1 ? " was" : "s were");
    }
}

static bool send_zeros(feed_t *feed, size_t count)
{
    static const uint8_t zeros[256];
    while (count > 0) {
        const size_t some = MIN(count, sizeof zeros);
        if (!feed_write(feed, zeros, some, true)) {
            return false;
        }
        count -= some;
    }
    return true;
}

/* Whether the line declares more bytes than it shows. Its length may count the address, and then it is one
 * more than the bytes. */
static bool is_cut_short(const hex_line_t *line)
{
    const bool may_count_address = line->address != NOT_GIVEN && !line->exact_length;
    return line->length > (int64_t)line->count + (may_count_address ? 1 : 0);
}

bool hex_line_send(const hex_line_t *line, feed_t *feed, bool data)
{
    if (!feed_write(feed, line->bytes, line->count, data)) {
        return false;
    }
    if (is_cut_short(line)) {
        const words_t doubt = words("the log shows only %zu of this transfer's %" PRId64 " bytes%s",
                                    line->count, line->length, data ? "; the rest are taken as 00" : "");
        const size_t padding = data ? (size_t)line->length - line->count : 0;
        return feed_doubt(feed, DOUBT_CUT, doubt.s) && send_zeros(feed, padding);
    }
    if (line->elided) {
        const words_t doubt = words("the log shows only the first %zu bytes of this transfer", line->count);
        return feed_doubt(feed, DOUBT_CUT, doubt.s);
    }
    return true;
}
