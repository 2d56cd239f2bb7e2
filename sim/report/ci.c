/* Results for CI servers: a JUnit test case, and GitHub's workflow commands. */
#include "sim/report/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *characters;
    const char *escapes[6];
} escaping_t;

static const escaping_t xml = {"&<>\"", {"&amp;", "&lt;", "&gt;", "&quot;"}};
static const escaping_t github_message = {"%", {"%25"}};
static const escaping_t github_property = {"%:,", {"%25", "%3A", "%2C"}};

/* Text is made plain first, which takes care of line ends and escape codes. */
static void print_escaped(FILE *out, const escaping_t *escaping, const char *text)
{
    char *plain = text_plain(text);
    for (const char *c = plain; c && *c; c++) {
        const char *special = strchr(escaping->characters, *c);
        if (special) {
            fputs(escaping->escapes[special - escaping->characters], out);
        } else {
            fputc(*c, out);
        }
    }
    free(plain);
}

void print_xml(FILE *out, const char *text)
{
    print_escaped(out, &xml, text);
}

static void print_text_report(FILE *out, const result_t *result)
{
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (memory) {
        text_result(memory, false, result);
        fclose(memory);
    }
    char *rest = text;
    while (rest && strchr(rest, '\n')) {
        const char *line = strsep(&rest, "\n");
        print_escaped(out, &xml, line);
        fputc('\n', out);
    }
    free(text);
}

static void begin_case(FILE *out, const result_t *result)
{
    fputs("<testcase classname=\"oledsim\" name=\"", out);
    print_xml(out, result->feed->name);
    if (result->one_of_many) {
        fputs(" with ", out);
        print_xml(out, result->script);
    }
}

static void print_expectation_case(FILE *out, const result_t *result, const finding_t *finding,
                                   const char *subject)
{
    const frame_t frame = sites_cite(result->feed->sites, finding->place.line, result->feed->name);
    begin_case(out, result);
    fputs(frame.line ? words(", line %" PRIu32 ": ", frame.line).s : ": ", out);
    print_xml(out, subject);
    fputs("\">\n<failure type=\"expectation\" message=\"", out);
    print_xml(out, finding->message);
    fputs("\">", out);
    print_xml(out, frame.file);
    fputs(frame.line ? words(":%" PRIu32 ": ", frame.line).s : ": ", out);
    print_xml(out, finding->message);
    fputs("\nhint: ", out);
    print_xml(out, finding->hint);
    fputs("</failure>\n</testcase>\n", out);
}

static size_t print_expectation_cases(FILE *out, const result_t *result)
{
    const findings_t *findings = &result->outcome->rules.findings;
    size_t count = 0;
    for (const comparison_t *it = result_first_comparison(result); it; it = it->next) {
        if (it->outcome == COMPARED_DIFFERENT && !result->feed->plan.allowed.has[RULE_EXPECTATION]) {
            print_expectation_case(out, result, &it->finding, it->path);
            count++;
        }
    }
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        if (it->rule == RULE_EXPECTATION && it->severity == SEVERITY_ERROR && !result_compares(result, it)) {
            print_expectation_case(out, result, it, *it->place.source ? it->place.source : "expect");
            count++;
        }
    }
    return count;
}

/* The element of a test case that holds the text report. */
static const char *junit_element(const result_t *result)
{
    if (!result->outcome) {
        return "error";
    }
    return result_passed(result) ? "system-out" : "failure";
}

size_t junit_result(FILE *out, const result_t *result)
{
    const char *element = junit_element(result);
    begin_case(out, result);
    fprintf(out, "\">\n<%s", element);
    if (!result_passed(result)) {
        const finding_t *first = result->outcome ? result->outcome->rules.findings.list : NULL;
        fprintf(out, " type=\"%s\" message=\"", first ? rule_info(first->rule)->id : "input");
        print_escaped(out, &xml, first ? first->message : result->feed->problem->text);
        fputc('"', out);
    }
    fputc('>', out);
    print_text_report(out, result);
    fprintf(out, "</%s>\n</testcase>\n", element);
    return result->outcome ? print_expectation_cases(out, result) : 0;
}

static void begin_annotation(FILE *out, const char *level, const char *file, uint64_t line, const char *title)
{
    fprintf(out, "::%s file=", level);
    print_escaped(out, &github_property, file);
    fprintf(out, "%s,title=%s::", line ? words(",line=%" PRIu64, line).s : "", title);
}

/* The line in a problem of the form "FILE:LINE: cause", or 0. */
static uint64_t line_blamed(const feed_t *feed)
{
    const size_t length = strlen(feed->name);
    const char *text = feed->problem->text;
    if (strncmp(text, feed->name, length) != 0 || text[length] != ':') {
        return 0;
    }
    return strtoull(text + length + 1, NULL, 10);
}

void github_result(FILE *out, const result_t *result)
{
    static const char *const levels[SEVERITY_COUNT] = {"debug", "notice", "warning", "error"};
    const char *file = result->feed->name;
    if (!result->outcome) {
        begin_annotation(out, "error", file, line_blamed(result->feed), "oledsim could not run");
        print_escaped(out, &github_message, result->feed->problem->text);
        fputc('\n', out);
        return;
    }
    const findings_t *findings = &result->outcome->rules.findings;
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        const frame_t frame = sites_cite(result->feed->sites, it->place.line, file);
        if (it->severity == SEVERITY_NOTE && result->fail_on > SEVERITY_NOTE) {
            continue; /* a note is about nothing visible, so it is not worth a mark on every pull request */
        }
        begin_annotation(out, levels[it->severity], frame.file, frame.line, rule_info(it->rule)->id);
        if (!frame.line) {
            fprintf(out, "%s: ", place_text(&it->place).s);
        }
        print_escaped(out, &github_message, it->message);
        if (it->count > 1) {
            fprintf(out, " (%" PRIu64 " times)", it->count);
        }
        fputs("%0A", out); /* a new line */
        if (it->cause == RULE_NONE) {
            fputs("hint: ", out);
        } else {
            fprintf(out, "this follows from %s; ", rule_info(it->cause)->id);
        }
        print_escaped(out, &github_message, it->hint);
        fputc('\n', out);
    }
}
