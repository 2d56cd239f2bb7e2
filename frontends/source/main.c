/* oledsim-source: runs the initialisation in a driver's own C or C++. `oledsim` hands it the file.
 *
 * oledsim-build compiles it (frontends/project/builder/driver/), and program/ reads the result. run/ runs
 * that on Unicorn, which is under the GPL, and follows what is unknown. bus/ tells what is sent. */
#include "frontends/source/entry.h"
#include "sim/platform/process.h"

int main(int argc, char **argv)
{
    static delegated_t job;
    reading_of_source_t reading;
    if (!delegated_open(&job, argc, argv)) {
        return EXIT_TROUBLE;
    }
    limit_process();
    if (entry_read(&reading, &job)) {
        if (is_refused(&reading)) {
            source_refuse(&reading, &job.feed);
        } else {
            source_send(&reading, &job.feed);
        }
    }
    job.located = true;
    delegated_close(&job);
}
