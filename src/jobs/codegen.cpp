#include "jobs/codegen.hpp"

#include <fmt/core.h>
#include <filesystem>

#include "codegen/c_text.hpp"
#include "core/limits.hpp"
#include "methods/controller_file.hpp"
#include "output/results.hpp"
#include "text/file.hpp"

namespace posctl {

namespace {

/// Without the carriage returns that a checkout on Windows adds.
std::optional<std::string> present_text(const std::string& path) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path, absent)) return std::nullopt;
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

}  // namespace

Emitted run(const CodegenJob& job) {
  const bool as_json = job.target == Target::json;
  if (!job.options.name.empty() && job.options.name != make_identifier(job.options.name)) {
    throw input_error("--name",
                      fmt::format("\"{}\" cannot name C files and functions", job.options.name),
                      fmt::format("Use letters, digits and single underscores, such as {}.",
                                  make_identifier(job.options.name)));
  }
  if (as_json ? job.options.self_test : job.folder == "-") {
    throw input_error(as_json ? "--self-test" : "--output",
                      as_json ? "does not go with --target json" : "does not go with --target c",
                      as_json ? "The self-test is C." : "C is two files: name a folder.");
  }
  const Precision precision = job.options.precision;
  const Controller controller = load_controller(job.controller);
  const CodegenOptions options{
      job.options.name.empty() ? make_identifier(controller.spec.name) : job.options.name,
      precision, content_hash(controller), job.options.self_test};
  check_precision(controller, precision);
  Generated generated = generate_c(controller, options);
  if (as_json) generated.files = {{options.name + ".json", coefficients_json(controller, options)}};
  if (job.folder == "-") {
    write_file("-", generated.files[0].text);
    return {};
  }

  std::vector<std::string> paths;
  std::vector<std::string> stale;
  for (const GeneratedFile& file : generated.files) {
    const std::string path =
        (std::filesystem::path(job.folder) / file.name).lexically_normal().string();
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

  return {generated, options, paths, stale};
}

}  // namespace posctl
