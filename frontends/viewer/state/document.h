/* One reading of the input, on a thread of its own, so that the window stays alive through a long file
 * and follows a pipe. Where there are no threads, as in a browser, it is read at once. */
#ifndef FRONTENDS_VIEWER_STATE_DOCUMENT_H
#define FRONTENDS_VIEWER_STATE_DOCUMENT_H

#include "frontends/common/options.h"
#include "sim/history/history.h"
#include "sim/pipeline/relay.h"

typedef enum { LOAD_READING, LOAD_DONE, LOAD_FAILED } load_state_t;

typedef struct {
    load_state_t state;
    double done; /* from 0 to 1, or negative for a live input */
    problem_t problem;
    findings_t findings;
    char name[256]; /* of the input, without its folder */
    const sites_t *sites;
    live_state_t live;
    bool has_serial, has_layout;
    char serial[2048]; /* the end of what firmware has printed */
} load_status_t;

typedef struct document document_t;

/* Called from the reading thread when there is news, and not again until the status has been fetched. */
typedef void notify_t(void);

/* `module` overrides the options' if it is not NULL. NULL if out of memory. */
document_t *document_open(const options_t *options, const char *path, const char *module, memento_t memento,
                          notify_t *notify);
void document_start(document_t *document);
void document_close(document_t *document);

void document_status(document_t *document, load_status_t *status);
double document_progress(document_t *document);       /* only `done`, which counts as fetching the status */
result_t document_result(const document_t *document); /* once it has been read */
void document_control(document_t *document, control_t control); /* if firmware is running */

/* As screens_find() and screens_last_change(). */
void document_screen(document_t *document, ps_t time, screen_t *screen);
ps_t document_last_change(document_t *document, ps_t time, size_t pixel);

history_t *document_history(const document_t *document);

#endif
