#include "tuning/schedule.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "text/document.hpp"

namespace posctl {

int Schedule::interval(double speed) const {
  const auto above = std::upper_bound(speeds.begin() + 1, speeds.end() - 1, speed);
  return static_cast<int>(above - speeds.begin()) - 1;
}

Vector Schedule::at(double speed) const {
  const int i = interval(speed);
  const double share = std::clamp((speed - speeds[i]) / (speeds[i + 1] - speeds[i]), 0.0, 1.0);
  Vector row = rows[i];
  for (int j = 0; j < count(row); ++j) row[j] += share * (rows[i + 1][j] - row[j]);
  return row;
}

Vector geometric_speeds(const Range& range, double per_octave) {
  const double ratio = range.max / range.min;
  const int steps = std::max(1, static_cast<int>(std::ceil(std::log2(ratio) * per_octave - 1e-9)));
  Vector speeds;
  for (int i = 0; i < steps; ++i) speeds.push_back(range.min * std::pow(ratio, 1.0 * i / steps));
  speeds.push_back(range.max);
  return speeds;
}

Json to_json(const Schedule& schedule) {
  return {{"speeds", schedule.speeds}, {"rows", schedule.rows}};
}

Schedule read_schedule(const Field& field, int columns) {
  Schedule schedule{field.required("speeds").numbers(), {}};
  for (const Field& row : field.required("rows").items())
    schedule.rows.push_back(read_numbers(row, columns));
  const Vector& speeds = schedule.speeds;
  if (count(speeds) < 2 || count(speeds) > Schedule::kMaxNodes ||
      speeds.size() != schedule.rows.size() || !std::ranges::is_sorted(speeds) || speeds[0] < 0 ||
      speeds[0] == speeds[1] || speeds.back() == speeds.end()[-2]) {
    field.fail("needs 2 to 256 rising speeds, with a row for each", kDesignAgain);
  }
  return schedule;
}

}  // namespace posctl
