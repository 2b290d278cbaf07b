"""--help and --version, and that docs/commands.md keeps up with the error codes."""

import re
import unittest

from fixtures import Workspace, driven_log, shaft_log
from harness import ROOT

REFERENCE = ROOT / "docs" / "commands.md"


class Help(Workspace):
    def example(self, *command):
        done = self.posctl(*command, "--help")
        self.assertEqual(done.stderr, "")
        label, example = done.stdout.rstrip().splitlines()[-2:]
        self.assertEqual(label, "Example:")
        self.assertIn(" ".join(["posctl", *command]), example)
        return example

    def test_the_first_example_runs_in_an_empty_folder(self):
        self.assertIn("PASS", self.shell(self.example()).stdout)

    def test_every_commands_help_ends_with_an_example_that_runs(self):
        self.assertIn("Wrote", self.shell(self.example("init")).stdout)
        self.posctl("init", "--force")
        self.posctl("design")
        self.shell("posctl simulate --monte-carlo 4 --shard 1/1 >shard-1.json")
        (self.dir / "log.csv").write_text(shaft_log(1))
        (self.dir / "steps.csv").write_text(driven_log())
        for command in self.commands():
            if command != "init":
                with self.subTest(command):
                    line = self.example(command).replace("/dev/ttyACM0", f"'{ROOT}/examples/gimbal.json'")
                    self.assertNotEqual(self.shell(line).stdout, "")

    def test_the_help_has_all_that_a_command_says_of_itself(self):
        overview = self.posctl("--help").stdout
        for name, command in self.described().items():
            self.assertRegex(overview, rf"{name}\s+{re.escape(command['summary'])}")
            shown = " ".join(self.posctl(name, "--help").stdout.split())
            for option in command["options"]:
                self.assertIn(" ".join(" ".join(option.values()).split()), shown)

    def test_help_is_a_word_too(self):
        for name in ([], ["design"]):
            self.assertEqual(self.posctl("help", *name).stdout, self.posctl(*name, "--help").stdout)

    def test_the_version_is_the_projects(self):
        version = re.search(r"posctl VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]
        self.assertEqual(self.posctl("--version").stdout, f"posctl {version}\n")

    def test_no_command_shows_the_help_as_an_error(self):
        done = self.posctl(code=2)
        self.assertEqual(done.stdout, "")
        self.assertIn(self.posctl("--help").stdout, done.stderr)

    def test_the_manual_gives_each_command_only_flags_that_it_has(self):
        manual = "".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
        for command in self.commands():
            with self.subTest(command):
                lines = re.findall(rf"posctl {command} [^`\n]*", manual.replace("\\\n", ""))
                named = set(re.findall(r"--[a-z-]+", " ".join(lines)))
                self.assertLessEqual(named, set(self.flags(command)))

    def test_the_reference_has_each_error_code(self):
        thrown = r'(?:infeasible\(|Kind::(?:input|infeasible),)\s*"([a-z_]+)"'
        sources = [*ROOT.glob("src/**/*.?pp"), *ROOT.glob("cli/*.cpp")]
        codes = {code for path in sources for code in re.findall(thrown, path.read_text())}
        listed = REFERENCE.read_text().split("\nExit code 2")[1]
        self.assertEqual(set(re.findall(r"`([a-z_]+)`", listed)) - {"analyze"}, codes)


if __name__ == "__main__":
    unittest.main()
