#include "jobs/codegen.hpp"

#include <fmt/format.h>

#include <array>
#include <filesystem>

#include "codegen/arduino.hpp"
#include "codegen/c_text.hpp"
#include "codegen/table/files.hpp"
#include "codegen/table/sensor_file.hpp"
#include "core/limits.hpp"
#include "core/typed_text.hpp"
#include "methods/controller_file.hpp"
#include "output/results.hpp"
#include "text/file.hpp"
#include "text/path.hpp"

namespace posctl {

namespace {

/// Without the carriage returns that a checkout on Windows adds.
std::optional<std::string> present_text(const std::string& path) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path_of(path), absent)) return std::nullopt;
  std::string text = read_file(path, limits::kResultBytes);
  std::erase(text, '\r');
  return text;
}

/// The default name is the spec's, so the output can collide with the plant file or the user's own
/// C.
void refuse_if_foreign(const std::string& path, const std::string& text) {
  const auto has = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  if (has(kGeneratedMark) || has("\"posctl.coefficients\"") ||
      !(has("#include") || has("{") || has(";")))
    return;
  throw input_error("--name", path + " exists, and posctl codegen did not write it",
                    "Choose another --name or --output, or remove that file.");
}

/// The disks of Windows and macOS ignore case, so Math.h is math.h there.
std::optional<std::string> hidden_header(const std::string& name) {
  std::string lower = name;
  for (char& c : lower) c = to_lower(c);
  if (!is_standard_header(lower)) return std::nullopt;
  return fmt::format("{}.h would hide <{}.h>{}", name, lower,
                     name == lower ? "" : " on a disk that ignores case");
}

void check_flags(const CodegenJob& job) {
  if (const auto problem = hidden_header(job.options.name))
    throw input_error("--name", *problem, "Choose another, such as ctl_" + job.options.name + ".");
  if (!job.options.name.empty() && job.options.name != make_identifier(job.options.name)) {
    throw input_error("--name",
                      fmt::format("\"{}\" cannot name C files and functions", job.options.name),
                      fmt::format("Use letters, digits and single underscores, such as {}.",
                                  make_identifier(job.options.name)));
  }
  constexpr std::array kTargets{"c", "json", "table", "arduino"};
  const auto refuse = [&](bool given, const char* flag, const char* remedy) {
    if (!given) return;
    throw input_error(
        flag, fmt::format("does not go with --target {}", kTargets[static_cast<int>(job.target)]),
        remedy);
  };
  const TableOptions& table = job.table;
  const bool as_table = job.target == Target::table;
  refuse(job.options.self_test && job.target == Target::json, "--self-test", "The self-test is C.");
  refuse(job.options.self_test && as_table, "--self-test", "The self-test is a controller's.");
  refuse(job.options.precision != Precision::single && as_table, "--precision", "Use --bits.");
  const bool in_c = as_table ? table.format.value_or(TableFormat::c) == TableFormat::c
                             : job.target != Target::json;
  refuse(job.folder == "-" && in_c, "--output", "C is more than one file: name a folder.");
  if (as_table) return;
  for (const auto& [given, flag] : {std::pair{table.format.has_value(), "--format"},
                                    {table.size.has_value(), "--size"},
                                    {table.bits.has_value(), "--bits"},
                                    {table.scale.has_value(), "--scale"},
                                    {table.counts_per_rev.has_value(), "--counts-per-rev"}})
    refuse(given, flag, "Add --target table.");
}

Emitted from_spec(const CodegenJob& job) {
  const Field root = load_document(job.controller, limits::kResultBytes).root();
  const Spec spec = is_sensor_file(root) ? read_sensor_file(root)
                    : root.is_object() && root.optional("checksum")
                        ? Spec(read_controller(root).spec)
                        : Spec(read_spec(root));
  Emitted result;
  result.options = job.options;
  if (job.options.name.empty()) result.options.name = make_identifier(spec.name);
  result.options.input_hash = fmt::format("\"{}\"", comment_safe(spec.name));
  result.tables = make_tables(spec, job.table);
  result.generated = table_files(*result.tables, job.table, result.options);
  return result;
}

Emitted from_controller(const CodegenJob& job) {
  const Controller controller = load_controller(job.controller);
  Emitted result;
  CodegenOptions& options = result.options = job.options;
  if (options.name.empty()) options.name = make_identifier(controller.spec.name);
  options.input_hash = content_hash(controller);
  check_precision(controller, options.precision);
  result.generated = job.target == Target::arduino ? generate_arduino(controller, options)
                                                   : generate_c(controller, options);
  if (job.target == Target::json)
    result.generated.files = {{options.name + ".json", coefficients_json(controller, options)}};
  return result;
}

}  // namespace

Emitted run(const CodegenJob& job) {
  check_flags(job);
  Emitted result = job.target == Target::table ? from_spec(job) : from_controller(job);
  auto& [generated, options, tables, paths, stale] = result;
  // Only a warning: firmware already calls the functions that a plant file's name gives.
  if (const auto problem = hidden_header(options.name); problem && job.target != Target::json)
    generated.warnings.push_back(*problem + "; give another name with --name");
  if (job.folder == "-") {
    write_file("-", generated.files[0].text);
    return result;
  }

  for (const GeneratedFile& file : generated.files) {
    const std::string path = (path_of(job.folder) / file.name).lexically_normal().string();
    paths.push_back(path);
    const std::optional<std::string> present = present_text(path);
    if (job.check && present != file.text) stale.push_back(path);
    if (!job.check && present) refuse_if_foreign(path, *present);
  }
  if (!job.check) {
    // All are written before any is replaced, so that a full disk leaves a matching pair.
    std::vector<std::unique_ptr<AtomicFile>> files;
    for (int i = 0; i < count(paths); ++i) {
      files.emplace_back(std::make_unique<AtomicFile>(paths[i]))->write(generated.files[i].text);
    }
    for (const auto& file : files) file->commit();
  }
  return result;
}

}  // namespace posctl
