#include "tuning/repetitive.hpp"

#include "drive/steady_ripple.hpp"
#include "tuning/learning_filter.hpp"

namespace posctl {
namespace {

Vector choices(const std::optional<double>& given, const Vector& usual) {
  return given ? Vector{*given} : usual;
}

/// (1 - leak)(1 - depth sin^2p(angle / 2)), centred in 2n + 1 taps.
Vector low_pass(int n, int p, double depth, double leak) {
  Vector high_pass{1};
  for (int i = 0; i < p; ++i) high_pass = multiply(high_pass, {-0.25, 0.5, -0.25});
  Vector q = add(Vector(2 * n + 1), high_pass, -depth, n - p);
  q[n] += 1;
  return scaled(q, 1 - leak);
}

struct Candidate {
  LearningGoal goal;
  Vector taps;  // of Q
  double ideal;
};

/// The mean square that is left on the shaft, over that of the tones.
double residual(const RepetitiveProblem& problem, const LearningGrid& grid, const Vector& q,
                const std::vector<Complex>& h) {
  double before = 0;
  double after = 0;
  for (const Tone& tone : problem.tones) {
    const int i = grid.index_of(tone.angle);
    const Complex change = q[i] * (1.0 - h[i]);
    const double power = tone.amplitude * tone.amplitude / 2;
    const double start = power * std::norm(grid.sensitivity(i));
    const double shrink = std::min(1.0, std::norm(change));
    before += power;
    // What Q lets through, what is left after 30 periods, and what a held input cannot follow.
    after +=
        start * (std::pow(1 - q[i], 2) / (1e-30 + std::norm(1.0 - change)) + std::pow(shrink, 30)) +
        power * (1e-7 + std::pow(tone.angle / kTwoPi, 4));
  }
  double input = 0;
  for (int i = 0; i < grid.size(); ++i) {
    const double noise = std::pow(problem.angle_noise, 2) * grid.difference_gain(i) +
                         std::pow(problem.speed_noise, 2);
    const Complex change = q[i] * (1.0 - h[i]);
    const double learned =
        std::norm(q[i] * h[i]) /
        std::max(1e-12, problem.noise_repeats ? std::norm(1.0 - change) : 1 - std::norm(change));
    const Complex s = grid.sensitivity(i);
    const double copied =
        grid.width(i) / kPi * noise * (std::norm(1.0 - s) + std::norm(s) * learned);
    after += copied;
    input += copied / (1e-300 + std::norm(grid.plant(i)));
  }
  return after / before + 0.01 * std::pow(input / std::pow(problem.input_room, 2), 2);
}

std::vector<Candidate> candidates(const RepetitiveProblem& problem, const LearningGrid& grid) {
  const LearningChoices& given = problem.overrides;
  const int n = problem.filter_order;
  // B = cos^2b(angle / 2), which takes 2b of the taps.
  std::vector<std::vector<Complex>> roll_offs;
  for (int b = 0; 3 * b <= problem.taps; b = std::max(1, 2 * b)) {
    std::vector<Complex>& values = roll_offs.emplace_back();
    for (int i = 0; i < grid.size(); ++i)
      values.emplace_back(std::pow(1 - grid.difference_gain(i) / 4, b));
  }
  std::vector<Candidate> found;
  for (int p = n; p >= (given.filter_order ? n : 1); --p) {
    for (const double leak : choices(given.leak, {0, 0.002, 0.01, 0.05})) {
      const Vector taps = low_pass(n, p, given.filter_depth.value_or(1), leak);
      const Vector q = grid.zero_phase(taps);
      for (const std::vector<Complex>& roll_off : roll_offs) {
        for (const double gain : choices(given.learning_gain, {0.5, 0.35, 0.2, 0.1})) {
          LearningGoal goal{gain, scaled(roll_off, gain), q};
          const double ideal = residual(problem, grid, q, goal.target);
          found.push_back({std::move(goal), taps, ideal});
        }
      }
    }
  }
  std::ranges::stable_sort(found, {}, &Candidate::ideal);
  return found;
}

}  // namespace

Feedback repetitive_feedback(const RepetitiveLaw& law, int memory) {
  Feedback result = pi_feedback(law.kp, law.ki);
  const int n = count(law.Q) / 2;
  result.memory = memory;
  result.degree = n + std::max(law.lead, count(law.F) - law.lead);
  result.at = [law, n](const Point& point) {
    const Complex pi = pi_response(law.kp, law.ki, point);
    const Complex q = evaluate(law.Q, point.lambda) * point.power(-n);
    const Complex f = evaluate(law.F, point.lambda) * point.power(-law.lead);
    return Feedback::Value{{pi, q * ((law.gain - 1) * pi + f)}, {1, -q}};
  };
  return result;
}

std::optional<RepetitiveFit> fit_repetitive(const RepetitiveProblem& problem, double to_beat) {
  const LearningGrid grid(problem);
  const std::vector<Candidate> all = candidates(problem, grid);
  std::optional<RepetitiveFit> best;
  double skip_below = 0;
  int tries = 0;
  for (const Candidate& candidate : all) {
    if (candidate.ideal > 0.7 * to_beat) break;
    if (candidate.ideal < skip_below) continue;
    // The first few are all tried; after them each must give up more than the last.
    skip_below = candidate.ideal * (++tries < 4 ? 1 : 1.25);
    const std::optional<LearningFilter> filter = grid.fit(candidate.goal);
    if (!filter) continue;
    const double left = residual(problem, grid, candidate.goal.q, filter->learning);
    if (!(left < to_beat)) continue;
    to_beat = left;
    best = {{problem.pi.kp, problem.pi.ki, candidate.goal.gain, problem.lead, filter->taps,
             candidate.taps},
            left,
            all.front().ideal};
  }
  return best;
}

std::vector<Tone> expected_tones(const Drive& drive, double speed, double step) {
  const Spec& spec = drive.spec();
  const double fundamental = kTwoPi / spec.period * speed;
  std::vector<Tone> tones;
  const auto add_tone = [&](double order, double amplitude) {
    const double frequency = order * fundamental;
    tones.push_back({std::min(kPi, frequency * step),
                     amplitude * std::abs(drive.disturbance_response(frequency))});
  };
  double largest = 0;
  for (const Harmonic& harmonic : steady_ripple(drive, speed)) {
    add_tone(harmonic.order, harmonic.amplitude);
    largest = std::max(largest, harmonic.amplitude);
  }
  if (largest == 0) {
    largest =
        0.1 * spec.speed / std::abs(drive.disturbance_response(kTwoPi / spec.period * spec.speed));
  }
  for (int order = 1; order == 1 || order * fundamental * step <= kPi / 2; order *= 2) {
    add_tone(order, 0.05 * largest / std::sqrt(order));
  }
  return tones;
}

}  // namespace posctl
