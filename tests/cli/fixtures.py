"""What the tests of the command line share."""

import csv
import math
import os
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


class Workspace(Scratch):
    def shell(self, line, **options):
        """Runs a line as a user would type it, with this posctl first on the PATH."""
        path = f"{Path(POSCTL).parent}{os.pathsep}{os.environ['PATH']}"
        env = os.environ | {"PATH": path, "HOME": str(self.dir)}
        return self.command("bash", "-eo", "pipefail", "-c", line, env=env, **options)

    def commands(self):
        listing = self.posctl("--help").stdout.split("Subcommands:")[1].split("\n\n")[0]
        names = re.findall(r"^  (\w+)", listing, re.M)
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
