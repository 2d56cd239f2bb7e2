/* FLASH is given with --defsym. The programs have no initialised data, and RAM starts as zeros. */
ENTRY(reset)
SECTIONS
{
    .boot2 0x10000000 : { KEEP(*(.boot2)) }
    .text FLASH : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
    .bss 0x20000000 : { *(.bss*) *(COMMON) _ebss = .; }
    /DISCARD/ : { *(.ARM.exidx*) }
}
