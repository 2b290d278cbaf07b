"""The `harmonic` add-on tells the sensor's error from the ripple, on seeded random sensors."""

import math
import random
import unittest

import numpy as np
from harness import RPM
from shaft import CALIBRATED, CALIBRATING, CELLS, DEGREE, FAULT, GIMBAL, HUB, UNALIGNED, Shaft

ACCURACY = 1.2 * DEGREE
# The plant file has the gain 20 % high, the ripple 30 % low, and none of its phases.
DECLARED = GIMBAL | {
    "gain": 1.2 * GIMBAL["gain"],
    "ripple": [(order, 0.7 * size, 0) for order, size, _ in GIMBAL["ripple"]],
    "noise": 0.5,
    "file": {"sensor": {"accuracy": ACCURACY}, "uncertainty": {"gain": 0.3}},
}


def magnet(seed, size=ACCURACY):
    """The true gimbal, with an error whose four orders add up to this size."""
    draw = random.Random(seed)
    shares = [draw.uniform(0.3, 1) / order for order in (1, 2, 3, 4)]
    error = [(i + 1, size * share / sum(shares), draw.uniform(0, 7)) for i, share in enumerate(shares)]
    return {"gain": GIMBAL["gain"], "ripple": GIMBAL["ripple"], "jitter": 0.2, "error": error, "seed": seed + 1}


def calibrated(shaft, seconds=90):
    shaft.call("calibrate")
    return shaft.wait(seconds, until=FAULT if shaft.status & CALIBRATED else FAULT | CALIBRATED)


def estimate(shaft):
    """ctl_angle_error over a turn."""
    return np.array([shaft.call("angle_error", count) for count in range(0, 4096, 64)])


def miss(shaft):
    """The largest error of that, rad."""
    angles = np.linspace(0, 2 * np.pi, CELLS + 1)
    readings = (np.arange(0, 4096, 64) + 0.5) * 2 * np.pi / 4096
    truth = np.interp(readings, angles + shaft.error, shaft.error, period=2 * np.pi)
    return np.abs(estimate(shaft) - truth).max()


class Magnet(unittest.TestCase):
    def test_no_harm_before_calibration(self):
        for seed in range(4):
            for speed in (1, 5, 15, 38):
                shaft = Shaft(DECLARED, speed, **magnet(seed)).turn(15 if speed < 2 else 60)
                self.assertGreater(shaft.decibels(), -1)
        self.assertRegex(shaft.summary, r"order 1 .*before calibration, not learned")

    def test_after_calibration_and_a_reboot(self):
        for seed, start in enumerate((0, 0, 25, -10)):
            with self.subTest(seed=seed):
                shaft = calibrated(Shaft(DECLARED, start, **magnet(seed)))
                self.assertEqual(shaft.status & (CALIBRATING | CALIBRATED | FAULT), CALIBRATED)
                self.assertLessEqual(shaft.largest_reference, 40)
                self.assertLess(shaft.largest_reference_step, 0.2)
                self.assertLess(miss(shaft), 0.03 * ACCURACY)
                saved = shaft.save()
                for speed, least in ((0.4, 15), (-5, 20), (20, 15), (39, 15)):
                    rebooted = Shaft(DECLARED, speed, saved, **magnet(seed))
                    self.assertTrue(rebooted.status & CALIBRATED)
                    self.assertGreater(rebooted.freeze().wait(0.5).decibels(2), least)
                    rebooted.call("set_learning", 1)
                    self.assertGreater(rebooted.turn(8).decibels(2), least)

    def test_the_moves_of_a_position_loop(self):
        saved = calibrated(Shaft(DECLARED, 0, **magnet(5))).save()
        shaft = Shaft(DECLARED, 0, saved, position_gain=20, **magnet(5))
        for speed in (1, -1, 0.3, -0.3) * 2:
            self.assertGreater(shaft.change_speed(speed).decibels(0.3), 15)

    def test_an_hour_at_one_speed_does_not_wear_it_away(self):
        shaft = calibrated(Shaft(DECLARED, 0, **magnet(6)))
        before = estimate(shaft)
        self.assertFalse(shaft.change_speed(33).wait(3600).seen & FAULT)
        np.testing.assert_allclose(estimate(shaft), before, atol=1e-7)
        self.assertGreater(shaft.decibels(20), 15)
        self.assertGreater(shaft.freeze().change_speed(2).decibels(2), 20)

    def test_the_index_aligns_it(self):
        drive = DECLARED | {"wrap": 2**32}
        saved = calibrated(Shaft(drive, 0, use_index=1, **magnet(7))).save()
        shaft = Shaft(drive, 20, saved, use_index=1, count_offset=1500, angle=2, **magnet(7)).freeze()
        self.assertTrue(shaft.status & UNALIGNED)
        self.assertFalse(estimate(shaft).any())
        self.assertGreater(shaft.turn(3).decibels(), 15)


class Failures(unittest.TestCase):
    def setUp(self):
        """A unit that has been calibrated, is disturbed, and is well into its next calibration."""
        self.shaft = calibrated(Shaft(DECLARED, 0, **magnet(1)))
        self.before = estimate(self.shaft)
        self.shaft.error = 0.5 * self.shaft.error
        self.assertTrue(calibrated(self.shaft, 22).status & CALIBRATING)
        self.assertGreater(np.abs(estimate(self.shaft) - self.before).max(), 0.1 * ACCURACY)

    def assert_ended(self, fault):
        self.assertEqual(self.shaft.status & (CALIBRATING | CALIBRATED | FAULT), CALIBRATED | fault)
        np.testing.assert_allclose(estimate(self.shaft), self.before, atol=1e-7)

    def test_abandoned(self):
        self.shaft.call("abandon_calibration")
        self.assert_ended(0)

    def test_a_stop(self):
        self.shaft.obeys_calibration = self.shaft.goal = 0
        self.shaft.wait(0.1)
        self.assert_ended(FAULT)

    def test_a_jam(self):
        self.shaft.friction = 100
        self.shaft.wait(15, until=FAULT)
        self.assert_ended(FAULT)

    def test_an_error_that_is_not_plausible(self):
        self.shaft.error = 12 * self.shaft.error
        self.shaft.wait(90, until=FAULT)
        self.assert_ended(FAULT)
        self.shaft.call("clear_fault")
        self.assert_ended(0)

    def test_saved_meanwhile_it_is_the_earlier_result(self):
        np.testing.assert_allclose(estimate(Shaft(DECLARED, 0, self.shaft.save())), self.before, atol=1e-7)


class HallSensors(unittest.TestCase):
    """Each of the six edges of a pole pair is up to 5 % of the pitch off its place, the same for all
    20 pairs. The magnet ring is off centre too."""

    PITCH = 2 * math.pi / 120
    DRIVE = HUB | {"kp": 2, "ki": 4, "ripple": [(1, 0.4, 1), (2, 0.2, 2)], "range": (30 * RPM, 300 * RPM)}
    DRIVE |= {"file": {"sensor": {"accuracy": 0.2 * PITCH, "error_orders": [1, 2, 20, 40]}}}

    def error(self, seed):
        draw = np.random.default_rng(seed)
        places = np.arange(120) * self.PITCH
        shifts = np.tile(draw.uniform(-0.05, 0.05, 6), 20)
        shifts += 0.12 * np.sin(places + draw.uniform(0, 7))
        angles = np.linspace(0, 2 * np.pi, CELLS + 1)
        return np.interp(angles, places + shifts * self.PITCH, -shifts * self.PITCH, period=2 * np.pi)

    def test_before_and_after_calibration(self):
        for seed in range(3):
            with self.subTest(seed=seed):
                truth = {"error": self.error(seed), "gain": 0.85 * HUB["gain"]}
                for rpm in (40, 120, 290):
                    self.assertGreater(Shaft(self.DRIVE, rpm * RPM, **truth).turn(40).decibels(10), -1)
                shaft = calibrated(Shaft(self.DRIVE, 0, **truth), 120)
                self.assertEqual(shaft.status & (CALIBRATED | FAULT), CALIBRATED)
                for rpm in (40, -120, 290):
                    rebooted = Shaft(self.DRIVE, rpm * RPM, shaft.save(), **truth)
                    self.assertGreater(rebooted.turn(20).decibels(10), 12)


if __name__ == "__main__":
    unittest.main()
