/* Threads and locks. */
#ifndef SIM_PLATFORM_THREAD_H
#define SIM_PLATFORM_THREAD_H

#include "core/base/units.h"

#include <pthread.h>

typedef struct {
    pthread_t handle;
} thread_t;

bool thread_start(thread_t *thread, void *(*work)(void *context),
                  void *context); /* false where there are none */
void thread_join(const thread_t *thread);
size_t core_count(void); /* that this process may use */

/* Runs `work` with no signal let through to this thread, so that it is not cut off half done. */
bool run_uninterrupted(bool (*work)(void *context), void *context);

typedef struct {
    pthread_mutex_t mutex;
    pthread_cond_t change;
} lock_t;

void lock_init(lock_t *lock);
void lock_free(lock_t *lock);
void lock_take(lock_t *lock);
void lock_release(lock_t *lock);

/* Both need the lock to be held. The first gives it up until another thread announces a change. */
void lock_await_change(lock_t *lock);
void lock_announce_change(lock_t *lock);

#endif
