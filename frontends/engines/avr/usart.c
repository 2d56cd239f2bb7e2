/* simavr's USARTs, all joined to the board's one serial port. */
#include "frontends/engines/avr/mcu.h"

static void on_output(avr_irq_t *irq, uint32_t byte, void *context)
{
    (void)irq;
    board_serial_print(((mcu_t *)context)->board, (uint8_t)byte);
}

/* It goes to the first that is listening, which takes it in at its own baud rate. */
void usart_offer(mcu_t *mcu)
{
    for (size_t i = 0; i < COUNT_OF(mcu->uarts) && mcu->uarts[i]; i++) {
        const avr_uart_t *uart = mcu->uarts[i];
        const uart_fifo_t *queue = &uart->input;
        while (board_serial_waiting(mcu->board) && avr_regbit_get(mcu->avr, uart->rxen) &&
               (queue->write + 1U) % uart_fifo_fifo_size != queue->read) {
            avr_raise_irq(uart->io.irq + UART_IRQ_INPUT, board_serial_take(mcu->board));
        }
    }
}

void usart_connect(mcu_t *mcu)
{
    avr_uart_t *uart = NULL;
    for (size_t i = 0; i < COUNT_OF(mcu->uarts); i++) {
        uart = mcu_unit(mcu, "uart", uart);
        if (!uart) {
            return;
        }
        mcu->uarts[i] = uart;
        uart->flags = 0; /* else it prints by itself, and sleeps when it is polled */
        avr_irq_register_notify(uart->io.irq + UART_IRQ_OUTPUT, on_output, mcu);
    }
}
