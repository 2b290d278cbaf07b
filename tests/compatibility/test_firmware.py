"""Firmware that was written for the first release, and the bytes that it left in flash."""

import unittest

from harness import ROOT, Scratch

STORED = ROOT / "tests" / "compatibility" / "version1"


class Firmware(Scratch):
    def build(self, method):
        self.posctl("codegen", STORED / f"{method}.json", "--name", "ctl")
        flags = ["-std=c99", "-O2", "-Wall", "-Werror", "-I.", f"-D{method.upper()}"]
        self.command("gcc", *flags, STORED / "firmware.c", "ctl.c", "-lm", "-o", "firmware")

    def test_it_builds_and_what_it_saved_still_removes_the_ripple(self):
        for method in ("hinf", "scheduled", "harmonic"):
            with self.subTest(method):
                self.build(method)
                then = (STORED / f"{method}.saved").read_text()
                for saved in (then, self.command("./firmware", "save").stdout):
                    printed = self.command("./firmware", "restore", input=saved).stdout
                    off, frozen = map(float, printed.split())
                    self.assertLess(frozen, 0.1 * off)
                damaged = then[:40] + ("1" if then[40] == "0" else "0") + then[41:]
                self.command("./firmware", "restore", input=damaged, code=3)


if __name__ == "__main__":
    unittest.main()
