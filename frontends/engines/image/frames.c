#include "frontends/engines/image/frames.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* NOLINTNEXTLINE(bugprone-reserved-identifier): the C++ ABI's own, which has no header for C */
char *__cxa_demangle(const char *name, char *buffer, size_t *size, int *status);

enum { FILES_KEPT = 512, FOLDERS_UP = 4 };

typedef struct {
    uint32_t start;
    Dwarf_Die die;
} subprogram_t;

struct debug_info {
    const char *path;
    subprogram_t *subprograms;
    size_t count, room;
    struct {
        const char *given, *found;
    } files[FILES_KEPT];
    size_t file_count;
};

words_t plain_name(const char *symbol)
{
    const words_t bare = words("%.*s", (int)strcspn(symbol, "."), symbol);
    char *demangled = span_starts(span_of(symbol), "_Z") ? __cxa_demangle(bare.s, NULL, NULL, NULL) : NULL;
    const words_t name = demangled ? words("%.*s", (int)strcspn(demangled + 1, "(") + 1, demangled) : bare;
    free(demangled);
    return name;
}

/* ---- The index ---- */

/* Code that the linker has dropped keeps its ranges at address 0, which on an AVR is among the real code. So
 * functions are found by their exact starts. */
static int add_subprogram(Dwarf_Die *die, void *context)
{
    debug_info_t *debug = context;
    Dwarf_Addr start = 0;
    if (dwarf_lowpc(die, &start) != 0 || start == 0) {
        return DWARF_CB_OK;
    }
    if (debug->count == debug->room) {
        subprogram_t *larger = realloc(debug->subprograms, (2 * debug->room + 64) * sizeof *larger);
        if (!larger) {
            return DWARF_CB_ABORT;
        }
        debug->subprograms = larger;
        debug->room = 2 * debug->room + 64;
    }
    debug->subprograms[debug->count++] = (subprogram_t){(uint32_t)start & ~1U, *die};
    return DWARF_CB_OK;
}

debug_info_t *debug_info_open(Elf *elf, const char *path)
{
    Dwarf *dwarf = dwarf_begin_elf(elf, DWARF_C_READ, NULL);
    debug_info_t *debug = dwarf ? calloc(1, sizeof *debug) : NULL;
    Dwarf_Die unit;
    for (Dwarf_CU *cu = NULL; debug && dwarf_get_units(dwarf, cu, &cu, NULL, NULL, &unit, NULL) == 0;) {
        debug->path = path;
        dwarf_getfuncs(&unit, add_subprogram, debug, 0);
    }
    return debug;
}

bool debug_info_has_functions(const debug_info_t *debug)
{
    return debug && debug->count > 0;
}

/* ---- Files ---- */

/* The file was compiled somewhere else. The longest end of its path that exists here, from the current folder
 * or from one above the firmware, is the one that an editor or a pull request knows. */
char *path_from_here(const char *given, const char *firmware)
{
    char path[PATH_SIZE];
    char real[PATH_SIZE];
    char here[PATH_SIZE];
    const size_t length = getcwd(here, sizeof here) ? strlen(here) : 0;
    for (const char *tail = given; tail; tail = strchr(tail, '/') ? strchr(tail, '/') + 1 : NULL) {
        for (int up = -1; up <= FOLDERS_UP; up++) {
            char name[PATH_SIZE];
            snprintf(name, sizeof name, "%.*s%s", *tail == '/' ? 0 : 3 * MAX(up, 0), "../../../../", tail);
            path_beside(path, up < 0 ? "" : firmware, span_of(name));
            if (*tail && realpath(path, real)) {
                return strdup(real + (length && strncmp(real, here, length) == 0 && real[length] == '/'
                                          ? length + 1
                                          : 0));
            }
        }
    }
    return strdup(strrchr(given, '/') ? strrchr(given, '/') + 1 : given);
}

static const char *file_here(debug_info_t *debug, const char *given)
{
    char path[PATH_SIZE];
    for (size_t i = 0; i < debug->file_count; i++) {
        if (debug->files[i].given == given) {
            return debug->files[i].found;
        }
    }
    if (debug->file_count == FILES_KEPT) {
        return "";
    }
    snprintf(path, sizeof path, "%s", given);
    for (char *at = path; (at = strchr(at, '\\'));) {
        *at = '/';
    }
    const char *found = path_from_here(path, debug->path);
    debug->files[debug->file_count].given = given;
    return debug->files[debug->file_count++].found = found ? found : "";
}

/* ---- Frames ---- */

static void add_frame(frames_list_t *list, debug_info_t *debug, words_t name, const char *file, uint64_t line)
{
    if (list->count < SITE_FRAMES_MAX) {
        list->names[list->count] = name;
        list->frames[list->count] =
            (frame_t){list->names[list->count].s, file ? file_here(debug, file) : "", (uint32_t)line};
        list->origins[list->count] = file ? file : "";
        list->count++;
    }
}

static words_t name_of(Dwarf_Die *die)
{
    Dwarf_Attribute attribute;
    const char *linked = dwarf_formstring(dwarf_attr_integrate(die, DW_AT_linkage_name, &attribute));
    return plain_name(linked ? linked : dwarf_diename(die) ? dwarf_diename(die) : "?");
}

static uint64_t number_of(Dwarf_Die *die, unsigned name)
{
    Dwarf_Attribute attribute;
    Dwarf_Word number = 0;
    return dwarf_formudata(dwarf_attr(die, name, &attribute), &number) == 0 ? number : 0;
}

/* The inlined calls that hold an address, the outermost first. */
static size_t find_inlined(Dwarf_Die scope, uint32_t address, Dwarf_Die *inlined)
{
    size_t count = 0;
    for (bool more = dwarf_child(&scope, &scope) == 0; more && count < SITE_FRAMES_MAX;) {
        const bool holds = dwarf_haspc(&scope, address) > 0;
        if (holds && dwarf_tag(&scope) == DW_TAG_inlined_subroutine) {
            inlined[count++] = scope;
        }
        more = (holds ? dwarf_child : dwarf_siblingof)(&scope, &scope) == 0;
    }
    return count;
}

void frames_add(frames_list_t *list, debug_info_t *debug, const function_symbol_t *function, uint32_t address)
{
    size_t index = 0;
    Dwarf_Die unit;
    while (debug && index < debug->count && debug->subprograms[index].start != function->start) {
        index++;
    }
    if (!debug || index == debug->count || !dwarf_diecu(&debug->subprograms[index].die, &unit, NULL, NULL)) {
        add_frame(list, debug, plain_name(function->name), NULL, 0);
        return;
    }
    Dwarf_Die inlined[SITE_FRAMES_MAX];
    Dwarf_Files *files = NULL;
    Dwarf_Line *row = dwarf_getsrc_die(&unit, address);
    const char *file = dwarf_linesrc(row, NULL, NULL);
    int number = 0;
    uint64_t line = dwarf_lineno(row, &number) == 0 ? (uint64_t)number : 0;
    dwarf_getsrcfiles(&unit, &files, NULL);
    for (size_t depth = find_inlined(debug->subprograms[index].die, address, inlined); depth-- > 0;) {
        add_frame(list, debug, name_of(&inlined[depth]), file, line);
        file = dwarf_filesrc(files, number_of(&inlined[depth], DW_AT_call_file), NULL, NULL);
        line = number_of(&inlined[depth], DW_AT_call_line);
    }
    add_frame(list, debug, plain_name(function->name), file, line);
}
