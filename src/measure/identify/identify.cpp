#include "measure/identify/identify.hpp"

#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "measure/identify/candidates.hpp"
#include "measure/identify/review.hpp"
#include "measure/identify/zeros.hpp"
#include "measure/timing.hpp"

namespace posctl {
namespace {

using namespace identification;

constexpr std::size_t kLeastRows = 50;
constexpr std::size_t kMostLogs = 65536;  // Row::log counts them

Error in_file(const Log& log, Error error) {
  error.file = log.file;
  return error;
}

Error no_excitation(const Log& log, const std::string& message) {
  return in_file(log, infeasible("no_excitation", "--input", message + ", so no model follows",
                                 std::string("Check that the column is the drive's input. ") +
                                     kExcitationRemedy));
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

/// The form of the model, and a first fit, from an excerpt.
Model first_model(const Record& whole, OrderReach reach, const LogProgress& progress) {
  Record record = excerpt(whole, whole.rows, kExcerptRows);
  reach.fractions = reach.fractions && record.rows.size() == whole.rows.size();
  // Sweeps at one load have all but the same input each time that they pass an angle.
  reach.per_input = !whole.travel && evidence_in(whole).input_varies;
  return choose_model(record, reach, progress).model();
}

}  // namespace

void identification::check_rows(std::span<const Log> logs) {
  if (logs.empty()) throw input_error("LOG", "no log is given", "Name one or more.");
  if (logs.size() > kMostLogs) {
    throw input_error("LOG",
                      fmt::format("{} logs are more than the {} that are fitted together",
                                  logs.size(), kMostLogs),
                      "Name fewer.");
  }
  std::size_t rows = 0;
  for (const Log& log : logs) rows += log.rows();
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

Identification identify(std::span<const Log> logs, const IdentifyOptions& options) {
  check_rows(logs);
  for (const Log& log : logs) {
    if (log.input.empty())
      throw in_file(log, input_error("--input", "the log has no input", "Name its column."));
  }
  const LogProgress progress =
      options.progress ? options.progress : [](std::string_view, double) {};
  progress("fitting", 0);
  Record record = choose_reading(logs, options.prefer_speed);
  if (record.inputs.min == record.inputs.max)
    throw no_excitation(logs.front(), "the input is always " + figure(record.inputs.max));
  if (record.jolt == 0) throw no_excitation(logs.front(), "the speed never changes");
  const std::vector<Finding> moved =
      options.same_zero ? std::vector<Finding>{} : align_zeros(record, logs);
  const double counts_per_rev = logs.front().counts_per_rev.value_or(kInfinity);
  OrderReach reach = (record.travel ? travel_reach : order_reach)(record, counts_per_rev);

  Fit fit(record, first_model(record, reach, progress));
  progress("fitting every row", 0.5);
  split_at_load_steps(fit, record);
  fit.smooth_angles();
  fit.tune_noise(Fit::kFar);
  reach.per_input = std::ranges::count(fit.model().terms, Term::Kind::per_input, &Term::kind) > 0;
  LeastSquares sums = settle_orders(fit, reach);
  progress("checking the fit", 0.8);
  sums = drop_needless(fit, std::move(sums), {kDamping, kFriction, kLoad});

  Identification result = describe(fit, sums, reach);
  const auto shows = [](const Measured& x) { return x.interval < std::abs(x.value); };
  if (!shows(result.acceleration) && !(result.gain && shows(*result.gain)))
    throw no_excitation(logs.front(), "the input shows no effect on the shaft");
  if (!logs.front().set_point.empty()) result.loop = measure_loop(logs.front());
  review(logs, fit, sums, result);
  result.warnings.insert(result.warnings.end(), moved.begin(), moved.end());
  progress("done", 1);
  return result;
}

}  // namespace posctl
