#include "measure/identify/periodic.hpp"

#include <iterator>

namespace posctl::identification {

Phasors::Phasors() {
  for (int i = 0; i < kCells; ++i) table_[i] = std::polar(1.0, i * kTwoPi / kCells);
}

Periodic periodic_part(const Record& record, const Model& model) {
  RippleLag lag(model);
  double lagged = 0;
  double lagged_per_input = 0;
  const Phasors phasor;
  std::vector<Term> errors;
  std::vector<Term> ripples;
  std::ranges::partition_copy(model.terms, std::back_inserter(errors), std::back_inserter(ripples),
                              [](const Term& term) { return term.kind == Term::Kind::sensor; });
  std::vector<Complex> last(ripples.size());
  Periodic periodic(record.rows.size());
  for (int k = 0; k < count(periodic); ++k) {
    const Row& row = record.rows[k];
    PeriodicRow& out = periodic[k];
    // Two of Newton's steps on theta + error(theta) = the logged angle.
    out.angle = row.angle;
    double stretch = 1;
    for (int i = 0; i < 2 && !errors.empty(); ++i) {
      double excess = out.angle - row.angle;
      stretch = 1;
      for (const Term& term : errors) {
        const Complex p = phasor(term.order * out.angle);
        excess += value_at(term, p);
        stretch += term.order * slope_at(term, p);
      }
      stretch = std::max(stretch, kLeastStretch);
      out.angle -= excess / stretch;
    }
    out.reading =
        record.reads_angle ? row.reading - (row.angle - out.angle) : row.reading / stretch;

    const double turned = row.begins ? 0 : out.angle - periodic[k - 1].angle;
    for (int i = 0; i < count(ripples); ++i) {
      const Term& term = ripples[i];
      const Complex p = phasor(term.order * out.angle);
      const Line<Complex> line = swept(last[i], p, term.order * turned);
      last[i] = p;
      if (row.begins) continue;
      const bool fixed = term.kind == Term::Kind::ripple;
      Line<double>& sum = fixed ? out.ripple.fixed : out.ripple.per_input;
      sum.start += value_at(term, line.start);
      sum.rise += value_at(term, line.rise);
      out.stiffness +=
          term.order * slope_at(term, line.mean()) * (fixed ? 1 : record.rows[k - 1].input);
    }
    lag.enter(record, k);
    out.ripple = {lag(lagged, out.ripple.fixed), lag(lagged_per_input, out.ripple.per_input)};
  }
  return periodic;
}

}  // namespace posctl::identification
