#include "drive/spec_keys.hpp"

#include <fmt/format.h>

#include "core/limits.hpp"
#include "drive/bounds.hpp"
#include "text/document.hpp"

namespace posctl {

namespace {

void check_ratio(const Field& field, const Range& range) {
  if (Range{1, limits::kSpeedRatio}.contains(range.max / range.min)) return;
  field.fail(fmt::format("the highest speed is {:.6g} times the lowest, and the limit is {}",
                         range.max / range.min, limits::kSpeedRatio),
             "narrow the range");
}

void check_counts(const Field& sensor, const Spec& spec) {
  constexpr double kMostCounts = 0x1p30;
  const Encoder& encoder = spec.encoder();
  if (!Range{1, kMostCounts}.contains(spec.counts_per_period())) {
    sensor.optional("counts_per_rev")
        .value_or(sensor)
        .fail(fmt::format("a period holds {} counts, and the limits are 1 and {}",
                          spec.counts_per_period(), kMostCounts),
              "drop the count's low bits, or check the period");
  }
  if (encoder.average_time > 0 && encoder.pll_bandwidth > 0) {
    sensor.fail("the speed cannot come both from a moving average and from a tracking loop",
                "keep one of average_time and pll_bandwidth");
  }
  if (const double ticks = encoder.average_time * spec.loop().rate; ticks > limits::kDelaySamples) {
    sensor.optional("average_time")
        .value_or(sensor)
        .fail(fmt::format("the average is over {:g} ticks, and the limit is {}", ticks,
                          limits::kDelaySamples),
              "check its unit: a bare number is in seconds");
  }
}

void check_edges(const Field& sensor, const Spec& spec) {
  const SensorError& error = spec.sensor.error;
  const int missing = spec.sensor.timer().missing_edges;
  // Fewer teeth than this do not tell a gap from a change of speed.
  if (const int least = 4 * (missing + 1); missing > 0 && spec.gap_spacing() < least) {
    sensor.optional("missing_edges")
        .value_or(sensor)
        .fail(fmt::format("a gap of {} needs a wheel of {} places or more, and this has {}",
                          missing, least, spec.gap_spacing()),
              "count the missing teeth in samples_per_period too");
  }
  if (!error.edges.empty() && count(error.edges) != spec.samples_per_period) {
    sensor.optional("error").value_or(sensor).fail(
        fmt::format("there are {} edges for {} samples in a period", error.edges.size(),
                    spec.samples_per_period),
        "give one for each, with 0 for a missing tooth");
  }
  double largest = error.accuracy;
  for (const double offset : error.edges) largest = std::max(largest, std::abs(offset));
  if (largest >= spec.sample_angle() / 2) {
    sensor.fail(fmt::format("an error of {:.4g} deg is half the edges' pitch of {:.4g} deg or "
                            "more, so they could swap",
                            largest * 180 / kPi, spec.sample_angle() * 180 / kPi),
                "check its unit: a bare number is in rad");
  }
}

void check_trigger(const Field& root, const Spec& spec, Trigger trigger, const char* runs,
                   const char* remedy) {
  if (spec.sensor.trigger() == trigger) return;
  root.optional("sensor")
      .value_or(root.optional("design").value_or(root))
      .fail(fmt::format("the method {} runs {}, and cannot use a sensor of the kind {}",
                        spec.method.name, runs, spec.sensor.name()),
            remedy);
}

/// These refuse what the method cannot use, and ask for what it needs.
void check_fit(ByAngle, const Field& root, const Spec& spec) {
  if (spec.speed_loop) {
    root.required("speed_loop")
        .fail(fmt::format("the method {} is a whole speed controller, and cannot use speed_loop",
                          spec.method.name),
              "remove speed_loop, or set design.method to \"harmonic\" to add to your own loop");
  }
  check_trigger(root, spec, Trigger::angle, "by angle",
                R"(set sensor.kind to "edge_timing", or design.method to "harmonic")");
  root.required(
      "samples_per_period",
      fmt::format("the method {} needs it: give more than twice the highest order of the ripple",
                  spec.method.name));
}

void check_fit(AddOn, const Field& root, Spec& spec) {
  if (!spec.speed_loop) {
    root.optional("design").value_or(root).fail(
        fmt::format("the method {} adds to your own speed loop, but speed_loop is missing",
                    spec.method.name),
        R"(add "speed_loop": {"rate": "8 kHz", "kp": ..., "ki": ...})");
  }
  check_trigger(root, spec, Trigger::clock, "on a clock",
                R"(write "sensor": {"kind": "encoder", "counts_per_rev": ...})");
  spec.samples_per_period = 0;  // checked and then dropped, so that one file suits each method
}

}  // namespace

Key travel_key(std::optional<Range>& travel) {
  Key key = described_key(
      "travel",
      "The two angles between which a shaft with end stops moves, and its ripple is known.",
      R"({"type": "array", "minItems": 2, "maxItems": 2, "items": {"$ref": "#/$defs/quantity"},
          "examples": [["-60 deg", "60 deg"]]})");
  key.read = [&travel](const Field& field) {
    const std::vector<Field> ends = field.is_array() ? field.items() : std::vector<Field>{};
    if (ends.size() != 2) {
      field.fail("expected the angles of the two stops, but found " + field.shown(),
                 R"(write it like ["-60 deg", "60 deg"])");
    }
    const std::string shown = ends[0].shown() + " to " + ends[1].shown();
    if (ends[0].has_unit() != ends[1].has_unit()) {
      field.fail(shown + " is ambiguous: one end has a unit, and the other would be in rad",
                 "give both ends a unit");
    }
    travel = {ends[0].quantity(Dimension::angle, bounds::kPhase),
              ends[1].quantity(Dimension::angle, bounds::kPhase)};
    if (travel->min >= travel->max)
      field.fail(shown + " leaves no room to move", "put the smaller angle first");
  };
  key.write = [&travel](Json& json) {
    if (travel) json = to_json(*travel);
  };
  return key;
}

void check_sensor(const Field& sensor, const Spec& spec) {
  const SensorError& error = spec.sensor.error;
  double slope = 0;  // at its steepest
  for (const Harmonic& term : error.harmonics) slope += std::abs(term.amplitude) * term.order;
  if (!spec.has_encoder()) {
    check_edges(sensor, spec);
  } else {
    check_counts(sensor, spec);
    slope = std::max(slope, error.accuracy * std::ranges::max(spec.error_orders()));
  }
  slope *= kTwoPi / spec.period;
  if (slope >= 0.5) {
    sensor.fail(
        fmt::format(
            "with this error the measured speed could be off by {:.3g} %, and the limit is 50 %",
            100 * slope),
        error.accuracy > 0 && spec.has_encoder()
            ? fmt::format("the accuracy is taken to reach order {:g}: if the error is at lower "
                          "orders, as an off-axis magnet's 1 and 2, list them in "
                          "sensor.error_orders. Also check its unit: a bare number is in rad",
                          std::ranges::max(spec.error_orders()))
            : "check the error's unit: a bare number is in rad");
  }
}

Key spec_key(Spec& spec, bool by_torque, const Key& design) {
  using enum Dimension;
  const int least_samples = spec.method.match([](ByAngle family) { return family.least_samples; },
                                              [](AddOn) { return 0; });
  const auto limits_key = [&spec](Range& range) {
    return actuator_key(
        range, [&spec] { return &spec.plant; },
        "Limits of the plant's input, in its own units; volts for a dc_motor.");
  };
  return object_key(
             "",
             {text_key("name", spec.name, "Free text. It also names the generated C files."),
              text_key("description", spec.description, "Free text."),
              plant_key(
                  spec.plant, [by_torque] { return by_torque; },
                  "A continuous-time, strictly proper model from one input to the speed in rad/s.")
                  .required(R"(add a model, as in "plant": {"num": [2], "den": [0.1, 1]})"),
              quantity_key("speed", spec.speed, speed, bounds::kSpeed, "The design speed.")
                  .required(R"(add the design speed, as in "speed": "1000 rpm")"),
              speed_range_key(spec.speed_range, "The speeds that must work: at most 1000 to 1.")
                  .then([&spec](const Field& field) { check_ratio(field, spec.working_range()); }),
              quantity_key("period", spec.period, angle, bounds::kPeriod,
                           "The angle after which the ripple repeats."),
              integer_key(
                  "samples_per_period", spec.samples_per_period, least_samples,
                  limits::kSamplesPerPeriod,
                  "L: how often a controller that is triggered by angle runs in one period.")
                  .sparse(),
              disturbance_key(spec.disturbance, spec.plant, spec.method.by_angle()),
              travel_key(spec.travel),
              load_key("load", spec.load, &spec.disturbance, bounds::kAnySign,
                       "The steady load, which opposes forward motion")
                  .sparse(),
              load_key("friction", spec.friction, &spec.disturbance, bounds::kNotNegative,
                       "Coulomb friction, which can also hold the shaft still")
                  .sparse(),
              sensor_key(spec.sensor),
              optional_key(spec.actuator, limits_key).then([&spec](const Field&) {
                if (spec.actuator == Range{-kInfinity, kInfinity}) spec.actuator.reset();
              }),
              optional_key(spec.speed_loop,
                           [](SpeedLoop& loop) {
                             return object_key("speed_loop", speed_loop_keys(loop),
                                               "Your own loop, for an add-on. Each tick I += ki e "
                                               "dt, then u = kp e + I + kd de/dt + the add-on.");
                           }),
              object_key(
                  "uncertainty",
                  {quantity_key("gain", spec.uncertainty.gain, fraction, bounds::kBelowOne,
                                R"(0.3 or "30 %" means that the gain is within 30 % either way.)"),
                   quantity_key("delay", spec.uncertainty.delay, time, bounds::kDuration,
                                "The dead time is within this of the model's.")},
                  "How far the true plant may be from the model."),
              design, requirements_key(spec.requirements, spec.speed_range)},
             "A drive, its ripple, and the controller to design for it. This schema holds the "
             "usual "
             "spellings; posctl also reads those listed in docs/plant-file.md.")
      .then([&spec](const Field& root) {
        spec.method.match([&](auto family) { check_fit(family, root, spec); });
        if (const auto sensor = root.optional("sensor")) check_sensor(*sensor, spec);
      });
}

}  // namespace posctl
