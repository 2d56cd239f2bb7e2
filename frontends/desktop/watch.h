/* Notices when files are saved. It looks at their sizes and times, since a Windows drive under WSL, and a
 * network one, sends no events. */
#ifndef FRONTENDS_DESKTOP_WATCH_H
#define FRONTENDS_DESKTOP_WATCH_H

#include "frontends/viewer/state/document.h"

enum { WATCHED_FILES = 4 };

typedef struct file_watch file_watch_t;

/* Paths may be NULL. If the first is a project, all of its sources are watched. `saved` is called from
 * another thread. NULL if there is no memory or no thread for it. */
file_watch_t *watch_start(const char *const paths[WATCHED_FILES], notify_t *saved);
void watch_stop(file_watch_t *watch);

#endif
