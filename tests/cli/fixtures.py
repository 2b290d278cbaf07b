"""What the tests of the command line share."""

import csv
import math
import os
import random
import re
from pathlib import Path

from harness import CASES, POSCTL, ROOT, Scratch

METHODS = ("hinf", "scheduled", "harmonic")
EXAMPLES = sorted((ROOT / "examples").glob("*.json"))
SCENARIOS = sorted((ROOT / "examples" / "scenarios").glob("*.json"))
IMPOSSIBLE = CASES / "hinf_impossible.json"
ROLLING = ROOT / "examples" / "logs" / "laas_rolling.txt"
SPEED_TEST = ROOT / "examples" / "logs" / "laas_speed_test.txt"
LAAS_FLAGS = ["--time", "Time:s", "--angle", "Position:rad", "--speed", "Velocity:rad/s"]


def shaft_log(ripple, rows=3000):
    """A shaft at 30 rad/s with this much of order 6, logged at 1 kHz in 4096 counts a turn."""
    lines, angle = ["millis,count"], 0
    for row in range(rows):
        lines.append(f"{row},{int(angle * 4096 / math.tau) % 4096}")
        angle += (30 + ripple * math.sin(6 * (angle + 0.015))) / 1000
    return "\n".join(lines) + "\n"


def sweep_log(ripple):
    """Eight passes over a radian at 1 rad/s with this much of order 84, at 1 kHz in 16384 counts a turn."""
    lines, angle = ["millis,count"], 1
    for row in range(8000):
        lines.append(f"{row},{int(angle * 16384 / math.tau)}")
        direction = 1 if row // 1000 % 2 == 0 else -1
        angle += (direction + ripple * math.sin(84 * (angle + direction / 2000))) / 1000
    return "\n".join(lines) + "\n"


def driven_log(seconds=1.5, speed=False):
    """A motor in open loop at three speeds, logged at 1 kHz: its speed, or 4096 counts a turn.

    speed' = 200 (u + 0.3 sin(6 angle + 1) - 0.2 sign(speed)) - 10 speed, and the sensor reads
    angle + 0.01 sin(angle).
    """
    chance = random.Random(1)
    lines, angle, rate = ["millis,speed [rad/s],input" if speed else "millis,count,input"], 0, 10
    for row in range(round(3000 * seconds)):
        if row % 20 == 0:
            u = (0.8, 2.2, -1.2)[int(row / 1000 / seconds)] + chance.choice((-0.3, 0.3))
        count = math.floor((angle + 0.01 * math.sin(angle)) * 4096 / math.tau) % 4096
        lines.append(f"{row},{rate + chance.gauss(0, 0.05) if speed else count:.5g},{u:.1f}")
        for _ in range(4):
            torque = u + 0.3 * math.sin(6 * (angle + rate / 8000) + 1) - math.copysign(0.2, rate)
            change = (200 * torque - 10 * rate) / 4005
            angle, rate = angle + (rate + change / 2) / 4000, rate + change
    return "\n".join(lines) + "\n"


class Workspace(Scratch):
    def shell(self, line, **options):
        """Runs a line as a user would type it, with this posctl first on the PATH."""
        path = f"{Path(POSCTL).parent}{os.pathsep}{os.environ['PATH']}"
        env = os.environ | {"PATH": path, "HOME": str(self.dir)}
        return self.command("bash", "-eo", "pipefail", "-c", line, env=env, **options)

    def commands(self):
        names = list(self.described())
        self.assertIn("design", names)
        return names

    def error(self, *words, code=2, **options):
        """The details of the error that a command must end with."""
        document = self.json(*words, code=code, **options)
        self.assertEqual(document["format"], "posctl.error")
        self.assertEqual(document["error"]["exit_code"], code)
        return document["error"]

    def read(self, name):
        return (self.dir / name).read_bytes()

    def rows(self, name):
        with open(self.dir / name, newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file, strict=True))
        for row in rows:
            self.assertNotIn(None, [*row, *row.values()], "a row differs in length from the header")
        return rows

    def listing(self):
        return sorted(path.name for path in self.dir.iterdir())
