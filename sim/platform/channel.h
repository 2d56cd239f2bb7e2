/* Pipes and sockets between oledsim's own threads and programs. */
#ifndef SIM_PLATFORM_CHANNEL_H
#define SIM_PLATFORM_CHANNEL_H

#include "core/base/units.h"

enum { WAIT_FOR_EVER = -1, READY_FIRST = 1, READY_SECOND = 2 };

bool pipe_open(int ends[2]); /* no child inherits them */

/* Waits until one of them can be read, or has been closed at its other end. Gives READY_ bits, or 0 if the
 * time ran out. A descriptor of -1 is left out. */
unsigned await_either(int first, int second, int milliseconds);

typedef enum { MESSAGE_NONE, MESSAGE_TAKEN, MESSAGE_SENDER_GONE } message_t;

/* Neither of these waits. A message for which there is no room is dropped. */
void message_send(int socket, const void *bytes, size_t size);
message_t message_take(int socket, void *bytes, size_t size);

#endif
