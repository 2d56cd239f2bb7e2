#include "sim/decode/trace_writer.h"

#include "sim/base/quantity.h"

#include <string.h>

/* A capture's transfers are never quite back to back; shorter gaps than this are not worth a line. */
#define GAP_WORTH_KEEPING (100 * MICROSECOND)

static void write_bus(trace_writer_t *writer)
{
    const setup_t *setup = &writer->feed->plan.setup;
    fprintf(writer->out, "bus %s %s\n", bus_ids[setup->bus], rate_literal(writer->cycle).s);
}

static bool begin(void *context, const feed_t *feed)
{
    trace_writer_t *writer = context;
    const setup_t *setup = &feed->plan.setup;
    const char *quote = strpbrk(feed->plan.module_reference, "#/") ? "\"" : "";
    writer->feed = feed;
    writer->cycle = setup->cycle;
    writer->disassembler = (disassembler_t){writer->out};
    machine_init(&writer->machine, setup);
    rules_init(&writer->rules, &writer->machine);
    fprintf(writer->out, "module %s", quote);
    print_plain(writer->out, feed->plan.module_reference);
    fprintf(writer->out, "%s%s\n", quote, setup->module_assumed ? "   # assumed" : "");
    write_bus(writer);
    if (setup->address != I2C_ADDRESS_SA0_LOW) {
        fprintf(writer->out, "address %02X\n", setup->address);
    }
    fprintf(writer->out, "supply %s\n%s\n", supply_ids[setup->supply], setup->warm ? "start warm\n" : "");
    return true;
}

/* Writes a `wait` or an `at` line, if `time` is further ahead of the replay than `ignored_gap`. */
static void catch_up(trace_writer_t *writer, ps_t time, ps_t ignored_gap, bool relative)
{
    if (time - writer->clock > ignored_gap) {
        disassembler_interrupt(&writer->disassembler);
        if (relative) {
            fprintf(writer->out, "wait %s\n", time_literal(time - writer->clock).s);
        } else {
            fprintf(writer->out, "at %s\n", time_literal(time).s);
        }
        writer->clock = time;
    }
}

/* Keeps the time that a replay would have, and writes a line wherever the events are later. */
static void keep_time(trace_writer_t *writer, const event_t *event)
{
    const setup_t *setup = &writer->feed->plan.setup;
    const bus_info_t *bus = &bus_info[setup->bus];
    const ps_t ignored_gap = setup->capture && !writer->exact_next ? GAP_WORTH_KEEPING : 0;
    const ps_t byte_time = bus->byte_cycles * writer->cycle;
    switch (event->kind) {
    case EVENT_BEGIN:
        if (event->step && event->step != writer->cycle) {
            disassembler_interrupt(&writer->disassembler);
            writer->cycle = event->step;
            write_bus(writer);
        }
        catch_up(writer, event->at, ignored_gap, false);
        writer->clock += bus->lead_cycles * writer->cycle;
        writer->exact_next = false;
        break;
    case EVENT_WRITE:
    case EVENT_READ:
        catch_up(writer, event->at - byte_time, setup->bus == BUS_I2C ? NEVER : GAP_WORTH_KEEPING, false);
        writer->clock += byte_time;
        break;
    case EVENT_END: writer->clock += bus->tail_cycles * writer->cycle; break;
    case EVENT_FAULT: break;
    default:
        catch_up(writer, event->at, 0, event->kind == EVENT_WAIT && !setup->capture);
        writer->exact_next = true;
    }
    writer->clock = MIN(writer->clock, TIME_LIMIT);
}

static bool take_event(void *context, const event_t *event)
{
    trace_writer_t *writer = context;
    event_t rest = *event;
    if (event->kind == EVENT_FINDING) {
        findings_take(&writer->rules.findings, event);
        writer->unshown.has[event->value] = true;
        return true;
    }
    if (event->kind == EVENT_BEGIN && event->nacked) {
        writer->unshown.has[RULE_I2C_ADDRESS] = writer->unshown.has[RULE_I2C_NO_ACK] = true;
    }
    do {
        const event_t one = event_head(&rest, 1);
        keep_time(writer, &one);
        rules_step(&writer->rules, &writer->machine, &one);
        disassembler_step(&writer->disassembler, &writer->machine, &one);
    } while (event_consume(&rest, 1));
    if (event->kind == EVENT_WAIT && event->assumed) {
        disassembler_interrupt(&writer->disassembler);
        fputs("wait ?\n", writer->out);
    }
    return true;
}

sink_t trace_writer_sink(trace_writer_t *writer, FILE *out)
{
    writer->out = out;
    return (sink_t){begin, take_event, writer};
}

static void write_quoted(FILE *out, const char *text)
{
    char copy[sizeof((finding_t){0}).hint];
    snprintf(copy, sizeof copy, "%s", text);
    for (char *quote = strchr(copy, '"'); quote; quote = strchr(quote, '"')) {
        *quote = '\'';
    }
    fputs(" \"", out);
    print_plain(out, copy);
    fputc('"', out);
}

/* The bytes cannot show a fault on the wire, in the recording or in the microcontroller, so such findings are
 * written as `seen` lines. Nor can they show that the input stopped early, which an `end` line says. */
static void write_what_bytes_lack(trace_writer_t *writer)
{
    const feed_t *feed = writer->feed;
    const findings_t *findings = &writer->rules.findings;
    const ending_t ending = rules_ending(&writer->rules, feed_ending(feed));
    timing_report_t timing = {0};
    if (feed->has_pins) {
        timing_judge(&timing, &feed->plan.setup, &feed->stopwatch);
    }
    machine_settle(&writer->machine);
    rules_finish(&writer->rules, &writer->machine, feed->has_pins ? &timing : NULL, ending);
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        if (rule_info(it->rule)->layer >= LAYER_BOARD || writer->unshown.has[it->rule]) {
            fprintf(writer->out, "seen %s %s", severity_ids[it->severity], rule_info(it->rule)->id);
            write_quoted(writer->out, it->message);
            write_quoted(writer->out, it->hint);
            fputc('\n', writer->out);
        }
    }
    if (ending != ENDING_WHOLE) {
        fprintf(writer->out, "end %s\n", ending == ENDING_CUT ? "cut" : "open");
    }
}

void trace_writer_finish(trace_writer_t *writer)
{
    disassembler_flush(&writer->disassembler);
    write_what_bytes_lack(writer);
    for (rule_t rule = 0; rule < RULE_COUNT; rule++) {
        if (writer->feed->plan.allowed.has[rule]) {
            fprintf(writer->out, "allow %s\n", rule_info(rule)->id);
        }
    }
}
