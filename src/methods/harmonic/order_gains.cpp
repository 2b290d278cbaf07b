#include "methods/harmonic/order_gains.hpp"

#include "analysis/peak.hpp"
#include "analysis/stability.hpp"
#include "methods/harmonic/feedback.hpp"

namespace posctl {
namespace {

constexpr double kFastest = 0.5;
constexpr double kSlowest = 0.01;
constexpr double kFaint = 0.02;  // counts of wobble

}  // namespace

OrderGains::OrderGains(const Drive& drive, const HarmonicOptions& options)
    : drive_(drive),
      spec_(drive.spec()),
      options_(options),
      harmonics_(merged_harmonics(spec_.disturbance)),
      pi_(user_feedback(spec_)) {
  for (const Deviation& corner : drive.corners(spec_.speed)) {
    plants_.push_back(drive.sampled(spec_.speed, corner));
  }
  std::vector<Feature> features = features_at(plants_[0].poles(), 1e-5);
  features.push_back({1, 1e-5});
  for (const double angle : graded_angles(features, kPi / 32, 0.2)) {
    if (angle > 0) path_sizes_.emplace_back(angle, std::abs(path(plants_[0], angle)));
  }
  pi_peak_ = peak_sensitivity({plants_[0], pi_}).value;
}

Complex OrderGains::path(const SampledSystem& plant, double angle) const {
  const Point point(angle, -1e-12);
  const Complex p = plant.response(point);
  return (1.0 - point.lambda) * spec_.sensor.filter(plant.step()).response(point) * p /
         (1.0 + pi_.at(point).num.now * p);
}

std::optional<double> OrderGains::ripple(int order, double speed) const {
  const auto harmonic = std::ranges::find(harmonics_, order, &Harmonic::order);
  if (harmonic == harmonics_.end()) return std::nullopt;
  const double angle = tick_angle(spec_, order, speed);
  const Complex s = LoopSample({plants_[0], pi_}, angle, -1e-12).sensitivity();
  return harmonic->amplitude * std::abs(s * drive_.disturbance_response(angle * spec_.loop().rate));
}

double OrderGains::wobble(int order, double speed) const {
  const double frequency = tick_angle(spec_, order, speed) * spec_.loop().rate;
  return ripple(order, speed).value_or(kInfinity) / (frequency * spec_.encoder().count_angle());
}

bool OrderGains::can_help(int order, double speed) const {
  const double angle = tick_angle(spec_, order, speed);
  const double frequency = angle * spec_.loop().rate;
  if (angle > kHighestAngle || frequency > kTwoPi * options_.max_frequency.value_or(kInfinity)) {
    return false;
  }
  const Complex model = path(plants_[0], angle);
  const auto agrees = [&](const SampledSystem& plant) {
    return std::abs(std::arg(path(plant, angle) / model)) < kPi / 3;
  };
  if (!std::ranges::all_of(plants_, agrees)) return false;
  // Across a sharp resonance the phase turns over, and its frequency is never known exactly.
  for (const double shift : {0.96, 1.04}) {
    if (std::abs(std::arg(path(plants_[0], shift * angle) / model)) > kPi / 3) return false;
  }
  return true;
}

bool OrderGains::worth_the_risk(int order, double speed) const {
  const auto power = [&](int one) { return std::pow(ripple(one, speed).value_or(0), 2); };
  if (wobble(order, speed) > kFaint) return true;
  double total = 0;
  double left = 0;  // if this order and all that are fainter were left alone
  for (const Harmonic& harmonic : harmonics_) {
    total += power(harmonic.order);
    if (wobble(harmonic.order, speed) <= wobble(order, speed)) left += power(harmonic.order);
  }
  std::optional<double> allowed;
  for (const Requirement& requirement : spec_.requirements) {
    const Range range = requirement.speed_range.value_or(Range{0, kInfinity});
    if (!Range{range.min / 1.2, range.max * 1.2}.contains(speed)) continue;
    const double share =
        std::pow(10, -std::max(requirement.min_reduction_db.value_or(0), 6.0) / 10);
    allowed = std::min({allowed.value_or(kInfinity), share * total,
                        2 * std::pow(requirement.max_ripple_rms.value_or(kInfinity), 2),
                        std::pow(requirement.max_ripple_peak_to_peak.value_or(kInfinity) / 4, 2)});
  }
  double most = allowed.value_or(0.004 * total);
  if (near_design_speed(speed)) most = std::min(most, 0.01 * total);
  return left > most / 4;  // 6 dB is kept in hand for the quantisation's own share
}

double OrderGains::noise_limit(int order, double speed) const {
  constexpr double kPeriods = 40;  // by which the order should have been learned
  const double angle = tick_angle(spec_, order, speed);
  const double ticks = kTwoPi * order / angle;
  // The mean square that the order copies onto the shaft, for k = 1.
  const double noise = std::pow(spec_.count_speed() * angle, 2) / 12 / ticks;

  double total = 0;
  for (const Harmonic& harmonic : harmonics_) {
    total += std::pow(ripple(static_cast<int>(harmonic.order), speed).value_or(0), 2) / 2;
  }
  if (total == 0) total = std::pow(0.02 * speed, 2);
  const double own = std::pow(ripple(order, speed).value_or(std::sqrt(total) / 3), 2) / 2;
  // The k that minimises own exp(-2 k periods) + noise k, unless a higher one costs next to
  // nothing.
  double k = std::max(std::log(2 * kPeriods * own / noise) / (2 * kPeriods), 1e-5 * total / noise);
  // At a whole number of counts per tick, learning stops once the shaft wobbles by less than a
  // count. The smaller orders therefore go more slowly, and keep the count moving while the largest
  // finishes.
  double largest = 1e-300;
  for (const Harmonic& harmonic : harmonics_)
    largest = std::max(largest, wobble(harmonic.order, speed));
  k = std::min(k, std::max(0.12, kFastest * std::cbrt(wobble(order, speed) / largest)));
  // Near the design speed, the ripple should be 20 dB down within 10 periods.
  if (near_design_speed(speed)) {
    k = std::max(k, std::min(std::log(own / total * 2000) / 16, 1e-3 * total / noise));
  }
  return k;
}

double OrderGains::spill_limit(double angle, double ticks, double room) const {
  // Away from its own frequency an order adds (k / M) path / (own path * distance) to the loop
  // gain.
  const double own = std::abs(path(plants_[0], angle));
  double worst = 0;
  for (const auto& [other, size] : path_sizes_) {
    const double distance = std::max(std::abs(other - angle), kTwoPi / ticks);
    worst = std::max(worst, size / (own * distance * ticks));
  }
  return room / worst;
}

Vector OrderGains::row(double speed, double limit, double caution) const {
  const std::vector<int>& orders = options_.orders;
  const bool given = !options_.learning_gain.empty();
  const double ticks = spec_.period / speed * spec_.loop().rate;
  const double room = std::max(0.0, 1 - pi_peak_ / limit);
  Vector rates(orders.size());
  for (int i = 0; i < count(orders); ++i) {
    if (!can_help(orders[i], speed) || !(given || worth_the_risk(orders[i], speed))) continue;
    rates[i] =
        given ? options_.learning_gain[i]
              : std::min({kFastest, noise_limit(orders[i], speed),
                          spill_limit(tick_angle(spec_, orders[i], speed), ticks, 0.5 * room)});
  }

  const auto row_for = [&](double scale) {
    Vector row;
    for (int i = 0; i < count(orders); ++i) {
      const double k = scale * rates[i];
      const Complex gain =
          k < kSlowest && !(given && k > 0)
              ? 0
              : 2 * k / ticks / path(plants_[0], tick_angle(spec_, orders[i], speed));
      row.insert(row.end(), {gain.real(), gain.imag(), 1});
    }
    return row;
  };
  const auto holds = [&](double scale) {
    const Feedback feedback = harmonic_feedback(spec_, orders, row_for(scale), speed);
    const auto stable = [&](const SampledSystem& plant) { return is_stable({plant, feedback}); };
    return peak_sensitivity({plants_[0], feedback}).value <= limit - 0.15 * (limit - pi_peak_) &&
           std::ranges::all_of(plants_, stable);
  };
  if (given) return row_for(1);
  double scale = 1;
  while (scale * kFastest >= kSlowest && !holds(scale)) scale *= 0.8;
  return row_for(scale * caution);
}

}  // namespace posctl
