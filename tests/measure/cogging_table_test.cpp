#include "measure/cogging_table.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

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

}  // namespace

TEST_CASE("a table gives the ripple that it cancels, however it is written") {
  for (const std::string& text :
       {table("{0:.3f}, "), table("{0:.3f}\r\n"), "index,current\n" + table("{1},{0:.3f}\n"),
        "# mA\n[" + table("{0:.3f},") + "]", with_commas(table("{0:.3f}\n")),
        with_commas(table("{1};{0:.3f}\n")),
        "/* 90 steps */\nconst float map[90] = {\n" + table("  {0:.3f}f, // {1}\n") + "};\n"}) {
    CAPTURE(text);
    const CoggingTable found = parse_cogging_table(text, "map.txt", 1e-3);
    CHECK(found.entries == 90);
    CHECK(found.share == doctest::Approx(1));
    REQUIRE(found.ripple.size() == 2);
    for (const double angle : {0.0, 0.3, 4.0}) {
      CHECK(waveform(found.ripple, kTwoPi, angle) ==
            doctest::Approx(waveform(kRipple, kTwoPi, angle)));
    }
  }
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
  CHECK(refusal(table("{0:.3f} {1}\n")).ends_with("the first does not rise"));
  CHECK(refusal(table("{1} {0:.3f} 5\n")).ends_with("more than two columns"));
}
