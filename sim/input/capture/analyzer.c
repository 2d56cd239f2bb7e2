/* Bytes that Saleae's analyzers, or Kingst's, have already decoded: the I2C and SPI exports, Logic 2's
 * data table, and Logic 1's list of results. Columns are found by name. */
#include "core/bus/i2c_port.h"
#include "sim/base/quantity.h"
#include "sim/input/capture/table.h"

#include <stdlib.h>
#include <string.h>

enum { HELD_MAX = 1 << 14 };

/* One row of an I2C export. */
typedef struct {
    ps_t at;
    uint64_t line, packet;
    uint8_t address, byte;
    bool has_byte, reading, nacked;
} i2c_row_t;

typedef struct {
    table_t *table;
    feed_t *feed;
    int type, packet, address, data, direction, ack, mosi, miso, result; /* columns, or NO_COLUMN */
    ps_t at, latest;
    uint64_t line;

    bool open, reading; /* a transfer is open, and it is a read */
    i2c_row_t last;
    i2c_row_t *held; /* rows kept until it is clear whether Packet ID ever changes */
    size_t held_count;
    bool has_packet_ids;  /* Packet ID does change, so it shows where transfers begin */
    bool released;        /* the held rows have been sent, and no more are held */
    ps_t byte_time;       /* the shortest time from one byte to the next */
    uint8_t first_byte;   /* of the transfer */
    bool has_spi_command; /* some byte had D/C low */
} analyzer_t;

#define REFUSE(analyzer, ...) STREAM_FAIL((analyzer)->table->stream, __VA_ARGS__)

static unsigned base_of(span_t number)
{
    if (span_starts(number, "0x")) {
        return 16;
    }
    return span_starts(number, "0b") ? 2 : 10;
}

/* 0xAE, 174, 0b10101110 or '174' (0xAE). */
static bool parse_value(analyzer_t *analyzer, span_t cell, uint64_t most, uint64_t *value)
{
    const char *bracket = span_find(cell, "(0x");
    span_t text = cell;
    if (bracket && span_ends(cell, ")")) {
        text = (span_t){bracket + 1, (size_t)(cell.at + cell.length - bracket - 2)};
    }
    const unsigned base = base_of(text);
    const size_t prefix = base == 10 ? 0 : 2;
    char digits[32];
    size_t count = 0;
    for (size_t i = prefix; i < text.length && count < sizeof digits; i++) {
        const bool is_space_between_bits = base == 2 && text.at[i] == ' ';
        if (!is_space_between_bits) {
            digits[count++] = text.at[i];
        }
    }
    if (!scan_unsigned((span_t){digits, count}, base, value) || *value > most) {
        return REFUSE(analyzer, "`%.*s` is not a value up to %u; export in hexadecimal or decimal, not ASCII",
                      SPAN(cell), (unsigned)most);
    }
    return true;
}

static bool send(analyzer_t *analyzer, bus_t bus, event_t event)
{
    feed_t *feed = analyzer->feed;
    if (!feed->plan.started) {
        if (feed->plan.given.has[SETTING_BUS] && feed->plan.given.value[SETTING_BUS] != bus) {
            return REFUSE(analyzer, "this is %s traffic, whatever --bus says", bus_info[bus].title);
        }
        plan_state(&feed->plan, SETTING_BUS, bus);
        feed_note(feed, "%s bytes from an analyzer export%s", bus_info[bus].title,
                  bus == BUS_SPI4 ? ", with D/C as MISO" : "");
    }
    event.at = MAX(analyzer->at, feed->clock.now);
    event.line = analyzer->line;
    return feed_emit(feed, &event);
}

static bool close_transfer(analyzer_t *analyzer)
{
    if (!analyzer->open) {
        return true;
    }
    analyzer->open = false;
    const event_t end = {EVENT_END, .at = analyzer->feed->clock.now, .line = analyzer->line};
    return feed_emit(analyzer->feed, &end);
}

/* ---- I2C ---- */

/* The 7-bit addresses 78 to 7B are reserved. So where a format allows it, they are taken as 8-bit. */
static bool begin_i2c(analyzer_t *analyzer, uint64_t address, bool may_be_8_bit, bool reading, bool nacked)
{
    const bool is_8_bit = address > 0x7F || (may_be_8_bit && is_display_address((int32_t)address >> 1));
    if (is_8_bit) {
        address >>= 1;
    }
    analyzer->open = true;
    analyzer->reading = reading;
    return send(analyzer, BUS_I2C,
                (event_t){EVENT_BEGIN, .value = (int32_t)address, .reading = reading, .nacked = nacked});
}

static bool i2c_byte(analyzer_t *analyzer, uint8_t byte)
{
    if (!analyzer->open) {
        return true;
    }
    return send(analyzer, BUS_I2C,
                (event_t){analyzer->reading ? EVENT_READ : EVENT_WRITE, .count = 1, .bytes = &byte});
}

static bool is_control_byte(uint8_t byte)
{
    return (byte & CONTROL_RESERVED) == 0;
}

typedef enum {
    ROW_BEGINS_TRANSFER,
    ROW_CONTINUES,
    ROW_CONTINUES_AFTER_PAUSE, /* this is a guess */
} row_place_t;

/* Without packet numbers, a START and an address show only as a pause of a byte or more. A master that
 * refills its buffer pauses too. The two are told apart by the byte after the pause: if the display's
 * transfer began with a control byte and this is none, the transfer goes on. */
static row_place_t place_of_row(const analyzer_t *analyzer, const i2c_row_t *row)
{
    const i2c_row_t *last = &analyzer->last;
    const bool both_have_bytes = last->has_byte && row->has_byte;
    const bool same_target = row->address == last->address && row->reading == last->reading;
    if (!analyzer->open || !both_have_bytes || !same_target) {
        return ROW_BEGINS_TRANSFER;
    }
    if (analyzer->has_packet_ids) {
        return row->packet == last->packet ? ROW_CONTINUES : ROW_BEGINS_TRANSFER;
    }
    const ps_t pause = row->at - last->at - analyzer->byte_time;
    if (pause <= analyzer->byte_time * 3 / 4) {
        return ROW_CONTINUES;
    }
    const uint8_t display = analyzer->feed->clock.address;
    const bool for_display = row->address == display || row->address >> 1 == display;
    if (for_display && is_control_byte(analyzer->first_byte) && !is_control_byte(row->byte)) {
        return ROW_CONTINUES_AFTER_PAUSE;
    }
    return ROW_BEGINS_TRANSFER;
}

static bool play_i2c_row(analyzer_t *analyzer, const i2c_row_t *row)
{
    const row_place_t place = place_of_row(analyzer, row);
    bus_clock_cite(&analyzer->feed->clock, row->line, NULL);
    if (place == ROW_CONTINUES_AFTER_PAUSE &&
        !feed_doubt(
            analyzer->feed, DOUBT_BOUNDARIES,
            "the export does not show where transfers begin, and this pause is guessed to lie inside one")) {
        return false;
    }
    analyzer->at = row->at;
    analyzer->line = row->line;
    analyzer->last = *row;
    if (place == ROW_BEGINS_TRANSFER) {
        const bool address_nacked = row->nacked && !row->has_byte;
        analyzer->first_byte = row->byte;
        if (!close_transfer(analyzer) ||
            !begin_i2c(analyzer, row->address, true, row->reading, address_nacked)) {
            return false;
        }
    }
    return !row->has_byte || i2c_byte(analyzer, row->byte);
}

static bool release_rows(analyzer_t *analyzer)
{
    const i2c_row_t *held = analyzer->held;
    analyzer->released = true;
    analyzer->byte_time = DAY;
    for (size_t i = 1; i < analyzer->held_count; i++) {
        if (held[i].has_byte && held[i - 1].has_byte) {
            analyzer->byte_time = MIN(analyzer->byte_time, held[i].at - held[i - 1].at);
        }
    }
    for (size_t i = 0; i < analyzer->held_count; i++) {
        if (!play_i2c_row(analyzer, &held[i])) {
            return false;
        }
    }
    return true;
}

static bool take_i2c_row(analyzer_t *analyzer, const i2c_row_t *row)
{
    if (analyzer->released) {
        return play_i2c_row(analyzer, row);
    }
    if (!analyzer->held) {
        analyzer->held = malloc(HELD_MAX * sizeof *analyzer->held);
    }
    if (!analyzer->held) {
        return REFUSE(analyzer, "out of memory");
    }
    analyzer->has_packet_ids =
        row->has_byte && analyzer->last.has_byte && row->packet != analyzer->last.packet;
    if (row->has_byte) {
        analyzer->last = *row;
    }
    analyzer->held[analyzer->held_count++] = *row;
    if (analyzer->has_packet_ids || analyzer->held_count == HELD_MAX) {
        return release_rows(analyzer);
    }
    return true;
}

/* Kingst can put a whole transfer in one cell. */
static bool read_i2c_export(analyzer_t *analyzer)
{
    const table_t *table = analyzer->table;
    span_t bytes = table_cell(table, analyzer->data);
    i2c_row_t row = {analyzer->at, analyzer->line, .has_byte = bytes.length > 0,
                     .reading = span_starts(table_cell(table, analyzer->direction), "r"),
                     .nacked = span_starts(table_cell(table, analyzer->ack), "n")};
    uint64_t value = 0;
    scan_unsigned(table_cell(table, analyzer->packet), 10, &row.packet);
    if (analyzer->direction != NO_COLUMN &&
        span_in(table_cell(table, analyzer->direction), "read|write|r|w") < 0) {
        return REFUSE(analyzer, "the row says neither Read nor Write; is the file cut off?");
    }
    if (!parse_value(analyzer, table_cell(table, analyzer->address), UINT8_MAX, &value)) {
        return false;
    }
    row.address = (uint8_t)value;
    do {
        const char *next = span_starts(bytes, "0x") ? span_find(bytes, " 0x") : NULL;
        const span_t one = {bytes.at, next ? (size_t)(next - bytes.at) : bytes.length};
        if (row.has_byte && !parse_value(analyzer, one, UINT8_MAX, &value)) {
            return false;
        }
        row.byte = (uint8_t)value;
        bytes = span_trim((span_t){bytes.at + one.length, bytes.length - one.length});
        if (!take_i2c_row(analyzer, &row)) {
            return false;
        }
    } while (bytes.length > 0);
    return true;
}

/* ---- SPI ---- */

static bool refuse_without_dc(analyzer_t *analyzer)
{
    return REFUSE(
        analyzer,
        "this SPI export has no D/C, which tells commands from data; set the analyzer's MISO to the "
        "D/C channel, or export the raw channels");
}

/* Until the bus is settled, a word with more than two hex digits shows that it is 3-wire SPI. */
static bus_t spi_bus_of(const feed_t *feed, span_t mosi, span_t miso)
{
    if (feed->plan.started) {
        return feed->plan.setup.bus;
    }
    const bool is_wide = span_starts(mosi, "0x") && mosi.length > strlen("0xAE") && !span_ends(miso, "FF");
    const bool is_given =
        feed->plan.given.has[SETTING_BUS] && feed->plan.given.value[SETTING_BUS] == BUS_SPI3;
    return is_wide || is_given ? BUS_SPI3 : BUS_SPI4;
}

/* `dc` has the level of D/C at each bit of the byte. The chip goes by the last. */
static bool send_spi_byte(analyzer_t *analyzer, bus_t bus, uint8_t byte, uint64_t dc)
{
    const bool data = dc & 1;
    /* The bits at which D/C had its last level. If it changed once at most, they read 00..011..1. */
    const uint64_t settled = data ? dc : dc ^ UINT8_MAX;
    if (settled & (settled + 1)) {
        return refuse_without_dc(analyzer);
    }
    if (!analyzer->open && !send(analyzer, bus, (event_t){EVENT_BEGIN})) {
        return false;
    }
    analyzer->open = true;
    analyzer->has_spi_command |= !data;
    if (settled != UINT8_MAX) {
        const event_t race = {EVENT_FAULT, .fault = FAULT_DC_RACE,
                              .value = 8 - __builtin_popcountll(settled)};
        if (!send(analyzer, bus, race)) {
            return false;
        }
    }
    return send(analyzer, bus, (event_t){EVENT_WRITE, .count = 1, .bytes = &byte, .data = data});
}

/* On 3-wire SPI, D/C is the first of a word's nine bits. On 4-wire SPI, the analyzer has read it as MISO. */
static bool read_spi_word(analyzer_t *analyzer)
{
    enum { SPI3_DC = 0x100, SPI3_WORD_MAX = 0x1FF };
    const span_t mosi = table_cell(analyzer->table, analyzer->mosi);
    const span_t miso = table_cell(analyzer->table, analyzer->miso);
    const bus_t bus = spi_bus_of(analyzer->feed, mosi, miso);
    uint64_t word = 0;
    uint64_t dc = 0;
    if (!parse_value(analyzer, mosi, bus == BUS_SPI3 ? SPI3_WORD_MAX : UINT8_MAX, &word)) {
        return false;
    }
    if (bus == BUS_SPI3) {
        dc = word & SPI3_DC ? UINT8_MAX : 0;
    } else if (miso.length == 0 || !parse_value(analyzer, miso, UINT8_MAX, &dc)) {
        return refuse_without_dc(analyzer);
    }
    return send_spi_byte(analyzer, bus, (uint8_t)word, dc);
}

/* ---- Logic 2's table and Logic 1's list, either of which may mix analyzers ---- */

/* A row of an unknown type is another analyzer's, and is passed over. But it is an error if it has something
 * in `own_column`, which only our analyzer fills. */
static bool pass_over_row(analyzer_t *analyzer, span_t type, int own_column)
{
    return table_cell(analyzer->table, own_column).length == 0 ||
           REFUSE(analyzer, "`%.*s` is not a type of row that the analyzer writes", SPAN(type));
}

static bool read_spi_table_row(analyzer_t *analyzer, span_t type)
{
    if (span_in(type, "enable|disable") >= 0) {
        return close_transfer(analyzer);
    }
    if (span_is(type, "result")) {
        return read_spi_word(analyzer);
    }
    return pass_over_row(analyzer, type, analyzer->mosi);
}

static bool read_i2c_table_row(analyzer_t *analyzer, span_t type)
{
    const table_t *table = analyzer->table;
    const span_t ack = table_cell(table, analyzer->ack);
    uint64_t value = 0;
    if (span_is(type, "stop")) {
        return close_transfer(analyzer);
    }
    if (span_is(type, "address")) {
        const bool reading = span_is(table_cell(table, analyzer->direction), "true");
        const bool nacked = !span_is(ack, "true");
        return parse_value(analyzer, table_cell(table, analyzer->address), UINT8_MAX, &value) &&
               begin_i2c(analyzer, value, false, reading, nacked);
    }
    if (!span_is(type, "data")) {
        return pass_over_row(analyzer, type, analyzer->ack);
    }
    if (analyzer->ack != NO_COLUMN && ack.length == 0) {
        return true; /* a serial analyzer's rows are called data too, but have no acknowledge */
    }
    return parse_value(analyzer, table_cell(table, analyzer->data), UINT8_MAX, &value) &&
           i2c_byte(analyzer, (uint8_t)value);
}

static bool read_table_row(analyzer_t *analyzer)
{
    const wiring_t *given = &analyzer->feed->plan.given;
    const span_t type = table_cell(analyzer->table, analyzer->type);
    const bool spi_is_given = given->has[SETTING_BUS] && bus_is_spi((bus_t)given->value[SETTING_BUS]);
    if (analyzer->address == NO_COLUMN || spi_is_given) {
        return read_spi_table_row(analyzer, type);
    }
    return read_i2c_table_row(analyzer, type);
}

/* "Setup Write to [0x78] + ACK", then "0x00 + ACK". */
static bool read_result_row(analyzer_t *analyzer)
{
    const span_t text = table_cell(analyzer->table, analyzer->result);
    const char *plus = span_find_last(text, '+');
    const span_t before_ack = span_trim((span_t){text.at, plus ? (size_t)(plus - text.at) : 0});
    const char *bracket =
        span_starts(before_ack, "Setup") ? memchr(before_ack.at, '[', before_ack.length) : NULL;
    uint64_t value = 0;
    if (span_starts(text, "MOSI")) {
        return refuse_without_dc(analyzer);
    }
    if (before_ack.length == 0 || (bracket && !span_ends(before_ack, "]"))) {
        return true;
    }
    if (!bracket) {
        return parse_value(analyzer, before_ack, UINT8_MAX, &value) && i2c_byte(analyzer, (uint8_t)value);
    }
    const span_t address = {bracket + 1, (size_t)(before_ack.at + before_ack.length - bracket - 2)};
    const bool nacked = !span_ends(text, "ACK") || span_ends(text, "NACK");
    return parse_value(analyzer, address, UINT8_MAX, &value) && close_transfer(analyzer) &&
           begin_i2c(analyzer, value, true, span_find(before_ack, "Read"), nacked);
}

static bool read_row(analyzer_t *analyzer)
{
    analyzer->line = analyzer->table->stream->line;
    if (analyzer->table->untimed) {
        analyzer->at += 90 * MICROSECOND; /* a byte at 100 kHz */
    } else if (!table_time(analyzer->table, &analyzer->at)) {
        return false;
    }
    if (analyzer->type != NO_COLUMN) {
        return read_table_row(analyzer);
    }
    if (analyzer->result != NO_COLUMN) {
        return read_result_row(analyzer);
    }
    if (analyzer->at < analyzer->latest) {
        return REFUSE(analyzer, "time goes back; were the rows sorted?");
    }
    analyzer->latest = analyzer->at;
    return analyzer->address != NO_COLUMN ? read_i2c_export(analyzer) : read_spi_word(analyzer);
}

static bool read_rows(analyzer_t *analyzer)
{
    while (table_next(analyzer->table)) {
        if (!read_row(analyzer)) {
            return false;
        }
    }
    if (analyzer->table->stream->failed) {
        return false;
    }
    if (!analyzer->released && !release_rows(analyzer)) {
        return false;
    }
    return close_transfer(analyzer);
}

bool read_analyzer(table_t *table)
{
    feed_t *feed = table->feed;
    analyzer_t analyzer = {
        table,
        feed,
        .type = table_column(table, "type"),
        .packet = table_column(table, "packetid"),
        .address = table_column(table, "address"),
        .data = table_column(table, "data"),
        .direction = table_column(table, "readwrite|read|rw"),
        .ack = table_column(table, "acknak|ack"),
        .mosi = table_column(table, "mosi"),
        .miso = table_column(table, "miso"),
        .result = table_column(table, "decodedprotocolresult"),
    };
    plan_admit(&feed->plan, UNSEEN_CLOCK | UNSEEN_RES);
    const bool good = read_rows(&analyzer);
    free(analyzer.held);
    if (!good) {
        return false;
    }
    if (!feed->plan.started) {
        return REFUSE(&analyzer, "no display traffic: the table has no I2C or SPI bytes");
    }
    /* A MISO that nothing drives reads as all ones. So if a cold start has no command, MISO is not D/C. */
    if (feed->plan.setup.bus == BUS_SPI4 && !analyzer.has_spi_command && !feed->plan.setup.warm) {
        return refuse_without_dc(&analyzer);
    }
    return true;
}
