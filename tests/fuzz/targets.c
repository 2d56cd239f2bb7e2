#include "tests/fuzz/fuzz.h"

#include <cjson/cJSON.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

const fuzz_target_t fuzz_targets[] = {
    {"any", fuzz_reader},
    {"trace", fuzz_reader, read_trace},
    {"listing", fuzz_reader, read_paste},
    {"recording", fuzz_reader, read_recording},
    {"vcd", fuzz_reader, read_vcd},
    {"table", fuzz_reader, read_table},
    {"annotations", fuzz_reader, read_annotations},
    {"log", fuzz_reader, read_hex_log},
    {"ftrace", fuzz_reader, read_ftrace},
    {"bus_pirate", fuzz_reader, read_bus_pirate},
    {"esphome", fuzz_reader, read_esphome},
    {"i2c_tools", fuzz_reader, read_i2c_tools},
    {"archive", fuzz_archive, read_archive},
    {"saleae", fuzz_saleae, read_saleae_export},
    {"kingst", fuzz_reader, read_kingst},
    {"profile", fuzz_profile},
#ifdef HAVE_FIRMWARE
    {"firmware", fuzz_firmware},
#endif
#ifdef HAVE_CORTEX
    {"registers", fuzz_registers},
#endif
    {"bytes", fuzz_bytes},
    {"pins", fuzz_pins},
    {"options", fuzz_options},
    {"library", fuzz_library},
    {"script", fuzz_script},
    {"storage", fuzz_storage},
#ifdef HAVE_KERNEL
    {"calls", fuzz_calls},
#endif
    {NULL},
};

fuzz_file_t fuzz_file(size_t slot, const void *bytes, size_t size)
{
    static int fds[2];
    static words_t paths[2];
    if (!fds[slot]) {
        fds[slot] = memfd_create("fuzz", 0);
        paths[slot] = words("/proc/self/fd/%d", fds[slot]);
    }
    REQUIRE(pwrite(fds[slot], bytes, size, 0) == (ssize_t)size && ftruncate(fds[slot], (off_t)size) == 0);
    return (fuzz_file_t){fds[slot], paths[slot].s};
}

typedef struct {
    feed_t *feed;
    size_t most, spent;
    ps_t last;
    volatile uint8_t ends; /* of a write, so that the sanitizer sees them read */
} budget_t;

static bool test_event(void *context, const event_t *event)
{
    budget_t *budget = context;
    REQUIRE(event->at >= 0 && event->step >= 0 && event_end(event) < NEVER);
    REQUIRE(event->kind != EVENT_BEGIN || (event->value >= 0 && event->value <= 0x7F));
    if (event->kind == EVENT_WRITE) {
        REQUIRE(event->count > 0);
        budget->ends = event->bytes[0] ^ event->bytes[event->count - 1];
    }
    REQUIRE(!event->text || strlen(event->text) <= LINE_LIMIT + PATH_SIZE);
    budget->spent += event->count + (event->at - budget->last > SECOND ? budget->most / 4 : 0);
    budget->last = event->at;
    return budget->spent < budget->most || FAIL(budget->feed->problem, "enough");
}

sink_t fuzz_sink(feed_t *feed, size_t most)
{
    static budget_t budget;
    budget = (budget_t){feed, most};
    return (sink_t){NULL, test_event, &budget};
}

job_t *fuzz_job(const char *input, const char *module, bool with_light)
{
    static options_t options;
    static char *arguments[8];
    exit_status_t status = EXIT_PASSED;
    const char *const given[] = {"run", input, "--timing", "--stats", "--at=150ms"};
    const size_t count = COUNT_OF(given) - (with_light ? 0 : 2);
    memcpy(arguments, given, count * sizeof *given);
    arguments[count] = NULL;
    REQUIRE(options_parse(&options, VERB_RUN, (int)count, arguments, &status));
    options.wiring.module = module;
    return job_new(&options, input);
}

static void check_report(const job_t *job, report_format_t format)
{
    char *text = NULL;
    size_t size = 0;
    problem_t problem = {""};
    report_t report = {format, open_memstream(&text, &size)};
    REQUIRE(report_begin(&report, &problem));
    report_add(&report, &job->result);
    REQUIRE(report_end(&report, &problem) && fclose(report.out) == 0);
    for (size_t i = 0; i < size; i++) {
        REQUIRE((uint8_t)text[i] >= ' ' || text[i] == '\n' || text[i] == '\t');
    }
    if (format == REPORT_JSON) {
        cJSON *json = cJSON_Parse(text);
        REQUIRE(json);
        cJSON_Delete(json);
    }
    free(text);
}

bool fuzz_conclude(job_t *job)
{
    const bool good = !*job->problem.text && job_conclude(job);
    REQUIRE(good || *job->problem.text);
    for (report_format_t format = 0; format < REPORT_COUNT; format++) {
        check_report(job, format);
    }
    return good;
}
