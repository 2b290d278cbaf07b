#include "text/document.hpp"

#include <nlohmann/json.hpp>

#include "core/text.hpp"

namespace posctl {

Json new_document(std::string_view kind) {
  return {{"format", fmt::format("posctl.{}", kind)}, {"version", 1}};
}

void expect_document(const Field& root, std::string_view kind, const std::string& remedy) {
  const std::optional<Field> format = root.optional("format");
  if (!format || format->string() != fmt::format("posctl.{}", kind)) {
    root.fail(fmt::format("this is not a {} file: its \"format\" is {}", kind,
                          format ? format->shown() : "missing"),
              remedy);
  }
  const Field version = root.required("version");
  if (version.integer(1, 1 << 30) > 1) {
    version.fail(
        fmt::format("version {} is later than this posctl reads, which is 1", version.shown()),
        "Upgrade posctl.");
  }
}

Json to_json(const Rational& ratio) { return {{"num", ratio.num}, {"den", ratio.den}}; }
Json to_json(const Range& range) { return Json::array({range.min, range.max}); }
Json to_json(Complex value) { return Json::array({value.real(), value.imag()}); }
Json finite_or_null(double value) { return std::isfinite(value) ? Json(value) : Json(); }

Rational read_rational(const Field& field) {
  return {field.required("num").numbers(), field.required("den").numbers()};
}

Vector read_numbers(const Field& field, int size) {
  Vector values = field.numbers();
  if (count(values) != size)
    field.fail(fmt::format("has {} numbers, and needs {}", values.size(), size), kDesignAgain);
  return values;
}

}  // namespace posctl
