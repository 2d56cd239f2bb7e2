/* Remedies for display data that is cut short, out of turn, too long, or on the wrong side of D/C. */
#include "core/diagnosis/common/search.h"

#include <string.h>

/* The bytes that the burst under way still lacks, if it was placed and has begun. */
static uint64_t lacking(replay_t *replay)
{
    const burst_t *burst = &replay_ledger(replay)->burst;
    const uint64_t total = burst->before + burst->bytes;
    return burst->bytes && total < burst_goal(burst) ? burst_goal(burst) - total : 0;
}

/* ---- Writes that all stop at one length ---- */

static size_t count_short(const survey_t *survey, uint32_t length, size_t *first)
{
    size_t count = 0;
    for (size_t i = survey->burst_count; i-- > 0;) {
        const burst_summary_t *burst = &survey->bursts[i];
        if (burst->bytes == length && burst->bytes < burst->goal && burst->at_left) {
            *first = i;
            count++;
        }
    }
    return count;
}

static size_t count_pictures(const survey_t *survey)
{
    size_t count = 0;
    for (size_t i = 0; i < survey->burst_count; i++) {
        count += !survey->bursts[i].fill;
    }
    return count;
}

/* Text is short too, but not every line of it alike, and a clear is never meant to be. */
static void propose_padding(search_t *search)
{
    const survey_t *survey = &search->survey;
    for (size_t i = 0; i < survey->suspect_count; i++) {
        const burst_summary_t *burst = &survey->bursts[survey->suspect_numbers[i]];
        size_t first = 0;
        const size_t count = count_short(survey, burst->bytes, &first);
        const bool framed = survey->suspects[i].placed & PLACED_WINDOW;
        const bool is_usual = count > 1 && 2 * count >= count_pictures(survey);
        if (is_usual || (count > 0 && (burst->fill || framed))) {
            search_try(search, (cure_t){.at = first, .length = burst->bytes, .cost = count > 1 ? 3 : 4});
        }
    }
}

static void pad(replay_t *replay, const cure_t *cure)
{
    const burst_t *burst = &replay_ledger(replay)->burst;
    for (uint64_t left = burst->before + burst->bytes == cure->length ? lacking(replay) : 0; left > 0;
         left--) {
        replay_send(replay, AS_DATA, 0);
    }
}

static void rewrite_padding(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    if (byte->side == AS_COMMAND) {
        pad(replay, cure);
    }
}

static void explain_padding(const survey_t *survey, const cure_t *cure, const finding_t *worst,
                            finding_t *cause)
{
    const burst_summary_t *burst = &survey->bursts[cure->at];
    const controller_t *controller = survey->setup->module.controller;
    const finding_t *truncated = survey_finding(survey, RULE_I2C_WRITE_TRUNCATED);
    size_t first = 0;
    const size_t count = count_short(survey, burst->bytes, &first);
    (void)worst;
    if (truncated) {
        *cause = *truncated;
        return;
    }
    cause->place = journal_place(survey->journal, burst->first);
    finding_say(cause, "%s cut short after %s of the %s bytes that would fill %s",
                count > 1 ? words("each of %zu writes is", count).s : "a write is",
                count_text(burst->bytes).s, count_text(burst->goal).s,
                burst->goal > controller->columns * controller->ram->cell_bytes ? "its window" : "its row");
    finding_hint(cause,
                 "send all %s: check the driver's width, height and length, and split the data if the bus "
                 "cannot take it in one transfer",
                 count_text(burst->goal).s);
}

/* ---- Two writers ---- */

/* What one write lacks, the next few have too many. */
static void propose_turns(search_t *search)
{
    enum { FEW = 3 };
    const survey_t *survey = &search->survey;
    for (size_t i = 0; i < survey->burst_count; i++) {
        const burst_summary_t *first = &survey->bursts[i];
        uint64_t bytes = first->bytes;
        for (size_t next = i + 1; first->bytes < first->goal && next < MIN(i + 1 + FEW, survey->burst_count);
             next++) {
            bytes += survey->bursts[next].bytes;
            if (bytes == (uint64_t)first->goal + survey->bursts[next].goal) {
                search_try(search, (cure_t){.at = i});
                return;
            }
        }
    }
}

static void release(replay_t *replay, const cure_t *cure)
{
    (void)cure;
    for (size_t i = 0; i < replay->deferred_count; i++) {
        replay_send(replay, AS_COMMAND, replay->deferred[i]);
    }
    replay->deferred_count = 0;
}

/* Commands wait while a window is part filled. */
static void rewrite_turns(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    if (byte->side == AS_CONTROL || (byte->side == AS_DATA && replay->deferred_count == 0)) {
        return;
    }
    if (!lacking(replay) || replay->deferred_count == DEFERRED_MAX) {
        release(replay, cure);
    } else if (byte->side == AS_COMMAND) {
        replay->deferred[replay->deferred_count++] = byte->value;
        byte->side = AS_NOTHING;
    }
}

static void explain_turns(const survey_t *survey, const cure_t *cure, const finding_t *worst,
                          finding_t *cause)
{
    const burst_summary_t *burst = &survey->bursts[cure->at];
    size_t next = 0;
    while (next < survey->count && survey->bytes[next].offset < burst->last) {
        next++;
    }
    cause->place = next < survey->count ? survey_place(survey, next) : worst->place;
    const place_t begun = journal_place(survey->journal, burst->first);
    finding_say(cause,
                "two writes are interleaved: the pointer is moved when the one that began %s has sent %s of "
                "its %s bytes",
                place_text(&begun).s, count_text(burst->bytes).s, count_text(burst->goal).s);
    finding_hint(cause, "if two tasks, threads or an interrupt draw, hold a lock from each position to the "
                        "end of its data; with DMA, wait until it is done");
}

/* ---- One transfer ---- */

/* The bytes of a transfer after its control byte. A trace may spread them over several lines. */
typedef struct {
    size_t first, end; /* in the journal, with the text of those lines between */
    size_t length;
    size_t tail; /* how many lie together at the end */
    uint8_t head[64];
} payload_t;

typedef void payload_visitor_t(void *context, const payload_t *payload);

static void add_part(payload_t *payload, const journal_t *journal, size_t offset, size_t length)
{
    for (size_t i = 0; i < length && payload->length + i < sizeof payload->head; i++) {
        payload->head[payload->length + i] = journal->bytes[offset + i];
    }
    payload->first = payload->length ? payload->first : offset;
    payload->end = offset + length;
    payload->length += payload->tail = length;
}

/* Visits each that has bytes between two offsets of the journal. */
static void each_payload(const survey_t *survey, size_t from, size_t until, payload_visitor_t *visit,
                         void *context)
{
    const record_t *end = survey->journal->records + survey->journal->record_count;
    payload_t payload = {0};
    for (const record_t *it = survey->journal->records; it < end; it++) {
        const size_t skip = survey->setup->bus == BUS_I2C && it->begins && it->length > 0;
        const bool goes_on =
            it + 1 < end && it[1].kind == EVENT_WRITE && !it[1].begins && it[1].data == it->data;
        for (size_t i = 0; it->kind == EVENT_WRITE && i < it->transfers; i++) {
            add_part(&payload, survey->journal, it->offset + i * it->length + skip, it->length - skip);
            if (!goes_on && payload.length && payload.first <= until && payload.end > from) {
                visit(context, &payload);
            }
            payload.length = goes_on ? payload.length : 0;
        }
    }
}

/* Of a burst's transfers, the first whose length is not that of its neighbours. */
typedef struct {
    size_t count;
    payload_t latest[3]; /* the last first */
    payload_t odd;
} oddity_t;

static void find_odd(void *context, const payload_t *payload)
{
    oddity_t *it = context;
    it->latest[2] = it->latest[1];
    it->latest[1] = it->latest[0];
    it->latest[0] = *payload;
    if (++it->count >= 3 && !it->odd.length && it->latest[1].length != it->latest[2].length) {
        it->odd = it->latest[it->count == 3 && payload->length == it->latest[1].length ? 2 : 1];
    }
}

/* `choice` is how many bytes too many the burst has, and `everywhere` that no one transfer stands out. */
static void propose_count(search_t *search, const burst_summary_t *burst)
{
    enum { MOST = 256 };
    const int64_t over = burst->goal ? burst->bytes % burst->goal : 0;
    const int64_t excess = burst->bytes > burst->goal && 2 * over <= burst->goal ? over : over - burst->goal;
    oddity_t oddity = {0};
    each_payload(&search->survey, burst->first, burst->last, find_odd, &oddity);
    const payload_t *payload = oddity.odd.length ? &oddity.odd : oddity.latest;
    const size_t end = MIN(payload->end, burst->last + 1U);
    const size_t length = MIN(payload->tail, end - burst->first);
    if (over && excess >= -MOST && excess < (int64_t)length && length) {
        search_try(search, (cure_t){.choice = (int32_t)excess,
                                    .at = end - length,
                                    .length = length,
                                    .filler = (uint16_t)(excess < 0 ? -excess : 0),
                                    .cost = excess == 1 || excess == -1 ? 3 : 8,
                                    .everywhere = !oddity.odd.length});
    }
}

static void propose_counts(search_t *search)
{
    const survey_t *survey = &search->survey;
    for (size_t i = 0; i < survey->suspect_count; i++) {
        const size_t number = survey->suspect_numbers[i];
        /* A frame that begins out of step follows one of the wrong length. */
        if (number > 0 && survey->suspects[i].offset) {
            propose_count(search, &survey->bursts[number - 1]);
        }
        propose_count(search, &survey->bursts[number]);
    }
}

static void mark_count(const survey_t *survey, const cure_t *cure, uint8_t *marks, uint8_t number)
{
    (void)survey;
    marks[cure->at] |= cure->choice < 0 ? number | MARK_BEFORE : 0;
    for (int32_t i = 0; i < cure->choice; i++) {
        marks[cure->at + cure->length - 1 - (size_t)i] |= MARK_DROP;
    }
}

static void explain_count(const survey_t *survey, const cure_t *cure, const finding_t *worst,
                          finding_t *cause)
{
    const int32_t difference = MAX(cure->choice, -cure->choice);
    const words_t what = words("%d byte%s too %s", difference, plural((uint64_t)difference),
                               cure->choice > 0 ? "many" : "few");
    *cause = *worst;
    if (!cure->everywhere) {
        cause->place = journal_place(survey->journal, cure->at);
        finding_hint(cause, "this transfer has %zu data bytes, which is %s", cure->length, what.s);
    } else if (worst->rule == RULE_WINDOW_MISMATCH || worst->rule == RULE_PAGE_WRAP) {
        finding_hint(cause, "that is %s; %s", what.s, worst->hint);
    } else {
        cause->place = journal_place(survey->journal, cure->at);
        finding_hint(cause, "this write has %s", what.s);
    }
}

/* ---- One transfer on the wrong side ---- */

typedef struct {
    search_t *search;
    size_t tried, previous;
} flips_t;

/* `choice` is how many bytes the transfer has. */
static void try_flip(search_t *search, const payload_t *payload, grounds_t grounds, uint8_t cost)
{
    cure_t cure = {.choice = (int32_t)payload->length,
                   .at = payload->first,
                   .length = payload->end - payload->first,
                   .grounds = grounds,
                   .cost = cost};
    memcpy(cure.text, payload->head, sizeof cure.text);
    search_try(search, cure);
}

static reading_t read_payload(const search_t *search, const payload_t *payload)
{
    return controller_read(search->survey.setup->module.controller, payload->head,
                           MIN(payload->length, sizeof payload->head));
}

/* Commands that land in RAM make a transfer that reads as commands, and is not as long as the one before. */
static void try_as_commands(void *context, const payload_t *payload)
{
    enum { MOST = 8, POSITION_MAX = 3 };
    flips_t *flips = context;
    const bool alike = payload->length == flips->previous && payload->length > POSITION_MAX;
    flips->previous = payload->length;
    if (payload->length > sizeof payload->head || alike || flips->tried == MOST) {
        return;
    }
    const reading_t reading = read_payload(flips->search, payload);
    /* A blank byte is a column command too, but is far likelier to be what it seems. */
    if (payload->length == 1 ? payload->head[0] != 0 : 4 * reading.odd < reading.commands) {
        flips->tried++;
        const bool is_sign = reading.odd == 0 && reading.settings > 0;
        try_flip(flips->search, payload, is_sign ? GROUNDS_SIGN : GROUNDS_CHANCE,
                 payload->length == 1 ? 2 : 0);
    }
}

static void try_as_data(void *context, const payload_t *payload)
{
    const reading_t reading = read_payload(context, payload);
    if (8 * reading.odd > reading.commands) {
        try_flip(context, payload, GROUNDS_CHANCE, payload->length == 1 ? 5 : 2);
    }
}

static void propose_flips(search_t *search)
{
    const survey_t *survey = &search->survey;
    for (size_t from = 0, to = 0; from < survey->count; from = to + 1) {
        for (to = from; to + 1 < survey->count &&
                        survey->bytes[to + 1].suspect == survey->bytes[from].suspect &&
                        survey->bytes[to + 1].bursts == survey->bytes[from].bursts;) {
            to++;
        }
        if (survey->bytes[from].suspect) {
            each_payload(survey, survey->bytes[from].offset, survey->bytes[to].offset, try_as_data, search);
        }
    }
    for (size_t i = 0; i < survey->suspect_count; i++) {
        const size_t number = survey->suspect_numbers[i];
        for (size_t j = number - (number > 0); j <= number; j++) {
            each_payload(survey, survey->bursts[j].first, survey->bursts[j].last, try_as_commands,
                         &(flips_t){search});
        }
    }
}

static void mark_flip(const survey_t *survey, const cure_t *cure, uint8_t *marks, uint8_t number)
{
    (void)survey, (void)number;
    for (size_t i = 0; i < cure->length; i++) {
        marks[cure->at + i] |= MARK_FLIP;
    }
}

static void explain_flip(const survey_t *survey, const cure_t *cure, const finding_t *worst, finding_t *cause)
{
    enum { SHOWN = 6 };
    const size_t count = (size_t)cure->choice;
    bool as_command = false;
    (void)worst;
    for (size_t i = 0; i < survey->count; i++) {
        as_command |= survey->bytes[i].offset == cure->at;
    }
    const words_t bytes =
        words("%s%s", bytes_text(cure->text, MIN(count, SHOWN)).s, count > SHOWN ? " ..." : "");
    cause->place = journal_place(survey->journal, cure->at);
    if (as_command) {
        finding_say(cause, "%zu byte%s of a picture (%s) run%s as commands", count, plural(count), bytes.s,
                    count == 1 ? "s" : "");
    } else {
        finding_say(cause, "the command %s is sent as data, and lands in RAM", bytes.s);
    }
    finding_hint(cause, "send it %s",
                 survey->setup->bus == BUS_I2C ? words("after control byte %s", as_command ? "40" : "00").s
                                               : words("with D/C %s", as_command ? "high" : "low").s);
}

const remedy_t data_remedies[] = {
    {RULE_WINDOW_MISMATCH, propose_padding, .rewrite = rewrite_padding, .finish = pad,
     .explain = explain_padding},
    {RULE_WRITES_INTERLEAVED, propose_turns, .rewrite = rewrite_turns, .finish = release,
     .explain = explain_turns},
    {RULE_WINDOW_MISMATCH, propose_counts, mark_count, .explain = explain_count, .only_counts = true},
    {RULE_DC_MISMATCH, propose_flips, mark_flip, .explain = explain_flip},
    {RULE_NONE},
};
