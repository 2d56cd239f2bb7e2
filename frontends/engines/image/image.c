#include "frontends/engines/image/image.h"

#include "sim/base/quantity.h"

#include <gelf.h>
#include <string.h>

/* Numbers of UF2 families. Those after the RP2040's, up to the second of these, are the RP2350's. */
#define UF2_RP2040 0xE48BFF56U
#define UF2_LAST_RP2350 0xE48BFF5BU

static bool place(firmware_image_t *image, uint64_t address, const void *bytes, size_t size,
                  problem_t *problem)
{
    image->any_bytes |= size > 0;
    return size == 0 || image->place(image->context, address, bytes, size, problem);
}

/* ---- ELF ---- */

/* avr-libc leaves the device's name, such as atmega328p, after a NUL at the end of a note. */
static void find_mcu(firmware_image_t *image, Elf *elf)
{
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        if (!gelf_getshdr(section, &header) || header.sh_type != SHT_NOTE) {
            continue;
        }
        const Elf_Data *data = elf_rawdata(section, NULL);
        const char *nul = data && data->d_buf ? memmem(data->d_buf, data->d_size, "\0at", 3) : NULL;
        if (nul) {
            const char *name = nul + 1;
            const char *end = (const char *)data->d_buf + data->d_size;
            snprintf(image->mcu, sizeof image->mcu, "%.*s", (int)(end - name), name);
        }
    }
}

static bool load_segments(firmware_image_t *image, Elf *elf, problem_t *problem)
{
    GElf_Ehdr header;
    size_t size = 0;
    const char *file = elf_rawfile(elf, &size);
    if (!file || !gelf_getehdr(elf, &header)) {
        return FAIL(problem, "this ELF file is cut off or damaged");
    }
    for (int i = 0; i < header.e_phnum; i++) {
        GElf_Phdr segment;
        if (!gelf_getphdr(elf, i, &segment) || segment.p_offset > size ||
            segment.p_filesz > size - segment.p_offset) {
            return FAIL(problem, "this ELF file is cut off or damaged");
        }
        if (segment.p_type == PT_INTERP) {
            return FAIL(problem, "this is a program for Linux; run it with `oledsim exec`");
        }
        if (segment.p_type == PT_LOAD &&
            !place(image, segment.p_paddr, file + segment.p_offset, segment.p_filesz, problem)) {
            return false;
        }
    }
    find_mcu(image, elf);
    return true;
}

static bool load_elf(firmware_image_t *image, int fd, problem_t *problem)
{
    elf_version(EV_CURRENT);
    image->elf = elf_begin(fd, ELF_C_READ_MMAP_PRIVATE, NULL);
    if (!image->elf) {
        return FAIL(problem, "cannot read it as an ELF file: %s", elf_errmsg(-1));
    }
    return load_segments(image, image->elf, problem);
}

/* ---- Intel HEX ---- */

typedef enum { RECORD_DATA, RECORD_END, RECORD_SEGMENT, RECORD_LINEAR = 4 } record_kind_t;

/* Where each field is among a record's bytes. A checksum follows the data. */
enum { FIELD_LENGTH = 0, FIELD_ADDRESS = 1, FIELD_KIND = 3, FIELD_DATA = 4 };
enum { RECORD_OVERHEAD = 5, RECORD_MAX = UINT8_MAX + RECORD_OVERHEAD };

static uint64_t big_endian_word(const uint8_t *bytes)
{
    return (uint64_t)(bytes[0] << 8 | bytes[1]);
}

/* A record is a colon and then pairs of hex digits, whose bytes add up to 0. */
static bool scan_record(span_t line, uint8_t record[RECORD_MAX])
{
    const size_t count = line.length / 2;
    unsigned sum = 0;
    if (*line.at != ':' || line.length % 2 == 0 || count < RECORD_OVERHEAD || count > RECORD_MAX) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t byte = 0;
        if (!scan_unsigned((span_t){line.at + 1 + 2 * i, 2}, 16, &byte)) {
            return false;
        }
        record[i] = (uint8_t)byte;
        sum += record[i];
    }
    return count == record[FIELD_LENGTH] + (size_t)RECORD_OVERHEAD && sum % 256 == 0;
}

static bool load_hex(firmware_image_t *image, stream_t *stream)
{
    uint8_t record[RECORD_MAX] = {0};
    uint64_t base = 0;
    stream->exported = true;
    for (span_t line; (line.at = stream_line(stream, &line.length));) {
        line = span_trim(line);
        if (line.length == 0) {
            continue;
        }
        if (!scan_record(line, record)) {
            return STREAM_FAIL(stream, "this is not an Intel HEX record with the right checksum");
        }
        const uint8_t *data = &record[FIELD_DATA];
        const uint64_t address = base + big_endian_word(&record[FIELD_ADDRESS]);
        switch (record[FIELD_KIND]) {
        case RECORD_END: return true;
        case RECORD_SEGMENT: base = big_endian_word(data) << 4; break;
        case RECORD_LINEAR: base = big_endian_word(data) << 16; break;
        case RECORD_DATA:
            if (!place(image, address, data, record[FIELD_LENGTH], stream->problem)) {
                return stream_blame(stream);
            }
            break;
        default: break;
        }
    }
    return STREAM_FAIL(stream, "the end record is missing; is the file cut off?");
}

/* ---- UF2 and raw bytes ---- */

/* Files for several families may be joined. The first that could be run is taken, and the others' blocks are
 * passed over. */
static bool takes_block(firmware_image_t *image, uint32_t family, uint32_t address)
{
    enum { RP2040_FLASH_TOP_BYTE = 0x10 };
    const bool is_at_rp2040_flash = address >> 24 == RP2040_FLASH_TOP_BYTE;
    const bool is_foreign = is_at_rp2040_flash && family != 0 && family != UF2_RP2040;
    if (!image->any_bytes) {
        image->uf2_family = family;
    }
    return !is_foreign && family == image->uf2_family;
}

static bool load_uf2(firmware_image_t *image, stream_t *stream)
{
    enum { BLOCK = 512, DATA_MAX = 476 };
    enum { FLAGS = 8, ADDRESS = 12, SIZE = 16, TOTAL = 24, FAMILY = 28, DATA = 32 }; /* offsets in a block */
    enum { NOT_FOR_FLASH = 1, HAS_FAMILY = 0x2000 };                                 /* in FLAGS */
    uint64_t total = 0;
    for (uint64_t count = 0;; count++, stream->start += BLOCK) {
        while (stream_unread(stream).length < BLOCK && stream_fill(stream)) {
        }
        const span_t rest = stream_unread(stream);
        if (rest.length < BLOCK) {
            const bool is_complete = rest.length == 0 && count >= total;
            return is_complete ||
                   FAIL(stream->problem, "this UF2 file is cut off after %s blocks", count_text(count).s);
        }
        const uint32_t flags = load_le32(rest.at + FLAGS);
        const uint32_t address = load_le32(rest.at + ADDRESS);
        const uint32_t size = load_le32(rest.at + SIZE);
        const uint32_t family = flags & HAS_FAMILY ? load_le32(rest.at + FAMILY) : 0;
        if (firmware_kind(rest).format != IMAGE_UF2 || size > DATA_MAX) {
            return FAIL(stream->problem, "block %s of this UF2 file is damaged", count_text(count).s);
        }
        total = load_le32(rest.at + TOTAL);
        if ((flags & NOT_FOR_FLASH) || !takes_block(image, family, address)) {
            continue;
        }
        if (!place(image, address, rest.at + DATA, size, stream->problem)) {
            return false;
        }
    }
}

static bool load_raw(firmware_image_t *image, stream_t *stream)
{
    uint64_t address = 0;
    do {
        const span_t bytes = stream_unread(stream);
        if (!place(image, address, bytes.at, bytes.length, stream->problem)) {
            return false;
        }
        address += bytes.length;
        stream->start = stream->end;
    } while (stream_fill(stream));
    return !stream->failed;
}

static bool load(firmware_image_t *image, int fd, stream_t *stream)
{
    const firmware_kind_t kind = firmware_kind(stream_unread(stream));
    if (kind.format == IMAGE_NONE && span_starts(stream_unread(stream), ELFMAG)) {
        return FAIL(stream->problem,
                    "this ELF file is not for the AVR; for a Linux program, use `oledsim exec`");
    }
    if (kind.format == IMAGE_NONE) {
        return FAIL(stream->problem, "this is neither an ELF nor an Intel HEX file");
    }
    if (kind.foreign || kind.engine != image->engine) {
        return FAIL(stream->problem, "this firmware is not for the AVR; give it to `oledsim run`");
    }
    image->format = kind.format;
    switch (kind.format) {
    case IMAGE_ELF: return load_elf(image, fd, stream->problem);
    case IMAGE_HEX: return load_hex(image, stream);
    case IMAGE_UF2: return load_uf2(image, stream);
    default: return load_raw(image, stream);
    }
}

static bool holds_a_program(const firmware_image_t *image, problem_t *problem)
{
    if (image->any_bytes) {
        return true;
    }
    if (image->uf2_family > UF2_RP2040 && image->uf2_family <= UF2_LAST_RP2350) {
        return FAIL(problem, "this is firmware for an RP2350, " OTHER_WAYS_IN);
    }
    if (image->uf2_family) {
        return FAIL(problem, "this is firmware for the UF2 family %08X, " OTHER_WAYS_IN, image->uf2_family);
    }
    return FAIL(problem, "it holds no program; is it an object file?");
}

bool image_load(firmware_image_t *image, int fd, const char *name, problem_t *problem)
{
    stream_t stream;
    const bool good = stream_reopen(&stream, fd, name, NULL, problem) && load(image, fd, &stream) &&
                      holds_a_program(image, problem);
    if (!good && !stream.failed) {
        problem_locate(problem, "%s", name);
    }
    stream_close(&stream);
    return good;
}
