#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"
#include "measure/log/repair.hpp"

namespace posctl::logs {
namespace {

/// No shaft makes one step this many times as large as both the next and nearly all others.
constexpr double kFar = 8;
constexpr double kNearlyAll = 0.95;
constexpr double kNarrowestCounter = 256;  // 8 bits
/// A step across this share of a counter's range is its wrap.
constexpr double kMostOfRange = 0.75;
constexpr double kLeastTravel = 1.0 / 16;  // turns; as increments, a change of 16 rows a turn
constexpr double kLeastCounts = 64;        // increments of a coarse sensor span fewer

/// `step` less the multiple of `modulus` that brings it nearest to `expected`.
double unwrapped(double step, double modulus, double expected = 0) {
  if (modulus == 0 || std::abs(step - expected) < modulus / 2) return step;
  return step - modulus * std::round((step - expected) / modulus);
}

/// One column of angles, in logged steps.
class AngleRepair {
 public:
  AngleRepair(Table& table, Role role, const Source& source, Log& log)
      : table_(table),
        column_(table.values.of(role)),
        time_(table.values.of(Role::time)),
        log_(log),
        role_(role),
        name_(role_name(role)),
        counts_(source.counts),
        turn_(kTwoPi / std::abs(source.scale)),
        usual_time_(quantile(sample_steps(table, time_), 0.5)),
        steps_(sample_steps(table, column_)),
        values_(range_of(table, column_)) {
    constexpr double kRounding = 1e-9;
    if (std::abs(turn_ - std::round(turn_)) < kRounding * turn_) turn_ = std::round(turn_);
    std::erase(steps_, 0.0);
  }

  /// Whether the column could be increments: whole numbers within half a turn of zero that add up
  /// to turns, and go down as often as up. So could a position between two stops.
  bool could_be_increments() const {
    if (reach() >= turn_ / 2) return false;
    double sum = 0;
    for (std::size_t row = 0; row < column_.size(); ++row) {
      if (table_.gone(row)) continue;
      if (column_[row] != std::round(column_[row])) return false;
      sum += std::abs(column_[row]);
    }
    // A counter of fewer bits than a turn stays there too, but it leaps across its range.
    const bool narrow_counter =
        span() > kMostOfRange * kNarrowestCounter && step_size(1) > kMostOfRange * span();
    const auto ups = std::ranges::count_if(steps_, [](double step) { return step > 0; });
    const auto downs = std::ssize(steps_) - ups;
    return sum > 2 * turn_ && 3 * std::min(ups, downs) > 2 * std::max(ups, downs) &&
           !narrow_counter;
  }

  bool spans_a_travel() const { return span() > std::max(turn_ * kLeastTravel, kLeastCounts); }

  /// Whether it moves as a position does, and not as a speed. A position runs one way for many
  /// rows, or, if the sensor's noise hides that, creeps through a travel. Increments flicker: by
  /// their rounding within a narrow band, and by the speed's ripple beyond it.
  bool sweeps() const {
    constexpr double kFlicker = 0.4;           // of the steps reverse; in white noise, 2/3 do
    constexpr double kNoiseCounts = 2;         // a sensor's usual step at rest, or else
    constexpr double kNoiseShare = 1.0 / 256;  // of a travel
    if (reach() < turn_ * kLeastTravel / 2) return false;
    double reversals = 0;
    for (std::size_t i = 1; i < steps_.size(); ++i)
      reversals += steps_[i] * steps_[i - 1] < 0 ? 1 : 0;
    return reversals < kFlicker * static_cast<double>(steps_.size()) ||
           (spans_a_travel() && step_size(0.5) <= std::max(kNoiseCounts, kNoiseShare * span()) &&
            creeps());
  }

  void sum_increments() {
    double sum = 0;
    double increment = 0;
    for (std::size_t row = 0; row < column_.size(); ++row) {
      if (table_.gone(row)) {
        log_.gaps.push_back(row);
      } else {
        increment = column_[row];
      }
      column_[row] = sum += increment;
    }
  }

  /// The size at which the column wraps, or 0.
  double find_modulus() const {
    const Wraps seen = measure_wraps();
    // Noise can make every wrap flicker. Within one turn, a leap across it is a wrap all the same.
    const double otherwise = span() < turn_ && seen.largest > kMostOfRange * turn_ ? turn_ : 0;
    if (seen.count == 0) return otherwise;
    const auto fits = [&](double size) { return std::abs(size - seen.size) <= seen.tolerance; };
    const double turns = turn_ * std::max(1.0, std::round(seen.size / turn_));
    const double binary = std::exp2(std::round(std::log2(seen.size)));
    // Many turns have a multiple near any size, so they count only where nothing else does.
    const bool is_binary = fits(binary) && binary >= kNarrowestCounter && binary > span();
    const bool is_turns = fits(turns) && (turns == turn_ || seen.count > 1);
    if (is_turns && (!is_binary || (turns == turn_ && turn_ > span()))) return turns;
    if (is_binary) return binary;
    if (!seen.regular) return otherwise;
    throw contradiction("about " + figure(seen.size));
  }

  /// A count wraps once in a turn, or where a timer of whole bytes overflows. Anywhere else, the
  /// counts in a turn may be wrong; they are, if they miss the wrap only narrowly, as 4000 does
  /// 4096.
  void check_modulus(double modulus) const {
    constexpr double kNarrowMiss = 1.25;
    constexpr double kByte = 8;
    // A reference in counts is more likely a finer sensor than a timer.
    const bool timer = role_ == Role::angle && std::fmod(std::log2(modulus), kByte) == 0;
    if (!counts_ || modulus == turn_ || timer) return;
    if (std::max(modulus / turn_, turn_ / modulus) < kNarrowMiss)
      throw contradiction(figure(modulus, 7));
    log_.warnings.push_back(fmt::format(
        "The {} wraps at {}, but a turn is given as {} counts. If it wraps once in a turn, every "
        "speed and order is off by that ratio: check {}.",
        name_, figure(modulus, 7), figure(turn_, 7),
        role_ == Role::angle ? "--counts-per-rev" : "the unit of --reference"));
  }

  /// Drops a row that lies far from both its neighbours, as after a bit error or a lost digit.
  void drop_spikes(double modulus) {
    const double far = kFar * step_size(kNearlyAll, modulus);
    const auto apart = [&](std::size_t a, std::size_t b) {
      return std::abs(unwrapped(column_[a] - column_[b], modulus));
    };
    for_each_leap(far, modulus, [&](const Leap& leap) {
      if (apart(leap.next, leap.to) > far && apart(leap.next, leap.from) < far / 2)
        table_.drop(leap.to, "have an angle far from both its neighbours");
    });
  }

  /// Across a hole the shaft may have turned more than half the modulus: it is taken to have kept
  /// its speed.
  void unwrap(double modulus) {
    constexpr double kLongStep = 1.5;        // usual ones: a row is missing
    constexpr double kAveraging = 1.0 / 16;  // of the speed, over about 16 rows
    std::optional<std::size_t> last;
    double wraps = 0;
    double usual_step = 0;
    for (std::size_t row = 0; row < column_.size(); ++row) {
      if (table_.gone(row)) continue;
      if (last) {
        const double elapsed = time_[row] - time_[*last];
        const bool hole = elapsed > kLongStep * usual_time_ && usual_time_ > 0;
        const double raw = column_[row] + wraps * modulus - column_[*last];
        const double step = unwrapped(raw, modulus, hole ? usual_step * elapsed / usual_time_ : 0);
        if (step != raw) wraps += std::round((step - raw) / modulus);
        if (!hole) usual_step += kAveraging * (step - usual_step);
      }
      column_[row] += wraps * modulus;
      last = row;
    }
  }

  /// Marks each step that the shaft cannot have made, even at twice its speed through a hole. Call
  /// after unwrap().
  void find_jumps(double modulus) {
    constexpr std::size_t kMostResets = 8;  // more are how it moves: in steps, or by slipping
    const double fast = step_size(kNearlyAll, modulus);
    std::vector<std::size_t> jumps;
    for_each_leap(kFar * fast, 0, [&](const Leap& leap) {
      const double pace = std::max({fast, std::abs(leap.before), std::abs(leap.after)});
      const double missing = std::max((time_[leap.to] - time_[leap.from]) / usual_time_ - 1, 0.0);
      if (std::abs(leap.step) > pace * (kFar + 2 * missing)) jumps.push_back(leap.to);
    });
    if (jumps.empty() || jumps.size() > kMostResets) return;
    log_.restarts.insert(log_.restarts.end(), jumps.begin(), jumps.end());
    log_.notes.push_back(
        fmt::format("The {} jumps {} time(s), first at line {}. Its zero may differ from there on.",
                    name_, jumps.size(), table_.line_of(jumps[0])));
  }

 private:
  /// A large step from one kept row to the next, and the steps on both sides of it.
  struct Leap {
    std::size_t previous, from, to, next;
    double before, step, after;
  };

  struct Wraps {
    std::size_t count = 0;
    double size = 0;
    double tolerance = 0;
    bool regular = false;  ///< They are several, and of one size.
    double largest = 0;    ///< of all leaps, wraps or not
  };

  double span() const { return values_.max - values_.min; }
  double reach() const { return std::max(values_.max, -values_.min); }

  /// Whether no few steps together cross much of the range. A spike counts in one sum, not in two.
  bool creeps() const {
    constexpr int kFew = 8;
    constexpr double kMuch = 0.25;
    const auto far = [&](auto first) {
      return std::abs(std::accumulate(first, first + kFew, 0.0)) > kMuch * span();
    };
    for (auto step = steps_.begin(); steps_.end() - step > kFew; ++step) {
      if (far(step) && far(step + 1)) return false;
    }
    return true;
  }

  /// The size that `share` of the steps stay under, of those that are not zero.
  double step_size(double share, double modulus = 0) const {
    Vector sizes = steps_;
    for (double& size : sizes) size = std::abs(unwrapped(size, modulus));
    return quantile(std::move(sizes), share);
  }

  /// Passes over the restarts that are known. At an end of the log, the missing step is zero.
  template <class Visit>
  void for_each_leap(double least, double modulus, const Visit& visit) const {
    if (steps_.empty()) return;
    std::size_t from = table_.next_kept(0);
    std::size_t previous = from;
    for (std::size_t to = from + 1; to < column_.size(); ++to) {
      if (table_.gone(to)) continue;
      const double step = column_[to] - column_[from];
      if (std::abs(step) > least && std::abs(unwrapped(step, modulus)) > least &&
          !std::ranges::binary_search(log_.restarts, to)) {
        std::size_t next = table_.next_kept(to + 1);
        if (next == column_.size()) next = to;
        visit(Leap{previous, from, to, next, column_[from] - column_[previous], step,
                   column_[next] - column_[to]});
        if (table_.gone(to)) continue;
      }
      previous = std::exchange(from, to);
    }
  }

  /// A wrap is a leap across most of the column's range between two ordinary steps; those steps
  /// tell what the leap would have been without it.
  Wraps measure_wraps() const {
    constexpr double kUsualSteps = 20;
    constexpr double kPrinting = 1e-3;  // of the size: a turn may be printed as 6.28
    const double usual = step_size(0.5);
    // Far beyond the usual step, or as near to that as a fast shaft allows.
    const double least = std::min(span() / 2, std::max(kUsualSteps * usual, turn_ / 4));
    Wraps seen;
    Vector sizes;
    Vector paces;    // the steps beside each wrap, together
    Vector changes;  // and how they differ
    for_each_leap(least, 0, [&](const Leap& leap) {
      seen.largest = std::max(seen.largest, std::abs(leap.step));
      const double both = leap.before + leap.after;
      if (std::max(std::abs(leap.before), std::abs(leap.after)) > least || leap.step * both > 0 ||
          leap.previous == leap.from || leap.next == leap.to)
        return;
      const double elapsed = time_[leap.to] - time_[leap.from];
      const double speed = both / (time_[leap.next] - time_[leap.previous] - elapsed);
      const double size = std::abs(leap.step - speed * elapsed);
      if (!std::isfinite(size)) return;
      sizes.push_back(size);
      paces.push_back(std::abs(leap.before) + std::abs(leap.after));
      // A reading that is held for some rows does not show its speed beside the wrap.
      changes.push_back(leap.before * leap.after == 0 ? 2 * usual
                                                      : std::abs(leap.after - leap.before));
    });
    seen.count = sizes.size();
    seen.size = quantile(sizes, 0.5);
    seen.tolerance = quantile(paces, 0.5) + 2 * usual + kPrinting * seen.size;
    if (seen.count < 3) return seen;
    const double spread = quantile(sizes, 0.75) - quantile(sizes, 0.25);
    seen.regular = spread <= seen.tolerance && seen.size > 4 * seen.tolerance;
    // Several wraps of a count show their own scatter, which may be far less than a step.
    if (counts_ && seen.regular) {
      const double scatter = quantile(sizes, 1) - quantile(sizes, 0) + quantile(changes, 0.5);
      seen.tolerance = std::min(seen.tolerance, 2 * (scatter + 1) + kPrinting * seen.size);
    }
    return seen;
  }

  Error contradiction(const std::string& modulus) const {
    const std::string message =
        fmt::format("the {} wraps at {}, but a turn is {}", name_, modulus, figure(turn_, 7));
    if (role_ == Role::reference)
      return input_error("--reference", message, "give what one step stands for: 2:1/4096rev");
    return input_error(
        "--wraps-at", message,
        "check the angle's unit and --counts-per-rev, or add --wraps-at with the exact value");
  }

  Table& table_;
  Vector& column_;
  const Vector& time_;
  Log& log_;
  Role role_;
  std::string name_;
  bool counts_;
  double turn_;
  double usual_time_;
  Vector steps_;  // a sample of those that are not zero, as logged
  Range values_;
};

}  // namespace

void repair_angle(Table& table, Role role, const Source& source, const LogOptions& options,
                  Log& log) {
  std::ranges::sort(log.restarts);
  AngleRepair column(table, role, source, log);
  // --angle-is and --wraps-at speak of the angle alone.
  const bool own = role == Role::angle;
  const std::optional<double> wraps_at = own ? options.wraps_at : std::nullopt;
  const bool guess = own && !options.angle_is && !wraps_at;
  bool increments =
      guess ? names_increments(source.name) : own && options.angle_is == AngleIs::increments;
  if (guess && !increments && options.reference.empty() && column.could_be_increments()) {
    increments = !column.sweeps();
    if (!increments) {
      log.notes.emplace_back(
          "The angle is read as a position within one turn. If it is the change since the last "
          "row, add --angle-is increments.");
    } else if (column.spans_a_travel()) {
      log.warnings.emplace_back(
          "The angle is summed as increments, but it could be a position between two stops. Say "
          "which with --angle-is.");
    }
  }
  if (increments) {
    column.sum_increments();
    log.notes.push_back(fmt::format("The angle is read as increments, and summed.{}",
                                    guess ? " If it is a position, add --angle-is position." : ""));
    return;
  }
  const double modulus = wraps_at ? *wraps_at : column.find_modulus();
  column.drop_spikes(modulus);
  if (modulus > 0) {
    if (!wraps_at) column.check_modulus(modulus);
    column.unwrap(modulus);
    if (own) log.wraps_at = modulus;
    constexpr double kLongestFigure = 1e9;  // figure() gives an exponent from here on
    log.notes.push_back(
        fmt::format("The {} wraps at {}, and is counted on.", role_name(role),
                    modulus < kLongestFigure ? figure(modulus, 7) : fmt::format("{}", modulus)));
  }
  column.find_jumps(modulus);
}

}  // namespace posctl::logs
