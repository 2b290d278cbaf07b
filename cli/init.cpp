#include <filesystem>

#include "command.hpp"
#include "methods/method.hpp"
#include "output/results.hpp"
#include "terminal.hpp"
#include "text/file.hpp"

namespace posctl::cli {
namespace {

struct Flags {
  std::string path;
  std::string output;
  std::string method;
  bool force = false;
};

int run(Flags flags, bool json) {
  // `posctl init scheduled` names a method, not a file.
  if (flags.method.empty() && !flags.path.empty() &&
      flags.path.find_first_of("./-") == std::string::npos) {
    std::swap(flags.method, flags.path);
  }
  const std::string text =
      starter_file(flags.method.empty() ? method_names().front() : flags.method);
  const std::string path = !flags.output.empty() ? flags.output
                           : flags.path.empty()  ? "plant.json"
                                                 : flags.path;
  std::error_code absent;
  if (path != "-" && !flags.force && std::filesystem::is_regular_file(path, absent)) {
    throw input_error("", path + " exists already",
                      "Name another file, or replace it with --force.");
  }
  if (path == "-" && json) {
    throw input_error("--json", "standard output is taken by the plant file, which has comments",
                      "Name a file, or leave out --json.");
  }
  write_file(path, text);
  if (path == "-") return 0;
  print(json ? files_json({path})
             : fmt::format("Wrote {0}. Put your drive in it, then run: posctl design {0}\n", path));
  return 0;
}

}  // namespace

Command init_command() {
  const auto flags = std::make_shared<Flags>();
  return {
      "init",
      "Write a commented plant file to start from",
      {{"file", &flags->path, "FILE",
        "The file to write; - is standard output. Default plant.json"},
       {"--method", &flags->method, "hinf|scheduled|harmonic", "The design method. Default hinf"},
       {"-o,--output", &flags->output, "FILE", "The same as the argument"},
       {"--force", &flags->force, "", "Replace the file if it exists"}},
      "posctl init --method scheduled",
      [flags](bool json) { return run(*flags, json); }};
}

}  // namespace posctl::cli
