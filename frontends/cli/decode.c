/* oledsim decode: any input as a trace, or as a waveform. */
#include "frontends/cli/verbs.h"
#include "sim/decode/trace_writer.h"
#include "sim/decode/vcd_writer.h"
#include "sim/input/input.h"

#include <stdlib.h>

typedef struct {
    feed_t feed;
    trace_writer_t trace;
    vcd_writer_t vcd;
    bool has_traffic;
} decoder_t;

static bool note_traffic(void *context, const event_t *event)
{
    decoder_t *decoder = context;
    decoder->has_traffic |= event->kind == EVENT_WRITE || event->kind == EVENT_FAULT;
    return true;
}

static bool decode(decoder_t *decoder, const options_t *options, FILE *out, problem_t *problem)
{
    options_feed(options, &decoder->feed, options->operands[0], problem);
    feed_connect(&decoder->feed, options->vcd ? vcd_writer_sink(&decoder->vcd, out)
                                              : trace_writer_sink(&decoder->trace, out));
    feed_connect(&decoder->feed, (sink_t){.event = note_traffic, .context = decoder});
    const bool good = replay(&decoder->feed, options);
    feed_free(&decoder->feed);
    if (!good) {
        return false;
    }
    if (options->vcd) {
        vcd_writer_finish(&decoder->vcd);
    } else {
        trace_writer_finish(&decoder->trace);
    }
    /* A capture of other devices is still worth decoding. One with nothing in it is not. */
    return decoder->has_traffic ||
           input_has_display(&decoder->feed, &decoder->trace.machine, &decoder->trace.rules.findings);
}

exit_status_t verb_decode(const options_t *options)
{
    problem_t problem = {""};
    outfile_t out = {NULL};
    decoder_t *decoder = calloc(1, sizeof *decoder);
    bool good = decoder || FAIL(&problem, "oledsim: out of memory");
    if (options->output) {
        good = good && outfile_open(&out, options->output, &problem) &&
               decode(decoder, options, out.file, &problem) && outfile_commit(&out, &problem);
    } else {
        good = good && decode(decoder, options, stdout, &problem);
    }
    outfile_discard(&out);
    free(decoder);
    return finish_output(good ? EXIT_PASSED : complain(&problem));
}
