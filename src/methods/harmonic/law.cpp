#include "methods/harmonic/law.hpp"

#include "core/text.hpp"

namespace posctl {

HarmonicRow HarmonicRow::from(const Vector& numbers) {
  HarmonicRow row{{}, numbers.back()};
  for (int i = 0; i + 1 < count(numbers); i += OrderTuning::kColumns) {
    const double* c = &numbers[i];
    row.orders.push_back({{c[0], c[1]}, {c[2], c[3]}, c[4], c[5], c[6]});
  }
  return row;
}

Vector HarmonicRow::numbers() const {
  Vector result;
  for (const OrderTuning& order : orders) {
    result.insert(result.end(), {order.play.real(), order.play.imag(), order.inverse.real(),
                                 order.inverse.imag(), order.rate, order.blur, order.power});
  }
  result.push_back(bandwidth);
  return result;
}

double HarmonicCalibration::seconds(double period) const {
  double sum = 0;
  for (int stage = 0; stage < count(stage_windows); ++stage) {
    // A fast stage loses the window in which it arrives.
    sum += stage % 2 == 0 ? stage_windows[stage] * slow_periods * period / slow_speed
                          : (stage_windows[stage] + 1) * fast_periods * period / fast_speed +
                                2 * (fast_speed - slow_speed) / ramp;
  }
  return sum;
}

std::optional<Range> HarmonicController::learning_speeds(int index) const {
  std::optional<Range> found;
  for (int i = 0; i < count(schedule.rows); ++i) {
    if (HarmonicRow::from(schedule.rows[i]).orders[index].rate == 0) continue;
    found = Range{found ? found->min : schedule.speeds[i], schedule.speeds[i]};
  }
  return found;
}

LawPtr HarmonicController::at_design_speed(double speed) const {
  auto fixed = std::make_shared<HarmonicController>(*this);
  fixed->schedule = schedule.held_at(speed);
  fixed->schedule.speeds.insert(fixed->schedule.speeds.begin() + 1, least_speed());
  fixed->schedule.rows.push_back(schedule.at(speed));
  fixed->clock_speed = speed;
  return fixed;
}

std::vector<Fact> HarmonicController::facts(const Drive& drive) const {
  const Spec& spec = drive.spec();
  const Range all = spec.speed_range.value_or(Range{0, kInfinity});
  const auto learned = [&](const std::optional<Range>& speeds) -> std::string {
    if (!speeds || speeds->max < all.min) return "not learned";
    return "learned from " + rpm({std::max(speeds->min, std::max(all.min, least_speed())),
                                  std::min(speeds->max, all.max)});
  };
  std::vector<Fact> lines{
      {"speed loop",
       fmt::format("your PI at {} Hz, untouched; {} counts per rev", figure(spec.loop().rate),
                   figure(spec.encoder().counts_per_rev, 12))}};
  const bool known = spec.preload && spec.sensor.error.measured();
  for (int i = 0; i < count(orders); ++i) {
    std::string text = learned(learning_speeds(i));
    if (calibration && i < calibration->orders() && !known && text != "not learned") {
      const double* safe = &calibration->safe_speeds[2 * static_cast<std::size_t>(i)];
      text += "; before calibration, " +
              learned(safe[1] > 0 ? std::optional(Range{safe[0], safe[1]}) : std::nullopt);
    }
    if (calibration && i < calibration->orders() && text == "not learned")
      text = "corrected in the sensor; no ripple is learned";
    lines.push_back({"order " + figure(orders[i], 8), text});
  }
  if (calibration) {
    lines.push_back(
        {"calibration", fmt::format("{}at {} and {}, for about {} s", known ? "preloaded; or " : "",
                                    rpm(calibration->slow_speed), rpm(calibration->fast_speed),
                                    figure(calibration->seconds(spec.period), 2))});
  }
  return lines;
}

}  // namespace posctl
