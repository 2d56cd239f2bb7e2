/* A library is often copied into a project, so its path alone does not tell it from the user's code. What its
 * functions do in the call stack counts too. */
#include "frontends/engines/image/citing.h"

#include "frontends/engines/image/manifest.h"
#include "sim/input/source/c_names.h"

#include <stdlib.h>
#include <string.h>

/* Where build tools keep other people's code. */
#define LIBRARY_FOLDERS "libraries|libdeps|cores|packages|managed_components|Middlewares|pico-sdk"
#define PROGRAM_ROOTS "main|setup|loop|app_main"
#define START_UP_CODE "reset|Reset_Handler|_start"

/* The names of a library's files are taken to begin with this many letters in common. */
enum { SHARED_PREFIX = 3 };

/* What speaks for citing a frame. Each outweighs all those after it. */
enum { MERIT_USERS_OWN = 4, MERIT_IN_MANIFEST = 2, MERIT_DOES_WORK = 1 };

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
    for (const char *slash = strpbrk(path, "/\\"); slash; slash = strpbrk(path, "/\\")) {
        const span_t folder = {path, (size_t)(slash - path)};
        if (span_in(folder, LIBRARY_FOLDERS) >= 0) {
            return true;
        }
        path = slash + 1;
    }
    return false;
}

static bool is_in_manifest(span_t manifest, const char *file)
{
    char real[PATH_SIZE];
    if (!manifest.at || !realpath(file, real)) {
        return false;
    }
    for (span_t own; (own = manifest_next(&manifest, "own")).at;) {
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

/* Whether two files are of one library. They must be in one folder. If that may be the folder of the
 * program's root file, their names must begin alike too, as u8g2_font.c and u8g2_ll_hvline.c do. */
static bool belong_together(const char *file, const char *other, const char *root)
{
    const bool have_like_names =
        strncmp(file + folder_length(file), other + folder_length(other), SHARED_PREFIX) == 0;
    const bool is_apart_from_root = *root && !are_in_one_folder(file, root);
    return are_in_one_folder(file, other) && (have_like_names || is_apart_from_root);
}

/* `chooser` is the innermost frame that chooses what is sent or drawn. It and the frames inside it are taken
 * to be the library's, unless they are in the program's root file. */
static bool is_users_own(const frames_list_t *list, size_t index, size_t chooser, span_t manifest)
{
    const char *file = list->origins[index];
    const char *root = root_file(list);
    if (!*file || (manifest.at && !is_in_manifest(manifest, list->frames[index].file))) {
        return false;
    }
    if (strcmp(file, root) == 0) {
        /* A framework such as Arduino has a main() of its own. */
        const bool is_frameworks_main =
            is_in_library_folder(file) && strcmp(list->frames[index].function, "main") == 0;
        return !is_frameworks_main;
    }
    if (index <= chooser || (!manifest.at && is_in_library_folder(file))) {
        return false;
    }
    for (size_t inner = 0; inner < index; inner++) {
        if (belong_together(file, list->origins[inner], root)) {
            return false;
        }
    }
    return true;
}

static bool only_passes_on(const frames_list_t *list, size_t index)
{
    return c_name_passes_on(span_of(list->frames[index].function));
}

/* The innermost frame with the most merit. If no files are known, that is the innermost that does more than
 * pass a byte on. */
size_t frame_to_cite(const frames_list_t *list, size_t first, cited_for_t purpose, span_t manifest)
{
    size_t chooser = 0;
    while (purpose != FOR_TEXT && chooser + 1 < list->count && only_passes_on(list, chooser)) {
        chooser++;
    }
    size_t best = MIN(first, list->count - 1);
    int best_merit = 0;
    for (size_t i = first; i < list->count; i++) {
        int merit = 0;
        if (is_users_own(list, i, chooser, manifest)) {
            merit += MERIT_USERS_OWN;
        }
        if (is_in_manifest(manifest, list->frames[i].file)) {
            merit += MERIT_IN_MANIFEST;
        }
        if (purpose == FOR_TEXT || !only_passes_on(list, i)) {
            merit += MERIT_DOES_WORK;
        }
        if (merit > best_merit) {
            best = i;
            best_merit = merit;
        }
    }
    return best;
}
