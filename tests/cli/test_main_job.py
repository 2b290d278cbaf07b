"""design, codegen and simulate, one after the other, from each file that a user starts with."""

import json
import shutil
import unittest

from fixtures import EXAMPLES, METHODS, Workspace
from harness import CASES, case, RPM


class MainJob(Workspace):
    def test_the_three_commands_on_the_papers_motor(self):
        shutil.copy(CASES / "paper.json", self.dir / "plant.json")
        self.assertIn("J2 = 1 ", self.posctl("design", "plant.json").stdout)
        self.assertRegex(self.posctl("codegen", "--target", "c").stdout, r"RAM \d+ bytes")
        self.command("cc", "-std=c99", "-c", "paper.c")
        table = self.posctl("simulate", "--speed", "1500rpm").stdout
        self.assertRegex(table, r"1500 rpm +off +ok +0\.01538 ")
        self.assertRegex(table, r"position +ok +0\.00026\d+ .* 35\.3 dB")
        self.assertRegex(table, r"time +ok +0\.0274\d .* -5\.0 dB")
        self.assertRegex(table.splitlines()[-1], "^PASS")
        self.assertEqual(
            self.listing(), ["controller.json", "paper.c", "paper.h", "paper.o", "plant.json"]
        )

    def test_each_starter_designs_and_passes(self):
        for method in METHODS:
            with self.subTest(method):
                self.posctl("init", "--method", method, "--force")
                self.assertEqual(self.json("design")["method"], method)
                result = self.json("simulate", "--speed", "1000rpm")
                self.assertTrue(result["passed"])
                self.assertAlmostEqual(result["runs"][0]["speed"], 1000 * RPM)

    def test_each_example_designs_generates_and_passes(self):
        self.assertGreaterEqual(len(EXAMPLES), 5)
        for example in EXAMPLES:
            with self.subTest(example.name):
                self.posctl("design", example)
                self.posctl("codegen", "--name", "ctl")
                self.command("cc", "-std=c99", "-Wall", "-Werror", "-fsyntax-only", "ctl.c")
                self.assertTrue(self.json("simulate")["passed"])

    def test_init_replaces_a_file_only_by_force(self):
        (self.dir / "plant.json").write_text("mine")
        self.assertIn("--force", self.error("init")["remedy"])
        self.assertEqual(self.read("plant.json"), b"mine")
        self.posctl("init", "scheduled", "--force")
        self.assertIn(b'"scheduled"', self.read("plant.json"))

    def test_init_takes_a_bare_word_for_a_file(self):
        self.assertEqual(self.json("init", "myplant")["files"], ["myplant.json"])

    def test_discretize_warns_of_polynomials_that_doubles_cannot_hold(self):
        plant = {"poles": [-1 - i for i in range(14)], "gain": 1e10}
        self.write("plant.json", case("paper", plant=plant, samples_per_period=500))
        self.assertIn("lose accuracy", self.posctl("discretize").stderr)
        self.assertEqual(self.posctl("discretize", CASES / "paper.json").stderr, "")

    def test_a_controllers_spec_designs_to_the_same_controller(self):
        self.posctl("init", "scheduled")
        self.posctl("design")
        first = self.read("controller.json")
        self.design(json.loads(first)["spec"])
        self.assertEqual(self.read("controller.json"), first)


if __name__ == "__main__":
    unittest.main()
