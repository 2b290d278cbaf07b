#include <nlohmann/json.hpp>

#include "methods/hinf/law.hpp"
#include "methods/hinf/method.hpp"
#include "text/document.hpp"

namespace posctl {
namespace {

std::vector<Biquad> read_chain(const Field& field) {
  std::vector<Biquad> chain;
  for (const Field& item : field.items())
    std::ranges::copy(read_numbers(item, 4), chain.emplace_back().begin());
  return chain;
}

Complex read_complex(const Field& field) {
  const Vector parts = read_numbers(field, 2);
  return {parts[0], parts[1]};
}

HinfTables read_tables(const Field& field, int samples) {
  HinfTables t;
  t.lag = field.required("lag").numbers();
  t.model = field.required("model").numbers();
  t.feedforward_gain = field.required("feedforward_gain").number();
  t.feedforward = read_chain(field.required("feedforward"));
  t.inverse = read_chain(field.required("inverse"));
  t.head = field.required("head").numbers();
  t.tail = field.required("tail").numbers();
  if (t.tail.empty()) field.required("tail").fail("is empty", kDesignAgain);
  t.tail_delay = field.required("tail_delay").integer(0, 1 << 20);
  if (t.tail_delay >= samples)
    field.fail("were made for more samples_per_period than the spec has", kDesignAgain);
  t.window = field.required("window").integer(0, samples);
  for (const Field& mode : field.required("modes").items()) {
    t.modes.push_back({read_complex(mode.required("offset")), read_complex(mode.required("weight")),
                       mode.required("span").integer(1, t.window)});
  }
  t.recursion = field.required("recursion").numbers();
  return t;
}

}  // namespace

void HinfController::write_figures(Json& json) const {
  json["settling_steps"] = settling_steps;
  json["J1"] = J1;
  json["J1_limit"] = J1_limit;
  json["J2"] = J2;
  json["J2_infimum"] = J2_infimum;
}

void HinfController::write_coefficients(Json& json) const {
  const HinfTables& t = tables;
  Json modes = Json::array();
  for (const WindowMode& mode : t.modes) {
    modes.push_back(
        {{"offset", to_json(mode.offset)}, {"weight", to_json(mode.weight)}, {"span", mode.span}});
  }
  json.get_ref<Json::object_t&>().reserve(json.size() + 9);
  json["tables"] = {{"lag", t.lag},
                    {"model", t.model},
                    {"feedforward_gain", t.feedforward_gain},
                    {"feedforward", t.feedforward},
                    {"inverse", t.inverse},
                    {"head", t.head},
                    {"tail", t.tail},
                    {"tail_delay", t.tail_delay},
                    {"window", t.window},
                    {"modes", modes},
                    {"recursion", t.recursion}};
  json["N"] = N;
  json["D"] = D;
  json["X"] = X;
  json["Y_prime"] = Y_prime;
  json["K1"] = to_json(K1);
  json["K2_prime"] = to_json(K2_prime);
  json["C1"] = to_json(C1);
  json["C2"] = to_json(C2);
}

LawPtr HinfMethod::read_law(const Field& root, const Spec& spec) const {
  auto law = std::make_shared<HinfController>();
  law->rho = options.rho;
  law->N = root.required("N").numbers();
  law->D = root.required("D").numbers();
  law->X = root.required("X").numbers();
  law->Y_prime = root.required("Y_prime").numbers();
  law->K1 = read_rational(root.required("K1"));
  law->K2_prime = read_rational(root.required("K2_prime"));
  law->C1 = read_rational(root.required("C1"));
  law->C2 = read_rational(root.required("C2"));
  law->settling_steps = root.required("settling_steps").integer(0, 1 << 20);
  law->J1 = root.required("J1").number();
  law->J1_limit = root.required("J1_limit").number();
  law->J2 = root.required("J2").number();
  law->J2_infimum = root.required("J2_infimum").number();
  law->tables = read_tables(root.required("tables"), spec.samples_per_period);
  return law;
}

}  // namespace posctl
