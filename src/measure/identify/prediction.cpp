#include "measure/identify/prediction.hpp"

#include "measure/identify/robust.hpp"

namespace posctl::identification {
namespace {

constexpr double kUnknown = 1e8;  // a variance, over the largest that one step brings
/// The same for a load. It is less, as a larger one would round the other states' variances away.
constexpr double kUnknownLoad = 1e4;
/// No log is trusted beyond this share of its own changes, nor is the straight line of shaft.hpp.
constexpr double kFinestNoise = 1e-3;

/// The filter's gains. Variances are in units of the reading's.
class Filter {
 public:
  Filter(const Record& record, const Model& model)
      : record_(record), skips_doubt_(model.has[kFriction]), load_(model.load) {
    // The density of an unknown torque that matches the reading's noise at this corner.
    const auto density = [&](double corner) {
      const double rate = corner * (corner + model[kDamping]);
      return record.step * (record.reads_angle ? rate * rate : rate);
    };
    torque_ = density(model.noise_corner);
    if (load_ == Load::moving)
      drift_ = density(model.drift_corner) * model.drift_corner * model.drift_corner;
    const double h = record.step;
    const double seen_in_a_step = std::pow(h, record.reads_angle ? -4 : -2);
    unknown_speed_ = kUnknown * (1 / (h * h) + torque_ * h);
    unknown_push_ = kUnknownLoad * (seen_in_a_step + torque_ / h + drift_ * h);
  }

  /// Moves to row k, after the shaft has.
  void enter(int k, const Shaft& shaft) {
    const Row& row = record_.rows[k];
    begins_ = row.begins;
    restarts_ = row.begins || (skips_doubt_ && row.direction == 0);
    if (restarts_) lacking_ = record_.reads_angle ? 2 : 1;  // One angle tells nothing of the speed.
    counts_ = lacking_ == 0 && !row.unread;
    if (lacking_ > 0 && !row.unread) --lacking_;
    if (restarts_) {
      forget(k);
      return;
    }
    predict(shaft);
    if (row.unread) {
      weight_ = 0;
      gain_ = {};
      return;
    }
    const States seen = record_.reads_angle ? angle_ : States{angle_.speed, speed_, speed_push_};
    variance_ = 1 + (record_.reads_angle ? seen.angle : seen.speed);
    const double inverse = 1 / variance_;
    gain_ = {seen.angle * inverse, seen.speed * inverse, seen.push * inverse};
    push_ -= gain_.push * seen.push;
    if (record_.reads_angle) {
      speed_ -= gain_.speed * seen.speed;
      speed_push_ -= gain_.speed * seen.push;
      angle_ = gain_;
    } else {
      speed_ = gain_.speed;
      speed_push_ = gain_.push;
      angle_ = {};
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
    motion.angle += gain_.angle * error;
    motion.speed += gain_.speed * error;
    motion.push += gain_.push * error;
    return weight_ * error;
  }

  bool counts() const { return counts_; }
  /// The filter's estimate of the noise in the reading, from this row's weighted error.
  double noise(double error) const { return error * weight_; }
  double variance() const { return variance_; }
  double push_variance() const { return push_; }

 private:
  struct States {
    double angle = 0;
    double speed = 0;
    double push = 0;
  };

  /// The covariance at a restart.
  void forget(int k) {
    const Row& row = record_.rows[k];
    const double read = row.unread ? kUnknown : 1;
    angle_ = {read, 0, 0};
    speed_ = record_.reads_angle ? unknown_speed_ : read;
    speed_push_ = 0;
    push_ += drift_ * record_.step;
    const bool new_log = k == 0 || row.log != record_.rows[k - 1].log;
    if (load_ == Load::moving ? row.begins : load_ == Load::per_log && new_log)
      push_ = unknown_push_;
  }

  /// Believes the reading. Within a stretch, a mode rings on.
  void restart(const Shaft& shaft, Motion& motion, Line<double> a, double reading) const {
    const double expected = begins_ ? shaft.start(motion, a) : shaft.advance(motion, a);
    (record_.reads_angle ? motion.angle : motion.speed) += reading - expected;
  }

  /// White noise over a step has a mean of variance q / h, and apart from it a rise of 12 q / h.
  /// The load adds to that mean.
  void predict(const Shaft& shaft) {
    const Step<double>& step = shaft.rigid();
    const double q = torque_ * shaft.per_second();
    push_ += drift_ * record_.step;
    const double mean = q + push_;
    const double rise_to_angle = step.integral(0, {-0.5, 1});
    const double rise_to_speed = step.next(0, {-0.5, 1});
    const double carried = angle_.speed + step.h_phi1 * speed_;
    const double angle_push = angle_.push + step.h_phi1 * speed_push_;
    const double speed_push = step.decay * speed_push_;
    angle_.angle += step.h_phi1 * (angle_.speed + carried) +
                    step.hh_phi2 * (2 * angle_push + mean * step.hh_phi2) +
                    12 * q * rise_to_angle * rise_to_angle;
    angle_.speed = step.decay * carried + step.h_phi1 * angle_push +
                   step.hh_phi2 * (speed_push + mean * step.h_phi1) +
                   12 * q * rise_to_angle * rise_to_speed;
    speed_ = step.decay * step.decay * speed_ +
             step.h_phi1 * (2 * speed_push + mean * step.h_phi1) +
             12 * q * rise_to_speed * rise_to_speed;
    angle_.push = angle_push + step.hh_phi2 * push_;
    speed_push_ = speed_push + step.h_phi1 * push_;
  }

  const Record& record_;
  bool skips_doubt_;
  Load load_;
  double torque_;  // the densities of the unknown torque, and of the load's rate of change
  double drift_ = 0;
  double unknown_speed_;
  double unknown_push_;
  bool begins_ = true;
  bool restarts_ = true;
  bool counts_ = false;
  int lacking_ = 0;  // readings, until the state is known
  States angle_;     // the covariance: of the angle with each state, and then the rest
  double speed_ = 0;
  double speed_push_ = 0;
  double push_ = 0;
  double variance_ = 1;  // of this row's error
  double weight_ = 0;
  States gain_;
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
  std::vector<float> squares;
  squares.reserve(record.rows.size());
  double logarithms = 0;
  double product = 1;  // of variances: a logarithm for each row would be slow
  if (errors != nullptr) {
    const std::size_t loads = model.load == Load::fixed ? 0 : record.rows.size();
    *errors = {Vector(record.rows.size()), Vector(record.rows.size()), Vector(loads),
               Vector(loads)};
  }
  for (int k = 0; k < count(record.rows); ++k) {
    shaft.enter(k);
    filter.enter(k, shaft);
    const Line<double> a = shaft.acceleration(periodic[k].ripple, record.rows[k].direction);
    const double error = filter.track(shaft, motion, a, periodic[k].reading);
    if (!filter.counts()) continue;
    if (errors != nullptr) {
      errors->weighted[k] = error;
      errors->noise[k] = filter.noise(error);
    }
    if (errors != nullptr && model.load != Load::fixed) {
      errors->push[k] = motion.push;
      errors->push_weight[k] = 1 / filter.push_variance();
    }
    squares.push_back(static_cast<float>(error * error / (record.jolt * record.jolt)));
    if (stands_still(record, k)) continue;
    ++result.observations;
    product *= filter.variance();
    if (product > 1e100) {
      logarithms += std::log(product);
      product = 1;
    }
  }
  const double n = result.observations;
  if (n == 0) return result;
  logarithms += std::log(product);
  const RobustScale scale =
      robust_scale(squares, n, kFinestNoise * kFinestNoise / std::exp(logarithms / n));
  if (!std::isfinite(scale.deviance + logarithms)) return result;
  result.noise = scale.deviation * record.jolt;
  result.outliers = scale.outliers;
  result.deviance = scale.deviance + logarithms;
  return result;
}

LeastSquares linearise(const Record& record, const Periodic& periodic, const Model& model,
                       double noise) {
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
      Line<Complex> line = begins ? Line<Complex>{} : swept(last[i], p, term.order * turned);
      last[i] = p;
      if (term.kind == Term::Kind::sensor) {
        // More error means a smaller true angle, where the ripple is another.
        const Complex pull = -here.stiffness * line.mean();
        const Complex read = record.reads_angle ? -p
                                                : term.order * shaft.speed(motions.back()) *
                                                      Complex(p.imag(), -p.real());
        add({pull.imag(), 0}, read.imag());
        add({pull.real(), 0}, read.real());
        continue;
      }
      if (term.kind == Term::Kind::per_input) line = shaft.input() * line;
      add(lag(lagged[column], {line.start.imag(), line.rise.imag()}), 0);
      add(lag(lagged[column], {line.start.real(), line.rise.real()}), 0);
      if (term.free_order) {
        add(lag(lagged[column],
                {here.angle * slope_at(term, line.start), here.angle * slope_at(term, line.rise)}),
            0);
      }
    }
    if (!filter.counts()) continue;
    sums.add_row(k / part_rows, row, robust_weight(error, noise));
    if (!stands_still(record, k)) ++sums.observations;
  }
  sums.finish();
  return sums;
}

}  // namespace posctl::identification
