#include "terminal.hpp"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <windows.h>
#else
#include <unistd.h>
#endif

#include <cctype>
#include <chrono>
#include <cstdlib>

#include "text/file.hpp"

namespace posctl::cli {
namespace {

#ifdef _WIN32
/// A console obeys escape codes only once it is asked to, and an old one cannot.
bool takes_escape_codes(std::FILE* stream) {
  const HANDLE console = GetStdHandle(stream == stdout ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
  DWORD mode = 0;
  return GetConsoleMode(console, &mode) &&
         SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}
#else
bool takes_escape_codes(std::FILE* stream) { return isatty(fileno(stream)) == 1; }
#endif

bool is_terminal(std::FILE* stream) {
  const char* kind = std::getenv("TERM");
  return takes_escape_codes(stream) && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::string coloured(const std::string& text, int code, std::FILE* stream) {
  const char* refusal = std::getenv("NO_COLOR");
  if (!is_terminal(stream) || (refusal != nullptr && *refusal != '\0')) return text;
  return fmt::format("\033[{}m{}\033[0m", code, text);
}

/// Colour codes take no room.
std::size_t width(const std::string& cell) {
  return cell.size() - (cell.starts_with('\033') ? 9 : 0);
}

}  // namespace

void prepare_standard_streams() {
#ifdef _WIN32
  for (std::FILE* stream : {stdin, stdout, stderr}) _setmode(_fileno(stream), _O_BINARY);
  // The console outlives the program, so it gets its code page back.
  static const UINT earlier = GetConsoleOutputCP();
  SetConsoleOutputCP(CP_UTF8);
  std::atexit([] {
    std::fflush(nullptr);
    SetConsoleOutputCP(earlier);
  });
#endif
}

void print(std::string_view text) { write_file("-", text); }

void print_note(const std::string& text) { std::fputs((text + "\n").c_str(), stderr); }

void print_warning(const std::string& text) {
  print_note(coloured("warning: ", 33, stderr) + text);
}

void print_error(const Error& error) {
  std::string place = error.file == "-" ? "standard input" : error.file;
  if (error.line > 0) place += fmt::format(":{}", error.line);
  if (!place.empty()) place += ": ";
  if (!error.field.empty()) place += error.field + ": ";
  print_note(coloured("error: ", 31, stderr) + printable(place + error.what()));
  if (!error.remedy.empty()) print_note("  " + printable(error.remedy));
}

bool ask_yes(const std::string& question) {
  std::fputs((question + " [y/N] ").c_str(), stderr);
  std::string answer;
  for (int c = std::getchar(); c != '\n'; c = std::getchar()) {
    if (c == EOF) {
      std::fputs("\n", stderr);
      break;
    }
    if (std::isspace(c) == 0) answer += static_cast<char>(std::tolower(c));
  }
  return answer == "y" || answer == "yes";
}

std::string verdict(const std::string& text, bool good) {
  return coloured(text, good ? 32 : 31, stdout);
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
  if (!is_terminal(stderr)) return nullptr;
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
  if (!is_terminal(stderr)) return nullptr;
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
