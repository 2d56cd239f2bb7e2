/* oledsim-source runs once and ends, so most of what it allocates is never freed. */
#ifndef FRONTENDS_SOURCE_PROGRAM_KEEP_H
#define FRONTENDS_SOURCE_PROGRAM_KEEP_H

#include "sim/base/text.h"

/* Memory that lasts as long as the program, and is all zeros. If there is none, the program ends. */
void *keep(size_t size);
char *keep_text(span_t text);

/* Makes room for one more element at the end of a kept array, and gives a pointer to that element. */
#define APPEND(array, count) ((array) = grow((array), (count), sizeof *(array)), &(array)[(count)++])
void *grow(void *array, size_t count, size_t size);

#endif
