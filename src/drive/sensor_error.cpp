#include "drive/sensor_error.hpp"

#include "drive/bounds.hpp"

namespace posctl {

Keys error_keys(SensorError& error, bool has_edges) {
  using enum Dimension;
  constexpr Bounds kSize{-1, 1};  // rad
  const auto term_key = [=](Harmonic& term) {
    return harmonic_key(
        term, quantity_key("amplitude", term.amplitude, angle, kSize, "Peak error."), has_edges);
  };
  const auto edge_key = [=](double& offset) {
    return quantity_key("", offset, angle, kSize, "An angle.");
  };
  Keys measured{list_key("harmonics", error.harmonics, limits::kHarmonics, term_key,
                         "The sensor reads the angle plus these terms.")
                    .sparse()};
  Keys keys{quantity_key("accuracy", error.accuracy, angle, {0, kSize.max},
                         "The datasheet's bound on the error of the angle.")
                .sparse()};
  if (has_edges) {
    measured.push_back(list_key("edges", error.edges, limits::kSamplesPerPeriod, edge_key,
                                "How far past its place each edge of a period comes.")
                           .sparse());
  } else {
    keys.push_back(list_key(
                       "error_orders", error.orders, limits::kLearnedOrders,
                       [](double& order) { return order_key("", order, false); },
                       "The orders in which that error lies. By default 1 to 4 a turn.")
                       .sparse());
  }
  Key whole = object_key("error", measured, "This unit's measured error.").sparse();
  whole.read = [&error, read = whole.read](const Field& field) {
    error.harmonics.clear();
    error.edges.clear();
    read(field);
    if (error.harmonics.empty() || error.edges.empty()) return;
    field.fail("the error is given both as harmonics and as edges", "keep one of the two");
  };
  return keys + Keys{whole};
}

Vector edge_offsets(const SensorError& error, double period, int edges) {
  if (!error.edges.empty()) return error.edges;
  Vector offsets;
  for (int k = 0; k < edges; ++k) {
    const double place = period * k / edges;
    offsets.push_back(true_angle(error.harmonics, period, place) - place);
  }
  return offsets;
}

double true_angle(const std::vector<Harmonic>& error, double period, double reading) {
  // The error's slope is below one half, so each pass gains a bit or more.
  double angle = reading;
  for (int pass = 0; pass < std::numeric_limits<double>::digits; ++pass) {
    const double next = reading - waveform(error, period, angle);
    if (next == angle) break;
    angle = next;
  }
  return angle;
}

}  // namespace posctl
