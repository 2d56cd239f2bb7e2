#include "sim/input/input.h"

#include "sim/input/readers.h"
#include "sim/input/trace/trace.h"

#include <string.h>

/* Formats that we know and cannot read, and the way out of each. */
static const struct {
    const char *magic;
    const char *advice;
} foreign[] = {
    {"<SALEAE>", "this is a Saleae binary export; in Logic 2 choose File > Export Raw Data > CSV"},
    {"\x7F\x01\x0A\x01\x0A"
     "Data save",
     "this is a Saleae Logic 1 session; choose Options > Export data > CSV"},
    {"\x89PNG", "this is a PNG picture; to compare the panel with it, give it to --expect"},
    {"\x7F"
     "ELF",
     "this is a program; use `oledsim avr` for AVR firmware, or `oledsim exec` for Linux"},
    {":10", "this is an Intel HEX file; use `oledsim avr` to run AVR firmware"},
    {"\x1F\x8B", "this is compressed with gzip; pipe it through zcat into `oledsim run -`"},
    {"\xD0\xCF\x11\xE0", "this is a spreadsheet; save it as CSV"},
    {"Id,Time[", "this is DSView's decoded list; save the session as .dsl"},
    {"write to 0x", "this is Logic 2's terminal view; export the data table, or the raw data, as CSV"},
    {"i2cset ", "this is a shell script; run it with `oledsim exec -- sh FILE`"},
    {"%PDF", "this is a PDF; paste the listing into a text file"},
};

static bool has_magic(span_t head, const char *magic)
{
    return head.length >= strlen(magic) && memcmp(head.at, magic, strlen(magic)) == 0;
}

static bool vcd_recognises(span_t line)
{
    static const char *const keywords[] = {"$date", "$version", "$timescale", "$comment", "$scope", "$var"};
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (span_starts(span_trim(line), keywords[i])) {
            return true;
        }
    }
    return false;
}

static bool listing_recognises(span_t line)
{
    line = span_trim(line);
    if (span_starts(line, "#")) {
        return has_magic(line, "#define ") || has_magic(line, "#include ");
    }
    const char *comment = span_find(line, "//");
    line.length = comment ? (size_t)(comment - line.at) : line.length;
    return span_starts(line, "/*") || span_starts(line, "0x") || memchr(line.at, '{', line.length) ||
           (memchr(line.at, ';', line.length) &&
            (memchr(line.at, '(', line.length) || memchr(line.at, '=', line.length)));
}

/* The first line that only one format could hold decides. */
static input_reader_t *reader_for(span_t head, bool whole)
{
    if (span_find(head, RECORDER_MARKER) && !trace_recognises(head)) {
        return read_recording;
    }
    bool like_c = false;
    while (head.length > 0) {
        const span_t line = {head.at, strcspn(head.at, "\r\n")};
        if (line.length == head.length && !whole && !vcd_recognises(line)) {
            break;
        }
        if (!like_c && trace_recognises(line)) {
            return read_trace;
        }
        if (vcd_recognises(line)) {
            return read_vcd;
        }
        if (!like_c && annotations_recognise(line)) {
            return read_annotations;
        }
        if (!like_c && table_recognises(line)) {
            return read_table;
        }
        like_c = like_c || listing_recognises(line);
        const size_t used = MIN(line.length + 1, head.length);
        head = (span_t){head.at + used, head.length - used};
    }
    return like_c && whole ? read_listing : NULL;
}

/* A pipe is read no further than it takes to tell, so that a live one is followed at once. */
static input_reader_t *sniff(stream_t *stream)
{
    enum { HEAD_LIMIT = LINE_LIMIT / 2 };
    for (;;) {
        const span_t head = stream_unread(stream);
        const bool whole = stream->ended || head.length >= HEAD_LIMIT;
        if (has_magic(head, "PK\x03\x04") || has_magic(head, "PK\x05\x06")) {
            return read_archive;
        }
        for (size_t i = 0; i < COUNT_OF(foreign); i++) {
            if (has_magic(head, foreign[i].magic)) {
                problem_set(stream->problem, "%s", foreign[i].advice);
                return NULL;
            }
        }
        input_reader_t *reader = stream->terminal ? read_recording : reader_for(head, whole);
        if (reader || stream->failed) {
            return reader;
        }
        if (whole && (head.length == 0 || strlen(head.at) < head.length)) {
            problem_set(stream->problem,
                        head.length
                            ? "this is a binary file of no format that oledsim reads; export it as VCD or CSV"
                            : "it is empty");
            return NULL;
        }
        if (whole) {
            return read_trace; /* whose error says what is wrong with the first line */
        }
        stream_fill(stream);
    }
}

bool input_read(feed_t *feed, const stream_options_t *options)
{
    stream_t stream;
    bool done = stream_open(&stream, feed->name, options, feed->problem);
    feed->name = stream.name;
    input_reader_t *reader = done ? sniff(&stream) : NULL;
    done = reader && reader(feed, &stream) && !stream.failed && feed_start(feed) && feed_end(feed);
    if (!done && !stream.failed) {
        problem_locate(feed->problem, "%s", stream.name);
    }
    stream_close(&stream);
    return done;
}

static bool say_what_it_holds(const feed_t *feed)
{
    enum { LISTED = 12 };
    char addresses[64] = "";
    unsigned count = 0;
    for (unsigned address = 0; address < 128; address++) {
        if (feed->addresses_seen[address / 64] >> address % 64 & 1 && count++ < LISTED) {
            append(addresses, sizeof addresses, " %02X", address);
        }
    }
    if (count == 0) {
        return FAIL(feed->problem, "%s: no display traffic: not one whole byte crosses the %s bus",
                    feed->name, bus_info[feed->setup.bus].title);
    }
    return FAIL(feed->problem,
                "%s: no display traffic: it holds I2C transfers to address%s%s%s, but no command or data for "
                "3C or 3D",
                feed->name, count > 1 ? "es" : "", addresses,
                count > LISTED ? words(" and %u more", count - LISTED).s : "");
}

bool input_has_display(const feed_t *feed, const machine_t *machine, const findings_t *findings)
{
    bool any = !feed->setup.capture || machine->command_bytes + machine->data_bytes > 0;
    for (size_t i = 0; i < findings->count; i++) {
        /* Any two channels break some timing figure, if they are taken for a bus. */
        any |= findings->list[i].severity == SEVERITY_ERROR && findings->list[i].rule != RULE_BUS_TIMING;
    }
    if (!any) {
        say_what_it_holds(feed);
        append(feed->problem->text, sizeof feed->problem->text, "%s",
               feed_is_undersampled(feed) ? "; it may be sampled too slowly for its clock" : "");
    }
    return any;
}
