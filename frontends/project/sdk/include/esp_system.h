/* The chip as a whole: its version, attributes, heap, restarts and sleep. */
#ifndef ESP_SYSTEM_H
#define ESP_SYSTEM_H

#include "esp_err.h"

OLEDSIM_BEGIN_C

#define ESP_IDF_VERSION_VAL(major, minor, patch) ((major) << 16 | (minor) << 8 | (patch))
#define ESP_IDF_VERSION_PATCH 0
#define ESP_IDF_VERSION ESP_IDF_VERSION_VAL(ESP_IDF_VERSION_MAJOR, ESP_IDF_VERSION_MINOR, 0)
#define IDF_VER "oledsim"

#define IRAM_ATTR
#define DRAM_ATTR
#define DMA_ATTR
#define EXT_RAM_ATTR
#define RTC_IRAM_ATTR
#define RTC_DATA_ATTR
#define RTC_NOINIT_ATTR __attribute__((section(".noinit")))
#define WORD_ALIGNED_ATTR __attribute__((aligned(4)))
#define FORCE_INLINE_ATTR static inline

#define BIT(number) (1UL << (number))
#define BIT64(number) (1ULL << (number))
enum {
    BIT0 = 1,
    BIT1 = 2,
    BIT2 = 4,
    BIT3 = 8,
    BIT4 = 16,
    BIT5 = 32,
    BIT6 = 64,
    BIT7 = 128,
    BIT8 = 256,
    BIT9 = 512
};

/* All memory is alike, and its figures are fixed. */
enum {
    MALLOC_CAP_32BIT = 2,
    MALLOC_CAP_8BIT = 4,
    MALLOC_CAP_DMA = 8,
    MALLOC_CAP_SPIRAM = 1 << 10,
    MALLOC_CAP_INTERNAL = 1 << 11,
    MALLOC_CAP_DEFAULT = 1 << 12
};
#define heap_caps_malloc(size, caps) malloc(size)
#define heap_caps_calloc(count, size, caps) calloc(count, size)
#define heap_caps_realloc(block, size, caps) realloc(block, size)
#define heap_caps_free free
#define heap_caps_get_free_size(caps) esp_get_free_heap_size()
#define esp_get_minimum_free_heap_size esp_get_free_heap_size

uint32_t esp_get_free_heap_size(void);
uint32_t esp_random(void);
void esp_rom_delay_us(uint32_t microseconds);
void ets_delay_us(uint32_t microseconds);
__attribute__((noreturn)) void esp_restart(void);

/* A deep sleep ends in a restart, if a timer has been set. */
esp_err_t esp_sleep_enable_timer_wakeup(uint64_t microseconds);
esp_err_t esp_light_sleep_start(void);
__attribute__((noreturn)) void esp_deep_sleep_start(void);

OLEDSIM_END_C

#endif
