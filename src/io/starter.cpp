#include "methods/method.hpp"

#include <fmt/format.h>

#include <array>
#include <variant>

#include "core/embedded.hpp"
#include "core/error.hpp"
#include "core/typed_text.hpp"
#include "drive/spec.hpp"
#include "text/names.hpp"

namespace posctl {
namespace {

template <class... Options>
auto method_names(const std::variant<Options...>& /*any*/) {
  return std::array{std::string_view(Options::kMethod)...};
}

}  // namespace

std::string starter_file(std::string_view method) {
  const auto methods = method_names(Spec{}.design);
  const int which = find_name(method, methods);
  if (which < 0) {
    throw input_error("--method", fmt::format("\"{}\" is not a design method", excerpt(method)),
                      suggest_name(method, methods));
  }
  return std::string(embedded_file(fmt::format("io/templates/starter_{}.json", methods[which])));
}

}  // namespace posctl
