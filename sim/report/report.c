#include "sim/report/report.h"

#include "sim/base/outfile.h"

const char *const report_ids[REPORT_COUNT] = {"text", "json", "junit", "github", "html"};

bool result_passed(const result_t *result)
{
    for (size_t i = 0; result->outcome && i < result->outcome->rules.findings.count; i++) {
        if (result->outcome->rules.findings.list[i].severity >= result->fail_on) {
            return false;
        }
    }
    return result->outcome;
}

bool result_compares(const result_t *result, const finding_t *finding)
{
    for (const comparison_t *it = result->comparisons ? result->comparisons->first : NULL; it;
         it = it->next) {
        if (it->outcome == COMPARED_DIFFERENT && finding->rule == RULE_EXPECTATION &&
            finding->severity == SEVERITY_ERROR && it->finding.place.line == finding->place.line) {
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
    return !totals_come_first || (report->body = scratch_file(problem));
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
    report->errors += !result->outcome;
    report->failures += result->outcome && !result_passed(result);
}

static void copy_body(report_t *report)
{
    report->broken |=
        fflush(report->body) != 0 || ferror(report->body) || fseek(report->body, 0, SEEK_SET) != 0;
    for (int c = 0; !report->broken && (c = getc(report->body)) != EOF;) {
        putc(c, report->out);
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
        fputs(report->errors ? words(", %zu could not be read\n", report->errors).s : "\n", report->out);
    }
    return !report->broken || FAIL(problem, "cannot write a temporary file for the report");
}
