#include "jobs/tune.hpp"

#include <filesystem>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "methods/plant_file.hpp"
#include "output/measured_plant.hpp"
#include "report/tuning_page.hpp"
#include "text/decode.hpp"
#include "text/file.hpp"
#include "text/json_edit.hpp"
#include "text/markup.hpp"
#include "text/outputs.hpp"
#include "text/path.hpp"
#include "tune/kept_log.hpp"
#include "tune/simulated_line.hpp"

namespace posctl {
namespace {

constexpr int kKeptLogs = 3;  ///< loads; with one more, the oldest but the first is dropped

bool is_file(const std::string& path) {
  std::error_code unknown;
  return std::filesystem::is_regular_file(path_of(path), unknown);
}

/// Its method does not matter here, so neither do that method's limits.
PlantFile load_drive(const std::string& path) {
  return read_drive(load_document(path, limits::kInputBytes).root());
}

class TuneRun {
 public:
  explicit TuneRun(const TuneJob& job)
      : job_(job), output_(job.output.empty() ? kTunedPlant : job.output) {
    made_.port = job.port;
    made_.simulated = is_file(job.port) || job.port.ends_with(".json");
    made_.limits = job.limits;
  }

  Tuned run() && {
    if (!job_.show && !job_.erase) read_files();
    const std::unique_ptr<tune::Line> line = open();
    tune::Board board(*line, job_.baud, job_.interrupted);
    made_.board = board.info();
    if (job_.show || job_.erase) {
      show_or_erase(board);
    } else {
      tune(board);
    }
    return std::move(made_);
  }

 private:
  /// tuned.csv, tuned-2.csv, ...
  std::string log_path(int index) const {
    const std::string stem =
        output_.substr(0, output_.size() - (output_.ends_with(".json") ? 5 : 0));
    return index == 0 ? stem + ".csv" : fmt::format("{}-{}.csv", stem, index + 1);
  }

  /// Whatever is wrong with a file is told before the motor moves.
  void read_files() {
    if (output_ == "-" || job_.html == "-") {
      throw input_error(output_ == "-" ? "--output" : "--html", "it cannot be standard output",
                        "Name a file.");
    }
    std::vector<Output> outputs{{"--html", job_.html}};
    std::vector<std::string> inputs{job_.port};
    if (job_.upload.empty()) {
      outputs.insert(outputs.end(), {{"--output", output_}, {"--output", log_path(0)}});
    } else {
      inputs.push_back(job_.upload);
      given_ = about(job_.upload, [&] { return tune::ripple_model(load_drive(job_.upload)); });
    }
    check_outputs(outputs, inputs);
    if (job_.output.empty() || !is_file(job_.output)) return;
    const std::string bytes = read_file(job_.output, limits::kInputBytes);
    if (bytes.empty()) return;
    earlier_spec_ = load_drive(job_.output);
    earlier_text_ = decode_text(bytes);
  }

  template <class Work>
  static std::invoke_result_t<Work> about(const std::string& file, const Work& work) {
    try {
      return work();
    } catch (Error& error) {
      if (error.file.empty()) error.file = file;
      throw;
    }
  }

  std::unique_ptr<tune::Line> open() {
    if (!made_.simulated) return tune::open_port(job_.port, job_.baud);
    return about(job_.port, [&]() -> std::unique_ptr<tune::Line> {
      const PlantFile spec = load_drive(job_.port);
      if (spec.travel && !made_.limits.travel) {
        const double half = (spec.travel->max - spec.travel->min) / 2;
        made_.limits.travel = {-half, half};
      }
      tune::Bench bench;
      bench.baud = job_.baud;
      return std::make_unique<tune::SimulatedLine>(spec, bench);
    });
  }

  void confirm(const std::string& what) const {
    if (!made_.simulated && job_.confirm && !job_.confirm(what))
      throw infeasible("declined", "", "nothing was done", "Answer y, or add --yes.");
  }

  void show_or_erase(tune::Board& board) {
    made_.action = job_.erase ? Tuned::Action::erase : Tuned::Action::show;
    const tune::Bytes map = board.read_map();
    if (!map.empty()) made_.tuning.map = tune::map_contents(map, board.info());
    if (job_.erase) {
      confirm("This erases the map on " + printable(job_.port) + ".");
      board.write_map({}, ANTICOG_SERVE_AND_SAVE);
    }
    write_page();
  }

  void tune(tune::Board& board) {
    made_.action = given_ ? Tuned::Action::upload : Tuned::Action::tune;
    confirm(intention_text(made_));
    tune::Options options;
    options.limits = made_.limits;
    options.given = given_;
    options.announce = job_.announce;
    options.progress = [&](std::string_view stage, double share) {
      if (job_.interrupted && job_.interrupted()) throw tune::interruption();
      if (job_.progress) job_.progress(stage, share);
    };
    options.logs_of = [&](const std::string& map_id) {
      std::vector<Log> logs;
      for (int i = 0; i < kKeptLogs; ++i) {
        if (auto log = tune::read_kept_log(log_path(i), map_id, board.info()))
          logs.push_back(std::move(*log));
      }
      if (count(logs) == kKeptLogs) logs.erase(logs.begin() + 1);
      return logs;
    };
    try {
      tune::tune(board, options, made_.tuning);
    } catch (const Error& error) {
      made_.failure = error;
    }
    write_logs();
    write_plant();
    write_page();
  }

  void write(const std::string& path, const std::string& text) {
    write_file(path, text);
    made_.written.push_back(path);
  }

  /// A failure leaves the logs of the board's map as they are.
  void write_logs() {
    const tune::Tuning& tuning = made_.tuning;
    if (tuning.logs.empty()) return;
    if (made_.failure || !tuning.map) {
      const std::string first = log_path(0);
      return write(first.substr(0, first.size() - 4) + "-failed.csv",
                   tune::kept_log_text(tuning.logs.back(), "none"));
    }
    for (int i = 0; i < count(tuning.logs); ++i)
      write(log_path(i), tune::kept_log_text(tuning.logs[i], tuning.map->id));
  }

  void write_plant() {
    const tune::Tuning& tuning = made_.tuning;
    if (made_.failure || !tuning.drive) return;
    Measurements measured;
    measured.drive = tuning.drive;
    // The board held its output through each row, so the log lacks nothing of the ticks within it.
    measured.drive->step = tuning.setup.tick;
    measured.fixed_zero = true;
    PlantText plant = earlier_spec_ ? updated_plant_text(measured, earlier_text_, *earlier_spec_)
                                    : new_plant_text(measured, tuning.logs.back());
    if (!earlier_spec_) {  // The board knows its limits, which a log does not.
      plant.text =
          with_member(plant.text, {"actuator"},
                      fmt::format(R"({{"min": -{0}, "max": {0}}})", made_.board.full_scale));
      std::erase_if(plant.notes,
                    [](const std::string& note) { return note.starts_with("actuator"); });
    }
    made_.notes = std::move(plant.notes);
    if (tuning.drive->useless) {
      made_.notes.emplace_back(
          "The map is proved, but the model fits poorly: read the plant file's warnings before you "
          "design on it.");
    }
    write(output_, plant.text);
  }

  void write_page() {
    if (!job_.html.empty()) write(job_.html, report::tuning_page(made_));
  }

  const TuneJob& job_;
  std::string output_;
  std::optional<tune::RippleModel> given_;
  std::optional<PlantFile> earlier_spec_;
  std::string earlier_text_;
  Tuned made_;
};

}  // namespace

Tuned run(const TuneJob& job) { return TuneRun(job).run(); }

}  // namespace posctl
