#include <filesystem>

#include "arguments.hpp"
#include "core/limits.hpp"
#include "jobs/simulate.hpp"
#include "methods/controller_file.hpp"
#include "output/batch_file.hpp"
#include "output/results.hpp"
#include "simulation_text.hpp"
#include "terminal.hpp"
#include "text/path.hpp"

namespace posctl::cli {

namespace {

struct SimulateFlags {
  SimulateJob job;
  std::vector<std::string> speeds;
  std::string log;
  Recording recording{};
  Batch batch;
  bool sharded = false;
  std::string settings;  ///< as they were typed, for the command that replays a run
};

std::string shell_word(const std::string& word) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("_./:=+-").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (std::ranges::all_of(word, plain)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

void parse_shard(const std::string& text, const std::string& flag, Batch& batch) {
  const std::vector<std::string> parts = split(text, '/');
  if (parts.size() != 2)
    throw input_error(flag, fmt::format("\"{}\" is not i/n", text), "Write, say, 2/8.");
  batch.shards = static_cast<int>(parse_whole(parts[1], flag, 1, limits::kBatchRuns));
  batch.shard = static_cast<int>(parse_whole(parts[0], flag, 1, batch.shards));
}

std::vector<Contender> parse_baselines(const std::string& text, const std::string& flag) {
  std::vector<std::string> names(kContenderNames.begin(), kContenderNames.end());
  names.emplace_back("all");
  std::vector<bool> wanted(names.size());
  for (const std::string& item : split(text, ',')) wanted[parse_choice(item, flag, names)] = true;
  std::vector<Contender> others;
  for (int i = static_cast<int>(Contender::time); i < count(kContenderNames); ++i) {
    if (wanted[i] || (wanted.back() && i <= static_cast<int>(kBaselines.back())))
      others.push_back(static_cast<Contender>(i));
  }
  return others;
}

std::vector<Option> file_options(ResultFiles& files) {
  return {{"--csv", &files.csv, "FILE", "Write the results as CSV"},
          {"--junit", &files.junit, "FILE", "Write the checks as JUnit XML"}};
}

std::vector<Option> options_of(SimulateFlags& flags) {
  SimulateJob& job = flags.job;
  RunOptions& run = job.options.run;
  const auto replayed = [&flags](Option option) {
    option.target = [&flags, parse = std::get<Parser>(option.target), fallback = option.fallback](
                        const std::string& text, const std::string& flag) {
      parse(text, flag);
      if (text != fallback) flags.settings += fmt::format(" {}={}", flag, shell_word(text));
    };
    return option;
  };
  const std::string one_story = "Put several events in one scenario file.";
  const std::vector<Option> files = file_options(job.files);
  return {controller_argument(job.controller),
          {"--speed", &flags.speeds, "SPEEDS",
           fmt::format("{}. Default a sweep of speed_range, or the design speed", kSpeedsHelp)},
          replayed({"--step-to", one_speed(job.step_to, true), "SPEED",
                    "Settle at --speed, then step the set point (the paper's Fig. 6)"}),
          replayed({"--ramp-to",
                    one_speed(job.ramp_to, true),
                    "SPEED",
                    "Settle at --speed, then ramp the set point",
                    "",
                    {"--step-to"},
                    "",
                    one_story}),
          replayed({"--ramp-time",
                    quantity(job.ramp_time, Dimension::time, {0, 1e6}),
                    "TIME",
                    "How long the ramp takes",
                    "10s",
                    {},
                    "--ramp-to"}),
          {"--switch-on",
           &job.switch_on,
           "",
           "Settle without the disturbance, then switch it on (the paper's Fig. 5)",
           "",
           {"--step-to", "--ramp-to"},
           "",
           one_story},
          {"--scenario",
           &job.scenario,
           "FILE",
           "Events, noise, friction and a true plant; see docs/simulation.md",
           "",
           {"--step-to", "--ramp-to", "--switch-on"},
           "",
           one_story},
          {"--gain", quantity(job.deviation.gain, Dimension::number, {1e-3, 1e3}), "FACTOR",
           "The true plant's gain over the model's"},
          {"--extra-delay", quantity(job.deviation.delay, Dimension::time, {-100, 100}), "TIME",
           "The true plant's dead time less the model's"},
          {"--unit", whole(job.unit, 0, kMostUnits), "N",
           "Which sensor is drawn from sensor.accuracy", "0"},
          {"--controllers",
           [&job](const auto& text, const auto& flag) {
             job.options.others = parse_baselines(text, flag);
           },
           "LIST", "Besides off and position: time, pi, repetitive, or all three; and feedback",
           "time"},
          replayed(precision_option(run.precision)),
          replayed({"--periods", whole(run.periods, 1, limits::kPeriods), "N",
                    "Run this many periods and measure the last ones. Default until steady"}),
          replayed({"--resolution", quantity(job.resolution, Dimension::number, {1, 1000}),
                    "FACTOR", "Divide the integration step by this"}),
          {"--trace", &job.files.trace, "FILE", "Write the signals as CSV"},
          files[0],
          files[1],
          {"--monte-carlo",
           whole(flags.batch.size, 1, limits::kBatchRuns),
           "N",
           "Draw N plants from the uncertainty, at speeds across the range",
           "",
           {"--trace", "--controllers", "--gain", "--extra-delay", "--unit"},
           "",
           "A batch draws its plants, and runs position against off. For more of one run, use the "
           "command that replays it."},
          {"--seed",
           [&flags](const auto& text, const auto& flag) {
             flags.batch.seed = parse_whole(text, flag, 0, UINT64_MAX);
           },
           "S",
           "Of the draws",
           "1",
           {},
           "--monte-carlo"},
          {"--shard",
           [&flags](const auto& text, const auto& flag) {
             parse_shard(text, flag, flags.batch);
             flags.sharded = true;
           },
           "i/n",
           "Run part i of n, from 1, and print it as JSON for `posctl merge`",
           "",
           {"--csv", "--junit"},
           "--monte-carlo",
           "Give the files to `posctl merge`."},
          {"--log",
           &flags.log,
           "FILE",
           "In place of the checks, write a log as firmware would",
           "",
           {"--step-to", "--ramp-to", "--switch-on", "--controllers", "--periods", "--resolution",
            "--trace", "--csv", "--junit", "--monte-carlo"},
           "",
           "A log is a run of its own."},
          {"--record",
           choice(flags.recording, {"excited", "before", "after"}),
           "excited|before|after",
           "That log: for identify; or for spectrum, without and with compensation",
           "excited",
           {},
           "--log"}};
}

/// The result is only a message if one of the files has gone to standard output.
void show(const ResultFiles& files, const std::string& result) {
  if (files.take_stdout()) return print_note(result);
  print(result);
}

int finish_batch(const Batch& batch, const ResultFiles& files, bool json) {
  const BatchSummary summary = summarize(batch);
  write_batch(batch, files);
  show(files, json ? batch_json(batch, summary) : batch_text(batch, summary));
  return summary.failures == 0 ? 0 : 1;
}

int run_batch(SimulateFlags& flags, const Controller& controller, bool json) {
  const SimulateJob& job = flags.job;
  const auto command = [&](const std::string& path, const std::string& scenario) {
    return fmt::format(
        "posctl simulate {}{}{}{}", shell_word(path), job.switch_on ? " --switch-on" : "",
        scenario.empty() ? "" : " --scenario=" + shell_word(scenario), flags.settings);
  };
  flags.batch.command = command(job.controller, job.scenario);
  simulate_batch(flags.batch, command("", ""), job, controller);
  if (!flags.sharded) return finish_batch(flags.batch, job.files, json);
  print(shard_json(flags.batch));
  return 0;
}

int run_log(const SimulateFlags& flags, const Controller& controller, bool json) {
  if (json && flags.log == "-")
    throw input_error("--log", "standard output is taken by --json", "Name a file.");
  write_log(flags.job, controller, flags.log, flags.recording);
  if (flags.log != "-")
    print(json ? files_json({flags.log}) : "Wrote " + printable(flags.log) + " (simulated)\n");
  return 0;
}

int run(SimulateFlags& flags, bool json) {
  SimulateJob& job = flags.job;
  if (std::error_code absent; is_speed(job.controller) &&
                              !std::filesystem::is_regular_file(path_of(job.controller), absent)) {
    throw input_error("", fmt::format("there is no controller file \"{}\"", job.controller),
                      fmt::format("For a speed, write --speed {}.", job.controller));
  }
  if (job.controller == "-" && job.scenario == "-") {
    throw input_error("--scenario", "standard input is taken by the controller",
                      "Put one of them in a file.");
  }
  job.files.check({job.controller, job.scenario}, json);
  const Controller controller = load_controller(job.controller);
  job.speeds = parse_speeds(flags.speeds, !controller.spec.method.by_angle());
  job.options.progress = progress_line();
  job.warn = print_warning;
  if (flags.batch.size > 0) return run_batch(flags, controller, json);
  if (!flags.log.empty()) return run_log(flags, controller, json);

  const std::vector<Comparison> results = simulate(job, controller);
  const Precision precision = job.options.run.precision;
  show(job.files, json ? simulation_json(controller, precision, results)
                       : simulation_text(controller, precision, results));
  return std::ranges::all_of(results, &Comparison::passed) ? 0 : 1;
}

}  // namespace

Command simulate_command() {
  const auto flags = std::make_shared<SimulateFlags>();
  return {"simulate",
          "Run the nonlinear rotor against the baselines, and check the requirements",
          options_of(*flags),
          "posctl simulate --speed 1500rpm",
          [flags](bool json) { return run(*flags, json); },
          &flags->job.controller};
}

Command merge_command() {
  const auto paths = std::make_shared<std::vector<std::string>>();
  const auto files = std::make_shared<ResultFiles>();
  std::vector<Option> options = file_options(*files);
  options.push_back(
      {"shards", paths.get(), "FILE", "What each `simulate --shard i/n` printed, in any order"});
  return {"merge", "Join the shards of a Monte Carlo batch into the result of the whole", options,
          "posctl merge shard-*.json --junit batch.xml", [paths, files](bool json) {
            files->check(*paths, json);
            return finish_batch(merge_files(*paths), *files, json);
          }};
}

}  // namespace posctl::cli
