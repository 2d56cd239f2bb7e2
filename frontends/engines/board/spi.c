/* Turns an SPI peripheral's words into edges. An edge is made only once the board has reached its time. So
 * the engine needs just one timer for a word, and if CS# or D/C moves too soon, that still comes between the
 * right bits. */
#include "frontends/engines/board/board.h"

/* Assumed: how long after a clock edge MOSI moves. */
#define OUTPUT_DELAY (5 * NANOSECOND)

/* Gives the next change of the clock or the data, and moves on to the one after it. Edge 0 is the start of
 * the word, on which modes 0 and 2 put out their first bit. */
static inline spi_change_t take_step(shifter_t *it)
{
    const spi_word_t *word = &it->word;
    const bool is_data = it->step & 1;
    const unsigned edge = it->step / 2;
    const bool is_odd_edge = edge & 1;
    const unsigned bit = edge / 2;
    spi_change_t change = {it->next, is_data};
    if (is_data) {
        const unsigned shift = word->lsb_first ? bit : word->bits - 1 - bit;
        change.high = (word->word >> shift) & 1;
        it->step++;
    } else {
        const bool data_follows = is_odd_edge == word->cpha && bit < word->bits;
        change.high = is_odd_edge != word->cpol;
        it->step += data_follows ? 1 : 2;
    }
    it->next = word->at + it->step / 2 * word->half_cycle;
    if (it->step & 1) {
        it->next += MIN(OUTPUT_DELAY, word->half_cycle / 2);
    }
    return change;
}

static bool is_done(const shifter_t *it)
{
    return it->step / 2 > 2U * it->word.bits;
}

/* This is most of an animation's work, so the panel is handed the rest of a word at once where it can be. */
static void shift_until(board_t *board, shifter_t *it, ps_t time)
{
    const spi_word_t *word = &it->word;
    spi_change_t changes[SPI_CHANGES_MAX];
    size_t count = 0;
    enum { CLOCK, DATA }; /* as `is_data` counts them */
    level_t levels[2] = {board->lines[word->clock].wire, board->lines[word->data].wire};
    const bool direct = panel_has_spi(board, word);
    do {
        const spi_change_t *change = &changes[count];
        changes[count++] = take_step(it);
        levels[change->is_data] = level_of(change->high);
    } while (direct && it->next <= time && !is_done(it));
    if (direct) {
        board->lines[word->clock].wire = levels[CLOCK];
        board->lines[word->data].wire = levels[DATA];
        panel_take_spi(board, changes, count, word->site);
    } else {
        line_drive_wire(board, changes->at, changes->is_data ? word->data : word->clock,
                        level_of(changes->high), word->site);
        panel_commit(board);
    }
}

void spi_run_until(board_t *board, ps_t time)
{
    spi_t *spi = &board->spi;
    while (spi->busy > 0) {
        shifter_t *first = spi->shifters;
        for (shifter_t *it = first + 1; it < spi->shifters + spi->busy; it++) {
            if (it->next < first->next) {
                first = it;
            }
        }
        if (first->next > time) {
            return;
        }
        shift_until(board, first, time);
        if (is_done(first)) {
            *first = spi->shifters[--spi->busy];
        }
    }
}

/* A word waits for the one before it on the same clock. If every shifter is busy, it waits for them all. */
static void shift_out(board_t *board, const spi_word_t *word)
{
    spi_t *spi = &board->spi;
    ps_t start = word->at;
    for (const shifter_t *it = spi->shifters; it < spi->shifters + spi->busy; it++) {
        if (it->word.clock == word->clock || spi->busy == SHIFTERS) {
            const ps_t ends_at = it->word.at + (ps_t)2 * it->word.bits * it->word.half_cycle;
            start = MAX(start, ends_at);
        }
    }
    spi_run_until(board, start);
    spi->clock = word->clock;
    spi->data = word->data;
    board->lines[word->clock].cycle = 2 * word->half_cycle;
    board_suggest(board, word->clock, ROLE_SCLK);
    board_suggest(board, word->data, ROLE_MOSI);
    if (board_is_wired(board) && !board->lines[word->clock].pins) {
        return;
    }
    shifter_t *it = &spi->shifters[spi->busy++];
    *it = (shifter_t){*word, .step = 0, .next = start};
    it->word.at = start;
    it->word.site = word->site ? word->site : board_site(board);
}

uint32_t board_spi(board_t *board, const spi_word_t *word)
{
    shift_out(board, word);
    return parts_spi_reply(board, word->bits);
}
