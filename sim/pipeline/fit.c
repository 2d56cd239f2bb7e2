#include "sim/pipeline/fit.h"

#include "core/panel/picture.h"
#include "sim/profile/profile.h"

#include <stdlib.h>
#include <string.h>

/* Drivers that serve several chips send a few commands that this one lacks, so those weigh little. */
enum { HARM_ERROR = 1000, HARM_WARNING = 100, HARM_STRAY = 10, STRAYS_MAX = 8, CANDIDATES_MAX = 64 };

typedef struct {
    const char *id;
    unsigned harm;
    rule_t worst; /* the rule that does the most of it */
    uint64_t picture;
    int32_t width, height;
    unsigned strays;     /* opcodes that its chip lacks */
    unsigned left_edge;  /* the column at which its glass begins; 0 if no data could show that */
    bool own_start_up;   /* its datasheet's initialisation was sent, setting for setting */
    unsigned commonness; /* 0 is the commonest */
    bool lacks_bus;
} candidate_t;

typedef struct {
    const feed_t *feed;
    const journal_t *journal;
    ending_t ending;
    replay_t *replay;
} ranking_t;

/* ---- One module ---- */

static bool is_stray(const finding_t *it)
{
    return it->rule == RULE_UNKNOWN_COMMAND || it->rule == RULE_OTHER_CONTROLLER;
}

static unsigned harm_of(const ranking_t *ranking, const finding_t *it)
{
    const feed_t *feed = ranking->feed;
    const bool bus_known = feed->plan.stated.has[SETTING_BUS] || feed->plan.given.has[SETTING_BUS];
    if (is_stray(it)) {
        return HARM_STRAY * (unsigned)MIN(it->amount, STRAYS_MAX);
    }
    if (rule_info(it->rule)->layer != LAYER_BYTES && !(it->rule == RULE_BUS_NOT_AVAILABLE && bus_known)) {
        return 0;
    }
    if (it->rule == RULE_NO_PANEL_SUPPLY || it->rule == RULE_IREF_MISSING) {
        return 0; /* a command that is never sent is no sign of a chip that does without it */
    }
    if (it->rule == RULE_UNWRITTEN_RAM_SHOWN && ranking->replay->machine.data_bytes == 0) {
        return 0; /* an initialisation alone */
    }
    if (it->rule == RULE_GLASS_MISMATCH && it->severity == SEVERITY_NOTE) {
        return HARM_STRAY; /* rows that are left unused */
    }
    return it->severity == SEVERITY_ERROR ? HARM_ERROR : it->severity == SEVERITY_WARNING ? HARM_WARNING : 0;
}

static bool has_own_start_up(const replay_t *replay)
{
    const module_t *module = &replay->setup.module;
    const supply_mode_t *mode = &module->modes[replay->setup.supply];
    bool sent = replay->machine.command_bytes >=
                mode->init_length; /* or the registers may only be as reset left them */
    for (size_t at = 0; at < mode->init_length;) {
        const instruction_t it =
            controller_parse(module->controller, mode->init + at, mode->init_length - at);
        for (size_t i = 0; it.command && i < COMMAND_FIELDS_MAX && it.command->fields[i].reg; i++) {
            const reg_t reg = it.command->fields[i].reg;
            const bool passing = register_is_pointer(reg) || reg == REG_DISPLAY_ON;
            sent &= passing || replay->machine.chip.reg[reg] == it.values[i];
        }
        at += it.length;
    }
    return sent;
}

/* Generic boards, whose ids begin with their controller's, come before vendors' parts. Within each, the order
 * is that of the controllers. */
static unsigned commonness_of(const module_t *module)
{
    const bool generic = span_starts(span_of(module->id), module->controller->id);
    unsigned order = 0;
    while (controllers[order] != module->controller) {
        order++;
    }
    return generic ? order : CONTROLLER_COUNT + order;
}

/* The rails are left out, since their voltages were chosen for another module. */
static void run_on(const ranking_t *ranking, const setup_t *setup)
{
    static const remedy_t no_rails = {RULE_NONE, .ignores = EVENT_POWER};
    static const remedy_t arguments = {RULE_NONE, .rewrite = rewrite_arguments};
    replay_t *replay = ranking->replay;
    replay->journal = ranking->journal;
    replay->original = setup;
    replay->ending = ranking->ending;
    replay->cures[0] = (cure_t){&no_rails};
    replay->cures[1] = (cure_t){&arguments}; /* an array does not show D/C */
    replay->cure_count = setup->commands_only ? 2 : 1;
    memset(replay->marks, 0, ranking->journal->byte_count);
    replay_run(replay);
}

static candidate_t try_module(const ranking_t *ranking, const char *id)
{
    const feed_t *feed = ranking->feed;
    const replay_t *replay = ranking->replay;
    setup_t setup = feed->plan.setup;
    profile_load(&setup.module, id, NULL, &(problem_t){""});
    const supply_mode_t *modes = setup.module.modes;
    const bool named = feed->plan.stated.has[SETTING_SUPPLY] || feed->plan.given.has[SETTING_SUPPLY];
    candidate_t it = {id, named && !modes[setup.supply].available ? HARM_ERROR : 0, RULE_NO_PANEL_SUPPLY};
    if (!named || it.harm) {
        setup.supply = modes[SUPPLY_INTERNAL].available ? SUPPLY_INTERNAL : SUPPLY_EXTERNAL;
    }
    run_on(ranking, &setup);
    const findings_t *findings = &replay->rules.findings;
    unsigned most = it.harm;
    for (const finding_t *finding = findings->list; finding < findings->list + findings->count; finding++) {
        const unsigned harm = harm_of(ranking, finding);
        it.strays += is_stray(finding) ? (unsigned)finding->amount : 0;
        it.lacks_bus |= finding->rule == RULE_BUS_NOT_AVAILABLE && harm > 0;
        it.harm += harm;
        it.worst = harm > most ? finding->rule : it.worst;
        most = MAX(most, harm);
    }
    picture_t picture;
    picture_scan(&picture, &replay->machine);
    it.picture = picture_hash(&picture);
    it.width = setup.module.glass.width;
    it.height = setup.module.glass.height;
    it.left_edge = replay->machine.data_bytes > 0 ? glass_area(&replay->machine).first_column : 0;
    it.own_start_up = has_own_start_up(replay);
    it.commonness = commonness_of(&setup.module);
    return it;
}

/* ---- All of them ---- */

static int by_fit(const void *a, const void *b)
{
    const candidate_t *first = a;
    const candidate_t *second = b;
    if (first->harm != second->harm) {
        return first->harm > second->harm ? 1 : -1;
    }
    if (first->own_start_up != second->own_start_up) {
        return first->own_start_up ? -1 : 1;
    }
    if (first->commonness != second->commonness) {
        return first->commonness > second->commonness ? 1 : -1;
    }
    return strcmp(first->id, second->id);
}

/* Something that the traffic does, and would do only for this module. That a fault is harmless on it is none.
 */
static bool has_evidence(const candidate_t *it, const candidate_t *commonest)
{
    return it->strays < commonest->strays || it->left_edge != commonest->left_edge ||
           (it->own_start_up && !commonest->own_start_up) || commonest->lacks_bus;
}

/* Puts first the best module of the best size for which there is evidence, or else the commonest of that
 * size. */
static void prefer_evidence(candidate_t *list, size_t count)
{
    size_t commonest = 0;
    for (size_t i = 1; i < count; i++) {
        const bool same_size = list[i].width == list[0].width && list[i].height == list[0].height;
        commonest = same_size && list[i].commonness < list[commonest].commonness ? i : commonest;
    }
    size_t best = 0;
    while (best < commonest && !(list[best].width == list[0].width && list[best].height == list[0].height &&
                                 has_evidence(&list[best], &list[commonest]))) {
        best++;
    }
    const candidate_t chosen = list[best];
    memmove(&list[1], &list[0], best * sizeof *list);
    list[0] = chosen;
}

static size_t rank(const ranking_t *ranking, candidate_t list[CANDIDATES_MAX])
{
    const size_t count = MIN(builtin_profile_count, CANDIDATES_MAX);
    for (size_t i = 0; i < count; i++) {
        list[i] = try_module(ranking, builtin_profiles[i].id);
    }
    qsort(list, count, sizeof *list, by_fit);
    prefer_evidence(list, count);
    return count;
}

const char *fit_better(const feed_t *feed, const journal_t *journal, ending_t ending, replay_t *replay)
{
    const ranking_t ranking = {feed, journal, ending, replay};
    const unsigned own = try_module(&ranking, feed->plan.setup.module.id).harm;
    candidate_t list[CANDIDATES_MAX];
    if (own == 0 || rank(&ranking, list) == 0) {
        return NULL;
    }
    return list[0].harm < HARM_WARNING && 2 * list[0].harm < own ? list[0].id : NULL;
}

void fit_advise(findings_t *findings, const char *module)
{
    finding_t *first = findings->list;
    if (module && findings->count && first->severity > SEVERITY_NOTE &&
        rule_info(first->rule)->layer == LAYER_BYTES && !strstr(first->hint, module)) {
        const finding_t old = *first;
        finding_hint(first,
                     "this traffic works on another module: if that is yours, say `--module %s`; if not, %s",
                     module, old.hint);
    }
}

/* ---- --module auto ---- */

enum { DRY_RUN_BYTES = 20 << 10 }; /* a start-up, a clear and a picture on the largest glass */

typedef struct {
    feed_t feed;
    problem_t problem;
    bool full;
    journal_t journal;
    replay_t replay;
} dry_run_t;

static bool keep_event(void *context, const event_t *event)
{
    dry_run_t *it = context;
    event_t rest = *event;
    rest.line = 0;
    rest.source = NULL;
    do {
        const event_t part = event_head(&rest, JOURNAL_EVENT_MAX);
        it->full |= !journal_has_room(&it->journal, &part) || it->journal.byte_count > DRY_RUN_BYTES;
        if (!it->full && part.kind != EVENT_FINDING) {
            journal_add(&it->journal, &part);
        }
    } while (event_consume(&rest, JOURNAL_EVENT_MAX));
    return !it->full && !(it->feed.plan.given.module_yields && it->feed.plan.names_module);
}

static void note_rivals(feed_t *feed, const candidate_t *list, size_t count, bool same_picture)
{
    char names[CANDIDATES_MAX * 16] = "";
    for (size_t i = 1; i < count; i++) {
        if ((list[i].picture == list[0].picture) == same_picture) {
            append(names, sizeof names, "%s%s", *names ? ", " : "", list[i].id);
        }
    }
    if (*names) {
        feed_note(feed, "the traffic cannot tell it from %s, where the picture %s", names,
                  same_picture ? "is the same" : "differs; name yours with --module");
    }
}

static void note_choice(feed_t *feed, const candidate_t *list, size_t count)
{
    size_t equals = 1;
    while (equals < count && list[equals].harm <= list[0].harm) {
        equals++;
    }
    feed_note(feed, "--module auto chose %s, on which a replay finds %s%s", list[0].id,
              list[0].harm < HARM_WARNING ? "the picture in its place" : "the least wrong",
              equals < count
                  ? words("; the next best, %s, has %s", list[equals].id, rule_info(list[equals].worst)->id).s
                  : "");
    for (size_t i = equals + 1; i < count; i++) {
        if (strcmp(list[i].id, DEFAULT_MODULE) == 0 && list[i].harm >= HARM_WARNING) {
            feed_note(feed, "the commonest module, " DEFAULT_MODULE ", has %s; if that is yours, name it",
                      rule_info(list[i].worst)->id);
        }
    }
    note_rivals(feed, list, equals, false);
    note_rivals(feed, list, equals, true);
}

/* An input that cannot be read says so when it is read in earnest. */
bool fit_choose(feed_t *feed, dry_reader_t *read_dry, void *context)
{
    dry_run_t *it = calloc(1, sizeof *it);
    candidate_t list[CANDIDATES_MAX];
    if (!it) {
        return FAIL(feed->problem, "out of memory");
    }
    feed_init(&it->feed, feed->name, &feed->plan.given, &it->problem);
    delegate_t delegate = feed->link.delegate;
    delegate.dry_run = true;
    link_delegate(&it->feed.link, delegate);
    journal_restart(&it->journal, NULL, NULL);
    feed_connect(&it->feed, (sink_t){.event = keep_event, .context = it});
    read_dry(&it->feed, context);
    const ending_t ending = it->full || feed_ending(&it->feed) != ENDING_WHOLE ? ENDING_OPEN : ENDING_WHOLE;
    const size_t count =
        it->feed.plan.started && !(feed->plan.given.module_yields && it->feed.plan.names_module)
            ? rank(&(ranking_t){&it->feed, &it->journal, ending, &it->replay}, list)
            : 0;
    plan_choose_module(&feed->plan, count ? list[0].id : NULL);
    if (count) {
        note_choice(feed, list, count);
    }
    feed_free(&it->feed);
    free(it);
    return true;
}
