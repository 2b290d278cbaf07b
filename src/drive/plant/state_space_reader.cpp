// A plant given as A, B, C, and perhaps D and E.
#include <fmt/format.h>

#include "drive/bounds.hpp"
#include "drive/plant/forms.hpp"

namespace posctl {
namespace {

/// A scalar is 1 by 1, and a flat list is a column. An empty list has no rows.
Matrix read_matrix(const Field& field) {
  const auto items_of = [](const Field& f) { return f.is_array() ? f.items() : std::vector{f}; };
  Matrix rows;
  for (const Field& row : items_of(field)) {
    Vector& values = rows.emplace_back();
    for (const Field& item : items_of(row)) values.push_back(item.number(bounds::kCoefficient));
    if (values.size() != rows[0].size()) {
      row.fail(fmt::format("this row has {} entries, and the first has {}", values.size(),
                           rows[0].size()),
               "give every row the same length");
    }
  }
  if (!rows.empty() && rows[0].empty()) rows.clear();
  return rows;
}

int columns(const Matrix& matrix) { return matrix.empty() ? 0 : count(matrix[0]); }

std::string shape(const char* name, const Matrix& matrix) {
  return fmt::format("{} is {} by {}", name, matrix.size(), columns(matrix));
}

/// One entry for each of n states, from a row or a column.
Vector to_vector(const Field& field, const char* name, const Matrix& matrix, int n) {
  Vector values;
  for (const Vector& row : matrix) values.insert(values.end(), row.begin(), row.end());
  const bool fits = count(matrix) == n || columns(matrix) == n;
  if (fits && count(values) == n) return values;
  if (fits && !values.empty()) refuse_several_channels(field, shape(name, matrix));
  field.fail(fmt::format("{}, but A is {} by {}", shape(name, matrix), n, n),
             fmt::format("give {} one entry for each state", name));
}

bool is_identity(const Matrix& matrix) {
  for (int i = 0; i < count(matrix); ++i) {
    for (int j = 0; j < columns(matrix); ++j) {
      if (matrix[i][j] != (i == j ? 1 : 0)) return false;
    }
  }
  return true;
}

void check_feedthrough(const Field& field) {
  const Matrix d = read_matrix(field);
  if (count(d) > 1 || columns(d) > 1) refuse_several_channels(field, shape("D", d));
  if (!d.empty() && d[0][0] != 0) refuse_improper(field, fmt::format("D is {}, not 0", d[0][0]));
}

/// Here E is the column by which a torque enters. In MATLAB and Octave it is the square matrix of
/// E dx/dt = A x + B u, which says nothing only when it is empty or the identity.
Vector read_torque_column(const Field& field, int n, bool torque) {
  const Matrix e = read_matrix(field);
  if (e.empty()) return {};
  const bool square = count(e) == n && columns(e) == n;
  if (!square || (n == 1 && torque)) return to_vector(field, "E", e, n);
  if (is_identity(e)) return {};
  field.fail(n == 1 ? "E is ambiguous: no torque acts on this plant, so it may be the matrix of a "
                      "descriptor model, E dx/dt = A x + B u"
                    : shape("E", e) + ": this is a descriptor model, E dx/dt = A x + B u",
             "export a descriptor model with ssdata, which removes E; if E is the column by "
             "which a torque enters, set disturbance.enters to \"torque\"");
}

}  // namespace

StateSpace read_state_space(const Field& plant, bool torque) {
  StateSpace model;
  const Field a = plant.required("A");
  model.A = read_matrix(a);
  const int n = count(model.A);
  if (n == 0 || columns(model.A) != n) {
    a.fail(
        shape("A", model.A) + ", but it must be square, with at least one state",
        "write it row by row, as in [[0, 1], [-4, -2]]; a transfer function goes in num and den");
  }
  check_order(a, n);
  const Field b = plant.required("B");
  const Field c = plant.required("C");
  model.B = to_vector(b, "B", read_matrix(b), n);
  model.C = to_vector(c, "C", read_matrix(c), n);
  if (const auto d = plant.optional("D")) check_feedthrough(*d);
  if (const auto e = plant.optional("E")) model.E = read_torque_column(*e, n, torque);
  return model;
}

}  // namespace posctl
