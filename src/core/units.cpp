#include "core/units.hpp"

#include <algorithm>
#include <span>
#include <string>
#include <utility>

#include "core/numbers.hpp"
#include "core/typed_text.hpp"

namespace posctl {
namespace {

struct Row {
  std::string_view spellings;  ///< in the form that compact() gives, with a space between them
  Unit unit;
};
using Table = std::span<const Row>;

// All exact by definition.
constexpr double kGravity = 9.80665;
constexpr double kPound = 0.45359237;
constexpr double kOunce = kPound / 16;
constexpr double kInch = 0.0254;
constexpr double kFoot = 12 * kInch;

constexpr Unit scaled(double scale, int decade = 0) { return {decade, 1, 1, scale}; }

constexpr Row kSpeed[] = {
    {"rad/s rad/sec rads/s radian/s radians/s radians/sec radians/second", {}},
    {"mrad/s", {-3}},
    {"rpm r/min rev/min revs/min turns/min U/min tr/min 1/min /min", scaled(kRpm)},
    {"krpm 1000rpm 1000/min", scaled(kRpm, 3)},
    {"Hz rps r/s rev/s rev/sec revs/s turn/s turns/s", {0, 60, 1, kRpm}},
    {"kHz", {3, 60, 1, kRpm}},
    {"deg/s deg/sec degree/s degrees/s dps", {0, 1, 6, kRpm}}};
constexpr Row kAngle[] = {{"rad radian radians", {}},
                          {"mrad", {-3}},
                          {"urad", {-6}},
                          {"rev revs revolution revolutions turn turns", scaled(kTwoPi)},
                          {"deg degree degrees", {0, 1, 360, kTwoPi}},
                          {"arcmin", {0, 1, 360 * 60, kTwoPi}},
                          {"arcsec", {0, 1, 360 * 3600, kTwoPi}}};
constexpr Row kTime[] = {{"s sec secs second seconds", {}},
                         {"ms msec millisecond milliseconds", {-3}},
                         {"us usec microsecond microseconds", {-6}},
                         {"ns nsec", {-9}},
                         {"min minute minutes", {0, 60}},
                         {"h hour hours", {0, 3600}}};
constexpr Row kFrequency[] = {{"Hz hertz 1/s /s", {}}, {"kHz", {3}}, {"MHz", {6}}, {"GHz", {9}}};
constexpr Row kFraction[] = {{"% percent", {-2}}};
constexpr Row kDecibels[] = {{"dB", {}}};
// In a torque the ounce, the pound and the kilogram are forces.
constexpr Row kTorque[] = {{"Nm", {}},
                           {"kNm", {3}},
                           {"Ncm", {-2}},
                           {"mNm Nmm", {-3}},
                           {"uNm", {-6}},
                           {"ozin ozfin inoz inozf", scaled((kOunce * kGravity) * kInch)},
                           {"lbin lbfin inlb inlbf", scaled((kPound * kGravity) * kInch)},
                           {"lbft lbfft ftlb ftlbf", scaled((kPound * kGravity) * kFoot)},
                           {"kgfm", scaled(kGravity)},
                           {"kgcm kgfcm", scaled(kGravity, -2)},
                           {"gcm gfcm", scaled(kGravity, -5)}};
// Here they are masses.
constexpr Row kInertia[] = {{"kgm2", {}},
                            {"gm2", {-3}},
                            {"kgcm2", {-4}},
                            {"kgmm2", {-6}},
                            {"gcm2", {-7}},
                            {"gmm2", {-9}},
                            {"ozin2", scaled((kOunce * kInch) * kInch)},
                            {"lbin2", scaled((kPound * kInch) * kInch)},
                            {"lbft2", scaled((kPound * kFoot) * kFoot)}};
constexpr Row kVoltage[] = {{"V volt volts VDC", {}}, {"mV", {-3}}, {"kV", {3}}};
constexpr Row kCurrent[] = {{"A amp amps", {}}, {"mA", {-3}}};
constexpr Row kResistance[] = {{"ohm ohms", {}}, {"mohm mohms milliohm", {-3}}, {"kohm", {3}}};
constexpr Row kInductance[] = {{"H henry", {}}, {"mH", {-3}}, {"uH", {-6}}, {"nH", {-9}}};
constexpr Row kKv[] = {{"KV", scaled(kRpm)}};  // as hobby motors are labelled
constexpr Row kSecondsPerRadian[] = {{"s sec s/rad sec/rad", {}}};
constexpr Row kSecondsSquared[] = {{"s2 sec2 s2/rad sec2/rad", {}}};

/// ASCII, with nothing between the factors: "kg·m²" is "kgm2", and "rad s^-1" is "rad/s".
std::string compact(std::string_view text) {
  constexpr std::pair<std::string_view, std::string_view> kSymbols[] = {
      {"\u00B5", "u"},   {"\u03BC", "u"},   {"\u03A9", "ohm"}, {"\u2126", "ohm"},
      {"\u00B0", "deg"}, {"\u00BA", "deg"}, {"\u00B2", "2"},   {"\u00B9", "1"},
      {"\u207B", "-"},   {"\u00B7", " "},   {"\u22C5", " "},   {"\u2219", " "},
      {"\u00D7", " "},   {"**", ""},        {"^", ""},         {" per ", "/"}};
  std::string ascii(text);
  for (const auto& [symbol, plain] : kSymbols) {
    for (auto at = ascii.find(symbol); at != std::string::npos; at = ascii.find(symbol, at)) {
      ascii.replace(at, symbol.size(), plain);
    }
  }
  std::string result;
  std::size_t factor = 0;  // where the last factor starts in `result`
  for (std::size_t i = 0; i < ascii.size(); ++i) {
    const char c = ascii[i];
    const bool after_letter = i > 0 && is_letter(ascii[i - 1]);
    if (after_letter && ascii.compare(i, 2, "-1") == 0) {
      // "1000min-1" is 1000/min.
      result.insert(result.find_first_not_of("0123456789", factor), "/");
      ++i;
    } else if (c == ' ' || c == '*' || c == '(' || c == ')' ||
               (after_letter && (c == '-' || c == '.') && !is_digit(ascii[i + 1]))) {
      factor = result.size();
    } else {
      result += c;
      if (c == '/') factor = result.size();
    }
  }
  return result;
}

const Row* find_row(std::string_view text, Table table) {
  const auto same = [](char a, char b) { return to_lower(a) == to_lower(b); };
  for (const Row& row : table) {
    for (std::string_view rest = row.spellings; !rest.empty();) {
      const std::string_view spelling = rest.substr(0, rest.find(' '));
      if (std::equal(text.begin(), text.end(), spelling.begin(), spelling.end(), same)) return &row;
      rest.remove_prefix(std::min(rest.size(), spelling.size() + 1));
    }
  }
  return nullptr;
}

/// "MS" and "mhz" were typed without regard to case. "Ms" and "mHz" were not, and mean otherwise.
std::optional<Unit> simple(std::string_view text, Table table) {
  const Row* row = find_row(text, table);
  if (row == nullptr) return std::nullopt;
  const bool some_lower = std::any_of(text.begin(), text.end(), is_lower);
  const bool some_upper = std::any_of(text.begin(), text.end(), is_upper);
  const bool wrong_prefix = (row->unit.decade == -3 && text.front() == 'M') ||
                            (row->unit.decade == 6 && text.front() == 'm');
  if (wrong_prefix && some_lower && some_upper) return std::nullopt;
  return row->unit;
}

Unit divided(const Unit& a, const Unit& b) {
  return {a.decade - b.decade, a.times * b.over, a.over * b.times, a.scale / b.scale};
}

/// What stands on one side of a slash: a unit of a table, or whatever a function finds.
std::optional<Unit> side(std::string_view text, Table table) { return simple(text, table); }
std::optional<Unit> side(std::string_view text, std::optional<Unit> (*find)(std::string_view)) {
  return find(text);
}

/// The same, perhaps after a whole number, as in "V/100rpm".
template <class Units>
std::optional<Unit> counted(std::string_view text, const Units& units) {
  if (const auto unit = side(text, units)) return unit;
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const double number = read_double(std::string(text.substr(0, digits))).value_or(0);
  std::optional<Unit> unit = side(text.substr(digits), units);
  if (!unit || number == 0) return std::nullopt;
  unit->times *= number;
  return unit;
}

/// A unit of `above`, a slash, and a unit of `below`. Either may hold a slash of its own, so
/// "V/rad/s" is volts per rad/s, as datasheets mean it.
template <class Above, class Below>
std::optional<Unit> quotient(std::string_view text, const Above& above, const Below& below) {
  for (auto at = text.find('/'); at != std::string_view::npos; at = text.find('/', at + 1)) {
    const auto a = side(text.substr(0, at), above);
    const auto b = counted(text.substr(at + 1), below);
    if (a && b) return divided(*a, *b);
  }
  return std::nullopt;
}

std::optional<Unit> speed_unit(std::string_view text) {
  const std::optional<Unit> listed = simple(text, kSpeed);
  return listed ? listed : quotient(text, kAngle, kTime);
}

/// A unit of `first` followed by one of `coherent`, whose units are all 1 in SI.
std::optional<Unit> product(std::string_view text, Table first, Table coherent) {
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (find_row(text.substr(at), coherent) == nullptr) continue;
    if (const auto unit = simple(text.substr(0, at), first)) return unit;
  }
  return std::nullopt;
}

std::optional<Unit> either(const std::optional<Unit>& a, const std::optional<Unit>& b) {
  return a ? a : b;
}

}  // namespace

std::optional<Unit> find_unit(std::string_view text, Dimension dimension) {
  constexpr std::size_t kLongest = 40;
  if (text.size() > kLongest) return std::nullopt;
  const std::string unit = compact(text);
  switch (dimension) {
    case Dimension::number:
      break;
    case Dimension::speed:
      return speed_unit(unit);
    case Dimension::angle:
      return simple(unit, kAngle);
    case Dimension::time:
      return simple(unit, kTime);
    case Dimension::frequency:
      return simple(unit, kFrequency);
    case Dimension::fraction:
      return simple(unit, kFraction);
    case Dimension::decibels:
      return simple(unit, kDecibels);
    case Dimension::torque:
      return simple(unit, kTorque);
    case Dimension::voltage:
      return simple(unit, kVoltage);
    case Dimension::resistance:
      return either(simple(unit, kResistance), quotient(unit, kVoltage, kCurrent));
    case Dimension::inductance:
      return simple(unit, kInductance);
    case Dimension::inertia:
      return either(simple(unit, kInertia), product(unit, kTorque, kSecondsSquared));
    case Dimension::torque_constant:
      return quotient(unit, kTorque, kCurrent);
    case Dimension::back_emf_constant:
      return either(quotient(unit, kVoltage, speed_unit),
                    product(unit, kVoltage, kSecondsPerRadian));
    case Dimension::speed_constant:
      return either(simple(unit, kKv), quotient(unit, speed_unit, kVoltage));
    case Dimension::damping:
      return either(quotient(unit, kTorque, speed_unit), product(unit, kTorque, kSecondsPerRadian));
  }
  return std::nullopt;
}

DimensionWords words_for(Dimension dimension) {
  switch (dimension) {
    case Dimension::number:
      break;
    case Dimension::speed:
      return {"a speed", "rad/s", "rpm, krpm, rad/s, Hz (turns a second) or deg/s", "1500rpm"};
    case Dimension::angle:
      return {"an angle", "rad", "rev, deg or rad", "1rev"};
    case Dimension::time:
      return {"a time", "s", "s, ms, us, ns or min", "2.5ms"};
    case Dimension::frequency:
      return {"a frequency", "Hz", "Hz, kHz or MHz", "8kHz"};
    case Dimension::fraction:
      return {"a fraction", "", "%", "0.3"};
    case Dimension::decibels:
      return {"a level", "dB", "dB", "25"};
    case Dimension::torque:
      return {"a torque", "Nm", "Nm, mNm, Ncm, oz-in, lb-in or kgf-cm", "5mNm"};
    case Dimension::voltage:
      return {"a voltage", "V", "V or mV", "24V"};
    case Dimension::resistance:
      return {"a resistance", "ohm", "ohm or mohm", "1.2 ohm"};
    case Dimension::inductance:
      return {"an inductance", "H", "H, mH or uH", "0.34 mH"};
    case Dimension::inertia:
      return {"an inertia", "kg m^2", "kg m^2, kg cm^2, g cm^2, oz-in-s^2 or lb-in^2", "68 gcm^2"};
    case Dimension::torque_constant:
      return {"a torque constant", "Nm/A", "Nm/A, mNm/A or oz-in/A", "38.9 mNm/A"};
    case Dimension::back_emf_constant:
      return {"a back-EMF constant", "V s/rad", "V s/rad, V/krpm or mV/rpm", "4.07 V/krpm"};
    case Dimension::speed_constant:
      return {"a speed constant", "rad/s/V", "rpm/V or rad/s/V", "246 rpm/V"};
    case Dimension::damping:
      return {"a viscous friction", "Nm s/rad", "Nm s/rad, mNm/krpm or oz-in/krpm", "0.3 mNm/krpm"};
  }
  return {"a number", "", "", "0.25"};
}

}  // namespace posctl
