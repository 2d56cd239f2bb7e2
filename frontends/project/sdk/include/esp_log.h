/* Logging, to the serial port, and the checks that log. */
#ifndef ESP_LOG_H
#define ESP_LOG_H

#include "esp_system.h"

OLEDSIM_BEGIN_C

typedef enum {
    ESP_LOG_NONE,
    ESP_LOG_ERROR,
    ESP_LOG_WARN,
    ESP_LOG_INFO,
    ESP_LOG_DEBUG,
    ESP_LOG_VERBOSE
} esp_log_level_t;

void esp_log_write(esp_log_level_t level, const char *tag, const char *format, ...);

#define esp_log_level_set(tag, level) ((void)0)
#define esp_log_timestamp() (CHIP->milliseconds)
#define ESP_LOGE(tag, ...) esp_log_write(ESP_LOG_ERROR, tag, __VA_ARGS__)
#define ESP_LOGW(tag, ...) esp_log_write(ESP_LOG_WARN, tag, __VA_ARGS__)
#define ESP_LOGI(tag, ...) esp_log_write(ESP_LOG_INFO, tag, __VA_ARGS__)
#define ESP_LOGD(...) ((void)0)
#define ESP_LOGV(...) ((void)0)
#define ESP_EARLY_LOGE ESP_LOGE
#define ESP_EARLY_LOGI ESP_LOGI
#define ESP_LOG_BUFFER_HEX(...) ((void)0)
#define ESP_LOG_BUFFER_HEXDUMP(...) ((void)0)
#define ESP_LOG_BUFFER_HEX_LEVEL(...) ((void)0)

#define OLEDSIM_UNLESS(condition, action, tag, ...) \
    do {                                            \
        if (!(condition)) {                         \
            ESP_LOGE(tag, __VA_ARGS__);             \
            action;                                 \
        }                                           \
    } while (0)
#define ESP_RETURN_ON_FALSE(condition, code, ...) OLEDSIM_UNLESS(condition, return code, __VA_ARGS__)
#define ESP_GOTO_ON_FALSE(condition, code, label, ...) \
    OLEDSIM_UNLESS(condition, ret = (code); goto label, __VA_ARGS__)
#define ESP_RETURN_ON_ERROR(call, ...)                            \
    do {                                                          \
        const esp_err_t code_ = (call);                           \
        ESP_RETURN_ON_FALSE(code_ == ESP_OK, code_, __VA_ARGS__); \
    } while (0)
#define ESP_GOTO_ON_ERROR(call, ...)                            \
    do {                                                        \
        const esp_err_t code_ = (call);                         \
        ESP_GOTO_ON_FALSE(code_ == ESP_OK, code_, __VA_ARGS__); \
    } while (0)

OLEDSIM_END_C

#endif
