#include "core/text.hpp"
#include "report/spectrum_page.hpp"

namespace posctl::report {
namespace {

/// The largest of `items`, in their own order. Says in the footnote how many are left out.
template <class Item, class Size>
std::vector<Item> largest(std::vector<Item> items, std::size_t most, const Size& size,
                          OrderTable& table) {
  if (items.size() <= most) return items;
  table.footnote += fmt::format("{} smaller orders are not shown; `--csv` and `--json` have all. ",
                                items.size() - most);
  std::ranges::stable_sort(items, std::greater<>(), size);
  items.resize(most);
  std::ranges::sort(items, {}, &Item::order);
  return items;
}

void scale_bars(OrderTable& table) {
  double most = 0;
  for (const Vector* sizes : {&table.sizes, &table.sizes_before}) {
    for (const double size : *sizes) most = std::max(most, size);
  }
  for (Vector* sizes : {&table.sizes, &table.sizes_before}) {
    for (double& size : *sizes) size /= most;
  }
}

std::string order_text(double order) {
  return order == std::round(order) ? figure(order, 6) : fmt::format("{:.3f}", order);
}

/// Towards less, so that a lower bound stays one.
double rounded_down(double db) { return std::floor(10 * db) / 10; }

std::string extent(const SpeedSpectrum& speed) {
  if (const std::optional<Sweeps>& sweeps = speed.sweeps) {
    return fmt::format("{} passes over {:.1f} to {:.1f} deg, from {:.2f} to {:.2f} s",
                       speed.stretches.size(), sweeps->angles.min * 180 / kPi,
                       sweeps->angles.max * 180 / kPi, speed.stretches.front().min,
                       speed.stretches.back().max);
  }
  const std::string parts =
      speed.stretches.size() > 1 ? fmt::format(" in {} stretches", speed.stretches.size()) : "";
  return fmt::format("{:.1f} turns{} from {:.2f} to {:.2f} s", speed.turns, parts,
                     speed.stretches.front().min, speed.stretches.back().max);
}

std::string repeating(const SpeedSpectrum& speed) {
  if (!speed.shows_ripple()) {
    return speed.sweeps ? "Nothing that repeats with angle stands out of the noise."
                        : "No order stands out of the noise.";
  }
  constexpr double kNearlyAll = 0.995;
  if (speed.repeating_share > kNearlyAll)
    return "Over 99 % of the ripple's power repeats with angle.";
  return fmt::format(
      "{:.0f} % of the ripple's power repeats with angle, so posctl can remove at most {:.1f} dB.",
      100 * speed.repeating_share, -10 * std::log10(1 - speed.repeating_share));
}

std::string fall_text(const SpeedChange& change, const SpeedSpectrum& before) {
  if (!change.fall) return "Before, nothing that repeats with angle stands out of the noise.";
  const Fall& fall = *change.fall;
  const auto orders = std::ranges::count_if(
      change.orders, [](const OrderChange& one) { return !one.before.bound; });
  const std::string subject = before.sweeps ? "The ripple that repeats with angle"
                              : orders == 1
                                  ? "The order that stood clear before"
                                  : fmt::format("The {} orders that stood clear before", orders);
  const std::string from = figure(fall.before.value, 3);
  const double least = rounded_down(fall.least_db());
  if (fall.bound() && least <= 0) {
    return fmt::format(
        "{} had {} rad/s RMS. The log after is too coarse or noisy to show so little.", subject,
        from);
  }
  if (fall.bound()) {
    return fmt::format(
        "{} fell by at least {:.1f} dB, into the noise: from {} to under {} rad/s RMS.", subject,
        least, from, figure(fall.after.most, 3));
  }
  const double most = -rounded_down(-fall.most_db());
  const std::string sizes =
      fmt::format("from {} to {} rad/s RMS", from, figure(fall.after.value, 3));
  if (least <= 0 && most >= 0) {
    return fmt::format("{} did not clearly change (a fall of {:.1f} to {:.1f} dB, at 95 %): {}.",
                       subject, least, most, sizes);
  }
  const bool fell = least > 0;
  return fmt::format("{} {} by {:.1f} dB ({:.1f} to {:.1f}, at 95 %): {}.", subject,
                     fell ? "fell" : "rose", std::abs(fall.db()), fell ? least : -most,
                     fell ? most : -least, sizes);
}

/// Of all the ripple, which is what a limit is held to.
std::string change_text(const SpeedChange& change, const SpeedSpectrum& after) {
  const Level& from = change.deviation_before;
  const Level& to = change.deviation_after;
  const double db = change.reduction_db();
  if ((from.bound || to.bound) && to.bound != (db >= 0))
    return "The noise hides whether all the ripple, repeating or not, is less or more.";
  const auto text = [](const Level& one) {
    return (one.bound ? "at most " : "") + figure(one.amplitude, 3);
  };
  const std::string start =
      fmt::format("All the ripple goes from {} to {} rad/s RMS:", text(from), text(to));
  const char* way = db >= 0 ? "less" : "more";
  if (!from.bound && !to.bound) return fmt::format("{} {:.1f} dB {}.", start, std::abs(db), way);
  return fmt::format(
      "{} at least {:.1f} dB {}. That allows for what the noise could hide up to order {}.", start,
      rounded_down(std::abs(db)), way, after.bounded_to_order);
}

/// The bound in one log is no smaller than what the other measured.
bool tells_nothing(const OrderChange& one) {
  constexpr double kLeastDb = 0.1;  // the last digit that is shown
  return (one.after.bound && one.reduction_db() < kLeastDb) ||
         (one.before.bound && one.reduction_db() > -kLeastDb);
}

OrderTable table_of(const SpeedSpectrum& speed, std::size_t most_rows) {
  OrderTable table;
  table.heading = fmt::format("{} ({} rad/s)", rpm(speed.mean_speed), figure(speed.mean_speed));
  const bool bound = speed.deviation_at_most > speed.deviation;
  if (speed.sweeps) {
    table.summary = {
        extent(speed) + ".",
        "So little travel cannot tell orders apart: `-o` plots the ripple against angle."};
  } else {
    table.summary = {
        fmt::format("{}. The log can show orders up to {}.", extent(speed), speed.highest_order)};
  }
  if (speed.deviation > 0) {
    table.summary.push_back(fmt::format(
        "The ripple {} {} rad/s RMS, {} % of the speed.", bound ? "that shows is" : "is",
        figure(speed.deviation, 3), figure(100 * speed.deviation / std::abs(speed.mean_speed), 2)));
  }
  table.summary.push_back(repeating(speed));
  if (bound) {
    table.summary.push_back(
        fmt::format("With what rounding and noise could hide up to order {}, the ripple is at most "
                    "{} rad/s RMS.",
                    speed.bounded_to_order, figure(speed.deviation_at_most, 3)));
  }
  table.head = {"order", "peak, rad/s", "+- (95 %)", "phase, deg"};
  for (const OrderLine& line : largest(speed.orders, most_rows, &OrderLine::amplitude, table)) {
    table.rows.push_back(
        {{order_text(line.order), figure(line.amplitude, 3), figure(line.uncertainty, 2),
          std::to_string(std::lround(line.phase * 180 / kPi))}});
    table.sizes.push_back(line.amplitude);
  }
  scale_bars(table);
  return table;
}

OrderTable table_of(const SpeedChange& change, const SpeedSpectrum& before,
                    const SpeedSpectrum& after, std::size_t most_rows) {
  OrderTable table;
  table.heading = fmt::format("{} before, {} after", before.name(), after.name());
  const auto covers = [](const SpeedSpectrum& one) {
    return extent(one) + (one.sweeps ? "." : fmt::format(", orders up to {}.", one.highest_order));
  };
  table.summary = {fall_text(change, before), change_text(change, after),
                   "Before: " + covers(before),
                   fmt::format("After: {} {}", covers(after), repeating(after))};
  std::vector<OrderChange> told = change.orders;
  std::erase_if(told, tells_nothing);
  if (const std::size_t untold = change.orders.size() - told.size(); untold > 0) {
    table.footnote =
        fmt::format("{} left out, being below the other log's noise. ",
                    untold == 1 ? "One order is" : fmt::format("{} orders are", untold));
  }
  table.head = {"order", "before, rad/s", "after, rad/s", "reduction, dB"};
  const auto size = [](const OrderChange& one) {
    return std::max(one.before.amplitude, one.after.amplitude);
  };
  const auto level = [](const Level& one) {
    return (one.bound ? "< " : "") + figure(one.amplitude, 3);
  };
  bool bounds = false;
  for (const OrderChange& one : largest(told, most_rows, size, table)) {
    const char* relation = one.after.bound ? "> " : one.before.bound ? "< " : "";
    bounds = bounds || one.after.bound || one.before.bound;
    table.rows.push_back({{order_text(one.order), level(one.before), level(one.after),
                           fmt::format("{}{:.1f}", relation, one.reduction_db())},
                          !one.after.bound && one.reduction_db() < 0});
    table.sizes.push_back(one.after.bound ? 0 : one.after.amplitude);
    table.sizes_before.push_back(one.before.bound ? 0 : one.before.amplitude);
  }
  if (bounds) table.footnote += "An amplitude after < is lost in the noise.";
  scale_bars(table);
  return table;
}

}  // namespace

std::vector<OrderTable> order_tables(const RippleStudy& study, std::size_t most_rows) {
  std::vector<OrderTable> tables;
  if (const std::optional<Spectrum>& before = study.before) {
    for (const SpeedChange& change : study.changes) {
      tables.push_back(table_of(change, before->speeds[change.before],
                                study.spectrum.speeds[change.after], most_rows));
    }
  } else {
    for (const SpeedSpectrum& speed : study.spectrum.speeds)
      tables.push_back(table_of(speed, most_rows));
  }
  return tables;
}

}  // namespace posctl::report
