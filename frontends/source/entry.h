/* Has a driver built, chooses the function to run, and finds the values that it needs. */
#ifndef FRONTENDS_SOURCE_ENTRY_H
#define FRONTENDS_SOURCE_ENTRY_H

#include "frontends/common/delegate.h"
#include "frontends/source/verdict.h"

/* False, with the job's problem set, if there is no one function to run. */
bool entry_read(reading_of_source_t *reading, delegated_t *job);

#endif
