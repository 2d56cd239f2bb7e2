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

/* A count that is this close to the right one is a slip: the narrowest letters are wider. */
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

/* Bytes after the pointer came round. Where a fill has gone right round first, the picture begins afresh. */
static uint64_t excess_of(const burst_t *burst)
{
    const uint64_t laps_filled = (burst->offset + burst->fill) / burst->size;
    const uint64_t cleared = burst->offset + burst->bytes > (laps_filled + 1) * burst->size ? 0 : laps_filled;
    const uint64_t room = (cleared + 1) * burst->size - burst->offset;
    return burst->bytes > room ? burst->bytes - room : 0;
}

static bool changes_after_wrap(const burst_t *burst)
{
    return burst->offset + burst->last_change > burst->size;
}

/* Zeros that change nothing are padding, but a lone one is more likely a loop that runs too far. */
static severity_t weigh_excess(const watch_t *watch, const burst_t *burst, uint64_t excess)
{
    if (changes_after_wrap(burst) || burst->last_ink ||
        (excess == 1 && own(watch)->exact_goal == burst->size)) {
        return SEVERITY_ERROR;
    }
    return excess == 1 ? SEVERITY_WARNING : SEVERITY_NONE;
}

static bool check_page_wrap(watch_t *watch, const burst_t *burst)
{
    const controller_t *controller = controller_of(watch);
    const bool fill = burst_is_fill(burst);
    const uint64_t excess =
        fill ? burst->bytes - MIN(burst->bytes, burst->size - burst->offset) : excess_of(burst);
    /* A fill of several pages was meant for several pages, and one as wide as the glass was meant to
     * fit it. */
    const bool misplaced = excess >= burst->size || burst->bytes == area_width(burst->glass);
    const severity_t severity = !fill       ? weigh_excess(watch, burst, excess)
                                : misplaced ? SEVERITY_WARNING
                                            : SEVERITY_NONE;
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

/* u8g2 and others place each page in horizontal mode, where a page that is too long spills into the next. */
static bool check_spill(watch_t *watch, const burst_t *burst)
{
    const uint32_t goal = burst_goal(burst);
    const bool by_cursor = burst->mode == ADDRESSING_HORIZONTAL && burst->placed & PLACED_COLUMN &&
                           !(burst->placed & PLACED_WINDOW) && burst->before == 0;
    const bool late = burst->bytes == area_width(burst->glass) &&
                      burst->column + burst->bytes > burst->window.last_column + 1U;
    const bool one_more = burst->column == burst->glass.first_column && burst->bytes == goal + 1;
    /* Text may run on into the next page, but not where a frame is being sent a page at a time. */
    const bool in_frame = burst->page + 1 == own(watch)->next_page && goal && burst->bytes % goal != 0;
    const bool repays = burst->bytes == goal + own(watch)->owed;
    if (!by_cursor ||
        !(late || one_more ||
          ((in_frame || repays) && goal == area_width(burst->glass) && !burst_is_fill(burst))) ||
        burst->bytes <= goal) {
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
        return burst->chunks.split_at_laps || setup_of(watch)->bus != BUS_I2C ||
               burst->bytes <= burst->fill + burst->size;
    }
    return burst->chunks.even && burst->chunks.first == burst->size && burst->size > NEAR &&
           burst->bytes != area_size(burst->glass);
}

static bool check_overrun(watch_t *watch, const burst_t *burst)
{
    const uint64_t excess = burst_is_fill(burst) ? 0 : excess_of(burst);
    const uint64_t over = (burst->offset + burst->bytes) % burst->size;
    const bool near = over <= NEAR || burst->size - over <= NEAR;
    /* Text may come round to the top, and a stream of frames may be cut or held up anywhere. */
    const bool unfinished = burst->closed == CLOSED_BY_CUT || (burst->closed == CLOSED_BY_PAUSE && !near);
    if (excess == 0 || burst->bytes <= burst->size || is_whole_pictures(watch, burst) ||
        (unfinished && covers_glass(burst)) || weigh_excess(watch, burst, excess) == SEVERITY_NONE) {
        return false;
    }
    finding_t *it = report_burst(watch, RULE_WINDOW_MISMATCH, weigh_excess(watch, burst, excess), TOO_MANY,
                                 over ? MIN(over, burst->size - over) : excess);
    finding_say(it, "%s bytes went into %s, so %s came round and overwrote its start",
                count_text(burst->bytes).s, window_text(watch, burst).s,
                count_text(burst->bytes - burst->size).s);
    const bool shared = bus_is_spi(setup_of(watch)->bus) && !near && burst->chunks.count > 1;
    finding_hint(it, "send as many bytes as the window holds; %s",
                 shared ? "if another device shares the bus, keep CS# high while it is used"
                        : words("its first and last column and %s are all inside it",
                                controller_of(watch)->ram->page_name)
                              .s);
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
    finding_t *it = report_burst(watch, RULE_WINDOW_MISMATCH, SEVERITY_ERROR, OFF_ORIGIN, 1);
    finding_say(it,
                "a picture of %s bytes begins at column %u, %s %u, which is %u bytes into %s, so it is "
                "shifted and wraps round",
                count_text(burst->bytes).s,
                burst->window.first_column + (vertical ? burst->offset / line : along),
                controller_of(watch)->ram->page_name,
                burst->window.first_page + (vertical ? along : burst->offset / line), burst->offset,
                window_text(watch, burst).s);
    finding_hint(it, "set the window before each frame, which puts the pointer back at its start");
    return true;
}

/* A last column of 80 becomes 00, which does for a cursor until the data reaches the edge. */
static bool check_backwards(watch_t *watch, const burst_t *burst)
{
    const area_t *window = &burst->window;
    const controller_t *controller = controller_of(watch);
    const bool columns = window->first_column > window->last_column &&
                         window->first_column + burst->bytes / window->cell_bytes > controller->columns;
    const bool pages = window->first_page > window->last_page &&
                       burst->bytes > (uint64_t)burst->line * (controller->pages - window->first_page);
    if (!(columns || pages) || burst_is_fill(burst)) {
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

/* A sprite can be as wide as a buffer, so without a window to go by, it takes two short pages that start at
 * the left edge. */
static bool check_truncation(watch_t *watch, const burst_t *burst)
{
    enum { NO_CHANCE = 4 };
    const chunks_t *chunks = &burst->chunks;
    const bool at_left = burst->column <= burst->glass.first_column;
    const bool windowed = burst->placed & PLACED_COLUMN_WINDOW && burst->mode != ADDRESSING_PAGE &&
                          (at_left || burst->window.last_column < burst->glass.last_column);
    if (setup_of(watch)->bus != BUS_I2C || !chunks->even || chunks->last != chunks->first || burst->before ||
        !is_buffer_size(chunks->first + 1) ||
        (windowed ? burst->line % chunks->first == 0 && burst->bytes % burst->line == 0 : !at_left)) {
        return false;
    }
    if (!windowed && own(watch)->short_pages++ == 0) {
        own(watch)->short_place = burst->place;
        return false;
    }
    const bool certain = (windowed ? chunks->count : own(watch)->short_pages) >= NO_CHANCE;
    finding_t *it = report_loss(watch, RULE_I2C_WRITE_TRUNCATED, certain ? SEVERITY_ERROR : SEVERITY_WARNING,
                                0, 1, windowed ? &burst->place : &own(watch)->short_place);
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
    enum { SHORTEST_CHUNK = 15 };
    const uint32_t line = burst->line;
    const uint64_t missing = goal - total;
    const bool narrow = burst->window.last_column < burst->glass.last_column;
    const bool low = burst->window.last_page < burst->glass.last_page;
    const bool framed =
        burst->placed & PLACED_WINDOW && burst->mode != ADDRESSING_PAGE && goal > line && total > line;
    const bool habit = goal == own(watch)->exact_goal && goal > SHORTEST_CHUNK;
    const bool chunk_lost =
        burst->chunks.count > NEAR && burst->chunks.first >= SHORTEST_CHUNK && missing == burst->chunks.first;
    if ((goal > line && total > line && missing <= NEAR && missing < line) ||
        (habit && (missing == 1 || (chunk_lost && goal > line)))) {
        return SEVERITY_ERROR;
    }
    if (framed && total % line != 0 && (burst->mode == ADDRESSING_VERTICAL || narrow)) {
        /* It stops inside a row, so its rows are of another length than the window's. */
        return SEVERITY_ERROR;
    }
    if (!framed || !narrow || !low) {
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
    if (pixels == 1 || !(burst->placed & PLACED_COLUMN_WINDOW) || sent * pixels != burst->size ||
        burst_is_fill(burst) || window->first_column % pixels != 0 || area_columns(*window) % pixels != 0 ||
        window->last_page >= burst->glass.last_page) {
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

static void check_shortfall(watch_t *watch, const burst_t *burst)
{
    const uint64_t total = burst->before + burst->bytes;
    const uint32_t goal = burst_goal(burst);
    const bool frame =
        burst->offset == 0 && goal > burst->line && burst->bytes < goal && goal - burst->bytes <= NEAR;
    if (!frame && (burst->closed != CLOSED_BY_MOVE || total >= goal || check_truncation(watch, burst))) {
        return;
    }
    const uint64_t sent = frame ? burst->bytes : total;
    if (burst->closed != CLOSED_BY_CUT && check_window_in_pixels(watch, burst, sent)) {
        return;
    }
    const severity_t severity =
        burst->closed == CLOSED_BY_CUT ? SEVERITY_NONE : weigh_shortfall(watch, burst, sent, goal);
    if (severity == SEVERITY_NONE) {
        return;
    }
    /* A fill that stops short may leave nothing behind, unless the others like it did not. */
    const bool excused = burst_is_fill(burst) && goal != own(watch)->exact_goal;
    finding_t *it = report_burst(watch, RULE_WINDOW_MISMATCH,
                                 excused ? MIN(severity, SEVERITY_WARNING) : severity, TOO_FEW, goal - sent);
    finding_say(it, "%s bytes went into %s, and stop %s short of %s", count_text(sent).s,
                goal > burst->line ? window_text(watch, burst).s
                                   : words("%s %u from column %u", controller_of(watch)->ram->page_name,
                                           burst->page, burst->column)
                                         .s,
                count_text(goal - sent).s, count_text(goal).s);
    finding_hint(it,
                 "send all %s, or make the window as large as the picture; its first and last column are "
                 "both inside it",
                 count_text(goal).s);
}

static void check_burst(watch_t *watch)
{
    const burst_t *burst = &watch->ledger.closed;
    const bool faulty = burst->mode == ADDRESSING_PAGE
                            ? check_page_wrap(watch, burst)
                            : check_backwards(watch, burst) || check_spill(watch, burst) ||
                                  check_origin(watch, burst) || check_overrun(watch, burst);
    if (!faulty) {
        check_shortfall(watch, burst);
    }
    const uint64_t total = burst->before + burst->bytes;
    const uint32_t goal = burst_goal(burst);
    writes_state_t *state = own(watch);
    state->exact_goal = total == goal ? goal : state->exact_goal;
    state->owed = goal == area_width(burst->glass) ? goal - MIN(total, goal) : 0;
    /* After a clear, the first page may as well be text's. */
    const bool more = burst->page < burst->glass.last_page || !burst_is_fill(burst);
    state->next_page = (uint8_t)(total == goal && goal == area_width(burst->glass) && more
                                     ? (burst->page + 1) % (burst->glass.last_page + 1) + 1
                                     : 0);
}

const family_t writes_family = {rules, COUNT_OF(rules), {[ON_BURST] = check_burst}};
