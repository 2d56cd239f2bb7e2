#include "sim/platform/thread.h"

#include <sched.h>
#include <signal.h>

bool thread_start(thread_t *thread, void *(*work)(void *context), void *context)
{
    return pthread_create(&thread->handle, NULL, work, context) == 0;
}

void thread_join(const thread_t *thread)
{
    pthread_join(thread->handle, NULL);
}

size_t core_count(void)
{
#ifdef __linux__
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0) {
        return (size_t)CPU_COUNT(&cores);
    }
#endif
    return 1;
}

bool run_uninterrupted(bool (*work)(void *context), void *context)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    const bool done = work(context);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return done;
}

void lock_init(lock_t *lock)
{
    pthread_mutex_init(&lock->mutex, NULL);
    pthread_cond_init(&lock->change, NULL);
}

void lock_free(lock_t *lock)
{
    pthread_cond_destroy(&lock->change);
    pthread_mutex_destroy(&lock->mutex);
}

void lock_take(lock_t *lock)
{
    pthread_mutex_lock(&lock->mutex);
}

void lock_release(lock_t *lock)
{
    pthread_mutex_unlock(&lock->mutex);
}

void lock_await_change(lock_t *lock)
{
    pthread_cond_wait(&lock->change, &lock->mutex);
}

void lock_announce_change(lock_t *lock)
{
    pthread_cond_broadcast(&lock->change);
}
