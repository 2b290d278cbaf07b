#include "measure/identify/identify.hpp"

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "measure/identify/dynamics.hpp"
#include "measure/identify/review.hpp"
#include "measure/timing.hpp"

namespace posctl {
namespace {

using namespace identification;

constexpr std::size_t kLeastRows = 50;
constexpr int kExcerptRows = 32000;

Error in_file(const Log& log, Error error) {
  error.file = log.file;
  return error;
}

Error no_excitation(const Log& log, const std::string& message) {
  return in_file(log, infeasible("no_excitation", "--input", message + ", so no model follows",
                                 std::string("Check that the column is the drive's input. ") +
                                     kExcitationRemedy));
}

void check(std::span<const Log> logs) {
  if (logs.empty()) throw input_error("LOG", "no log is given", "Name one or more.");
  std::size_t rows = 0;
  for (const Log& log : logs) {
    if (log.input.empty())
      throw in_file(log, input_error("--input", "the log has no input", "Name its column."));
    rows += log.rows();
  }
  const Log& first = logs.front();
  if (rows < kLeastRows) {
    throw in_file(
        first, input_error("", fmt::format("{} rows are too few; a fit needs {}", rows, kLeastRows),
                           "Record for longer, or more often."));
  }
  if (rows > limits::kIdentifyRows) {
    throw in_file(first, input_error("",
                                     fmt::format("{} rows are more than the {} that are fitted",
                                                 rows, limits::kIdentifyRows),
                                     "Pick a part with --from and --to. A minute is plenty."));
  }
}

Record choose_reading(std::span<const Log> logs, bool prefer_speed) {
  const auto without_angle = std::ranges::find_if(logs, &Vector::empty, &Log::angle);
  const bool angles = without_angle == logs.end();
  const bool speeds = std::ranges::none_of(logs, &Vector::empty, &Log::speed);
  if (!angles && !speeds) {
    throw in_file(*without_angle,
                  input_error("--angle", "this log has no angle, and another has no speed",
                              "Give logs with the same columns."));
  }
  const auto off_time = [](const Log& log) {
    return time_disagreement(log, 0, log.rows()).has_value();
  };
  const bool fit_speed =
      !angles || (speeds && (prefer_speed || std::ranges::any_of(logs, off_time)));
  return make_record(logs, !fit_speed);
}

/// A ripple that passes the lag shrinks with the speed, which a torque can only mimic with a false
/// error of the sensor. So each term counts against a fit as much as it took to be admitted.
void place_ripple(Fit& fit, const OrderReach& reach) {
  if (!fit.model().has[kLag] || fit.model().terms.empty() || !reach.sensor) return;
  const auto cost = [](const Fit& one) {
    return one.likelihood().deviance + kClear * count(one.model().terms);
  };
  Model model = fit.model();
  model.ripple_at_input = true;
  Fit other = fit;
  other.replace(model);
  other.refine();
  if (cost(other) > cost(fit) + kClear) return;
  settle_orders(other, reach);
  if (cost(other) < cost(fit) - kClear) fit = std::move(other);
}

/// The form of the model, and a first fit, from an excerpt.
Model first_model(const Record& whole, OrderReach reach, const LogProgress& progress) {
  Record record = excerpt(whole, kExcerptRows);
  reach.fractions = reach.fractions && record.rows.size() == whole.rows.size();
  Fit fit(record, {});
  start_dynamics(fit);
  if (set_outliers_aside(fit, record) > 0) start_dynamics(fit);
  progress("finding the orders", 0.15);
  LeastSquares sums = settle_orders(fit, reach);
  if (!fit.model().terms.empty()) {  // Unexplained ripple may have misled the start.
    Fit again = fit;
    start_dynamics(again);
    if (again.likelihood().deviance < fit.likelihood().deviance - 1) {
      fit = std::move(again);
      sums = settle_orders(fit, reach);
    }
  }
  progress("choosing the model", 0.3);
  drop_needless(fit, std::move(sums), {kFriction});  // Without it, the rows at rest count too.
  extend_dynamics(fit);
  if (fit.model().has[kModeFrequency]) settle_orders(fit, reach);
  place_ripple(fit, reach);
  return fit.model();
}

}  // namespace

Identification identify(std::span<const Log> logs, const IdentifyOptions& options) {
  check(logs);
  const LogProgress progress =
      options.progress ? options.progress : [](std::string_view, double) {};
  progress("fitting", 0);
  Record record = choose_reading(logs, options.prefer_speed);
  const auto [least, most] = std::ranges::minmax(record.rows, {}, &Row::input);
  if (least.input == most.input)
    throw no_excitation(logs.front(), "the input is always " + figure(most.input));
  if (record.jolt == 0) throw no_excitation(logs.front(), "the speed never changes");
  OrderReach reach = order_reach(record, logs.front().counts_per_rev.value_or(kInfinity));

  Fit fit(record, first_model(record, reach, progress));
  progress("fitting every row", 0.5);
  fit.calm_angles();
  fit.tune_noise(16);
  const int outliers = set_outliers_aside(fit, record);
  LeastSquares sums = settle_orders(fit, reach);
  progress("checking the fit", 0.8);
  sums = drop_needless(fit, std::move(sums), {kDamping, kFriction, kLoad});

  Identification result = describe(fit, sums, reach);
  const auto shows = [](const Measured& x) { return x.interval < std::abs(x.value); };
  if (!shows(result.acceleration) && !(result.gain && shows(*result.gain)))
    throw no_excitation(logs.front(), "the input shows no effect on the shaft");
  result.outliers = outliers;
  review(logs, fit, sums, result);
  progress("done", 1);
  return result;
}

}  // namespace posctl
