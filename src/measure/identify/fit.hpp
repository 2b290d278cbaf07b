// A model on its way to the most likely one for a record.
#pragma once

#include <functional>

#include "measure/identify/prediction.hpp"

namespace posctl::identification {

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
  void calm_angles();

  /// The sums for another set of parameters, with this fit's terms held.
  LeastSquares linearise_dynamics(Model other) const;

  /// Gauss-Newton steps on the parameters alone, in turn with tune_noise().
  void refine_dynamics();
  /// Gauss-Newton steps on all the unknowns. Returns the sums from before the last, small one.
  LeastSquares refine();
  /// The same, if the present model's sums are at hand.
  LeastSquares refine(LeastSquares sums);
  /// Picks the most likely Model::noise_corner within this factor of the present one.
  void tune_noise(double factor = kInfinity);

  /// Takes the best step that these sums, of the present model, lead to. Each of `pins`, which may
  /// be empty, is kept. Returns what the deviance fell by.
  double step(const LeastSquares& sums, const Pins& pins = {});

  /// From sums of the present model, or nearly.
  Estimate estimate(const LeastSquares& sums) const;

 private:
  /// Solves for the parameters that the model is linear in, alone.
  void solve_linear();

  Record* record_;
  Model model_;
  Periodic periodic_;
};

}  // namespace posctl::identification
