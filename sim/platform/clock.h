/* A steady clock, for progress and for keeping pace with a window. */
#ifndef SIM_PLATFORM_CLOCK_H
#define SIM_PLATFORM_CLOCK_H

double wall_seconds(void);
void sleep_until(double wall);

#endif
