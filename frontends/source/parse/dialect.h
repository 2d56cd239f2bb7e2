/* Source as other compilers and editors leave it, made into what clang takes. Every line stays where
 * it was. */
#ifndef FRONTENDS_SOURCE_PARSE_DIALECT_H
#define FRONTENDS_SOURCE_PARSE_DIALECT_H

#include "frontends/source/keep.h"
#include "sim/input/source/c_words.h"

/* To UTF-8 with plain line ends, from that, UTF-16, GBK or Windows-1252. */
char *dialect_decode(span_t bytes);

/* Blanks comments, and what Keil, SDCC, IAR and XC8 add to the language. */
char *dialect_simplify(const char *original);

#endif
