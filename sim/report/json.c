/* One result of the JSON report. */
#include "sim/report/report.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static cJSON *text_item(const char *text)
{
    char *valid = text_repaired(text);
    cJSON *item = cJSON_CreateString(valid ? valid : "");
    free(valid);
    return item;
}

static void add_text(cJSON *object, const char *key, const char *text)
{
    if (text) {
        cJSON_AddItemToObject(object, key, text_item(text));
    }
}

static void add_text_unless_empty(cJSON *object, const char *key, const char *text)
{
    if (*text) {
        add_text(object, key, text);
    }
}

/* Estimates are given to four figures, or to the nearest whole number if they are larger than that. */
static void add_figure(cJSON *object, const char *key, double value)
{
    const double scale = value != 0 ? pow(10, 3 - floor(log10(fabs(value)))) : 1;
    cJSON_AddNumberToObject(object, key, scale >= 1 ? round(value * scale) / scale : round(value));
}

static void add_time(cJSON *object, const char *key, ps_t time)
{
    cJSON_AddNumberToObject(object, key, (double)time / (double)NANOSECOND);
}

static cJSON *add_element(cJSON *array)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(array, object);
    return object;
}

/* A place in source has a file but no function. One in firmware has the whole call stack. */
static void add_place(cJSON *item, const sites_t *sites, uint64_t line)
{
    const frame_t cited = sites_cite(sites, line, "");
    const site_t *site = sites_find(sites, line);
    cJSON_AddItemToObject(item, "line", cited.line ? cJSON_CreateNumber(cited.line) : cJSON_CreateNull());
    add_text_unless_empty(item, "file", cited.file);
    if (!*cited.function) {
        return;
    }
    cJSON *stack = cJSON_AddArrayToObject(item, "stack");
    for (size_t i = 0; stack && i < site->count; i++) {
        cJSON *frame = add_element(stack);
        add_text(frame, "function", site->frames[i].function);
        add_text_unless_empty(frame, "file", site->frames[i].file);
        if (site->frames[i].line) {
            cJSON_AddNumberToObject(frame, "line", site->frames[i].line);
        }
    }
}

static void add_findings(cJSON *list, cJSON *unchecked, const findings_t *findings, const sites_t *sites)
{
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        cJSON *item = add_element(list);
        add_text(item, "rule", rule_info(it->rule)->id);
        add_text(item, "severity", severity_ids[it->severity]);
        add_text(item, "symbol", it->symbol);
        add_time(item, "time_ns", it->place.at - it->place.at % NANOSECOND);
        add_place(item, sites, it->place.line);
        cJSON_AddNumberToObject(item, "count", (double)it->count);
        add_text(item, "message", it->message);
        add_text(item, "hint", it->hint);
        add_text(item, "cause", it->cause == RULE_NONE ? NULL : rule_info(it->cause)->id);
    }
    for (const unchecked_t *it = findings->unchecked; it < findings->unchecked + findings->unchecked_count;
         it++) {
        cJSON *item = add_element(unchecked);
        add_text(item, "rule", rule_info(it->rule)->id);
        add_text(item, "symbol", it->symbol);
        add_text(item, "reason", it->reason);
    }
}

static void add_layout(cJSON *list, const screen_t *screen, const sites_t *sites)
{
    for (const element_t *it = screen->elements; it < screen->elements + screen->head.count; it++) {
        cJSON *item = add_element(list);
        const frame_t cited = sites_cite(sites, it->site, "");
        cJSON_AddNumberToObject(item, "x", it->box.left);
        cJSON_AddNumberToObject(item, "y", it->box.top);
        cJSON_AddNumberToObject(item, "width", rect_width(it->box));
        cJSON_AddNumberToObject(item, "height", rect_height(it->box));
        add_text_unless_empty(item, "text", it->text);
        add_text_unless_empty(item, "function", cited.function);
        add_place(item, sites, it->site);
        if (!cited.line) {
            cJSON_DeleteItemFromObject(item, "line");
        }
    }
}

static void add_timing(cJSON *rows, const timing_report_t *timing)
{
    for (const timing_row_t *row = timing->rows; row < timing->rows + timing->count; row++) {
        cJSON *item = add_element(rows);
        add_text(item, "symbol", figure_info[row->figure].symbol);
        add_text(item, "meaning", figure_info[row->figure].meaning);
        add_time(item, "limit_ns", row->limit);
        if (row->verdict <= TIMING_TOO_COARSE) {
            add_time(item, "worst_ns", row->worst);
            add_time(item, "margin_ns", row->margin);
        }
        add_text(item, "verdict", timing_verdict_ids[row->verdict]);
    }
}

static void add_stats(cJSON *object, const stats_t *stats)
{
    const struct {
        const char *key;
        double value;
        bool known;
    } figures[] = {
        {"duration_s", stats->duration_s, true},
        {"updates_hz", stats->updates_hz, true},
        {"bus_load", stats->bus_load, stats->bus_load >= 0},
        {"unchanged_share", stats->unchanged_share, true},
        {"mean_ma", stats->mean_ma, true},
        {"peak_ma", stats->peak_ma, true},
        {"charge_mah", stats->charge_mah, true},
        {"half_life_hours", stats->half_life_hours, stats->half_life_hours > 0},
    };
    cJSON_AddNumberToObject(object, "updates", (double)stats->updates);
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        if (figures[i].known) {
            add_figure(object, figures[i].key, figures[i].value);
        } else {
            cJSON_AddNullToObject(object, figures[i].key);
        }
    }
}

static void add_outcome(cJSON *object, const result_t *result)
{
    const outcome_t *outcome = result->outcome;
    cJSON *traffic = cJSON_AddObjectToObject(object, "traffic");
    cJSON_AddNumberToObject(traffic, "command_bytes", (double)outcome->machine.command_bytes);
    cJSON_AddNumberToObject(traffic, "data_bytes", (double)outcome->machine.data_bytes);
    cJSON *panel = cJSON_AddObjectToObject(object, "panel");
    cJSON_AddBoolToObject(panel, "on", outcome->panel.on);
    add_figure(panel, "frame_hz", outcome->panel.frame_hz);
    add_figure(panel, "luminance_cd_m2", outcome->panel.luminance_cd_m2);
    add_figure(panel, "supply_ma", outcome->panel.supply_ma);
    char notes[sizeof result->feed->notes];
    char *rest = memcpy(notes, result->feed->notes, sizeof notes);
    cJSON *list = cJSON_AddArrayToObject(object, "notes");
    for (const char *note = strsep(&rest, "\n"); note && *note; note = strsep(&rest, "\n")) {
        cJSON_AddItemToArray(list, text_item(note));
    }
    if (result->show_layout) {
        add_layout(cJSON_AddArrayToObject(object, "layout"), result->feed->screen, result->feed->sites);
    }
    if (result->show_timing) {
        add_timing(cJSON_AddArrayToObject(object, "timing"), &outcome->timing);
    }
    if (result->stats) {
        add_stats(cJSON_AddObjectToObject(object, "stats"), result->stats);
    }
}

void json_result(FILE *out, const result_t *result)
{
    const feed_t *feed = result->feed;
    cJSON *object = cJSON_CreateObject();
    add_text(object, "input", feed->name);
    add_text(object, "script", result->script);
    cJSON_AddItemToObject(object, "module",
                          feed->plan.started ? text_item(feed->plan.setup.module.id) : cJSON_CreateNull());
    cJSON_AddBoolToObject(object, "module_assumed", feed->plan.setup.module_assumed);
    cJSON_AddBoolToObject(object, "passed", result_passed(result));
    cJSON *findings = cJSON_AddArrayToObject(object, "findings");
    cJSON *unchecked = cJSON_AddArrayToObject(object, "unchecked");
    if (result->outcome) {
        add_findings(findings, unchecked, &result->outcome->rules.findings, result->feed->sites);
        add_outcome(object, result);
    } else {
        add_text(object, "error", feed->problem->text);
    }
    char *text = cJSON_Print(object);
    fputs(text ? text : "null", out);
    cJSON_free(text);
    cJSON_Delete(object);
}
