#include "sim/baselines.hpp"

#include <bit>
#include <numeric>
#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"
#include "lti/factor.hpp"
#include "tuning/repetitive.hpp"

namespace posctl {
namespace {

/// The problem of one fixed-rate loop, at the highest speed of the run.
struct Clocked {
  /// `divisor` slows the clock.
  explicit Clocked(const Setting& setting, int divisor = 1) {
    const Drive& drive = setting.rig.drive;
    const Spec& spec = drive.spec();
    const double speed = setting.rig.timeline.speeds().max;
    const double fastest = std::max(speed, spec.working_range().max);
    sampling = drive.sampling(fastest);
    sampling.step *= divisor;
    sampling.filter = spec.sensor.filter(sampling.step);
    for (const Deviation& corner : drive.corners(fastest)) {
      Sampling deviated = sampling;
      deviated.delay = std::max(0.0, sampling.delay + corner.delay);
      problem.plants.push_back(SampledSystem(drive.model(), deviated).scaled_by(corner.gain));
    }
    problem.tones = expected_tones(drive, speed, sampling.step);
    const Rounding rounding = spec.sensor.rounding(speed);
    problem.noise_repeats = rounding.repeats;
    problem.angle_noise = rounding.angle / (sampling.step * std::sqrt(12));
  }

  Sampling sampling;
  RepetitiveProblem problem;
};

/// With no learning filter in its law, this is the PI alone.
class TimeRepetitive final : public Regulator {
 public:
  TimeRepetitive(const Setting& setting, const Sampling& sampling, RepetitiveLaw law)
      : Regulator(setting),
        sampling_(sampling),
        law_(std::move(law)),
        actuator_(setting.rig.actuator),
        steady_(inverse_dc_gain(setting.rig.drive.model())),
        ticks_at_unit_speed_(setting.rig.drive.spec().period / sampling.step),
        reference_(setting.rig.first_speed()),
        bias_(setting.rig.holding_input(reference_) - steady_ * reference_) {
    tick = sampling.step;
    const double longest =
        law_.F.empty() ? 0
                       : std::min(ticks_at_unit_speed_ / setting.rig.timeline.speeds().min, 4e6);
    memory_.resize(
        std::bit_ceil(static_cast<std::size_t>(longest) + law_.lead + law_.F.size() + 32));
    errors_.resize(law_.F.size());
  }

  double on_tick(const Shaft& shaft, double reference) override {
    const double error = reference - sensor_.at_tick(shaft, tick);
    const double delay = ticks_at_unit_speed_ / std::abs(reference);
    const int n = count(law_.Q) / 2;
    const bool usable = !law_.F.empty() && delay > law_.lead + n + 3 && delay < count(memory_) - 16;
    const double played = usable ? recall(delay) : 0;
    const double feedback = (law_.kp + law_.ki) * error + integral_;
    const double wanted = steady_ * reference + bias_ + feedback + played;
    const double output = std::clamp(wanted, actuator_.min, actuator_.max);
    if ((wanted - output) * law_.ki * error <= 0) integral_ += law_.ki * error;
    if (law_.F.empty()) return output;

    // A step of the set point is not learned, for two periods.
    if (std::abs(reference - reference_) > 0.01 * std::abs(reference))
      hold_ = 2 * std::min<double>(delay, count(memory_));
    reference_ = reference;
    std::rotate(errors_.rbegin(), errors_.rbegin() + 1, errors_.rend());
    errors_[0] = error;
    cell(0) = played;
    if (hold_ > 0) {
      --hold_;
      bias_ += std::exchange(integral_, 0);
    } else if (usable) {
      cell(0) += law_.gain * (feedback + output - wanted);
      cell(law_.lead) += std::inner_product(law_.F.begin(), law_.F.end(), errors_.begin(), 0.0);
    }
    ++now_;
    return output;
  }

  std::optional<Loop> loop(const ZeroPoleGain& plant, double delay, double speed) const override {
    Sampling sampling = sampling_;
    sampling.delay = delay;
    const int ticks = static_cast<int>(std::min(ticks_at_unit_speed_ / speed, 4e6));
    const bool learns = !law_.F.empty() && ticks > law_.lead + count(law_.Q) / 2 + 3;
    return Loop{{plant, sampling},
                learns ? repetitive_feedback(law_, ticks) : pi_feedback(law_.kp, law_.ki)};
  }

 private:
  double& cell(int age) { return memory_[(now_ - age) & (memory_.size() - 1)]; }

  /// Q, and cubic Lagrange interpolation, `delay` ticks back.
  double recall(double delay) {
    const int whole = static_cast<int>(delay);
    const double x = delay - whole;
    const std::array weights{-x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2,
                             -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6};
    double sum = 0;
    for (int i = 0; i < count(law_.Q); ++i) {
      for (int j = 0; j < 4; ++j)
        sum += law_.Q[i] * weights[j] * cell(whole + i - count(law_.Q) / 2 + j - 1);
    }
    return sum;
  }

  Sampling sampling_;
  RepetitiveLaw law_;
  Range actuator_;
  double steady_;
  double ticks_at_unit_speed_;
  double reference_;
  double bias_;
  double integral_ = 0;
  double hold_ = 0;
  std::size_t now_ = 0;
  Vector memory_;
  Vector errors_;
};

/// The mean square on the shaft under this PI.
double left_by(const PiGains& gains, const RepetitiveProblem& problem) {
  const auto sensitivity = [&](const Point& point) {
    return reciprocal(1.0 +
                      pi_response(gains.kp, gains.ki, point) * problem.plants[0].response(point));
  };
  double sum = 0;
  for (const Tone& tone : problem.tones) {
    sum += std::norm(tone.amplitude * sensitivity(Point(tone.angle, -1e-12))) / 2;
  }
  for (const auto& [angle, weight] : circle_quadrature({{1, 1e-3}}, 16)) {
    const Point point(angle);
    sum +=
        weight * std::norm(problem.angle_noise * (1.0 - point.lambda) * (1.0 - sensitivity(point)));
  }
  return sum;
}

std::optional<RepetitiveFit> fit_on_clock(RepetitiveProblem problem, double ticks_per_period,
                                          double to_beat) {
  const std::optional<PiGains> gains = tune_pi(problem.plants, 1.25);
  if (!gains) return std::nullopt;
  problem.pi = *gains;
  problem.filter_order = 3;
  // A short period has no room for a long filter.
  for (problem.taps = 48;; problem.taps /= 2) {
    problem.lead = problem.taps / 2 + 1 + problem.plants[0].delay();
    if (problem.taps == 6 || problem.lead + problem.filter_order + 4 < ticks_per_period) break;
  }
  return fit_repetitive(problem, to_beat);
}

Error no_baseline(const char* which, const Setting& setting) {
  return infeasible("baseline", "--controllers",
                    fmt::format("no `{}` baseline can be tuned for this plant at {}", which,
                                rpm(setting.rig.timeline.speeds().max)),
                    "Leave it out of the comparison.");
}

}  // namespace

std::unique_ptr<Regulator> make_tuned_pi(const Setting& setting) {
  const Clocked clocked(setting);
  std::optional<PiGains> best;
  for (const double limit : {1.15, 1.3, 1.6, 2.0}) {
    const std::optional<PiGains> gains = tune_pi(clocked.problem.plants, limit);
    if (gains && (!best || left_by(*gains, clocked.problem) < left_by(*best, clocked.problem)))
      best = gains;
  }
  if (!best) throw no_baseline("pi", setting);
  return std::make_unique<TimeRepetitive>(setting, clocked.sampling,
                                          RepetitiveLaw{best->kp, best->ki, 0, 0, {}, {}});
}

std::unique_ptr<Regulator> make_time_repetitive(const Setting& setting) {
  std::unique_ptr<Regulator> best;
  double to_beat = kInfinity;
  // An encoder is less noisy on a slower clock, so those are tried too for as long as they help.
  const int slowest = setting.rig.drive.spec().has_encoder() ? 16 : 1;
  for (int divisor = 1; divisor <= slowest; divisor *= 2) {
    const Clocked clocked(setting, divisor);
    const std::optional<RepetitiveFit> fit =
        fit_on_clock(clocked.problem,
                     setting.rig.drive.spec().period /
                         (setting.rig.timeline.speeds().max * clocked.sampling.step),
                     to_beat);
    if (!fit && best) break;
    if (!fit) continue;
    to_beat = fit->residual;
    best = std::make_unique<TimeRepetitive>(setting, clocked.sampling, fit->law);
  }
  if (!best) throw no_baseline("repetitive", setting);
  return best;
}

}  // namespace posctl
