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

static void print_text_report(FILE *out, const result_t *result)
{
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (memory) {
        text_result(memory, false, result);
        fclose(memory);
    }
    for (char *rest = text, *line = NULL; (line = strsep(&rest, "\n")) && rest;) {
        print_escaped(out, &xml, line);
        fputc('\n', out);
    }
    free(text);
}

void junit_result(FILE *out, const result_t *result)
{
    const char *element = !result->outcome ? "error" : result_passed(result) ? "system-out" : "failure";
    fputs("<testcase classname=\"oledsim\" name=\"", out);
    print_escaped(out, &xml, result->feed->name);
    if (result->one_of_many) {
        fputs(" with ", out);
        print_escaped(out, &xml, result->script);
    }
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
}

static void begin_annotation(FILE *out, const char *level, const char *file, uint64_t line, const char *title)
{
    fprintf(out, "::%s file=", level);
    print_escaped(out, &github_property, file);
    fprintf(out, "%s,title=%s::", line ? words(",line=%" PRIu64, line).s : "", title);
}

/* From "FILE:LINE: cause", or 0. */
static uint64_t line_blamed(const feed_t *feed)
{
    const size_t length = strlen(feed->name);
    const char *text = feed->problem->text;
    return strncmp(text, feed->name, length) == 0 && text[length] == ':'
               ? strtoull(text + length + 1, NULL, 10)
               : 0;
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
            continue; /* nothing that an eye could see is worth a mark on every pull request */
        }
        begin_annotation(out, levels[it->severity], frame.file, frame.line, rule_info(it->rule)->id);
        fputs(frame.line ? "" : words("%s: ", place_text(&it->place).s).s, out);
        print_escaped(out, &github_message, it->message);
        fputs(it->count > 1 ? words(" (%" PRIu64 " times)", it->count).s : "", out);
        fputs(it->cause == RULE_NONE ? "%0Ahint: "
                                     : words("%%0Athis follows from %s; ", rule_info(it->cause)->id).s,
              out);
        print_escaped(out, &github_message, it->hint);
        fputc('\n', out);
    }
}
