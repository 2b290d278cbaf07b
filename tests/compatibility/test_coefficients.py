"""The names that scripts read from the released `codegen --target json`."""

import json
import unittest

from harness import ROOT, Scratch


class Coefficients(Scratch):
    def test_a_preloaded_wheel_keeps_its_names(self):
        spec = json.loads((ROOT / "tests/compatibility/release2/scheduled.json").read_text())["spec"]
        spec["sensor"] = {"kind": "edge_timing", "error": {"harmonics": [{"order": 1, "amplitude": 1e-4}]}}
        spec["design"]["preload"] = True
        self.design(spec)
        found = json.loads(self.posctl("codegen", "--target", "json", "-o", "-").stdout)
        edges = spec["samples_per_period"]
        self.assertEqual(found["constants"]["MEASURED_WIDTHS"], edges)
        self.assertEqual(found["constants"]["MEASURED_CELLS"], edges)
        self.assertIn("gentleness", found["tables"])


if __name__ == "__main__":
    unittest.main()
