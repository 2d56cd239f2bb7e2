/* The USB controller of the ATmega32U4, with a host that configures the device and opens its serial port
 * (ATmega32U4, "USB Device Operating Modes"; the CDC class's SET_CONTROL_LINE_STATE). What is written to a
 * bulk endpoint is printed at once, and nothing else is looked at. */
#include "frontends/engines/avr/mcu.h"

#include <string.h>

enum {
    USBCON = 0xD8,
    USBSTA,
    UDCON = 0xE0,
    UDINT,
    UDIEN,
    UEINTX = 0xE8,
    UENUM,
    UECONX = 0xEB,
    UECFG0X,
    UECFG1X,
    UESTA0X,
    UEIENX = 0xF0,
    UEDATX,
    UEBCLX,
    UEBCHX,
    UEINT
};
enum { USBE_BIT = 7, VBUS = 0x01, DETACH = 0x01, EORSTI = 0x08, EPEN = 0x01, CFGOK = 0x80 };
enum { TXINI = 0x01, RXOUTI = 0x04, RXSTPI = 0x08, RWAL = 0x20, FIFOCON = 0x80 };
enum { TYPE_AND_DIRECTION = 0xC1, BULK_OUT = 0x80, BULK_IN = 0x81, PACKET_MAX = 64, SETUP_SIZE = 8 };
enum { USB_GEN_VECTOR = 10, USB_COM_VECTOR = 11 };

/* Each endpoint has its own. */
static uint8_t *banked(mcu_t *mcu, unsigned endpoint, avr_io_addr_t address)
{
    return &mcu->usb.banked[endpoint % USB_ENDPOINTS][address == UEIENX ? 3 : address - UECONX];
}

static unsigned kind_of_endpoint(mcu_t *mcu)
{
    return *banked(mcu, mcu->avr->data[UENUM], UECFG0X) & TYPE_AND_DIRECTION;
}

/* A bus reset, and then each request once the firmware has dealt with the last. */
static avr_cycle_count_t act_as_host(avr_t *avr, avr_cycle_count_t when, void *context)
{
    /* SET_CONFIGURATION 1; and SET_CONTROL_LINE_STATE, with DTR and RTS. */
    static const uint8_t requests[][SETUP_SIZE] = {{0x00, 9, 1}, {0x21, 0x22, 3}};
    mcu_t *mcu = context;
    usb_t *usb = &mcu->usb;
    if (usb->stage == 0) {
        usb->stage++;
        avr->data[UDINT] |= EORSTI;
        if (avr->data[UDIEN] & EORSTI) {
            avr_raise_interrupt(avr, &usb->general);
        }
    } else if (!usb->setup && *banked(mcu, 0, UECONX) & EPEN) {
        usb->setup = requests[usb->stage++ - 1];
        usb->setup_left = SETUP_SIZE;
        if (*banked(mcu, 0, UEIENX) & RXSTPI) {
            avr_raise_interrupt(avr, &usb->endpoint);
        }
    }
    return usb->stage > COUNT_OF(requests) ? 0 : when + avr->frequency / 1000;
}

static size_t bytes_waiting(mcu_t *mcu)
{
    if (mcu->avr->data[UENUM] == 0) {
        return mcu->usb.setup_left;
    }
    return kind_of_endpoint(mcu) == BULK_OUT ? MIN(board_serial_waiting(mcu->board), PACKET_MAX) : 0;
}

/* There is always room to send. */
static uint8_t endpoint_flags(mcu_t *mcu)
{
    if (mcu->avr->data[UENUM] == 0) {
        return TXINI | RXOUTI | (mcu->usb.setup ? RXSTPI : 0);
    }
    if (kind_of_endpoint(mcu) != BULK_OUT) {
        return TXINI | RWAL | FIFOCON;
    }
    return bytes_waiting(mcu) ? RXOUTI | RWAL | FIFOCON : 0;
}

static uint8_t take_byte(mcu_t *mcu)
{
    usb_t *usb = &mcu->usb;
    mcu->has_read_changing = true;
    if (bytes_waiting(mcu) == 0) {
        return 0;
    }
    if (mcu->avr->data[UENUM] == 0) {
        return usb->setup[SETUP_SIZE - usb->setup_left--];
    }
    return board_serial_take(mcu->board);
}

static uint8_t read_register(avr_t *avr, avr_io_addr_t address, void *context)
{
    mcu_t *mcu = context;
    switch (address) {
    case USBSTA: return VBUS;
    case UESTA0X: return CFGOK;
    case UEINT: return mcu->usb.setup != NULL;
    case UEBCLX: return (uint8_t)bytes_waiting(mcu);
    case UEINTX: return endpoint_flags(mcu);
    case UEDATX: return take_byte(mcu);
    default: return *banked(mcu, avr->data[UENUM], address);
    }
}

static void write_register(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    mcu_t *mcu = context;
    if (address == UDCON && !(value & DETACH) && mcu->usb.stage == 0) {
        avr_cycle_timer_register(avr, avr->frequency / 1000, act_as_host, mcu);
    } else if (address == UEINTX && avr->data[UENUM] == 0 && !(value & RXSTPI)) {
        mcu->usb.setup = NULL;
        mcu->usb.setup_left = 0;
    } else if (address == UEDATX && kind_of_endpoint(mcu) == BULK_IN) {
        board_serial_print(mcu->board, value);
    } else if ((address >= UECONX && address <= UECFG1X) || address == UEIENX) {
        *banked(mcu, avr->data[UENUM], address) = value;
    }
    avr->data[address] = address == UDINT ? avr->data[address] & value : value;
}

void usb_reset(mcu_t *mcu)
{
    mcu->usb.stage = 0;
    mcu->usb.setup = NULL;
    mcu->usb.setup_left = 0;
    memset(mcu->usb.banked, 0, sizeof mcu->usb.banked);
}

void usb_connect(mcu_t *mcu)
{
    static const uint8_t computed[] = {USBSTA,  UEINTX, UECONX, UECFG0X, UECFG1X,
                                       UESTA0X, UEIENX, UEDATX, UEBCLX,  UEINT};
    if (strcmp(mcu->engine.mcu, "atmega32u4") != 0) {
        return;
    }
    mcu->usb.general = (avr_int_vector_t){USB_GEN_VECTOR, {USBCON, USBE_BIT, 1}};
    mcu->usb.endpoint = (avr_int_vector_t){USB_COM_VECTOR, {USBCON, USBE_BIT, 1}};
    avr_register_vector(mcu->avr, &mcu->usb.general);
    avr_register_vector(mcu->avr, &mcu->usb.endpoint);
    for (int address = USBCON; address <= UEINT; address++) {
        mcu_take_register(mcu, (avr_io_addr_t)address,
                          memchr(computed, address, sizeof computed) ? read_register : NULL, write_register,
                          mcu);
    }
}
