#include "tune/probe.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>

#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl::tune {
namespace {

using Samples = std::span<const Sample>;

constexpr double kWatchTime = 0.4;  ///< s
constexpr int kFirstRowTicks = 8;   ///< fits 65 ms, the longest row, down to a loop of 125 Hz
/// Six rows make a frame of 52 bytes, and one byte in 128 needs an escape.
constexpr double kBitsInRow = 10 * 52.4 / 6;
constexpr double kLineShare = 0.85;       ///< the rest is for replies and the firmware's own prints
constexpr double kShortestRow = 0.45e-3;  ///< s; more rows would only slow the fit
constexpr double kLongestRow = 5e-3;      ///< s; it is the period of the tuning's loop
constexpr double kLeastDelivered = 0.8;
/// The speed limit is this many times the RMS noise of the filtered speed.
constexpr double kSpeedOverNoise = 25;
constexpr double kSpeedLimit =
    0.93;  ///< of the user's: the filtered speed is late, and misses peaks
constexpr double kTravelLimit = 0.96;  ///< of the half span: the rest is for braking

constexpr double kFirstPush = 0.002;  ///< of the headroom
constexpr double kPushStep = 1.15;
constexpr double kWidthStep = 1.4;  ///< doubles the distance
constexpr int kLeastHalfRows = 6;
/// Beyond this share of the headroom, a push is made longer, up to this many seconds, before it is
/// made harder.
constexpr double kGentlePush = 0.25;
constexpr double kGentleHalf = 0.04;
constexpr double kLongestHalf = 0.3;  ///< s
constexpr double kProbeSpeed = 0.25;  ///< of the speed limit, at the end of a push
constexpr double kProbeLimit = 0.6;   ///< of the speed limit: where the board ends a push
/// A push has moved the shaft once it goes this far, in rad, and this many times the noise.
constexpr double kLeastDistance = 0.02;
constexpr double kDistanceOverNoise = 40;
constexpr double kLeastRoomOverNoise = 100;
constexpr int kDoublets = 6;            ///< that are fitted
constexpr double kRestWindow = 0.04;    ///< s
constexpr double kLongestRest = 0.5;    ///< s to wait for between doublets
constexpr double kLongestCoast = 5;     ///< s to wait for before the first
constexpr double kLongestDelay = 6e-3;  ///< s, with the current's lag
constexpr double kDelayStep = 1e-4;

double spread(Samples samples) {
  const auto [low, high] = std::ranges::minmax(samples, {}, &Sample::angle);
  return high.angle - low.angle;
}

/// The mean time between rows that follow one another.
double row_time_of(Samples samples) {
  double sum = 0;
  int rows = 0;
  for (int k = 1; k < count(samples); ++k) {
    if (samples[k].after_gap) continue;
    sum += samples[k].time - samples[k - 1].time;
    ++rows;
  }
  return sum / rows;
}

/// From second differences, which a steady motion does not reach; of white noise they have 6 times
/// the variance. An uneven tick is allowed for.
double noise_of(Samples s, double count_angle) {
  double squares = 0;
  for (int k = 2; k < count(s); ++k) {
    const double share = (s[k - 1].time - s[k - 2].time) / (s[k].time - s[k - 2].time);
    squares += std::pow(2 * (std::lerp(s[k - 2].angle, s[k].angle, share) - s[k - 1].angle), 2);
  }
  return std::sqrt(std::max(squares / (6 * (count(s) - 2)), count_angle * count_angle / 12));
}

Samples watched(Board& board, int row_ticks) {
  Plan plan;
  plan.row_ticks = row_ticks;
  board.start(plan);
  board.wait(0);  // This report may have rows of the last plan.
  const std::size_t first = board.samples().size();
  board.wait(kWatchTime);
  return board.samples_from(first);
}

/// Waits for at most `longest`, until the shaft stays within `distance`. Returns whether it does.
bool comes_to_rest(Board& board, double distance, double longest) {
  for (double waited = 0; waited < longest; waited += kRestWindow) {
    const std::size_t first = board.samples().size();
    board.wait(kRestWindow);
    if (spread(board.samples_from(first)) < distance) return true;
  }
  return false;
}

/// A push and an equal pull. Time, angle and input count from just before the push.
struct Doublet {
  std::vector<Sample> rows;  ///< up to where the shaft turns round or stops
  double push = 0;
  double half = 0;      ///< s
  double distance = 0;  ///< the furthest that the shaft went
  bool cut = false;     ///< by the board, for its speed
};

class Prober {
 public:
  Prober(Board& board, const Setup& setup) : board_(board), setup_(setup), plan_(holding(setup)) {
    distance_ = std::max(kLeastDistance, kDistanceOverNoise * setup.noise);
    if (setup.travel) {
      const double here = board.samples().back().angle;
      const double room = std::min(setup.travel->max - here, here - setup.travel->min);
      if (room < kLeastRoomOverNoise * setup.noise) {
        throw infeasible(
            "no_room", "--travel",
            fmt::format("the shaft is within {} deg of an end", figure(room * 180 / kPi, 2)),
            "Move it towards the middle, and count the travel from there.");
      }
      distance_ = std::min(distance_, room / 6);
    }
    plan_.max_speed *= kProbeLimit;
    set_half(distance_ / (kProbeSpeed * setup.max_speed));
  }

  /// The doublets that moved the shaft.
  std::vector<Doublet> run() {
    const std::size_t first = board_.samples().size();
    come_to_rest();
    std::vector<Doublet> moved;
    double size = kFirstPush * setup_.headroom();
    for (double sign = 1; count(moved) < kDoublets; sign = -sign) {
      const std::optional<Doublet> doublet = fire(sign * size);
      if (!doublet) continue;
      // Once one has gone far enough, the rest may fall short: cogging helps one way only.
      if (doublet->cut || std::abs(doublet->distance) >= distance_ / (moved.empty() ? 1 : 2)) {
        moved.push_back(*doublet);
        continue;
      }
      const bool lengthens = size > kGentlePush * setup_.headroom() && half() < kGentleHalf;
      if (size < setup_.headroom() && !lengthens) {
        size = std::min(size * kPushStep, setup_.headroom());
      } else if (half() * kWidthStep < kLongestHalf && plan_.half_rows < UINT8_MAX) {
        set_half(half() * kWidthStep);
      } else {
        throw unmoved(board_.samples_from(first));
      }
    }
    return moved;
  }

 private:
  double half() const { return plan_.half_rows * setup_.row_time(); }
  void set_half(double time) {
    plan_.half_rows = static_cast<int>(
        std::clamp<double>(std::ceil(time / setup_.row_time()), kLeastHalfRows, UINT8_MAX));
  }

  void come_to_rest() {
    try {
      board_.start(holding(setup_));
      if (comes_to_rest(board_, distance_ / 4, kLongestCoast)) return;
    } catch (const Error& error) {
      if (error.code != "too_fast") throw;
    }
    throw infeasible("not_at_rest", "", "the shaft turns by itself",
                     "Have the firmware ask for rest, and hold any load that pulls on the shaft.");
  }

  /// Empty if the line lost a part of it.
  std::optional<Doublet> fire(double push) {
    constexpr int kMostLost = 50;
    plan_.excitation = push;
    plan_.halves = 2;
    const std::size_t first = board_.samples().size() - kLeastHalfRows;
    bool cut = false;
    try {
      board_.start(plan_);
      board_.wait(2 * half() + 2 * kLongestDelay + kLeastHalfRows * setup_.row_time());
      comes_to_rest(board_, distance_ / 4, kLongestRest);
      board_.start(holding(setup_));  // This would throw if the board had cut the push.
    } catch (const Error& error) {
      if (error.code != "too_fast") throw;
      cut = true;
      board_.stop();
      come_to_rest();
    }
    std::optional<Doublet> doublet = doublet_in(board_.samples_from(first), push, cut);
    if (!doublet && ++lost_ > kMostLost) {
      throw infeasible("slow_line", "", "the line loses too many reports",
                       "Check the cable, and have the firmware print less.");
    }
    return doublet;
  }

  std::optional<Doublet> doublet_in(Samples samples, double push, bool cut) const {
    const auto pushed = [&](const Sample& s) { return (s.input - setup_.bias) / push > 0.5; };
    const auto start = std::ranges::find_if(samples.subspan(kLeastHalfRows), pushed);
    if (start == samples.end()) return std::nullopt;
    const auto from = start - kLeastHalfRows;
    const double zero = std::accumulate(from, start, 0.0,
                                        [](double sum, const Sample& s) { return sum + s.angle; }) /
                        kLeastHalfRows;
    Doublet doublet{{}, push, half(), 0, cut};
    std::size_t furthest = 0;
    for (auto s = from; s != samples.end() && s->time < start->time + 2 * half() + kLongestDelay;
         ++s) {
      if (s->after_gap && s > from) {
        if (cut && s > start + kLeastHalfRows) break;  // The reports ended with the plan.
        return std::nullopt;
      }
      doublet.rows.push_back({s->time - start->time, s->angle - zero, s->input - setup_.bias});
      const double angle = s->angle - zero;
      // A shaft that swings back may go further the other way.
      const bool onward =
          angle * doublet.distance >= 0 || std::abs(doublet.distance) < distance_ / 4;
      if (onward && std::abs(angle) > std::abs(doublet.distance) + setup_.noise) {
        doublet.distance = angle;
        furthest = doublet.rows.size();
      }
    }
    doublet.rows.resize(std::min(doublet.rows.size(), furthest + 1));
    return doublet;
  }

  Error unmoved(Samples samples) const {
    const std::string tried =
        fmt::format("at an input of {}, which is {} % of full scale", figure(setup_.max_input, 3),
                    figure(100 * setup_.max_input / board_.info().full_scale, 3));
    if (spread(samples) == 0) {
      return infeasible("dead_sensor", "", "the count never changed, even " + tried,
                        "If the shaft shook, check the sensor and what anticog_step() is given. If "
                        "not, check the motor's power, and that the shaft is free.");
    }
    return infeasible("jammed", "--max-input", "the shaft hardly moved, even " + tried,
                      "Check that it is free, and that the motor has power; or allow more.");
  }

  Board& board_;
  const Setup& setup_;
  Plan plan_;
  double distance_;
  int lost_ = 0;
};

struct PushFit {
  double acceleration = 0;
  double squares = 0;
};

/// While the shaft moves one way, friction and cogging are a nearly constant torque c, so
///   angle = a0 + w0 t + c t^2 / 2 + acceleration * (the input, integrated twice).
/// The change from push to pull then tells the acceleration, whatever c is.
PushFit fit_push(const Doublet& doublet, double delay) {
  Eigen::Matrix4d normal = Eigen::Matrix4d::Zero();
  Eigen::Vector4d right = Eigen::Vector4d::Zero();
  double squares = 0;
  const auto ramp = [&](double since) {
    return std::pow(std::max(0.0, since) / doublet.half, 2) / 2;
  };
  for (const Sample& row : doublet.rows) {
    double pushed = 0;
    for (int k = 1; k < count(doublet.rows); ++k) {
      const Sample& step = doublet.rows[k];
      pushed += (step.input - doublet.rows[k - 1].input) * ramp(row.time - delay - step.time);
    }
    const Eigen::Vector4d x(pushed / doublet.push, ramp(row.time - delay), row.time / doublet.half,
                            1);
    normal += x * x.transpose();
    right += x * row.angle;
    squares += row.angle * row.angle;
  }
  const Eigen::Vector4d solution = normal.ldlt().solve(right);
  return {solution[0] / (doublet.push * doublet.half * doublet.half),
          squares - solution.dot(right)};
}

double median_of(Vector values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

}  // namespace

Setup watch(Board& board, const Limits& limits) {
  Setup setup;
  setup.tick = row_time_of(watched(board, kFirstRowTicks)) / kFirstRowTicks;
  if (setup.tick > kLongestRow) {
    throw infeasible("slow_loop", "",
                     fmt::format("anticog_step() is called only every {}", seconds(setup.tick)),
                     "Call it at 500 Hz or more, with the time in microseconds.");
  }
  const double least_row = std::max(kShortestRow, kBitsInRow / (kLineShare * board.baud()));
  Samples samples;
  for (double rows = std::ceil(least_row / setup.tick);; rows = std::ceil(1.3 * rows)) {
    setup.row_ticks = static_cast<int>(std::min<double>(rows, UINT8_MAX));
    if (setup.row_time() > kLongestRow || rows > UINT8_MAX) {
      throw infeasible("slow_line", "--baud",
                       fmt::format("at {} baud the line does not carry a row every {}",
                                   board.baud(), seconds(kLongestRow)),
                       "Use 115200 baud or more, and have the firmware send all that "
                       "anticog_transmit() gives.");
    }
    samples = watched(board, setup.row_ticks);
    setup.tick = row_time_of(samples) / setup.row_ticks;  // Sending takes the firmware time too.
    const double span = samples.back().time - samples.front().time;
    if (count(samples) * setup.row_time() >= kLeastDelivered * span) break;
  }

  const double count_angle = board.info().count_angle();
  const auto at_rest = [&] {
    return spread(samples) <
           std::max(kLeastDistance, kDistanceOverNoise * noise_of(samples, count_angle));
  };
  for (int i = 0; i * kWatchTime < kLongestCoast && !at_rest(); ++i)
    samples = watched(board, setup.row_ticks);
  setup.noise = noise_of(samples, count_angle);
  setup.max_speed = limits.max_speed;
  setup.max_input = limits.max_input * board.info().full_scale;
  setup.filter = kFastestFilter;
  while (setup.filter > 0 &&
         filter_time(setup.filter) <
             std::max(1.5 * setup.row_time(), kSpeedOverNoise * setup.noise / limits.max_speed))
    --setup.filter;
  const double here = board.samples().front().angle;
  if (limits.travel) setup.travel = {here + limits.travel->min, here + limits.travel->max};
  if (at_rest()) {  // A firmware that keeps the shaft turning is not holding a load.
    for (const Sample& sample : samples) setup.bias += sample.input / count(samples);
  }
  if (setup.headroom() < setup.max_input / 10) {
    throw infeasible("no_headroom", "--max-input",
                     fmt::format("holding the shaft takes {} % of full scale already",
                                 figure(100 * std::abs(setup.bias) / board.info().full_scale, 2)),
                     "Allow more, or lighten the load.");
  }
  return setup;
}

Plan holding(const Setup& setup) {
  Plan plan;
  plan.drives = true;
  plan.row_ticks = setup.row_ticks;
  plan.row_time = setup.row_time();
  plan.filter = setup.filter;
  plan.max_input = setup.max_input;
  plan.max_speed = kSpeedLimit * setup.max_speed;
  plan.bias = setup.bias;
  if (setup.travel) {
    const double limit = kTravelLimit * (setup.travel->max - setup.travel->min) / 2;
    plan.travel = {std::midpoint(setup.travel->min, setup.travel->max), limit, limit};
  }
  return plan;
}

Shaft probe(Board& board, Setup& setup) {
  const std::vector<Doublet> doublets = Prober(board, setup).run();
  board.stop();
  Vector free_shaft;  // The accelerations if nothing else had acted; friction makes them too low.
  for (const Doublet& d : doublets) free_shaft.push_back(d.distance / (d.push * d.half * d.half));
  const double least = median_of(free_shaft);
  if (least < 0) {
    board.set_direction(-board.direction());
    if (setup.travel) setup.travel = {-setup.travel->max, -setup.travel->min};
  }

  Shaft shaft;
  double best = kInfinity;
  for (int i = 0; i * kDelayStep <= kLongestDelay; ++i) {
    Vector accelerations;
    double squares = 0;
    for (const Doublet& doublet : doublets) {
      const PushFit fit = fit_push(doublet, i * kDelayStep);
      accelerations.push_back(std::copysign(1, least) * fit.acceleration);
      squares += fit.squares;
    }
    if (squares >= best) continue;
    best = squares;
    shaft.delay = i * kDelayStep;
    shaft.acceleration = std::max(std::abs(least), median_of(accelerations));
  }
  shaft.model = {{shaft.acceleration}, {1, 0}};
  return shaft;
}

}  // namespace posctl::tune
