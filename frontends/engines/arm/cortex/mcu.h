/* A microcontroller with one or two Cortex-M processors: its memory, its units and its time.
 *
 * The processor is Unicorn's (cpu.h). Its cycles are estimated, and everything else is timed by alarms that
 * follow from the registers. */
#ifndef FRONTENDS_ENGINES_ARM_CORTEX_MCU_H
#define FRONTENDS_ENGINES_ARM_CORTEX_MCU_H

#include "frontends/engines/arm/cortex/unit.h"
#include "frontends/engines/image/symbols.h"

typedef struct cpu cpu_t;

typedef enum { CORTEX_M0, CORTEX_M3, CORTEX_M4 } cortex_t;
typedef enum { MEMORY_FLASH, MEMORY_RAM, MEMORY_MORE_RAM, MEMORY_ROM, MEMORY_COUNT } memory_kind_t;

typedef struct {
    uint32_t base, size;   /* the size is 0 if there is none */
    uint32_t alias;        /* where it appears again; or NO_ALIAS */
    uint32_t more_aliases; /* that follow that one */
} memory_info_t;

enum { NO_ALIAS = 1, IRQS_MAX = 112, UNITS_MAX = 192, UNIT_SLOTS = 512, CPUS_MAX = 2, LISTENERS_MAX = 16 };

typedef struct {
    const char *id; /* as --mcu begins */
    const char *title;
    cortex_t cortex;
    const memory_info_t *memories;
    const unit_info_t *units; /* ended by one with no name */
    uint32_t gate_unit;
    /* Each unit has 4 KB, followed by three views of it in which a write flips, sets or clears bits. */
    bool has_atomic_views;
    bool gate_holds_in_reset;   /* a set gate bit stops the unit, where on other chips it gives it a clock */
    bool repeats_narrow_writes; /* a byte that is written to a register goes to all four of its lanes */
    bool has_fpu_on_at_reset;
    double systick_reference; /* in hertz; 0 where it is an eighth of the processor's clock */
    size_t line_count;
    words_t (*line_name)(void *mcu, line_t line);
    void (*input_changed)(void *mcu, line_t line);
    void (*blame)(mcu_t *mcu);                          /* may be NULL; as engine_t's */
    void (*make_rom)(const mcu_t *mcu, uint8_t *bytes); /* may be NULL */
    void (*run_rom)(cpu_t *cpu, uint32_t address);      /* may be NULL; does the work of the function there */
    const void *details;
    /* NULL if a store to flash does nothing. */
    void (*store_in_flash)(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value);
    bool erases_to_zero;
    bool has_network;
    line_t (*find_line)(void *mcu, span_t name); /* may be NULL */
} mcu_family_t;

typedef struct {
    uint32_t address;
    ps_t at;
} last_read_t;

typedef enum { RESET_BY_POWER, RESET_BY_SOFTWARE, RESET_BY_WATCHDOG } reset_cause_t;

/* What is known of RAM from the symbols. An address that is not known is 0. */
typedef struct {
    uint32_t allocators[2];
    uint32_t variables_end, heap_end;
    uint32_t returns_to, asked; /* of the allocation that is under way */
} ram_watch_t;

struct mcu {
    ps_t now;       /* of the processor that is running */
    ps_t attention; /* until then it may run without checking alarms, interrupts or idleness */
    ps_t due;       /* the next alarm */
    ps_t limit;     /* the end of its turn */
    ps_t period, branch_time;
    uint64_t memory_hash; /* comes back to the same value when RAM does */
    cpu_t *cpu, *cpus[CPUS_MAX];

    const mcu_family_t *family;
    board_t *board;
    engine_t engine;
    symbols_t *symbols; /* or NULL */
    tracer_t *tracer;   /* likewise */
    uint8_t *memories[MEMORY_COUNT];
    uint32_t vectors; /* of the program */
    double crystal;   /* 0 if the user has not said */
    double hertz, bus_hertz[2];

    unit_t *units[UNITS_MAX], *slots[UNIT_SLOTS];
    size_t unit_count;
    uint8_t asserting[IRQS_MAX];      /* how many units hold each line high */
    unit_t *listeners[LISTENERS_MAX]; /* that have asked to hear of inputs that change */
    size_t listener_count;
    unit_t *dmas[2];
    const unit_t *active_dma; /* the DMA controller that is moving data; or NULL */
    bool dma_asked;

    ps_t reached; /* the time that every processor has reached */
    ps_t until;   /* the end of the slice that is being run */
    ps_t powered_at;
    bool may_skip;
    bool stopped, rebooting;
    reset_cause_t reset_cause; /* of the latest reset, or of the one that is coming */
    bool has_set_up_pins, has_met_foreign_code;
    ram_watch_t ram;
    uint64_t blamed_site;     /* 0 unless an earlier place is being reported */
    last_read_t last_read[2]; /* in a thread, and in a handler */
    ps_t last_write;
};

/* ---- mcu.c ---- */

bool mcu_has_room(problem_t *problem);
/* `flash` has the size that the family gives, and becomes the chip's. */
bool mcu_make(mcu_t *mcu, const mcu_family_t *family, uint8_t *flash, problem_t *problem);
bool mcu_run(void *context, ps_t until);
void mcu_end_sooner(void *context, ps_t until);
void mcu_power_cycle(void *context, ps_t at);
void mcu_stall(mcu_t *mcu, ps_t time); /* the processor waits, as for its flash */

/* The buses are an STM32's two APBs, or an RP2040's clk_sys and clk_peri. Each wait state slows a taken
 * branch. */
void mcu_set_clocks(mcu_t *mcu, double hertz, double first_bus, double second_bus, unsigned wait_states);
void mcu_refresh(mcu_t *mcu, const unit_type_t *type); /* every unit, if that is NULL */
void mcu_ring_alarms(mcu_t *mcu);
void mcu_ask_dma(mcu_t *mcu); /* a unit may have begun to request it */
void mcu_reboot(mcu_t *mcu, reset_cause_t cause);

/* ---- bus.c ---- */

/* NULL unless all of it is in one memory. */
uint8_t *mcu_memory(const mcu_t *mcu, uint32_t address, uint32_t size);

/* Memory or registers, as a processor or DMA sees them. */
uint32_t mcu_load(mcu_t *mcu, uint32_t address, unsigned size);
void mcu_store(mcu_t *mcu, uint32_t address, unsigned size, uint32_t value);

/* ---- idle.c ---- */

/* Call this when a unit's state changes. The firmware's loop may then behave differently, so the search for
 * an idle loop starts again. */
void mcu_stir(mcu_t *mcu);

/* Call this when firmware reads a counter. No time is skipped past `changes_at`, when its value changes. */
void mcu_read_counter(mcu_t *mcu, ps_t changes_at);

/* ---- ram.c ---- */

void ram_watch_start(mcu_t *mcu); /* once it has its symbols */

/* ---- trouble.c, calls.c and tracing.c, for the engine_t ---- */

engine_doing_t mcu_doing(void *context);
void mcu_blame(void *context);
words_t mcu_unmodelled(void *context);
uint64_t mcu_site(void *context);
tracer_t *mcu_trace(void *context);
location_t mcu_locate(void *context, const uint32_t *addresses, size_t count, bool is_text);
words_t mcu_register_name(mcu_t *mcu, uint32_t address);

#endif
