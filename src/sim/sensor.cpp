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
      : rate_(timer.timer_rate), period_(spec.period), sample_angle_(spec.sample_angle()) {}

  std::optional<double> at_edge(const Shaft& shaft) override {
    const double time =
        rate_ > 0 ? std::floor(shaft.time * rate_ + kStartPhase) / rate_ : shaft.time;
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
  double period_;
  double sample_angle_;
  bool first_ = true;
  Shaft previous_;
};

class EncoderReader final : public SensorReader {
 public:
  EncoderReader(const Encoder& encoder, const Spec& spec, double speed)
      : filter_time_(encoder.filter_time),
        counts_per_period_(std::llround(spec.counts_per_period())),
        count_angle_(spec.period / static_cast<double>(counts_per_period_)),
        filtered_(speed) {}

  std::optional<double> at_edge(const Shaft&) override { return std::nullopt; }

  std::optional<double> at_tick(const Shaft& shaft, double tick, Random&) override {
    const std::int64_t count =
        shaft.periods * counts_per_period_ +
        static_cast<std::int64_t>(std::floor(shaft.angle / count_angle_ + kStartPhase));
    const double raw =
        static_cast<double>(count - std::exchange(count_, count)) * count_angle_ / tick;
    if (!std::exchange(first_, false)) return filtered_ += filter_share_ * (raw - filtered_);
    if (filter_time_ > 0) filter_share_ = -std::expm1(-tick / filter_time_);
    return filtered_;
  }

  std::int64_t count() const override { return count_; }

 private:
  double filter_time_;
  std::int64_t counts_per_period_;
  double count_angle_;
  double filtered_;
  double filter_share_ = 1;
  std::int64_t count_ = 0;
  bool first_ = true;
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

SpeedSensor::SpeedSensor(const Spec& spec, const Scenario& scenario, double speed)
    : error_(spec, scenario),
      reader_(std::visit([&](const auto& kind) { return reader_of(kind, spec, speed); },
                         spec.sensor.kind)),
      noise_(scenario.noise),
      random_(scenario.seed),
      last_(speed) {}

double SpeedSensor::noisy(const std::optional<double>& speed) {
  if (speed) last_ = noise_ > 0 ? *speed + noise_ * random_.normal() : *speed;
  return last_;
}

std::uint32_t counter_at(const Encoder& encoder, std::int64_t count) {
  const std::int64_t rest = count % encoder.wraps_at;
  return static_cast<std::uint32_t>(rest < 0 ? rest + encoder.wraps_at : rest);
}

}  // namespace posctl
