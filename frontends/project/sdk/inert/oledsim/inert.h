/* What takes the place of a library that is not there. For each file that needs it, oledsim-build writes a
 * struct Inert with these as its base, and a static member for each name that follows a dot in that file.
 * This is C++11 with no library, since an AVR has none. */
#ifndef OLEDSIM_INERT_H
#define OLEDSIM_INERT_H

extern "C" unsigned long millis();

#define OLEDSIM_JOIN(a, b) a##b
#define OLEDSIM_NEVER_CALLED(number) OLEDSIM_JOIN(oledsim_handler_, number)

namespace oledsim
{
/* It is a number, and also a pointer to zeros, so that it reads as empty text and is never null. */
struct Unknown {
    int oledsim_number;

    constexpr explicit Unknown(int value = 0) : oledsim_number(value) {}
    constexpr operator int() const { return oledsim_number; }
    template <class T> operator T *() const
    {
        static long zeros[16];
        return reinterpret_cast<T *>(zeros);
    }
    constexpr explicit operator bool() const { return oledsim_number != 0; }
};

/* Timer libraries must really call back, or a sketch that draws from one would show nothing. */
struct Timers {
    struct Entry {
        void (*function)();
        unsigned long period, last;
        bool repeats;
    };
    enum { COUNT = 8 };

    static Entry *entries()
    {
        static Entry list[COUNT];
        return list;
    }

    static int add(bool repeats, unsigned long period, void (*function)())
    {
        int index = 0;
        while (index < COUNT - 1 && entries()[index].function) {
            index++;
        }
        entries()[index] = {function, period, millis(), repeats};
        return index;
    }

    static bool run()
    {
        for (Entry *entry = entries(); entry < entries() + COUNT; entry++) {
            void (*const function)() = entry->function;
            if (function && millis() - entry->last >= entry->period) {
                entry->last = millis();
                entry->function = entry->repeats ? function : nullptr;
                function();
            }
        }
        return true;
    }
};
} // namespace oledsim

#endif
