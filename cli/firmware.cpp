#include <fmt/format.h>

#include "command.hpp"
#include "jobs/codegen.hpp"
#include "output/results.hpp"
#include "terminal.hpp"

namespace posctl::cli {

Command firmware_command() {
  const auto folder = std::make_shared<std::string>();
  const auto run = [folder](bool json) {
    const std::vector<std::string> paths = write_firmware(*folder);
    print(json
              ? files_json(paths)
              : fmt::format("Wrote the anticog library to {}, for Arduino, PlatformIO and CMake.\n"
                            "With SimpleFOC, start from one of its examples: knob, gimbal or spin. "
                            "Otherwise, see the top of anticog.h.\n"
                            "Flash it, and then run: posctl tune PORT\n",
                            *folder));
    return 0;
  };
  return {"firmware",
          "Write the anticog C library, which plays a map and serves posctl tune",
          {{"-o,--output", folder.get(), "DIR", "The library's own folder", "anticog"}},
          "posctl firmware --output lib/anticog",
          run};
}

}  // namespace posctl::cli
