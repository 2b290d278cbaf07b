#include "measure/identify/prediction.hpp"

namespace posctl::identification {
namespace {

constexpr double kUnknown = 1e8;  // a variance, over the largest that one step brings
constexpr int kBatchRows = 256;

/// The filter's gains. Variances are in units of the reading's.
class Filter {
 public:
  Filter(const Record& record, const Model& model)
      : record_(record), skips_doubt_(model.has[kFriction]) {
    // The unknown torque's density, such that it matches the reading's noise at the corner.
    const double rate = model.noise_corner * (model.noise_corner + model[kDamping]);
    torque_ = record.step * (record.reads_angle ? rate * rate : rate);
  }

  /// Moves to row k, after the shaft has.
  void enter(int k, const Shaft& shaft) {
    const Row& row = record_.rows[k];
    begins_ = row.begins;
    restarts_ = row.begins || row.outlier || (skips_doubt_ && row.direction == 0);
    if (restarts_) lacking_ = record_.reads_angle ? 2 : 1;  // One angle tells nothing of the speed.
    counts_ = lacking_ == 0 && !row.unread;
    if (lacking_ > 0 && !row.unread) --lacking_;
    if (restarts_) {
      const double h = record_.step;
      angle_ = row.unread ? kUnknown : 1;
      both_ = 0;
      speed_ = record_.reads_angle ? kUnknown * (1 / (h * h) + torque_ * h) : 1;
      return;
    }
    predict(shaft);
    if (row.unread) {
      weight_ = angle_gain_ = speed_gain_ = 0;
      return;
    }
    variance_ = 1 + (record_.reads_angle ? angle_ : speed_);
    const double inverse = 1 / variance_;
    if (record_.reads_angle) {
      angle_gain_ = angle_ * inverse;
      speed_gain_ = both_ * inverse;
      speed_ -= speed_gain_ * both_;
      angle_ = angle_gain_;
      both_ = speed_gain_;
    } else {
      speed_ = speed_gain_ = speed_ * inverse;
      angle_ = both_ = 0;
    }
    weight_ = counts_ ? std::sqrt(inverse) : 0;
  }

  /// Takes one signal through this row, and returns its error over that error's deviation.
  [[gnu::always_inline]] double track(const Shaft& shaft, Motion& motion, Line<double> a,
                                      double reading) const {
    if (restarts_) {
      restart(shaft, motion, a, reading);
      return 0;
    }
    const double error = reading - shaft.advance(motion, a);
    motion.angle += angle_gain_ * error;
    motion.speed += speed_gain_ * error;
    return weight_ * error;
  }

  bool counts() const { return counts_; }
  /// The filter's estimate of the noise in the reading, from this row's weighted error.
  double noise(double error) const { return error * weight_; }
  double variance() const { return variance_; }

 private:
  /// Believes the reading. Within a stretch, a mode rings on.
  void restart(const Shaft& shaft, Motion& motion, Line<double> a, double reading) const {
    const double expected = begins_ ? shaft.start(motion, a) : shaft.advance(motion, a);
    (record_.reads_angle ? motion.angle : motion.speed) += reading - expected;
  }

  /// White noise over a step has a mean of variance q / h, and apart from it a rise of 12 q / h.
  void predict(const Shaft& shaft) {
    const Step<double>& step = shaft.rigid();
    const double q = torque_ * shaft.per_second();
    const double rise_to_angle = step.integral(0, {-0.5, 1});
    const double rise_to_speed = step.next(0, {-0.5, 1});
    const double carried = both_ + step.h_phi1 * speed_;
    angle_ += step.h_phi1 * (both_ + carried) +
              q * (step.hh_phi2 * step.hh_phi2 + 12 * rise_to_angle * rise_to_angle);
    both_ = step.decay * carried +
            q * (step.hh_phi2 * step.h_phi1 + 12 * rise_to_angle * rise_to_speed);
    speed_ = step.decay * step.decay * speed_ +
             q * (step.h_phi1 * step.h_phi1 + 12 * rise_to_speed * rise_to_speed);
  }

  const Record& record_;
  bool skips_doubt_;
  double torque_;
  bool begins_ = true;
  bool restarts_ = true;
  bool counts_ = false;
  int lacking_ = 0;   // readings, until the state is known
  double angle_ = 0;  // the covariance of the state
  double both_ = 0;
  double speed_ = 0;
  double variance_ = 1;  // of this row's error
  double weight_ = 0;
  double angle_gain_ = 0;
  double speed_gain_ = 0;
};

/// A shaft at rest reads the same, however poor the model: that is no evidence.
bool stands_still(const Record& record, int k) {
  return record.rows[k].direction == 0 && record.rows[k].reading == record.rows[k - 1].reading;
}

/// For a derivative by a difference: small against the scale on which the parameter acts.
double nudge(const Record& record, const Model& model, Parameter parameter) {
  constexpr double kShare = 1e-5;
  switch (parameter) {
    case kDamping:
      return kShare * (model[kDamping] + std::min(model.noise_corner, 1 / record.step));
    case kDelay:
      return 100 * kShare * record.step;  // well above the rounding of a long log's times
    case kModeShare:
    case kModeSkew:
      return 1;  // the model is linear in them
    default:
      return kShare * model[parameter];
  }
}

/// The shaft with one parameter nudged.
struct Variant {
  Shaft shaft;
  double per_nudge;
};

Line<double> unit_acceleration(Parameter parameter, const Shaft& shaft, int direction) {
  switch (parameter) {
    case kGain:
      return shaft.input();
    case kFriction:
      return {-1.0 * direction, 0};
    case kLoad:
      return {-1, 0};
    default:
      return {shaft.input().mean() * std::abs(shaft.input().mean()), 0};
  }
}

}  // namespace

Likelihood likelihood(const Record& record, const Periodic& periodic, const Model& model,
                      Errors* errors) {
  Shaft shaft(record, model);
  Filter filter(record, model);
  Motion motion;
  Likelihood result;
  double squares = 0;
  double logarithms = 0;
  double product = 1;  // of variances: a logarithm for each row would be slow
  if (errors != nullptr) *errors = {Vector(record.rows.size()), Vector(record.rows.size())};
  for (int k = 0; k < count(record.rows); ++k) {
    shaft.enter(k);
    filter.enter(k, shaft);
    const Line<double> a = shaft.acceleration(periodic[k].ripple, record.rows[k].direction);
    const double error = filter.track(shaft, motion, a, periodic[k].reading);
    if (errors != nullptr) {
      errors->weighted[k] = error;
      errors->noise[k] = filter.noise(error);
    }
    squares += error * error;
    if (!filter.counts() || stands_still(record, k)) continue;
    ++result.observations;
    product *= filter.variance();
    if (product > 1e100) {
      logarithms += std::log(product);
      product = 1;
    }
  }
  const double n = result.observations;
  if (n == 0 || !std::isfinite(squares)) return result;
  // No log is trusted beyond a thousandth of its own changes, nor is the straight line of
  // shaft.hpp.
  const double floor = 1e-6 * record.jolt * record.jolt;
  const double mean_variance = std::exp((logarithms + std::log(product)) / n);
  result.noise = std::sqrt(squares / n);
  result.deviance = n * std::log(mean_variance * squares / n + floor);
  return result;
}

LeastSquares linearise(const Record& record, const Periodic& periodic, const Model& model) {
  std::vector<Parameter> linear;
  std::vector<Variant> variants;
  for (const Parameter parameter : model.parameters()) {
    if (parameter < kDamping) {
      linear.push_back(parameter);
      continue;
    }
    Model nudged = model;
    nudged.value[parameter] += nudge(record, model, parameter);
    variants.push_back({{record, nudged}, 1 / nudge(record, model, parameter)});
  }
  const int unknowns = count(Model(model).unknowns());
  LeastSquares sums(unknowns);
  Shaft shaft(record, model);
  Filter filter(record, model);
  const Phasors phasor;
  std::vector<Motion> motions(unknowns + 1);
  std::vector<Complex> last(model.terms.size());
  RippleLag lag(model);
  Vector lagged(unknowns);
  Vector row(unknowns + 1);
  Vector batch;
  const int rows = count(record.rows);
  const int part_rows = (rows + LeastSquares::kParts - 1) / LeastSquares::kParts;

  for (int k = 0; k < rows; ++k) {
    const PeriodicRow& here = periodic[k];
    const std::int8_t direction = record.rows[k].direction;
    shaft.enter(k);
    filter.enter(k, shaft);
    const double error = row.back() = filter.track(
        shaft, motions.back(), shaft.acceleration(here.ripple, direction), here.reading);
    int column = 0;
    const auto add = [&](Line<double> a, double reading) {
      row[column] = filter.track(shaft, motions[column], a, reading);
      ++column;
    };
    for (const Parameter parameter : linear) add(unit_acceleration(parameter, shaft, direction), 0);
    for (auto& [other, per_nudge] : variants) {
      other.enter(k);
      const Line<double> a = other.acceleration(here.ripple, direction);
      row[column] = (filter.track(other, motions[column], a, here.reading) - error) * per_nudge;
      ++column;
    }
    lag.enter(record, k);
    const bool begins = record.rows[k].begins;
    const double turned = begins ? 0 : here.angle - periodic[k - 1].angle;
    for (int i = 0; i < count(model.terms); ++i) {
      const Term& term = model.terms[i];
      const Complex p = phasor(term.order * here.angle);
      const Line<Complex> line = begins ? Line<Complex>{} : swept(last[i], p, term.order * turned);
      last[i] = p;
      if (term.of_sensor) {
        // More error means a smaller true angle, where the ripple is another.
        const Complex pull = -here.stiffness * line.mean();
        const Complex read = record.reads_angle ? -p
                                                : term.order * shaft.speed(motions.back()) *
                                                      Complex(p.imag(), -p.real());
        add({pull.imag(), 0}, read.imag());
        add({pull.real(), 0}, read.real());
        continue;
      }
      add(lag(lagged[column], {line.start.imag(), line.rise.imag()}), 0);
      add(lag(lagged[column], {line.start.real(), line.rise.real()}), 0);
      if (!term.whole()) {
        add(lag(lagged[column],
                {here.angle * slope_at(term, line.start), here.angle * slope_at(term, line.rise)}),
            0);
      }
    }
    if (filter.counts()) {
      batch.insert(batch.end(), row.begin(), row.end());
      if (!stands_still(record, k)) ++sums.observations;
    }
    const bool part_ends = (k + 1) % part_rows == 0 || k + 1 == rows;
    if (!batch.empty() && (part_ends || count(batch) == kBatchRows * count(row))) {
      sums.add(k / part_rows, batch);
      batch.clear();
    }
  }
  return sums;
}

}  // namespace posctl::identification
