// The second half of orders.hpp: what to keep.
#include "measure/identify/orders.hpp"

#include "core/limits.hpp"

namespace posctl::identification {
namespace {

constexpr int kRounds = 10;
constexpr int kSensorOrders = 32;
/// Orders that are always tried: a magnet's errors, which also blur every high order of the ripple.
constexpr int kUsualOrders = 4;
/// Once in 500 million, for the many more orders that are not whole.
constexpr double kClearFraction = 40;
/// A term this far below the largest of its kind is of no use, and may be the model's own error.
constexpr double kTrifle = 0.01;

void propose(std::vector<Term>& terms, double order, const OrderReach& reach) {
  if (order > reach.highest) return;
  for (const bool of_sensor : {false, true}) {
    const Term term{of_sensor, order};
    if (of_sensor && !(reach.sensor && term.whole() && order <= kSensorOrders)) continue;
    const bool known = std::ranges::any_of(terms, [&](const Term& other) {
      return other.of_sensor == of_sensor && other.whole() == term.whole() &&
             std::abs(other.order - order) < 1e-3;
    });
    if (!known) terms.push_back(term);
  }
}

/// The least ripple that could show at its own frequency. A smaller term that seems clear has only
/// fitted the model's own errors, by the little of it that leaks to low frequencies.
class Visibility {
 public:
  Visibility(const Fit& fit, const Likelihood& likelihood)
      : reads_angle_(fit.record().reads_angle),
        speed_(usual_speeds(fit.record()).min),
        damping_(fit.model()[kDamping]) {
    // Three deviations of a sine's amplitude in the reading. A resonance may lift any order.
    if (!fit.model().has[kModeFrequency])
      reading_ = 3 * likelihood.noise * std::sqrt(2 / likelihood.observations);
    const auto [low, high] = std::ranges::minmax(fit.record().rows, {}, &Row::input);
    floor_ = 1e-4 * std::abs(fit.model()[kGain]) * (high.input - low.input);
  }

  double least(double order) const {
    const double frequency = order * speed_;
    return std::max(floor_,
                    reading_ * std::hypot(frequency, damping_) * (reads_angle_ ? frequency : 1));
  }

 private:
  bool reads_angle_;
  double speed_;
  double damping_;
  double reading_ = 0;
  double floor_;  // the model is not good to less than this share of the input's swing
};

/// Backward elimination among the terms of a model, on its sums.
class Sieve {
 public:
  Sieve(const Model& model, const LeastSquares& sums, const Visibility& visibility)
      : terms_(model.terms), sums_(sums), pins_(sums.unknowns()), visibility_(visibility) {
    const std::vector<Parameter> parameters = model.parameters();
    int column = 0;
    for (const Parameter parameter : parameters) {  // one at its bound of 0 stays there
      if (parameter >= kDamping && model[parameter] == 0) pins_[column] = 0;
      if (parameter != kFriction && parameter != kLoad) dynamics_.push_back(column);
      ++column;
    }
    for (const Term& term : terms_) {
      columns_.push_back(column);
      column += term.unknowns();
      if (!term.whole()) pins_[column - 1] = 0;
    }
    while (drop_weakest()) {
    }
  }

  bool keeps(int term) const { return !pins_[columns_[term]]; }
  /// Steps that take the other terms to 0.
  const Pins& pins() const { return pins_; }

 private:
  bool drop_weakest() {
    const LeastSquares::Solution solution = sums_.solve(pins_);
    // A term must show in more than one part, but one step may be all that shows the dynamics.
    Pins held = pins_;
    for (const int column : dynamics_) held[column] = solution.step[column];
    const Scatter scatter = sums_.scatter(held, solution, 0.999);
    std::vector<int> kept;
    std::vector<Term> found = terms_;
    for (int i = 0; i < count(found); ++i) {
      if (!keeps(i)) continue;
      kept.push_back(i);
      found[i].sine += solution.step[columns_[i]];
      found[i].cosine += solution.step[columns_[i] + 1];
    }
    if (kept.empty()) return false;
    Vector clearance(found.size());
    for (const int i : kept) {
      clearance[i] = scatter.evidence(columns_[i], found[i].sine, found[i].cosine) /
                     (found[i].whole() ? kClear : kClearFraction);
      // Where either could explain an order, it is the ripple's.
      if (found[i].of_sensor && clearance[i] < 1) clearance[i] /= 2;
    }
    const auto ripples = std::ranges::count_if(kept, [&](int i) { return !found[i].of_sensor; });
    std::ranges::sort(kept, {}, [&](int i) { return clearance[i]; });
    auto weakest = kept.begin();
    if (clearance[*weakest] >= 1 && ripples <= limits::kLearnedOrders)
      weakest = std::ranges::find_if(kept, [&](int i) { return trifling(found[i], found, kept); });
    if (weakest == kept.end()) return false;
    pins_[columns_[*weakest]] = -terms_[*weakest].sine;
    pins_[columns_[*weakest] + 1] = -terms_[*weakest].cosine;
    return true;
  }

  /// Small by its size, and by the speed error that it causes.
  bool trifling(const Term& term, const std::vector<Term>& found,
                const std::vector<int>& kept) const {
    const auto effect = [](const Term& t) {
      return t.of_sensor ? t.amplitude() * t.order : t.amplitude() / t.order;
    };
    double size = 0;
    double most = 0;
    for (const int i : kept) {
      if (found[i].of_sensor != term.of_sensor) continue;
      size = std::max(size, found[i].amplitude());
      most = std::max(most, effect(found[i]));
    }
    return (term.amplitude() < kTrifle * size && effect(term) < kTrifle * most) ||
           (!term.of_sensor && term.amplitude() < visibility_.least(term.order));
  }

  const std::vector<Term>& terms_;
  const LeastSquares& sums_;
  Pins pins_;
  std::vector<int> columns_;   // of each term's sine
  std::vector<int> dynamics_;  // the columns of the gain, the lags and the like
  const Visibility& visibility_;
};

}  // namespace

LeastSquares settle_orders(Fit& fit, const OrderReach& reach) {
  for (int round = 0; round < kRounds && reach.highest > 0; ++round) {
    Errors errors;
    const Visibility visibility(fit, fit.likelihood(&errors));
    Model wide = fit.model();
    const int known = count(wide.terms);
    for (int order = 1; order <= kUsualOrders; ++order) propose(wide.terms, order, reach);
    for (const Term& term : fit.model().terms) propose(wide.terms, term.order, reach);
    for (const double order : suggest_orders(fit.record(), fit.periodic(), errors.weighted, reach))
      propose(wide.terms, order, reach);

    const LeastSquares sums = linearise(fit.record(), fit.periodic(), wide);
    const Sieve sieve(wide, sums, visibility);
    const Vector step = sums.solve(sieve.pins()).step;
    Model next = fit.model();
    next.terms.clear();
    bool changed = false;
    for (int i = 0, column = count(wide.parameters()); i < count(wide.terms); ++i) {
      Term term = wide.terms[i];
      term.sine += step[column];
      term.cosine += step[column + 1];
      column += term.unknowns();
      if (sieve.keeps(i)) next.terms.push_back(term);
      changed = changed || sieve.keeps(i) != (i < known);
    }
    if (!changed)  // The terms that were only tried come last, and the other sums stand.
      return fit.refine(sums.first(count(next.unknowns())));
    fit.replace(next);
    fit.refine();
    fit.tune_noise(16);
    fit.calm_angles();
    fit.tune_noise(16);
  }
  return fit.refine();
}

}  // namespace posctl::identification
