"""Firmware that was written for the first release, and the bytes that it left in flash."""

import json
import unittest

from harness import ROOT, Scratch

STORED = ROOT / "tests" / "compatibility" / "version1"


class Firmware(Scratch):
    def build(self, method, controller=None, *defines):
        self.posctl("codegen", controller or STORED / f"{method}.json", "--name", "ctl")
        flags = [*defines, "-std=c99", "-O2", "-Wall", "-Werror", "-I.", f"-D{method.upper()}"]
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

    def test_a_new_design_takes_those_bytes_if_it_is_told_their_id(self):
        for method in ("hinf", "scheduled"):
            with self.subTest(method):
                then = (STORED / f"{method}.saved").read_text()
                earlier = int.from_bytes(bytes.fromhex(then[:8]), "little")
                self.design(json.loads((STORED / f"{method}.json").read_text())["spec"])
                self.build(method, "controller.json")
                self.command("./firmware", "restore", input=then, code=3)
                self.build(method, "controller.json", f"-DCTL_EARLIER_ID={earlier}u")
                off, frozen = self.command("./firmware", "restore", input=then).stdout.split()
                self.assertLess(float(frozen), 0.1 * float(off))


if __name__ == "__main__":
    unittest.main()
