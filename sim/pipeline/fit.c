#include "sim/pipeline/fit.h"

#include "core/panel/picture.h"
#include "sim/profile/profile.h"

#include <stdlib.h>
#include <string.h>

/* What a finding counts against a module. A stray is a command that the module's chip lacks. Strays weigh
 * little, since drivers that serve several chips send a few. */
enum { HARM_ERROR = 1000, HARM_WARNING = 100, HARM_STRAY = 10, STRAYS_MAX = 8, CANDIDATES_MAX = 64 };

typedef struct {
    const char *id;
    unsigned harm;
    rule_t worst;     /* the rule whose finding does the most harm */
    uint64_t picture; /* a hash of what the glass shows */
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

static bool is_named(const plan_t *plan, setting_t setting)
{
    return plan->stated.has[setting] || plan->given.has[setting];
}

static unsigned harm_of(const ranking_t *ranking, const finding_t *it)
{
    if (is_stray(it)) {
        return HARM_STRAY * (unsigned)MIN(it->amount, STRAYS_MAX);
    }
    const bool lacks_named_bus =
        it->rule == RULE_BUS_NOT_AVAILABLE && is_named(&ranking->feed->plan, SETTING_BUS);
    if (rule_info(it->rule)->layer != LAYER_BYTES && !lacks_named_bus) {
        return 0;
    }
    if (it->rule == RULE_NO_PANEL_SUPPLY || it->rule == RULE_IREF_MISSING) {
        return 0; /* a missing command does not show that the traffic is for a chip that needs none */
    }
    if (it->rule == RULE_UNWRITTEN_RAM_SHOWN && ranking->replay->machine.data_bytes == 0) {
        return 0; /* the input is only an initialisation */
    }
    if (it->rule == RULE_UNWRITTEN_RAM_SHOWN && it->severity == SEVERITY_WARNING) {
        return 0; /* it only flashes, as it would on any module */
    }
    if (it->rule == RULE_GLASS_MISMATCH && it->severity == SEVERITY_NOTE) {
        return HARM_STRAY; /* some rows are left unused */
    }
    switch (it->severity) {
    case SEVERITY_ERROR: return HARM_ERROR;
    case SEVERITY_WARNING: return HARM_WARNING;
    default: return 0;
    }
}

/* Whether the registers hold what the initialisation in the module's datasheet would leave in them. */
static bool has_own_start_up(const replay_t *replay)
{
    const module_t *module = &replay->setup.module;
    const supply_mode_t *mode = &module->modes[replay->setup.supply];
    if (replay->machine.command_bytes < mode->init_length) {
        return false; /* the registers may match only because reset left them so */
    }
    for (size_t at = 0; at < mode->init_length;) {
        const instruction_t it =
            controller_parse(module->controller, mode->init + at, mode->init_length - at);
        for (size_t i = 0; it.command && i < COMMAND_FIELDS_MAX && it.command->fields[i].reg; i++) {
            const reg_t reg = it.command->fields[i].reg;
            const bool changes_in_use = register_is_pointer(reg) || reg == REG_DISPLAY_ON;
            if (!changes_in_use && replay->machine.chip.reg[reg] != it.values[i]) {
                return false;
            }
        }
        at += it.length;
    }
    return true;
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

static void weigh_findings(const ranking_t *ranking, candidate_t *it)
{
    const findings_t *findings = &ranking->replay->rules.findings;
    unsigned most = it->harm;
    for (const finding_t *finding = findings->list; finding < findings->list + findings->count; finding++) {
        const unsigned harm = harm_of(ranking, finding);
        if (is_stray(finding)) {
            it->strays += (unsigned)finding->amount;
        }
        if (finding->rule == RULE_BUS_NOT_AVAILABLE && harm > 0) {
            it->lacks_bus = true;
        }
        if (harm > most) {
            most = harm;
            it->worst = finding->rule;
        }
        it->harm += harm;
    }
}

static candidate_t try_module(const ranking_t *ranking, const char *id)
{
    const feed_t *feed = ranking->feed;
    const replay_t *replay = ranking->replay;
    setup_t setup = feed->plan.setup;
    profile_load(&setup.module, id, NULL, &(problem_t){""});
    const supply_mode_t *modes = setup.module.modes;
    const bool supply_named = is_named(&feed->plan, SETTING_SUPPLY);
    const bool lacks_supply = supply_named && !modes[setup.supply].available;
    candidate_t it = {.id = id, .harm = lacks_supply ? HARM_ERROR : 0, .worst = RULE_NO_PANEL_SUPPLY};
    if (!supply_named || lacks_supply) {
        setup.supply = modes[SUPPLY_INTERNAL].available ? SUPPLY_INTERNAL : SUPPLY_EXTERNAL;
    }
    run_on(ranking, &setup);
    weigh_findings(ranking, &it);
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

/* Whether the traffic does something that it would do for this module, and not for the commonest. A fault
 * that merely happens to be harmless on this module is not evidence. */
static bool has_evidence(const candidate_t *it, const candidate_t *commonest)
{
    return it->strays < commonest->strays || it->left_edge != commonest->left_edge ||
           (it->own_start_up && !commonest->own_start_up) || commonest->lacks_bus;
}

static bool is_same_size(const candidate_t *a, const candidate_t *b)
{
    return a->width == b->width && a->height == b->height;
}

/* The list is sorted by fit, and only modules of the same size as its first are considered. The best one that
 * has evidence moves to the front. If none ahead of the commonest has any, the commonest does. */
static void prefer_evidence(candidate_t *list, size_t count)
{
    size_t commonest = 0;
    for (size_t i = 1; i < count; i++) {
        if (is_same_size(&list[i], &list[0]) && list[i].commonness < list[commonest].commonness) {
            commonest = i;
        }
    }
    size_t best = commonest;
    for (size_t i = 0; i < commonest; i++) {
        if (is_same_size(&list[i], &list[0]) && has_evidence(&list[i], &list[commonest])) {
            best = i;
            break;
        }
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
    const unsigned own_harm = try_module(&ranking, feed->plan.setup.module.id).harm;
    candidate_t list[CANDIDATES_MAX];
    if (own_harm == 0 || rank(&ranking, list) == 0) {
        return NULL;
    }
    const bool clearly_better = list[0].harm < HARM_WARNING && 2 * list[0].harm < own_harm;
    return clearly_better ? list[0].id : NULL;
}

void fit_advise(findings_t *findings, const char *module)
{
    finding_t *first = findings->list;
    if (!module || findings->count == 0) {
        return;
    }
    const bool is_fault_in_bytes =
        first->severity > SEVERITY_NOTE && rule_info(first->rule)->layer == LAYER_BYTES;
    if (is_fault_in_bytes && !strstr(first->hint, module)) {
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

/* Whether the module that the input names is to be used, so that there is nothing to choose. */
static bool input_decides(const plan_t *plan)
{
    return plan->given.module_yields && plan->names_module;
}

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
    return !it->full && !input_decides(&it->feed.plan);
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
    words_t next_best = {""};
    if (equals < count) {
        next_best = words("; the next best, %s, has %s", list[equals].id, rule_info(list[equals].worst)->id);
    }
    feed_note(feed, "--module auto chose %s, on which a replay finds %s%s", list[0].id,
              list[0].harm < HARM_WARNING ? "the picture in its place" : "the least wrong", next_best.s);
    for (size_t i = equals + 1; i < count; i++) {
        if (strcmp(list[i].id, DEFAULT_MODULE) == 0 && list[i].harm >= HARM_WARNING) {
            feed_note(feed, "the commonest module, " DEFAULT_MODULE ", has %s; if that is yours, name it",
                      rule_info(list[i].worst)->id);
        }
    }
    note_rivals(feed, list, equals, false);
    note_rivals(feed, list, equals, true);
}

/* A problem with the input is ignored here, since the real run will meet it again and report it. */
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
    const bool is_whole = !it->full && feed_ending(&it->feed) == ENDING_WHOLE;
    const ranking_t ranking = {&it->feed, &it->journal, is_whole ? ENDING_WHOLE : ENDING_OPEN, &it->replay};
    size_t count = 0;
    if (it->feed.plan.started && !input_decides(&it->feed.plan)) {
        count = rank(&ranking, list);
    }
    plan_choose_module(&feed->plan, count ? list[0].id : NULL);
    if (count) {
        note_choice(feed, list, count);
    }
    feed_free(&it->feed);
    free(it);
    return true;
}
