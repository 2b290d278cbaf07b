// The order finder and its two helpers, on sines in white noise.
#include <doctest/doctest.h>

#include "core/random.hpp"
#include "measure/orders/angle_faults.hpp"
#include "measure/orders/finder.hpp"

using namespace posctl;

namespace {

constexpr int kFinderTurns = 12;

/// Of `signal(angle)` with noise of this RMS, up to order 50.
template <class Signal>
orders::OrderFinder finder_of(const Signal& signal, double noise, std::uint64_t seed) {
  constexpr int kPerTurn = 128;
  Random random(seed);
  Vector values(kFinderTurns * kPerTurn);
  for (int i = 0; i < count(values); ++i)
    values[i] = signal(kTwoPi * i / kPerTurn) + noise * random.normal();
  return {values, kPerTurn, 50};
}

/// Orders 1 to 20 of a ripple at orders 2, 7 and 14, seen from a zero that is moved by `shift`.
std::vector<orders::OrderValue> seen_from(double shift, double size, std::uint64_t seed) {
  constexpr double kNoise = 0.02;
  Random random(seed);
  std::vector<orders::OrderValue> values;
  for (int order = 1; order <= 20; ++order) {
    const double amplitude = order == 2 || order % 7 == 0 ? size : 0;
    const double real = random.normal(), imaginary = random.normal();
    values.push_back(
        {order, std::polar(amplitude, order * (order + shift)) + kNoise * Complex(real, imaginary),
         2 * kNoise * kNoise});
  }
  return values;
}

}  // namespace

TEST_CASE("noise alone gives orders as often as the finder is told to allow") {
  int whole = 0, fractional = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    orders::OrderFinder finder = finder_of([](double) { return 0.0; }, 1, seed);
    fractional += count(finder.separate_fractional(0.1));
    whole += count(finder.clear_whole(0.1));
  }
  MESSAGE(whole, " whole and ", fractional, " fractional orders, where 40 of each are allowed");
  CHECK(Range{15, 55}.contains(whole));
  CHECK(fractional <= 55);
}

TEST_CASE("an order is told from the whole one beside it, down to a slip of a third of a cycle") {
  for (const double slip : {-3.0, -1.5, -0.88, -0.5, 0.33, 0.7, 0.95, 1.2, 2.0}) {
    CAPTURE(slip);
    const double order = 4 + slip / kFinderTurns;
    orders::OrderFinder finder =
        finder_of([&](double angle) { return std::cos(order * angle + 1); }, 0.2, 1);
    const std::vector<orders::Component> found = finder.separate_fractional(orders::kFalseAlarm);
    REQUIRE(found.size() == 1);
    CHECK(std::abs(found[0].order - order) < found[0].order_error);
    CHECK(std::abs(found[0].value) == doctest::Approx(1).epsilon(0.04));
    CHECK(finder.clear_whole(orders::kFalseAlarm).empty());
  }
}

TEST_CASE("a whole order whose size or phase changes gives no fractional order") {
  using Envelope = Complex (*)(double share);
  int index = 0;
  for (const Envelope envelope : std::initializer_list<Envelope>{
           [](double share) { return Complex(share < 0.5 ? 1 : 0.2); },
           [](double share) { return Complex(share < 0.3 ? 0 : 1); },
           [](double share) { return Complex(share); },
           [](double share) { return std::polar(1.0, share < 0.5 ? 0 : 1.5); },
           [](double share) { return std::polar(1.0, 0.8 * share); },
           [](double share) { return Complex(1 + 0.5 * std::sin(10 * share)); }}) {
    CAPTURE(index++);
    const auto signal = [&](double angle) {
      return (envelope(angle / (kTwoPi * kFinderTurns)) * std::polar(1.0, 42 * angle)).real();
    };
    orders::OrderFinder finder = finder_of(signal, 0.05, 2);
    CHECK(finder.separate_fractional(orders::kFalseAlarm).empty());
    CHECK(std::ranges::count(finder.clear_whole(orders::kFalseAlarm), 42.0,
                             &orders::Component::order) == 1);
  }
}

TEST_CASE("the shift between two zeros is found from the phases of the orders") {
  const auto first = seen_from(0, 1, 1);
  for (const double shift : {-3.0, -0.45, 0.1, kTwoPi / 7, 2.5}) {
    CAPTURE(shift);
    CHECK(std::abs(orders::zero_shift(first, seen_from(shift, 1, 2)).value_or(9) - shift) < 0.005);
  }
  CHECK_FALSE(orders::zero_shift(first, seen_from(0, 1, 2)));
  CHECK_FALSE(orders::zero_shift(first, seen_from(1, 0.3, 2)));  // another ripple
  CHECK_FALSE(orders::zero_shift(seen_from(0, 0, 1), seen_from(1, 0, 2)));
}

TEST_CASE("a nearby count makes the orders whole, where that is no accident") {
  const auto count_for = [](const Vector& found, double error, double counts) {
    std::vector<orders::FoundOrder> list;
    for (const double order : found) list.push_back({order, error});
    return orders::counts_for_whole_orders(list, counts).value_or(0);
  };
  CHECK(count_for({6.84, 11.72}, 0.01, 4000) == 4096);
  CHECK(count_for({7.168, 12.288, 14.336}, 0.01, 4096) == 4000);
  CHECK(count_for({7 * 360. / 374, 12 * 360. / 374, 84 * 360. / 374}, 0.002, 360) == 374);
  CHECK(count_for({7, 12}, 0.01, 4000) == 0);
  CHECK(count_for({3.92}, 0.002, 4000) == 0);  // one order is whole at some count
  CHECK(count_for({2.37, 6, 12}, 0.01, 4000) == 0);
}
