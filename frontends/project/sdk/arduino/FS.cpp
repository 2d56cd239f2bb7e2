#include "FS.h"

/* oledsim-build makes this list, which ends with a null path. */
extern "C" const struct DataFile {
    const char *path, *bytes;
    uint32_t size;
} os_data_files[];

static String key_of(const String &path)
{
    return "file" + path;
}

/* The data folder is copied in once, as uploading it would do. */
static void upload()
{
    size_t size = 0;
    if (!os_store_get("uploaded", &size)) {
        os_store_put("uploaded", "", 0);
        for (const DataFile *file = os_data_files; file->path; file++) {
            os_store_put(key_of(file->path).c_str(), file->bytes, file->size);
        }
    }
}

namespace fs
{
File::File(const String &path, const char *mode)
    : full_name(path.startsWith("/") ? path : "/" + path), may_write(*mode != 'r' || strchr(mode, '+'))
{
    upload();
    setTimeout(0);
    size_t size = 0;
    const void *bytes = os_store_get(key_of(full_name).c_str(), &size);
    is_open = bytes || *mode != 'r' || isDirectory();
    receive(*mode == 'w' ? String() : String(static_cast<const char *>(bytes), size));
    taken = *mode == 'a' ? size : 0;
}

size_t File::write(const uint8_t *bytes, size_t count)
{
    if (!is_open || !may_write) {
        return 0;
    }
    const String rest = received.substring(taken + count);
    received.remove(taken);
    received += String(bytes, count) + rest;
    taken += count;
    return count;
}

void File::flush()
{
    if (is_open && may_write) {
        os_store_put(key_of(full_name).c_str(), received.c_str(), received.length());
    }
}

void File::close()
{
    flush();
    *this = File();
}

bool File::seek(uint32_t offset, SeekMode from)
{
    const size_t origins[] = {0, taken, size()};
    const size_t place = origins[from] + offset;
    taken = place <= size() ? place : taken;
    return place <= size();
}

File File::openNextFile()
{
    const char *key = isDirectory() ? os_store_name(key_of(full_name).c_str(), listed++) : nullptr;
    return key ? File(strchr(key, '/'), FILE_READ) : File();
}

bool FS::format()
{
    upload();
    os_store_remove(key_of("/").c_str(), true);
    return true;
}

bool FS::remove(const String &path)
{
    return os_store_remove(key_of(open(path).path()).c_str(), false);
}
} // namespace fs
