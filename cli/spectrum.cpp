#include "jobs/spectrum.hpp"

#include "arguments.hpp"
#include "core/limits.hpp"
#include "log_flags.hpp"
#include "output/spectrum_files.hpp"
#include "report/spectrum_page.hpp"
#include "terminal.hpp"

namespace posctl::cli {
namespace {

constexpr std::size_t kMostRows = 16;
constexpr double kBarWidth = 30;

/// '#' as far as the size, and '.' on to what it was before.
std::string bar(double size, double before) {
  std::string text(static_cast<std::size_t>(std::ceil(kBarWidth * std::max(size, before))), '.');
  std::fill_n(text.begin(), static_cast<std::size_t>(std::ceil(kBarWidth * size)), '#');
  return text;
}

std::string orders_text(const report::OrderTable& orders) {
  std::string text = "\n" + orders.heading + "\n";
  for (const std::string& line : orders.summary) text += "  " + line + "\n";
  if (orders.rows.empty()) return text;
  std::vector<Row> rows{orders.head};
  if (!orders.sizes_before.empty()) rows[0].emplace_back("# after, . before");
  for (std::size_t i = 0; i < orders.rows.size(); ++i) {
    rows.push_back(orders.rows[i].cells);
    rows.back().push_back(
        bar(orders.sizes[i], orders.sizes_before.empty() ? 0 : orders.sizes_before[i]));
  }
  return text + "\n" + table(rows, "rrrrl", "  ") +
         (orders.footnote.empty() ? "" : "  " + orders.footnote + "\n");
}

std::string study_text(const RippleStudy& study, bool two_logs) {
  const std::optional<Spectrum>& before = study.before;
  std::string text = two_logs && before ? log_text(before->log, before->rows) : "";
  text += log_text(study.spectrum.log, study.spectrum.rows);
  for (const report::OrderTable& orders : report::order_tables(study, kMostRows))
    text += orders_text(orders);
  if (!study.checks.empty()) text += "\n";
  for (const TestCase& check : study.checks) {
    text += fmt::format("{}  {}: {}\n", verdict(check.passed ? "PASS" : "FAIL", check.passed),
                        check.name, check.details);
  }
  return text;
}

/// "2s..8s"; an end that is left out is the log's.
Parser stretch(std::optional<Range>& target) {
  return [&target](const std::string& text, const std::string& flag) {
    const std::size_t dots = text.find("..");
    if (dots == std::string::npos) {
      throw input_error(flag, fmt::format("\"{}\" is not FROM..TO", text), "Write, say, 2s..8s.");
    }
    target = {dots == 0 ? -kInfinity : parse_moment(text.substr(0, dots), flag),
              dots + 2 == text.size() ? kInfinity : parse_moment(text.substr(dots + 2), flag)};
  };
}

RippleStudy with_progress(SpectrumJob job) {
  StageLine line;
  job.reading.progress = line.reporter();
  return spectrum(job);
}

int run(SpectrumJob& job, bool json) {
  job.json = json;
  const RippleStudy study = with_progress(job);
  std::string result = json ? spectrum_json(study) : study_text(study, job.logs.size() == 2);
  const bool stdout_taken = job.page == "-" || job.svg == "-" || job.csv == "-" || job.junit == "-";
  for (const std::string& path : {job.page, job.svg, job.csv, job.junit}) {
    if (!json && !path.empty() && path != "-") result += "Wrote " + printable(path) + "\n";
  }
  stdout_taken ? print_note(result) : print(result);
  for (const std::string& warning : study.warnings) print_warning(warning);
  return study.passed() ? 0 : 1;
}

}  // namespace

Command spectrum_command() {
  const auto job = std::make_shared<SpectrumJob>();
  std::vector<Option> options = log_flags(job->reading);
  const auto split_at = [&job = *job](const std::string& text, const std::string& flag) {
    const double time = parse_moment(text, flag);
    job.before = {-kInfinity, time};
    job.after = {time, kInfinity};
  };
  const auto most_ripple = [&job = *job](const std::string& text, const std::string& flag) {
    job.limits.max_ripple = parse_speed(text, flag);
  };
  options.insert(
      options.end(),
      {{"logs", &job->logs, "LOG", "A log; or two, before and after. - is standard input"},
       {"--before", stretch(job->before), "FROM..TO", "Compare this stretch with that of --after"},
       {"--after", stretch(job->after), "FROM..TO", "Either end may be left out: 8.1s.."},
       {"--split",
        split_at,
        "TIME",
        "Compare what comes before this time with what comes after",
        "",
        {"--before", "--after"},
        "",
        "Keep --split, or the other two."},
       {"--max-ripple", most_ripple, "SPEED",
        "Exit with 1 if the RMS ripple passes this, at any speed: 2rpm"},
       {"--min-reduction", quantity(job->limits.min_reduction_db, Dimension::decibels, {-200, 200}),
        "DB", "Exit with 1 if after has not this much less ripple than before"},
       {"--max-order", whole(job->limits.max_order, 1, limits::kHarmonicOrder), "N",
        "Allow for ripple that could hide in the noise up to this order"},
       {"-o,--output", &job->page, "FILE", "Write the waveform and the spectrum as one HTML file"},
       {"--svg", &job->svg, "FILE", "Write the waveform at the first speed as SVG"},
       {"--csv", &job->csv, "FILE", "Write the orders, or the ripple of sweeps, as CSV"},
       {"--junit", &job->junit, "FILE", "Write the checks as JUnit XML"}});
  return {"spectrum", "Measure the speed ripple in a log by order, or compare before and after",
          options, "posctl spectrum log.csv --counts-per-rev 4096 -o ripple.html",
          [job](bool json) { return run(*job, json); }};
}

}  // namespace posctl::cli
