// A tuning as one HTML file.
#pragma once

#include "output/tuning.hpp"

namespace posctl::report {

std::string tuning_page(const Tuned& tuned);

}  // namespace posctl::report
