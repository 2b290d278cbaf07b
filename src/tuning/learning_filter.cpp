#include "tuning/learning_filter.hpp"

#include <Eigen/Cholesky>

#include "analysis/peak.hpp"

namespace posctl {

namespace {

/// A grid around this plant's lightly damped poles only.
Vector resonant_angles(const SampledSystem& plant) {
  std::vector<Complex> poles = plant.poles();
  std::erase_if(poles, [](Complex z) { return z.imag() <= 0 || std::abs(z) < 0.85; });
  Vector angles = graded_angles(features_at(poles, 1e-4), kPi, 0.5);
  std::erase_if(angles, [&](double angle) {
    return angle == 0 || std::ranges::none_of(poles, [&](Complex z) {
             return std::abs(angle - std::arg(z)) <
                    0.1 * std::arg(z) + 2 * std::abs(1 - std::abs(z));
           });
  });
  return angles;
}

/// The least-squares problem for F. Its normal equations are Toeplitz.
class NormalEquations {
 public:
  explicit NormalEquations(int taps) : column_(Eigen::VectorXd::Zero(taps)), right_(column_) {}

  /// Adds weight |factor F(lambda) - aim|^2.
  void add(Complex lambda, double weight, Complex factor, Complex aim) {
    const double stiffness = weight * std::norm(factor);
    const Complex force = weight * std::conj(factor) * aim;
    Complex power = 1;
    for (int k = 0; k < column_.size(); ++k, power *= lambda) {
      column_[k] += stiffness * power.real();
      right_[k] += force.real() * power.real() + force.imag() * power.imag();
    }
  }

  Vector solve() const {
    const Eigen::Index n = column_.size();
    Eigen::MatrixXd matrix(n, n);
    for (int j = 0; j < n; ++j) {
      for (int k = 0; k < n; ++k) matrix(j, k) = column_[std::abs(j - k)];
    }
    matrix.diagonal() *= 1 + 1e-12;
    const Eigen::VectorXd taps = matrix.ldlt().solve(right_);
    return {taps.begin(), taps.end()};
  }

 private:
  Eigen::VectorXd column_;
  Eigen::VectorXd right_;
};

}  // namespace

LearningGrid::LearningGrid(const RepetitiveProblem& problem) : taps_(problem.taps) {
  std::vector<Feature> features = features_at(problem.zeros, 1e-4);
  features.push_back({1, 1e-4});
  for (const Complex pole : problem.plants[0].poles()) features.push_back({pole, 1e-4});
  angles_ = graded_angles(features, kPi / (24 + 3 * taps_), 0.25);
  for (const Tone& tone : problem.tones) angles_.push_back(tone.angle);
  std::vector<Vector> resonances;
  for (const SampledSystem& neighbour : problem.neighbours) {
    resonances.push_back(resonant_angles(neighbour));
    angles_.insert(angles_.end(), resonances.back().begin(), resonances.back().end());
  }
  std::ranges::sort(angles_);
  angles_.front() = angles_[1] / 2;
  for (int i = 0; i < size(); ++i) {
    widths_.push_back((angles_[std::min(i + 1, size() - 1)] - angles_[std::max(i - 1, 0)]) / 2);
    lambdas_.push_back(Point(angles_[i], -1e-12).lambda);
  }

  const auto close = [&](const SampledSystem& plant, int i, double bound) {
    const Point point(angles_[i], -1e-12);
    const Complex p = plant.response(point);
    const Complex s = reciprocal(1.0 + pi_response(problem.pi.kp, problem.pi.ki, point) * p);
    loops_.push_back({i, bound, s, point.power(-problem.lead) * p * s});
  };
  for (int c = 0; c < count(problem.plants); ++c) {
    for (int i = 0; i < size(); ++i)
      close(problem.plants[c], i, problem.sensitivity * (c == 0 ? 1 : 2));
  }
  for (int c = 0; c < count(resonances); ++c) {
    for (const double angle : resonances[c])
      close(problem.neighbours[c], index_of(angle), problem.sensitivity);
  }
}

int LearningGrid::index_of(double angle) const {
  return static_cast<int>(std::ranges::lower_bound(angles_, angle) - angles_.begin());
}

Vector LearningGrid::zero_phase(const Vector& taps) const {
  Vector result;
  for (int i = 0; i < size(); ++i) {
    result.push_back(
        (evaluate(taps, lambdas_[i]) * Point(angles_[i]).power(-count(taps) / 2)).real());
  }
  return result;
}

std::optional<LearningFilter> LearningGrid::fit(const LearningGoal& goal) const {
  NormalEquations equations(taps_);
  const auto pull = [&](const Closed& loop, double urgency, Complex towards) {
    const int i = loop.index;
    equations.add(lambdas_[i], urgency * widths_[i] / (angles_[i] + 0.1), loop.from_input,
                  towards - goal.gain * (1.0 - loop.sensitivity));
  };
  for (int i = 0; i < size(); ++i) pull(loops_[i], 1, goal.target[i]);

  std::vector<Complex> f(size());
  const auto learning = [&](const Closed& loop) {
    return loop.from_input * f[loop.index] + goal.gain * (1.0 - loop.sensitivity);
  };
  double urgency = 1;
  for (int round = 0; round < 14; ++round, urgency *= 2.5) {
    LearningFilter filter{equations.solve(), {}};
    // Horner's rule for all frequencies side by side, which keeps the processor busy.
    std::ranges::fill(f, 0.0);
    for (auto tap = filter.taps.rbegin(); tap != filter.taps.rend(); ++tap) {
      for (int i = 0; i < size(); ++i) f[i] = f[i] * lambdas_[i] + *tap;
    }
    bool within = true;
    for (const Closed& loop : loops_) {
      const Complex h = learning(loop);
      const double q = goal.q[loop.index];
      const Complex change = q * (1.0 - h);
      if (std::norm(change) < 1 &&
          envelope({loop.sensitivity, -q * loop.sensitivity}, {1, -change}) <= loop.bound) {
        continue;
      }
      // A small, real, positive H is always safe, so pull towards the nearest one.
      within = false;
      const double most = goal.target[loop.index].real();
      const double least = 0.3 * std::min(most, std::sqrt(std::norm(h)));
      pull(loop, urgency, std::clamp(h.real(), least, most));
    }
    if (!within) continue;
    for (int i = 0; i < size(); ++i) filter.learning.push_back(learning(loops_[i]));
    return filter;
  }
  return std::nullopt;
}

}  // namespace posctl
