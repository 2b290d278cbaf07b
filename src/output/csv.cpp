#include "output/csv.hpp"

#include "core/text.hpp"
#include "text/markup.hpp"

namespace posctl {
namespace {

std::string cell(const std::optional<double>& value) {
  return value ? fmt::format("{}", *value) : "";
}

}  // namespace

std::string simulation_csv(const std::string& spec_name,
                           const std::vector<Comparison>& comparisons) {
  std::string text =
      "name,speed,speed_rpm,controller,outcome,ripple_rms,ripple_peak_to_peak,reduction_db,"
      "settling_periods,ripple_at_samples,mean_error,input_min,input_max,passed\n";
  for (const Comparison& comparison : comparisons) {
    for (const RunResult& run : comparison.runs) {
      const std::optional<SteadyFigures>& s = run.steady;
      const std::string figures =
          s ? fmt::format("{},{},{},{},{},{},{},{}", s->ripple_rms, s->ripple_peak_to_peak,
                          cell(s->reduction_db), s->settling_periods, s->ripple_at_samples,
                          s->mean_error, s->input.min, s->input.max)
            : ",,,,,,,";
      text += fmt::format("{},{},{:.10g},{},{},{},{}\n", csv_text(spec_name), comparison.speed,
                          comparison.speed / kRpm, name(run.contender), name(run.outcome), figures,
                          run.contender != Contender::position ? ""
                          : comparison.passed()                ? "true"
                                                               : "false");
    }
  }
  return text;
}

std::string batch_csv(const Batch& batch) {
  std::string text =
      "index,speed,gain,extra_delay,outcome,ripple_rms,reduction_db,settling_periods,failed\n";
  for (const BatchRun& run : batch.runs) {
    text += fmt::format("{},{},{},{},{},{},{},{},{}\n", run.index, run.speed, run.deviation.gain,
                        run.deviation.delay, name(run.outcome), cell(run.ripple_rms),
                        cell(run.reduction_db), cell(run.settling_periods), csv_text(run.failed));
  }
  return text;
}

std::string trace_line(int run, Contender contender, const TraceRow& row) {
  return fmt::format("{},{},{},{},{},{},{},{},{},{:d},{:d}\n", run, name(contender), row.time,
                     row.angle, row.reference, row.speed, row.measured, row.input, row.disturbance,
                     row.sample, row.measuring);
}

}  // namespace posctl
