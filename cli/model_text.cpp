#include "model_text.hpp"

#include "arguments.hpp"
#include "methods/controller_file.hpp"
#include "terminal.hpp"

namespace posctl::cli {

Command model_command(std::string name, std::string summary,
                      const std::function<std::string(const Drive&, double, bool)>& show) {
  struct Flags {
    std::string path;
    std::optional<double> speed;
  };
  const auto flags = std::make_shared<Flags>();
  std::string example = fmt::format("posctl {} plant.json --speed 1500rpm", name);
  return {
      std::move(name),
      std::move(summary),
      {plant_argument(flags->path),
       {"--speed", one_speed(flags->speed), "SPEED", "With its unit. Default the design speed"}},
      std::move(example),
      [flags, show](bool json) {
        const Drive drive(load_any_spec(flags->path));
        print(show(drive, flags->speed.value_or(drive.spec().speed), json));
        return 0;
      },
      &flags->path};
}

std::string roots_text(const std::vector<Complex>& roots) {
  std::string text;
  for (const Complex root : roots) text += (text.empty() ? "" : ", ") + figure(root, 6);
  return text.empty() ? "none" : text;
}

}  // namespace posctl::cli
