#include "core/diagnosis/common/replay.h"

#include "core/panel/picture.h"

#include <string.h>

#define FNV_PRIME UINT64_C(0x100000001B3)

/* The work that a replay is charged, in steps of the machine. */
enum { WORK_OF_SETTING_UP = 200, BYTES_TO_A_STEP = 8 };

static uint64_t mix(uint64_t hash, uint64_t value)
{
    return (hash ^ hash >> 32 ^ value) * FNV_PRIME;
}

/* The picture is taken as if it were lit, so that another fault's darkness does not hide a difference. */
static void note_glass(replay_t *replay)
{
    const machine_t *machine = &replay->machine;
    picture_t picture;
    picture_scan(&picture, machine);
    const uint64_t supplied = machine_supplied(machine) ? 1 : 0;
    const uint64_t display_on = machine->chip.reg[REG_DISPLAY_ON];
    replay->pictures = mix(replay->pictures, picture_hash(&picture) + supplied + 2 * display_on);
    for (reg_t reg = 0; reg < REG_COUNT; reg++) {
        replay->settings = mix(replay->settings, register_is_pointer(reg) ? 0 : machine->chip.reg[reg]);
    }
    replay->work += picture.height;
}

/* Gives an event to the machine and the rules. `offset` is that of its first byte in the journal, or 0 if it
 * has none there. */
static void take(replay_t *replay, event_t event, size_t offset)
{
    machine_t *machine = &replay->machine;
    event.at = MAX(event.at, machine->chip.now);
    event.line = replay->line;
    event.source = replay->source;
    if (replay->watching && machine->chip.reg[REG_DISPLAY_ON] && event.at - machine->chip.now >= GLANCE) {
        note_glass(replay);
    }
    size_t count = 0;
    do {
        if (offset) {
            offset += count;
        }
        count = rules_step(&replay->rules, machine, &event);
        replay->work++;
        if (replay->observer) {
            replay->observer(replay->context, replay, offset);
        }
    } while (event_consume(&event, count));
}

/* The port is told what each byte is, so that an edit cannot put the control bytes out of step. */
static void take_bytes(replay_t *replay, event_t event, side_t side, size_t offset)
{
    i2c_port_t *port = &replay->machine.port;
    port->wants_control = side == AS_CONTROL;
    port->single = false;
    event.data = side == AS_DATA;
    port->data = event.data;
    take(replay, event, offset);
}

static void flush(replay_t *replay)
{
    if (replay->data.count) {
        take_bytes(replay, replay->data, AS_DATA, replay->data_offset);
        replay->data.count = 0;
    }
}

/* Data is gathered in the buffer, to be sent in one piece. Any other byte goes at once. */
static void send(replay_t *replay, side_t side, uint8_t value, size_t offset, ps_t at)
{
    event_t *data = &replay->data;
    if (side != AS_DATA || data->count == sizeof replay->buffer) {
        flush(replay);
    }
    if (side != AS_DATA) {
        take_bytes(replay, (event_t){EVENT_WRITE, .at = at, .count = 1, .bytes = &value}, side, offset);
        return;
    }
    if (data->count == 0) {
        *data = (event_t){EVENT_WRITE, .at = at, .step = offset ? record_step(replay->record) : 0,
                          .bytes = replay->buffer};
        replay->data_offset = offset;
    }
    replay->buffer[data->count++] = value;
}

void replay_send(replay_t *replay, side_t side, uint8_t value)
{
    send(replay, side, value, 0, replay->machine.chip.now);
}

const ledger_t *replay_ledger(replay_t *replay)
{
    flush(replay);
    return &replay->rules.watch.ledger;
}

/* ---- The cures ---- */

/* Puts in the bytes that a cure adds. Its filler is copies of the neighbouring byte. */
static void send_text(replay_t *replay, const cure_t *cure, uint8_t neighbour, ps_t at)
{
    for (size_t i = 0; i < cure->filler; i++) {
        send(replay, AS_DATA, neighbour, 0, at);
    }
    if (cure->text_length == 0) {
        return;
    }
    flush(replay);
    const chip_t *chip = &replay->machine.chip;
    const instruction_t before = chip->instruction;
    for (size_t i = 0; i < cure->text_length; i++) {
        send(replay, chip_wants_data(chip) ? AS_DATA : AS_COMMAND, cure->text[i], 0, at);
        flush(replay);
    }
    if (before.command && before.command->flags & COMMAND_WRITES) {
        send(replay, AS_COMMAND, before.bytes[0], 0, at); /* open RAM again, since the text has shut it */
    }
}

/* Sends one byte of the journal, as the cures rewrite it and as its mark edits it. */
static void pass(replay_t *replay, passing_t *byte, ps_t at)
{
    const uint8_t mark = replay->marks[byte->offset];
    for (const cure_t *cure = replay->cures; cure < replay->cures + replay->cure_count; cure++) {
        if (cure->remedy->rewrite && byte->side != AS_NOTHING) {
            cure->remedy->rewrite(replay, cure, byte);
        }
    }
    if (mark & MARK_FLIP && (byte->side == AS_COMMAND || byte->side == AS_DATA)) {
        byte->side = byte->side == AS_DATA ? AS_COMMAND : AS_DATA;
    }
    if (mark & MARK_BEFORE) {
        send_text(replay, &replay->cures[mark & MARK_CURE], byte->value, at);
    }
    if (byte->side != AS_NOTHING && !(mark & MARK_DROP)) {
        send(replay, byte->side, byte->value, byte->offset, at);
    }
    if (mark & MARK_AFTER) {
        send_text(replay, &replay->cures[mark & MARK_CURE], byte->value, at);
    }
}

/* ---- The journal ---- */

static side_t side_of(replay_t *replay, uint8_t value)
{
    i2c_port_t *port = &replay->port;
    if (replay->setup.bus != BUS_I2C) {
        return replay->record->data ? AS_DATA : AS_COMMAND;
    }
    if (port->wants_control) {
        i2c_port_control(port, value);
        return AS_CONTROL;
    }
    i2c_port_payload(port, 1);
    return port->data ? AS_DATA : AS_COMMAND;
}

/* Whether the `count` bytes of data from here to the end of the transfer can be sent as they are: no cure
 * changes any of them, and no control byte is among them. */
static bool is_untouched(const replay_t *replay, size_t offset, size_t count)
{
    const uint8_t *marks = &replay->marks[offset];
    for (size_t i = 0; i < replay->cure_count; i++) {
        if (replay->cures[i].remedy->rewrite) {
            return false;
        }
    }
    if (replay->setup.bus == BUS_I2C && replay->port.single) {
        return false;
    }
    /* Every mark is 0 if the first is, and each equals the next. */
    return marks[0] == 0 && memcmp(marks, marks + 1, count - 1) == 0;
}

static void replay_transfer(replay_t *replay, size_t first)
{
    const record_t *record = replay->record;
    const ps_t step = record_step(record);
    const uint8_t *bytes = &replay->journal->bytes[record->offset + first];
    ps_t at = record->at + (ps_t)first * step;
    if (record->begins) {
        i2c_port_start(&replay->port, record->value);
        take(replay,
             (event_t){EVENT_BEGIN, record->value, at, .reading = record->reading, .nacked = record->nacked},
             0);
    }
    for (size_t i = 0; i < record->length; i++, at += step) {
        passing_t byte = {.value = bytes[i],
                          .side = side_of(replay, bytes[i]),
                          .offset = record->offset + first + i,
                          .transfer = bytes,
                          .index = i,
                          .length = record->length,
                          .begins = record->begins};
        /* The quick way for data, which starts at byte 0, or at byte 1 after a control byte. */
        if (i <= 1 && byte.side == AS_DATA && is_untouched(replay, byte.offset, record->length - i)) {
            flush(replay);
            take_bytes(replay,
                       (event_t){EVENT_WRITE, .at = at, .step = step, .count = record->length - i,
                                 .bytes = bytes + i},
                       AS_DATA, byte.offset);
            break;
        }
        pass(replay, &byte, at);
        if (i % BYTES_TO_A_STEP == 0) {
            replay->work++;
        }
    }
    flush(replay);
    if (record->ends) {
        take(replay, (event_t){EVENT_END}, 0);
    }
}

/* Whether a cure leaves out events of this kind. A remedy that leaves out none has EVENT_WAIT there. */
static bool is_ignored(const replay_t *replay, event_kind_t kind)
{
    if (kind == EVENT_WAIT) {
        return false;
    }
    for (size_t i = 0; i < replay->cure_count; i++) {
        if (replay->cures[i].remedy->ignores == kind) {
            return true;
        }
    }
    return false;
}

static void replay_record(replay_t *replay, const record_t *record)
{
    replay->record = record;
    replay->line = record->line;
    replay->source = (const char *)&replay->journal->bytes[record->source];
    if (record->kind == EVENT_WRITE) {
        for (size_t i = 0; i < record->transfers; i++) {
            if (i > 0 && record->line_each) {
                replay->line++;
                replay->source = NULL;
            }
            replay_transfer(replay, i * record->length);
        }
    } else if (!is_ignored(replay, record->kind)) {
        replay->machine.port.data = replay->port.data; /* it decides whether a read gives RAM or the status */
        take(replay,
             (event_t){record->kind, record->value, record->at, .count = record->length, .data = record->data,
                       .assumed = record->assumed, .rail = record->which, .text = ""},
             0);
    }
}

static void rewind_to_start(replay_t *replay)
{
    const journal_t *journal = replay->journal;
    replay->setup = *replay->original;
    for (size_t i = 0; i < replay->cure_count; i++) {
        if (replay->cures[i].remedy->rewire) {
            replay->cures[i].remedy->rewire(&replay->setup, &replay->cures[i]);
        }
    }
    if (journal->opening) {
        machine_init(&replay->machine, &replay->setup);
        rules_init(&replay->rules, &replay->machine);
    } else {
        machine_copy(&replay->machine, &journal->machine);
        replay->machine.setup = &replay->setup;
        rules_copy(&replay->rules, &journal->rules);
    }
    replay->port = replay->machine.port;
    replay->rules.watch.scans = 0;
    replay->pictures = replay->settings = replay->deferred_count = 0;
    memset(replay->memory, 0, sizeof replay->memory);
}

void replay_run(replay_t *replay)
{
    const journal_t *journal = replay->journal;
    rewind_to_start(replay);
    replay->work += WORK_OF_SETTING_UP;
    for (size_t i = 0; i < journal->record_count; i++) {
        replay_record(replay, &journal->records[i]);
    }
    for (size_t i = 0; i < replay->cure_count; i++) {
        if (replay->cures[i].remedy->finish) {
            replay->cures[i].remedy->finish(replay, &replay->cures[i]);
        }
    }
    flush(replay);
    machine_settle(&replay->machine);
    if (replay->watching) {
        note_glass(replay);
    }
    rules_finish(&replay->rules, &replay->machine, NULL, replay->ending);
    replay->scans += replay->rules.watch.scans;
    if (replay->observer) {
        replay->machine.step.kind = STEP_OTHER;
        replay->observer(replay->context, replay, 0);
    }
}
