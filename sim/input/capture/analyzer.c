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
    int type, packet, address, data, direction, ack, mosi, miso, result;
    ps_t at, latest;
    uint64_t line;

    bool open, reading;
    i2c_row_t last;
    i2c_row_t *held; /* rows kept until it is clear whether Packet ID ever changes */
    size_t held_count;
    bool packets_count, decided;
    ps_t byte_time;
    uint8_t first_byte; /* of the transfer */
    bool stalls;
    bool dc_seen[2];
} analyzer_t;

#define REFUSE(analyzer, ...) STREAM_FAIL((analyzer)->table->stream, __VA_ARGS__)

/* 0xAE, 174, 0b10101110 or '174' (0xAE). */
static bool parse_value(analyzer_t *analyzer, span_t cell, uint64_t most, uint64_t *value)
{
    const char *bracket = span_find(cell, "(0x");
    span_t text = bracket && span_ends(cell, ")")
                      ? (span_t){bracket + 1, (size_t)(cell.at + cell.length - bracket - 2)}
                      : cell;
    const unsigned base = span_starts(text, "0x") ? 16 : span_starts(text, "0b") ? 2 : 10;
    char digits[32];
    size_t count = 0;
    for (size_t i = base == 10 ? 0 : 2; i < text.length && count < sizeof digits; i++) {
        digits[count] = text.at[i];
        count += text.at[i] != ' ' || base != 2;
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
    const bool was_open = analyzer->open;
    analyzer->open = false;
    return !was_open || feed_emit(analyzer->feed, &(event_t){EVENT_END, .at = analyzer->feed->clock.now,
                                                             .line = analyzer->line});
}

/* ---- I2C ---- */

/* The 7-bit addresses 78 to 7B are reserved, so there they can only be 8-bit ones. */
static bool begin_i2c(analyzer_t *analyzer, uint64_t address, bool may_be_8_bit, bool reading, bool nacked)
{
    address >>= address > 0x7F || (may_be_8_bit && is_display_address((int32_t)address >> 1));
    analyzer->open = true;
    analyzer->reading = reading;
    return send(analyzer, BUS_I2C,
                (event_t){EVENT_BEGIN, .value = (int32_t)address, .reading = reading, .nacked = nacked});
}

static bool i2c_byte(analyzer_t *analyzer, uint8_t byte)
{
    return !analyzer->open ||
           send(analyzer, BUS_I2C,
                (event_t){analyzer->reading ? EVENT_READ : EVENT_WRITE, .count = 1, .bytes = &byte});
}

static bool is_control_byte(uint8_t byte)
{
    return (byte & CONTROL_RESERVED) == 0;
}

/* Without packet numbers, a START and an address show as a pause of a byte or more. But so does a master that
 * refills its buffer, and then a driver that began with a control byte goes on without one. */
static bool is_new_transfer(analyzer_t *analyzer, const i2c_row_t *row)
{
    const i2c_row_t *last = &analyzer->last;
    const ps_t gap = row->at - last->at;
    if (!analyzer->open || !last->has_byte || !row->has_byte || row->address != last->address ||
        row->reading != last->reading) {
        return true;
    }
    if (analyzer->packets_count || gap - analyzer->byte_time <= analyzer->byte_time * 3 / 4) {
        return analyzer->packets_count && row->packet != last->packet;
    }
    analyzer->stalls =
        !is_control_byte(row->byte) && is_control_byte(analyzer->first_byte) &&
        (row->address == analyzer->feed->clock.address || row->address >> 1 == analyzer->feed->clock.address);
    return !analyzer->stalls;
}

static bool play_i2c_row(analyzer_t *analyzer, const i2c_row_t *row)
{
    analyzer->stalls = false;
    const bool fresh = is_new_transfer(analyzer, row);
    bus_clock_cite(&analyzer->feed->clock, row->line, NULL);
    if (analyzer->stalls &&
        !feed_doubt(
            analyzer->feed, DOUBT_BOUNDARIES,
            "the export does not show where transfers begin, and this pause is guessed to lie inside one")) {
        return false;
    }
    analyzer->first_byte = fresh ? row->byte : analyzer->first_byte;
    analyzer->at = row->at;
    analyzer->line = row->line;
    analyzer->last = *row;
    return (!fresh || (close_transfer(analyzer) && begin_i2c(analyzer, row->address, true, row->reading,
                                                             row->nacked && !row->has_byte))) &&
           (!row->has_byte || i2c_byte(analyzer, row->byte));
}

static bool release_rows(analyzer_t *analyzer)
{
    const i2c_row_t *held = analyzer->held;
    analyzer->decided = true;
    analyzer->byte_time = DAY;
    for (size_t i = 1; i < analyzer->held_count; i++) {
        analyzer->byte_time = held[i].has_byte && held[i - 1].has_byte
                                  ? MIN(analyzer->byte_time, held[i].at - held[i - 1].at)
                                  : analyzer->byte_time;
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
    if (analyzer->decided) {
        return play_i2c_row(analyzer, row);
    }
    if (!analyzer->held && !(analyzer->held = malloc(HELD_MAX * sizeof *analyzer->held))) {
        return REFUSE(analyzer, "out of memory");
    }
    analyzer->packets_count =
        row->has_byte && analyzer->last.has_byte && row->packet != analyzer->last.packet;
    analyzer->last = row->has_byte ? *row : analyzer->last;
    analyzer->held[analyzer->held_count++] = *row;
    return (!analyzer->packets_count && analyzer->held_count < HELD_MAX) || release_rows(analyzer);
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

static bool lacks_dc(analyzer_t *analyzer)
{
    return REFUSE(
        analyzer,
        "this SPI export has no D/C, which tells commands from data; set the analyzer's MISO to the "
        "D/C channel, or export the raw channels");
}

static bool read_spi_word(analyzer_t *analyzer)
{
    const feed_t *feed = analyzer->feed;
    const span_t mosi = table_cell(analyzer->table, analyzer->mosi);
    const span_t miso = table_cell(analyzer->table, analyzer->miso);
    const bool wide = (span_starts(mosi, "0x") && mosi.length > 4 && !span_ends(miso, "FF")) ||
                      (feed->plan.given.has[SETTING_BUS] && feed->plan.given.value[SETTING_BUS] == BUS_SPI3);
    const bus_t bus = feed->plan.started ? feed->plan.setup.bus : wide ? BUS_SPI3 : BUS_SPI4;
    uint64_t word = 0;
    uint64_t dc = 0;
    if (!parse_value(analyzer, mosi, bus == BUS_SPI3 ? 0x1FF : UINT8_MAX, &word)) {
        return false;
    }
    if (bus == BUS_SPI3) {
        dc = word >> 8 ? UINT8_MAX : 0;
    } else if (miso.length == 0 || !parse_value(analyzer, miso, UINT8_MAX, &dc)) {
        return lacks_dc(analyzer);
    }
    /* D/C that changes once within the byte reads as 00..011..1 or the reverse. */
    const uint64_t step = dc & 1 ? dc : dc ^ UINT8_MAX;
    if (step & (step + 1)) {
        return lacks_dc(analyzer);
    }
    const event_t race = {EVENT_FAULT, .fault = FAULT_DC_RACE, .value = 8 - __builtin_popcountll(step)};
    const bool opened = analyzer->open || send(analyzer, bus, (event_t){EVENT_BEGIN});
    analyzer->open = analyzer->dc_seen[dc & 1] = true;
    return opened && (step == UINT8_MAX || send(analyzer, bus, race)) &&
           send(analyzer, bus,
                (event_t){EVENT_WRITE, .count = 1, .bytes = &(uint8_t){(uint8_t)word}, .data = dc & 1});
}

/* ---- Logic 2's table and Logic 1's list, either of which may mix analyzers ---- */

static bool read_table_row(analyzer_t *analyzer)
{
    const table_t *table = analyzer->table;
    const span_t type = table_cell(table, analyzer->type);
    const bool i2c = analyzer->address != NO_COLUMN;
    const bool spi = !i2c || (analyzer->feed->plan.given.has[SETTING_BUS] &&
                              bus_is_spi((bus_t)analyzer->feed->plan.given.value[SETTING_BUS]));
    uint64_t value = 0;
    if (span_in(type, spi ? "enable|disable" : "stop") >= 0) {
        return close_transfer(analyzer);
    }
    /* Rows of other kinds are other analyzers', unless they have a cell that only ours fills. */
    if (span_in(type, spi ? "result" : "address|data") < 0 &&
        table_cell(table, spi ? analyzer->mosi : analyzer->ack).length > 0) {
        return REFUSE(analyzer, "`%.*s` is not a type of row that the analyzer writes", SPAN(type));
    }
    if (spi) {
        return !span_is(type, "result") || read_spi_word(analyzer);
    }
    if (span_is(type, "address")) {
        return parse_value(analyzer, table_cell(table, analyzer->address), UINT8_MAX, &value) &&
               begin_i2c(analyzer, value, false, span_is(table_cell(table, analyzer->direction), "true"),
                         !span_is(table_cell(table, analyzer->ack), "true"));
    }
    /* A serial analyzer's rows are called data too, but have no acknowledge. */
    const bool ours =
        span_is(type, "data") && (analyzer->ack == NO_COLUMN || table_cell(table, analyzer->ack).length > 0);
    return !ours || (parse_value(analyzer, table_cell(table, analyzer->data), UINT8_MAX, &value) &&
                     i2c_byte(analyzer, (uint8_t)value));
}

/* "Setup Write to [0x78] + ACK", then "0x00 + ACK". */
static bool read_result_row(analyzer_t *analyzer)
{
    const span_t text = table_cell(analyzer->table, analyzer->result);
    const char *plus = memrchr(text.at, '+', text.length);
    const span_t said = span_trim((span_t){text.at, plus ? (size_t)(plus - text.at) : 0});
    const char *open = span_starts(said, "Setup") ? memchr(said.at, '[', said.length) : NULL;
    uint64_t value = 0;
    if (span_starts(text, "MOSI")) {
        return lacks_dc(analyzer);
    }
    if (said.length == 0 || (open && !span_ends(said, "]"))) {
        return true;
    }
    if (!open) {
        return parse_value(analyzer, said, UINT8_MAX, &value) && i2c_byte(analyzer, (uint8_t)value);
    }
    const span_t address = {open + 1, (size_t)(said.at + said.length - open - 2)};
    const bool nacked = !span_ends(text, "ACK") || span_ends(text, "NACK");
    return parse_value(analyzer, address, UINT8_MAX, &value) && close_transfer(analyzer) &&
           begin_i2c(analyzer, value, true, span_find(said, "Read"), nacked);
}

static bool read_row(analyzer_t *analyzer)
{
    analyzer->line = analyzer->table->stream->line;
    if (analyzer->table->untimed) {
        analyzer->at += 90 * MICROSECOND; /* a byte at 100 kHz */
    } else if (!table_time(analyzer->table, &analyzer->at)) {
        return false;
    }
    if (analyzer->type != NO_COLUMN || analyzer->result != NO_COLUMN) {
        return analyzer->type != NO_COLUMN ? read_table_row(analyzer) : read_result_row(analyzer);
    }
    if (analyzer->at < analyzer->latest) {
        return REFUSE(analyzer, "time goes back; were the rows sorted?");
    }
    analyzer->latest = analyzer->at;
    return analyzer->address != NO_COLUMN ? read_i2c_export(analyzer) : read_spi_word(analyzer);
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
    bool good = true;
    while (good && table_next(table)) {
        good = read_row(&analyzer);
    }
    good = good && !table->stream->failed && (analyzer.decided || release_rows(&analyzer)) &&
           close_transfer(&analyzer);
    free(analyzer.held);
    /* A MISO that nothing drives reads as all ones. */
    return good &&
           (feed->plan.started ||
            REFUSE(&analyzer, "no display traffic: the table has no I2C or SPI bytes")) &&
           (feed->plan.setup.bus != BUS_SPI4 || analyzer.dc_seen[0] || feed->plan.setup.warm ||
            lacks_dc(&analyzer));
}
