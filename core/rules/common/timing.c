#include "core/rules/common/timing.h"

#include <stdlib.h>
#include <string.h>

/* A sample period of 1, 2 or 5 times a power of ten, under half the distance from the limit. */
static ps_t period_to_decide(const timing_row_t *row, ps_t resolution)
{
    /* A reading that is exactly on the limit is taken to be 5 % away from it. */
    const ps_t distance = row->margin ? llabs(row->margin) : row->limit / 20;
    const ps_t wanted = MIN(distance, resolution) / 2;
    ps_t decade = 1;
    while (decade * 10 <= wanted) {
        decade *= 10;
    }
    if (wanted >= 5 * decade) {
        return 5 * decade;
    }
    return wanted >= 2 * decade ? 2 * decade : decade;
}

static severity_t weigh(const setup_t *setup, const timing_row_t *row, ps_t resolution)
{
    const module_t *module = &setup->module;
    const int32_t logic_mv = voltage_nominal(&module->logic);
    const ps_t gap = llabs(module_limit(module, setup->bus, row->figure, logic_mv) -
                           controller_limit(module, setup->bus, row->figure, logic_mv));
    if (row->figure == T_HD || row->figure == T_HD_MAX) {
        return SEVERITY_NOTE; /* the I2C specification allows a hold of 0, and most masters use it */
    }
    /* Many modules run above their rated clock, and an edge may look slow only because of the probe's
     * bandwidth. */
    if (row->figure == T_CYCLE || figure_info[row->figure].analogue) {
        return SEVERITY_WARNING;
    }
    const bool breaks_both_limits = row->margin + gap + resolution < 0;
    return breaks_both_limits ? SEVERITY_ERROR : SEVERITY_WARNING;
}

static timing_row_t judge(const setup_t *setup, figure_t figure, const gauge_t *gauge, ps_t resolution)
{
    const ps_t sign = figure_info[figure].maximum ? -1 : 1;
    timing_row_t row = {figure, .limit = sign * gauge->limit};
    if (gauge->worst == NEVER) {
        row.verdict = figure_info[figure].analogue ? TIMING_ANALOGUE : TIMING_NOT_SEEN;
        return row;
    }
    row.worst = sign * gauge->worst;
    row.margin = gauge->worst - gauge->limit;
    row.at = gauge->worst_at;
    if (row.margin + resolution < 0) {
        row.verdict = TIMING_FAIL;
        row.severity = weigh(setup, &row, resolution);
        for (size_t i = 0; i < gauge->tally_count; i++) {
            if (gauge->tallies[i].value + resolution < gauge->limit) {
                row.count += gauge->tallies[i].count;
            }
        }
        row.count = MAX(row.count, 1);
    } else if (row.margin < resolution && !(row.limit == 0 && row.margin == 0)) {
        row.verdict = TIMING_TOO_COARSE;
        row.period_needed = period_to_decide(&row, resolution);
    }
    return row;
}

/* An estimated interval may be out by a factor of two. It fails only if it would fail even so, and then it is
 * only a warning. */
static timing_row_t judge_estimate(const setup_t *setup, figure_t figure, const gauge_t *gauge,
                                   ps_t resolution)
{
    ps_t doubt = 0;
    if (gauge->worst != NEVER) {
        doubt = figure_info[figure].maximum ? llabs(gauge->worst) / 2 : llabs(gauge->worst);
    }
    timing_row_t row = judge(setup, figure, gauge, resolution + doubt);
    if (row.verdict == TIMING_TOO_COARSE && row.margin >= 0) {
        row.verdict = TIMING_PASS;
    }
    row.severity = MIN(row.severity, SEVERITY_WARNING);
    row.estimated = true;
    return row;
}

void timing_judge(timing_report_t *report, const setup_t *setup, const stopwatch_t *stopwatch)
{
    report->resolution = stopwatch->estimated ? 0 : stopwatch->resolution;
    report->count = 0;
    for (figure_t figure = 0; figure < FIGURE_COUNT; figure++) {
        const gauge_t *gauge = &stopwatch->gauges[figure];
        const bool on_this_bus = figure_info[figure].buses >> setup->bus & 1;
        const bool absent = figure_info[figure].optional && gauge->limit == 0;
        if (!on_this_bus || absent) {
            continue;
        }
        const bool estimated = stopwatch->estimated >> figure & 1;
        report->rows[report->count] = estimated ? judge_estimate(setup, figure, gauge, stopwatch->resolution)
                                                : judge(setup, figure, gauge, report->resolution);
        report->count++;
    }
}

/* Whose datasheet sets the stricter limit. */
static const char *authority(const setup_t *setup, figure_t figure, int32_t logic_mv)
{
    const module_t *module = &setup->module;
    const bool controller = strictest_limit(module, setup->bus, figure, logic_mv) ==
                            controller_limit(module, setup->bus, figure, logic_mv);
    return controller ? module->controller->name : module->id;
}

void timing_say_too_fast(finding_t *finding, const setup_t *setup, ps_t cycle, int32_t logic_mv)
{
    if (!finding) {
        return;
    }
    const ps_t limit = strictest_limit(&setup->module, setup->bus, T_CYCLE, logic_mv);
    finding->symbol = figure_info[T_CYCLE].symbol;
    finding_say(finding, "the clock runs at %s, a cycle of %s; %s needs %s", rate_text(cycle).s,
                time_text(cycle).s, authority(setup, T_CYCLE, logic_mv), time_text(limit).s);
    finding_hint(finding, "lower the clock to %s or less", rate_text(limit).s);
}

static const char *cure(bus_t bus, figure_t figure)
{
    if (bus_is_spi(bus) && (figure == T_DSW || figure == T_DHW)) {
        return "the chip samples on the rising edge: use SPI mode 0 or 3, and change MOSI only while SCLK is "
               "low";
    }
    if (figure == T_HD || figure == T_HD_MAX) {
        return "most I2C masters do this, and modules accept it";
    }
    if (figure == T_R || figure == T_F) {
        return bus == BUS_I2C ? "use stronger pull-ups, such as 2.2 kilohms, or shorter wires"
                              : "shorten the wires, or raise the pins' drive strength";
    }
    if (figure == T_ACC || figure == T_DHR) {
        return "the chip drives the data lines in a read: look for another driver, or too much load, on them";
    }
    return "add a delay at this point of the transfer, or slow the bus down";
}

static void report_failure(findings_t *findings, const setup_t *setup, const timing_row_t *row)
{
    const figure_info_t *info = &figure_info[row->figure];
    const int32_t logic_mv = voltage_nominal(&setup->module.logic);
    const bool cycle = row->figure == T_CYCLE;
    finding_t *it = findings_raise_at(findings, cycle ? RULE_CLOCK_TOO_FAST : RULE_BUS_TIMING, row->severity,
                                      row->figure, -row->worst, (place_t){row->at});
    if (!it) {
        return;
    }
    it->count = row->count;
    it->symbol = info->symbol;
    if (cycle) {
        timing_say_too_fast(it, setup, row->worst, logic_mv);
        return;
    }
    finding_say(it, "%s (%s) is %s; %s %s %s", info->meaning, info->symbol, time_text(row->worst).s,
                authority(setup, row->figure, logic_mv), info->maximum ? "allows" : "needs",
                time_text(row->limit).s);
    finding_hint(it, "%s", cure(setup->bus, row->figure));
}

static void list_byte_level(findings_t *findings, const setup_t *setup)
{
    enum { ALL_BUSES = 0xFF };
    static const struct {
        rule_t rule;
        uint8_t buses;
    } needs_pins[] = {
        {RULE_BUS_TIMING, ALL_BUSES},
        {RULE_BUS_GLITCH, 1 << BUS_I2C},
        {RULE_PARTIAL_BYTE, 1 << BUS_I2C | 1 << BUS_SPI4 | 1 << BUS_SPI3},
        {RULE_SPI_DC_RACE, 1 << BUS_SPI4},
        {RULE_SPI_NOT_SELECTED, 1 << BUS_SPI4 | 1 << BUS_SPI3},
    };
    for (size_t i = 0; i < COUNT_OF(needs_pins); i++) {
        if (needs_pins[i].buses >> setup->bus & 1) {
            findings_unchecked(findings, needs_pins[i].rule, NULL, "the input has bytes, not pin levels");
        }
    }
    if (setup->clock_unknown) {
        findings_unchecked(findings, RULE_CLOCK_TOO_FAST, NULL, "the input does not give the clock rate");
    }
}

/* Whether a figure fails only because the clock is too fast. Data that changes on the wrong clock edge does
 * so at any rate. So data set-up and hold count only if they would pass when slowed down as much as the clock
 * needs. */
static bool shrinks_with_clock(const timing_report_t *report, const timing_row_t *row)
{
    const timing_row_t *clock = &report->rows[0];
    const bool is_data_figure = row->figure == T_DSW || row->figure == T_DHW || row->figure == T_SD;
    if (row == clock || clock->verdict != TIMING_FAIL || figure_info[row->figure].maximum || row->worst < 0) {
        return false;
    }
    if (!is_data_figure) {
        return true;
    }
    return (double)(row->worst + report->resolution) * (double)clock->limit >=
           (double)row->limit * (double)clock->worst;
}

static void fold_into_clock(findings_t *findings, const timing_row_t *row)
{
    finding_t *clock = findings_find(findings, RULE_CLOCK_TOO_FAST, T_CYCLE);
    append(clock->hint, sizeof clock->hint, "%s%s",
           strchr(clock->hint, ';') ? ", " : "; at this rate it also breaks ",
           figure_info[row->figure].symbol);
}

void timing_findings(findings_t *findings, const setup_t *setup, const timing_report_t *report)
{
    if (!report) {
        list_byte_level(findings, setup);
        return;
    }
    for (const timing_row_t *row = report->rows; row < report->rows + report->count; row++) {
        const rule_t rule = row->figure == T_CYCLE ? RULE_CLOCK_TOO_FAST : RULE_BUS_TIMING;
        const char *symbol = figure_info[row->figure].symbol;
        if (row->verdict == TIMING_FAIL && shrinks_with_clock(report, row)) {
            fold_into_clock(findings, row);
        } else if (row->verdict == TIMING_FAIL) {
            report_failure(findings, setup, row);
        } else if (row->verdict == TIMING_ANALOGUE) {
            findings_unchecked(findings, rule, symbol, "a digital capture cannot show it");
        } else if (row->verdict == TIMING_TOO_COARSE && row->estimated) {
            findings_unchecked(findings, rule, symbol,
                               "it is short by less than the doubt in the processor's cycle counts");
        } else if (row->verdict == TIMING_TOO_COARSE) {
            const words_t reason = words("%s, give or take %s, against %s: sample at %s to decide",
                                         time_text(row->worst).s, time_text(report->resolution).s,
                                         time_text(row->limit).s, rate_text(row->period_needed).s);
            findings_unchecked(findings, rule, symbol, reason.s);
        }
    }
}
