#!/usr/bin/python3
"""Times `posctl identify` against the same fit in SciPy, and prints the ratios of docs/performance.md.

Usage: bench/identify.py. It needs build/posctl. The logs are simulated, and each time is the CPU
time of a whole process, with the reading of the file.
"""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
from run import POSCTL, table
from scipy import optimize, signal  # type: ignore[import]

TICK, COUNTS = 125e-6, 8192
GAIN, DAMPING, LAG, FRICTION = 306.3, 2.0, 1e-3, 0.2  # and a dead time of two ticks
RIPPLE = {7: (0.862, -0.3), 12: (0.263, 2.65), 14: (0.349, 3.2), 28: (0.56, 0.52), 36: (0.29, 3.53), 84: (0.118, 1.51)}
ERROR = {1: (0.005, 1.0), 2: (0.0025, 2.0)}


def write_log(path: str, seconds: float) -> None:
    """An outrunner under a PI at five speeds, with random steps added to its current."""
    chance = random.Random(1)
    rows = round(seconds / TICK)
    angle = seen = filtered = speed = reference = integral = current = step = 0.0
    pending = [0.0, 0.0]
    closed = -math.expm1(-TICK / LAG)
    with open(path, "w", encoding="utf-8") as file:
        file.write("time [us],angle [counts],input\n")
        for k in range(rows):
            error = sum(a * math.sin(h * angle + p) for h, (a, p) in ERROR.items())
            count = math.floor((angle + error) * COUNTS / math.tau + chance.gauss(0, 0.3))
            filtered += ((count * math.tau / COUNTS - seen) / TICK - filtered) / 8
            seen = count * math.tau / COUNTS
            reference += ((6.3, 31, 126, -31, -6.3)[5 * k // rows] - reference) * 10 * TICK
            integral += 6 * TICK * (reference - filtered)
            step = chance.choice((-1, 1)) if k % 40 == 0 else step
            pending.append(round(0.3 * (reference - filtered) + integral + step, 4))
            file.write(f"{125 * k},{count % COUNTS},{pending[-1]}\n")
            held = pending.pop(0)
            torque = held - (held - current) * LAG / TICK * closed - math.copysign(FRICTION, speed)
            torque += sum(a * math.sin(h * (angle + speed * TICK / 2) + p) for h, (a, p) in RIPPLE.items())
            change = TICK * (GAIN * torque - DAMPING * speed) / (1 + DAMPING * TICK / 2)
            angle += TICK * (speed + change / 2)
            speed += change
            current += (held - current) * closed


def scipy_fit(path: str) -> list[float]:
    """Filtered regression, with a search over the lag and the dead time.

    It is given the orders, the form of the model and the filter's corner, which posctl has to find.
    """
    _, counts, held = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    measured = np.unwrap((counts + 0.5) * math.tau / COUNTS)
    rows = np.arange(len(held))
    poles = np.poly([math.exp(-100 * TICK)] * 2)
    direction = np.sign(signal.savgol_filter(measured, 41, 2, deriv=1))

    def through(taps: list[float], x: Any) -> Any:
        return signal.lfilter(taps, poles, x)[2000:]  # less the filter's own start

    def waves(orders: Any, angle: Any) -> list[Any]:
        return [wave for h in orders for wave in (np.sin(h * angle), np.cos(h * angle))]

    def solve(milliseconds: Any, columns: Any) -> Any:
        lag, delay = milliseconds * 1e-3
        fade = math.exp(-TICK / lag)
        current = signal.lfilter([0, 1 - fade], [1, -fade], held)
        columns[:, 0] = through([0, TICK**2], np.interp(rows - delay / TICK, rows, current))
        found = np.linalg.lstsq(columns, target, rcond=None)[0]
        return found, columns @ found - target

    target = through([1, -2, 1], measured)
    angle, damping, lags = measured, 0.0, np.array([0.5, 0.5])
    for _ in range(2):  # The ripple follows the corrected angle, which the first round gives.
        torques = [held, -direction, -np.ones(len(held)), *waves(RIPPLE, angle)]
        columns = np.column_stack(
            [through([0, TICK**2], x) for x in torques]
            + [through([-TICK / 2, 0, TICK / 2], measured)]
            + [through([1 + damping * TICK / 2, -2, 1 - damping * TICK / 2], x) for x in waves(ERROR, angle)]
        )
        lags = optimize.least_squares(
            lambda x, a: solve(x, a)[1], lags, args=(columns,), bounds=(0.01, 10), xtol=1e-3, diff_step=1e-3
        ).x
        found = solve(lags, columns)[0]
        damping = found[len(torques)]
        angle = measured - np.column_stack(waves(ERROR, angle)) @ found[len(torques) + 1 :]
    return [found[0], lags.sum(), found[1] / found[0], math.hypot(*found[3:5]) / found[0], math.hypot(*found[-4:-2])]


def cost(*words: object) -> tuple[float, float, Any]:
    """A program's CPU seconds, its peak megabytes, and the JSON that it prints."""
    command = ["/usr/bin/time", "-f", "%U %S %M", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    user, system, kilobytes = map(float, done.stderr.split()[-3:])
    return user + system, kilobytes / 1024, json.loads(done.stdout)


def main() -> None:
    ours = (POSCTL, "identify", "--counts-per-rev", COUNTS, "--json")
    write_log("minute.csv", 60)
    seconds, memory, found = cost(*ours, "minute.csv")
    value = {name: one["value"] for name, one in found["parameters"].items()}
    figures = [value["acceleration"], 1e3 * (value["lag"] + value["delay"]), value["friction"]]
    figures += [found["ripple"][0]["amplitude"], found["sensor_error"][0]["amplitude"]]
    peer_seconds, _, peer = cost(sys.executable, Path(__file__).resolve(), "minute.csv")
    rows = [
        ("true", "", [GAIN, 1e3 * (LAG + 2 * TICK), FRICTION, RIPPLE[7][0], ERROR[1][0]]),
        ("posctl", f"{seconds:.2f}", figures),
        ("SciPy", f"{peer_seconds:.1f} ({peer_seconds / seconds:.1f} times)", peer),
    ]
    table(
        "a minute at 8 kHz | CPU, s | acceleration | lag + dead time, ms | friction | order 7 | sensor's order 1, rad",
        [f"{name} | {time} | " + " | ".join(f"{x:.4g}" for x in values) for name, time, values in rows],
    )
    write_log("long.csv", 600)
    longer, larger, _ = cost(*ours, "long.csv")
    table(
        "rows | CPU, s | peak memory, MB",
        [
            f"480,000 | {seconds:.2f} | {memory:.0f}",
            f"4,800,000 | {longer:.1f} ({longer / seconds:.1f} times) | {larger:.0f} ({larger / memory:.1f} times)",
        ],
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(scipy_fit(sys.argv[1])))
    else:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            main()
