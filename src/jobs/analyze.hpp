// What `posctl analyze` does.
#pragma once

#include "output/results.hpp"

namespace posctl {

struct Analyzed {
  Review review;
  std::vector<Fact> facts;
  std::vector<SpeedReview> speeds;
  std::vector<SettlingCurve::Point> costs;

  bool passed() const { return review.nominal.stable && review.instabilities.empty(); }
};

/// At these speeds; without any, through the range or around the design speed.
Analyzed analyze(const Controller& controller, Vector speeds);

}  // namespace posctl
