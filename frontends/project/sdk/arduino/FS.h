/* SPIFFS, LittleFS and FFat, which here are one flat file system. It starts with the project's data/ folder,
 * and what is written goes to the store. */
#ifndef FS_H
#define FS_H

#include "Arduino.h"

#define FILE_READ "r"
#define FILE_WRITE "w"
#define FILE_APPEND "a"

namespace fs
{
enum SeekMode { SeekSet, SeekCur, SeekEnd };

class File : public oledsim::BufferedStream
{
  public:
    File() { setTimeout(0); }
    File(const String &path, const char *mode);
    ~File() { File::flush(); } /* As on the chip, a file need not be closed. */
    operator bool() const { return is_open; }
    size_t write(uint8_t octet) override { return write(&octet, 1); }
    size_t write(const uint8_t *bytes, size_t count) override;
    using Print::write;
    void flush() override;
    void close();
    bool seek(uint32_t offset, SeekMode from = SeekSet);
    size_t position() const { return taken; }
    size_t size() const { return received.length(); }
    const char *path() const { return full_name.c_str(); }
    const char *name() const { return path() + full_name.lastIndexOf('/') + 1; }
    bool isDirectory() const { return full_name.endsWith("/"); }
    File openNextFile();

  private:
    String full_name;
    bool is_open = false;
    bool may_write = false;
    bool has_changed = false;
    size_t listed = 0;
};

class FS
{
  public:
    template <class... Options> static bool begin(Options...) { return true; }
    static void end() {}
    static bool format();
    static File open(const String &path, const char *mode = FILE_READ, bool = false) { return {path, mode}; }
    static bool exists(const String &path) { return open(path); }
    static bool remove(const String &path);
    static bool mkdir(const String &path) { return true; }
    static size_t totalBytes() { return CHIP_STORE_SIZE; }
};
} // namespace fs

using fs::File;
using fs::FS;
using fs::SeekCur;
using fs::SeekEnd;
using fs::SeekSet;

inline FS SPIFFS, LittleFS, FFat;

#endif
