/* A ZIP archive whose members the browser has inflated (unzip.js). Only the input itself can be one. */
#include "sim/input/capture/unzip.h"
#include "frontends/web/browser.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct unzip {
    int count;
    int last; /* members are mostly asked for in order, so a search starts here */
    char name[256];
};

struct member {
    int index;
    uint64_t offset;
};

unzip_t *unzip_open(int fd, problem_t *problem)
{
    unzip_t *zip = browser_members() < 0 ? NULL : calloc(1, sizeof *zip);
    close(fd);
    if (zip) {
        zip->count = browser_members();
    } else {
        problem_set(problem, UNZIP_DAMAGED);
    }
    return zip;
}

void unzip_close(unzip_t *zip)
{
    free(zip);
}

const char *unzip_entry(unzip_t *zip, size_t index, uint64_t *size)
{
    if (index >= (size_t)zip->count) {
        return NULL;
    }
    *size = (uint64_t)browser_member((int)index, zip->name, sizeof zip->name);
    return zip->name;
}

static int find(unzip_t *zip, const char *name)
{
    char found[sizeof zip->name];
    for (int i = 0; i < zip->count; i++) {
        const int index = (zip->last + i) % zip->count;
        browser_member(index, found, sizeof found);
        if (strcmp(found, name) == 0) {
            zip->last = index;
            return index;
        }
    }
    return -1;
}

bool unzip_has(unzip_t *zip, const char *name)
{
    return find(zip, name) >= 0;
}

member_t *member_open(unzip_t *zip, const char *name, const char **cause)
{
    const int index = find(zip, name);
    member_t *member = index < 0 ? NULL : malloc(sizeof *member);
    *cause = index < 0 ? "No such file" : "out of memory";
    if (member) {
        *member = (member_t){index};
    }
    return member;
}

int64_t member_read(unzip_t *zip, member_t *member, void *to, size_t size, const char **cause)
{
    const int count = browser_read_member(member->index, (double)member->offset, to, size);
    (void)zip;
    *cause = "a member cannot be inflated, or fails its checksum";
    member->offset += (uint64_t)MAX(count, 0);
    return count;
}

void member_close(unzip_t *zip, member_t *member)
{
    (void)zip;
    free(member);
}
