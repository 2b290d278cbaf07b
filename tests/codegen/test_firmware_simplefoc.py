"""The anticog examples as they are written, on a stand-in for SimpleFOC, with one real tuning."""

import os
import re
import subprocess
import tty
import unittest

from emitted import WARNINGS, Emitted
from gimbal import decibels
from harness import ROOT

STAND_IN = ROOT / "tests" / "codegen" / "simplefoc"
NO_MAP = "No map yet"
# Each example's mode, and the least that its true ripple must fall, in dB.
TRIALS = {
    "knob": ("feel=6.3", 15),
    "spin": ("type=30 wait=2 measure=4", 15),
    "gimbal": ("type=-57 wait=2 type=57 wait=0.4 measure=1.3", 10),
}


class Examples(Emitted):
    def setUp(self):
        super().setUp()
        self.posctl("firmware")
        self.command("gcc", "-O1", "-DARDUINO", "-c", *self.dir.glob("anticog/*.c"))

    def build(self, name, *flags):
        warnings = [word for word in WARNINGS if word != "-Wdouble-promotion"]
        flags = [*flags, f'-DSKETCH="examples/{name}/{name}.ino"', "-DARDUINO", "-DGIMBAL_COUNTS=16384"]
        sources = [STAND_IN / "anticog_bench.cc", *self.dir.glob("*.o"), "-o", "bench"]
        self.command("g++", "-std=c++11", *warnings, "-isystem", STAND_IN, "-Ianticog", *flags, *sources)

    def bench(self, steps):
        """The RMS and the mean of the last measurement."""
        self.printed = self.command("./bench", *steps.split()).stdout
        found = re.findall(r"^found (\S+) (\S+)", self.printed, re.M)
        return tuple(map(float, found[-1])) if found else None

    def tune(self, setup):
        board, host = os.openpty()
        self.addCleanup(os.close, board)
        self.addCleanup(os.close, host)
        tty.setraw(host)
        os.set_blocking(board, False)
        words = ["./bench", *setup.split(), "boot=1", f"serve={board}", "wait=1", "measure=1"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(words, cwd=self.dir, pass_fds=[board], **pipes) as bench:
            self.posctl("tune", os.ttyname(host), "--yes", "--max-input", "80%", "--max-speed", "200rpm")
            return float(bench.communicate(timeout=60)[0].split()[-1])

    def reduction(self, setup, steps):
        eeprom, aside = self.dir / "eeprom", self.dir / "aside"
        after = self.bench(f"{setup} boot=1 {steps}")
        self.assertNotIn(NO_MAP, self.printed)
        eeprom.rename(aside)
        before = self.bench(f"{setup} boot=1 {steps}")
        self.assertIn(NO_MAP, self.printed)
        aside.rename(eeprom)
        self.assertAlmostEqual(after[1], before[1], delta=0.05)
        return decibels(before[0], after[0])

    def test_one_tuning_of_a_sensor_that_counts_down_serves_every_mode(self):
        self.build("gimbal", "-O1")
        speed_afterwards = self.tune("reversed=1")
        self.assertAlmostEqual(speed_afterwards, 0, delta=0.05, msg="it goes back to its old target")
        for name, flags in [(name, []) for name in TRIALS] + [("knob", ["-DVOLTAGE_IN_MOVE"])]:
            with self.subTest(name, flags=flags):
                self.build(name, *flags)
                found = self.reduction("reversed=1", TRIALS[name][0])
                print(f"{name} {flags}: {found:.1f} dB")
                self.assertGreaterEqual(found, TRIALS[name][1])
        with self.subTest("with motion_downsample, the compensation does not pile up"):
            self.assertGreaterEqual(self.reduction("reversed=1 downsample=3", "feel=6.3"), 15)
        with self.subTest("an encoder's map plays only if it has an index"):
            sketch = self.text("anticog/examples/knob/knob.ino")
            for index, expected in ((0, False), (4, True)):
                wired = re.sub(r"MagneticSensorSPI sensor.*", f"Encoder sensor({index});", sketch)
                (self.dir / "anticog/examples/knob/knob.ino").write_text(wired)
                self.build("knob")
                self.assertEqual(self.reduction("reversed=1", "feel=6.3") > 1, expected)
        for change in ("reversed=1 zero=1", "zero=0.2"):
            self.bench(f"{change} boot=1")
            self.assertIn(NO_MAP, self.printed, "it restored for a motor that was rewired")

    def test_no_part_of_a_frame_is_taken_for_text(self):
        self.build("spin")
        frame = os.fsdecode(b"\xc0\x12\n60")
        for steps, rpm in [
            (["type=30"], 30),
            ([f"type={frame}"], 0),
            ([f"type={frame}", "wait=1", "type=30"], 30),
            (["type=" + "1" * 30], 0),
        ]:
            self.printed = self.command("./bench", "boot=1", *steps, "wait=1", "measure=2").stdout
            self.assertAlmostEqual(float(self.printed.split()[-1]), rpm * 0.10472, delta=0.05)


if __name__ == "__main__":
    unittest.main()
