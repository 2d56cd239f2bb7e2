/* oledsim explain. */
#include "frontends/cli/verbs.h"

#include <string.h>

enum { WIDTH = 96, INDENT = 14 };

static void print_wrapped(const char *label, const char *text)
{
    printf("%-*s", INDENT, label);
    while (strlen(text) > WIDTH - INDENT) {
        int length = WIDTH - INDENT - 1;
        while (length > 0 && text[length] != ' ') {
            length--;
        }
        printf("%.*s\n%*s", length, text, INDENT, "");
        text += length + 1;
    }
    puts(text);
}

static void list_rules(void)
{
    for (rule_t rule = 0; rule < RULE_COUNT; rule++) {
        const rule_info_t *info = rule_info(rule);
        if (rule_heading(rule)) {
            printf("%s%s\n", rule ? "\n" : "", rule_heading(rule));
        }
        const char *stop = strstr(info->meaning, ". ");
        printf("  %-23s %-8s %.*s\n", info->id, severity_ids[info->severity],
               stop ? (int)(stop + 1 - info->meaning) : -1, info->meaning);
    }
}

exit_status_t verb_explain(const options_t *options)
{
    problem_t problem = {""};
    rule_t rule = RULE_NONE;
    if (options->operand_count == 0) {
        list_rules();
    } else if (parse_rule(span_of(options->operands[0]), &rule, &problem)) {
        const rule_info_t *info = rule_info(rule);
        printf("%s (%s)\n\n", info->id, severity_ids[info->severity]);
        print_wrapped("Fires when:", info->meaning);
        print_wrapped("On hardware:", info->hardware);
        print_wrapped("Source:", info->source);
        printf("\nTo silence it, give `--allow %s`, or put `allow %s` in the trace.\n", info->id, info->id);
    } else {
        problem_locate(&problem, "oledsim");
        return complain(&problem);
    }
    return finish_output(EXIT_PASSED);
}
