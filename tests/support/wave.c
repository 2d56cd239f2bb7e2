#include "tests/support/wave.h"

typedef struct {
    long time;
    size_t order;
    int channel, level;
} edge_t;

static edge_t edges[1 << 19];
static size_t edge_count;
static char declarations[2048];
static char *text;

void wave_start(const char *names)
{
    edge_count = 0;
    *declarations = '\0';
    for (int channel = 0; *names; channel++) {
        const int length = (int)strcspn(names, "=");
        append(declarations, sizeof declarations, "$var wire 1 %c %.*s $end\n", '!' + channel, length, names);
        wave_at(0, channel, names[length + 1] == '1');
        names += length + 2 + (names[length + 2] == ' ');
    }
}

void wave_at(long time, int channel, int level)
{
    edges[edge_count] = (edge_t){time, edge_count, channel, level != 0};
    edge_count++;
}

static int by_time(const void *a, const void *b)
{
    const edge_t *first = a;
    const edge_t *second = b;
    return first->time != second->time ? (first->time > second->time) - (first->time < second->time)
                                       : (first->order > second->order) - (first->order < second->order);
}

const char *wave_text(const char *header)
{
    builder_t out;
    qsort(edges, edge_count, sizeof *edges, by_time);
    fprintf(builder_open(&out), "%s$timescale 1ns $end\n%s$enddefinitions $end\n", header, declarations);
    for (size_t i = 0; i < edge_count; i++) {
        fprintf(out.file, "#%ld\n%d%c\n", edges[i].time, edges[i].level, '!' + edges[i].channel);
    }
    free(text);
    return text = builder_close(&out);
}

void wave_i2c_start(long *time)
{
    wave_at(*time + 2500, 1, 1);
    wave_at(*time + 5000, 0, 1);
    wave_at(*time + 10000, 1, 0);
    wave_at(*time += 15000, 0, 0);
}

void wave_i2c_bits(long *time, unsigned bits, int count)
{
    while (count-- > 0) {
        wave_at(*time + 2500, 1, (int)(bits >> count & 1));
        wave_at(*time + 5000, 0, 1);
        wave_at(*time += 10000, 0, 0);
    }
}

void wave_i2c_stop(long *time)
{
    wave_at(*time + 2500, 1, 0);
    wave_at(*time + 5000, 0, 1);
    wave_at(*time += 10000, 1, 1);
}

void wave_i2c(long *time, const char *hex, bool acknowledged)
{
    wave_i2c_start(time);
    for (char *end = NULL; *hex; hex = end) {
        wave_i2c_bits(time, (unsigned)strtoul(hex, &end, 16) << 1 | !acknowledged, 9);
    }
    wave_i2c_stop(time);
}

void wave_spi_bits(long *time, unsigned bits, int count, int idle)
{
    while (count-- > 0) {
        wave_at(*time + 100, 0, 0);
        wave_at(*time + 200, 1, (int)(bits >> count & 1));
        wave_at(*time + 600, 0, 1);
        *time += 1000;
    }
    wave_at(*time += 100, 0, idle);
    *time += 400;
}

void wave_spi(long *time, const char *hex, int idle)
{
    for (char *end = NULL; *hex; hex = end) {
        wave_spi_bits(time, (unsigned)strtoul(hex, &end, 16), 8, idle);
    }
}
