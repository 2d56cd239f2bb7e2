/* Each value is in the store as nvs/SPACE/KEY. */
#include "nvs.h"

#include <string.h>

enum { SPACES_MAX = 32, NAME_MAX_LENGTH = 15 };

typedef struct {
    char text[48];
} name_t;

static char spaces[SPACES_MAX][NAME_MAX_LENGTH + 1];

static name_t name_of(nvs_handle_t handle, const char *key)
{
    name_t name;
    snprintf(name.text, sizeof name.text, "nvs/%s/%s", spaces[(handle - 1) % SPACES_MAX], key);
    return name;
}

esp_err_t nvs_flash_init(void)
{
    return ESP_OK;
}

esp_err_t nvs_flash_erase(void)
{
    os_store_remove("nvs/", true);
    return ESP_OK;
}

/* A space that has never been written cannot be opened for reading alone. */
esp_err_t nvs_open(const char *space, nvs_open_mode_t mode, nvs_handle_t *handle)
{
    size_t index = 0;
    if (strlen(space) > NAME_MAX_LENGTH) {
        return ESP_ERR_NVS_KEY_TOO_LONG;
    }
    while (index < SPACES_MAX && *spaces[index] && strcmp(spaces[index], space) != 0) {
        index++;
    }
    if (index == SPACES_MAX) {
        os_panic("it is past oledsim's limit of 32 namespaces in NVS");
    }
    snprintf(spaces[index], sizeof spaces[index], "%s", space);
    *handle = index + 1;
    if (mode == NVS_READWRITE) {
        return ESP_OK;
    }
    const bool has_values = os_store_name(name_of(*handle, "").text, 0);
    return has_values ? ESP_OK : ESP_ERR_NVS_NOT_FOUND;
}

esp_err_t nvs_commit(nvs_handle_t handle)
{
    return ESP_OK;
}

void nvs_close(nvs_handle_t handle) {}

esp_err_t nvs_set_blob(nvs_handle_t handle, const char *key, const void *value, size_t size)
{
    if (strlen(key) > NAME_MAX_LENGTH) {
        return ESP_ERR_NVS_KEY_TOO_LONG;
    }
    return os_store_put(name_of(handle, key).text, value, size) ? ESP_OK : ESP_ERR_NVS_NO_FREE_PAGES;
}

esp_err_t nvs_set_str(nvs_handle_t handle, const char *key, const char *value)
{
    return nvs_set_blob(handle, key, value, strlen(value) + 1);
}

/* With no place for the value, it gives only the size. */
esp_err_t nvs_get_blob(nvs_handle_t handle, const char *key, void *value, size_t *size)
{
    const size_t room = *size;
    size_t stored = 0;
    const void *bytes = os_store_get(name_of(handle, key).text, &stored);
    if (!bytes) {
        return ESP_ERR_NVS_NOT_FOUND;
    }
    *size = stored;
    if (value && room < stored) {
        return ESP_ERR_NVS_INVALID_LENGTH;
    }
    if (value) {
        memcpy(value, bytes, stored);
    }
    return ESP_OK;
}

esp_err_t nvs_erase_key(nvs_handle_t handle, const char *key)
{
    return os_store_remove(name_of(handle, key).text, false) ? ESP_OK : ESP_ERR_NVS_NOT_FOUND;
}

esp_err_t nvs_erase_all(nvs_handle_t handle)
{
    os_store_remove(name_of(handle, "").text, true);
    return ESP_OK;
}
