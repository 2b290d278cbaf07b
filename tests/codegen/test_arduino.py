"""codegen --target arduino: the example sketch as it is written, on a stand-in for SimpleFOC."""

import re
import unittest
from collections import namedtuple
from math import pi

from emitted import WARNINGS, Emitted
from gimbal import ERROR, decibels, gimbal
from harness import ROOT, case

STAND_IN = ROOT / "tests" / "codegen" / "simplefoc"
FAULT, CALIBRATING, CALIBRATED = 128, 256, 512
Measured = namedtuple("Measured", "ripple mean status volts")


def declared(**sensor):
    """The gain is 15 % off. An input waits for the next pass of loop()."""
    return gimbal(1e-3, gain=153, accuracy="0.6 deg", **sensor)


def at(speed):
    return f"T{speed} wait={max(6, 40 / abs(speed))} measure={max(3, 4 * pi / abs(speed))} "


class Sketch(Emitted):
    def build(self, spec, *flags):
        self.emit(spec, "--target", "arduino")
        self.command("gcc", "-O1", "-c", "ctl/src/ctl.c")
        folders = ["-isystem", STAND_IN, "-Ictl/src", "-Ictl/examples/velocity"]
        sources = [STAND_IN / "bench.cc", "ctl.o", "-o", "bench"]
        warnings = [word for word in WARNINGS if word != "-Wdouble-promotion"]
        self.command("g++", "-std=c++11", "-O1", *warnings, *folders, *flags, *sources)

    def bench(self, steps):
        self.printed = self.command("./bench", *steps.split()).stdout
        rows = re.findall(r"^ripple (.*) (.*) (.*) (.*)", self.printed, re.M)
        return [Measured(float(a), float(b), int(c), float(d)) for a, b, c, d in rows]

    def check_reduction(self, setup, steps):
        plain = self.bench(f"{setup} boot=1 plain=1 {steps}")
        found = self.bench(f"{setup} boot=1 {steps}")
        self.assertEqual(len(found), steps.count("measure"))
        for before, after in zip(plain, found):
            reduction = decibels(before.ripple, after.ripple)
            print(f"{setup} {after.mean:.3g} rad/s: {reduction:.1f} dB")
            self.assertAlmostEqual(after.mean, before.mean, delta=0.02)
            self.assertEqual(after.status & (FAULT | CALIBRATING | CALIBRATED), CALIBRATED)
            self.assertGreaterEqual(reduction, 15)

    def calibrate(self, setup):
        (self.dir / "eeprom").unlink(missing_ok=True)
        self.bench(f"{setup} boot=1 finish=120")
        self.assertEqual(self.printed, "calibrated\n")

    def test_it_calibrates_at_the_first_boot_and_restores_at_the_next(self):
        self.build(declared())
        for setup in ("pass=1e-3", "reversed=1", "pass=2.3e-4"):
            with self.subTest(setup):
                self.calibrate(setup)
                self.check_reduction(setup, at(2) + at(5) + at(10) + at(-5))
        with self.subTest("angle mode"):
            self.check_reduction("", "wait=0.1 follow=1 wait=1 measure=7")
        with self.subTest("a fast loop() is paced, and a slow one is reported"):
            for seconds, rate in ((1e-4, 1000), (2e-3, 500)):
                self.bench(f"pass={seconds} boot=1 wait=3 S wait=0.01")
                self.assertAlmostEqual(float(self.printed.split()[-1]), rate, delta=30)
        with self.subTest("torque mode gets nothing added"):
            self.assertAlmostEqual(self.bench("boot=1 torque=2 wait=1 measure=1")[0].volts, 2, 3)
        for change in ("reversed=1", "zero=1"):
            status = self.bench(f"{change} boot=1 measure=1")[0].status
            self.assertEqual(status & (CALIBRATING | CALIBRATED), CALIBRATING, "it restored")
        with self.subTest("leaving velocity mode ends a calibration"):
            status = self.bench("boot=1 C wait=1 torque=0 measure=1")[0].status
            self.assertEqual(status & (FAULT | CALIBRATING), 0)

    def test_before_simplefoc_2_4_and_with_a_count_that_wraps_each_turn(self):
        self.build(declared(wraps_at=4096), "-DVOLTAGE_IN_MOVE")
        self.calibrate("reversed=1")
        self.check_reduction("reversed=1", at(5) + at(-5))

    def test_identify_reads_its_log(self):
        """The controller declares no sensor error, and no limit below the motor's own."""
        self.build(gimbal(1e-3) | {"actuator": {"min": -50, "max": 50}})
        self.assertLessEqual(self.bench("boot=1 " + at(5) + "T70 measure=2")[1].volts, 6.001)
        with self.subTest("at an end stop it gives up, and stops pushing"):
            pushed = self.bench("stops=1 boot=1 L finish=90 wait=0.1 measure=1")[0]
            self.assertIn("has stalled", self.printed)
            self.assertLess(self.printed.count("\n"), 2000)
            self.assertLess(pushed.volts, 0.5)
        self.bench("reversed=1 boot=1 L finish=90")
        self.assertNotIn("stalled", self.printed)
        self.assertIn("mirrored", self.printed)
        (self.dir / "log.csv").write_text(self.printed)
        found = self.json("identify", "log.csv", "--counts-per-rev", 4096)
        model = found["model"]
        self.assertAlmostEqual(model["num"][-1] / model["den"][-1], 5, delta=0.15)
        errors = {term["order"]: term for term in found["spec"]["sensor"]["error"]["harmonics"]}
        for order, amplitude, phase in ERROR:
            self.assertAlmostEqual(errors[order]["amplitude"], amplitude, delta=5e-4)
            self.assertAlmostEqual(errors[order]["phase"] % (2 * pi), phase, delta=0.1)


class Folder(Emitted):
    def test_it_is_a_library(self):
        files = self.emit(case("harmonic_d5065"), "--target", "arduino", name="Wheel")["files"]
        self.assertIn("Wheel/examples/velocity/velocity.ino", files)
        self.assertRegex(self.text("Wheel/library.properties"), r"(?m)^name=Wheel$")
        self.assertRegex(self.text("Wheel/library.properties"), r"(?m)^url=https://")
        for path in files:
            self.assertNotRegex(self.text(path), r"\{\{|posctl_|POSCTL_")
        for more in ([], ["--check"]):
            self.posctl("codegen", "--target", "arduino", "--name", "Wheel", *more)

    def test_refusals(self):
        for spec, name, text in [
            (case("paper"), "ctl", "needs an add-on"),
            (gimbal(0, counts_per_rev=4096.5), "ctl", "whole number"),
            (gimbal(0, wraps_at=256), "ctl", "less than a turn"),
            (gimbal(0), "SimpleFOC", "would hide a header"),
        ]:
            self.design(spec, "--no-simulate")
            done = self.posctl("codegen", "--target", "arduino", "--name", name, code=2)
            self.assertIn(text, done.stderr)


if __name__ == "__main__":
    unittest.main()
