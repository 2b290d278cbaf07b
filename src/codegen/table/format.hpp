// The forms that a table can take, and what each asks of the user.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace posctl {

enum class TableFormat { c, csv, odrive, moteus, moteus_encoder, vesc };

struct FormatTraits {
  const char* name;
  int size;          ///< of a firmware's table, which covers one turn; 0 if posctl chooses
  bool holds;        ///< each entry stands until the next, with no interpolation
  const char* unit;  ///< of a firmware's input table; null if it has none, or is in the user's unit
  bool has_input;
  bool has_error;
};

const FormatTraits& traits_of(TableFormat format);
std::vector<std::string> format_names();

/// Whether posctl chooses the size and the layout. The other formats are a firmware's.
inline bool is_own(TableFormat format) { return traits_of(format).size == 0; }

struct TableOptions {
  std::optional<TableFormat> format;  ///< by default C
  std::optional<int> size;            ///< entries; by default the fewest that leave 1 %
  std::optional<int> bits;            ///< of an entry in C: 8, or by default 16
  /// The firmware's units in one of the plant's input; for VESC, electrical turns in one of the
  /// sensor. Negative if they run the other way.
  std::optional<double> scale;
  std::optional<double> counts_per_rev;  ///< in place of the file's
  std::optional<int> output_sign;        ///< moteus's motor_position.output.sign
  std::optional<int> source;             ///< which of moteus's motor_position.sources
};

/// Throws an input Error for an option that the format needs and lacks, or cannot use.
void check_options(const TableOptions& options);

/// A firmware's table with the wrong sign doubles the ripple. This throws an input Error if the
/// scale has that sign, for a plant whose count rises (1) or falls (-1) with its input. Where the
/// sign rests on a setting that was not given, it returns a warning.
std::optional<std::string> check_sign(const TableOptions& options, int plant_sign);

}  // namespace posctl
