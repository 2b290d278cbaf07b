#include "drive/plant/forms.hpp"

#include <fmt/format.h>

#include "core/limits.hpp"

namespace posctl {

Field unwrap(const Field& field) {
  if (!field.is_array()) return field;
  const std::vector<Field> items = field.items();
  return items.size() == 1 ? unwrap(items[0]) : field;
}

void refuse_several_channels(const Field& field, const std::string& evidence) {
  field.fail(evidence + ": this is a multi-input or multi-output model",
             "export only the path from the drive's input to its speed, such as sys(1, 1)");
}

void refuse_improper(const Field& field, const std::string& evidence) {
  field.fail(evidence + ": the plant is not strictly proper",
             "a speed cannot jump with the input; add the lag that the model leaves out");
}

void check_order(const Field& field, int order) {
  if (order <= limits::kOrder) return;
  field.fail(fmt::format("the order is {}, and the limit is {}", order, limits::kOrder),
             "reduce the model");
}

}  // namespace posctl
