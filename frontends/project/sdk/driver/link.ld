/* A driver file's memory, as frontends/source/program/map.h has it. All of the user's code is kept. */
MEMORY { CODE : ORIGIN = 0x74000000, LENGTH = 4M   DATA : ORIGIN = 0x70000000, LENGTH = 8M }
ENTRY(os_return)
SECTIONS {
  .text : {
    KEEP(*(.text.os_return))
    os_library_start = .;
    *.a:*(.text*)
    os_library_end = .;
    KEEP(*unit.o(.text*)) *(.text*)
    . = ALIGN(2);
    os_lacking_start = .;
    KEEP(*(.lacking))
  } > CODE
  .data : {
    KEEP(*unit.o(.rodata* .data*)) KEEP(*(.data.Wire .data.SPI)) *(.rodata* .data*)
    . = ALIGN(4);
    os_constructors_start = .;
    KEEP(*(SORT(.init_array.*))) KEEP(*(.init_array))
    os_constructors_end = .;
  } > DATA
  .ARM.extab : { *(.ARM.extab*) } > DATA
  .ARM.exidx : { __exidx_start = .; *(.ARM.exidx*) __exidx_end = .; } > DATA
  .bss (NOLOAD) : { KEEP(*unit.o(.bss* COMMON)) *(.bss* COMMON .noinit*) } > DATA
  /DISCARD/ : { *(.fini_array*) *.a:*(.debug*) *object.o(.debug*) }
}
