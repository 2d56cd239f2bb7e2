#include "sim/layout/read/state.h"

#include <stdlib.h>

reader_t *reader_new(const tracer_t *tracer, locate_t *locate, void *context)
{
    reader_t *reader = calloc(1, sizeof *reader);
    if (reader) {
        reader->tracer = tracer;
        reader->locate = locate;
        reader->context = context;
    }
    return reader;
}

void reader_free(reader_t *reader)
{
    free(reader);
}

const screen_t *reader_read(reader_t *reader, const machine_t *machine, colour_t colour, ps_t since)
{
    reader->readings++;
    tree_build(reader, machine);
    reader->screen.head =
        (screen_head_t){since, (uint16_t)reader->picture.width, (uint16_t)reader->picture.height};
    glyphs_find(reader);
    cuts_measure(reader);
    lines_find(reader);
    cuts_infer(reader);
    lines_spell(reader);
    elements_make(reader);
    flaws_find(reader, &machine->setup->module.glass, colour);
    return &reader->screen;
}
