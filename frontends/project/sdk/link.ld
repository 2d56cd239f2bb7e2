/* The virtual chip's memory. The first stack is at the bottom of RAM, so that an overflow is a fault. */
MEMORY { FLASH : ORIGIN = 0x10000100, LENGTH = 15M - 256   RAM : ORIGIN = 0x20000000, LENGTH = 4M }
ENTRY(os_reset)
PROVIDE(GPIO = 0x40000000);
SECTIONS {
  .text : {
    KEEP(*(.vectors))
    os_library_start = .;
    *libc.a:*(.text*) *libstdc++.a:*(.text*)
    os_library_end = .;
    *(.text*) *(.rodata*)
    . = ALIGN(4);
    os_constructors_start = .;
    KEEP(*(SORT(.init_array.*))) KEEP(*(.init_array))
    os_constructors_end = .;
  } > FLASH
  .ARM.extab : { *(.ARM.extab*) } > FLASH
  .ARM.exidx : { __exidx_start = .; *(.ARM.exidx*) __exidx_end = .; } > FLASH
  .stacks (NOLOAD) : { . += 64K; os_main_stack = .; . += 16K; os_handler_stack = .; } > RAM
  .data : ALIGN(8) { os_data_start = .; *(.data*) . = ALIGN(8); os_data_end = .; } > RAM AT > FLASH
  os_data_source = LOADADDR(.data);
  .bss (NOLOAD) : { *(.bss*) *(COMMON) . = ALIGN(8); os_bss_end = .; } > RAM
  .noinit (NOLOAD) : { *(.noinit*) . = ALIGN(8); os_heap_start = .; } > RAM
  os_heap_end = ORIGIN(RAM) + LENGTH(RAM);
  /DISCARD/ : { *(.fini_array*) }
}
