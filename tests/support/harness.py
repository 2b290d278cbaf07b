"""What the Python tests share: running posctl in a scratch folder, on the cases or variations."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
POSCTL = os.environ.get("POSCTL", str(ROOT / "build" / "posctl"))
RPM = 0.10471975511965977


def case(name, **changes):
    """A plant file of tests/cases, with some keys replaced; None removes one."""
    spec = json.loads((CASES / f"{name}.json").read_text()) | changes
    return {key: value for key, value in spec.items() if value is not None}


class Scratch(unittest.TestCase):
    """Each test gets an empty folder, self.dir, in which every command runs."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.dir = Path(folder.name)

    def command(self, *words, code=0, **options):
        """Runs a program, and checks its exit code unless `code` is None."""
        words = [str(word) for word in words]
        done = subprocess.run(
            words, cwd=self.dir, capture_output=True, text=True, timeout=600, check=False, **options
        )
        if code is not None:
            self.assertEqual(done.returncode, code, f"{words}\n{done.stdout}\n{done.stderr}")
        return done

    def posctl(self, *words, **options):
        return self.command(POSCTL, *words, **options)

    def json(self, *words, **options):
        return json.loads(self.posctl(*words, "--json", **options).stdout)

    def described(self):
        """The commands' own descriptions, by name."""
        commands = json.loads(self.posctl("--describe").stdout)["commands"]
        return {command["name"]: command for command in commands}

    def flags(self, command):
        names = [option["names"].split(",")[-1] for option in self.described()[command]["options"]]
        return [name for name in names if name.startswith("--")]

    def write(self, name, value):
        (self.dir / name).write_text(json.dumps(value))
        return name

    def design(self, spec, *words):
        """Writes plant.json and controller.json, and returns the controller."""
        self.posctl("design", self.write("plant.json", spec), *words)
        return json.loads((self.dir / "controller.json").read_text())
