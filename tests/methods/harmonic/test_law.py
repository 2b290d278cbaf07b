"""What the `harmonic` law removes: at any speed, with any loop, and from a coarse count."""

import math
import os
import random
import unittest

from harness import RPM
from shaft import CONVERGED, FAULT, GIMBAL, HUB, OUTRUNNER, SATURATED, TIMED, TOTAL, UPDATE
from shaft import Shaft, as_harmonics

# docs/harmonic.md has the figures for POSCTL_SPEEDS=2000.
SPEEDS = int(os.environ.get("POSCTL_SPEEDS", 40))
D5065 = OUTRUNNER | {"ripple_at_input": 1, "file": {"uncertainty": {"gain": 0.3}}}  # the case itself


class LowSpeed(unittest.TestCase):
    def test_a_shaft_that_sticks_and_slips(self):
        for calls in (TOTAL, UPDATE):
            shaft = Shaft(GIMBAL, 0.3, calls=calls)
            self.assertGreater(shaft.alone().turn(1).rms, 0.3)  # more than the speed itself
            self.assertGreater(shaft.turn(10).decibels(1), 20)

    def test_counts_that_come_far_more_slowly_than_ticks(self):
        self.assertGreater(Shaft(HUB, 12 * RPM).turn(20).decibels(), 10)

    def test_a_torque_holds_at_every_speed_and_in_reverse(self):
        saved = Shaft(OUTRUNNER, 60 * RPM).turn(20).save()
        for rpm, least in ((-200, 35), (20, 35), (-700, 22), (1000, 20), (2500, 12)):
            with self.subTest(rpm=rpm):
                shaft = Shaft(OUTRUNNER, rpm * RPM, saved).freeze()
                self.assertGreater(shaft.wait(0.5).decibels(2), least)

    def test_it_is_played_at_standstill(self):
        shaft = Shaft(OUTRUNNER, 60 * RPM).turn(20).change_speed(0).wait(1)
        ripple = sum(size * math.sin(order * shaft.angle + phase) for order, size, phase in OUTRUNNER["ripple"])
        self.assertAlmostEqual(shaft.added, -ripple, delta=0.03)


class Rounding(unittest.TestCase):
    @staticmethod
    def speeds(lowest, highest):
        """Drawn evenly; then whole counts in a tick, and tones of the rounding on an order."""
        draw = random.Random(1)
        for _ in range(SPEEDS):
            yield draw.uniform(lowest, highest) * RPM
        for _ in range(SPEEDS // 4):
            harmonic, order = draw.choice([1, 1, 2, 3, 5]), draw.choice([0, 0, 7, -7, 12, -14])
            cycles = int(harmonic * draw.uniform(highest / 3, highest) * 8192 / 60 / 8000)
            yield 2 * math.pi * cycles * 8000 / (harmonic * 8192 + order)

    def test_no_speed_is_made_worse_from_an_empty_memory(self):
        found = [(Shaft(D5065, speed).turn(80).decibels(20), speed / RPM) for speed in self.speeds(60, 3000)]
        print(f"from an empty memory: least {min(found)}, median {sorted(found)[len(found) // 2]}")
        self.assertGreater(min(found)[0], -1)

    def test_what_was_learned_slowly_is_kept_where_the_sensor_sees_badly(self):
        saved = Shaft(D5065, 60 * RPM).turn(20).save()
        found = [(Shaft(D5065, speed, saved).turn(40).decibels(10), speed / RPM) for speed in self.speeds(60, 1000)]
        print(f"after 20 turns at 60 rpm: least {min(found)}")
        self.assertGreater(min(found)[0], 18)

    def test_a_high_order_at_whole_counts_in_a_tick(self):
        drive = {"gain": 0.025 / 6e-5, "damping": 1e-4 / 6e-5, "low": -20, "high": 20, "counts": 20000}
        drive |= {"tick": 1e-4, "kp": 0.25, "ki": 5, "filter_time": 1e-3, "range": (30 * RPM, 400 * RPM)}
        drive |= {"ripple": [(72, 0.188, 1), (12, 0.02, 2)]}
        shaft = Shaft(drive, 45 * RPM).turn(20)
        found = [shaft.change_speed(rpm * RPM).turn(30).decibels() for rpm in (130, 300, 390)]
        print(f"order 72 after 20 turns at 45 rpm: {found}")
        self.assertGreater(min(found), 15)

    def test_ripple_that_changes_is_learned_again_where_it_was_kept(self):
        shaft = Shaft(D5065, 60 * RPM).turn(20).change_speed(400 * RPM)
        shaft.changes["ripple"] = [(order, 1.5 * size, phase) for order, size, phase in D5065["ripple"]]
        shaft.set_ripple(shaft.changes["ripple"])
        self.assertGreater(shaft.turn(40).decibels(), 20)


class Loops(unittest.TestCase):
    SERVO = OUTRUNNER | {"tick": 2.5e-4, "range": (30 * RPM, 300 * RPM), "position_gain": 40, "kd": 1e-4}

    def test_a_position_loop(self):
        for calls in (TOTAL, UPDATE):
            self.assertGreater(Shaft(self.SERVO, 60 * RPM, calls=calls).turn(20).decibels(), 30)

    def test_a_position_loop_that_passes_the_wrong_set_point(self):
        for calls, least in ((TOTAL, 30), (UPDATE, -1)):
            shaft = Shaft(self.SERVO, 60 * RPM, calls=calls, passes_inner_set_point=1)
            self.assertGreater(shaft.turn(40).decibels(), least)

    def test_a_loop_that_is_not_the_one_declared(self):
        shaft = Shaft(GIMBAL, 5, kp=0.08, ki=3, position_gain=10, filter_time=1e-3)
        self.assertGreater(shaft.turn(20).decibels(), 20)

    def test_a_moving_average_that_is_blind_to_the_order(self):
        drive = {"gain": 88.5, "damping": 1.79, "low": -12, "high": 12, "counts": 42, "tick": 1e-3}
        drive |= {"kp": 0.02, "ki": 0.05, "average_time": 0.256, "range": (100 * RPM, 1000 * RPM)}
        drive |= {"ripple": [(1, 0.28, 0)]}
        for speed in (300 * RPM, 2 * math.pi / 0.256):
            self.assertGreater(Shaft(drive, speed).turn(80).decibels(20), 25)

    def test_an_uneven_tick_with_pauses_and_noise(self):
        self.assertGreater(Shaft(GIMBAL | {"noise": 0.5}, 3, jitter=0.3).turn(20).decibels(), 20)
        shaft = Shaft(GIMBAL, 3, calls=TIMED, jitter=0.3, pause=0.02, pause_interval=0.5).turn(20)
        self.assertGreater(Shaft(GIMBAL, 3, shaft.save()).freeze().turn(1).decibels(), 20)

    def test_counts_and_orders_that_are_not_whole(self):
        drive = GIMBAL | {"counts": 464.64 * 8, "wrap": 2**32, "span": 50 * math.pi}
        drive |= {"ripple": [(1, 0.1, 0), (9.68, 0.2, 1), (19.36, 0.1, 2)]}
        shaft = Shaft(drive, 5).turn(20).freeze()
        self.assertGreater(shaft.change_speed(20).turn(500).change_speed(5).decibels(), 20)

    def test_an_actuator_that_cannot_brake(self):
        drive = {"gain": 1125, "damping": 0.5, "delay": 1e-3, "low": 0, "high": 12, "counts": 65536}
        drive |= {"tick": 1e-3, "kp": 0.03, "ki": 0.3, "filter_time": 3e-3, "load": 3.3}
        drive |= {"range": (600 * RPM, 3600 * RPM), "file": {"load": 3.3}}
        drive |= {"ripple": [(1, 4, 0), (2, 1.3, 1), (3, 0.4, 2)]}
        shaft = Shaft(drive, 1200 * RPM).turn(150)
        self.assertGreater(shaft.decibels(), 40)
        self.assertEqual(shaft.status, CONVERGED)
        # In a stall the loop gets the whole limit, whatever the add-on is at that angle.
        shaft.friction = 30
        for angle in range(6):
            shaft.wait(1).angle = angle
            self.assertEqual(shaft.wait(0.01).input, 12)
        self.assertTrue(shaft.status & SATURATED)
        shaft.friction = 0
        self.assertGreater(shaft.wait(8).decibels(), 40)
        self.assertFalse(shaft.status & FAULT)


class Preload(unittest.TestCase):
    def test_it_works_from_the_first_tick(self):
        error = [(1, 0.012, 1), (2, 0.006, 4)]
        changes = {"design": {"preload": True}, "sensor": {"error": {"harmonics": as_harmonics(error)}}}
        drive = GIMBAL | {"error": error, "file": changes}
        for speed in (0.5, -5, 30):
            self.assertGreater(Shaft(drive, speed).freeze().wait(0.3).decibels(1), 20)


if __name__ == "__main__":
    unittest.main()
