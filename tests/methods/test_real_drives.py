"""Drives of kinds that people have, through `design` and `simulate`. Their constants are assumed."""

import json
import unittest
from pathlib import Path

from harness import RPM, Scratch, case


def drive(name, **changes):
    """A file of drives/, with these keys replaced, or these objects added to."""
    spec = json.loads((Path(__file__).parent / "drives" / f"{name}.json").read_text())
    for key, value in changes.items():
        spec[key] = spec.get(key, {}) | value if isinstance(value, dict) else value
    return spec


class RealDrives(Scratch):
    def reductions(self, *flags):
        runs = self.json("simulate", "--controllers", "off", *flags)["runs"]
        return [run["controllers"]["position"]["reduction_db"] for run in runs]

    def test_design_simulates_both_ends_and_says_what_it_cut_short(self):
        for name, ends in (("hall_hub", "12 to 180 rpm"), ("gimbal_crawl", "0.9549 to 286.5 rpm")):
            done = self.posctl("design", self.write("plant.json", drive(name)))
            self.assertRegex(done.stdout, rf"every check passes at \d+ speeds, {ends}")
            self.assertIn("fewer than 100 periods", done.stderr)
            slowest = ends.split()[0] + "rpm"
            self.assertGreater(self.reductions("--speed", slowest, "--periods", 20)[0], 10)
        self.assertIn("nothing was simulated", self.posctl("design", "--no-simulate").stderr)

    def test_a_drive_that_cannot_brake_needs_its_load_and_restarts_after_a_stall(self):
        refusal = self.posctl("design", self.write("plant.json", drive("compressor")), code=1)
        self.assertIn('"load"', refusal.stderr)
        self.design(drive("compressor", load=3.3))
        self.assertGreater(min(self.reductions()), 40)
        stall = self.write("stall.json", {"load": 6, "start": "empty", "speed": "1200 rpm"})
        self.assertGreater(self.reductions("--scenario", stall)[0], 40)

    def test_a_position_loop(self):
        self.design(drive("position_loop", speed_loop={"position_gain": 40}), "--no-simulate")
        self.assertGreater(self.reductions("--speed", "60rpm", "--periods", 40)[0], 35)

    def test_a_speed_that_is_a_long_moving_average(self):
        self.design(drive("averaged_speed", plant={"delay": 0}, sensor={"average_time": "256 ms"}))
        self.assertGreater(self.reductions("--speed", "300rpm")[0], 25)

    def test_a_gearbox_whose_counts_and_orders_are_not_whole(self):
        self.design(drive("gearbox_counts"))
        self.assertGreater(min(self.reductions()), 15)
        harmonics = [{"order": 9.68, "amplitude": "5 mNm"}]
        ripple = {"harmonics": harmonics}
        self.design(drive("gearbox_counts", period="1 rev", speed_range=[8, 16], speed=12, disturbance=ripple))
        self.assertGreater(min(self.reductions("--periods", 200)), 10)

    def test_a_missing_tooth_costs_under_6_db(self):
        self.design(drive("hall_edges"))
        whole = self.reductions("--speed", "100rpm")[0]
        self.design(drive("hall_edges", sensor={"missing_edges": 1}))
        self.assertGreater(self.reductions("--speed", "100rpm")[0], whole - 6)


class SensorError(Scratch):
    def test_without_an_accuracy_one_line_says_what_is_assumed(self):
        self.assertIn("assumed perfect", self.posctl("design", self.write("plant.json", drive("hall_edges"))).stdout)
        text = self.posctl("simulate", "--speed", "100rpm").stdout
        needed = float(text.split("need it within ")[1].split()[0])
        perfect = self.json("simulate", "--speed", "100rpm")["runs"][0]["controllers"]["position"]
        # A sensor that is just that good adds about as much ripple again, at most.
        for factor, holds in ((1, True), (30, False)):
            self.write("true.json", {"sensor": {"accuracy": f"{factor * needed} deg"}, "speed": 100 * RPM})
            run = self.json("simulate", "--scenario", "true.json", code=None)["runs"][0]
            self.assertEqual(run["controllers"]["position"]["ripple_rms"] < 1.5 * perfect["ripple_rms"], holds)

    def test_before_and_after_calibration_in_simulate_a_batch_and_the_report(self):
        encoder = case("harmonic_d5065")["sensor"] | {"accuracy": "0.3 deg"}
        for spec in (
            drive("hall_edges", sensor={"accuracy": "0.15 deg"}),
            case("harmonic_d5065", sensor=encoder, speed_range=["100 rpm", "1000 rpm"], requirements=None),
        ):
            self.design(spec)
            result = self.json("simulate", "--speed", "200rpm")
            made, runs = result["calibration"], result["runs"][0]["controllers"]
            self.assertLess(made["residual_rms"], 0.05 * made["error_rms"])
            self.assertLess(runs["position"]["ripple_rms"], 0.5 * runs["uncalibrated"]["ripple_rms"])
            worst = self.json("simulate", "--speed", "200rpm", "--monte-carlo", 3)["worst"]
            replayed = self.json(*worst["replay"].split()[1:])
            self.assertEqual(replayed["runs"][0]["controllers"]["position"]["ripple_rms"], worst["ripple_rms"])
            self.assertNotEqual(replayed["calibration"]["error_rms"], made["error_rms"])
            self.posctl("report", "--speed", "200rpm,300rpm")
            self.assertIn("as calibrated", (self.dir / "report.html").read_text())


if __name__ == "__main__":
    unittest.main()
