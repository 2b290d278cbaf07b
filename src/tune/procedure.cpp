#include "tune/procedure.hpp"

#include <algorithm>
#include <array>

#include "core/error.hpp"
#include "core/text.hpp"
#include "tune/probe.hpp"

namespace posctl::tune {
namespace {

/// Peak sensitivities. With the first, a rigid shaft stays stable at five times the gain.
constexpr double kCautiousPeak = 1.25;
constexpr double kTunedPeak = 1.6;
constexpr double kTrialReach = 0.5;  ///< of the speed and the travel
/// A fitted model is trusted if its acceleration is known to this share.
constexpr double kTrustedInterval = 0.3;

/// rad/s. Faster sweeps add little: the ripple hardly moves the shaft, and its orders alias.
constexpr double kFastestSweep = 50;
/// rad/s. An order moves the shaft by the inverse square of its frequency, so the finest show only
/// at a crawl; and a turn at this one takes 7 s.
constexpr double kCrawl = 0.9;
constexpr double kLeastSpan = 4;  ///< of the speeds: parts the sensor's error from the torque
constexpr double kWholeTurn = 1.02;
/// The slowest proof is at this speed in rad/s, unless the fastest is over kProofSpan times as
/// fast.
constexpr double kSlowProof = 3;
constexpr double kProofSpan = 16;
/// Loads that differ by this share of full scale are different loads.
constexpr double kOtherLoad = 0.05;
constexpr int kMostTries = 3;

/// Two logs of the same sweeps differ in their mean input if a weight pulls, and in its mean size
/// if a brake rubs.
double load_between(const Log& one, const Log& other) {
  const auto means = [](const Log& log) {
    std::array<double, 2> sums{};
    for (const double input : log.input) {
      sums[0] += input / count(log.input);
      sums[1] += std::abs(input) / count(log.input);
    }
    return sums;
  };
  const auto [a, b] = std::pair(means(one), means(other));
  return std::max(std::abs(a[0] - b[0]), std::abs(a[1] - b[1]));
}

class Procedure {
 public:
  Procedure(Board& board, const Options& options, Tuning& result)
      : board_(board), options_(options), result_(result), setup_(result.setup) {}

  void run() {
    earlier_map_ = board_.read_map();
    if (!earlier_map_.empty() && options_.logs_of)
      earlier_logs_ = options_.logs_of(map_contents(earlier_map_, board_.info()).id);
    stage("Listening to the board", [&] { setup_ = watch(board_, options_.limits); });
    stage("Raising the input until the shaft moves", [&] { shaft_ = probe(board_, setup_); });
    result_.direction = board_.direction();
    tune_loop();
    const RippleModel model = options_.given ? *options_.given : measured_model();
    if (model.empty()) throw no_ripple();
    const Bytes map = make_map(model, board_.info(), board_.direction(), setup_,
                               result_.gains.kp * shaft_.acceleration + shaft_.damping);
    result_.map = map_contents(map, board_.info());
    prove(model, map);
    announce("Saving the map");
    board_.ignore_interruptions();
    map_replaced_ = false;  // It is proved, so it stays even if the firmware cannot save it.
    board_.commit(map, ANTICOG_SERVE_AND_SAVE);
    result_.saved = true;
  }

  /// After a failure. The board stops by itself if it cannot be reached.
  void leave_in_order() noexcept {
    try {
      board_.ignore_interruptions();
      board_.stop();
      if (map_replaced_) board_.write_map(earlier_map_, ANTICOG_SERVE);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the first failure is the one to tell
    }
  }

 private:
  void announce(const std::string& text) const {
    if (options_.announce) options_.announce(text);
  }

  /// Starts again if the host was so late that the board stopped.
  void stage(const std::string& name, const std::function<void()>& work) {
    announce(name);
    for (int tries = 1;; ++tries) {
      try {
        return work();
      } catch (const Error& error) {
        if (error.code != "host_late" || tries == kMostTries) throw;
        board_.stop();
      }
    }
  }

  Pilot pilot(double reach = 1) const { return {board_, setup_, shaft_, result_.gains, reach}; }

  /// Takes the fitted model for the loop, and returns true, unless it cannot be trusted.
  bool adopt(const Identification& drive) {
    if (!(drive.acceleration.interval < kTrustedInterval * drive.acceleration.value)) return false;
    shaft_ = {drive.model, drive.acceleration.value,
              drive.time_constant ? std::max(0.0, 1 / drive.time_constant->value) : 0,
              drive.delay.value, drive.friction.value_or(Measured{}).value};
    result_.gains = loop_gains(shaft_, setup_, kTunedPeak);
    return true;
  }

  /// A short run with cautious gains gives the model for better ones.
  void tune_loop() {
    result_.gains = loop_gains(shaft_, setup_, kCautiousPeak);
    Log log;
    stage("Finding the inertia, the friction and the delay", [&] {
      log = empty_log(board_.info(), setup_);
      Pilot trial = pilot(kTrialReach);
      trial.sweep({std::min(trial.top_speed(), kFastestSweep), 1.2, 0, 4}, log);
      trial.stop();
    });
    try {
      adopt(identify({&log, 1}, fitting()));
    } catch (const Error& error) {
      if (error.code != "no_excitation") throw;  // The sweeps are longer, and may yet show more.
    }
  }

  IdentifyOptions fitting() const {
    IdentifyOptions options;
    options.progress = options_.progress;
    options.same_zero = true;
    return options;
  }

  RippleModel measured_model() {
    Log made;
    stage("Sweeping both ways at four speeds", [&] {
      made = empty_log(board_.info(), setup_);
      Pilot sweeps = pilot();
      const double fast = std::min(sweeps.top_speed(), kFastestSweep);
      const double crawl = std::min(kCrawl, fast / kLeastSpan);
      const double step = std::cbrt(fast / crawl);
      // Short doublets tell the lag from the dead time, and long ones the inertia from the damping.
      sweeps.sweep({crawl, 3, kWholeTurn, 4, false}, made);
      sweeps.sweep({crawl * step, 2, kWholeTurn, 4}, made);
      sweeps.sweep({fast / step, 1.8, kWholeTurn, 10}, made);
      sweeps.sweep({fast, 1.8, kWholeTurn, 2}, made);
      sweeps.stop();
    });
    add_earlier_logs(made);
    result_.logs.push_back(std::move(made));

    announce(result_.logs.size() > 1 ? "Fitting the model to this load and the earlier ones"
                                     : "Fitting the model");
    const Identification& drive = result_.drive.emplace(identify(result_.logs, fitting()));
    if (!adopt(drive)) {
      throw infeasible("poor_fit", "", "the shaft's motion fits no model well enough for a map",
                       "Look for backlash, a loose sensor, or a load that changes.");
    }
    return ripple_model(drive);
  }

  void add_earlier_logs(const Log& made) {
    const auto middle = [](const Log& log) {
      const auto [low, high] = std::ranges::minmax(log.angle);
      return (low + high) / 2;
    };
    for (Log earlier : earlier_logs_) {
      if (load_between(earlier, made) < kOtherLoad * board_.info().full_scale) continue;
      // Between stops, both logs must count from the same turn.
      const double turns = std::round((middle(made) - middle(earlier)) / kTwoPi);
      for (double& angle : earlier.angle) angle += turns * kTwoPi;
      result_.logs.push_back(std::move(earlier));
    }
  }

  void prove(const RippleModel& model, const Bytes& map) {
    const double fast = pilot().top_speed();
    const double slow = std::max(fast / kProofSpan, std::min(kSlowProof, fast / 3));
    std::vector<Runs> runs(3);
    runs[0].speed = slow;
    runs[1].speed = -std::sqrt(slow * fast);
    runs[2].speed = fast;
    const auto measure = [&](const char* name, std::vector<Pass> Runs::*passes) {
      stage(name, [&] {
        Pilot proving = pilot();
        for (Runs& one : runs) one.*passes = proving.measure(one.speed, passes != &Runs::off);
        proving.stop();
      });
    };
    measure("Measuring without a map", &Runs::off);
    if (!earlier_map_.empty()) {
      try {
        measure("Measuring with the earlier map", &Runs::earlier);
      } catch (
          const Error& error) {  // It may be of another motor, or from before the magnet moved.
        if (error.code != "too_fast" && error.code != "too_far" && error.code != "stalled") throw;
        board_.stop();
        for (Runs& one : runs) one.earlier.clear();
      }
    }
    map_replaced_ = true;
    board_.write_map(map, ANTICOG_TRY);
    measure("Measuring with the new map", &Runs::on);
    for (const Runs& one : runs)
      result_.proofs.push_back(compare(one, model, setup_.noise, board_.info().count_angle()));
    judge(result_.proofs);
  }

  Board& board_;
  const Options& options_;
  Tuning& result_;
  Setup& setup_;
  Shaft shaft_;
  Bytes earlier_map_;
  std::vector<Log> earlier_logs_;
  bool map_replaced_ = false;
};

}  // namespace

void tune(Board& board, const Options& options, Tuning& result) {
  const auto note_time = [&] {
    const std::vector<Sample>& samples = board.samples();
    if (!samples.empty()) result.seconds = samples.back().time - samples.front().time;
  };
  Procedure procedure(board, options, result);
  try {
    procedure.run();
  } catch (...) {
    procedure.leave_in_order();
    note_time();
    throw;
  }
  note_time();
}

}  // namespace posctl::tune
