#include "frontends/common/options.h"

#include "frontends/common/delegate.h"
#include "frontends/common/option_table.h"
#include "sim/base/outfile.h"
#include "sim/base/quantity.h"
#include "sim/profile/profile.h"

#include <errno.h>
#include <getopt.h>
#include <string.h>
#include <sys/stat.h>

enum { FIRST_CODE = 256, OPTIONS_MAX = 56 };

exit_status_t complain(const problem_t *problem)
{
    fflush(stdout);
    print_plain(stderr, problem->text);
    fputc('\n', stderr);
    return EXIT_TROUBLE;
}

exit_status_t finish_output(exit_status_t status)
{
    problem_t problem = {""};
    if (fflush(stdout) == 0 && !ferror(stdout)) {
        return status;
    }
    problem_set(&problem, "oledsim: cannot write standard output: %s", strerror(errno));
    return complain(&problem);
}

appearance_t options_appearance(const options_t *options, style_t style, unsigned glass_scale,
                                const glass_t *glass)
{
    appearance_t it = {options->style == UNSET ? style : (style_t)options->style};
    if (options->style == UNSET && options->colour != UNSET) {
        it.style = STYLE_GLASS; /* since an exact picture has no colour */
    }
    const unsigned usual_scale = it.style == STYLE_GLASS ? glass_scale : 1;
    const colour_t own_colour = glass ? glass->colour : COLOUR_WHITE;
    it.scale = options->scale ? options->scale : usual_scale;
    it.colour = options->colour != UNSET ? (colour_t)options->colour : own_colour;
    return it;
}

bool options_diff_is_folder(const options_t *options)
{
    struct stat status;
    return options->diff && (span_ends(span_of(options->diff), "/") ||
                             (stat(options->diff, &status) == 0 && S_ISDIR(status.st_mode)));
}

static outputs_t outputs_of(const options_t *options)
{
    const char *diff = options_diff_is_folder(options) ? NULL : options->diff;
    return (outputs_t){
        {options->png, options->gif, diff, options->output, options->record, options->storage}};
}

static bool shows_one_run(const options_t *options)
{
    return options->verb == VERB_VIEW || options->verb == VERB_DECODE;
}

static size_t scripts_to_run(const options_t *options)
{
    return shows_one_run(options) ? 1 : MAX(options->script_count, 1);
}

size_t options_run_count(const options_t *options)
{
    return (options->verb == VERB_CHECK ? options->operand_count : 1) * scripts_to_run(options);
}

options_t options_for_run(const options_t *options, size_t index)
{
    const size_t scripts = scripts_to_run(options);
    options_t run = *options;
    run.run = index;
    run.input = options->operands[index / scripts];
    run.script = scripts > 1 ? options->scripts[index % scripts] : options->script;
    return run;
}

void options_feed(const options_t *options, feed_t *feed, const char *name, problem_t *problem)
{
    feed_init(feed, name, &options->wiring, problem);
    plan_allow(&feed->plan, &options->allowed);
    plan_rotate(&feed->plan, (unsigned)options->rotate);
    link_delegate(&feed->link, delegate_for(options));
    feed_protect(feed, outputs_of(options));
}

/* ---- One option ---- */

static bool allow_rules(options_t *options, const char *list, problem_t *problem)
{
    for (const char *at = list;; at++) {
        const span_t name = {at, strcspn(at, ",")};
        rule_t rule = RULE_NONE;
        if (!parse_rule(name, &rule, problem)) {
            return false;
        }
        options->allowed.has[rule] = true;
        at += name.length;
        if (!*at) {
            return true;
        }
    }
}

static bool add_define(options_t *options, const char *text, problem_t *problem)
{
    const size_t name = strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    if (name == 0 || (text[name] && text[name] != '=') || strpbrk(text, "\r\n") || strlen(text) > 200) {
        return FAIL(problem, "`%.60s` is not NAME=VALUE; name a field alone, without its struct", text);
    }
    if (options->define_count == DEFINES_MAX) {
        return FAIL(problem, "it is past the limit of 32");
    }
    options->defines[options->define_count++] = text;
    return true;
}

static bool add_script(options_t *options, span_t path, problem_t *problem)
{
    if (path.length == 0 || options->script_count == SCRIPTS_MAX) {
        return FAIL(problem, "%s", path.length == 0 ? "it is empty" : "it is past the limit of 256");
    }
    options->script = options->scripts[options->script_count++] = path.at;
    return true;
}

static bool add_library(options_t *options, const char *path, problem_t *problem)
{
    struct stat status;
    if (stat(path, &status) < 0 || !S_ISDIR(status.st_mode)) {
        return FAIL(problem, "`%.200s` is not a folder", path);
    }
    if (options->library_count == LIBRARIES_MAX) {
        return FAIL(problem, "it is past the limit of 64; name the folder that holds them");
    }
    options->libraries[options->library_count++] = path;
    return true;
}

static bool parse_number(const option_t *option, span_t text, unsigned *number, problem_t *problem)
{
    uint64_t value = 0;
    const bool valid = scan_unsigned(text, 10, &value) && value >= 1 && value <= option->limit;
    *number = (unsigned)value;
    return valid || FAIL(problem, "`%.*s` is not a number from 1 to %zu", SPAN(text), option->limit);
}

static bool apply(options_t *options, const option_t *option, const char *argument, problem_t *problem)
{
    void *target = (char *)options + option->target;
    const span_t text = span_of(argument ? argument : "");
    switch (option->kind) {
    case OPT_FLAG: *(bool *)target = true; return true;
    case OPT_TEXT: *(const char **)target = text.at; return text.length > 0 || FAIL(problem, "it is empty");
    case OPT_SETTING: return wiring_parse(&options->wiring, (setting_t)option->target, text, problem);
    case OPT_PIN: return wiring_parse_pin(&options->wiring, text.at, problem);
    case OPT_DEFINE: return add_define(options, text.at, problem);
    case OPT_SCRIPT: return add_script(options, text, problem);
    case OPT_LIBRARY: return add_library(options, text.at, problem);
    case OPT_RULE: return allow_rules(options, text.at, problem);
    case OPT_CHOICE: return parse_choice(text, "a choice", option->choices, option->limit, target, problem);
    case OPT_NUMBER: return parse_number(option, text, target, problem);
    case OPT_TIME: return parse_time(text, target, problem);
    default: return parse_rate(text, target, problem);
    }
}

/* The options so far, each with its argument. */
typedef struct {
    size_t count;
    struct {
        const option_t *option;
        const char *argument;
    } list[OPTIONS_MAX + ROLE_COUNT + DEFINES_MAX];
} given_t;

/* Whether a second value takes the place of the first, rather than adding to it. */
static bool replaces(const options_t *options, const option_t *option, const char *first, const char *second)
{
    switch (option->kind) {
    case OPT_LIBRARY:
    case OPT_RULE: return false;
    case OPT_SCRIPT: return shows_one_run(options);
    case OPT_PIN:
    case OPT_DEFINE:
        return strcspn(first, "=") == strcspn(second, "=") &&
               strncmp(first, second, strcspn(first, "=")) == 0;
    default: return true;
    }
}

/* Its index; or the count, if this value replaces none. */
static size_t find_replaced(const options_t *options, const given_t *given, const option_t *option,
                            const char *argument)
{
    for (size_t i = 0; i < given->count; i++) {
        if (given->list[i].option == option && replaces(options, option, given->list[i].argument, argument)) {
            return i;
        }
    }
    return given->count;
}

/* The last value counts, and the user is told. To pass over a golden picture could make a failure pass. */
static bool check_repeat(options_t *options, const option_t *option, const char *argument, given_t *given,
                         problem_t *problem)
{
    const bool can_be_replaced = argument && replaces(options, option, argument, argument);
    if (!can_be_replaced) {
        return true;
    }
    const size_t at = find_replaced(options, given, option, argument);
    if (at == COUNT_OF(given->list)) {
        return true;
    }
    const char *first = at < given->count ? given->list[at].argument : argument;
    given->count = MAX(given->count, at + 1);
    given->list[at].option = option;
    given->list[at].argument = argument;
    if (strcmp(first, argument) == 0) {
        return true;
    }
    if (option->kind == OPT_TEXT && option->target == offsetof(options_t, expect)) {
        return FAIL(problem, "it is given more than once, but a run ends in one picture; use `expect "
                             "picture` lines for several");
    }
    append(options->unused, sizeof options->unused, "%s--%s is given more than once, so `%.60s` is not used",
           *options->unused ? "; " : "", option->name, first);
    return true;
}

static const option_t *option_for(int code)
{
    for (const option_t *it = option_table; it < option_table + option_count; it++) {
        if (code == (it->letter ? it->letter : FIRST_CODE + (int)(it - option_table))) {
            return it;
        }
    }
    return NULL;
}

static bool unknown_option(const char *word, verb_t verb, problem_t *problem)
{
    const char *name = word + strspn(word, "-");
    guess_t guess = {{name, strcspn(name, "=")}};
    for (const option_t *it = option_table; it < option_table + option_count; it++) {
        guess_offer(&guess, it->verbs >> verb & 1 ? it->name : "");
    }
    return *guess.best ? FAIL(problem, "there is no option `%s`; did you mean `--%s`?", word, guess.best)
                       : FAIL(problem, "there is no option `%s`; `oledsim %s --help` lists them", word,
                              verb_ids[verb]);
}

/* getopt takes any unambiguous abbreviation, which a later option could break; so we take none. */
static bool is_abbreviated(const char *word, const option_t *option)
{
    return strncmp(word, "--", 2) == 0 && strcspn(word + 2, "=") != strlen(option->name);
}

static bool take_options(options_t *options, int argc, char **argv, problem_t *problem)
{
    struct option longs[OPTIONS_MAX] = {{NULL}};
    for (size_t i = 0; i < option_count; i++) {
        const option_t *it = &option_table[i];
        longs[i] = (struct option){it->name, it->argument ? required_argument : no_argument, NULL,
                                   it->letter ? it->letter : FIRST_CODE + (int)i};
    }
    given_t given = {0};
    optind = 0;
    /* The options of a program that is being run are its own. */
    const char *letters = options->verb == VERB_EXEC ? "+:ho:j:" : ":ho:j:";
    for (int code = 0; (code = getopt_long(argc, argv, letters, longs, NULL)) != -1;) {
        const option_t *option = option_for(code);
        const bool has_value_apart = option && optarg == argv[optind - 1];
        const char *word = argv[optind - (has_value_apart ? 2 : 1)];
        if (code == ':') {
            return FAIL(problem, "%s needs a value", word);
        }
        if (!option || is_abbreviated(word, option)) {
            const bool is_letter = !option && optopt > 0 && optopt < FIRST_CODE;
            return unknown_option(is_letter ? words("-%c", optopt).s : word, options->verb, problem);
        }
        if (!(option->verbs >> options->verb & 1)) {
            return FAIL(problem, "--%s does not apply to `%s`", option->name, verb_ids[options->verb]);
        }
        if (!check_repeat(options, option, optarg, &given, problem) ||
            !apply(options, option, optarg, problem)) {
            problem_locate(problem, "--%s", option->name);
            return false;
        }
    }
    options->operands = argv + optind;
    options->operand_count = (size_t)(argc - optind);
    return true;
}

/* ---- The options together ---- */

static bool is_among(const char *path, const char *const *list, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (list[i] && same_file(list[i], path)) {
            return true;
        }
    }
    return false;
}

static bool check_outputs(const options_t *options, problem_t *problem)
{
    const outputs_t outputs = outputs_of(options);
    for (size_t i = 0; i < OUTPUTS_MAX; i++) {
        const char *output = outputs.paths[i];
        if (!output) {
            continue;
        }
        if (is_among(output, (const char *const *)options->operands, options->operand_count) ||
            is_among(output, &options->expect, 1) ||
            is_among(output, options->scripts, options->script_count) || is_among(output, outputs.paths, i)) {
            return FAIL(problem, "%s is named as an output, and also as an input or another output", output);
        }
        if (strcmp(output, "-") == 0 && output != options->output) {
            return FAIL(problem,
                        "standard output holds the report; give the picture or the trace a file name");
        }
        if (!outfile_possible(output, problem)) {
            return false;
        }
    }
    return true;
}

static bool check_together(const options_t *options, problem_t *problem)
{
    const verb_info_t *info = &verb_info[options->verb];
    const bool pictures = options->png || options->gif || options->frames ||
                          (options->diff && !options_diff_is_folder(options)) ||
                          (options->accept && options->expect);
    module_t module;
    struct stat status;
    outputs_t outputs = outputs_of(options);
    if (options->operand_count < info->least || options->operand_count > info->most) {
        return FAIL(problem, "%s; usage: oledsim %s [options] %s",
                    options->operand_count ? "too many arguments" : "an argument is missing",
                    verb_ids[options->verb], info->operands);
    }
    if (options_run_count(options) > 1 && (pictures || options->record || options->view)) {
        const char *saved = pictures ? "a picture can be saved" : "a trace can be saved";
        return FAIL(problem, "%s for one input and one script only", options->view ? "the window is" : saved);
    }
    if ((options->from != NEVER || options->to != NEVER) && !options->gif && !options->frames) {
        return FAIL(problem, "--from and --to go with --gif or --frames; for one picture, use --at");
    }
    if (options->frames && stat(options->frames, &status) == 0 && !S_ISDIR(status.st_mode)) {
        return FAIL(problem, "%s: --frames needs a folder, and this is a file", options->frames);
    }
    if (options->from != NEVER && options->to <= options->from) {
        return FAIL(problem, "--to must be later than --from");
    }
    const bool names_module = options->wiring.module && strcmp(options->wiring.module, AUTO_MODULE) != 0;
    if (names_module && !profile_load(&module, options->wiring.module, &outputs, problem)) {
        return false;
    }
    return check_outputs(options, problem);
}

bool options_read(options_t *options, verb_t verb, int argc, char **argv, problem_t *problem)
{
    *options = (options_t){verb,           .style = UNSET, .colour = UNSET, .fail_on = SEVERITY_ERROR - 1,
                           .at = NEVER,    .from = NEVER,  .to = NEVER,     .duration = NEVER,
                           .clock = NEVER, .argc = argc,   .argv = argv};
    return take_options(options, argc, argv, problem) && (options->help || check_together(options, problem));
}

bool options_parse(options_t *options, verb_t verb, int argc, char **argv, exit_status_t *status)
{
    problem_t problem = {""};
    if (!options_read(options, verb, argc, argv, &problem)) {
        problem_locate(&problem, "oledsim");
        *status = complain(&problem);
        return false;
    }
    if (*options->unused) {
        fputs("oledsim: ", stderr);
        print_plain(stderr, options->unused);
        fputc('\n', stderr);
    }
    if (options->help) {
        print_help(stdout, verb);
        *status = finish_output(EXIT_PASSED);
    }
    return !options->help;
}
