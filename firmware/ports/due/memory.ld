/* SAM3X8E. All but the reset code is copied to SRAM, which has no wait states. */
MEMORY {
  flash (rx) : ORIGIN = 0x00080000, LENGTH = 512K
  sram (rwx) : ORIGIN = 0x20070000, LENGTH = 96K
}
ENTRY(on_reset)

SECTIONS {
  .boot : { KEEP(*(.vectors)) *(.boot) . = ALIGN(4); } > flash
  .program : {
    program_start = .;
    *(.text*) *(.rodata*)
    . = ALIGN(1024);
    *(.data*)
    . = ALIGN(4);
    program_end = .;
  } > sram AT > flash
  .bss (NOLOAD) : { *(.bss*) . = ALIGN(4); bss_end = .; } > sram
  .init_array : { KEEP(*(.init_array*)) } > flash
  /DISCARD/ : { *(.ARM.exidx*) }
}

program_in_flash = LOADADDR(.program);
image_end = program_in_flash + SIZEOF(.program);
stack_top = ORIGIN(sram) + LENGTH(sram);
flash_bytes = ABSOLUTE(image_end - ORIGIN(flash));
ram_bytes = ABSOLUTE(bss_end - ORIGIN(sram));
ASSERT(stack_top - bss_end >= 4K, "too little SRAM is left for the stack")
ASSERT(SIZEOF(.init_array) == 0, "nothing runs constructors at start-up")
