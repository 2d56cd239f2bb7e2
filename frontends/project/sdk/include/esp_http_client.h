/* ESP-IDF's HTTP client. A reply comes from the script, with the status 200. */
#ifndef ESP_HTTP_CLIENT_H
#define ESP_HTTP_CLIENT_H

#include "freertos/FreeRTOS.h"

OLEDSIM_BEGIN_C

typedef struct esp_http_client *esp_http_client_handle_t;
typedef enum {
    HTTP_METHOD_GET,
    HTTP_METHOD_POST,
    HTTP_METHOD_PUT,
    HTTP_METHOD_PATCH,
    HTTP_METHOD_DELETE
} esp_http_client_method_t;
typedef enum {
    HTTP_TRANSPORT_UNKNOWN,
    HTTP_TRANSPORT_OVER_TCP,
    HTTP_TRANSPORT_OVER_SSL
} esp_http_client_transport_t;
typedef enum {
    HTTP_EVENT_ERROR,
    HTTP_EVENT_ON_CONNECTED,
    HTTP_EVENT_HEADERS_SENT,
    HTTP_EVENT_HEADER_SENT = HTTP_EVENT_HEADERS_SENT,
    HTTP_EVENT_ON_HEADER,
    HTTP_EVENT_ON_DATA,
    HTTP_EVENT_ON_FINISH,
    HTTP_EVENT_DISCONNECTED,
    HTTP_EVENT_REDIRECT
} esp_http_client_event_id_t;

#define ESP_ERR_HTTP_CONNECT 0x7002

typedef struct {
    esp_http_client_event_id_t event_id;
    esp_http_client_handle_t client;
    void *data;
    int data_len;
    void *user_data;
    char *header_key, *header_value;
} esp_http_client_event_t, *esp_http_client_event_handle_t;

typedef struct {
    const char *url, *host;
    int port;
    const char *username, *password, *path, *query, *cert_pem, *user_agent;
    esp_http_client_method_t method;
    int timeout_ms;
    bool disable_auto_redirect;
    esp_err_t (*event_handler)(esp_http_client_event_t *event);
    esp_http_client_transport_t transport_type;
    int buffer_size, buffer_size_tx;
    void *user_data;
    bool is_async, use_global_ca_store, skip_cert_common_name_check;
    esp_err_t (*crt_bundle_attach)(void *config);
    bool keep_alive_enable;
} esp_http_client_config_t;

esp_http_client_handle_t esp_http_client_init(const esp_http_client_config_t *config);
esp_err_t esp_http_client_set_url(esp_http_client_handle_t client, const char *url);
esp_err_t esp_http_client_perform(esp_http_client_handle_t client);
esp_err_t esp_http_client_open(esp_http_client_handle_t client, int length);
int esp_http_client_read(esp_http_client_handle_t client, char *buffer, int room);
int esp_http_client_get_status_code(esp_http_client_handle_t client);
int64_t esp_http_client_get_content_length(esp_http_client_handle_t client);
esp_err_t esp_http_client_cleanup(esp_http_client_handle_t client);
esp_err_t esp_crt_bundle_attach(void *config);

#define esp_http_client_fetch_headers esp_http_client_get_content_length
#define esp_http_client_read_response esp_http_client_read
#define esp_http_client_write(client, bytes, count) (count)
#define esp_http_client_is_chunked_response(client) false
#define esp_http_client_set_method(...) ESP_OK
#define esp_http_client_set_header(...) ESP_OK
#define esp_http_client_set_post_field(...) ESP_OK
#define esp_http_client_close(client) ESP_OK

OLEDSIM_END_C

#endif
