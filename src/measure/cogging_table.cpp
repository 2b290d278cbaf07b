#include "measure/cogging_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "measure/fft.hpp"
#include "measure/log/map_file.hpp"

namespace posctl {
namespace {

constexpr int kLeastEntries = 8;

/// The sum of the squared steps from each entry to the next, around the turn.
double roughness(const Vector& entries) {
  double sum = 0;
  double last = entries.back();
  for (const double entry : entries) {
    sum += (entry - last) * (entry - last);
    last = entry;
  }
  return sum;
}

/// Firmware leaves a zero where it measured nothing. Leaving out a true zero makes a table rougher,
/// or in noise no smoother; leaving out those makes it far smoother. They are then interpolated.
/// Returns how many entries there are for each one that was measured.
double fill_holes(logs::MapEntries& map) {
  constexpr double kFarSmoother = 2;
  constexpr double kManyZeros = 0.25;  // of the entries
  Vector& entries = map.values;
  const int n = count(entries);
  Vector measured = entries;
  const auto zeros = static_cast<int>(std::erase(measured, 0.0));
  if (count(measured) < kLeastEntries || roughness(entries) < kFarSmoother * roughness(measured)) {
    if (zeros > kManyZeros * n) {
      map.notes.push_back(fmt::format(
          "{} of the table's {} entries are zero. If they were not measured, the ripple is larger "
          "than is given here.",
          zeros, n));
    }
    return 1;
  }
  int last = -1;  // the last that was measured, before the turn begins
  while (entries[last + n] == 0) --last;
  int longest = 0;
  for (int k = 0, end = last + n; k <= end; ++k) {
    if (entries[k] == 0) continue;
    for (int hole = last + 1; hole < k; ++hole)
      entries[(hole + n) % n] =
          std::lerp(entries[(last + n) % n], entries[k], 1.0 * (hole - last) / (k - last));
    longest = std::max(longest, k - last);
    last = k;
  }
  map.notes.push_back(
      fmt::format("{} of the table's {} entries are zero, and are taken as not measured. They are "
                  "interpolated; "
                  "the longest hole hides orders from {} on.",
                  zeros, n, n / (2 * longest)));
  return 1.0 * n / count(measured);
}

CoggingTable analyse(logs::MapEntries map, double scale) {
  constexpr double kNoiseMedians = 5;   // noise passes that once in 30 million orders
  constexpr int kLeastForMedian = 32;   // orders
  constexpr double kLeastShare = 0.01;  // of the largest order
  const int n = count(map.values);
  if (n < kLeastEntries || n > limits::kTableEntries) {
    throw input_error("--table",
                      fmt::format("the table has {} entries; it needs {} to {}", n, kLeastEntries,
                                  limits::kTableEntries),
                      "Give the numbers of one whole turn.");
  }
  const double stride = fill_holes(map);
  if (std::ranges::min(map.values) == std::ranges::max(map.values))
    throw input_error("--table", "every entry is the same", "Give a table that has been measured.");
  const std::vector<Complex> spectrum = real_fft(map.values);
  const int highest =
      std::min(static_cast<int>(std::lround(n / stride) - 1) / 2, limits::kHarmonicOrder);
  std::vector<Harmonic> terms;
  double variance = 0;
  for (int order = 1; order <= highest; ++order) {
    const double x = kPi * order / n;
    // Interpolation is a triangular filter, with this gain.
    const double gain = std::pow(std::sin(stride * x) / (stride * std::sin(x)), 2);
    // a sin(x + phase) has the coefficient a exp(j phase) n / 2j, and the ripple is the negative.
    const Complex term =
        spectrum[order] * Complex(0, -2 * scale / n) * std::polar(1 / gain, -2 * x * map.offset);
    terms.push_back({static_cast<double>(order), std::abs(term), std::arg(term)});
    variance += std::norm(term);
  }
  std::ranges::stable_sort(terms, std::greater(), &Harmonic::amplitude);
  const double noise =
      count(terms) >= kLeastForMedian ? kNoiseMedians * terms[terms.size() / 2].amplitude : 0;
  const double least = std::max(kLeastShare * terms.front().amplitude, noise);
  std::erase_if(terms, [&](const Harmonic& term) { return term.amplitude <= least; });
  if (terms.empty())
    throw input_error("--table", "no order stands out of the table's noise", "Measure it again.");
  terms.resize(std::min(count(terms), limits::kLearnedOrders));
  std::ranges::sort(terms, {}, &Harmonic::order);
  double kept = 0;
  for (const Harmonic& term : terms) kept += term.amplitude * term.amplitude;
  return {n, terms, kept / variance, std::move(map.notes)};
}

}  // namespace

CoggingTable parse_cogging_table(std::string_view bytes, const std::string& file, double scale) {
  try {
    return analyse(logs::read_map(bytes, file), scale);
  } catch (Error& error) {
    error.file = file;
    throw;
  }
}

}  // namespace posctl
