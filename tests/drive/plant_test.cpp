#include "drive/plant/plant.hpp"

#include "support/reading.hpp"

namespace posctl::reading {
namespace {

Plant plant(const std::string& text) {
  return read_plant(parse_document(text, "", 1 << 20).root(), false);
}

template <class Form>
Form form(const std::string& text) {
  return std::get<Form>(plant(text).form);
}

DcMotor motor(const std::string& constants) {
  return form<DcMotor>(R"({"dc_motor": {"R": 1.2, "J": 7e-6, )" + constants + "}}");
}

std::string list_of_ones(int size) { return Json(Vector(size, 1.0)).dump(); }

TEST_CASE("a transfer function is read from the shapes that tools export") {
  for (const std::string text : {
           R"({"num": [[[2]]], "den": [[[1, 3, 5]]], "dt": 0})",
           R"({"num": [[0.0, 0.0, 2.0]], "den": [1.0, 3.0, 5.0], "dt": null})",
           R"({"num": 2, "den": [0, 1, 3, 5], "Ts": 0})",
           R"({"Numerator": [[0, 0, 2]], "Denominator": [[1, 3, 5]], "Variable": "s", "IODelay": 0,
               "Ts": 0, "TimeUnit": "seconds", "InputName": [""], "OutputUnit": [""], "Notes": []})",
       }) {
    INFO(text);
    CHECK(form<TransferFunction>(text).num == Vector{2});
    CHECK(form<TransferFunction>(text).den == Vector{1, 3, 5});
  }
  CHECK(plant(R"({"num": 1, "den": [1, 1], "InputDelay": 0.25, "IODelay": 0.5})").delay == 0.75);
}

TEST_CASE("pole_pairs makes a motor brushless, in peak phase values") {
  // ODrive's rule of thumb is Kt = 8.27 / Kv, with Kv in rpm/V.
  const DcMotor odrive = motor(R"("Kv": "270 KV", "pole_pairs": 7)");
  CHECK(odrive.torque_constant == doctest::Approx(8.27 / 270).epsilon(1e-4).scale(0));
  CHECK(odrive.back_emf_constant == doctest::Approx(odrive.torque_constant / 1.5).scale(0));
  CHECK(motor(R"("Kt": 0.0306, "Kv": "270 rpm/V", "pole_pairs": 7)").torque_constant == 0.0306);
  CHECK(motor(R"("Kt": 0.03, "Ke": 0.02, "pole_pairs": 4)").back_emf_constant == 0.02);
  CHECK(motor(R"("Ke": "14.5 mV/Hz", "pole_pairs": 4)").back_emf_constant ==
        doctest::Approx(4 * 14.5e-3 / kTwoPi).scale(0));
  CHECK(motor(R"("Kt": 1, "terminal_inductance": 3, "pole_pairs": 4)").inductance == 1.5);
  CHECK(motor(R"("Kt": 1, "terminal_inductance": 3)").inductance == 3);
  check_refusals(motor,
                 {{R"("Kt": 0.0306, "Kv": "270 rpm/V")", "dc_motor.Kv", "add pole_pairs"},
                  {R"("Kt": 0.03, "Ke": 0.03, "pole_pairs": 4)", "dc_motor.Ke", "peak phase"},
                  {R"("Ke": "14.5 mV/Hz")", "dc_motor.Ke", "ambiguous"}});
}

TEST_CASE("the rounding that ss2tf leaves in a numerator is dropped, and a small gain is not") {
  const auto num = [](const std::string& coefficients) {
    return form<TransferFunction>(R"({"den": [1, 3530.3, 655142.1], "num": )" + coefficients + "}")
        .num;
  };
  CHECK(num("[[0.0, -4.547473508864641e-13, 16800552.8]]") == Vector{16800552.8});
  CHECK(num("[2e-16, 0, 16800552.8]") == Vector{16800552.8});
  CHECK(num("[1e-15, 1e-12]") == Vector{1e-15, 1e-12});
  CHECK(num("[1e-6, 16800552.8]") == Vector{1e-6, 16800552.8});
}

TEST_CASE("matrices may be nested, flat or scalar, in either case") {
  for (const std::string text : {
           R"({"A": [[0, 1], [-5, -3]], "B": [[0], [2]], "C": [[1, 0]], "D": [[0]]})",
           R"({"a": [[0, 1], [-5, -3]], "b": [0, 2], "c": [1, 0], "d": 0, "e": []})",
           R"({"A": [[0, 1], [-5, -3]], "B": [0, 2], "C": [1, 0], "E": [[1, 0], [0, 1]]})",
       }) {
    INFO(text);
    const auto model = form<StateSpace>(text);
    CHECK(model.A == Matrix{{0, 1}, {-5, -3}});
    CHECK(model.B == Vector{0, 2});
    CHECK(model.C == Vector{1, 0});
    CHECK(model.E.empty());
  }
  const Field scalar = parse_document(R"({"a": -4, "b": 2, "c": 3, "E": 7})", "", 99).root();
  CHECK(std::get<StateSpace>(read_plant(scalar, true).form).E == Vector{7});
  check_error(error_of([&] { read_plant(scalar, false); }), "E", "ambiguous");
}

TEST_CASE("complex roots have three spellings, and come out as exact pairs") {
  const auto poles = [](const std::string& list) {
    return form<ZeroPoleGain>(R"({"gain": 1, "poles": )" + list + "}").poles;
  };
  for (const std::string list : {
           "[[-1, 2], [-1, -2.0000000000001]]",
           R"([{"re": -1, "im": 2}, {"real": -1, "imag": -2}])",
           R"x(["(-1+2j)", "-1 - 2i"])x",
           R"(["-1e+0+20e-1j", [-1, -2]])",
       }) {
    INFO(list);
    CHECK(poles(list) == std::vector<Complex>{{-1, 2}, {-1, -2}});
  }
  CHECK(poles(R"(["j", "-j"])") == std::vector<Complex>{{0, 1}, {0, -1}});
  CHECK(poles("[-1, -2]") == std::vector<Complex>{-1, -2});
  CHECK(poles("[[-1, 0]]") == std::vector<Complex>{-1});
  CHECK(poles("[[-1, -2, -3]]") == std::vector<Complex>{-1, -2, -3});
  CHECK(poles("-4") == std::vector<Complex>{-4});
}

TEST_CASE("the motor constants stand in for each other") {
  for (const char* constant : {R"("torque_constant": "38.9 mNm/A")", R"("Ke": "4.074 V/krpm")",
                               R"("speed_constant": "245.5 rpm/V")"}) {
    CHECK(motor(constant).torque_constant / 0.0389 == doctest::Approx(1).epsilon(2e-4));
    CHECK(motor(constant).back_emf_constant == motor(constant).torque_constant);
  }
  const DcMotor both = motor(R"("Kt": 0.0389, "Kv": "246 rpm/V", "gear_ratio": "57:13")");
  CHECK(both.torque_constant == 0.0389);
  CHECK(both.back_emf_constant == 1 / (246 * kRpm));
  CHECK(both.gear_ratio == 57.0 / 13);
  check_refusals(motor, {{R"("Kt": 38.9, "Kv": "246 rpm/V")", "dc_motor.Kv", "inconsistent"},
                         {R"("Kt": 0.0389, "Ke": 4.07)", "dc_motor.Ke", "inconsistent"},
                         {R"("Ke": 0.0389, "Kv": 246)", "dc_motor.Kv", "inconsistent"},
                         {R"("Kv": 246)", "dc_motor.Kv", "no unit"},
                         {R"("L": 0)", "dc_motor", "no torque constant"},
                         {R"("Kt": "1 mNm")", "dc_motor.Kt", "not a torque constant"},
                         {R"("Kt": 1, "L": 1e-300)", "", "pole near"},
                         {R"("Kt": 1, "resistance": 1)", "dc_motor.resistance", "duplicate"},
                         {R"("Kt": 1, "gear_ratio": "1:30")", "dc_motor.gear_ratio", "ambiguous"}});
}

TEST_CASE("the RE 35's datasheet gives its transfer function") {
  const PlantFile spec = load_spec(source_path("examples/maxon_re35.json"));
  const PlantFile known = load_spec(source_path("tests/cases/scheduled_re35.json"));
  const StateSpace m = state_space(std::get<DcMotor>(spec.plant.form));
  const auto& [num, den] = std::get<TransferFunction>(known.plant.form);
  const double determinant = m.A[0][0] * m.A[1][1] - m.A[0][1] * m.A[1][0];
  CHECK(-m.A[0][0] - m.A[1][1] == doctest::Approx(den[1] / den[0]).epsilon(1e-12));
  CHECK(determinant == doctest::Approx(den[2] / den[0]).epsilon(1e-12));
  CHECK(m.A[1][0] * m.B[0] == doctest::Approx(num[0] / den[0]).epsilon(1e-12));
}

TEST_CASE("a model that means something else is refused by name") {
  check_refusals(
      plant,
      {{R"({"num": 1, "den": [1, -0.5], "dt": 0.01})", "dt", "sampled"},
       {R"({"num": 1, "den": [1, -0.5], "dt": true})", "dt", "sampled"},
       {R"({"a": 0.5, "b": 1, "c": 1, "Ts": -1})", "Ts", "sampled"},
       {R"({"num": 1, "den": [1, 1], "Variable": "z^-1"})", "Variable", "sampled"},
       {R"({"num": 1, "den": [1, 1], "TimeUnit": "minutes"})", "TimeUnit", "seconds"},
       {R"({"num": 1, "den": [1, 1], "OutputUnit": ["rpm"]})", "OutputUnit[0]", "rad/s"},
       {R"({"num": 1, "den": [1, 1], "InternalDelay": 1})", "InternalDelay", "internal delay"},
       {R"({"num": 1, "den": [1, 1], "IODelay": 1, "delay": 1})", "delay", "once"},
       {R"({"num": [[[1], [2]]], "den": [[[1, 1], [1, 1]]]})", "num", "multi-input"},
       {R"({"A": -1, "B": [1, 2], "C": 1})", "B", "multi-input"},
       {R"({"A": -1, "B": 1, "C": [[1], [2]]})", "C", "multi-output"},
       {R"({"A": -1, "B": 1, "C": 1, "D": 0.5})", "D", "strictly proper"},
       {R"({"num": [1, 1], "den": [0, 1, 1]})", "num", "strictly proper"},
       {R"({"z": -1, "p": -2, "k": 1})", "p", "strictly proper"},
       {R"({"A": [[0, 1], [1, 0]], "B": [0, 1], "C": [1, 0], "E": [[1, 0], [0, 2]]})", "E",
        "descriptor"},
       {R"({"P": [[-1, 0]], "K": 1, "Ts": 0})", "P", "ambiguous"}});
}

TEST_CASE("a malformed or absurd model is refused") {
  check_refusals(plant,
                 {{"{}", "", "no model"},
                  {R"({"num": 1})", "den", "missing"},
                  {R"({"num": 1, "den": [1, 1], "gain": 2})", "gain", "different forms"},
                  {R"({"A": -1, "a": -1, "B": 1, "C": 1})", "a", "duplicate"},
                  {R"({"num": [0], "den": [1, 1]})", "num", "zero"},
                  {R"({"num": 1, "den": [1, null]})", "den[1]", "expected a number"},
                  {R"({"A": [[0, 1], [1]], "B": [0, 1], "C": [1, 0]})", "A[1]", "same length"},
                  {R"({"A": [0, 1], "B": [0, 1], "C": [1, 0]})", "A", "square"},
                  {R"({"A": [[0, 1], [1, 0]], "B": 1, "C": [1, 0]})", "B", "each state"},
                  {R"({"A": [[-1, 0], [0, -2]], "B": [1, 0], "C": [0, 1]})", "", "no effect"},
                  {R"({"poles": [-1], "gain": 0})", "", "no effect"},
                  {R"({"poles": [[-1, 2]], "gain": 1})", "poles[0]", "conjugate"},
                  {R"({"poles": ["1+2+3j"], "gain": 1})", "poles[0]", "complex number"},
                  {R"({"num": 1e200, "den": [1, 1]})", "num", "out of range"},
                  {R"({"num": 1e100, "den": [1, 1]})", "", "gain near"},
                  {R"({"num": 1, "den": [1e-20, 1]})", "", "pole near"},
                  {R"({"num": [1e-99, 1], "den": [1, 0, 0]})", "num", "too small"},
                  {R"({"A": [[0, 1e20], [-1e20, 0]], "B": [0, 1], "C": [1, 0]})", "", "pole near"},
                  {R"({"num": 1, "den": [1, 1], "delay": "-1 ms"})", "delay", "at least 0"},
                  {R"({"num": 1, "den": )" + list_of_ones(34) + "}", "den", "the limit is 32"}});
  CHECK(form<TransferFunction>(R"({"num": 1, "den": )" + list_of_ones(33) + "}").den.size() == 33);
}

}  // namespace
}  // namespace posctl::reading
