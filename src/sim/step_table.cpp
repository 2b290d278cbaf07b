#include "sim/step_table.hpp"

#include <Eigen/LU>
#include <map>
#include <unsupported/Eigen/MatrixFunctions>

namespace posctl {
namespace {

/// For matrices this small and this sparse, several times quicker than Eigen's general product.
Eigen::MatrixXd product(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(a.rows(), b.cols());
  for (int j = 0; j < b.cols(); ++j) {
    for (int k = 0; k < b.rows(); ++k) {
      const double factor = b(k, j);
      for (int i = 0; factor != 0 && i < a.rows(); ++i) result(i, j) += a(i, k) * factor;
    }
  }
  return result;
}

}  // namespace

/// The plant's free motion, in a state that also holds its inputs: x, u, the disturbance with three
/// derivatives, and the angle. The unit of time is the longest step.
class StepTable::Flow {
 public:
  Flow(const StateSpace& plant, double longest)
      : n_(count(plant.A)),
        longest_(longest),
        output_(Eigen::Map<const Eigen::RowVectorXd>(plant.C.data(), n_)) {
    // Inputs and outputs are scaled to 1, so that their size adds no squarings to the exponential.
    const auto size_of = [&](const Vector& column) {
      double size = 1;
      for (const double entry : column) size = std::max(size, longest * std::abs(entry));
      return size;
    };
    input_size_ = size_of(plant.B);
    ripple_size_ = size_of(plant.E);
    const int d = n_ + 1;
    const int angle = n_ + 5;
    Eigen::MatrixXd m = Eigen::MatrixXd::Zero(n_ + 6, n_ + 6);
    for (int i = 0; i < n_; ++i) {
      for (int j = 0; j < n_; ++j) m(i, j) = longest * plant.A[i][j];
      m(i, n_) = longest * plant.B[i] / input_size_;
      if (!plant.E.empty()) m(i, d) = longest * plant.E[i] / ripple_size_;
    }
    m.block(angle, 0, 1, n_) = output_.normalized();
    if (plant.E.empty()) m(angle, d) = 1 / output_.norm();
    m(d, d + 1) = m(d + 1, d + 2) = m(d + 2, d + 3) = 1;
    legs_[1] = {(kNodes[0] / kCells * m).exp(), ((kNodes[1] - kNodes[0]) / kCells * m).exp()};
  }

  Vector matrix(int index) {
    Vector result((n_ + kExtraRows) * (n_ + kExtraColumns));
    Eigen::Map<Eigen::MatrixXd> out(result.data(), n_ + kExtraRows, n_ + kExtraColumns);
    if (index == 0) {
      out.topLeftCorner(n_, n_).setIdentity();
      out.bottomLeftCorner(3, n_).rowwise() = output_;
      return result;
    }
    // Hermite's cubic, from the ends' values and slopes to the derivatives at the start.
    const double r = 1.0 * kCells / index;
    const double t = longest_;
    Eigen::MatrixXd state = Eigen::MatrixXd::Identity(n_ + 6, n_ + kExtraColumns);
    state(n_, n_) = input_size_;
    state.block<4, 4>(n_ + 1, n_ + 1) =
        ripple_size_ *
        Eigen::Matrix4d{{1, 0, 0, 0},
                        {0, t, 0, 0},
                        {-6 * r * r, -4 * t * r, 6 * r * r, -2 * t * r},
                        {12 * r * r * r, 6 * t * r * r, -12 * r * r * r, 6 * t * r * r}};
    const Legs& step = legs(index);
    for (int node = 0; node < 4; ++node) {
      state = product(step[node == 1 || node == 2 ? 1 : 0], state);
      if (node < 3) out.row(n_ + 1 + node) = output_.lazyProduct(state.topRows(n_));
    }
    out.topRows(n_) = state.topRows(n_);
    out.row(n_) = longest_ * output_.norm() * state.row(n_ + 5);
    return result;
  }

 private:
  /// From an end of the step to the nearest node, and from one node to the next.
  using Legs = std::array<Eigen::MatrixXd, 2>;

  /// As a product of shorter ones, which the neighbouring cells share.
  const Legs& legs(int index) {
    if (const auto known = legs_.find(index); known != legs_.end()) return known->second;
    const int part = index % 2 == 0 ? index / 2 : 1;
    const Legs& first = legs(part);
    const Legs& rest = legs(index - part);
    return legs_[index] = {product(first[0], rest[0]), product(first[1], rest[1])};
  }

  int n_;
  double longest_;
  Eigen::RowVectorXd output_;
  double input_size_;
  double ripple_size_;
  std::map<int, Legs> legs_;
};

StepTable::StepTable(const StateSpace& plant, double longest)
    : flow_(std::make_unique<Flow>(plant, longest)),
      rows_(count(plant.A) + kExtraRows),
      matrices_(kCells + 1),
      cells_(kCells) {}

StepTable::~StepTable() = default;

const Vector& StepTable::matrix(int index) {
  if (matrices_[index].empty()) matrices_[index] = flow_->matrix(index);
  return matrices_[index];
}

void StepTable::fill(int index) {
  cells_[index].reserve(2 * matrix(index).size());
  for (int first = 0; first < count(matrix(index)); first += rows_) {
    for (const int end : {index, index + 1}) {
      const auto column = matrix(end).begin() + first;
      cells_[index].insert(cells_[index].end(), column, column + rows_);
    }
  }
}

Vector equilibrium(const StateSpace& plant, double speed, double load) {
  const int n = count(plant.A);
  Eigen::MatrixXd m = Eigen::MatrixXd::Zero(n + 1, n + 1);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) m(i, j) = plant.A[i][j];
    m(i, n) = plant.B[i];
    m(n, i) = plant.C[i];
  }
  const Eigen::MatrixXd inverse = m.partialPivLu().solve(Eigen::MatrixXd::Identity(n + 1, n + 1));
  Vector result(n + 1);
  for (int i = 0; i <= n; ++i) {
    result[i] = speed * inverse(i, n);
    for (int j = 0; j < n; ++j)
      result[i] += inverse(i, j) * load * (plant.E.empty() ? plant.B : plant.E)[j];
  }
  return result;
}

}  // namespace posctl
