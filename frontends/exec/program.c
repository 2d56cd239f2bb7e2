#include "frontends/exec/program.h"

#include "frontends/common/live.h"
#include "frontends/common/process.h"
#include "frontends/exec/protocol.h"

#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_runnable(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

static bool find_program(char path[PATH_SIZE], const char *name)
{
    snprintf(path, PATH_SIZE, "%s", name);
    if (strchr(name, '/')) {
        return is_runnable(path);
    }
    const char *folders = getenv("PATH");
    for (const char *at = folders ? folders : "/usr/bin:/bin"; *at; at += *at == ':') {
        const int length = (int)strcspn(at, ":");
        snprintf(path, PATH_SIZE, "%.*s/%s", length, at, name);
        if (length > 0 && is_runnable(path)) {
            return true;
        }
        at += length;
    }
    return false;
}

/* Why the dynamic loader would leave the library out, or NULL. A script's interpreter is not examined. */
static const char *obstacle(int fd)
{
    ElfW(Ehdr) header;
    ElfW(Phdr) segment;
    struct stat status;
    if (fstat(fd, &status) == 0 && status.st_mode & (S_ISUID | S_ISGID)) {
        return "runs with another user's rights; leave out sudo, which the virtual devices do not need";
    }
    if (pread(fd, &header, sizeof header, 0) != sizeof header ||
        memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) {
        return NULL;
    }
    if (header.e_ident[EI_CLASS] != (sizeof(void *) == 8 ? ELFCLASS64 : ELFCLASS32)) {
        return "is built for another word size";
    }
    for (size_t i = 0; i < header.e_phnum; i++) {
        if (pread(fd, &segment, sizeof segment, (off_t)(header.e_phoff + i * header.e_phentsize)) ==
                sizeof segment &&
            segment.p_type == PT_INTERP) {
            return NULL;
        }
    }
    return "is linked statically; link it against the C library dynamically";
}

static bool check_program(const char *path, problem_t *problem)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    const char *why = fd < 0 ? "cannot be read" : obstacle(fd);
    close(fd);
    return !why || FAIL(problem, "it would reach the real devices, because it %s", why);
}

/* LD_PRELOAD has no way to quote, so a library in a folder with spaces goes by an open descriptor. */
static bool set_environment(const char *socket_name, problem_t *problem)
{
    char library[PATH_SIZE];
    char list[2 * PATH_SIZE];
    if (!find_beside(library, PRELOAD_NAME) && !find_beside(library, PRELOAD_INSTALLED "/" PRELOAD_NAME)) {
        return FAIL(problem, "%s is missing from this installation", PRELOAD_NAME);
    }
    if (strpbrk(library, " :")) {
        const int fd = open(library, O_RDONLY | O_CLOEXEC);
        snprintf(library, sizeof library, "/proc/%ld/fd/%d", (long)getpid(), fd);
    }
    /* ASan refuses to start behind a preloaded library, unless it is told not to mind. */
    const char *asan = getenv("ASAN_OPTIONS");
    snprintf(list, sizeof list, "verify_asan_link_order=0:%s", asan ? asan : "");
    setenv("ASAN_OPTIONS", list, 1);
    const char *others = getenv("LD_PRELOAD");
    snprintf(list, sizeof list, "%s %s", others ? others : "", library);
    return (setenv("LD_PRELOAD", list, 1) == 0 && setenv(SOCKET_VARIABLE, socket_name, 1) == 0) ||
           FAIL(problem, "out of memory");
}

static int spawn(pid_t *pid, const char *path, const options_t *options)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t signals;
    posix_spawn_file_actions_init(&actions);
    if (live_console(options) != stdout) {
        posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    }
    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigaddset(&signals, SIGPIPE);
    sigaddset(&signals, SIGXFSZ);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    const int error = posix_spawn(pid, path, &actions, &attributes, options->operands, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

pid_t program_start(const options_t *options, const char *socket_name, problem_t *problem)
{
    char path[PATH_SIZE];
    pid_t pid = -1;
    if (!find_program(path, options->operands[0])) {
        problem_set(problem, "there is no such program, or it may not be run");
    } else if (check_program(path, problem) && set_environment(socket_name, problem)) {
        const int error = spawn(&pid, path, options);
        if (error) {
            problem_set(problem, "cannot run it: %s", strerror(error));
        }
    }
    return *problem->text ? -1 : pid;
}
