#include "measure/identify/reference.hpp"

#include <numeric>

#include "core/error.hpp"
#include "core/text.hpp"
#include "measure/identify/review.hpp"
#include "measure/identify/robust.hpp"
#include "measure/identify/selection.hpp"

namespace posctl {
namespace {

using namespace identification;

/// Whole orders bridge a gap of this share of a turn, which a sweep of one turn may leave.
constexpr double kUnseenShare = 0.05;
constexpr double kLeastSpan = 0.1;  // rad
/// Beyond this the two do not measure one shaft. Even the worst sensors err by a tenth of a radian.
constexpr double kMostScaleError = 0.25;
/// Between 4096 counts and 4095 there is a quarter of this.
constexpr double kNotableScaleError = 1e-3;
constexpr int kPlottedRows = 4000;

Error unlike(const Log& log, const std::string& message, const std::string& remedy) {
  Error error = infeasible("bad_reference", "--reference", message, remedy);
  error.file = log.file;
  return error;
}

/// +1 if the reference runs with the angle, and -1 if against it.
double direction_of_reference(const Log& log) {
  const double mean = std::reduce(log.angle.begin(), log.angle.end()) / count(log.angle);
  double product = 0;
  double squares = 0;
  for (int k = 0; k < count(log.angle); ++k) {
    product += (log.angle[k] - mean) * (log.reference[k] - log.reference[0]);
    squares += std::pow(log.angle[k] - mean, 2);
  }
  if (const auto [low, high] = std::ranges::minmax(log.angle); high - low < kLeastSpan) {
    throw unlike(log,
                 fmt::format("the angle moves by only {} deg", figure((high - low) * 180 / kPi)),
                 "Record a whole turn, or a sweep from stop to stop.");
  }
  if (std::abs(std::abs(product / squares) - 1) > kMostScaleError) {
    throw unlike(log,
                 fmt::format("the reference moves {} times as far as the angle",
                             figure(std::abs(product / squares), 3)),
                 "Give both as angles of the same shaft: check their units, and any gear between.");
  }
  return std::copysign(1.0, product);
}

class ReferenceFit {
 public:
  explicit ReferenceFit(std::span<const Log> logs) : record_(make_record(logs, true, false)) {
    for (const Log& log : logs) {
      const double direction = direction_of_reference(log);
      for (const double angle : log.reference) reference_.push_back(direction * angle);
    }
    for (const Record::Part& part : record_.parts) {  // so that the first errors are small
      const double apart = reference_[part.first] - record_.rows[part.first].angle;
      for (int k = part.first; k < part.end; ++k) reference_[k] -= apart;
    }
    readings_share_ = share_of_noise();
    const auto [low, high] = std::ranges::minmax(record_.rows, {}, &Row::angle);
    span_ = {low.angle, high.angle};
    record_.travel.reset();
    if (span_.max - span_.min < (1 - kUnseenShare) * kTwoPi) record_.travel = span_;
    reverses_ = evidence_in(record_).both_directions;
    baseline_.resize(kOffsets + record_.parts.size());
    const double rows_in_a_turn = count(record_.rows) * kTwoPi / (span_.max - span_.min);
    reach_ = {static_cast<int>(std::min({rows_in_a_turn / 2,
                                         (logs.front().counts_per_rev.value_or(kInfinity) - 1) / 2,
                                         1.0 * kHighestOrder})),
              false, record_.parts.size() == 1};
    settle();
  }

  SensorFit result() {
    const LeastSquares sums = linearise(model_.terms);
    const Scatter scatter = sums.scatter(pins(), sums.solve(pins()));
    SensorFit fit;
    for (int column = count(baseline_); const Term& term : model_.terms) {
      const auto interval = [&](Complex along) {
        Vector gradient(sums.unknowns());
        gradient[column] = along.real() / term.amplitude();
        gradient[column + 1] = along.imag() / term.amplitude();
        return LeastSquares::kInterval * scatter.deviation(gradient);
      };
      const Complex value(term.sine, term.cosine);
      fit.error.push_back(
          {term.order,
           {term.amplitude(), interval(value)},
           {phase_from_zero(term, record_), interval(value * Complex(0, 1)) / term.amplitude()}});
      column += term.unknowns();
    }
    std::ranges::sort(fit.error, {}, &MeasuredOrder::order);
    fit.travel = record_.travel;
    fit.highest_order = reach_.highest;
    for (int k = 0; k < count(errors_); ++k) {
      const double departure = errors_[k] + record_.rows[k].reading - periodic_[k].reading;
      fit.before += departure * departure / count(errors_);
      fit.after += errors_[k] * errors_[k] / count(errors_);
      if (k % (1 + count(errors_) / kPlottedRows) != 0) continue;
      fit.angles.push_back(periodic_[k].angle + (record_.travel ? 0 : record_.origin));
      fit.departures.push_back(departure);
    }
    fit.before = std::sqrt(fit.before);
    fit.after = std::sqrt(fit.after);
    Vector pick(sums.unknowns());
    pick[kScale] = 1;
    if (std::abs(baseline_[kScale]) - LeastSquares::kInterval * scatter.deviation(pick) >
        kNotableScaleError) {
      fit.warnings.push_back(
          {"scale",
           fmt::format("the reference moves {} times as far as the angle. That is left out of the "
                       "error.",
                       figure(1 + baseline_[kScale], 5)),
           "Unless the reference drifts, check --counts-per-rev and the units."});
    }
    return fit;
  }

 private:
  enum Baseline : std::uint8_t { kScale, kBacklash, kDrift, kOffsets };

  /// The share of the noise in the two angles that is the reading's, by their second differences.
  double share_of_noise() const {
    double own = 0;
    double other = 0;
    for (int k = 2; k < count(reference_); ++k) {
      const Row* row = &record_.rows[k];
      if (row[0].begins || row[-1].begins) continue;
      own += std::pow(row[0].reading - 2 * row[-1].reading + row[-2].reading, 2);
      other += std::pow(reference_[k] - 2 * reference_[k - 1] + reference_[k - 2], 2);
    }
    return own > 0 ? own / (own + other) : 0;
  }

  /// Within a travel a scale is part of the error. In one direction, a drift is a scale.
  Pins pins() const {
    Pins pins(baseline_.size());
    if (record_.travel) pins[kScale] = 0;
    if (!reverses_) pins[kBacklash] = pins[kDrift] = 0;
    return pins;
  }

  /// Of `terms`, which are the model's and then some of amplitude 0. Sets the errors.
  LeastSquares linearise(const std::vector<Term>& terms) {
    periodic_ = periodic_part(record_, model_);
    const int rows = count(record_.rows);
    const int unknowns = count(baseline_) + count(Model{.terms = terms}.unknowns());
    LeastSquares sums(unknowns);
    sums.observations = rows;
    errors_.resize(rows);
    const Phasors phasor;
    Vector row(unknowns + 1);
    double direction = 0;
    for (int k = 0, part = 0; k < rows; ++k) {
      if (k == record_.parts[part].end) ++part;
      if (record_.rows[k].direction != 0) direction = record_.rows[k].direction;
      const double angle = periodic_[k].angle;
      std::ranges::fill(row, 0);
      row[kScale] = angle - (span_.min + span_.max) / 2;
      row[kBacklash] = direction;
      row[kDrift] = record_.rows[k].time - record_.duration() / 2;
      row[kOffsets + part] = 1;
      errors_[k] = row.back() = std::inner_product(baseline_.begin(), baseline_.end(), row.begin(),
                                                   periodic_[k].reading - reference_[k]);
      double stretch = 1;
      for (int column = count(baseline_); const Term& term : terms) {
        const Complex p = phasor(term.order * angle);
        stretch += (1 - readings_share_) * term.order * slope_at(term, p);
        row[column++] = -p.imag();
        row[column++] = -p.real();
        if (term.free_order) row[column++] = -angle * slope_at(term, p);
      }
      for (int column = count(baseline_); column < unknowns; ++column)
        row[column] /= std::max(stretch, kLeastStretch);
      sums.add_row(k * std::int64_t{LeastSquares::kParts} / rows, row,
                   robust_weight(row.back(), deviation_));
    }
    sums.finish();
    if (record_.travel) bound_series(sums, terms);
    return sums;
  }

  void refine() {
    constexpr int kSteps = 3;  // all but linear: each leaves a small share of the last
    for (int i = 0; i < kSteps; ++i) {
      const Vector step = linearise(model_.terms).solve(pins()).step;
      for (int j = 0; j < count(baseline_); ++j) baseline_[j] += step[j];
      for (int j = count(baseline_); double* unknown : model_.unknowns()) *unknown += step[j++];
      // Where the shaft dwells, terms of a noisy angle would fit that very noise. So they are taken
      // at the best estimate of it, as in total least squares.
      linearise(model_.terms);
      for (int k = 0; k < count(errors_); ++k)
        record_.rows[k].angle = record_.rows[k].reading - readings_share_ * errors_[k];
      std::vector<float> squares;
      squares.reserve(errors_.size());
      for (const double error : errors_) squares.push_back(static_cast<float>(error * error));
      deviation_ = robust_scale(squares, count(squares), kFinestAngle * kFinestAngle).deviation;
    }
  }

  /// The error is the same at any speed, so the finder is shown the rows as one even sweep.
  Vector suggestions() const {
    std::vector<int> by_angle(errors_.size());
    std::iota(by_angle.begin(), by_angle.end(), 0);
    std::ranges::sort(by_angle, {}, [&](int k) { return periodic_[k].angle; });
    Record sweep{.rows = {}, .reads_angle = true, .step = 1, .travel = record_.travel};
    Periodic angles;
    Vector errors;
    for (const int k : by_angle) {
      const double row = count(errors);
      sweep.rows.push_back({row, row / count(by_angle) * (span_.max - span_.min)});
      angles.push_back(periodic_[k]);
      errors.push_back(errors_[k] * robust_weight(errors_[k], deviation_));
    }
    return orders_to_try(sweep, angles, errors, reach_);
  }

  void settle() {
    for (int round = 0; round < kOrderRounds; ++round) {
      refine();
      std::vector<Term> terms = model_.terms;
      for (const double order : suggestions())
        propose(terms, {Term::Kind::sensor, order, !record_.travel && order != std::round(order)});
      Regression regression{terms, linearise(terms), pins()};
      for (int i = 0; i < count(baseline_); ++i) regression.shown_once.push_back(i);
      regression.series = record_.travel.has_value();
      terms = select_terms(regression);
      if (same_orders(terms, model_.terms)) return;
      model_.terms = terms;
    }
    refine();
  }

  static constexpr double kFinestAngle = 1e-8;  // rad: a count of the finest encoders, of 29 bits

  Record record_;
  Vector reference_;
  Range span_;
  bool reverses_ = false;
  double readings_share_ = 0;
  OrderReach reach_;
  Model model_;      // only its terms
  Vector baseline_;  // by Baseline, with an offset for each part
  Periodic periodic_;
  Vector errors_;
  double deviation_ = kInfinity;
};

}  // namespace

SensorFit fit_to_reference(std::span<const Log> logs) {
  check_rows(logs);
  return ReferenceFit(logs).result();
}

}  // namespace posctl
