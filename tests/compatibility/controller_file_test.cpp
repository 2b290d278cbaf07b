#include "methods/controller_file.hpp"

#include <nlohmann/json.hpp>

#include "support/fixtures.hpp"
#include "text/file.hpp"

using namespace posctl;
using namespace posctl::test;

// These files stand for those that users have stored. If this fails, write a migration.
TEST_CASE("a controller file of each release opens whole, and still works") {
  for (const std::string name :
       {"version1/hinf", "version1/scheduled", "version1/harmonic", "release2/hinf",
        "release2/scheduled", "release2/harmonic", "release2/calibrated"}) {
    CAPTURE(name);
    const std::string path = POSCTL_SOURCE_DIR "/tests/compatibility/" + name + ".json";
    const Controller controller = load_controller(path);
    const Json stored = Json::parse(read_file(path, 1 << 20)).flatten();
    const Json now = to_json(controller).flatten();
    for (auto value = stored.begin(); value != stored.end(); ++value) {
      CAPTURE(value.key());
      CHECK(now.at(value.key()) == *value);
    }
    check_precision(controller, Precision::single);
    CHECK(reduction(simulate(controller, steady_scenario(controller.spec.speed))) > 30);
  }
}
