/* What oledsim-build would write, for the linters. */
#define CONFIG_FREERTOS_HZ 1000
#define ESP_IDF_VERSION_MAJOR 5
#define ESP_IDF_VERSION_MINOR 3
