/* Compares screens with their golden pictures, and keeps each comparison for the diffs and the reports.
 *
 * One that differs becomes an `expectation` finding. With --accept, the golden picture is written instead. */
#ifndef SIM_PIPELINE_COMPARISONS_H
#define SIM_PIPELINE_COMPARISONS_H

#include "core/rules/common/findings.h"
#include "sim/picture/golden.h"
#include "sim/pipeline/feed.h"

/* This many are kept for each outcome. Later ones are still counted and still raise findings, but have no
 * diff and no place of their own in a report. */
enum { COMPARISONS_KEPT = 256 };

typedef enum { COMPARED_SAME, COMPARED_DIFFERENT, COMPARED_WRITTEN, COMPARED_OUTCOMES } compared_t;

typedef struct comparison {
    struct comparison *next;
    compared_t outcome;
    char path[PATH_SIZE];
    bool is_new;        /* there was no such file before --accept */
    finding_t finding;  /* has the place, and a message if the pictures differ */
    char changes[2048]; /* every change in words, if the layout is known */
    bool has_layout;
    screen_t screen;
    golden_t golden;
} comparison_t;

/* Start from all zeros, and set the first three fields. */
typedef struct {
    bool accept;
    bool keeps;    /* without this, the list stays empty */
    bool has_diff; /* the user has asked for a picture of the differences already */
    comparison_t *first, *last;
    unsigned counts[COMPARED_OUTCOMES];
    bool ignored[PIXELS_MAX]; /* pixels that the next comparison leaves out */
} comparisons_t;

void comparisons_ignore(comparisons_t *comparisons, const picture_t *picture, rect_t box);

/* False only if the comparison could not be made, and then feed->problem says why. */
bool comparisons_add(comparisons_t *comparisons, const feed_t *feed, findings_t *findings, place_t place,
                     const picture_t *picture, const char *path);

void comparisons_free(comparisons_t *comparisons);

#endif
