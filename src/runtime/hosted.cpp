#include "runtime/hosted.hpp"

#include <cstring>
#include <span>

namespace posctl {
namespace {

std::size_t rounded_up(std::size_t bytes, std::size_t alignment) {
  return (bytes + alignment - 1) / alignment * alignment;
}

/// The size of the generated state: its fixed members, and then the parts and arrays that it has.
int generated_state_bytes(const posctl_hosted& calls, const RuntimeData& data) {
  posctl_shape whole = calls.fixed_members;
  for (std::size_t i = 0; i < calls.fields; ++i) {
    const RuntimeData::Field& field = data.fields[i];
    if (!field.in_state() || field.value == 0) continue;
    const posctl_shape element = calls.shapes[i];
    whole = {rounded_up(whole.size, element.alignment) +
                 element.size * static_cast<std::size_t>(field.value),
             std::max(whole.alignment, element.alignment)};
  }
  return static_cast<int>(rounded_up(whole.size, whole.alignment));
}

template <class Element>
void convert(const Vector& values, void* storage) {
  std::ranges::transform(values, static_cast<Element*>(storage), [](double x) {
    const bool fits = !(std::abs(x) > std::numeric_limits<Element>::max());
    return static_cast<Element>(fits ? x : x * kInfinity);
  });
}

}  // namespace

HostedRuntime::HostedRuntime(const posctl_hosted& calls, const RuntimeData& data)
    : common_(calls), state_(allocate(calls.state_size)) {
  if (data.fields.size() != calls.fields)
    throw std::logic_error("the configuration is not this C's");
  state_bytes_ = generated_state_bytes(calls, data);
  std::vector<posctl_value> values;
  for (const RuntimeData::Field& field : data.fields) {
    const std::size_t size = calls.shapes[values.size()].size;
    void* storage = nullptr;
    if (field.form == RuntimeData::Form::table) storage = store(data.table_of(field), size);
    if (field.form == RuntimeData::Form::array)
      storage = allocate(size * static_cast<std::size_t>(std::max(field.value, 1.0)));
    values.push_back({field.value, storage});
  }
  calls.configure(state_, values.data());
}

void* HostedRuntime::allocate(std::size_t bytes) { return storage_.emplace_back(bytes).data(); }

void* HostedRuntime::store(const RuntimeData::Table& table, std::size_t element_size) {
  void* storage = allocate(element_size * std::max<std::size_t>(table.values.size(), 1));
  if (table.type == RuntimeData::Type::bits) {
    convert<std::uint32_t>(table.values, storage);
  } else if (element_size == sizeof(float)) {
    convert<float>(table.values, storage);
  } else {
    convert<double>(table.values, storage);
  }
  return storage;
}

Vector HostedRuntime::save() {
  std::vector<std::byte> bytes(rounded_up(common_.saved_size(state_), sizeof(double)));
  common_.save(state_, bytes.data());
  Vector saved(bytes.size() / sizeof(double));
  std::memcpy(saved.data(), bytes.data(), bytes.size());
  return saved;
}

void HostedRuntime::restore(const Vector& saved) {
  const auto bytes = std::as_bytes(std::span(saved));
  std::vector<std::byte> copy(bytes.begin(), bytes.end());
  if (copy.size() < common_.saved_size(state_) || common_.restore(state_, copy.data()) == 0)
    throw std::logic_error("a saved state was refused");
}

}  // namespace posctl
