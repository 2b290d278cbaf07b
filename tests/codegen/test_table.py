"""codegen --target table: each format against the ripple, as its reader would look it up."""

import json
import re
import sys
import unittest

import jsonschema
import numpy as np
from emitted import WARNINGS, Emitted
from gimbal import ERROR, RIPPLE, decibels, gimbal, harmonics
from harness import ROOT, case

sys.path.insert(0, str(ROOT / "bench" / "target"))
from cortex_m4 import HERE as BOARD
from cortex_m4 import QEMU

HERE = ROOT / "tests" / "codegen"
TURN = 2 * np.pi
PRINT = """#include <stdio.h>
#include "ctl_table.h"
int main(void) {
  for (long count; scanf("%ld", &count) == 1;)
    printf("%.9g %.9g\\n", ctl_table_input((int32_t)count) * (double)CTL_TABLE_INPUT_UNIT,
           ctl_table_error((int32_t)count) * (double)CTL_TABLE_ERROR_UNIT);
}
"""
CALLS = """#include "ctl_table.h"
int main(void) {
  for (int32_t count = -9000; count < 9000; count += 997) {
    ctl_table_input(count);
    ctl_table_error(count);
  }
  return 0;
}
"""


def measured(**sensor):
    spec = gimbal(3e-4, error=harmonics(ERROR), **sensor)
    return spec | {"design": {"method": "harmonic", "preload": True}}


def wave(terms, angle):
    return sum(size * np.sin(order * angle + phase) for order, size, phase in terms)


def wanted(reading):
    """The input and the error at these readings, by inverting the sensor on a fine grid."""
    true = np.linspace(-1, TURN + 1, 400001)
    angle = np.interp(reading % TURN, true + wave(ERROR, true), true)
    return -wave(RIPPLE, angle), wave(ERROR, angle)


def share(found, right):
    return np.linalg.norm(found - right) / np.linalg.norm(right)


class Table(Emitted):
    def table(self, spec, *words):
        report = self.json("codegen", self.write("plant.json", spec), "--target", "table", *words)
        jsonschema.validate(report, json.loads((ROOT / "schemas/codegen.schema.json").read_text()))
        return report

    def look_up(self, counts):
        (self.dir / "main.c").write_text(PRINT)
        checked = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
        self.command("gcc", "-std=c99", *WARNINGS, *checked, "main.c", "ctl_table.c", "-o", "main")
        printed = self.command("./main", input="\n".join(map(str, counts))).stdout
        return np.array(printed.split(), float).reshape(-1, 2).T


class Formats(Table):
    def test_the_c_leaves_the_error_that_is_stated(self):
        for counts, words in [
            (4096, []),
            (4096, ["--bits", 8]),
            (20000, ["--size", 700]),
            (1000, ["--scale", 50]),
            (16384, ["--bits", 8, "--scale", 4000]),
        ]:
            with self.subTest(counts=counts, words=words):
                report = self.table(measured(counts_per_rev=counts), *words)
                right = wanted((np.arange(counts) + 0.5) * TURN / counts)
                looked_up = self.look_up(range(counts))
                for found, truth, key in zip(looked_up, right, ("input", "error")):
                    stated = report[f"{key}_table"]
                    self.assertAlmostEqual(share(found, truth) / stated["relative_error"], 1, 1)
                    self.assertAlmostEqual(max(abs(found - truth)) / stated["max_error"], 1, 1)
                    self.assertLess(stated["relative_error"], 0.04 if words else 0.01)
                if "--scale" in words:
                    self.assertAlmostEqual(report["input_table"]["unit"] * words[-1], 1)

    def test_any_count_finds_its_place(self):
        counts = np.array([-(2**31), -20001, -1, 0, 19999, 123456789, 2**31 - 1])
        for per_turn in (4096, 20000, 12345.678):
            self.table(measured(counts_per_rev=per_turn))
            right = wanted((counts + 0.5) * TURN / per_turn)
            np.testing.assert_allclose(self.look_up(counts)[0], right[0], atol=0.008)

    def test_a_wheel_has_an_entry_for_each_edge(self):
        spec = case("scheduled_re35", samples_per_period=60, requirements=None)
        late = np.random.default_rng(1).uniform(-1e-3, 1e-3, 60)
        spec["sensor"] = {"kind": "edge_timing", "error": {"edges": list(late)}}
        self.table(spec, "--name", "ctl")
        np.testing.assert_allclose(self.look_up(range(60))[1], -late, atol=2e-6)

    def test_csv(self):
        self.table(measured(), "--format", "csv", "--size", 512, "--scale", 3)
        rows = np.loadtxt(self.dir / "ctl_table.csv", delimiter=",", skiprows=1)
        count, angle, inputs, errors = rows.T
        np.testing.assert_array_equal(count, np.arange(512) * 8)
        np.testing.assert_allclose(angle, count * TURN / 4096, atol=1e-7)
        np.testing.assert_allclose([inputs / 3, errors], wanted(angle + TURN / 8192), atol=1e-5)

    def test_odrive_adds_the_entry_below_its_estimate(self):
        report = self.table(measured(), "--format", "odrive", "--scale", 0.04)
        main = """#include <stdio.h>\n#include "ctl_odrive.h"\nint main() {
          for (float torque : ctl_cogging_map) printf("%.9g ", torque); }"""
        torques = np.array(self.program(main, compiler="g++", suffix="cpp").split(), float)
        self.assertEqual(len(torques), 3600)
        turns = np.random.default_rng(1).uniform(0, 1, 20000)
        left = share(torques[(turns * 3600).astype(int)], 0.04 * wanted(turns * TURN)[0])
        self.assertAlmostEqual(left / report["input_table"]["relative_error"], 1, 1)
        self.assertLess(left, 0.035)

    def test_moteus_interpolates_between_counts(self):
        report = self.table(measured(), "--format", "moteus", "--scale", 2)
        scale, *entries, last = [line.split() for line in self.text("ctl_moteus.cfg").splitlines()]
        self.assertEqual(scale[:3], ["conf", "set", "motor.cogging_dq_scale"])
        names = [["conf", "set", f"motor.cogging_dq_comp.{i}"] for i in range(1024)]
        self.assertEqual([entry[:3] for entry in entries], names)
        self.assertEqual(last, ["conf", "write"])
        values = np.array([int(entry[3]) for entry in entries])
        self.assertEqual(max(abs(values)), 127)
        counts = np.arange(0, 4096, 0.3)
        amperes = float(scale[3]) * np.interp(counts / 4, range(1024), values, period=1024)
        left = share(amperes, 2 * wanted((counts + 0.5) * TURN / 4096)[0])
        self.assertAlmostEqual(left / report["input_table"]["relative_error"], 1, 1)
        self.assertLess(left, 0.025)

    def test_a_controller_gives_what_its_plant_file_does(self):
        self.table(case("harmonic_d5065"))
        self.posctl("design", "--no-simulate")
        self.posctl("codegen", "--target", "table", "--check")
        self.posctl("codegen", "--target", "table", "--check", "--bits", 8, code=1)


class Limits(Table):
    def test_the_speeds_are_those_of_a_pure_delay(self):
        """|1 - exp(-j phase)| is 1 at 60 degrees, and -10 dB at 0.3176 rad."""
        spec = measured(counts_per_rev=2**20)
        spec["plant"] = {"num": [180], "den": [1, 36], "delay": 1e-3}
        spec["speed_loop"]["rate"] = 50000
        spec["disturbance"] = harmonics([(10, 1, 0)])
        found = self.table(spec)["input_table"]
        self.assertAlmostEqual(found["helpful_speed"] * 10 * 1.01e-3, np.pi / 3, delta=0.015)
        self.assertAlmostEqual(found["good_speed"] * 10 * 1.01e-3, 0.3176, delta=0.005)

    def test_warnings(self):
        odd = measured() | {"disturbance": harmonics([(2, 1, 0), (2.5, 1, 0), (2048, 1, 0)])}
        for spec, words, text in [
            (gimbal(0), [], "another zero"),
            (odd, [], "Order 2.5 of the ripple is left out"),
            (odd, [], "too few counts"),
            (measured(), ["--size", 200], "leave .* % of the input wrong"),
            (measured(), ["--format", "odrive", "--scale", 1], "does not correct the sensor"),
        ]:
            self.assertRegex("\n".join(self.table(spec, *words)["warnings"]), text)
        self.assertEqual(self.table(measured())["warnings"], [])

    def test_refusals(self):
        at_output = measured() | {"disturbance": {"enters": "output"} | harmonics(RIPPLE)}
        del at_output["plant"]["E"]
        for spec, line, text in [
            (measured(), "table --format odrive", "--scale.*N m"),
            (measured(), "table --format moteus --scale 1 --size 64", "fixed size"),
            (measured(), "table --format csv --bits 8", "--bits"),
            (measured(), "table --size 168", "cannot hold 84 cycles"),
            (measured(), "table --scale 1e6", "does not fit 16 bits"),
            (measured(), "table -o -", "name a folder"),
            (measured(), "table --self-test", "--self-test"),
            (measured(), "c --size 64", "--target table"),
            (at_output, "table", "changes with speed"),
            (gimbal(0) | {"disturbance": harmonics([(2.5, 1, 0)])}, "table", "no ripple"),
        ]:
            with self.subTest(line):
                self.write("plant.json", spec)
                done = self.posctl("codegen", "plant.json", "--target", *line.split(), code=2)
                self.assertRegex(done.stderr, text)


class SmallChips(Table):
    def instructions(self, level):
        """In each call. QEMU logs each with its function, and there is no library to call."""
        gcc = ["arm-none-eabi-gcc", "-mthumb", "-nostdlib"]
        self.command(*gcc, "-mcpu=cortex-m0", level, *WARNINGS, "-c", "ctl_table.c")
        board = ["-mcpu=cortex-m4", "-O1", "-T", BOARD / "board.ld", BOARD / "board.c"]
        self.command(*gcc, *board, "main.c", "ctl_table.o", "-o", "image")
        self.command(*QEMU, "-singlestep", "-d", "exec,nochain", "-D", "trace", "-kernel", "image")
        functions = re.findall(r"^Trace .*\] (\w*)", self.text("trace"), re.M)
        marks = "".join("x" if name.startswith("ctl_") else " " for name in functions)
        return [len(call) for call in marks.split()]

    def test_a_look_up_is_at_most_60_instructions_on_a_cortex_m0(self):
        (self.dir / "main.c").write_text(CALLS)
        for counts, flags in [
            (4096, ""),
            (20000, ""),
            (20000, "--size 2731"),
            (20000, "--bits 8 --size 999 --scale 4000"),
            (513, "--bits 8 --size 3067 --scale 40400"),
        ]:
            self.table(measured(counts_per_rev=counts), *flags.split())
            for level in ("-O2", "-Os"):
                calls = self.instructions(level)
                self.assertEqual(len(calls), 38)
                print(f"{counts} counts {flags} {level}: {max(calls)} instructions")
                self.assertLessEqual(max(calls), 60)

    def test_an_avr_keeps_the_tables_in_flash(self):
        for bits in (8, 16):
            report = self.table(measured(), "--bits", bits)
            self.command("avr-gcc", "-mmcu=atmega328p", "-Os", *WARNINGS, "-c", "ctl_table.c")
            listed = self.command("avr-size", "-A", "ctl_table.o").stdout
            sections = re.findall(r"^\.(\w+)\S* +(\d+)", listed, re.M)
            sizes = {name: int(size) for name, size in sections}
            self.assertEqual(sizes["progmem"], report["table_bytes"])
            self.assertEqual([sizes.get(name, 0) for name in ("data", "bss", "rodata")], [0, 0, 0])


class ClosedLoop(Table):
    def build(self, *words):
        self.command("gcc", "-O2", "-I.", HERE / "table_loop.c", *words, "-lm", "-o", "loop")

    def reduction(self, speed):
        reduction = decibels(*map(float, self.command("./loop", speed).stdout.split()))
        print(f"{speed:.3g} rad/s: {reduction:.1f} dB")
        return reduction

    def test_the_table_of_an_identified_log(self):
        self.build()
        (self.dir / "log.csv").write_text(self.command("./loop").stdout)
        self.posctl("identify", "log.csv", "--counts-per-rev", 4096, "-o", "plant.json")
        for bits in (8, 16):
            self.posctl(*"codegen plant.json --target table --name ctl --bits".split(), bits)
            self.build("-DTABLE", "ctl_table.c")
            for speed in (0.3, -0.3, 1):
                self.assertGreaterEqual(self.reduction(speed), 15)

    def test_the_stated_speeds_are_those_of_the_loop(self):
        found = self.table(gimbal(3e-4))["input_table"]
        self.build("-DTABLE", "-DGIMBAL_ERROR_FACTOR=0", "ctl_table.c")
        self.assertAlmostEqual(self.reduction(found["good_speed"]), 10, delta=1)
        for share_of_it in (0.25, 0.5, 0.75, 0.95):
            self.assertGreater(self.reduction(share_of_it * found["helpful_speed"]), 0)
        self.assertLess(self.reduction(1.03 * found["helpful_speed"]), 0)


if __name__ == "__main__":
    unittest.main()
