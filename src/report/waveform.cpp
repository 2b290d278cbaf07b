// The input and the speed over one steady period, against angle.
#include <algorithm>

#include "core/text.hpp"
#include "drive/steady_ripple.hpp"
#include "report/sections.hpp"
#include "sim/compare.hpp"

namespace posctl::report {
namespace {

/// The first measured period of a trace.
struct Period {
  Period(const Study& study, const Axis& axis)
      : input(axis),
        ideal(axis),
        error(axis),
        length(study.spec.period),
        steady_input(study.drive.steady_input(study.focus().speed)) {}

  void add(const TraceRow& row) {
    if (row.measuring) {
      if (!origin) origin = std::round(previous / length) * length;
      const double degrees = (row.angle - *origin) * 180 / kPi;
      input.add((previous - *origin) * 180 / kPi, row.input);
      input.add(degrees, row.input);
      ideal.add(degrees, steady_input - row.disturbance);
      error.add(degrees, row.speed - row.reference);
    }
    previous = row.angle;
  }

  Thinner input;
  Thinner ideal;
  Thinner error;
  double length;
  double steady_input;
  double previous = 0;
  std::optional<double> origin;
};

}  // namespace

double trace_steps(const Spec& spec) {
  const std::vector<Harmonic> listed = steady_ripple(Drive(spec), spec.speed);
  const double top = listed.empty() ? 1 : listed.back().order;
  return std::max(16 * top, 8.0 * spec.samples_per_period);
}

std::string waveform_section(const Study& study) {
  const Spec& spec = study.spec;
  const Station& focus = study.focus();
  const auto done = [](const std::string& body) {
    return section("waveform", "The learned waveform", body);
  };
  if (focus.steady(Contender::position) == nullptr) return done(no_steady_state(study));
  Chart input;
  input.x = {"shaft angle, deg", {0, spec.period * 180 / kPi}};
  Period period(study, input.x);
  RunOptions options;
  options.trace = [&](const TraceRow& row) { period.add(row); };
  const std::optional<RunResult> result =
      study.simulate(steady_scenario(focus.speed), Contender::position,
                     std::max(400.0, trace_steps(spec)), options);
  if (!result || !result->steady) return done(no_steady_state(study));

  Chart error = input;
  error.title = "The speed error that is left, over the same period";
  error.series = {{"", "position", period.error.dots()}};
  error.y = fit_axis("speed error, rad/s", y_values(error));
  error.height = 150;

  input.title =
      fmt::format("Plant input over one steady period at {} (simulated)", rpm(focus.speed));
  if (spec.disturbance.enters == Entry::input)
    input.series.push_back({"what would cancel the disturbance", "ideal", period.ideal.dots()});
  input.series.push_back({"position", "position", period.input.dots()});
  input.y = fit_axis(
      std::holds_alternative<DcMotor>(spec.plant.form) ? "input, V" : "input, in the plant's unit",
      y_values(input));
  const Range limits = spec.input_limits();
  input.y_rules = {{"actuator limit", limits.min}, {"actuator limit", limits.max}};
  const Range& used = result->steady->input;
  return done(charts({input}) + charts({error}) +
              paragraph(fmt::format(
                  "The whole input as the plant receives it, after the limits and the dead time{}. "
                  "In steady state it spans {} to {}.",
                  spec.speed_loop ? ": your PI's output plus the add-on" : "", figure(used.min, 5),
                  figure(used.max, 5))));
}

}  // namespace posctl::report
