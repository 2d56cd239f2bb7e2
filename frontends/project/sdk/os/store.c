/* Values by name, at the end of the flash. --storage keeps these bytes, so their layout is part of its
 * format: each record is two little-endian words, which are the sizes of its name and its value, then the
 * name with its NUL, then the value, and then padding to a whole word. A first word of FFFFFFFF ends the
 * list. */
#include "oledsim/os.h"

#include <string.h>

#define FIRST ((record_t *)CHIP_STORE_BASE)

typedef struct {
    uint32_t name_size, value_size;
    char text[];
} record_t;

static size_t size_for(size_t name_size, size_t value_size)
{
    return sizeof(record_t) + (name_size + value_size + 3) / 4 * 4;
}

static size_t room_from(const record_t *record)
{
    return CHIP_STORE_BASE + CHIP_STORE_SIZE - sizeof(record_t) - (uintptr_t)record;
}

/* A record that would not fit counts as the end of the list, since a storage file may have been edited. */
static bool is_record(const record_t *record)
{
    return record->name_size < CHIP_STORE_SIZE && record->value_size < CHIP_STORE_SIZE &&
           size_for(record->name_size, record->value_size) <= room_from(record);
}

static record_t *after(record_t *record)
{
    return (record_t *)((char *)record + size_for(record->name_size, record->value_size));
}

static bool has_name(const record_t *record, const char *name, bool as_prefix)
{
    if (as_prefix) {
        return strncmp(record->text, name, strlen(name)) == 0;
    }
    return strcmp(record->text, name) == 0;
}

/* Gives the end of the list if there is no such record, or if `name` is NULL. */
static record_t *find(record_t *from, const char *name, bool as_prefix)
{
    while (is_record(from) && !(name && has_name(from, name, as_prefix))) {
        from = after(from);
    }
    return from;
}

const void *os_store_get(const char *name, size_t *size)
{
    const record_t *record = find(FIRST, name, false);
    *size = is_record(record) ? record->value_size : 0;
    return is_record(record) ? record->text + record->name_size : NULL;
}

const char *os_store_name(const char *prefix, size_t index)
{
    record_t *record = find(FIRST, prefix, true);
    for (; index > 0 && is_record(record); index--) {
        record = find(after(record), prefix, true);
    }
    return is_record(record) ? record->text : NULL;
}

bool os_store_remove(const char *name, bool as_prefix)
{
    const bool were_off = os_lock();
    bool any = false;
    for (record_t *record = find(FIRST, name, as_prefix); is_record(record);
         record = find(FIRST, name, as_prefix)) {
        any = true;
        char *next = (char *)after(record);
        char *end = (char *)find(record, NULL, false);
        memmove(record, next, (size_t)(end - next));
        memset((char *)record + (end - next), 0xFF, (size_t)(next - (char *)record));
    }
    os_unlock(were_off);
    return any;
}

bool os_store_put(const char *name, const void *bytes, size_t size)
{
    const bool were_off = os_lock();
    const size_t name_size = strlen(name) + 1;
    const record_t *old = find(FIRST, name, false);
    const size_t freed = is_record(old) ? size_for(old->name_size, old->value_size) : 0;
    const bool fits =
        size < CHIP_STORE_SIZE && size_for(name_size, size) <= freed + room_from(find(FIRST, NULL, false));
    if (fits) {
        os_store_remove(name, false);
        record_t *record = find(FIRST, NULL, false);
        *record = (record_t){name_size, size};
        memcpy(record->text, name, name_size);
        memcpy(record->text + name_size, bytes, size);
    }
    os_unlock(were_off);
    return fits;
}
