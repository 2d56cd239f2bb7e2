#include "frontends/cli/console.h"

#include "frontends/common/delegate.h"

static void end_line(console_t *console)
{
    console->line[console->length] = '\0';
    console->length = 0;
    flockfile(console->out);
    fputs("serial: ", console->out);
    print_plain(console->out, console->line);
    fputc('\n', console->out);
    funlockfile(console->out);
}

static void print(void *context, span_t text)
{
    console_t *console = context;
    if (console->raw && text.length > 0) {
        fwrite(text.at, 1, text.length, console->out);
        console->length = text.at[text.length - 1] != '\n';
        return;
    }
    for (const char *at = text.at; at < text.at + text.length; at++) {
        if (*at != '\n' && *at != '\r' && *at) {
            console->line[console->length++] = *at;
        }
        if (*at == '\n' || console->length + 1 == sizeof console->line) {
            end_line(console);
        }
    }
}

sink_t console_sink(console_t *console, const options_t *options)
{
    *console =
        (console_t){console_of(options), options->verb == VERB_AVR && options->report != REPORT_GITHUB};
    return (sink_t){.context = console, .serial = print};
}

void console_finish(console_t *console)
{
    if (console->length > 0 && console->raw) {
        fputc('\n', console->out);
    } else if (console->length > 0) {
        end_line(console);
    }
}
