#include "frontends/avr/firmware.h"

#include "sim/base/quantity.h"
#include "sim/base/stream.h"

#include <gelf.h>
#include <string.h>

/* avr-gcc gives each memory its own range of addresses. */
enum { EEPROM_BASE = 0x810000, FUSES_BASE = 0x820000 };

static bool place(firmware_t *firmware, uint64_t address, const void *bytes, size_t size, problem_t *problem)
{
    const bool eeprom = address >= EEPROM_BASE;
    const uint64_t at = eeprom ? address - EEPROM_BASE : address;
    size_t *used = eeprom ? &firmware->eeprom_size : &firmware->flash_size;
    if (address >= FUSES_BASE || size == 0) {
        return true;
    }
    if (at + size > (eeprom ? EEPROM_MAX : FLASH_MAX)) {
        return FAIL(problem, "it has bytes at address %llX, where no AVR has memory",
                    (unsigned long long)address);
    }
    memcpy((eeprom ? firmware->eeprom : firmware->flash) + at, bytes, size);
    *used = MAX(*used, (size_t)at + size);
    return true;
}

/* ---- ELF ---- */

/* avr-libc leaves the device's name at the end of a note. */
static void find_mcu(firmware_t *firmware, Elf *elf)
{
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        const Elf_Data *data =
            gelf_getshdr(section, &header) && header.sh_type == SHT_NOTE ? elf_rawdata(section, NULL) : NULL;
        const char *name = data && data->d_buf ? memmem(data->d_buf, data->d_size, "\0at", 3) : NULL;
        if (name) {
            snprintf(firmware->mcu, sizeof firmware->mcu, "%.*s",
                     (int)((const char *)data->d_buf + data->d_size - name - 1), name + 1);
        }
    }
}

static bool load_segments(firmware_t *firmware, Elf *elf, problem_t *problem)
{
    GElf_Ehdr header;
    size_t size = 0;
    const char *file = elf_rawfile(elf, &size);
    if (!file || !gelf_getehdr(elf, &header) || header.e_machine != EM_AVR) {
        return FAIL(problem, "this ELF file is not for the AVR; for a Linux program, use `oledsim exec`");
    }
    for (int i = 0; i < header.e_phnum; i++) {
        GElf_Phdr segment;
        if (!gelf_getphdr(elf, i, &segment) || segment.p_offset > size ||
            segment.p_filesz > size - segment.p_offset) {
            return FAIL(problem, "this ELF file is cut off or damaged");
        }
        if (segment.p_type == PT_LOAD &&
            !place(firmware, segment.p_paddr, file + segment.p_offset, segment.p_filesz, problem)) {
            return false;
        }
    }
    find_mcu(firmware, elf);
    return true;
}

static bool load_elf(firmware_t *firmware, stream_t *stream)
{
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(stream->fd, ELF_C_READ, NULL);
    const bool good = elf ? load_segments(firmware, elf, stream->problem)
                          : FAIL(stream->problem, "cannot read it as an ELF file: %s", elf_errmsg(-1));
    elf_end(elf);
    return good;
}

/* ---- Intel HEX ---- */

typedef enum { RECORD_DATA, RECORD_END, RECORD_SEGMENT, RECORD_LINEAR = 4 } record_kind_t;
enum { RECORD_OVERHEAD = 5 };

static bool scan_record(span_t line, uint8_t record[UINT8_MAX + RECORD_OVERHEAD])
{
    const size_t count = line.length / 2;
    unsigned sum = 0;
    if (*line.at != ':' || line.length % 2 == 0 || count < RECORD_OVERHEAD ||
        count > UINT8_MAX + RECORD_OVERHEAD) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t byte = 0;
        if (!scan_unsigned((span_t){line.at + 1 + 2 * i, 2}, 16, &byte)) {
            return false;
        }
        sum += record[i] = (uint8_t)byte;
    }
    return count == record[0] + (size_t)RECORD_OVERHEAD && sum % 256 == 0;
}

static bool load_hex(firmware_t *firmware, stream_t *stream)
{
    uint8_t record[UINT8_MAX + RECORD_OVERHEAD] = {0};
    uint64_t base = 0;
    for (span_t line; (line.at = stream_line(stream, &line.length));) {
        line = span_trim(line);
        if (line.length == 0) {
            continue;
        }
        if (!scan_record(line, record)) {
            return STREAM_FAIL(stream, "this is not an Intel HEX record with the right checksum");
        }
        if (record[3] == RECORD_END) {
            return true;
        }
        if (record[3] == RECORD_SEGMENT || record[3] == RECORD_LINEAR) {
            base = (uint64_t)(record[4] << 8 | record[5]) << (record[3] == RECORD_LINEAR ? 16 : 4);
        } else if (record[3] == RECORD_DATA && !place(firmware, base + (uint64_t)(record[1] << 8 | record[2]),
                                                      &record[4], record[0], stream->problem)) {
            return stream_blame(stream);
        }
    }
    return STREAM_FAIL(stream, "the end record is missing; is the file cut off?");
}

bool firmware_load(firmware_t *firmware, const char *path, problem_t *problem)
{
    stream_t stream;
    memset(firmware->flash, 0xFF, sizeof firmware->flash);
    memset(firmware->eeprom, 0xFF, sizeof firmware->eeprom);
    bool good = stream_open(&stream, path, NULL, problem);
    if (good) {
        const span_t head = span_trim(stream_unread(&stream));
        good = span_starts(head, ELFMAG) ? load_elf(firmware, &stream)
               : span_starts(head, ":")  ? load_hex(firmware, &stream)
                                         : FAIL(problem, "this is neither an ELF nor an Intel HEX file");
        good =
            good && (firmware->flash_size > 0 || FAIL(problem, "it holds no program; is it an object file?"));
    }
    if (!good && !stream.failed) {
        problem_locate(problem, "%s", path);
    }
    stream_close(&stream);
    return good;
}
