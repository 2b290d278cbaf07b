// What `posctl design` does.
#pragma once

#include "methods/design.hpp"
#include "methods/review.hpp"

namespace posctl {

struct DesignJob {
  std::string plant;   ///< a path; "-" is standard input
  std::string output;  ///< a path; "-" is standard output
  bool simulate = true;
  std::function<void(int, int)> progress;
};

struct Designed {
  Design design;
  Review review;
  std::vector<Fact> facts;  ///< the summary
};

/// Designs, reviews, tries and writes a controller. If any step throws, nothing is written.
Designed run(const DesignJob& job);

}  // namespace posctl
