"""posctl identify, from a log to a plant file that designs. tests/measure checks the fit itself."""

import json
import math
import os
import pty
import re
import subprocess
import unittest
import xml.etree.ElementTree as ET

from fixtures import LAAS_FLAGS, ROLLING, ROOT, Workspace, driven_log
from harness import POSCTL, case

GIMBAL_STEPS = ROOT / "examples" / "logs" / "gimbal_steps.csv"
COUNTS = ("--counts-per-rev", 4096)


class Identify(Workspace):
    def setUp(self):
        super().setUp()
        (self.dir / "log.csv").write_text(driven_log())

    def identify(self, *words, **options):
        return self.json("identify", "log.csv", *COUNTS, *words, **options)

    def designed_spec(self):
        self.posctl("design", "plant.json")
        return json.loads(self.read("controller.json"))["spec"]

    def assert_ripple(self, spec, order=6, unit=1):
        (term,) = spec["disturbance"]["harmonics"]
        self.assertEqual(term["order"], order)
        self.assertAlmostEqual(term["amplitude"] * unit, 0.3, delta=0.006)
        self.assertAlmostEqual(term["phase"], 1, delta=0.02)

    def test_json_alone_writes_nothing_and_holds_the_file_that_designs(self):
        found = self.identify()
        self.assertEqual(self.listing(), ["log.csv"])
        self.assertAlmostEqual(found["model"]["num"][0], 200, delta=1)
        self.assertAlmostEqual(found["model"]["den"][1], 10, delta=0.05)
        self.assertAlmostEqual(found["friction"], 0.2, delta=0.002)
        self.assert_ripple(found["spec"])
        (error,) = found["spec"]["sensor"]["error"]["harmonics"]
        self.assertAlmostEqual(error["amplitude"], 0.01, delta=2e-4)

        text = self.posctl("identify", "log.csv", *COUNTS, "-o", "plant.json").stdout
        self.assertIn("speed_loop and sensor.filter_time are assumed", text)
        self.assertIn(b"// ASSUMED", self.read("plant.json"))
        self.assertEqual(self.designed_spec(), found["spec"])

    def test_a_speed_alone_gives_a_model_that_designs(self):
        (self.dir / "log.csv").write_text(driven_log(speed=True))
        found = self.json("identify", "log.csv", "-o", "plant.json")
        self.assertEqual([one["code"] for one in found["unsettled"]], ["ripple"])
        self.assertAlmostEqual(found["parameters"]["gain"]["value"], 20, delta=0.1)
        self.assertEqual(self.designed_spec()["disturbance"]["harmonics"], [])

    def test_an_update_keeps_the_rest_and_its_comments(self):
        self.posctl("init", "--method", "harmonic")
        before = self.read("plant.json").decode()
        self.assert_ripple(self.identify("-o", "plant.json")["spec"])
        after = self.read("plant.json").decode()
        for kept in ('"speed_loop"', '"requirements"', "// Your loop", '"counts_per_rev"', '"speed_range"'):
            line = next(line for line in before.splitlines() if kept in line)
            self.assertIn(line.rstrip("},"), after)
        self.identify("-o", "plant.json")
        self.assertEqual(self.read("plant.json").decode(), after)

    def test_an_update_says_what_may_make_the_file_too_hopeful(self):
        loop = {"rate": 5000, "kp": 0.3, "ki": 6}
        self.write("plant.json", case("harmonic_d5065", speed_loop=loop, uncertainty={"gain": 0.05}))
        notes = " ".join(self.identify("-o", "plant.json")["notes"])
        self.assertIn("uncertainty.gain is only ±5 %", notes)
        self.assertIn("one row in 5 ticks", notes)
        changes = {"speed_loop": loop | {"rate": 1000}, "uncertainty": {"gain": 0.3}}
        self.write("plant.json", json.loads(self.read("plant.json")) | changes)
        found = self.identify("-o", "plant.json")
        self.assertEqual(found["notes"], [])
        self.assertEqual(found["spec"]["uncertainty"]["gain"], 0.3)

    def test_the_example_log_leaves_nothing_assumed(self):
        words = ("identify", GIMBAL_STEPS, *COUNTS, "--set-point", "set_point:rad/s", "-o", "plant.json")
        self.assertIn("add --fixed-zero", self.posctl(*words).stdout)
        self.assertNotIn(b"ASSUMED", self.read("plant.json"))
        self.assertNotIn("--fixed-zero", self.posctl(*words, "--fixed-zero").stdout)
        spec = self.designed_spec()
        loop = spec["speed_loop"]
        for found, true in ((loop["rate"], 1000), (loop["kp"], 0.2), (loop["ki"], 10), (spec["sensor"]["filter_time"], 0.005)):
            self.assertAlmostEqual(found / true, 1, delta=0.01)
        self.assertEqual([term["order"] for term in spec["disturbance"]["harmonics"]], [1, 14, 84])
        self.assertEqual(spec["uncertainty"]["gain"], 0.15)
        self.assertTrue(spec["design"]["preload"])
        most = max(abs(float(row["input"])) for row in self.rows(GIMBAL_STEPS))
        self.assertEqual(spec["actuator"], {"min": -most, "max": most})

    def test_a_useless_fit_replaces_nothing_unless_forced(self):
        header, *rows = [line.rsplit(",", 2) for line in GIMBAL_STEPS.read_text().splitlines()]
        late = [f"{row[0]},{rows[k - 10][1]}" for k, row in enumerate(rows)]
        (self.dir / "log.csv").write_text("\n".join([",".join(header[:2]), *late]))
        self.write("plant.json", case("harmonic_d5065"))
        before = self.read("plant.json")
        error = self.error("identify", "log.csv", *COUNTS, "-o", "plant.json", "--html", "fit.html", code=1)
        self.assertEqual(error["code"], "useless_fit")
        self.assertEqual(self.read("plant.json"), before)
        self.assertIn("fit.html", self.listing())
        self.assertIn("late_input", [one["code"] for one in self.identify("-o", "plant.json", "--force")["warnings"]])
        self.assertNotEqual(self.read("plant.json"), before)

    def test_a_reference_gives_a_table_with_no_plant(self):
        angles = [math.tau * k / 500 for k in range(501)]
        rows = [f"{a + 0.01 * math.sin(2 * a + 1):.7f},{math.degrees(a):.5f}" for a in angles]
        (self.dir / "turn.csv").write_text("\n".join(["read,true", *rows]))
        words = ("identify", "turn.csv", "--angle", "read:rad", "--reference", "true:deg")
        for _ in ("a new file", "an update"):
            (term,) = self.json(*words, "-o", "sensor.json", "--html", "fit.html")["spec"]["sensor"]["error"]["harmonics"]
            self.assertEqual(term, {"order": 2, "amplitude": 0.01, "phase": 1})
        self.assertIn(b"less the reference", self.read("fit.html"))
        self.posctl("codegen", "sensor.json", "--target", "table", *COUNTS)
        self.assertIn("sensor_table.c", self.listing())
        self.write("plant.json", case("harmonic_d5065"))
        spec = self.json(*words, "-o", "plant.json")["spec"]
        self.assertEqual(spec["sensor"]["error"]["harmonics"], [term])
        self.assertEqual(len(spec["disturbance"]["harmonics"]), 6)

    def test_strict_json_stays_strict_and_orders_follow_the_period(self):
        self.write("plant.json", case("scheduled_paper", period="1/3 rev"))
        found = self.identify("-o", "plant.json")
        self.assert_ripple(json.loads(self.read("plant.json")), order=2)
        self.assertIn("the sensor's error do not fit the file's period", found["notes"][0])

    def test_a_torque_that_stays_keeps_its_unit(self):
        motor = {"resistance": 2, "torque_constant": 0.05, "inertia": 1e-4}  # 40 V hold 1 N m
        ripple = {"enters": "torque", "harmonics": [{"order": 2, "amplitude": "5 mNm"}]}
        plant = {"plant": {"dc_motor": motor}, "speed": 20, "samples_per_period": 16}
        self.write("plant.json", plant | {"disturbance": ripple, "actuator": {"max": "24 V"}})
        (self.dir / "log.csv").write_text(driven_log(speed=True))
        spec = self.json("identify", "log.csv", "-o", "plant.json")["spec"]
        self.assertEqual(spec["disturbance"]["harmonics"][0]["amplitude"], 0.005)
        self.assertAlmostEqual(spec["plant"]["E"][0] / spec["plant"]["B"][0], 40, places=3)
        self.assertAlmostEqual(spec["friction"], 0.2 / 40, delta=2e-4)
        self.assertEqual(spec["actuator"], {"max": 24})

    def test_a_cogging_table_is_the_ripple(self):
        table = [-300 * math.sin(6 * math.tau * k / 360 + 1) for k in range(360)]
        flags = ("--table", self.write("map.txt", table), "--table-scale", 0.001, "-o", "plant.json")
        self.assertEqual(self.error("identify", *flags)["field"], "--table")
        self.write("plant.json", case("harmonic_d5065"))
        found = self.json("identify", *flags)
        self.assert_ripple(found["spec"])
        self.assertEqual(found["spec"]["plant"]["num"], case("harmonic_d5065")["plant"]["num"])

    def test_the_page_is_well_formed_and_shows_the_model_over_the_log(self):
        self.identify("--html", "fit.html")
        page = ET.fromstring(self.read("fit.html").decode().removeprefix("<!DOCTYPE html>"))
        text = " ".join(page.itertext())
        for words in ("The model over the log", "one lag and a dead time", "The sensor's error"):
            self.assertIn(words, text)

    def test_what_cannot_be_done_changes_no_file(self):
        (self.dir / "plant.json").write_text('{"notes": "mine"}')
        error = self.error("identify", "log.csv", *COUNTS, "-o", "plant.json")
        self.assertEqual(error["file"], "plant.json")
        self.assertEqual(self.error("identify", "log.csv", "-o", "log.csv")["field"], "--output")
        error = self.error("identify", ROLLING, *LAAS_FLAGS, "--input", "Uq", "-o", "new.json", code=1)
        self.assertEqual(error["code"], "no_excitation")
        self.assertEqual(self.listing(), ["log.csv", "plant.json"])
        self.assertEqual(self.read("plant.json"), b'{"notes": "mine"}')

    def test_a_terminal_shows_progress(self):
        (self.dir / "log.csv").write_text(driven_log(seconds=30))
        ours, theirs = pty.openpty()
        words = [POSCTL, "identify", "log.csv", *map(str, COUNTS)]
        subprocess.run(words, cwd=self.dir, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
        os.close(theirs)
        self.assertRegex(os.read(ours, 65536), rb"\r\x1b\[K[a-z ]+ \d+ %")
        os.close(ours)

    def test_the_excitation_in_the_manual_is_even_and_held(self):
        recipe = re.search(r"```c\n(.*?)```", (ROOT / "docs" / "identify.md").read_text(), re.S)[1]
        main = 'int main(void) { for (int i = 0; i < 20000; i++) printf("%g ", excitation(1)); }'
        (self.dir / "steps.c").write_text(f"#include <stdint.h>\n#include <stdio.h>\n{recipe}{main}")
        self.command("cc", "-Wall", "-Werror", "steps.c", "-o", "steps")
        values = [float(word) for word in self.command("./steps").stdout.split()]
        changes = [k for k in range(1, len(values)) if values[k] != values[k - 1]]
        self.assertEqual({k % 20 for k in changes}, {0})
        self.assertAlmostEqual(len(changes), 500, delta=60)
        self.assertAlmostEqual(sum(values) / len(values), 0, delta=0.1)


if __name__ == "__main__":
    unittest.main()
