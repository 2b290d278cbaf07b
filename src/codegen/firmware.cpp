#include "codegen/firmware.hpp"

#include <fmt/ranges.h>

#include <array>

#include "codegen/template_file.hpp"

namespace posctl {

std::vector<GeneratedFile> firmware_files() {
  constexpr std::array kHeaders{"anticog.h", "anticog_look_up.h", "anticog_phase.h",
                                "anticog_protocol.h"};
  constexpr std::array kSources{"anticog.c", "anticog_line.c"};
  const auto banner_with = [](const char* advice) {
    return fmt::format("{}{}. {} */", kGeneratedMark, version(), advice);
  };
  const auto form = [](const std::string& name) {
    return embedded_file("codegen/templates/anticog_" + name + ".in");
  };
  TemplateParts parts{{"banner", banner_with("Do not edit.")},
                      {"version", std::string(version())},
                      {"sources", fmt::format("{}", fmt::join(kSources, " "))},
                      {"hardware", std::string(form("hardware.ino"))}};

  std::vector<GeneratedFile> files;
  const auto copy = [&](const std::string& name) {
    files.push_back(
        {name, fmt::format("{}\n{}", parts["banner"], embedded_file("anticog/" + name))});
  };
  for (const char* name : kHeaders) copy(name);
  for (const char* name : kSources) copy(name);
  for (const std::string name : {"simplefoc.h", "sensor.h", "port.h", "store.h"})
    files.push_back({"anticog_" + name, fill(form(name), parts)});
  files.push_back(
      {"anticog_alignment.h",
       fill_template("arduino_alignment.h.in", {.name = "anticog", .input_hash = ""}, parts)});
  for (const char* name : {"library.properties", "library.json", "CMakeLists.txt"})
    files.push_back({name, fill(form(name), parts)});
  parts["banner"] = banner_with("Save it under another name before you edit it.");
  for (const std::string name : {"knob", "gimbal", "spin"})
    files.push_back({fmt::format("examples/{0}/{0}.ino", name), fill(form(name + ".ino"), parts)});
  return files;
}

}  // namespace posctl
