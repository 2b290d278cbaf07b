"""The emitted code on a Cortex-M4F under QEMU: its self-test, and what a step costs."""

import re
import sys
import unittest

from emitted import METHODS, RARE_HINF, Emitted
from harness import POSCTL, ROOT, case

sys.path.insert(0, str(ROOT / "bench" / "target"))
from cortex_m4 import execute, measure

MAIN = """#include "board.h"
#include "ctl_selftest.h"
static ctl_state state;
int main(void) { board_print("failed", (uint32_t)ctl_selftest(&state)); return 0; }
"""


class SelfTest(Emitted):
    def failed_step(self, *flags):
        (self.dir / "main.c").write_text(MAIN)
        printed = execute(self.dir, [*flags, "main.c", "ctl.c", "ctl_selftest.c"])
        return int(re.search(r"^failed (\d+)$", printed, re.M)[1])

    def test_it_passes(self):
        names = [*METHODS, "hinf_unstable", "hinf_large", "hinf_delay_weighted", "scheduled_pmsm"]
        for spec in [*map(case, names), RARE_HINF["window_pair"]]:
            with self.subTest(spec["name"]):
                self.emit(spec, "--self-test")
                self.assertEqual(self.failed_step("-O2", "-std=gnu99"), 0)

    def test_it_passes_unoptimised_and_in_double(self):
        for name in METHODS:
            for precision in ("float", "double"):
                with self.subTest(name, precision=precision):
                    self.emit(case(name), "--self-test", "--precision", precision)
                    self.assertEqual(self.failed_step("-O0", "-std=c99"), 0)

    def test_it_can_fail(self):
        self.emit(case("paper"), "--self-test")
        source = re.sub(r"(ctl_tail\[1\] = \{\s*)", r"\g<1>1.01f * ", self.text("ctl.c"))
        (self.dir / "ctl.c").write_text(source)
        self.assertEqual(self.failed_step("-O2"), 25)  # when the tail is first played


class Budgets(Emitted):
    def costs(self, spec, actuator, unreachable=0):
        """Without and with the actuator, in both dialects."""
        found = []
        for limits in ({}, {"actuator": actuator}):
            report = self.emit(spec | limits)
            for standard in ("c99", "gnu99"):
                found.append(measure(self.dir, standard, spells=600))
                self.assertEqual(found[-1].ram, report["ram_bytes"])
                if limits:  # without them the output cannot be driven to a limit
                    self.assertLessEqual(len(found[-1].unreached), unreachable, found[-1].unreached)
        return found

    def test_the_papers_controller(self):
        for cost in self.costs(case("paper"), {"min": -20, "max": 200}):
            self.assertLessEqual(cost.step, 170)
            self.assertLessEqual(cost.ram, 4 * 25 + 240)

    def test_scheduled(self):
        steps = []
        for samples in (128, 512, 4096):
            spec = case("scheduled_re35", samples_per_period=samples)
            costs = self.costs(spec, {"min": -30, "max": 30})
            steps.append(max(cost.step for cost in costs))
            self.assertLessEqual(steps[-1], 560)
            self.assertLessEqual(max(cost.ram for cost in costs), 4 * samples + 512)
            if samples == 128:
                self.assertLessEqual(max(cost.flash for cost in costs), 9000)
        # An address or a constant may take an instruction more as L grows. Nothing else does.
        self.assertLessEqual(max(steps) - min(steps), 8)

    def test_harmonic(self):
        for orders in ([7], [7, 14, 28], [7, 12, 14, 28, 36, 84]):
            spec = case("harmonic_d5065", design={"method": "harmonic", "orders": orders})
            # This drive has no tone below a count in a tick, and none too large to round.
            for cost in self.costs(spec, {"min": -7, "max": 20}, unreachable=25):
                self.assertLessEqual(cost.step, 300 + 90 * len(orders))

    def test_harmonic_with_a_calibration(self):
        self.posctl("design", ROOT / "examples" / "odrive_d5065.json", "--no-simulate")
        self.posctl("codegen", "--name", "ctl")
        self.assertRegex(self.text("ctl.h"), r"CTL_ORDERS 10\b")
        for standard in ("c99", "gnu99"):
            self.assertLessEqual(measure(self.dir, standard, spells=600).step, 300 + 90 * 10)

    def test_the_benchmark_prints_a_row_for_each_dialect(self):
        script = ROOT / "bench" / "target" / "count.py"
        plant = self.write("plant.json", case("paper"))
        printed = self.command(sys.executable, "-B", script, "--posctl", POSCTL, plant).stdout
        self.assertRegex(printed, r"\nplant +c99 +\d+ .*\nplant +gnu99 +\d+ ")


if __name__ == "__main__":
    unittest.main()
