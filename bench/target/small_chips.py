#!/usr/bin/env python3
"""Prints what the generated C costs on an Arduino Uno's ATmega328P and on a Cortex-M0."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

from cortex_m4 import HERE, run
from count import for_each_plant

FLAGS = ["-std=c99", "-Os", "-Wall", "-Wextra", "-Werror", "-I.", f"-I{HERE}"]
SOURCES = [HERE / "timed_selftest.c", "ctl.o"]
ROW = "{:<20} {:<10} {:>10} {:>8} {:>6} {:>6}"


@dataclass(frozen=True)
class SmallCost:
    failed_step: int  # of the self-test; 0 if it passes
    step: int  # the longest in it: cycles on the AVR, instructions on the Cortex-M0
    ram: int  # of the whole program, without its stack
    flash: int  # of ctl.c, without the compiler's arithmetic


def cost(folder: Path, tools: str, printed: str) -> SmallCost:
    found = dict(re.findall(r"(failed|step) (\d+)", printed))
    image, own = (
        [int(size) for size in line.split()[:3]]
        for line in run(folder, f"{tools}-size", "image.elf", "ctl.o").splitlines()[1:]
    )
    return SmallCost(int(found["failed"]), int(found["step"]), image[1] + image[2], own[0])


def on_avr(folder: Path) -> SmallCost:
    """Of ctl.c and its self-test in this folder."""
    compiler = ["avr-gcc", "-mmcu=atmega328p", *FLAGS]
    run(folder, *compiler, "-c", "ctl.c")
    run(folder, *compiler, *SOURCES, "-o", "image.elf")
    # After a crash, simavr waits for a debugger.
    simavr = ["timeout", "240", "simavr", "-m", "atmega328p", "-f", "16000000"]
    return cost(folder, "avr", run(folder, *simavr, "image.elf"))


def on_cortex_m0(folder: Path) -> SmallCost:
    """The same on QEMU's micro:bit, which has 16 KiB of RAM."""
    compiler = ["arm-none-eabi-gcc", "-mcpu=cortex-m0", "-mthumb", *FLAGS]
    link = ["-nostdlib", "-T", HERE / "board.ld", "-Wl,--defsym=board_stack=0x20004000", "-lgcc"]
    run(folder, *compiler, "-c", "ctl.c")
    run(folder, *compiler, HERE / "board.c", *SOURCES, *link, "-o", "image.elf")
    qemu = ["qemu-system-arm", "-M", "microbit", "-semihosting", "-icount", "shift=10"]
    quiet = ["-display", "none", "-monitor", "none", "-serial", "none"]
    return cost(folder, "arm-none-eabi", run(folder, *qemu, *quiet, "-kernel", "image.elf"))


def report(plant: Path, folder: Path) -> None:
    for chip, measure in (("AVR", on_avr), ("Cortex-M0", on_cortex_m0)):
        found = measure(folder)
        verdict = f"step {found.failed_step}" if found.failed_step else "passes"
        print(ROW.format(plant.stem, chip, verdict, found.step, found.ram, found.flash), flush=True)


if __name__ == "__main__":
    HEADING = ROW.format("plant", "chip", "self-test", "step", "RAM", "flash")
    sys.exit(for_each_plant(__doc__, HEADING, report))
