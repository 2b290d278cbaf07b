// Sets the measured keys. new_plant.cpp makes the file that a first run sets them in.
#include "output/measured_plant.hpp"

#include <fmt/ranges.h>

#include "core/text.hpp"
#include "drive/bounds.hpp"
#include "drive/drive.hpp"
#include "text/json_edit.hpp"

namespace posctl {
namespace {

/// Seven digits keep a resonance's polynomial well within any log's accuracy.
std::string number(double value, int digits = 7) {
  return fmt::format("{:.{}g}", value + 0.0, digits);
}

std::string list(const Vector& values, double factor = 1) {
  std::vector<std::string> items;
  for (const double value : values) items.push_back(number(value * factor));
  return fmt::format("[{}]", fmt::join(items, ", "));
}

/// To two digits, and not less.
double rounded_up(double value) {
  if (value <= 0) return 0;
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return std::ceil(value / unit - 1e-9) * unit;
}

std::vector<Harmonic> harmonics_of(const std::vector<MeasuredOrder>& orders) {
  std::vector<Harmonic> terms;
  terms.reserve(orders.size());
  for (const MeasuredOrder& one : orders)
    terms.push_back({one.order, one.amplitude.value, one.phase.value});
  return terms;
}

class Editor {
 public:
  Editor(const Measurements& measured, std::string text, const Spec& spec)
      : spec_(spec), comments_(has_comment(text)), result_{std::move(text), {}, {}} {
    const std::optional<Identification>& drive = measured.drive;
    const bool new_ripple = measured.table || (drive && drive->highest_order > 0);
    // A torque that stays in the file keeps its unit. Otherwise all is in the input's.
    const bool old_torque = spec.disturbance.enters == Entry::torque;
    if (old_torque && !(new_ripple && drive)) input_per_torque_ = Drive(spec).input_per_load();
    as_torque_ = new_ripple && drive ? drive->states.has_value() : old_torque;

    if (drive) set_model(*drive);
    if (measured.table) {
      set_ripple(measured.table->ripple, {}, "What the cogging table cancels.");
    } else if (drive && new_ripple) {
      set_ripple(harmonics_of(drive->ripple), harmonics_of(drive->per_input), source_of(*drive));
      set_travel(drive->travel);
    }
    if (drive && drive->highest_order > 0) set_sensor_error(*drive);
    if (measured.sensor) {
      set_sensor_error(measured.sensor->error);
      set_travel(measured.sensor->travel);
    }
    if (drive && drive->loop) {
      set_loop(*drive->loop);
    } else if (drive) {
      note_skipped_ticks(*drive);
    }
    if (measured.fixed_zero && can_preload(measured)) {
      set({"design", "preload"}, "true");
    } else if (measured.fixed_zero) {
      result_.notes.emplace_back(
          "design.preload is not set: it takes a ripple that is told from the sensor's error.");
    }
  }

  PlantText result() && { return std::move(result_); }

 private:
  void set(const std::vector<std::string_view>& path, const std::string& value) {
    result_.text = with_member(std::move(result_.text), path, value);
    result_.changed.push_back(fmt::to_string(fmt::join(path, ".")));
  }

  std::string comment(const std::string& text) const {
    return comments_ ? "  // " + text + "\n" : "";
  }

  std::string model_keys(const Identification& drive) const {
    if (!as_torque_) {
      return fmt::format("  \"num\": {},\n  \"den\": {},\n", list(drive.model.num),
                         list(drive.model.den));
    }
    StateSpace model = drive.states.value_or(state_space(Plant{drive.model}));
    if (model.E.empty()) model.E = model.B;
    std::vector<std::string> rows;
    for (const Vector& row : model.A) rows.push_back(list(row));
    return comment("dx/dt = A x + B input + E torque, and the speed is C x.") +
           fmt::format("  \"A\": [{}],\n  \"B\": {},\n  \"C\": {},\n  \"E\": {},\n",
                       fmt::join(rows, ", "), list(model.B), list(model.C),
                       list(model.E, input_per_torque_));
  }

  void set_model(const Identification& drive) {
    set({"plant"}, "{\n" +
                       comment(fmt::format("Measured: {}. It fits the logs to {} %.", drive.form,
                                           figure(100 * drive.replay.fit, 3))) +
                       warnings(drive) + model_keys(drive) +
                       fmt::format("  \"delay\": {}\n}}", number(drive.delay.value, 4)));
    set_uncertainty(drive);
    const auto set_torque = [&](const char* key, const std::optional<Measured>& value, double old) {
      if (value || old != 0) set({key}, number(value ? value->value / input_per_torque_ : 0, 4));
    };
    set_torque("load", drive.load, spec_.load);
    set_torque("friction", drive.friction, spec_.friction);
    if (!spec_.actuator || !std::holds_alternative<DcMotor>(spec_.plant.form)) return;
    // Only a dc_motor's limits may be written in volts.
    const auto [least, most] = spec_.input_limits();
    if (std::isfinite(least)) set({"actuator", "min"}, number(least));
    if (std::isfinite(most)) set({"actuator", "max"}, number(most));
    result_.notes.emplace_back(
        "The limits of the actuator were volts: check that the log's input is.");
  }

  std::string warnings(const Identification& drive) const {
    std::string lines;
    for (const Identification::Finding& one : drive.warnings)
      lines += comment("WARNING: " + one.message);
    return lines;
  }

  /// What the user has set is never narrowed: it may allow for wear, or for other units.
  void set_uncertainty(const Identification& drive) {
    const Uncertainty& old = spec_.uncertainty;
    const double gain = std::max(rounded_up(drive.gain_uncertainty),
                                 old.gain > 0 ? old.gain : kUsualGainUncertainty);
    const double delay = std::max(rounded_up(drive.delay_uncertainty), old.delay);
    set({"uncertainty"},
        fmt::format(R"({{"gain": {}, "delay": {}}})", number(gain), number(delay)));
    if (gain >= kUsualGainUncertainty) return;
    result_.notes.push_back(fmt::format(
        "uncertainty.gain is only ±{} %. Temperature alone moves a motor's gain by about ±{} %.",
        figure(100 * gain), figure(100 * kUsualGainUncertainty)));
  }

  /// From orders in a turn to orders in the file's period. A method that runs by angle takes only
  /// whole ones.
  std::string terms_text(const std::vector<Harmonic>& terms, double unit, const char* what) {
    std::vector<std::string> lines;
    std::vector<std::string> left_out;
    for (const Harmonic& term : terms) {
      const double exact = term.order * spec_.period / kTwoPi;
      // An order that was not whole in a turn is known to about a thousandth of a cycle.
      const bool whole = std::abs(exact - std::round(exact)) < 1e-3 * spec_.period / kTwoPi;
      const double order = whole ? std::round(exact) : exact;
      if ((spec_.method.by_angle() && !whole) || order < bounds::kOrder.min ||
          order > bounds::kOrder.max) {
        left_out.push_back(figure(term.order));
        continue;
      }
      lines.push_back(fmt::format(R"(    {{"order": {}, "amplitude": {}, "phase": {:.4f}}})",
                                  number(order), number(term.amplitude / unit, 4), term.phase));
    }
    if (!left_out.empty()) {
      result_.notes.push_back(
          fmt::format("These orders of {} do not fit the file's period, and are left out: {}.",
                      what, fmt::join(left_out, ", ")));
    }
    return lines.empty() ? "[]" : fmt::format("[\n{}\n  ]", fmt::join(lines, ",\n"));
  }

  static std::string source_of(const Identification& drive) {
    if (drive.travel)
      return "Measured: a series that holds within `travel`. Its terms are not orders.";
    return drive.separates ? "Measured."
                           : "Measured at one speed: it holds the sensor's error too.";
  }

  void set_ripple(const std::vector<Harmonic>& terms, const std::vector<Harmonic>& per_input,
                  const std::string& source) {
    std::string members = fmt::format("{}  \"enters\": \"{}\",\n  \"harmonics\": {}",
                                      comment(source), as_torque_ ? "torque" : "input",
                                      terms_text(terms, input_per_torque_, "the ripple"));
    if (!per_input.empty()) {
      members += ",\n" + comment("What grows with the input: each amplitude is a share of it.") +
                 "  \"per_input\": " + terms_text(per_input, 1, "the ripple per input");
    } else if (!spec_.disturbance.per_input.empty()) {
      result_.notes.emplace_back(
          "disturbance.per_input is gone, as the new ripple holds it at this load. To measure it "
          "again, name logs at two loads.");
    }
    set({"disturbance"}, "{\n" + members + "\n}");
  }

  void set_travel(const std::optional<Range>& travel) {
    if (travel) {
      set({"travel"}, fmt::format("[{:.4f}, {:.4f}]", travel->min, travel->max));
    } else if (spec_.travel) {
      result_.notes.emplace_back("travel is kept, though the logs have whole turns.");
    }
  }

  void set_sensor_error(const Identification& drive) {
    if (drive.separates) {
      set_sensor_error(drive.sensor_error);
    } else if (spec_.sensor.error.measured()) {
      result_.notes.emplace_back("sensor.error is kept, though the new ripple holds it as well.");
    }
  }

  void set_sensor_error(const std::vector<MeasuredOrder>& error) {
    const SensorError& old = spec_.sensor.error;
    if (std::holds_alternative<IdealSensor>(spec_.sensor.kind) || !old.edges.empty()) {
      if (!error.empty())
        result_.notes.emplace_back(
            "The sensor's error is left out: the sensor is ideal, or lists its edges.");
    } else if (!error.empty() || !old.harmonics.empty()) {
      set({"sensor", "error"},
          "{\n" + comment("Measured, in rad: the sensor reads the angle plus these terms.") +
              "  \"harmonics\": " + terms_text(harmonics_of(error), 1, "the sensor's error") +
              "\n}");
    }
  }

  /// Each key that was measured, or that the file has and the loop does not.
  void set_loop(const MeasuredLoop& loop) {
    constexpr double kLeastJitter = 0.01;  // less may be the rounding of the time
    constexpr double kMostJitter = 0.9;    // a plant file's must be below 1
    if (!spec_.speed_loop) {
      result_.notes.emplace_back("Your loop is left out: the file's method is a whole controller.");
      return;
    }
    const auto set_number = [&](const char* object, const char* key, double value, double old) {
      if (value != 0 || old != 0) set({object, key}, number(value, 4));
    };
    const SpeedLoop old = spec_.loop();
    const SpeedLoop& gains = loop.gains;
    set_number("speed_loop", "rate", gains.rate, old.rate);
    set_number("speed_loop", "kp", gains.kp, old.kp);
    set_number("speed_loop", "ki", gains.ki, old.ki);
    set_number("speed_loop", "kd", gains.kd, old.kd);
    set_number("speed_loop", "position_gain", std::max(0.0, gains.position_gain),
               old.position_gain);
    set_number("speed_loop", "jitter",
               gains.jitter < kLeastJitter ? 0 : std::min(gains.jitter, kMostJitter), old.jitter);
    const Encoder& encoder = spec_.encoder();
    set_number("sensor", "filter_time", loop.filter_time, encoder.filter_time);
    set_number("sensor", "average_time", loop.average_time, encoder.average_time);
    set_number("sensor", "pll_bandwidth", loop.pll_bandwidth, encoder.pll_bandwidth);
  }

  /// The fit holds each row's input until the next, and the log itself need not show that it moved.
  void note_skipped_ticks(const Identification& drive) {
    constexpr double kMostTicks = 1.5;  // in a row: nearer to one than to two
    if (!spec_.speed_loop || drive.step * spec_.speed_loop->rate <= kMostTicks) return;
    result_.notes.push_back(fmt::format(
        "The log has one row in {} ticks of speed_loop.rate, so the gain and the dead time may be "
        "further off than stated. Record a row at every tick, or correct the rate.",
        figure(drive.step * spec_.speed_loop->rate, 2)));
  }

  const Spec& spec_;
  bool comments_;
  bool as_torque_ = false;
  double input_per_torque_ = 1;
  PlantText result_;
};

}  // namespace

bool can_preload(const Measurements& measured) {
  return measured.table ||
         (measured.drive && (measured.drive->separates || measured.drive->travel));
}

PlantText updated_plant_text(const Measurements& measured, std::string text, const Spec& spec) {
  return Editor(measured, std::move(text), spec).result();
}

}  // namespace posctl
