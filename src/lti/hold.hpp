// Zero-order hold of a continuous-time model, with dead time of any length.
#pragma once

#include "lti/frequency.hpp"
#include "lti/polynomial.hpp"
#include "lti/systems.hpp"

namespace posctl {

/// What makes a speed estimate of a sampled speed: a moving average, then first-order lags.
struct SpeedFilter {
  int average_steps = 1;
  Vector poles;  ///< each (1 - pole) / (1 - pole lambda)

  Complex response(const Point& point) const;
};

struct Sampling {
  double step = 0;          ///< s
  double delay = 0;         ///< of the input, s
  bool averaged = false;    ///< the output is its mean over the last step, not its value at the end
  SpeedFilter filter = {};  ///< that the samples then pass through
};

/// A sampled model in triangular state space: no polynomial is formed, so its response is accurate
/// at any order and sampling rate.
class SampledSystem {
 public:
  SampledSystem(const ZeroPoleGain& model, const Sampling& sampling);

  Complex response(const Point& point) const;
  /// In z, without those at 0.
  const std::vector<Complex>& poles() const { return poles_; }
  /// Whole steps of dead time, with those of a moving average.
  int delay() const { return delay_ + sampling_.filter.average_steps / 2; }
  double step() const { return sampling_.step; }
  bool averaged() const { return sampling_.averaged; }
  SampledSystem scaled_by(double gain) const;

 private:
  Sampling sampling_;
  int delay_ = 0;
  std::vector<Complex> change_;  // Phi - I, lower triangle by rows
  std::vector<Complex> input_;
  std::vector<Complex> output_;
  std::vector<Complex> poles_;
};

/// gain lambda^delay prod(1 - zero lambda) / prod(1 - pole lambda), with the roots in z.
struct PulseTransfer {
  double gain = 0;
  int delay = 0;  ///< at least 1
  std::vector<Complex> zeros;
  std::vector<Complex> poles;

  WidePoly numerator() const { return add({}, in_lambda(zeros), gain, delay); }
  WidePoly denominator() const { return in_lambda(poles); }
  Complex response(const Point& point) const;
};

/// The same system, factored, without a moving average.
/// The numerator is formed in powers of z - 1, as Wide.
/// Throws an infeasible Error "ill_conditioned" if a mode overflows within one step.
PulseTransfer pulse_transfer(const ZeroPoleGain& model, const Sampling& sampling);

}  // namespace posctl
