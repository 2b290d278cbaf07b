// What a class needs in order to #include the C in its body, where functions become member
// functions and the constants and tables are data members.
//
// Such a class serves every controller of its method, so it defines each POSCTL_HAS_X as 1. What
// this controller lacks is then zero: a constant, or the one element of a table or an array. Code
// under `#if POSCTL_HAS_X` must do nothing in that case.
#pragma once

#include "runtime/data.hpp"
#include "runtime/host.hpp"

#define POSCTL_LOCAL
#define POSCTL_COLD
#define POSCTL_UNROLL
#define POSCTL_KEEPS_NAN 1
#define POSCTL_READ(table, i) ((table)[i])
#define POSCTL_READ_BITS(table, i) ((table)[i])
#define POSCTL_ABS(x) std::abs(x)
#define POSCTL_MAC(sum, a, b) ((sum) + (a) * (b))
#define POSCTL_REAL(literal) static_cast<posctl_real>(literal)

#define POSCTL_HOST_REAL(name) const posctl_real POSCTL_##name = to_real(data_.constant(#name))
#define POSCTL_HOST_INTEGER(name) \
  const int32_t POSCTL_##name = static_cast<int32_t>(data_.constant(#name))
#define POSCTL_HOST_BITS(name) \
  const uint32_t POSCTL_##name = static_cast<uint32_t>(data_.constant(#name))
#define POSCTL_HOST_TABLE(name) const posctl_real* const posctl_##name = table(#name)
#define POSCTL_HOST_FEATURE(name) const bool POSCTL_##name = data_.has(#name)

/// In a constructor: a member of the state that is an array of reals, or that may be absent.
#define POSCTL_HOST_ARRAY(name, size, comment) \
  state_.name = this->add_array(#name "[" #size "]", size, comment)
#define POSCTL_HOST_PART(type, name, comment) \
  this->add_part(#type " " #name, sizeof state_.name, alignof(type), comment)

/// The first lines of a class that derives from HostBase<Real>.
#define POSCTL_HOST_COMMON                                                                \
  using posctl_real = Real;                                                               \
  using HostBase<Real>::data_;                                                            \
  using HostBase<Real>::to_real;                                                          \
  using HostBase<Real>::table;                                                            \
  void init(double speed) override { posctl_init(&state_, to_real(speed)); }              \
  unsigned status() override { return posctl_status(&state_); }                           \
  void set_learning(bool on) override { posctl_set_learning(&state_, on); }               \
  void set_compensation(bool on) override { posctl_set_compensation(&state_, on); }       \
  StateLayout layout() const override { return this->layout_with(sizeof(FixedMembers)); } \
  POSCTL_HOST_REAL(MIN_SPEED);                                                            \
  POSCTL_HOST_REAL(MAX_SPEED);                                                            \
  POSCTL_HOST_REAL(MIN_OUTPUT);                                                           \
  POSCTL_HOST_REAL(MAX_OUTPUT);                                                           \
  POSCTL_HOST_REAL(SPEED_LIMIT);                                                          \
  POSCTL_HOST_REAL(REFERENCE_SLACK);                                                      \
  POSCTL_HOST_REAL(QUANTUM);                                                              \
  POSCTL_HOST_INTEGER(MEMORY);                                                            \
  POSCTL_HOST_INTEGER(ANGLES)

namespace posctl {

template <class Real>
class HostBase : public Runtime {
 protected:
  explicit HostBase(RuntimeData data) : data_(std::move(data)) {}

  /// Beyond the range of Real, infinity.
  static Real to_real(double x) {
    return std::abs(x) > std::numeric_limits<Real>::max() ? static_cast<Real>(x * kInfinity)
                                                          : static_cast<Real>(x);
  }
  Real* add_array(const char* declaration, int size, const char* comment) {
    if (size > 0) layout_.arrays += member(std::string("posctl_real ") + declaration, comment);
    reals_ += size;
    return array(size);
  }

  void add_part(const char* declaration, std::size_t size, std::size_t alignment,
                const char* comment) {
    layout_.parts += member(declaration, comment);
    part_bytes_ = aligned(part_bytes_, alignment) + size;
  }

  /// The fixed members start with a real and an array follows them, so no padding is shared.
  StateLayout layout_with(std::size_t fixed_bytes) const {
    const std::size_t bytes =
        aligned(part_bytes_, alignof(Real)) + fixed_bytes + reals_ * sizeof(Real);
    return {layout_.parts, layout_.arrays, static_cast<int>(bytes)};
  }
  const Real* table(std::string_view name) {
    const Vector values = data_.table(name);
    Real* copy = array(count(values));
    std::transform(values.begin(), values.end(), copy, to_real);
    return copy;
  }

  RuntimeData data_;

 private:
  static std::string member(const std::string& declaration, const std::string& comment) {
    return declaration + (comment.empty() ? ";\n" : "; /* " + comment + " */\n");
  }
  static std::size_t aligned(std::size_t bytes, std::size_t alignment) {
    return (bytes + alignment - 1) / alignment * alignment;
  }
  Real* array(int size) { return storage_.emplace_back(std::max(size, 1)).data(); }

  StateLayout layout_;
  std::size_t part_bytes_ = 0;
  std::size_t reals_ = 0;
  std::vector<std::vector<Real>> storage_;
};

template <template <class> class Host>
std::unique_ptr<Runtime> host_in(Precision precision, RuntimeData data) {
  if (precision == Precision::single) return std::make_unique<Host<float>>(std::move(data));
  return std::make_unique<Host<double>>(std::move(data));
}

}  // namespace posctl
