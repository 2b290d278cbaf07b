#include "tune/map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/error.hpp"
#include "lti/factor.hpp"

namespace posctl::tune {
namespace {

using Terms = std::vector<Harmonic>;

/// Entries in a cycle of a table's finest term. Linear interpolation then errs by 0.2 % of it, and
/// by 8 % in its slope. The sensor's error gets more, as its slope is what reaches the speed.
constexpr double kEntriesInCycle = 24;
constexpr double kErrorEntriesInCycle = 48;
constexpr double kFewestInCycle = 3;  ///< A finer term is left out: its image would be a quarter.
constexpr int kFewestEntries = 8;
constexpr double kSmallTerm = 0.03;  ///< of the largest; it does not set a table's size
constexpr double kLargestEntry = 127;
constexpr double kTaper = 0.05;  ///< rad beyond the travel, in which a table falls to 0

/// The slope is taken over the lag divided by this. More would amplify the entries' rounding.
constexpr double kSlopeGain = 4;
constexpr double kFadeStart = 0.85;   ///< of the speed at which the map stops helping
constexpr double kFastestMap = 6000;  ///< rad/s: what the board's speed can hold
constexpr double kSpeedStep = 1.005;  ///< resolves where an order aliases to rest
/// The speed's filter is this many times as long as the time that the map looks ahead, so that
/// looking ahead adds no more than a third to the noise of the angle.
constexpr double kFilterOverLead = 3;

Terms terms_of(const std::vector<MeasuredOrder>& orders) {
  Terms terms;
  for (const MeasuredOrder& one : orders)
    terms.push_back({one.order, one.amplitude.value, one.phase.value});
  return terms;
}

double sinc(double x) { return x == 0 ? 1 : std::sin(x) / x; }

double slope_time(const RippleModel& model) { return model.lag / kSlopeGain; }

/// The output is held for a tick. The slope is late by half its time, and is half of a fast term.
double lead_of(const RippleModel& model, const Setup& setup) {
  return model.delay + setup.tick / 2 + slope_time(model) / 4;
}

double wanted_entries(const Terms& terms, double in_cycle) {
  double largest = 0;
  double finest = 0;
  for (const Harmonic& term : terms) largest = std::max(largest, std::abs(term.amplitude));
  for (const Harmonic& term : terms)
    if (std::abs(term.amplitude) > kSmallTerm * largest) finest = std::max(finest, term.order);
  return in_cycle * finest;
}

/// Those that a table of this size can hold, enlarged by what interpolation takes from them.
Terms for_table(const Terms& terms, int size) {
  Terms held;
  for (Harmonic term : terms) {
    if (kFewestInCycle * term.order > size) continue;
    term.amplitude /= std::pow(sinc(kPi * term.order / size), 2);
    held.push_back(term);
  }
  return held;
}

/// The sizes of the tables of the ripple, of its part per input, and of the sensor's error.
std::array<int, 3> table_sizes(const RippleModel& model, int room) {
  const std::array wanted{wanted_entries(model.ripple, kEntriesInCycle),
                          wanted_entries(model.per_input, kEntriesInCycle),
                          wanted_entries(model.error, kErrorEntriesInCycle)};
  const double free = room - ANTICOG_MAP_TABLES - 3 * (kFewestEntries + 1);
  const double share = std::min(1.0, free / (wanted[0] + wanted[1] + wanted[2]));
  std::array<int, 3> sizes{};
  for (int i = 0; i < 3; ++i)
    sizes[i] = wanted[i] > 0 ? kFewestEntries + static_cast<int>(share * wanted[i]) : 0;
  return sizes;
}

/// Appends a table, and returns its gain: the least whole number of `unit`s for each step of an
/// entry that holds its peak, up to `most`.
double append_table(Bytes& map, const Vector& values, double unit, double most) {
  if (values.empty()) return 0;
  double peak = 0;
  for (const double value : values) peak = std::max(peak, std::abs(value));
  const double gain = std::clamp(std::ceil(peak / kLargestEntry / unit), 1.0, most);
  for (int i = 0; i <= count(values); ++i) {
    const double entry = std::round(values[i % values.size()] / (gain * unit));
    map.push_back(
        static_cast<std::uint8_t>(128 + std::clamp(entry, -kLargestEntry, kLargestEntry)));
  }
  return gain;
}

/// What one step of an entry stands for, with a gain of 1.
double ripple_unit(const BoardInfo& board) {
  return 256 * 0x1p-15 * board.full_scale / kFullOutput;
}
constexpr double kPerInputUnit = 256 * 0x1p-31;
constexpr double kErrorUnit = 256 * 0x1p-11 * kAngleUnit;

}  // namespace

RippleModel ripple_model(const Identification& drive) {
  return {terms_of(drive.ripple),
          terms_of(drive.per_input),
          terms_of(drive.sensor_error),
          drive.travel,
          drive.delay.value,
          drive.delay.interval,
          drive.states ? drive.lag.value_or(Measured{}).value : 0};
}

double ripple_lag(const Drive& drive) {
  // The speed's response to the ripple over that to the input is 1 + lag s, up to a factor.
  const Complex ratio = drive.disturbance_response(1) / response(drive.model(), {0, 1});
  return std::max(0.0, ratio.imag() / ratio.real());
}

RippleModel ripple_model(const Spec& spec) {
  if (spec.disturbance.enters == Entry::output) {
    throw input_error("disturbance.enters", "a map cannot cancel a ripple that adds to the speed",
                      "Give the ripple as a torque, or at the input.");
  }
  const Drive drive(spec);
  const auto in_a_turn = [&](Terms terms, double unit, const char* field) {
    for (Harmonic& term : terms) {
      term.order = snapped(term.order * kTwoPi / spec.period);
      term.amplitude *= unit;
      if (!spec.travel && term.order != std::round(term.order)) {
        throw input_error(field, fmt::format("a term makes {} cycles in a turn", term.order),
                          "A map repeats with each turn of the sensor. Leave the term out.");
      }
    }
    return terms;
  };
  RippleModel model;
  model.ripple = in_a_turn(spec.disturbance.harmonics, drive.input_per_load(), "disturbance");
  model.per_input = in_a_turn(spec.disturbance.per_input, 1, "disturbance.per_input");
  model.error = in_a_turn(spec.sensor.error.harmonics, 1, "sensor.error");
  model.travel = spec.travel;
  model.delay = spec.plant.delay;
  model.delay_uncertainty = spec.uncertainty.delay;
  model.lag = ripple_lag(drive);
  return model;
}

double predicted_ratio(const RippleModel& model, const Setup& setup, double crossover,
                       double speed) {
  const double tick = setup.tick;
  const double rate = kTwoPi / tick;
  // The squared speed for a torque at this frequency, and the torque for a held output.
  const auto to_speed = [&](double w) { return 1 / (w * w + crossover * crossover); };
  const auto to_torque = [&](double w) {
    return std::polar(1.0, -w * (model.delay + tick / 2)) * sinc(w * tick / 2) /
           Complex(1, w * model.lag);
  };
  double without = 0;
  double with = 0;
  for (const Harmonic& term : model.ripple) {
    const double w = term.order * speed;
    const double power = term.amplitude * term.amplitude / 2;
    const Complex output = std::polar(1.0, w * lead_of(model, setup)) *
                           (1.0 + kSlopeGain * (1.0 - std::polar(1.0, -w * slope_time(model))));
    const Complex torque = output * to_torque(w);
    const double alias = w - rate * std::max(1.0, std::round(w / rate));
    // White noise of variance v in each tick gives the speed v tick / (2 crossover).
    const double noise = std::pow(term.order * setup.noise, 2) * tick / (2 * crossover);
    without += power * to_speed(w);
    with +=
        power *
        (to_speed(w) * (std::norm(1.0 - torque) + std::norm(torque * w * model.delay_uncertainty)) +
         std::norm(output) * (to_speed(alias) * std::norm(to_torque(alias)) + noise));
  }
  return without > 0 ? std::sqrt(with / without) : 0;
}

Bytes make_map(const RippleModel& model, const BoardInfo& board, int direction, const Setup& setup,
               double crossover) {
  const auto [ripple_size, per_input_size, error_size] = table_sizes(model, board.map_room);
  // A table of `value`, which takes the true angle, against the raw count.
  const auto tabled = [&](int size, const auto& value) {
    Vector values(size);
    for (int i = 0; i < size; ++i) {
      double reading = direction * kTwoPi * i / size + board.count_angle() / 2;
      double weight = 1;
      if (model.travel) {
        const auto [low, high] = *model.travel;
        const double near = (low + high) / 2 + std::remainder(reading - (low + high) / 2, kTwoPi);
        reading = std::clamp(near, low, high);
        weight = std::max(0.0, 1 - std::abs(near - reading) / kTaper);
      }
      if (weight > 0) values[i] = weight * value(true_angle(model.error, kTwoPi, reading));
    }
    return values;
  };
  // The torque is i (1 + per_input) + ripple, and is to be the demand.
  const auto cancelling = [&](const Terms& terms, int size) {
    return tabled(size, [&, held = for_table(terms, size)](double angle) {
      return -waveform(held, kTwoPi, angle) / (1 + waveform(model.per_input, kTwoPi, angle));
    });
  };
  const Vector errors =
      tabled(error_size, [&, held = for_table(model.error, error_size)](double angle) {
        return direction * waveform(held, kTwoPi, angle);
      });

  Bytes map(ANTICOG_MAP_TABLES);
  put(map, ANTICOG_MAP_RIPPLE_SIZE, 2, ripple_size);
  put(map, ANTICOG_MAP_PER_INPUT_SIZE, 2, per_input_size);
  put(map, ANTICOG_MAP_ERROR_SIZE, 2, error_size);
  const double ripple_gain =
      append_table(map, cancelling(model.ripple, ripple_size), ripple_unit(board), UINT16_MAX);
  const double per_input_gain =
      append_table(map, cancelling(model.per_input, per_input_size), kPerInputUnit, UINT16_MAX);
  const double error_gain = append_table(map, errors, kErrorUnit, UINT16_MAX);
  put(map, ANTICOG_MAP_RIPPLE_GAIN, 2, ripple_gain);
  put(map, ANTICOG_MAP_PER_INPUT_GAIN, 2, per_input_gain);
  put(map, ANTICOG_MAP_ERROR_ANGLE, 2, error_gain);
  put(map, ANTICOG_MAP_ERROR_COUNTS, 4, error_gain * kErrorUnit / board.count_angle() * 0x1p16);

  const double lead = lead_of(model, setup);
  put(map, ANTICOG_MAP_LEAD, 2, 1e6 * lead);
  put(map, ANTICOG_MAP_SLOPE_TIME, 2, 1e6 * slope_time(model));
  put(map, ANTICOG_MAP_SLOPE_GAIN, 2, model.lag > 0 ? kSlopeGain * 0x1p12 : 0);
  int filter = kFastestFilter;
  while (filter > 0 && filter_time(filter) < kFilterOverLead * (lead + model.lag)) --filter;
  put(map, ANTICOG_MAP_FILTER, 1, filter);

  RippleModel played = model;
  played.ripple = for_table(model.ripple.empty() ? model.per_input : model.ripple,
                            model.ripple.empty() ? per_input_size : ripple_size);
  double fade_end = 1;
  while (fade_end < kFastestMap &&
         predicted_ratio(played, setup, crossover, fade_end * kSpeedStep) < 1)
    fade_end *= kSpeedStep;
  put(map, ANTICOG_MAP_FADE_END, 3, fade_end / kSpeedUnit / 16);
  put(map, ANTICOG_MAP_FADE_SLOPE, 2, 0x1p32 * kSpeedUnit / ((1 - kFadeStart) * fade_end));
  return map;
}

MapContents map_contents(const Bytes& map, const BoardInfo& board) {
  const auto u16 = [&](int at) { return anticog_u16(&map.at(at + 1) - 1); };
  std::size_t next = ANTICOG_MAP_TABLES;
  const auto table = [&](int size, double unit) {
    Vector values;
    for (int i = 0; i < size; ++i) values.push_back((map.at(next + i) - 128) * unit);
    next += size > 0 ? size + 1 : 0;
    return values;
  };
  MapContents contents;
  contents.ripple =
      table(u16(ANTICOG_MAP_RIPPLE_SIZE), u16(ANTICOG_MAP_RIPPLE_GAIN) * ripple_unit(board));
  contents.per_input =
      table(u16(ANTICOG_MAP_PER_INPUT_SIZE), u16(ANTICOG_MAP_PER_INPUT_GAIN) * kPerInputUnit);
  contents.error = table(u16(ANTICOG_MAP_ERROR_SIZE), u16(ANTICOG_MAP_ERROR_ANGLE) * kErrorUnit);
  contents.lead = 1e-6 * u16(ANTICOG_MAP_LEAD);
  contents.lag = 1e-6 * u16(ANTICOG_MAP_SLOPE_TIME) * u16(ANTICOG_MAP_SLOPE_GAIN) * 0x1p-12;
  const double width = 0x1p32 * kSpeedUnit / std::max<double>(1, u16(ANTICOG_MAP_FADE_SLOPE));
  contents.fade.max = anticog_u24(&map[ANTICOG_MAP_FADE_END]) * 16 * kSpeedUnit;
  contents.fade.min = std::max(0.0, contents.fade.max - width);
  contents.bytes = count(map);
  contents.id = fmt::format("{:04X}", crc_of(map));
  return contents;
}

}  // namespace posctl::tune
