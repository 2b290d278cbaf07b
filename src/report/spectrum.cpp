// The order spectrum without and with the controller.
#include <algorithm>
#include <set>

#include "core/text.hpp"
#include "drive/steady_ripple.hpp"
#include "report/sections.hpp"
#include "sim/compare.hpp"

namespace posctl::report {
namespace {

constexpr int kMostInARow = 120;  // consecutive orders that one chart can tell apart

using Amplitudes = std::vector<OrderAmplitude>;

/// The orders of each chart: the low ones, listed or not, and the images that holding the input
/// puts around L. One chart has both if they are close.
std::vector<std::set<double>> panels_of(const Spec& spec, const std::vector<Harmonic>& listed) {
  const int top = listed.empty() ? 1 : static_cast<int>(std::ceil(listed.back().order));
  const int samples = spec.samples_per_period;
  std::set<double> low;
  std::set<double> images;
  for (const Harmonic& harmonic : listed) {
    low.insert(harmonic.order);
    if (samples > harmonic.order)
      images.insert({samples - harmonic.order, samples + harmonic.order});
  }
  const int side = std::min(top + 2, kMostInARow / 4);
  const bool joined = samples > 0 && samples + side <= kMostInARow / 2;
  const int last = joined ? samples + side : std::clamp(2 * top + 2, 12, kMostInARow);
  for (int order = 1; order <= last; ++order) low.insert(order);
  if (joined) low.merge(images);
  if (joined || samples == 0) return {low};
  for (int order = samples - side; order <= samples + side; ++order) images.insert(order);
  return {low, images};
}

double amplitude_at(const Amplitudes& all, double order) {
  const auto found = std::ranges::find(all, order, &OrderAmplitude::order);
  return found == all.end() ? 0 : found->amplitude;
}

double largest(const Amplitudes& all) {
  return all.empty() ? 0 : std::ranges::max(all, {}, &OrderAmplitude::amplitude).amplitude;
}

/// The least amplitude worth showing. The projection onto an order is good to a millionth of the
/// run's largest.
double floor_of(const Amplitudes& all, double floor) {
  return std::max(floor, std::pow(10, std::ceil(std::log10(1e-6 * largest(all) + 1e-300))));
}

Series stems(Contender who, const Amplitudes& all, const std::set<double>& orders, double floor,
             double shift) {
  Series series{name(who), name(who), {}, Series::Shape::stems};
  floor = floor_of(all, floor);
  for (const auto& [order, amplitude] : all) {
    if (orders.contains(order) && amplitude > floor)
      series.dots.push_back({order + shift, amplitude});
  }
  return series;
}

/// The disturbance's orders, and the three largest others that `position` leaves.
std::string orders_table(const std::vector<Harmonic>& listed, const Amplitudes& before,
                         Amplitudes after, double floor) {
  const auto text = [](double value, double least) {
    return value > least ? figure(value, 3) : "< " + figure(least, 1);
  };
  const double off_floor = floor_of(before, floor);
  std::vector<TableRow> rows;
  const auto add = [&](double order, const char* kind) {
    const double off = amplitude_at(before, order);
    const double ours = amplitude_at(after, order);
    const double tenths = 200 * std::log10(off / std::max(ours, floor));
    // A bound is rounded down, so that it stays one.
    const std::string reduction = ours > floor
                                      ? fmt::format("{:.1f} dB", std::round(tenths) / 10 + 0.0)
                                      : fmt::format("> {:.0f} dB", std::floor(tenths / 10));
    rows.push_back({{figure(order, 6), before.empty() ? "–" : text(off, off_floor),
                     text(ours, floor), off > off_floor ? reduction : "–", kind}});
  };
  for (const Harmonic& harmonic : listed) add(harmonic.order, "in the disturbance");
  std::ranges::stable_sort(after, std::greater(), &OrderAmplitude::amplitude);
  for (const auto& [order, amplitude] : after) {
    if (rows.size() < listed.size() + 3 && amplitude > floor &&
        std::ranges::count(listed, order, &Harmonic::order) == 0)
      add(order, "not in the disturbance");
  }
  return html_table({"order", "`off`, rad/s", "`position`, rad/s", "reduction", ""}, rows, "rrrrl");
}

}  // namespace

std::string no_steady_state(const Study& study) {
  const Station& focus = study.focus();
  const bool ok = focus.steady(Contender::position) != nullptr;
  return paragraph(fmt::format("There is no figure: at {}, {}.", rpm(focus.speed),
                               ok ? "the finer run that it needs gave no steady state"
                                  : "`position` is " + focus.outcome(Contender::position)));
}

std::string spectrum_section(const Study& study) {
  const Station& focus = study.focus();
  const auto done = [](const std::string& body) {
    return section("spectrum", "Order spectrum before and after", body);
  };
  const std::vector<Harmonic> listed = steady_ripple(study.drive, focus.speed);
  if (listed.empty()) return done(paragraph("There is no figure: there is no disturbance."));
  const std::vector<std::set<double>> panels = panels_of(study.spec, listed);
  std::set<double> orders = panels.front();
  orders.insert(panels.back().begin(), panels.back().end());
  RunOptions options;
  options.orders.emplace(orders.begin(), orders.end());
  const auto measure = [&](Contender who) -> std::optional<SteadyFigures> {
    if (focus.steady(who) == nullptr) return std::nullopt;
    const std::optional<RunResult> result =
        study.simulate(steady_scenario(focus.speed), who, 5.0 * *orders.rbegin(), options);
    return result ? result->steady : std::nullopt;
  };
  const std::optional<SteadyFigures> ours = measure(Contender::position);
  if (!ours) return done(no_steady_state(study));
  const Amplitudes before = measure(Contender::off).value_or(SteadyFigures{}).orders;
  const Amplitudes& after = ours->orders;

  const double top = std::max({largest(before), largest(after), 1e-9 * focus.speed});
  const double floor =
      std::pow(10, std::floor(std::log10(std::max(largest(after) / 100, 1e-10 * top))));
  std::string body;
  for (const std::set<double>& panel : panels) {
    Chart chart;
    chart.title = &panel == &panels.front()
                      ? fmt::format("Speed ripple by order at {} (simulated)", rpm(focus.speed))
                      : fmt::format("Around the sampling order, {}", study.spec.samples_per_period);
    chart.x = {"order, cycles per period", {*panel.begin() - 1.0, *panel.rbegin() + 1.0}};
    chart.y = {"amplitude, rad/s", {floor, 4 * top}, true};
    if (!before.empty()) chart.series.push_back(stems(Contender::off, before, panel, floor, -0.15));
    chart.series.push_back(
        stems(Contender::position, after, panel, floor, before.empty() ? 0 : 0.15));
    if (study.spec.method.by_angle())
      chart.x_rules = {{"sampling", static_cast<double>(study.spec.samples_per_period)}};
    chart.height = 190;
    body += charts({chart});
  }
  double power = 0;
  for (const OrderAmplitude& one : after) power += one.amplitude * one.amplitude / 2;
  const double share = 100 * power / std::max(ours->ripple_rms * ours->ripple_rms, 1e-300);
  std::string text = fmt::format(
      "The orders shown hold {:.0f} % of the mean square that `position` leaves{}.", share,
      share < 99.5 ? "; the rest lies at other orders, or does not repeat with angle" : "");
  if (study.spec.method.by_angle()) {
    text +=
        " Holding the input between samples puts an image of each order on both sides of the "
        "sampling order. At the samples, an image cannot be told from the order itself.";
  }
  if (const double least = floor_of(before, floor); least > floor)
    text += fmt::format(" `off` is not resolved below {} rad/s.", figure(least, 1));
  if (before.empty()) text += " There is no `off` to compare with: it does not hold this speed.";
  return done(body + paragraph(text) + orders_table(listed, before, after, floor));
}

}  // namespace posctl::report
