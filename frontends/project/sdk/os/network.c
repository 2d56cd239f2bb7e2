/* The imagined network. Joining it always works, unless the script has said `wifi off`. */
#include "oledsim/os.h"

#include <stdlib.h>

/* Assumed: a quick access point, and a near server. */
enum { JOIN_MICROSECONDS = 300000, REQUEST_MICROSECONDS = 50000 };

/* Until it is told otherwise it is on the network that it remembers, since an inert library joins none. */
static uint64_t joined_at;

void os_wifi_join(bool joins)
{
    if (!joins || joined_at == OS_FOR_EVER || joined_at == 0) {
        joined_at = joins ? os_now() + JOIN_MICROSECONDS : OS_FOR_EVER;
    }
}

/* It goes by the millisecond, so that a loop which asks is seen to be idle. */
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
