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

static String tombstone_of(const String &path)
{
    return "removed" + path;
}

static bool is_stored(const String &key)
{
    size_t size = 0;
    return os_store_get(key.c_str(), &size);
}

/* A file from the data folder is used until the sketch writes or removes that path. */
static bool is_current(const DataFile *file)
{
    return !is_stored(key_of(file->path)) && !is_stored(tombstone_of(file->path));
}

static const void *contents_of(const String &path, size_t *size)
{
    for (const DataFile *file = os_data_files; file->path; file++) {
        if (path == file->path && is_current(file)) {
            *size = file->size;
            return file->bytes;
        }
    }
    return os_store_get(key_of(path).c_str(), size);
}

static const char *path_in(const String &folder, size_t index)
{
    for (const DataFile *file = os_data_files; file->path; file++) {
        if (String(file->path).startsWith(folder) && is_current(file)) {
            if (index == 0) {
                return file->path;
            }
            index--;
        }
    }
    const char *key = os_store_name(key_of(folder).c_str(), index);
    return key ? strchr(key, '/') : nullptr;
}

namespace fs
{
File::File(const String &path, const char *mode)
    : full_name(path.startsWith("/") ? path : "/" + path), may_write(*mode != 'r' || strchr(mode, '+'))
{
    setTimeout(0);
    size_t size = 0;
    const void *bytes = contents_of(full_name, &size);
    is_open = bytes || *mode != 'r' || isDirectory();
    received.concat(static_cast<const char *>(bytes), *mode == 'w' ? 0 : size);
    taken = *mode == 'a' ? size : 0;
    has_changed = *mode == 'w' || (*mode == 'a' && !bytes);
    File::flush();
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
    has_changed = true;
    return count;
}

void File::flush()
{
    if (has_changed && !os_store_put(key_of(full_name).c_str(), received.c_str(), received.length())) {
        os_panic("what it has written is past oledsim's limit of 1 MiB of files and settings");
    }
    has_changed = false;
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
    if (place > size()) {
        return false;
    }
    taken = place;
    return true;
}

File File::openNextFile()
{
    if (!isDirectory()) {
        return File();
    }
    const char *next = path_in(full_name, listed);
    listed++;
    return next ? File(next, FILE_READ) : File();
}

bool FS::format()
{
    while (const char *path = path_in("/", 0)) {
        if (!remove(path)) {
            return false;
        }
    }
    return true;
}

bool FS::remove(const String &path)
{
    const File file = open(path);
    os_store_remove(key_of(file.path()).c_str(), false);
    return file && os_store_put(tombstone_of(file.path()).c_str(), "", 0);
}
} // namespace fs
