// The one criterion by which any part of a model is kept: each of its unknowns must lower the
// deviance by kPrice. This file applies it to the terms of a regression, and candidates.hpp to the
// form of the model.
#pragma once

#include <functional>

#include "measure/identify/least_squares.hpp"
#include "measure/identify/model.hpp"

namespace posctl::identification {

/// Noise lowers the deviance by x with two unknowns once in exp(x / 2) tries. So it pays for a
/// sine once in 440,000, and among 2048 orders in one log of 200.
constexpr double kPrice = 13;

/// A regression whose unknowns are some parameters, and then those of `terms`.
struct Regression {
  std::vector<Term> terms;
  LeastSquares sums;
  Pins parameters;  ///< one for each
  /// The parameters that one part of the record may show alone, as one step shows the lags.
  std::vector<int> shown_once = {};
  /// The terms are of a series within a travel. They then only work together, so the parts of the
  /// record need not agree on each.
  bool series = false;
  double usual_input = 1;  ///< to compare Kind::per_input with Kind::ripple
  /// The least ripple that is believed at an order. May be empty.
  std::function<double(double)> least_ripple = {};
};

/// Backward elimination: the terms that pay their price, with their least-squares values. The fall
/// of the deviance is scaled down where the parts of the record disagree by more than white noise
/// would, so a term must show in more than one of them.
std::vector<Term> select_terms(const Regression& regression);

/// Within a travel, terms can cancel one another to any size, and would add up beyond it. This adds
/// a ridge on each to their sums, whose last unknowns they are.
void bound_series(LeastSquares& sums, const std::vector<Term>& terms);

/// Adds a term of amplitude 0, unless the list has it.
void propose(std::vector<Term>& terms, const Term& term);

/// Whether they have the same kinds and orders.
bool same_orders(const std::vector<Term>& a, const std::vector<Term>& b);

}  // namespace posctl::identification
