/* The tables of --timing and --stats. */
#include "sim/report/report.h"

#include <inttypes.h>

const char *const timing_verdict_ids[] = {
    [TIMING_PASS] = "pass",         [TIMING_FAIL] = "fail",         [TIMING_TOO_COARSE] = "too-coarse",
    [TIMING_NOT_SEEN] = "not-seen", [TIMING_ANALOGUE] = "analogue",
};

static words_t verdict_text(const timing_row_t *row)
{
    switch (row->verdict) {
    case TIMING_PASS: return words("pass");
    case TIMING_FAIL:
        return words("FAIL, %" PRIu64 " time%s, worst at %s", row->count, plural(row->count),
                     instant_text(row->at).s);
    case TIMING_TOO_COARSE: return words("unchecked: sample at %s", rate_text(row->period_needed).s);
    case TIMING_NOT_SEEN: return words("did not occur");
    default: return words("unchecked: analogue");
    }
}

void text_timing(FILE *out, const timing_report_t *timing)
{
    static const char format[] = "  %-8s %-23s %12s %11s %11s  %s\n";
    if (timing->count == 0) {
        fputs("\n  No timing table: the input has bytes, not pin levels.\n", out);
        return;
    }
    fputc('\n', out);
    fprintf(out, format, "symbol", "", "limit", "worst seen", "margin", "verdict");
    for (const timing_row_t *row = timing->rows; row < timing->rows + timing->count; row++) {
        const figure_info_t *info = &figure_info[row->figure];
        const bool seen = row->verdict <= TIMING_TOO_COARSE;
        const words_t limit = words("%s %s", info->maximum ? "<=" : ">=", time_text(row->limit).s);
        words_t worst = {"-"};
        words_t margin = {"-"};
        if (seen) {
            worst = time_text(row->worst);
            margin = words("%s%s", row->margin < 0 ? "" : "+", time_text(row->margin).s);
        }
        fprintf(out, format, info->symbol, info->meaning, limit.s, worst.s, margin.s, verdict_text(row).s);
    }
    fprintf(out, "  Each interval is uncertain by %s.\n", time_text(timing->resolution).s);
}

static words_t wear_text(const stats_t *stats)
{
    if (stats->half_life_hours > 0) {
        return words("(%u, %u), %.3g cd/m2 on average: half as bright after %.0f hours of this",
                     stats->worn_x, stats->worn_y, stats->worn_cd_m2, stats->half_life_hours);
    }
    if (stats->worn_cd_m2 > 0) {
        return words("unknown: the profile has no lifetime table");
    }
    return words("none is ever lit");
}

void text_stats(FILE *out, const stats_t *stats, const setup_t *setup)
{
    static const char format[] = "  %-18s %s\n";
    const char *rail = setup_rail_name(setup, RAIL_PANEL);
    fputc('\n', out);
    fprintf(out, format, "duration", words("%.6g s", stats->duration_s).s);
    fprintf(out, format, "updates",
            stats->updates_hz > 0 ? words("%" PRIu64 ", %.3g a second", stats->updates, stats->updates_hz).s
                                  : words("%" PRIu64, stats->updates).s);
    fprintf(out, format, "bus load",
            stats->bus_load < 0 ? "unknown: the input has no clock rate"
                                : words("%.1f %%", 100 * stats->bus_load).s);
    fprintf(out, format, "unchanged bytes", words("%.1f %% of the data", 100 * stats->unchanged_share).s);
    fprintf(out, format, words("current from %s", rail).s,
            words("%.3g mA mean, %.3g mA peak", stats->mean_ma, stats->peak_ma).s);
    fprintf(out, format, "charge used", words("%.3g mAh", stats->charge_mah).s);
    fprintf(out, format, "most-worn pixel", wear_text(stats).s);
    fputs(
        "  Current, charge and wear are estimates: the datasheet's all-lit current and its lifetime table,\n"
        "  scaled by the lit pixels and their drive, once a frame.\n",
        out);
}

static int count_characters(const char *text)
{
    int count = 0;
    while (*text) {
        text_next_character(&text);
        count++;
    }
    return count;
}

static void print_element(FILE *out, const element_t *it, const sites_t *sites)
{
    enum { TEXT_COLUMNS = 26, QUOTES = 2 };
    static const char no_text[] = "a drawing";
    const int columns = *it->text ? count_characters(it->text) + QUOTES : (int)sizeof no_text - 1;
    const frame_t frame = sites_cite(sites, it->site, "");
    fprintf(out, "  %3d %3d  %-8s ", it->box.left, it->box.top,
            words("%dx%d", rect_width(it->box), rect_height(it->box)).s);
    if (*it->text) {
        fputc('"', out);
        print_plain(out, it->text);
        fputc('"', out);
    } else {
        fputs(no_text, out);
    }
    if (*frame.function || *frame.file) {
        const int padding = TEXT_COLUMNS + 1 - columns;
        fprintf(out, "%*s", MAX(padding, 1), "");
    }
    print_plain(out, frame.file);
    if (frame.line) {
        fprintf(out, ":%" PRIu32 "%s", frame.line, *frame.function ? ", " : "");
    }
    if (*frame.function) {
        fputs("in ", out);
        print_plain(out, frame.function);
    }
    fputc('\n', out);
}

void text_layout(FILE *out, const screen_t *screen, const sites_t *sites)
{
    fputs(screen->head.count ? "\n    x   y  size     text                       drawn at\n"
                             : "\n  nothing is on the screen\n",
          out);
    for (const element_t *it = screen->elements; it < screen->elements + screen->head.count; it++) {
        print_element(out, it, sites);
    }
}
