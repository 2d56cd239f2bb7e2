/* Runs inputs as the program would, inside the test. */
#ifndef TESTS_SUPPORT_SUPPORT_H
#define TESTS_SUPPORT_SUPPORT_H

#include "frontends/common/job.h"

#include <check.h>
#include <stdlib.h>
#include <string.h>

/* An upright, cleared and lit 128x64 SSD1306 in horizontal mode, and its parts. */
#define INIT "cmd AE A1 C8 20 00 8D 14\n"
#define CLEAR "data 00*1024\n"
#define ON "cmd AF\n"
#define LIT INIT CLEAR ON "wait 200ms\n"
#define GREY_LIT "module ssd1327-128x128\nbus spi4\ncmd A0 51\ndata 00*8192\ncmd AF\nwait 300ms\n"

/* Each test file defines this. */
void add_tests(TCase *tests);

#define ADD_TABLE(tests, test, table) tcase_add_loop_test(tests, test, 0, COUNT_OF(table))

/* A file that holds these bytes, until the next call with the same slot. */
const char *file_of(unsigned slot, const void *bytes, size_t size);

/* Each result lasts until the next run. `arguments` are options, as on the command line of `run`. */
const job_t *try_file(const char *path, const char *arguments);
const job_t *try_text(const char *text, const char *arguments);
const job_t *run_file(const char *path, const char *arguments); /* these two must not be refused */
const job_t *run_text(const char *text, const char *arguments);

void assert_refused(const job_t *job, const char *message);
const finding_t *finding_of(const job_t *job, const char *rule); /* the gravest, or NULL */
severity_t severity_of(const job_t *job, const char *rule);
bool is_unchecked(const job_t *job, const char *rule, const char *symbol);
const picture_t *picture_of(const job_t *job);
unsigned lit_count(const job_t *job);

/* An input written out as `decode` would; the caller frees it. */
char *decode_text(const char *text, const char *arguments, bool vcd);

/* xorshift, so that a seed gives the same test everywhere. */
uint32_t random_below(uint64_t *seed, uint32_t limit);

/* A string that grows. */
typedef struct {
    FILE *file;
    char *text;
    size_t size;
} builder_t;

FILE *builder_open(builder_t *builder);
char *builder_close(builder_t *builder);

#endif
