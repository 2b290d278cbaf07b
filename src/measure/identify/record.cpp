#include "measure/identify/record.hpp"

#include <algorithm>
#include <cmath>

#include "measure/identify/edges.hpp"

namespace posctl::identification {
namespace {

constexpr int kWidestWindow = 256;
constexpr int kExcerptRuns = 16;
constexpr int kSlices = 64;

/// The angle turned up to each row, by the reading.
Vector travel(const Record& record) {
  Vector turned(record.rows.size());
  for (int k = 1; k < count(turned); ++k) {
    const Row& from = record.rows[k - 1];
    const Row& to = record.rows[k];
    const double change = record.reads_angle
                              ? to.reading - from.reading
                              : (to.reading + from.reading) / 2 * (to.time - from.time);
    turned[k] = turned[k - 1] + (to.begins ? 0 : change);
  }
  return turned;
}

double mean_speed(const Record& record, const Vector& turned, int from, int to) {
  from = std::max(from, 0);
  to = std::min(to, count(turned) - 1);
  return (turned[to] - turned[from]) / (record.rows[to].time - record.rows[from].time);
}

/// The mean of |change| from one window's mean speed to the next, as in the Allan deviation. Noise
/// makes it fall with the width, and the motion makes it rise.
double speed_doubt(const Record& record, const Vector& turned, int width) {
  double sum = 0;
  int windows = 0;
  for (int k = width; k + width < count(turned); k += width, ++windows) {
    sum += std::abs(mean_speed(record, turned, k, k + width) -
                    mean_speed(record, turned, k - width, k));
  }
  return sum / windows;
}

/// A direction is sure if the windows before and after a step both show it, by more than the doubt.
void mark_directions(Record& record) {
  const Vector turned = travel(record);
  const int rows = count(turned);
  double doubt = speed_doubt(record, turned, 1);
  for (int width = 2; width <= std::min(kWidestWindow, rows / 16); width += (width + 1) / 2) {
    const double wider = speed_doubt(record, turned, width);
    if (wider >= doubt) break;
    doubt = wider;
    record.window = width;
  }
  const double least = 1.5 * doubt;  // 2.4 deviations of one window's speed, if noise alone
  const auto sign = [&](double speed) { return speed > least ? 1 : speed < -least ? -1 : 0; };
  for (int k = 1; k < rows; ++k) {
    const int before = sign(mean_speed(record, turned, k - record.window, k));
    const int after = sign(mean_speed(record, turned, k - 1, k - 1 + record.window));
    // The shaft may stop within a step whose mean speed is high, or have turned round early in it.
    const int next = k + 1 < rows ? sign(mean_speed(record, turned, k, k + record.window)) : after;
    const bool turned_round =
        k > 1 && (turned[k - 1] - turned[k - 2]) * after < -least * record.step;
    if (before == after && next == after && !turned_round)
      record.rows[k].direction = static_cast<std::int8_t>(after);
  }
  double squares = 0;
  for (int k = 2; k < rows; ++k) {
    const double change =
        mean_speed(record, turned, k - 1, k) - mean_speed(record, turned, k - 2, k - 1);
    if (!record.rows[k].begins && !record.rows[k - 1].begins) squares += change * change;
  }
  record.jolt = std::sqrt(squares / rows) * (record.reads_angle ? record.step : 1);
}

/// Whether the input is well up in the first row while the shaft has hardly begun to turn.
bool starts_with_step(const Log& log) {
  const int span = std::max(1, count(log.time) / kSlices);
  const auto speed = [&](int k, int rows) {
    return std::abs(log.speed.empty()
                        ? (log.angle[k + rows] - log.angle[k]) / (log.time[k + rows] - log.time[k])
                        : log.speed[k]);
  };
  double fastest = 0;
  for (int k = 0; k + span < count(log.time); k += span)
    fastest = std::max(fastest, speed(k, span));
  const auto [low, high] = std::ranges::minmax(log.input);
  return fastest > 0 && speed(0, 1) < 0.15 * fastest &&
         std::abs(log.input.front()) > 0.3 * std::max(-low, high);
}

double input_activity(std::span<const Row> rows) {
  double sum = 0;
  double squares = 0;
  for (const Row& row : rows) {
    const double change = row.input - rows.front().input;
    sum += change;
    squares += change * change;
  }
  return squares - sum * sum / count(rows);
}

}  // namespace

Record make_record(std::span<const Log> logs, bool reads_angle) {
  Record record;
  record.reads_angle = reads_angle;
  record.has_angle = std::ranges::none_of(logs, [](const Log& log) { return log.angle.empty(); });
  record.step = std::ranges::min_element(logs, {}, &Log::step)->step;
  if (record.has_angle) {
    const auto [low, high] = std::ranges::minmax(logs.front().angle);
    record.origin = kTwoPi * std::round((low + high) / 2 / kTwoPi);
  }
  std::size_t rows = 0;
  for (const Log& log : logs) rows += log.rows() + 1;
  record.rows.reserve(rows);
  for (const Log& log : logs) {
    const std::size_t first = record.rows.size();
    const int lead = starts_with_step(log) ? 1 : 0;
    const double start = (first == 0 ? 0 : record.duration() + record.step) + lead * record.step;
    const double half_count = log.counts_per_rev && !log.at_edges ? kPi / *log.counts_per_rev : 0;
    for (std::size_t k = 0; k < log.rows(); ++k) {
      const double angle = record.has_angle ? log.angle[k] + half_count - record.origin : 0;
      record.rows.push_back({start + (log.time[k] - log.time.front()),
                             reads_angle ? angle : log.speed[k], angle, log.input[k]});
    }
    if (lead == 1) {
      const Row& row = record.rows[first];
      const Row before{row.time - record.step, row.reading, row.angle, 0};
      record.rows.insert(record.rows.begin() + static_cast<std::ptrdiff_t>(first), before);
    }
    record.rows[first].begins = true;
    for (const std::size_t gap : log.gaps) record.rows[first + lead + gap].begins = true;
    if (reads_angle) read_edges_only(std::span(record.rows).subspan(first));
  }
  if (!record.has_angle) {
    const Vector turned = travel(record);
    for (int k = 0; k < count(turned); ++k) record.rows[k].angle = turned[k] - turned.back() / 2;
  }
  mark_directions(record);
  return record;
}

Record excerpt(const Record& record, int readings) {
  const auto read = std::ranges::count(record.rows, false, &Row::unread);
  const auto rows =
      static_cast<int>(readings * std::min(8.0, count(record.rows) / static_cast<double>(read)));
  if (count(record.rows) <= rows) return record;
  Record part{{},          record.reads_angle, record.has_angle, record.origin,
              record.step, record.window,      record.jolt};
  const int length = rows / kExcerptRuns;
  const int share = count(record.rows) / kExcerptRuns;
  const auto run_at = [&](int first) { return std::span(record.rows).subspan(first, length); };
  for (int i = 0; i < kExcerptRuns; ++i) {
    // Runs overlap by half, and may reach back, so that a lone step lies well within one of them.
    int best = i * share;
    double most = input_activity(run_at(best));
    for (int first = std::max(0, best - length / 2); first + length <= (i + 1) * share;
         first += length / 2) {
      const double activity = input_activity(run_at(first));
      if (activity > most && (first >= i * share || most == 0)) {
        most = activity;
        best = first;
      }
    }
    const double shift =
        (part.rows.empty() ? 0 : part.duration() + part.step) - record.rows[best].time;
    for (Row row : run_at(best)) {
      row.time += shift;
      part.rows.push_back(row);
    }
    part.rows[i * length].begins = true;
  }
  return part;
}

std::vector<Slice> slices(const Record& record) {
  const std::vector<Row>& rows = record.rows;
  const int length = std::max(4, count(rows) / kSlices);
  std::vector<Slice> all;
  for (int first = 0, end = 1; first < count(rows); first = end++) {
    double sum = 0;
    for (; end < count(rows) && end - first < length && !rows[end].begins; ++end)
      sum += rows[end].reading;
    if (end - first < 2) continue;
    const double seconds = rows[end - 1].time - rows[first].time;
    const double speed = record.reads_angle
                             ? (rows[end - 1].reading - rows[first].reading) / seconds
                             : sum / (end - first - 1);
    all.push_back({first, end, speed, seconds});
  }
  return all;
}

Range usual_speeds(const Record& record) {
  std::vector<Slice> moving = slices(record);
  const auto pace = [](const Slice& slice) { return std::abs(slice.speed); };
  std::ranges::sort(moving, {}, pace);
  if (moving.empty() || pace(moving.back()) == 0) return {};
  const double at_rest = pace(moving.back()) / 200;
  std::erase_if(moving, [&](const Slice& slice) { return pace(slice) < at_rest; });
  double total = 0;
  for (const Slice& slice : moving) total += slice.seconds;
  Range speeds;
  double elapsed = 0;
  for (const Slice& slice : moving) {
    if (elapsed <= 0.1 * total) speeds.min = pace(slice);
    if (elapsed <= 0.9 * total) speeds.max = pace(slice);
    elapsed += slice.seconds;
  }
  return speeds;
}

}  // namespace posctl::identification
