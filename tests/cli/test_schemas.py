"""Real inputs and outputs against schemas/, by a stock validator that may fetch nothing."""

import copy
import json
import unittest

from jsonschema import Draft202012Validator

from fixtures import EXAMPLES, IMPOSSIBLE, METHODS, SCENARIOS, Workspace, driven_log, shaft_log, sweep_log
from harness import CASES, ROOT, case

SCHEMAS = {
    path.name.split(".")[0]: json.loads(path.read_text())
    for path in (ROOT / "schemas").glob("*.schema.json")
}
PLANTS = [path for path in sorted(CASES.glob("*.json")) if path.name != "expected.json"]
STORY = {"start": "rest", "events": [{"at": 3, "speed": 125, "over": 2}, {"at": 6, "ripple": 2}]}


def problems(kind, document):
    errors = Draft202012Validator(SCHEMAS[kind]).iter_errors(document)
    return [f"{list(error.path)}: {error.message[:200]}" for error in errors]


def objects(value, path=()):
    """Every object in a document, with the path to it."""
    if isinstance(value, dict):
        yield path, value
    if isinstance(value, (dict, list)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from objects(item, (*path, key))


class Schemas(Workspace):
    def test_each_is_valid_described_and_self_contained(self):
        for kind, schema in SCHEMAS.items():
            Draft202012Validator.check_schema(schema)
            for path, part in objects(schema):
                if "$ref" in part:
                    self.assertIn(part["$ref"].removeprefix("#/$defs/"), schema["$defs"], kind)
                for name, rules in part.get("properties", {}).items():
                    self.assertTrue(rules.get("description"), (kind, path, name))

    def test_plant_files(self):
        for path in [*EXAMPLES, *PLANTS, ROOT / "examples" / "firmware" / "plant.json"]:
            self.assertEqual(problems("plant", json.loads(path.read_text())), [], path)

    def test_scenario_files(self):
        for scenario in [STORY, *(json.loads(path.read_text()) for path in SCENARIOS)]:
            self.assertEqual(problems("scenario", scenario), [], scenario)

    def test_the_schema_and_posctl_refuse_the_same_mistakes(self):
        self.design(case("paper"))
        for change in [
            {"speed": None},
            {"sped": 100},
            {"speed": -1},
            {"samples_per_period": 2.5},
            {"plant": {"num": [1]}},
            {"design": {"method": "scheduled", "rho": 1}},
            {"design": {"method": "harmonic"}},
            {"requirements": [{"min_reduction": 3}]},
        ]:
            spec = case("paper", **change)
            self.assertNotEqual(problems("plant", spec), [], change)
            self.error("design", self.write("bad.json", spec))
        for scenario in [{"nois": 1}, {"start": "cold"}, {"events": [{"at": 1}]}]:
            self.assertNotEqual(problems("scenario", scenario), [], scenario)
            self.error("simulate", "--scenario", self.write("bad.json", scenario))


class Outputs(Workspace):
    def valid(self, kind, document):
        self.assertEqual(problems(kind, document), [], kind)
        return kind, document

    def output(self, kind, line, code=0):
        return self.valid(kind, self.json(*line.split(), code=code))

    def every_output(self, method):
        """Each kind of document, as one method's starter gives it."""
        yield self.output("files", f"init {method} --force")
        yield self.output("transform", "transform")
        yield self.output("discretize", "discretize")
        yield self.output("design", "design --no-simulate")
        yield self.valid("controller", json.loads(self.read("controller.json")))
        yield self.output("analysis", "analyze --speed 1000rpm")
        yield self.output("codegen", "codegen --self-test")
        yield self.output("coefficients", "codegen --target json -o -")
        yield self.output("simulation", "simulate --speed 1000rpm")
        yield self.output("batch", "simulate --speed 1000rpm --monte-carlo 2")
        yield self.output("shard", "simulate --speed 1000rpm --monte-carlo 2 --shard 1/1")
        (self.dir / "log.csv").write_text(shaft_log(1))
        yield self.output("spectrum", "spectrum log.csv log.csv --counts-per-rev 4096 --max-ripple 1Hz")
        (self.dir / "steps.csv").write_text(driven_log())
        yield self.output("identification", "identify steps.csv --counts-per-rev 4096 -o plant.json")
        yield self.valid("tuning", self.json("tune", ROOT / "examples" / "gimbal.json", "--show"))
        yield self.output("error", "design absent.json", code=2)

    def test_every_command_for_every_method(self):
        for method in METHODS:
            with self.subTest(method):
                outputs = dict(self.every_output(method))
                self.assertEqual({"plant", "scenario", *outputs}, set(SCHEMAS))
                self.valid("plant", outputs["controller"]["spec"])
                self.output("batch", "merge " + self.write("shard.json", outputs["shard"]))
                self.write("story.json", STORY)
                _, story = self.output("simulation", "simulate --scenario story.json", code=None)
                self.assertIn("events", story["runs"][0]["controllers"]["position"])

    def test_every_case(self):
        for path in set(PLANTS) - {IMPOSSIBLE}:
            with self.subTest(path.name):
                self.valid("design", self.json("design", path, "--no-simulate"))
                self.valid("controller", json.loads(self.read("controller.json")))
                self.output("transform", "transform controller.json")
                self.output("analysis", "analyze --speed 1000rpm")
                self.output("coefficients", "codegen --target json -o - --precision double")

    def test_sweeps(self):
        (self.dir / "log.csv").write_text(sweep_log(0.3))
        self.output("spectrum", "spectrum log.csv log.csv --counts-per-rev 16384")

    def test_failures(self):
        controller = self.design(case("paper"))
        self.output("simulation", "simulate --speed 400rpm", code=1)
        self.output("simulation", "simulate --switch-on --controllers all")
        self.output("batch", "simulate --speed 400rpm --monte-carlo 2", code=1)
        self.output("shard", "simulate --speed 400rpm --monte-carlo 2 --shard 1/2")
        self.output("codegen", "codegen --check", code=1)
        self.output("files", "report --speed 400rpm --svg ripple.svg", code=1)
        self.output("error", "simulate plant.json", code=2)
        self.output("error", "simulate --sped", code=2)
        self.valid("error", self.json("design", IMPOSSIBLE, code=1))
        del controller["spec_checksum"]  # as in a file of version 1, whose spec may be edited
        for change in ({"speed_range": [30, 200]}, {"plant": {"num": [5], "den": [0.03894, 1]}}):
            self.write("controller.json", controller | {"spec": controller["spec"] | change})
            self.output("analysis", "analyze", code=1)

    def test_a_missing_misspelt_or_mistyped_field_is_rejected(self):
        optional = {"J1_curve", "E", "file", "note", "reduction_db", "spec_checksum", "time", "fall"}
        optional_in = {"percentiles": {"ripple_rms", "settling_periods"}, "worst": {"ripple_rms"}}
        optional_in["parameters"] = {"gain", "time_constant", "friction"}  # not in every model
        optional_in["fall"] = {"after", "db", "most_db"}  # lost in the noise
        for kind, document in self.every_output("hinf"):
            validator = Draft202012Validator(SCHEMAS[kind])
            broken = copy.deepcopy(document)
            for path, part in objects(broken):
                free_keys = path in [("constants",), ("failures_by_check",)] or (
                    kind == "coefficients" and path == ("tables",)
                )
                if free_keys or "spec" in path or any(isinstance(i, int) and i > 1 for i in path):
                    continue
                for key in list(part):
                    with self.subTest(kind=kind, path=path, key=key):
                        value = part.pop(key)
                        may_lack = key in optional | optional_in.get(path and path[-1], set())
                        self.assertTrue(may_lack or not validator.is_valid(broken), "missing")
                        part[key + "_"] = value
                        self.assertFalse(validator.is_valid(broken), "misspelt")
                        del part[key + "_"]
                        part[key] = 7 if isinstance(value, str) else "text"
                        self.assertFalse(validator.is_valid(broken), "mistyped")
                        part[key] = value

    def test_contradictions_are_rejected(self):
        controller = self.design(case("paper"))
        for change in [{"method": "scheduled"}, {"taps": 4}, {"version": 2}, {"spec": {}}]:
            self.assertNotEqual(problems("controller", controller | change), [], change)
        result = self.json("simulate")
        result["runs"][0]["controllers"]["position"]["outcome"] = "unstable"
        self.assertNotEqual(problems("simulation", result), [])


if __name__ == "__main__":
    unittest.main()
