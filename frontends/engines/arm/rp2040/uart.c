/* The UARTs (Arm PL011). Both print to the board's serial port, and either may take what is typed. */
#include "frontends/engines/arm/rp2040/rp2040.h"

enum {
    DR = 0,
    FR = 0x18,
    IBRD = 0x24,
    FBRD = 0x28,
    CR = 0x30,
    IMSC = 0x38,
    RIS = 0x3C,
    MIS = 0x40,
    ICR = 0x44,
    DMACR = 0x48
};
enum { BUSY = 8, RXFE = 16, TXFF = 32, TXFE = 128, UARTEN = 1, RXRIS = 16, TXRIS = 32, RTRIS = 64 };
enum { FIFO_DEPTH = 32, FRAME_BITS = 10 };

typedef struct {
    ps_t sent_at; /* when the FIFO will have emptied */
    bool sent;    /* since TXRIS was cleared */
} uart_t;

static ps_t frame_time(const unit_t *unit)
{
    const double divisor = MAX(field(REG(IBRD), 0, 16), 1) + field(REG(FBRD), 0, 6) / 64.0;
    return MIN(cycles_time(FRAME_BITS * 16 * divisor, unit->mcu->bus_hertz[CLK_PERI]), 10 * MILLISECOND);
}

static void update(unit_t *unit)
{
    const uart_t *it = unit->state;
    const ps_t now = unit->mcu->now;
    const ps_t has_room_at = it->sent_at - FIFO_DEPTH * frame_time(unit);
    const bool hears = REG(CR) & UARTEN && board_serial_waiting(unit->mcu->board);
    REG(FR) = (now < it->sent_at ? BUSY : TXFE) | (now < has_room_at ? TXFF : 0U) | (hears ? 0U : RXFE);
    REG(RIS) = (hears ? RXRIS | RTRIS : 0U) | (it->sent && now >= it->sent_at ? TXRIS : 0U);
    unit_set_alarm(unit, now < has_room_at ? has_room_at : now < it->sent_at ? it->sent_at : NEVER);
    REG(MIS) = REG(RIS) & REG(IMSC);
    unit_interrupt(unit, 0, REG(MIS));
    if (REG(DMACR)) {
        mcu_ask_dma(unit->mcu);
    }
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    if (offset != DR) {
        return REG(offset);
    }
    const uint8_t byte = board_serial_take(unit->mcu->board);
    mcu_stir(unit->mcu);
    update(unit);
    return byte;
}

static void on_write(unit_t *unit, write_t write)
{
    uart_t *it = unit->state;
    if (write.offset == DR && REG(CR) & UARTEN && !(REG(FR) & TXFF)) {
        board_serial_print(unit->mcu->board, (uint8_t)write.bits);
        *it = (uart_t){MAX(it->sent_at, unit->mcu->now) + frame_time(unit), true};
    }
    it->sent &= write.offset != ICR || !(write.bits & TXRIS);
    update(unit);
}

static bool requests(unit_t *unit, bool to_unit)
{
    return REG(DMACR) >> to_unit & 1 && REG(CR) & UARTEN && !(REG(FR) & (to_unit ? TXFF : RXFE));
}

const unit_type_t uart_type = {
    "DR RSR - - - - FR", sizeof(uart_t), update, on_read, on_write, update, update, requests};
