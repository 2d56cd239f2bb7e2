/* oledsim run and oledsim check: each run is judged, over the cores, and reported in the order given. */
#include "frontends/cli/verbs.h"

#include <pthread.h>
#include <sched.h>

enum { WORKERS_MAX = 256 };

typedef struct {
    const options_t *options;
    verdict_t verdict;
    pthread_mutex_t lock;
    pthread_cond_t turn;
    size_t taken, reported;
} queue_t;

/* Each worker reports its own job when its turn comes, so no more are held than there are workers. */
static void *work(void *context)
{
    queue_t *queue = context;
    pthread_mutex_lock(&queue->lock);
    while (queue->taken < options_run_count(queue->options)) {
        const size_t index = queue->taken++;
        pthread_mutex_unlock(&queue->lock);
        const options_t run = options_for_run(queue->options, index);
        job_t *job = judge(&run);
        pthread_mutex_lock(&queue->lock);
        while (queue->reported < index) {
            pthread_cond_wait(&queue->turn, &queue->lock);
        }
        verdict_add(&queue->verdict, job);
        job_free(job);
        queue->reported++;
        pthread_cond_broadcast(&queue->turn);
    }
    pthread_mutex_unlock(&queue->lock);
    return NULL;
}

static size_t worker_count(const options_t *options)
{
    cpu_set_t cores;
    if (options->accept || options->storage || options->verb != VERB_CHECK ||
        options_run_count(options) == 1) {
        return 1; /* inputs may share a golden picture or their storage, and what is drawn must come in order
                   */
    }
    const size_t available = sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
    return MIN(MIN(options->jobs ? options->jobs : available, options_run_count(options)), WORKERS_MAX);
}

exit_status_t verb_judge(const options_t *options)
{
    queue_t queue = {options, .lock = PTHREAD_MUTEX_INITIALIZER, .turn = PTHREAD_COND_INITIALIZER};
    pthread_t helpers[WORKERS_MAX];
    size_t count = 0;
    if (!verdict_open(&queue.verdict, options)) {
        return EXIT_TROUBLE;
    }
    for (const size_t wanted = worker_count(options) - 1;
         count < wanted && pthread_create(&helpers[count], NULL, work, &queue) == 0;) {
        count++;
    }
    work(&queue);
    while (count > 0) {
        pthread_join(helpers[--count], NULL);
    }
    return verdict_close(&queue.verdict);
}
