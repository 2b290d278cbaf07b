// The formats that hold arrays of numbers, and not lines of text, as a list of columns.
#pragma once

#include <bit>
#include <optional>

#include "measure/log/input.hpp"
#include "measure/log/table.hpp"

namespace posctl::logs {

/// How one number is stored.
struct NumberType {
  enum class Kind { real, whole, natural };
  Kind kind = Kind::real;
  std::size_t bytes = sizeof(double);
  bool big_endian = std::endian::native == std::endian::big;
};

/// Numbers at even steps through memory.
struct ArrayColumn {
  std::string name;
  std::string unit;
  NumberType type;
  std::shared_ptr<const void> owner;  ///< keeps `first` valid
  const char* first = nullptr;
  std::size_t stride = 0;  ///< in bytes
  std::size_t rows = 0;

  /// Less `origin`, which is taken off an integer before any digit is lost.
  double at(std::size_t row, std::int64_t origin = 0) const;
};

struct Arrays {
  std::vector<ArrayColumn> columns;
  std::vector<std::size_t> restarts;  ///< rows at which another recording begins
  std::vector<std::string> notes;

  /// Adds an array of this shape, whose numbers lie `array.stride` apart. A matrix gives the
  /// columns "name.1", "name.2" and so on, which run along its longer side. What is too short for a
  /// log, or has a third side, is passed over.
  void add(ArrayColumn array, std::vector<std::size_t> shape, bool column_major);

  /// Headings for choose_columns().
  Layout layout() const;
  /// Throws an input Error if the chosen columns differ in length.
  Table table(const Sources& sources) const;
};

/// "run" and "time" give "run.time". Either may be empty.
std::string dotted(const std::string& outer, const std::string& inner);

/// Tells the format by the first bytes. Returns nothing for lines of text, and then has read none.
/// Throws an input Error for any other format, a damaged file, one beyond a limit, and one with no
/// columns. `path` is empty if the bytes are not a file's.
std::optional<Arrays> read_arrays(Input& input, const std::string& path);

// The formats, for read_arrays().
Arrays read_npy(std::string bytes);
Arrays read_npz(const std::string& bytes);
Arrays read_matlab(Input& input, const std::string& path);
Arrays read_json(std::string_view bytes);

}  // namespace posctl::logs
