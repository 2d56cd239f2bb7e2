/* HTTP. Every request gets status 200, and the body that the script's `reply` gives, or else `{}`. */
#ifndef HTTPCLIENT_H
#define HTTPCLIENT_H

#include "WiFi.h"

enum t_http_codes {
    HTTP_CODE_OK = 200,
    HTTP_CODE_MOVED_PERMANENTLY = 301,
    HTTP_CODE_FOUND = 302,
    HTTP_CODE_BAD_REQUEST = 400,
    HTTP_CODE_UNAUTHORIZED = 401,
    HTTP_CODE_NOT_FOUND = 404
};

#define HTTPC_ERROR_CONNECTION_REFUSED (-1)

class HTTPClient
{
  public:
    bool begin(const String &url, const String &certificate = "") { return address = url, true; }
    bool begin(const String &host, uint16_t port, const String &path = "/") { return begin(host + path); }
    template <class... Where> bool begin(WiFiClient &client, const Where &...where)
    {
        return begin(where...);
    }
    void end() { reply.stop(); }
    template <class... Header> void addHeader(const Header &...) {}
    void setTimeout(uint16_t milliseconds) {}

    int GET();
    template <class... Body> int POST(const Body &...) { return GET(); }
    template <class... Body> int PUT(const Body &...) { return GET(); }

    bool connected() { return reply.connected(); }
    int getSize() const { return size; }
    WiFiClient &getStream() { return reply; }
    WiFiClient *getStreamPtr() { return &reply; }
    String getString()
    {
        reply.setTimeout(0);
        return reply.readString();
    }
    static String errorToString(int code) { return code < 0 ? "connection refused" : ""; }

  private:
    String address;
    WiFiClient reply;
    int size = -1;
};

#endif
