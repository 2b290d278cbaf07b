#include "codegen/table/look_up.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

using enum TableFormat;

constexpr int kSmallestSize = 16;      // of those that are tried
constexpr int kLargestSize = 4096;     // likewise, unless an order needs more
constexpr double kWantedError = 0.01;  // 40 dB: no ripple is measured better
constexpr double kLargest16 = 32767;
constexpr double kLargest8 = 127;
constexpr double kLargestVesc = 120;  // of its enc-corr
constexpr int kFullGain8 = 256;       // makes 8 bits fill the result's 16

/// Puts the entries in this unit, and rounds them to `bits` unless that is 0.
void express(LookUp& table, double unit, int bits, int gain = 1) {
  table.unit = unit;
  table.bits = bits;
  table.gain = gain;
  for (double& entry : table.entries) {
    entry /= unit * gain;
    if (bits != 0) entry = std::round(entry) + 0.0;
  }
}

double largest_result(int bits) { return bits == 8 ? kLargest8 * kFullGain8 : kLargest16; }

void express_for_c(LookUp& table, double unit, int bits) {
  const double gain =
      std::ceil(snapped(table.peak / std::abs(unit) / (bits == 8 ? kLargest8 : kLargest16)));
  express(table, unit, bits, std::max(1, static_cast<int>(gain)));
}

}  // namespace

void find_errors(LookUp& table, const Curve& curve, TableFormat format) {
  const int size = count(table.entries);
  double squared_errors = 0;
  double squares = 0;
  table.max_error = 0;
  for (int i = 0; i < count(curve.probed); ++i) {
    const double place = snapped(curve.probes[i] * size);
    const int left = std::min(static_cast<int>(place), size - 1);
    const double share = traits_of(format).holds ? 0 : place - left;
    const double result =
        table.gain * std::lerp(table.entries[left], table.entries[(left + 1) % size], share);
    const double error =
        table.unit * (format == c && table.bits != 0 ? std::round(result) : result) -
        curve.probed[i];
    table.max_error = std::max(table.max_error, std::abs(error));
    squared_errors += error * error;
    squares += curve.probed[i] * curve.probed[i];
  }
  table.relative_error = squares > 0 ? std::sqrt(squared_errors / squares) : 0;
}

LookUp sampled(const Curve& curve, int size, TableFormat format) {
  LookUp table;
  for (int i = 0; i < size; ++i) {
    table.entries.push_back(curve.at((i + (traits_of(format).holds ? 0.5 : 0)) / size));
    table.peak = std::max(table.peak, std::abs(table.entries.back()));
  }
  find_errors(table, curve, format);
  return table;
}

int fitting_size(const Curve& curve, double counts) {
  for (int size = kSmallestSize;; size *= 2) {
    if (is_whole(counts) && size >= counts) return static_cast<int>(std::lround(counts));
    if (size <= 2 * curve.cycles) continue;
    if (size >= kLargestSize || sampled(curve, size, c).relative_error <= kWantedError) return size;
  }
}

void express_input(LookUp& table, TableFormat format, const TableOptions& options) {
  const int bits = options.bits.value_or(16);
  const double scale = options.scale.value_or(1);
  if (format == moteus) return express(table, std::copysign(table.peak / kLargest8, scale), 8);
  if (format != c) return express(table, 1 / scale, 0);
  if (!options.scale) return express_for_c(table, table.peak / largest_result(bits), bits);
  if (table.peak * std::abs(scale) > largest_result(bits)) {
    throw input_error("--scale",
                      fmt::format("{} makes the ripple's peak {}, which does not fit 16 bits",
                                  figure(scale), figure(table.peak * scale)),
                      fmt::format("Give at most {}, or leave it out.",
                                  figure(0.99 * largest_result(bits) / table.peak, 3)));
  }
  express_for_c(table, 1 / scale, bits);
}

void express_share(LookUp& table, int bits) { express_for_c(table, 0x1p-15, bits); }

void express_error(LookUp& table, TableFormat format, const TableOptions& options,
                   double count_angle) {
  if (format == csv) return;
  // moteus adds its table to the reading, and VESC subtracts its own.
  if (format == moteus_encoder) return express(table, -table.peak / kLargest8, 8);
  if (format == vesc) {
    const double unit = kPi / 180 / options.scale.value_or(1);
    if (table.peak <= kLargestVesc * std::abs(unit)) return express(table, unit, 8);
    throw input_error("--scale",
                      fmt::format("makes the error {} electrical degrees, and VESC takes {}",
                                  figure(table.peak / std::abs(unit), 3), kLargestVesc),
                      "Check it, and the error's unit.");
  }
  const int bits = options.bits.value_or(16);
  constexpr double kFinest = 15;
  const double shift = std::floor(std::log2(largest_result(bits) * count_angle / table.peak));
  express_for_c(table, count_angle / std::exp2(std::min(shift, kFinest)), bits);
}

}  // namespace posctl
