// One instance of a method's C inside posctl, with the calls that both families have.
#pragma once

#include <cstddef>

#include "runtime/host.hpp"
#include "runtime/hosted.h"

namespace posctl {

class HostedRuntime : public Runtime {
 public:
  HostedRuntime(const posctl_hosted& calls, const RuntimeData& data);

  void init(double speed) override { common_.init(state(), speed); }
  unsigned status() override { return common_.status(state()); }
  void set_learning(bool on) override { common_.set_learning(state(), on); }
  void set_compensation(bool on) override { common_.set_compensation(state(), on); }
  bool calibrates() const override { return common_.calibrates(state()); }
  void calibrate() override { calibrates() ? common_.calibrate(state()) : Runtime::calibrate(); }
  double calibration_speed() override { return common_.calibration_speed(state()); }
  Vector save() override;
  void restore(const Vector& saved) override;
  StateLayout layout() const override { return {"", "", state_bytes_}; }

 protected:
  void* state() const { return state_; }

 private:
  void* allocate(std::size_t bytes);
  void* store(const RuntimeData::Table& table, std::size_t element_size);

  const posctl_hosted& common_;
  std::vector<std::vector<std::byte>> storage_;
  void* state_;
  int state_bytes_;  ///< of the generated struct
};

}  // namespace posctl
