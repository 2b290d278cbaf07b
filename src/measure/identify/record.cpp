#include "measure/identify/record.hpp"

#include <algorithm>
#include <cmath>

#include "measure/identify/repairs.hpp"
#include "measure/identify/robust.hpp"

namespace posctl::identification {
namespace {

constexpr int kWidestWindow = 256;
constexpr int kExcerptRuns = 16;
constexpr int kSlices = 64;
constexpr int kSlicesInASweep = 4;
/// rad. Less is a shaft that holds its place, and holds hardly a cycle of any ripple.
constexpr double kLeastTravel = 0.5;
/// The period of a series over the travel. The spare part lets it join its two ends smoothly.
constexpr double kSeriesPeriod = 1.5;

/// The angle turned up to each row, by the reading.
Vector distance(const Record& record) {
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
double allan_deviation(const Record& record, const Vector& turned, int width, int first, int end) {
  double sum = 0;
  int windows = 0;
  for (int k = first + width; k + width < end; k += width, ++windows) {
    sum += std::abs(mean_speed(record, turned, k, k + width) -
                    mean_speed(record, turned, k - width, k));
  }
  return sum / windows;
}

struct SpeedWindow {
  int rows = 1;
  double deviation = 0;
};

/// The one in which a mean speed is least in error, among these rows.
SpeedWindow best_window(const Record& record, const Vector& turned, int first, int end) {
  constexpr int kLeastWindows = 16;
  SpeedWindow best{1, allan_deviation(record, turned, 1, first, end)};
  const int widest = std::min(kWidestWindow, (end - first) / kLeastWindows);
  for (int width = 2; width <= widest; width += (width + 1) / 2) {
    const double wider = allan_deviation(record, turned, width, first, end);
    if (wider >= best.deviation) break;
    best = {width, wider};
  }
  return best;
}

/// A direction is sure if the windows before and after a step both show it, clear of their error.
void mark_directions(Record& record) {
  constexpr double kSure = 1.5;  // 2.4 deviations of one window's speed, if noise alone
  constexpr int kBlockRows = 1024;
  const Vector turned = distance(record);
  const int rows = count(turned);
  const SpeedWindow overall = best_window(record, turned, 0, rows);
  record.window = overall.rows;
  SpeedWindow window;
  for (int k = 1; k < rows; ++k) {
    // A crawl is quieter than the fast rows of the same log, and by their measure would never move.
    if (k % kBlockRows == 1) {
      const int first = std::max(0, std::min(k, rows - kBlockRows));
      window = best_window(record, turned, first, std::min(rows, first + kBlockRows));
      if (!(window.deviation < overall.deviation / 2)) window = overall;
    }
    const double least = kSure * window.deviation;
    const auto sign = [&](int from) {
      const double speed = mean_speed(record, turned, from, from + window.rows);
      return speed > least ? 1 : speed < -least ? -1 : 0;
    };
    const int after = sign(k - 1);
    // The shaft may stop within a step whose mean speed is high, or have turned round early in it.
    const int next = k + 1 < rows ? sign(k) : after;
    const bool turned_round =
        k > 1 && (turned[k - 1] - turned[k - 2]) * after < -kSure * overall.deviation * record.step;
    if (sign(k - window.rows) == after && next == after && !turned_round)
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

double middle_of(const Log& log) {
  const auto [low, high] = std::ranges::minmax(log.angle);
  return (low + high) / 2;
}

/// The whole turns by which a log lies beyond this angle.
double turns_off(const Log& log, double angle) {
  return kTwoPi * std::round((middle_of(log) - angle) / kTwoPi);
}

void append(Record& record, const Log& log, double zero, bool with_input) {
  const int first = count(record.rows);
  const auto index = static_cast<std::uint16_t>(first == 0 ? 0 : record.rows.back().log + 1);
  const int lead = with_input && starts_with_step(log) ? 1 : 0;
  const double start = (first == 0 ? 0 : record.duration() + record.step) + lead * record.step;
  if (log.counts_per_rev && !log.at_edges) zero -= kPi / *log.counts_per_rev;
  for (int k = -lead; k < count(log.time); ++k) {
    const int from = std::max(k, 0);
    const double angle = record.has_angle ? log.angle[from] - zero : 0;
    record.rows.push_back({.time = start + (k < 0 ? -record.step : log.time[k] - log.time.front()),
                           .reading = record.reads_angle ? angle : log.speed[from],
                           .angle = angle,
                           .input = with_input && k >= 0 ? log.input[k] : 0,
                           .log = index});
  }
  record.rows[first].begins = true;
  const std::span<Row> logged = std::span(record.rows).subspan(first + lead);
  for (const std::size_t gap : log.gaps) logged[gap].begins = true;
  for (const std::size_t k : with_input ? wild_inputs(log) : std::vector<std::size_t>{}) {
    logged[k].input = logged[k > 0 ? k - 1 : 1].input;
    if (k + 1 < logged.size()) logged[k + 1].begins = true;
  }
  (record.reads_angle ? read_edges_only
                      : read_refreshes_only)(std::span(record.rows).subspan(first));
  record.parts.push_back({first, count(record.rows), log.time.front()});
  for (const std::size_t restart : log.restarts) {
    record.parts.back().end = first + lead + static_cast<int>(restart);
    record.parts.push_back({record.parts.back().end, count(record.rows), log.time[restart]});
  }
}

void find_travel(Record& record) {
  // The ends of the travel are where this share of the rows in motion lie beyond.
  constexpr double kTail = 0.002;
  const auto [low, high] = std::ranges::minmax(record.rows, {}, &Row::angle);
  if (!record.has_angle || high.angle - low.angle >= kTwoPi) return;
  Vector angles;
  for (const Row& row : record.rows)
    if (row.direction != 0) angles.push_back(row.angle);
  if (angles.empty()) return;
  const Range travel{quantile(angles, kTail), quantile(angles, 1 - kTail)};
  const double third = (travel.max - travel.min) / 3;
  int side = 0;
  for (const Row& row : record.rows) {
    const int now = row.angle < travel.min + third ? -1 : row.angle > travel.max - third ? 1 : side;
    if (now == -side && side != 0) ++record.sweeps;
    side = now;
  }
  if (travel.max - travel.min >= kLeastTravel && record.sweeps >= 2) record.travel = travel;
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

double Record::fundamental() const {
  return travel ? kTwoPi / (kSeriesPeriod * (travel->max - travel->min)) : 1;
}

bool starts_with_step(const Log& log) {
  constexpr double kHardlyTurning = 0.15;  // of the highest speed
  constexpr double kWellUp = 0.3;          // of the largest input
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
  return fastest > 0 && speed(0, 1) < kHardlyTurning * fastest &&
         std::abs(log.input.front()) > kWellUp * std::max(-low, high);
}

Record make_record(std::span<const Log> logs, bool reads_angle, bool with_input) {
  Record record;
  record.reads_angle = reads_angle;
  record.has_angle = std::ranges::none_of(logs, [](const Log& log) { return log.angle.empty(); });
  record.step = std::ranges::min_element(logs, {}, &Log::step)->step;
  if (record.has_angle) record.origin = turns_off(logs.front(), 0);
  std::size_t rows = 0;
  for (const Log& log : logs) rows += log.rows() + 1;
  record.rows.reserve(rows);
  for (const Log& log : logs) {
    const double turns = record.has_angle ? turns_off(log, middle_of(logs.front())) : 0;
    append(record, log, record.origin + turns, with_input);
  }
  if (!record.has_angle) {
    const Vector turned = distance(record);
    for (int k = 0; k < count(turned); ++k) record.rows[k].angle = turned[k] - turned.back() / 2;
  }
  const auto [least, most] = std::ranges::minmax(record.rows, {}, &Row::input);
  record.inputs = {least.input, most.input};
  mark_directions(record);
  find_travel(record);
  return record;
}

Record excerpt(const Record& record, std::span<const Row> rows, int readings) {
  constexpr double kMostRowsAReading = 8;  // bounds the time that a held reading costs
  const auto read = static_cast<double>(std::ranges::count(rows, false, &Row::unread));
  const auto wanted = static_cast<int>(readings * std::min(kMostRowsAReading, count(rows) / read));
  Record part{
      {},          record.reads_angle, record.has_angle, record.origin, record.step, record.window,
      record.jolt, record.inputs,      record.travel,    record.sweeps};
  const int runs = count(rows) <= wanted ? 1 : kExcerptRuns;
  const int length = std::min(wanted, count(rows)) / runs;
  const int share = count(rows) / runs;
  const auto run_at = [&](int first) { return rows.subspan(first, length); };
  for (int i = 0; i < runs; ++i) {
    // Runs overlap by half, and may reach back, so that a lone step lies well within one of them.
    int best = i * share;
    double most = input_activity(run_at(best));
    for (int first = std::max(0, best - length / 2); runs > 1 && first + length <= (i + 1) * share;
         first += length / 2) {
      const double activity = input_activity(run_at(first));
      if (activity > most && (first >= i * share || most == 0)) {
        most = activity;
        best = first;
      }
    }
    const double shift = (part.rows.empty() ? 0 : part.duration() + part.step) - rows[best].time;
    for (Row row : run_at(best)) {
      row.time += shift;
      part.rows.push_back(row);
    }
    part.rows[i * length].begins = true;
  }
  return part;
}

Evidence evidence_in(const Record& record) {
  constexpr int kFewRows = 10;           // noise may give so many a direction
  constexpr double kFewShare = 0.05;     // and an overshoot so much of the log
  constexpr double kSteadyInput = 1e-3;  // its spread over its size
  int forward = 0;
  int backward = 0;
  Range input{kInfinity, -kInfinity};
  for (int k = 1; k < count(record.rows); ++k) {
    if (record.rows[k].direction == 0) continue;
    ++(record.rows[k].direction > 0 ? forward : backward);
    const double u = record.rows[k - 1].input;
    input = {std::min(input.min, u), std::max(input.max, u)};
  }
  const int moving = forward + backward;
  return {std::min(forward, backward) > std::max<double>(kFewRows, kFewShare * moving),
          moving > 2 * kFewRows && input.max - input.min > kSteadyInput * std::abs(input.max)};
}

std::vector<Slice> slices(const Record& record) {
  const std::vector<Row>& rows = record.rows;
  const int length = std::max(4, count(rows) / std::max(kSlices, kSlicesInASweep * record.sweeps));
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
  constexpr double kAtRest = 0.005;  // of the highest speed
  constexpr double kTail = 0.1;      // of the time, at each end
  const double at_rest = kAtRest * pace(moving.back());
  std::erase_if(moving, [&](const Slice& slice) { return pace(slice) < at_rest; });
  double total = 0;
  for (const Slice& slice : moving) total += slice.seconds;
  Range speeds;
  double elapsed = 0;
  for (const Slice& slice : moving) {
    if (elapsed <= kTail * total) speeds.min = pace(slice);
    if (elapsed <= (1 - kTail) * total) speeds.max = pace(slice);
    elapsed += slice.seconds;
  }
  return speeds;
}

}  // namespace posctl::identification
