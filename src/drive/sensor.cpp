#include "drive/sensor.hpp"

#include "core/text.hpp"
#include "drive/bounds.hpp"

namespace posctl {

namespace {

template <class... Each>
std::vector<Kind> kinds_of(std::variant<Each...>& kind) {
  return {{Each::kName, [&kind] {
             if (!std::holds_alternative<Each>(kind)) kind = Each{};
             return std::get<Each>(kind).keys();
           }}...};
}

void check_counts(const Field& counts, const Encoder& encoder, double period) {
  constexpr std::int64_t kMostCounts = std::int64_t{1} << 30;
  const double in_period = static_cast<double>(encoder.counts_per_rev) * period / kTwoPi;
  const double whole = std::round(in_period);
  if (whole > kMostCounts) {
    counts.fail(fmt::format("a period holds {} counts, and the limit is {}", whole, kMostCounts),
                "drop the count's low bits, or shorten the period");
  }
  if (whole < 1 || std::abs(in_period - whole) > 1e-12 * whole) {
    counts.fail(
        fmt::format("a period holds {:.14g} counts, which is not a whole number", in_period),
        "give the period exactly, as in \"1 rev\", or lengthen it and raise the orders");
  }
}

}  // namespace

Keys EdgeTimer::keys() {
  return {quantity_key("timer_rate", timer_rate, Dimension::frequency, bounds::kNotNegative,
                       "Rate of the capture timer; 0 is an exact clock.")
              .then([this](const Field& field) {
                if (timer_rate != 0) field.quantity(Dimension::frequency, bounds::kRate);
              }),
          integer_key("timer_bits", timer_bits, 8, 32, "Width of the capture timer.")};
}

std::string EdgeTimer::speed_text() const {
  return "the sample angle over the time since the last sample" +
         (timer_rate > 0 ? fmt::format(", counted by a {}-bit timer at {} Hz", timer_bits,
                                       figure(timer_rate, 9))
                         : "");
}

Keys Encoder::keys() {
  return {integer_key("counts_per_rev", counts_per_rev, 1, std::int64_t{1} << 40,
                      "Counts in one turn. A period holds at most 2^30.")
              .required(),
          integer_key("wraps_at", wraps_at, 4, std::int64_t{1} << 32, "The modulus of the count."),
          quantity_key("filter_time", filter_time, Dimension::time, bounds::kDuration,
                       "Time constant of the speed's low-pass filter; 0 is no filter.")};
}

void Encoder::filter(Sampling& sampling) const {
  sampling.averaged = true;
  sampling.filter_pole = filter_time > 0 ? std::exp(-sampling.step / filter_time) : 0;
}

std::string Encoder::speed_text() const {
  return fmt::format(
      "the count's change in a tick{}; the encoder has {} counts per rev, and its count wraps at "
      "{}",
      filter_time > 0 ? ", filtered over " + seconds(filter_time) : "", counts_per_rev, wraps_at);
}

const char* Sensor::name() const {
  return std::visit([](const auto& one) { return one.kName; }, kind);
}

Trigger Sensor::trigger() const {
  return std::visit([](const auto& one) { return one.kTrigger; }, kind);
}

Sampling Sensor::sampling(double step, double delay) const {
  Sampling result{step, delay};
  std::visit([&](const auto& one) { one.filter(result); }, kind);
  return result;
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

Key sensor_key(Sensor& sensor, const double& period) {
  return kinds_key(
             "sensor", "kind", kinds_of(sensor.kind), static_cast<int>(sensor.kind.index()),
             "How the speed is measured. ideal: the speed at the sample. edge_timing: the sample "
             "angle over the time since the last sample. encoder: a count, read at each tick.")
      .then([&](const Field& field) {
        if (const auto* encoder = std::get_if<Encoder>(&sensor.kind))
          check_counts(field.required("counts_per_rev"), *encoder, period);
      });
}

}  // namespace posctl
