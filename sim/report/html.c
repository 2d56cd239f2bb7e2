/* The report for a reviewer: one file, which loads nothing and can be read without its script. */
#include "sim/report/html.h"

#include "sim/pipeline/excerpt.h"

#include <inttypes.h>
#include <string.h>

void html_head(FILE *out, const report_t *report)
{
    const size_t bad = report->failures + report->errors;
    const words_t verdict = bad ? words("%zu of %zu failed", bad, report->inputs)
                                : words("%zu of %zu passed", report->inputs, report->inputs);
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
          "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n<link rel=\"icon\" href=\"data:,\">\n",
          out);
    fprintf(out, "<title>oledsim: %s</title>\n<style>\n%s</style>\n", verdict.s, html_css);
    fprintf(out, "<header><h1>oledsim</h1><b class=\"%s\">%s</b></header>\n<main>\n",
            bad ? "error" : "passed", verdict.s);
}

void html_tail(FILE *out)
{
    fprintf(out, "</main>\n<script>\n%s</script>\n</html>\n", html_js);
}

/* ---- Findings ---- */

void html_place(FILE *out, const result_t *result, const place_t *place)
{
    const frame_t frame = sites_cite(result->feed->sites, place->line, result->feed->name);
    fputs("<span class=\"place\">", out);
    print_xml(out, frame.file);
    if (frame.line) {
        fprintf(out, ":%" PRIu32, frame.line);
    } else {
        fprintf(out, ", %s", place_text(place).s);
    }
    fputs("</span>", out);
}

void html_source(FILE *out, const result_t *result, const place_t *place)
{
    enum { AROUND = 2 };
    const frame_t frame = sites_cite(result->feed->sites, place->line, result->feed->name);
    excerpt_t excerpt;
    excerpt_read(&excerpt, frame, AROUND);
    if (excerpt.count == 0 && *place->source) {
        excerpt = (excerpt_t){.first = frame.line, .count = 1};
        snprintf(excerpt.lines[0], sizeof excerpt.lines[0], "%s", place->source);
    }
    if (excerpt.count == 0) {
        return;
    }
    fputs("<pre>", out);
    for (uint32_t i = 0; i < excerpt.count; i++) {
        const uint32_t number = excerpt.first + i;
        fprintf(out, "<span%s><i>%4" PRIu32 "</i> ", number == frame.line ? " class=\"cited\"" : "", number);
        print_xml(out, excerpt.lines[i]);
        fputs("</span>", out);
    }
    fputs("</pre>\n", out);
}

static void print_finding(FILE *out, const result_t *result, const finding_t *it)
{
    fprintf(out, "<section class=\"finding%s\">\n<h3><b class=\"%s\">%s</b> ",
            it->cause == RULE_NONE ? "" : " effect", severity_ids[it->severity],
            it->cause == RULE_NONE ? severity_ids[it->severity] : "and so");
    print_xml(out, it->message);
    if (it->count > 1) {
        fprintf(out, " (%" PRIu64 " times)", it->count);
    }
    fputs("</h3>\n<p>", out);
    html_place(out, result, &it->place);
    fprintf(out, " <span class=\"place\">[%s]</span></p>\n", rule_info(it->rule)->id);
    if (it->cause == RULE_NONE) {
        html_source(out, result, &it->place);
        fputs("<p class=\"hint\">", out);
        print_xml(out, it->hint);
        fputs("</p>\n", out);
    }
    fputs("</section>\n", out);
}

/* Prints either the notes, which come after the pictures, or the other findings. An effect stays with its
 * cause, whatever its own severity. A mismatch is left out, since it is shown with its pictures. */
static void print_findings(FILE *out, const result_t *result, bool of_notes)
{
    const findings_t *findings = &result->outcome->rules.findings;
    bool is_note = false;
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        if (it->cause == RULE_NONE) {
            is_note = it->severity == SEVERITY_NOTE;
        }
        if (is_note == of_notes && !result_compares(result, it)) {
            print_finding(out, result, it);
        }
    }
}

/* ---- A result ---- */

static void print_notes(FILE *out, const feed_t *feed)
{
    char notes[sizeof feed->notes];
    char *rest = memcpy(notes, feed->notes, sizeof notes);
    fputs("<ul class=\"notes\">\n<li>", out);
    print_xml(out, feed->plan.setup.module.id);
    fputs(feed->plan.setup.module_assumed ? " (assumed)" : "", out);
    for (const char *note = strsep(&rest, "\n"); note && *note; note = strsep(&rest, "\n")) {
        fputs("\n<li>", out);
        print_xml(out, note);
    }
    fputs("\n</ul>\n", out);
}

static void print_title(FILE *out, const result_t *result)
{
    const bool passed = result_passed(result);
    const char *verdict = passed ? "passed" : "failed";
    fprintf(out, "<details class=\"result %s\" open>\n<summary><h2><b class=\"%s\">%s</b> ", verdict,
            passed ? "passed" : "error", result->outcome ? verdict : "could not run");
    print_xml(out, result->feed->name);
    if (result->script) {
        fputs(" with ", out);
        print_xml(out, result->script);
    }
    fputs("</h2></summary>\n", out);
}

bool html_result(FILE *out, const result_t *result)
{
    print_title(out, result);
    if (!result->outcome) {
        fputs("<p class=\"finding\">", out);
        print_xml(out, result->feed->problem->text);
        fputs("</p>\n</details>\n", out);
        return true;
    }
    print_findings(out, result, false);
    const bool good = html_screens(out, result);
    print_findings(out, result, true);
    print_notes(out, result->feed);
    fputs("</details>\n", out);
    return good;
}
