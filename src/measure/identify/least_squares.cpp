#include "measure/identify/least_squares.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace posctl::identification {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Added to the unit diagonal of the scaled equations: well above their rounding.
constexpr double kRidge = 1e-11;

MatrixXd symmetric(const Vector& lower, int size) {
  return Eigen::Map<const MatrixXd>(lower.data(), size, size).selfadjointView<Eigen::Lower>();
}

/// Solves for some of the unknowns, and gives 0 for the others.
class Solver {
 public:
  Solver(const MatrixXd& gram, const Pins& pins) : unknowns_(gram.rows() - 1) {
    for (int i = 0; i < unknowns_; ++i)
      if (i >= count(pins) || !pins[i]) free_.push_back(i);
    const MatrixXd block = gram(free_, free_);
    scale_ = block.diagonal().unaryExpr([](double x) { return x > 0 ? 1 / std::sqrt(x) : 1; });
    MatrixXd scaled = scale_.asDiagonal() * block * scale_.asDiagonal();
    scaled.diagonal().array() += kRidge;
    factors_.compute(scaled);
  }

  MatrixXd operator()(const MatrixXd& right) const {
    MatrixXd some = scale_.asDiagonal() * right(free_, Eigen::indexing::all).eval();
    factors_.solveInPlace(some);
    MatrixXd all = MatrixXd::Zero(unknowns_, right.cols());
    all(free_, Eigen::indexing::all) = scale_.asDiagonal() * some;
    return all;
  }

 private:
  Eigen::Index unknowns_;
  std::vector<int> free_;
  VectorXd scale_;
  Eigen::LDLT<MatrixXd> factors_;
};

/// The steps, and 1 for e.
VectorXd extended(const Vector& step) {
  VectorXd x = VectorXd::Ones(count(step) + 1);
  std::ranges::copy(step, x.data());
  return x;
}

double quadratic_form(const Matrix& matrix, const Vector& x) {
  double sum = 0;
  for (int i = 0; i < count(x); ++i)
    for (int j = 0; j < count(x) && x[i] != 0; ++j) sum += x[i] * matrix[i][j] * x[j];
  return sum;
}

}  // namespace

double Scatter::deviation(const Vector& gradient) const {
  return std::sqrt(
      std::max({quadratic_form(formal, gradient), quadratic_form(parts, gradient), 0.0}));
}

double Scatter::evidence(int i, double x, double y) const {
  const auto chi_square = [&](const Matrix& v) {
    const double determinant = v[i][i] * v[i + 1][i + 1] - v[i][i + 1] * v[i][i + 1];
    if (!(determinant > 0)) return 0.0;
    return (x * x * v[i + 1][i + 1] - 2 * x * y * v[i][i + 1] + y * y * v[i][i]) / determinant;
  };
  return parts.empty() ? chi_square(formal) : std::min(chi_square(formal), chi_square(parts));
}

LeastSquares::LeastSquares(int unknowns)
    : size_(unknowns + 1),
      ridges_(unknowns),
      total_(static_cast<std::size_t>(size_) * size_),
      parts_(kParts, total_) {}

void LeastSquares::add_row(std::int64_t part, std::span<const double> row, double weight) {
  constexpr int kBatchRows = 256;  // enough for the product of matrices to run at full speed
  if (part != batch_part_ || count(batch_) == kBatchRows * size_) finish();
  batch_part_ = part;
  const auto added = batch_.insert(batch_.end(), row.begin(), row.end());
  if (weight != 1) std::for_each(added, batch_.end(), [=](double& cell) { cell *= weight; });
}

void LeastSquares::finish() {
  if (batch_.empty()) return;
  MatrixXd sum = MatrixXd::Zero(size_, size_);
  sum.selfadjointView<Eigen::Lower>().rankUpdate(
      Eigen::Map<const MatrixXd>(batch_.data(), size_, count(batch_) / size_));
  for (int i = 0; i < count(total_); ++i) {
    total_[i] += sum.data()[i];
    parts_[batch_part_][i] += sum.data()[i];
  }
  batch_.clear();
}

void LeastSquares::add_ridge(int unknown, double value, double share) {
  double& diagonal = total_[unknown * size_ + unknown];
  const double weight = share * diagonal;
  ridges_[unknown] = {weight, value};
  diagonal += weight;
  total_[unknown * size_ + size_ - 1] += weight * value;
  total_.back() += weight * value * value;
}

double LeastSquares::ridge_rise(const Vector& step) const {
  double rise = 0;
  for (int i = 0; i < count(step); ++i)
    rise += ridges_[i].weight * step[i] * (2 * ridges_[i].value + step[i]);
  return rise;
}

LeastSquares LeastSquares::first(int unknowns) const {
  LeastSquares fewer(unknowns);
  fewer.observations = observations;
  std::copy_n(ridges_.begin(), unknowns, fewer.ridges_.begin());
  const auto source = [&](int i) { return i < unknowns ? i : size_ - 1; };
  for (int column = 0; column <= unknowns; ++column) {
    for (int row = column; row <= unknowns; ++row) {
      const int from = source(column) * size_ + source(row);
      const int to = column * fewer.size_ + row;
      fewer.total_[to] = total_[from];
      for (int part = 0; part < kParts; ++part) fewer.parts_[part][to] = parts_[part][from];
    }
  }
  return fewer;
}

LeastSquares::Solution LeastSquares::solve(const Pins& pins) const {
  const MatrixXd gram = symmetric(total_, size_);
  Solution solution{Vector(unknowns())};
  for (int i = 0; i < count(pins); ++i) solution.step[i] = pins[i].value_or(0);
  const VectorXd rest = Solver(gram, pins)(gram * extended(solution.step));
  for (int i = 0; i < unknowns(); ++i) solution.step[i] -= rest[i];
  const VectorXd x = extended(solution.step);
  solution.squares = std::max(x.dot(gram * x), kRidge * squares());
  return solution;
}

Scatter LeastSquares::scatter(const Pins& pins, const Solution& solution, double share) const {
  const int n = unknowns();
  const MatrixXd gram = symmetric(total_, size_);
  const double variance = solution.squares / std::max(observations - n, 1.0);
  const MatrixXd inverse = Solver(gram, pins)(MatrixXd::Identity(n, n));
  Scatter scatter{Matrix(n, Vector(n)), {}};
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j) scatter.formal[i][j] = variance * inverse(j, i);
  if (share == 0) return scatter;
  scatter.parts.assign(n, Vector(n));
  for (const Vector& sums : parts_) {
    const MatrixXd part = symmetric(sums, size_);
    const VectorXd shift = Solver(gram - share * part, pins)(part * extended(solution.step));
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j) scatter.parts[i][j] += shift[i] * shift[j];
  }
  return scatter;
}

LeastSquares::Opinion LeastSquares::opinion(int part, const std::vector<int>& unknowns,
                                            const Solution& from) const {
  const MatrixXd gram = symmetric(parts_[part], size_);
  const int first = unknowns.front();
  if (!(gram(first, first) > 0)) return {};
  Pins pins(size_ - 1, 0.0);
  for (const int unknown : unknowns) pins[unknown].reset();
  const Solver solver(gram, pins);
  return {-solver(gram * extended(from.step))(first),
          1 / solver(VectorXd::Unit(size_, first))(first)};
}

}  // namespace posctl::identification
