/* Findings as a good compiler prints them. */
#include "sim/base/quantity.h"
#include "sim/report/report.h"

#include <inttypes.h>
#include <string.h>

#define BOLD "\033[1m"
#define DIM "\033[2m"
#define BOLD_RED "\033[1;31m"
#define BOLD_GREEN "\033[1;32m"
#define BOLD_MAGENTA "\033[1;35m"
#define BOLD_CYAN "\033[1;36m"
#define RESET "\033[0m"

typedef struct {
    FILE *out;
    bool colour;
    const char *name;
    const sites_t *sites;
} page_t;

static const char *const severity_styles[SEVERITY_COUNT] = {
    [SEVERITY_NONE] = BOLD_GREEN,
    [SEVERITY_NOTE] = BOLD_CYAN,
    [SEVERITY_WARNING] = BOLD_MAGENTA,
    [SEVERITY_ERROR] = BOLD_RED,
};

static void styled(const page_t *page, const char *style, const char *text)
{
    fputs(page->colour ? style : "", page->out);
    print_plain(page->out, text);
    fputs(page->colour ? RESET : "", page->out);
}

static void print_message(const page_t *page, const finding_t *it)
{
    styled(page, severity_styles[it->severity], words("%s:", severity_ids[it->severity]).s);
    fputc(' ', page->out);
    styled(page, it->cause == RULE_NONE ? BOLD : "", it->message);
    const char *function = sites_cite(page->sites, it->place.line, "").function;
    if (*function) {
        fputs(", in ", page->out);
        print_plain(page->out, function);
    }
    if (it->count > 1) {
        fprintf(page->out, " (%" PRIu64 " times)", it->count);
    }
    fprintf(page->out, " [%s]\n", rule_info(it->rule)->id);
}

/* `file` is that of the cause, which is printed above. The effect's own file is named only if it differs. */
static void print_effect(const page_t *page, const finding_t *it, const char *file)
{
    const frame_t frame = sites_cite(page->sites, it->place.line, page->name);
    fprintf(page->out, "  and so, %s", place_text(&it->place).s);
    if (strcmp(frame.file, file) != 0) {
        fputs(" of ", page->out);
        print_plain(page->out, frame.file);
    }
    fputs(": ", page->out);
    print_message(page, it);
}

static void print_finding(const page_t *page, const finding_t *it, frame_t frame)
{
    const place_t *place = &it->place;
    styled(page, BOLD, frame.file);
    styled(page, BOLD,
           frame.line ? words(":%" PRIu32 ": ", frame.line).s : words(": %s: ", place_text(place).s).s);
    print_message(page, it);
    if (*place->source) {
        styled(page, DIM, words("%5" PRIu32 " | ", frame.line).s);
        print_plain(page->out, place->source);
        fputc('\n', page->out);
    }
    styled(page, severity_styles[SEVERITY_NONE], "  hint:");
    fputc(' ', page->out);
    print_plain(page->out, it->hint);
    fputc('\n', page->out);
}

static bool is_first_with_its_reason(const findings_t *findings, const unchecked_t *it)
{
    for (const unchecked_t *earlier = findings->unchecked; earlier < it; earlier++) {
        if (strcmp(earlier->reason, it->reason) == 0) {
            return false;
        }
    }
    return true;
}

/* Prints one line for each reason, with everything that went unchecked for it. */
static void print_unchecked(const page_t *page, const findings_t *findings)
{
    const unchecked_t *end = findings->unchecked + findings->unchecked_count;
    for (const unchecked_t *it = findings->unchecked; it < end; it++) {
        if (!is_first_with_its_reason(findings, it)) {
            continue;
        }
        char line[1024] = "  unchecked:";
        for (const unchecked_t *same = it; same < end; same++) {
            if (strcmp(same->reason, it->reason) == 0) {
                append(line, sizeof line, "%s %s", same == it ? "" : ",",
                       same->symbol ? same->symbol : rule_info(same->rule)->id);
            }
        }
        append(line, sizeof line, " (%s)", it->reason);
        styled(page, DIM, line);
        fputc('\n', page->out);
    }
}

static void print_notes(const page_t *page, const feed_t *feed)
{
    char line[sizeof feed->notes + 8];
    const char *note = feed->notes;
    while (*note) {
        const int length = (int)strcspn(note, "\n");
        snprintf(line, sizeof line, "  input: %.*s", length, note);
        styled(page, DIM, line);
        fputc('\n', page->out);
        note += length;
        if (*note == '\n') {
            note++;
        }
    }
}

static void print_summary(FILE *out, bool colour, const result_t *result)
{
    const page_t page = {out, colour, result->feed->name, result->feed->sites};
    const findings_t *findings = &result->outcome->rules.findings;
    const setup_t *setup = &result->feed->plan.setup;
    const bool passed = result_passed(result);
    size_t counts[SEVERITY_COUNT] = {0};
    for (size_t i = 0; i < findings->count; i++) {
        counts[findings->list[i].severity]++;
    }
    styled(&page, BOLD, page.name);
    if (result->one_of_many) {
        fputs(" with ", out);
        print_plain(out, result->script);
    }
    fputs(": ", out);
    styled(&page, severity_styles[passed ? SEVERITY_NONE : SEVERITY_ERROR], passed ? "passed" : "failed");
    fputs(" on ", out);
    print_plain(out, setup->module.id);
    fputs(setup->module_assumed ? " (assumed; name yours with --module)" : "", out);
    for (severity_t severity = SEVERITY_ERROR; severity > SEVERITY_NONE; severity--) {
        if (counts[severity]) {
            fprintf(out, ", %zu %s%s", counts[severity], severity_ids[severity], plural(counts[severity]));
        }
    }
    fputc('\n', out);
}

static void print_panel(FILE *out, const outcome_t *outcome)
{
    const panel_figures_t *panel = &outcome->panel;
    const machine_t *machine = &outcome->machine;
    fprintf(out, "  %" PRIu64 " command byte%s, %" PRIu64 " data byte%s; ", machine->command_bytes,
            plural(machine->command_bytes), machine->data_bytes, plural(machine->data_bytes));
    if (panel->on) {
        fprintf(out, "lit at %.1f Hz, about %.0f cd/m2 and %.1f mA\n", panel->frame_hz,
                panel->luminance_cd_m2, panel->supply_ma);
    } else if (machine_driving(machine)) {
        fputs("dark: it has faded out\n", out);
    } else if (!machine_powered(machine)) {
        fputs("dark: the logic supply is off\n", out);
    } else if (machine->chip.reg[REG_DISPLAY_ON]) {
        fputs("dark: no panel supply\n", out);
    } else if (outcome->rules.watch.ledger.last_lit > 2 * MILLISECOND) {
        const ps_t before = outcome->rules.watch.ledger.last_lit / MILLISECOND - 1;
        fprintf(out, "dark: the display is off; `--at %s` shows it before that\n",
                time_literal(before * MILLISECOND).s);
    } else {
        fputs("dark: the display is off\n", out);
    }
}

/* An input that could not be run has its message on standard error. */
void text_result(FILE *out, bool colour, const result_t *result)
{
    const page_t page = {out, colour, result->feed->name, result->feed->sites};
    if (!result->outcome) {
        return;
    }
    const findings_t *findings = &result->outcome->rules.findings;
    frame_t cause = {"", ""};
    for (const finding_t *it = findings->list; it < findings->list + findings->count; it++) {
        if (it->cause == RULE_NONE) {
            cause = sites_cite(page.sites, it->place.line, page.name);
            print_finding(&page, it, cause);
        } else {
            print_effect(&page, it, cause.file);
        }
    }
    print_summary(out, colour, result);
    print_panel(out, result->outcome);
    print_notes(&page, result->feed);
    print_unchecked(&page, findings);
    if (result->show_layout) {
        text_layout(out, result->feed->screen, result->feed->sites);
    }
    if (result->show_timing) {
        text_timing(out, &result->outcome->timing);
    }
    if (result->stats) {
        text_stats(out, result->stats, &result->feed->plan.setup);
    }
}
