/* The ADC, in both designs: its regular sequence, once or for ever. Calibration takes no time, and a trigger
 * from a timer is taken as running for ever. A result waits until the last has been read. */
#include "frontends/engines/arm/stm32/stm32.h"

#include <string.h>

enum { F1_SR = 0, F1_CR1 = 4, F1_CR2 = 8, F1_SQR1 = 0x2C, F1_SQR3 = 0x34, F1_DR = 0x4C };
enum { F1_EOC = 2, F1_JEOC = 4, F1_STRT = 16, F1_EOCIE = 1 << 5, F1_SCAN = 1 << 8 };
enum {
    F1_ADON = 1,
    F1_CONT = 2,
    F1_CALIBRATE = 0xC,
    F1_DMA = 1 << 8,
    F1_ALIGN = 1 << 11,
    F1_EXTTRIG = 1 << 20
};
enum { ISR = 0, IER = 4, CR = 8, CFGR = 0xC, CHSELR = 0x28, SQR1 = 0x30, DR = 0x40 };
enum { ADRDY = 1, EOSMP = 2, EOC = 4, EOS = 8, ADEN = 1, ADDIS = 2, ADSTART = 4, ADSTP = 16 };
enum { DMAEN = 1, ALIGN = 1 << 5, CONT = 1 << 13, INTERNAL_MV = 1300, SUPPLY_MV = 3300 };

#define ADCAL 0x80000000U

/* Assumed. Running for ever is slower than on silicon, to leave the processor some peace. */
#define CONVERSION (10 * MICROSECOND)
#define REPEATED_CONVERSION (200 * MICROSECOND)

typedef struct {
    bool running, unread;
    unsigned rank;
} adc_t;

/* ---- The sequence ---- */

static unsigned sequence_length(const unit_t *unit)
{
    if (is_first_design(unit)) {
        return REG(F1_CR1) & F1_SCAN ? field(REG(F1_SQR1), 20, 4) + 1 : 1;
    }
    return unit->mcu->family->cortex == CORTEX_M0 ? (unsigned)MAX(__builtin_popcount(REG(CHSELR)), 1)
                                                  : field(REG(SQR1), 0, 4) + 1;
}

static unsigned channel_at(const unit_t *unit, unsigned rank)
{
    uint32_t chosen = REG(CHSELR);
    if (is_first_design(unit)) {
        return field(REG(F1_SQR3 - rank / 6 * 4), rank % 6 * 5, 5);
    }
    if (unit->mcu->family->cortex != CORTEX_M0) {
        return field(REG(SQR1 + (rank + 1) / 5 * 4), (rank + 1) % 5 * 6, 5);
    }
    for (; rank > 0; rank--) {
        chosen &= chosen - 1;
    }
    return chosen ? (unsigned)__builtin_ctz(chosen) : 0;
}

/* The channels that lead to no pin are the temperature sensor and the reference. */
static uint32_t convert(const unit_t *unit, unsigned channel)
{
    const char *pins = unit->info.pins[1];
    const char *pin = 3 * (size_t)channel < strlen(pins) ? pins + 3 * (size_t)channel : "--";
    const int32_t millivolts =
        *pin == '-' ? INTERNAL_MV
                    : board_millivolts(unit->mcu->board, (line_t)((*pin - 'A') * PORT_PINS + pin[1] - '0'));
    const bool first = is_first_design(unit);
    const unsigned bits = 12 - 2 * (first ? field(REG(F1_CR1), 24, 2) : field(REG(CFGR), 3, 2));
    const uint32_t result = MIN(((uint32_t)millivolts << bits) / SUPPLY_MV, (1U << bits) - 1);
    return (first ? REG(F1_CR2) & F1_ALIGN : REG(CFGR) & ALIGN) ? result << (16 - bits) : result;
}

static bool is_triggered(const unit_t *unit)
{
    return !is_first_design(unit)         ? field(REG(CFGR), 10, 2)
           : series_of(unit) == SERIES_F4 ? field(REG(F1_CR2), 28, 2)
                                          : REG(F1_CR2) & F1_EXTTRIG && field(REG(F1_CR2), 17, 3) != 7;
}

static bool repeats(const unit_t *unit)
{
    return (is_first_design(unit) ? REG(F1_CR2) & F1_CONT : REG(CFGR) & CONT) || is_triggered(unit);
}

/* ---- The registers ---- */

static void update(unit_t *unit)
{
    const adc_t *it = unit->state;
    if (it->running && !it->unread && unit->alarm == NEVER) {
        unit_set_alarm(unit,
                       unit->mcu->now + (repeats(unit) && it->rank == 0 ? REPEATED_CONVERSION : CONVERSION));
    }
    unit_interrupt(
        unit, 0, is_first_design(unit) ? REG(F1_SR) & F1_EOC && REG(F1_CR1) & F1_EOCIE : REG(ISR) & REG(IER));
}

static void ring(unit_t *unit)
{
    adc_t *it = unit->state;
    const bool first = is_first_design(unit);
    if (!it->running) {
        return;
    }
    REG(first ? F1_DR : DR) = convert(unit, channel_at(unit, it->rank));
    it->rank = (it->rank + 1) % sequence_length(unit);
    it->running = it->rank > 0 || repeats(unit);
    it->unread = true;
    REG(ISR) |= first ? F1_EOC | F1_JEOC : it->rank ? EOSMP | EOC : EOSMP | EOC | EOS;
    REG(CR) &= first || it->running ? UINT32_MAX : ~(uint32_t)ADSTART;
    update(unit);
    mcu_ask_dma(unit->mcu);
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    if (offset == (is_first_design(unit) ? F1_DR : DR)) {
        ((adc_t *)unit->state)->unread = false;
        REG(ISR) &= ~(uint32_t)(is_first_design(unit) ? F1_EOC : EOC);
        update(unit);
    }
    return REG(offset);
}

/* An F1 also starts when ADON is written again, and nothing else changes. */
static void write_f1(unit_t *unit, write_t write)
{
    adc_t *it = unit->state;
    const uint32_t starts = series_of(unit) == SERIES_F4 ? 1U << 30 | 1U << 22 : 3U << 21;
    if (write.offset == F1_SR) {
        REG(F1_SR) &= write.old;
        it->unread &= (REG(F1_SR) & F1_EOC) != 0;
    } else if (write.offset == F1_CR2) {
        const bool again = series_of(unit) == SERIES_F1 && REG(F1_CR2) == write.old;
        if (REG(F1_CR2) & F1_ADON && (write.bits & starts || again || (is_triggered(unit) && !it->running))) {
            *it = (adc_t){true};
            REG(F1_SR) |= F1_STRT;
        }
        it->running &= REG(F1_CR2) & F1_ADON;
        REG(F1_CR2) &= ~(starts | F1_CALIBRATE);
    }
    update(unit);
}

static void write_f0(unit_t *unit, write_t write)
{
    adc_t *it = unit->state;
    if (write.offset == ISR) {
        REG(ISR) = (write.old & ~write.bits) |
                   (REG(CR) & ADEN && write.old & ADRDY && !(write.bits & ADRDY) ? ADRDY : 0);
        it->unread &= (REG(ISR) & EOC) != 0;
    } else if (write.offset == CR) {
        *it = write.bits & ~write.old & ADSTART ? (adc_t){true} : *it;
        it->running &= !(write.bits & (ADSTP | ADDIS));
        REG(CR) = (write.bits & ~(ADCAL | 0x3FU)) |
                  (write.bits & ADDIS ? 0 : (write.bits | write.old) & ADEN) | (it->running ? ADSTART : 0);
        REG(ISR) |= (write.bits & REG(CR) & ADEN ? ADRDY : 0U) |
                    (write.bits & ADCAL && series_of(unit) == SERIES_L0 ? 1U << 11 : 0U);
    }
    update(unit);
}

static bool requests(unit_t *unit, bool to_unit)
{
    return !to_unit && ((const adc_t *)unit->state)->unread &&
           (is_first_design(unit) ? REG(F1_CR2) & F1_DMA : REG(CFGR) & DMAEN);
}

const unit_type_t adc_f1_type = {"SR CR1 CR2", sizeof(adc_t), NULL, on_read, write_f1, ring, NULL, requests};
const unit_type_t adc_f0_type = {"ISR IER CR CFGR", sizeof(adc_t), NULL, on_read,
                                 write_f0,          ring,          NULL, requests};
