"""The last line of defence of the angle-sampled methods, wild set points, and a declared load."""

import math
import random
import unittest

from harness import case
from rig import BAD_SET_POINT, CONVERGED, DRIVES, FAULT, LEARNING, RPM, SAMPLED
from rig import Rig, drive, each, limits, ripple, uncompensated

ONE_DB = 1.122


def cells(name):
    return DRIVES[name][0]["samples_per_period"]


def with_more_delay(name):
    """Two and a half samples more than the model has, which makes the learning diverge."""
    rig = Rig(name)
    rig.delay += 2.5 * rig.period / rig.reference / cells(name)
    return rig


def periods_to_fault(rig, most=60):
    return next((n for n in range(most) if int(rig.run(1, 2).status) & FAULT), math.inf)


class Harm(unittest.TestCase):
    def assert_backs_off(self, rig, alone):
        for _ in range(70):
            if rig.run(1, 2).swing() > 1.3 * alone:
                self.assertFalse(int(rig.status) & CONVERGED)
        self.assertEqual(int(rig.status) & (FAULT | CONVERGED | LEARNING), FAULT)
        self.assertLess(rig.run(30).run(5).swing(), ONE_DB * alone)

    @each([name for name in SAMPLED if name != "hinf_delay"])  # whose feedback alone fails too
    def test_learning_that_diverges(self, name):
        alone = with_more_delay(name)
        alone.call("set_compensation", 0)
        self.assert_backs_off(with_more_delay(name), alone.run(10).run(5).swing())

    @each(SAMPLED)
    def test_a_frozen_memory_at_the_wrong_angle(self, name):
        rig = Rig(name)
        rig.settle()
        rig.call("set_learning", 0)
        rig.call("skip", cells(name) // 2)
        self.assert_backs_off(rig, uncompensated(name))

    @each(["hinf", "hinf_integrator", "scheduled"])
    def test_the_feedback_alone_then_carries_a_new_load(self, name):
        rig = with_more_delay(name)
        self.assertLess(periods_to_fault(rig), 30)
        rig.load = rig.some_load / 10
        self.assertAlmostEqual(rig.run(60).run(5).mean / rig.reference, 1, delta=1e-3)

    def test_it_backs_off_without_a_bump(self):
        name = drive("first_order", DRIVES["scheduled"][0] | {"disturbance": ripple(0.2)})
        for angle in (0, 1, 2):
            rig = Rig(name)
            rig.phases[0] = angle
            rig.settle()
            rig.call("set_learning", 0)
            rig.call("skip", 64)
            usual = rig.run(2).run(1).largest_change
            self.assertLess(rig.run(30).largest_change, 1.5 * usual)
            self.assertEqual(rig.status, FAULT)

    @each(["hinf", "scheduled"])
    def test_a_fault_lasts_until_it_is_cleared(self, name):
        rig = with_more_delay(name)
        self.assertLess(periods_to_fault(rig), 30)
        self.assertEqual(rig.save()[16:], bytes(4 * cells(name)))
        rig.delay = Rig(name).delay
        self.assertEqual(rig.run(30).any_status, FAULT)
        rig.call("clear_fault")
        self.assertLess(rig.run(3).deviation(), 4 * uncompensated(name) / rig.reference)
        self.assertLess(rig.settle(), 2 * Rig(name).settle())
        self.assertEqual(rig.status, CONVERGED)

    def test_a_memory_that_copies_misplaced_edges_is_bounded_and_given_up(self):
        rig = Rig(drive("unlimited", case("scheduled_pmsm")), 1000)
        alone = Rig("unlimited", 1000)
        alone.call("set_compensation", 0)
        draw = random.Random(1)
        errors = [draw.gauss(0, 0.01 * rig.period / 128) for _ in range(128)]
        rig.edge_errors[:] = alone.edge_errors[:] = errors
        alone.run(10).run(5)
        # The declared ripple needs 3.3 A RMS, so the memory may reach 10 times twice that.
        self.assertLess(rig.run(2).run(40).most_output, alone.most_output + 100)
        self.assertFalse(int(rig.any_status) & CONVERGED)
        self.assertEqual(rig.status, FAULT)

    def test_a_loop_that_cannot_back_off_keeps_its_law(self):
        spec = case("hinf_unstable", disturbance=ripple(0.01))
        rig = Rig(drive("unstable", spec), tick=0)
        rig.settle()
        for period in range(40):  # a ripple that never repeats
            rig.amplitudes[0] = (-1) ** period * 0.1
            self.assertLess(rig.run(1).deviation(), 0.2)
        self.assertEqual(rig.status, FAULT)


class NoHarm(unittest.TestCase):
    @each(SAMPLED)
    def test_steps_of_the_load_and_the_speed_do_not_trip_it(self, name):
        draw = random.Random(2)
        rig = Rig(name)
        speed, spread = rig.reference, 0.04 if name == "hinf_delay" else 0.2  # where it is stable
        for _ in range(50):
            if draw.random() < 0.6:
                rig.load = draw.uniform(0, 1) * rig.some_load
            else:
                rig.reference = (1 + draw.uniform(-spread, spread)) * speed
            self.assertFalse(int(rig.run(draw.uniform(1, 12)).any_status) & FAULT)

    @each(SAMPLED)
    def test_nor_do_ramps(self, name):
        rig = Rig(name)
        rig.gain *= 1.1
        rig.settle(20)
        for _ in range(400):
            rig.load += rig.some_load / 400
            rig.reference *= 1.0001
            self.assertFalse(int(rig.run(0.1).any_status) & FAULT)

    def test_a_rough_load_costs_a_trial_and_no_more(self):
        draw = random.Random(3)
        rig = Rig("scheduled")
        rig.settle()
        for _ in range(200 * 16):
            rig.load = draw.uniform(0, 0.4)
            self.assertFalse(int(rig.run(1 / 16).any_status) & FAULT)


class SetPoints(unittest.TestCase):
    @each(["hinf", "scheduled"])
    def test_a_wild_one_shows_at_once_and_ends_in_a_stop(self, name):
        for value in (math.nan, math.inf, 1e6):
            rig = Rig(name, load=DRIVES[name][1])
            rig.settle()
            rig.wild_reference, rig.reference_faults = value, math.inf
            self.assertEqual(int(rig.run(2 / cells(name)).status) & ~LEARNING, BAD_SET_POINT)
            rig.run(seconds=3)
            self.assertEqual((rig.speed, rig.command), (0, 0))
            self.assertTrue(int(rig.status) & BAD_SET_POINT)
            rig.reference_faults = 0
            self.assertEqual(rig.run(80).status, CONVERGED)

    @each(["hinf", "scheduled"])
    def test_a_stop_is_obeyed_however_it_flickers(self, name):
        for other, calls in ((0.1, 3), (-50.0, 34), (math.nan, 34), (1000.0, 34)):
            rig = Rig(name)
            rig.settle(10)
            for call in range(calls):
                output = rig.call("timer", other if call % 2 else 0.0, rig.tick)
            self.assertLess(abs(output), 0.01 * rig.high if other != 0.1 else rig.command)


class Load(unittest.TestCase):
    def loaded(self, name):
        spec, load = DRIVES[name]
        return drive(name + "_loaded", spec | {"load": 0.7 * load, "friction": 0.3 * load}, load)

    @each(["hinf", "hinf_integrator", "scheduled", "scheduled_integrator"])
    def test_a_declared_load_is_carried_from_the_first_sample(self, name):
        rig = Rig(self.loaded(name), load=DRIVES[name][1])
        rig.drive = rig.input = rig.input + rig.load
        rig.amplitudes[:] = [0] * 8
        self.assertLess(rig.run(5).deviation(), 1e-3)

    def test_a_compressor_that_cannot_brake_starts_and_restarts(self):
        spec = case("scheduled_pmsm", actuator=limits(0, 60), load=20, requirements=None)
        rig = Rig(drive("compressor", spec), 300, rest=True, load=20)
        floor = rig.settle(100)
        self.assertEqual(rig.status, CONVERGED)
        rig.load = 80
        self.assertEqual(rig.run(seconds=3).speed, 0)
        rig.load = 35
        self.assertLess(rig.settle(100), 2 * floor)
        self.assertAlmostEqual(rig.mean / RPM, 300, delta=0.1)


if __name__ == "__main__":
    unittest.main()
