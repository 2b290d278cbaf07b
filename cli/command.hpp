// A subcommand, described without CLI11 so that only main.cpp has to compile it.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace posctl::cli {

/// Turns the text of a value into its type and stores it, or throws an input Error that names the
/// flag. arguments.hpp has the usual ones.
using Parser = std::function<void(const std::string& text, const std::string& flag)>;

struct Option {
  std::string names;  ///< "-o,--output"; or a bare name, for an argument
  std::variant<bool*, std::string*, std::vector<std::string>*, Parser> target;
  std::string value;  ///< what the help calls its value
  std::string help;
  std::string fallback = {};               ///< the default, as a user would type it
  std::vector<std::string> excludes = {};  ///< flags that are declared before it
  std::string needs = {};                  ///< likewise
  std::string remedy = {};                 ///< if it meets one that it excludes
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  std::string example;
  /// Returns the exit code. Every command has --json.
  std::function<int(bool json)> run;
  /// The file that an Error is about if it names a field of one, but no file.
  const std::string* input = nullptr;
};

Command tune_command();
Command spectrum_command();
Command identify_command();
Command init_command();
Command transform_command();
Command discretize_command();
Command design_command();
Command analyze_command();
Command codegen_command();
Command firmware_command();
Command simulate_command();
Command merge_command();
Command report_command();

inline Option controller_argument(std::string& path) {
  return {"controller", &path, "FILE", "The controller; - is standard input", "controller.json"};
}

inline Option plant_argument(std::string& path) {
  return {"plant", &path, "FILE", "The plant file; - is standard input", "plant.json"};
}

}  // namespace posctl::cli
