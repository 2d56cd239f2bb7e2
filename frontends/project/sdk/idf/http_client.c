#include "esp_http_client.h"

#include <string.h>

struct esp_http_client {
    esp_http_client_config_t config;
    char url[512];
    char *body;
    size_t length, taken;
};

esp_http_client_handle_t esp_http_client_init(const esp_http_client_config_t *config)
{
    esp_http_client_handle_t it = calloc(1, sizeof *it);
    if (!it) {
        return NULL;
    }
    it->config = *config;
    if (config->url) {
        esp_http_client_set_url(it, config->url);
    } else {
        snprintf(it->url, sizeof it->url, "http://%s%s?%s", config->host ? config->host : "",
                 config->path ? config->path : "/", config->query ? config->query : "");
    }
    return it;
}

esp_err_t esp_http_client_set_url(esp_http_client_handle_t client, const char *url)
{
    snprintf(client->url, sizeof client->url, "%s", url);
    return ESP_OK;
}

esp_err_t esp_http_client_open(esp_http_client_handle_t client, int length)
{
    free(client->body);
    client->length = client->taken = 0;
    client->body = os_fetch(client->url, &client->length);
    return client->body ? ESP_OK : ESP_ERR_HTTP_CONNECT;
}

static void send_event(esp_http_client_handle_t client, esp_http_client_event_id_t id, size_t count)
{
    if (client->config.event_handler) {
        client->config.event_handler(&(esp_http_client_event_t){id, client, client->body + client->taken,
                                                                (int)count, client->config.user_data});
    }
    client->taken += count;
}

/* The body comes in pieces of the buffer's size, as it does from a socket. */
esp_err_t esp_http_client_perform(esp_http_client_handle_t client)
{
    const size_t piece = client->config.buffer_size > 0 ? (size_t)client->config.buffer_size : 512;
    const esp_err_t result = esp_http_client_open(client, 0);
    send_event(client, result == ESP_OK ? HTTP_EVENT_ON_CONNECTED : HTTP_EVENT_ERROR, 0);
    while (client->taken < client->length) {
        const size_t left = client->length - client->taken;
        send_event(client, HTTP_EVENT_ON_DATA, left < piece ? left : piece);
    }
    if (result == ESP_OK) {
        send_event(client, HTTP_EVENT_ON_FINISH, 0);
    }
    return result;
}

int esp_http_client_read(esp_http_client_handle_t client, char *buffer, int room)
{
    const size_t left = client->length - client->taken;
    const size_t count = left < (size_t)room ? left : (size_t)room;
    memcpy(buffer, client->body + client->taken, count);
    client->taken += count;
    return (int)count;
}

int esp_http_client_get_status_code(esp_http_client_handle_t client)
{
    return client->body ? 200 : 0;
}

int64_t esp_http_client_get_content_length(esp_http_client_handle_t client)
{
    return client->length;
}

esp_err_t esp_http_client_cleanup(esp_http_client_handle_t client)
{
    free(client->body);
    free(client);
    return ESP_OK;
}

esp_err_t esp_crt_bundle_attach(void *config)
{
    return ESP_OK;
}
