/* FreeRTOS as ESP-IDF has it. All of it is here, and its other headers lead to this one. */
#ifndef FREERTOS_FREERTOS_H
#define FREERTOS_FREERTOS_H

#include "esp_system.h"
#include "oledsim/os.h"

OLEDSIM_BEGIN_C

typedef int BaseType_t;
typedef unsigned UBaseType_t;
typedef uint32_t TickType_t, EventBits_t, portTickType;
typedef uint8_t StackType_t;
typedef void *TaskHandle_t, *QueueHandle_t, *SemaphoreHandle_t, *EventGroupHandle_t, *TimerHandle_t;
typedef void *xTaskHandle, *xQueueHandle, *xSemaphoreHandle, *xTimerHandle;
typedef void (*TaskFunction_t)(void *);
typedef void (*TimerCallbackFunction_t)(TimerHandle_t);
typedef struct {
    int unused;
} portMUX_TYPE, StaticTask_t, StaticQueue_t, StaticSemaphore_t;
typedef enum {
    eNoAction,
    eSetBits,
    eIncrement,
    eSetValueWithOverwrite,
    eSetValueWithoutOverwrite
} eNotifyAction;
typedef enum { eRunning, eReady, eBlocked, eSuspended, eDeleted, eInvalid } eTaskState;

#define configTICK_RATE_HZ CONFIG_FREERTOS_HZ
#define configMAX_PRIORITIES 25
#define configMINIMAL_STACK_SIZE 768
#define configASSERT(condition) assert(condition)
#define portBASE_TYPE int
#define portMAX_DELAY UINT32_MAX
#define portNUM_PROCESSORS 2
#define portTICK_PERIOD_MS ((TickType_t)1000 / configTICK_RATE_HZ)
#define portTICK_RATE_MS portTICK_PERIOD_MS
#define pdMS_TO_TICKS(ms) ((TickType_t)((uint64_t)(ms)*configTICK_RATE_HZ / 1000))
#define pdTICKS_TO_MS(ticks) ((ticks)*portTICK_PERIOD_MS)
#define pdFALSE 0
#define pdTRUE 1
#define pdFAIL 0
#define pdPASS 1
#define errQUEUE_FULL 0
#define tskIDLE_PRIORITY 0
#define tskNO_AFFINITY 0x7FFFFFFF
#define PRO_CPU_NUM 0
#define APP_CPU_NUM 1

/* ---- Tasks ---- */

BaseType_t xTaskCreatePinnedToCore(TaskFunction_t function, const char *name, uint32_t stack, void *argument,
                                   UBaseType_t priority, TaskHandle_t *handle, BaseType_t core);
void vTaskDelete(TaskHandle_t task);
void vTaskDelay(TickType_t ticks);
BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t period);
void vTaskSuspend(TaskHandle_t task);
void vTaskResume(TaskHandle_t task);
eTaskState eTaskGetState(TaskHandle_t task);
TickType_t xTaskGetTickCount(void);
char *pcTaskGetName(TaskHandle_t task);
BaseType_t xTaskNotify(TaskHandle_t task, uint32_t value, eNotifyAction action);
BaseType_t xTaskNotifyWait(uint32_t clear_before, uint32_t clear_after, uint32_t *value, TickType_t ticks);
uint32_t ulTaskNotifyTake(BaseType_t clears, TickType_t ticks);
void vPortSetCritical(bool enters);

#define xTaskCreate(...) xTaskCreatePinnedToCore(__VA_ARGS__, 0)
#define xTaskCreateUniversal xTaskCreatePinnedToCore
#define vTaskDelayUntil xTaskDelayUntil
#define xTaskResumeFromISR vTaskResume
#define xTaskGetTickCountFromISR xTaskGetTickCount
#define xTaskGetCurrentTaskHandle() ((TaskHandle_t)os_self())
#define pcTaskGetTaskName pcTaskGetName
#define uxTaskPriorityGet(task) (((task) ? (os_task_t *)(task) : os_self())->priority)
#define vTaskPrioritySet(task, value) ((void)(uxTaskPriorityGet(task) = (value)))
#define uxTaskGetStackHighWaterMark(task) 1024U
#define xTaskNotifyGive(task) xTaskNotify(task, 0, eIncrement)
#define vTaskNotifyGiveFromISR(task, woken) ((void)xTaskNotifyGive(task))
#define xTaskNotifyFromISR(task, value, action, woken) xTaskNotify(task, value, action)
#define vTaskStartScheduler() ((void)0)
#define vTaskSuspendAll() vPortSetCritical(true)
#define xTaskResumeAll() vPortSetCritical(false)
#define xPortGetCoreID() (os_self()->core)
#define xPortGetFreeHeapSize esp_get_free_heap_size
#define xPortInIsrContext os_in_interrupt
#define pvPortMalloc malloc
#define vPortFree free
#define taskYIELD() os_yield()
#define portYIELD() os_yield()
#define portYIELD_FROM_ISR(...) os_yield()
#define portMUX_INITIALIZER_UNLOCKED \
    {                                \
        0                            \
    }
#define portENTER_CRITICAL(...) vPortSetCritical(true)
#define portEXIT_CRITICAL(...) vPortSetCritical(false)
#define portENTER_CRITICAL_ISR portENTER_CRITICAL
#define portEXIT_CRITICAL_ISR portEXIT_CRITICAL
#define taskENTER_CRITICAL portENTER_CRITICAL
#define taskEXIT_CRITICAL portEXIT_CRITICAL
#define taskENTER_CRITICAL_ISR portENTER_CRITICAL
#define taskEXIT_CRITICAL_ISR portEXIT_CRITICAL
#define portDISABLE_INTERRUPTS portENTER_CRITICAL
#define portENABLE_INTERRUPTS portEXIT_CRITICAL

/* ---- Queues. A semaphore is a queue of items with no size. ---- */

enum { queueSEND_TO_BACK, queueSEND_TO_FRONT, queueOVERWRITE };

QueueHandle_t xQueueCreate(UBaseType_t length, UBaseType_t item_size);
BaseType_t xQueueGenericSend(QueueHandle_t queue, const void *item, TickType_t ticks, BaseType_t position);
BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks);
BaseType_t xQueuePeek(QueueHandle_t queue, void *item, TickType_t ticks);
BaseType_t xQueueReset(QueueHandle_t queue);
UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue);
UBaseType_t uxQueueSpacesAvailable(QueueHandle_t queue);
SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t most, UBaseType_t count);
BaseType_t xSemaphoreTakeRecursive(SemaphoreHandle_t mutex, TickType_t ticks);
BaseType_t xSemaphoreGiveRecursive(SemaphoreHandle_t mutex);

#define vQueueDelete free
#define xQueueSend(queue, item, ticks) xQueueGenericSend(queue, item, ticks, queueSEND_TO_BACK)
#define xQueueSendToBack xQueueSend
#define xQueueSendToFront(queue, item, ticks) xQueueGenericSend(queue, item, ticks, queueSEND_TO_FRONT)
#define xQueueOverwrite(queue, item) xQueueGenericSend(queue, item, 0, queueOVERWRITE)
#define xQueueSendFromISR(queue, item, woken) xQueueSend(queue, item, 0)
#define xQueueSendToBackFromISR xQueueSendFromISR
#define xQueueOverwriteFromISR(queue, item, woken) xQueueOverwrite(queue, item)
#define xQueueReceiveFromISR(queue, item, woken) xQueueReceive(queue, item, 0)
#define xSemaphoreCreateBinary() xSemaphoreCreateCounting(1, 0)
#define xSemaphoreCreateMutex() xSemaphoreCreateCounting(1, 1)
#define xSemaphoreCreateRecursiveMutex xSemaphoreCreateMutex
#define xSemaphoreCreateMutexStatic(room) xSemaphoreCreateMutex()
#define xSemaphoreCreateBinaryStatic(room) xSemaphoreCreateBinary()
#define vSemaphoreCreateBinary(handle) ((handle) = xSemaphoreCreateMutex())
#define vSemaphoreDelete free
#define xSemaphoreTake(semaphore, ticks) xQueueReceive(semaphore, NULL, ticks)
#define xSemaphoreGive(semaphore) xQueueSend(semaphore, NULL, 0)
#define xSemaphoreTakeFromISR(semaphore, woken) xSemaphoreTake(semaphore, 0)
#define xSemaphoreGiveFromISR(semaphore, woken) xSemaphoreGive(semaphore)
#define uxSemaphoreGetCount uxQueueMessagesWaiting

/* ---- Event groups ---- */

EventGroupHandle_t xEventGroupCreate(void);
EventBits_t xEventGroupSetBits(EventGroupHandle_t group, EventBits_t bits);
EventBits_t xEventGroupClearBits(EventGroupHandle_t group, EventBits_t bits);
EventBits_t xEventGroupWaitBits(EventGroupHandle_t group, EventBits_t bits, BaseType_t clears, BaseType_t all,
                                TickType_t ticks);

#define vEventGroupDelete free
#define xEventGroupGetBits(group) xEventGroupClearBits(group, 0)
#define xEventGroupSetBitsFromISR(group, bits, woken) xEventGroupSetBits(group, bits)

/* ---- Timers ---- */

TimerHandle_t xTimerCreate(const char *name, TickType_t period, UBaseType_t repeats, void *id,
                           TimerCallbackFunction_t function);
BaseType_t xTimerStart(TimerHandle_t timer, TickType_t ticks);
BaseType_t xTimerStop(TimerHandle_t timer, TickType_t ticks);
BaseType_t xTimerChangePeriod(TimerHandle_t timer, TickType_t period, TickType_t ticks);
BaseType_t xTimerIsTimerActive(TimerHandle_t timer);
void *pvTimerGetTimerID(TimerHandle_t timer);

#define xTimerReset xTimerStart
#define xTimerDelete xTimerStop
#define xTimerStartFromISR(timer, woken) xTimerStart(timer, 0)
#define xTimerResetFromISR xTimerStartFromISR
#define xTimerStopFromISR(timer, woken) xTimerStop(timer, 0)

OLEDSIM_END_C

#endif
