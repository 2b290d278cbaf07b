"""Exit codes, error messages, and what a failure leaves behind."""

import json
import unittest

from fixtures import IMPOSSIBLE, Workspace
from harness import case

MISTAKES = [
    ("desing", 'did you mean "design"'),
    ("init a.json -o b.json", "two files"),
    ("init schedule", '"scheduled"'),
    ("simulate --record after", "--log"),
    ("simulate --log a.csv --speed 900rpm", "--record"),
    ("design --sped", "--sped"),
    ("design absent.json", "absent.json"),
    ("design controller.json -o other.json", "not a plant file"),
    ("design plant.json -o plant.json", "would replace the input"),
    ("design --threads 0", "--threads"),
    ("init other.json --method pid", "hinf, scheduled, harmonic"),
    ("transform --speed 1500", "has no unit"),
    ("analyze plant.json", "posctl design"),
    ("codegen --target rust", "c, json"),
    ("codegen --name 1st", "--name"),
    ("codegen --precision half", "float, double"),
    ("simulate 1500rpm", "--speed 1500rpm"),
    ("simulate --controllers lqr", "repetitive"),
    ("simulate --ramp-time 1s", "--ramp-to"),
    ("simulate --step-to 900rpm --switch-on", "exclude each other"),
    ("simulate --scenario plant.json", "plant.json"),
    ("simulate --gain 0", "--gain"),
    ("simulate --seed 3", "--monte-carlo"),
    ("simulate --monte-carlo 0", "--monte-carlo"),
    ("simulate --monte-carlo 4 --shard 0/2", "from 1 to 2"),
    ("simulate --monte-carlo 4 --shard 2", "i/n"),
    ("simulate --monte-carlo 4 --shard 1/2 --csv a.csv", "posctl merge"),
    ("simulate --monte-carlo 4 --trace a.csv", "--trace"),
    ("simulate --monte-carlo 1000000 --csv plant.json/a.csv", "cannot write"),
    ("simulate --csv controller.json", "would replace the input"),
    ("simulate --csv out --junit ./out", "taken by --csv"),
    ("simulate --trace - --junit -", "standard output is taken"),
    ("simulate - --scenario -", "standard input is taken"),
    ("merge", "no shard"),
    ("merge controller.json", "not a shard"),
]


class Failures(Workspace):
    def setUp(self):
        super().setUp()
        self.controller = self.design(case("paper"))

    def test_a_mistake_exits_2_says_why_and_writes_nothing(self):
        before = {name: self.read(name) for name in self.listing()}
        for line, hint in MISTAKES:
            with self.subTest(line):
                done = self.posctl(*line.split(), code=2, input="")
                self.assertEqual(done.stdout, "")
                self.assertRegex(done.stderr, r"\Aerror: .+\n  .+\n\Z")
                self.assertIn(hint, done.stderr)
                self.assertIn(self.error(*line.split(), input="")["code"], ("usage", "bad_input"))
        self.assertEqual({name: self.read(name) for name in self.listing()}, before)

    def test_every_command_answers_bad_usage_with_one_document(self):
        for command in self.commands():
            with self.subTest(command):
                self.assertEqual(self.error(command, "--no-such-flag")["code"], "usage")

    def test_an_empty_or_missing_value_is_not_an_option_left_out(self):
        for words in (["--monte-carlo", ""], ["--scenario", ""], ["--csv", "--switch-on"]):
            self.assertEqual(self.error("simulate", *words)["code"], "usage")

    def test_a_missing_default_file_names_the_command_that_makes_it(self):
        for name, command, maker in [
            ("controller.json", "simulate", "posctl design"),
            ("plant.json", "design", "posctl init"),
        ]:
            (self.dir / name).unlink()
            self.assertIn(maker, self.error(command)["remedy"])

    def test_json_does_not_share_standard_output(self):
        for words in (["simulate", "--csv", "-"], ["simulate", "--trace", "-"], ["init", "-"]):
            self.assertIn("standard output is taken", self.error(*words)["message"])

    def test_an_error_in_a_file_gives_its_place(self):
        spec = case("paper", samples_per_period="many")
        lines = json.dumps(spec, indent=1).splitlines()
        (self.dir / "bad.json").write_text("\n".join(lines))
        error = self.error("design", "bad.json")
        self.assertEqual((error["file"], error["field"]), ("bad.json", "samples_per_period"))
        self.assertIn("many", lines[error["line"] - 1])

    def test_a_failed_design_leaves_the_earlier_controller(self):
        before = self.read("controller.json")
        self.assertEqual(self.error("design", IMPOSSIBLE, code=1)["code"], "zero_on_harmonic")
        self.error("design", "-", input="{")
        self.assertEqual(self.read("controller.json"), before)
        self.assertEqual(self.listing(), ["controller.json", "plant.json"])

    def test_a_loop_that_fails_exits_1_and_shows_no_figure(self):
        result = self.json("simulate", "--speed", "400rpm", code=1)
        position = result["runs"][0]["controllers"]["position"]
        self.assertFalse(result["passed"])
        self.assertIn(position["outcome"], ("unstable", "stalled"))
        self.assertNotIn("ripple_rms", position)

    def test_a_missed_requirement_exits_1(self):
        self.design(case("paper", requirements=[{"min_reduction_db": 60}]))
        table = self.posctl("simulate", code=1).stdout
        self.assertRegex(table, r"requirements\[0\]\.min_reduction_db +34\.\d+ +60 +-25\.\d+ +FAIL")

    def test_an_edited_foreign_or_later_controller_is_refused(self):
        tables = self.controller["tables"]
        for change, hint in [
            ({"tables": tables | {"tail": [1.001 * tables["tail"][0]]}}, "has been edited"),
            ({"C2": {"num": [1], "den": [1]}}, "has been edited"),
            ({"spec": self.controller["spec"] | {"samples_per_period": 50}}, "has been edited"),
            ({"method": "scheduled"}, "hinf"),
            ({"format": "other.controller"}, "not a controller"),
            ({"version": 2}, "later than"),
        ]:
            self.write("changed.json", self.controller | change)
            for command in ("analyze", "codegen", "simulate"):
                with self.subTest(command=command, key=list(change)):
                    self.assertIn(hint, self.error(command, "changed.json")["message"])

    def test_a_reformatted_controller_is_the_same_controller(self):
        self.posctl("codegen")
        (self.dir / "controller.json").write_text(json.dumps(self.controller, sort_keys=True))
        self.assertEqual(self.json("codegen", "--check")["stale"], [])

    def test_a_truncated_controller_is_refused(self):
        whole = self.read("controller.json").decode()
        for size in (0, len(whole) // 2, len(whole) - 3):
            self.assertEqual(self.error("simulate", "-", input=whole[:size])["code"], "bad_input")


if __name__ == "__main__":
    unittest.main()
