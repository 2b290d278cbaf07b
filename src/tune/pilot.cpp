#include "tune/pilot.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"
#include "core/text.hpp"
#include "tune/probe.hpp"

namespace posctl::tune {
namespace {

constexpr double kExcitationShare = 0.2;  ///< of the headroom
constexpr double kShortestRamp = 0.25;    ///< s from rest to the top speed
constexpr double kShortestTurn = 0.04;    ///< s likewise, between stops
/// A doublet changes the speed by this share of the way to rest, or to the limit if that is nearer,
constexpr double kExcitedSpeed = 0.2;
/// and moves the shaft by this many times the noise.
constexpr double kExcitedDistance = 4;
constexpr double kTravelUsed = 0.93;    ///< of the half span, by the furthest point of a turn
constexpr double kTurnShare = 0.35;     ///< of that, at most, for turning round
constexpr double kShortestPass = 0.25;  ///< s
constexpr double kSettlingTimeConstants = 5;
constexpr double kLongestSettling = 2;  ///< s

constexpr double kProofTurns = 2;   ///< A Hann window then parts order 1 from the mean.
constexpr double kProofTime = 1.2;  ///< s, at least

constexpr double kPatience = 3;  ///< times the time that the passes should take

/// A stall is this long, in s, with most of the input and a small share of the distance.
constexpr double kStallTime = 0.3;
constexpr double kStallInput = 0.8;
constexpr double kStallDistance = 0.1;

}  // namespace

Pilot::Pilot(Board& board, const Setup& setup, const Shaft& shaft, const Gains& gains, double reach)
    : board_(board), setup_(setup), shaft_(shaft), plan_(holding(setup)) {
  plan_.kp = gains.kp;
  plan_.ki = gains.ki;
  plan_.filter = gains.filter;
  // The slower root of s^2 + (damping + acceleration kp) s + acceleration ki, about.
  const double time_constant = (shaft.damping / shaft.acceleration + gains.kp) / gains.ki;
  settling_ = std::min(kSettlingTimeConstants * time_constant, kLongestSettling);

  // A run of less reach has gains that are not yet proved. If it runs away, the board's filtered
  // speed is late by up to a quarter, so its limit is brought half as far in.
  plan_.max_speed *= (1 + reach) / 2;
  top_speed_ = reach * tune::top_speed(shaft, setup);
  plan_.acceleration = std::min(fastest_ramp(shaft, setup),
                                top_speed_ / (setup.travel ? kShortestTurn : kShortestRamp));
  if (!setup.travel) return;
  half_span_ = reach * kTravelUsed * (setup.travel->max - setup.travel->min) / 2;
  top_speed_ = std::min(top_speed_, 2 * (1 - kTurnShare) * half_span_ / kShortestPass);
  while (stopping_distance(top_speed_) > kTurnShare * half_span_) top_speed_ *= 0.95;
}

/// The ramp's, and what the shaft covers while the loop and its filter follow.
double Pilot::stopping_distance(double speed) const {
  const double following = 1 / (plan_.kp * shaft_.acceleration) + filter_time(plan_.filter) +
                           shaft_.delay + setup_.row_time();
  return speed * speed / (2 * plan_.acceleration) + std::abs(speed) * following;
}

double Pilot::pass_time() const {
  const double speed = std::abs(plan_.speed);
  return 2 * plan_.travel.value_or(Plan::Travel{}).turn_at / speed + 2 * speed / plan_.acceleration;
}

std::size_t Pilot::reach(double speed) {
  // Between stops the board may have turned round, so a lower speed is reached in the turning room
  // of the higher one.
  const double before = plan_.speed;
  plan_.speed = speed;
  if (plan_.travel) {
    plan_.travel->turn_at =
        half_span_ - stopping_distance(std::max(std::abs(before), std::abs(speed)));
  }
  board_.start(plan_);
  cruise(std::abs(speed - before) / plan_.acceleration + settling_);
  if (plan_.travel && std::abs(before) > std::abs(speed) && speed != 0) return reach(speed);
  return board_.samples().size();
}

void Pilot::cruise(double seconds) {
  const int windows = static_cast<int>(std::ceil(seconds / kStallTime));
  for (int i = 0; i < windows; ++i) {
    const std::size_t first = board_.samples().size();
    board_.wait(seconds / windows);
    const std::span<const Sample> rows = board_.samples_from(first);
    double input = 0;
    for (const Sample& row : rows) input += row.input / count(rows);
    const auto [low, high] = std::ranges::minmax(rows, {}, &Sample::angle);
    const double expected = std::abs(plan_.speed) * (rows.back().time - rows.front().time);
    if (std::abs(input) < kStallInput * setup_.max_input ||
        high.angle - low.angle >= kStallDistance * expected)
      continue;
    throw infeasible(
        "stalled", "",
        fmt::format("the shaft stopped against something, at an input of {}", figure(input, 3)),
        "If it has end stops, give --travel within them. Otherwise free it, or raise "
        "--max-input.");
  }
}

void Pilot::sweep(const Sweep& sweep, Log& log) {
  const auto [speed, seconds, turns, half_rows, both_ways] = sweep;
  const double most = kExcitationShare * setup_.headroom();
  const double least_half =
      std::sqrt(kExcitedDistance * setup_.noise / (most * shaft_.acceleration));
  plan_.half_rows = static_cast<int>(
      std::clamp<double>(std::round(least_half / setup_.row_time()), half_rows, UINT8_MAX));
  const double swing = kExcitedSpeed * std::min(speed, setup_.max_speed - speed);
  plan_.excitation =
      std::min(most, swing / (shaft_.acceleration * plan_.half_rows * setup_.row_time()));
  plan_.halves = ANTICOG_ENDLESS;
  plan_.with_map = false;

  const bool continues = plan_.speed != 0;
  const std::size_t first = board_.samples().size();
  reach(plan_.speed < 0 ? -speed : speed);
  if (plan_.travel) {
    cruise((both_ways ? 2 : 1) * std::max(seconds, turns * pass_time()));
  } else {
    cruise(std::max(seconds, turns * kTwoPi / speed));
    if (both_ways) {
      reach(-plan_.speed);
      cruise(std::max(seconds, turns * kTwoPi / speed));
    }
  }
  for (const Sample& row : board_.samples_from(first)) {
    const bool begins = !continues && &row == &board_.samples()[first];
    if ((row.after_gap || begins) && log.rows() > 0) log.gaps.push_back(log.rows());
    log.time.push_back(row.time);
    log.angle.push_back(row.angle);
    log.input.push_back(row.input);
  }
}

std::vector<Pass> Pilot::measure(double speed, bool with_map) {
  plan_.halves = 0;
  plan_.with_map = with_map;
  const std::size_t first = reach(speed);
  if (!plan_.travel) {
    cruise(std::max(kProofTime, kProofTurns * kTwoPi / std::abs(speed)));
    const std::span<const Sample> rows = board_.samples_from(first);
    return {Pass(rows.begin(), rows.end())};
  }
  // Whole passes from one turning point to the other: as many each way, and one each at least.
  const Plan::Travel travel = *plan_.travel;
  const int wanted = 2 * static_cast<int>(std::ceil(kProofTime / (2 * pass_time())));
  std::vector<Pass> passes;
  Pass pass;
  double side = 0;  // beyond which the shaft last was
  for (std::size_t k = first; count(passes) < wanted; ++k) {
    if (k == board_.samples().size()) cruise(kStallTime);
    const Sample row = board_.samples()[k];
    if (row.time > board_.samples()[first].time + kPatience * (wanted + 1) * pass_time()) {
      throw infeasible("stalled", "",
                       "the shaft does not follow the loop to the ends of its travel",
                       "Give a --travel that it can reach, or raise --max-input.");
    }
    const double offset = row.angle - travel.centre;
    if (std::abs(offset) < travel.turn_at) {
      pass.push_back(row);
      continue;
    }
    if (side * offset < 0) passes.push_back(pass);
    pass.clear();
    side = offset;
  }
  return passes;
}

void Pilot::stop() {
  plan_.halves = 0;
  const double before = std::exchange(plan_.speed, 0);
  board_.start(plan_);
  board_.wait(std::abs(before) / plan_.acceleration);
  board_.stop();
}

Log empty_log(const BoardInfo& board, const Setup& setup) {
  Log log;
  log.file = "the tuning";
  log.step = setup.row_time();
  log.counts_per_rev = board.counts_per_rev;
  log.wraps_at = board.counts_per_rev;
  return log;
}

}  // namespace posctl::tune
