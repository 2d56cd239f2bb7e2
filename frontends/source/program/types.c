#include "frontends/source/program/types.h"

#include <dwarf.h>
#include <string.h>

static type_t declared_type(Dwarf_Die die)
{
    Dwarf_Attribute attribute;
    type_t type;
    const bool has_one =
        die.addr && dwarf_formref_die(dwarf_attr_integrate(&die, DW_AT_type, &attribute), &type);
    return has_one ? type : (type_t){NULL};
}

type_t type_of(Dwarf_Die die)
{
    type_t type = declared_type(die);
    return type.addr && dwarf_peel_type(&type, &type) == 0 ? type : (type_t){NULL};
}

bool type_is(type_t type, int tag)
{
    return type.addr && dwarf_tag(&type) == tag;
}

bool type_is_record(type_t type)
{
    return type_is(type, DW_TAG_structure_type) || type_is(type, DW_TAG_class_type) ||
           type_is(type, DW_TAG_union_type);
}

bool type_is_named(type_t type, const char *prefix)
{
    const char *name = type.addr ? dwarf_diename(&type) : NULL;
    return name && strncmp(name, prefix, strlen(prefix)) == 0;
}

bool is_volatile(Dwarf_Die variable)
{
    type_t type = declared_type(variable);
    while (type_is(type, DW_TAG_typedef) || type_is(type, DW_TAG_const_type)) {
        type = declared_type(type);
    }
    return type_is(type, DW_TAG_volatile_type);
}

type_t type_pointed_to(type_t pointer)
{
    const bool points = type_is(pointer, DW_TAG_pointer_type) || type_is(pointer, DW_TAG_reference_type);
    return points ? type_of(pointer) : (type_t){NULL};
}

uint32_t type_size(type_t type)
{
    Dwarf_Word size = 0;
    return type.addr && dwarf_aggregate_size(&type, &size) == 0 ? (uint32_t)size : 0;
}

static bool number_in(Dwarf_Die *die, unsigned name, Dwarf_Word *number)
{
    Dwarf_Attribute attribute;
    return dwarf_formudata(dwarf_attr(die, name, &attribute), number) == 0;
}

static member_t moved(member_t field, uint32_t by)
{
    field.offset += by;
    return field;
}

/* Bit-fields are not found here. They share a byte, so --define cannot give one, and they go by their
 * struct's name. */
static member_t member_at(const char *name, type_t record, uint32_t offset)
{
    Dwarf_Die member;
    for (bool more = dwarf_child(&record, &member) == 0; more;
         more = dwarf_siblingof(&member, &member) == 0) {
        Dwarf_Word start = 0;
        const bool is_part = dwarf_tag(&member) == DW_TAG_member || dwarf_tag(&member) == DW_TAG_inheritance;
        const bool has_place =
            number_in(&member, DW_AT_data_member_location, &start) || type_is(record, DW_TAG_union_type);
        if (is_part && has_place && offset >= start && offset - start < type_size(type_of(member))) {
            const char *own = dwarf_diename(&member);
            const member_t field = field_at(own ? own : name, type_of(member), offset - (uint32_t)start);
            if (field.size > 0) {
                return moved(field, (uint32_t)start);
            }
        }
    }
    return (member_t){name, .offset = offset};
}

member_t field_at(const char *name, type_t type, uint32_t offset)
{
    if (type_is_record(type)) {
        return member_at(name, type, offset);
    }
    const type_t element = type_is(type, DW_TAG_array_type) ? type_of(type) : type;
    const uint32_t size = type_size(element);
    if (size == 0) {
        return (member_t){name, .offset = offset};
    }
    const uint32_t start = offset - offset % size;
    if (type_is_record(element)) {
        return moved(member_at(name, element, offset % size), start);
    }
    return (member_t){name, element, start, size};
}
