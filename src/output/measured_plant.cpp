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
      set_ripple(measured.table->ripple, "What the cogging table cancels.");
    } else if (drive && new_ripple) {
      set_ripple(harmonics_of(drive->ripple),
                 drive->separates ? "Measured."
                                  : "Measured at one speed: it holds the sensor's error too.");
    }
    if (drive && drive->highest_order > 0) set_sensor_error(*drive);
    if (drive) {
      note_narrower_uncertainty(*drive);
      note_skipped_ticks(*drive);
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
    set({"uncertainty"},
        fmt::format(R"({{"gain": {}, "delay": {}}})", number(rounded_up(drive.gain_uncertainty), 2),
                    number(rounded_up(drive.delay_uncertainty), 2)));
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

  /// From orders in a turn to orders in the file's period. A method that runs by angle takes only
  /// whole ones.
  std::string harmonics(const std::vector<Harmonic>& terms, double unit, const char* what) {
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
    return lines.empty() ? "  \"harmonics\": []\n"
                         : fmt::format("  \"harmonics\": [\n{}\n  ]\n", fmt::join(lines, ",\n"));
  }

  void set_ripple(const std::vector<Harmonic>& terms, const std::string& source) {
    set({"disturbance"}, fmt::format("{{\n{}  \"enters\": \"{}\",\n{}}}", comment(source),
                                     as_torque_ ? "torque" : "input",
                                     harmonics(terms, input_per_torque_, "the ripple")));
  }

  void set_sensor_error(const Identification& drive) {
    const SensorError& old = spec_.sensor.error;
    if (!drive.separates) {
      if (!old.harmonics.empty() || !old.edges.empty())
        result_.notes.emplace_back("sensor.error is kept, though the new ripple holds it as well.");
    } else if (std::holds_alternative<IdealSensor>(spec_.sensor.kind) || !old.edges.empty()) {
      if (!drive.sensor_error.empty())
        result_.notes.emplace_back(
            "The sensor's error is left out: the sensor is ideal, or lists its edges.");
    } else if (!drive.sensor_error.empty() || !old.harmonics.empty()) {
      set({"sensor", "error"},
          "{\n" + comment("Measured, in rad: the sensor reads the angle plus these terms.") +
              harmonics(harmonics_of(drive.sensor_error), 1, "the sensor's error") + "}");
    }
  }

  /// A narrower one lets designs pass that the user's own would have refused.
  void note_narrower_uncertainty(const Identification& drive) {
    constexpr double kRounding = 1.001;  // as the file may hold what an earlier run wrote
    const auto [gain, delay] = spec_.uncertainty;
    if (gain <= kRounding * rounded_up(drive.gain_uncertainty) &&
        delay <= kRounding * rounded_up(drive.delay_uncertainty))
      return;
    result_.notes.push_back(fmt::format(
        "uncertainty was wider, at ±{} % of gain and ±{} ms of dead time. If that allowed for "
        "temperature, wear or other units, put it back: a log cannot show them.",
        figure(100 * gain), figure(1e3 * delay)));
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

PlantText updated_plant_text(const Measurements& measured, std::string text, const Spec& spec) {
  return Editor(measured, std::move(text), spec).result();
}

}  // namespace posctl
