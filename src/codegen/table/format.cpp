#include "codegen/table/format.hpp"

#include <array>

#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

using enum TableFormat;

constexpr std::array<FormatTraits, 6> kFormats{{
    {"c", 0, false, nullptr, true, true},
    {"csv", 0, false, nullptr, true, true},
    {"odrive", 3600, true, "N m", true, false},            // Anticogging_t::cogging_map
    {"moteus", 1024, false, "A", true, false},             // motor.cogging_dq_comp
    {"moteus-encoder", 256, false, nullptr, false, true},  // a source's compensation_table
    {"vesc", 360, true, nullptr, false, true},             // enc_corr
}};

}  // namespace

const FormatTraits& traits_of(TableFormat format) { return kFormats.at(static_cast<int>(format)); }

std::vector<std::string> format_names() {
  std::vector<std::string> names;
  names.reserve(kFormats.size());
  for (const FormatTraits& format : kFormats) names.emplace_back(format.name);
  return names;
}

void check_options(const TableOptions& options) {
  const TableFormat format = options.format.value_or(c);
  const auto only_with = [format](bool given, const char* flag, TableFormat owner) {
    if (!given || format == owner) return;
    throw input_error(flag, fmt::format("goes only with --format {}", traits_of(owner).name),
                      "Leave it out.");
  };
  only_with(options.bits.has_value(), "--bits", c);
  only_with(options.output_sign.has_value(), "--output-sign", moteus);
  only_with(options.source.has_value(), "--source", moteus_encoder);
  if (!is_own(format) && options.size)
    throw input_error("--size", "this firmware's table has a fixed size", "Leave it out.");
  if (const char* unit = traits_of(format).unit; unit != nullptr && !options.scale) {
    throw input_error(
        "--scale",
        fmt::format("this table is in {}, and a plant file does not name its input's unit", unit),
        fmt::format("Add --scale with the {0} in one unit of the input: 1 if it is in {0}{1}.",
                    unit,
                    format == odrive ? ", and motor.config.torque_constant for Iq_setpoint" : ""));
  }
  if (format == vesc && !options.scale) {
    throw input_error(
        "--scale", "this table is in electrical degrees",
        "Add --scale with foc_encoder_ratio, negative if foc_encoder_inverted is set.");
  }
  if (format == moteus_encoder && options.scale)
    throw input_error("--scale", "this table is in turns, and needs none", "Leave it out.");
  if (format == moteus_encoder && !options.source) {
    throw input_error("--source", "moteus has a table for each of its sources",
                      "Add --source N, with the N of motor_position.sources.N that was logged.");
  }
}

std::optional<std::string> check_sign(const TableOptions& options, int plant_sign) {
  const TableFormat format = options.format.value_or(c);
  if (is_own(format)) return {};
  // ODrive adds its map to a torque that raises the count. moteus adds its table to a current that
  // does so only while output.sign is 1.
  const double scale = options.scale.value_or(1);
  const int suited = scale > 0 ? plant_sign : -plant_sign;
  if (format == moteus && !options.output_sign) {
    return fmt::format(
        "This table suits motor_position.output.sign = {0}, and doubles the ripple at {1}. "
        "Give yours with --output-sign.",
        suited, -suited);
  }
  if (suited == options.output_sign.value_or(1)) return {};
  throw input_error(
      "--scale",
      fmt::format("{} would double the ripple: the count {} with the plant's input, and {} with {}",
                  figure(scale), plant_sign > 0 ? "rises" : "falls",
                  options.output_sign == -1 ? "falls" : "rises",
                  format == odrive ? "ODrive's torque" : "moteus's current"),
      fmt::format("Give --scale={}, if the log held the count as the firmware reads it.",
                  figure(-scale)));
}

}  // namespace posctl
