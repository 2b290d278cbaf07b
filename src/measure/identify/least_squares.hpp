// The least |e + J step|, from sums kept apart for each part of the record, so that the parts can
// be compared.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/numbers.hpp"

namespace posctl::identification {

/// A step for each unknown that is not to be solved for. It may stop short of the last ones.
using Pins = std::vector<std::optional<double>>;

/// Two estimates of the unknowns' covariance.
struct Scatter {
  Matrix formal;  ///< as if the errors were independent and alike
  Matrix parts;   ///< from how the parts disagree, which assumes neither

  /// The standard deviation of gradient . unknowns, by the larger of the two.
  double deviation(const Vector& gradient) const;
  /// The chi-square of unknowns i and i + 1 being x and y rather than 0, by the lesser of the two.
  double evidence(int i, double x, double y) const;
};

class LeastSquares {
 public:
  static constexpr int kParts = 16;
  /// Deviations in a 95 % interval: Student's t for kParts - 1 degrees of freedom.
  static constexpr double kInterval = 2.131;

  static constexpr double kWholePart = 0.999;  ///< a share that still leaves the equations regular

  explicit LeastSquares(int unknowns);

  /// `row` is one of J, followed by its e. Call finish() after the last.
  void add_row(std::int64_t part, std::span<const double> row, double weight = 1);
  void finish();

  /// Pulls an unknown, now at `value`, towards 0, with this share of the weight that the rows give
  /// it.
  void add_ridge(int unknown, double value, double share);
  /// What a step adds to the ridges' squares.
  double ridge_rise(const Vector& step) const;

  struct Solution {
    Vector step;
    double squares = 0;  ///< what is then left of |e|^2
  };
  /// `pins` may be empty. An unknown that the data leave open gets a step near 0.
  Solution solve(const Pins& pins = {}) const;

  /// About a solution with these pins. An unknown that the data leave open gets a vast variance.
  ///
  /// The parts are compared by a jackknife that takes `share` of each one's weight away in turn.
  /// All of it would leave nothing of a log with one step in it; but only all of it shows up an
  /// unknown that one part alone speaks for. A share of 0 leaves Scatter::parts empty.
  Scatter scatter(const Pins& pins, const Solution& solution, double share = 0.5) const;

  /// The least over some of the unknowns, in one part alone, from a solution: the first one's step
  /// and its weight, which is the errors' variance over its own.
  struct Opinion {
    double step = 0;
    double weight = 0;
  };
  Opinion opinion(int part, const std::vector<int>& unknowns, const Solution& from) const;

  /// The sums for the first `unknowns` alone.
  LeastSquares first(int unknowns) const;

  int unknowns() const { return size_ - 1; }
  double squares() const { return total_.back(); }
  double observations = 0;  ///< the rows that count; the caller keeps it

 private:
  int size_;
  struct Ridge {
    double weight = 0;
    double value = 0;
  };
  std::vector<Ridge> ridges_;  // for each unknown; they are in total_, and in no part
  Vector batch_;               // rows of one part that are not yet in the sums
  std::int64_t batch_part_ = 0;
  Vector total_;               // [J e]' [J e], lower triangle, by columns
  std::vector<Vector> parts_;  // the same for each part
};

}  // namespace posctl::identification
