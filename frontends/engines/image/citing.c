/* A library is known by where its files are and by what they do in this stack, since it is often copied into
 * a project. */
#include "frontends/engines/image/citing.h"

#include "frontends/engines/image/manifest.h"
#include "sim/input/source/c_names.h"

#include <stdlib.h>
#include <string.h>

/* Where build tools keep other people's code. */
#define LIBRARY_FOLDERS "libraries|libdeps|cores|packages|managed_components|Middlewares|pico-sdk"
#define PROGRAM_ROOTS "main|setup|loop|app_main"
#define START_UP_CODE "reset|Reset_Handler|_start"

enum { SHARED_PREFIX = 3 };

static size_t folder_length(const char *path)
{
    size_t length = strlen(path);
    while (length > 0 && !strchr("/\\", path[length - 1])) {
        length--;
    }
    return length;
}

static bool are_in_one_folder(const char *a, const char *b)
{
    return folder_length(a) == folder_length(b) && strncmp(a, b, folder_length(a)) == 0;
}

static bool is_in_library_folder(const char *path)
{
    for (size_t length = 0; path[length = strcspn(path, "/\\")]; path += length + 1) {
        if (span_in((span_t){path, length}, LIBRARY_FOLDERS) >= 0) {
            return true;
        }
    }
    return false;
}

static bool is_in_manifest(span_t manifest, const char *file)
{
    char real[PATH_SIZE];
    const bool exists = manifest.at && realpath(file, real);
    for (span_t own; exists && (own = manifest_next(&manifest, "own")).at;) {
        if (span_is(own, real)) {
            return true;
        }
    }
    return false;
}

/* The file of the innermost function at which a program begins; empty in a task or a handler. */
static const char *root_file(const frames_list_t *list)
{
    for (size_t i = 0; i < list->count; i++) {
        const char *caller = i + 1 < list->count ? list->frames[i + 1].function : "";
        if (span_in(span_of(list->frames[i].function), PROGRAM_ROOTS) >= 0 ||
            span_in(span_of(caller), START_UP_CODE) >= 0) {
            return list->origins[i];
        }
    }
    return "";
}

/* Beside the program's own files, only a name like the other's makes a file part of the same library, as
 * u8g2_font.c is with u8g2_ll_hvline.c. */
static bool belong_together(const char *file, const char *other, const char *root)
{
    const bool have_like_names =
        strncmp(file + folder_length(file), other + folder_length(other), SHARED_PREFIX) == 0;
    return are_in_one_folder(file, other) && (have_like_names || (*root && !are_in_one_folder(file, root)));
}

/* The first frame that chooses what is sent or drawn is the library's too, unless it is in the program's root
 * file. */
static bool is_users_own(const frames_list_t *list, size_t index, size_t chooser, span_t manifest)
{
    const char *file = list->origins[index];
    const char *root = root_file(list);
    if (!*file || (manifest.at && !is_in_manifest(manifest, list->frames[index].file))) {
        return false;
    }
    if (strcmp(file, root) == 0) {
        return !is_in_library_folder(file) || strcmp(list->frames[index].function, "main") != 0;
    }
    bool is_library = index <= chooser || (!manifest.at && is_in_library_folder(file));
    for (size_t inner = 0; inner < index; inner++) {
        is_library |= belong_together(file, list->origins[inner], root);
    }
    return !is_library;
}

static bool only_passes_on(const frames_list_t *list, size_t index)
{
    return c_name_passes_on(span_of(list->frames[index].function));
}

/* With no lines to go by, it is the innermost that does more than pass a byte on. */
size_t frame_to_cite(const frames_list_t *list, size_t first, cited_for_t purpose, span_t manifest)
{
    size_t chooser = 0;
    while (purpose != FOR_TEXT && chooser + 1 < list->count && only_passes_on(list, chooser)) {
        chooser++;
    }
    size_t best = MIN(first, list->count - 1);
    int best_merit = 0;
    for (size_t i = first; i < list->count; i++) {
        const int merit = 4 * is_users_own(list, i, chooser, manifest) +
                          2 * is_in_manifest(manifest, list->frames[i].file) +
                          (purpose == FOR_TEXT || !only_passes_on(list, i));
        best = merit > best_merit ? i : best;
        best_merit = MAX(merit, best_merit);
    }
    return best;
}
