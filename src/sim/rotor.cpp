#include "sim/rotor.hpp"

#include <algorithm>

namespace posctl {

Rotor::Rotor(const StateSpace& plant, const RippleTable& ripple, double longest_step, double speed,
             double load, const InputRipple& per_input)
    : ripple_(ripple),
      per_input_(per_input),
      wavenumber_(ripple.wavenumber()),
      table_(plant, longest_step),
      output_(plant.C),
      at_output_(plant.E.empty()),
      cells_per_second_(StepTable::kCells / longest_step),
      here_(ripple.at(0)) {
  const Vector steady = equilibrium(plant, speed, load);
  for (int i = 0; i < count(output_); ++i) state_[i] = steady[i];
  steady_input_ = steady.back();
  stride_.last_speed = speed;
  if (per_input.shares != nullptr) {
    wavenumber_ = std::max(wavenumber_, per_input.shares->wavenumber());
    share_here_ = per_input.shares->at(0);
    lagged_ = per_input.gain * steady_input_;
  }
  per_input.shares != nullptr ? choose_kernel<true>() : choose_kernel<false>();
}

template <bool PerInput>
void Rotor::choose_kernel() {
  // The usual orders get loops of fixed length; 0 stands for any other.
  constexpr std::array kKernels{&Rotor::attempt<0, PerInput>, &Rotor::attempt<1, PerInput>,
                                &Rotor::attempt<2, PerInput>, &Rotor::attempt<3, PerInput>,
                                &Rotor::attempt<4, PerInput>};
  attempt_ = kKernels[output_.size() < kKernels.size() ? output_.size() : 0];
}

Rotor::Lagged Rotor::lagged(double input, double duration) const {
  const double goal = per_input_.gain * input;
  if (per_input_.lag == 0) return {goal, goal};
  if (duration == 0) return {lagged_, lagged_};
  const double change = -std::expm1(-duration / per_input_.lag) * (goal - lagged_);
  return {goal - change * per_input_.lag / duration, lagged_ + change};
}

template <int N, bool PerInput>
void Rotor::attempt(double input, double pull, double ripple, double duration, double target) {
  constexpr int kMost = N > 0 ? N : limits::kOrder;
  const int n = N > 0 ? N : count(output_);
  const int rows = n + StepTable::kExtraRows;
  const double gap = target - angle_;
  const double start_speed = stride_.first_speed;
  const double offset = at_output_ ? 0 : pull;

  std::array<double, kMost + StepTable::kExtraColumns> v;
  std::copy_n(state_.begin(), n, v.begin());
  v[n] = at_output_ ? input + pull : input;
  v[n + 1] = ripple * here_.value + offset;
  v[n + 2] = ripple * here_.slope * start_speed;

  // The guesses: how long the step lasts, how far it turns, and how fast it ends.
  bool arrives = start_speed * gap > 0 && std::abs(gap) < std::abs(start_speed) * duration;
  double h = arrives ? gap / start_speed : duration;
  double turned = arrives ? gap : start_speed * duration;
  double end_speed = start_speed;
  std::array<double, 2 * (kMost + StepTable::kExtraRows)> ends;
  double share = 0;
  const auto row = [&](int i) { return ends[i] + share * (ends[rows + i] - ends[i]); };

  for (int pass = 0;; ++pass) {
    there_ = ripple_.at(angle_ + turned, origin_);
    v[n + 3] = ripple * there_.value + offset;
    v[n + 4] = ripple * there_.slope * end_speed;
    if constexpr (PerInput) {
      share_there_ = per_input_.shares->at(angle_ + turned, origin_);
      const double i = lagged(input, h).mean;
      v[n + 1] = ripple * (here_.value + i * share_here_.value) + offset;
      v[n + 2] = ripple * (here_.slope + i * share_here_.slope) * start_speed;
      v[n + 3] += ripple * i * share_there_.value;
      v[n + 4] += ripple * i * share_there_.slope * end_speed;
    }
    const int cell = std::min(static_cast<int>(h * cells_per_second_), StepTable::kCells - 1);
    const double* column = table_.cell(cell);
    for (int i = 0; i < 2 * rows; ++i) ends[i] = column[i] * v[0];
    for (int j = 1; j < n + StepTable::kExtraColumns; ++j) {
      column += 2 * rows;
      for (int i = 0; i < 2 * rows; ++i) ends[i] += column[i] * v[j];
    }

    // Across a cell everything is linear in the step's length, so arrival is found by one division.
    const bool last_pass = pass == 12;
    bool settled = true;
    share = h * cells_per_second_ - cell;
    if (arrives) {
      const double needed = (gap - ends[n]) / (ends[rows + n] - ends[n]);
      const double length = (cell + needed) / cells_per_second_;
      if (length >= 0 && length <= duration) {
        settled = std::abs(needed - 0.5) < 1.5;
        if (settled) share = needed;
        h = length;
      } else if (!last_pass) {
        arrives = settled = false;
        h = duration;
        turned = start_speed * h;
      }
    } else {
      const double reached = row(n);
      // So near to the target that it makes no difference counts as there.
      if (reached * gap > gap * gap * (1 + 1e-9) && pass < 8) {
        arrives = true;
        settled = false;
        h *= gap / reached;
        turned = gap;
      } else {
        settled = std::abs(reached - turned) * wavenumber_ < 1e-4;
        there_.value += there_.slope * (reached - turned);
        if constexpr (PerInput) share_there_.value += share_there_.slope * (reached - turned);
        turned = reached;
      }
    }

    double speed = at_output_ ? ripple * there_.value : 0;
    for (int i = 0; i < n; ++i) speed += output_[i] * (next_state_[i] = row(i));
    settled = settled && std::abs(speed - end_speed) * h * wavenumber_ < 2e-3;
    end_speed = speed;
    if (settled || last_pass || !(std::abs(turned) < 1e6 && std::abs(speed) < 1e12)) break;
  }

  stride_.duration = h;
  stride_.arrived = arrives || turned * gap >= gap * gap;
  stride_.turned = stride_.arrived ? gap : turned;
  stride_.last_speed = end_speed;
  if (!(std::abs(turned) < 1e6)) stride_.last_speed = kInfinity;
  for (int i = 0; i < 3; ++i) stride_.speeds[i] = row(n + 1 + i);
}

inline void Rotor::attempt_with_friction(const Forcing& forcing, double duration, double target) {
  const auto end_speed = [&](double friction) {
    (this->*attempt_)(forcing.input, friction - forcing.load, forcing.ripple, duration, target);
    return stride_.last_speed;
  };
  const double direction = stride_.first_speed < 0 ? -1 : 1;
  const double friction = -direction * forcing.friction;
  const double onward = end_speed(friction);
  if (friction != 0 && onward * direction <= 0) {
    // The shaft reverses, or else friction takes the value that leaves it at rest.
    const double back = end_speed(-friction);
    if (back * direction > 0) end_speed(friction * (back + onward) / (back - onward));
  }
}

const Stride& Rotor::advance(const Forcing& forcing, double duration, double target,
                             double behind) {
  constexpr int kMostHalvings = 30;
  stride_.first_angle = angle_;
  stride_.first_speed = stride_.last_speed;
  for (int halvings = 0; halvings < kMostHalvings; ++halvings, duration /= 2) {
    attempt_with_friction(forcing, duration, target);
    const bool passed = (angle_ + stride_.turned - behind) * (target - behind) < 0;
    if (!passed) break;
  }
  if (!(std::abs(stride_.last_speed) < 1e12)) return stride_;

  if (at_output_) {
    for (int i = 0; i < 3; ++i) {
      stride_.speeds[i] += forcing.ripple * ripple_.at(stride_.node_angle(i), origin_).value;
    }
  }
  for (int i = 0; i < count(output_); ++i) state_[i] = next_state_[i];
  here_ = there_;
  if (per_input_.shares != nullptr) {
    share_here_ = share_there_;
    lagged_ = lagged(forcing.input, stride_.duration).end;
  }
  angle_ = stride_.arrived ? target : angle_ + stride_.turned;
  return stride_;
}

}  // namespace posctl
