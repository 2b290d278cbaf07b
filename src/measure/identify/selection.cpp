#include "measure/identify/selection.hpp"

#include <algorithm>

#include "core/limits.hpp"

namespace posctl::identification {
namespace {

/// A term 40 dB below the largest is of no use, and may be the model's own error.
constexpr double kNegligible = 0.01;
/// Two orders that are closer than this are one: no log has the thousand turns to part them.
constexpr double kSameOrder = 1e-3;

constexpr int kSeriesTerms = limits::kHarmonics / 2;
/// Power beyond the travel costs as much as an error within it that is 30 dB less.
constexpr double kSeriesRidge = 1e-3;

class Elimination {
 public:
  explicit Elimination(const Regression& regression)
      : given_(regression), pins_(regression.parameters), found_(regression.terms) {
    for (const Term& term : given_.terms) {
      kept_.push_back(count(columns_));
      columns_.push_back(count(pins_));
      pins_.resize(pins_.size() + 2);
      if (term.free_order) pins_.emplace_back(0);
    }
    // The jackknife costs 16 times as much, so it sees only what passes without it.
    for (const double share : {0.0, LeastSquares::kWholePart}) {
      while (!kept_.empty() && drop_one(share)) {
      }
      if (given_.series) break;
    }
  }

  std::vector<Term> kept() const {
    std::vector<Term> terms;
    terms.reserve(kept_.size());
    for (const int i : kept_) terms.push_back(found_[i]);
    return terms;
  }

 private:
  bool drop_one(double share) {
    const LeastSquares::Solution solution = given_.sums.solve(pins_);
    Pins held = pins_;
    for (const int column : given_.shown_once) held[column] = solution.step[column];
    const Scatter scatter = given_.sums.scatter(held, solution, share);
    Vector worth(found_.size());  // over its price
    for (const int i : kept_) {
      Term& term = found_[i];
      term.sine = given_.terms[i].sine + solution.step[columns_[i]];
      term.cosine = given_.terms[i].cosine + solution.step[columns_[i] + 1];
      worth[i] = scatter.evidence(columns_[i], term.sine, term.cosine) / (kPrice * term.unknowns());
    }
    // First go those that do not pay, the later kinds before the ripple.
    std::vector<int> queue = kept_;
    std::ranges::sort(queue, {}, [&](int i) {
      return std::pair(worth[i] < 1 ? -static_cast<int>(found_[i].kind) : 1, worth[i]);
    });
    const auto next =
        std::ranges::find_if(queue, [&](int i) { return worth[i] < 1 || is_surplus(found_[i]); });
    if (next == queue.end()) return false;
    pins_[columns_[*next]] = -given_.terms[*next].sine;
    pins_[columns_[*next] + 1] = -given_.terms[*next].cosine;
    std::erase(kept_, *next);
    return true;
  }

  /// One too many of its kind, or small both by its size and by the speed error that it causes.
  bool is_surplus(const Term& term) const {
    const auto of_sensor = [](const Term& t) { return t.kind == Term::Kind::sensor; };
    const auto size = [&](const Term& t) {
      return t.amplitude() * (t.kind == Term::Kind::per_input ? given_.usual_input : 1);
    };
    const auto effect = [&](const Term& t) {
      return of_sensor(t) ? size(t) * t.order : size(t) / t.order;
    };
    int alike = 0;
    double largest_size = 0;
    double largest_effect = 0;
    for (const int i : kept_) {
      alike += found_[i].kind == term.kind ? 1 : 0;
      if (of_sensor(found_[i]) != of_sensor(term)) continue;
      largest_size = std::max(largest_size, size(found_[i]));
      largest_effect = std::max(largest_effect, effect(found_[i]));
    }
    return alike > (given_.series ? kSeriesTerms : limits::kLearnedOrders) ||
           (size(term) < kNegligible * largest_size &&
            effect(term) < kNegligible * largest_effect) ||
           (!of_sensor(term) && given_.least_ripple &&
            size(term) < given_.least_ripple(term.order));
  }

  const Regression& given_;
  Pins pins_;
  std::vector<Term> found_;
  std::vector<int> columns_;  // of each term's sine
  std::vector<int> kept_;
};

bool same_order(const Term& a, const Term& b) {
  return a.kind == b.kind && a.free_order == b.free_order &&
         std::abs(a.order - b.order) < kSameOrder;
}

}  // namespace

std::vector<Term> select_terms(const Regression& regression) {
  return Elimination(regression).kept();
}

void bound_series(LeastSquares& sums, const std::vector<Term>& terms) {
  int column = sums.unknowns() - 2 * count(terms);
  for (const Term& term : terms)
    for (const double value : {term.sine, term.cosine})
      sums.add_ridge(column++, value, kSeriesRidge);
}

void propose(std::vector<Term>& terms, const Term& term) {
  if (std::ranges::none_of(terms, [&](const Term& other) { return same_order(other, term); }))
    terms.push_back(term);
}

bool same_orders(const std::vector<Term>& a, const std::vector<Term>& b) {
  return std::ranges::equal(a, b, same_order);
}

}  // namespace posctl::identification
