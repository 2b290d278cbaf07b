// A JSON object of arrays: the four tests that WPILib's SysId saves, or else one for each column.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/limits.hpp"
#include "measure/log/arrays.hpp"
#include "text/field.hpp"

namespace posctl::logs {
namespace {

void add_numbers(Vector numbers, const std::string& name, const std::string& unit, Arrays& arrays) {
  const auto owner = std::make_shared<const Vector>(std::move(numbers));
  arrays.add({name, unit, {}, owner, reinterpret_cast<const char*>(owner->data()), sizeof(double)},
             {owner->size()}, true);
}

/// Positions times "unitsPerRotation" are in "units". So they are turns, unless that factor is 1.
std::string sysid_unit(const Field& root) {
  const std::optional<Field> factor = root.optional("unitsPerRotation");
  if (factor && factor->number() != 1) return "rev";
  const std::optional<Field> units = root.optional("units");
  const std::string name = units ? units->string() : "Rotations";
  return name == "Rotations" ? "rev" : name == "Radians" ? "rad" : name == "Degrees" ? "deg" : "";
}

/// The rows are as SysId's docs/data-collection.md gives them: the time, then a voltage, a position
/// and a velocity for each side. A drivetrain has two sides, and ends with its gyro.
Arrays read_sysid(const Field& root, std::vector<Matrix> tests) {
  constexpr std::size_t kMechanism = 4;
  constexpr std::size_t kDrivetrain = 9;
  const std::size_t width = tests[0][0].size();
  const std::size_t sides = width == kDrivetrain ? 2 : 1;
  const auto fits = [&](const Vector& row) { return row.size() == width; };
  if ((width != kMechanism && width != kDrivetrain) ||
      !std::ranges::all_of(tests,
                           [&](const Matrix& test) { return std::ranges::all_of(test, fits); })) {
    throw input_error("", "the rows of a SysId file have 4 numbers each, or 9 for a drivetrain",
                      "save it from SysId, which also converts a file of frc-characterization");
  }
  std::ranges::sort(tests, {}, [](const Matrix& test) { return test[0][0]; });
  Arrays arrays;
  arrays.notes.push_back(
      fmt::format("SysId's {} test(s) are read in the order of their times.", tests.size()));
  Matrix columns(width);
  bool flipped = false;
  for (Matrix& test : tests) {
    // Some motor controllers report a voltage without its sign. SysId takes the velocity's.
    for (std::size_t voltage = 1; voltage <= sides; ++voltage) {
      double power = 0;
      for (const Vector& row : test) power += row[voltage] * row[voltage + 2 * sides];
      if (power >= 0) continue;
      for (Vector& row : test) row[voltage] = -row[voltage];
      flipped = true;
    }
    if (!columns[0].empty()) arrays.restarts.push_back(columns[0].size());
    for (const Vector& row : test) {
      for (std::size_t i = 0; i < width; ++i) columns[i].push_back(row[i]);
    }
  }
  if (flipped)
    arrays.notes.emplace_back("The voltage is given the sign of the velocity, as in SysId.");
  const std::string unit = sysid_unit(root);
  const std::pair<std::string, std::string> quantities[] = {
      {"voltage", "V"}, {"position", unit}, {"velocity", unit.empty() ? "" : unit + "/s"}};
  auto column = columns.begin();
  add_numbers(std::move(*column++), "time", "s", arrays);
  for (const auto& [name, its_unit] : quantities) {
    if (sides == 2) add_numbers(std::move(*column++), "left_" + name, its_unit, arrays);
    add_numbers(std::move(*column++), sides == 2 ? "right_" + name : name, its_unit, arrays);
  }
  return arrays;
}

}  // namespace

Arrays read_json(std::string_view bytes) {
  const Field root = parse_document(bytes, "", limits::kResultBytes).root();
  std::vector<Matrix> tests;
  for (const char* key : {"slow-forward", "slow-backward", "fast-forward", "fast-backward"}) {
    const std::optional<Field> test = root.optional(key);
    if (!test) continue;
    Matrix rows;
    for (const Field& row : test->items()) rows.push_back(row.numbers());
    if (!rows.empty()) tests.push_back(std::move(rows));
  }
  if (!tests.empty()) return read_sysid(root, std::move(tests));
  Arrays arrays;
  for (const Field& member : root.members()) {
    if (!member.is_array()) continue;
    const std::vector<Field> items = member.items();
    Vector numbers;
    for (const Field& item : items) {
      if (item.is_number() || item.is_null())
        numbers.push_back(item.is_null() ? NAN : item.number());
    }
    if (numbers.size() == items.size())
      add_numbers(std::move(numbers), std::string(member.key()), "", arrays);
  }
  return arrays;
}

}  // namespace posctl::logs
