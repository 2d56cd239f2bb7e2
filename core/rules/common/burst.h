/* A burst: the display data between two moves of the pointer, or two pauses. It is the ledger's entry for
 * where those bytes went, and holds only facts; families/writes.c says which of them are faults. */
#ifndef CORE_RULES_COMMON_BURST_H
#define CORE_RULES_COMMON_BURST_H

#include "core/module/machine.h"
#include "core/rules/common/findings.h"

/* A bit for each page of RAM. */
typedef struct {
    uint64_t bits[COM_MAX / 64];
} pages_t;

/* A rectangle of addresses, both ends included. */
typedef struct {
    uint8_t first_column, last_column, first_page, last_page;
    uint8_t cell_bytes;
} area_t;

/* Which commands placed a burst. */
typedef enum {
    PLACED_COLUMN_WINDOW = 1,
    PLACED_PAGE_WINDOW = 2,
    PLACED_COLUMN = 4,
    PLACED_PAGE = 8,
    PLACED_WINDOW = PLACED_COLUMN_WINDOW | PLACED_PAGE_WINDOW,
} placed_t;

typedef enum {
    CLOSED_BY_PAUSE,
    CLOSED_BY_MOVE, /* or by the end of an input that is whole */
    CLOSED_BY_CUT,  /* a reset, or the end of a recording: more may have been on its way */
} closed_t;

/* The transfers that carried a burst. */
typedef struct {
    uint64_t count;
    uint64_t first, last; /* the lengths of the first and the last, in data bytes */
    bool even;            /* all but the last are of one length */
    bool split_at_laps;   /* each time that the pointer came round, a transfer ended too */
} chunks_t;

typedef struct {
    place_t place;
    ps_t last_at;
    addressing_t mode;
    uint8_t placed;       /* placed_t */
    uint8_t column, page; /* of the first byte since it was placed */
    area_t window;        /* that the pointer goes round in; one page or column, if it cannot leave that */
    area_t glass;         /* the columns that the glass shows, and as many pages as it has */
    uint32_t line;        /* the bytes along the axis that the pointer moves along first */
    uint32_t size;        /* of the window, in bytes */
    uint32_t offset;      /* of its own first byte in the window */

    uint64_t bytes;
    uint64_t before; /* bytes since it was placed that came before a pause */
    uint8_t first_value;
    uint64_t fill;        /* how many bytes at its start have that value */
    uint64_t last_change; /* the count of bytes when RAM last changed */
    uint64_t last_ink;    /* the count at the last byte other than 00 after the pointer came round; else 0 */
    pages_t pages, inked; /* the pages that it wrote to, and those that got a byte other than 00 */

    uint64_t hidden; /* bytes other than 00 in columns that the glass lacks */
    uint8_t hidden_value;
    bool hidden_varies;

    chunks_t chunks;
    bool lit; /* the display has been on since it began */
    closed_t closed;
} burst_t;

/* `previous` is the burst that it continues after a pause, or NULL. */
void burst_open(burst_t *burst, const burst_t *previous, uint8_t placed, const machine_t *machine,
                const event_t *event);
void burst_add(burst_t *burst, const machine_t *machine, const uint8_t *bytes, bool new_transfer);

/* How many bytes, from where it was placed, would fill as much of its window as the glass shows. Where only
 * a column and page placed it, that is the rest of one row. */
uint32_t burst_goal(const burst_t *burst);

/* A burst of one value throughout is a clear, whatever the value. But a short one that is not 00 draws a
 * line, and so counts as a picture. */
static inline bool burst_is_fill(const burst_t *burst)
{
    enum { SHORTEST_FILL = 64 };
    return burst->fill == burst->bytes && (burst->first_value == 0 || burst->bytes >= SHORTEST_FILL);
}

static inline uint32_t area_columns(area_t area)
{
    return area.last_column - area.first_column + 1U;
}

/* This and the next are in bytes. */
static inline uint32_t area_width(area_t area)
{
    return area_columns(area) * area.cell_bytes;
}

static inline uint32_t area_size(area_t area)
{
    return area_width(area) * (area.last_page - area.first_page + 1U);
}

static inline void pages_add(pages_t *pages, unsigned page)
{
    pages->bits[page / 64] |= UINT64_C(1) << page % 64;
}

static inline bool pages_has(const pages_t *pages, unsigned page)
{
    return pages->bits[page / 64] >> page % 64 & 1;
}

static inline pages_t pages_union(pages_t a, pages_t b)
{
    return (pages_t){{a.bits[0] | b.bits[0], a.bits[1] | b.bits[1]}};
}

static inline pages_t pages_without(pages_t a, pages_t b)
{
    return (pages_t){{a.bits[0] & ~b.bits[0], a.bits[1] & ~b.bits[1]}};
}

static inline unsigned pages_count(pages_t pages)
{
    return (unsigned)(__builtin_popcountll(pages.bits[0]) + __builtin_popcountll(pages.bits[1]));
}

/* "pages 4 to 7": from the lowest to the highest. */
words_t pages_text(const controller_t *controller, pages_t pages);

/* The addresses, along the SEG pins, of the two ends of the glass: its columns, or on turned RAM
 * its pages. */
void glass_seg_addresses(const module_t *module, const uint8_t reg[REG_COUNT], unsigned ends[2]);

/* The column addresses that the glass shows with the present registers, and as many pages as it has. */
area_t glass_area(const machine_t *machine);

#endif
