/* An edit is a cure that replaces `length` command bytes, from number `at` in the survey, by its text. */
#ifndef CORE_DIAGNOSIS_REMEDIES_EDIT_H
#define CORE_DIAGNOSIS_REMEDIES_EDIT_H

#include "core/diagnosis/common/search.h"

/* The cure's `choice`. */
typedef enum {
    SLIP_ARGUMENTS,   /* the right command, with the wrong arguments */
    SLIP_LEFT_OUT,    /* a whole command is missing before command byte `at` */
    SLIP_NOT_PLACED,  /* a whole command is missing before the data at journal byte `at` */
    SLIP_UNFINISHED,  /* a whole command is missing after the last command byte */
    SLIP_SPARE,       /* a byte or a command too many */
    SLIP_MISSING,     /* one byte of a command is missing before `at` */
    SLIP_MISSING_END, /* one byte of a command is missing after `at` */
    SLIP_WRONG,       /* the opcode is wrong */
} slip_t;

cure_t edit_of(slip_t slip, size_t at, size_t length, const uint8_t *text, size_t text_length);

/* Tries an edit in its one place. If the same slip is made elsewhere, it also tries it in all those
 * places. */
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
