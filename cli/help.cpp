#include "help.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/embedded.hpp"

namespace posctl::cli {
namespace {

constexpr std::string_view kProgramSummary =
    "Designs controllers that remove the speed ripple that repeats with shaft angle.";
constexpr std::string_view kProgramExample =
    "posctl init && posctl design plant.json && posctl codegen && posctl simulate";

/// An option as a reader sees it.
struct HelpEntry {
  std::string names;
  std::string value;  ///< empty for a switch, and with " ..." if several may be given
  std::string text;

  bool is_flag() const { return names.starts_with('-'); }
};

HelpEntry help_entry() { return {"-h,--help", "", "Print this help message and exit"}; }

std::vector<HelpEntry> entries_of(const Command& command) {
  std::vector<HelpEntry> entries{help_entry()};
  for (const Option& option : command.options) {
    const bool several = std::holds_alternative<std::vector<std::string>*>(option.target);
    entries.push_back(
        {option.names, option.value + (several ? " ..." : ""),
         option.help + (option.fallback.empty() ? "" : ". Default ") + option.fallback});
  }
  return entries;
}

std::string usage_line(const Command& command) {
  std::string text = "posctl " + command.name + " [OPTIONS]";
  for (const HelpEntry& entry : entries_of(command)) {
    if (!entry.is_flag())
      text += fmt::format(" [{}{}]", entry.names, entry.value.ends_with("...") ? "..." : "");
  }
  return text;
}

/// A long name pushes its text to the next line.
std::string help_line(const HelpEntry& entry) {
  constexpr std::size_t kTextColumn = 30;
  std::string name = "  " + entry.names + " " + entry.value;
  if (name.size() >= kTextColumn) name += "\n" + std::string(kTextColumn, ' ');
  return fmt::format("{:{}}{}\n", name, kTextColumn, entry.text);
}

std::string json_string(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '\n') safe += '\\';
    safe += c == '\n' ? 'n' : c;
  }
  return '"' + safe + '"';
}

std::string command_json(const Command& command) {
  std::vector<std::string> options;
  for (const HelpEntry& entry : entries_of(command)) {
    options.push_back(fmt::format(R"({{"names": {}, "value": {}, "text": {}}})",
                                  json_string(entry.names), json_string(entry.value),
                                  json_string(entry.text)));
  }
  return fmt::format(
      R"({{"name": {}, "summary": {}, "usage": {}, "example": {}, "options": [{}]}})",
      json_string(command.name), json_string(command.summary), json_string(usage_line(command)),
      json_string(command.example), fmt::join(options, ",\n"));
}

}  // namespace

std::string program_help(const std::vector<Command>& commands) {
  std::string listing;
  for (const Command& command : commands) listing += help_line({command.name, "", command.summary});
  return fmt::format(
      "{}\nUsage: posctl [OPTIONS] [SUBCOMMAND]\n\nOptions:\n{}{}\nSubcommands:\n{}\n"
      "Exit code: 0 fine; 1 no such controller or map exists, or a requirement is missed; 2 bad "
      "usage or "
      "input.\n\nExample:\n  {}\n",
      kProgramSummary, help_line(help_entry()),
      help_line({"--version", "", "Print the version and exit"}), listing, kProgramExample);
}

std::string command_help(const Command& command) {
  std::string arguments;
  std::string flags;
  for (const HelpEntry& entry : entries_of(command))
    (entry.is_flag() ? flags : arguments) += help_line(entry);
  return fmt::format("{}\nUsage: {}\n{}{}\nOptions:\n{}\nExample:\n  {}\n", command.summary,
                     usage_line(command), arguments.empty() ? "" : "\nPositionals:\n", arguments,
                     flags, command.example);
}

std::string description_json(const std::vector<Command>& commands) {
  std::vector<std::string> described;
  described.reserve(commands.size());
  for (const Command& command : commands) described.push_back(command_json(command));
  return fmt::format(
      "{{\"version\": {}, \"summary\": {}, \"example\": {}, \"commands\": [\n{}]}}\n",
      json_string(version()), json_string(kProgramSummary), json_string(kProgramExample),
      fmt::join(described, ",\n"));
}

}  // namespace posctl::cli
