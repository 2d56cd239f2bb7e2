/* bench_seek INPUT: prints the seconds that the slowest of many seeks in the window's history takes. */
#include "sim/history/player.h"
#include "sim/input/input.h"
#include "tests/bench/stopwatch.h"

enum { SEEKS = 101, STRIDE = 37, ROUNDS = 3 };

int main(int argc, char **argv)
{
    static feed_t feed;
    static problem_t problem;
    static player_t player;
    history_t *history = history_new(HISTORY_BYTES);
    feed_init(&feed, argv[argc - 1], &(wiring_t){NULL}, &problem);
    feed_connect(&feed, history_sink(history));
    if (!input_read(&feed, NULL) || !history_publish(history) || !player_follow(&player, history)) {
        return 1;
    }
    double best[SEEKS];
    for (int i = 0; i < ROUNDS * SEEKS; i++) {
        const double start = wall_clock();
        player_seek(&player, player.overview.end / SEEKS * (i * STRIDE % SEEKS));
        const double took = wall_clock() - start;
        best[i % SEEKS] = i < SEEKS ? took : MIN(took, best[i % SEEKS]);
    }
    double slowest = 0;
    for (int i = 0; i < SEEKS; i++) {
        slowest = MAX(slowest, best[i]);
    }
    printf("%g\n", slowest);
    history_free(history);
    return 0;
}
