"""Scenarios of moves and of faults, and a pass that gains nothing."""

import json
import unittest

import numpy as np
from harness import ROOT, Scratch
from jsonschema import Draft202012Validator

GAIN, DAMPING, KP, KI, ORDER, AMPLITUDE, COUNTS = 100, 5, 0.3, 4, 12, 0.02, 2**20
DRIVE = {
    "plant": {"num": [GAIN], "den": [1, DAMPING]},
    "speed": 10,
    "disturbance": {"harmonics": [{"order": ORDER, "amplitude": AMPLITUDE}]},
    "speed_loop": {"rate": 2000, "kp": KP, "ki": KI},
    "sensor": {"kind": "encoder", "counts_per_rev": COUNTS},
    "design": {"method": "harmonic"},
}
MOVES = {"from": -1, "to": 2, "ramp": 0.1, "pause": 0.2, "count": 4}


def last_move(amplitude, h=1e-4):
    """The speed, angle and input of DRIVE during the last of MOVES, by Euler's method."""
    angle = speed = integral = 0
    for distance in (-1, 3, -3, 3, -3):
        duration, rows = abs(distance) / 10 + 0.1, []
        for t in np.arange(0, duration + 0.2, h).tolist():
            error = min(max(100 * min(t, duration - t), 0), 10) * distance / abs(distance) - speed
            integral += KI * error * h
            u = KP * error + integral
            speed += h * (GAIN * (u + amplitude * np.sin(ORDER * angle)) - DAMPING * speed)
            angle += h * speed
            rows += [(speed, angle, u)] * (t < duration)
    return np.array(rows).T


class Scenarios(Scratch):
    def simulate(self, scenario, *words, **options):
        return self.posctl("simulate", "--scenario", self.write("s.json", scenario), *words, **options)

    def trace(self, scenario):
        """The columns of `off`, at its samples."""
        self.design(DRIVE, "--no-simulate")
        self.simulate(scenario, "--periods", 2, "--trace", "t.csv", code=None)
        rows = np.genfromtxt(self.dir / "t.csv", delimiter=",", names=True, dtype=None, encoding=None)
        return rows[(rows["controller"] == "off") & (rows["sample"] == 1)]

    def test_the_figures_of_moves_agree_with_another_integration(self):
        self.design(DRIVE, "--no-simulate")
        result = json.loads(self.simulate({"moves": MOVES}, "--json", code=None).stdout)
        schema = json.loads((ROOT / "schemas" / "simulation.schema.json").read_text())
        Draft202012Validator(schema).validate(result)
        off = result["runs"][0]["controllers"]["off"]
        rough, smooth = last_move(AMPLITUDE), last_move(0)
        speed, angle, _ = rough - smooth
        self.assertAlmostEqual(off["ripple_rms"] / speed.std(), 1, delta=0.04)
        self.assertAlmostEqual(off["moves"]["position_error_rms"] / angle.std(), 1, delta=0.04)
        self.assertAlmostEqual(off["moves"]["input_rms"] / np.mean(rough[2] ** 2) ** 0.5, 1, delta=0.02)

    def test_a_requirement_is_held_to_the_moves(self):
        self.design(DRIVE | {"requirements": [{"min_reduction_db": 25}]}, "--no-simulate")
        self.posctl("simulate")
        short = MOVES | {"from": 0, "to": 0.02}
        printed = self.simulate({"moves": short}, code=1).stdout
        self.assertRegex(printed, "(?s)during the last quarter.*min_reduction_db.*FAIL")

    def test_moves_that_cannot_be_made_are_refused(self):
        self.design(DRIVE | {"travel": [-1, 1]}, "--no-simulate")
        inside = MOVES | {"to": 1}
        self.assertNotIn("stops", self.simulate({"moves": inside}, code=None).stderr)
        for scenario, words in [
            ({"moves": MOVES}, "stops are at -1 and 1"),
            ({"moves": MOVES | {"to": -1}}, "same angle"),
            ({"moves": inside, "events": [{"at": 1, "load": 1}]}, "combined"),
            ({"moves": inside | {"pause": 1e6}}, "integration steps"),
        ]:
            self.assertIn(words, self.simulate(scenario, code=2).stderr)

    def miscounts(self, scenario):
        """The times at which the count jumps, and by how much."""
        rows = self.trace({"start": "empty"} | scenario)
        jumps = (rows["measured"][1:] / 2000 - np.diff(rows["angle"])) * COUNTS / (2 * np.pi)
        return rows["time"][1:][abs(jumps) > 2], jumps[abs(jumps) > 2]

    def test_a_wild_reading_comes_and_goes(self):
        times, jumps = self.miscounts({"wild_readings": {"counts": 500, "every": 0.5}})
        np.testing.assert_allclose(times, [0.5, 0.5, 1, 1], atol=2e-3)
        np.testing.assert_allclose(jumps, [500, -500, 500, -500], atol=2)

    def test_lost_counts_stay_lost(self):
        times, jumps = self.miscounts({"events": [{"at": 0.3, "lost_counts": 500}]})
        np.testing.assert_allclose([*times, *jumps], [0.3, -500], rtol=0.01)

    def test_a_dead_zone_passes_no_small_input(self):
        rows = self.trace({"start": "rest", "ripple": 0, "dead_zone": 4})
        # The PI gives kp 10 + ki 10 t while the shaft stands.
        self.assertAlmostEqual(rows["time"][rows["input"] > 0][0], (4 - 10 * KP) / (10 * KI), delta=1e-3)

    def test_a_pass_that_removes_nothing_says_so(self):
        spec = DRIVE | {"disturbance": {"harmonics": [{"order": 12, "amplitude": 1e-3}, {"order": 500, "amplitude": 2}]}}
        done = self.posctl("design", self.write("plant.json", spec))
        for text in (done.stderr, self.posctl("simulate").stderr):
            self.assertRegex(text, "under 1 dB.*order, 500,.*speed_loop.rate")
        self.design(DRIVE)
        self.assertNotIn("under 1 dB", self.posctl("simulate").stderr)

    def test_a_large_accuracy_names_the_key_that_allows_it(self):
        sensor = DRIVE["sensor"] | {"accuracy": "9 deg"}
        done = self.posctl("design", self.write("plant.json", DRIVE | {"sensor": sensor}), code=2)
        self.assertIn("sensor.error_orders", done.stderr)


if __name__ == "__main__":
    unittest.main()
