/* bench_library MODULE BYTES: prints the seconds that a byte of display data takes through the library,
 * a frame to a call, and through a plain loop. */
#include "tests/bench/stopwatch.h"

#include <oledsim.h>
#include <stdio.h>
#include <stdlib.h>

enum { FRAME_MAX = 8192, BYTES_PER_ROUND = 1 << 23, ROUNDS = 15 };

typedef struct {
    uint8_t ram[FRAME_MAX];
    size_t pointer, size;
} plain_t;

__attribute__((noinline)) void plain_write(plain_t *plain, const uint8_t *bytes, size_t count)
{
    size_t pointer = plain->pointer;
    const size_t size = plain->size;
    for (size_t i = 0; i < count; i++) {
        plain->ram[pointer] = bytes[i];
        pointer = pointer + 1 == size ? 0 : pointer + 1;
    }
    plain->pointer = pointer;
}

int main(int argc, char **argv)
{
    static uint8_t frames[2][FRAME_MAX];
    static plain_t plain;
    static const uint8_t horizontal[] = {0x20, 0x00};
    oledsim_t *panel = argc == 3 ? oledsim_open(argv[1], "bus spi4; start warm", NULL, 0) : NULL;
    if (!panel) {
        return 1;
    }
    plain.size = strtoul(argv[2], NULL, 10);
    if (plain.size < FRAME_MAX) {
        oledsim_command(panel, horizontal, sizeof horizontal);
    }
    for (size_t i = 0; i < sizeof frames; i++) {
        frames[i % 2][i / 2] = (uint8_t)(i * i * 2654435761U >> 13);
    }
    double best[2] = {1e9, 1e9};
    for (int round = 0; round < 2 * ROUNDS; round++) {
        const double start = wall_clock();
        for (size_t i = 0; i < BYTES_PER_ROUND / plain.size; i++) {
            round % 2 ? plain_write(&plain, frames[i % 2], plain.size)
                      : (void)oledsim_data(panel, frames[i % 2], plain.size);
        }
        const double took = (wall_clock() - start) / BYTES_PER_ROUND;
        best[round % 2] = took < best[round % 2] ? took : best[round % 2];
    }
    printf("%g %g\n", best[0], best[1]);
    return oledsim_error(panel) || oledsim_close(panel);
}
