#include "HTTPClient.h"

uint8_t WiFiClass::waitForConnectResult(unsigned long timeout)
{
    for (const unsigned long start = millis(); !isConnected() && millis() - start < timeout;) {
        delay(100);
    }
    return status();
}

static bool fetch(const String &url, String &body)
{
    size_t length = 0;
    char *bytes = os_fetch(url.c_str(), &length);
    const bool answered = bytes;
    body = String(bytes, length);
    free(bytes);
    return answered;
}

/* ---- TCP ---- */

int WiFiClient::connect(const String &name, uint16_t port, int timeout)
{
    stop();
    host = name;
    is_open = CHIP->wifi;
    return is_open;
}

void WiFiClient::stop()
{
    is_open = false;
    request.clear();
    receive("");
}

size_t WiFiClient::write(uint8_t octet)
{
    constexpr unsigned longest_request = 8192;
    if (!connected()) {
        return 0;
    }
    if (is_open && request.length() < longest_request) {
        request += static_cast<char>(octet);
    }
    const bool ended = is_open && (request.endsWith("\n\r\n") || request.endsWith("\n\n"));
    String body;
    if (ended) {
        const String path = request.substring(request.indexOf(' ') + 1, request.indexOf(" HTTP/"));
        if (fetch(host + path, body)) {
            receive("HTTP/1.1 200 OK\r\nContent-Length: " + String(body.length()) + "\r\n\r\n" + body);
        }
        is_open = false;
    }
    return 1;
}

int HTTPClient::GET()
{
    String body;
    const bool answered = fetch(address, body);
    reply.receive(body);
    size = static_cast<int>(body.length());
    return answered ? static_cast<int>(HTTP_CODE_OK) : HTTPC_ERROR_CONNECTION_REFUSED;
}

/* ---- UDP ---- */

/* RFC 5905: the transmit time is at byte 40 of 48, in seconds since 1900. */
int WiFiUDP::parsePacket()
{
    constexpr int64_t seconds_before_1970 = 2208988800;
    constexpr uint8_t version_4_server = 0x24;
    constexpr uint8_t stratum = 1;
    constexpr int transmit_time_at = 40;
    uint8_t packet[48] = {version_4_server, stratum};
    const auto seconds = static_cast<uint32_t>(os_world_time() + seconds_before_1970);
    for (int i = 0; i < 4; i++) {
        packet[transmit_time_at + i] = static_cast<uint8_t>(seconds >> (24 - 8 * i));
    }
    receive(String(packet, time_was_asked ? sizeof packet : 0));
    time_was_asked = false;
    return available();
}
