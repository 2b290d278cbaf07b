// Text for people: results on stdout, messages and progress on stderr.
#pragma once

#include <functional>

#include "core/error.hpp"
#include "core/text.hpp"
#include "methods/review.hpp"
#include "text/markup.hpp"

namespace posctl::cli {

/// Call first. On Windows it makes pipes carry bytes unchanged, and the console show UTF-8.
void prepare_standard_streams();

/// Throws an input Error if stdout cannot take it.
void print(std::string_view text);
void print_note(const std::string& text);
void print_warning(const std::string& text);
void print_error(const Error& error);

/// Asks on stderr, and reads a line of stdin. Only y or yes is a yes.
bool ask_yes(const std::string& question);

/// Green or red on a terminal, unless NO_COLOR is set.
std::string verdict(const std::string& text, bool good);

/// Printable, and never empty.
std::string drive_name(const std::string& name);

/// "paper (hinf)"
std::string title(const Spec& spec);

using Row = std::vector<std::string>;

/// Columns two spaces apart. `alignment` has an l or an r for each.
std::string table(const std::vector<Row>& rows, std::string_view alignment,
                  std::string_view indent = "");
std::string fact_lines(const std::vector<Fact>& facts);

/// Shows "done of total" on stderr if that is a terminal, and wipes it at the end.
std::function<void(int, int)> progress_line();

/// Shows a stage and the share of it that is done on stderr, if that is a terminal and the work
/// takes long. The line is wiped when this goes out of scope.
class StageLine {
 public:
  StageLine() = default;
  StageLine(const StageLine&) = delete;
  StageLine& operator=(const StageLine&) = delete;
  ~StageLine();

  /// Valid while this lives. A share of 0 is not known.
  std::function<void(std::string_view, double)> reporter();

 private:
  bool shown_ = false;
};

}  // namespace posctl::cli
