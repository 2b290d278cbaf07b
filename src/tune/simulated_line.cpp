#include "tune/simulated_line.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"
#include "drive/drive.hpp"
#include "lti/cascade.hpp"
#include "tune/map.hpp"

namespace posctl::tune {
namespace {

constexpr double kUartBuffer = 64;     ///< bytes, as an Arduino has
constexpr double kRotorStep = 125e-6;  ///< s, at most: 0.8 rad of order 84 at 76 rad/s
/// The board's clock starts this many microseconds before it wraps.
constexpr std::int64_t kUntilWrap = 15'000'000;
constexpr std::string_view kChatter = "temp: 31.5\r\n";

const Spec& checked(const Spec& spec) {
  const char* remedy = "examples/gimbal.json has all that a simulated board needs.";
  if (!std::holds_alternative<Encoder>(spec.sensor.kind) || !spec.speed_loop)
    throw input_error("sensor", "a simulated board needs an encoder, and a speed_loop.rate",
                      remedy);
  const double counts = spec.encoder().counts_per_rev;
  if (counts != std::round(counts) || counts < 2 || counts > 0x1p24)
    throw input_error("sensor.counts_per_rev", "a board needs a whole number up to 2^24", remedy);
  const auto [least, most] = spec.input_limits();
  if (!std::isfinite(std::min(-least, most)) || std::min(-least, most) < 0.001)
    throw input_error("actuator", "a simulated board needs limits either side of 0", remedy);
  if (spec.disturbance.enters == Entry::output)
    throw input_error("disturbance.enters", "a map cannot cancel a ripple in the speed", remedy);
  return spec;
}

/// The same terms against an angle that counts from `start`.
std::vector<Harmonic> from_start(std::vector<Harmonic> terms, double period, double start) {
  for (Harmonic& term : terms) term.phase += term.order * kTwoPi * start / period;
  return terms;
}

StateSpace realization_of(const Spec& spec) {
  if (spec.disturbance.enters == Entry::torque) return balanced(state_space(spec.plant));
  StateSpace model = realize(minimal_model(spec.plant));
  model.E = model.B;
  return model;
}

InputRipple input_ripple(const Spec& spec, const RippleTable& shares) {
  if (spec.disturbance.per_input.empty()) return {};
  const Drive drive(spec);
  return {&shares, 1 / drive.input_per_load(), ripple_lag(drive)};
}

}  // namespace

SimulatedLine::SimulatedLine(const Spec& spec, const Bench& bench)
    : spec_(checked(spec)),
      bench_(bench),
      full_scale_(std::min(-spec.input_limits().min, spec.input_limits().max)),
      start_(spec.travel ? (spec.travel->min + spec.travel->max) / 2 : 0),
      holding_input_(spec.load * Drive(spec).input_per_load()),
      longest_step_(std::min(kRotorStep, 1 / spec.loop().rate)),
      ripple_(from_start(spec.disturbance.harmonics, spec.period, start_), spec.period),
      per_input_(from_start(spec.disturbance.per_input, spec.period, start_), spec.period),
      error_(spec, Scenario{}),
      rotor_(realization_of(spec), ripple_, longest_step_, 0, spec.load,
             input_ripple(spec, per_input_)),
      random_(bench.seed),
      applied_(holding_input_),
      host_baud_(bench.baud) {
  reset();
}

bool SimulatedLine::reset() {
  anticog_init(firmware_.get(), static_cast<std::uint32_t>(spec_.encoder().counts_per_rev),
               static_cast<std::uint32_t>(std::llround(std::min(1000 * full_scale_, 4e9))));
  return anticog_restore(firmware_.get(), flash_.data(), flash_.size());
}

bool SimulatedLine::set_baud(int baud) {
  host_baud_ = baud;
  return true;
}

void SimulatedLine::write(std::string_view bytes) {
  to_board_.insert(to_board_.end(), bytes.begin(), bytes.end());
}

std::string SimulatedLine::read(double patience) {
  for (const double end = time_ + patience; to_host_.empty() && time_ < end;) tick();
  return std::exchange(to_host_, {});
}

void SimulatedLine::run(double seconds) {
  for (const double end = time_ + seconds; time_ < end;) tick();
}

std::uint32_t SimulatedLine::count_at(double angle, double noise) const {
  const auto counts = static_cast<std::int64_t>(spec_.encoder().counts_per_rev);
  const auto seen = static_cast<std::int64_t>(
      std::floor((angle + error_.at(angle)) / spec_.encoder().count_angle() + noise));
  return static_cast<std::uint32_t>(((bench_.counts_down ? -seen : seen) % counts + counts) %
                                    counts);
}

void SimulatedLine::tick() {
  const double noise = spec_.encoder().noise;
  const auto demand = static_cast<std::int16_t>(
      std::lround(std::clamp(holding_input_ / full_scale_, -1.0, 1.0) * kFullOutput));
  output_ =
      full_scale_ / kFullOutput *
      anticog_step(firmware_.get(), count_at(angle(), noise > 0 ? noise * random_.normal() : 0),
                   static_cast<std::uint32_t>(std::llround(1e6 * time_) - kUntilWrap), demand);
  delayed_.emplace_back(time_ + spec_.plant.delay,
                        output_ - std::clamp(output_, -bench_.dead_band, bench_.dead_band) / 2);
  const double duration = (1 + spec_.loop().jitter * random_.uniform(-1, 1)) / spec_.loop().rate;
  serve(duration);
  move(duration);
  extremes_ = {std::max(extremes_.input, std::abs(output_)),
               std::max(extremes_.speed, std::abs(speed())),
               std::max(extremes_.travel, std::abs(rotor_.angle()))};
}

void SimulatedLine::move(double duration) {
  constexpr double kInstant = 1e-9;   // s
  constexpr double kNoTarget = 1e12;  // rad
  constexpr double kHardStop = 1e6;   // times the full scale, as a friction
  for (const double end = time_ + duration; time_ < end - kInstant;) {
    for (; !delayed_.empty() && delayed_.front().first <= time_ + kInstant; delayed_.pop_front())
      applied_ = delayed_.front().second;
    const double until = delayed_.empty() ? end : std::min(end, delayed_.front().first);
    const double step = (until - time_) / std::ceil((until - time_) / longest_step_);
    const bool at_stop = spec_.travel && !spec_.travel->contains(angle()) &&
                         (applied_ - holding_input_) * rotor_.angle() >= 0;
    rotor_.advance({applied_, spec_.load, at_stop ? kHardStop * full_scale_ : spec_.friction}, step,
                   kNoTarget);
    time_ += step;
    if (!(std::abs(speed()) < 1e9)) {
      throw input_error("plant", "the simulated motor runs away by itself",
                        "A tuning needs a plant that is stable with no input.");
    }
  }
}

char SimulatedLine::on_the_wire(std::uint8_t byte) {
  if (host_baud_ != bench_.baud)
    return static_cast<char>(static_cast<int>(random_.uniform(0, 256)));
  const bool flips = bench_.garbled > 0 && random_.uniform() < bench_.garbled;
  return static_cast<char>(flips ? byte ^ 1 << static_cast<int>(random_.uniform(0, 8)) : byte);
}

void SimulatedLine::serve(double duration) {
  anticog* const board = firmware_.get();
  const double bytes = duration * bench_.baud / 10;
  may_send_ = std::min(kUartBuffer, may_send_ + bytes);
  may_receive_ = to_board_.empty() ? 0 : may_receive_ + bytes;
  for (int byte = 0; may_send_ >= 1 && (byte = anticog_transmit(board)) >= 0; --may_send_)
    to_host_ += on_the_wire(static_cast<std::uint8_t>(byte));
  if (bench_.chatter_every > 0 && time_ >= next_chatter_) {
    for (const char c : kChatter) to_host_ += on_the_wire(static_cast<std::uint8_t>(c));
    may_send_ -= kChatter.size();
    next_chatter_ += bench_.chatter_every;
  }
  for (; may_receive_ >= 1 && !to_board_.empty(); --may_receive_, to_board_.pop_front()) {
    anticog_receive(board, static_cast<unsigned char>(
                               on_the_wire(static_cast<std::uint8_t>(to_board_.front()))));
  }
  if (bench_.saves && anticog_wants_save(board)) {
    flash_.resize(ANTICOG_SAVED_BYTES);
    flash_.resize(anticog_save(board, flash_.data(), flash_.size()));
  }
}

}  // namespace posctl::tune
