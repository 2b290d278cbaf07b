#include "report/report.hpp"

#include <fmt/ranges.h>

#include "core/embedded.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "methods/controller_file.hpp"
#include "report/sections.hpp"
#include "text/fill.hpp"
#include "text/markup.hpp"

namespace posctl::report {

Report make_report(const Controller& controller, const ReportOptions& options) {
  const Study study(controller, options);
  constexpr std::array kSections{verdict_section,       ripple_section,      calibration_section,
                                 spectrum_section,      convergence_section, waveform_section,
                                 settling_cost_section, sensitivity_section, switch_on_section,
                                 speed_change_section,  appendix_section};
  std::vector<std::string> sections(kSections.size());
  parallel_for(count(sections), [&](int i) { sections[i] = kSections[i](study); });

  const Spec& spec = controller.spec;
  const std::vector<Check> checks = study.checks();
  const bool passed = all_passed(checks);
  return {fill(embedded_file("report/templates/page.html.in"),
               {{"name", markup_text(spec.name.empty() ? "unnamed drive" : spec.name)},
                {"description", markup_text(spec.description)},
                {"verdict", passed ? "PASS" : "FAIL"},
                {"method", spec.method.name},
                {"precision", c_type(options.precision)},
                {"version", std::string(version())},
                {"hash", content_hash(controller)},
                {"style", fmt::format("{}{}", embedded_file("report/templates/page.css"),
                                      embedded_file("report/templates/chart.css"))},
                {"sections", fmt::to_string(fmt::join(sections, ""))}}),
          standalone_svg(ripple_chart(study)), passed, tally(checks)};
}

}  // namespace posctl::report
