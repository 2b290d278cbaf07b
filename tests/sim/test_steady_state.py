"""When `simulate` takes a run to be steady."""

import unittest

from harness import Scratch

# Its PI is so slow that learning pauses for 8 periods after a restore, and again after the guard's trial.
SLOW = {
    "plant": {"num": [2.9e-4, 7.5e-3, 101], "den": [1.94e-9, 1.72e-6, 1.23e-3, 1, 0.46], "delay": 1e-4},
    "speed": 32,
    "speed_range": [22, 47],
    "samples_per_period": 60,
    "disturbance": {"harmonics": [{"order": 2, "amplitude": 0.15}, {"order": 12, "amplitude": 0.95}]},
    "uncertainty": {"gain": 0.3},
    "sensor": {"kind": "edge_timing", "timer_rate": "72 MHz", "accuracy": 1.2e-4},
    "design": {"method": "scheduled"},
}


class SteadyState(Scratch):
    def reduction(self, *words):
        runs = self.json("simulate", "--speed", "47rad/s", *words, code=None)["runs"][0]
        return runs["controllers"]["position"]["reduction_db"]

    def test_it_waits_for_learning_that_starts_late(self):
        self.design(SLOW, "--no-simulate")
        self.assertLess(self.reduction("--periods", 18), 1)
        self.assertAlmostEqual(self.reduction(), self.reduction("--periods", 100), delta=0.5)


if __name__ == "__main__":
    unittest.main()
