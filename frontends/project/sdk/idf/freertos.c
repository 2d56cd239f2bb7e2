/* FreeRTOS on the small kernel. */
#include "freertos/FreeRTOS.h"

#include <string.h>

#define TICK (UINT64_C(1000000) / configTICK_RATE_HZ)

/* A wait ends on a tick, so it may be short by most of one. */
static uint64_t deadline_in(TickType_t ticks)
{
    if (ticks == 0) {
        return 0;
    }
    if (ticks == portMAX_DELAY) {
        return OS_FOR_EVER;
    }
    return (os_now() / TICK + ticks) * TICK;
}

/* ---- Tasks ---- */

static os_task_t *task_of(TaskHandle_t handle)
{
    return handle ? handle : os_self();
}

BaseType_t xTaskCreatePinnedToCore(TaskFunction_t function, const char *name, uint32_t stack, void *argument,
                                   UBaseType_t priority, TaskHandle_t *handle, BaseType_t core)
{
    os_task_t *task = os_spawn(function, argument, name, stack);
    if (!task) {
        return pdFAIL;
    }
    task->priority = priority;
    task->core = core == 1;
    if (handle) {
        *handle = task;
    }
    if (priority > os_self()->priority) {
        os_yield();
    }
    return pdPASS;
}

void vTaskDelete(TaskHandle_t task)
{
    task_of(task)->ended = true;
    os_suspend(task_of(task), true);
}

void vTaskSuspend(TaskHandle_t task)
{
    os_suspend(task_of(task), true);
}

void vTaskResume(TaskHandle_t task)
{
    os_suspend(task_of(task), false);
}

eTaskState eTaskGetState(TaskHandle_t task)
{
    const os_task_t *it = task_of(task);
    if (it->suspended) {
        return it->ended ? eDeleted : eSuspended;
    }
    if (it == os_self()) {
        return eRunning;
    }
    return it->wakes_at ? eBlocked : eReady;
}

char *pcTaskGetName(TaskHandle_t task)
{
    return (char *)task_of(task)->name;
}

TickType_t xTaskGetTickCount(void)
{
    return CHIP->milliseconds / portTICK_PERIOD_MS;
}

void vTaskDelay(TickType_t ticks)
{
    os_yield();
    os_wait(NULL, NULL, deadline_in(ticks));
}

BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t period)
{
    *previous += period;
    const int32_t left = (int32_t)(*previous - xTaskGetTickCount());
    vTaskDelay(left > 0 ? (TickType_t)left : 0);
    return left > 0;
}

void vPortSetCritical(bool enters)
{
    static unsigned depth;
    os_lock();
    if (enters) {
        depth++;
    } else if (depth > 0) {
        depth--;
    }
    os_unlock(depth > 0);
}

/* ---- Notifications ---- */

BaseType_t xTaskNotify(TaskHandle_t task, uint32_t value, eNotifyAction action)
{
    os_task_t *it = task_of(task);
    if (action == eSetValueWithoutOverwrite && it->has_notice) {
        return pdFAIL;
    }
    const uint32_t results[] = {[eNoAction] = it->notice,
                                [eSetBits] = it->notice | value,
                                [eIncrement] = it->notice + 1,
                                [eSetValueWithOverwrite] = value,
                                [eSetValueWithoutOverwrite] = value};
    it->notice = results[action];
    it->has_notice = true;
    os_notify();
    return pdPASS;
}

static bool has_notice(void *task)
{
    return ((const os_task_t *)task)->has_notice;
}

static bool has_count(void *task)
{
    return ((const os_task_t *)task)->notice > 0;
}

BaseType_t xTaskNotifyWait(uint32_t clear_before, uint32_t clear_after, uint32_t *value, TickType_t ticks)
{
    os_task_t *it = os_self();
    if (!it->has_notice) {
        it->notice &= ~clear_before;
    }
    const bool came = os_wait(has_notice, it, deadline_in(ticks));
    if (value) {
        *value = it->notice;
    }
    if (came) {
        it->notice &= ~clear_after;
    }
    it->has_notice = false;
    return came;
}

uint32_t ulTaskNotifyTake(BaseType_t clears, TickType_t ticks)
{
    os_task_t *it = os_self();
    os_wait(has_count, it, deadline_in(ticks));
    const uint32_t count = it->notice;
    it->notice = clears || count == 0 ? 0 : count - 1;
    it->has_notice = false;
    return count;
}

/* ---- Queues ---- */

typedef struct {
    size_t length, item_size, count;
    const os_task_t *holder; /* of a recursive mutex, and how often it has taken it */
    unsigned depth;
    uint8_t items[];
} queue_t;

typedef struct {
    queue_t *queue;
    void *item;
    BaseType_t how; /* for a send, the position; for a receive, whether the item is taken out */
} move_t;

static queue_t *queue_of(QueueHandle_t handle)
{
    if (!handle) {
        os_panic("assert failed: a queue or a semaphore is used before it has been made");
    }
    return handle;
}

QueueHandle_t xQueueCreate(UBaseType_t length, UBaseType_t item_size)
{
    queue_t *queue = malloc(sizeof *queue + (size_t)length * item_size);
    if (queue) {
        *queue = (queue_t){length, item_size};
    }
    return queue;
}

SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t most, UBaseType_t count)
{
    queue_t *queue = xQueueCreate(most, 0);
    queue_of(queue)->count = count;
    return queue;
}

static bool put_item(void *context)
{
    const move_t *move = context;
    queue_t *it = move->queue;
    if (move->how == queueOVERWRITE) {
        it->count = 0;
    }
    if (it->count == it->length) {
        return false;
    }
    const size_t place = move->how == queueSEND_TO_FRONT ? 0 : it->count;
    if (it->item_size) {
        memmove(it->items + (place + 1) * it->item_size, it->items + place * it->item_size,
                (it->count - place) * it->item_size);
        memcpy(it->items + place * it->item_size, move->item, it->item_size);
    }
    it->count++;
    return true;
}

static bool get_item(void *context)
{
    const move_t *move = context;
    queue_t *it = move->queue;
    if (it->count == 0) {
        return false;
    }
    if (it->item_size) {
        memcpy(move->item, it->items, it->item_size);
    }
    if (move->how) {
        it->count--;
        memmove(it->items, it->items + it->item_size, it->count * it->item_size);
    }
    return true;
}

static BaseType_t move_item(bool (*attempt)(void *), move_t move, TickType_t ticks)
{
    const bool done = os_wait(attempt, &move, deadline_in(ticks));
    if (done) {
        os_notify();
    }
    return done;
}

BaseType_t xQueueGenericSend(QueueHandle_t queue, const void *item, TickType_t ticks, BaseType_t position)
{
    return move_item(put_item, (move_t){queue_of(queue), (void *)item, position}, ticks);
}

BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks)
{
    return move_item(get_item, (move_t){queue_of(queue), item, pdTRUE}, ticks);
}

BaseType_t xQueuePeek(QueueHandle_t queue, void *item, TickType_t ticks)
{
    return move_item(get_item, (move_t){queue_of(queue), item, pdFALSE}, ticks);
}

BaseType_t xQueueReset(QueueHandle_t queue)
{
    queue_of(queue)->count = 0;
    os_notify();
    return pdPASS;
}

UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue)
{
    return queue_of(queue)->count;
}

UBaseType_t uxQueueSpacesAvailable(QueueHandle_t queue)
{
    return queue_of(queue)->length - queue_of(queue)->count;
}

BaseType_t xSemaphoreTakeRecursive(SemaphoreHandle_t mutex, TickType_t ticks)
{
    queue_t *it = queue_of(mutex);
    if (it->holder != os_self() && !xSemaphoreTake(mutex, ticks)) {
        return pdFAIL;
    }
    it->holder = os_self();
    it->depth++;
    return pdPASS;
}

BaseType_t xSemaphoreGiveRecursive(SemaphoreHandle_t mutex)
{
    queue_t *it = queue_of(mutex);
    if (it->holder != os_self()) {
        return pdFAIL;
    }
    it->depth--;
    if (it->depth > 0) {
        return pdPASS;
    }
    it->holder = NULL;
    return xSemaphoreGive(mutex);
}

/* ---- Event groups ---- */

typedef struct {
    EventBits_t *group;
    EventBits_t bits, seen;
    bool clears, all;
} bits_wait_t;

EventGroupHandle_t xEventGroupCreate(void)
{
    return calloc(1, sizeof(EventBits_t));
}

EventBits_t xEventGroupSetBits(EventGroupHandle_t group, EventBits_t bits)
{
    *(EventBits_t *)group |= bits;
    const EventBits_t after = *(EventBits_t *)group;
    os_notify();
    return after;
}

EventBits_t xEventGroupClearBits(EventGroupHandle_t group, EventBits_t bits)
{
    const EventBits_t before = *(EventBits_t *)group;
    *(EventBits_t *)group &= ~bits;
    return before;
}

static bool take_bits(void *context)
{
    bits_wait_t *it = context;
    it->seen = *it->group;
    const bool came = it->all ? (it->seen & it->bits) == it->bits : (it->seen & it->bits) != 0;
    if (came && it->clears) {
        *it->group &= ~it->bits;
    }
    return came;
}

EventBits_t xEventGroupWaitBits(EventGroupHandle_t group, EventBits_t bits, BaseType_t clears, BaseType_t all,
                                TickType_t ticks)
{
    bits_wait_t wait = {.group = group, .bits = bits, .clears = clears, .all = all};
    os_wait(take_bits, &wait, deadline_in(ticks));
    return wait.seen;
}

/* ---- Timers ---- */

typedef struct {
    os_timer_t timer;
    TickType_t period;
    bool repeats;
    void *id;
} rtos_timer_t;

TimerHandle_t xTimerCreate(const char *name, TickType_t period, UBaseType_t repeats, void *id,
                           TimerCallbackFunction_t function)
{
    rtos_timer_t *it = malloc(sizeof *it);
    if (it) {
        *it = (rtos_timer_t){{.function = function, .argument = it}, period, repeats, id};
    }
    return it;
}

BaseType_t xTimerStart(TimerHandle_t timer, TickType_t ticks)
{
    rtos_timer_t *it = timer;
    os_timer_start(&it->timer, it->period * TICK, it->repeats);
    return pdPASS;
}

BaseType_t xTimerStop(TimerHandle_t timer, TickType_t ticks)
{
    os_timer_stop(timer);
    return pdPASS;
}

BaseType_t xTimerChangePeriod(TimerHandle_t timer, TickType_t period, TickType_t ticks)
{
    ((rtos_timer_t *)timer)->period = period;
    return xTimerStart(timer, ticks);
}

BaseType_t xTimerIsTimerActive(TimerHandle_t timer)
{
    return ((const os_timer_t *)timer)->running;
}

void *pvTimerGetTimerID(TimerHandle_t timer)
{
    return ((const rtos_timer_t *)timer)->id;
}
