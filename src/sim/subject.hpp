// A controller under test, and what all of its runs share.
#pragma once

#include <map>
#include <mutex>

#include "drive/drive.hpp"
#include "methods/controller.hpp"
#include "sim/ripple_table.hpp"

namespace posctl {

/// A law as it is flashed, with the numbers of its C. They take longer to find than a short run.
struct Firmware {
  LawPtr law;
  RuntimeData data;
  Precision precision;

  /// A new instance of that C.
  std::unique_ptr<Runtime> boot() const { return law->host(data, precision); }
};

/// Threads may share one. The controller and the drive must outlive it.
class Subject {
 public:
  /// Throws an input Error if the ripple is known only between end stops.
  Subject(const Controller& controller, const Drive& drive);

  /// With `on_clock` it is the baseline `time`: the law for the design speed, without its guard.
  const Firmware& firmware(Precision precision, bool on_clock = false) const;

  /// Whether it has ctl_calibrate().
  bool calibrates() const;

  const Controller& controller;
  const Drive& drive;           ///< the model that the controller was designed for
  const RippleTable ripple;     ///< of the spec's disturbance
  const RippleTable per_input;  ///< and of its share of the input

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::pair<Precision, bool>, Firmware> firmware_;
  mutable std::once_flag asked_;
  mutable bool calibrates_ = false;
};

}  // namespace posctl
