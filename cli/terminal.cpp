#include "terminal.hpp"

#include <unistd.h>

#include <chrono>
#include <cstdlib>

#include "text/file.hpp"

namespace posctl::cli {
namespace {

bool is_terminal(int descriptor) {
  const char* kind = std::getenv("TERM");
  return isatty(descriptor) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::string coloured(const std::string& text, int code, int descriptor) {
  const char* refusal = std::getenv("NO_COLOR");
  if (!is_terminal(descriptor) || (refusal != nullptr && *refusal != '\0')) return text;
  return fmt::format("\033[{}m{}\033[0m", code, text);
}

/// Colour codes take no room.
std::size_t width(const std::string& cell) {
  return cell.size() - (cell.starts_with('\033') ? 9 : 0);
}

}  // namespace

void print(std::string_view text) { write_file("-", text); }

void print_note(const std::string& text) { std::fputs((text + "\n").c_str(), stderr); }

void print_warning(const std::string& text) {
  print_note(coloured("warning: ", 33, STDERR_FILENO) + text);
}

void print_error(const Error& error) {
  std::string place = error.file == "-" ? "standard input" : error.file;
  if (error.line > 0) place += fmt::format(":{}", error.line);
  if (!place.empty()) place += ": ";
  if (!error.field.empty()) place += error.field + ": ";
  print_note(coloured("error: ", 31, STDERR_FILENO) + printable(place + error.what()));
  if (!error.remedy.empty()) print_note("  " + printable(error.remedy));
}

std::string verdict(const std::string& text, bool good) {
  return coloured(text, good ? 32 : 31, STDOUT_FILENO);
}

std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < 0x20 || c == 0x7f; }, ' ');
  // U+0080 to U+009F are controls too.
  for (std::size_t at = 0; (at = text.find('\xc2', at)) != std::string::npos; ++at) {
    if ((static_cast<unsigned char>(text[at + 1]) & 0xe0) == 0x80) text.replace(at, 2, " ");
  }
  return text;
}

std::string drive_name(const std::string& name) {
  return name.empty() ? "unnamed drive" : printable(name);
}

std::string title(const Spec& spec) {
  return fmt::format("{} ({})", drive_name(spec.name), spec.method.name);
}

std::string table(const std::vector<Row>& rows, std::string_view alignment,
                  std::string_view indent) {
  std::vector<std::size_t> widths(alignment.size());
  for (const Row& row : rows) {
    for (int i = 0; i < count(row); ++i) widths[i] = std::max(widths[i], width(row[i]));
  }
  std::string text;
  for (const Row& row : rows) {
    std::string line(indent);
    for (int i = 0; i < count(row); ++i) {
      const std::string gap(widths[i] - width(row[i]), ' ');
      line += (alignment[i] == 'r' ? gap + row[i] : row[i] + gap) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

std::string fact_lines(const std::vector<Fact>& facts) {
  std::vector<Row> rows;
  rows.reserve(facts.size());
  for (const Fact& fact : facts) rows.push_back({fact.label, fact.text});
  return table(rows, "ll", "  ");
}

std::function<void(int, int)> progress_line() {
  if (!is_terminal(STDERR_FILENO)) return nullptr;
  using Clock = std::chrono::steady_clock;
  return [last = Clock::now()](int done, int total) mutable {
    if (done == total) {
      std::fputs("\r\033[K", stderr);
    } else if (Clock::now() - last > std::chrono::milliseconds(100)) {
      last = Clock::now();
      fmt::print(stderr, "\r{} of {} runs", done, total);
    }
  };
}

StageLine::~StageLine() {
  if (shown_) std::fputs("\r\033[K", stderr);
}

std::function<void(std::string_view, double)> StageLine::reporter() {
  if (!is_terminal(STDERR_FILENO)) return nullptr;
  using Clock = std::chrono::steady_clock;
  return [this, last = Clock::now()](std::string_view stage, double share) mutable {
    if (Clock::now() - last < std::chrono::milliseconds(100)) return;
    last = Clock::now();
    shown_ = true;
    fmt::print(stderr, "\r\033[K{}{}", stage,
               share > 0 ? fmt::format(" {:.0f} %", 100 * share) : "");
  };
}

}  // namespace posctl::cli
