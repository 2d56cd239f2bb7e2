/* A driver draws in a loop: it places some data, sends it, and does the same one step further on. This family
 * finds the one turn of such a loop that is unlike the turns around it.
 *
 * It has no rules of its own. What it finds is a position that went astray, a stray byte, or two writers. */
#ifndef CORE_RULES_FAMILIES_LOOP_H
#define CORE_RULES_FAMILIES_LOOP_H

#include "core/rules/common/watch.h"

enum { TURNS_KEPT = 16 }; /* a frame of the tallest 1-bit glass, a page to a turn */

/* A burst's lead: the commands that come before it. */
typedef struct {
    uint32_t bytes;
    uint32_t strays;   /* bytes that are no command of this chip, nor an argument */
    uint32_t hash;     /* of their kinds, and of the values that are not positions */
    uint8_t moves;     /* a bit for each register of the position that they set */
    uint8_t repeats;   /* those that they set twice */
    bool changes_view; /* one of them has moved or mirrored the whole picture */
    place_t place;     /* of that command; else of the first stray byte; else of the first command */
} lead_t;

typedef struct {
    int32_t column, page;
} column_page_t;

/* One turn of a loop: a burst, with its lead. */
typedef struct {
    lead_t lead;
    column_page_t spot; /* where its first byte went */
    column_page_t size; /* how many columns and pages its bytes would cover */
    uint64_t bytes;
    bool reported;
} turn_t;

typedef struct {
    lead_t coming;            /* since the last data */
    lead_t current;           /* of the burst under way */
    turn_t turns[TURNS_KEPT]; /* a ring */
    size_t count;             /* of turns since the last pause */
    size_t in_step;           /* how many of the latest turns are alike, and each beside the one before */
    ps_t last_at;
    uint64_t owed; /* the bytes of a turn whose position has been replaced by another */
    place_t owed_place;
} loop_state_t;

extern const family_t loop_family;

#endif
