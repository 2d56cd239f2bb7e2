/* An ESP's EEPROM is a copy in RAM, which commit() writes to the flash. */
#ifndef EEPROM_H
#define EEPROM_H

#include "Arduino.h"

class EEPROMClass
{
  public:
    bool begin(size_t size)
    {
        size_t stored_size = 0;
        const void *stored = os_store_get("eeprom", &stored_size);
        bytes.assign(size, 0xFF);
        memcpy(bytes.data(), stored, min(size, stored_size));
        return true;
    }
    bool commit() { return !bytes.empty() && os_store_put("eeprom", bytes.data(), bytes.size()); }
    bool end()
    {
        const bool is_kept = commit();
        bytes.clear();
        return is_kept;
    }
    size_t length() const { return bytes.size(); }

    template <class T> T &get(size_t address, T &value)
    {
        if (address + sizeof value <= bytes.size()) {
            memcpy(static_cast<void *>(&value), &bytes[address], sizeof value);
        }
        return value;
    }
    template <class T> const T &put(size_t address, const T &value)
    {
        if (address + sizeof value <= bytes.size()) {
            memcpy(&bytes[address], static_cast<const void *>(&value), sizeof value);
        }
        return value;
    }
    uint8_t read(size_t address) { return value_at<uint8_t>(address); }
    int32_t readInt(size_t address) { return value_at<int32_t>(address); }
    float readFloat(size_t address) { return value_at<float>(address); }
    void write(size_t address, uint8_t value) { put(address, value); }
    void update(size_t address, uint8_t value) { put(address, value); }
    void writeInt(size_t address, int32_t value) { put(address, value); }
    void writeFloat(size_t address, float value) { put(address, value); }

  private:
    template <class T> T value_at(size_t address)
    {
        T value = 0;
        return get(address, value);
    }

    std::vector<uint8_t> bytes;
};

inline EEPROMClass EEPROM;

#endif
