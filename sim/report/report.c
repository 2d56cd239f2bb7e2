#include "sim/report/report.h"

#include "sim/base/outfile.h"

const char *const report_ids[REPORT_COUNT] = {"text", "json", "junit", "github", "html"};

bool result_passed(const result_t *result)
{
    if (!result->outcome) {
        return false;
    }
    const findings_t *findings = &result->outcome->rules.findings;
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->list[i].severity >= result->fail_on) {
            return false;
        }
    }
    return true;
}

const comparison_t *result_first_comparison(const result_t *result)
{
    return result->comparisons ? result->comparisons->first : NULL;
}

bool result_compares(const result_t *result, const finding_t *finding)
{
    if (finding->rule != RULE_EXPECTATION || finding->severity != SEVERITY_ERROR) {
        return false;
    }
    for (const comparison_t *it = result_first_comparison(result); it; it = it->next) {
        if (it->outcome == COMPARED_DIFFERENT && it->finding.place.line == finding->place.line) {
            return true;
        }
    }
    return false;
}

bool report_begin(report_t *report, problem_t *problem)
{
    if (report->format == REPORT_JSON) {
        fputs("{\"format\": 1, \"results\": [", report->out);
    }
    const bool totals_come_first = report->format == REPORT_JUNIT || report->format == REPORT_HTML;
    if (!totals_come_first) {
        return true;
    }
    report->body = scratch_file(problem);
    return report->body != NULL;
}

void report_add(report_t *report, const result_t *result)
{
    switch (report->format) {
    case REPORT_JSON:
        fputs(report->inputs ? ",\n" : "\n", report->out);
        json_result(report->out, result);
        break;
    case REPORT_JUNIT: report->more_cases += junit_result(report->body, result); break;
    case REPORT_HTML: report->broken |= !html_result(report->body, result); break;
    case REPORT_GITHUB: github_result(report->out, result); break;
    default: text_result(report->out, report->colour, result); break;
    }
    report->inputs++;
    if (!result->outcome) {
        report->errors++;
    } else if (!result_passed(result)) {
        report->failures++;
    }
}

static void copy_body(report_t *report)
{
    if (fflush(report->body) != 0 || ferror(report->body) || fseek(report->body, 0, SEEK_SET) != 0) {
        report->broken = true;
    }
    if (!report->broken) {
        for (int c = getc(report->body); c != EOF; c = getc(report->body)) {
            putc(c, report->out);
        }
    }
    fclose(report->body);
}

static void end_junit(report_t *report)
{
    const words_t totals =
        words("name=\"oledsim\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\"",
              report->inputs + report->more_cases, report->failures + report->more_cases, report->errors);
    fprintf(report->out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n<testsuite %s>\n",
            totals.s, totals.s);
    copy_body(report);
    fputs("</testsuite>\n</testsuites>\n", report->out);
}

bool report_end(report_t *report, problem_t *problem)
{
    if (report->format == REPORT_JSON) {
        fputs("\n]}\n", report->out);
    } else if (report->format == REPORT_JUNIT) {
        end_junit(report);
    } else if (report->format == REPORT_HTML) {
        html_head(report->out, report);
        copy_body(report);
        html_tail(report->out);
    } else if (report->format == REPORT_TEXT && report->inputs > 1) {
        fprintf(report->out, "%zu inputs: %zu passed, %zu failed", report->inputs,
                report->inputs - report->failures - report->errors, report->failures);
        if (report->errors) {
            fprintf(report->out, ", %zu could not be read", report->errors);
        }
        fputc('\n', report->out);
    }
    return !report->broken || FAIL(problem, "cannot write a temporary file for the report");
}
