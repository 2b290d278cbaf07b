#include "codegen/table/tables.hpp"

#include <algorithm>

#include "codegen/table/reach.hpp"
#include "core/error.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "lti/factor.hpp"

namespace posctl {
namespace {

using enum TableFormat;

constexpr double kPoorError = 0.1;  // 20 dB
constexpr double kGoodReductionDb = 10;
/// Keeps p / (1 + p) within the C's 16 bits.
constexpr double kLargestShare = 0.45;

/// The spec with the counts that the tables are for.
Spec counted(Spec spec, const TableOptions& options) {
  if (spec.method.by_angle()) {
    if (!options.counts_per_rev) return spec;
    throw input_error("--counts-per-rev", "this file's sensor has edges, and no counts",
                      "Leave it out: the table is indexed by the edge.");
  }
  double& counts = std::get<Encoder>(spec.sensor.kind).counts_per_rev;
  counts = options.counts_per_rev.value_or(counts);
  if (counts == 0 && options.format.value_or(c) == c) {
    throw input_error("sensor.counts_per_rev", "is missing, and the table is indexed by the count",
                      "Add --counts-per-rev N, or --format csv for a table by angle.");
  }
  return spec;
}

std::vector<Harmonic> merged(std::vector<Harmonic> terms) {
  return merged_harmonics({.harmonics = std::move(terms)});
}

/// The ripple under a steady load, as one list of terms.
std::vector<Harmonic> under_load(std::vector<Harmonic> terms, const std::vector<Harmonic>& shares,
                                 double load) {
  for (const Harmonic& share : shares)
    terms.push_back({share.order, share.amplitude * load, share.phase});
  return merged(terms);
}

/// 1 if a steady input raises the count, and -1 if it lowers it.
int steady_sign(const Drive& drive) {
  const Complex nearly_still(1e-9 * drive.spec().speed, 0);  // there may be a pole at 0
  return response(drive.model(), nearly_still).real() < 0 ? -1 : 1;
}

/// Builds the tables of one drive.
class Builder {
 public:
  Builder(Spec spec, const TableOptions& options)
      : spec_(std::move(spec)),
        options_(options),
        format_(options.format.value_or(c)),
        layout_(make_layout(spec_, format_)) {
    tables_.format = format_;
    tables_.layout = layout_;
    tables_.scale = options.scale.value_or(1);
    if (!traits_of(format_).has_input) return;
    std::ranges::partition_copy(merged_harmonics(spec_.disturbance), std::back_inserter(ripple_),
                                std::back_inserter(left_out_),
                                [this](const Harmonic& term) { return fits(term, "ripple"); });
    shares_ = fitting(merged(spec_.disturbance.per_input), "ripple that grows with the input");
  }

  Tables build() {
    const std::optional<Curve> input = input_curve();
    const std::optional<Curve> per_input = per_input_curve();
    const std::optional<Curve> error = error_curve();
    if (!input && !per_input && !error) {
      if (!traits_of(format_).has_input) {
        throw input_error("sensor.error",
                          "this table holds the sensor's error, and the file has none",
                          "Measure it with `posctl identify`.");
      }
      throw input_error("disturbance.harmonics", "there is no ripple that this table can hold",
                        "Measure it with `posctl identify`. Its orders must be whole, and below "
                        "half the counts. A sensor's error alone needs another --format.");
    }
    const int shared =
        format_ == csv ? std::max({size_for(input), size_for(per_input), size_for(error)}) : 0;
    const auto entries_of = [&](const std::optional<Curve>& wanted) {
      return sampled(wanted.value(), std::max(shared, size_for(wanted)), format_);
    };
    if (input) {
      LookUp table = entries_of(input);
      express_input(table, format_, options_);
      tables_.input = finished(table, *input, "input");
      const Drive model(spec_);
      if (const auto doubt = check_sign(options_, steady_sign(model))) warn(*doubt);
      find_reach(model, tables_.input->relative_error);
    }
    if (per_input) {
      LookUp table = entries_of(per_input);
      if (format_ == c) express_share(table, options_.bits.value_or(16));
      tables_.per_input = finished(table, *per_input, "share of the demand");
    }
    if (error) {
      LookUp table = entries_of(error);
      express_error(table, format_, options_, layout_.count_angle);
      tables_.error = finished(table, *error, "sensor's error");
    }
    if (format_ == moteus_encoder) {
      warn(
          "This replaces the source's compensation, so the log has to be of its offset_value. If "
          "it "
          "commutates, run moteus_tool --calibrate and make any cogging table again.");
    }
    if (layout_.span > std::max(spec_.period, kTwoPi)) {
      warn(
          "The travel is longer than a turn, and the tables differ from one turn to the next. Give "
          "them a count that does not wrap, from the same zero after every reset.");
    }
    if (!spec_.preload) {
      warn(
          "With another zero than the ripple was measured in, a table can double it. If the "
          "sensor's zero is the same after every reset, say so with design.preload.");
    }
    return tables_;
  }

 private:
  void warn(std::string text) { tables_.warnings.push_back(std::move(text)); }

  Curve curve(std::function<double(double)> of_reading,
              std::initializer_list<std::vector<Harmonic>> lists) const {
    double most = 0;
    for (const auto& terms : lists) {
      for (const Harmonic& term : terms) most = std::max(most, term.order / spec_.period);
    }
    return layout_.curve(std::move(of_reading), most);
  }

  bool fits(const Harmonic& term, const char* what) {
    const double cycles = term.order * layout_.span / spec_.period;
    const bool repeats = layout_.travel || is_whole(cycles);
    if (repeats && 2 * cycles < layout_.counts()) return true;
    warn(fmt::format("Order {} of the {} is left out: {}.", figure(term.order, 6), what,
                     repeats           ? "the sensor has too few counts for it"
                     : is_own(format_) ? "it does not repeat within the period"
                                       : "it does not repeat within a turn"));
    return false;
  }

  std::vector<Harmonic> fitting(std::vector<Harmonic> terms, const char* what) {
    std::erase_if(terms,
                  [&](const Harmonic& term) { return term.amplitude == 0 || !fits(term, what); });
    return terms;
  }

  /// The error of an edge holds at the edge, and is linear between two.
  double edge_error(double edge) const {
    const int edges = spec_.samples_per_period;
    const double within = edge - edges * std::floor(edge / edges);
    const int left = static_cast<int>(within);
    return -std::lerp(offsets_[left % edges], offsets_[(left + 1) % edges], within - left);
  }

  double angle_at(double reading) const {
    if (!offsets_.empty()) return reading - edge_error(reading / layout_.count_angle);
    return true_angle(spec_.sensor.error.harmonics, spec_.period, reading);
  }

  double share_at(double angle) const {
    const double share = waveform(shares_, spec_.period, angle);
    if (std::abs(share) <= kLargestShare) return share;
    throw input_error("disturbance.per_input",
                      fmt::format("reaches {} % of the input, and a table's limit is {:g} %",
                                  figure(100 * std::abs(share), 3), 100 * kLargestShare),
                      R"(Check its amplitudes: 4 % is 0.04, or "4 %".)");
  }

  std::optional<Curve> input_curve() {
    if (!ripple_.empty() && spec_.disturbance.enters == Entry::output) {
      throw input_error(
          "disturbance.enters",
          "is \"output\", and the input that cancels such a ripple changes with speed",
          "Give the ripple as an input or a torque, as `posctl identify` does.");
    }
    const bool at_one_load = !is_own(format_) && !shares_.empty();
    if (at_one_load) {
      warn(fmt::format(
          "This firmware cannot play the ripple that grows with the input, so the table holds only "
          "at the file's load, which is {}. Set `load` to the one that matters most.",
          figure(spec_.load)));
    }
    const std::vector<Harmonic> terms = under_load(ripple_, shares_, at_one_load ? spec_.load : 0);
    if (terms.empty()) return {};
    const auto at = [this, terms, factor = -Drive(spec_).input_per_load()](double reading) {
      const double angle = angle_at(reading);
      return factor * waveform(terms, spec_.period, angle) / (1 + share_at(angle));
    };
    return curve(at, {terms, shares_});
  }

  std::optional<Curve> per_input_curve() const {
    if (shares_.empty() || !is_own(format_)) return {};
    const auto at = [this](double reading) {
      const double share = share_at(angle_at(reading));
      return -share / (1 + share);
    };
    return curve(at, {shares_});
  }

  std::optional<Curve> error_curve() {
    if (!spec_.sensor.error.measured()) return {};
    if (!traits_of(format_).has_error) {
      warn(fmt::format(
          "This table does not correct the sensor's error, which the loop copies to the shaft.{}",
          format_ == moteus ? " To do so, write --format moteus-encoder first, and then log again."
                            : ""));
      return {};
    }
    if (!offsets_.empty()) {
      const auto at = [this](double reading) {
        return edge_error(snapped((reading - layout_.half_count) / layout_.count_angle));
      };
      return curve(at, {});
    }
    const std::vector<Harmonic> terms = fitting(spec_.sensor.error.harmonics, "sensor's error");
    if (terms.empty()) return {};
    const auto at = [this, terms](double reading) {
      return reading - true_angle(terms, spec_.period, reading);
    };
    return curve(at, {terms});
  }

  void find_reach(const Drive& model, double relative_error) {
    const PlayedRipple played{under_load(ripple_, shares_, spec_.load), left_out_,
                              2 * layout_.half_count, relative_error};
    tables_.good_speed = table_reach(model, played, kGoodReductionDb);
    tables_.helpful_speed = table_reach(model, played, 0);
  }

  int size_for(const std::optional<Curve>& wanted) const {
    if (!wanted) return 0;
    const bool can_hold = 2 * wanted->cycles < limits::kSamplesPerPeriod;
    // The entries of a window do not lie on the counts.
    if (is_own(format_) && !options_.size && can_hold)
      return fitting_size(*wanted, layout_.travel ? kInfinity : layout_.counts());
    const int size = options_.size.value_or(is_own(format_) ? limits::kSamplesPerPeriod
                                                            : traits_of(format_).size);
    if (size > 2 * wanted->cycles) return size;
    throw input_error(
        options_.size ? "--size" : "disturbance.harmonics",
        fmt::format("{} entries cannot hold {} cycles", size, figure(wanted->cycles, 6)),
        options_.size ? "Give several entries for each cycle, or leave it out."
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

  Spec spec_;
  const TableOptions& options_;
  TableFormat format_;
  Layout layout_;
  /// Empty unless the sensor has edges whose error is measured.
  Vector offsets_ = spec_.method.by_angle() && spec_.sensor.error.measured()
                        ? edge_offsets(spec_.sensor.error, spec_.period, spec_.samples_per_period)
                        : Vector{};
  std::vector<Harmonic> ripple_;    ///< the terms that the tables can hold
  std::vector<Harmonic> left_out_;  ///< and those that they cannot
  std::vector<Harmonic> shares_;    ///< of per_input, likewise held
  Tables tables_;
};

}  // namespace

Tables make_tables(const Spec& spec, const TableOptions& options) {
  check_options(options);
  return Builder(counted(spec, options), options).build();
}

}  // namespace posctl
