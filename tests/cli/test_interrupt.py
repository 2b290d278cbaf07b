"""A run that is interrupted while it writes."""

import signal
import subprocess
import time
import unittest

from harness import POSCTL, Scratch, case


class Interrupt(Scratch):
    def test_it_leaves_the_earlier_file_and_no_other(self):
        self.design(case("paper"))
        (self.dir / "trace.csv").write_text("earlier")
        before = set(self.dir.iterdir())
        words = [POSCTL, "simulate", "--periods", "1000000", "--trace", "trace.csv"]
        with subprocess.Popen(words, cwd=self.dir) as process:
            while not any(path.stat().st_size for path in self.dir.glob(".posctl-*")):
                self.assertIsNone(process.poll())
                time.sleep(0.01)
            process.terminate()
        self.assertEqual(process.returncode, -signal.SIGTERM)
        self.assertEqual(set(self.dir.iterdir()), before)
        self.assertEqual((self.dir / "trace.csv").read_text(), "earlier")


if __name__ == "__main__":
    unittest.main()
