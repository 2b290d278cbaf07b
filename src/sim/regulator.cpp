#include "sim/regulator.hpp"

#include <stdexcept>

#include "sim/baselines.hpp"
#include "sim/user_loop.hpp"

namespace posctl {
namespace {

/// The equilibrium input and nothing else. It takes the edges only to be measured at them.
class OpenLoop final : public Regulator {
 public:
  explicit OpenLoop(const Setting& setting) : Regulator(setting), rig_(setting.rig) {
    wants_edges = true;
    if (rig_.eventful()) tick = rig_.drive.step(rig_.timeline.speeds().max);
  }

  double on_edge(const Shaft& shaft, double reference) override {
    sensor_.at_edge(shaft);
    return rig_.holding_input(reference);
  }
  double on_tick(const Shaft&, double reference) override { return rig_.holding_input(reference); }
  std::optional<Loop> loop(const ZeroPoleGain&, double, double) const override { return {}; }

 private:
  const Rig& rig_;
};

/// Runs a law's own step code: against angle, or on a clock that assumes the design speed.
class RunsLaw : public Regulator {
 protected:
  RunsLaw(const Setting& setting, Contender contender)
      : Regulator(setting),
        rig_(setting.rig),
        contender_(contender),
        calibrating_(setting.calibrating) {
    if (contender == Contender::off) return;
    const Firmware& firmware = rig_.subject.firmware(setting.precision, on_clock());
    law_ = firmware.law;
    runtime_ = firmware.boot();
    runtime_->init(rig_.first_speed());
    if (!setting.saved.empty()) runtime_->restore(setting.saved);
    if (contender == Contender::feedback) runtime_->set_compensation(false);
    if (calibrating_) runtime_->calibrate();
    if (!on_clock()) sensor_.reader().firmware = runtime_.get();
  }

  Runtime* firmware() const override { return runtime_.get(); }

  bool without_learning() const {
    return contender_ == Contender::off || contender_ == Contender::feedback;
  }
  bool on_clock() const { return contender_ == Contender::time; }

  double set_point(double wanted) const {
    return calibrating_ && (runtime_->status() & POSCTL_CALIBRATING) != 0
               ? runtime_->calibration_speed()
               : wanted;
  }

  const Rig& rig_;
  Contender contender_;
  bool calibrating_;
  LawPtr law_;
  std::unique_ptr<Runtime> runtime_;
};

class Sampled final : public RunsLaw {
 public:
  Sampled(const Setting& setting, Contender contender) : RunsLaw(setting, contender) {
    wants_edges = !on_clock();
    // Firmware always runs the timer. Only an ideal sensor at a steady speed can do without.
    const bool timed = rig_.eventful() || rig_.truth.sensor.sampling(1, 0).averaged;
    needs_motion = wants_edges && !timed;
    if (on_clock()) tick = rig_.drive.step(rig_.truth.speed);
    if (wants_edges && timed) tick = rig_.controller.start.tick / 2;
    // A shaft at rest stands just past edge 0, from which what was saved or preloaded counts.
    const bool knows_angles = !setting.saved.empty() || rig_.controller.spec.preload;
    if (wants_edges && runtime_ && knows_angles && rig_.first_speed() == 0) runtime_->skip(1);
  }

  double on_edge(const Shaft& shaft, double reference) override {
    const double speed = sensor_.at_edge(shaft);
    return runtime_->step(set_point(reference), speed);
  }

  /// Learning pauses for many periods while a slow PI settles, or the guard runs a trial.
  bool will_learn() const override {
    constexpr unsigned kAtRest = POSCTL_CONVERGED | POSCTL_FAULT | POSCTL_OUT_OF_RANGE;
    return contender_ == Contender::position && (runtime_->status() & kAtRest) == 0;
  }

  double on_tick(const Shaft& shaft, double reference) override {
    if (!on_clock()) return runtime_->timer(set_point(reference), tick);
    return runtime_->step(reference, sensor_.at_tick(shaft, tick));
  }

  std::optional<Loop> loop(const ZeroPoleGain& plant, double delay, double speed) const override {
    if (on_clock()) speed = rig_.truth.speed;
    const SampledSystem sampled(plant, rig_.truth.sensor.sampling(rig_.drive.step(speed), delay));
    const Feedback feedback = law_->feedback(rig_.drive.spec(), speed);
    return Loop{sampled, without_learning() ? without_memory(feedback) : feedback};
  }
};

/// The user's own loop, with or without the add-on.
class WithUserLoop final : public RunsLaw {
 public:
  WithUserLoop(const Setting& setting, Contender contender)
      : RunsLaw(setting, contender),
        loop_(rig_.truth, rig_.scenario, rig_.actuator, rig_.holding_input(rig_.first_speed())),
        in_float_(setting.precision == Precision::single) {
    tick = dt_ = 1 / rig_.truth.loop().rate;
  }

  double on_tick(const Shaft& shaft, double reference) override {
    reference = set_point(reference);
    const double speed = sensor_.at_tick(shaft, dt_);
    const SensorReader& reader = sensor_.reader();
    double output =
        std::clamp(loop_.output(reference, speed, reader.travel, dt_), -kNoLimit, kNoLimit);
    // Rounded with or without the add-on, so that one that adds nothing changes nothing.
    if (in_float_) output = static_cast<float>(output);
    return runtime_ ? runtime_->update(reader.counter, reference, speed, dt_, output) : output;
  }

  double next_tick(std::int64_t ticks, double time) override {
    dt_ = loop_.next_tick(time);
    slip_ += dt_ - tick;
    return static_cast<double>(ticks) * tick + slip_;
  }

  std::optional<Loop> loop(const ZeroPoleGain& plant, double delay, double speed) const override {
    const Spec& truth = rig_.truth;
    const SampledSystem sampled(plant, truth.sensor.sampling(tick, delay));
    // The law's own model of a loop that differs from the declared one would be no guide.
    if (without_learning() || truth.loop().rate != rig_.drive.spec().loop().rate)
      return Loop{sampled, user_feedback(truth)};
    return Loop{sampled, law_->feedback(truth, on_clock() ? truth.speed : speed)};
  }

 private:
  UserLoop loop_;
  bool in_float_;
  double dt_ = 0;
  double slip_ = 0;  // against an even clock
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
  return setting.rig.truth.method.match(
      [&](ByAngle) -> std::unique_ptr<Regulator> {
        if (contender == Contender::off) return std::make_unique<OpenLoop>(setting);
        return std::make_unique<Sampled>(setting, contender);
      },
      [&](AddOn) -> std::unique_ptr<Regulator> {
        return std::make_unique<WithUserLoop>(setting, contender);
      });
}

}  // namespace posctl
