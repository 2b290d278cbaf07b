// The configuration of a method's C, as plain data. Codegen prints it before that C, and
// runtime/hosted.hpp loads it into the same C inside posctl, so both run on the same numbers.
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
  enum class Type { real, integer, bits, flag };  // bits is uint32_t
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

  enum class Form { scalar, table, array, part };
  /// A line of a .def file: see runtime/fields.h.
  struct Field {
    Form form;
    std::string name;
    Type type;     ///< of a scalar or a table
    double value;  ///< a scalar's; a table's place in `tables`; or how many the state has
    std::string comment;
    std::string member_type = {};  ///< of an array or a part

    bool in_state() const { return form == Form::array || form == Form::part; }
    /// Its name as a macro, without the prefix.
    std::string macro() const;
  };

  /// Under src/. It has the method's types.h, state.h, calls.h and library.c.
  std::string folder;
  std::vector<Field> fields;
  std::vector<Constant> constants;  ///< macros
  std::vector<Table> tables;
  /// HAS_X is for `#if`: it guards the use of a part that may be absent. USES_X is for `if`.
  std::map<std::string, bool, std::less<>> features;

  /// The files that this controller is made of, by their paths under src/, in order.
  std::vector<std::string> sources;
  std::vector<std::string> types;    ///< of the state's optional parts, for the header
  std::vector<std::string> members;  ///< the state's fixed members
  std::vector<std::string> calls;    ///< the declarations that are not common to all methods
  std::string saved;                 ///< declares posctl_saved, and the calls that take it

  /// What a saved memory depends on, besides all that codegen/identity.hpp lists.
  Vector meaning;
  /// False for a baseline of the simulator, which has to show the harm that it does.
  bool guarded = true;

  // For runtime/config_members.hpp.
  void add_scalar(std::string name, Type type, double value, std::string comment);
  void add_table(Table table);
  void add_member(Form form, std::string type, std::string name, int length, std::string comment);
  void publish_field(std::string_view name);

  const Table& table_of(const Field& field) const { return tables[static_cast<int>(field.value)]; }
  /// Throws std::logic_error if there is no such flag.
  bool flag(std::string_view name) const;
  /// The macro MEMORY, which every method has.
  int memory_cells() const { return static_cast<int>(constant("MEMORY")); }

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
