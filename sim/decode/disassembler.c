#include "sim/decode/disassembler.h"

#include "sim/input/trace/trace.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { BYTES_PER_LINE = 24, ITEMS_MAX = 2 * BYTES_PER_LINE, COMMENT_COLUMN = 24 };

/* Up to this many equal bytes are written out. More are written as FF*4, which counts as two items. */
enum { REPEATS_SPELT_OUT = 3 };

/* How many of the bytes that a read gives are shown in its comment. */
enum { READS_SHOWN = 16 };

#define SAY(disassembler, ...) \
    append((disassembler)->line.statement, sizeof(disassembler)->line.statement, __VA_ARGS__)
#define EXPLAIN(disassembler, ...) \
    snprintf((disassembler)->line.comment, sizeof(disassembler)->line.comment, __VA_ARGS__)

const char *step_text(step_kind_t kind)
{
    static const char *const texts[] = {
        [STEP_ELSEWHERE] = "not for this module",
        [STEP_UNPOWERED] = "lost: no logic supply",
        [STEP_IN_RESET] = "lost: RES# is low",
        [STEP_LOCKED] = "lost: commands are locked",
        [STEP_NO_CORE] = "lost: the VDD regulator is off",
        [STEP_RAM_SHUT] = "lost: RAM is not open",
        [STEP_UNKNOWN] = "not a command of this chip",
        [STEP_RAM_READ] = "from RAM",
        [STEP_STATUS_READ] = "the status",
    };
    return texts[kind];
}

const char *fault_text(fault_t fault)
{
    static const char *const texts[] = {
        [FAULT_PARTIAL_BYTE] = "a byte is cut short",          [FAULT_DC_RACE] = "D/C changes inside a byte",
        [FAULT_NOT_SELECTED] = "CS# is high for every clock",  [FAULT_GLITCH] = "a glitch",
        [FAULT_DAMAGED_LOG] = "the recording is damaged here", [FAULT_DOUBT] = "the capture is doubtful here",
    };
    return texts[fault];
}

static void write_repeats(disassembler_t *disassembler)
{
    if (disassembler->repeats > REPEATS_SPELT_OUT) {
        SAY(disassembler, " %02X*%" PRIu64, disassembler->byte, disassembler->repeats);
        disassembler->line_items += 2;
    } else {
        for (uint64_t i = 0; i < disassembler->repeats; i++) {
            SAY(disassembler, " %02X", disassembler->byte);
            disassembler->line_items++;
        }
    }
    disassembler->repeats = 0;
}

static void write_line(FILE *out, const disassembly_t *line)
{
    print_plain(out, line->statement);
    if (*line->comment) {
        const int length = (int)strlen(line->statement);
        const int padding = length ? MAX(COMMENT_COLUMN - length, 1) : 0;
        fprintf(out, "%*s# ", padding, "");
        print_plain(out, line->comment);
    }
    fputc('\n', out);
}

void disassembler_flush(disassembler_t *disassembler)
{
    if (!disassembler->line_open) {
        return;
    }
    write_repeats(disassembler);
    if (disassembler->reading_line) {
        SAY(disassembler, " %" PRIu64, disassembler->reads);
    }
    disassembler->line_open = disassembler->reading_line = false;
    write_line(disassembler->out, &disassembler->line);
}

void disassembler_interrupt(disassembler_t *disassembler)
{
    disassembler_flush(disassembler);
    disassembler->in_transfer = false;
}

static void open_line(disassembler_t *disassembler, const event_t *event, const char *start)
{
    disassembler_flush(disassembler);
    disassembler->line = (disassembly_t){""};
    disassembler->line_open = true;
    disassembler->line_items = disassembler->reads = 0;
    disassembler->line_kind = STEP_OTHER;
    disassembler->line_data = event->data;
    SAY(disassembler, "%s", start);
}

/* ---- Bytes ---- */

/* An I2C transfer that another statement has cut in two is taken up again with its control byte. */
static void open_byte_line(disassembler_t *disassembler, const machine_t *machine, const event_t *event)
{
    const i2c_port_t port = disassembler->port;
    if (machine->setup->bus != BUS_I2C) {
        open_line(disassembler, event, event->data ? "data" : "cmd");
    } else if (disassembler->in_transfer) {
        open_line(disassembler, event, "  +");
    } else {
        open_line(disassembler, event, words("i2c %02X", disassembler->address).s);
        if (!port.wants_control) {
            SAY(disassembler, " %02X", (port.single ? CONTROL_CO : 0) | (port.data ? CONTROL_DC : 0));
        }
    }
    disassembler->in_transfer = true;
}

/* A command that began on an earlier line is shown whole. */
static void recall_bytes(disassembly_t *line, const instruction_t *instruction)
{
    append(line->comment, sizeof line->comment, " (%02X", instruction->bytes[0]);
    for (size_t i = 1; i < instruction->count; i++) {
        append(line->comment, sizeof line->comment, " %02X", instruction->bytes[i]);
    }
    append(line->comment, sizeof line->comment, ")");
}

static void explain_step(disassembler_t *disassembler, const machine_t *machine)
{
    const controller_t *controller = machine->chip.controller;
    const instruction_t *instruction = &machine->chip.instruction;
    const step_t *step = &machine->step;
    disassembly_t *line = &disassembler->line;
    if (step->kind == STEP_DATA) {
        EXPLAIN(disassembler, "to %s %u, column %u", controller->ram->page_name, step->run.page,
                step->run.column);
    } else if (step->kind == STEP_PENDING) {
        EXPLAIN(disassembler, "%s, continued below", instruction->command->name);
    } else if (step->kind == STEP_COMMAND) {
        instruction_describe(controller, instruction, line->comment, sizeof line->comment);
        if (disassembler->line_kind != STEP_PENDING && instruction->count > 1) {
            recall_bytes(line, instruction);
        }
    } else {
        EXPLAIN(disassembler, "%s", step_text(step->kind));
    }
}

/* I2C has no D/C#, so there the events' level means nothing. */
static bool dc_changed(const disassembler_t *disassembler, const machine_t *machine, const event_t *event)
{
    return machine->setup->bus != BUS_I2C && disassembler->line_data != event->data;
}

static bool continues_line(const disassembler_t *disassembler, const machine_t *machine, const event_t *event)
{
    const step_kind_t kind = machine->step.kind;
    const step_kind_t so_far = disassembler->line_kind;
    if (!disassembler->line_open || disassembler->reading_line || dc_changed(disassembler, machine, event)) {
        return false;
    }
    const bool control_fits = kind == STEP_CONTROL && disassembler->line_items < BYTES_PER_LINE;
    const bool ends_command = so_far == STEP_PENDING && kind == STEP_COMMAND;
    return so_far == STEP_OTHER || kind == so_far || control_fits || ends_command;
}

static void add_byte(disassembler_t *disassembler, uint8_t byte, bool may_repeat)
{
    if (!may_repeat || byte != disassembler->byte || disassembler->repeats == REPEAT_LIMIT) {
        write_repeats(disassembler);
    }
    disassembler->byte = byte;
    disassembler->repeats++;
    if (!may_repeat) {
        write_repeats(disassembler);
    }
}

static void show_write(disassembler_t *disassembler, const machine_t *machine, const event_t *event)
{
    const step_kind_t kind = machine->step.kind;
    /* Data and lost bytes are bulk: a run of them shares one comment, and equal ones are counted. */
    const bool bulk =
        kind != STEP_CONTROL && kind != STEP_PENDING && kind != STEP_COMMAND && kind != STEP_UNKNOWN;
    const uint64_t items = disassembler->line_items + MIN(disassembler->repeats, REPEATS_SPELT_OUT);
    const bool full = bulk && items >= BYTES_PER_LINE && *event->bytes != disassembler->byte;
    if (!continues_line(disassembler, machine, event) || full || disassembler->line_items > ITEMS_MAX) {
        open_byte_line(disassembler, machine, event);
    }
    if (kind != STEP_CONTROL && (!bulk || disassembler->line_kind != kind)) {
        explain_step(disassembler, machine);
        disassembler->line_kind = kind;
    }
    add_byte(disassembler, *event->bytes, bulk);
}

static words_t read_statement(const disassembler_t *disassembler, const machine_t *machine,
                              const event_t *event)
{
    if (machine->setup->bus == BUS_I2C) {
        return words("i2c %02X read", disassembler->address);
    }
    return words("read %s", event->data ? "data" : "status");
}

static void show_read(disassembler_t *disassembler, const machine_t *machine, const event_t *event)
{
    const bool continues =
        disassembler->line_open && disassembler->reading_line && !dc_changed(disassembler, machine, event);
    if (!continues || disassembler->reads == REPEAT_LIMIT) {
        open_line(disassembler, event, read_statement(disassembler, machine, event).s);
        disassembler->reading_line = true;
    }
    disassembler->reads++;
    if (disassembler->reads <= READS_SHOWN && machine->step.kind != STEP_ELSEWHERE) {
        append(disassembler->line.comment, sizeof disassembler->line.comment, "%s %02X",
               disassembler->reads == 1 ? "gives" : "", machine->last_read);
    }
}

static void show_begin(disassembler_t *disassembler, const event_t *event)
{
    disassembler->address = (uint8_t)event->value;
    const char *keyword = disassembler->in_transfer ? "restart" : "i2c";
    const words_t statement =
        words("%s %02X%s", keyword, disassembler->address, event->reading ? " read" : "");
    open_line(disassembler, event, statement.s);
    disassembler->reading_line = event->reading;
    disassembler->in_transfer = true;
    if (event->nacked) {
        EXPLAIN(disassembler, "not acknowledged");
    }
}

/* ---- Everything else ---- */

/* A label is quoted if a reader would otherwise see a comment or a quotation in it. */
static void say_mark(disassembler_t *disassembler, const char *text)
{
    const bool quoted = strchr(text, '#') || strstr(text, "//") || *text == '"';
    const char *quote = quoted ? "\"" : "";
    SAY(disassembler, "mark %s", quote);
    char *label = disassembler->line.statement + strlen(disassembler->line.statement);
    SAY(disassembler, "%.255s", text);
    for (char *c = label; *c; c++) {
        if (quoted && *c == '"') {
            *c = '\'';
        } else if (iscntrl((unsigned char)*c)) {
            *c = ' ';
        }
    }
    SAY(disassembler, "%s", quote);
}

static void say_power(disassembler_t *disassembler, const machine_t *machine, const event_t *event)
{
    SAY(disassembler, "power ");
    for (const char *c = setup_rail_name(machine->setup, event->rail); *c; c++) {
        SAY(disassembler, "%c", tolower((unsigned char)*c));
    }
    SAY(disassembler, " %s", event->value ? words("%.7gV", event->value / 1000.0).s : "off");
}

static void show_other(disassembler_t *disassembler, const machine_t *machine, const event_t *event)
{
    const bool remark = event->kind == EVENT_FAULT || event->kind == EVENT_EXPECT;
    if (event->kind == EVENT_EXPECT && event->expect == EXPECT_IGNORE) {
        return; /* the picture's own event follows, from the same line */
    }
    open_line(disassembler, event, "");
    if (!remark) {
        disassembler->in_transfer = false; /* in a replay, any other statement ends the transfer */
    }
    switch (event->kind) {
    case EVENT_POWER: say_power(disassembler, machine, event); break;
    case EVENT_REBOOT: SAY(disassembler, "reboot"); break;
    case EVENT_RES: SAY(disassembler, "res %d", event->value); break;
    case EVENT_STRAP: SAY(disassembler, "address %02X", (unsigned)event->value); break;
    case EVENT_MARK: say_mark(disassembler, event->text); break;
    case EVENT_FAULT: EXPLAIN(disassembler, "%s", fault_text(event->fault)); break;
    default: EXPLAIN(disassembler, "%s", event->source ? event->source : "an expectation"); break;
    }
}

void disassembler_step(disassembler_t *disassembler, const machine_t *machine, const event_t *event)
{
    const step_kind_t kind = machine->step.kind;
    switch (event->kind) {
    case EVENT_WRITE: show_write(disassembler, machine, event); break;
    case EVENT_READ: show_read(disassembler, machine, event); break;
    case EVENT_BEGIN:
        if (machine->setup->bus == BUS_I2C) {
            show_begin(disassembler, event);
        }
        break;
    case EVENT_END: disassembler_interrupt(disassembler); break;
    case EVENT_WAIT: break;
    default: show_other(disassembler, machine, event); break;
    }
    disassembler->port = machine->port;
    if (kind == STEP_COMMAND || kind == STEP_UNKNOWN || (kind == STEP_OTHER && event->kind != EVENT_BEGIN)) {
        disassembler_flush(disassembler);
    }
}
