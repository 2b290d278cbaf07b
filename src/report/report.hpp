// A controller's design review, as one HTML file that needs no network and no script.
#pragma once

#include <functional>
#include <string>

#include "methods/controller.hpp"

namespace posctl::report {

struct ReportOptions {
  Vector speeds;  ///< positive; the verdict rests on them. If empty, those that `simulate` takes
  Precision precision = Precision::single;
  /// Is told how many runs of the sweep are done, and how many there are.
  std::function<void(int, int)> progress;
};

struct Report {
  std::string html;
  std::string ripple_svg;  ///< ripple against speed, as a file of its own
  bool passed = false;
  std::string tally;  ///< "2 of 73 checks missed"
};

/// The same input gives the same bytes. Throws what compare() throws at a speed of the verdict. Any
/// other run that cannot be made is left out, and the report says so.
Report make_report(const Controller& controller, const ReportOptions& options);

}  // namespace posctl::report
