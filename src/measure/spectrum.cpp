#include "measure/spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "core/text.hpp"
#include "measure/log/table.hpp"
#include "measure/spectrum/merge.hpp"
#include "measure/timing.hpp"

namespace posctl {
namespace {

using orders::Rows;
using orders::StretchSpectrum;

Error refusal(const Log& log, const std::string& message, std::string remedy) {
  Error error = input_error("", message, std::move(remedy));
  error.file = log.file;
  return error;
}

/// A logged speed is as a rule that of the step before its row.
Vector integrated(const Log& log) {
  Vector angle(log.rows());
  for (std::size_t row = 1; row < log.rows(); ++row)
    angle[row] = angle[row - 1] + log.speed[row] * (log.time[row] - log.time[row - 1]);
  return angle;
}

void add_overview(const Rows& rows, Spectrum& spectrum) {
  constexpr std::size_t kPoints = 600;
  const std::size_t stride = rows.size() / kPoints + 1;
  for (std::size_t row = 0; row + stride < rows.size(); row += stride) {
    const Rows part = rows.part(row, row + stride + 1);
    spectrum.overview_time.push_back(part.time.front() + part.duration() / 2);
    spectrum.overview_speed.push_back(rows.speed.empty() ? part.mean_speed()
                                                         : part.speed[stride / 2]);
  }
}

/// Where the time stamps are in doubt, an order is believed only as far as it is the same with them
/// and with evenly spaced rows.
void doubt_the_stamps(const Rows& rows, StretchSpectrum& stretch) {
  Vector even(rows.size());
  for (std::size_t row = 0; row < even.size(); ++row) {
    even[row] = std::lerp(rows.time.front(), rows.time.back(),
                          static_cast<double>(row) / static_cast<double>(even.size() - 1));
  }
  const StretchSpectrum other =
      orders::analyse_stretch({even, rows.angle, {}, false, rows.count_angle}, [](double) {});
  stretch.whole.resize(std::min(stretch.whole.size(), other.whole.size()));
  for (std::size_t i = 0; i < stretch.whole.size(); ++i) {
    stretch.whole[i].artefact += 2 * std::abs(stretch.whole[i].value - other.whole[i].value);
  }
  for (const orders::Estimate& one : stretch.non_synchronous)
    stretch.unexplained += std::norm(one.value) / 2;
  stretch.non_synchronous.clear();
}

/// A wrong unit, or a gear between the two sensors, shows as two mean speeds.
void compare_speeds(const Rows& rows, std::vector<std::string>& warnings) {
  constexpr double kTolerance = 0.05;
  double travel = 0;
  for (std::size_t row = 1; row < rows.size(); ++row)
    travel += rows.speed[row] * (rows.time[row] - rows.time[row - 1]);
  if (std::abs(travel / rows.travel() - 1) <= kTolerance) return;
  warnings.push_back(
      fmt::format("The speed column averages {} rad/s where the angle and the time give {} rad/s. "
                  "Check the three units: the amplitudes are those of the speed column.",
                  figure(travel / rows.duration()), figure(rows.mean_speed())));
}

Error nothing_steady(const Log& log, const Rows& rows) {
  const auto [low, high] = std::ranges::minmax(rows.angle);
  const double turns = (high - low) / kTwoPi;
  Vector steps;
  for (std::size_t row = 1; row < rows.size(); row += rows.size() / 10000 + 1) {
    steps.push_back(std::abs(rows.angle[row] - rows.angle[row - 1]));
  }
  if (const double step = logs::quantile(steps, 0.8); step > kPi / 2) {
    return refusal(
        log,
        fmt::format("the shaft moves {} turns from one row to the next, so no order can be seen",
                    figure(step / kTwoPi, 3)),
        "check the units; or log faster or turn more slowly, for over two rows to a cycle of the "
        "highest order");
  }
  const std::string gaps = log.gaps.empty() ? "" : fmt::format(", with {} gaps", log.gaps.size());
  return refusal(
      log,
      fmt::format("no speed is held for over {} turns on end; the shaft covers {} turns in {} s{}",
                  orders::kLeastTurns, figure(turns, 3), figure(rows.duration(), 3), gaps),
      "check the units; or hold a speed for at least 3 turns, and better 10");
}

}  // namespace

Spectrum order_spectrum(const Log& log, Range window, const LogProgress& progress) {
  Spectrum result;
  result.log = {log.file,
                {},
                {},
                {},
                {},
                {},
                log.time_origin,
                log.step,
                log.counts_per_rev,
                log.wraps_at,
                log.at_edges,
                log.columns,
                log.dropped,
                log.notes};
  const Vector summed = log.angle.empty() ? integrated(log) : Vector{};
  if (log.angle.empty()) {
    result.warnings.emplace_back(
        "The log has no angle, so the speed is summed for one. The phases then mean nothing, and "
        "an error in the speed's scale shifts every order.");
  }
  const auto first = static_cast<std::size_t>(
      std::ranges::lower_bound(log.time, log.moment(window.min)) - log.time.begin());
  const auto end = static_cast<std::size_t>(
      std::ranges::upper_bound(log.time, log.moment(window.max)) - log.time.begin());
  if (end < first + 2) {
    throw refusal(
        log,
        fmt::format("a stretch that was asked for has no rows; the log runs from {} to {} s",
                    figure(log.time.front(), 7), figure(log.time.back(), 7)),
        "give times as the log counts them");
  }
  const double count_angle = log.counts_per_rev && !log.at_edges ? kTwoPi / *log.counts_per_rev : 0;
  const Rows rows =
      Rows{log.time, log.angle.empty() ? summed : log.angle, log.speed, log.at_edges, count_angle}
          .part(first, end);
  result.rows = log.rows();
  add_overview(rows, result);

  Vector gaps;
  for (const std::size_t row : log.gaps) gaps.push_back(log.time[row]);
  const orders::SteadyStretches steady = orders::find_steady(rows, gaps);
  std::vector<StretchSpectrum> stretches;
  double disagreement = 0;
  for (const Rows& part : steady.stretches) {
    const auto start = static_cast<std::size_t>(part.time.data() - log.time.data());
    StretchSpectrum stretch = orders::analyse_stretch(part, [&](double share) {
      if (progress)
        progress("analysing",
                 (static_cast<double>(start - first) + share * static_cast<double>(part.size())) /
                     static_cast<double>(rows.size()));
    });
    if (const auto noise =
            log.speed.empty() ? time_disagreement(log, start, start + part.size()) : std::nullopt) {
      disagreement = std::max(disagreement, *noise * std::abs(stretch.speed));
      doubt_the_stamps(part, stretch);
    }
    if (!stretch.whole.empty()) stretches.push_back(std::move(stretch));
  }
  if (stretches.empty()) throw nothing_steady(log, rows);

  result.timing_doubtful = disagreement > 0;
  if (result.timing_doubtful) {
    result.warnings.push_back(fmt::format(
        "The angle and the time disagree: the rows are unevenly spaced, but the angle's steps do "
        "not follow. That puts {} rad/s of false ripple into the speed, and any order that it "
        "could explain is left out. Log the time at which the angle is read, or add --speed, or "
        "use --rate if the angle is read at an even rate.",
        figure(disagreement, 3)));
  }
  if (steady.drifting) {
    result.warnings.emplace_back(
        "The speed is hardly ever steady, so stretches in which it drifts by up to 20 % are used. "
        "The drift counts as ripple that does not repeat.");
  }
  if (!log.speed.empty() && !log.angle.empty())
    compare_speeds(std::ranges::max(steady.stretches, {}, &Rows::size), result.warnings);

  result.speeds = orders::merge_by_speed(std::move(stretches), count_angle / 2, result.warnings);
  return result;
}

}  // namespace posctl
