#include "core/quantity.hpp"

#include <doctest/doctest.h>

#include "core/error.hpp"
#include "core/numbers.hpp"

namespace posctl {
namespace {

using enum Dimension;

double si(std::string_view text, Dimension dimension) {
  return parse_quantity(text, dimension, "x");
}

/// The message and the remedy, or "accepted".
std::string refusal(std::string_view text, Dimension dimension, bool need_unit = false) {
  try {
    parse_quantity(text, dimension, "--flag", need_unit);
  } catch (const Error& error) {
    CHECK(error.field == "--flag");
    CHECK(error.kind == Error::Kind::input);
    return std::string(error.what()) + "; " + error.remedy;
  }
  return "accepted";
}

bool holds(const std::string& text, const char* words) {
  return text.find(words) != std::string::npos;
}

TEST_CASE("the spellings of datasheets") {
  CHECK(si("0.207 mV/min⁻¹", back_emf_constant) == si("0.207 mV/rpm", back_emf_constant));
  CHECK(si("2 V/(1000 min^-1)", back_emf_constant) == si("2 V/krpm", back_emf_constant));
  CHECK(si("1 mNm/min⁻¹", damping) == si("1 mNm/rpm", damping));
  CHECK(si("270 min⁻¹/V", speed_constant) == si("270 rpm/V", speed_constant));
  CHECK(si("270 KV", speed_constant) == si("270 rpm/V", speed_constant));
  CHECK(si("24 VDC", voltage) == 24);
  CHECK(si("2 V/A", resistance) == 2);
  for (const char* text :
       {"4.7×10⁻⁷ kg·m²", "4.7 x 10^-7 kg m2", "47·10⁻⁸kgm²", "0.47*10^1 gcm^2"}) {
    INFO(text);
    CHECK(si(text, inertia) == 4.7e-7);
  }
  CHECK(holds(refusal("4.7×10 kg m2", inertia), "not one of its units"));
}

TEST_CASE("a quotient of known units reads, with a number in it too") {
  CHECK(si("15 arcsec/s", speed) == doctest::Approx(15 * kPi / 180 / 3600).scale(0));
  CHECK(si("90 deg/min", speed) == doctest::Approx(kPi / 120).scale(0));
  CHECK(si("3 rev/10s", speed) == doctest::Approx(18 * kRpm));
  CHECK(si("4 V/1000min⁻¹", back_emf_constant) == si("4 V/krpm", back_emf_constant));
  CHECK(si("4 V/100rpm", back_emf_constant) == doctest::Approx(0.04 / kRpm));
  CHECK(si("2 V/(100 deg/min)", back_emf_constant) == doctest::Approx(0.02 * 60 * 180 / kPi));
  CHECK(!refusal("1 rev/0s", speed).empty());
}

TEST_CASE("every spelling of a speed gives the same double") {
  for (const std::string text :
       {"1500rpm", "1500 RPM", "1.5krpm", "1500 r/min", "1500 1/min", "1500/min", "1500 min^-1",
        "1500 min⁻¹", "25Hz", "25 rev/s", "9000 deg/s", "9000°/s", " +1.5E3\u00A0rpm ", "1500. rpm",
        "1500 rev per min"}) {
    INFO(text);
    CHECK(si(text, speed) == 1500 * kRpm);
  }
  CHECK(si("157", speed) == 157);
  CHECK(si("157 rad s-1", speed) == 157);
  CHECK(si("\u221260 rpm", speed) == -60 * kRpm);
}

TEST_CASE("a prefix or a whole turn costs no rounding") {
  CHECK(si("125 us", time) == 0.000125);
  CHECK(si("125 \u00B5s", time) == 0.000125);
  CHECK(si("125 \u03BCs", time) == 0.000125);
  CHECK(si("0.34 mH", inductance) == 0.00034);
  CHECK(si("68.1 gcm²", inertia) == 6.81e-6);
  CHECK(si("30 %", fraction) == 0.3);
  CHECK(si("360 deg", angle) == kTwoPi);
  CHECK(si("1800°", angle) == si("5 rev", angle));
  CHECK(si("1/7 rev", angle) == kTwoPi / 7);
}

TEST_CASE("datasheet units agree with the usual conversion factors") {
  struct Row {
    std::string text;
    Dimension dimension;
    double value;
  };
  for (const Row& row :
       std::initializer_list<Row>{{"1 oz-in", torque, 7.061552e-3},
                                  {"1 lb·ft", torque, 1.355818},
                                  {"1 in-lb", torque, 0.1129848},
                                  {"1 kgf.cm", torque, 0.0980665},
                                  {"1 N m", torque, 1},
                                  {"1 oz-in-s²", inertia, 7.061552e-3},
                                  {"1 oz-in^2", inertia, 1.828998e-5},
                                  {"1 lb*in**2", inertia, 2.926397e-4},
                                  {"1 lb-ft2", inertia, 4.214011e-2},
                                  {"1 kg cm s^2", inertia, 0.0980665},
                                  {"1 kg·cm²", inertia, 1e-4},
                                  {"1 oz-in/A", torque_constant, 7.061552e-3},
                                  {"1 mNm A-1", torque_constant, 1e-3},
                                  {"1 V/krpm", back_emf_constant, 9.549297e-3},
                                  {"1 mV/rpm", back_emf_constant, 9.549297e-3},
                                  {"1 V/1000 min-1", back_emf_constant, 9.549297e-3},
                                  {"1 V/rad/s", back_emf_constant, 1},
                                  {"1 mV·s/rad", back_emf_constant, 1e-3},
                                  {"1 rpm/V", speed_constant, 0.1047198},
                                  {"1 min⁻¹/V", speed_constant, 0.1047198},
                                  {"1 mNm/krpm", damping, 9.549297e-6},
                                  {"1 Nm/(rad/s)", damping, 1},
                                  {"39 mΩ", resistance, 0.039}}) {
    INFO(row.text);
    CHECK(si(row.text, row.dimension) / row.value == doctest::Approx(1).epsilon(1e-6));
  }
}

TEST_CASE("letter case is free unless it tells milli from mega") {
  CHECK(si("72 mhz", frequency) == 72e6);
  CHECK(si("2 MS", time) == 0.002);
  CHECK(holds(refusal("72 mHz", frequency), "not one of its units"));
  CHECK(holds(refusal("2 Ms", time), "not one of its units"));
  CHECK(holds(refusal("2 MΩ", resistance), "not one of its units"));
}

TEST_CASE("a comma is ambiguous, and both readings are offered") {
  const std::string text = refusal("1,500 rpm", speed);
  CHECK(holds(text, "ambiguous"));
  CHECK(holds(text, R"("1500 rpm" or "1.500 rpm")"));
  for (const char* grouped : {"1 500 rpm", "1'500 rpm", "1.500.000 rpm", "2 1000rpm"}) {
    CHECK(holds(refusal(grouped, speed), "separator"));
  }
}

TEST_CASE("what is not a finite quantity of the dimension is refused") {
  for (const char* text : {"", "rpm", "nan", "inf rpm", "0x10", "1e", "--1", "+-1", "5 ms", "5 1/s",
                           "100-200 rpm", "5 rpm rpm", "5k"}) {
    INFO(std::string(text));
    CHECK(holds(refusal(text, speed), "is not a speed"));
  }
  for (const char* text : {"1e999", "1e308 krpm", "1e-999", "1e99999999999999999999"}) {
    CHECK(holds(refusal(text, speed), "too large or too small"));
  }
  CHECK(holds(refusal("1/0 rev", angle), "divides by zero"));
  CHECK(holds(refusal("5 V", number), "plain number"));
  CHECK(holds(refusal("1 Nm/Arms", torque_constant), "not one of its units"));
  CHECK(holds(refusal("1500", speed, true), "has no unit"));
  CHECK(holds(refusal("\x1b[2J", speed), "\\u001b"));
}

}  // namespace
}  // namespace posctl
