#include "sim/input/capture/libzip.h"

#include <dlfcn.h>
#include <string.h>

static bool find(void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address;
}

bool libzip_load(libzip_t *lib, problem_t *problem)
{
    void *library = dlopen(LIBZIP_SONAME, RTLD_LAZY | RTLD_LOCAL);
#define FIND(name) &&find(library, "zip_" #name, &lib->name)
    return (library LIBZIP_FUNCTIONS(FIND)) || FAIL(problem, "reading this needs libzip: %s", dlerror());
}
