#include "measure/spectrum/strays.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace posctl::orders {
namespace {

constexpr int kMostStrays = 24;

/// One sine, fitted to the rest of a record by least squares.
struct Sine {
  double order = 0;
  Complex value;
  double power = 0;  ///< that it explains
  Vector turn;       ///< its part in the record's mean turn
  Vector rest;
};

/// Solves for the cosine and the sine, and moves the order by Gauss-Newton steps.
Sine fit_sine(const Record& record, double order, bool in_time) {
  constexpr int kMostSteps = 5;
  constexpr double kCloseEnough = 1e-3;  // cycles per record; leaves 0.1 % of the sine
  const Fold& fold = record.fold;
  const std::size_t bins = record.rest.size();
  const double per_bin = kTwoPi / static_cast<double>(fold.bins_per_turn());
  const double middle = static_cast<double>(bins) / 2;
  const auto place = [&](std::size_t i) {
    return per_bin * ((in_time ? record.clock[i] : static_cast<double>(i)) - middle);
  };
  Vector cosine(bins);
  Vector sine(bins);
  Vector slope(bins);
  for (int step = 1;; ++step) {
    for (std::size_t i = 0; i < bins; ++i) {
      cosine[i] = std::cos(order * place(i));
      sine[i] = std::sin(order * place(i));
    }
    Vector cosine_turn = fold.remove(cosine);
    const Vector sine_turn = fold.remove(sine);
    const double cc = fold.dot(cosine, cosine), cs = fold.dot(cosine, sine),
                 ss = fold.dot(sine, sine);
    const auto solve = [&](const Vector& y) {
      const double yc = fold.dot(y, cosine), ys = fold.dot(y, sine);
      const double determinant = cc * ss - cs * cs;
      const double a = (yc * ss - ys * cs) / determinant, b = (ys * cc - yc * cs) / determinant;
      return std::array{a, b, a * yc + b * ys};
    };
    const auto [a, b, power] = solve(record.rest);
    const std::size_t mask = fold.bins_per_turn() - 1;
    for (std::size_t i = 0; i < bins; ++i) {
      slope[i] = place(i) *
                 (b * (cosine[i] + cosine_turn[i & mask]) - a * (sine[i] + sine_turn[i & mask]));
    }
    fold.remove(slope);
    const auto [slope_a, slope_b, slope_power] = solve(slope);
    for (std::size_t i = 0; i < bins; ++i) slope[i] -= slope_a * cosine[i] + slope_b * sine[i];
    const double move = fold.dot(record.rest, slope) / fold.dot(slope, slope) * fold.turns();
    if (step < kMostSteps && std::abs(move) > kCloseEnough) {
      order += std::clamp(move, -0.5, 0.5) / fold.turns();
      continue;
    }
    for (std::size_t i = 0; i < bins; ++i) cosine[i] = a * cosine[i] + b * sine[i];
    for (std::size_t i = 0; i <= mask; ++i) cosine_turn[i] = a * cosine_turn[i] + b * sine_turn[i];
    return {order, Complex(a, -b) * std::polar(1.0, -order * per_bin * middle),
            std::isfinite(power) ? 2 * power : 0, std::move(cosine_turn), std::move(cosine)};
  }
}

/// The rest at even steps of time.
Vector against_time(const Record& record) {
  Vector values(record.rest.size());
  std::size_t after = 1;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto time = static_cast<double>(i);
    while (after + 1 < values.size() && record.clock[after] < time) ++after;
    const double span = record.clock[after] - record.clock[after - 1];
    const double share =
        span > 0 ? std::clamp((time - record.clock[after - 1]) / span, 0.0, 1.0) : 0;
    values[i] = record.rest[after - 1] + share * (record.rest[after] - record.rest[after - 1]);
  }
  return values;
}

struct Peak {
  double order = 0;
  double power = 0;
  Noise noise;
};

/// Keeps in `best` the strongest peak that is not noise, unless it has been tried.
void seek(const Periodogram& spectrum, double chance,
          const std::function<bool(double, double)>& worth_trying, Peak& best) {
  for (const std::size_t bin : spectrum.peaks()) {
    const double amplitude = std::sqrt(spectrum.power(bin));
    if (spectrum.power(bin) <= best.power || !worth_trying(spectrum.order(bin), amplitude))
      continue;
    const Noise noise = spectrum.noise_beside(bin);
    if (amplitude > noise.threshold(chance))
      best = {spectrum.order(bin), spectrum.power(bin), noise};
  }
}

/// The difference of the two powers, over the noise's, is the log of the ratio of the likelihoods.
Stray::Follows verdict(const Sine& by_angle, const Sine& by_time, const Noise& noise) {
  constexpr double kLogOdds = 7;        // about 1000 to 1
  constexpr double kResampling = 2e-3;  // less can come from the bins alone
  const double lead = by_time.power - by_angle.power;
  if (std::abs(lead) < kLogOdds * noise.power + kResampling * by_angle.power)
    return Stray::Follows::either;
  return lead > 0 ? Stray::Follows::time : Stray::Follows::angle;
}

}  // namespace

std::vector<Stray> remove_strays(Record& record, int highest_order,
                                 const std::function<double(double)>& least) {
  const double turns = record.fold.turns();
  // A peak may lie anywhere between the independent places, and in either domain.
  const double chance = kFalseAlarm / (4 * highest_order * turns);
  std::vector<Stray> strays;
  Vector refused;
  const auto worth_trying = [&](double order, double amplitude) {
    return amplitude > least(order) && std::ranges::none_of(refused, [&](double other) {
             return std::abs(order - other) * turns < 1;
           });
  };
  for (int attempt = 0; attempt < kMostStrays; ++attempt) {
    const Periodogram by_angle(record.rest, record.fold, highest_order);
    const Periodogram by_time(against_time(record), record.fold, highest_order);
    Peak peak;
    seek(by_angle, chance, worth_trying, peak);
    seek(by_time, chance, worth_trying, peak);
    if (peak.power == 0) break;
    const Sine of_angle = fit_sine(record, by_angle.summit(peak.order), false);
    const Sine of_time = fit_sine(record, by_time.summit(peak.order), true);
    const Sine& sine = of_time.power > of_angle.power ? of_time : of_angle;
    const Stray::Follows follows = verdict(of_angle, of_time, peak.noise);
    // Nearer than a cycle per record, it cannot be told from a whole order whose size changes.
    const bool whole = std::abs(sine.order - std::round(sine.order)) * turns < 0.9;
    if (sine.power < peak.power / 2 || sine.order < 1 / turns ||
        (whole && follows != Stray::Follows::time)) {
      refused.push_back(peak.order);
      continue;
    }
    for (std::size_t i = 0; i < record.rest.size(); ++i) record.rest[i] -= sine.rest[i];
    for (std::size_t i = 0; i < record.turn.size(); ++i) record.turn[i] -= sine.turn[i];
    const auto same = std::ranges::find_if(
        strays, [&](const Stray& one) { return std::abs(one.order - sine.order) * turns < 2; });
    if (same != strays.end()) {
      same->leftover = std::hypot(same->leftover, std::abs(sine.value));
    } else {
      const double order_error = peak.noise.uncertainty() / std::abs(sine.value) / turns;
      strays.push_back({sine.order, order_error, sine.value, peak.noise, 0, follows});
    }
  }
  return strays;
}

}  // namespace posctl::orders
