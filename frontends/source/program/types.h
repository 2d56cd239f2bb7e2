/* The little that a run needs to know of C's types, from DWARF. A type whose `addr` is NULL is not known. */
#ifndef FRONTENDS_SOURCE_PROGRAM_TYPES_H
#define FRONTENDS_SOURCE_PROGRAM_TYPES_H

#include <elfutils/libdw.h>
#include <stdbool.h>
#include <stdint.h>

typedef Dwarf_Die type_t;

/* A number or a pointer, somewhere inside a variable. */
typedef struct {
    const char *name;
    type_t type;
    uint32_t offset, size;
} member_t;

type_t type_of(Dwarf_Die die); /* without its typedefs and qualifiers */
type_t type_pointed_to(type_t pointer);
uint32_t type_size(type_t type);
bool type_is(type_t type, int tag);
bool type_is_record(type_t type);
bool type_is_named(type_t type, const char *prefix);
bool is_volatile(Dwarf_Die variable);

/* The builder has made it up, since its header is absent. */
static inline bool type_is_invented(type_t type)
{
    return type_is_named(type, "oledsim_unknown");
}

/* The innermost field at that offset in a variable. Its size is 0 if that is padding, or if the type is not
 * known. */
member_t field_at(const char *name, type_t type, uint32_t offset);

#endif
