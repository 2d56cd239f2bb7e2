/* Comes before a driver file. It has what other chips' compilers and libraries give to every program. */
#ifndef OLEDSIM_DIALECT_H
#define OLEDSIM_DIALECT_H

#define __arm__ 1

#include <machine/ieeefp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#undef __arm__

#ifdef __cplusplus
extern "C" {
#endif

void oledsim_assembly(void); /* in place of another processor's instructions */
int oledsim_unread(void);    /* in place of a statement that does not compile */

#ifdef __cplusplus
}
#endif

#define __IO volatile
#define __INLINE inline
#define __STATIC_INLINE static inline
#define __weak __attribute__((weak))
#define __WEAK __weak

#ifndef PROGMEM
#define PROGMEM
#define PSTR(text) text
#define pgm_read_byte(address) (*(const uint8_t *)(address))
#define pgm_read_byte_near pgm_read_byte
#define pgm_read_word(address) (*(address))
#define pgm_read_dword(address) (*(address))
#define pgm_read_ptr(address) (*(address))
#define memcpy_P memcpy
#endif

/* These are often a project's own, which then takes their place. */
#ifndef _BV
#define _BV(bit) (1 << (bit))
#endif
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define _countof ARRAY_SIZE
#ifndef pdMS_TO_TICKS
#define pdMS_TO_TICKS(milliseconds) (milliseconds)
#endif

#endif
