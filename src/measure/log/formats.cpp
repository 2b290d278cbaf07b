// Telling a file's format from its first bytes.

#include <fmt/format.h>

#include <algorithm>

#include "core/limits.hpp"
#include "measure/log/arrays.hpp"

namespace posctl::logs {
namespace {

using namespace std::string_view_literals;

/// A format that is known, and not read.
struct Foreign {
  std::string_view magic;
  std::string_view name;
  std::string_view remedy = "export it as CSV";
};

constexpr std::string_view kUnpack = "unpack it; only gzip is read as it is";
constexpr std::string_view kNoLog = "give the log itself";
constexpr Foreign kForeign[] = {{"\xD0\xCF\x11\xE0", "a workbook", "save it as CSV"},
                                {"\x89HDF", "an HDF5 file"},
                                {"PAR1\x15", "a Parquet file"},
                                {"WPILOG\0"sv, "a WPILib data log"},
                                {"TDSm", "a LabVIEW TDMS file"},
                                {"MDF     ", "an ASAM MDF file"},
                                {"ULog\x01", "a PX4 ULog file"},
                                {"\x89MCAP", "an MCAP file"},
                                {"#ROSBAG", "a ROS bag"},
                                {"<SALEAE>", "a Saleae capture"},
                                {"SQLite format", "an SQLite database"},
                                {"\x80\x04\x95", "a Python pickle", "save it with numpy.savez"},
                                {"\x80\x05\x95", "a Python pickle", "save it with numpy.savez"},
                                {"BZh9", "a bzip2 file", kUnpack},
                                {"\3757zXZ", "an xz file", kUnpack},
                                {"\x28\xB5\x2F\xFD", "a Zstandard file", kUnpack},
                                {"7z\xBC\xAF", "a 7-Zip archive", kUnpack},
                                {"\x89PNG", "a PNG image", kNoLog},
                                {"\xFF\xD8\xFF", "a JPEG image", kNoLog},
                                {"%PDF-", "a PDF document", kNoLog},
                                {"\177ELF", "a program", kNoLog}};

/// A serial log may hold control characters, and noise from a reset, yet most of it lies in runs of
/// ASCII. Text in another script has no such runs, but no control characters either.
bool is_binary(std::string_view start) {
  constexpr std::size_t kLeastRun = 4;         // covers 6 % of random bytes
  constexpr std::size_t kBytesToControl = 50;  // among random bytes, one in 9 is one
  std::size_t controls = 0;
  std::size_t zeros = 0;  // may fill the unwritten end of a file on a memory card
  std::size_t in_runs = 0;
  std::size_t run = 0;
  for (const char c : start) {
    const auto byte = static_cast<unsigned char>(c);
    const bool control = byte < ' ' && c != '\t' && c != '\n' && c != '\r';
    controls += control ? 1 : 0;
    zeros += byte == 0 ? 1 : 0;
    run = control || byte > '~' ? 0 : run + 1;
    in_runs += run == kLeastRun ? run : run > kLeastRun ? 1 : 0;
  }
  return kBytesToControl * controls > start.size() && 2 * in_runs <= start.size() - zeros &&
         wide_mark(start).empty();
}

/// One object that holds arrays. An object on each line is a labelled row of text.
bool is_json(std::string_view start) {
  start = trimmed(start);
  if (!start.starts_with('{')) return false;
  const std::size_t end = start.find('\n');
  if (end != start.npos && start.substr(0, end).find('}') != start.npos) return false;
  const std::size_t open = start.find('[');
  return open != start.npos && trimmed(start.substr(0, open)).ends_with(':');
}

std::optional<Arrays> read_by_format(Input& input, const std::string& path) {
  constexpr std::size_t kMatMark = 126;  // where the header of a MAT-file gives its byte order
  const std::string_view start = input.start();
  if (start.starts_with("\x93NUMPY")) return read_npy(input.read_all(limits::kArrayBytes));
  if (start.starts_with("PK\x03\x04")) {
    // The name of the first member follows its header closely.
    if (start.substr(0, 512).find(".npy") != start.npos)
      return read_npz(input.read_all(limits::kArrayBytes));
    throw input_error("", "this is a workbook or a zip archive", "unpack it, or save it as CSV");
  }
  const std::string_view mark = start.substr(std::min(kMatMark, start.size()), 2);
  if (start.starts_with("MATLAB ") && (mark == "IM" || mark == "MI"))
    return read_matlab(input, path);
  for (const Foreign& format : kForeign) {
    if (start.starts_with(format.magic)) {
      throw input_error("", fmt::format("this is {}, which posctl does not read", format.name),
                        std::string(format.remedy));
    }
  }
  if (is_binary(start)) {
    // Version 4 has no header.
    if (path.ends_with(".mat") || path.ends_with(".MAT")) return read_matlab(input, path);
    throw input_error("", "this is a binary file, of a kind that posctl does not know",
                      "give text, .npy, .npz or .mat. If it came from a serial port, check the "
                      "baud rate");
  }
  if (is_json(start)) return read_json(input.read_all(limits::kResultBytes));
  return std::nullopt;
}

}  // namespace

std::optional<Arrays> read_arrays(Input& input, const std::string& path) {
  std::optional<Arrays> arrays = read_by_format(input, path);
  if (arrays && arrays->columns.empty()) {
    throw input_error(
        "",
        fmt::format("the file has no vector or matrix of real numbers with {} rows or more",
                    kLeastRows),
        "save the samples as plain arrays; tables, time series and other objects are not read");
  }
  return arrays;
}

}  // namespace posctl::logs
