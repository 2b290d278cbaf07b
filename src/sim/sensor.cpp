#include "sim/sensor.hpp"

#include <utility>

namespace posctl {

namespace {

/// The part of a count, or of a timer tick, that has passed at time 0. Were it zero, a run at a
/// round speed would sit on the edge of a count for ever.
constexpr double kStartPhase = 0.37;

class IdealReader final : public SensorReader {
  std::optional<double> at_edge(const Shaft& shaft) override { return shaft.speed; }
  std::optional<double> at_tick(const Shaft& shaft, double, Random&) override {
    return shaft.speed;
  }
};

class EdgeReader final : public SensorReader {
 public:
  EdgeReader(const EdgeTimer& timer, const Spec& spec)
      : rate_(timer.timer_rate),
        wrap_(std::ldexp(1.0, timer.timer_bits)),
        period_(spec.period),
        sample_angle_(spec.sample_angle()) {}

  std::optional<double> at_edge(const Shaft& shaft) override {
    const double ticks = std::floor(shaft.time * rate_ + kStartPhase);
    if (firmware != nullptr && rate_ > 0)
      return firmware->capture(static_cast<std::uint32_t>(std::fmod(ticks, wrap_)));
    const double time = rate_ > 0 ? ticks / rate_ : shaft.time;
    const double interval = time - std::exchange(previous_.time, time);
    if (std::exchange(first_, false) || interval <= 0) return std::nullopt;
    return sample_angle_ / interval;
  }

  std::optional<double> at_tick(const Shaft& shaft, double tick, Random& random) override {
    Shaft seen = shaft;
    if (rate_ > 0) seen.angle += shaft.speed * random.uniform() / rate_;
    const Shaft before = std::exchange(previous_, seen);
    if (std::exchange(first_, false)) return std::nullopt;
    return (static_cast<double>(seen.periods - before.periods) * period_ +
            (seen.angle - before.angle)) /
           tick;
  }

 private:
  double rate_;
  double wrap_;
  double period_;
  double sample_angle_;
  bool first_ = true;
  Shaft previous_;
};

/// The speed as firmware estimates it: Encoder::filter(), for ticks of any length.
class SpeedEstimate {
 public:
  SpeedEstimate(const Encoder& encoder, double tick, double speed)
      : recent_(encoder.filter(tick).average_steps, {speed * tick, tick}),
        sum_(static_cast<double>(recent_.size()) * recent_[0]) {
    if (encoder.pll_bandwidth > 0) lags_.assign(2, {1 / encoder.pll_bandwidth, speed});
    if (encoder.filter_time > 0) lags_.push_back({encoder.filter_time, speed});
  }

  double next(double turned, double dt) {
    const Complex step(turned, dt);
    sum_ = recent_.size() == 1 ? step : sum_ + step - std::exchange(recent_[oldest_], step);
    if (++oldest_ == recent_.size()) oldest_ = 0;
    double speed = sum_.real() / sum_.imag();
    const bool other_tick = std::exchange(dt_, dt) != dt;
    for (Lag& lag : lags_) {
      if (other_tick) lag.share = -std::expm1(-dt / lag.time);
      speed = lag.value += lag.share * (speed - lag.value);
    }
    return speed;
  }

 private:
  struct Lag {
    double time;
    double value;
    double share = 0;
  };
  std::vector<Complex> recent_;  // the angle and the time of each tick in the average
  Complex sum_;
  std::size_t oldest_ = 0;
  std::vector<Lag> lags_;
  double dt_ = 0;
};

class EncoderReader final : public SensorReader {
 public:
  EncoderReader(const Encoder& encoder, const Spec& spec, double speed)
      : encoder_(encoder),
        counts_per_period_(spec.counts_per_period()),
        // What is preloaded was measured against the count's own zero.
        start_phase_(spec.preload ? 0 : kStartPhase),
        speed_(speed) {}

  std::optional<double> at_edge(const Shaft&) override { return std::nullopt; }

  std::optional<double> at_tick(const Shaft& shaft, double dt, Random& random) override {
    const double whole_periods = static_cast<double>(shaft.periods) * counts_per_period_;
    const double base = std::floor(whole_periods);
    double rest =
        whole_periods - base + shaft.angle / encoder_.count_angle() + start_phase_ + miscount;
    if (encoder_.noise > 0) rest += encoder_.noise * random.normal();
    const auto count = static_cast<std::int64_t>(base + std::floor(rest));
    const std::int64_t wrapped = count % encoder_.wraps_at;
    counter = static_cast<std::uint32_t>(wrapped < 0 ? wrapped + encoder_.wraps_at : wrapped);

    const double error = firmware != nullptr ? firmware->angle_error(counter) : 0;
    const double turned =
        static_cast<double>(count - std::exchange(count_, count)) * encoder_.count_angle() -
        (error - std::exchange(error_, error));
    if (!estimate_) {
      estimate_.emplace(encoder_, dt, speed_);
      return speed_;
    }
    travel += turned;
    return estimate_->next(turned, dt);
  }

 private:
  Encoder encoder_;
  double counts_per_period_;
  double start_phase_;
  double speed_;  // before time 0
  std::optional<SpeedEstimate> estimate_;
  std::int64_t count_ = 0;
  double error_ = 0;
};

std::unique_ptr<SensorReader> reader_of(const IdealSensor&, const Spec&, double) {
  return std::make_unique<IdealReader>();
}
std::unique_ptr<SensorReader> reader_of(const EdgeTimer& timer, const Spec& spec, double) {
  return std::make_unique<EdgeReader>(timer, spec);
}
std::unique_ptr<SensorReader> reader_of(const Encoder& encoder, const Spec& spec, double speed) {
  return std::make_unique<EncoderReader>(encoder, spec, speed);
}

}  // namespace

SpeedSensor::SpeedSensor(const Spec& truth, const Scenario& scenario, double speed)
    : error_(truth, scenario),
      reader_(std::visit([&](const auto& kind) { return reader_of(kind, truth, speed); },
                         truth.sensor.kind)),
      noise_(scenario.noise),
      random_(scenario.seed),
      last_(speed),
      wild_counts_(scenario.wild_counts),
      wild_every_(scenario.wild_every),
      next_wild_(wild_every_) {}

double SpeedSensor::wild_reading(double time) {
  next_wild_ = time + wild_every_;
  return wild_counts_;
}

double SpeedSensor::noisy(const std::optional<double>& speed) {
  if (speed) last_ = noise_ > 0 ? *speed + noise_ * random_.normal() : *speed;
  return last_;
}

}  // namespace posctl
