#!/usr/bin/python3
"""Times `posctl spectrum` and NumPy on one long log, and prints the ratios of docs/performance.md.

Usage: bench/spectrum.py. It needs build/posctl, and `scripts/install-packages.sh bench`.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
POSCTL = os.environ.get("POSCTL", str(ROOT / "build" / "posctl"))
ROWS, RATE, COUNTS, SPEED = 3_000_000, 8000, 8192, 31.0
RIPPLE = {7: 0.5, 28: 0.3, 84: 0.2}


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    amplitude: float


def write_log(path: Path, rows: int) -> None:
    """Time, a noisy count that wraps, and an output that is not used."""
    time = np.arange(rows) / RATE
    grid = np.arange(rows + RATE) * SPEED / RATE
    speed = SPEED + sum(size * np.sin(order * grid) for order, size in RIPPLE.items())
    angle = np.interp(time, np.cumsum(SPEED / RATE / speed), grid)
    noise = np.random.default_rng(1).normal(0, 0.5, (2, rows))
    count = np.floor(angle * COUNTS / (2 * np.pi) + noise[0]) % COUNTS
    np.savetxt(path, np.c_[time, count, noise[1]], "%.6f,%d,%.4f", header="time_s,count,output", comments="")


def with_numpy(path: str) -> None:
    """The least that gives a spectrum: no checks, no steady stretches and no uncertainty."""
    time, count = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
    angle = np.unwrap(count * (2 * np.pi / COUNTS))
    turns = int((angle[-1] - angle[0]) / (2 * np.pi))
    points = 1 << (len(time).bit_length() - 1)
    grid = angle[0] + np.arange(points) * (2 * np.pi * turns / points)
    sizes = 2 * np.abs(np.fft.rfft(np.interp(grid, angle[1:], np.diff(angle) / np.diff(time)))) / points
    print(json.dumps({"orders": [{"order": order, "amplitude": sizes[order * turns]} for order in RIPPLE]}))


def cost(*words: object) -> Cost:
    """The least processor time of five whole processes."""
    costs = []
    for _ in range(5):
        command = ["/usr/bin/time", "-f", "%U %S %M", *map(str, words)]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        user, system, kilobytes = map(float, done.stderr.split()[-3:])
        sizes = {line["order"]: line["amplitude"] for line in json.loads(done.stdout)["orders"]}
        costs.append(Cost(user + system, kilobytes / 1024, sizes[28]))
    return min(costs)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short.csv"), Path(folder, "long.csv")
        write_log(short, ROWS // 10)
        write_log(long, ROWS)
        peer = cost(sys.executable, __file__, long)
        ours, tenth = (cost(POSCTL, "spectrum", path, "--counts-per-rev", COUNTS, "--json") for path in (long, short))
    print(f"| program | rows | processor time, s | peak memory, MB | order 28, of {RIPPLE[28]} rad/s |\n|{'---|' * 5}")
    for name, rows, one in (("NumPy", ROWS, peer), ("posctl", ROWS, ours), ("posctl", ROWS // 10, tenth)):
        print(f"| {name} | {rows:,} | {one.seconds:.2f} | {one.megabytes:.0f} | {one.amplitude:.4f} |")
    print(f"\nAgainst NumPy: {ours.seconds / peer.seconds:.2f} of the time, {ours.megabytes / peer.megabytes:.2f} of the memory.")
    print(f"Ten times the rows: {ours.seconds / tenth.seconds:.1f} times the time.")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with_numpy(sys.argv[1])
    else:
        main()
