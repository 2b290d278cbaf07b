#include "codegen/library_text.hpp"

#include <cctype>
#include <sstream>

#include "codegen/c_text.hpp"
#include "core/embedded.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

/// What follows `start` in this line, up to `end`; empty if the line starts otherwise.
std::string argument_of(const std::string& line, std::string_view start, char end) {
  if (!line.starts_with(start)) return "";
  return line.substr(start.size(), line.find(end, start.size()) - start.size());
}

std::string declaration(const std::string& declared, const std::string& comment) {
  return declared + (comment.empty() ? ";\n" : "; /* " + comment + " */\n");
}

bool reads_member(const std::string& code, const std::string& name) {
  const std::string access = "->" + name;
  for (auto at = code.find(access); at != std::string::npos; at = code.find(access, at + 1)) {
    const char next = code[at + access.size()];
    if (std::isalnum(next) == 0 && next != '_') return true;
  }
  return false;
}

const char* type_name(RuntimeData::Type type) {
  constexpr std::array kNames{"posctl_real", "int32_t", "uint32_t", "bool"};
  return kNames.at(static_cast<int>(type));
}

}  // namespace

std::string library_text(const std::string& path, const RuntimeData& data) {
  struct Conditional {
    bool ours;  // it is on a flag; the others are left to the compiler
    bool live;
  };
  std::vector<Conditional> open;
  std::string text;
  std::istringstream lines{std::string(embedded_file(path))};
  for (std::string line; std::getline(lines, line);) {
    if (const std::string flag = argument_of(line, "#if POSCTL_HAS(", ')'); !flag.empty()) {
      open.push_back({true, data.flag(flag)});
      continue;
    }
    if (line.starts_with("#if")) open.push_back({false, true});
    const bool ours = !open.empty() && open.back().ours;
    if (ours && line == "#else") open.back().live = !open.back().live;
    if (line == "#endif") open.pop_back();
    if (ours && (line == "#else" || line == "#endif")) continue;
    if (!std::ranges::all_of(open, &Conditional::live)) continue;

    constexpr std::string_view kMark = "POSCTL_API ";
    if (line.starts_with(kMark)) line.erase(0, kMark.size());
    const std::string included = argument_of(line, "#include \"", '"');
    text += included.empty() ? line + "\n" : library_text(included, data);
  }
  return text;
}

std::string config_text(const RuntimeData& data, Precision precision, const std::string& library) {
  std::string members;
  std::string values;
  for (const RuntimeData::Field& field : data.fields) {
    if (!reads_member(library, field.name)) continue;
    if (field.form == RuntimeData::Form::scalar) {
      members +=
          declaration(fmt::format("  {} {}", type_name(field.type), field.name), field.comment);
      values +=
          fmt::format("  .{} = {},\n", field.name, c_literal(field.value, field.type, precision));
    } else if (field.form == RuntimeData::Form::table) {
      members += fmt::format("  const {}* {};\n", type_name(field.type), field.name);
      values += fmt::format("  .{} = {},\n", field.name,
                            data.table_of(field).values.empty() ? "NULL" : "posctl_" + field.name);
    }
  }
  return fmt::format(R"(/* All that the library below knows of this drive. */
typedef struct {{
{}}} posctl_config;

static const posctl_config posctl_this_config = {{
{}}};

/* As it is a constant, an optimizing compiler puts its values straight into the code. */
POSCTL_LOCAL const posctl_config* posctl_config_of(const posctl_state* s) {{
  (void)s;
  return &posctl_this_config;
}}
)",
                     members, values);
}

std::string sized_members_text(const RuntimeData& data) {
  std::string text;
  for (const RuntimeData::Field& field : data.fields) {
    if (!field.in_state() || field.value == 0) continue;
    const std::string length =
        field.form == RuntimeData::Form::array ? fmt::format("[{:.0f}]", field.value) : "";
    text += declaration(field.member_type + " " + field.name + length, field.comment);
  }
  return text;
}

}  // namespace posctl
