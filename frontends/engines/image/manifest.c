#include "frontends/engines/image/manifest.h"

#include <gelf.h>
#include <string.h>

span_t elf_section_named(Elf *elf, const char *name)
{
    size_t names = 0;
    GElf_Shdr header;
    if (!elf || elf_getshdrstrndx(elf, &names) < 0) {
        return (span_t){NULL};
    }
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const char *found = gelf_getshdr(section, &header) ? elf_strptr(elf, names, header.sh_name) : NULL;
        if (!found || strcmp(found, name) != 0) {
            continue;
        }
        const Elf_Data *data = elf_getdata(section, NULL);
        if (data && data->d_buf) {
            return (span_t){data->d_buf, data->d_size};
        }
    }
    return (span_t){NULL};
}

span_t manifest_next(span_t *manifest, const char *word)
{
    const size_t length = strlen(word);
    while (manifest->length > 0) {
        const char *end = memchr(manifest->at, '\n', manifest->length);
        if (!end) {
            break;
        }
        const span_t line = {manifest->at, (size_t)(end - manifest->at)};
        *manifest = (span_t){end + 1, manifest->length - line.length - 1};
        if (line.length > length && span_starts(line, word) && line.at[length] == ' ') {
            return (span_t){line.at + length + 1, line.length - length - 1};
        }
    }
    return (span_t){NULL};
}
