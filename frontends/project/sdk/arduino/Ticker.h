/* Calls a function after a time, once or again and again. */
#ifndef TICKER_H
#define TICKER_H

#include "Arduino.h"

class Ticker
{
  public:
    ~Ticker() { detach(); }
    template <class... Call> void attach(double seconds, Call... call)
    {
        start(seconds * 1e6, true, call...);
    }
    template <class... Call> void attach_ms(double time, Call... call) { start(time * 1e3, true, call...); }
    template <class... Call> void once(double seconds, Call... call) { start(seconds * 1e6, false, call...); }
    template <class... Call> void once_ms(double time, Call... call) { start(time * 1e3, false, call...); }
    void detach() { os_timer_stop(&timer); }
    bool active() const { return timer.running; }

  private:
    template <class Function, class... Arguments>
    void start(double microseconds, bool repeats, Function function, Arguments... arguments)
    {
        callback = [=] { function(arguments...); };
        timer.function = [](void *it) { static_cast<Ticker *>(it)->callback(); };
        timer.argument = this;
        os_timer_start(&timer, static_cast<uint64_t>(microseconds), repeats);
    }

    os_timer_t timer = {};
    std::function<void()> callback;
};

#endif
