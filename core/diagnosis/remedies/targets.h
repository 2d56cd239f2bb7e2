/* A target is a command that would have been right. It is either a setting that the module needs, or a
 * position that suits the size of a suspect burst. */
#ifndef CORE_DIAGNOSIS_REMEDIES_TARGETS_H
#define CORE_DIAGNOSIS_REMEDIES_TARGETS_H

#include "core/diagnosis/common/survey.h"

enum { TARGETS_MAX = 64, NO_BURST = SURVEY_BURSTS };

typedef struct {
    uint8_t bytes[CURE_TEXT_MAX];
    uint8_t length;
    bool several; /* it is more than one command */
    uint8_t cost; /* 0 for the likeliest */
    size_t burst; /* that it would place, or NO_BURST for a setting */
} target_t;

typedef struct {
    size_t count;
    target_t list[TARGETS_MAX];
} targets_t;

void targets_find(targets_t *targets, const survey_t *survey);

#endif
