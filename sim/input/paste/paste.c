/* An initialisation pasted as C or C++. This chooses what to run, and refuses the paste if anything that is
 * not settled could change its commands. run.h says how it is run. */
#include "sim/input/common/readers.h"
#include "sim/input/paste/directives.h"
#include "sim/input/paste/replay.h"

#include <stdlib.h>

enum { TEXT_MAX = 16 << 20, OUTSIDE_FUNCTIONS = -1, ARRAYS_TOO = -2 };

typedef struct {
    stream_t *stream;
    char *text;
    preprocessor_t preprocessor;
    store_t store;
    sent_t steps[STEPS_MAX];
    run_t run;
    size_t work; /* of the runs before this one */
    names_t undefined;
} paste_t;

typedef struct {
    long entry; /* the index of a function, OUTSIDE_FUNCTIONS or ARRAYS_TOO */
    commands_t commands;
    bool has_gaps;
    size_t controls; /* I2C control bytes; a driver that forgets them sends nothing else */
} outcome_t;

static bool read_text(paste_t *it)
{
    size_t size = 0;
    size_t length = 0;
    FILE *out = open_memstream(&it->text, &size);
    if (!out) {
        return STREAM_FAIL(it->stream, "out of memory");
    }
    for (const char *line = NULL; ftell(out) <= TEXT_MAX && (line = stream_line(it->stream, &length));) {
        fprintf(out, "%s\n", line);
    }
    if (fclose(out) != 0 || size > TEXT_MAX) {
        return STREAM_FAIL(it->stream, "this is past the limit of 16 MiB for a paste");
    }
    return !it->stream->failed;
}

/* ---- One run ---- */

/* An initialisation begins by turning the display off. It is complete once the display is on, and no more
 * commands are seen to follow. A call that the paste lacks may stand before or after it, and is reported. */
static bool is_outside(const gap_t *gap, const commands_t *commands)
{
    /* If the pump is not set here, then an earlier call may be the real initialisation. */
    const bool may_be_needed = gap->may_set_up && !commands->set_pump;
    const bool is_before = gap->comes_first && commands->begin_afresh && !may_be_needed;
    const bool is_after = commands->turn_on && gap->step >= commands->end;
    return gap->is_call && (is_before || is_after);
}

static bool has_gaps(const run_t *run, const commands_t *commands)
{
    for (const gap_t *gap = run->store->gaps; gap < run->store->gaps + run->gap_count; gap++) {
        if (!is_outside(gap, commands)) {
            return true;
        }
    }
    return run->gap_count == GAPS_MAX;
}

static outcome_t run_once(paste_t *it, long entry, bool lists_locals)
{
    const token_t *tokens = it->preprocessor.tokens.list;
    const macro_t *command = macros_find(&it->preprocessor.macros, span_of("OLED_CMD"));
    run_t *run = &it->run;
    *run = (run_t){tokens, tokens, &it->store, {it->steps, .wires.dc = SIDE_UNSURE}, .work = it->work};
    run->numbers_commands_1 = command && command->body && token_is(command->body, "1");
    find_functions(run);
    run->lists_globals = entry == ARRAYS_TOO || run->function_count == 0;
    run->lists_locals = lists_locals;
    run->is_plain = run->function_count <= 1 && !it->preprocessor.has_tests;
    run_outside_functions(run);
    if (entry >= 0 && (size_t)entry < run->function_count) {
        run->gap_count = 0; /* what stands outside functions is then no statement, and sends nothing */
        run_entry(run, &it->store.functions[entry]);
    }
    it->work = run->work + it->preprocessor.tokens.count / 4;
    const commands_t commands = traffic_commands(&run->traffic, 0);
    return (outcome_t){entry, commands, has_gaps(run, &commands),
                       traffic_count(&run->traffic, 0, PASTED_BYTE, SIDE_CONTROL)};
}

/* An array that a function never uses counts as sent only if that function sends no command. */
static outcome_t run_from(paste_t *it, long entry)
{
    const outcome_t outcome = run_once(it, entry, false);
    const bool is_silent_function = entry >= 0 && outcome.commands.count == 0 && !it->run.limit;
    return is_silent_function ? run_once(it, entry, true) : outcome;
}

static bool is_within_limits(const paste_t *it)
{
    return !it->run.limit ||
           FAIL_AT(it->stream, it->run.limit_place, "this is past the limit of %s", it->run.limit);
}

/* ---- Choosing what to run ---- */

static bool is_named_as_entry(const function_t *function)
{
    return has_part(function->name->text, "init|begin|setup|config|main");
}

static bool is_whole(const outcome_t *it)
{
    return it->commands.turn_on && !it->has_gaps;
}

/* A function that only turns the display on does not outrank one that has the rest, with gaps. */
static bool is_better(const outcome_t *it, const outcome_t *best)
{
    if (is_whole(it) != is_whole(best)) {
        const outcome_t *whole = is_whole(it) ? it : best;
        const outcome_t *other = is_whole(it) ? best : it;
        const bool whole_wins = other->commands.turn_on || 2 * whole->commands.count >= other->commands.count;
        return whole_wins == is_whole(it);
    }
    if (it->commands.count != best->commands.count) {
        return it->commands.count > best->commands.count;
    }
    if (it->commands.count == 0 && it->has_gaps == best->has_gaps) {
        return it->controls > best->controls;
    }
    return it->commands.count == 0 && it->has_gaps;
}

/* A function such as oled_start() may start the display and not a transfer, so it counts as no helper. */
static bool may_be_entry(const paste_t *it, const function_t *function)
{
    const name_role_t role = c_name_meaning(function->name->text).role;
    const bool is_helper = role != ROLE_OF_NOTHING && role != ROLE_OF_START;
    return function_is_constructor(function) || (!is_helper && !function_is_called(&it->run, function));
}

/* Of the functions that are named as a beginning; or else of constructors and those that nothing calls. */
static void try_functions(paste_t *it, bool by_name, outcome_t *outcomes, outcome_t *best)
{
    for (size_t i = 0; i < it->run.function_count && !it->run.limit; i++) {
        const function_t *function = &it->store.functions[i];
        it->work += by_name ? 0 : it->preprocessor.tokens.count / 8;
        if (by_name ? is_named_as_entry(function) : may_be_entry(it, function)) {
            outcomes[i] = run_from(it, (long)i);
            *best = is_better(&outcomes[i], best) ? outcomes[i] : *best;
        }
    }
}

/* The chosen run is the latest. Another function that starts a display, and is no part of it, leaves a doubt.
 */
static bool is_only_choice(paste_t *it, const outcome_t *outcomes, const outcome_t *best)
{
    for (size_t i = 0; i < it->run.function_count && best->entry >= 0; i++) {
        const function_t *other = &it->store.functions[i];
        const outcome_t *its = &outcomes[i];
        const bool is_a_rival =
            is_whole(its) && is_whole(best) && 2 * its->commands.count > best->commands.count;
        if (is_a_rival && !other->has_run && its->commands.digest != best->commands.digest) {
            return FAIL_AT(it->stream, other->name,
                           "a second function starts a display, %.*s(): keep only the one to be checked",
                           SPAN(other->name->text));
        }
    }
    return true;
}

/* Leaves that run as the latest. */
static bool choose(paste_t *it, outcome_t *best)
{
    outcome_t outcomes[FUNCTIONS_MAX] = {{0}};
    *best = run_from(it, OUTSIDE_FUNCTIONS);
    if (best->commands.count > 0 || it->run.function_count == 0) {
        return is_within_limits(it);
    }
    try_functions(it, true, outcomes, best);
    if (best->commands.count == 0) {
        try_functions(it, false, outcomes, best);
    }
    if (!is_within_limits(it)) {
        return false;
    }
    const bool is_silent = best->commands.count == 0 && best->controls == 0 && !best->has_gaps;
    *best = run_from(it, is_silent ? ARRAYS_TOO : best->entry);
    return is_within_limits(it) && is_only_choice(it, outcomes, best);
}

/* ---- Names that #if tests ---- */

/* Gives a bit for each test that must be answered. A way that sends nothing, or meets an #error, is not how
 * the driver was built. An #ifdef that only swaps some bytes for others has a default, which is taken as a
 * compiler takes it, and reported. */
static uint64_t tests_that_matter(paste_t *it, const outcome_t *usual)
{
    preprocessor_t *preprocessor = &it->preprocessor;
    const bool is_viable = !preprocessor->error && usual->commands.count > 0;
    uint64_t found = 0;
    for (size_t i = 0; i < preprocessor->open_count; i++) {
        const open_test_t *test = &preprocessor->open[i];
        const uint64_t bit = UINT64_C(1) << i;
        stream_t aside = {it->stream->name, &(problem_t){""}};
        stream_t *stream = it->stream;
        outcome_t other = {0};
        it->stream = preprocessor->stream = &aside;
        it->work += preprocessor->raw.count;
        const bool has_run =
            !test->is_excused && preprocess(preprocessor, test->needs | bit) && choose(it, &other);
        it->stream = preprocessor->stream = stream;
        const bool sends = has_run && other.commands.count > 0 && (!preprocessor->error || !is_viable);
        const bool differs =
            other.commands.digest != usual->commands.digest || (other.has_gaps && !usual->has_gaps);
        const bool has_default =
            is_viable && !test->wants_value && other.commands.count == usual->commands.count;
        if (it->run.limit || (sends && differs && !has_default)) {
            found |= bit;
        } else if (sends && differs) {
            names_add(&it->undefined, test->name.text);
        }
    }
    return found;
}

static void add_gaps_of_tests(paste_t *it, uint64_t tests)
{
    for (size_t i = 0; i < it->preprocessor.open_count; i++) {
        const open_test_t *test = &it->preprocessor.open[i];
        if (tests >> i & 1) {
            run_gap(&it->run, test->directive, "`%.*s` is unknown%s", SPAN(test->name.text),
                    test->wants_value ? "" : ", so #define or #undef it");
            it->run.wants_defines |= test->wants_value;
        }
    }
}

/* ---- The verdict ---- */

static int by_line(const void *one, const void *other)
{
    const gap_t *a = one;
    const gap_t *b = other;
    return a->place->line == b->place->line ? strcmp(a->text, b->text)
                                            : (int)a->place->line - (int)b->place->line;
}

static bool is_said(const gap_t *gaps, size_t count, const gap_t *gap)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(gaps[i].text, gap->text) == 0) {
            return true;
        }
    }
    return false;
}

/* A call outside the initialisation needs no answer, and nothing is said twice. */
static void drop_harmless_gaps(run_t *run)
{
    const commands_t commands = traffic_commands(&run->traffic, 0);
    gap_t *gaps = run->store->gaps;
    size_t kept = 0;
    for (size_t i = 0; i < run->gap_count; i++) {
        if (!is_outside(&gaps[i], &commands) && !is_said(gaps, kept, &gaps[i])) {
            gaps[kept++] = gaps[i];
        }
    }
    /* A paste may be refused only for having too many gaps, and the message still needs one to cite. */
    if (kept > 0) {
        run->gap_count = kept;
    }
}

static bool refuse(paste_t *it)
{
    enum { ROOM = 1350 }; /* for the gaps; the rest of the message is kept for the advice */
    const run_t *run = &it->run;
    gap_t *gaps = it->store.gaps;
    char text[sizeof(problem_t)] = "";
    bool has_calls = false;
    bool has_writers = false;
    size_t count = 0;
    const bool is_cut_short = run->gap_count == GAPS_MAX;
    drop_harmless_gaps(&it->run);
    qsort(gaps, run->gap_count, sizeof *gaps, by_line);
    for (; count < run->gap_count && strlen(text) < ROOM; count++) {
        append(text, sizeof text, "%s%s", count ? words("; line %u: ", gaps[count].place->line).s : "",
               gaps[count].text);
        has_calls |= gaps[count].is_call;
        has_writers |= gaps[count].is_writer;
    }
    if (count < run->gap_count || is_cut_short) {
        append(text, sizeof text, "; and more");
    }
    if (run->wants_defines) {
        append(text, sizeof text,
               ". For an unknown name, paste its #define above, or put the number in its place");
    }
    if (run->wants_defines && run->has_parameters) {
        append(text, sizeof text, ". For a parameter, add a call of %.*s() at the end",
               SPAN(run->entry->name->text));
    }
    if (has_calls) {
        append(text, sizeof text,
               ". For a call, paste the function above, or leave it out if it sends nothing");
    }
    if (has_writers) {
        append(text, sizeof text,
               ". For a writer, a line such as `#define put(mode, b) write_cmd(b)` will do");
    }
    return FAIL_AT(it->stream, gaps->place, "%s", text);
}

static bool settle(paste_t *it)
{
    preprocessor_t *preprocessor = &it->preprocessor;
    outcome_t outcome = {0};
    if (!preprocess(preprocessor, 0) || !choose(it, &outcome)) {
        return false;
    }
    const uint64_t tests = tests_that_matter(it, &outcome);
    if (preprocessor->open_count > 0 && !(preprocess(preprocessor, 0) && choose(it, &outcome))) {
        return false;
    }
    add_gaps_of_tests(it, tests);
    it->run.undefined = it->undefined;
    it->run.other_sizes = preprocessor->other_sizes;
    const token_t *end = preprocessor->tokens.list + preprocessor->tokens.count;
    if (it->run.function_count > 0 && it->store.functions[it->run.function_count - 1].end == end) {
        return FAIL_AT(it->stream, end, "the text ends before its closing `}`");
    }
    if (preprocessor->error && preprocessor->open_count == 0) {
        return FAIL_AT(it->stream, preprocessor->error, "this #error is reached");
    }
    if (outcome.has_gaps || tests) {
        return refuse(it);
    }
    const bool sends = it->run.traffic.payload > 0 || outcome.controls > 0 ||
                       (it->run.is_plain && it->run.traffic.count > 0);
    return sends || FAIL_AT(it->stream, end, "this looks like C, but sends nothing");
}

static bool read_any(feed_t *feed, stream_t *stream, bool only_if_plain)
{
    paste_t *it = calloc(1, sizeof *it);
    if (!it) {
        return STREAM_FAIL(stream, "out of memory");
    }
    preprocessor_t *preprocessor = &it->preprocessor;
    it->stream = preprocessor->stream = stream;
    bool good = read_text(it) && tokens_split(&preprocessor->raw, it->text, stream);
    preprocessor->text = it->text;
    good = good && settle(it) && (it->run.is_plain || !only_if_plain) &&
           paste_replay(&it->run, it->text, feed, stream);
    free(preprocessor->raw.list);
    free(preprocessor->tokens.list);
    free(it->text);
    free(it);
    return good;
}

bool read_paste(feed_t *feed, stream_t *stream)
{
    return read_any(feed, stream, false);
}

bool read_plain_paste(feed_t *feed, stream_t *stream)
{
    return read_any(feed, stream, true);
}
