#!/usr/bin/env python3
"""Prints what the anticog library costs on an Arduino Uno's ATmega328P and on a Cortex-M0."""

import sys
import tempfile
from pathlib import Path

from cortex_m4 import HERE
from small_chips import AVR, CORTEX_M0, Chip

LIBRARY = HERE.parents[1] / "src" / "anticog"
SESSION = HERE / "anticog_session.c"
# The map has the size that it has on an AVR, so that every chip gives the same replies.
OPTIONS = [f"-I{LIBRARY}", "-DANTICOG_MAP_BYTES=340"]
COLUMNS = ["without_map", "playing", "per_input", "tuning", "angle_error", "flash", "state"]
ROW = "{:<14}" + "{:>13}" * len(COLUMNS)


def measure(chip: Chip, folder: Path, level: str = "-Os") -> dict[str, int]:
    """What the session prints, and "flash": the library's, with the compiler's arithmetic."""
    sources = sorted(LIBRARY.glob("*.c"))
    chip.compile(folder, level, *OPTIONS, *sources, "-nostdlib", "-r", "-lgcc", "-o", "library.o")
    found = chip.execute(folder, *OPTIONS, SESSION, "library.o")
    return found | {"flash": chip.sizes(folder, "library.o")[0]}


def main() -> int:
    print("The longest call, in cycles on the AVR and instructions on the Cortex-M0; and bytes.")
    print(ROW.format("chip", *COLUMNS))
    try:
        for chip, level in ((AVR, "-Os"), (CORTEX_M0, "-Os"), (CORTEX_M0, "-O2")):
            with tempfile.TemporaryDirectory() as folder:
                found = measure(chip, Path(folder), level)
            print(ROW.format(f"{chip.name} {level}", *(found[name] for name in COLUMNS)))
    except (RuntimeError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
