"""The `harmonic` add-on backs off when it does harm, and only then."""

import math
import struct
import unittest

from harness import RPM
from shaft import BAD_SET_POINT, CONVERGED, FAULT, GIMBAL, OUTRUNNER, TOTAL, UPDATE, Shaft

PLAUSIBLE = 4 * 0.3 * len(GIMBAL["ripple"])  # every order at its bound


class Harm(unittest.TestCase):
    WRONG = {
        "the count runs backwards": (5, {"count_sign": -1}),
        "far more dead time": (10, {"delay": 5e-3}),
        "a loop that is four times too fast": (30, {"tick": 2.5e-4, "calls": TOTAL}),
        "a loop that is too slow": (10, {"tick": 3e-3, "calls": UPDATE}),
        "pauses and noise": (20, {"pause": 0.02, "pause_interval": 0.5, "noise": 2, "jitter": 0.3}),
        "twice the counts": (5, {"counts": 8192}),
        "a third of the gain": (10, {"gain": 55, "damping": 10}),
    }

    def test_whatever_is_wrong_it_ends_no_worse_than_the_loop_alone(self):
        for name, (speed, changes) in self.WRONG.items():
            with self.subTest(name):
                shaft = Shaft(GIMBAL, speed, **changes).turn(150)
                self.assertLess(shaft.largest_added, 1.5 * PLAUSIBLE)
                self.assertGreater(shaft.decibels(40), -1)

    def test_an_amplitude_is_not_played_before_it_has_been_cut_back(self):
        shaft = Shaft(GIMBAL | {"low": -1e4, "high": 1e4}, 20).turn(5)
        end = shaft.size("state_bytes")  # the amplitudes come last
        shaft.state[end - 4 : end] = struct.pack("f", 1000)
        self.assertGreater(shaft.wait(0.1).largest_added, PLAUSIBLE / 2)
        self.assertLess(shaft.largest_added, 1.5 * PLAUSIBLE)  # with what makes up for the lag

    def test_a_count_that_runs_backwards_is_a_fault_within_a_turn(self):
        self.assertTrue(Shaft(GIMBAL, 5, count_sign=-1).turn(1).status & FAULT)

    def slipped(self):
        """A frozen memory, after the count has slipped by half a cycle of orders 12 and 14."""
        shaft = Shaft(GIMBAL, 5).turn(20).freeze()
        shaft.count_offset = 160
        return shaft

    def test_it_never_says_converged_while_it_does_harm(self):
        shaft = self.slipped().turn(2.2)
        self.assertLess(shaft.decibels(1), -1)
        self.assertFalse(shaft.seen & CONVERGED)
        self.assertEqual(shaft.turn(20, until=FAULT).seen & (FAULT | CONVERGED), FAULT)

    def test_it_fades_out_and_starts_again_once_the_fault_is_cleared(self):
        shaft = self.slipped().turn(20, until=FAULT)
        sizes = [shaft.wait(0.04).largest_added for _ in range(10)]
        self.assertGreater(sizes[1], 0.1)
        self.assertEqual(sizes[-1], 0)
        self.assertAlmostEqual(shaft.decibels(), 0, delta=0.3)
        self.assertEqual(Shaft(GIMBAL, 5, shaft.save()).freeze().turn(1).largest_added, 0)
        shaft.call("clear_fault")
        shaft.call("set_learning", 1)
        self.assertGreater(shaft.turn(25).decibels(), 20)
        self.assertEqual(shaft.status, CONVERGED)

    def test_a_wrong_memory_that_may_learn_is_no_fault(self):
        shaft = self.slipped()
        shaft.call("set_learning", 1)
        self.assertFalse(shaft.turn(20).seen & FAULT)
        self.assertGreater(shaft.decibels(), 20)


class NoHarm(unittest.TestCase):
    def test_load_steps_at_any_interval(self):
        for calls in (TOTAL, UPDATE):
            for turns in (0.4, 1.3, 3, 5, 9):
                for load in (0.3, 4):
                    with self.subTest(calls=calls, turns=turns, load=load):
                        shaft = Shaft(GIMBAL, 8, calls=calls).turn(5)
                        for step in range(int(60 / turns)):
                            shaft.load = load * (step % 2)
                            self.assertFalse(shaft.turn(turns).seen & FAULT)
                        self.assertGreater(shaft.turn(40).decibels(), 15)

    def test_round_speeds_at_which_the_rounding_repeats(self):
        for rpm in (600, 1200, 1920, 2400):
            for angle in (1e-4, 3e-4, 6e-4):
                shaft = Shaft(OUTRUNNER | {"ripple_at_input": 1}, rpm * RPM, angle=angle)
                self.assertFalse(shaft.turn(250).seen & FAULT)

    def test_changes_of_speed(self):
        for acceleration in (0, 2, 50):
            shaft = Shaft(GIMBAL, 3, acceleration=acceleration).turn(10)
            for goal in (35, 1, -20, 0, 10, 10.5, 9, -0.5, 40, -40) * 2:
                shaft.goal = goal
                self.assertFalse(shaft.wait(6).seen & FAULT)
            self.assertGreater(shaft.change_speed(3).decibels(1), 15)


class SetPoint(unittest.TestCase):
    @staticmethod
    def update(shaft, reference, times=1):
        for _ in range(times):
            added = shaft.call("update", 1000, reference, 0.0)
        return added

    def test_a_wild_one_shows_at_once_and_ends_in_silence(self):
        saved = Shaft(OUTRUNNER, 200 * RPM).turn(20).save()
        for wild in (math.nan, math.inf, 20000.0):
            shaft = Shaft(OUTRUNNER, 200 * RPM, saved).turn(20)
            self.assertNotEqual(self.update(shaft, wild), 0)
            self.assertEqual(shaft.status & (BAD_SET_POINT | CONVERGED), BAD_SET_POINT)
            self.assertEqual(self.update(shaft, wild, 2000), 0)
            self.assertEqual(shaft.call("total", math.nan), 0)
            self.assertNotEqual(self.update(shaft, 0.0, 20), 0)
            self.assertFalse(shaft.status & BAD_SET_POINT)

    def test_a_stop_that_alternates_is_believed(self):
        shaft = Shaft(OUTRUNNER, 200 * RPM).turn(20)
        for reference in (0.0, 0.1) * 5:
            self.update(shaft, reference)
            self.assertFalse(shaft.status & (BAD_SET_POINT | CONVERGED))


if __name__ == "__main__":
    unittest.main()
