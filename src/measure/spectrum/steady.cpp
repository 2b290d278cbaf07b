#include "measure/spectrum/steady.hpp"

#include <algorithm>
#include <cmath>

#include "measure/log/table.hpp"

namespace posctl::orders {
namespace {

constexpr std::size_t kMarksPerTurn = 8;
constexpr double kMarkAngle = kTwoPi / kMarksPerTurn;
constexpr auto kLeastMarks = static_cast<std::size_t>(kLeastTurns * kMarksPerTurn);
// How far a turn's speed may differ from the mean of its stretch.
constexpr double kSteadyBand = 0.04;
constexpr double kFineBand = 0.008;  // tells set points apart that lie within one steady band
constexpr double kRoughBand = 0.2;
constexpr double kFilled = 0.8;  // of a steady run, by finer ones, if it is a series of set points
constexpr double kLeastSteady = 1. / 3;  // of the roughly steady time; with less, that is used

/// The shaft passes a mark at each eighth of a turn.
struct Mark {
  double time;
  std::size_t row;  ///< the first beyond it
};
/// Marks that were passed in one direction, with no hole between them.
using Chain = std::vector<Mark>;

std::vector<Chain> find_chains(const Rows& rows, const Vector& gaps) {
  std::vector<Chain> chains(1);
  const auto end_chain = [&] {
    if (chains.back().size() <= kLeastMarks) chains.pop_back();
    chains.emplace_back();
  };
  double level = rows.angle[0];  // of the last mark
  double direction = 0;
  auto gap = std::ranges::upper_bound(gaps, rows.time[0]);
  for (std::size_t row = 1; row < rows.size(); ++row) {
    const double step = rows.angle[row] - rows.angle[row - 1];
    const double elapsed = rows.time[row] - rows.time[row - 1];
    bool broken = std::abs(step) > kPi;
    // A hole of less than a mark is bridged.
    for (; gap != gaps.end() && *gap <= rows.time[row]; ++gap) {
      const Chain& chain = chains.back();
      broken = broken || std::abs(step) > kMarkAngle ||
               (chain.size() > 1 && elapsed > chain.back().time - chain[chain.size() - 2].time);
    }
    if (broken) {
      end_chain();
      level = rows.angle[row];
    }
    while (std::abs(rows.angle[row] - level) >= kMarkAngle && level + kMarkAngle != level) {
      const double now = std::copysign(1.0, rows.angle[row] - level);
      if (now != direction) end_chain();
      direction = now;
      level += direction * kMarkAngle;
      chains.back().push_back({rows.time[row] - elapsed * (rows.angle[row] - level) / step, row});
    }
  }
  end_chain();
  chains.pop_back();
  return chains;
}

/// Consecutive turns of a chain. Turn i runs from mark i to mark i + kMarksPerTurn.
struct Run {
  const Chain* chain;
  std::size_t first;
  std::size_t end;

  double speed(std::size_t turn) const {
    return kTwoPi / ((*chain)[turn + kMarksPerTurn].time - (*chain)[turn].time);
  }
  const Mark& start() const { return (*chain)[first]; }
  const Mark& finish() const { return (*chain)[end - 1 + kMarksPerTurn]; }
  double duration() const { return finish().time - start().time; }
  bool long_enough() const { return end + kMarksPerTurn > first + kLeastMarks; }
};

template <class Stretch>
double total_duration(const std::vector<Stretch>& stretches) {
  double sum = 0;
  for (const Stretch& stretch : stretches) sum += stretch.duration();
  return sum;
}

/// Takes the settling off both ends, and returns the robust deviation of what there was, as a
/// share of the speed. The last mark that looks steady may hold the start of a step, so it goes
/// too.
double trim(Run& run) {
  constexpr double kNormalPerMedian = 1.4826;  // deviation over the median distance, for a Gaussian
  constexpr double kNegligible = 1e-3;
  Vector speeds;
  for (std::size_t turn = run.first; turn < run.end; ++turn) speeds.push_back(run.speed(turn));
  const double centre = logs::quantile(speeds, 0.5);
  for (double& speed : speeds) speed = std::abs(speed / centre - 1);
  const double spread = kNormalPerMedian * logs::quantile(speeds, 0.5);
  const auto unsettled = [&](std::size_t turn) {
    return std::abs(run.speed(turn) / centre - 1) > 3 * spread + kNegligible;
  };
  while (run.first < run.end && unsettled(run.first)) ++run.first;
  while (run.first < run.end && unsettled(run.end - 1)) --run.end;
  if (run.first > 0) ++run.first;
  if (run.end > 0 && run.end + kMarksPerTurn < run.chain->size()) --run.end;
  return spread;
}

/// The parts of `whole` that stay within `band` of their mean. A ramp or a wandering speed fills
/// any band, with a robust deviation of 0.74 of it; a speed that is held leaves most of it empty.
std::vector<Run> runs_within(const Run& whole, double band, bool held) {
  std::vector<Run> runs;
  for (std::size_t turn = whole.first; turn < whole.end;) {
    Run run{whole.chain, turn, turn};
    double mean = whole.speed(turn);
    do {
      mean += (whole.speed(turn) - mean) / static_cast<double>(turn + 1 - run.first);
    } while (++turn < whole.end && std::abs(whole.speed(turn) / mean - 1) <= band);
    run.end = turn;
    if (!run.long_enough()) continue;
    const double spread = trim(run);
    if (run.long_enough() && (!held || spread <= band / 3)) runs.push_back(run);
  }
  return runs;
}

}  // namespace

SteadyStretches find_steady(const std::vector<Rows>& parts, const Vector& gaps) {
  std::vector<Rows> steady;
  std::vector<Rows> rough;
  for (const Rows& rows : parts) {
    const auto add = [&](const std::vector<Run>& runs, std::vector<Rows>& stretches) {
      for (const Run& run : runs)
        stretches.push_back(rows.part(run.start().row - 1, run.finish().row + 1));
    };
    for (const Chain& chain : find_chains(rows, gaps)) {
      const Run whole{&chain, 0, chain.size() - kMarksPerTurn};
      add(runs_within(whole, kRoughBand, false), rough);
      for (const Run& run : runs_within(whole, kSteadyBand, false)) {
        const std::vector<Run> fine = runs_within(run, kFineBand, true);
        const bool steps = fine.size() > 1 && total_duration(fine) > kFilled * run.duration();
        if (Run again = run; !steps && trim(again) <= kSteadyBand / 2) add({run}, steady);
        if (steps) add(fine, steady);
      }
    }
  }
  const bool drifting = total_duration(steady) < kLeastSteady * total_duration(rough);
  return {drifting ? rough : steady, drifting};
}

}  // namespace posctl::orders
