/* QEMU's mps2-an386, a Cortex-M4F. The loader puts every section in place, and memory starts as
 * zeros, so the start-up code copies nothing. */
ENTRY(board_reset)
SECTIONS {
  . = 0;
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
  .ARM.exidx : { *(.ARM.exidx*) }
  . = 0x20000000;
  .data : { *(.data*) *(.bss*) *(COMMON) }
  PROVIDE(board_stack = 0x20400000);
}
