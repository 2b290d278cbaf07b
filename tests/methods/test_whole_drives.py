"""Seeded whole drives: none that `design` passes ends more than 1 dB worse than its loop alone.

POSCTL_DRIVES sets how many are drawn, and POSCTL_FIRST_DRIVE the first seed.
"""

import math
import os
import random
import statistics
import unittest

from harness import Scratch

DRIVES = int(os.environ.get("POSCTL_DRIVES", "36"))
FIRST = int(os.environ.get("POSCTL_FIRST_DRIVE", "0"))


def draw(seed):
    """A plant file; and a scenario, in its range and uncertainty, that `design` has not tried."""
    rng = random.Random(seed)

    def spread(low, high):
        return low * (high / low) ** rng.random()

    def sometimes(value):
        return value if rng.random() < 0.5 else 0

    rate, gain = spread(200, 10000), spread(5, 5000)  # the gain is the inverse of the inertia
    counts = round(spread(40, 1e5))
    crossover = rate * spread(0.01, 0.12)
    lag, damping = sometimes(spread(0.02, 0.3) / crossover), crossover * spread(0.001, 0.5)
    kp = crossover / gain
    ki = kp * crossover * spread(0.03, 0.4)
    lowest = 2 * math.pi * rate / spread(100, 6000)
    highest = lowest * spread(1.5, 4)

    # Each order alone moves the lowest speed by 1 % to twice itself, where the shaft sticks.
    harmonics = []
    for order in {round(spread(1, min(84, counts / 6))) for _ in range(rng.randint(1, 4))}:
        s = 1j * order * lowest
        amplitude = spread(0.01, 2) * lowest * abs((s + damping) / gain + kp + ki / s)
        harmonics.append({"order": order, "amplitude": amplitude, "phase": rng.uniform(0, 6.28)})
    peak = sum(term["amplitude"] for term in harmonics)

    estimate = rng.choice(["filter_time", "average_time", "pll_bandwidth"])
    smoothing = spread(0.05, 0.4) / crossover
    spec = {
        "plant": {"num": [gain], "den": [lag, 1 + lag * damping, damping], "delay": rng.random() / rate},
        "speed": math.sqrt(lowest * highest),
        "speed_range": [lowest, highest],
        "disturbance": {"harmonics": harmonics},
        "friction": sometimes(peak * spread(0.05, 2)),
        "load": sometimes(peak * rng.uniform(-2, 2)),
        "sensor": {
            "kind": "encoder",
            "counts_per_rev": counts,
            "noise": sometimes(spread(0.1, 2)),
            estimate: 2 / smoothing if estimate == "pll_bandwidth" else smoothing,
        },
        "speed_loop": {"rate": rate, "kp": kp, "ki": ki, "jitter": sometimes(rng.uniform(0, 0.3))},
        "uncertainty": {"gain": 0.2},
        "design": {"method": "harmonic"},
    }
    truth = {"start": "empty", "seed": seed + 2, "gain": rng.uniform(0.8, 1.2)}
    return spec, truth | {"speed": spread(lowest, highest) * rng.choice([1, -1])}


class WholeDrives(Scratch):
    def reduction(self, spec, truth, *design_flags):
        """In dB; None if the design is refused, or the loop alone fails."""
        done = self.posctl("design", self.write("plant.json", spec), "--threads", 1, *design_flags, code=None)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        if done.returncode == 1:
            return None
        flags = ["--periods", 150, "--controllers", "off", "--threads", 1]
        result = self.json("simulate", "--scenario", self.write("truth.json", truth), *flags, code=None)
        runs = result["runs"][0]["controllers"]
        if runs["off"]["outcome"] != "ok":
            return None
        return runs["position"].get("reduction_db", -math.inf)

    def test_none_that_passes_does_harm(self):
        found = {seed: self.reduction(*draw(seed)) for seed in range(FIRST, FIRST + DRIVES)}
        passed = {seed: db for seed, db in found.items() if db is not None}
        median = statistics.median(passed.values())
        print(f"{len(passed)} of {DRIVES} pass; dB: least {min(passed.values()):.2f}, median {median:.1f}")
        self.assertEqual({seed: db for seed, db in passed.items() if db < -1}, {})
        # Refusing every drive, or doing nothing on it, would do no harm either.
        self.assertGreater(len(passed), DRIVES / 2)
        self.assertGreater(median, 3)

    def test_a_shaft_that_rocks_back_in_a_detent(self):
        # Each of these ends 4 dB worse or stalls, if travel against the direction is learned from.
        for seed in (952, 1751, 1778):
            with self.subTest(seed=seed):
                self.assertGreater(self.reduction(*draw(seed), "--no-simulate"), -1)


if __name__ == "__main__":
    unittest.main()
