// The numbers that the C in this folder needs besides its state.
//
// The C names them POSCTL_X (a constant or a feature) and posctl_x (a table). Codegen prints them
// before it, and runtime/host_base.hpp makes them members of a class that includes it, so both run
// the same code on the same numbers.
#pragma once

#include <map>

#include "drive/spec.hpp"
#include "tuning/schedule.hpp"
#include "tuning/start_law.hpp"

namespace posctl {

enum class Precision { single, full };

inline const char* c_type(Precision precision) {
  return precision == Precision::single ? "float" : "double";
}

struct RuntimeData {
  enum class Type { real, integer, bits };  // the last is uint32_t
  struct Constant {
    std::string name;
    Type type;
    double value;
    std::string comment;
    bool exported;  ///< in the header, because the caller or the state needs it
  };
  struct Table {
    std::string name;
    Type type;
    Vector values;  ///< an empty table is not emitted
    int columns;
    std::string comment;
  };

  std::vector<Constant> constants;
  std::vector<Table> tables;
  /// HAS_X is for `#if`: it guards the use of a part that may be absent. USES_X is for `if`.
  std::map<std::string, bool, std::less<>> features;

  /// The files that this controller is made of, by their paths under src/, in order.
  std::vector<std::string> sources;
  std::vector<std::string> types;         ///< of the state's optional parts, for the header
  std::vector<std::string> members;       ///< the state's fixed members
  std::vector<std::string> calls;         ///< the declarations that are not common to all methods
  std::string saved = "runtime/saved.h";  ///< declares posctl_saved, and the calls that take it

  /// What a saved memory depends on, besides all that codegen/identity.hpp lists.
  Vector meaning;
  /// False for a baseline of the simulator, which has to show the harm that it does.
  bool guarded = true;

  void define(std::string name, Type type, double value, std::string comment);
  void publish(std::string name, Type type, double value, std::string comment);
  /// Adds NODES, `rows`, and `speeds` with the last repeated up to this length.
  void add_schedule(const Schedule& schedule, int length, std::string row_comment);

  /// Zero, empty or false for what this controller does not have.
  double constant(std::string_view name) const;
  Vector table(std::string_view name) const;
  bool has(const std::string& feature) const {
    return features.contains(feature) && features.at(feature);
  }
};

/// What every method's C needs.
RuntimeData common_data(const Spec& spec, const Range& valid_speeds);

/// The limit on the output where the spec gives none. Its square fits a float.
constexpr double kNoLimit = 1e18;

}  // namespace posctl
