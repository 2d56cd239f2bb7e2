/* Stored settings. --storage keeps them. */
#ifndef NVS_H
#define NVS_H

#include "esp_err.h"

OLEDSIM_BEGIN_C

typedef uint32_t nvs_handle_t, nvs_handle;
typedef enum { NVS_READONLY, NVS_READWRITE } nvs_open_mode_t;

#define ESP_ERR_NVS_NOT_FOUND 0x1102
#define ESP_ERR_NVS_INVALID_HANDLE 0x1107
#define ESP_ERR_NVS_KEY_TOO_LONG 0x1109
#define ESP_ERR_NVS_INVALID_LENGTH 0x110C
#define ESP_ERR_NVS_NO_FREE_PAGES 0x110D
#define ESP_ERR_NVS_NEW_VERSION_FOUND 0x1110

esp_err_t nvs_flash_init(void);
esp_err_t nvs_flash_erase(void);
esp_err_t nvs_open(const char *space, nvs_open_mode_t mode, nvs_handle_t *handle);
esp_err_t nvs_commit(nvs_handle_t handle);
void nvs_close(nvs_handle_t handle);
esp_err_t nvs_set_blob(nvs_handle_t handle, const char *key, const void *value, size_t size);
esp_err_t nvs_get_blob(nvs_handle_t handle, const char *key, void *value, size_t *size);
esp_err_t nvs_set_str(nvs_handle_t handle, const char *key, const char *value);
esp_err_t nvs_erase_key(nvs_handle_t handle, const char *key);
esp_err_t nvs_erase_all(nvs_handle_t handle);

#define nvs_get_str nvs_get_blob

#define OLEDSIM_NVS_NUMBER(name, type)                                                                    \
    static inline esp_err_t nvs_set_##name(nvs_handle_t handle, const char *key, type value)              \
    {                                                                                                     \
        return nvs_set_blob(handle, key, &value, sizeof value);                                           \
    }                                                                                                     \
    static inline esp_err_t nvs_get_##name(nvs_handle_t handle, const char *key, __typeof__(type) *value) \
    {                                                                                                     \
        size_t size = sizeof *value;                                                                      \
        return nvs_get_blob(handle, key, value, &size);                                                   \
    }

OLEDSIM_NVS_NUMBER(i8, int8_t)
OLEDSIM_NVS_NUMBER(u8, uint8_t)
OLEDSIM_NVS_NUMBER(i16, int16_t)
OLEDSIM_NVS_NUMBER(u16, uint16_t)
OLEDSIM_NVS_NUMBER(i32, int32_t)
OLEDSIM_NVS_NUMBER(u32, uint32_t)
OLEDSIM_NVS_NUMBER(i64, int64_t)
OLEDSIM_NVS_NUMBER(u64, uint64_t)

OLEDSIM_END_C

#endif
