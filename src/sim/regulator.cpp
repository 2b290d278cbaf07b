#include "sim/regulator.hpp"

#include <stdexcept>

#include "sim/baselines.hpp"
#include "sim/user_loop.hpp"

namespace posctl {
namespace {

/// The equilibrium input and nothing else. It takes the edges only to be measured at them.
class OpenLoop final : public Regulator {
 public:
  explicit OpenLoop(const Setting& setting) : Regulator(setting), steady_(setting.steady_input) {
    wants_edges = true;
    if (setting.eventful) tick = setting.drive.step(setting.speeds.max);
  }
  double on_edge(const Shaft& shaft, double reference) override {
    sensor_.at_edge(shaft);
    return steady_ * reference;
  }
  double on_tick(const Shaft&, double reference) override { return steady_ * reference; }
  std::optional<Loop> loop(const ZeroPoleGain&, double, double) const override { return {}; }

 private:
  double steady_;
};

/// Runs a law's own step code: against angle, or on a clock that assumes the design speed.
class RunsLaw : public Regulator {
 protected:
  RunsLaw(const Setting& setting, Contender contender)
      : Regulator(setting), drive_(setting.drive), on_clock_(contender == Contender::time) {
    if (contender == Contender::off) return;
    const Controller& given = setting.controller;
    law_ = (on_clock_ ? given.law->at_design_speed(given.spec.speed) : given.law)
               ->rounded(setting.precision);
    runtime_ = make_runtime({given.spec, law_, given.valid_speeds, given.start, false, !on_clock_},
                            setting.precision);
    runtime_->init(setting.first_speed);
  }

  std::optional<Loop> loop(const ZeroPoleGain& plant, double delay, double speed) const override {
    const Spec& spec = drive_.spec();
    if (on_clock_) speed = spec.speed;
    const SampledSystem sampled(plant, drive_.sampling(speed, delay - spec.plant.delay));
    if (!law_) return Loop{sampled, user_feedback(spec)};
    return Loop{sampled, law_->feedback(spec, speed)};
  }

  const Drive& drive_;
  bool on_clock_;
  LawPtr law_;
  std::unique_ptr<Runtime> runtime_;
};

class Sampled final : public RunsLaw {
 public:
  Sampled(const Setting& setting, Contender contender) : RunsLaw(setting, contender) {
    wants_edges = !on_clock_;
    needs_motion = !on_clock_ && !setting.eventful;
    if (on_clock_) tick = drive_.step(drive_.spec().speed);
    if (!on_clock_ && setting.eventful) tick = setting.controller.start.tick / 2;
  }
  double on_edge(const Shaft& shaft, double reference) override {
    return runtime_->step(reference, sensor_.at_edge(shaft));
  }
  double on_tick(const Shaft& shaft, double reference) override {
    if (!on_clock_) return runtime_->timer(reference, tick);
    return runtime_->step(reference, sensor_.at_tick(shaft, tick));
  }
};

/// The user's own PI, with or without the add-on.
class WithSpeedLoop final : public RunsLaw {
 public:
  WithSpeedLoop(const Setting& setting, Contender contender)
      : RunsLaw(setting, contender),
        loop_(drive_.spec().loop(), setting.actuator, setting.steady_input * setting.first_speed),
        in_float_(setting.precision == Precision::single) {
    tick = 1 / drive_.spec().loop().rate;
  }
  double on_tick(const Shaft& shaft, double reference) override {
    const Spec& spec = drive_.spec();
    const double speed = sensor_.at_tick(shaft, tick);
    double output = std::clamp(loop_.tick(reference, speed, tick), -kNoLimit, kNoLimit);
    // Rounded with or without the add-on, so that one that adds nothing changes nothing.
    if (in_float_) output = static_cast<float>(output);
    if (!runtime_) return output;
    clock_count_ += std::copysign(spec.speed / spec.count_speed(), reference);
    const std::int64_t count = on_clock_ ? std::llround(clock_count_) : sensor_.count();
    return runtime_->update(counter_at(spec.encoder(), count), reference, speed, tick, output);
  }

 private:
  UserLoop loop_;
  bool in_float_;
  double clock_count_ = 0;  // what the encoder would read at the design speed
};

}  // namespace

double Regulator::on_edge(const Shaft&, double) {
  throw std::logic_error("no edges were asked for");
}
double Regulator::on_tick(const Shaft&, double) {
  throw std::logic_error("no clock was asked for");
}

std::unique_ptr<Regulator> make_regulator(Contender contender, const Setting& setting) {
  if (contender == Contender::pi) return make_tuned_pi(setting);
  if (contender == Contender::repetitive) return make_time_repetitive(setting);
  if (setting.drive.spec().method.adds_on)
    return std::make_unique<WithSpeedLoop>(setting, contender);
  if (contender == Contender::off) return std::make_unique<OpenLoop>(setting);
  return std::make_unique<Sampled>(setting, contender);
}

}  // namespace posctl
