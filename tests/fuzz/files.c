/* Whatever a file holds, it is read or refused with a reason; and what `decode` makes of it can be read. */
#include "frontends/engines/image/image.h"
#include "sim/base/quantity.h"
#include "sim/decode/trace_writer.h"
#include "sim/decode/vcd_writer.h"
#include "sim/input/input.h"
#include "sim/profile/profile.h"
#include "tests/fuzz/fuzz.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { BYTES_MAX = 20000 };

/* With no reader, it is whichever the content calls for. */
static bool read_with(feed_t *feed, input_reader_t *reader)
{
    stream_t stream = {.fd = -1};
    const bool good = reader
                          ? stream_open(&stream, feed->name, NULL, feed->problem) && reader(feed, &stream) &&
                                !stream.failed && feed_start(feed) && feed_end(feed)
                          : input_read(feed, NULL);
    stream_close(&stream);
    REQUIRE(good == !*feed->problem->text);
    return good;
}

static bool read_alone(const char *path, input_reader_t *reader, sink_t sink, problem_t *problem)
{
    static feed_t feed;
    feed_init(&feed, path, &(wiring_t){NULL}, problem);
    feed_connect(&feed, fuzz_sink(&feed, BYTES_MAX));
    feed_connect(&feed, sink);
    const bool good = read_with(&feed, reader);
    feed_free(&feed);
    return good;
}

static void decode(const char *path, input_reader_t *reader, bool as_vcd)
{
    static trace_writer_t trace;
    static vcd_writer_t vcd;
    char *text = NULL;
    size_t size = 0;
    problem_t problem = {""};
    FILE *out = open_memstream(&text, &size);
    memset(as_vcd ? (void *)&vcd : &trace, 0, as_vcd ? sizeof vcd : sizeof trace);
    const bool read = read_alone(
        path, reader, as_vcd ? vcd_writer_sink(&vcd, out) : trace_writer_sink(&trace, out), &problem);
    if (read) {
        as_vcd ? vcd_writer_finish(&vcd) : trace_writer_finish(&trace);
    }
    fclose(out);
    if (read && !as_vcd && !read_alone(fuzz_file(1, text, size).path, NULL, (sink_t){NULL}, &problem) &&
        !strstr(problem.text, TIME_LIMIT_TEXT) && !strstr(problem.text, "enough")) {
        fprintf(stderr, "%s\n%s", problem.text, text);
        abort();
    }
    free(text);
}

static bool judge(const char *path, input_reader_t *reader, bool with_light)
{
    job_t *job = fuzz_job(path, NULL, with_light);
    feed_connect(&job->feed, job->feed.sinks[0]);
    job->feed.sinks[0] = fuzz_sink(&job->feed, BYTES_MAX);
    read_with(&job->feed, reader);
    const bool good = fuzz_conclude(job);
    job_free(job);
    return good;
}

static bool run_file(const char *path, fuzz_input_t input)
{
    if (one_in(input, 31)) {
        decode(path, input.reader, false);
    }
    if (one_in(input, 251)) {
        decode(path, input.reader, true);
    }
    return one_in(input, 127) ? judge(path, input.reader, one_in(input, 32))
                              : read_alone(path, input.reader, (sink_t){NULL}, &(problem_t){""});
}

bool fuzz_reader(fuzz_input_t input)
{
    return run_file(fuzz_file(0, input.bytes, input.size).path, input);
}

bool fuzz_archive(fuzz_input_t input)
{
    fuzz_members(input);
    const bool good = run_file(fuzz_file(0, "PK\3\4", 4).path, input);
    fuzz_members((fuzz_input_t){NULL});
    return good;
}

static char export_folder[] = P_tmpdir "/oledsim-fuzz-XXXXXX";

static words_t channel_path(size_t channel)
{
    return words("%s/digital_%zu.bin", export_folder, channel);
}

static void remove_export(void)
{
    unlink(channel_path(0).s);
    unlink(channel_path(1).s);
    rmdir(export_folder);
}

/* Each half of the input is a channel's file. */
bool fuzz_saleae(fuzz_input_t input)
{
    static int fds[2];
    if (!fds[0]) {
        REQUIRE(mkdtemp(export_folder) && atexit(remove_export) == 0);
        for (size_t i = 0; i < 2; i++) {
            fds[i] = open(channel_path(i).s, O_WRONLY | O_CREAT, 0600);
        }
    }
    for (size_t i = 0, half = input.size / 2; i < 2; i++) {
        REQUIRE(pwrite(fds[i], input.bytes + i * half, half, 0) == (ssize_t)half &&
                ftruncate(fds[i], (off_t)half) == 0);
    }
    return run_file(channel_path(0).s, input);
}

/* A profile that is accepted must also run. */
static bool run_profile(const char *path, bool with_light)
{
    static const uint8_t frame[1024] = {0xFF, 0x5A};
    job_t *job = fuzz_job("trace", path, with_light);
    plan_give(&job->feed.plan, SETTING_START, true);
    if (feed_open(&job->feed, true) && feed_write(&job->feed, frame, sizeof frame, true)) {
        feed_wait(&job->feed, SECOND);
    }
    const bool good = fuzz_conclude(job);
    if (good) {
        image_t image = {0};
        const glass_t *glass = &job->feed.plan.setup.module.glass;
        image_render(&image, &job->outcome.snapshot.picture, &job->outcome.snapshot.glow, glass,
                     options_appearance(job->options, STYLE_GLASS, 2, glass), &job->problem);
        image_free(&image);
    }
    job_free(job);
    return good;
}

bool fuzz_profile(fuzz_input_t input)
{
    const char *path = fuzz_file(0, input.bytes, input.size).path;
    problem_t problem = {""};
    module_t module;
    const bool loaded = profile_load(&module, path, NULL, &problem);
    REQUIRE(loaded == !*problem.text);
    return loaded && (!one_in(input, 7) || run_profile(path, one_in(input, 8)));
}

#ifdef HAVE_FIRMWARE
/* It reads both ends, so that a piece which lies outside the file is caught. */
static bool place_anywhere(void *context, uint64_t address, const uint8_t *bytes, size_t size,
                           problem_t *problem)
{
    (void)address, (void)problem;
    *(volatile uint8_t *)context = bytes[0] ^ bytes[size - 1];
    return true;
}

bool fuzz_firmware(fuzz_input_t input)
{
    const int fd = fuzz_file(0, input.bytes, input.size).fd;
    bool any = false;
    for (helper_t engine = HELPER_AVR; engine <= HELPER_ARM; engine++) {
        problem_t problem = {""};
        firmware_image_t image = {engine, place_anywhere, &(uint8_t){0}};
        const bool good = image_load(&image, fd, "name", &problem);
        REQUIRE(good || strncmp(problem.text, "name", 4) == 0);
        any |= good;
        elf_end(image.elf);
    }
    return any;
}
#endif
