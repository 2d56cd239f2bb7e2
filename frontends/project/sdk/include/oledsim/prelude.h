/* Comes before every file. The C library needs to know that this is an ARM, but a library for the project
 * must not, or it would take its Arduino Due's path. */
#ifndef OLEDSIM_PRELUDE_H
#define OLEDSIM_PRELUDE_H

#define __arm__ 1

#include <machine/ieeefp.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#undef __arm__

#ifdef __cplusplus
#define OLEDSIM_BEGIN_C extern "C" {
#define OLEDSIM_END_C }
#else
#define OLEDSIM_BEGIN_C
#define OLEDSIM_END_C
#endif

#endif
