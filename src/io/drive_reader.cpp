#include "io/drive_reader.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "drive/bounds.hpp"
#include "drive/plant/plant.hpp"
#include "io/optional_values.hpp"

namespace posctl {
namespace {

bool is_quantity_of(const Field& field, Dimension dimension) {
  if (!field.has_unit()) return false;
  try {
    field.quantity(dimension);
    return true;
  } catch (const Error&) {
    return false;
  }
}

double read_amplitude(const Field& field, Entry enters, const Plant& plant) {
  if (enters != Entry::torque && is_quantity_of(field, Dimension::torque)) {
    field.fail(field.shown() + " is a torque, but the disturbance does not enter as one",
               "set disturbance.enters to \"torque\"; if the plant's input is a torque, write a "
               "bare number in its units");
  }
  if (enters != Entry::output && is_quantity_of(field, Dimension::speed)) {
    field.fail(field.shown() + " is a speed, but the disturbance does not enter at the output",
               "set disturbance.enters to \"output\"");
  }
  if (enters == Entry::input) return read_plant_input(field, &plant);
  return field.quantity(enters == Entry::torque ? Dimension::torque : Dimension::speed,
                        bounds::kAnySign);
}

Harmonic read_harmonic(const Field& field, Entry enters, const Plant& plant) {
  field.allow_keys({"order", "amplitude", "phase"});
  return {field.required("order").integer(1, limits::kHarmonicOrder),
          read_amplitude(field.required("amplitude"), enters, plant),
          optional_quantity(field, "phase", Dimension::angle, bounds::kPhase).value_or(0)};
}

void refuse_keys_of_kind(const Field& sensor, const char* kind, Field::Keys keys) {
  for (const std::string_view key : keys) {
    if (const auto member = sensor.optional(key)) {
      member->fail(fmt::format("only a sensor of the kind {} has {}", kind, key),
                   fmt::format("remove it, or set sensor.kind to \"{}\"", kind));
    }
  }
}

void read_timer(const Field& field, Sensor& sensor) {
  if (const auto rate = field.optional("timer_rate");
      rate && rate->quantity(Dimension::frequency) != 0) {
    sensor.timer_rate = rate->quantity(Dimension::frequency, bounds::kRate);
  }
  sensor.timer_bits = optional_integer(field, "timer_bits", 8, 32).value_or(sensor.timer_bits);
}

void read_encoder(const Field& field, double period, Sensor& sensor) {
  constexpr std::int64_t kMostCounts = std::int64_t{1} << 30;
  constexpr std::int64_t kWidestCounter = std::int64_t{1} << 32;
  const Field counts = field.required("counts_per_rev");
  sensor.counts_per_rev = counts.integer64(1, std::int64_t{1} << 40);
  const double in_period = static_cast<double>(sensor.counts_per_rev) * period / kTwoPi;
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
  if (const auto wrap = field.optional("wraps_at")) {
    sensor.wraps_at = wrap->integer64(4, kWidestCounter);
  }
  sensor.filter_time =
      optional_quantity(field, "filter_time", Dimension::time, bounds::kDuration).value_or(0);
}

}  // namespace

Entry read_entry(const Field& disturbance) {
  disturbance.allow_keys({"enters", "harmonics"});
  const auto enters = disturbance.optional("enters");
  return enters ? static_cast<Entry>(enters->choice({"input", "output", "torque"})) : Entry::input;
}

Disturbance read_disturbance(const Field& field, const Plant& plant) {
  Disturbance disturbance;
  disturbance.enters = read_entry(field);
  if (disturbance.enters == Entry::torque && !takes_torque(plant)) {
    field.required("enters").fail(
        "the plant does not say how a torque acts on it",
        "give the plant as dc_motor, or as A, B, C with a column E; or give the ripple at the "
        "\"input\"");
  }
  if (const auto harmonics = field.optional("harmonics")) {
    for (const Field& item : harmonics->list(limits::kHarmonics)) {
      disturbance.harmonics.push_back(read_harmonic(item, disturbance.enters, plant));
    }
  }
  return disturbance;
}

Sensor read_sensor(const Field& field, double period) {
  field.allow_keys(
      {"kind", "timer_rate", "timer_bits", "counts_per_rev", "wraps_at", "filter_time"});
  Sensor sensor;
  if (const auto kind = field.optional("kind")) {
    sensor.kind = static_cast<SensorKind>(kind->choice({"ideal", "edge_timing", "encoder"}));
  }
  if (sensor.kind == SensorKind::edge_timing) {
    read_timer(field, sensor);
  } else {
    refuse_keys_of_kind(field, "edge_timing", {"timer_rate", "timer_bits"});
  }
  if (sensor.kind == SensorKind::encoder) {
    read_encoder(field, period, sensor);
  } else {
    refuse_keys_of_kind(field, "encoder", {"counts_per_rev", "wraps_at", "filter_time"});
  }
  return sensor;
}

Range read_actuator(const Field& field, const Plant* plant) {
  field.allow_keys({"min", "max"});
  const auto min = field.optional("min");
  const auto max = field.optional("max");
  const Range range{min ? read_plant_input(*min, plant) : -kInfinity,
                    max ? read_plant_input(*max, plant) : kInfinity};
  if (range.min >= range.max) {
    field.fail(fmt::format("min is {} and max is {}", range.min, range.max),
               "make min less than max");
  }
  return range;
}

SpeedLoop read_speed_loop(const Field& field) {
  field.allow_keys({"rate", "kp", "ki"});
  return {field.required("rate").quantity(Dimension::frequency, bounds::kRate),
          field.required("kp").number(bounds::kAnySign),
          field.required("ki").number(bounds::kAnySign)};
}

}  // namespace posctl
