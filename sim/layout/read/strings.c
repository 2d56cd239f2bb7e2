/* The strings that the firmware read as it drew. */
#include "sim/layout/read/state.h"

#include <ctype.h>
#include <string.h>

/* The last letter of the string that this one is in. The letters after it can be found only through their
 * reader, so if that has since begun another string, this letter is the last that is known. */
static const traced_call_t *last_letter(const tracer_t *tracer, const traced_call_t *letter)
{
    const call_id_t last = tracer_call(tracer, letter->parent)->letter;
    for (call_id_t id = last; id != NO_CALL_ID; id = tracer_call(tracer, id)->letter) {
        if (tracer_call(tracer, id) == letter) {
            return tracer_call(tracer, last);
        }
    }
    return letter;
}

string_t string_of(const tracer_t *tracer, const traced_call_t *letter)
{
    string_t string = {0};
    if (!letter->is_letter) {
        return string;
    }
    for (const traced_call_t *it = last_letter(tracer, letter); it->is_letter;
         it = tracer_call(tracer, it->letter)) {
        string.bytes[it->place] = (char)it->entry.arguments[0];
    }
    string.length = strlen(string.bytes);
    return string;
}

bool string_converts_at(const string_t *string, size_t place)
{
    size_t at = place;
    while (at > 0 && strchr("0123456789.-+#*lhz", string->bytes[at - 1])) {
        at--;
    }
    return at > 0 && string->bytes[at - 1] == '%' && isalpha((unsigned char)string->bytes[place]);
}

span_t string_character_at(const string_t *string, size_t place)
{
    span_t found = {NULL, 0};
    for (const char *at = string->bytes; *at;) {
        const char *start = at;
        text_next_character(&at);
        if (at - start == 1 && (unsigned char)*start >= ASCII) {
            return (span_t){NULL, 0};
        }
        if (start <= string->bytes + place && string->bytes + place < at) {
            found = (span_t){start, (size_t)(at - start)};
        }
    }
    return found;
}
