// The part of reference.hpp that takes the shaft's own inertia for the reference.
#include "core/error.hpp"
#include "core/text.hpp"
#include "measure/identify/reference.hpp"
#include "measure/identify/review.hpp"

namespace posctl {
namespace {

constexpr int kCurvePoints = 4;  // a cubic
constexpr int kLeastSpinTurns = 6;
/// A table that may be this far off still takes 12 dB from the sensor's error.
constexpr double kSoundShare = 0.25;

/// The longest unbroken run of whole turns, with a reference. The sensor is as wrong at the end of
/// each turn as at its start, so their times are true.
Log with_steady_reference(const Log& log) {
  Vector times;
  std::size_t first = 0;
  const double direction = std::copysign(1.0, log.angle.back() - log.angle.front());
  std::vector<std::size_t> ends = log.gaps;
  ends.push_back(log.rows());
  for (std::size_t from = 0; const std::size_t end : ends) {
    Vector passed{log.time[from]};
    for (std::size_t k = from + 1; k < end; ++k) {
      const double past = direction * (log.angle[k] - log.angle[from]) - kTwoPi * count(passed);
      if (past < 0) continue;
      const double share = past / std::abs(log.angle[k] - log.angle[k - 1]);
      passed.push_back(log.time[k] - share * (log.time[k] - log.time[k - 1]));
    }
    if (passed.size() > times.size()) {
      times = passed;
      first = from;
    }
    from = end;
  }
  if (count(times) <= kLeastSpinTurns) {
    Error error = infeasible(
        "no_excitation", "--input",
        fmt::format("the input never changes, so no model follows, and {} turns are too few to "
                    "show the sensor's error, which takes {}",
                    count(times) - 1, kLeastSpinTurns),
        std::string("Check that the column is the drive's input. ") +
            identification::kExcitationRemedy);
    error.file = log.file;
    throw error;
  }
  Log steady;
  steady.file = log.file;
  steady.step = log.step;
  steady.counts_per_rev = log.counts_per_rev;
  steady.at_edges = log.at_edges;
  for (std::size_t k = first, turn = 0; log.time[k] < times.back(); ++k) {
    while (log.time[k] >= times[turn + 1]) ++turn;
    const int from = std::clamp(static_cast<int>(turn) - 1, 0, count(times) - kCurvePoints);
    double turns = 0;  // Lagrange's polynomial
    for (int i = from; i < from + kCurvePoints; ++i) {
      double weight = 1;
      for (int j = from; j < from + kCurvePoints; ++j)
        if (j != i) weight *= (log.time[k] - times[j]) / (times[i] - times[j]);
      turns += weight * i;
    }
    steady.time.push_back(log.time[k]);
    steady.angle.push_back(log.angle[k]);
    steady.reference.push_back(direction * kTwoPi * turns);
  }
  return steady;
}

/// A torque moves a free shaft by its acceleration over (order w)^2. The higher orders are taken
/// for cogging, and so tell how far a torque as large would move it at the sensor's own orders.
void bound_true_motion(SensorFit& fit, double speed) {
  const auto is_cogging = [](const MeasuredOrder& one) {
    return one.order > identification::kUsualOrders || one.order != std::round(one.order);
  };
  double torque = 0;  // as the angle by which it would move the shaft at order 1
  for (const MeasuredOrder& one : fit.error)
    if (is_cogging(one)) torque = std::max(torque, one.amplitude.value * one.order * one.order);
  std::erase_if(fit.error, is_cogging);
  double size = 0;
  double moved = 0;
  for (MeasuredOrder& one : fit.error) {
    const double motion = torque / (one.order * one.order);
    one.amplitude.interval += motion;
    one.phase.interval = std::min(kPi, one.phase.interval + motion / one.amplitude.value);
    size = std::hypot(size, one.amplitude.value);
    moved = std::hypot(moved, motion);
  }
  fit.unsettled.push_back(
      {"spin",
       "The input never changes, so there is no model. The error holds if no torque at its orders, "
       "such as that of an unbalanced load, is larger than the cogging.",
       "To check it, spin at another speed: the sensor's error stays the same."});
  fit.useless = moved >= size;
  if (size == 0) {
    fit.warnings.push_back({"no_excitation",
                            "the input never changes, and no error of the sensor shows.",
                            identification::kExcitationRemedy});
  } else if (moved > kSoundShare * size) {
    fit.warnings.push_back(
        {"light_rotor",
         fmt::format("inertia does not hold the speed steady enough at {}: a torque as large as "
                     "the cogging would move the shaft by {} % of what is taken for the sensor's "
                     "error.",
                     rpm(speed), figure(100 * moved / size, 2)),
         fmt::format("Spin at {} or more, add inertia, or record with random steps at two speeds.",
                     rpm(speed * std::sqrt(moved / (kSoundShare * size))))});
  }
}

}  // namespace

bool is_spin(std::span<const Log> logs) {
  return std::ranges::all_of(logs, [&](const Log& log) {
    const auto same = [&](double input) { return input == logs.front().input.front(); };
    if (log.angle.empty() || log.input.empty() != logs.front().input.empty()) return false;
    return log.input.empty() ||
           (std::ranges::all_of(log.input, same) && !identification::starts_with_step(log));
  });
}

SensorFit fit_to_spin(std::span<const Log> logs) {
  std::vector<Log> steady;
  double speed = kInfinity;
  for (const Log& log : logs) {
    const Log& one = steady.emplace_back(with_steady_reference(log));
    speed = std::min(speed, std::abs(one.angle.back() - one.angle.front()) /
                                (one.time.back() - one.time.front()));
  }
  SensorFit fit = fit_to_reference(steady);
  fit.spin = speed;
  bound_true_motion(fit, speed);
  for (const Log& log : logs) identification::check_timing(log, fit.warnings);
  return fit;
}

}  // namespace posctl
