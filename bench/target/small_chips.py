#!/usr/bin/env python3
"""Prints what the generated C costs on an Arduino Uno's ATmega328P and on a Cortex-M0."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

from cortex_m4 import HERE, run
from count import for_each_plant

FLAGS = ["-std=c99", "-Os", "-Wall", "-Wextra", "-Werror", "-I.", f"-I{HERE}"]
ROW = "{:<20} {:<10} {:>10} {:>8} {:>6} {:>6}"


@dataclass(frozen=True)
class SmallCost:
    failed_step: int  # of the self-test; 0 if it passes
    step: int  # the longest in it: cycles on the AVR, instructions on the Cortex-M0
    ram: int  # of the whole program, without its stack
    flash: int  # of ctl.c, without the compiler's arithmetic


@dataclass(frozen=True)
class Chip:
    name: str
    tools: str  # the prefix of its compiler and binutils
    cpu: list[str]
    link: list[object]
    emulator: list[str]

    def compile(self, folder: Path, *words: object) -> None:
        run(folder, f"{self.tools}-gcc", *self.cpu, *FLAGS, *words)

    def execute(self, folder: Path, *sources: object) -> dict[str, int]:
        """Links image.elf and runs it. Returns what it gave to board_print()."""
        self.compile(folder, *sources, *self.link, "-o", "image.elf")
        return printed_values(run(folder, *self.emulator, "image.elf"))

    def sizes(self, folder: Path, file: str) -> tuple[int, int]:
        """Bytes of code and constants, and of variables."""
        line = run(folder, f"{self.tools}-size", file).splitlines()[1]
        text, data, bss = map(int, line.split()[:3])
        return text, data + bss


# After a crash, simavr waits for a debugger.
SIMAVR = ["timeout", "120", "simavr", "-m", "atmega328p", "-f", "16000000"]
AVR = Chip("AVR", "avr", ["-mmcu=atmega328p"], [], SIMAVR)
# QEMU's micro:bit, which has 16 KiB of RAM.
MICROBIT = ["qemu-system-arm", "-M", "microbit", "-semihosting", "-icount", "shift=10"]
MICROBIT += ["-display", "none", "-monitor", "none", "-serial", "none", "-kernel"]
BOARD: list[object] = [HERE / "board.c", "-nostdlib", "-T", HERE / "board.ld"]
BOARD += ["-Wl,--defsym=board_stack=0x20004000", "-lgcc"]
CORTEX_M0 = Chip("Cortex-M0", "arm-none-eabi", ["-mcpu=cortex-m0", "-mthumb"], BOARD, MICROBIT)


def printed_values(printed: str) -> dict[str, int]:
    """simavr puts each line between escape codes for colour."""
    plain = re.sub(r"\x1b\[\d+m", "", printed)
    return {name: int(value) for name, value in re.findall(r"^([a-z_]+) (\d+)", plain, re.M)}


def cost(chip: Chip, folder: Path) -> SmallCost:
    """Of ctl.c and its self-test in this folder."""
    chip.compile(folder, "-c", "ctl.c")
    found = chip.execute(folder, HERE / "timed_selftest.c", "ctl.o")
    ram, flash = chip.sizes(folder, "image.elf")[1], chip.sizes(folder, "ctl.o")[0]
    return SmallCost(found["failed"], found["step"], ram, flash)


def on_avr(folder: Path) -> SmallCost:
    return cost(AVR, folder)


def on_cortex_m0(folder: Path) -> SmallCost:
    return cost(CORTEX_M0, folder)


def report(plant: Path, folder: Path) -> None:
    for chip, measure in (("AVR", on_avr), ("Cortex-M0", on_cortex_m0)):
        found = measure(folder)
        verdict = f"step {found.failed_step}" if found.failed_step else "passes"
        print(ROW.format(plant.stem, chip, verdict, found.step, found.ram, found.flash), flush=True)


if __name__ == "__main__":
    HEADING = ROW.format("plant", "chip", "self-test", "step", "RAM", "flash")
    sys.exit(for_each_plant(__doc__, HEADING, report))
