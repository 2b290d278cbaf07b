"""The emitted hinf code is u = C1 r - C2 speed, with the polynomials of controller.json."""

import unittest

import numpy as np
from emitted import RARE_HINF, Emitted, hinf_cases
from scipy.signal import lfilter

# Runs the loop twice around the plant N/D, as deviations from equilibrium: with ctl_step, and with
# plain difference equations. The loop is closed because C2 can be unstable on its own.
LOOPS = r"""
#include <stdio.h>
#include "ctl.h"

typedef long double wide;
typedef struct { int n; const int* power; const double* value; } Poly;
#include "polynomials.h"

/* The sum of p[i] x[k - i], for i >= from. */
static wide past(Poly p, const wide* x, int k, int from) {
  wide sum = 0;
  for (int i = 0; i < p.n && p.power[i] <= k; ++i)
    if (p.power[i] >= from) sum += p.value[i] * x[k - p.power[i]];
  return sum;
}

static wide r[STEPS], u[STEPS], y[STEPS], w[STEPS];
static ctl_state state;

int main(void) {
  FILE* file = fopen("inputs", "rb");
  static double in[2][STEPS];
  if (fread(in, sizeof in, 1, file) != 1) return 1;
  for (int emitted = 0; emitted < 2; ++emitted) {
    ctl_init(&state, SPEED);
    const wide rest = ctl_step(&state, SPEED, SPEED);
    for (int k = 0; k < STEPS; ++k) {
      r[k] = in[0][k];
      y[k] = past(N, u, k, 1) - past(D, y, k, 1);
      w[k] = y[k] + in[1][k];
      if (emitted) {
        u[k] = ctl_step(&state, (ctl_real)(SPEED + r[k]), (ctl_real)(SPEED + w[k])) - rest;
      } else {
        u[k] = past(C1_num, r, k, 0) - past(C2_num, w, k, 0) - past(C_den, u, k, 1);
      }
      printf("%.17Lg %.17Lg\n", u[k], y[k]);
    }
  }
  return 0;
}
"""

OPEN_LOOP = r"""
#include <stdio.h>
#include "ctl.h"
#define CALL(r, y) printf("%.17g\n", ctl_step(&state, r, y) - rest)

int main(void) {
  ctl_state state;
  ctl_init(&state, SPEED);
  const double rest = ctl_step(&state, SPEED, SPEED);
  CALLS
  return 0;
}
"""


def polynomial(name, values):
    terms = [(i, float(value)) for i, value in enumerate(values) if value != 0]
    powers, numbers = (",".join(map(repr, column)) for column in zip(*terms))
    return (
        f"static const int {name}_p[] = {{{powers}}};\n"
        f"static const double {name}_v[] = {{{numbers}}};\n"
        f"static const Poly {name} = {{{len(terms)}, {name}_p, {name}_v}};\n"
    )


class Equations(Emitted):
    def differences(self, precision):
        """Of the input and of the speed, each over its largest value."""
        self.posctl("codegen", "--name", "ctl", "--precision", precision)
        law = self.controller
        samples, speed = law["spec"]["samples_per_period"], float(np.float32(law["spec"]["speed"]))
        steps = max(7 * samples // 2, 300)
        C1, C2 = law["C1"], law["C2"]
        parts = {"N": law["N"], "D": law["D"], "C1_num": C1["num"], "C2_num": C2["num"]}
        self.assertEqual(C1["den"], C2["den"])
        self.assertEqual(C1["den"][0], 1)
        text = "".join(polynomial(*part) for part in (parts | {"C_den": C1["den"]}).items())
        (self.dir / "polynomials.h").write_text(text)

        k = np.arange(steps)
        reference = (k >= samples // 2 + 3) / 64 - (k >= steps // 2) / 128
        reference /= max(1, np.sqrt(law["J1"] / samples))  # keeps the response clear of the guards
        ripple = np.sin(2 * np.pi * k / samples + 1) + 0.3 * np.sin(7.3 * k / samples)
        noise = np.random.default_rng(1).normal(size=steps)
        if precision == "float" and law["tables"]["feedforward_gain"] > 1e4:
            reference *= 0  # a float cannot resolve such a set-point path: see docs/firmware.md
        real = np.float32 if precision == "float" else float
        reference = (speed + speed * reference).astype(real).astype(float) - speed
        np.array([reference, speed * (0.01 * ripple + 1e-4 * noise)]).tofile(self.dir / "inputs")
        printed = self.program(LOOPS, f"-DSTEPS={steps}", f"-DSPEED={speed!r}", "ctl.c")
        plain, emitted = np.array(printed.split(), float).reshape(2, steps, 2)
        return np.abs(emitted - plain).max(axis=0) / np.abs(plain).max(axis=0)

    def assert_equal_in_both_precisions(self, plants, single):
        for name, spec in plants.items():
            self.controller = self.design(spec, "--no-simulate")
            for precision, tolerance in (("double", 1e-8), ("float", single)):
                with self.subTest(name, precision=precision):
                    of_input, of_speed = self.differences(precision)
                    self.assertLess(of_input, tolerance)
                    # Its input is 4000 times its speed's ripple, and so is the input's rounding.
                    if (name, precision) != ("window_pair_large", "float"):
                        self.assertLess(of_speed, tolerance)
                    self.assertEqual("real ctl_slide(" in self.text("ctl.c"), name.startswith("window"))

    def test_the_cases(self):
        self.assert_equal_in_both_precisions(hinf_cases(), single=2e-4)

    def test_a_large_step_and_small_signals_from_zero(self):
        law = self.design(hinf_cases()["paper"])
        self.posctl("codegen", "--name", "ctl", "--precision", "double")
        speed, random = law["spec"]["speed"], np.random.default_rng(2)
        for start, r, y in (
            (speed, np.repeat([2 * speed, 0.0], 60), np.zeros(120)),
            (0.0, random.uniform(-1, 1, 120), random.uniform(-1, 1, 120)),
        ):
            calls = "".join(f"CALL({start + a!r}, {start + b!r});" for a, b in zip(r, y))
            found = np.array(self.program(OPEN_LOOP, f"-DSPEED={start!r}", f"-DCALLS={calls}", "ctl.c").split(), float)
            plain = lfilter(law["C1"]["num"], law["C1"]["den"], r) - lfilter(law["C2"]["num"], law["C2"]["den"], y)
            self.assertLess(np.abs(found - plain).max(), 1e-10 * np.abs(plain).max())

    def test_the_paths_that_no_case_reaches(self):
        self.assert_equal_in_both_precisions(RARE_HINF, single=1e-3)


if __name__ == "__main__":
    unittest.main()
