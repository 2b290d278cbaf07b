#include "drive/sensor.hpp"

#include "core/text.hpp"
#include "drive/bounds.hpp"

namespace posctl {

namespace {

template <class... Each>
std::vector<Kind> kinds_of(std::variant<Each...>& kind, SensorError& error) {
  return {{Each::kName, [&kind, &error] {
             if (!std::holds_alternative<Each>(kind)) kind = Each{};
             return std::get<Each>(kind).keys(error);
           }}...};
}

}  // namespace

Keys EdgeTimer::keys(SensorError& error) {
  return Keys{quantity_key("timer_rate", timer_rate, Dimension::frequency, bounds::kNotNegative,
                           "Rate of the capture timer; 0 is an exact clock.")
                  .then([this](const Field& field) {
                    if (timer_rate != 0) field.quantity(Dimension::frequency, bounds::kRate);
                  }),
              integer_key("timer_bits", timer_bits, 8, 32, "Width of the capture timer."),
              integer_key("missing_edges", missing_edges, 0, 3,
                          "Teeth left out in a row, once a turn: 2 for a 60-2 wheel. "
                          "samples_per_period counts their places too.")
                  .sparse()} +
         error_keys(error, true);
}

std::string EdgeTimer::speed_text() const {
  return "the sample angle over the time since the last sample" +
         (timer_rate > 0 ? fmt::format(", counted by a {}-bit timer at {} Hz", timer_bits,
                                       figure(timer_rate, 9))
                         : "");
}

Keys Encoder::keys(SensorError& error) {
  using enum Dimension;
  return Keys{count_key("counts_per_rev", counts_per_rev, {1, 0x1p40},
                        "Counts in one turn; behind a gearbox they need not be whole. A period "
                        "holds at most 2^30.")
                  .required(),
              integer_key("wraps_at", wraps_at, 4, std::int64_t{1} << 32,
                          "The modulus of the count."),
              quantity_key("noise", noise, number, {0, 1e6},
                           "RMS of the noise on the count, in counts.")
                  .sparse(),
              quantity_key("filter_time", filter_time, time, bounds::kDuration,
                           "Time constant of the speed's low-pass filter; 0 is no filter."),
              quantity_key("average_time", average_time, time, bounds::kDuration,
                           "The speed is a moving average over this time.")
                  .sparse(),
              quantity_key(
                  "pll_bandwidth", pll_bandwidth, speed, {0, bounds::kSpeed.max},
                  "The speed comes from a critically damped tracking loop, with both poles here.")
                  .sparse()} +
         error_keys(error, false);
}

SpeedFilter Encoder::filter(double step) const {
  SpeedFilter result{static_cast<int>(std::max(1.0, std::round(average_time / step))), {}};
  // A tracking loop's speed is the count's change behind two lags.
  if (pll_bandwidth > 0) result.poles.assign(2, std::exp(-step * pll_bandwidth));
  if (filter_time > 0) result.poles.push_back(std::exp(-step / filter_time));
  return result;
}

std::string Encoder::speed_text() const {
  std::string text = "the count's change in a tick";
  if (average_time > 0) text += ", averaged over " + seconds(average_time);
  if (pll_bandwidth > 0) text += fmt::format(", tracked at {} rad/s", figure(pll_bandwidth));
  if (filter_time > 0) text += ", filtered over " + seconds(filter_time);
  return fmt::format("{}; the encoder has {} counts per rev, and its count wraps at {}", text,
                     counts_per_rev, wraps_at);
}

const char* Sensor::name() const {
  return std::visit([](const auto& one) { return one.kName; }, kind);
}

Trigger Sensor::trigger() const {
  return std::visit([](const auto& one) { return one.kTrigger; }, kind);
}

Sampling Sensor::sampling(double step, double delay) const {
  return {step, delay, std::visit([](const auto& one) { return one.kAverages; }, kind)};
}

SpeedFilter Sensor::filter(double step) const {
  return std::visit([&](const auto& one) { return one.filter(step); }, kind);
}

Rounding Sensor::rounding(double speed) const {
  return std::visit([&](const auto& one) { return one.rounding(speed); }, kind);
}

std::string Sensor::speed_text() const {
  return std::visit([](const auto& one) { return one.speed_text(); }, kind);
}

EdgeTimer Sensor::timer() const {
  const auto* given = std::get_if<EdgeTimer>(&kind);
  return given != nullptr ? *given : EdgeTimer{};
}

Key sensor_key(Sensor& sensor) {
  return kinds_key(
      "sensor", "kind", kinds_of(sensor.kind, sensor.error), static_cast<int>(sensor.kind.index()),
      "How the speed is measured. ideal: the speed at the sample. edge_timing: the sample "
      "angle over the time since the last sample. encoder: a count, read at each tick.");
}

Key sensor_changes_key(Sensor& sensor) {
  Key key = described_key(
      "sensor", "Keys of the plant file's sensor, but for its kind, whose true values differ.",
      R"({"type": "object"})");
  key.read = [&sensor](const Field& field) {
    const Keys own = std::visit([&](auto& one) { return one.keys(sensor.error); }, sensor.kind);
    if (own.empty())
      field.fail("an ideal sensor has nothing to change",
                 "give the plant file a sensor of another kind");
    object_key("", none_required(own), "").read(field);
  };
  return key;
}

}  // namespace posctl
