/* WiFi on the imagined network, with one access point in reach. Nobody ever calls a server. */
#ifndef WIFI_H
#define WIFI_H

#include "WiFiUdp.h"
#include "esp_wifi.h"

enum wl_status_t {
    WL_IDLE_STATUS,
    WL_NO_SSID_AVAIL,
    WL_SCAN_COMPLETED,
    WL_CONNECTED,
    WL_CONNECT_FAILED,
    WL_CONNECTION_LOST,
    WL_DISCONNECTED,
    WL_NO_SHIELD = 255
};

enum WiFiMode_t { WIFI_OFF, WIFI_STA, WIFI_AP, WIFI_AP_STA };

class WiFiClass
{
  public:
    wl_status_t begin() { return begin(joined); }
    template <class... Rest> wl_status_t begin(const String &name, const Rest &...)
    {
        joined = name;
        os_wifi_join(true);
        return status();
    }
    static bool disconnect(bool = false, bool = false) { return os_wifi_join(false), true; }
    bool reconnect() { return begin(), true; }
    static wl_status_t status() { return os_wifi_is_up() ? WL_CONNECTED : WL_DISCONNECTED; }
    static bool isConnected() { return os_wifi_is_up(); }
    static uint8_t waitForConnectResult(unsigned long timeout = 60000);
    bool mode(int wanted) { return current_mode = static_cast<WiFiMode_t>(wanted), true; }
    WiFiMode_t getMode() const { return current_mode; }

    String SSID(int index = -1) const { return index < 0 ? joined : "oledsim"; }
    static int RSSI(int index = 0) { return -60; }
    static int channel(int index = 0) { return 6; }
    static int scanNetworks(bool = false, bool = false) { return CHIP->wifi != 0; }
    static int scanComplete() { return scanNetworks(); }
    static void scanDelete() {}
    static IPAddress localIP() { return isConnected() ? IPAddress(192, 168, 1, 42) : IPAddress(); }
    static IPAddress gatewayIP() { return {192, 168, 1, 1}; }
    static IPAddress dnsIP(int = 0) { return gatewayIP(); }
    static IPAddress subnetMask() { return {255, 255, 255, 0}; }
    static IPAddress softAPIP() { return {192, 168, 4, 1}; }
    static String macAddress() { return "24:0A:C4:0E:D5:13"; }
    static uint8_t *macAddress(uint8_t *into)
    {
        return static_cast<uint8_t *>(memcpy(into, "\x24\x0A\xC4\x0E\xD5\x13", 6));
    }
    static int hostByName(const char *name, IPAddress &address)
    {
        return address = {192, 0, 2, 1}, isConnected();
    }

    template <class... Any> static bool softAP(const Any &...) { return true; }
    template <class... Any> static bool softAPConfig(const Any &...) { return true; }
    template <class Name> static bool hostname(const Name &) { return true; }
    static String hostname() { return "oledsim"; }
    template <class... Any> static bool config(const Any &...) { return true; }

  private:
    String joined = "oledsim";
    WiFiMode_t current_mode = WIFI_STA;
};

inline WiFiClass WiFi;

class WiFiMulti
{
  public:
    static bool addAP(const char *name, const char *password = nullptr) { return WiFi.begin(name), true; }
    static wl_status_t run(uint32_t timeout = 5000)
    {
        return static_cast<wl_status_t>(WiFiClass::waitForConnectResult(timeout));
    }
};

/* It answers whatever looks like an HTTP request, as HTTPClient does. */
class WiFiClient : public oledsim::BufferedStream
{
  public:
    int connect(const String &name, uint16_t port, int timeout = 0);
    int connect(const IPAddress &address, uint16_t port) { return connect(address.toString(), port); }
    uint8_t connected() { return is_open || available() > 0; }
    operator bool() { return connected(); }
    void stop();
    size_t write(uint8_t octet) override;
    using Print::write;
    void setInsecure() {}
    void setCACert(const char *certificate) {}

  private:
    String host, request;
    bool is_open = false;
};

class WiFiServer
{
  public:
    WiFiServer(uint16_t port = 80) {}
    void begin(uint16_t port = 0) {}
    static bool hasClient() { return false; }
    static WiFiClient available() { return {}; }
    static WiFiClient accept() { return {}; }
};

using Client = WiFiClient;
using NetworkClient = WiFiClient;
using WiFiClientSecure = WiFiClient;
using ESP8266WiFiMulti = WiFiMulti;

namespace BearSSL
{
using ::WiFiClientSecure;
}

#endif
