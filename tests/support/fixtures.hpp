// What the numerical tests share.
#pragma once

#include <doctest/doctest.h>

#include <functional>

#include "core/error.hpp"
#include "core/random.hpp"
#include "methods/design.hpp"
#include "sim/compare.hpp"
#include "support/methods.hpp"

namespace posctl::test {

/// Within this relative distance.
inline doctest::Approx near(double value, double relative) {
  return doctest::Approx(value).epsilon(relative).scale(0);
}

/// A plant file of tests/cases.
PlantFile load_case(const std::string& name);
/// Its controller, designed once.
const Controller& designed(const std::string& name);
Controller designed(const PlantFile& spec);

/// The Error that `work` throws; fails the test if there is none.
Error error_of(const std::function<void()>& work);
bool mentions(const std::string& text, const std::string& part);

/// `off` and `position`, and whatever `options` adds.
Comparison simulate(const Controller& controller, const Scenario& scenario,
                    const CompareOptions& options = {{}, {}, {}, {}});
/// Fails the test unless the run has them.
SteadyFigures figures(const RunResult& run);
double reduction(const Comparison& comparison);

/// Real, complex, repeated and zero roots, from 0.01 to 20 over `step` in size; about `unstable` of
/// them in the right half plane.
std::vector<Complex> random_roots(Random& random, int n, double step, double unstable);
ZeroPoleGain random_model(Random& random, int order, double step);

/// The first n samples of num / den applied to x.
WidePoly filtered(const WidePoly& num, const WidePoly& den, const WidePoly& x, int n);

}  // namespace posctl::test
