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
enum { BUSY = 8, RXFE = 16, TXFF = 32, TXFE = 128 }; /* in FR */
enum { UARTEN = 1 };                                 /* in CR */
enum { RXRIS = 16, TXRIS = 32, RTRIS = 64 };         /* in RIS */
enum { RXDMAE = 1, TXDMAE = 2 };                     /* in DMACR */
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
    const bool has_input = REG(CR) & UARTEN && board_serial_waiting(unit->mcu->board);
    const bool is_full = now < has_room_at;
    const bool is_sending = now < it->sent_at;
    REG(FR) = (is_sending ? BUSY : TXFE) | (is_full ? TXFF : 0U) | (has_input ? 0U : RXFE);
    REG(RIS) = (has_input ? RXRIS | RTRIS : 0U) | (it->sent && !is_sending ? TXRIS : 0U);
    if (is_full) {
        unit_set_alarm(unit, has_room_at);
    } else {
        unit_set_alarm(unit, is_sending ? it->sent_at : NEVER);
    }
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
        it->sent_at = MAX(it->sent_at, unit->mcu->now) + frame_time(unit);
        it->sent = true;
    } else if (write.offset == ICR && write.bits & TXRIS) {
        it->sent = false;
    }
    update(unit);
}

static bool requests(unit_t *unit, bool to_unit)
{
    return REG(DMACR) & (to_unit ? TXDMAE : RXDMAE) && REG(CR) & UARTEN &&
           !(REG(FR) & (to_unit ? TXFF : RXFE));
}

const unit_type_t uart_type = {
    .names = "DR RSR - - - - FR",
    .state_size = sizeof(uart_t),
    .reset = update,
    .read = on_read,
    .write = on_write,
    .ring = update,
    .refresh = update,
    .requests = requests,
};
