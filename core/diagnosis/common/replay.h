/* Runs the journal again through a machine and the rules, with cures applied to its bytes on the way.
 *
 * A cure changes the traffic in one of two ways. A remedy for a whole kind of mistake rewrites each byte as
 * it passes, or changes the module. An edit marks particular bytes of the journal. */
#ifndef CORE_DIAGNOSIS_COMMON_REPLAY_H
#define CORE_DIAGNOSIS_COMMON_REPLAY_H

#include "core/diagnosis/common/journal.h"

enum { CURES_MAX = 4, CURE_TEXT_MAX = 16, DEFERRED_MAX = 64 };

/* A byte's side is how the chip is to take it. A byte that is sent as nothing is left out. */
typedef enum { AS_CONTROL, AS_COMMAND, AS_DATA, AS_NOTHING } side_t;

/* A byte on its way to the machine, and the transfer, or part of one, that it came in. */
typedef struct {
    uint8_t value;
    side_t side;
    size_t offset; /* in the journal */
    const uint8_t *transfer;
    size_t index, length;
    bool begins; /* `transfer` is the start of one */
} passing_t;

/* The bits of a mark, which says what an edit does to one byte of the journal. */
enum {
    MARK_CURE = 3,    /* a mask for the number of the cure whose text is put in */
    MARK_DROP = 4,    /* leave the byte out */
    MARK_FLIP = 8,    /* send it on the other side of D/C */
    MARK_BEFORE = 16, /* put the text in before it */
    MARK_AFTER = 32,  /* put the text in after it */
};

/* Why a cure is tried. Among many edits one will often remove a symptom by luck, so the weaker its grounds,
 * the more it must explain. */
typedef enum {
    GROUNDS_SYMPTOM, /* it supplies or corrects what a finding says is lacking or wrong */
    GROUNDS_SIGN, /* the bytes show a slip at that very place, such as a swallowed opcode or a broken habit */
    GROUNDS_CHANCE, /* it alters bytes that look sound */
} grounds_t;

typedef struct replay replay_t;
typedef struct remedy remedy_t;

typedef struct {
    const remedy_t *remedy;
    int32_t choice; /* each remedy gives this its own meaning */
    /* The bytes that it concerns. An edit of commands counts them in the survey, and most other cures in the
     * journal. */
    size_t at, length;
    uint8_t text[CURE_TEXT_MAX];
    uint8_t text_length;
    uint16_t filler; /* bytes of data to be put in, in the place of a text */
    bool everywhere; /* mend every repeat too, since a routine makes its slip each time that it runs */
    grounds_t grounds;
    uint8_t cost; /* of two cures that leave as little wrong, the cheaper is the likelier */
} cure_t;

/* Optional: sees each step. `offset` is that of the step's first byte in the journal, or 0 if a cure
 * made it. */
typedef void replay_observer_t(void *context, const replay_t *replay, size_t offset);

struct replay {
    const journal_t *journal;
    const setup_t *original;
    ending_t ending;
    cure_t cures[CURES_MAX];
    size_t cure_count;
    uint8_t marks[JOURNAL_BYTES];
    uint64_t work;  /* done so far, in steps */
    uint64_t scans; /* of the glass, by the rules */

    replay_observer_t *observer;
    void *context;
    bool watching;               /* whether to work out the next two */
    uint64_t pictures, settings; /* hashes of the picture and of the registers, taken at each pause */

    /* For remedies. */
    const record_t *record;
    int32_t memory[CURES_MAX];      /* each cure's own state, which is 0 when a replay starts */
    uint8_t deferred[DEFERRED_MAX]; /* command bytes that a cure is holding back */
    size_t deferred_count;

    uint64_t line;
    const char *source;
    i2c_port_t port; /* as the original bytes drove it */
    event_t data;    /* waiting to be sent in one piece */
    size_t data_offset;
    uint8_t buffer[256];
    setup_t setup;
    machine_t machine;
    rules_t rules;
};

typedef struct survey survey_t;
typedef struct search search_t;

struct remedy {
    rule_t rule;                       /* of the finding that names the cause */
    void (*propose)(search_t *search); /* tries each cure of this kind that the survey suggests */

    /* How it cures. Any may be NULL. */
    void (*mark)(const survey_t *survey, const cure_t *cure, uint8_t *marks, uint8_t number);
    void (*rewire)(setup_t *setup, const cure_t *cure);
    void (*rewrite)(replay_t *replay, const cure_t *cure, passing_t *byte);
    void (*finish)(replay_t *replay, const cure_t *cure);
    event_kind_t ignores; /* if not EVENT_WAIT, these events are left out */
    bool only_counts;     /* its cure gets the number of bytes right, and cannot know their values */

    /* Puts the cause into words. `cause` starts as the finding of `rule` if the cure removed one, and
     * otherwise has an empty message. `worst` is the first harm that the cure removed, or else the first sign
     * of a slip. */
    void (*explain)(const survey_t *survey, const cure_t *cure, const finding_t *worst, finding_t *cause);
};

/* Leaves the findings in replay->rules. */
void replay_run(replay_t *replay);

/* For remedies: sends a byte of their own, now. */
void replay_send(replay_t *replay, side_t side, uint8_t value);

/* The ledger, with every byte so far entered. */
const ledger_t *replay_ledger(replay_t *replay);

#endif
