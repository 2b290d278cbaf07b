// The methods' own types, which tests may look into.
#pragma once

#include "methods/controller.hpp"
#include "methods/harmonic/law.hpp"
#include "methods/harmonic/method.hpp"
#include "methods/hinf/law.hpp"
#include "methods/hinf/method.hpp"
#include "methods/scheduled/law.hpp"
#include "methods/scheduled/method.hpp"

namespace posctl {

/// Of a Controller or a Draft.
template <class Own, class Holder>
const Own& law_as(const Holder& holder) {
  return dynamic_cast<const Own&>(*holder.law);
}

template <class Own>
auto& options_of(const PlantFile& file) {
  return dynamic_cast<Own&>(*file.design).options;
}

/// Gives the file this method, and returns its options.
template <class Own>
auto& use_method(PlantFile& file) {
  file.set_method(std::make_shared<Own>());
  return options_of<Own>(file);
}

}  // namespace posctl
