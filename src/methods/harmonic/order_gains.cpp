#include "methods/harmonic/order_gains.hpp"

#include "analysis/peak.hpp"
#include "analysis/stability.hpp"

namespace posctl {
namespace {

/// A phase that may be this far off still gives half of the effect that is meant.
constexpr double kPhaseDoubt = kPi / 3;
/// An order is played up to this factor above the frequency to which it is learned: a node further.
constexpr double kPlayedBeyond = 1.2;
/// The frequency of a sharp resonance, across which the phase turns over, is known to this share.
constexpr double kResonanceDoubt = 0.04;
/// Counts cannot tell an order near half their number from its mirror image.
constexpr double kHighestOrderPerCount = 0.45;
/// An order with less than this share of the ripple's power is not worth a larger input: -40 dB.
constexpr double kNegligible = 1e-4;
/// A stage of the residual's filter closes at most this share of its gap in a tick.
constexpr double kHighestStageShare = 0.8;
/// With this many counts in a cycle of the highest order, the filtered speed ripples by 1.4 %.
constexpr double kSmoothCounts = 24;
constexpr double kSlowing = 0.8;

Point on_circle(double angle) { return Point(angle, -1e-12); }

bool in_phase(Complex a, Complex b) { return std::abs(std::arg(a / b)) < kPhaseDoubt; }

}  // namespace

double order_spacing(const Vector& orders, int index) {
  double spacing = std::min(orders[index], 1.0);
  for (int i = 0; i < count(orders); ++i) {
    if (i != index) spacing = std::min(spacing, std::abs(orders[i] - orders[index]));
  }
  return spacing;
}

OrderGains::OrderGains(const Drive& drive, const HarmonicOptions& options,
                       const HarmonicController& law)
    : drive_(drive),
      spec_(drive.spec()),
      options_(options),
      law_(law),
      loop_(user_feedback(spec_)) {
  for (const Deviation& corner : drive.corners(spec_.speed))
    plants_.push_back(drive.sampled(spec_.speed, corner));
  loop_peak_ = peak_sensitivity({plants_[0], loop_}).value;
}

Complex OrderGains::sensitivity(double order, double speed) const {
  const Point point = on_circle(tick_angle(spec_, order, speed));
  return reciprocal(1.0 + loop_.at(point).num.now * plants_[0].response(point));
}

Complex OrderGains::ripple_response(double order, double speed) const {
  return sensitivity(order, speed) *
         drive_.disturbance_response(tick_angle(spec_, order, speed) * spec_.loop().rate);
}

Complex OrderGains::residual_response(double order, double speed, double bandwidth) const {
  const double angle = tick_angle(spec_, order, speed);
  const Point point = on_circle(angle);
  const ResidualFilter filter(spec_, law_.residual, bandwidth, speed);
  return filter.response(point, loop_.at(point).num.now) * std::polar(1.0, angle * filter.lag()) *
         sensitivity(order, speed);
}

/// From the added input to the residual, but for the filter's stages.
Complex OrderGains::path(const SampledSystem& plant, double angle, double speed) const {
  const Point point = on_circle(angle);
  const Complex loop = loop_.at(point).num.now;
  const Complex response = plant.response(point);
  const ResidualFilter filter(spec_, law_.residual, spec_.loop().rate, speed);
  return filter.response(point, loop) * response / (1.0 + loop * response);
}

bool OrderGains::can_follow(double order, double speed) const {
  const double angle = tick_angle(spec_, order, speed);
  if (angle > kHighestAngle || order > kHighestOrderPerCount * spec_.counts_per_period())
    return false;
  const Complex model = path(plants_[0], angle, speed);
  const auto agrees = [&](const SampledSystem& plant) {
    return in_phase(path(plant, angle, speed), model);
  };
  return std::ranges::all_of(plants_, agrees) &&
         in_phase(path(plants_[0], (1 - kResonanceDoubt) * angle, speed), model) &&
         in_phase(path(plants_[0], (1 + kResonanceDoubt) * angle, speed), model);
}

double OrderGains::ripple_power(int index, double speed) const {
  return std::norm(law_.ripples[index] * ripple_response(law_.orders[index], speed)) / 2;
}

double OrderGains::total_power(double speed) const {
  double sum = 0;
  for (int i = 0; i < count(law_.orders); ++i) sum += ripple_power(i, speed);
  return sum;
}

bool OrderGains::is_played(int index, double speed) const {
  const double order = law_.orders[index];
  const double angle = tick_angle(spec_, order, speed);
  const double frequency = angle * spec_.loop().rate;
  if (angle > kPlayedBeyond * kHighestAngle ||
      frequency > kPlayedBeyond * kTwoPi * options_.max_frequency.value_or(kInfinity) ||
      frequency * spec_.uncertainty.delay > kPlayedBeyond * kPhaseDoubt) {
    return false;
  }
  const Complex input = cancelling_input(drive_, frequency);
  for (const double shift : {1 - kResonanceDoubt, 1 + kResonanceDoubt}) {
    if (!in_phase(cancelling_input(drive_, shift * frequency), input)) return false;
  }
  const double slowest = frequency * spec_.working_range().min / speed;
  return law_.rates_given || std::abs(input) < 2 * std::abs(cancelling_input(drive_, slowest)) ||
         ripple_power(index, speed) > kNegligible * total_power(speed);
}

double OrderGains::torque_per_count(double order, double speed) const {
  const double frequency = tick_angle(spec_, order, speed) * spec_.loop().rate;
  return spec_.encoder().count_angle() * frequency /
         std::abs(drive_.disturbance_response(frequency));
}

double OrderGains::blur(double order, double speed) const {
  // The rounding's sawtooth has harmonics of 1 / (pi n) counts. With x < 1 counts in a tick, the
  // first that can alias onto an order has n = 1 / x. Noise adds 3 sigma of one period's mean.
  const double ticks = spec_.period / speed * spec_.loop().rate;
  const double tone = std::min(1.0, speed / spec_.count_speed()) / kPi;
  return torque_per_count(order, speed) * (tone + 3 * spec_.encoder().noise * std::sqrt(2 / ticks));
}

double OrderGains::rate(int index, double speed) const {
  const double order = law_.orders[index];
  const double frequency = tick_angle(spec_, order, speed) * spec_.loop().rate;
  if (!can_follow(order, speed) || frequency > kTwoPi * options_.max_frequency.value_or(kInfinity))
    return 0;
  const auto given = std::ranges::find(options_.orders, order);
  if (law_.rates_given && given != options_.orders.end())
    return options_.learning_gain[given - options_.orders.begin()];

  const double ripple = law_.ripples[index];
  const double ticks = spec_.period / speed * spec_.loop().rate;
  // Of a tick's count. With x < 1 counts in a tick, the rounding only moves each edge by up to x,
  // provided that the filter for this order smooths the counts' own steps away.
  const bool smoothed = order * kSmoothCounts <= spec_.counts_per_period();
  const double rounding = smoothed ? std::min(1.0, speed / spec_.count_speed()) : 1;
  const double variance = rounding / 12 + std::pow(spec_.encoder().noise, 2);
  const double noise = std::pow(torque_per_count(order, speed), 2) * 4 * variance / ticks;
  const double result = std::min(kFastest * order_spacing(law_.orders, index),
                                 HarmonicController::kNoiseShare * ripple * ripple / noise);
  const bool seen = blur(order, speed) <= HarmonicController::kMostBlur * ripple;
  return seen && result >= HarmonicController::kLeastRate ? result : 0;
}

HarmonicRow OrderGains::row(double speed, double next_speed) const {
  const Vector& orders = law_.orders;
  // The filter passes twice the highest order that is learned here or a node below, at the top of
  // the speed's ripple. It opens for the sensor's orders too, as far as it still smooths the
  // counts.
  double highest = std::ranges::min(orders);
  const int sensor_orders = count(sensor_error_orders(spec_));
  for (int i = 0; i < count(orders); ++i) {
    if (rate(i, speed / kPlayedBeyond) > 0 || rate(i, speed) > 0) {
      highest = std::max(highest, orders[i]);
    } else if (i < sensor_orders) {
      highest = std::max(highest, std::min(orders[i], spec_.counts_per_period() / kSmoothCounts));
    }
  }
  const double top_speed = speed + 2 * std::sqrt(2 * total_power(speed));
  const double share = std::min(2 * tick_angle(spec_, highest, top_speed), kHighestStageShare);

  HarmonicRow result{{}, share * spec_.loop().rate};
  for (int i = 0; i < count(orders); ++i) {
    OrderTuning& tuning = result.orders.emplace_back();
    if (!is_played(i, speed)) continue;
    const double angle = tick_angle(spec_, orders[i], speed);
    const double frequency = angle * spec_.loop().rate;
    const Complex tick_mean = (1.0 - std::polar(1.0, -angle)) / Complex(0, angle);
    tuning.play = cancelling_input(drive_, frequency);
    tuning.inverse = 1.0 / (residual_response(orders[i], speed, result.bandwidth) * tick_mean *
                            drive_.disturbance_response(frequency));
    tuning.rate = is_played(i, next_speed) ? rate(i, speed) : 0;
    tuning.blur = blur(orders[i], speed);
    // The user has asked for it to be learned however badly it is seen.
    if (law_.rates_given)
      tuning.blur = std::min(tuning.blur, HarmonicController::kMostBlur / 2 * law_.ripples[i]);
    tuning.power = tuning.rate > 0 ? std::norm(ripple_response(orders[i], speed)) / 2 : 0;
  }
  return result;
}

HarmonicRow OrderGains::at_standstill(HarmonicRow row, double speed) const {
  constexpr double kNearlyStill = 1e-4;  // the plant and the disturbance may have a pole at 0
  for (int i = 0; i < count(row.orders); ++i) {
    const double frequency = tick_angle(spec_, law_.orders[i], speed) * spec_.loop().rate;
    Complex& play = row.orders[i].play;
    if (play != 0.0) play = cancelling_input(drive_, kNearlyStill * frequency).real();
  }
  return row;
}

HarmonicRow OrderGains::slowed(const HarmonicRow& row, double speed, double limit,
                               double caution) const {
  const auto scaled = [&](double scale) {
    HarmonicRow result = row;
    for (OrderTuning& order : result.orders)
      order.rate = scale * order.rate < HarmonicController::kLeastRate ? 0 : scale * order.rate;
    return result;
  };
  const auto holds = [&](double scale) {
    constexpr double kRoom = 0.15;  // of what the bound allows, for the speeds between nodes
    const Feedback feedback = harmonic_feedback(spec_, law_, scaled(scale), speed);
    const auto stable = [&](const SampledSystem& plant) { return is_stable({plant, feedback}); };
    return peak_sensitivity({plants_[0], feedback}).value <= limit - kRoom * (limit - loop_peak_) &&
           std::ranges::all_of(plants_, stable);
  };
  if (law_.rates_given) return row;
  double scale = 1;
  while (scale * kFastest >= HarmonicController::kLeastRate && !holds(scale)) scale *= kSlowing;
  return scaled(scale * caution);
}

}  // namespace posctl
