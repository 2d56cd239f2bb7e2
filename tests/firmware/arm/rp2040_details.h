/* The cases of rp2040.c for the details that the Pico SDK and Zephyr rest on, and for slips that the chip
 * punishes. */

enum { WATCHDOG = 0x40058000, STOP = 1 << 9 };

/* Tells ROSC's ENABLED, IC_COMP_TYPE, the first vector through two other views of flash, and a word of RAM
 * that was written through its bank. */
void fixed_values(void)
{
    i2c();
    tell(AT(0x40060018) >> 12 & 1);
    tell(AT(I2C0 + 0xFC));
    tell(AT(0x11000100));
    tell(AT(0x12000100));
    AT(0x21030100) = 5;
    tell(AT(0x21030100));
}

void rtc_alarm(void)
{
    i2c();
    AT(0x4005C00C) = 1;
    AT(0x4005C010 + SET) = 1 << 28;
    tell(AT(0x4005C010) >> 29 & 1);
}

/* Tells REASON and a scratch register, before and after the counter runs out. */
void watchdog_timeout(void)
{
    i2c();
    tell(AT(WATCHDOG + 8));
    tell(AT(WATCHDOG + 12));
    if (AT(WATCHDOG + 12) == 0) {
        AT(WATCHDOG + 12) = 7;
        AT(WATCHDOG + 4) = 2000;
        AT(WATCHDOG) = 1 << 30;
    }
}

/* The SDK powers the transceiver down like this before main(). */
void usb_powered_down(void)
{
    start_clocks();
    AT(0x5011204C) = 1 << 18;
}

static void start_i2c(void)
{
    start_clocks();
    AT(IO + 4 * 8 + 4) = AT(IO + 5 * 8 + 4) = 3;
    AT(I2C0 + 0x1C) = 120;
    AT(I2C0 + 0x20) = 178;
}

void tar_while_enabled(void)
{
    start_i2c();
    AT(I2C0 + 0x6C) = 1;
    AT(I2C0 + 4) = 0x3C;
    AT(I2C0 + 0x10) = STOP;
    i2c_finish();
}

static void send_frame_by_dma(unsigned log_size, unsigned dreq)
{
    static uint16_t words[FRAME_BYTES];
    start_i2c();
    i2c_send(0, start, sizeof start);
    for (unsigned i = 0; i < FRAME_BYTES; i++) {
        words[i] = frame[i] | (i == FRAME_BYTES - 1 ? STOP : 0);
    }
    AT(I2C0 + 0x88) = 2;
    AT(I2C0 + 0x10) = 0x40;
    AT(DMA) = log_size ? (uint32_t)words : (uint32_t)frame;
    AT(DMA + 4) = I2C0 + 0x10;
    AT(DMA + 8) = FRAME_BYTES;
    AT(DMA + 12) = dreq << 15 | 16 | log_size << 2 | 1;
    WAIT_FOR(!(AT(DMA + 12) & 1 << 24))
    i2c_finish();
    i2c_send(0, &(const uint8_t){DISPLAY_ON}, 1);
}

void dma_of_words(void)
{
    send_frame_by_dma(1, 32);
}

/* A byte is repeated in every lane, so it also sets DATA_CMD's read, STOP and RESTART bits. */
void dma_of_bytes(void)
{
    send_frame_by_dma(0, 32);
}

/* This is I2C1's. */
void wrong_dreq(void)
{
    send_frame_by_dma(1, 34);
}
