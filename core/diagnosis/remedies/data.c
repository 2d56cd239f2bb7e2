/* Remedies for display data that is cut short, out of turn, too long, or on the wrong side of D/C. */
#include "core/diagnosis/common/search.h"

#include <string.h>

/* The bytes that the burst under way still lacks, if it was placed and has begun. */
static uint64_t bytes_lacking(replay_t *replay)
{
    const burst_t *burst = &replay_ledger(replay)->burst;
    const uint64_t total = burst->before + burst->bytes;
    return burst->bytes && total < burst_goal(burst) ? burst_goal(burst) - total : 0;
}

/* ---- Writes that all stop at one length ---- */

/* Counts the bursts that start at the left edge, and stop short of their goal after `length` bytes. If there
 * are any, `first` gets the number of the first. */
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
        if (!survey->bursts[i].fill) {
            count++;
        }
    }
    return count;
}

/* A short write may be meant, as a line of text is. So padding is tried only if at least half of the pictures
 * stop at the same length, or if the write is a clear, or has a window that it should fill. */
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

/* If the burst under way has stopped at the cure's length, this fills the rest of its goal with 00. */
static void pad(replay_t *replay, const cure_t *cure)
{
    const burst_t *burst = &replay_ledger(replay)->burst;
    if (burst->before + burst->bytes != cure->length) {
        return;
    }
    for (uint64_t left = bytes_lacking(replay); left > 0; left--) {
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

/* When a second writer cuts in, the bytes that one burst lacks turn up as too many in the next few. */
static void propose_turns(search_t *search)
{
    enum { FEW = 3 };
    const survey_t *survey = &search->survey;
    for (size_t i = 0; i < survey->burst_count; i++) {
        const burst_summary_t *first = &survey->bursts[i];
        if (first->bytes >= first->goal) {
            continue;
        }
        uint64_t bytes = first->bytes;
        for (size_t next = i + 1; next < MIN(i + 1 + FEW, survey->burst_count); next++) {
            bytes += survey->bursts[next].bytes;
            if (bytes == (uint64_t)first->goal + survey->bursts[next].goal) {
                search_try(search, (cure_t){.at = i});
                return;
            }
        }
    }
}

static void send_deferred(replay_t *replay, const cure_t *cure)
{
    (void)cure;
    for (size_t i = 0; i < replay->deferred_count; i++) {
        replay_send(replay, AS_COMMAND, replay->deferred[i]);
    }
    replay->deferred_count = 0;
}

/* Holds commands back while a window is partly filled, as a lock would. */
static void rewrite_turns(replay_t *replay, const cure_t *cure, passing_t *byte)
{
    if (byte->side == AS_CONTROL || (byte->side == AS_DATA && replay->deferred_count == 0)) {
        return;
    }
    if (!bytes_lacking(replay) || replay->deferred_count == DEFERRED_MAX) {
        send_deferred(replay, cure);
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
    size_t first, end; /* offsets in the journal; the text of those lines lies between them too */
    size_t length;
    size_t tail;      /* the length of the last part, whose bytes lie together in the journal */
    uint8_t head[64]; /* a copy of the first bytes */
} payload_t;

typedef void payload_visitor_t(void *context, const payload_t *payload);

static void add_part(payload_t *payload, const journal_t *journal, size_t offset, size_t length)
{
    for (size_t i = 0; i < length && payload->length + i < sizeof payload->head; i++) {
        payload->head[payload->length + i] = journal->bytes[offset + i];
    }
    if (payload->length == 0) {
        payload->first = offset;
    }
    payload->end = offset + length;
    payload->tail = length;
    payload->length += length;
}

/* Visits each payload that has bytes between two offsets of the journal. */
static void each_payload(const survey_t *survey, size_t from, size_t until, payload_visitor_t *visit,
                         void *context)
{
    const record_t *end = survey->journal->records + survey->journal->record_count;
    payload_t payload = {0};
    for (const record_t *it = survey->journal->records; it < end; it++) {
        if (it->kind != EVENT_WRITE) {
            continue;
        }
        const bool has_control = survey->setup->bus == BUS_I2C && it->begins && it->length > 0;
        const size_t skip = has_control ? 1 : 0;
        const record_t *next = it + 1;
        const bool goes_on =
            next < end && next->kind == EVENT_WRITE && !next->begins && next->data == it->data;
        for (size_t i = 0; i < it->transfers; i++) {
            add_part(&payload, survey->journal, it->offset + i * it->length + skip, it->length - skip);
            if (goes_on) {
                continue;
            }
            if (payload.length && payload.first <= until && payload.end > from) {
                visit(context, &payload);
            }
            payload.length = 0;
        }
    }
}

/* The search among a burst's transfers for the first whose length is not that of its neighbours. */
typedef struct {
    size_t count;
    payload_t latest, previous, earlier; /* the last three that were visited */
    payload_t odd;                       /* its length is 0 until one is found */
} oddity_t;

static void find_odd(void *context, const payload_t *payload)
{
    oddity_t *it = context;
    it->earlier = it->previous;
    it->previous = it->latest;
    it->latest = *payload;
    it->count++;
    if (it->count < 3 || it->odd.length || it->previous.length == it->earlier.length) {
        return;
    }
    /* If the second and third transfers agree, it is the very first that is odd. */
    const bool first_is_odd = it->count == 3 && it->latest.length == it->previous.length;
    it->odd = first_is_odd ? it->earlier : it->previous;
}

/* Tries to trim or pad one transfer, so that a burst fills its goal a whole number of times. The cure's
 * `choice` is how many bytes too many the burst has, and is negative for too few. If no transfer stands out,
 * the last is changed and `everywhere` is set. */
static void propose_count(search_t *search, const burst_summary_t *burst)
{
    enum { FILLER_MAX = 256 };
    const int64_t over = burst->goal ? burst->bytes % burst->goal : 0;
    if (over == 0) {
        return;
    }
    const bool is_too_long = burst->bytes > burst->goal && 2 * over <= burst->goal;
    const int64_t excess = is_too_long ? over : over - burst->goal;
    oddity_t oddity = {0};
    each_payload(&search->survey, burst->first, burst->last, find_odd, &oddity);
    const payload_t *payload = oddity.odd.length ? &oddity.odd : &oddity.latest;
    const size_t end = MIN(payload->end, burst->last + 1U);
    const size_t length = MIN(payload->tail, end - burst->first);
    if (length > 0 && excess >= -FILLER_MAX && excess < (int64_t)length) {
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
        /* If a burst starts in the middle of its window, the one before may have had the wrong length. */
        if (number > 0 && survey->suspects[i].offset) {
            propose_count(search, &survey->bursts[number - 1]);
        }
        propose_count(search, &survey->bursts[number]);
    }
}

static void mark_count(const survey_t *survey, const cure_t *cure, uint8_t *marks, uint8_t number)
{
    (void)survey;
    if (cure->choice < 0) {
        marks[cure->at] |= number | MARK_BEFORE;
    }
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
    size_t tried;
    size_t previous_length;
} flips_t;

/* Tries a transfer on the other side of D/C. The cure's `choice` is how many bytes it has. */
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

/* A transfer of data may be commands that landed in RAM. It then reads well as commands, and its length is
 * not that of the transfer before, unless both are as short as a position. */
static void try_as_commands(void *context, const payload_t *payload)
{
    enum { TRIES_MAX = 8, POSITION_MAX = 3 };
    flips_t *flips = context;
    const bool alike = payload->length == flips->previous_length && payload->length > POSITION_MAX;
    flips->previous_length = payload->length;
    if (payload->length > sizeof payload->head || alike || flips->tried == TRIES_MAX) {
        return;
    }
    const reading_t reading = read_payload(flips->search, payload);
    /* A lone 00 is a column command too, but is far likelier to be blank pixels. Of a longer transfer, under
     * a quarter of the commands may be odd. */
    const bool reads_as_commands =
        payload->length == 1 ? payload->head[0] != 0 : 4 * reading.odd < reading.commands;
    if (reads_as_commands) {
        flips->tried++;
        const bool is_sign = reading.odd == 0 && reading.settings > 0;
        try_flip(flips->search, payload, is_sign ? GROUNDS_SIGN : GROUNDS_CHANCE,
                 payload->length == 1 ? 2 : 0);
    }
}

/* A transfer of commands may be pixels, if over an eighth of its commands are odd. */
static void try_as_data(void *context, const payload_t *payload)
{
    const reading_t reading = read_payload(context, payload);
    if (8 * reading.odd > reading.commands) {
        try_flip(context, payload, GROUNDS_CHANCE, payload->length == 1 ? 5 : 2);
    }
}

/* The last of the command bytes from `from` on that lie between the same two bursts, and are as suspect. */
static size_t last_of_run(const survey_t *survey, size_t from)
{
    const command_byte_t *first = &survey->bytes[from];
    size_t last = from;
    while (last + 1 < survey->count) {
        const command_byte_t *next = &survey->bytes[last + 1];
        if (next->suspect != first->suspect || next->bursts != first->bursts) {
            break;
        }
        last++;
    }
    return last;
}

static void try_burst_as_commands(search_t *search, const burst_summary_t *burst)
{
    flips_t flips = {.search = search};
    each_payload(&search->survey, burst->first, burst->last, try_as_commands, &flips);
}

static void propose_flips(search_t *search)
{
    const survey_t *survey = &search->survey;
    for (size_t from = 0; from < survey->count;) {
        const size_t last = last_of_run(survey, from);
        if (survey->bytes[from].suspect) {
            each_payload(survey, survey->bytes[from].offset, survey->bytes[last].offset, try_as_data, search);
        }
        from = last + 1;
    }
    for (size_t i = 0; i < survey->suspect_count; i++) {
        const size_t number = survey->suspect_numbers[i];
        if (number > 0) {
            try_burst_as_commands(search, &survey->bursts[number - 1]);
        }
        try_burst_as_commands(search, &survey->bursts[number]);
    }
}

static void mark_flip(const survey_t *survey, const cure_t *cure, uint8_t *marks, uint8_t number)
{
    (void)survey;
    (void)number;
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
    if (survey->setup->bus == BUS_I2C) {
        finding_hint(cause, "send it after control byte %s", as_command ? "40" : "00");
    } else {
        finding_hint(cause, "send it with D/C %s", as_command ? "high" : "low");
    }
}

const remedy_t data_remedies[] = {
    {RULE_WINDOW_MISMATCH, propose_padding, .rewrite = rewrite_padding, .finish = pad,
     .explain = explain_padding},
    {RULE_WRITES_INTERLEAVED, propose_turns, .rewrite = rewrite_turns, .finish = send_deferred,
     .explain = explain_turns},
    {RULE_WINDOW_MISMATCH, propose_counts, .mark = mark_count, .explain = explain_count, .only_counts = true},
    {RULE_DC_MISMATCH, propose_flips, .mark = mark_flip, .explain = explain_flip},
    {RULE_NONE},
};
