#include "sim/pipeline/link.h"

void link_delegate(link_t *link, delegate_t delegate)
{
    link->delegate = delegate;
}

void link_attach(link_t *link, int back)
{
    link->back = back;
}

void link_report(link_t *link, const live_state_t *live)
{
    link->live = *live;
}

void link_detach(link_t *link)
{
    link->back = -1;
    link->live.running = false;
}

const char *link_lacks(const link_t *link, helper_t program)
{
    static const char *const needs[HELPER_COUNT] = {
        [HELPER_SOURCE] = "oledsim-source, which is built where Unicorn and libdw are installed "
                          "(`./dev build`), and has its own .deb",
        [HELPER_AVR] = "oledsim-avr, which is built where libsimavr and libdw are installed (`./dev build`), "
                       "and has its own .deb",
        [HELPER_ARM] = "oledsim-arm, which is built where Unicorn and libdw are installed (`./dev build`), "
                       "and has its own .deb",
        [HELPER_EXEC] = "oledsim-exec, which is built on Linux",
        [HELPER_BUILD] = "oledsim-build, which has its own .deb",
        [HELPER_PYTHON] = "oledsim-python, which has its own .deb",
    };
    return link->delegate.has ? needs[program] : "the command line: `oledsim run FILE`";
}
