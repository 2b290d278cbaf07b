"""Misplaced and missing edges: before a calibration, during it and after it, and preloaded."""

import functools
import math
import random
import unittest

from harness import case
from rig import CALIBRATED, CALIBRATING, CONVERGED, DRIVES, FAULT, LEARNING, RPM, UNALIGNED
from rig import Rig, build, drive, each, limits, ripple, timer

ONE_DB = 1.122
HUB = {
    "plant": {"num": [0.5], "den": [0.012, 0.005], "delay": "0.2 ms"},
    "speed": "300 rpm",
    "speed_range": ["100 rpm", "900 rpm"],
    "samples_per_period": 24,
    "disturbance": ripple(0.2, 0.1),
    "actuator": limits(-15, 15),
    "uncertainty": {"gain": 0.2},
    "design": {"method": "scheduled"},
}


def wheel(name, spec, share=0, **keys):
    """A drive whose edges may be off by this share of the pitch."""
    turns = 5 if spec.get("period") == "5 rev" else 1
    keys |= {"accuracy": share * turns * 2 * math.pi / spec["samples_per_period"]} if share else {}
    return drive(name, spec | {"sensor": timer(72e6, 32) | keys})


# Each with the speeds to check, in rpm, and the least reduction there, in dB.
WHEELS = {
    wheel("hall", HUB, 0.08): ((100, 300, 900), 25),
    wheel("few_halls", HUB | {"samples_per_period": 12, "disturbance": ripple(0.2)}, 0.1): (
        (100, 900),
        25,
    ),
    wheel("re35", case("scheduled_re35", actuator=limits(-30, 30)), 0.03): ((300, 6000), 25),
    wheel("pmsm", case("scheduled_pmsm", actuator=limits(-100, 100)), 0.03): ((100, 1000), 25),
    wheel("paper", case("paper", disturbance=ripple(2, 1, 0.5)), 0.03): ((1000, 1800), 25),
    wheel("crank", HUB | {"samples_per_period": 60}, 0.02, missing_edges=2): ((100, 900), 25),
}


def errors(name, seed):
    spec = build(name)[1]
    draw = random.Random(seed)
    return [draw.uniform(-1, 1) * spec["sensor"]["accuracy"] for _ in range(128)]


def unit(name, rpm=None, seed=0, **settings):
    """One of the drives as built: its own edges, and a gain that is 15 % above the model's."""
    spec = build(name)[1]
    missing = spec["sensor"].get("missing_edges", 0)
    rig = Rig(name, rpm, missing_edges=missing, gap_spacing=spec["samples_per_period"], **settings)
    rig.edge_errors[:] = errors(name, seed)
    rig.gain *= 1.15
    return rig


def begin(rig):
    rig.call("calibrate")
    rig.calibrating, rig.step = 1, rig.period / rig.top / 100
    return rig


def finish(rig):
    """Returns the periods that it took."""
    start = rig.angle
    while rig.call("status") & CALIBRATING and rig.time < 1000:
        rig.run(1, 0.5)
    rig.calibrating = 0
    return (rig.angle - start) / rig.period


@functools.cache
def calibrated(name, seed=0):
    rig = begin(unit(name, seed=seed, use_index=1))
    periods = finish(rig)
    assert rig.call("status") & (CALIBRATED | FAULT) == CALIBRATED and periods < 600, periods
    return rig.save()


def open_loop(name, rpm):
    """The RMS ripple with a constant input, by the linear model."""
    rig = unit(name, rpm)
    power = 0
    for order, amplitude in zip(rig.orders, rig.amplitudes):
        s = 2j * math.pi * order / rig.period * rig.reference
        if amplitude:
            power += abs(amplitude * rig.gain / (s + rig.damping) / (1 + rig.lag * s)) ** 2 / 2
    return math.sqrt(power)


def reduction(rig, name, rpm):
    return 20 * math.log10(open_loop(name, rpm) / rig.run(80, 200).run(5).swing())


class Before(unittest.TestCase):
    @each(WHEELS)
    def test_it_does_no_harm(self, name):
        for rpm in WHEELS[name][0]:
            rig, alone = unit(name, rpm), unit(name, rpm)
            alone.call("set_compensation", 0)
            self.assertLess(rig.run(60).run(5).swing(), ONE_DB * max(alone.run(60).run(5).swing(), open_loop(name, rpm)))
            self.assertAlmostEqual(rig.mean / rig.reference, 1, delta=0.01)
            self.assertFalse(int(rig.status) & (FAULT | CALIBRATED))

    def test_it_learns_where_the_ripple_outweighs_the_error(self):
        self.assertGreater(reduction(unit("re35", 200), "re35", 200), 20)
        self.assertFalse(int(unit("re35", 3000).run(20).any_status) & (LEARNING | CONVERGED))

    def test_the_edges_do_not_ask_for_a_large_input(self):
        rig = unit("pmsm", 3000).run(10).run(5)
        self.assertLess(rig.most_output - rig.least_output, 150)


class After(unittest.TestCase):
    @each(WHEELS)
    def test_restored_at_another_angle(self, name):
        speeds, least = WHEELS[name]
        for seed in (0, 1):
            for rpm in speeds:
                rig = unit(name, rpm, seed, use_index=1, angle=2.0 + seed)
                self.assertEqual(rig.call("restore", calibrated(name, seed)), 1)
                self.assertGreater(reduction(rig, name, rpm), least)
                self.assertEqual(int(rig.status) & ~(LEARNING | CONVERGED), CALIBRATED)

    def test_an_inertia_that_is_a_fifth_off(self):
        def heavier(rig):
            rig.gain, rig.damping = rig.gain / 1.2, rig.damping / 1.2
            return rig

        rig = begin(heavier(unit("re35")))
        finish(rig)
        after = heavier(unit("re35", 6000))
        after.call("restore", rig.save())
        self.assertGreater(reduction(after, "re35", 6000), 15)

    def test_an_hour_at_one_speed_does_not_wear_it_away(self):
        rig = unit("hall", 100, use_index=1)
        rig.call("restore", calibrated("hall"))
        rig.run(seconds=3600)
        self.assertEqual(rig.save()[-4 * 24 :], calibrated("hall")[-4 * 24 :])
        rig.reference, rig.step = 900 * RPM, rig.step / 9
        self.assertGreater(reduction(rig, "hall", 900), 25)

    def test_damaged_widths_are_refused(self):
        damaged = bytearray(calibrated("hall"))
        damaged[-3] ^= 1
        self.assertEqual(unit("hall").call("restore", bytes(damaged)), 0)


class During(unittest.TestCase):
    @each(WHEELS)
    def test_from_rest_smoothly_and_within_the_limits(self, name):
        rig = begin(unit(name, rest=True))
        rig.reference = 0
        while rig.call("status") & CALIBRATING and rig.time < 200:
            before = rig.reference
            rig.run(0.5, 0.01)
            self.assertLess(abs(rig.reference - before), 0.03 * rig.top)
            self.assertLess(rig.fastest, 1.03 * rig.top)
        self.assertEqual(rig.call("status") & (CALIBRATED | FAULT), CALIBRATED)
        self.assertGreater(reduction(rig, name, rig.reference / RPM), 10)

    def test_with_an_actuator_that_cannot_brake(self):
        name = wheel("coasting", HUB | {"actuator": limits(0, 3), "load": 0.5}, 0.08)
        rig = begin(unit(name, 900, load=0.5))
        self.assertLess(finish(rig), 600)
        self.assertEqual(rig.call("status") & (CALIBRATED | FAULT), CALIBRATED)

    def recalibrating(self, periods):
        rig = unit("hall", use_index=1)
        rig.call("restore", calibrated("hall"))
        return begin(rig.run(2)).run(periods)

    def assert_kept(self, rig, fault):
        finish(rig)
        self.assertEqual(rig.call("status") & (CALIBRATING | CALIBRATED | FAULT), CALIBRATED | fault)
        self.assertEqual(rig.save()[-4 * 24 :], calibrated("hall")[-4 * 24 :])

    def test_abandoned_at_any_stage(self):
        for periods in (5, 40, 100, 195, 300):
            rig = self.recalibrating(periods)
            rig.call("abandon_calibration")
            self.assert_kept(rig, 0)
            rig.reference = 300 * RPM
            self.assertGreater(reduction(rig, "hall", 300), 25)

    def test_what_ends_it_with_a_fault(self):
        def scatter(rig):
            rig.edge_errors[5:12] = [rig.period / 24 * e for e in (0.1, 0.3, 0.5, 0.6, 0.5, 0.3, 0.1)]

        for what, periods, upset in [
            ("a jam at the start", 0, lambda rig: setattr(rig, "jammed", 1)),
            ("a jam", 100, lambda rig: setattr(rig, "jammed", 1)),
            ("a missed edge", 100, lambda rig: setattr(rig, "missed_edges", 1)),
            ("a weak actuator", 1, lambda rig: setattr(rig, "high", 0.6)),
            ("an error beyond the accuracy", 1, scatter),
        ]:
            with self.subTest(what):
                rig = self.recalibrating(periods)
                upset(rig)
                self.assert_kept(rig, FAULT)

    def test_another_set_point_is_obeyed(self):
        for rpm in (0, 420):
            rig = self.recalibrating(100)
            rig.calibrating, rig.reference, rig.load = 0, rpm * RPM, 0.3
            self.assert_kept(rig, FAULT)
            self.assertAlmostEqual(rig.run(seconds=8).speed / RPM, rpm, delta=1)


class Preload(unittest.TestCase):
    @each(["hall", "paper", "crank"])
    def test_it_needs_no_learning_and_no_calibration(self, name):
        spec = DRIVES[name][0]
        cells = spec["samples_per_period"]
        sensor = {key: value for key, value in spec["sensor"].items() if key != "accuracy"}
        measured = {"sensor": sensor | {"error": {"edges": errors(name, 0)[:cells]}}}
        preloaded = drive(name + "_preloaded", spec | measured | {"design": spec["design"] | {"preload": True}})
        self.assertFalse(hasattr(build(preloaded)[0], "ctl_calibrate"))
        missing = sensor.get("missing_edges", 0)
        rig = Rig(preloaded, use_index=not missing, index_angle=-1e-3, angle=2.0, missing_edges=missing, gap_spacing=cells)
        rig.edge_errors[:] = errors(name, 0)
        rig.call("set_learning", 0)
        self.assertLess(rig.run(8).run(3).swing(), open_loop(name, None) / 10)
        self.assertEqual(int(rig.status) & ~CONVERGED, CALIBRATED)


class Gap(unittest.TestCase):
    SPEC = HUB | {"samples_per_period": 90}
    SPEC["disturbance"] = {"harmonics": [{"order": 1, "amplitude": 0.2, "phase": 0}, {"order": 15, "amplitude": 0.3, "phase": 0}]}

    def rig(self, missing, **settings):
        name = wheel(f"gap_{missing}", self.SPEC, missing_edges=missing)
        return Rig(name, missing_edges=missing, gap_spacing=90, **settings)

    def test_one_missing_edge_costs_under_6_db(self):
        whole = self.rig(0).settle()
        for settings in ({"angle": 1.0}, {"angle": 6.2}, {"rest": True}):
            rig = self.rig(1, **settings)
            self.assertLess(rig.settle(), 2 * whole)
            self.assertEqual(rig.status, CONVERGED)

    def test_the_gap_stands_in_for_the_index(self):
        first = self.rig(2)
        floor = first.settle()
        rig = self.rig(2, angle=4.0)
        rig.call("restore", first.save())
        rig.call("set_learning", 0)
        self.assertTrue(int(rig.run(0.1).status) & UNALIGNED)
        self.assertLess(rig.settle(3), 1.2 * floor)
        for missed in (1, 2, 5):
            rig.missed_edges = missed
            self.assertTrue(int(rig.run(2.3).any_status) & UNALIGNED)
            self.assertLess(rig.settle(3), 1.2 * floor)

    def test_a_gap_in_each_turn_of_a_longer_period(self):
        spec = HUB | {"period": "2 rev", "samples_per_period": 120}
        name = drive("four_stroke", spec | {"sensor": timer(72e6, 32) | {"missing_edges": 2}})
        rig = Rig(name, missing_edges=2, gap_spacing=60, angle=8.0)
        alone = rig.run(1).swing()
        self.assertLess(rig.settle(), alone / 30)


if __name__ == "__main__":
    unittest.main()
