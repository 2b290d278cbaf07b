#include "measure/cogging_table.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/error.hpp"

using namespace posctl;

namespace {

const std::vector<Harmonic> kRipple{{3, 0.5, 1}, {12, 0.2, -2}};

/// What cancels kRipple, in thousandths. `entry` is a format of the value, then its number.
std::string table(const char* entry) {
  std::string text;
  for (int k = 0; k < 90; ++k)
    text += fmt::format(fmt::runtime(entry), 7 - 1000 * waveform(kRipple, 90, k), k);
  return text;
}

std::string with_commas(std::string text) {
  std::ranges::replace(text, '.', ',');
  return text;
}

void check_ripple(const CoggingTable& found, double tolerance = 1e-5) {
  for (const double angle : {0.0, 0.3, 4.0}) {
    CHECK(waveform(found.ripple, kTwoPi, angle) ==
          doctest::Approx(waveform(kRipple, kTwoPi, angle)).epsilon(tolerance));
  }
}

}  // namespace

TEST_CASE("a table gives the ripple that it cancels, however it is written") {
  for (const std::string& text :
       {table("{0:.3f}, "), table("{0:.3f}\r\n"), "index,current\n" + table("{1},{0:.3f}\n"),
        "# mA\n[" + table("{0:.3f},") + "]", with_commas(table("{0:.3f}\n")),
        table("{0:.3f} {1}\n"), with_commas(table("{1};{0:.3f}\n")),
        "/* 90 steps */\nconst float map[90] = {\n" + table("  {0:.3f}f, // {1}\n") + "};\n"}) {
    CAPTURE(text);
    const CoggingTable found = parse_cogging_table(text, "map.txt", 1e-3);
    CHECK(found.entries == 90);
    CHECK(found.share == doctest::Approx(1));
    CHECK(found.notes.empty());
    CHECK(found.ripple.size() == 2);
    check_ripple(found);
  }
}

TEST_CASE("the maps of moteus's script hold the middle of each stretch, with friction") {
  const auto turning = [](double friction) {
    Vector currents;
    for (int k = 0; k < 128; ++k)
      currents.push_back(friction * (2 + std::sin(kTwoPi * k / 64)) -
                         waveform(kRipple, 128, k + 0.5));
    return fmt::format("[{}]", fmt::join(currents, ", "));
  };
  check_ripple(parse_cogging_table(
      fmt::format(R"({{"reverse": {}, "forward": {}}})", turning(-1), turning(1)), "map", 1));
}

TEST_CASE("zeros where nothing was measured do not shrink the ripple") {
  const auto with_zeros = [](const auto& is_measured) {
    std::string text;
    for (int k = 0; k < 360; ++k)
      text += fmt::format("{}\n", is_measured(k) ? -waveform(kRipple, 360, k) : 0);
    return parse_cogging_table(text, "map", 1);
  };
  const CoggingTable even = with_zeros([](int k) { return k % 4 == 1; });
  check_ripple(even);
  CHECK(even.notes.at(0).starts_with("270 of the table's 360 entries are zero"));
  check_ripple(with_zeros([](int k) { return k * k % 7 < 2; }), 0.02);
  CHECK(with_zeros([](int k) { return k < 180; })
            .notes.at(0)
            .ends_with("larger than is given here."));

  std::string rounded;
  for (int k = 0; k < 360; ++k) rounded += fmt::format("{:.0f}\n", -10 * waveform(kRipple, 360, k));
  CHECK(parse_cogging_table(rounded, "map", 1).notes.empty());
}

TEST_CASE("the places beside a table may close the turn, but have to be even") {
  std::string closed;
  std::string uneven;
  for (int k = 0; k <= 90; ++k) {
    closed += fmt::format("{},{}\n", 4 * k, -waveform(kRipple, 90, k));
    uneven += fmt::format("{},{}\n", k * k, -waveform(kRipple, 90, k));
  }
  check_ripple(parse_cogging_table(closed, "map", 1));
  CHECK(parse_cogging_table(uneven, "map", 1).notes.size() == 1);
}

TEST_CASE("what is not a table is refused") {
  const auto refusal = [](const std::string& text) -> std::string {
    try {
      parse_cogging_table(text, "map.txt", 1);
    } catch (const Error& error) {
      return fmt::format("{}:{}: {}", error.file, error.line, error.what());
    }
    return "";
  };
  CHECK(refusal("") == "map.txt:0: the table has 0 entries; it needs 8 to 65536");
  CHECK(refusal("1 1 1 1 1 1 1 1") == "map.txt:0: every entry is the same");
  CHECK(refusal("1 2 3\n4 nan 6") == "map.txt:2: \"nan\" is not a usable number");
  CHECK(refusal(table("{0:.3f} {0:.3f}\n")).ends_with("neither rises"));
  CHECK(refusal(table("{1},{0:.3f}\n") + "90,#N/A\n").ends_with("90 has no value beside it"));
  CHECK(refusal(table("{1} {0:.3f} 5\n")).ends_with("more than two columns"));
}
