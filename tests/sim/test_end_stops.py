"""Plant files that cannot be run freely: with end stops, or with only a sensor."""

import unittest

from harness import Scratch, case

TRAVEL = ["-60 deg", "45 deg"]


def stopped(*orders):
    terms = [{"order": order, "amplitude": 0.01} for order in orders]
    design = {"method": "harmonic"}
    changes = {"disturbance": {"harmonics": terms}, "speed_range": None, "requirements": None}
    return case("harmonic_d5065", travel=TRAVEL, design=design, **changes)


class EndStops(Scratch):
    def test_whole_orders_run_and_every_figure_is_qualified(self):
        self.design(stopped(7), "--no-simulate")
        said = "stops at -60 and 45 deg"
        self.assertIn(said, self.posctl("simulate", "--periods", 5, code=None).stderr)
        self.assertIn(said, self.posctl("analyze").stdout)
        self.assertIn(said, self.posctl("analyze", "--json").stderr)

    def test_a_series_is_not_run_beyond_the_stops(self):
        done = self.posctl("design", self.write("plant.json", stopped(7.5, 15)))
        self.assertIn("known only between the stops", done.stderr)
        for command in ("simulate", "report"):
            self.assertRegex(self.posctl(command, code=2).stderr, "(?s)travel.*--target table")

    def test_a_method_by_angle_is_refused(self):
        done = self.posctl("design", self.write("plant.json", case("paper", travel=TRAVEL)), code=1)
        self.assertIn("end stops", done.stderr)

    def test_a_sensor_alone_is_sent_to_codegen(self):
        sensor = {"kind": "encoder", "error": {"harmonics": [{"order": 1, "amplitude": 0.01}]}}
        done = self.posctl("design", self.write("sensor.json", {"sensor": sensor}), code=2)
        self.assertIn("--target table", done.stderr)

    def test_a_share_of_the_input_does_not_enter_at_the_output(self):
        ripple = {"enters": "output", "per_input": [{"order": 1, "amplitude": "2 %"}]}
        done = self.posctl("design", self.write("p.json", case("paper", disturbance=ripple)), code=2)
        self.assertIn("disturbance.per_input", done.stderr)


if __name__ == "__main__":
    unittest.main()
