"""The README and getting started run as they are written, and every link leads somewhere."""

import re
import shutil
import unittest

from fixtures import Workspace
from harness import ROOT

PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(text):
    """Those that call posctl. CI runs the README's scripts by itself."""
    blocks = re.findall(r"```sh\n(.*?)```", text, re.S)
    return [block for block in blocks if block.startswith("posctl")]


class Manual(Workspace):
    def setUp(self):
        super().setUp()
        self.readme = (ROOT / "README.md").read_text()
        guide = (ROOT / "docs" / "getting-started.md").read_text()
        _, self.from_a_log, self.from_a_datasheet = guide.split("\n## From a ")

    def test_the_readmes_session(self):
        shutil.copy(ROOT / "examples" / "paper.json", self.dir / "plant.json")
        session = re.search(r"```\n(\$ .*?)```", self.readme, re.S)[1]
        for line in re.findall(r"^\$ (.*)", session, re.M):
            printed = self.shell(line).stdout
        self.assertEqual(printed, re.sub(r"^\$ .*\n", "", session, flags=re.M))

    def test_the_readmes_tuning(self):
        shutil.copytree(ROOT / "examples", self.dir / "examples")
        line, shown = re.search(r"\$ (posctl tune .*?)\n\.\.\.\n(.*?)```", self.readme, re.S).groups()
        printed = self.shell(line).stdout
        self.assertIn("The map is proved and saved", printed)
        # The last bit of a library's sine can move a count, and with it all the noise that follows.
        decibels = lambda text: map(int, re.findall(r"rpm +(\d+) dB", text))
        for there, here in zip(decibels(shown), decibels(printed), strict=True):
            self.assertAlmostEqual(there, here, delta=3)

    def test_the_road_from_a_log_and_the_readmes_on_its_logs(self):
        printed = self.shell("".join(commands(self.from_a_log))).stdout
        self.assertRegex(printed, r"at least \d\d\.\d dB less")
        self.assertGreater(float(re.search(r"stood clear before fell by (?:at least )?([\d.]+) dB", printed)[1]), 20)
        self.assertNotIn("> -", printed)
        self.assertIn(b"ctl_angle_error(", self.read("ctl.h"))
        (self.dir / "plant.json").unlink()
        (road,) = commands(self.readme)
        self.assertRegex(self.shell(road).stdout, r"at least \d\d\.\d dB less")

    def test_the_road_from_a_datasheet(self):
        self.shell("".join(commands(self.from_a_datasheet)))
        (self.dir / "drive.c").write_text(re.search(r"```c\n(.*?)```", self.from_a_datasheet, re.S)[1])
        self.command("cc", "-std=c99", "-Wall", "-Werror", "-c", "drive.c")

    def test_the_readmes_picture_is_the_one_that_the_manual_makes(self):
        shutil.copytree(ROOT / "examples" / "logs", self.dir / "examples" / "logs")
        (self.dir / "docs").mkdir()
        self.shell(commands((ROOT / "docs" / "spectrum.md").read_text())[0])
        self.assertEqual(self.read("docs/measured.svg"), (ROOT / "docs" / "measured.svg").read_bytes())

    def test_the_bench_page_has_each_status_bit(self):
        bits = re.findall(r"^  POS(CTL_\w+) =", (ROOT / "src/runtime/status.h").read_text(), re.M)
        rows = re.findall(r"^\| `(CTL_\w+)` \|", (ROOT / "docs" / "bench.md").read_text(), re.M)
        self.assertCountEqual(rows, bits)

    def test_links(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
                with self.subTest(page=page.name, link=f"{path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))


if __name__ == "__main__":
    unittest.main()
