#include "text/json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/error.hpp"

namespace posctl {
namespace {

void write_double(std::string& out, double value) {
  if (!std::isfinite(value)) {
    throw infeasible("not_finite", "", "a result is not a finite number, so it was not written",
                     "check the input for extreme values");
  }
  const std::string digits = fmt::format("{}", value);
  out += digits;
  if (digits.find_first_of(".e") == std::string::npos) out += ".0";
}

void write_scalar(std::string& out, const Json& json) {
  if (json.is_number_float()) {
    write_double(out, json.get<double>());
  } else {
    out += json.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
}

void write(std::string& out, const Json& json, std::size_t indent) {
  if (!json.is_structured()) return write_scalar(out, json);
  const bool object = json.is_object();
  const auto structured = [](const Json& item) { return item.is_structured(); };
  const bool one_line = object ? json.empty() : std::none_of(json.begin(), json.end(), structured);
  out += object ? '{' : '[';
  int position = 0;
  for (auto item = json.begin(); item != json.end(); ++item, ++position) {
    if (position > 0) out += one_line ? ", " : ",";
    if (!one_line) out.append("\n").append(indent + 2, ' ');
    if (object) {
      write_scalar(out, item.key());
      out += ": ";
    }
    try {
      write(out, *item, indent + 2);
    } catch (Error& error) {
      const std::string step = object ? item.key() : fmt::format("[{}]", position);
      error.field.insert(0, error.field.empty() || error.field[0] == '[' ? step : step + '.');
      throw;
    }
  }
  if (!one_line) out.append("\n").append(indent, ' ');
  out += object ? '}' : ']';
}

}  // namespace

std::string dump(const Json& json) {
  std::string out;
  write(out, json, 0);
  out += '\n';
  return out;
}

Json whole_or_real(double value) {
  const bool whole = value == std::floor(value) && std::abs(value) < 0x1p53;
  return whole ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

}  // namespace posctl
