#include "analysis/speed_scan.hpp"

#include "analysis/stability.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"

namespace posctl {
namespace {

/// The relative change of speed that changes the loop only a little.
double small_step(const Drive& drive, double speed, double longest) {
  const Spec& spec = drive.spec();
  double step = longest;
  for (const auto* roots : {&drive.model().poles, &drive.model().zeros}) {
    for (const Complex root : *roots) {
      if (root.imag() == 0 || root.real() * drive.step(speed) < -3) continue;
      const double cycles = std::abs(root) * spec.period / speed;
      step = std::min(step, std::max(0.3 * std::abs(root.real()) / std::abs(root),
                                     std::clamp(0.5 / cycles, 0.002, 0.01)));
    }
  }
  const double delay = (spec.plant.delay + spec.uncertainty.delay) / drive.step(speed);
  if (spec.method.by_angle() && delay > 0) step = std::min(step, std::max(0.2 / delay, 0.002));
  return step;
}

/// Walks from a stable speed towards `limit`, and returns the edge, or nothing if there is none.
std::optional<double> walk(const Drive& drive, const LinearLaw& law, double from, double limit) {
  const auto stable = [&](double speed) { return is_stable(close_loop(drive, law, speed)); };
  const double top = std::max(from, drive.spec().working_range().max);
  for (double speed = from; speed != limit;) {
    const double ratio = 1 + small_step(drive, speed, std::clamp(0.04 * speed / top, 0.04, 0.6));
    const double next =
        limit > from ? std::min(limit, speed * ratio) : std::max(limit, speed / ratio);
    if (!stable(next)) return find_edge(speed, next, stable);
    speed = next;
  }
  return std::nullopt;
}

}  // namespace

Vector probe_speeds(const Drive& drive, const LinearLaw& law, const Range& range) {
  Vector speeds{range.min};
  while (speeds.back() < range.max) {
    speeds.push_back(
        std::min(range.max, speeds.back() * (1 + small_step(drive, speeds.back(), 0.03))));
  }
  const Vector given = law.nodes();
  for (int i = 1; i < count(given); ++i) {
    for (const double share : {1e-6, 0.5, 1 - 1e-6}) {
      const double speed = std::lerp(given[i - 1], given[i], share);
      if (speed > range.min && speed < range.max) speeds.push_back(speed);
    }
  }
  std::ranges::sort(speeds);
  return speeds;
}

double find_edge(double good, double bad, const std::function<bool(double)>& holds) {
  for (int i = 0; i < 40 && std::abs(good - bad) > 1e-5 * std::abs(bad); ++i) {
    const double middle = (good + bad) / 2;
    (holds(middle) ? good : bad) = middle;
  }
  return good;
}

std::string StableSpeeds::text() const {
  if (bounded_below && bounded_above) return "from " + rpm(range);
  if (bounded_below)
    return fmt::format("from {} up (checked to {})", rpm(range.min), rpm(range.max));
  if (bounded_above) {
    return fmt::format("up to {} (checked from {})", rpm(range.max), rpm(range.min));
  }
  return "at every speed checked, " + rpm(range);
}

StableSpeeds stable_speeds(const Drive& drive, const LinearLaw& law) {
  const Spec& spec = drive.spec();
  const Range working = spec.working_range();
  // A schedule stops following the speed at its ends, so there is nothing new far beyond them.
  const double reach = law.nodes().empty() ? 100 : 4;
  const std::array limits{std::min(working.min, spec.speed) / reach,
                          std::max(working.max, spec.speed) * reach};
  const std::array edges{walk(drive, law, spec.speed, limits[0]),
                         walk(drive, law, spec.speed, limits[1])};
  return {{edges[0].value_or(limits[0]), edges[1].value_or(limits[1])},
          edges[0].has_value(),
          edges[1].has_value()};
}

std::vector<Instability> find_instabilities(const Drive& drive, const LinearLaw& law,
                                            const Range& range) {
  const Vector speeds = probe_speeds(drive, law, range);
  std::vector<Instability> found;
  for (const Deviation& corner : drive.corners(range.max)) {
    const auto stable = [&](double speed) {
      return is_stable(close_loop(drive, law, speed, corner));
    };
    std::vector<char> verdicts(speeds.size());
    parallel_for(count(speeds), [&](int i) { verdicts[i] = stable(speeds[i]) ? 1 : 0; });
    for (int first = 0, last = 0; first < count(speeds); first = ++last) {
      if (verdicts[first] != 0) continue;
      while (last + 1 < count(speeds) && verdicts[last + 1] == 0) ++last;
      Range unstable = range;
      if (first > 0) unstable.min = find_edge(speeds[first - 1], speeds[first], stable);
      if (last + 1 < count(speeds))
        unstable.max = find_edge(speeds[last + 1], speeds[last], stable);
      found.push_back({corner, unstable});
    }
  }
  return found;
}

std::string describe(const std::vector<Instability>& found) {
  constexpr int kShown = 4;
  std::string text;
  for (int i = 0; i < std::min(count(found), kShown); ++i) {
    const std::string corner = found[i].corner.text();
    text += (i > 0 ? "; " : "") + rpm(found[i].speeds) + (corner.empty() ? "" : " with " + corner);
  }
  if (count(found) > kShown) text += fmt::format("; and {} more", count(found) - kShown);
  return text;
}

std::string possible_speeds(const Range& range, std::vector<Range> failing) {
  std::ranges::sort(failing, {}, &Range::min);
  failing.push_back({range.max, range.max});
  std::optional<Range> best;
  double from = range.min;
  for (const Range& bad : failing) {
    if (bad.min / from > (best ? best->max / best->min : 1)) best = Range{from, bad.min};
    from = std::max(from, bad.max);
  }
  if (best) return fmt::format("A speed_range of {} is possible. ", rpm(*best));
  return range.min < range.max ? fmt::format("No part of {} is possible. ", rpm(range)) : "";
}

}  // namespace posctl
