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

    def printed(self, main, numbers):
        (self.dir / "main.c").write_text(main)
        checked = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
        self.command("gcc", "-std=c99", *WARNINGS, *checked, "main.c", "ctl_table.c", "-o", "main")
        printed = self.command("./main", input="\n".join(map(str, numbers))).stdout
        return np.array(printed.split(), float)

    def look_up(self, counts):
        return self.printed(PRINT, counts).reshape(-1, 2).T

    def odrive_map(self):
        main = """#include <stdio.h>\n#include "ctl_odrive.h"\nint main() {
          for (float torque : ctl_cogging_map) printf("%.9g ", torque); }"""
        return np.array(self.program(main, compiler="g++", suffix="cpp").split(), float)


class Formats(Table):
    def test_the_c_leaves_the_error_that_is_stated(self):
        for counts, words in [
            (4096, []),
            (4096, ["--bits", 8]),
            (20000, ["--size", 700]),
            (65536, ["--size", 65536, "--bits", 8]),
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
        torques = self.odrive_map()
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

    def test_moteus_adds_a_share_of_a_turn_to_its_count(self):
        self.table(measured(), "--format", "moteus-encoder", "--source", 1)
        scale, *entries, _ = map(str.split, self.text("ctl_moteus_encoder.cfg").splitlines())
        key = "motor_position.sources.1.compensation"
        self.assertEqual([scale[2], entries[255][2]], [f"{key}_scale", f"{key}_table.255"])
        values = [int(entry[3]) * float(scale[3]) / 127 for entry in entries]
        added = np.interp(np.arange(4096) / 16, range(256), values, period=256) * TURN
        self.assertLess(share(-added, wanted((np.arange(4096) + 0.5) * TURN / 4096)[1]), 0.01)

    def test_vesc_subtracts_whole_electrical_degrees(self):
        for ratio in (21, -21):
            report = self.table(measured(), "--format", "vesc", "--scale", ratio)
            listed = re.search(r"'\(([-\d\s]*)\)", self.text("ctl_vesc.lbm"))[1]
            subtracted = np.array(listed.split(), int)[np.arange(4096) * 360 // 4096]
            left = share(subtracted, ratio * np.degrees(wanted((np.arange(4096) + 0.5) * TURN / 4096)[1]))
            self.assertAlmostEqual(left / report["error_table"]["relative_error"], 1, 1)
            self.assertLess(left, 0.06)

    def test_a_log_whose_input_has_the_other_sign_gives_the_same_table(self):
        other = measured()
        other["plant"]["B"] = [0, -2500]
        for words, name in (["odrive"], "ctl_odrive.h"), (["moteus", "--output-sign", 1], "ctl_moteus.cfg"):
            self.table(measured(), "--format", *words, "--scale", 0.04)
            right = self.text(name).split("*/")[-1]
            self.table(other, "--format", *words, "--scale", -0.04)
            self.assertEqual(self.text(name).split("*/")[-1], right)
            line = "codegen plant.json --target table --scale 0.04 --format".split()
            done = self.posctl(*line, *words, code=2)
            self.assertRegex(done.stderr, r"(?s)would double.*--scale=-0.04")

    def test_odrive_states_the_peak_of_its_entries(self):
        self.table(measured(), "--format", "odrive", "--scale", 0.04)
        stated = re.search(r"peak (\S+) N m", self.text("ctl_odrive.h"))[1]
        self.assertAlmostEqual(float(stated), max(abs(self.odrive_map())), 4)

    def test_a_controller_gives_what_its_plant_file_does(self):
        self.table(case("harmonic_d5065"))
        self.posctl("design", "--no-simulate")
        self.posctl("codegen", "--target", "table", "--check")
        self.posctl("codegen", "--target", "table", "--check", "--bits", 8, code=1)


class Travel(Table):
    SERIES = [(0.37, 0.1, 1), (2.9, 0.2, 2), (17.3, 0.15, 3), (83.1, 0.3, 4)]
    SENSOR = [(0.8, 0.004, 1), (3.3, 0.002, 2)]

    def between(self, low, high, **sensor):
        spec = measured(**sensor) | {"travel": [low, high]}
        spec["disturbance"] |= harmonics(self.SERIES)
        spec["sensor"]["error"] = harmonics(self.SENSOR)
        return spec

    def shaft(self, low, high, counts=4096):
        """Each count of the travel, not wrapped, with its input and its error."""
        true = np.linspace(low, high, 20001)
        read = (true + wave(self.SENSOR, true)) * counts / TURN - 0.5
        whole = np.arange(np.ceil(read[0]), read[-1]).astype(int)
        angle = np.interp(whole, read, true)
        return whole, -wave(self.SERIES, angle), wave(self.SENSOR, angle)

    def test_the_tables_hold_within_it_and_are_zero_far_beyond(self):
        for low, high, counts in [(-1, 1, 4096), (5.9, 6.9, 20000), (-9, -3.2, 4096)]:
            with self.subTest(low=low):
                report = self.table(self.between(low, high, counts_per_rev=counts))
                self.assertEqual(report["warnings"], [])
                inside, *right = self.shaft(low, high, counts)
                everywhere = self.look_up(range(counts))
                far = (np.arange(counts) - inside[0] + len(inside) / 13) % counts
                for found, truth, key in zip(everywhere, right, ("input", "error")):
                    left = share(found[inside % counts], truth)
                    self.assertAlmostEqual(left / report[f"{key}_table"]["relative_error"], 1, 1)
                    self.assertLess(left, 0.01)
                    self.assertLess(max(abs(found)), 1.02 * max(abs(truth)))
                    self.assertFalse(found[far > len(inside) * 15 / 13].any())
                steps = np.diff(everywhere[1], append=everywhere[1][0])
                self.assertLess(max(abs(steps)), 0.1 * TURN / counts)

    def test_a_series_of_256_terms(self):
        random = np.random.default_rng(1)
        self.SERIES = [(0.77 * k, random.uniform(0, 0.02), random.uniform(0, 6)) for k in range(1, 257)]
        self.table(self.between(-1, 1))
        inside, inputs, _ = self.shaft(-1, 1)
        self.assertLess(share(self.look_up(inside)[0], inputs), 0.01)

    def test_a_short_travel_takes_few_entries(self):
        """A straight line is within 1 % of order 83 at 20 entries a cycle: 1700 in a turn."""
        self.assertEqual(self.table(self.between(0, 0.8))["input_table"]["size"], 256)

    def test_over_a_turn_the_count_must_not_wrap(self):
        self.assertIn("does not wrap", self.table(self.between(-2, 7))["warnings"][0])
        inside, inputs, _ = self.shaft(-2, 7)
        self.assertLess(share(self.look_up(inside)[0], inputs), 0.01)
        words = "codegen plant.json --target table --format odrive --scale 1".split()
        self.assertIn("1.43 turns", self.posctl(*words, code=2).stderr)

    def test_whole_orders_over_a_turn_hold_everywhere(self):
        self.table(measured())
        self.table(measured() | {"travel": [-4, 4]}, "--check")

    def test_the_other_formats(self):
        inside, inputs, _ = self.shaft(-1, 1)
        self.table(self.between(-1, 1), "--format", "csv")
        rows = np.loadtxt(self.dir / "ctl_table.csv", delimiter=",", skiprows=1)
        self.assertLess(share(np.interp(inside, rows[:, 0], rows[:, 2]), inputs), 0.01)
        np.testing.assert_allclose(rows[[0, -1], 2:], 0, atol=1e-9)
        self.table(self.between(-1, 1), "--format", "odrive", "--scale", 1)
        torques = self.odrive_map()
        self.assertLess(share(torques[((inside + 0.5) % 4096 * 3600 // 4096).astype(int)], inputs), 0.04)
        self.assertFalse(torques[700:2900].any())


class PerInput(Table):
    SHARES = [(4, 0.2, 1), (42, 0.05, 2)]

    def loaded(self):
        spec = measured() | {"load": 3}
        spec["disturbance"]["per_input"] = harmonics(self.SHARES)["harmonics"]
        return spec

    def left(self, reading, demand, added):
        """The share of the torque's ripple that remains."""
        angle = reading - wanted(reading)[1]
        excess = lambda u: u * (1 + wave(self.SHARES, angle)) + wave(RIPPLE, angle) - demand
        return np.linalg.norm(excess(demand + added)) / np.linalg.norm(excess(demand))

    def test_the_torque_is_the_demand_at_every_load(self):
        main = """#include <stdio.h>\n#include "ctl_table.h"\nint main(void) {
          for (long demand; scanf("%ld", &demand) == 1;) for (int count = 0; count < 4096; ++count)
            printf("%d ", ctl_table_input(count) + ctl_table_per_input(count, (int32_t)demand)); }"""
        demands = [0, 3000, -12000, 2**31 - 1, -(2**31)]
        for bits in (8, 16):
            report = self.table(self.loaded(), "--scale", 1000, "--bits", bits)
            self.assertEqual(report["per_input_table"]["bits"], bits)
            for demand, added in zip(demands, self.printed(main, demands).reshape(-1, 4096)):
                reading = (np.arange(4096) + 0.5) * TURN / 4096
                self.assertLess(self.left(reading, demand / 1000, added / 1000), 0.015)

    def test_csv(self):
        self.table(self.loaded(), "--format", "csv", "--scale", 10)
        rows = np.genfromtxt(self.dir / "ctl_table.csv", delimiter=",", names=True)
        added = rows["input"] / 10 - 5 * rows["per_input"]
        self.assertLess(self.left((rows["count"] + 0.5) * TURN / 4096, -5, added), 1e-4)

    def test_a_firmware_without_it_gets_the_files_load(self):
        report = self.table(self.loaded(), "--format", "odrive", "--scale", 1)
        self.assertIn("load, which is 3", report["warnings"][0])
        reading = (np.arange(3600) + 0.5) * TURN / 3600
        self.assertLess(self.left(reading, 3, self.odrive_map()), 1e-4)

    def test_a_share_that_would_overflow_is_refused(self):
        spec = self.loaded()
        spec["disturbance"]["per_input"][0]["amplitude"] = 0.6
        done = self.posctl("codegen", self.write("plant.json", spec), "--target", "table", code=2)
        self.assertRegex(done.stderr, "per_input.*limit is 45 %")


class SensorAlone(Table):
    def sensor(self, **keys):
        return {"name": "ctl", "sensor": {"kind": "encoder", "error": harmonics(ERROR)} | keys}

    def test_its_table_is_that_of_a_plant_file(self):
        self.table(measured() | {"disturbance": {"harmonics": []}})
        self.assertEqual(self.table(self.sensor(counts_per_rev=4096), "--check")["warnings"], [])
        self.table(self.sensor(), "--counts-per-rev", 4096, "--check")
        self.table(self.sensor(counts_per_rev=1000), "--counts-per-rev", 4096, "--check")

    def test_csv_needs_no_counts(self):
        for travel in ({}, {"travel": ["-30 deg", "90 deg"]}):
            self.table(self.sensor() | travel, "--format", "csv")
            angle, error = np.loadtxt(self.dir / "ctl_table.csv", delimiter=",", skiprows=1).T
            inside = slice(len(angle) // 8, -len(angle) // 8) if travel else slice(None)
            np.testing.assert_allclose(error[inside], wanted(angle[inside])[1], atol=1e-7)
        self.assertLess(angle[-1], 1.8)

    def test_refusals(self):
        for spec, text in [
            (self.sensor(), "--counts-per-rev N"),
            (self.sensor(kind="ideal"), "sensor.kind"),
            (self.sensor(error=harmonics([(1, 0.7, 0)])), "limit is 50 %"),
            (self.sensor(counts_per_rev=64) | {"travel": [0, 0.1]}, "too short"),
        ]:
            done = self.posctl("codegen", self.write("it.json", spec), "--target", "table", code=2)
            self.assertRegex(done.stderr, text)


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
            (measured(), ["--format", "moteus", "--scale", -1], "suits motor_position.output.sign = -1"),
        ]:
            self.assertRegex("\n".join(self.table(spec, *words)["warnings"]), text)
        self.assertEqual(self.table(measured())["warnings"], [])

    def test_refusals(self):
        at_output = measured() | {"disturbance": {"enters": "output"} | harmonics(RIPPLE)}
        del at_output["plant"]["E"]
        for spec, line, text in [
            (measured(), "table --format odrive", "--scale.*N m"),
            (measured(), "table --format moteus --scale 1 --size 64", "fixed size"),
            (measured(), "table --format moteus --scale 1 --output-sign -1", "would double"),
            (measured(), "table --format moteus-encoder", "--source N"),
            (measured(), "table --format vesc", "foc_encoder_ratio"),
            (measured(), "table --format vesc --scale 300", "VESC takes 120"),
            (gimbal(0), "table --format vesc --scale 7", "the file has none"),
            (measured(), "table --scale 0", "--scale"),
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
