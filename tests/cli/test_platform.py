"""What differs between systems. scripts/check-platforms.sh runs this with other builds too."""

import json
import subprocess
import unittest

from fixtures import Workspace
from harness import POSCTL, case


class Platform(Workspace):
    def piped(self, data, *words):
        """Bytes in and out, where text mode would hide a change of line ends."""
        options = {"cwd": self.dir, "input": data, "capture_output": True, "timeout": 600}
        return subprocess.run([POSCTL, *words], check=False, **options)

    def test_the_papers_motor_has_the_same_result_everywhere(self):
        self.design(case("paper"))
        shown = self.posctl("simulate", "--speed", "1500rpm").stdout
        self.assertRegex(shown, r"position +ok +0\.0002631 +0\.00139 +35\.3 dB")

    def test_paths_are_utf8(self):
        plant = self.write("Läufer 電機.json", case("paper"))
        controller = "мотор/новый/ρ.json"
        self.assertIn("ρ.json", self.posctl("design", plant, "-o", controller).stdout)
        self.posctl("codegen", controller, "--name", "ctl", "-o", "出力")
        self.posctl("codegen", controller, "--name", "ctl", "-o", "出力", "--check")
        self.assertEqual(self.listing(), sorted([plant, "мотор", "出力"]))
        self.assertEqual(self.error("design", "fehlt-ß.json")["file"], "fehlt-ß.json")

    def test_pipes_carry_bytes_unchanged(self):
        self.design(case("paper"))
        self.assertNotIn(b"\r", self.read("controller.json"))
        # UTF-16 has the byte 0x1a here, at which a pipe in text mode would end.
        plant = "/* \u011a */" + json.dumps(case("paper"))
        done = self.piped(plant.encode("utf-16"), "design", "-", "-o", "-")
        self.assertEqual(done.stdout, self.read("controller.json"), done.stderr)

    def test_an_output_replaces_the_earlier_one(self):
        for samples in (25, 30):
            controller = self.design(case("paper", samples_per_period=samples))
            self.assertEqual(controller["spec"]["samples_per_period"], samples)
        self.assertEqual(self.listing(), ["controller.json", "plant.json"])

    def test_a_folder_is_no_file(self):
        (self.dir / "folder").mkdir()
        plant = self.write("plant.json", case("paper"))
        for words in (["folder"], [plant, "-o", "folder"]):
            self.assertIn("not a folder", self.error("design", *words)["remedy"])

    def test_numbers_beyond_a_double_are_refused(self):
        for speed in ("1e999 rpm", "1e-999 rpm"):
            plant = self.write("plant.json", case("paper", speed=speed))
            self.assertIn("too large or too small", self.error("design", plant)["message"])


if __name__ == "__main__":
    unittest.main()
