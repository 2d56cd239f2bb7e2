#include "frontends/cli/verbs.h"
#include "sim/platform/process.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* The window needs SDL, and is a program of its own. */
static const struct {
    exit_status_t (*run)(const options_t *options);
    const char *needs;
} verbs[VERB_COUNT] = {
    [VERB_RUN] = {verb_judge},
    [VERB_CHECK] = {verb_judge},
    [VERB_DECODE] = {verb_decode},
    [VERB_MODULES] = {verb_modules},
    [VERB_EXPLAIN] = {verb_explain},
    [VERB_VIEW] = {.needs = "SDL2, SDL2_ttf and fontconfig; `oledsim run` draws the panel in the terminal"},
    [VERB_EXEC] = {verb_live},
    [VERB_AVR] = {verb_live},
};

static exit_status_t hand_over(verb_t verb, char **argv)
{
    char path[PATH_SIZE];
    problem_t problem = {""};
    if (!find_beside(path, sizeof path, words("oledsim-%s", verb_ids[verb]).s)) {
        problem_set(&problem, "oledsim: `%s` was left out of this build: it needs %s", verb_ids[verb],
                    verbs[verb].needs);
    } else {
        argv[0] = path;
        become_program(argv);
        problem_set(&problem, "oledsim: cannot run %s: %s", path, strerror(errno));
    }
    return complain(&problem);
}

static exit_status_t unknown_verb(const char *word)
{
    problem_t problem = {""};
    if (access(word, F_OK) == 0) {
        problem_set(&problem, "oledsim: a command is missing; try `oledsim run %s`", word);
    } else {
        const words_t guess = guess_among(span_of(word), verb_ids, VERB_COUNT);
        problem_set(&problem, "oledsim: there is no command `%s`%s", word,
                    *guess.s ? guess.s : "; `oledsim --help` lists them");
    }
    return complain(&problem);
}

static exit_status_t dispatch(int argc, char **argv)
{
    if (argc < 2 || span_in(span_of(argv[1]), "--help|-h|help") >= 0) {
        print_overview(argc < 2 ? stderr : stdout);
        return finish_output(argc < 2 ? EXIT_TROUBLE : EXIT_PASSED);
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("oledsim " OLEDSIM_VERSION);
        return finish_output(EXIT_PASSED);
    }
    const int verb = span_index(span_of(argv[1]), verb_ids, VERB_COUNT);
    if (verb < 0) {
        return unknown_verb(argv[1]);
    }
    if (!verbs[verb].run) {
        return hand_over((verb_t)verb, argv + 1);
    }
    options_t options;
    exit_status_t status = EXIT_TROUBLE;
    if (!options_parse(&options, (verb_t)verb, argc - 1, argv + 1, &status)) {
        return status;
    }
    return options.view || options.record ? verb_live(&options) : verbs[verb].run(&options);
}

int main(int argc, char **argv)
{
    survive_file_size_limit();
    return (int)dispatch(argc, argv);
}
