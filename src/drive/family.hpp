// The two families of method.
#pragma once

#include <variant>

namespace posctl {

/// A whole speed controller. It runs at each sample angle, on a shaft that turns forwards.
struct ByAngle {
  int least_samples = 0;  ///< in a period
};

/// Adds to the user's own speed loop. It runs on that loop's clock, reads an encoder, and may
/// reverse.
struct AddOn {};

/// What a spec knows of its method. Code that differs by family has a case for each, so the
/// compiler lists what a new family lacks. Code that depends on the sensor or the user's loop asks
/// for that.
struct MethodTraits {
  const char* name = "";
  std::variant<ByAngle, AddOn> family;

  /// Calls the one of these that takes the family.
  template <class... Cases>
  auto match(Cases... cases) const {
    struct Overloads : Cases... {
      using Cases::operator()...;
    };
    return std::visit(Overloads{cases...}, family);
  }

  bool by_angle() const { return std::holds_alternative<ByAngle>(family); }
};

}  // namespace posctl
