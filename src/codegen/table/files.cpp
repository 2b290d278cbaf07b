#include "codegen/table/files.hpp"

#include "codegen/c_text.hpp"
#include "codegen/template_file.hpp"
#include "core/embedded.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

constexpr int kFloatBytes = 4;

std::string rows(const Vector& values, RuntimeData::Type type) {
  const int columns = type == RuntimeData::Type::real ? 6 : 12;
  std::string text;
  for (int i = 0; i < count(values); ++i) {
    text += (i % columns == 0 ? "  " : " ") + c_literal(values[i], type, Precision::single) + ",";
    if (i % columns == columns - 1 || i == count(values) - 1) text += "\n";
  }
  return text;
}

/// The entries of one table, and the function of this template that reads them.
std::string c_part(const char* part, const char* form, const LookUp& table,
                   const CodegenOptions& options) {
  Vector entries = table.entries;
  entries.push_back(entries.front());
  return fill_template(form, options,
                       {{"part", part},
                        {"size", std::to_string(table.entries.size())},
                        {"gain", std::to_string(table.gain)},
                        {"entries", rows(entries, RuntimeData::Type::integer)}});
}

/// The functions of anticog_phase.h, under this table's names.
std::string c_phase(const CodegenOptions& options) {
  constexpr std::string_view kInclude = "#include <stdint.h>\n\n";
  constexpr std::string_view kPrefix = "anticog_";
  std::string_view header = embedded_file("anticog/anticog_phase.h");
  header.remove_prefix(header.find(kInclude) + kInclude.size());
  std::string code(header.substr(0, header.rfind("\n#endif")));
  for (std::size_t at = 0; (at = code.find(kPrefix, at)) != std::string::npos;)
    code.replace(at, kPrefix.size(), "posctl_table_");
  return with_prefix(code, options.name);
}

/// The function that gives the place of a phase among the entries.
std::string c_window(const Layout& layout, const CodegenOptions& options) {
  if (!layout.travel) return fill_template("table_period.c.in", options);
  const auto phase = [&](double angle) { return std::llround(0x1p32 * angle / layout.span); };
  const auto stretch = std::llround(0x1p16 * layout.span / layout.width);
  return fill_template("table_window.c.in", options,
                       {{"first", std::to_string(static_cast<std::uint32_t>(phase(layout.from)))},
                        {"last", std::to_string(phase(layout.width) - 1)},
                        {"stretch", std::to_string(stretch >> 16)},
                        {"fine_stretch", std::to_string(stretch & 0xFFFF)}});
}

std::string c_calls(const Tables& tables) {
  std::string text;
  if (tables.input) {
    text += fmt::format(
        "/* What to add to your loop's output at this count, in steps of INPUT_UNIT of the plant's "
        "input. */\nint16_t posctl_table_input(int32_t count);\n"
        "#define POSCTL_TABLE_INPUT_UNIT ({})\n",
        float_literal(tables.input->unit));
  }
  if (tables.per_input) {
    text += fmt::format(
        "{}/* What else to add, for the ripple that grows with the input. The demand is your "
        "loop's output\n * before anything is added, in any unit. The result is in that unit. */\n"
        "int32_t posctl_table_per_input(int32_t count, int32_t demand);\n",
        text.empty() ? "" : "\n");
  }
  if (tables.error) {
    text += fmt::format(
        "{}/* The sensor's error at this count. Subtract it from the angle before you estimate the "
        "speed.\n * 2^ERROR_SHIFT steps make a count, and a step is ERROR_UNIT rad. */\n"
        "int16_t posctl_table_error(int32_t count);\n#define POSCTL_TABLE_ERROR_SHIFT ({})\n"
        "#define POSCTL_TABLE_ERROR_UNIT ({})\n",
        text.empty() ? "" : "\n",
        std::lround(std::log2(tables.layout.count_angle / tables.error->unit)),
        float_literal(tables.error->unit));
  }
  return text;
}

std::vector<GeneratedFile> c_files(const Tables& tables, const CodegenOptions& options,
                                   std::vector<std::string> notes) {
  notes.insert(notes.begin(),
               fmt::format("Give the sensor's count as it is read, with the zero and the direction "
                           "that it had in the measurement. The tables repeat after {} counts. A "
                           "count may be negative or beyond that, but may wrap only at a multiple "
                           "of it. Only integers are used, and no RAM but the stack.",
                           figure(tables.layout.counts(), 10)));
  std::string parts;
  int bits = 0;
  for (const auto& [part, form, table] : {std::tuple{"input", "table_part.c.in", tables.input},
                                          {"per_input", "table_per_input.c.in", tables.per_input},
                                          {"error", "table_part.c.in", tables.error}}) {
    if (!table) continue;
    parts += c_part(part, form, *table, options);
    bits = table->bits;
  }
  parts.pop_back();
  const auto step =
      static_cast<std::uint64_t>(std::llround(std::ldexp(1 / tables.layout.counts(), 48)));
  return {{options.name + "_table.h",
           fill_template("table.h.in", options,
                         {{"banner", banner(options, notes)},
                          {"calls", with_prefix(c_calls(tables), options.name)}})},
          {options.name + "_table.c", fill_template("table.c.in", options,
                                                    {{"step", std::to_string(step >> 16)},
                                                     {"fine_step", std::to_string(step & 0xFFFF)},
                                                     {"bits", std::to_string(bits)},
                                                     {"word", bits == 8 ? "byte" : "word"},
                                                     {"phase", c_phase(options)},
                                                     {"window", c_window(tables.layout, options)},
                                                     {"tables", parts}})}};
}

std::string csv_file(const Tables& tables) {
  const Layout& layout = tables.layout;
  const bool has_counts = layout.count_angle > 0;
  std::string text = has_counts ? "count,angle [rad]" : "angle [rad]";
  std::vector<Vector> columns;
  for (const auto& [title, table] : {std::pair{",input", tables.input},
                                     {",per_input", tables.per_input},
                                     {",sensor_error [rad]", tables.error}}) {
    if (!table) continue;
    text += title;
    columns.push_back(table->entries);
  }
  const int size = count(columns.front());
  // A window ends as it starts, on a row of zeros.
  for (int i = 0; i < size + (layout.width < layout.span ? 1 : 0); ++i) {
    const double angle = layout.from + layout.width * i / size;
    text += has_counts ? fmt::format("\n{:.10g},", angle / layout.count_angle) : "\n";
    text += fmt::format("{:.9g}", angle);
    for (const Vector& column : columns) text += fmt::format(",{:.7g}", column[i % size] + 0.0);
  }
  return text + "\n";
}

std::string odrive_file(const LookUp& table, const CodegenOptions& options,
                        std::vector<std::string> notes) {
  notes.insert(
      notes.begin(),
      "For controller.config.anticogging.cogging_map of ODrive 0.5: the torque to add, in "
      "N m, from i / 3600 to (i + 1) / 3600 turns of encoder.pos_estimate. It is for one axis. "
      "Homing moves the zero of pos_estimate, and the map with it: disable anticogging on an axis "
      "that homes, unless the log was taken after the same homing.");
  return fill_template("table_odrive.h.in", options,
                       {{"banner", banner(options, notes)},
                        {"size", std::to_string(table.entries.size())},
                        {"entries", rows(table.entries, RuntimeData::Type::real)}});
}

/// Commands alone: moteus_tool sends every line, so there can be no comment.
std::string moteus_file(const LookUp& table, const std::string& scale_key, double scale,
                        const std::string& table_key) {
  std::string text = fmt::format("conf set {} {:.7g}\n", scale_key, scale);
  for (int i = 0; i < count(table.entries); ++i)
    text += fmt::format("conf set {}.{} {:.0f}\n", table_key, i, table.entries[i]);
  return text + "conf write\n";
}

std::string vesc_file(const LookUp& table, const CodegenOptions& options) {
  std::string entries = rows(table.entries, RuntimeData::Type::integer);
  std::erase(entries, ',');
  return fill_template(
      "table_vesc.lbm.in", options,
      {{"version", std::string(version())}, {"input", options.input_hash}, {"entries", entries}});
}

/// The file of a firmware's one table.
GeneratedFile firmware_file(const Tables& tables, const LookUp& table, int source,
                            const CodegenOptions& options, const std::vector<std::string>& notes) {
  if (tables.format == TableFormat::odrive)
    return {options.name + "_odrive.h", odrive_file(table, options, notes)};
  if (tables.format == TableFormat::vesc)
    return {options.name + "_vesc.lbm", vesc_file(table, options)};
  if (tables.format == TableFormat::moteus) {
    return {options.name + "_moteus.cfg",
            moteus_file(table, "motor.cogging_dq_scale", table.unit * tables.scale,
                        "motor.cogging_dq_comp")};
  }
  const std::string key = fmt::format("motor_position.sources.{}.compensation", source);
  return {options.name + "_moteus_encoder.cfg",
          moteus_file(table, key + "_scale", table.peak / kTwoPi, key + "_table")};
}

/// The figures are multiplied by `scale`, which puts them in `unit`.
std::string accuracy_text(const char* what, const LookUp& table, const std::string& unit = "",
                          double scale = 1) {
  return fmt::format("{}: {} entries{}, peak {}{}. Size and rounding leave {} % RMS, at most {}{}.",
                     what, table.entries.size(),
                     table.bits == 0 ? "" : fmt::format(" of {} bits", table.bits),
                     figure(scale * table.peak, 3), unit, figure(100 * table.relative_error, 2),
                     figure(scale * table.max_error, 2), unit);
}

std::string reach_text(double speed) {
  if (speed == 0) return "at no speed";
  if (std::isinf(speed)) return "at every speed";
  return fmt::format("up to {} rad/s ({} rpm)", figure(speed, 2), figure(speed / kRpm, 2));
}

}  // namespace

std::vector<std::string> table_summary(const Tables& tables) {
  std::vector<std::string> lines;
  if (tables.input) {
    const char* unit = traits_of(tables.format).unit;
    lines.push_back(unit == nullptr
                        ? accuracy_text("Input", *tables.input)
                        : accuracy_text("Input", *tables.input, fmt::format(" {}", unit),
                                        std::abs(tables.scale)));
  }
  if (tables.per_input) lines.push_back(accuracy_text("Share of the demand", *tables.per_input));
  if (tables.error) lines.push_back(accuracy_text("Sensor's error", *tables.error, " rad"));
  if (const auto& travel = tables.layout.travel) {
    const auto degrees = [](double angle) { return figure(angle * 180 / kPi); };
    lines.push_back(fmt::format(
        "That holds from {} to {} deg. Within {} deg beyond, it falls to zero.",
        degrees(travel->min), degrees(travel->max), figure(tables.layout.fade * 180 / kPi, 2)));
  }
  if (tables.input) {
    lines.push_back(fmt::format("By the model, it takes 10 dB off the ripple {}, and helps {}.",
                                reach_text(tables.good_speed), reach_text(tables.helpful_speed)));
  }
  return lines;
}

Generated table_files(const Tables& tables, const TableOptions& table_options,
                      const CodegenOptions& options) {
  Generated result;
  result.warnings = tables.warnings;
  std::vector<std::string> notes = table_summary(tables);
  for (const std::string& warning : tables.warnings) notes.push_back("Warning: " + warning);
  const bool in_c = tables.format == TableFormat::c;
  for (const auto& table : {tables.input, tables.per_input, tables.error}) {
    if (!table) continue;
    result.table_bytes += (count(table->entries) + (in_c ? 1 : 0)) *
                          (table->bits == 0 ? kFloatBytes : table->bits / 8);
  }
  if (in_c) {
    result.files = c_files(tables, options, notes);
  } else if (tables.format == TableFormat::csv) {
    result.files = {{options.name + "_table.csv", csv_file(tables)}};
  } else if (const auto& table = tables.input ? tables.input : tables.error) {
    result.files = {
        firmware_file(tables, *table, table_options.source.value_or(0), options, notes)};
  }
  return result;
}

}  // namespace posctl
