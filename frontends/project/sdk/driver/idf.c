/* ESP-IDF's waits and checks, for a driver file. */
#include "esp_log.h"
#include "freertos/FreeRTOS.h"

void vTaskDelay(TickType_t ticks)
{
    os_pause(ticks * (1000000 / configTICK_RATE_HZ));
}

void esp_rom_delay_us(uint32_t microseconds)
{
    os_pause(microseconds);
}

void ets_delay_us(uint32_t microseconds)
{
    os_pause(microseconds);
}

void esp_error_check(esp_err_t code, const char *call)
{
    if (code != ESP_OK) {
        abort();
    }
}

void esp_log_write(esp_log_level_t level, const char *tag, const char *format, ...) {}
