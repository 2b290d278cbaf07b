#include <CLI/CLI.hpp>
#include <filesystem>

#include "arguments.hpp"
#include "command.hpp"
#include "core/embedded.hpp"
#include "core/parallel.hpp"
#include "help.hpp"
#include "output/results.hpp"
#include "terminal.hpp"
#include "text/names.hpp"
#include "text/path.hpp"

namespace posctl::cli {
namespace {

/// An unset shell variable, or a flag taken for a value, must not pass for an option left out.
std::string refuse_missing(const std::string& value) {
  return value.empty() || value.starts_with("--") ? "its value is empty or missing" : "";
}

std::string flag_of(const Option& option) {
  return option.names.substr(option.names.find(',') + 1);
}

void declare(CLI::App& app, const Option& option) {
  CLI::Option* made = nullptr;
  if (bool* const* flag = std::get_if<bool*>(&option.target)) {
    made = app.add_flag(option.names, **flag, option.help);
  } else if (auto* const* list = std::get_if<std::vector<std::string>*>(&option.target)) {
    made = app.add_option(option.names, **list, option.help)
               ->type_name(option.value)
               ->allow_extra_args(option.names[0] != '-');
  } else {
    const auto take = [option](const std::string& text) {
      if (const auto* parse = std::get_if<Parser>(&option.target))
        return (*parse)(text, flag_of(option));
      *std::get<std::string*>(option.target) = text;
    };
    made = app.add_option_function<std::string>(option.names, take, option.help)
               ->type_name(option.value)
               ->check(refuse_missing);
    if (!option.fallback.empty()) made->run_callback_for_default()->default_val(option.fallback);
  }
  for (const std::string& other : option.excludes) made->excludes(other);
  if (!option.needs.empty()) made->needs(option.needs);
}

/// In place of CLI11's words for flags that do not go together, which say no remedy.
Error mismatch(const CLI::App& app, const Command& command) {
  for (const Option& option : command.options) {
    const std::string flag = flag_of(option);
    if (app.count(flag) == 0) continue;
    if (!option.needs.empty() && app.count(option.needs) == 0)
      return input_error(flag, "needs " + option.needs, "Add it.");
    for (const std::string& other : option.excludes) {
      if (app.count(other) > 0)
        return input_error(flag, fmt::format("{} and {} exclude each other", other, flag),
                           option.remedy);
    }
  }
  throw std::logic_error("no flags clash");
}

int run(std::vector<std::string> arguments, bool json) {
  std::vector<Command> commands{tune_command(),     spectrum_command(),  identify_command(),
                                init_command(),     transform_command(), discretize_command(),
                                design_command(),   analyze_command(),   codegen_command(),
                                simulate_command(), merge_command(),     report_command(),
                                firmware_command()};
  int threads = 0;
  for (Command& command : commands) {
    command.options.push_back(
        {"--json", &json, "", "Print one JSON document in place of the text, on failure too"});
    command.options.push_back({"--threads", whole(threads, 1, 1024), "N",
                               "Use at most this many. The results do not depend on it"});
  }
  if (arguments == std::vector<std::string>{"--describe"}) {
    print(description_json(commands));
    return 0;
  }
  CLI::App app("", "posctl");
  app.set_version_flag("--version", "posctl " + std::string(version()));
  app.require_subcommand(0, 1);
  app.allow_windows_style_options(false);  // or on Windows, /motors/plant.json would be a flag
  if (!arguments.empty() && arguments[0] == "help") {
    arguments.erase(arguments.begin());
    arguments.emplace_back("--help");
  }
  // Declaring the others' flags would take a tenth of a small design's time.
  const auto named =
      std::ranges::find(commands, arguments.empty() ? "" : arguments[0], &Command::name);
  if (named != commands.end()) {
    commands = {*named};
  } else if (!arguments.empty() && !arguments[0].starts_with('-')) {
    std::vector<std::string_view> names;
    names.reserve(commands.size());
    for (const Command& command : commands) names.emplace_back(command.name);
    throw Error(Error::Kind::input, "usage", "",
                fmt::format("\"{}\" is not a command", arguments[0]),
                suggest_name(arguments[0], names));
  }
  for (const Command& command : commands) {
    CLI::App* sub = app.add_subcommand(command.name, command.summary);
    for (const Option& option : command.options) declare(*sub, option);
  }

  try {
    std::ranges::reverse(arguments);
    app.parse(arguments);
  } catch (const CLI::CallForHelp&) {
    const auto chosen = std::ranges::find_if(
        commands, [&](const Command& command) { return app.got_subcommand(command.name); });
    print(chosen == commands.end() ? program_help(commands) : command_help(*chosen));
    return 0;
  } catch (const CLI::Success& done) {
    return app.exit(done);
  } catch (const CLI::ExcludesError&) {
    throw mismatch(*app.get_subcommands().front(), commands.front());
  } catch (const CLI::RequiresError&) {
    throw mismatch(*app.get_subcommands().front(), commands.front());
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    throw Error(
        Error::Kind::input, "usage", "", error.what(),
        fmt::format("See `posctl {}--help`.", chosen.empty() ? "" : chosen[0]->get_name() + " "));
  }
  set_thread_limit(threads);
  for (const Command& command : commands) {
    if (!app.got_subcommand(command.name)) continue;
    try {
      return command.run(json);
    } catch (Error& error) {
      if (error.file.empty() && command.input != nullptr && !error.field.empty() &&
          error.field[0] != '-') {
        error.file = *command.input;
      }
      if (std::error_code absent; !std::filesystem::exists(path_of(error.file), absent)) {
        if (error.file == "plant.json")
          error.remedy = "Name your plant file, or start one with `posctl init`.";
        if (error.file == "controller.json")
          error.remedy = "Name your controller, or make one with `posctl design`.";
      }
      throw;
    }
  }
  if (!json) std::fputs(program_help(commands).c_str(), stderr);
  throw Error(Error::Kind::input, "usage", "", "no command was given", "Start with `posctl init`.");
}

int fail(const Error& error, bool json) {
  print_error(error);
  if (json) std::fputs(error_json(error).c_str(), stdout);
  return static_cast<int>(error.kind);
}

}  // namespace
}  // namespace posctl::cli

#ifdef __MINGW32__
int _dowildcard = -1;  // makes the C library expand wildcards, which Windows' shells do not
#endif

int main(int argc, char** argv) {
  using namespace posctl;
  cli::prepare_standard_streams();
  const std::vector<std::string> arguments = cli::join_speeds({argv + 1, argv + argc});
  const bool json = std::ranges::find(arguments, "--json") != arguments.end();
  try {
    return cli::run(arguments, json);
  } catch (const Error& error) {
    return cli::fail(error, json);
  } catch (const std::exception& error) {
    return cli::fail(
        {Error::Kind::input, "internal", "", std::string("internal error: ") + error.what(),
         "Please report it, with the input file."},
        json);
  }
}
