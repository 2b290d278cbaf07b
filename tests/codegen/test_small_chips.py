"""The emitted code on chips without an FPU: an Arduino Uno's AVR in simavr, and a Cortex-M0."""

import sys
import unittest

from emitted import RARE_HINF, Emitted
from harness import ROOT, case

sys.path.insert(0, str(ROOT / "bench" / "target"))
from small_chips import on_avr, on_cortex_m0

ERROR = {"harmonics": [{"order": 1, "amplitude": "0.1 deg"}]}
WHEEL = {"kind": "edge_timing", "timer_rate": "16 MHz", "accuracy": "0.2 deg", "error": ERROR}
PRELOADED = case("scheduled_re35", sensor=WHEEL, samples_per_period=32)
PRELOADED["design"]["preload"] = True


class SmallChips(Emitted):
    def test_the_self_test_passes_and_the_tables_stay_in_flash(self):
        window = RARE_HINF["window_edge_timing"]
        add_on = case("harmonic_d5065", design={"method": "harmonic", "orders": [7]})
        for spec in [case("paper"), case("scheduled_re35"), add_on, window, PRELOADED]:
            report = self.emit(spec, "--self-test")
            for measure in (on_avr, on_cortex_m0):
                with self.subTest(spec["name"], chip=measure.__name__):
                    cost = measure(self.dir)
                    self.assertEqual(cost.failed_step, 0)
                    self.assertGreater(cost.step, 1000)
                    self.assertLess(cost.ram, report["ram_bytes"] + 32)


if __name__ == "__main__":
    unittest.main()
