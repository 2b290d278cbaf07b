#include "measure/identify/replay.hpp"

namespace posctl::identification {
namespace {

constexpr double kHorizons = 20;  // in a record
constexpr double kPoorFit = 0.8;
constexpr double kOverNoise = 1.5;  // the model then misses more than the noise does

/// Mean speeds over `window` rows about each row, and never across a gap.
Vector speeds_of(const Record& record, const Vector& angles, int window) {
  Vector speeds(angles.size());
  for (int first = 0, end = 1; first < count(angles); first = end++) {
    while (end < count(angles) && !record.rows[end].begins) ++end;
    for (int k = first; k < end && end - first > 1; ++k) {
      const int to = std::clamp(k + window / 2, first + 1, end - 1);
      const int from = std::max(first, to - window);
      speeds[k] = (angles[to] - angles[from]) / (record.rows[to].time - record.rows[from].time);
    }
  }
  return speeds;
}

/// Each run of equal `levels` has its own mean. With none, all the values have one.
double squares_about_means(const Vector& values, const Vector& levels) {
  double squares = 0;
  for (int first = 0, end = 1; first < count(values); first = end++) {
    double sum = values[first];
    for (; end < count(values) && (levels.empty() || levels[end] == levels[first]); ++end)
      sum += values[end];
    for (int k = first; k < end; ++k) squares += std::pow(values[k] - sum / (end - first), 2);
  }
  return squares;
}

/// One step, with friction against the model's own motion.
void slide(const Shaft& shaft, double friction, const Ripple& ripple, Motion& motion) {
  const double speed = shaft.speed(motion);
  const double push = shaft.acceleration(ripple, 0).mean();
  const bool held = friction > 0 && std::abs(push) <= friction;
  if (speed == 0 && held) return;
  const int direction = (speed != 0 ? speed : push) > 0 ? 1 : -1;
  const Motion before = motion;
  shaft.advance(motion, shaft.acceleration(ripple, direction));
  if (motion.speed * direction >= 0 || shaft.resonates()) return;  // One that rings never sticks.
  const double share = speed / (speed - motion.speed);  // of the step, until the speed is 0
  motion = before;
  if (held) {
    motion = {before.angle + speed * share / 2 / shaft.per_second(), 0, 0, 0};
    return;
  }
  Line<double> a = shaft.acceleration(ripple, 0);
  a.start -= friction * direction * (2 * share - 1);
  shaft.advance(motion, a);
}

}  // namespace

Vector load_pushes(const Fit& fit) {
  if (fit.model().load == Load::fixed) return {};
  const std::vector<Row>& rows = fit.record().rows;
  Errors errors;
  fit.likelihood(&errors);
  std::vector<bool> starts(rows.size());
  if (fit.model().load == Load::moving)
    for (const Slice& slice : slices(fit.record())) starts[slice.first] = true;
  Vector pushes;
  double push = 0;  // A stretch in which no row counts keeps the last one's.
  for (int first = 0, end = 1; first < count(rows); first = end++) {
    while (end < count(rows) && !starts[end] && rows[end].log == rows[first].log) ++end;
    double sum = 0;
    double weights = 0;
    for (int k = first; k < end; ++k) {
      sum += errors.push_weight[k] * errors.push[k];
      weights += errors.push_weight[k];
    }
    if (weights > 0) push = sum / weights;
    pushes.resize(end, push);
  }
  return pushes;
}

Replay replay(const Fit& fit) {
  const Record& record = fit.record();
  const Model& model = fit.model();
  const int rows = count(record.rows);
  Replay out;
  for (int k = 0; k < rows; ++k) {
    out.time.push_back(record.rows[k].time);
    out.input.push_back(record.rows[k].input);
    out.measured.push_back(fit.periodic()[k].reading);
  }
  if (record.reads_angle) out.measured = speeds_of(record, out.measured, record.window);
  if (!model.mode_alone && model[kDamping] * record.duration() < kHorizons)
    out.horizon = record.duration() / kHorizons;

  const Vector pushes = load_pushes(fit);
  Shaft shaft(record, model);
  Motion motion;
  double started = 0;
  for (int k = 0; k < rows; ++k) {
    shaft.enter(k);
    Ripple ripple = fit.periodic()[k].ripple;
    if (!pushes.empty()) ripple.fixed.start += pushes[k];
    const bool begins = record.rows[k].begins;
    if (begins) {
      shaft.start(motion,
                  shaft.acceleration(ripple, record.rows[std::min(k + 1, rows - 1)].direction));
    } else {
      slide(shaft, model[kFriction], ripple, motion);
    }
    if (begins || out.time[k] - started > out.horizon) {
      if (model.mode_alone) {  // It starts as if it had settled at the measured speed.
        shaft.start(motion, {out.measured[k] * model[kModeFrequency], 0});
      } else {
        motion.speed += out.measured[k] - shaft.speed(motion);
      }
      started = out.time[k];
    }
    out.modelled.push_back(record.reads_angle ? motion.angle : shaft.speed(motion));
  }
  if (record.reads_angle) out.modelled = speeds_of(record, out.modelled, record.window);

  double errors = 0;
  for (int k = 0; k < rows; ++k) errors += std::pow(out.measured[k] - out.modelled[k], 2);
  const auto fit_about = [&](const Vector& levels) {
    const double spread = squares_about_means(out.measured, levels);
    return spread > 0 ? 1 - std::sqrt(errors / spread) : 0;
  };
  out.fit = fit_about({});
  out.error = std::sqrt(errors / rows);
  // A moving load could match any mean speed, so such a model is held to the motion about it.
  const bool low =
      model.load == Load::moving ? fit_about(pushes) < kUselessFit : out.fit < kPoorFit;
  // What noise alone would leave: an angle's is in both ends of a window.
  const double noise = fit.likelihood().noise *
                       (record.reads_angle ? std::sqrt(2.0) / (record.window * record.step) : 1);
  out.poor = low && out.error > kOverNoise * noise;
  return out;
}

}  // namespace posctl::identification
