/* Makes the pages that come from the program's own tables, and checks that the stored ones are the same. */
#include "frontends/common/option_table.h"

#include <stdlib.h>
#include <string.h>

#define GENERATED "Made from the program's own tables by `build/tests/docs_pages --write`."

static void rules_page(FILE *out)
{
    fputs("<!-- " GENERATED " -->\n# Rules\n\n"
          "A finding's severity is its effect on the glass.\n\n"
          "- **error**: the panel stays dark, loses or garbles part of the picture, or is put at risk.\n"
          "- **warning**: outside the datasheet, and may work.\n"
          "- **note**: changes nothing on known silicon, or is advice.\n\n"
          "The first finding is the cause. To find it, oledsim tries likely cures on the traffic and replays "
          "each.\n"
          "What a cure also removes stands beneath it, after \"and so\". If the capture or log itself is in "
          "doubt, that comes\n"
          "first, and what it may have garbled is no more than a warning.\n\n"
          "Repeats fold into one finding with a count and the worst value. A rule that the input cannot "
          "decide is listed\n"
          "as unchecked, with the reason.\n\n"
          "States such as a wrong multiplex or a missing supply are judged as an eye would see them. One "
          "that is put right\n"
          "before the outputs come on is at most a note, and one that is put right within a second at most a "
          "warning.\n\n"
          "`oledsim explain RULE` adds the source. `--allow RULE`, or `allow RULE` in a trace, silences "
          "a rule.\n",
          out);
    for (rule_t rule = 0; rule < RULE_COUNT; rule++) {
        const rule_info_t *it = rule_info(rule);
        if (rule_heading(rule)) {
            fprintf(out, "\n## %s\n\n| Rule | Fires when | On hardware |\n|---|---|---|\n",
                    rule_heading(rule));
        }
        fprintf(out, "| `%s` (%s) | %s | %s |\n", it->id, severity_ids[it->severity], it->meaning,
                it->hardware);
    }
}

static void man_option(FILE *out, const option_t *it)
{
    fprintf(out, ".TP\n.BI \"%s\\-\\-%s \" \"%s\"\n%s.\n.br\nFor:",
            it->letter ? words("\\-%c, ", it->letter).s : "", it->name, it->argument ? it->argument : "",
            it->help);
    for (verb_t verb = 0; verb < VERB_COUNT; verb++) {
        fputs(it->verbs >> verb & 1 ? words(" %s", verb_ids[verb]).s : "", out);
    }
    fputc('\n', out);
}

static void man_page(FILE *out)
{
    fputs(".\\\" " GENERATED
          "\n.TH OLEDSIM 1\n.SH NAME\noledsim \\- show what a small OLED module would show, and say why\n"
          ".SH SYNOPSIS\n.B oledsim\n.I command\n.RI [ options ] \" ...\"\n.SH DESCRIPTION\n"
          "Simulates SSD1306, SSD1305, SSD1309, SSD1315, SSD1322, SSD1327, SH1106 and SH1107 "
          "modules.\nAn\n.I INPUT\n"
          "is a project, a MicroPython program, firmware, a driver's source, a logic-analyser capture, a "
          "serial log or port, a trace, or \\- "
          "for standard input;\n"
          "its format is told from its content.\n.SH COMMANDS\n",
          out);
    for (verb_t verb = 0; verb < VERB_COUNT; verb++) {
        fprintf(out, ".TP\n.BI \"%s \" \"%s\"\n%s.\n", verb_ids[verb], verb_info[verb].operands,
                verb_info[verb].summary);
    }
    fputs(".SH OPTIONS\n", out);
    for (size_t i = 0; i < option_count; i++) {
        man_option(out, &option_table[i]);
    }
    fputs(".SH EXIT STATUS\n0 if it passed; 1 on a finding at or above \\-\\-fail\\-on; 2 if it could not "
          "run.\n"
          "If the program under\n.B exec\nfails, its own status comes through.\n"
          ".SH ENVIRONMENT\n.TP\n.B NO_COLOR\nTurns colour off.\n.TP\n.B TMPDIR\nWhere outputs are gathered, "
          "and the window keeps its history.\n"
          ".SH SEE ALSO\nThe manual and example traces, in share/doc/oledsim.\n",
          out);
}

static bool is_stored(const char *path, const char *text, size_t size)
{
    FILE *file = fopen(path, "r");
    char *stored = malloc(size + 1);
    const bool same =
        file && stored && fread(stored, 1, size + 1, file) == size && memcmp(stored, text, size) == 0;
    free(stored);
    return (!file || fclose(file) == 0) && same;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *path;
        void (*make)(FILE *out);
    } pages[] = {{ROOT "/docs/rules.md", rules_page}, {ROOT "/frontends/cli/install/oledsim.1", man_page}};
    const bool write = argc > 1 && strcmp(argv[1], "--write") == 0;
    int stale = 0;
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        char *text = NULL;
        size_t size = 0;
        FILE *out = write ? fopen(pages[i].path, "w") : open_memstream(&text, &size);
        pages[i].make(out);
        if (fclose(out) != 0 || (!write && !is_stored(pages[i].path, text, size))) {
            stale = fprintf(stderr, "%s is out of date: run %s --write\n", pages[i].path, argv[0]);
        }
        free(text);
    }
    return stale != 0;
}
