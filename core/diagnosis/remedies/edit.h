/* An edit is a cure that replaces `length` command bytes, from number `at` in the survey, by its text. */
#ifndef CORE_DIAGNOSIS_REMEDIES_EDIT_H
#define CORE_DIAGNOSIS_REMEDIES_EDIT_H

#include "core/diagnosis/common/search.h"

/* The cure's `choice`. */
typedef enum {
    SLIP_ARGUMENTS,   /* the right command, with the wrong arguments */
    SLIP_LEFT_OUT,    /* a whole command, before command byte `at` */
    SLIP_NOT_PLACED,  /* likewise before the data at journal byte `at` */
    SLIP_UNFINISHED,  /* likewise after the last command byte */
    SLIP_SPARE,       /* a byte or a command too many */
    SLIP_MISSING,     /* a byte of a command, which belongs before `at` */
    SLIP_MISSING_END, /* or after it */
    SLIP_WRONG,       /* an opcode */
} slip_t;

cure_t edit_of(slip_t slip, size_t at, size_t length, const uint8_t *text, size_t text_length);

/* Tries it once; and if the same slip is made elsewhere, everywhere too. */
void try_edit(search_t *search, cure_t edit, grounds_t grounds, unsigned cost);

/* Tries to make each suspect run of commands like the runs before and after it (habit.c). */
void propose_habits(search_t *search);

void mark_edit(const survey_t *survey, const cure_t *cure, uint8_t *marks, uint8_t number);
void explain_edit(const survey_t *survey, const cure_t *cure, const finding_t *worst, finding_t *cause);

static inline uint8_t value_at(const survey_t *survey, size_t at)
{
    return survey->bytes[at].value;
}

#endif
