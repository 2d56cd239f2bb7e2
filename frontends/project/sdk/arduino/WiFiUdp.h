/* UDP. Port 123 answers as a time server, and the rest is silence. */
#ifndef WIFIUDP_H
#define WIFIUDP_H

#include "Arduino.h"

class WiFiUDP : public oledsim::BufferedStream
{
  public:
    uint8_t begin(uint16_t port) { return own_port = port, 1; }
    void stop() {}
    template <class Host> int beginPacket(const Host &host, uint16_t port) { return far_port = port, 1; }
    size_t write(uint8_t octet) override { return 1; }
    using Print::write;
    int endPacket() { return time_was_asked = far_port == 123 && CHIP->wifi, 1; }
    int parsePacket();
    void flush() override { receive(""); }
    static IPAddress remoteIP() { return {192, 0, 2, 1}; }
    uint16_t remotePort() const { return far_port; }
    uint16_t localPort() const { return own_port; }

  private:
    uint16_t own_port = 0;
    uint16_t far_port = 0;
    bool time_was_asked = false;
};

using UDP = WiFiUDP;

#endif
