/* oledsim run and oledsim check: each run is judged, over the cores, and reported in the order given. */
#include "frontends/cli/verbs.h"
#include "sim/platform/thread.h"

enum { WORKERS_MAX = 256 };

typedef struct {
    const options_t *options;
    verdict_t verdict;
    lock_t lock;
    size_t taken, reported;
} queue_t;

/* Each worker reports its own job when its turn comes, so no more are held than there are workers. */
static void *work(void *context)
{
    queue_t *queue = context;
    lock_take(&queue->lock);
    while (queue->taken < options_run_count(queue->options)) {
        const size_t index = queue->taken++;
        lock_release(&queue->lock);
        const options_t run = options_for_run(queue->options, index);
        job_t *job = judge(&run);
        lock_take(&queue->lock);
        while (queue->reported < index) {
            lock_await_change(&queue->lock);
        }
        verdict_add(&queue->verdict, job);
        job_free(job);
        queue->reported++;
        lock_announce_change(&queue->lock);
    }
    lock_release(&queue->lock);
    return NULL;
}

/* Runs may share a golden picture or their storage, and what `run` draws must come in order. */
static size_t worker_count(const options_t *options)
{
    if (options->accept || options->storage || options->verb != VERB_CHECK) {
        return 1;
    }
    const size_t wanted = options->jobs ? options->jobs : core_count();
    return MIN(MIN(wanted, options_run_count(options)), WORKERS_MAX);
}

exit_status_t verb_judge(const options_t *options)
{
    queue_t queue = {options};
    thread_t others[WORKERS_MAX];
    const size_t wanted = worker_count(options);
    size_t started = 0;
    if (!verdict_open(&queue.verdict, options)) {
        return EXIT_TROUBLE;
    }
    lock_init(&queue.lock);
    while (started + 1 < wanted && thread_start(&others[started], work, &queue)) {
        started++;
    }
    work(&queue);
    for (size_t i = 0; i < started; i++) {
        thread_join(&others[i]);
    }
    lock_free(&queue.lock);
    return verdict_close(&queue.verdict);
}
