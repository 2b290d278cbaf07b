"""posctl spectrum on the measured logs of examples/, whose figures here were fitted with SciPy."""

import math
import os
import pty
import re
import subprocess
import time
import unittest
import xml.etree.ElementTree as ET

from fixtures import LAAS_FLAGS, ROLLING, SPEED_TEST, Workspace, shaft_log, sweep_log
from harness import POSCTL


def amplitudes(document):
    return {line["order"]: line["amplitude"] for line in document["orders"]}


class Measured(Workspace):
    def test_orders(self):
        for words, speed, wanted, tolerance in [
            ([ROLLING], 50.73, {12: 0.244, 18: 0.162, 1: 0.0898}, 0.03),
            ([SPEED_TEST, "--from", "8.1s"], 5.31, {72: 0.731, 84: 0.335}, 0.1),
        ]:
            found = self.json("spectrum", *words, *LAAS_FLAGS)
            self.assertAlmostEqual(found["mean_speed"], speed, delta=0.01)
            for order, size in wanted.items():
                self.assertAlmostEqual(amplitudes(found)[order], size, delta=tolerance * size)

    def test_the_cogging_table_takes_14_db_off(self):
        files = ["-o", "page.html", "--csv", "orders.csv", "--junit", "checks.xml"]
        words = ["spectrum", SPEED_TEST, *LAAS_FLAGS, "--split", "8s", *files]
        found = self.json(*words, "--min-reduction", "12dB")
        self.assertAlmostEqual(found["changes"][0]["deviation_before"], 3.46, delta=0.03)
        self.assertAlmostEqual(found["changes"][0]["deviation_after"], 0.66, delta=0.02)
        self.assertAlmostEqual(found["reduction_db"], 14.3, delta=0.3)
        rows = {float(row["order"]): float(row["after"]) for row in self.rows("orders.csv")}
        self.assertEqual(rows[72], amplitudes(found)[72])
        self.assertEqual(len(ET.fromstring(self.read("page.html")).findall(".//figure")), 4)

        done = self.posctl(*words, "--min-reduction", "20", "--max-ripple", "10rpm", code=1)
        self.assertRegex(done.stdout, r"FAIL +reduction.*\nPASS +ripple")
        suite = ET.fromstring(self.read("checks.xml"))
        self.assertEqual((suite.get("tests"), suite.get("failures")), ("2", "1"))

    def test_the_waveform_of_a_shaft_that_sticks_stays_within_the_data(self):
        """The rows, averaged over the turns, go from -6.4 to 4.4 rad/s about their mean."""
        self.posctl("spectrum", SPEED_TEST, *LAAS_FLAGS, "--to", "8s", "-o", "page.html")
        chart = ET.fromstring(self.read("page.html")).find(".//figure")
        lowest_tick = min(int(text) for text in chart.itertext() if re.fullmatch(r"-\d+", text))
        self.assertIn(lowest_tick, (-5, -6))

    def test_an_angle_that_is_not_read_at_its_time_gives_a_warning_and_no_false_order(self):
        found = self.json("spectrum", ROLLING, *LAAS_FLAGS[:4])
        self.assertIn("The angle and the time disagree", found["warnings"][0])
        self.assertLessEqual(set(amplitudes(found)), {1, 12, 18})
        self.assertEqual(found["highest_order"], 61)

    def test_no_unit_is_guessed(self):
        self.assertIn("--time Time:UNIT", self.error("spectrum", ROLLING)["remedy"])


class LostInRounding(Workspace):
    """203 rpm at 8 kHz in 8192 counts, with no noise: order 7 falls by 40 dB, to 0.013 rad/s RMS."""

    def setUp(self):
        super().setUp()
        speed = 203 * math.tau / 60
        for name, ripple in [("before.csv", 1.8), ("after.csv", 0.018), ("smooth.csv", 0)]:
            lines = ["micros,angle [rad]"]
            for row in range(12000):
                even = speed * row / 8000
                count = math.floor((even + ripple / (7 * speed) * math.sin(7 * even)) * 8192 / math.tau)
                lines.append(f"{125 * row},{count * math.tau / 8192:.9f}")
            (self.dir / name).write_text("\n".join(lines) + "\n")

    def test_a_reduction_is_a_bound_that_the_truth_keeps(self):
        words = ["spectrum", "before.csv", "after.csv"]
        found = self.json(*words, "--min-reduction", "10", "-o", "page.html")
        self.assertTrue(found["changes"][0]["after_is_bound"])
        self.assertGreater(found["changes"][0]["deviation_after"], 0.018 / math.sqrt(2))
        self.assertLess(found["reduction_db"], 40)
        self.assertRegex(self.read("page.html"), rb"at least [\d.]+ dB less")
        text = self.posctl(*words, "--min-reduction", "41", "--max-ripple", "0.01rad/s", code=1).stdout
        self.assertRegex(text, r"to at most [\d.]+ rad/s RMS: at least [\d.]+ dB less")
        self.assertRegex(text, r"FAIL +reduction.*\nFAIL +ripple")

    def test_the_fall_of_the_clear_orders_leads_and_no_flat_line_is_drawn(self):
        change = self.json("spectrum", "before.csv", "after.csv")["changes"][0]
        self.assertTrue(30 < change["fall"]["least_db"] < 40 < change["fall"]["most_db"])
        self.assertAlmostEqual(change["deviation_before"], 1.8 / math.sqrt(2), delta=0.02)
        words = ["spectrum", "before.csv", "smooth.csv", "--svg", "plot.svg"]
        self.assertNotIn("db", self.json(*words)["changes"][0]["fall"])
        self.assertRegex(self.posctl(*words).stdout, r"rpm after\n  The .* stood clear before fell by at least [34]")
        plot = self.read("plot.svg").decode()
        self.assertIn("None of it stands out of the noise after.", plot)
        self.assertNotIn(">after<", plot)

    def test_an_order_that_the_other_log_could_hide_has_no_row(self):
        (self.dir / "small.csv").write_text(shaft_log(0.5, rows=6000))
        coarse = [f"{row},{int(row * 0.03 * 16 / math.tau) * 256}" for row in range(1200)]
        (self.dir / "coarse.csv").write_text("\n".join(["millis,count", *coarse]) + "\n")
        text = self.posctl("spectrum", "small.csv", "coarse.csv", "--counts-per-rev", 4096).stdout
        self.assertIn("too coarse or noisy", text)
        self.assertNotRegex(text, r"> -|reduction, dB")

    def test_so_is_a_rise(self):
        found = self.json("spectrum", "after.csv", "before.csv")
        self.assertTrue(found["changes"][0]["before_is_bound"])
        self.assertTrue(-40 < found["reduction_db"] < -10)

    def test_one_log_passes_only_a_limit_that_it_can_show(self):
        words = ["spectrum", "after.csv", "--max-order", "10", "--max-ripple"]
        self.posctl(*words, "0.01rad/s", code=1)
        self.assertEqual(self.json(*words, "0.1rad/s")["bounded_to_order"], 10)


class BetweenStops(Workspace):
    def test_before_and_after_against_angle(self):
        for name, ripple in [("before.csv", 0.4), ("after.csv", 0.1)]:
            (self.dir / name).write_text(sweep_log(ripple))
        words = ["spectrum", "before.csv", "after.csv", "--counts-per-rev", 16384]
        found = self.json(*words, "--csv", "ripple.csv", "-o", "page.html", "--min-reduction", "9")
        self.assertEqual([speed["orders"] for speed in found["speeds"]], [[], []])
        for change in found["changes"]:
            self.assertTrue(10 < change["fall"]["least_db"] < 12.04 < change["fall"]["most_db"] < 14)
        for log, size in [("before", 0.4), ("after", 0.1)]:
            rows = [row for row in self.rows("ripple.csv") if row["log"] == log]
            errors = [float(row["ripple"]) - size * math.sin(84 * float(row["angle"])) for row in rows]
            # The parabola takes up to 6 / (order x travel) of a sine with it: a tenth here.
            self.assertLess(math.hypot(*errors) / math.sqrt(len(rows)), 0.15 * size)
        page = self.read("page.html").decode()
        self.assertIn("The ripple that repeats in each pass", page)
        self.assertNotIn("The spectrum", page)
        self.posctl(*words, "--min-reduction", "13", code=1)


class Usage(Workspace):
    def test_two_logs_of_which_one_is_piped(self):
        (self.dir / "before.csv").write_text(shaft_log(1))
        words = ["spectrum", "before.csv", "-", "--counts-per-rev", 4096]
        text = self.posctl(*words, input=shaft_log(0.1)).stdout
        self.assertIn('The angle is column 2, "count", in count.', text)
        self.assertRegex(text, r"\n +6 +1 +0\.\d+ +(19\.\d|20\.\d) +#+\.+\n")

    def test_what_makes_no_sense_is_refused_and_nothing_is_written(self):
        (self.dir / "log.csv").write_text(shaft_log(1))
        for words, field in [
            (["--min-reduction", "3"], "--min-reduction"),
            (["--junit", "checks.xml"], "--junit"),
            (["--before", "..1s"], "--before"),
            (["--before", "1s", "--after", "2s.."], "--before"),
            (["--csv", "log.csv"], "--csv"),
            (["--from", "99s", "-o", "page.html"], "--from"),
            (["--rate", "1kHz", "--time", "1"], "--time"),
        ]:
            error = self.error("spectrum", "log.csv", "--counts-per-rev", 4096, *words)
            self.assertEqual(error["field"], field)
        self.assertEqual(self.listing(), ["log.csv"])

    def test_too_many_rows_are_refused_from_the_size(self):
        """The file is sparse: it has rows only where their length is sampled."""
        size, rows = 1 << 30, b"1,2\n" * (1 << 16)
        with open(self.dir / "huge.csv", "wb") as file:
            file.write(b"millis,count\n" + rows)
            for place in range(1, 32, 2):
                file.seek(size // 32 * place - len(rows) // 2)
                file.write(rows)
            file.truncate(size)
        error = self.error("spectrum", "huge.csv", "--counts-per-rev", 4096)
        self.assertRegex(error["message"], r"about \d{9} rows; the limit is 100000000")

    def test_slow_work_shows_progress_on_a_terminal(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        words = [POSCTL, "spectrum", "-", "--counts-per-rev", "4096"]
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": terminal}
        log = shaft_log(1, rows=100_000).encode()
        with subprocess.Popen(words, env=os.environ | {"TERM": "xterm"}, **streams) as process:
            process.stdin.write(log[:600_000])
            time.sleep(0.2)
            process.communicate(log[600_000:])
        os.close(terminal)
        self.assertRegex(os.read(screen, 4096), rb"^\r\x1b\[Kreading.*\r\x1b\[K$")


if __name__ == "__main__":
    unittest.main()
