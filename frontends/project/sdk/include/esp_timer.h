/* The timer of microseconds. */
#ifndef ESP_TIMER_H
#define ESP_TIMER_H

#include "esp_err.h"

OLEDSIM_BEGIN_C

typedef os_timer_t *esp_timer_handle_t;
typedef void (*esp_timer_cb_t)(void *);
typedef enum { ESP_TIMER_TASK, ESP_TIMER_ISR } esp_timer_dispatch_t;

typedef struct {
    esp_timer_cb_t callback;
    void *arg;
    esp_timer_dispatch_t dispatch_method;
    const char *name;
    bool skip_unhandled_events;
} esp_timer_create_args_t;

int64_t esp_timer_get_time(void);
esp_err_t esp_timer_create(const esp_timer_create_args_t *arguments, esp_timer_handle_t *timer);
esp_err_t esp_timer_start_once(esp_timer_handle_t timer, uint64_t microseconds);
esp_err_t esp_timer_start_periodic(esp_timer_handle_t timer, uint64_t microseconds);
esp_err_t esp_timer_stop(esp_timer_handle_t timer);
esp_err_t esp_timer_delete(esp_timer_handle_t timer);

#define esp_timer_is_active(timer) ((timer)->running)

OLEDSIM_END_C

#endif
