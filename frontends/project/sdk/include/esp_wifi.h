/* The event loop, WiFi and network time, on the imagined network. */
#ifndef ESP_WIFI_H
#define ESP_WIFI_H

#include "freertos/FreeRTOS.h"

#include <string.h>

OLEDSIM_BEGIN_C

/* ---- Events ---- */

typedef const char *esp_event_base_t;
typedef void *esp_event_handler_instance_t;
typedef void (*esp_event_handler_t)(void *argument, esp_event_base_t base, int32_t id, void *data);

extern const char WIFI_EVENT[], IP_EVENT[];

#define ESP_EVENT_ANY_BASE NULL
#define ESP_EVENT_ANY_ID (-1)
#define ESP_EVENT_DECLARE_BASE(name) extern const char name[]
#define ESP_EVENT_DEFINE_BASE(name) const char name[] = #name

esp_err_t esp_event_handler_register(esp_event_base_t base, int32_t id, esp_event_handler_t handler,
                                     void *argument);
esp_err_t esp_event_post(esp_event_base_t base, int32_t id, const void *data, size_t size, TickType_t ticks);

#define esp_event_loop_create_default() ESP_OK
#define esp_event_handler_instance_register(base, id, handler, argument, instance) \
    esp_event_handler_register(base, id, handler, argument)

/* ---- Addresses ---- */

typedef struct esp_netif_obj esp_netif_t;

typedef struct {
    uint32_t addr;
} esp_ip4_addr_t;

typedef struct {
    esp_ip4_addr_t ip, netmask, gw;
} esp_netif_ip_info_t;

typedef struct {
    esp_netif_t *esp_netif;
    esp_netif_ip_info_t ip_info;
    bool ip_changed;
} ip_event_got_ip_t;

typedef enum { IP_EVENT_STA_GOT_IP, IP_EVENT_STA_LOST_IP } ip_event_t;

#define IPSTR "%d.%d.%d.%d"
#define IP2STR(ip)                                                                        \
    (int)((ip)->addr & 255), (int)((ip)->addr >> 8 & 255), (int)((ip)->addr >> 16 & 255), \
        (int)((ip)->addr >> 24)
#define MACSTR "%02x:%02x:%02x:%02x:%02x:%02x"
#define MAC2STR(mac) (mac)[0], (mac)[1], (mac)[2], (mac)[3], (mac)[4], (mac)[5]

esp_netif_t *esp_netif_create_default_wifi_sta(void);
esp_err_t esp_netif_get_ip_info(esp_netif_t *interface, esp_netif_ip_info_t *info);

#define esp_netif_init() ESP_OK
#define esp_netif_create_default_wifi_ap esp_netif_create_default_wifi_sta

/* ---- WiFi ---- */

typedef enum { WIFI_MODE_NULL, WIFI_MODE_STA, WIFI_MODE_AP, WIFI_MODE_APSTA } wifi_mode_t;
typedef enum { WIFI_IF_STA, WIFI_IF_AP, ESP_IF_WIFI_STA = 0, ESP_IF_WIFI_AP } wifi_interface_t;
typedef enum {
    WIFI_AUTH_OPEN,
    WIFI_AUTH_WEP,
    WIFI_AUTH_WPA_PSK,
    WIFI_AUTH_WPA2_PSK,
    WIFI_AUTH_WPA_WPA2_PSK,
    WIFI_AUTH_WPA2_ENTERPRISE,
    WIFI_AUTH_WPA3_PSK,
    WIFI_AUTH_WPA2_WPA3_PSK
} wifi_auth_mode_t;
typedef enum {
    WPA3_SAE_PWE_UNSPECIFIED,
    WPA3_SAE_PWE_HUNT_AND_PECK,
    WPA3_SAE_PWE_HASH_TO_ELEMENT,
    WPA3_SAE_PWE_BOTH
} wifi_sae_pwe_method_t;
typedef enum {
    WIFI_EVENT_WIFI_READY,
    WIFI_EVENT_SCAN_DONE,
    WIFI_EVENT_STA_START,
    WIFI_EVENT_STA_STOP,
    WIFI_EVENT_STA_CONNECTED,
    WIFI_EVENT_STA_DISCONNECTED,
    WIFI_EVENT_AP_START = 12,
    WIFI_EVENT_AP_STOP,
    WIFI_EVENT_AP_STACONNECTED,
    WIFI_EVENT_AP_STADISCONNECTED
} wifi_event_t;

typedef struct {
    int unused;
} wifi_init_config_t;

typedef struct {
    uint8_t ssid[32], password[64];
    uint8_t ssid_len;
    int scan_method, sort_method;
    bool bssid_set;
    uint8_t bssid[6], channel;
    wifi_auth_mode_t authmode;
    uint8_t ssid_hidden, max_connection;
    uint16_t listen_interval;
    struct {
        int8_t rssi;
        wifi_auth_mode_t authmode;
    } threshold;
    struct {
        bool capable, required;
    } pmf_cfg;
    wifi_sae_pwe_method_t sae_pwe_h2e;
    uint8_t sae_h2e_identifier[32];
} wifi_sta_config_t, wifi_ap_config_t;

typedef union {
    wifi_ap_config_t ap;
    wifi_sta_config_t sta;
} wifi_config_t;

#define WIFI_INIT_CONFIG_DEFAULT() \
    {                              \
        0                          \
    }

esp_err_t esp_wifi_set_mode(wifi_mode_t mode);
esp_err_t esp_wifi_start(void);
esp_err_t esp_wifi_connect(void);
esp_err_t esp_wifi_disconnect(void);

#define esp_wifi_init(config) ESP_OK
#define esp_wifi_set_config(interface, config) ESP_OK
#define esp_wifi_set_storage(storage) ESP_OK
#define esp_wifi_set_ps(saving) ESP_OK
#define esp_wifi_stop esp_wifi_disconnect

/* ---- Network time ---- */

typedef enum {
    SNTP_SYNC_STATUS_RESET,
    SNTP_SYNC_STATUS_COMPLETED,
    SNTP_SYNC_STATUS_IN_PROGRESS
} sntp_sync_status_t;
struct timeval;

void esp_sntp_init(void);
void sntp_set_time_sync_notification_cb(void (*callback)(struct timeval *));
sntp_sync_status_t sntp_get_sync_status(void);

#define sntp_init esp_sntp_init
#define esp_sntp_get_sync_status sntp_get_sync_status
#define esp_sntp_set_time_sync_notification_cb sntp_set_time_sync_notification_cb
#define esp_netif_sntp_init(config) (esp_sntp_init(), ESP_OK)
#define sntp_setoperatingmode(mode) ((void)0)
#define sntp_setservername(index, name) ((void)0)
#define esp_sntp_setoperatingmode sntp_setoperatingmode
#define esp_sntp_setservername sntp_setservername

OLEDSIM_END_C

#endif
