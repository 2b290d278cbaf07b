"""--trace, --csv and --junit: they parse, agree with --json, and keep a user's text as text."""

import math
import unittest
from xml.etree import ElementTree

from fixtures import Workspace
from harness import case

FILES = ["--csv", "out.csv", "--junit", "out.xml"]


class Outputs(Workspace):
    def setUp(self):
        super().setUp()
        self.design(case("paper", requirements=[{"min_reduction_db": 30, "max_ripple_rms": 0.01}]))

    def cases(self):
        return list(ElementTree.parse(self.dir / "out.xml").iter("testcase"))

    def test_the_csv_has_the_jsons_figures(self):
        result = self.json("simulate", "--speed", "400rpm,1500rpm", *FILES, code=1)
        runs = [(one, name) for one in result["runs"] for name in one["controllers"]]
        rows = self.rows("out.csv")
        self.assertEqual(len(rows), 6)
        for row, (comparison, name) in zip(rows, runs):
            run = comparison["controllers"][name]
            self.assertEqual((row["controller"], row["outcome"]), (name, run["outcome"]))
            self.assertEqual(float(row["speed"]), comparison["speed"])
            for key in list(row)[5:-1]:
                self.assertEqual(float(row[key]) if row[key] else None, run.get(key), key)
        self.assertEqual([row["passed"] for row in rows], ["", "false", "", "", "true", ""])

    def test_the_junit_has_the_jsons_checks(self):
        result = self.json("simulate", "--speed", "400rpm,1500rpm", *FILES, code=1)
        expected = [
            (f"{check['name']} at {rpm} rpm", check["passed"])
            for rpm, run in zip((400, 1500), result["runs"])
            for check in run["checks"]
        ]
        found = [(one.get("name"), one.find("failure") is None) for one in self.cases()]
        self.assertEqual(found, expected)
        suite = ElementTree.parse(self.dir / "out.xml").find("testsuite")
        self.assertEqual((suite.get("tests"), suite.get("failures")), (str(len(expected)), "3"))
        self.assertRegex(self.cases()[-2].findtext("system-out"), r"35\.\d+ .* 30, margin 5\.\d+")

    def test_every_junit_element_has_a_fixed_time(self):
        for words in ([], ["--monte-carlo", "2"]):
            self.posctl("simulate", *words, *FILES, code=None)
            root = ElementTree.parse(self.dir / "out.xml").getroot()
            timed = [root, root.find("testsuite"), *self.cases()]
            self.assertGreater(len(timed), 3)
            self.assertEqual({one.get("time") for one in timed}, {"0"})

    def test_no_escape_code_reaches_the_terminal_through_a_pipe(self):
        self.design(case("paper") | {"name": "a\033]0;title\007\x9b2J\x7f\bz"})
        for flag in ("--csv", "--junit"):
            shown = self.posctl("simulate", flag, "-").stdout
            self.assertIn("a ]0;title  2J  z", shown)
            self.assertNotRegex(shown, "[\x00-\x09\x0b-\x1f\x7f-\x9f]")

    def test_junit_names_differ_when_runs_end_at_one_speed(self):
        self.posctl("simulate", "--speed", "800rpm,1000rpm", "--step-to", "1200rpm", *FILES)
        names = [one.get("name") for one in self.cases()]
        self.assertEqual((len(names), len(set(names))), (8, 8))

    def test_the_trace_gives_the_jsons_ripple(self):
        result = self.json("simulate", "--speed", "1500rpm", "--trace", "trace.csv")
        trace = self.rows("trace.csv")
        for name, run in result["runs"][0]["controllers"].items():
            rows = [row for row in trace if row["controller"] == name]
            times = [float(row["time"]) for row in rows]
            self.assertEqual(times, sorted(times))
            steady = [
                (float(row["angle"]) - float(before["angle"]), float(row["speed"]))
                for before, row in zip(rows, rows[1:])
                if row["steady"] == "1"
            ]
            angle = sum(step for step, _ in steady)
            mean = sum(step * speed for step, speed in steady) / angle
            rms = math.sqrt(sum(step * (speed - mean) ** 2 for step, speed in steady) / angle)
            self.assertAlmostEqual(rms / run["ripple_rms"], 1, delta=0.02, msg=name)

    def test_hostile_names_stay_text(self):
        for name, cell, suite in [
            ("=1+1", "'=1+1", "=1+1"),
            (' @SUM(1,"2")', '\' @SUM(1,"2")', ' @SUM(1,"2")'),
            ("\"/><x a='&amp;'>]]>", "\"/><x a='&amp;'>]]>", "\"/><x a='&amp;'>]]>"),
            ("a\r\nb\033[2J\x9b\uffff", "a  b [2J \uffff", "a  b [2J  "),
            ("../*/ {0} %s Läufer", "../*/ {0} %s Läufer", "../*/ {0} %s Läufer"),
        ]:
            with self.subTest(name):
                self.design(case("paper") | {"name": name})
                self.assertEqual(self.json("simulate", *FILES)["name"], name)
                self.assertEqual([row["name"] for row in self.rows("out.csv")], 3 * [cell])
                self.assertEqual(self.cases()[0].get("classname"), f"posctl.{suite}")
                for words in (["design"], ["simulate"], ["simulate", "--monte-carlo", "2"]):
                    self.assertNotRegex(self.posctl(*words).stdout, "[\033\x9b]")
                for path in self.json("codegen")["files"]:
                    self.assertRegex(path, r"^\w+\.[ch]$")

    def test_the_thread_count_changes_no_byte(self):
        self.write("plant.json", case("scheduled_re35"))

        def everything(threads):
            lines = [
                "design",
                "analyze --json",
                "codegen --name ctl --self-test",
                "simulate --json --csv out.csv --junit out.xml",
                "simulate --monte-carlo 12 --json --csv batch.csv",
            ]
            printed = [self.posctl(*line.split(), "--threads", threads).stdout for line in lines]
            return printed + [self.read(name) for name in self.listing()]

        alone = everything(1)
        for threads in (2, 7):
            self.assertEqual(everything(threads), alone)


if __name__ == "__main__":
    unittest.main()
