/* An index of the recorded traffic, made by replaying it once.
 *
 * It lists each command byte and each burst of data as the chip read them, and marks those that lie near a
 * finding. Remedies propose their cures from this. */
#ifndef CORE_DIAGNOSIS_COMMON_SURVEY_H
#define CORE_DIAGNOSIS_COMMON_SURVEY_H

#include "core/diagnosis/common/replay.h"

enum { SURVEY_BYTES = 4096, SURVEY_BURSTS = 1024, SUSPECT_BURSTS = 4 };

typedef struct {
    ps_t at;
    uint16_t offset; /* in the journal */
    uint16_t bursts; /* that began before it */
    uint8_t value;
    uint8_t position; /* in its command; 0 is the opcode */
    bool known;       /* the chip has that command */
    bool flawed;      /* on an opcode: its command has an argument that the chip does not allow */
    bool suspect;     /* it is near enough to a finding for edits to be tried on it */
} command_byte_t;

typedef struct {
    ps_t at, last_at;
    uint16_t first, last; /* the offsets of its bytes in the journal */
    uint32_t bytes, goal;
    uint8_t column, page;
    bool fill;    /* it is a clear, and no picture */
    bool at_left; /* it starts at the left edge of the glass, or before it */
} burst_summary_t;

struct survey {
    const journal_t *journal;
    const setup_t *setup; /* as the cures so far have left it */
    setup_t cured;
    const controller_t *meant_for; /* the chip whose commands these resemble, or NULL */
    opcodes_t foreign;
    uint8_t reg[REG_COUNT]; /* after the last command */
    pages_t drawn;

    size_t count;
    command_byte_t bytes[SURVEY_BYTES];
    size_t burst_count;
    burst_summary_t bursts[SURVEY_BURSTS];

    /* The bursts on which cures are tried: the very first, the first picture, and those that findings
     * cite. */
    size_t suspect_count;
    burst_t suspects[SUSPECT_BURSTS];
    size_t suspect_numbers[SUSPECT_BURSTS];

    uint64_t closed;             /* how many bursts the ledger had closed at the last look */
    ledger_t ledger;             /* at the end */
    uint8_t usual[REG_COUNT];    /* the registers after the module's own initialisation */
    bool usually_set[REG_COUNT]; /* those that it sets, other than the pointer and its window */
    findings_t findings;
};

/* Takes the findings of the replay that has just run, and runs it again to note what led to them. */
void survey_take(survey_t *survey, replay_t *replay);

/* Whether a finding that wants a cause has its place between two times. */
bool survey_cites(const survey_t *survey, ps_t from, ps_t until);

/* How many bytes the command at `at` has in the survey. */
size_t survey_length(const survey_t *survey, size_t at);

/* The first byte of the command that holds byte `at`. */
static inline size_t survey_opcode(const survey_t *survey, size_t at)
{
    return at - MIN(survey->bytes[at].position, at);
}

/* Up to `count` command bytes from `at`, as values or as text. survey_values() returns how many it gave. */
size_t survey_values(const survey_t *survey, size_t at, size_t count, uint8_t values[COMMAND_BYTES_MAX]);
words_t survey_text(const survey_t *survey, size_t at, size_t count);

/* The gravest finding of a rule, if it is at least a warning; else NULL. */
const finding_t *survey_finding(const survey_t *survey, rule_t rule);

static inline place_t survey_place(const survey_t *survey, size_t at)
{
    return journal_place(survey->journal, survey->bytes[at].offset);
}

#endif
