#!/usr/bin/env python3
"""Prints the worst step's instructions on a Cortex-M4F, and the RAM and flash, for plant files."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Callable

from cortex_m4 import HERE, measure, run

COLUMNS = ["plant", "-std", "step", "timer/total", "capture", "RAM", "stack", "flash", "unreached"]
ROW = "{:<20} {:<6} {:>5} {:>12} {:>8} {:>6} {:>6} {:>6} {:>10}"


def report(plant: Path, folder: Path) -> None:
    for standard in ("c99", "gnu99"):
        cost = measure(folder, standard)
        figures = [cost.step, cost.other, cost.capture or "-", cost.ram, cost.stack, cost.flash]
        print(ROW.format(plant.stem, standard, *figures, len(cost.unreached)), flush=True)


def for_each_plant(about: str, heading: str, print_rows: Callable[[Path, Path], None]) -> int:
    """A main program: generates ctl.c for each plant file named, and has its rows printed."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("plants", nargs="+", type=Path, metavar="plant.json")
    parser.add_argument("--posctl", default=str(HERE.parents[1] / "build" / "posctl"))
    options = parser.parse_args()
    posctl = str(Path(shutil.which(options.posctl) or options.posctl).resolve())
    print(heading)
    try:
        for plant in options.plants:
            with tempfile.TemporaryDirectory() as name:
                folder = Path(name)
                run(folder, posctl, "design", plant.resolve(), "--no-simulate")
                run(folder, posctl, "codegen", "--name", "ctl", "--self-test")
                print_rows(plant, folder)
    except (RuntimeError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(for_each_plant(__doc__, ROW.format(*COLUMNS), report))
