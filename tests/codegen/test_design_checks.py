"""What design refuses for the firmware's sake, and what makes a controller's identity."""

import json
import re
import unittest

from emitted import Emitted
from harness import RPM, case

TIMER = {"kind": "edge_timing", "timer_rate": "72 MHz"}


class Refusals(Emitted):
    def refusal(self, spec):
        plant = self.write("plant.json", spec)
        return self.posctl("design", plant, "--no-simulate", code=1).stderr

    def test_a_capture_timer_that_wraps_between_two_edges(self):
        message = self.refusal(case("scheduled_re35", sensor=TIMER | {"timer_bits": 16}))
        self.assertRegex(message, "sensor.timer_bits: 16 bits .* 910 us.* 3.1\\d ms apart")
        self.assertIn("a timer of 19 bits", message)
        self.design(case("scheduled_re35", sensor=TIMER | {"timer_bits": 19}), "--no-simulate")
        gap = TIMER | {"timer_bits": 19, "missing_edges": 2}
        self.assertIn("timer_bits", self.refusal(case("scheduled_re35", sensor=gap)))

    def test_wheels_that_cannot_work(self):
        for spec, words in [
            (case("paper", period="1 rev", sensor=TIMER | {"missing_edges": 1}), "scheduled"),
            (case("scheduled_re35", sensor=TIMER | {"accuracy": "1 deg"}), "of the pitch"),
            (case("hinf_unstable", sensor=TIMER | {"accuracy": "0.1 deg"}), "design.preload"),
        ]:
            self.assertIn(words, self.refusal(spec))

    def test_the_papers_valid_range_has_a_margin(self):
        lowest = self.design(case("paper"))["valid_speeds"][0]
        self.assertLess(lowest, 650 * RPM)
        there = case("paper", speed_range=[lowest * 1.001, 1000 * RPM], uncertainty={"gain": 0.2})
        self.design(there, "--no-simulate")

    def test_how_fast_it_learns_does_not_depend_on_the_design_speed(self):
        first, second = (
            self.design(case("scheduled_pmsm", speed=speed), "--no-simulate")["schedule"]
            for speed in ("1000 rpm", "200 rpm")
        )
        self.assertEqual(first, second)

    def test_an_edited_spec(self):
        encoder = case("harmonic_d5065")["sensor"] | {"counts_per_rev": 4096}
        edits = [{"period": 12.566370614359172}, {"plant": {"num": [1], "den": [1, 1]}}]
        for name, edit in [("harmonic_d5065", e) for e in [*edits, {"sensor": encoder}]] + [
            ("paper", {"actuator": {"max": 500}})
        ]:
            controller = self.design(case(name), "--no-simulate")
            (self.dir / "controller.json").write_text(json.dumps(controller, sort_keys=True))
            self.posctl("codegen")
            controller["spec"] |= edit
            self.write("controller.json", controller)
            self.assertIn("has been edited", self.posctl("codegen", code=2).stderr)


class Identity(Emitted):
    def identity(self, spec, *words):
        self.emit(spec, *words)
        return re.search(r"CTL_ID (\d+)u", self.text("ctl.c"))[1]

    def test_it_changes_only_with_the_meaning_of_the_memory(self):
        for name in ("paper", "scheduled_re35"):
            spec = case(name, actuator={"max": 500})
            first = self.identity(spec)
            for same in ({"actuator": {"max": 501}}, {"speed": "1100 rpm"}, {"name": "other"}):
                self.assertEqual(self.identity(spec | same), first, same)
            for other in ({"period": "2 rev"}, {"plant": {"num": [2], "den": [0.04, 1]}}):
                self.assertNotEqual(self.identity(spec | other), first, other)
            self.assertNotEqual(self.identity(spec, "--precision", "double"), first)

    def test_a_perfect_sensor_pays_nothing(self):
        self.emit(case("scheduled_re35"))
        self.assertNotIn("ctl_calibrate(", self.text("ctl.h"))
        self.assertNotIn("ctl_separation", self.text("ctl.c"))


if __name__ == "__main__":
    unittest.main()
