"""Random calls under AddressSanitizer and UndefinedBehaviorSanitizer: see fuzz_calls.c."""

import unittest
from pathlib import Path

from emitted import METHODS, RARE_HINF, Emitted
from harness import case

SANITIZE = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
ABSOLUTE = {"kind": "encoder", "counts_per_rev": 10000, "wraps_at": 10000}
WHEEL = {"kind": "edge_timing", "timer_rate": "72 MHz", "accuracy": "0.2 deg"}
PLANTS = [
    (case("paper"), "float"),
    (case("hinf_unstable"), "float"),
    (case("hinf_resonant"), "double"),
    (case("hinf_delay_weighted", actuator={"min": 1, "max": 20}), "float"),
    (RARE_HINF["window_pair"], "float"),
    (RARE_HINF["window_edge_timing"], "float"),
    (case("scheduled_pmsm"), "float"),
    (case("scheduled_re35", actuator={"min": 0.1, "max": 30}), "double"),
    (case("paper", sensor=WHEEL), "float"),
    (case("scheduled_re35", sensor=WHEEL | {"missing_edges": 2}, samples_per_period=32), "float"),
    (case("harmonic_d5065"), "float"),
    (case("harmonic_d5065", sensor=ABSOLUTE | {"accuracy": "0.2 deg"}), "float"),
    (case("harmonic_d5065", sensor=ABSOLUTE, actuator={"min": -3, "max": 20}), "float"),
]


class Fuzz(Emitted):
    def test_outputs_stay_within_the_limits_and_the_memory_stays_finite(self):
        for number, (spec, precision) in enumerate(PLANTS):
            with self.subTest(number=number):
                self.emit(spec, "--precision", precision)
                flags = ["-DCAPTURE"] * ("ctl_capture(" in self.text("ctl.h"))
                flags += ["-DCALIBRATION"] * ("ctl_calibrate(" in self.text("ctl.h"))
                main = Path(__file__).with_name("fuzz_calls.c")
                self.command("gcc", *SANITIZE, *flags, "-I.", main, "ctl.c", "-lm", "-o", "fuzz")
                self.command("./fuzz")

    def test_so_they_do_if_the_compiler_takes_every_number_to_be_finite(self):
        main = Path(__file__).with_name("fuzz_calls.c")
        for name in METHODS:
            self.emit(case(name, actuator={"min": -3, "max": 200}))
            for compiler in ("gcc", "clang"):
                with self.subTest(name, compiler=compiler):
                    self.command(compiler, "-O2", "-ffinite-math-only", "-c", "ctl.c")
                    self.command("gcc", "-I.", main, "ctl.o", "-lm", "-o", "fuzz")
                    self.command("./fuzz")


if __name__ == "__main__":
    unittest.main()
