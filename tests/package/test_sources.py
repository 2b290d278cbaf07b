"""What builds on Debian 12, yet breaks elsewhere; and the CI jobs that the docs offer."""

import re
import unittest

from harness import ROOT

SOURCES = {
    str(path.relative_to(ROOT)): path.read_text()
    for path in [*ROOT.glob("src/**/*.?pp"), *ROOT.glob("cli/*.?pp")]
}
# The first major version of each that runs on Node 24. GitHub is retiring Node 20.
ACTIONS = {"checkout": 5, "upload-artifact": 6, "download-artifact": 7}


def using(pattern):
    return {name for name, text in SOURCES.items() if re.search(pattern, text)}


class Sources(unittest.TestCase):
    def test_fmt_is_included_as_its_later_versions_need(self):
        self.assertEqual(using("<fmt/core.h>"), set())
        self.assertEqual(using("fmt::join") - using("<fmt/ranges.h>"), set())

    def test_no_type_whose_precision_varies(self):
        self.assertEqual(using("long double|__float128"), set())

    def test_three_files_call_the_operating_system(self):
        callers = using(r"#include <(unistd|fcntl|windows|sys/\w+)\.h>")
        self.assertEqual(callers, {"src/text/file.cpp", "src/tune/port.cpp", "cli/terminal.cpp"})

    def test_the_github_job_uses_supported_actions(self):
        used = re.findall(r"uses: actions/([\w-]+)@v(\d+)", (ROOT / "examples/ci/github.yml").read_text())
        self.assertEqual({name for name, _ in used}, set(ACTIONS))
        for name, version in used:
            self.assertGreaterEqual(int(version), ACTIONS[name], name)


if __name__ == "__main__":
    unittest.main()
