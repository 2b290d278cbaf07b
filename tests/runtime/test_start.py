"""Starts, stops and stalls of the angle-sampled methods, in closed loop."""

import unittest

from rig import CONVERGED, OUT_OF_RANGE, RPM, SAMPLED, SATURATED, STARTING, Rig, each, uncompensated


def overshoot(rig):
    """Runs until the hand-over. Returns the overshoot, less the peak of the ripple then."""
    fastest = rig.run(seconds=3 * rig.tick).fastest
    end = rig.time + 10
    while int(rig.status) & STARTING and rig.time < end:
        fastest = max(fastest, rig.run(0.1, 0.1).fastest)
    return fastest / rig.reference - 1 if rig.time < end else float("inf")


def smooth(name, rpm=None, **settings):
    """At rest, with a twentieth of the ripple, so that the overshoot stands out from it."""
    rig = Rig(name, rpm, rest=True, **settings)
    rig.amplitudes[:] = [amplitude / 20 for amplitude in rig.amplitudes]
    return rig


class Start(unittest.TestCase):
    @each(SAMPLED)
    def test_from_rest_with_and_without_a_load(self, name):
        for share in (0, 1, 3):
            for calls in (1, 4):
                with self.subTest(load=share, calls_per_timer_period=calls):
                    rig = smooth(name)
                    rig.load, rig.tick = share * rig.some_load, rig.tick / calls
                    self.assertLess(overshoot(rig), 0.03)
                    self.assertLess(rig.time, 4)
                    self.assertLess(rig.run(5).deviation(), 0.02)
                    self.assertLess(rig.bump, 0.02 * (rig.high - rig.low))
                    self.assertEqual(rig.run(50).status, CONVERGED)

    def test_to_either_end_of_the_range(self):
        ends = [("scheduled_16_bits", 150), ("scheduled_16_bits", 6000), ("hinf", 620)]
        for name, rpm in [*ends, ("scheduled_integrator", 100), ("scheduled_integrator", 3000)]:
            with self.subTest(name, rpm=rpm):
                rig = smooth(name, rpm)
                self.assertLess(overshoot(rig), 0.04)
                self.assertLessEqual(rig.run(5).most_output, rig.high)
                self.assertLess(rig.deviation(), 0.03)

    def test_it_hands_over_through_ripple_of_a_third_of_the_speed(self):
        rig = Rig("scheduled", 150, rest=True)
        self.assertLess(overshoot(rig), 0.45)
        self.assertGreater(rig.run(1).deviation(), 0.25)
        self.assertLess(rig.settle(20), uncompensated("scheduled", 150) / 30)

    @each(SAMPLED)
    def test_wild_values_on_the_way_up(self, name):
        rig = smooth(name)
        rig.run(1)
        for value in (0, 10 * rig.reference, 1e30, float("nan")):
            rig.wild_speed = rig.wild_reference = value
            rig.speed_faults = rig.reference_faults = 1
            self.assertLess(rig.run(0.2).fastest, 1.03 * rig.reference)
        self.assertLess(overshoot(rig), 0.03)

    @each(SAMPLED)
    def test_a_stop_and_a_second_start(self, name):
        rig = Rig(name)
        rig.load = rig.some_load
        floor, speed, off = rig.settle(), rig.reference, uncompensated(name)
        rig.reference = 0
        rig.run(seconds=2)
        self.assertEqual((rig.speed, rig.command), (0, 0))
        self.assertEqual(int(rig.status) & ~SATURATED, STARTING | OUT_OF_RANGE)
        rig.reference = speed
        self.assertLess(overshoot(rig), 0.03 + 3 * off / speed)
        self.assertLess(rig.run(3).deviation(), 0.03 + 3 * off / speed)
        self.assertLess(rig.settle(25), 2 * floor)

    @each([*SAMPLED, "scheduled_16_bits"])
    def test_a_load_that_stalls_it_and_then_eases(self, name):
        rig = Rig(name)
        floor, speed = rig.settle(), rig.reference
        rig.load = 3 * rig.high
        rig.run(seconds=1.5)
        self.assertEqual(rig.speed, 0)
        self.assertTrue(int(rig.status) & STARTING)
        rig.load = 3 * rig.some_load
        self.assertLess(overshoot(rig), 0.7)
        self.assertLess(rig.run(3).deviation(), 0.03 + 3 * uncompensated(name) / speed)
        self.assertLess(rig.settle(25), 2 * floor)

    @each(["scheduled", "hinf", "hinf_timed"])
    def test_the_memory_outlasts_a_jam(self, name):
        rig = Rig(name)
        rig.settle()
        rig.call("set_learning", name == "scheduled")  # hinf drops one that was still learning
        rig.jammed = 1
        self.assertEqual(rig.run(seconds=2).command, rig.high)
        rig.jammed = 0
        overshoot(rig)
        rig.call("set_learning", 0)
        rig.run(1).run(1)
        self.assertLess(rig.fastest - rig.slowest, uncompensated(name) / 3)

    @each(["hinf", "scheduled_integrator"])
    def test_below_the_range_the_start_up_loop_holds_the_speed(self, name):
        rig = Rig(name, 700 if name == "hinf" else 120)
        rig.load = rig.some_load
        rig.settle(20)
        rig.reference = (450 if name == "hinf" else 80) * RPM
        self.assertGreater(rig.run(8).slowest, 0.85 * rig.reference)
        self.assertAlmostEqual(rig.run(3).mean / rig.reference, 1, delta=0.01)
        self.assertEqual(rig.status, STARTING | OUT_OF_RANGE)

    def test_the_add_on_learns_nothing_from_a_start_or_a_jam(self):
        rig = Rig("harmonic", rest=True)
        floor = rig.settle(20)
        self.assertLess(floor, uncompensated("harmonic") / 100)
        rig.jammed = 1
        rig.run(seconds=2)
        rig.jammed = 0
        self.assertLessEqual(rig.periods_until(3 * floor), 8)


if __name__ == "__main__":
    unittest.main()
