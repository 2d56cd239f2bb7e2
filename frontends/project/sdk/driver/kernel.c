/* The kernel for a driver file that runs by itself. There is one task, and no interrupt. */
#include "oledsim/os.h"

#include <unistd.h>

void *__dso_handle;

/* The function that is run returns to here. */
void os_return(void) {}

os_task_t *os_self(void)
{
    static os_task_t only;
    return &only;
}

bool os_wait(bool (*attempt)(void *context), void *context, uint64_t deadline)
{
    return attempt && attempt(context);
}

void os_notify(void) {}
void os_spi_rest(const os_spi_t *bus) {}

void os_sleep(uint64_t microseconds)
{
    os_pause((uint32_t)microseconds);
}

int usleep(useconds_t microseconds)
{
    os_pause(microseconds);
    return 0;
}

unsigned sleep(unsigned seconds)
{
    os_pause(1000000 * seconds);
    return 0;
}

bool os_spi_bits(uintptr_t channel, uint32_t word, unsigned bits, bool lsb_first);

/* Nothing answers on a display's SPI, and an open line reads as zeros. */
uint32_t os_spi_exchange(const os_spi_t *bus, uint32_t word, unsigned bits)
{
    os_spi_bits((uintptr_t)bus, word, bits, bus->lsb_first);
    return 0;
}
