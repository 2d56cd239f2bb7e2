/* Serial ports, terminals, temporary files, and news of saved files. */
#ifndef SIM_PLATFORM_DEVICE_H
#define SIM_PLATFORM_DEVICE_H

#include <stdbool.h>

/* Raw 8N1 with no echo, at `baud`, or at 115200 if that is 0. */
bool serial_configure(int fd, unsigned baud);

unsigned terminal_columns(int fd); /* 0 if that is not known */

/* As mkstemp(), but no child inherits it. */
int temporary_file_open(char *pattern);

/* A descriptor that can be read when a file has been saved in one of its folders; -1 where there is no such
 * news. */
int save_news_open(void);
bool save_news_add(int news,
                   const char *folder); /* false if that folder's drive cannot be trusted to send any */
void save_news_clear(int news);

#endif
