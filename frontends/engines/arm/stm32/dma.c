/* DMA: the F4's streams, and the others' channels. One is served when the unit that its address names asks,
 * so a driver that has chosen the wrong channel for that unit works here, though it would not on silicon. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { CONTROL = 0, COUNT = 4, UNIT_ADDRESS = 8, MEMORY_ADDRESS = 12, CHANNELS = 8, ENABLE = 1 };

/* Where things are: the registers by offset, and the rest by bit. */
typedef struct {
    uint8_t first, stride, status_size;
    uint8_t to_unit, between_memories, circular, unit_steps, memory_steps, unit_size, memory_size;
    uint8_t half_enable, complete_enable;
    uint8_t half_flags, complete_flags, error_flags;
} layout_t;

/* clang-format off */
static const layout_t channels = {
    .first = 8, .stride = 20, .status_size = 4,
    .to_unit = 4, .between_memories = 14, .circular = 5, .unit_steps = 6, .memory_steps = 7, .unit_size = 8, .memory_size = 10,
    .half_enable = 2, .complete_enable = 1, .half_flags = 5, .complete_flags = 3, .error_flags = 9};
static const layout_t streams = {
    .first = 16, .stride = 24, .status_size = 8,
    .to_unit = 6, .between_memories = 7, .circular = 8, .unit_steps = 9, .memory_steps = 10, .unit_size = 11, .memory_size = 13,
    .half_enable = 3, .complete_enable = 4, .half_flags = 0x10, .complete_flags = 0x20, .error_flags = 8};
/* clang-format on */

typedef struct {
    uint32_t totals[CHANNELS];
} dma_t;

static const layout_t *layout_of(const unit_t *unit)
{
    return unit->info.type->design;
}

static uint32_t *channel_registers(unit_t *unit, unsigned channel)
{
    return &REG(layout_of(unit)->first + channel * layout_of(unit)->stride);
}

static uint32_t *flags_of(unit_t *unit, unsigned channel, unsigned *shift)
{
    static const uint8_t stream_shifts[] = {0, 6, 16, 22};
    *shift = layout_of(unit) == &streams ? stream_shifts[channel % 4] : 4 * channel;
    return &unit->registers[layout_of(unit) == &streams ? channel / 4 : 0];
}

static void update_interrupts(unit_t *unit)
{
    const layout_t *layout = layout_of(unit);
    for (unsigned channel = 0, shift = 0; channel < CHANNELS; channel++) {
        const uint32_t control = *channel_registers(unit, channel);
        const uint32_t flags = *flags_of(unit, channel, &shift);
        unit_interrupt(unit, channel,
                       flags >> shift &
                           ((control >> layout->half_enable & 1 ? layout->half_flags & ~1U : 0) |
                            (control >> layout->complete_enable & 1 ? layout->complete_flags & ~1U : 0)));
    }
}

/* A stream's FIFO packs bytes into words, so that memory is read in the unit's size. */
static void move_word(unit_t *unit, const uint32_t *it, uint32_t done)
{
    const layout_t *layout = layout_of(unit);
    const unsigned unit_size = 1U << MIN(field(*it, layout->unit_size, 2), 2);
    const unsigned memory_size =
        layout == &streams ? unit_size : 1U << MIN(field(*it, layout->memory_size, 2), 2);
    const uint32_t there = it[UNIT_ADDRESS / 4] + (*it >> layout->unit_steps & 1 ? done * unit_size : 0);
    const uint32_t here = it[MEMORY_ADDRESS / 4] + (*it >> layout->memory_steps & 1 ? done * memory_size : 0);
    if (*it >> layout->to_unit & 1) {
        mcu_store(unit->mcu, there & ~(unit_size - 1), unit_size,
                  mcu_load(unit->mcu, here & ~(memory_size - 1), memory_size));
    } else {
        mcu_store(unit->mcu, here & ~(memory_size - 1), memory_size,
                  mcu_load(unit->mcu, there & ~(unit_size - 1), unit_size));
    }
}

/* A port asks for nothing, so a timer must be what paces it. */
static bool is_asked_by_a_timer(const mcu_t *mcu)
{
    for (size_t i = 0; i < mcu->unit_count; i++) {
        unit_t *timer = mcu->units[i];
        if (is_timer(timer) && timer->used && unit_is_clocked(timer) &&
            timer->info.type->requests(timer, true)) {
            return true;
        }
    }
    return false;
}

static bool is_asked(unit_t *unit, const uint32_t *it)
{
    const layout_t *layout = layout_of(unit);
    if (!(*it & ENABLE) || it[COUNT / 4] == 0 || *it >> layout->between_memories & 1) {
        return *it & ENABLE && it[COUNT / 4];
    }
    unit_t *other = unit_at(unit->mcu, it[UNIT_ADDRESS / 4]);
    if (!other->info.type || !other->info.type->requests) {
        return is_asked_by_a_timer(unit->mcu);
    }
    return unit_is_clocked(other) && other->info.type->requests(other, *it >> layout->to_unit & 1);
}

static void serve_channel(unit_t *unit, unsigned channel)
{
    const layout_t *layout = layout_of(unit);
    const uint32_t total = ((const dma_t *)unit->state)->totals[channel];
    uint32_t *it = channel_registers(unit, channel);
    unsigned shift = 0;
    uint32_t *flags = flags_of(unit, channel, &shift);
    for (uint32_t left = total; left > 0 && is_asked(unit, it); left--) {
        unit->mcu->now += *it >> layout->between_memories & 1 ? unit->mcu->period : 0; /* it takes the bus */
        move_word(unit, it, total - it[COUNT / 4]);
        it[COUNT / 4] = (it[COUNT / 4] - 1) & UINT16_MAX;
        *flags |= (it[COUNT / 4] == 0           ? layout->complete_flags
                   : it[COUNT / 4] == total / 2 ? layout->half_flags
                                                : 0U)
                  << shift;
        if (it[COUNT / 4] == 0) {
            const bool goes_round = *it >> layout->circular & 1 && !(*it >> layout->between_memories & 1);
            it[COUNT / 4] = goes_round ? total : 0;
            *it &= goes_round || layout == &channels ? UINT32_MAX : ~(uint32_t)ENABLE;
        }
    }
}

static void serve(unit_t *unit)
{
    for (unsigned channel = 0; channel < CHANNELS; channel++) {
        if (*channel_registers(unit, channel) & ENABLE) {
            serve_channel(unit, channel);
        }
    }
    update_interrupts(unit);
}

/* A channel's first flag stands for the other three. */
static void clear_flags(unit_t *unit, write_t write)
{
    const layout_t *layout = layout_of(unit);
    REG(write.offset - layout->status_size) &=
        ~(write.bits | (layout == &channels ? (write.bits & 0x11111111) * 15 : 0));
    REG(write.offset) = 0;
}

/* The count is read-only while its channel is enabled, and a channel stays enabled when it has finished. */
static void write_count(unit_t *unit, unsigned channel, write_t write)
{
    if (!(*channel_registers(unit, channel) & ENABLE)) {
        ((dma_t *)unit->state)->totals[channel] = REG(write.offset) &= UINT16_MAX;
        return;
    }
    REG(write.offset) = write.old;
    if (write.old == 0) {
        unit_warn(unit,
                  "a channel of %s is given a new count while it is enabled, so the count is lost and "
                  "nothing more is sent\n"
                  "clear EN in its control register first",
                  unit->info.name);
    }
}

static void refuse_ccm(unit_t *unit, unsigned channel)
{
    const memory_info_t *ccm = &unit->mcu->family->memories[MEMORY_MORE_RAM];
    uint32_t *it = channel_registers(unit, channel);
    unsigned shift = 0;
    uint32_t *flags = flags_of(unit, channel, &shift);
    if (stm32_of(unit->mcu)->has_ccm && it[MEMORY_ADDRESS / 4] - ccm->base < ccm->size) {
        *flags |= (uint32_t)layout_of(unit)->error_flags << shift;
        *it &= ~(uint32_t)ENABLE;
        board_failed(unit->mcu->board, unit->mcu->now,
                     "%s is given the address %08X, in CCM RAM, which DMA cannot reach\nput the buffer in "
                     "ordinary RAM",
                     unit->info.name, it[MEMORY_ADDRESS / 4]);
    }
}

static void note_double_buffer(unit_t *unit, write_t write)
{
    enum { DBM = 1 << 18 };
    if (layout_of(unit) == &streams && write.bits & DBM) {
        unit->info.unmodelled = "DMA's double buffers";
    }
}

static void on_write(unit_t *unit, write_t write)
{
    const layout_t *layout = layout_of(unit);
    const unsigned channel = (write.offset - layout->first) / layout->stride;
    const unsigned which = (write.offset - layout->first) % layout->stride;
    if (write.offset < layout->status_size) {
        REG(write.offset) = write.old;
    } else if (write.offset < layout->first) {
        clear_flags(unit, write);
    } else if (channel < CHANNELS && which == COUNT) {
        write_count(unit, channel, write);
    } else if (channel < CHANNELS && which == CONTROL && write.bits & ~write.old & ENABLE) {
        uint32_t *count = &REG(write.offset + COUNT);
        *count = *count == 0 && layout == &streams ? ((const dma_t *)unit->state)->totals[channel] : *count;
        unit->site = mcu_site(unit->mcu);
        refuse_ccm(unit, channel);
        note_double_buffer(unit, write);
    }
    mcu_ask_dma(unit->mcu);
}

const unit_type_t dma_channels_type = {"ISR IFCR", sizeof(dma_t), .write = on_write, .serve = serve,
                                       .design = &channels};
const unit_type_t dma_streams_type = {"LISR HISR LIFCR HIFCR", sizeof(dma_t), .write = on_write,
                                      .serve = serve, .design = &streams};
