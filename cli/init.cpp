#include <filesystem>

#include "command.hpp"
#include "methods/method.hpp"
#include "output/results.hpp"
#include "terminal.hpp"
#include "text/file.hpp"
#include "text/names.hpp"
#include "text/path.hpp"

namespace posctl::cli {
namespace {

/// The share of its letters in which a word may differ from a method, and still be meant as it.
constexpr double kMisspelt = 0.3;

constexpr std::string_view kAdvice =
    "take --method harmonic if you have a speed loop and an encoder, or --method scheduled for a "
    "toothed wheel or Hall edges";

struct InitFlags {
  std::string path;
  std::string output;
  std::string method;
  bool force = false;
};

int run(InitFlags flags, bool json) {
  // `posctl init scheduled` names a method, and `posctl init myplant` the file myplant.json.
  if (flags.method.empty() && find_name(flags.path, method_names()) >= 0)
    std::swap(flags.method, flags.path);
  if (!flags.path.empty() && !flags.output.empty() && flags.path != flags.output) {
    throw input_error("--output",
                      fmt::format("two files are named: {} and {}", flags.path, flags.output),
                      "Name one.");
  }
  const bool bare_word = flags.method.empty() && !flags.path.empty() &&
                         flags.path.find_first_of("./-") == std::string::npos;
  if (const std::string_view meant = nearest_name(flags.path, method_names(), kMisspelt);
      bare_word && !meant.empty()) {
    throw input_error("", fmt::format("\"{}\" is not a design method", flags.path),
                      fmt::format("Did you mean \"{}\"? For a file of that name, write {}.json.",
                                  meant, flags.path));
  }
  const std::string text =
      starter_file(flags.method.empty() ? method_names().front() : flags.method);
  const std::string path = !flags.output.empty() ? flags.output
                           : flags.path.empty()  ? "plant.json"
                                                 : flags.path + (bare_word ? ".json" : "");
  std::error_code absent;
  if (path != "-" && !flags.force && std::filesystem::is_regular_file(path_of(path), absent)) {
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
  if (flags.method.empty() && !json)
    print(
        fmt::format("This is the paper's method, for one speed. For a real drive, {}.\n", kAdvice));
  return 0;
}

}  // namespace

Command init_command() {
  const auto flags = std::make_shared<InitFlags>();
  return {"init",
          "Write a commented plant file to start from",
          {{"file", &flags->path, "FILE",
            "The file to write; - is standard output. Default plant.json"},
           {"--method", &flags->method, "hinf|scheduled|harmonic",
            fmt::format("Default hinf, the paper's. For a real drive, {}", kAdvice)},
           {"-o,--output", &flags->output, "FILE", "The same as the argument"},
           {"--force", &flags->force, "", "Replace the file if it exists"}},
          "posctl init --method scheduled",
          [flags](bool json) { return run(*flags, json); }};
}

}  // namespace posctl::cli
