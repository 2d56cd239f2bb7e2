/* The imagined network. Joining it always works, unless the script has said `wifi off`. */
#include "oledsim/os.h"

#include <stdlib.h>

/* Assumed: a quick access point, and a near server. */
enum { JOIN_MICROSECONDS = 300000, REQUEST_MICROSECONDS = 50000 };

/* When the chip joins the network; OS_FOR_EVER once it has left. It begins as 0, as if the chip had joined a
 * network that it remembers, since an inert library would never join one. */
static uint64_t joined_at;

void os_wifi_join(bool joins)
{
    if (!joins) {
        joined_at = OS_FOR_EVER;
    } else if (joined_at == OS_FOR_EVER || joined_at == 0) {
        joined_at = os_now() + JOIN_MICROSECONDS;
    }
}

/* It reads the clock of milliseconds, so that a loop which polls it is recognised as idle. */
bool os_wifi_is_up(void)
{
    return CHIP->wifi && UINT64_C(1000) * CHIP->milliseconds >= joined_at;
}

char *os_fetch(const char *url, size_t *length)
{
    os_sleep(REQUEST_MICROSECONDS);
    if (!CHIP->wifi) {
        return NULL;
    }
    const bool were_off = os_lock();
    CHIP->request = (uintptr_t)url;
    *length = CHIP->request;
    char *body = calloc(*length + 1, 1);
    CHIP->reply_into = (uintptr_t)body;
    os_unlock(were_off);
    return body;
}
