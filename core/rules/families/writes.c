#include "core/rules/families/writes.h"

/* clang-format off */
static const rule_info_t rules[] = {
    {RULE_WINDOW_MISMATCH, "window-mismatch", SEVERITY_ERROR,
        "A picture has more or fewer bytes than its window or page holds, or begins part of the way into it. A "
        "fill may overrun, and a window that is open to the right or below may be used as a cursor. It is a "
        "warning where nothing is seen to be lost, and a note if the window is one column or page too large.",
        "The pointer only counts bytes, so the rest of the picture is shifted, sheared or written over.",
        "SSD1306 rev 1.5, 10.1.3"},
    {RULE_PAGE_WRAP, "page-wrap", SEVERITY_ERROR,
        "In page mode, data runs past the end of a page and over the start of the same one; or in horizontal "
        "mode, a whole page begins too far right and spills into the next. It is a warning for a fill.",
        "The page never advances by itself in page mode.",
        "SSD1306 rev 1.5, 10.1.3"},
    {RULE_I2C_WRITE_TRUNCATED, "i2c-write-truncated", SEVERITY_WARNING,
        "Writes stop at a library's buffer size and leave their window or page unfinished. It is an error if "
        "four do, or if noise is left.",
        "Arduino's Wire and its kin drop what does not fit their buffer, so part of RAM is never written.",
        "lexus2k/ssd1306 issue 1"},
};
/* clang-format on */

/* Findings of one rule fold together only within a kind. */
typedef enum { TOO_MANY, TOO_FEW, OFF_ORIGIN, IN_PIXELS } imbalance_t;

/* A count of bytes this close to the right one is a slip. It cannot be text, since even the narrowest letter
 * is wider. */
enum { NEAR = 2 };

static writes_state_t *own(const watch_t *watch)
{
    return watch->state;
}

static finding_t *report_burst(watch_t *watch, rule_t rule, severity_t severity, imbalance_t kind,
                               uint64_t bytes)
{
    return report_loss(watch, rule, severity, kind, bytes, &watch->ledger.closed.place);
}

/* "a window of 1,024 (columns 0 to 127, pages 0 to 7)" */
static words_t window_text(const watch_t *watch, const burst_t *burst)
{
    const area_t *it = &burst->window;
    return words("a window of %s (columns %u to %u, %ss %u to %u)", count_text(burst->size).s,
                 it->first_column, it->last_column, controller_of(watch)->ram->page_name, it->first_page,
                 it->last_page);
}

static bool covers_glass(const burst_t *burst)
{
    return area_width(burst->window) >= area_width(burst->glass) && burst->size >= area_size(burst->glass);
}

/* ---- Too many ---- */

/* How many bytes came after the pointer wrapped round. Whole laps of a leading fill are a clear and do not
 * count, provided that the picture after them fits in one lap. */
static uint64_t excess_of(const burst_t *burst)
{
    const uint64_t laps_filled = (burst->offset + burst->fill) / burst->size;
    const bool picture_fits = burst->offset + burst->bytes <= (laps_filled + 1) * burst->size;
    const uint64_t laps_allowed = picture_fits ? laps_filled + 1 : 1;
    const uint64_t room = laps_allowed * burst->size - burst->offset;
    return burst->bytes > room ? burst->bytes - room : 0;
}

static bool changes_after_wrap(const burst_t *burst)
{
    return burst->offset + burst->last_change > burst->size;
}

/* Zeros that change nothing are padding, but a lone one is more likely a loop that runs too far. */
static severity_t weigh_excess(const watch_t *watch, const burst_t *burst, uint64_t excess)
{
    if (changes_after_wrap(burst) || burst->last_ink) {
        return SEVERITY_ERROR;
    }
    if (excess != 1) {
        return SEVERITY_NONE;
    }
    const bool earlier_burst_fitted = own(watch)->exact_goal == burst->size;
    return earlier_burst_fitted ? SEVERITY_ERROR : SEVERITY_WARNING;
}

/* A fill may run past the end of its page, unless its length shows another aim. One of several pages was
 * meant for several pages, and one as wide as the glass was meant to fit it. */
static severity_t weigh_fill_excess(const burst_t *burst, uint64_t excess)
{
    const bool misplaced = excess >= burst->size || burst->bytes == area_width(burst->glass);
    return misplaced ? SEVERITY_WARNING : SEVERITY_NONE;
}

static bool check_page_wrap(watch_t *watch, const burst_t *burst)
{
    const controller_t *controller = controller_of(watch);
    const bool fill = burst_is_fill(burst);
    const uint32_t room = burst->size - burst->offset;
    const uint64_t excess = fill ? burst->bytes - MIN(burst->bytes, room) : excess_of(burst);
    const severity_t severity = fill ? weigh_fill_excess(burst, excess) : weigh_excess(watch, burst, excess);
    if (excess == 0 || severity == SEVERITY_NONE) {
        return false;
    }
    finding_t *it = report_burst(watch, RULE_PAGE_WRAP, severity, TOO_MANY, excess);
    finding_say(it, "%s bytes from column %u run past the end of page %u, and %s wrap%s over its start",
                count_text(burst->bytes).s, burst->window.first_column + burst->offset, burst->page,
                count_text(excess).s, excess == 1 ? "s" : "");
    finding_hint(it, "%s: set the page and column before each page, and send at most %u bytes to it",
                 controller_setter(controller, REG_ADDRESSING, ADDRESSING_VERTICAL)
                     ? "the page never advances in page mode"
                     : words("the %s has page addressing only", controller->name).s,
                 MIN(area_width(burst->glass), burst->size));
    return true;
}

/* Text may run on into the next page, but a frame that is sent a page at a time may not. The signs of such a
 * frame are that this page follows a whole one, or that it is too long by what the last one lacked. */
static bool is_page_of_frame(const watch_t *watch, const burst_t *burst, uint32_t goal)
{
    if (goal != area_width(burst->glass) || burst_is_fill(burst)) {
        return false;
    }
    const bool follows_whole_page = burst->page + 1 == own(watch)->next_page;
    const bool ends_inside_page = goal && burst->bytes % goal != 0;
    const bool makes_up_shortfall = burst->bytes == goal + own(watch)->owed;
    return (follows_whole_page && ends_inside_page) || makes_up_shortfall;
}

/* u8g2 and others place each page in horizontal mode, where a page that is too long spills into the next. */
static bool check_spill(watch_t *watch, const burst_t *burst)
{
    const uint32_t goal = burst_goal(burst);
    const bool by_cursor = burst->mode == ADDRESSING_HORIZONTAL && burst->placed & PLACED_COLUMN &&
                           !(burst->placed & PLACED_WINDOW) && burst->before == 0;
    if (!by_cursor || burst->bytes <= goal) {
        return false;
    }
    const bool begins_too_far_right = burst->bytes == area_width(burst->glass) &&
                                      burst->column + burst->bytes > burst->window.last_column + 1U;
    const bool one_more = burst->column == burst->glass.first_column && burst->bytes == goal + 1;
    if (!begins_too_far_right && !one_more && !is_page_of_frame(watch, burst, goal)) {
        return false;
    }
    finding_t *it =
        report_burst(watch, RULE_PAGE_WRAP, burst_is_fill(burst) ? SEVERITY_WARNING : SEVERITY_ERROR,
                     TOO_MANY, burst->bytes - goal);
    finding_say(it,
                "%s bytes are written from column %u of page %u, which has room for %u, so %s past its end",
                count_text(burst->bytes).s, burst->column, burst->page, goal,
                one_more ? "one byte runs" : words("%s bytes run", count_text(burst->bytes - goal).s).s);
    finding_hint(it, "a whole page of this glass is %u bytes from column %u", area_width(burst->glass),
                 burst->glass.first_column);
    return true;
}

/* Frames may follow each other with no addressing, and so may the updates of a small window. */
static bool is_whole_pictures(const watch_t *watch, const burst_t *burst)
{
    if ((burst->offset + burst->bytes) % burst->size != 0) {
        return false;
    }
    if (covers_glass(burst)) {
        const bool one_frame_after_fill = burst->bytes <= burst->fill + burst->size;
        return burst->chunks.split_at_laps || setup_of(watch)->bus != BUS_I2C || one_frame_after_fill;
    }
    const bool transfer_per_update = burst->chunks.even && burst->chunks.first == burst->size;
    const bool is_full_frame = burst->bytes == area_size(burst->glass);
    return transfer_per_update && burst->size > NEAR && !is_full_frame;
}

static bool check_overrun(watch_t *watch, const burst_t *burst)
{
    const uint64_t excess = burst_is_fill(burst) ? 0 : excess_of(burst);
    if (excess == 0 || burst->bytes <= burst->size || is_whole_pictures(watch, burst)) {
        return false;
    }
    const uint64_t over = (burst->offset + burst->bytes) % burst->size;
    const bool near = over <= NEAR || burst->size - over <= NEAR;
    /* Text may come round to the top, and a stream of frames may be cut or held up anywhere. */
    const bool unfinished = burst->closed == CLOSED_BY_CUT || (burst->closed == CLOSED_BY_PAUSE && !near);
    const severity_t severity = weigh_excess(watch, burst, excess);
    if ((unfinished && covers_glass(burst)) || severity == SEVERITY_NONE) {
        return false;
    }
    const uint64_t amount = over ? MIN(over, burst->size - over) : excess;
    finding_t *it = report_burst(watch, RULE_WINDOW_MISMATCH, severity, TOO_MANY, amount);
    finding_say(it, "%s bytes went into %s, so %s came round and overwrote its start",
                count_text(burst->bytes).s, window_text(watch, burst).s,
                count_text(burst->bytes - burst->size).s);
    const bool shared = bus_is_spi(setup_of(watch)->bus) && !near && burst->chunks.count > 1;
    if (shared) {
        finding_hint(it, "send as many bytes as the window holds; if another device shares the bus, keep CS# "
                         "high while it is used");
    } else {
        finding_hint(
            it, "send as many bytes as the window holds; its first and last column and %s are all inside it",
            controller_of(watch)->ram->page_name);
    }
    return true;
}

/* ---- In the wrong place ---- */

static bool check_origin(watch_t *watch, const burst_t *burst)
{
    const uint32_t line = burst->line;
    const bool whole = burst->bytes % burst->size == 0 && burst->size > line;
    const bool sheared = burst->bytes == area_size(burst->glass) && burst->offset % line != 0 &&
                         covers_glass(burst) && burst->bytes > line;
    if (burst->offset == 0 || burst_is_fill(burst) || !(whole || sheared)) {
        return false;
    }
    const bool vertical = burst->mode == ADDRESSING_VERTICAL;
    const uint32_t along = burst->offset % line / burst->window.cell_bytes;
    const uint32_t across = burst->offset / line;
    const uint32_t column = burst->window.first_column + (vertical ? across : along);
    const uint32_t page = burst->window.first_page + (vertical ? along : across);
    finding_t *it = report_burst(watch, RULE_WINDOW_MISMATCH, SEVERITY_ERROR, OFF_ORIGIN, 1);
    finding_say(it,
                "a picture of %s bytes begins at column %u, %s %u, which is %u bytes into %s, so it is "
                "shifted and wraps round",
                count_text(burst->bytes).s, column, controller_of(watch)->ram->page_name, page, burst->offset,
                window_text(watch, burst).s);
    finding_hint(it, "set the window before each frame, which puts the pointer back at its start");
    return true;
}

/* A window can end before it starts: a last column of 80, say, becomes 00. Such a window still works as a
 * cursor, so it is a fault only once the data reaches the edge of RAM. */
static bool check_backwards(watch_t *watch, const burst_t *burst)
{
    const area_t *window = &burst->window;
    const controller_t *controller = controller_of(watch);
    const bool past_last_column =
        window->first_column > window->last_column &&
        window->first_column + burst->bytes / window->cell_bytes > controller->columns;
    const bool past_last_page =
        window->first_page > window->last_page &&
        burst->bytes > (uint64_t)burst->line * (controller->pages - window->first_page);
    if (!(past_last_column || past_last_page) || burst_is_fill(burst)) {
        return false;
    }
    finding_t *it = report_burst(watch, RULE_WINDOW_MISMATCH, SEVERITY_ERROR, OFF_ORIGIN, 1);
    finding_say(it, "%s bytes went into %s, which ends before it starts, so they run round the edge",
                count_text(burst->bytes).s, window_text(watch, burst).s);
    finding_hint(it, "give the first and then the last column and %s, and not a width or a height",
                 controller->ram->page_name);
    return true;
}

/* ---- Too few ---- */

/* Arduino's Wire on AVR, then the sizes of other cores. The control byte counts. */
static bool is_buffer_size(uint64_t length)
{
    return length == 32 || length == 64 || length == 128 || length == 255 || length == 256;
}

/* Whether every I2C transfer of the burst, with its control byte, is exactly as long as a
 * library's buffer. */
static bool stops_at_buffer_size(const watch_t *watch, const burst_t *burst)
{
    const chunks_t *chunks = &burst->chunks;
    const bool all_one_length = chunks->even && chunks->last == chunks->first;
    return setup_of(watch)->bus == BUS_I2C && all_one_length && burst->before == 0 &&
           is_buffer_size(chunks->first + 1);
}

/* A sprite can happen to be as wide as a buffer. So where there is no window to go by, this reports only
 * after two short pages that start at the left edge. */
static bool check_truncation(watch_t *watch, const burst_t *burst)
{
    enum { TOO_MANY_FOR_CHANCE = 4 };
    writes_state_t *state = own(watch);
    const chunks_t *chunks = &burst->chunks;
    const bool at_left = burst->column <= burst->glass.first_column;
    const bool windowed = burst->placed & PLACED_COLUMN_WINDOW && burst->mode != ADDRESSING_PAGE &&
                          (at_left || burst->window.last_column < burst->glass.last_column);
    if (!stops_at_buffer_size(watch, burst) || (!windowed && !at_left)) {
        return false;
    }
    if (windowed) {
        const bool whole_lines = burst->line % chunks->first == 0 && burst->bytes % burst->line == 0;
        if (whole_lines) {
            return false;
        }
    } else {
        state->short_pages++;
        if (state->short_pages == 1) {
            state->short_place = burst->place;
            return false;
        }
    }
    const uint64_t short_writes = windowed ? chunks->count : state->short_pages;
    const severity_t severity = short_writes >= TOO_MANY_FOR_CHANCE ? SEVERITY_ERROR : SEVERITY_WARNING;
    const place_t *place = windowed ? &burst->place : &state->short_place;
    finding_t *it = report_loss(watch, RULE_I2C_WRITE_TRUNCATED, severity, 0, 1, place);
    finding_say(it,
                "a write stops at exactly %" PRIu64
                " bytes, the size of an I2C library's buffer, and fills only %s of its %s's %s",
                chunks->first + 1, count_text(burst->bytes).s, windowed ? "window" : "page",
                count_text(burst_goal(burst)).s);
    finding_hint(
        it, "split the data into transfers of at most %" PRIu64 " bytes, each after its own control byte 40",
        chunks->first);
    return true;
}

/* Drivers with no frame buffer use a window as a cursor, and leave it open to the right or below. Many make
 * it one column or page too large. Neither loses anything. */
static severity_t weigh_shortfall(const watch_t *watch, const burst_t *burst, uint64_t total, uint32_t goal)
{
    enum { SHORTEST_CHUNK = 15, FEWEST_CHUNKS = 3 };
    const chunks_t *chunks = &burst->chunks;
    const uint32_t line = burst->line;
    const uint64_t missing = goal - total;
    const bool several_lines = goal > line && total > line;
    if (several_lines && missing <= NEAR && missing < line) {
        return SEVERITY_ERROR;
    }

    /* The driver has filled the same goal before, and this time lacks one byte or one whole transfer. */
    const bool filled_before = goal == own(watch)->exact_goal && goal > SHORTEST_CHUNK;
    const bool chunk_lost = chunks->count >= FEWEST_CHUNKS && chunks->first >= SHORTEST_CHUNK &&
                            missing == chunks->first && goal > line;
    if (filled_before && (missing == 1 || chunk_lost)) {
        return SEVERITY_ERROR;
    }

    const bool windowed = burst->placed & PLACED_WINDOW && burst->mode != ADDRESSING_PAGE;
    if (!windowed || !several_lines) {
        return SEVERITY_NONE;
    }
    const bool open_to_right = burst->window.last_column >= burst->glass.last_column;
    const bool open_below = burst->window.last_page >= burst->glass.last_page;
    if (total % line != 0 && (burst->mode == ADDRESSING_VERTICAL || !open_to_right)) {
        /* It stops inside a row, so its rows are of another length than the window's. */
        return SEVERITY_ERROR;
    }
    if (open_to_right || open_below) {
        return SEVERITY_NONE;
    }
    return missing > line ? SEVERITY_WARNING : SEVERITY_NOTE;
}

/* On the grey chips a column address is two or four pixels. A window that is given in pixels is that many
 * times too wide for its data. */
static bool check_window_in_pixels(watch_t *watch, const burst_t *burst, uint64_t sent)
{
    const area_t *window = &burst->window;
    const unsigned pixels = controller_of(watch)->ram->column_pixels;
    if (pixels == 1 || !(burst->placed & PLACED_COLUMN_WINDOW) || burst_is_fill(burst)) {
        return false;
    }
    const bool fits_as_pixels = sent * pixels == burst->size;
    const bool divides_evenly = window->first_column % pixels == 0 && area_columns(*window) % pixels == 0;
    const bool open_below = window->last_page >= burst->glass.last_page;
    if (!fits_as_pixels || !divides_evenly || open_below) {
        return false;
    }
    finding_t *it = report_burst(watch, RULE_WINDOW_MISMATCH, SEVERITY_ERROR, IN_PIXELS, 1);
    finding_mark_plain(it);
    finding_say(it,
                "%s bytes went into %s, as if its columns were given in pixels, but a column is %u pixels",
                count_text(sent).s, window_text(watch, burst).s, pixels);
    finding_hint(it, "divide x by %u for the first and last column: here they would be %u and %u", pixels,
                 window->first_column / pixels, window->last_column / pixels);
    return true;
}

/* The window, or the rest of one page, that the burst should have filled. */
static words_t goal_text(const watch_t *watch, const burst_t *burst, uint32_t goal)
{
    if (goal > burst->line) {
        return window_text(watch, burst);
    }
    return words("%s %u from column %u", controller_of(watch)->ram->page_name, burst->page, burst->column);
}

static void check_shortfall(watch_t *watch, const burst_t *burst)
{
    if (burst->closed == CLOSED_BY_CUT) {
        return;
    }
    const uint64_t total = burst->before + burst->bytes;
    const uint32_t goal = burst_goal(burst);
    /* After a pause the rest may still come, unless the burst is so near a whole frame that it was meant as
     * one. */
    const bool nearly_a_frame =
        burst->offset == 0 && goal > burst->line && burst->bytes < goal && goal - burst->bytes <= NEAR;
    if (!nearly_a_frame) {
        const bool left_short = burst->closed == CLOSED_BY_MOVE && total < goal;
        if (!left_short || check_truncation(watch, burst)) {
            return;
        }
    }
    const uint64_t sent = nearly_a_frame ? burst->bytes : total;
    if (check_window_in_pixels(watch, burst, sent)) {
        return;
    }
    severity_t severity = weigh_shortfall(watch, burst, sent, goal);
    if (severity == SEVERITY_NONE) {
        return;
    }
    /* A fill that stops short may do no harm. It is an error only if an earlier burst filled the
     * same goal. */
    if (burst_is_fill(burst) && goal != own(watch)->exact_goal) {
        severity = MIN(severity, SEVERITY_WARNING);
    }
    finding_t *it = report_burst(watch, RULE_WINDOW_MISMATCH, severity, TOO_FEW, goal - sent);
    finding_say(it, "%s bytes went into %s, and stop %s short of %s", count_text(sent).s,
                goal_text(watch, burst, goal).s, count_text(goal - sent).s, count_text(goal).s);
    finding_hint(it,
                 "send all %s, or make the window as large as the picture; its first and last column are "
                 "both inside it",
                 count_text(goal).s);
}

/* ---- Each burst ---- */

/* Reports the first fault that explains the burst, and no other. */
static void judge_burst(watch_t *watch, const burst_t *burst)
{
    if (burst->mode == ADDRESSING_PAGE) {
        if (check_page_wrap(watch, burst)) {
            return;
        }
    } else if (check_backwards(watch, burst) || check_spill(watch, burst) || check_origin(watch, burst) ||
               check_overrun(watch, burst)) {
        return;
    }
    check_shortfall(watch, burst);
}

static void remember_burst(writes_state_t *state, const burst_t *burst)
{
    const uint64_t total = burst->before + burst->bytes;
    const uint32_t goal = burst_goal(burst);
    const bool goal_is_page = goal == area_width(burst->glass);
    if (total == goal) {
        state->exact_goal = goal;
    }
    state->owed = goal_is_page ? goal - MIN(total, goal) : 0;
    /* After the last page of a clear, the next write may be text and not the first page of a frame. */
    const bool ends_clear = burst->page >= burst->glass.last_page && burst_is_fill(burst);
    state->next_page = 0;
    if (total == goal && goal_is_page && !ends_clear) {
        const int next = (burst->page + 1) % (burst->glass.last_page + 1);
        state->next_page = (uint8_t)(next + 1);
    }
}

static void check_burst(watch_t *watch)
{
    judge_burst(watch, &watch->ledger.closed);
    remember_burst(own(watch), &watch->ledger.closed);
}

const family_t writes_family = {rules, COUNT_OF(rules), {[ON_BURST] = check_burst}};
