// The C step code, compiled into posctl and run on a controller's numbers.
#pragma once

#include <memory>
#include <stdexcept>

#include "runtime/data.hpp"

namespace posctl {

#include "runtime/status.h"

/// The members of the state that vary with the controller, and the size of the whole.
struct StateLayout {
  std::string parts;   ///< the declarations before the fixed members
  std::string arrays;  ///< and after them
  int bytes = 0;
};

/// The generated functions, by their own names. Values are rounded to the precision on entry. A
/// call that this controller does not have throws std::logic_error.
class Runtime {
 public:
  virtual ~Runtime() = default;

  virtual void init(double speed) = 0;
  virtual unsigned status() = 0;
  virtual void set_learning(bool on) = 0;
  virtual void set_compensation(bool on) = 0;

  // If it is triggered by angle.
  virtual double step(double /*reference*/, double /*speed*/) { absent(); }
  virtual double timer(double /*reference*/, double /*seconds*/) { absent(); }
  virtual double capture(std::uint32_t /*ticks*/) { absent(); }
  virtual void skip(std::uint32_t /*edges*/) { absent(); }

  /// If it adds on: the update for a tick of `dt` seconds, then the total with the loop's output.
  virtual double update(std::uint32_t /*count*/, double /*reference*/, double /*speed*/,
                        double /*dt*/, double /*loop_output*/) {
    absent();
  }

  virtual double angle_error(std::uint32_t /*count*/) { return 0; }

  /// Whether it has the two calls after this.
  virtual bool calibrates() const { return false; }
  virtual void calibrate() { absent(); }
  virtual double calibration_speed() { absent(); }
  /// How far past its place it takes this edge to come, rad. The generated C keeps that private.
  virtual double edge_offset(int /*edge*/) { return 0; }

  /// What save() and restore() carry over a reboot, in a form of the host's own. The angle has the
  /// same zero in both runs.
  virtual Vector save() { absent(); }
  virtual void restore(const Vector& /*saved*/) { absent(); }

  virtual StateLayout layout() const = 0;

 private:
  [[noreturn]] static void absent() { throw std::logic_error("the controller has no such call"); }
};

}  // namespace posctl
