/* Errors, logging, restarts, sleep and esp_timer. */
#include "esp_log.h"
#include "esp_timer.h"

#include <stdarg.h>

static uint64_t sleep_time = OS_FOR_EVER;

const char *esp_err_to_name(esp_err_t code)
{
    static const char *const names[] = {
        "ESP_ERR_NO_MEM",    "ESP_ERR_INVALID_ARG",   "ESP_ERR_INVALID_STATE", "ESP_ERR_INVALID_SIZE",
        "ESP_ERR_NOT_FOUND", "ESP_ERR_NOT_SUPPORTED", "ESP_ERR_TIMEOUT"};
    if (code >= ESP_ERR_NO_MEM && code <= ESP_ERR_TIMEOUT) {
        return names[code - ESP_ERR_NO_MEM];
    }
    switch (code) {
    case ESP_OK: return "ESP_OK";
    case ESP_FAIL: return "ESP_FAIL";
    default: return "ERROR";
    }
}

void esp_error_check(esp_err_t code, const char *call)
{
    char message[200];
    if (code != ESP_OK) {
        snprintf(message, sizeof message, "ESP_ERROR_CHECK failed with %s: %s", esp_err_to_name(code), call);
        os_panic(message);
    }
}

void esp_log_write(esp_log_level_t level, const char *tag, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    static const char level_letters[] = "NEWIDV"; /* none, error, warning, info, debug, verbose */
    printf("%c (%" PRIu32 ") %s: %s\n", level_letters[level], CHIP->milliseconds, tag, text);
}

uint32_t esp_get_free_heap_size(void)
{
    return 250000;
}

uint32_t esp_random(void)
{
    return os_random();
}

void esp_rom_delay_us(uint32_t microseconds)
{
    os_pause(microseconds);
}

void ets_delay_us(uint32_t microseconds)
{
    os_pause(microseconds);
}

void esp_restart(void)
{
    os_restart();
}

esp_err_t esp_sleep_enable_timer_wakeup(uint64_t microseconds)
{
    sleep_time = microseconds;
    return ESP_OK;
}

esp_err_t esp_light_sleep_start(void)
{
    os_sleep(sleep_time);
    return ESP_OK;
}

void esp_deep_sleep_start(void)
{
    for (os_task_t *task = os_self()->next; task != os_self(); task = task->next) {
        task->suspended = true;
    }
    os_sleep(sleep_time);
    os_restart();
}

/* ---- esp_timer ---- */

int64_t esp_timer_get_time(void)
{
    return (int64_t)os_now();
}

esp_err_t esp_timer_create(const esp_timer_create_args_t *arguments, esp_timer_handle_t *timer)
{
    *timer = malloc(sizeof **timer);
    if (!*timer) {
        return ESP_ERR_NO_MEM;
    }
    **timer = (os_timer_t){.function = arguments->callback, .argument = arguments->arg};
    return ESP_OK;
}

static esp_err_t start(esp_timer_handle_t timer, uint64_t microseconds, bool repeats)
{
    if (timer->running) {
        return ESP_ERR_INVALID_STATE;
    }
    os_timer_start(timer, microseconds, repeats);
    return ESP_OK;
}

esp_err_t esp_timer_start_once(esp_timer_handle_t timer, uint64_t microseconds)
{
    return start(timer, microseconds, false);
}

esp_err_t esp_timer_start_periodic(esp_timer_handle_t timer, uint64_t microseconds)
{
    return start(timer, microseconds, true);
}

esp_err_t esp_timer_stop(esp_timer_handle_t timer)
{
    const bool was_running = timer->running;
    os_timer_stop(timer);
    return was_running ? ESP_OK : ESP_ERR_INVALID_STATE;
}

esp_err_t esp_timer_delete(esp_timer_handle_t timer)
{
    os_timer_stop(timer);
    free(timer);
    return ESP_OK;
}
