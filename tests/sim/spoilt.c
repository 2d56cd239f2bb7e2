/* Spoils working traces in one random way each, and counts how often a changed picture fails, how often
 * the first finding points at the spoilt place, and what comes of following its hint. docs/fidelity.md has
 * the figures.
 *
 * SPOILT_TRACES (a glob), SPOILT_SEED and SPOILT_ROUNDS try others; SPOILT_KEEP names a folder for the
 * misses. */
#include "tests/support/lines.h"

#include <glob.h>

/* ---- Spoiling ---- */

static size_t pick_line(const script_t *script, line_kind_t kind, uint64_t *seed)
{
    size_t at = 0;
    do {
        at = random_below(seed, (uint32_t)script->count);
    } while (script->lines[at].kind != kind);
    return at;
}

/* A command byte's place reaches two bytes either way, which is its command. Data's is its whole run. */
static void blame(script_t *script, size_t at, line_kind_t kind)
{
    script->first = at - (kind == COMMAND ? MIN(at, 2) : 0);
    script->last = at + (kind == COMMAND ? 2 : 0);
    while (kind == DATA && script->lines[script->first - 1].kind == DATA) {
        script->first--;
    }
    while (kind == DATA && script->last + 1 < script->count && script->lines[script->last + 1].kind == DATA) {
        script->last++;
    }
}

/* Takes `removed` bytes out of a line, and puts `added` random ones there. */
static void splice(script_t *script, line_kind_t kind, uint64_t *seed, size_t removed, size_t added)
{
    const size_t number = pick_line(script, kind, seed);
    line_t *line = &script->lines[number];
    const size_t at = random_below(seed, (uint32_t)line->count);
    uint8_t *copy = script_room(line->count + 1);
    memcpy(copy, line->bytes, at);
    copy[at] = (uint8_t)random_below(seed, 256);
    memcpy(copy + at + added, line->bytes + at + removed, line->count - at - removed);
    line->bytes = copy;
    line->count += added - removed;
    blame(script, number, kind);
}

static void swap_dc(script_t *script, line_kind_t kind, uint64_t *seed, size_t removed, size_t added)
{
    size_t first = pick_line(script, kind, seed);
    (void)removed, (void)added;
    while (script->lines[first].continues) {
        first--;
    }
    size_t last = first;
    for (; last == first || (last < script->count && script->lines[last].continues); last++) {
        script->lines[last].kind = kind == DATA ? COMMAND : DATA;
    }
    script->first = first;
    script->last = last - 1;
}

/* The commands that place the next picture come in the middle of this one's data, as a second
 * task's would. */
static void interleave(script_t *script, line_kind_t kind, uint64_t *seed, size_t removed, size_t added)
{
    line_t *lines = script->lines;
    const size_t at = pick_line(script, kind, seed);
    (void)removed, (void)added;
    blame(script, at, DATA);
    size_t end = script->last + 1;
    while (end < script->count && lines[end].kind != DATA) {
        end++;
    }
    if (end == script->count || lines[at].count < 2) {
        return;
    }
    static line_t moved[LINES_MAX];
    const size_t count = end - script->last - 1;
    const size_t head = 1 + random_below(seed, (uint32_t)lines[at].count - 1);
    memcpy(moved, &lines[script->last + 1], count * sizeof(line_t));
    memmove(&lines[end + 1], &lines[end], (script->count++ - end) * sizeof(line_t));
    memmove(&lines[at + 1 + count], &lines[at], (script->last + 1 - at) * sizeof(line_t));
    memcpy(&lines[at + 1], moved, count * sizeof(line_t));
    lines[at].count = head;
    lines[at + 1 + count] = (line_t){DATA, false, lines[at].bytes + head, lines[at + 1 + count].count - head};
    script->last = end + 1;
}

/* The floors are percentages of the changed pictures, a little under the figures in the manual. */
/* clang-format off */
static const struct {
    const char *name;
    void (*spoil)(script_t *script, line_kind_t kind, uint64_t *seed, size_t removed, size_t added);
    line_kind_t kind;
    size_t removed, added;
    unsigned fails, points, restores;
} spoilers[] = {
    {"drop a command byte",   splice,     COMMAND, 1, 0, 80, 75, 70},
    {"add a command byte",    splice,     COMMAND, 0, 1, 85, 85, 80},
    {"change a command byte", splice,     COMMAND, 1, 1, 85, 80, 70},
    {"drop a data byte",      splice,     DATA,    1, 0, 90, 90, 85},
    {"add a data byte",       splice,     DATA,    0, 1, 85, 85, 85},
    {"commands as data",      swap_dc,    COMMAND, 0, 0, 90, 85, 85},
    {"data as commands",      swap_dc,    DATA,    0, 0, 90, 90, 85},
    {"interleave two writes", interleave, DATA,    0, 0, 90, 90, 85},
};
/* clang-format on */

/* ---- Counting ---- */

static unsigned long setting(const char *name, unsigned long otherwise)
{
    const char *text = getenv(name);
    return text ? strtoul(text, NULL, 10) : otherwise;
}

static void keep_miss(const script_t *script, const char *text, const char *why, const char *path,
                      int spoiler)
{
    static unsigned count;
    char name[PATH_SIZE];
    snprintf(name, sizeof name, "%s/%d-%s-%u.trace", getenv("SPOILT_KEEP") ? getenv("SPOILT_KEEP") : "",
             spoiler, why, count++);
    FILE *file = getenv("SPOILT_KEEP") ? fopen(name, "w") : NULL;
    if (file) {
        fprintf(file, "%s# %s, spoilt in lines %zu to %zu\n", text, path, script->first + 1,
                script->last + 1);
        fclose(file);
    }
}

typedef struct {
    unsigned changed, failed, pointed;
    unsigned restored,
        misled; /* after the hint: the picture is back; or it is not, and yet the check passes */
} counts_t;

typedef struct {
    const char *path;
    int spoiler;
    uint64_t picture;
    script_t whole, spoilt, followed;
} trial_t;

static bool points_at_the_place(trial_t *trial, const job_t *job)
{
    const finding_t *first = job->outcome.rules.findings.list;
    size_t from = trial->spoilt.first;
    /* A command whose arguments go as data is cited at its opcode. */
    while (first->rule == RULE_ARGUMENT_MISSING &&
           job->feed.plan.setup.module.controller->arguments_as_data && from > 0 &&
           trial->whole.lines[from].kind == DATA) {
        from--;
    }
    return first->place.line > from && first->place.line <= trial->spoilt.last + 1;
}

/* A hint that offers two cures does not mislead, since its reader has been told to choose. */
static const char *count_hint(counts_t *tally, trial_t *trial, const job_t *job)
{
    const finding_t first = job->outcome.rules.findings.list[0];
    script_t *followed = &trial->followed;
    memcpy(followed->lines, trial->spoilt.lines, trial->spoilt.count * sizeof(line_t));
    followed->count = trial->spoilt.count;
    followed->first = trial->spoilt.first;
    followed->last = trial->spoilt.last;
    if (!follow_hint(followed, &trial->whole, &first,
                     job->feed.plan.setup.module.controller->arguments_as_data)) {
        return "unrestored";
    }
    char *text = script_text(followed);
    job = run_text(text, "");
    free(text);
    const bool restored = picture_hash(picture_of(job)) == trial->picture;
    const bool misled = !restored && result_passed(&job->result) && !strstr(first.hint, "; or ");
    tally->restored += restored;
    tally->misled += misled;
    return restored ? NULL : misled ? "misled" : "unrestored";
}

static void count_spoilt(counts_t *tally, trial_t *trial)
{
    char *text = script_text(&trial->spoilt);
    const job_t *job = run_text(text, "");
    const bool changed = picture_hash(picture_of(job)) != trial->picture;
    const char *miss = changed ? "passed" : NULL;
    tally->changed += changed;
    if (changed && !result_passed(&job->result)) {
        const bool pointed = points_at_the_place(trial, job);
        tally->failed++;
        tally->pointed += pointed;
        miss = count_hint(tally, trial, job);
        miss = pointed ? miss : "elsewhere";
    }
    if (miss) {
        keep_miss(&trial->spoilt, text, miss, trial->path, trial->spoiler);
    }
    free(text);
}

static void try_trace(counts_t *tally, const char *path, int spoiler, uint64_t *seed)
{
    static trial_t trial;
    trial.path = path;
    trial.spoiler = spoiler;
    read_script(&trial.whole, path);
    char *text = script_text(&trial.whole);
    const job_t *job = run_text(text, "");
    trial.picture = picture_hash(picture_of(job));
    ck_assert_msg(result_passed(&job->result), "%s", path);
    free(text);
    for (unsigned long round = setting("SPOILT_ROUNDS", 2); round > 0; round--) {
        memcpy(trial.spoilt.lines, trial.whole.lines, trial.whole.count * sizeof(line_t));
        trial.spoilt.count = trial.whole.count;
        spoilers[spoiler].spoil(&trial.spoilt, spoilers[spoiler].kind, seed, spoilers[spoiler].removed,
                                spoilers[spoiler].added);
        count_spoilt(tally, &trial);
    }
}

START_TEST(a_spoilt_picture_fails_at_the_spoilt_place)
{
    glob_t traces;
    counts_t tally = {0};
    uint64_t seed = UINT64_C(0x9E3779B97F4A7C15) * (setting("SPOILT_SEED", 1) * 100 + (unsigned)_i);
    ck_assert(glob(getenv("SPOILT_TRACES") ? getenv("SPOILT_TRACES") : ROOT "/tests/data/drivers/*.trace", 0,
                   NULL, &traces) == 0);
    for (size_t i = 0; i < traces.gl_pathc; i++) {
        try_trace(&tally, traces.gl_pathv[i], _i, &seed);
    }
    globfree(&traces);
    ck_assert(tally.changed > 0);
    printf(
        "%-22s %5u changed the picture; %3u %% failed, %3u %% at the place, %3u %% restored, %2u %% misled\n",
        spoilers[_i].name, tally.changed, 100 * tally.failed / tally.changed,
        100 * tally.pointed / tally.changed, 100 * tally.restored / tally.changed,
        100 * tally.misled / tally.changed);
    fflush(stdout);
    ck_assert_uint_ge(100 * tally.failed / tally.changed, spoilers[_i].fails);
    ck_assert_uint_ge(100 * tally.pointed / tally.changed, spoilers[_i].points);
    ck_assert_uint_ge(100 * tally.restored / tally.changed, spoilers[_i].restores);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_set_timeout(tests, 60.0 * (double)setting("SPOILT_ROUNDS", 2));
    ADD_TABLE(tests, a_spoilt_picture_fails_at_the_spoilt_place, spoilers);
}
