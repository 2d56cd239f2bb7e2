/* What a window keeps from one build of the firmware for the next, so that the same screen comes back: the
 * storage as it was when the window opened, each input since then, and the time that was reached.
 *
 * The window owns two nameless files. The first begins with that time, and then has a line for each input. */
#include "frontends/engines/board/board.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static off_t size_of(int fd)
{
    struct stat status;
    return fstat(fd, &status) == 0 ? status.st_size : 0;
}

bool memento_load_storage(board_t *board, const memento_t *memento)
{
    stream_t stream;
    if (size_of(memento->storage) > 0) {
        const bool good =
            stream_reopen(&stream, memento->storage, board->options->storage, NULL, board->feed->problem) &&
            storage_read(board, &stream);
        stream_close(&stream);
        return good;
    }
    FILE *out = storage_load(board) ? fdopen(dup(memento->storage), "w") : NULL;
    if (out) {
        storage_write(board, out);
    }
    const bool is_kept = out && fclose(out) == 0;
    return is_kept || FAIL(board->feed->problem, "cannot keep the storage in a temporary file");
}

bool memento_reach(const memento_t *memento, ps_t time)
{
    return pwrite(memento->inputs, &time, sizeof time, 0) == sizeof time;
}

bool memento_add(const memento_t *memento, const input_t *input)
{
    char line[sizeof input->statement.s + 32];
    const int length = snprintf(line, sizeof line, "%" PRId64 " %s\n", input->at, input->statement.s);
    const off_t end = MAX(size_of(memento->inputs), (off_t)sizeof(ps_t)); /* leaves room for the time */
    return pwrite(memento->inputs, line, (size_t)length, end) == length;
}

/* An input that this build cannot take, as for a pin that it lacks, is left out. */
replay_times_t memento_replay(board_t *board, const memento_t *memento)
{
    replay_times_t times = {0};
    const size_t size = (size_t)size_of(memento->inputs);
    char *text = size >= sizeof(ps_t) ? calloc(size + 1, 1) : NULL;
    if (text && pread(memento->inputs, text, size, 0) == (ssize_t)size) {
        memcpy(&times.reached, text, sizeof times.reached);
        char *line = text + sizeof(ps_t);
        for (char *end = strchr(line, '\n'); end; end = strchr(line, '\n')) {
            *end = '\0';
            char *statement = NULL;
            const ps_t at = strtoll(line, &statement, 10);
            if (script_add(board, at, statement)) {
                times.last_input = MAX(at, times.last_input);
            }
            line = end + 1;
        }
    }
    free(text);
    return times;
}
