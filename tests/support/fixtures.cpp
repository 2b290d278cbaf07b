#include "support/fixtures.hpp"

#include <map>

#include "methods/plant_file.hpp"

namespace posctl::test {

PlantFile load_case(const std::string& name) {
  return load_spec(POSCTL_SOURCE_DIR "/tests/cases/" + name + ".json");
}

Controller designed(const PlantFile& spec) { return design(spec).controller; }

const Controller& designed(const std::string& name) {
  static std::map<std::string, Controller> cache;
  if (!cache.contains(name)) cache.emplace(name, designed(load_case(name)));
  return cache.at(name);
}

Error error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    CHECK_FALSE(error.remedy.empty());
    return error;
  }
  throw std::logic_error("no Error was thrown");
}

bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

Comparison simulate(const Controller& controller, const Scenario& scenario,
                    const CompareOptions& options) {
  return compare({controller, Drive(controller.spec)}, {scenario}, options).front();
}

SteadyFigures figures(const RunResult& run) {
  if (!run.steady) throw std::logic_error(std::string("the run is ") + name(run.outcome));
  return *run.steady;
}

double reduction(const Comparison& comparison) {
  return figures(comparison.position()).reduction_db.value_or(-kInfinity);
}

std::vector<Complex> random_roots(Random& random, int n, double step, double unstable) {
  std::vector<Complex> roots;
  while (count(roots) < n) {
    const double size = random.log_uniform(0.01, 20);
    const double sign = size < 0.7 && random.uniform() < unstable ? 1 : -1;
    const double kind = random.uniform();
    if (kind < 0.3 && count(roots) + 2 <= n) {
      const double damping = random.log_uniform(0.01, 0.9);
      const Complex root = size / step * Complex(sign * damping, std::sqrt(1 - damping * damping));
      roots.insert(roots.end(), {root, std::conj(root)});
    } else if (kind < 0.4 && !roots.empty() && roots.back().imag() == 0) {
      roots.push_back(roots.back());
    } else {
      roots.emplace_back(sign * size / step);
    }
  }
  return roots;
}

ZeroPoleGain random_model(Random& random, int order, double step) {
  const int zeros = std::max(0, order - 1 - static_cast<int>(random.uniform(0, 4)));
  ZeroPoleGain model{random_roots(random, zeros, step, 0.15),
                     random_roots(random, order, step, 0.08),
                     random.log_uniform(0.1, 10) * (random.uniform() < 0.3 ? -1 : 1)};
  for (const Complex pole : model.poles) model.gain *= std::abs(pole);
  for (const Complex zero : model.zeros) model.gain /= std::abs(zero);
  if (model.poles[0].imag() == 0 && random.uniform() < 0.2) model.poles[0] = 0;
  return model;
}

WidePoly filtered(const WidePoly& num, const WidePoly& den, const WidePoly& x, int n) {
  return series(multiply(num, x), den, n);
}

}  // namespace posctl::test
