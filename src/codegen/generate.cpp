#include "codegen/generate.hpp"

#include <sstream>

#include "codegen/c_text.hpp"
#include "codegen/identity.hpp"
#include "codegen/library_text.hpp"
#include "codegen/manual.hpp"
#include "codegen/self_test.hpp"
#include "codegen/template_file.hpp"
#include "core/embedded.hpp"
#include "core/text.hpp"
#include "text/fill.hpp"

namespace posctl {

namespace {

std::string joined(const std::vector<std::string>& paths, const char* between = "\n") {
  std::string text;
  for (const std::string& path : paths)
    text.append(text.empty() ? "" : between).append(embedded_file(path));
  return text;
}

std::string indented(const std::string& text) {
  std::string result;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);)
    result += (line.empty() ? "" : "  ") + line + "\n";
  return result;
}

std::string constants_of(const RuntimeData& data, Precision precision, bool exported) {
  std::string text;
  for (const auto& constant : data.constants) {
    if (constant.exported == exported) text += c_define(constant, precision);
  }
  if (exported) return text;
  for (const auto& [feature, on] : data.features)
    text += fmt::format("#define POSCTL_{} {:d}\n", feature, on);
  return text;
}

std::string tables_of(const RuntimeData& data, Precision precision) {
  std::string text;
  for (const auto& table : data.tables) {
    if (!table.values.empty()) text += (text.empty() ? "" : "\n") + c_table(table, precision);
  }
  return text;
}

}  // namespace

Generated generate_c(const Controller& controller, const CodegenOptions& options) {
  const Precision precision = options.precision;
  const bool single = precision == Precision::single;
  RuntimeData data = runtime_data(controller);
  const std::uint32_t id = identity(controller, data, precision);
  data.define("ID", RuntimeData::Type::bits, id, "marks what this controller saves");
  data.define("VERSION1_ID", RuntimeData::Type::bits,
              controller.version1 ? version1_identity(controller, precision) : id,
              "and what the first release saved with it");
  const StateLayout layout = controller.law->host(data, precision)->layout();

  Generated result;
  result.warnings = firmware_warnings(controller, options.name);
  result.state_bytes = layout.bytes;
  for (const auto& table : data.tables) {
    result.table_bytes +=
        count(table.values) * (table.type == RuntimeData::Type::real && !single ? 8 : 4);
  }

  const auto named = [&](std::string_view text) { return with_prefix(text, options.name); };
  const auto aligned = [&](const std::string& text) { return align_comments(named(text)); };
  const auto add_file = [&](const std::string& suffix, const std::string& form, TemplateParts parts,
                            std::vector<std::string> paragraphs = {}) {
    parts.emplace("banner", banner(options, std::move(paragraphs)));
    result.files.push_back({options.name + suffix, fill_template(form, options, std::move(parts))});
  };

  const bool listed = data.folder.empty();  // the method lists its files, and has no config.def
  const auto own = [&](const char* file) { return library_text(data.folder + file, data); };
  const std::string types = listed ? joined(data.types) : own("/types.h");
  const std::string members = listed ? layout.parts + joined(data.members, "") + layout.arrays
                                     : own("/state.h") + "\n" + sized_members_text(data);
  const std::string calls =
      listed ? joined(data.calls) + "\n" + joined({data.saved}) : own("/calls.h");
  const std::string library = listed ? joined(data.sources) : own("/library.c");
  const std::string code =
      (listed ? "" : aligned(config_text(data, precision, library)) + "\n") + named(library);

  const std::string compiler =
      fill(named(embedded_file("codegen/templates/compiler.h.in")),
           {{"suffix", single ? "##f" : ""}, {"single", single ? "1" : "0"}});
  add_file(".h", "header.h.in",
           {{"real", c_type(precision)},
            {"exported", aligned(constants_of(data, precision, true))},
            {"types", named(types)},
            {"members", aligned(indented(members))},
            {"status", named(embedded_file("runtime/status.h"))},
            {"calls", named(library_text("runtime/calls.h", data) + "\n" + calls)}},
           manual(controller, options.name, result));
  add_file(".c", "source.c.in",
           {{"constants", aligned(constants_of(data, precision, false))},
            {"tables", named(tables_of(data, precision))},
            {"code", code},
            {"f", single ? "f" : ""},
            {"compiler", compiler},
            {"fast_fma", single ? "__FP_FAST_FMAF" : "__FP_FAST_FMA"}});
  if (!options.self_test) return result;

  const RuntimeData test = self_test_data(controller, precision);
  add_file("_selftest.h", "selftest.h.in", {{"steps", figure(test.constant("TEST_STEPS"), 9)}});
  add_file("_selftest.c", "selftest.c.in",
           {{"constants", aligned(constants_of(test, precision, false))},
            {"tables", named(tables_of(test, precision))},
            {"compiler", compiler},
            {"stimulus", named(embedded_file("runtime/stimulus.h"))}});
  return result;
}

}  // namespace posctl
