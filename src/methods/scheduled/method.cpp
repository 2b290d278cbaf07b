#include "methods/scheduled/method.hpp"

#include "core/limits.hpp"
#include "drive/bounds.hpp"

namespace posctl {

Keys ScheduledMethod::keys() {
  using enum Dimension;
  using bounds::kShare;
  ScheduledOptions& o = options;
  return {
      quantity_key("learning_gain", o.learning_gain, fraction, kShare,
                   "Share of the remaining ripple that is learned each period."),
      quantity_key("kp", o.kp, number, bounds::kAnySign,
                   "Proportional gain of the feedback, input per rad/s. Give it together with ki."),
      quantity_key("ki", o.ki, number, bounds::kAnySign,
                   "Integral gain of the feedback, input per rad. Give it together with kp."),
      quantity_key("feedback_sensitivity", o.feedback_sensitivity, number,
                   {.min = 1, .max = 4, .open_min = true}, "Peak sensitivity of the PI alone."),
      integer_key("taps", o.taps, 2, limits::kLearningTaps, "Length of the learning filter F."),
      integer_key("lead", o.lead, 0, limits::kLearningTaps - 1,
                  "Samples that F looks ahead; below taps.")
          .then([&o](const Field& field) {
            field.integer(0, o.taps.value_or(limits::kLearningTaps) - 1);
          }),
      integer_key("filter_order", o.filter_order, 1, 6,
                  "n of the memory's filter Q = 1 - g sin^2n(phi / 2)."),
      quantity_key("filter_depth", o.filter_depth, fraction, kShare, "g of the memory's filter Q."),
      quantity_key("leak", o.leak, fraction, bounds::kBelowOne,
                   "Share of the memory that is lost each period."),
      quantity_key("reference_rate", o.reference_rate, fraction, kShare,
                   "Share of a set-point gap that is closed per sample."),
      integer_key("nodes_per_octave", o.nodes_per_octave, 1, 32,
                  "Speeds per octave at which coefficients are stored.")};
}

void ScheduledMethod::complete(const Field& root, const Spec& /*spec*/) {
  if (options.kp.has_value() == options.ki.has_value()) return;
  root.required("design")
      .required(options.kp ? "kp" : "ki")
      .fail("only one of kp and ki is given", "give both, or neither to have them picked");
}

}  // namespace posctl
