/* DMA: the F4's streams, and the others' channels. A channel is served when the unit at its peripheral
 * address asks. So a driver that has chosen the wrong channel for that unit works here, though not on
 * silicon. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { CONTROL = 0, COUNT = 4, UNIT_ADDRESS = 8, MEMORY_ADDRESS = 12, CHANNELS = 8, ENABLE = 1 };

typedef struct {
    /* In bytes: the offset of the first channel, the size of each, and the size of the status registers. */
    uint8_t first, stride, status_size;
    /* The fields of a channel's control register, by their lowest bits. */
    uint8_t to_unit, between_memories, circular, unit_steps, memory_steps, unit_size, memory_size;
    uint8_t half_enable, complete_enable;
    /* What each event sets among a channel's flags. Where there is a GLOBAL_FLAG, that is included. */
    uint8_t half_flags, complete_flags, error_flags;
} layout_t;

enum { GLOBAL_FLAG = 1 };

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
    uint32_t totals[CHANNELS]; /* the count that each channel was last given */
} dma_t;

static const layout_t *layout_of(const unit_t *unit)
{
    return unit->info.type->design;
}

static uint32_t *channel_registers(unit_t *unit, unsigned channel)
{
    return &REG(layout_of(unit)->first + channel * layout_of(unit)->stride);
}

/* The status register that has a channel's flags. */
static uint32_t *status_of(unit_t *unit, unsigned channel)
{
    return &unit->registers[layout_of(unit) == &streams ? channel / 4 : 0];
}

/* The lowest bit of its flags there. */
static unsigned flags_shift(const unit_t *unit, unsigned channel)
{
    static const uint8_t stream_shifts[] = {0, 6, 16, 22};
    return layout_of(unit) == &streams ? stream_shifts[channel % 4] : 4 * channel;
}

static void set_flags(unit_t *unit, unsigned channel, uint32_t flags)
{
    *status_of(unit, channel) |= flags << flags_shift(unit, channel);
}

static void update_interrupts(unit_t *unit)
{
    const layout_t *layout = layout_of(unit);
    for (unsigned channel = 0; channel < CHANNELS; channel++) {
        const uint32_t control = *channel_registers(unit, channel);
        const uint32_t flags = *status_of(unit, channel) >> flags_shift(unit, channel);
        uint32_t enabled = 0;
        if (field(control, layout->half_enable, 1)) {
            enabled |= layout->half_flags;
        }
        if (field(control, layout->complete_enable, 1)) {
            enabled |= layout->complete_flags;
        }
        unit_interrupt(unit, channel, flags & enabled & ~(uint32_t)GLOBAL_FLAG);
    }
}

/* In bytes, from the field of the control register that begins at that bit. */
static unsigned word_size(uint32_t control, unsigned lowest)
{
    return 1U << MIN(field(control, lowest, 2), 2);
}

static uint32_t word_address(uint32_t first, bool steps, uint32_t done, unsigned size)
{
    const uint32_t address = steps ? first + done * size : first;
    return address & ~(size - 1);
}

/* A stream's FIFO packs bytes into words, so that memory is read in the unit's size. */
static void move_word(unit_t *unit, const uint32_t *it, uint32_t done)
{
    mcu_t *mcu = unit->mcu;
    const layout_t *layout = layout_of(unit);
    const uint32_t control = it[CONTROL / 4];
    const unsigned unit_size = word_size(control, layout->unit_size);
    const unsigned memory_size = layout == &streams ? unit_size : word_size(control, layout->memory_size);
    const uint32_t in_unit =
        word_address(it[UNIT_ADDRESS / 4], field(control, layout->unit_steps, 1), done, unit_size);
    const uint32_t in_memory =
        word_address(it[MEMORY_ADDRESS / 4], field(control, layout->memory_steps, 1), done, memory_size);
    if (field(control, layout->to_unit, 1)) {
        mcu_store(mcu, in_unit, unit_size, mcu_load(mcu, in_memory, memory_size));
    } else {
        mcu_store(mcu, in_memory, memory_size, mcu_load(mcu, in_unit, unit_size));
    }
}

/* A port never asks for DMA itself, so a transfer to or from one must be paced by a timer. */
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
    const uint32_t control = it[CONTROL / 4];
    if (!(control & ENABLE) || it[COUNT / 4] == 0) {
        return false;
    }
    if (field(control, layout->between_memories, 1)) {
        return true;
    }
    unit_t *other = unit_at(unit->mcu, it[UNIT_ADDRESS / 4]);
    if (!other->info.type || !other->info.type->requests) {
        return is_asked_by_a_timer(unit->mcu);
    }
    return unit_is_clocked(other) && other->info.type->requests(other, field(control, layout->to_unit, 1));
}

/* A circular transfer begins again. Otherwise a stream disables itself, and a channel stays enabled. */
static void finish_transfer(unit_t *unit, unsigned channel, uint32_t total)
{
    const layout_t *layout = layout_of(unit);
    uint32_t *it = channel_registers(unit, channel);
    const uint32_t control = it[CONTROL / 4];
    set_flags(unit, channel, layout->complete_flags);
    if (field(control, layout->circular, 1) && !field(control, layout->between_memories, 1)) {
        it[COUNT / 4] = total;
    } else if (layout == &streams) {
        it[CONTROL / 4] &= ~(uint32_t)ENABLE;
    }
}

static void serve_channel(unit_t *unit, unsigned channel)
{
    const layout_t *layout = layout_of(unit);
    const uint32_t total = ((const dma_t *)unit->state)->totals[channel];
    uint32_t *it = channel_registers(unit, channel);
    for (uint32_t left = total; left > 0 && is_asked(unit, it); left--) {
        if (field(it[CONTROL / 4], layout->between_memories, 1)) {
            unit->mcu->now += unit->mcu->period; /* it takes the bus from the processor */
        }
        move_word(unit, it, total - it[COUNT / 4]);
        it[COUNT / 4] = (it[COUNT / 4] - 1) & UINT16_MAX;
        if (it[COUNT / 4] == 0) {
            finish_transfer(unit, channel, total);
        } else if (it[COUNT / 4] == total / 2) {
            set_flags(unit, channel, layout->half_flags);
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

/* Clearing a channel's global flag clears its other three too. */
static void clear_flags(unit_t *unit, write_t write)
{
    enum { EACH_GLOBAL_FLAG = 0x11111111, FOUR_FLAGS = 0xF };
    const layout_t *layout = layout_of(unit);
    uint32_t cleared = write.bits;
    if (layout == &channels) {
        cleared |= (write.bits & EACH_GLOBAL_FLAG) * FOUR_FLAGS;
    }
    REG(write.offset - layout->status_size) &= ~cleared;
    REG(write.offset) = 0;
}

/* The count is read-only while its channel is enabled, and a channel stays enabled when it has finished. */
static void write_count(unit_t *unit, unsigned channel, write_t write)
{
    if (!(*channel_registers(unit, channel) & ENABLE)) {
        REG(write.offset) &= UINT16_MAX;
        ((dma_t *)unit->state)->totals[channel] = REG(write.offset);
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
    if (stm32_of(unit->mcu)->has_ccm && it[MEMORY_ADDRESS / 4] - ccm->base < ccm->size) {
        set_flags(unit, channel, layout_of(unit)->error_flags);
        it[CONTROL / 4] &= ~(uint32_t)ENABLE;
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
        if (*count == 0 && layout == &streams) { /* a stream that has finished reloads its last count */
            *count = ((const dma_t *)unit->state)->totals[channel];
        }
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
