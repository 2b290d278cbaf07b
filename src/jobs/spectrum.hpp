// What `posctl spectrum` does.
#pragma once

#include "measure/change.hpp"

namespace posctl {

struct SpectrumJob {
  std::vector<std::string> logs;  ///< one, or before and after
  LogOptions reading;
  std::optional<Range> before;  ///< s; with one log, each needs the other
  std::optional<Range> after;
  RippleLimits limits;
  std::string page;  ///< the files to write; empty if one is not wanted
  std::string svg;
  std::string csv;
  std::string junit;
  bool json = false;  ///< JSON takes standard output.
};

/// Reads the logs, studies them and writes the files. Throws an input Error, before any long work,
/// if the job makes no sense or a file cannot be written; and as read_log() and order_spectrum()
/// do.
RippleStudy spectrum(const SpectrumJob& job);

}  // namespace posctl
