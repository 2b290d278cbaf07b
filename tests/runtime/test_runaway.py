"""A load that turns the shaft backwards, on a wheel whose edges do not tell the direction."""

import unittest

from harness import ROOT, Scratch, case
from rig import CONVERGED, FAULT, Rig, drive, each, limits, timer

WHEEL = timer(72e6, 32)
RE35 = case("scheduled_re35", sensor=WHEEL, actuator=limits(-30, 30))
NEGATED = RE35["plant"] | {"num": [-RE35["plant"]["num"][0]]}
drive("re35", RE35)
drive("negated", RE35 | {"plant": NEGATED})
drive("weak_brake", RE35 | {"actuator": limits(-2, 30)})
drive("pmsm", case("scheduled_pmsm", sensor=WHEEL, actuator=limits(-100, 100)))

# The speed in rpm, a pull that turns the shaft round, and the seconds for which it acts.
REVERSING = {
    "re35": (150, 1.6, 1),
    "negated": (150, -1.6, 1),
    "weak_brake": (150, 1.6, 1),
    "pmsm": (100, 130, 0.3),
    "hinf_timed": (1000, 12, 1),
}


def pulled(name, phase=0):
    """Settled, pulled backwards, and left alone for 5 s. Returns it and its lowest speed."""
    rpm, pull, seconds = REVERSING[name]
    rig = Rig(name, rpm).run(20 + phase)
    rig.pull = pull
    lowest = rig.run(seconds=seconds).slowest
    rig.pull = 0
    return rig, min(lowest, rig.run(seconds=5).slowest)


class Runaway(unittest.TestCase):
    @each(REVERSING)
    def test_it_recovers_or_stops_with_a_fault(self, name):
        for phase in range(4):
            rig, lowest = pulled(name, phase / 4)
            self.assertLess(lowest, 0)
            if int(rig.status) & FAULT:
                self.assertEqual(rig.command, 0)
            else:
                self.assertAlmostEqual(rig.run(5).mean / rig.reference, 1, delta=0.02)

    def test_it_stops_long_before_the_top_speed_and_starts_again_when_told(self):
        rig, lowest = pulled("re35")
        self.assertTrue(int(rig.status) & FAULT)
        self.assertGreater(lowest, -0.2 * rig.high * rig.gain / rig.damping)
        rig.call("clear_fault")
        self.assertEqual(rig.run(80).status, CONVERGED)
        self.assertAlmostEqual(rig.run(5).mean / rig.reference, 1, delta=0.001)

    def test_a_start_against_a_load(self):
        rig = Rig("re35", 1000, rest=True, pull=1.6)
        self.assertGreater(rig.run(seconds=5).slowest, -0.2 * rig.high * rig.gain / rig.damping)

    @each(REVERSING)
    def test_a_forward_overspeed_is_no_fault(self, name):
        rpm, pull, _ = REVERSING[name]
        for share in (0.25, 0.5, 0.7):  # of that pull, and the other way
            rig = Rig(name, rpm).run(20)
            rig.pull = -share * pull
            self.assertFalse(int(rig.run(30).any_status) & FAULT, share)
            self.assertAlmostEqual(rig.run(5).mean / rig.reference, 1, delta=0.02)

    @each(["re35", "negated", "weak_brake", "pmsm"])
    def test_nor_is_braking_to_a_lower_set_point(self, name):
        for gain in (0.7, 1.3):
            rig = Rig(name, 3000)
            rig.gain *= gain
            rig.run(50)
            rig.reference /= 10
            self.assertFalse(int(rig.run(seconds=3).any_status) & FAULT)
            self.assertAlmostEqual(rig.run(5).mean / rig.reference, 1, delta=0.02)


class Simulator(Scratch):
    def test_it_gives_edges_both_ways(self):
        self.posctl("design", ROOT / "examples" / "maxon_re35.json", "--no-simulate")
        events = [{"at": 0, "load": "50 mNm"}, {"at": 1, "load": 0}]
        scenario = self.write("load.json", {"speed": "150 rpm", "events": events})
        printed = self.posctl("simulate", "--scenario", scenario, code=1).stdout
        self.assertIn("stalled, with CTL_FAULT set", printed)


if __name__ == "__main__":
    unittest.main()
