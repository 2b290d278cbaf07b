#include "jobs/spectrum.hpp"

#include <fmt/format.h>

#include "core/error.hpp"
#include "output/spectrum_files.hpp"
#include "report/spectrum_page.hpp"
#include "text/file.hpp"
#include "text/outputs.hpp"

namespace posctl {
namespace {

void check(const SpectrumJob& job) {
  if (job.logs.empty() || job.logs.size() > 2) {
    throw input_error("", fmt::format("{} logs were given", job.logs.size()),
                      "name one log, or two for before and after");
  }
  if (job.logs.size() == 2 && job.logs[0] == "-" && job.logs[1] == "-") {
    throw input_error("", "standard input cannot be both logs", "put one of them in a file");
  }
  if (job.logs.size() == 1 && job.before.has_value() != job.after.has_value()) {
    throw input_error(job.before ? "--before" : "--after",
                      "one log needs both --before and --after", "add the other");
  }
  if (job.limits.min_reduction_db && job.logs.size() == 1 && !job.before) {
    throw input_error("--min-reduction", "there is nothing to compare with",
                      "give two logs, or --split with the time of the change");
  }
  if (!job.junit.empty() && !job.limits.max_ripple && !job.limits.min_reduction_db) {
    throw input_error("--junit", "there is no limit to check",
                      "add --max-ripple or --min-reduction");
  }
  check_outputs({{"--json", job.json ? "-" : ""},
                 {"--output", job.page},
                 {"--svg", job.svg},
                 {"--csv", job.csv},
                 {"--junit", job.junit}},
                job.logs);
}

}  // namespace

RippleStudy spectrum(const SpectrumJob& job) {
  check(job);
  constexpr Range kAll{-kInfinity, kInfinity};
  std::optional<Spectrum> before;
  Log log = read_log(job.logs[0], job.reading);
  if (job.logs.size() == 2 || job.before)
    before = order_spectrum(log, job.before.value_or(kAll), job.reading.progress);
  if (job.logs.size() == 2) {
    log = {};  // so that only one is in memory
    log = read_log(job.logs[1], job.reading);
  }
  RippleStudy study =
      study_ripple(std::move(before),
                   order_spectrum(log, job.after.value_or(kAll), job.reading.progress), job.limits);
  if (!job.page.empty()) write_file(job.page, report::spectrum_page(study));
  if (!job.svg.empty()) write_file(job.svg, report::waveform_svg(study));
  if (!job.csv.empty()) write_file(job.csv, spectrum_csv(study));
  if (!job.junit.empty()) write_file(job.junit, junit_xml("spectrum", study.checks));
  return study;
}

}  // namespace posctl
