// The learning filters of a repetitive controller at one speed.
//
// With the PI's loop closed, the memory's error changes each period by Q (1 - H), where
// H = (F + k C) P / (1 + C P). Each candidate is a gain k, a roll-off B, a low-pass Q and a leak.
// F is fitted so that H = k B, and refitted with more weight wherever a plant then breaks its bound
// on sensitivity. The candidate that leaves the least ripple and noise on the shaft wins.
#pragma once

#include "analysis/loop.hpp"
#include "tuning/pi_tuning.hpp"

namespace posctl {

/// The feedback at one speed. With e the error and L samples in a period:
///
///   u = p + m,   p = (kp + ki / (1 - lambda)) e
///   m = lambda^(L - n) Q (m + gain p + lambda^-lead F e),   for a symmetric Q of 2n + 1 taps
struct RepetitiveLaw {
  double kp = 0;
  double ki = 0;
  double gain = 0;
  int lead = 0;  ///< lead + n < L
  Vector F;
  Vector Q;
};

Feedback repetitive_feedback(const RepetitiveLaw& law, int memory);

/// What the user has set; the fit picks the rest.
struct LearningChoices {
  std::optional<double> learning_gain;  ///< k, in (0, 1]
  std::optional<int> filter_order;      ///< n of Q = 1 - g sin^2n(phi / 2), 1 to 6
  std::optional<double> filter_depth;   ///< g of Q, in (0, 1]
  std::optional<double> leak;           ///< share of the memory lost each period, [0, 1)
};

/// A sinusoid on the shaft speed with no controller.
struct Tone {
  double angle = 0;  ///< rad per sample
  double amplitude = 0;
};

struct RepetitiveProblem {
  std::vector<SampledSystem> plants;  ///< the model first
                                      /// The model at nearby speeds. They count only around their
                                      /// resonances, which F has to leave alone
  /// wherever they move: between nodes, and because no resonance is known exactly.
  std::vector<SampledSystem> neighbours;
  std::vector<Complex> zeros;  ///< in z; places where the plants change fast besides their poles
  PiGains pi;
  int taps = 0;
  int lead = 0;
  int filter_order = 0;  ///< n: Q has 2n + 1 taps
  double sensitivity = 2;
  std::vector<Tone> tones;
  double angle_noise = 0;  ///< RMS of a white noise whose first difference is on the measured speed
  double speed_noise = 0;  ///< RMS of a white noise that is on it directly
  bool noise_repeats = false;     ///< with the period, so that the memory copies it in full
  double input_room = kInfinity;  ///< the RMS noise that the input can carry
  LearningChoices overrides;
};

struct RepetitiveFit {
  RepetitiveLaw law;
  double residual = 0;  ///< predicted mean square left, over that of the tones
  double ideal = 0;     ///< the same if F could be any filter
};

/// Nothing if no candidate keeps the bounds and leaves a residual below `to_beat`.
std::optional<RepetitiveFit> fit_repetitive(const RepetitiveProblem& problem,
                                            double to_beat = kInfinity);

/// The spec's disturbance at this speed, and faint tones at other orders, so that ripple that
/// nobody listed is learned too.
std::vector<Tone> expected_tones(const Drive& drive, double speed, double step);

}  // namespace posctl
