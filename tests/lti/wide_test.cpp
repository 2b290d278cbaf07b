#include "lti/wide.hpp"

#include "support/fixtures.hpp"

using namespace posctl;

namespace {

double relative_error(const Wide& found, const Wide& expected) {
  return static_cast<double>(magnitude((found - expected) / expected));
}

Wide raised(const Wide& x, int n) { return n == 0 ? 1 : x * raised(x, n - 1); }

}  // namespace

TEST_CASE("Wide has the published digits of e and of the root of 2") {
  Wide e = 0;
  Wide term = 1;
  for (int k = 1; k < 35; term /= k++) e += term;
  const auto from_digits = [](double first, double second, double third) {
    return first / Wide(1e12) + second / raised(1e12, 2) + third / raised(1e12, 3);
  };
  CHECK(relative_error(e, from_digits(2718281828459, 45235360287, 471352662497)) <
        4 * kWideEpsilon);
  Wide root = nth_root(Wide(2), 2);
  for (int k = 0; k < 2; ++k) root = (root + 2 / root) / 2;
  CHECK(relative_error(root, from_digits(1414213562373, 95048801688, 724209698078)) <
        4 * kWideEpsilon);
}

TEST_CASE("Wide keeps its digits and its order far outside the range of a double") {
  Random random(1);
  for (int i = 0; i < 2000; ++i) {
    const int n = 1 + i % 20;
    const double base = random.log_uniform(1e-150, 1e150);
    const Wide a = raised(base, n) / 3;
    const Wide b = a * random.log_uniform(1e-10, 1e10) / -7;
    CAPTURE(i);
    CHECK(relative_error(a * b / b, a) < 4 * kWideEpsilon);
    CHECK(magnitude(a + b - b - a) < kWideEpsilon * (a - b));
    CHECK(a + a * 1e-30 > a);
    CHECK(b < a);
    CHECK(relative_error(nth_root(3 * a, n), base) < 1e-13);
    const WideComplex z(a, b);
    CHECK(magnitude(z * z / z - z) < 8 * kWideEpsilon * magnitude(z));
  }
}

TEST_CASE("Wide turns into a double as IEEE arithmetic would") {
  for (const double x : {0.0, 5e-324, -1e-300, 0.1, 1.7e308, kInfinity})
    CHECK(static_cast<double>(Wide(x)) == x);
  CHECK(static_cast<double>(raised(1e300, 2)) == kInfinity);
  CHECK(static_cast<double>(raised(1e-300, 2)) == 0);
  CHECK(-1 / Wide(0) == -kInfinity);
  CHECK(raised(1e300, 9) < kInfinity);
  CHECK(std::isnan(static_cast<double>(Wide(0) / 0 + 1)));
}
