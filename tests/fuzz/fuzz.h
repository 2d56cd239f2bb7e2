/* Fuzz targets. `./dev fuzz` runs them under libFuzzer, and the tests replay inputs/NAME/ through each.
 *
 * Diagnosis, pictures and reports cost a hundred times what a parser does. So while fuzzing, every input goes
 * through the code that its target is about, and a share of them, chosen by a hash, through the rest too. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "frontends/common/job.h"
#include "sim/input/common/readers.h"

#include <stdlib.h>

typedef struct {
    const uint8_t *bytes;
    size_t size;
    uint32_t hash;          /* 0 takes every dear path */
    input_reader_t *reader; /* the target's, if it has one */
} fuzz_input_t;

/* Says whether the input was accepted. */
typedef bool fuzz_function_t(fuzz_input_t input);

typedef struct {
    const char *name;
    fuzz_function_t *run;
    input_reader_t *reader;
} fuzz_target_t;

/* The last has no name. */
extern const fuzz_target_t fuzz_targets[];

fuzz_function_t fuzz_reader, fuzz_archive, fuzz_saleae, fuzz_profile, fuzz_firmware, fuzz_registers,
    fuzz_bytes, fuzz_pins, fuzz_options, fuzz_library, fuzz_script, fuzz_storage, fuzz_calls;

static inline bool one_in(fuzz_input_t input, uint32_t count)
{
    return input.hash % count == 0;
}

/* A file in memory with these bytes. Its path is good until the next call for the same slot, 0 or 1. */
typedef struct {
    int fd;
    const char *path;
} fuzz_file_t;

fuzz_file_t fuzz_file(size_t slot, const void *bytes, size_t size);

/* Until it is called with no bytes, any archive holds these members (stand_ins.c). */
void fuzz_members(fuzz_input_t input);

/* Tests that each event is sound, and stops the input after `most` bytes: a few repeat counts can ask for
 * hours of honest work, which would pass for a hang. */
sink_t fuzz_sink(feed_t *feed, size_t most);

/* A job for `run INPUT --module MODULE`, whose options last until the next call. MODULE may be NULL. */
job_t *fuzz_job(const char *input, const char *module, bool with_light);

/* Concludes it, and checks that each report is plain text. */
bool fuzz_conclude(job_t *job);

#define REQUIRE(claim) \
    ((claim) ? (void)0 : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #claim), abort()))

#endif
