// The constants of the C of format version 1, in their order. They made up the id of what it saved,
// so these values may never change. Their names do not count.
#pragma once

#include "runtime/data.hpp"

namespace posctl {

/// Those of every method.
RuntimeData version1_common_data(const Spec& spec, const Range& valid_speeds);

/// Adds those of a controller that is triggered by angle.
void add_version1_sampled_data(RuntimeData& data, const Spec& spec, const StartLaw& start);

/// Adds constants and tables, each with the type of its value.
template <class... Values>
void add_version1_values(RuntimeData& data, const Values&... values) {
  using Type = RuntimeData::Type;
  const auto add = [&]<class T>(const T& value) {
    if constexpr (std::is_same_v<T, Vector>) {
      data.tables.push_back({"", Type::real, value, 0, ""});
    } else {
      data.define("", std::is_integral_v<T> ? Type::integer : Type::real, value, "");
    }
  };
  (add(values), ...);
}

}  // namespace posctl
