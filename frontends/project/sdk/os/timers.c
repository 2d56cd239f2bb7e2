/* Timers, for Ticker, esp_timer, FreeRTOS and the hardware timers alike. */
#include "oledsim/os.h"

static os_timer_t *timers;
static bool changed;

static os_timer_t *earliest(void)
{
    os_timer_t *first = timers;
    for (os_timer_t *timer = timers; timer; timer = timer->next) {
        if (timer->due < first->due) {
            first = timer;
        }
    }
    return first;
}

static bool take_change(void *unused)
{
    const bool any = changed;
    changed = false;
    return any;
}

/* A periodic timer that has fallen behind does not ring for each period that it missed. */
static void serve(void *unused)
{
    for (;;) {
        const bool were_off = os_lock();
        const uint64_t now = os_now();
        os_timer_t *timer = earliest();
        const os_timer_t first = timer ? *timer : (os_timer_t){.due = OS_FOR_EVER};
        if (timer && first.due <= now && first.period) {
            timer->due += ((now - first.due) / first.period + 1) * first.period;
        } else if (timer && first.due <= now) {
            os_timer_stop(timer);
        }
        os_unlock(were_off);
        if (first.due > now) {
            os_wait(take_change, NULL, first.due);
        } else if (first.function) {
            first.function(first.argument);
        }
    }
}

void os_timer_stop(os_timer_t *timer)
{
    const bool were_off = os_lock();
    os_timer_t **link = &timers;
    while (*link && *link != timer) {
        link = &(*link)->next;
    }
    if (*link) {
        *link = timer->next;
    }
    timer->running = false;
    os_unlock(were_off);
}

void os_timer_start(os_timer_t *timer, uint64_t delay, bool repeats)
{
    enum { SHORTEST_PERIOD = 50 }; /* as for esp_timer */
    static os_task_t *server;
    if (!server) {
        server = os_spawn(serve, NULL, "timers", 0);
    }
    const bool were_off = os_lock();
    os_timer_stop(timer);
    timer->due = os_now() + delay;
    const uint64_t period = delay < SHORTEST_PERIOD ? SHORTEST_PERIOD : delay;
    timer->period = repeats ? period : 0;
    timer->running = true;
    changed = true;
    timer->next = timers;
    timers = timer;
    os_unlock(were_off);
    os_notify();
}
