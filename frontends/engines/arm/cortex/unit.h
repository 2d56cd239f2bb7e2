/* A peripheral of a Cortex-M chip, here called a unit: a block of registers at one address.
 *
 * A kind of unit is one file, which fills in a unit_type_t. A family of chips is a table of unit_info_t,
 * which says where each unit is. Registers are plain memory unless the type's functions make more of them,
 * and an address that no table has is plain memory too. */
#ifndef FRONTENDS_ENGINES_ARM_CORTEX_UNIT_H
#define FRONTENDS_ENGINES_ARM_CORTEX_UNIT_H

#include "frontends/engines/board/engine.h"

typedef struct mcu mcu_t;
typedef struct unit unit_t;

/* The register at this offset of the `unit` that is in scope. */
#define REG(offset) unit->registers[(offset) / 4]

/* The `width` bits of a word from bit `lowest` up. */
static inline uint32_t field(uint32_t word, unsigned lowest, unsigned width)
{
    return word >> lowest & ((1U << width) - 1);
}

/* By the time that a type hears of a write, the register holds the new value. */
typedef struct {
    uint32_t offset, old;
    uint32_t bits; /* that were written as ones */
    unsigned size;
} write_t;

/* Any of the functions may be NULL. */
typedef struct {
    const char *names; /* of the registers, a word apart, with spaces between */
    size_t state_size;
    void (*reset)(unit_t *unit); /* after its registers and state have been zeroed */
    uint32_t (*read)(unit_t *unit, uint32_t offset);
    void (*write)(unit_t *unit, write_t write);
    void (*ring)(unit_t *unit);                   /* its alarm is due */
    void (*refresh)(unit_t *unit);                /* a clock, a pin's function or an input may have changed */
    bool (*requests)(unit_t *unit, bool to_unit); /* it wants DMA to move a word */
    void (*serve)(unit_t *unit);                  /* it is a DMA controller, and may have been asked */
    bool reports_own_changes; /* most writes to it change nothing, and it calls mcu_stir() for the others */
    const void *design;       /* where one file has several types, the table that tells them apart */
} unit_type_t;

/* Bits that always read as ones or as zeros. It is all that many units need. */
typedef struct {
    uint16_t offset;
    uint32_t ones, zeros;
} fixed_bits_t;

/* The bit that must be set, in a register of the family's `gate_unit`, for a unit to work. GATE_PRESENT tells
 * bit 0 at offset 0 from no gate at all. */
enum { GATE_PRESENT = 32, GATE_OFFSET_SHIFT = 6 };
#define GATE(offset, bit) ((offset) << GATE_OFFSET_SHIFT | GATE_PRESENT | (bit))

static inline unsigned gate_offset(unsigned gate)
{
    return gate >> GATE_OFFSET_SHIFT;
}

static inline unsigned gate_bit(unsigned gate)
{
    return gate % GATE_PRESENT;
}

enum { UNIT_IRQS = 8, UNIT_PINS = 3 };

typedef struct {
    const char *name;
    uint32_t base;
    const unit_type_t *type; /* or NULL */
    uint16_t gate;           /* or 0 */
    uint8_t irqs[UNIT_IRQS];
    const char *pins[UNIT_PINS]; /* that it can be given; the type knows how to read them */
    fixed_bits_t fixed[2];
    const char *unmodelled; /* what to call it, if firmware can wait on it in vain */
    /* The bits that show that an unmodelled unit is in use. If there are none, any write shows it. */
    fixed_bits_t started;
    uint16_t kept_from, kept_to; /* the registers that only a loss of power resets */
    bool shares_page;            /* with others of 100h bytes each, as ADCs do */
} unit_info_t;

struct unit {
    mcu_t *mcu;
    unit_info_t info;
    void *state;
    const uint32_t *gate; /* the register; or NULL */
    ps_t alarm;
    uint8_t asserted; /* a bit for each of its irqs */
    bool used;
    bool has_warned;
    uint64_t site; /* of the code that set it going */
    struct {
        bool any;
        uint32_t offset;
        ps_t at;
        uint64_t site;
    } ignored; /* the first write that came while it had no clock */
    uint32_t registers[1024];
};

/* The unit that has this address. If there is none, one is made whose registers are plain memory. */
unit_t *unit_at(mcu_t *mcu, uint32_t address);

bool unit_is_clocked(const unit_t *unit);
void unit_reset(unit_t *unit);
void unit_restart(unit_t *unit); /* as the chip's reset does, while the power stays on */

/* Tells of a slip that a real chip may get away with, once for each unit. `text` is a message, a newline and
 * a hint. */
void unit_warn(unit_t *unit, const char *text, ...) PRINTF_LIKE(2, 3);

void unit_set_alarm(unit_t *unit, ps_t at); /* or NEVER */
void unit_interrupt(unit_t *unit, unsigned which, bool asserted);

/* The site of the code that is sending. A byte that an interrupt or DMA moves belongs to the code that began
 * the transfer. */
uint64_t unit_sender(unit_t *unit);

/* Shifts the lowest `bits` of a value into a CRC of `width` bits, the highest first. */
uint32_t crc_shift(uint32_t crc, uint32_t value, unsigned bits, uint32_t polynomial, unsigned width);
#define CRC32_POLYNOMIAL 0x04C11DB7U

/* ---- A counter that runs by itself ---- */

typedef struct {
    double tick; /* in picoseconds; 0 while it is stopped */
    ps_t since;
    uint64_t taken;
} ticker_t;

/* Call ticker_take() first, since a new rate forgets the ticks that were not taken. */
static inline void ticker_set_rate(ticker_t *ticker, ps_t now, double hertz)
{
    const double tick = hertz > 0 ? (double)SECOND / hertz : 0;
    if (tick < ticker->tick || tick > ticker->tick) {
        *ticker = (ticker_t){tick, now};
    }
}

/* How many ticks have passed since the last call. */
static inline uint64_t ticker_take(ticker_t *ticker, ps_t now)
{
    const uint64_t before = ticker->taken;
    if (ticker->tick > 0 && now > ticker->since) {
        ticker->taken = MAX(before, (uint64_t)((double)(now - ticker->since) / ticker->tick));
    }
    return ticker->taken - before;
}

/* When so many more ticks will have passed. It errs on the late side, so that rounding loses none of them. */
static inline ps_t ticker_time_after(const ticker_t *ticker, uint64_t ticks)
{
    const double time =
        (double)ticker->since + (double)(ticker->taken + ticks) * ticker->tick * (1 + 1e-14) + 1;
    return ticker->tick > 0 && time < (double)TIME_LIMIT ? (ps_t)time : NEVER;
}

/* No tick comes before this time. Call ticker_take() first. */
static inline ps_t ticker_holds_until(const ticker_t *ticker)
{
    const ps_t next = ticker_time_after(ticker, 1);
    return next == NEVER ? NEVER : next - NANOSECOND; /* which is more than any rounding */
}

/* How long so many cycles of a clock take, kept between 2 ps and a second. */
static inline ps_t cycles_time(double cycles, double hertz)
{
    return (ps_t)MAX(MIN(cycles * (double)SECOND / hertz + 0.5, (double)SECOND), 2);
}

#endif
