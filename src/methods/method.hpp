// The one interface of the design methods. Each is a folder here; nothing outside src/methods names
// its types. What the rest of posctl may ask of a method is in its MethodTraits.
#pragma once

#include "analysis/loop.hpp"
#include "runtime/host.hpp"

namespace posctl {

struct Controller;
class Law;
using LawPtr = std::shared_ptr<const Law>;

/// A line of a summary.
struct Fact {
  std::string label;
  std::string text;
  bool alarming = false;
};

/// The least cost J1 of a set-point step against the samples that it may take (the paper's Fig. 3).
struct SettlingCurve {
  struct Point {
    int settling_steps;
    double J1;
  };
  std::vector<Point> points;
  Point chosen;
  double limit;
};

/// What a method has designed: the coefficients, and the C that runs them.
class Law : public LinearLaw {
 public:
  /// With the coefficients that the runtime would hold in this precision.
  virtual LawPtr rounded(Precision precision) const = 0;
  /// The law that the baseline `time` runs: the one for the design speed, at every speed.
  virtual LawPtr at_design_speed(double speed) const = 0;

  virtual std::vector<Fact> facts(const Drive& drive) const = 0;
  /// Nothing for a law that has no J1.
  virtual std::optional<SettlingCurve> settling_curve(const Drive& /*drive*/) const { return {}; }

  /// Its fields of a controller file. The figures are those that a summary repeats.
  virtual void write_figures(Json& json) const = 0;
  virtual void write_coefficients(Json& json) const = 0;

  /// Its constants, tables and files of C.
  virtual void add_runtime_data(RuntimeData& data, const Controller& controller) const = 0;
  /// The constants and tables that its C had in format version 1: see runtime/version1.hpp.
  virtual RuntimeData version1_data(const Controller& controller) const = 0;
  /// That C, compiled into posctl.
  virtual std::unique_ptr<Runtime> host(RuntimeData data, Precision precision) const = 0;
};

/// Law::rounded(), for a law whose each_coefficient() visits all that its runtime holds as reals.
template <class Own>
LawPtr round_coefficients(Own law, Precision precision) {
  if (precision == Precision::single) {
    law.each_coefficient([](double& c) {
      c = std::abs(c) <= std::numeric_limits<float>::max() ? static_cast<float>(c) : kInfinity;
    });
  }
  return std::make_shared<const Own>(std::move(law));
}

struct Draft {
  LawPtr law;
  /// The speeds that the law was made for; empty if it is made for one and is simply tried at
  /// others.
  std::optional<Range> speeds;
  /// What will disappoint, each with what to do about it.
  std::vector<std::string> warnings;
  /// What to try if the law turns out unstable in the declared range.
  std::string range_remedy;
};

/// A method with its options.
class Method {
 public:
  virtual ~Method() = default;

  virtual MethodTraits traits() const = 0;
  /// Its keys in a plant file's "design".
  virtual Keys keys() = 0;
  /// Once the whole file `root` is read: holds the options to each other and to the spec.
  virtual void complete(const Field& /*root*/, const Spec& /*spec*/) {}

  /// Throws an infeasible Error that says what is possible.
  virtual Draft draft(const Drive& drive) const = 0;
  /// From a controller file. Fails as Field does.
  virtual LawPtr read_law(const Field& root, const Spec& spec) const = 0;

  // What its family adds around the law.

  /// Throws an infeasible Error if the family cannot run this drive.
  virtual void check_drive(const Spec& /*spec*/) const {}
  /// Completes a controller that has its law, and its valid speeds as far as stability goes.
  /// `speeds` are those that it was made for.
  virtual void finish(Controller& /*controller*/, const Drive& /*drive*/,
                      const Range& /*speeds*/) const {}
  /// The fields of a controller file that say when its calls come.
  virtual void write_timing(const Controller& controller, Json& json) const = 0;
  virtual void read_timing(const Field& /*root*/, Controller& /*controller*/) const {}
};

/// The base of the methods whose family is ByAngle.
class ByAngleMethod : public Method {
 public:
  void check_drive(const Spec& spec) const final;
  void finish(Controller& controller, const Drive& drive, const Range& speeds) const final;
  void write_timing(const Controller& controller, Json& json) const final;
  void read_timing(const Field& root, Controller& controller) const final;
};

/// And of those whose family is AddOn.
class AddOnMethod : public Method {
 public:
  void write_timing(const Controller& controller, Json& json) const final;
};

/// One of each, with its default options. The first is a plant file's default.
std::vector<std::shared_ptr<Method>> all_methods();
std::vector<std::string_view> method_names();

/// A commented plant file for a method, which designs as it stands. Throws an input Error, naming
/// --method, for a method that does not exist.
std::string starter_file(std::string_view method);

/// The line of a summary for a method that is triggered by angle.
Fact sampling_fact(const Drive& drive);

}  // namespace posctl
