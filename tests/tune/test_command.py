"""`posctl tune` as a user runs it: on a simulated motor, and through a real pseudo-terminal."""

import contextlib
import fcntl
import json
import os
import signal
import subprocess
import tty
import unittest
from pathlib import Path
from xml.etree import ElementTree

from jsonschema import validate

from harness import POSCTL, ROOT, Scratch

GIMBAL = ROOT / "examples" / "gimbal.json"
SCHEMA = json.loads((ROOT / "schemas" / "tuning.schema.json").read_text())


class Tuning(Scratch):
    def tune(self, *words, **options):
        document = self.json("tune", *words, **options)
        validate(document, SCHEMA)
        return document

    def refusal(self, *words, code=2, **options):
        return self.json("tune", *words, code=code, **options)["error"]


class Simulated(Tuning):
    def test_it_leaves_a_plant_file_a_log_and_a_page(self):
        tuned = self.tune(GIMBAL, "--html", "tune.html")
        self.assertTrue(tuned["saved"] and tuned["simulated"])
        self.assertGreater(min(proof["reduction_db"] for proof in tuned["proof"]), 12)
        self.assertCountEqual(tuned["files"], ["tuned.json", "tuned.csv", "tune.html"])
        page = "".join(ElementTree.parse(self.dir / "tune.html").getroot().itertext())
        for title in ("with the map", "Added against the cogging", "The sensor's error", "PI gains"):
            self.assertIn(title, page)
        self.assertEqual(self.json("design", "tuned.json")["method"], "harmonic")
        again = self.json("identify", "tuned.csv", "--counts-per-rev", 4096)
        self.assertAlmostEqual(again["parameters"]["acceleration"]["value"], tuned["motor"]["acceleration"], delta=1)
        self.assertTrue(self.tune(GIMBAL, "--upload", "tuned.json")["saved"])

    def test_a_failure_exits_1_with_its_cause(self):
        jammed = self.write("jammed.json", json.loads(GIMBAL.read_text()) | {"friction": "1 Nm"})
        tuned = self.tune(jammed, code=1)
        self.assertEqual((tuned["failure"]["code"], tuned["saved"], tuned["files"]), ("jammed", False, []))
        self.assertIn("No map was saved", self.posctl("tune", jammed, code=1).stderr)

    def test_bad_input_is_refused_before_anything_moves(self):
        (self.dir / "broken.json").write_text("{")
        for words, field in [
            (["--travel=10deg,60deg"], "--travel"),
            (["--travel", "-1,1"], "--travel"),
            (["--max-speed", "300"], "--max-speed"),
            (["--max-input", "50"], "--max-input"),
            (["--show", "--erase"], "--erase"),
            (["-o", GIMBAL], "--output"),
        ]:
            self.assertEqual(self.refusal(GIMBAL, *words)["field"], field, words)
        self.assertEqual(self.refusal(GIMBAL, "-o", "broken.json")["file"], "broken.json")
        self.assertEqual(self.refusal(ROOT / "examples" / "paper.json")["field"], "sensor")


class ThroughAPort(Tuning):
    def setUp(self):
        super().setUp()
        self.master, self.slave = os.openpty()
        self.addCleanup(os.close, self.master)
        self.addCleanup(os.close, self.slave)
        tty.setraw(self.slave)
        self.port = os.ttyname(self.slave)

    @contextlib.contextmanager
    def board(self):
        """Each use is a start from what the flash holds."""
        if not (self.dir / "board").exists():
            self.posctl("firmware", "--output", "lib")
            sources = [Path(__file__).with_name("pty_board.c"), *self.dir.glob("lib/*.c")]
            self.command("cc", "-std=c99", "-O1", "-Ilib", *sources, "-lm", "-o", "board")
        words = [self.dir / "board", str(self.master), self.dir / "flash"]
        with subprocess.Popen(words, pass_fds=[self.master], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as board:
            yield
            self.assertEqual(board.communicate()[0], b"at rest\n")

    def test_a_map_is_saved_shown_kept_through_ctrl_c_and_erased(self):
        with self.board():
            self.assertEqual(self.refusal(self.port, code=1, input="n\n")["code"], "declined")
            tuned = self.tune(self.port, input="y\n")
        self.assertGreater(min(proof["reduction_db"] for proof in tuned["proof"]), 15)
        self.assertAlmostEqual(tuned["map"]["ripple"]["peak"], 0.44, delta=0.02)
        self.assertAlmostEqual(tuned["map"]["sensor_error"]["peak"], 0.01, delta=0.0005)

        with self.board():
            words = [POSCTL, "tune", self.port, "--yes", "--json"]
            with subprocess.Popen(words, cwd=self.dir, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as command:
                next(line for line in command.stderr if line.startswith(b"Sweeping"))
                command.send_signal(signal.SIGINT)
                self.assertEqual(json.load(command.stdout)["failure"]["code"], "interrupted")
            self.assertEqual(command.returncode, 1)
            self.assertEqual(self.tune(self.port, "--show")["map"], tuned["map"])
            self.assertIn("Erased", self.posctl("tune", self.port, "--erase", "--yes").stdout)
        with self.board():
            self.assertNotIn("map", self.tune(self.port, "--show"))

    def test_each_fault_of_a_port_has_its_own_error(self):
        self.assertEqual(self.refusal(self.dir / "ttyACM9")["code"], "port_missing")
        os.mkfifo(self.dir / "pipe")
        self.assertEqual(self.refusal("./pipe")["code"], "not_a_port")
        self.assertEqual(self.refusal(self.port, "--baud", 12345)["code"], "bad_baud")
        fcntl.flock(self.slave, fcntl.LOCK_EX)
        self.assertEqual(self.refusal(self.port)["code"], "port_busy")
        if os.geteuid() != 0:
            os.chmod(self.port, 0)
            self.assertEqual(self.refusal(self.port)["code"], "port_forbidden")


if __name__ == "__main__":
    unittest.main()
