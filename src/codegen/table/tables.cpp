#include "codegen/table/tables.hpp"

#include <algorithm>

#include "codegen/table/reach.hpp"
#include "core/error.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

using enum TableFormat;

constexpr int kOdriveSize = 3600;   // its Anticogging_t::cogging_map
constexpr int kMoteusSize = 1024;   // its motor.cogging_dq_comp
constexpr double kPoorError = 0.1;  // 20 dB
constexpr double kGoodReductionDb = 10;
constexpr int kProbes = 131071;  // a prime, so that they fall everywhere between the entries

void check_options(const TableOptions& options, TableFormat format) {
  const bool fixed = format == odrive || format == moteus;
  if (options.bits && format != c)
    throw input_error("--bits", "goes only with --format c", "Leave it out.");
  if (fixed && options.size)
    throw input_error("--size", "this firmware's table has a fixed size", "Leave it out.");
  if (fixed && !options.scale) {
    const char* unit = format == odrive ? "N m" : "A";
    throw input_error(
        "--scale",
        fmt::format("this table is in {}, and a plant file does not name its input's unit", unit),
        fmt::format("Add --scale with the {0} in one unit of the input: 1 if it is in {0}.", unit));
  }
}

/// Builds the tables of one drive.
class Builder {
 public:
  Builder(const Drive& drive, const TableOptions& options)
      : drive_(drive), spec_(drive.spec()), options_(options), format_(options.format.value_or(c)) {
    const bool by_angle = spec_.method.by_angle();
    tables_.format = format_;
    tables_.span = own_format() ? spec_.period : kTwoPi;
    count_angle_ = by_angle ? spec_.sample_angle() : spec_.encoder().count_angle();
    tables_.counts = snapped(tables_.span / count_angle_);
    // ODrive's estimate moves through a count. Another firmware's count is not a wheel's edge.
    if (format_ != odrive && (own_format() || !by_angle)) half_count_ = count_angle_ / 2;
  }

  Tables build() {
    PlayedRipple ripple{{}, {}, 2 * half_count_, 0};
    for (const Harmonic& term : merged_harmonics(spec_.disturbance))
      (fits(term, "ripple") ? ripple.held : ripple.left_out).push_back(term);
    const std::optional<Curve> input = input_curve(ripple.held);
    const std::optional<Curve> error = error_curve();
    if (!input && !error) {
      throw input_error("disturbance.harmonics", "there is no ripple that a table can hold",
                        "Measure it with `posctl identify`. Its orders must be whole, and below "
                        "half the counts.");
    }
    const int shared = format_ == csv ? std::max(size_for(input), size_for(error)) : 0;
    if (input) {
      LookUp table = sampled(*input, std::max(shared, size_for(input)), format_);
      express_input(table, format_, options_);
      tables_.input = finished(table, *input, "input");
      ripple.relative_error = tables_.input->relative_error;
      tables_.good_speed = table_reach(drive_, ripple, kGoodReductionDb);
      tables_.helpful_speed = table_reach(drive_, ripple, 0);
    }
    if (error) {
      LookUp table = sampled(*error, std::max(shared, size_for(error)), format_);
      if (format_ == c) express_error(table, count_angle_, options_.bits.value_or(16));
      tables_.error = finished(table, *error, "sensor's error");
    }
    if (!spec_.preload) {
      warn(
          "With another zero than the ripple was measured in, a table can double it. If the "
          "sensor's zero is the same after every reset, say so with design.preload.");
    }
    return tables_;
  }

 private:
  bool own_format() const { return format_ == c || format_ == csv; }
  double cycles(const Harmonic& term) const { return term.order * tables_.span / spec_.period; }
  double reading(double place) const { return place * tables_.span + half_count_; }
  void warn(std::string text) { tables_.warnings.push_back(std::move(text)); }

  Curve curve(std::function<double(double)> at, const std::vector<Harmonic>& terms) const {
    double most = 0;
    for (const Harmonic& term : terms) most = std::max(most, cycles(term));
    const bool each_count = own_format() && is_whole(tables_.counts) && tables_.counts < kProbes;
    return {std::move(at), most, each_count ? static_cast<int>(tables_.counts) : kProbes};
  }

  bool fits(const Harmonic& term, const char* what) {
    const bool repeats = is_whole(cycles(term));
    if (repeats && 2 * cycles(term) < tables_.counts) return true;
    warn(fmt::format("Order {} of the {} is left out: {}.", figure(term.order, 6), what,
                     repeats        ? "the sensor has too few counts for it"
                     : own_format() ? "it does not repeat within the period"
                                    : "it does not repeat within a turn"));
    return false;
  }

  /// The error of an edge holds at the edge, and is linear between two.
  double edge_error(double edge) const {
    const int edges = spec_.samples_per_period;
    const int left = static_cast<int>(edge);
    return -std::lerp(offsets_[left % edges], offsets_[(left + 1) % edges], edge - left);
  }

  std::optional<Curve> input_curve(const std::vector<Harmonic>& terms) const {
    if (terms.empty()) return {};
    if (spec_.disturbance.enters == Entry::output) {
      throw input_error(
          "disturbance.enters",
          "is \"output\", and the input that cancels such a ripple changes with speed",
          "Give the ripple as an input or a torque, as `posctl identify` does.");
    }
    const auto at = [this, terms, factor = -drive_.input_per_load()](double place) {
      const double read = reading(place);
      const double angle = offsets_.empty()
                               ? true_angle(spec_.sensor.error.harmonics, spec_.period, read)
                               : read - edge_error(read / count_angle_);
      return factor * waveform(terms, spec_.period, angle);
    };
    return curve(at, terms);
  }

  std::optional<Curve> error_curve() {
    if (!spec_.sensor.error.measured()) return {};
    if (!own_format()) {
      warn("This table does not correct the sensor's error, which the loop copies to the shaft.");
      return {};
    }
    if (!offsets_.empty())
      return curve([this](double place) { return edge_error(snapped(place * tables_.counts)); },
                   {});
    std::vector<Harmonic> terms;
    for (const Harmonic& term : spec_.sensor.error.harmonics) {
      if (term.amplitude != 0 && fits(term, "sensor's error")) terms.push_back(term);
    }
    if (terms.empty()) return {};
    const auto at = [this, terms](double place) {
      return reading(place) - true_angle(terms, spec_.period, reading(place));
    };
    return curve(at, terms);
  }

  int size_for(const std::optional<Curve>& wanted) const {
    if (!wanted) return 0;
    if (own_format() && !options_.size) return fitting_size(*wanted, tables_.counts);
    const int size = options_.size.value_or(format_ == odrive ? kOdriveSize : kMoteusSize);
    if (size > 2 * wanted->cycles) return size;
    throw input_error(
        own_format() ? "--size" : "disturbance.harmonics",
        fmt::format("{} entries cannot hold {} cycles", size, figure(wanted->cycles, 6)),
        own_format() ? "Give several entries for each cycle, or leave it out."
                     : "Remove that order from the plant file.");
  }

  LookUp finished(LookUp table, const Curve& wanted, const char* what) {
    find_errors(table, wanted, format_);
    if (table.relative_error > kPoorError) {
      warn(fmt::format("Size and rounding leave {} % of the {} wrong.",
                       figure(100 * table.relative_error, 2), what));
    }
    return table;
  }

  const Drive& drive_;
  const Spec& spec_;
  const TableOptions& options_;
  TableFormat format_;
  /// Empty unless the sensor has edges whose error is measured.
  Vector offsets_ = spec_.method.by_angle() && spec_.sensor.error.measured()
                        ? edge_offsets(spec_.sensor.error, spec_.period, spec_.samples_per_period)
                        : Vector{};
  double count_angle_ = 0;
  double half_count_ = 0;  ///< from an entry's count to the reading that it stands for, rad
  Tables tables_;
};

}  // namespace

Tables make_tables(const Drive& drive, const TableOptions& options) {
  check_options(options, options.format.value_or(c));
  return Builder(drive, options).build();
}

}  // namespace posctl
