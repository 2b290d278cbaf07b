#include "codegen/arduino.hpp"

#include <algorithm>
#include <array>

#include "codegen/template_file.hpp"
#include "core/error.hpp"

namespace posctl {
namespace {

/// SimpleFOC's angle is a float: up to here it gives the count back exactly.
constexpr double kMostCounts = 1 << 21;
constexpr double kMostSpiBits = 14;        // of its MagneticSensorSPI
constexpr double kDefaultAngleGain = 20;   // of its P_angle
constexpr double kSupplyVolts = 12;        // as in the sketch
constexpr double kLogSpeedRatio = 10;      // far enough apart to tell the sensor from the ripple
constexpr double kLeastExcitation = 0.04;  // of the input's limit

void check_fit(const Spec& spec, const std::string& name) {
  if (!spec.speed_loop) {
    throw input_error(
        "design.method",
        fmt::format("is \"{}\", and --target arduino needs an add-on to SimpleFOC's loop",
                    spec.method.name),
        "Start from `posctl init --method harmonic`, or use --target c.");
  }
  const Encoder& encoder = spec.encoder();
  const double counts = encoder.counts_per_rev;
  if (counts != std::floor(counts) || counts > kMostCounts) {
    throw input_error("sensor.counts_per_rev",
                      fmt::format("is {}, and the adapter needs a whole number up to {}",
                                  figure(counts, 10), figure(kMostCounts, 10)),
                      "Describe the shaft that the sensor is on, as SimpleFOC does.");
  }
  if (static_cast<double>(encoder.wraps_at) < counts) {
    throw input_error("sensor.wraps_at",
                      fmt::format("is {}, which is less than a turn", encoder.wraps_at),
                      "Leave it out: the adapter keeps the count itself.");
  }
  std::string lower = name;
  for (char& letter : lower) letter = static_cast<char>(std::tolower(letter));
  constexpr std::array kHeaders{"arduino", "eeprom", "print", "simplefoc", "spi", "stream", "wire"};
  if (std::ranges::find(kHeaders, lower) != kHeaders.end()) {
    throw input_error("--name", fmt::format("{}.h would hide a header that the sketch needs", name),
                      "Give another --name, such as ctl.");
  }
}

std::vector<std::string> adapter_warnings(const Spec& spec) {
  std::vector<std::string> warnings;
  if (spec.encoder().average_time > 0 || spec.encoder().pll_bandwidth > 0) {
    warnings.emplace_back(
        "The adapter's speed estimate has no moving average or PLL. Give sensor.filter_time alone, "
        "and design again.");
  }
  const double periods = snapped(kTwoPi / spec.period);
  if (periods != std::floor(periods)) {
    warnings.emplace_back(
        "A turn is not a whole number of periods, so the sensor cannot tell where the period "
        "starts after a reset. Do not restore or preload what was learned.");
  }
  return warnings;
}

TemplateParts sketch_parts(const Controller& controller) {
  const Spec& spec = controller.spec;
  const SpeedLoop loop = spec.loop();
  const double limit = std::min({spec.input_limits().max, -spec.input_limits().min, kSupplyVolts});
  double ripple = 0;
  for (const Harmonic& term : merged_harmonics(spec.disturbance))
    ripple = std::hypot(ripple, term.amplitude);
  const bool as_input = spec.disturbance.enters != Entry::output;
  const double excitation = std::max(as_input ? ripple * std::abs(Drive(spec).input_per_load()) : 0,
                                     kLeastExcitation * limit);
  const Range speeds = controller.valid_speeds;
  const double high_speed = std::min(speeds.max, std::max(spec.speed, speeds.min) * kLogSpeedRatio);
  const auto rough = [](double value) { return float_literal(std::stod(figure(value, 2))); };
  return {
      {"bits", figure(std::min(std::ceil(std::log2(spec.encoder().counts_per_rev)), kMostSpiBits))},
      {"kp", float_literal(loop.kp)},
      {"ki", float_literal(loop.ki)},
      {"kd", float_literal(loop.kd)},
      {"filter_time", float_literal(spec.encoder().filter_time)},
      {"position_gain",
       float_literal(loop.position_gain > 0 ? loop.position_gain : kDefaultAngleGain)},
      {"voltage_limit", float_literal(limit > 0 ? limit : kSupplyVolts)},
      {"low_speed", rough(high_speed / kLogSpeedRatio)},
      {"high_speed", rough(high_speed)},
      {"excitation", rough(excitation)}};
}

}  // namespace

Generated generate_arduino(const Controller& controller, const CodegenOptions& options) {
  const Spec& spec = controller.spec;
  const std::string& name = options.name;
  check_fit(spec, name);
  Generated result = generate_c(controller, options);
  for (GeneratedFile& file : result.files) file.name = fmt::format("{}/src/{}", name, file.name);
  for (const std::string& warning : adapter_warnings(spec)) result.warnings.push_back(warning);

  TemplateParts parts{
      {"counts", figure(spec.encoder().counts_per_rev, 10)},
      {"last_count", std::to_string(spec.encoder().wraps_at - 1)},
      {"tick_us", std::to_string(std::max(1LL, std::llround(1e6 / spec.loop().rate)))},
      {"version", std::string(version())},
      {"hash", options.input_hash}};
  const auto add = [&](const std::string& path, const std::string& form) {
    result.files.push_back(
        {name + "/" + path, fill_template("arduino_" + form + ".in", options, parts)});
  };
  for (const char* header : {"simplefoc.h", "sensor.h", "alignment.h", "recorder.h"})
    add(fmt::format("src/{}_{}", name, header), header);
  add("library.properties", "library.properties");
  parts.merge(sketch_parts(controller));
  parts["banner"] = c_comment({fmt::format(
      "Generated by posctl {} from input {}. Save it under another name before you edit it.",
      version(), options.input_hash)});
  add("examples/velocity/velocity.ino", "sketch.ino");
  return result;
}

}  // namespace posctl
