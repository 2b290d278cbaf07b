#include "core/text.hpp"
#include "report/spectrum_page.hpp"

namespace posctl::report {
namespace {

/// The largest of `items`, in their own order. Says in the footnote how many are left out.
template <class Item, class Size>
std::vector<Item> largest(std::vector<Item> items, std::size_t most, const Size& size,
                          OrderTable& table) {
  if (items.size() <= most) return items;
  table.footnote = fmt::format("{} smaller orders are not shown; `--csv` and `--json` have all. ",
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

std::string extent(const SpeedSpectrum& speed) {
  const std::string parts =
      speed.stretches.size() > 1 ? fmt::format(" in {} stretches", speed.stretches.size()) : "";
  return fmt::format("{:.1f} turns{} from {:.2f} to {:.2f} s", speed.turns, parts,
                     speed.stretches.front().min, speed.stretches.back().max);
}

std::string repeating(const SpeedSpectrum& speed) {
  if (speed.orders.empty()) return "No order stands out of the noise.";
  constexpr double kNearlyAll = 0.995;
  if (speed.repeating_share > kNearlyAll)
    return "Over 99 % of the ripple's power repeats with angle.";
  return fmt::format(
      "{:.0f} % of the ripple's power repeats with angle, so posctl can remove at most {:.1f} dB.",
      100 * speed.repeating_share, -10 * std::log10(1 - speed.repeating_share));
}

std::string change_text(const SpeedChange& change, const SpeedSpectrum& after) {
  const Level& from = change.deviation_before;
  const Level& to = change.deviation_after;
  const auto text = [](const Level& one) {
    return (one.bound ? "at most " : "") + figure(one.amplitude, 3);
  };
  const double db = change.reduction_db();
  const char* way = db >= 0 ? "less" : "more";
  if (!from.bound && !to.bound) {
    return fmt::format("The ripple goes from {} to {} rad/s RMS: {:.1f} dB {}.", text(from),
                       text(to), std::abs(db), way);
  }
  // A bound is rounded down, so that it stays one.
  const std::string verdict =
      to.bound == (db >= 0)
          ? fmt::format("at least {:.1f} dB {}", std::floor(10 * std::abs(db)) / 10, way)
          : "the noise hides which is less";
  return fmt::format(
      "The ripple goes from {} to {} rad/s RMS: {}. That allows for what the noise could hide up "
      "to order {}.",
      text(from), text(to), verdict, after.bounded_to_order);
}

OrderTable table_of(const SpeedSpectrum& speed, std::size_t most_rows) {
  OrderTable table;
  table.heading = fmt::format("{} ({} rad/s)", rpm(speed.mean_speed), figure(speed.mean_speed));
  const bool bound = speed.deviation_at_most > speed.deviation;
  table.summary = {
      fmt::format("{}. The log can show orders up to {}.", extent(speed), speed.highest_order),
      fmt::format("The ripple {} {} rad/s RMS, {} % of the speed.", bound ? "that shows is" : "is",
                  figure(speed.deviation, 3),
                  figure(100 * speed.deviation / std::abs(speed.mean_speed), 2)),
      repeating(speed)};
  if (bound) {
    table.summary.push_back(fmt::format(
        "With what rounding and noise could hide up to order {}, it is at most {} rad/s RMS.",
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
  table.heading = fmt::format("{} before, {} after", rpm(before.mean_speed), rpm(after.mean_speed));
  table.summary = {
      fmt::format("Before: {}, orders up to {}.", extent(before), before.highest_order),
      fmt::format("After: {}, orders up to {}.", extent(after), after.highest_order),
      change_text(change, after), "After: " + repeating(after)};
  table.head = {"order", "before, rad/s", "after, rad/s", "reduction, dB"};
  const auto size = [](const OrderChange& one) {
    return std::max(one.before.amplitude, one.after.amplitude);
  };
  const auto level = [](const Level& one) {
    return (one.bound ? "< " : "") + figure(one.amplitude, 3);
  };
  bool bounds = false;
  for (const OrderChange& one : largest(change.orders, most_rows, size, table)) {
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
