// The exact response of the plant over a step of any length, to a held input and a disturbance that
// is a cubic in time. Being exact, it costs no more for a stiff plant than for a mild one.
#pragma once

#include <array>
#include <memory>

#include "lti/systems.hpp"

namespace posctl {

/// Where in a step the speed is also wanted, and the weights that make its mean: Gauss-Legendre.
constexpr std::array<double, 3> kNodes{0.1127016653792583, 0.5, 0.8872983346207417};
constexpr std::array<double, 3> kNodeWeights{5.0 / 18, 8.0 / 18, 5.0 / 18};

/// Matrices for steps of 0, 1, ... kCells times longest / kCells, each made when first needed.
///
///   columns: x, u, then the disturbance and its time derivative at the start, and at the end
///   rows:    x at the end, the angle turned, and C x at the three nodes
class StepTable {
 public:
  static constexpr int kCells = 256;
  static constexpr int kExtraRows = 4;
  static constexpr int kExtraColumns = 5;

  /// The disturbance enters by plant.E; if that is empty, it adds to the speed.
  StepTable(const StateSpace& plant, double longest);
  ~StepTable();

  /// The matrices at both ends of a cell, stacked, column by column.
  const double* cell(int index) {
    if (cells_[index].empty()) fill(index);
    return cells_[index].data();
  }

 private:
  void fill(int index);
  const Vector& matrix(int index);

  class Flow;
  std::unique_ptr<Flow> flow_;
  int rows_;
  std::vector<Vector> matrices_;
  std::vector<Vector> cells_;
};

/// The state that holds this speed against this load, followed by the input that does.
Vector equilibrium(const StateSpace& plant, double speed = 1, double load = 0);

}  // namespace posctl
