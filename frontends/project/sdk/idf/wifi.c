#include "esp_wifi.h"

#include <sys/time.h>

enum { HANDLERS_MAX = 32, EVENTS_MAX = 32, DATA_MAX = 64, LOOK_MICROSECONDS = 100000 };

const char WIFI_EVENT[] = "WIFI_EVENT";
const char IP_EVENT[] = "IP_EVENT";

/* ---- Events ---- */

typedef struct {
    esp_event_base_t base;
    int32_t id;
    uint8_t data[DATA_MAX];
} event_t;

static struct {
    esp_event_base_t base;
    int32_t id;
    esp_event_handler_t function;
    void *argument;
} handlers[HANDLERS_MAX];
static size_t handler_count;
static QueueHandle_t events;

static void dispatch(void *unused)
{
    for (event_t event; xQueueReceive(events, &event, portMAX_DELAY);) {
        for (size_t i = 0; i < handler_count; i++) {
            const bool base_matches = !handlers[i].base || handlers[i].base == event.base;
            const bool id_matches = handlers[i].id == ESP_EVENT_ANY_ID || handlers[i].id == event.id;
            if (base_matches && id_matches) {
                handlers[i].function(handlers[i].argument, event.base, event.id, event.data);
            }
        }
    }
}

esp_err_t esp_event_handler_register(esp_event_base_t base, int32_t id, esp_event_handler_t handler,
                                     void *argument)
{
    if (handler_count == HANDLERS_MAX) {
        return ESP_ERR_NO_MEM;
    }
    handlers[handler_count].base = base;
    handlers[handler_count].id = id;
    handlers[handler_count].function = handler;
    handlers[handler_count].argument = argument;
    handler_count++;
    return ESP_OK;
}

esp_err_t esp_event_post(esp_event_base_t base, int32_t id, const void *data, size_t size, TickType_t ticks)
{
    event_t event = {base, id};
    if (!events) {
        events = xQueueCreate(EVENTS_MAX, sizeof event);
        os_spawn(dispatch, NULL, "events", 0);
    }
    if (size > DATA_MAX) {
        os_panic("it is past oledsim's limit of 64 bytes in an event");
    }
    if (data) {
        memcpy(event.data, data, size);
    }
    return xQueueSend(events, &event, ticks) ? ESP_OK : ESP_ERR_TIMEOUT;
}

/* ---- WiFi ---- */

static wifi_mode_t wifi_mode = WIFI_MODE_STA;
static bool has_address;

esp_netif_t *esp_netif_create_default_wifi_sta(void)
{
    return (esp_netif_t *)&wifi_mode;
}

/* The address is 192.168.1.42, the mask 255.255.255.0 and the gateway 192.168.1.1. */
esp_err_t esp_netif_get_ip_info(esp_netif_t *interface, esp_netif_ip_info_t *info)
{
    *info = (esp_netif_ip_info_t){{0x2A01A8C0}, {0x00FFFFFF}, {0x0101A8C0}};
    return ESP_OK;
}

static void look_at_link(void *timer)
{
    ip_event_got_ip_t address = {NULL};
    if (os_wifi_is_up() && !has_address) {
        has_address = true;
        esp_netif_get_ip_info(NULL, &address.ip_info);
        esp_event_post(WIFI_EVENT, WIFI_EVENT_STA_CONNECTED, NULL, 0, 0);
        esp_event_post(IP_EVENT, IP_EVENT_STA_GOT_IP, &address, sizeof address, 0);
    } else if (!CHIP->wifi) {
        os_timer_stop(timer);
        esp_wifi_disconnect();
    }
}

static os_timer_t link_timer = {.function = look_at_link, .argument = &link_timer};

esp_err_t esp_wifi_set_mode(wifi_mode_t mode)
{
    wifi_mode = mode;
    return ESP_OK;
}

esp_err_t esp_wifi_start(void)
{
    if (wifi_mode & WIFI_MODE_AP) {
        esp_event_post(WIFI_EVENT, WIFI_EVENT_AP_START, NULL, 0, 0);
    }
    return wifi_mode & WIFI_MODE_STA ? esp_event_post(WIFI_EVENT, WIFI_EVENT_STA_START, NULL, 0, 0) : ESP_OK;
}

esp_err_t esp_wifi_connect(void)
{
    os_wifi_join(true);
    os_timer_start(&link_timer, LOOK_MICROSECONDS, true);
    return ESP_OK;
}

esp_err_t esp_wifi_disconnect(void)
{
    has_address = false;
    os_wifi_join(false);
    return esp_event_post(WIFI_EVENT, WIFI_EVENT_STA_DISCONNECTED, NULL, 0, 0);
}

/* ---- Network time ---- */

static void (*on_time)(struct timeval *);
static sntp_sync_status_t time_status;

void sntp_set_time_sync_notification_cb(void (*callback)(struct timeval *))
{
    on_time = callback;
}

void esp_sntp_init(void)
{
    if (!CHIP->wifi) {
        return;
    }
    os_take_network_time();
    time_status = SNTP_SYNC_STATUS_COMPLETED;
    if (on_time) {
        on_time(&(struct timeval){os_world_time()});
    }
}

sntp_sync_status_t sntp_get_sync_status(void)
{
    return time_status;
}
