#include "drive/scenario_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/limits.hpp"
#include "drive/bounds.hpp"
#include "drive/spec_keys.hpp"

namespace posctl {
namespace {

bool ripple_is_torque(const Spec& spec) { return spec.disturbance.enters == Entry::torque; }

const Disturbance* disturbance_of(const Spec* spec) {
  return spec != nullptr ? &spec->disturbance : nullptr;
}

/// In place of the plant file's value, which is its default.
Key own_load_key(std::string_view name, std::optional<double>& value, const Spec* spec,
                 const Bounds& allowed, const std::string& what) {
  return optional_key(value, [=](double& own) {
    return load_key(name, own, disturbance_of(spec), allowed,
                    what + ", in place of the plant file's");
  });
}

/// Changes to `declared`, which `key_of` reads into a copy of it.
template <class T, class KeyOf>
Key changes_key(std::optional<T>& value, const T& declared, KeyOf key_of) {
  Key key = optional_key(value, key_of);
  key.read = [&value, declared, key_of](const Field& field) {
    key_of(value.emplace(declared)).read(field);
  };
  return key;
}

constexpr Bounds kCounts{-1e9, 1e9};

void check_encoder(const Field& field, const Spec* spec) {
  if (spec == nullptr || spec->has_encoder()) return;
  field.fail(
      fmt::format("it needs an encoder, and the sensor is of the kind {}", spec->sensor.name()),
      "remove it");
}

Key moves_key(Moves& moves) {
  using enum Dimension;
  constexpr int kFewest = 4;  // the last quarter is measured
  constexpr int kMost = 100'000;
  return object_key(
      "moves",
      {quantity_key("from", moves.from, angle, bounds::kPhase, "One end of the moves."),
       quantity_key("to", moves.to, angle, bounds::kPhase, "The other.").required(),
       quantity_key("ramp", moves.ramp, time, {1e-6, bounds::kDuration.max},
                    "From rest to `speed`.")
           .required(),
       quantity_key("pause", moves.pause, time, bounds::kDuration, "At rest, after each move."),
       integer_key("count", moves.count, kFewest, kMost, "How many moves there are.")},
      "Moves to and fro, from rest, in place of a steady run. The last quarter of them is "
      "measured.");
}

void check_moves(const Field& field, const Scenario& s, const Moves& moves, const Spec* spec) {
  if (moves.from == moves.to)
    field.fail("from and to are the same angle", "give two different angles");
  if (!s.events.empty())
    field.fail("moves cannot be combined with events", "put the events in another scenario");
  if (spec == nullptr) return;
  if (spec->method.by_angle()) {
    field.fail(fmt::format("the method {} runs in one direction only", spec->method.name),
               "use the method \"harmonic\"");
  }
  const Range moved{std::min({0.0, moves.from, moves.to}), std::max({0.0, moves.from, moves.to})};
  if (spec->travel && (moved.min < spec->travel->min || moved.max > spec->travel->max)) {
    field.fail(fmt::format("the moves span {:g} to {:g} rad, and the stops are at {:g} and {:g}",
                           moved.min, moved.max, spec->travel->min, spec->travel->max),
               "keep them within the plant file's travel; they start at angle 0");
  }
}

Keys firmware_keys(Scenario& s, const Spec* spec) {
  const auto loop_key = [](SpeedLoop& loop) {
    return object_key("speed_loop", none_required(speed_loop_keys(loop)),
                      "Keys of the plant file's speed_loop whose true values differ.");
  };
  const auto needs_loop = [spec](const Field& field) {
    if (spec == nullptr || spec->speed_loop) return;
    field.fail(fmt::format("the method {} has no loop of yours to change", spec->method.name),
               "remove it");
  };
  const Spec declared = spec != nullptr ? *spec : Spec{};
  return {changes_key(s.speed_loop, declared.loop(), loop_key).then(needs_loop),
          changes_key(s.sensor, declared.sensor, sensor_changes_key)
              .then([&s, declared](const Field& field) {
                check_sensor(field, true_spec(declared, s));
              }),
          object_key("pauses",
                     {quantity_key("length", s.pause_length, Dimension::time, bounds::kDuration,
                                   "Of each.")
                          .required(),
                      quantity_key("every", s.pause_every, Dimension::time,
                                   {1e-6, bounds::kDuration.max}, "From one to the next.")
                          .required()},
                     "Your loop stops now and then, and its output stays as it was.")
              .then(needs_loop),
          object_key("wild_readings",
                     {quantity_key("counts", s.wild_counts, Dimension::number, kCounts,
                                   "By which each is off.")
                          .required(),
                      quantity_key("every", s.wild_every, Dimension::time,
                                   {1e-6, bounds::kDuration.max}, "From one to the next.")
                          .required()},
                     "Now and then, one reading of the encoder is wrong.")
              .then([spec](const Field& field) { check_encoder(field, spec); })};
}

Key event_key(Event& event, const Spec* spec) {
  using enum Event::What;
  const auto moves = [&event](Event::What what, Key key) {
    return std::move(key).sparse().then([&event, what](const Field&) { event.what = what; });
  };
  const Keys quantities{
      moves(speed, quantity_key("speed", event.value, Dimension::speed, bounds::kSignedSpeed,
                                "The new set point, of either sign.")),
      moves(load,
            load_key("load", event.value, disturbance_of(spec), bounds::kAnySign, "The new load")),
      moves(ripple, quantity_key("ripple", event.value, Dimension::fraction, bounds::kAnySign,
                                 "The new factor on the disturbance.")),
      moves(lost_counts, quantity_key("lost_counts", event.value, Dimension::number, kCounts,
                                      "All that the encoder has lost since the start."))
          .then([spec](const Field& field) { check_encoder(field, spec); })};
  return object_key("",
                    Keys{quantity_key("at", event.at, Dimension::time, bounds::kDuration,
                                      "When the move starts.")
                             .required(),
                         quantity_key("over", event.over, Dimension::time, bounds::kDuration,
                                      "How long it takes.")} +
                        quantities,
                    "One quantity moves to a new value, at once or along a straight line.")
      .then([names = names_of(quantities)](const Field& field) {
        const auto given = std::ranges::count_if(
            names, [&](std::string_view name) { return field.optional(name).has_value(); });
        if (given == 1) return;
        field.fail(fmt::format("the event moves {} quantities", given),
                   "give each event one of speed, load, ripple and lost_counts");
      })
      .rules(
          R"({"oneOf": [{"required": ["speed"]}, {"required": ["load"]}, {"required": ["ripple"]},
                        {"required": ["lost_counts"]}]})");
}

/// Puts the events of this list in order of time.
void order_events(const Field& field, std::vector<Event>& events) {
  std::vector<std::pair<Event, Field>> listed;
  for (const Field& item : field.list(limits::kEvents))
    listed.emplace_back(events[listed.size()], item);
  std::stable_sort(listed.begin(), listed.end(),
                   [](const auto& a, const auto& b) { return a.first.at < b.first.at; });
  events.clear();
  for (const auto& [event, source] : listed) {
    for (Event& earlier : events) {
      if (earlier.what != event.what) continue;
      const double end = earlier.at + earlier.over;
      if (event.at == earlier.at || event.at < end * (1 - 1e-12)) {
        source.fail(fmt::format("the event at {:g} s overlaps one on the same quantity, from {:g} "
                                "to {:g} s",
                                event.at, earlier.at, end),
                    "start it after the other has ended");
      }
      // 0.1 + 0.2 is above 0.3, but a ramp that ends where the next begins does not overlap it.
      if (end > event.at) earlier.over = event.at - earlier.at;
    }
    events.push_back(event);
  }
}

Keys story_keys(Scenario& s, const Spec* spec) {
  using enum Dimension;
  return {
      quantity_key("speed", s.speed, speed, bounds::kSignedSpeed,
                   "The first set point; not zero. The design speed if left out.")
          .then([&s](const Field& field) {
            if (std::abs(s.speed.value_or(0)) >= bounds::kSpeed.min) return;
            field.fail(
                fmt::format("the first set point is {}, and it must not be zero", field.shown()),
                R"(to start from standstill, give the speed to reach and "start": "rest")");
          })
          .rules(R"({"not": {"const": 0}})"),
      choice_key("start", s.start, {"steady", "empty", "rest"},
                 "steady: settled at the speed. empty: at the speed, with nothing learned. rest: "
                 "standing still, with nothing learned."),
      own_load_key("load", s.load, spec, bounds::kAnySign, "The first load"),
      quantity_key("ripple", s.ripple, fraction, bounds::kAnySign,
                   "The first factor on the plant file's disturbance."),
      quantity_key("ripple_per_load", s.ripple_per_load, number, bounds::kAnySign,
                   "The factor on the disturbance is ripple + ripple_per_load * load."),
      list_key(
          "events", s.events, limits::kEvents,
          [spec](Event& event) { return event_key(event, spec); },
          "Changes over time, in any order. Two on one quantity must not overlap.")
          .then([&s](const Field& field) { order_events(field, s.events); }),
      optional_key(s.moves, moves_key).then([&s, spec](const Field& field) {
        if (s.moves) check_moves(field, s, *s.moves, spec);
        s.start = Start::rest;
      })};
}

Keys sensor_keys(Scenario& s) {
  using enum Dimension;
  return {
      quantity_key("noise", s.noise, speed, {0, bounds::kSpeed.max},
                   "RMS of white noise on the measured speed."),
      seed_key("seed", s.seed, "Of all that is random."),
      object_key(
          "eccentricity",
          {quantity_key("amplitude", s.eccentricity, angle, {0, 0.2}, "Peak error of the angle.")
               .required(),
           quantity_key("phase", s.eccentricity_phase, angle, bounds::kPhase, "Phase at angle 0.")},
          "The sensor reads angle + amplitude * sin(angle + phase).")};
}

Keys true_drive_keys(Scenario& s, const Spec* spec) {
  const auto plant = [&s, spec]() -> const Plant* {
    return s.plant ? &*s.plant : spec != nullptr ? &spec->plant : nullptr;
  };
  const auto true_plant_key = [spec](Plant& given) {
    return plant_key(
               given, [spec] { return spec == nullptr || ripple_is_torque(*spec); },
               "The true plant, in place of the plant file's.")
        .then([spec, &given](const Field& field) {
          if (spec == nullptr || !ripple_is_torque(*spec) || takes_torque(given)) return;
          field.fail("the ripple is a torque, but this plant does not say how a torque acts on it",
                     "give it as dc_motor, or as A, B, C with a column E");
        });
  };
  return {optional_key(s.plant, true_plant_key),
          own_load_key("friction", s.friction, spec, bounds::kNotNegative, "Coulomb friction"),
          optional_key(s.actuator,
                       [plant](Range& range) {
                         return actuator_key(
                             range, plant,
                             "The true limits of the input, in place of the plant file's.");
                       }),
          quantity_key("dead_zone", s.dead_zone, kUnitVaries, bounds::kNotNegative,
                       "The drive takes this off the size of its input, as an inverter's dead time "
                       "does. In the input's units.")
              .read_by([&s, plant](const Field& field) {
                s.dead_zone = read_plant_input(field, plant());
                if (s.dead_zone < 0) field.fail(field.shown() + " is negative", "give its size");
              }),
          quantity_key("gain", s.gain, Dimension::number, {1e-6, 1e6},
                       "A factor on the true plant's input."),
          quantity_key("extra_delay", s.extra_delay, Dimension::time,
                       {-bounds::kDuration.max, bounds::kDuration.max},
                       "Added to the true plant's dead time. It may be negative.")
              .then([&s, plant](const Field& field) {
                if (plant() == nullptr || plant()->delay + s.extra_delay >= 0) return;
                field.fail(field.shown() + " makes the dead time negative",
                           fmt::format("take off no more than the plant's {:g} s", plant()->delay));
              })};
}

Key scenario_key(Scenario& s, const Spec* spec) {
  using enum Dimension;
  const Key limits = object_key(
      "requirements",
      {quantity_key("max_overshoot", s.max_overshoot, speed, bounds::kNotNegative,
                    "Largest overshoot."),
       quantity_key("max_dip", s.max_dip, speed, bounds::kNotNegative, "Largest dip of the speed."),
       quantity_key("max_settling_time", s.max_settling_time, time, bounds::kDuration,
                    "Longest time to settle.")},
      "Limits on the response to every event.");
  return object_key(
      "",
      Keys{text_key("name", s.name, "Free text."),
           text_key("description", s.description, "Free text.")} +
          story_keys(s, spec) + sensor_keys(s) + true_drive_keys(s, spec) + firmware_keys(s, spec) +
          Keys{limits},
      "What happens to a drive in a simulation, and how the drive differs from its model.");
}

Scenario read_scenario(const Field& root, const Spec* spec) {
  Scenario scenario;
  scenario_key(scenario, spec).read(root);
  return scenario;
}

}  // namespace

Scenario load_scenario(const std::string& path, const Spec* spec) {
  return read_scenario(load_document(path, limits::kInputBytes).root(), spec);
}

Scenario parse_scenario(std::string_view text, const Spec* spec) {
  return read_scenario(parse_document(text, "", limits::kInputBytes).root(), spec);
}

std::string scenario_schema() {
  Scenario defaults;
  return schema_text(scenario_key(defaults, nullptr), "posctl scenario file");
}

}  // namespace posctl
