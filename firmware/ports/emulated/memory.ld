/* The emulator loads the image here, into RAM that is already zero. */
ENTRY(count_me)

SECTIONS {
  . = 0x10000000;
  .text : { KEEP(*(.entries)) *(.text*) *(.rodata*) }
  . = ALIGN(4096);
  .data : { *(.data*) }
  flash_bytes = ABSOLUTE(. - ADDR(.text));
  .bss : { *(.bss*) }
  ram_bytes = ABSOLUTE(. - ADDR(.data));
  .init_array : { KEEP(*(.init_array*)) }
  /DISCARD/ : { *(.ARM.exidx*) }
}

ASSERT(SIZEOF(.init_array) == 0, "nothing runs constructors at start-up")
