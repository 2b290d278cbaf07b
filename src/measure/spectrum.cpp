#include "measure/spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "core/text.hpp"
#include "measure/spectrum/change_point.hpp"
#include "measure/spectrum/diagnoses.hpp"
#include "measure/spectrum/merge.hpp"
#include "measure/spectrum/sweeps.hpp"
#include "measure/timing.hpp"

namespace posctl {
namespace {

using orders::Rows;
using orders::StretchSpectrum;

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

/// Where the angle does not follow the time stamps, an order is believed only as far as it is the
/// same with them and with evenly spaced rows.
void allow_for_timing(const Rows& rows, StretchSpectrum& stretch) {
  Vector even(rows.size());
  for (std::size_t row = 0; row < even.size(); ++row) {
    even[row] = std::lerp(rows.time.front(), rows.time.back(),
                          static_cast<double>(row) / static_cast<double>(even.size() - 1));
  }
  const StretchSpectrum other =
      orders::analyse_stretch({even, rows.angle, {}, false, rows.count_angle}, [](double) {});
  stretch.whole.resize(std::min(stretch.whole.size(), other.whole.size()));
  for (std::size_t i = 0; i < stretch.whole.size(); ++i) {
    const double error = 2 * std::abs(stretch.whole[i].value - other.whole[i].value);
    stretch.whole[i].artefact += error;
    stretch.whole[i].masked += error;
  }
  for (const orders::Estimate& one : stretch.non_synchronous)
    stretch.unexplained += std::norm(one.value) / 2;
  stretch.non_synchronous.clear();
}

/// The rows between restarts. The zero of the angle holds within each.
std::vector<Rows> between_restarts(const Log& log, const Rows& rows) {
  std::vector<Rows> parts;
  double from = rows.time.front();
  const auto add = [&](double to) {
    if (to > from) parts.push_back(rows.during({from, to}));
  };
  for (const std::size_t row : log.restarts) {
    add(std::min(log.time[row - 1], rows.time.back()));
    from = std::max(from, log.time[row]);
  }
  add(rows.time.back());
  return parts;
}

/// Turns the rows of a log into the speeds of a Spectrum.
class Analysis {
 public:
  Analysis(const Log& log, const Rows& rows, const LogProgress& progress, Spectrum& result)
      : log_(log),
        rows_(rows),
        progress_(progress),
        result_(result),
        parts_(between_restarts(log, rows)) {
    for (const std::size_t row : log.gaps) gaps_.push_back(log.time[row]);
  }

  void run() {
    track_orders();
    if (result_.speeds.empty() && !log_.angle.empty()) follow_sweeps();
    if (result_.speeds.empty()) throw orders::nothing_steady(log_, rows_);
    std::ranges::stable_sort(result_.speeds, std::greater<>(), &SpeedSpectrum::duration);
    if (parts_.size() > 1 && result_.speeds.size() > 1) {
      result_.warnings.emplace_back(
          "The log restarts, so the angles and phases of its sections may count from different "
          "zeros.");
    }
    result_.bad_timing = timing_noise_ > 0;
    if (!result_.bad_timing) return;
    result_.warnings.insert(
        result_.warnings.begin(),
        fmt::format(
            "The angle and the time disagree: the rows are unevenly spaced, but the angle's steps "
            "do "
            "not follow. That puts {} rad/s of false ripple into the speed, and any order that it "
            "could explain is left out. Log the time at which the angle is read, or add --speed, "
            "or "
            "use --rate if the angle is read at an even rate.",
            figure(timing_noise_, 3)));
  }

 private:
  std::size_t first_row(const Rows& part) const { return part.time.data() - log_.time.data(); }

  bool notes_bad_timing(const Rows& part) {
    if (!log_.speed.empty()) return false;
    const std::optional<double> noise =
        time_disagreement(log_, first_row(part), first_row(part) + part.size());
    timing_noise_ = std::max(timing_noise_, noise.value_or(0) * std::abs(part.mean_speed()));
    return noise.has_value();
  }

  /// Adds the stretch; or where its ripple changes, its parts.
  void add_stretch(const Rows& part, int cuts_left) {
    StretchSpectrum stretch = orders::analyse_stretch(part, [&](double share) {
      if (!progress_) return;
      progress_("analysing", (static_cast<double>(first_row(part) - first_row(rows_)) +
                              share * static_cast<double>(part.size())) /
                                 static_cast<double>(rows_.size()));
    });
    if (notes_bad_timing(part)) allow_for_timing(part, stretch);
    if (stretch.whole.empty()) return;
    const std::size_t known = stretches_.size();
    for (const Range& times : cuts_left > 0 ? orders::parts_of(stretch) : std::vector<Range>{}) {
      if (const Rows piece = part.during(times); piece.size() > 2)
        add_stretch(piece, cuts_left - 1);
    }
    if (stretches_.size() > known) return;
    stretch.zero = static_cast<int>(std::ranges::upper_bound(log_.restarts, first_row(part)) -
                                    log_.restarts.begin());
    for (orders::Block& block : stretch.blocks) block.whole = {};  // no longer needed
    stretches_.push_back(std::move(stretch));
  }

  void track_orders() {
    constexpr int kMostCuts = 3;  // one within another; each analyses the rows again
    const orders::SteadyStretches steady = orders::find_steady(parts_, gaps_);
    for (const Rows& part : steady.stretches) add_stretch(part, kMostCuts);
    if (stretches_.empty()) return;
    if (steady.drifting) {
      result_.warnings.emplace_back(
          "The speed is hardly ever steady, so stretches in which it drifts by up to 20 % are "
          "used. "
          "The drift counts as ripple that does not repeat.");
    }
    if (!log_.speed.empty() && !log_.angle.empty())
      orders::compare_speeds(std::ranges::max(steady.stretches, {}, &Rows::size), result_.warnings);
    result_.speeds =
        orders::merge_by_speed(std::move(stretches_), rows_.count_angle / 2, result_.warnings);
  }

  void follow_sweeps() {
    for (const Rows& part : parts_) {
      for (const orders::PassGroup& group : orders::find_passes(part, gaps_)) {
        result_.speeds.push_back(
            orders::analyse_sweeps(group, log_.speed.empty(), result_.warnings));
        const Rows pass = part.during(group.passes[0].time);
        notes_bad_timing(pass);
        if (!log_.speed.empty() && result_.speeds.size() == 1)
          orders::compare_speeds(pass, result_.warnings);
      }
    }
  }

  const Log& log_;
  const Rows& rows_;
  const LogProgress& progress_;
  Spectrum& result_;
  std::vector<Rows> parts_;
  Vector gaps_;  // s
  std::vector<StretchSpectrum> stretches_;
  double timing_noise_ = 0;  // rad/s
};

}  // namespace

std::string SpeedSpectrum::name() const {
  if (!shares_speed) return rpm(mean_speed);
  return fmt::format("{} from {:.2f} to {:.2f} s", rpm(mean_speed), stretches.front().min,
                     stretches.back().max);
}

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
  result.rows = log.rows();
  result.warnings = log.warnings;
  const Vector summed = log.angle.empty() ? integrated(log) : Vector{};
  if (log.angle.empty()) {
    result.warnings.emplace_back(
        "The log has no angle, so the speed is summed for one. The phases then mean nothing, and "
        "an error in the speed's scale shifts every order.");
  }
  const double count_angle = log.counts_per_rev && !log.at_edges ? kTwoPi / *log.counts_per_rev : 0;
  const Range times{log.moment(window.min), log.moment(window.max)};
  const Rows all{log.time, log.angle.empty() ? summed : log.angle, log.speed, log.at_edges,
                 count_angle};
  const Rows rows = times.min < times.max ? all.during(times) : Rows{};
  if (rows.size() < 2) {
    throw orders::refusal(
        log,
        fmt::format("a stretch that was asked for has no rows; the log runs from {} to {} s",
                    figure(log.time.front(), 7), figure(log.time.back(), 7)),
        "give times as the log counts them");
  }
  add_overview(rows, result);
  Analysis(log, rows, progress, result).run();
  orders::mark_parts(result);
  if (log.counts_per_rev)
    orders::check_counts(result.speeds[0], *log.counts_per_rev, result.warnings);
  return result;
}

}  // namespace posctl
