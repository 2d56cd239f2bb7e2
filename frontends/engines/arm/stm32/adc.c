/* The ADC's regular sequence, converted once, in parts, or continuously. Calibration takes no time, and a
 * trigger from a timer is treated as continuous conversion. There are two generations, the F1's and the F0's,
 * and a table gives the differences within each. */
#include "frontends/engines/arm/stm32/stm32.h"

#include <stdlib.h>
#include <string.h>

/* The first generation. */
enum { F1_SR = 0, F1_CR1 = 4, F1_CR2 = 8, F1_SQR1 = 0x2C, F1_SQR3 = 0x34, F1_DR = 0x4C };
enum { F1_EOC = 2, F1_JEOC = 4, F1_STRT = 16 };                         /* in SR */
enum { F1_EOCIE = 1 << 5, F1_SCAN = 1 << 8, F1_DISCEN = 1 << 11 };      /* in CR1 */
enum { F1_ADON = 1, F1_CONT = 2, F1_CALIBRATE = 0xC, F1_DMA = 1 << 8 }; /* in CR2 */
enum { F1_ALIGN = 1 << 11, F1_EXTTRIG = 1 << 20 };                      /* in CR2 */
enum { F1_DISCNUM = 13, F1_RES = 24, F1_SQR1_LENGTH = 20 };             /* the lowest bits of fields */

/* The second generation. */
enum { ISR = 0, IER = 4, CR = 8, CFGR = 0xC, CHSELR = 0x28, SQR1 = 0x30, DR = 0x40 };
enum { ADRDY = 1, EOSMP = 2, EOC = 4, EOS = 8, EOCAL = 1 << 11, CCRDY = 1 << 13 };           /* in ISR */
enum { ADEN = 1, ADDIS = 2, ADSTART = 4, ADSTP = 16 };                                       /* in CR */
enum { DMAEN = 1, OVRMOD = 1 << 12, CONT = 1 << 13, DISCEN = 1 << 16, CHSELRMOD = 1 << 21 }; /* in CFGR */
enum { RES = 3, EXTEN = 10, DISCNUM = 17 }; /* the lowest bits of fields of CFGR */

enum { OTHER_INTERNAL_MV = 1300, SUPPLY_MV = 3300, SEQUENCE_MAX = 32 };

#define ADCAL 0x80000000U

/* Assumed. Continuous conversion is slower than on silicon, so that it does not keep the processor busy. */
#define CONVERSION (10 * MICROSECOND)
#define REPEATED_CONVERSION (200 * MICROSECOND)

/* What the registers ask for, whichever design has them. */
typedef struct {
    uint8_t channels[SEQUENCE_MAX];
    unsigned length;
    unsigned part; /* how many conversions a start makes; 0 for the whole sequence */
    unsigned bits;
    bool aligns_left, repeats, overwrites, uses_dma;
} settings_t;

typedef struct {
    settings_t (*settings)(const unit_t *unit);
    uint8_t dr;
    uint32_t eoc;
    uint32_t start_bits; /* first generation: the bits of CR2 that start a conversion */
    bool has_exten;      /* first generation: CR2 has EXTEN. Without it, setting ADON again also starts one */
    uint32_t align;      /* second generation: the ALIGN bit of CFGR */
    bool has_eocal;      /* second generation: ISR has EOCAL and CCRDY */
} design_t;

typedef struct {
    bool running, unread;
    unsigned rank;   /* the next place in the sequence */
    unsigned made;   /* conversions since the start */
    uint8_t channel; /* of the last result */
} adc_t;

static const design_t *design_of(const unit_t *unit)
{
    return unit->info.type->design;
}

/* ---- Each design's settings ---- */

static bool is_triggered_f1(const unit_t *unit)
{
    enum { EXTSEL = 17, BY_SOFTWARE = 7, F4_EXTEN = 28 };
    if (design_of(unit)->has_exten) {
        return field(REG(F1_CR2), F4_EXTEN, 2);
    }
    return REG(F1_CR2) & F1_EXTTRIG && field(REG(F1_CR2), EXTSEL, 3) != BY_SOFTWARE;
}

static settings_t settings_f1(const unit_t *unit)
{
    const bool is_discontinuous = REG(F1_CR1) & F1_DISCEN;
    const bool has_sequence = REG(F1_CR1) & F1_SCAN || is_discontinuous;
    settings_t it = {
        .length = has_sequence ? field(REG(F1_SQR1), F1_SQR1_LENGTH, 4) + 1 : 1,
        .part = is_discontinuous ? field(REG(F1_CR1), F1_DISCNUM, 3) + 1 : 0,
        .bits = 12 - 2 * field(REG(F1_CR1), F1_RES, 2),
        .aligns_left = REG(F1_CR2) & F1_ALIGN,
        .repeats = REG(F1_CR2) & F1_CONT || is_triggered_f1(unit),
        .overwrites = true,
        .uses_dma = REG(F1_CR2) & F1_DMA,
    };
    /* Each register has six channels of five bits, and the sequence runs backwards from SQR3 to SQR1. */
    for (unsigned rank = 0; rank < it.length; rank++) {
        it.channels[rank] = (uint8_t)field(REG(F1_SQR3 - rank / 6 * 4), rank % 6 * 5, 5);
    }
    return it;
}

static settings_t settings_of_cfgr(const unit_t *unit)
{
    return (settings_t){
        .part = REG(CFGR) & DISCEN ? field(REG(CFGR), DISCNUM, 3) + 1 : 0,
        .bits = 12 - 2 * field(REG(CFGR), RES, 2),
        .aligns_left = REG(CFGR) & design_of(unit)->align,
        .repeats = REG(CFGR) & CONT || field(REG(CFGR), EXTEN, 2),
        .overwrites = REG(CFGR) & OVRMOD,
        .uses_dma = REG(CFGR) & DMAEN,
    };
}

/* CHSELR has a bit for each channel; or on a G0, a list of up to eight that ends at 15. */
static settings_t settings_f0(const unit_t *unit)
{
    enum { LIST_MAX = 8, END_OF_LIST = 15 };
    settings_t it = settings_of_cfgr(unit);
    if (REG(CFGR) & CHSELRMOD) {
        while (it.length < LIST_MAX) {
            const uint8_t channel = (uint8_t)field(REG(CHSELR), 4 * it.length, 4);
            if (channel == END_OF_LIST) {
                break;
            }
            it.channels[it.length++] = channel;
        }
    } else {
        for (uint32_t left = REG(CHSELR); left; left &= left - 1) {
            it.channels[it.length++] = (uint8_t)__builtin_ctz(left);
        }
    }
    it.length = MAX(it.length, 1);
    return it;
}

/* Each register from SQR1 on has five places, six bits apart. The very first holds the sequence's length. */
static settings_t settings_f3(const unit_t *unit)
{
    settings_t it = settings_of_cfgr(unit);
    it.length = field(REG(SQR1), 0, 4) + 1;
    for (unsigned place = 1; place <= it.length; place++) {
        it.channels[place - 1] = (uint8_t)field(REG(SQR1 + place / 5 * 4), place % 5 * 6, 5);
    }
    return it;
}

static const design_t f1 = {settings_f1, F1_DR, F1_EOC, .start_bits = 3U << 21};
static const design_t f4 = {settings_f1, F1_DR, F1_EOC, .start_bits = 1U << 30 | 1U << 22, .has_exten = true};
static const design_t f0 = {settings_f0, DR, EOC, .align = 1 << 5};
static const design_t g0 = {settings_f0, DR, EOC, .align = 1 << 5, .has_eocal = true};
static const design_t f3 = {settings_f3, DR, EOC, .align = 1 << 5};
static const design_t g4 = {settings_f3, DR, EOC, .align = 1 << 15};

static bool is_first_generation(const unit_t *unit)
{
    return design_of(unit)->dr == F1_DR;
}

/* ---- Converting ---- */

static int32_t millivolts_at(const unit_t *unit, unsigned channel)
{
    const char *input = unit->info.pins[1];
    for (; channel > 0 && *input; channel--) {
        input += strcspn(input, " ");
        if (*input == ' ') {
            input++;
        }
    }
    switch (*input) {
    case 'V': return VREFINT_MV;
    case 'T': return (int32_t)stm32_sensor_mv(unit->mcu, ROOM_CELSIUS);
    case '-':
    case '\0': return OTHER_INTERNAL_MV;
    default: break;
    }
    const unsigned long port = (unsigned long)(*input - 'A');
    const unsigned long pin = strtoul(input + 1, NULL, 10);
    return board_millivolts(unit->mcu->board, (line_t)(port * PORT_PINS + pin));
}

static uint32_t convert(const unit_t *unit, const settings_t *settings, unsigned channel)
{
    const unsigned bits = settings->bits;
    const uint32_t result =
        MIN(((uint32_t)millivolts_at(unit, channel) << bits) / SUPPLY_MV, (1U << bits) - 1);
    return settings->aligns_left ? result << (16 - bits) : result;
}

/* No conversion is made while the last is unread, so that an ADC which runs for ever costs no time. */
static void update(unit_t *unit)
{
    const adc_t *it = unit->state;
    if (it->running && !it->unread && unit->alarm == NEVER) {
        const bool begins_again = it->rank == 0 && design_of(unit)->settings(unit).repeats;
        unit_set_alarm(unit, unit->mcu->now + (begins_again ? REPEATED_CONVERSION : CONVERSION));
    }
    if (is_first_generation(unit)) {
        unit_interrupt(unit, 0, REG(F1_SR) & F1_EOC && REG(F1_CR1) & F1_EOCIE);
    } else {
        unit_interrupt(unit, 0, REG(ISR) & REG(IER));
    }
}

static void ring(unit_t *unit)
{
    adc_t *it = unit->state;
    const settings_t settings = design_of(unit)->settings(unit);
    if (!it->running) {
        return;
    }
    it->channel = settings.channels[it->rank % settings.length];
    it->rank = (it->rank + 1) % settings.length;
    it->made++;
    it->running = settings.repeats || (it->rank > 0 && it->made != settings.part);
    it->unread = true;
    REG(design_of(unit)->dr) = convert(unit, &settings, it->channel);
    if (is_first_generation(unit)) {
        REG(F1_SR) |= F1_EOC | F1_JEOC;
    } else {
        REG(ISR) |= EOSMP | EOC;
        if (it->rank == 0) {
            REG(ISR) |= EOS;
        }
        if (!it->running) {
            REG(CR) &= ~(uint32_t)ADSTART;
        }
    }
    update(unit);
    mcu_ask_dma(unit->mcu);
}

/* ---- The registers ---- */

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    adc_t *it = unit->state;
    const design_t *design = design_of(unit);
    if (offset != design->dr) {
        return REG(offset);
    }
    const settings_t settings = design->settings(unit);
    /* On silicon, later conversions would have overwritten the result by now. */
    if (it->running && settings.repeats && settings.overwrites) {
        REG(offset) = convert(unit, &settings, it->channel);
    }
    it->unread = false;
    REG(ISR) &= ~design->eoc;
    update(unit);
    return REG(offset);
}

/* In discontinuous mode, a start goes on from where the last one stopped. */
static void start(unit_t *unit)
{
    adc_t *it = unit->state;
    const unsigned rank = design_of(unit)->settings(unit).part ? it->rank : 0;
    *it = (adc_t){.running = true, .rank = rank, .channel = it->channel};
}

static void write_f1_cr2(unit_t *unit, write_t write)
{
    adc_t *it = unit->state;
    const design_t *design = design_of(unit);
    const bool is_on_again = !design->has_exten && REG(F1_CR2) == write.old;
    const bool starts =
        write.bits & design->start_bits || is_on_again || (is_triggered_f1(unit) && !it->running);
    if (!(REG(F1_CR2) & F1_ADON)) {
        it->running = false;
        it->rank = 0;
    } else if (starts) {
        start(unit);
        REG(F1_SR) |= F1_STRT;
    }
    REG(F1_CR2) &= ~(design->start_bits | F1_CALIBRATE);
}

static void write_f1(unit_t *unit, write_t write)
{
    adc_t *it = unit->state;
    if (write.offset == F1_SR) {
        REG(F1_SR) &= write.old;
        if (!(REG(F1_SR) & F1_EOC)) {
            it->unread = false;
        }
    } else if (write.offset == F1_CR2) {
        write_f1_cr2(unit, write);
    }
    update(unit);
}

static void write_f0_cr(unit_t *unit, write_t write)
{
    enum { COMMANDS = 0x3F };
    adc_t *it = unit->state;
    const bool is_enabled = (write.bits | write.old) & ADEN && !(write.bits & ADDIS);
    if (write.bits & (ADSTP | ADDIS)) {
        it->running = false;
        it->rank = 0;
    } else if (write.bits & ~write.old & ADSTART) {
        start(unit);
    }
    REG(CR) = write.bits & ~(ADCAL | COMMANDS);
    if (is_enabled) {
        REG(CR) |= ADEN;
    }
    if (it->running) {
        REG(CR) |= ADSTART;
    }
    if (is_enabled && write.bits & ADEN) {
        REG(ISR) |= ADRDY;
    }
    if (write.bits & ADCAL && design_of(unit)->has_eocal) {
        REG(ISR) |= EOCAL;
    }
}

static void write_f0(unit_t *unit, write_t write)
{
    adc_t *it = unit->state;
    if (write.offset == ISR) {
        REG(ISR) = write.old & ~write.bits;
        if (!(REG(ISR) & EOC)) {
            it->unread = false;
        }
    } else if (write.offset == CR) {
        write_f0_cr(unit, write);
    } else if (design_of(unit)->has_eocal && (write.offset == CHSELR || write.offset == CFGR)) {
        REG(ISR) |= CCRDY;
    }
    update(unit);
}

static bool requests(unit_t *unit, bool to_unit)
{
    return !to_unit && ((const adc_t *)unit->state)->unread && design_of(unit)->settings(unit).uses_dma;
}

#define ADC_TYPE(names, on_write, table)                                                                \
    {                                                                                                   \
        names, sizeof(adc_t), .read = on_read, .write = (on_write), .ring = ring, .requests = requests, \
                              .design = &(table)                                                        \
    }
const unit_type_t adc_f1_type = ADC_TYPE("SR CR1 CR2", write_f1, f1);
const unit_type_t adc_f4_type = ADC_TYPE("SR CR1 CR2", write_f1, f4);
const unit_type_t adc_f0_type = ADC_TYPE("ISR IER CR CFGR1", write_f0, f0);
const unit_type_t adc_g0_type = ADC_TYPE("ISR IER CR CFGR1", write_f0, g0);
const unit_type_t adc_f3_type = ADC_TYPE("ISR IER CR CFGR", write_f0, f3);
const unit_type_t adc_g4_type = ADC_TYPE("ISR IER CR CFGR", write_f0, g4);
