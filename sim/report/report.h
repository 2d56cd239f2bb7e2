/* Writes the findings of one or many inputs as text, JSON, JUnit XML, GitHub annotations or HTML.
 *
 * Call report_begin(), then report_add() for each input, and report_end(). Text from the user is escaped
 * for each format. */
#ifndef SIM_REPORT_REPORT_H
#define SIM_REPORT_REPORT_H

#include "sim/output/stats.h"

typedef enum {
    REPORT_TEXT,
    REPORT_JSON,
    REPORT_JUNIT,
    REPORT_GITHUB,
    REPORT_HTML,
    REPORT_COUNT
} report_format_t;

typedef struct {
    const feed_t *feed;
    const outcome_t *outcome;         /* NULL if the input could not be run: feed->problem says why */
    const stats_t *stats;             /* optional */
    const snapshot_t *snapshot;       /* the picture at the end, or at the time that was asked for */
    const comparisons_t *comparisons; /* optional */
    int colour;                       /* of the glass: a colour_t, or below 0 for the module's own */
    bool show_timing, show_layout;
    severity_t fail_on;
    const char *script; /* or NULL */
    bool one_of_many;   /* the input is run with other scripts too, so its name alone will not do */
} result_t;

typedef struct {
    report_format_t format;
    FILE *out;
    bool colour;
    size_t inputs, failures, errors;
    bool broken;       /* a part of the report could not be written */
    size_t more_cases; /* in JUnit, each expectation that fails is a case of its own */
    FILE *body;        /* the totals of JUnit and HTML come before their results, which wait here */
} report_t;

extern const char *const report_ids[REPORT_COUNT];

bool report_begin(report_t *report, problem_t *problem);
void report_add(report_t *report, const result_t *result);
bool report_end(report_t *report, problem_t *problem);

bool result_passed(const result_t *result);

/* ---- Between the formats ---- */

void text_result(FILE *out, bool colour, const result_t *result);
void text_timing(FILE *out, const timing_report_t *timing);
void text_layout(FILE *out, const screen_t *screen, const sites_t *sites);
void text_stats(FILE *out, const stats_t *stats, const setup_t *setup);
void json_result(FILE *out, const result_t *result);
size_t junit_result(FILE *out, const result_t *result); /* gives how many more cases it has written */
void github_result(FILE *out, const result_t *result);
void html_head(FILE *out, const report_t *report);
bool html_result(FILE *out, const result_t *result); /* false if there was no memory for a picture */
void html_tail(FILE *out);

void print_xml(FILE *out, const char *text); /* or HTML, in an element or between double quotes */

/* NULL if it has none. */
const comparison_t *result_first_comparison(const result_t *result);

/* Whether this finding was raised by one of the result's comparisons, and so is reported with it. */
bool result_compares(const result_t *result, const finding_t *finding);

extern const char *const timing_verdict_ids[];

#endif
