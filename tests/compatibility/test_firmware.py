"""Firmware that was written for each release, and the bytes that it left in flash."""

import json
import unittest

import numpy as np
from harness import ROOT, Scratch

STORED = ROOT / "tests" / "compatibility" / "version1"
SECOND = STORED.with_name("release2")


class Firmware(Scratch):
    def build(self, method, controller, *defines, program=STORED / "firmware.c"):
        self.posctl("codegen", controller, "--name", "ctl")
        flags = [*defines, "-std=c99", "-O2", "-Wall", "-Werror", "-I.", f"-D{method.upper()}"]
        self.command("gcc", *flags, program, "ctl.c", "-lm", "-o", "firmware")

    def restores(self, then):
        """Those bytes, and what the program saves today. Returns what it printed for the first."""
        printed = []
        for saved in (then, self.command("./firmware", "save").stdout):
            printed.append([float(word) for word in self.command("./firmware", "restore", input=saved).stdout.split()])
            off, frozen = printed[-1][:2]
            self.assertLess(frozen, 0.1 * off)
        damaged = then[:40] + ("1" if then[40] == "0" else "0") + then[41:]
        self.command("./firmware", "restore", input=damaged, code=3)
        return printed[0]

    def test_it_builds_and_what_it_saved_still_removes_the_ripple(self):
        for release in (STORED, SECOND):
            for method in ("hinf", "scheduled", "harmonic"):
                with self.subTest(method, release=release.name):
                    self.build(method, release / f"{method}.json")
                    self.restores((release / f"{method}.saved").read_text())

    def test_a_calibrated_memory_plays_what_it_played(self):
        self.build("harmonic", SECOND / "calibrated.json", program=SECOND / "calibrated.c")
        now = np.reshape(self.restores((SECOND / "calibrated.saved").read_text())[2:], (-1, 2))
        then = np.loadtxt(SECOND / "calibrated.played")
        # At rest the shaft may be taken to be anywhere in its count, which is 0.13 rad of order 84.
        np.testing.assert_allclose(now[:, 0], then[:, 0], atol=0.13 * 0.3)
        np.testing.assert_allclose(now[:, 1], then[:, 1], atol=1e-5)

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
