#include "jobs/tune.hpp"

#include <csignal>

#include "arguments.hpp"
#include "terminal.hpp"

namespace posctl::cli {
namespace {

volatile std::sig_atomic_t tuning_interrupted = 0;

/// The first signal lets the tuning stop the motor. A second one ends the program, and the board
/// then stops by itself.
void interrupt_tuning(int signal) {
  tuning_interrupted = 1;
  std::signal(signal, SIG_DFL);
}

void catch_interruptions() {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, interrupt_tuning);
}

Parser travel_parser(std::optional<Range>& travel) {
  return [&travel](const std::string& text, const std::string& flag) {
    constexpr double kFurthest = 50 * kTwoPi;  // well within the 256 turns that the board counts
    const std::vector<std::string> ends = split(text, ',');
    Range range;
    if (ends.size() == 2) {
      range = {parse_quantity(ends[0], Dimension::angle, flag, true),
               parse_quantity(ends[1], Dimension::angle, flag, true)};
    }
    if (!(range.min < 0 && range.max > 0) || std::max(-range.min, range.max) > kFurthest) {
      throw input_error(
          flag, fmt::format("\"{}\" is not an angle below 0 and one above, within 50 turns", text),
          "Count from where the shaft stands, as in --travel=-60deg,60deg.");
    }
    travel = range;
  };
}

std::string board_text(const Tuned& made) {
  const std::optional<tune::MapContents>& map = made.tuning.map;
  std::string text = fact_lines(motor_facts(made)) + "\n";
  if (made.action == Tuned::Action::erase)
    return text + (map ? fmt::format("Erased map {}.\n", map->id) : "There was no map.\n");
  return text + (map ? "The map in service\n" + fact_lines(map_facts(*map)) : "It has no map.\n");
}

std::string tuning_text(const Tuned& made) {
  const tune::Tuning& tuning = made.tuning;
  std::string text;
  if (tuning.map) {
    text += fmt::format("\nThe {}motor\n{}\nThe map\n{}", made.simulated ? "simulated " : "",
                        fact_lines(motor_facts(made)), fact_lines(map_facts(*tuning.map)));
  }
  if (!tuning.proofs.empty()) {
    const std::vector<Row> rows = proof_rows(tuning.proofs);
    text += "\nSpeed ripple, RMS\n" + table(rows, std::string(rows[0].size(), 'r'), "  ");
  }
  if (tuning.saved) {
    text += fmt::format("\n{} after {:.0f} s{}.\n", verdict("The map is proved and saved", true),
                        tuning.seconds, made.simulated ? " of simulated time" : "");
  }
  return text;
}

int tune_and_print(TuneJob job, bool yes, bool json) {
  job.confirm = [yes](const std::string& what) {
    print_note(what);
    if (!yes && !ask_yes("Go on?")) return false;
    catch_interruptions();
    return true;
  };
  job.interrupted = [] { return tuning_interrupted != 0; };
  std::optional<StageLine> line;
  std::function<void(std::string_view, double)> report;
  job.announce = [&](const std::string& stage) {
    line.reset();
    print_note(stage);
    report = line.emplace().reporter();
  };
  job.progress = [&](std::string_view stage, double share) {
    if (report) report(stage, share);
  };
  const Tuned made = run(job);
  line.reset();

  if (json) {
    print(tuning_json(made));
  } else {
    std::string text = job.show || job.erase ? board_text(made) : tuning_text(made);
    for (const std::string& path : made.written) text += "Wrote " + printable(path) + "\n";
    for (const std::string& note : made.notes) text += "  " + note + "\n";
    print(text);
  }
  if (!made.failure) return 0;
  print_error(*made.failure);
  if (made.failure->code != "not_saved")
    print_note("  No map was saved. What the board had saved before is unchanged.");
  return 1;
}

}  // namespace

Command tune_command() {
  const auto job = std::make_shared<TuneJob>();
  const auto yes = std::make_shared<bool>(false);
  constexpr const char* kOneAction = "Give one of --show, --erase and --upload.";
  constexpr const char* kNoFit = "Only a tuning writes a plant file.";
  return {"tune",
          "Measure a motor through its serial port, and save a proved map in its board",
          {{"port", &job->port, "PORT",
            "Such as /dev/ttyACM0 or COM3; or a plant file, to tune a simulated motor"},
           {"--baud", whole(job->baud, 2400, 12'000'000), "N", "The firmware's rate", "115200"},
           {"--max-speed",
            [job](const std::string& text, const std::string& flag) {
              parse_speed(text, flag);  // It needs a unit.
              job->limits.max_speed = parse_within(text, flag, Dimension::speed, {0.5, 5000});
            },
            "SPEED", "The board lets go of the shaft just below this", "300rpm"},
           {"--max-input", quantity(job->limits.max_input, Dimension::fraction, {0.001, 1}),
            "SHARE", "The most of the firmware's full scale to use", "30%"},
           {"--travel", travel_parser(job->limits.travel), "FROM,TO",
            "Stay within these angles from where the shaft stands: --travel=-60deg,60deg. They "
            "count as the sensor does"},
           {"-y,--yes", yes.get(), "", "Do not ask first"},
           {"--show", &job->show, "", "Only show the map that the board has"},
           {"--erase", &job->erase, "", "Only erase it", "", {"--show"}, "", kOneAction},
           {"--upload",
            &job->upload,
            "FILE",
            "Take the ripple from this plant file. Its map is proved like any other",
            "",
            {"--show", "--erase"},
            "",
            kOneAction},
           {"-o,--output",
            &job->output,
            "FILE",
            fmt::format("The plant file, with the log beside it. One that is named and there is "
                        "updated. Otherwise {} is written anew",
                        kTunedPlant),
            "",
            {"--show", "--erase", "--upload"},
            "",
            kNoFit},
           {"--html", &job->html, "FILE", "Write the proof and the map as one HTML file"}},
          "posctl tune /dev/ttyACM0 --max-speed 400rpm --max-input 50% --html tune.html",
          [job, yes](bool json) {
            if (job->port.empty()) {
              throw input_error("PORT", "no port is given",
                                "Name one, as in: posctl tune /dev/ttyACM0. Or name a plant file.");
            }
            return tune_and_print(*job, *yes, json);
          }};
}

}  // namespace posctl::cli
