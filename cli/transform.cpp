#include "model_text.hpp"
#include "output/results.hpp"
#include "terminal.hpp"

namespace posctl::cli {
namespace {

void add_matrix(std::vector<Fact>& facts, const std::string& label, const Matrix& matrix) {
  for (const Vector& row : matrix) {
    std::string text;
    for (const double entry : row) text += fmt::format("{:<13}", figure(entry, 6) + " ");
    if (!row.empty()) facts.push_back({&row == matrix.data() ? label : "", text});
  }
}

std::string show_transformed(const Drive& drive, double speed, bool json) {
  if (json) return transform_json(drive, speed);
  const Plant& plant = drive.spec().plant;
  const StateSpace model = to_position_domain(state_space(plant), speed);
  const ZeroPoleGain factored = to_position_domain(drive.model(), speed);
  std::vector<Fact> facts;
  add_matrix(facts, "A", model.A);
  add_matrix(facts, "B", {model.B});
  add_matrix(facts, "C", {model.C});
  add_matrix(facts, "E (torque)", {model.E});
  facts.push_back({"poles, per rad", roots_text(factored.poles)});
  facts.push_back({"zeros, per rad", roots_text(factored.zeros)});
  facts.push_back({"gain", figure(factored.gain, 6)});
  if (plant.delay > 0) facts.push_back({"dead angle", figure(plant.delay * speed, 6) + " rad"});
  return fmt::format(
      "{} in the position domain at {}:\n\n  dx/dtheta = A x + B u,   speed = C x + ripple\n\n{}",
      title(drive.spec()), rpm(speed), fact_lines(facts));
}

}  // namespace

Command transform_command() {
  return model_command("transform", "Show the model in the position domain", show_transformed);
}

}  // namespace posctl::cli
