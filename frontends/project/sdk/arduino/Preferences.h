/* Settings by name, which outlive a power cycle. */
#ifndef PREFERENCES_H
#define PREFERENCES_H

#include "Arduino.h"

#define OLEDSIM_PREFERENCE(Name, Type)                                                             \
    size_t put##Name(const char *key, Type value)                                                  \
    {                                                                                              \
        return putBytes(key, &value, sizeof value);                                                \
    }                                                                                              \
    Type get##Name(const char *key, Type otherwise = 0)                                            \
    {                                                                                              \
        getBytes(key, &otherwise, getBytesLength(key) == sizeof otherwise ? sizeof otherwise : 0); \
        return otherwise;                                                                          \
    }

class Preferences
{
  public:
    bool begin(const char *space, bool read_only = false, const char *partition = nullptr)
    {
        prefix = String("preferences/") + space + "/";
        may_write = !read_only;
        return true;
    }
    void end() { may_write = false; }
    bool clear() { return may_write && (os_store_remove(prefix.c_str(), true), true); }
    bool remove(const char *key) { return may_write && os_store_remove((prefix + key).c_str(), false); }
    bool isKey(const char *key) { return getBytesLength(key) > 0; }

    /* A key has at most 15 letters. */
    size_t putBytes(const char *key, const void *bytes, size_t size)
    {
        return may_write && strlen(key) <= 15 && os_store_put((prefix + key).c_str(), bytes, size) ? size : 0;
    }
    size_t getBytesLength(const char *key) { return stored(key).length(); }
    size_t getBytes(const char *key, void *into, size_t room)
    {
        const String bytes = stored(key);
        const size_t size = bytes.length() <= room ? bytes.length() : 0;
        memcpy(into, bytes.c_str(), size);
        return size;
    }
    size_t putString(const char *key, const String &text)
    {
        return putBytes(key, text.c_str(), text.length() + 1) ? text.length() : 0;
    }
    String getString(const char *key, const String &otherwise = "")
    {
        return isKey(key) ? String(stored(key).c_str()) : otherwise;
    }
    size_t getString(const char *key, char *into, size_t room) { return getBytes(key, into, room); }

    OLEDSIM_PREFERENCE(Bool, bool)
    OLEDSIM_PREFERENCE(Char, int8_t)
    OLEDSIM_PREFERENCE(UChar, uint8_t)
    OLEDSIM_PREFERENCE(Short, int16_t)
    OLEDSIM_PREFERENCE(UShort, uint16_t)
    OLEDSIM_PREFERENCE(Int, int32_t)
    OLEDSIM_PREFERENCE(UInt, uint32_t)
    OLEDSIM_PREFERENCE(Long, int32_t)
    OLEDSIM_PREFERENCE(ULong, uint32_t)
    OLEDSIM_PREFERENCE(Long64, int64_t)
    OLEDSIM_PREFERENCE(ULong64, uint64_t)
    OLEDSIM_PREFERENCE(Float, float)
    OLEDSIM_PREFERENCE(Double, double)

  private:
    String stored(const char *key)
    {
        size_t size = 0;
        const void *bytes = os_store_get((prefix + key).c_str(), &size);
        return {static_cast<const char *>(bytes), size};
    }

    String prefix;
    bool may_write = false;
};

#endif
