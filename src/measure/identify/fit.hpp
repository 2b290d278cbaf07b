// A model on its way to the most likely one for a record.
#pragma once

#include <functional>

#include "measure/identify/prediction.hpp"

namespace posctl::identification {

/// Plain sums of squares compare from model to model, which reweighted ones do not.
enum class Loss : std::uint8_t { robust, squares };

/// A model, and how far to trust it.
struct Estimate {
  Model model;
  Scatter scatter;  ///< of model.unknowns()

  /// Half the 95 % interval of a smooth function of the model.
  double interval(const std::function<double(const Model&)>& quantity) const;
};

class Fit {
 public:
  /// The record must outlive the fit. Copies of a fit share it.
  Fit(Record& record, Model model);

  const Record& record() const { return *record_; }
  const Model& model() const { return model_; }
  const Periodic& periodic() const { return periodic_; }
  Likelihood likelihood(Errors* errors = nullptr) const;

  void replace(Model model);

  /// Takes the noise out of the record's angles, though not out of its readings. Noise in the angle
  /// at which a high order is played would mix down to where the shaft responds most, and the fit
  /// would shrink that order to be rid of it.
  void smooth_angles();

  /// The sums for this model with further terms of amplitude 0.
  LeastSquares linearise(const Model& wider) const;
  /// The sums for another set of parameters, with this fit's terms held.
  LeastSquares linearise_dynamics(Model other, Loss loss = Loss::robust) const;

  /// Gauss-Newton steps on the parameters alone, in turn with tune_noise().
  void refine_dynamics();
  /// Gauss-Newton steps on all the unknowns. Returns the sums from before the last, small one.
  LeastSquares refine();
  /// The same, if the present model's sums are at hand.
  LeastSquares refine(LeastSquares sums);
  /// Picks the most likely corners of the noise, within this factor of the present ones.
  void tune_noise(double factor = kInfinity);
  static constexpr double kNear = 4;  ///< after a step
  static constexpr double kFar = 16;  ///< after a change of the model's form

  /// Takes the best step that these sums, of the present model, lead to. Each of `pins`, which may
  /// be empty, is kept. Returns what the deviance fell by.
  double step(const LeastSquares& sums, const Pins& pins = {});

  /// From sums of the present model, or nearly.
  Estimate estimate(const LeastSquares& sums) const;

 private:
  /// Solves for the parameters that the model is linear in, alone.
  void solve_linear();
  void tune_corner(double& corner, double factor);

  Record* record_;
  Model model_;
  Periodic periodic_;
  mutable std::optional<Likelihood> likelihood_;  // of the present model, once it is known
};

}  // namespace posctl::identification
