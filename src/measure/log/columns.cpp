#include "measure/log/columns.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <span>

#include "core/error.hpp"
#include "core/typed_text.hpp"
#include "core/units.hpp"

namespace posctl::logs {
namespace {

/// Why a role has no column yet.
struct Doubt {
  std::string flag;
  std::string reason;
  std::string remedy;
};

std::string flag_of(Role role) { return "--" + role_name(role); }

class Chooser {
 public:
  Chooser(const Layout& layout, const LogOptions& options) : layout_(layout), options_(options) {}

  Sources sources{};
  ByRole<std::optional<Doubt>> doubts{};

  void from_flag(Role role, const std::string& text) {
    std::optional<std::size_t> column = find(text);
    std::string unit;
    if (const std::size_t colon = text.rfind(':'); !column && colon != std::string::npos) {
      column = find(text.substr(0, colon));
      unit = plain_text(text.substr(colon + 1));
    }
    if (!column) {
      throw refusal(
          {{flag_of(role),
            fmt::format("there is no column \"{}\"", excerpt(text.substr(0, text.rfind(':')))),
            "a column's name, or its number from 1, to " + flag_of(role)}},
          "give");
    }
    if (taken(*column)) {
      throw refusal({{flag_of(role), label(*column) + " is given for two things",
                      "each flag a column of its own"}},
                    "give");
    }
    settle(role, *column, unit);
  }

  /// Takes the one column whose name suggests the role, or else whose unit does.
  void from_header(Role role) {
    std::vector<std::size_t> found;
    int best = 1;
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      const int fit = taken(i) ? 0 : evidence(i, role);
      if (fit > best) found.clear();
      if (fit >= best) found.push_back(i);
      best = std::max(best, fit);
    }
    if (found.size() == 1) return settle(role, found[0], "");
    if (found.empty()) return;
    doubts.of(role) = {
        flag_of(role),
        fmt::format("both {} and {} could be the {}", label(found[0]), label(found[1]),
                    role_name(role)),
        usage(role, unit_suits(header_unit(found[0]), role) ? "" : "UNIT", "COLUMN")};
  }

  Doubt doubt(Role role, const std::string& other_way) const {
    return doubts.of(role).value_or(
        Doubt{flag_of(role), fmt::format("no column is named as the {}", role_name(role)),
              usage(role, "UNIT", "COLUMN") + other_way});
  }

  Error refusal(const std::vector<Doubt>& open, std::string_view verb = "add") const {
    constexpr std::size_t kMostListed = 40;
    std::vector<std::string> reasons;
    std::vector<std::string> remedies;
    std::vector<std::string> columns;
    for (const Doubt& one : open) {
      reasons.push_back(one.reason);
      remedies.push_back(one.remedy);
    }
    for (std::size_t i = 0; i < std::min(layout_.columns.size(), kMostListed); ++i) {
      const Heading& heading = layout_.columns[i];
      columns.push_back(
          heading.name.empty()
              ? fmt::format("{} (starts at {})", i + 1, excerpt(readable(heading.example)))
              : fmt::format("{} \"{}\"", i + 1, excerpt(heading.name)));
    }
    return input_error(
        open[0].flag,
        fmt::format("{}. The columns are {}", fmt::join(reasons, "; "), fmt::join(columns, ", ")),
        fmt::format("{} {}", verb, fmt::join(remedies, "; and ")));
  }

 private:
  bool taken(std::size_t column) const {
    return std::ranges::any_of(sources,
                               [&](const auto& one) { return one && one->column == column; });
  }

  std::string label(std::size_t column) const {
    const std::string& name = layout_.columns[column].name;
    return name.empty() ? fmt::format("column {}", column + 1)
                        : fmt::format("\"{}\"", excerpt(name));
  }

  std::string header_unit(std::size_t column) const {
    const Heading& heading = layout_.columns[column];
    const std::string in_name = split_name(heading.name).unit;
    return is_any_unit(heading.unit) || (in_name.empty() && !heading.unit.empty()) ? heading.unit
                                                                                   : in_name;
  }

  static std::string usage(Role role, std::string_view unit, const std::string& column) {
    if (role == Role::input || unit.empty()) return fmt::format("{} {}", flag_of(role), column);
    const char* units = role == Role::reference ? "rad, deg, rev, arcsec or a step, such as 1.8deg"
                        : role == Role::angle   ? "rad, deg, rev or counts"
                        : role_dimension(role) == Dimension::speed
                            ? "rad/s, rpm, rev/s, deg/s or full scale, such as 3000rpm"
                            : "s, ms, us, ns or a tick, such as 125us";
    return fmt::format("{} {}:{} ({})", flag_of(role), column, unit, units);
  }

  std::optional<std::size_t> find(const std::string& given) const {
    const std::vector<Heading>& columns = layout_.columns;
    std::size_t number = 0;
    const auto read = std::from_chars(given.data(), given.data() + given.size(), number);
    if (read.ptr == given.data() + given.size() && number >= 1 && number <= columns.size())
      return number - 1;
    // From the strictest way to match a name to the loosest.
    using Match = bool (*)(const std::string& name, const std::string& text);
    constexpr Match kMatches[] = {
        [](const auto& name, const auto& text) { return !text.empty() && name == text; },
        [](const auto& name, const auto& text) { return same_name(name, text); },
        [](const auto& name, const auto& text) { return same_name(split_name(name).stem, text); },
        [](const auto& name, const auto& text) { return name.ends_with('.' + text); }};
    for (const Match match :
         std::span(kMatches, given.find(':') == given.npos ? std::size(kMatches) : 1)) {
      const auto matches = [&](const Heading& one) { return match(one.name, given); };
      const auto first = std::ranges::find_if(columns, matches);
      if (first == columns.end()) continue;
      if (std::any_of(first + 1, columns.end(), matches)) {
        throw refusal({{"", fmt::format("several columns are called \"{}\"", excerpt(given)),
                        "the column's number"}},
                      "give");
      }
      return first - columns.begin();
    }
    return std::nullopt;
  }

  /// 0 if the column cannot have this role; more, the more speaks for it.
  int evidence(std::size_t column, Role role) const {
    const Heading& heading = layout_.columns[column];
    if (!heading.numeric) return 0;
    // A monitor's clock tells when a line arrived, so any time from the board is better.
    if (heading.clock)
      return role != Role::time                                             ? 0
             : layout_.monitor_time && column + 1 == layout_.columns.size() ? 1
                                                                            : 3;
    const std::string unit = header_unit(column);
    const bool suits = unit_suits(unit, role);
    const bool named = name_suggests(heading.name, role);
    const auto named_as = [&](Role other) {
      return other != role && name_suggests(split_name(heading.name).stem, other);
    };
    if (role == Role::input)
      return named && !is_any_unit(unit) && !named_as(Role::speed) && !named_as(Role::angle) ? 1
                                                                                             : 0;
    if (names_a_bystander(heading.name) || (!suits && is_any_unit(unit) && !is_counts(unit)))
      return 0;
    if (role == Role::time && (named_as(Role::interval) || names_increments(heading.name)))
      return 0;
    if (role == Role::angle && (named_as(Role::speed) || named_as(Role::time))) return 0;
    if (named) return suits ? 4 : 3;
    if (!suits || role == Role::interval || same_name(unit, "Hz")) return 0;
    return is_counts(unit) ? 1 : 2;
  }

  void settle(Role role, std::size_t column, std::string unit) {
    const Heading& heading = layout_.columns[column];
    if (heading.clock && role == Role::time) {
      sources.of(role) =
          Source{.column = column, .name = heading.name, .unit = "clock time", .clock = true};
      return;
    }
    const bool flagged = !unit.empty();
    if (!flagged) unit = header_unit(column);
    const bool unitless = std::ranges::none_of(unit, is_letter) && !unit_suits(unit, role);
    if (!flagged && role == Role::angle && unitless && options_.counts_per_rev) unit = "counts";
    Source source{column, heading.name, unit};
    if (role == Role::input) {
      // The input keeps the log's unit; "pwm:0.047V" says what a step stands for.
      const std::size_t end = flagged ? unit.find_first_not_of("0123456789.-/") : 0;
      if (end > 0) source.scale = parse_quantity(unit.substr(0, end), Dimension::number, "--input");
    } else if (!flagged && !unit_suits(unit, role)) {
      const bool plain = !heading.name.empty() && std::ranges::all_of(heading.name, [](char c) {
        return is_letter(c) || c == '_';
      });
      doubts.of(role) = {flag_of(role), fmt::format("the unit of {} is not given", label(column)),
                         usage(role, "UNIT", plain ? heading.name : std::to_string(column + 1))};
      return;
    } else if (is_in_counts(unit, role)) {
      if (!options_.counts_per_rev) {
        doubts.of(role) = {
            "--counts-per-rev",
            fmt::format("{} is in {}, but the counts in a turn are not given", label(column), unit),
            "--counts-per-rev N"};
        return;
      }
      source.counts = true;
      source.scale = kTwoPi / *options_.counts_per_rev;
    } else {
      const Dimension dimension = role_dimension(role);
      const bool bare = find_unit(unit, dimension) || unit.find_first_of("0123456789.-+") != 0;
      source.scale = parse_quantity(bare ? "1 " + unit : unit, dimension, flag_of(role), true);
    }
    if (source.scale == 0 || (source.scale < 0 && role_dimension(role) == Dimension::time)) {
      throw input_error(flag_of(role), fmt::format("a step cannot be {}", excerpt(unit)),
                        "give what one logged step stands for");
    }
    sources.of(role) = source;
  }

  const Layout& layout_;
  const LogOptions& options_;
};

}  // namespace

Sources choose_columns(const Layout& layout, const LogOptions& options, Log& log) {
  const bool reads_input = options.needs_input || options.wants_input;
  const ByRole<std::string> flags{{options.time, options.angle, options.speed,
                                   reads_input ? options.input : "none", options.interval,
                                   options.set_point, options.reference}};
  const auto flagged = [&](Role role) {
    return !flags.of(role).empty() && flags.of(role) != "none";
  };
  if (flagged(Role::time) + flagged(Role::interval) + options.rate.has_value() > 1) {
    throw input_error("--time", "--time, --interval and --rate each give the time",
                      "keep one of them");
  }
  Chooser chooser(layout, options);
  const auto has = [&](Role role) { return chooser.sources.of(role).has_value(); };
  const auto timed = [&] { return has(Role::time) || has(Role::interval) || options.rate; };
  for (int i = 0; i < kRoles; ++i) {
    if (const auto role = static_cast<Role>(i); flagged(role)) chooser.from_flag(role, flags[i]);
  }
  for (const Role role : {Role::time, Role::interval, Role::speed, Role::angle, Role::input}) {
    const bool time_is_spoken_for =
        timed() || chooser.doubts.of(Role::time) || flagged(Role::interval);
    if (flags.of(role).empty() && !(role_dimension(role) == Dimension::time && time_is_spoken_for))
      chooser.from_header(role);
  }

  std::vector<Doubt> open;
  for (const Role role : {Role::set_point, Role::reference}) {
    if (chooser.doubts.of(role)) open.push_back(chooser.doubt(role, ""));
  }
  const bool referenced = flagged(Role::reference);
  if (referenced && !has(Role::angle)) {
    open.push_back(chooser.doubt(Role::angle, ""));
    throw chooser.refusal(open);
  }
  if (!timed() && (!referenced || flagged(Role::time) || flagged(Role::interval))) {
    open.push_back(chooser.doubt(chooser.doubts.of(Role::interval) ? Role::interval : Role::time,
                                 ", or --rate, or --interval for times between edges"));
  }
  const bool moves = has(Role::angle) || has(Role::speed);
  for (const Role role : {Role::angle, Role::speed}) {
    const std::optional<Doubt>& doubt = chooser.doubts.of(role);
    if (!doubt) continue;
    // An angle is enough, and so is a speed that the user chose.
    if (flagged(role) || !moves || (role == Role::angle && !flagged(Role::speed))) {
      const bool optional = !flagged(role) && role == Role::speed && chooser.doubts.of(Role::angle);
      open.push_back(
          {doubt->flag, doubt->reason, (optional ? "if you want it used, " : "") + doubt->remedy});
    } else {
      log.notes.push_back(fmt::format("No {} is read, since {}. To use one, add {}.",
                                      role_name(role), doubt->reason, doubt->remedy));
    }
  }
  if (!moves && !chooser.doubts.of(Role::angle) && !chooser.doubts.of(Role::speed)) {
    const bool edges = flagged(Role::interval) || has(Role::interval) ||
                       chooser.doubts.of(Role::interval) ||
                       (layout.columns.size() == 1 && !options.rate);
    if (!edges) {
      open.push_back(chooser.doubt(Role::angle, ", or --speed COLUMN:UNIT"));
    } else if (!options.counts_per_rev) {
      open.push_back(
          {"--counts-per-rev", "the edges in a turn are not given", "--counts-per-rev N"});
    }
  }
  if (options.needs_input && !referenced && !has(Role::input))
    open.push_back(chooser.doubt(Role::input, ""));
  if (!open.empty()) throw chooser.refusal(open);

  for (int i = 0; i < kRoles; ++i) {
    if (const std::optional<Source>& source = chooser.sources[i]) {
      log.columns.push_back({role_name(static_cast<Role>(i)), static_cast<int>(source->column) + 1,
                             source->name, source->unit});
    }
  }
  return chooser.sources;
}

}  // namespace posctl::logs
