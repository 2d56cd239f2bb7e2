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
    const bool is_mangled = span_starts(span_of(symbol), "_Z");
    char *demangled = is_mangled ? __cxa_demangle(bare.s, NULL, NULL, NULL) : NULL;
    if (!demangled) {
        return bare;
    }
    /* A bracket at the very start is that of "(anonymous namespace)", not of the parameters. */
    const int length = 1 + (int)strcspn(demangled + 1, "(");
    const words_t name = words("%.*s", length, demangled);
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
        const size_t room = 2 * debug->room + 64;
        subprogram_t *larger = realloc(debug->subprograms, room * sizeof *larger);
        if (!larger) {
            return DWARF_CB_ABORT;
        }
        debug->subprograms = larger;
        debug->room = room;
    }
    debug->subprograms[debug->count++] = (subprogram_t){(uint32_t)start & ~THUMB_BIT, *die};
    return DWARF_CB_OK;
}

debug_info_t *debug_info_open(Elf *elf, const char *path)
{
    Dwarf *dwarf = dwarf_begin_elf(elf, DWARF_C_READ, NULL);
    debug_info_t *debug = dwarf ? calloc(1, sizeof *debug) : NULL;
    if (!debug) {
        return NULL;
    }
    debug->path = path;
    Dwarf_Die unit;
    Dwarf_CU *cu = NULL;
    while (dwarf_get_units(dwarf, cu, &cu, NULL, NULL, &unit, NULL) == 0) {
        dwarf_getfuncs(&unit, add_subprogram, debug, 0);
    }
    return debug;
}

bool debug_info_has_functions(const debug_info_t *debug)
{
    return debug && debug->count > 0;
}

/* ---- Files ---- */

/* Looks for a file from the current folder, then from the firmware's, and then from each of those above the
 * firmware's. `real` gets its absolute path. */
static bool find_nearby(const char *file, const char *firmware, char real[PATH_SIZE])
{
    static const char climb[] = "../../../../";
    for (int up = -1; up <= FOLDERS_UP; up++) {
        char name[PATH_SIZE];
        char path[PATH_SIZE];
        const bool from_current_folder = up < 0;
        const int levels = from_current_folder || *file == '/' ? 0 : up;
        snprintf(name, sizeof name, "%.*s%s", levels * (int)strlen("../"), climb, file);
        path_beside(path, from_current_folder ? "" : firmware, span_of(name));
        if (realpath(path, real)) {
            return true;
        }
    }
    return false;
}

/* The path from the current folder, if the file is under that; or else all of it. */
static const char *without_current_folder(const char *absolute)
{
    char here[PATH_SIZE];
    const size_t length = getcwd(here, sizeof here) ? strlen(here) : 0;
    const bool is_under = length > 0 && strncmp(absolute, here, length) == 0 && absolute[length] == '/';
    return is_under ? absolute + length + 1 : absolute;
}

/* The file may have been compiled on another machine. Folders are taken off the front of its path until the
 * rest exists here, which gives the name that an editor or a pull request knows. Failing that, only the
 * file's own name is left. */
char *path_from_here(const char *given, const char *firmware)
{
    char real[PATH_SIZE];
    const char *tail = given;
    while (!*tail || !find_nearby(tail, firmware, real)) {
        const char *slash = strchr(tail, '/');
        if (!slash) {
            return strdup(tail);
        }
        tail = slash + 1;
    }
    return strdup(without_current_folder(real));
}

/* As path_from_here(), but each answer is kept, and Windows' backslashes are understood. */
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
    for (char *at = strchr(path, '\\'); at; at = strchr(at, '\\')) {
        *at = '/';
    }
    const char *found = path_from_here(path, debug->path);
    const size_t index = debug->file_count++;
    debug->files[index].given = given;
    debug->files[index].found = found ? found : "";
    return debug->files[index].found;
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
    const char *name = dwarf_formstring(dwarf_attr_integrate(die, DW_AT_linkage_name, &attribute));
    if (!name) {
        name = dwarf_diename(die);
    }
    return plain_name(name ? name : "?");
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
    bool more = dwarf_child(&scope, &scope) == 0;
    while (more && count < SITE_FRAMES_MAX) {
        if (dwarf_haspc(&scope, address) > 0) {
            if (dwarf_tag(&scope) == DW_TAG_inlined_subroutine) {
                inlined[count++] = scope;
            }
            more = dwarf_child(&scope, &scope) == 0;
        } else {
            more = dwarf_siblingof(&scope, &scope) == 0;
        }
    }
    return count;
}

/* NULL if there is none, or `debug` is NULL. */
static Dwarf_Die *find_subprogram(debug_info_t *debug, uint32_t start)
{
    for (size_t i = 0; debug && i < debug->count; i++) {
        if (debug->subprograms[i].start == start) {
            return &debug->subprograms[i].die;
        }
    }
    return NULL;
}

void frames_add(frames_list_t *list, debug_info_t *debug, const function_symbol_t *function, uint32_t address)
{
    Dwarf_Die *subprogram = find_subprogram(debug, function->start);
    Dwarf_Die unit;
    if (!subprogram || !dwarf_diecu(subprogram, &unit, NULL, NULL)) {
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
    /* From the innermost outwards. Each inlined call gives the file and line for the frame of its caller. */
    for (size_t depth = find_inlined(*subprogram, address, inlined); depth-- > 0;) {
        add_frame(list, debug, name_of(&inlined[depth]), file, line);
        file = dwarf_filesrc(files, number_of(&inlined[depth], DW_AT_call_file), NULL, NULL);
        line = number_of(&inlined[depth], DW_AT_call_line);
    }
    add_frame(list, debug, plain_name(function->name), file, line);
}
