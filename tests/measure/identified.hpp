// What the tests of identify share.
#pragma once

#include <doctest/doctest.h>

#include "measure/identify/identify.hpp"
#include "measure/logged_drive.hpp"

namespace posctl::test {

inline Identification identified(const Log& log) { return identify({&log, 1}); }

inline std::string codes(const std::vector<Finding>& findings) {
  std::string all;
  for (const Finding& one : findings) all += (all.empty() ? "" : " ") + one.code;
  return all;
}

inline double value_of(const std::optional<Measured>& x) { return x.value_or(Measured{}).value; }

/// Each true term is found, amplitude and phase together, to this share, and there is no other.
inline void check_terms(const std::vector<MeasuredOrder>& found, const std::vector<Harmonic>& truth,
                        double share) {
  REQUIRE(found.size() == truth.size());
  for (int i = 0; i < count(truth); ++i) {
    CAPTURE(truth[i].order);
    CHECK(found[i].order == doctest::Approx(truth[i].order).epsilon(1e-4));
    CHECK(std::abs(std::polar(found[i].amplitude.value, found[i].phase.value) -
                   std::polar(truth[i].amplitude, truth[i].phase)) < share * truth[i].amplitude);
  }
}

}  // namespace posctl::test
