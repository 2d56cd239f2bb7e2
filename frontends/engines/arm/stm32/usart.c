/* The USARTs, in both designs. All of them print to the board's serial port, and what is typed goes to the
 * first that is listening. */
#include "frontends/engines/arm/stm32/stm32.h"

enum { RE = 4, TE = 8, DMAR = 1 << 6, DMAT = 1 << 7 };
enum { IDLE = 1 << 4, RXNE = 1 << 5, TC = 1 << 6, TXE = 1 << 7, TEACK = 1 << 21, REACK = 1 << 22 };
enum { RQR = 0x18, ICR = 0x20, RXFRQ = 8, FRAME_BITS = 10 };

typedef struct {
    uint8_t cr1, cr3, brr, status, rdr, tdr;
    uint8_t enable; /* a bit of CR1 */
    bool has_icr;   /* flags are cleared in ICR; without it, by a read or by writing a zero */
    double brr_scale;
} layout_t;

static const layout_t f1 = {
    .cr1 = 0xC, .cr3 = 0x14, .brr = 8, .status = 0, .rdr = 4, .tdr = 4, .enable = 13, .brr_scale = 1};
#define F0_LAYOUT .cr1 = 0, .cr3 = 8, .brr = 0xC, .status = 0x1C, .rdr = 0x24, .tdr = 0x28, .has_icr = true
static const layout_t f0 = {F0_LAYOUT, .brr_scale = 1};
static const layout_t low_power = {F0_LAYOUT, .brr_scale = 256};

typedef struct {
    uint32_t flags;
    uint8_t received;
    bool in_burst; /* bytes have been arriving, so the next pause sets IDLE */
    ps_t sent_at;  /* when the last byte will have been sent */
    ps_t hears_at; /* when the next byte may arrive */
} usart_t;

static const layout_t *layout_of(const unit_t *unit)
{
    return unit->info.type->design;
}

static bool is_on(const unit_t *unit, uint32_t direction)
{
    const uint32_t control = REG(layout_of(unit)->cr1);
    return field(control, layout_of(unit)->enable, 1) && control & direction;
}

static ps_t frame_time(const unit_t *unit)
{
    const uint32_t setting = REG(layout_of(unit)->brr);
    const double divisor = setting / layout_of(unit)->brr_scale;
    return MIN(cycles_time(FRAME_BITS * MAX(divisor, 8), apb_hertz(unit)), 10 * MILLISECOND);
}

/* A byte waits until the last has been read, so that slow firmware loses nothing. */
static void listen(unit_t *unit)
{
    usart_t *it = unit->state;
    mcu_t *mcu = unit->mcu;
    if (!is_on(unit, RE) || mcu->now < it->hears_at || it->flags & RXNE) {
        return;
    }
    const bool any = board_serial_waiting(mcu->board) > 0;
    if (any) {
        it->flags |= RXNE;
        it->received = board_serial_take(mcu->board);
        it->hears_at = mcu->now + frame_time(unit);
    } else if (it->in_burst) {
        it->flags |= IDLE;
    }
    it->in_burst = any;
}

static void update(unit_t *unit)
{
    usart_t *it = unit->state;
    const ps_t now = unit->mcu->now;
    const layout_t *layout = layout_of(unit);
    if (!(it->flags & TXE) && now >= it->sent_at) {
        it->flags |= TXE | TC;
    }
    listen(unit);
    const ps_t next_sent = it->flags & TXE ? NEVER : it->sent_at;
    const ps_t next_heard = it->hears_at > now ? it->hears_at : NEVER;
    unit_set_alarm(unit, MIN(next_sent, next_heard));
    /* These four flags have their interrupt enables at the same bits of CR1. */
    unit_interrupt(unit, 0, it->flags & REG(layout->cr1) & (IDLE | RXNE | TC | TXE));
    if (REG(layout->cr3) & (DMAR | DMAT)) {
        mcu_ask_dma(unit->mcu);
    }
}

static uint32_t on_read(unit_t *unit, uint32_t offset)
{
    usart_t *it = unit->state;
    const uint8_t received = it->received;
    const layout_t *layout = layout_of(unit);
    if (offset == layout->status) {
        uint32_t status = it->flags;
        if (layout->has_icr && is_on(unit, TE)) {
            status |= TEACK;
        }
        if (layout->has_icr && is_on(unit, RE)) {
            status |= REACK;
        }
        return status;
    }
    if (offset != layout->rdr) {
        return REG(offset);
    }
    it->flags &= ~(uint32_t)(layout->has_icr ? RXNE : RXNE | IDLE);
    update(unit);
    return received;
}

static void on_write(unit_t *unit, write_t write)
{
    usart_t *it = unit->state;
    const layout_t *layout = layout_of(unit);
    if (write.offset == layout->tdr && is_on(unit, TE)) {
        board_serial_print(unit->mcu->board, (uint8_t)write.bits);
        it->flags &= ~(uint32_t)(TXE | TC);
        it->sent_at = unit->mcu->now + frame_time(unit);
    } else if (!layout->has_icr) {
        if (write.offset == layout->status) {
            it->flags &= write.bits | ~(uint32_t)(TC | RXNE);
        }
    } else if (write.offset == ICR) {
        it->flags &= ~(write.bits & (IDLE | TC));
        REG(ICR) = 0;
    } else if (write.offset == RQR) {
        if (write.bits & RXFRQ) {
            it->flags &= ~(uint32_t)RXNE;
        }
        REG(RQR) = 0;
    }
    update(unit);
}

static void reset(unit_t *unit)
{
    ((usart_t *)unit->state)->flags = TXE | TC;
}

static bool requests(unit_t *unit, bool to_unit)
{
    const usart_t *it = unit->state;
    const uint32_t cr3 = REG(layout_of(unit)->cr3);
    if (to_unit) {
        return cr3 & DMAT && it->flags & TXE && is_on(unit, TE);
    }
    return cr3 & DMAR && it->flags & RXNE && is_on(unit, RE);
}

#define USART_FUNCTIONS                                                                                \
    .state_size = sizeof(usart_t), .reset = reset, .read = on_read, .write = on_write, .ring = update, \
    .refresh = update, .requests = requests
#define F0_NAMES "CR1 CR2 CR3 BRR GTPR RTOR RQR ISR ICR RDR TDR"
const unit_type_t usart_f1_type = {"SR DR BRR CR1 CR2 CR3", USART_FUNCTIONS, .design = &f1};
const unit_type_t usart_f0_type = {F0_NAMES, USART_FUNCTIONS, .design = &f0};
const unit_type_t lpuart_type = {F0_NAMES, USART_FUNCTIONS, .design = &low_power};
