// The paper's own numbers. It has D = lambda - alpha, so its D is ours times -alpha.
#include <nlohmann/json.hpp>

#include "support/fixtures.hpp"
#include "text/file.hpp"

using namespace posctl;
using namespace posctl::test;

namespace {

const HinfController& law_of(const std::string& name) {
  return law_as<HinfController>(designed(name));
}

void check_close(const Vector& found, const Vector& expected, double relative) {
  REQUIRE(found.size() == expected.size());
  for (int i = 0; i < count(found); ++i)
    CHECK(std::abs(found[i] - expected[i]) <= relative * std::abs(expected[i]) + 1e-300);
}

}  // namespace

TEST_CASE("(45), (49), (51) and J2 = 1, at five revolutions a period") {
  const HinfController& law = law_of("paper");
  const double alpha = -1 / law.D[1];
  const double beta = -alpha * law.N[1];
  CHECK(alpha == near(1.361, 4e-4));
  CHECK(beta == near(-0.3820, 4e-4));

  Vector x(26);
  x[0] = 1 / (alpha * beta);
  x[24] = 1 / beta;
  x[25] = -1 / (alpha * beta);
  // Our N and D are the paper's over -alpha, so our X and Y' are the paper's times -alpha.
  check_close(law.X, scaled(x, -alpha), 1e-12);
  check_close(law.Y_prime, {1}, 1e-12);
  // (51), times alpha^2 for the same reason.
  for (const double lambda : {0.0, 0.5, -1.0}) {
    CHECK(evaluate(law.K2_prime.num, lambda) / evaluate(law.K2_prime.den, lambda) ==
          near(-alpha / (beta * (lambda - alpha)), 1e-12));
  }
  CHECK(law.J2 == near(1, 1e-12));
  CHECK(law.J1_limit == near(2.756127, 2e-7));
}

TEST_CASE("(53) to (56), at one revolution a period") {
  PlantFile spec = load_case("paper_one_rev");
  options_of<HinfMethod>(spec).settling_steps.reset();
  const HinfController law = law_as<HinfController>(designed(spec));
  CHECK(law.settling_steps == 10);
  CHECK(std::abs(law.J1 - 5.90275) <= 5e-6);
  CHECK(std::abs(law.J1_limit - 5.66376) <= 5e-6);
  const Vector printed{-0.8789, -1.451, -1.778, -1.915,  -1.907, -1.793,
                       -1.602,  -1.354, -1.064, -0.7395, -0.3849};
  REQUIRE(law.K1.num.size() == printed.size());
  CHECK(law.K1.den == Vector{1});
  for (int i = 0; i < count(printed); ++i) {
    CHECK(std::abs(law.K1.num[i] * law.D[1] - printed[i]) <=
          (std::abs(printed[i]) < 1 ? 5e-5 : 5e-4));
  }
}

TEST_CASE("every case matches its independently computed values") {
  const auto all =
      nlohmann::json::parse(read_file(POSCTL_SOURCE_DIR "/tests/cases/expected.json", 1 << 20));
  CHECK(all.size() == 9);
  for (auto entry = all.begin(); entry != all.end(); ++entry) {
    CAPTURE(entry.key());
    const HinfController& law = law_of(entry.key());
    check_close(law.N, entry->at("N"), 1e-9);
    check_close(law.D, entry->at("D"), 1e-9);
    CHECK(law.J1 == near(entry->at("J1"), 1e-6));
    CHECK(law.J2_infimum == near(entry->at("J2_infimum"), 1e-6));
    CHECK(law.J2 <= 1.01 * law.J2_infimum);
  }
}
