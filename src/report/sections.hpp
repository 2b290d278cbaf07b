// The sections of a report, as markup, in the order in which they appear. One that has nothing to
// show says why.
#pragma once

#include "report/html.hpp"
#include "report/study.hpp"

namespace posctl::report {

std::string verdict_section(const Study& study);
std::string ripple_section(const Study& study);
std::string calibration_section(const Study& study);  ///< empty for a controller that has none
std::string spectrum_section(const Study& study);
std::string convergence_section(const Study& study);
std::string waveform_section(const Study& study);
std::string settling_cost_section(const Study& study);  ///< the paper's Fig. 3
std::string sensitivity_section(const Study& study);    ///< Fig. 4
std::string switch_on_section(const Study& study);      ///< Fig. 5
std::string speed_change_section(const Study& study);   ///< Figs. 6 and 7
std::string appendix_section(const Study& study);

/// "2 of 73 checks missed"
std::string tally(const std::vector<Check>& checks);
bool all_passed(const std::vector<Check>& checks);

Chart ripple_chart(const Study& study);

/// Speed in rpm along x, with the design speed and the stable range marked.
Chart speed_chart(const Study& study);

/// The paragraph that stands in for a figure of `position` in steady state, where it has none.
std::string no_steady_state(const Study& study);

/// "60 to 97, 810 rpm": some of the stations' speeds, rising, with neighbours joined.
std::string stretches(const Study& study, const Vector& speeds);

/// The steps in a period with which a trace shows what happens between the samples.
double trace_steps(const Spec& spec);

}  // namespace posctl::report
