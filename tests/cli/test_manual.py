"""Getting started runs as it is written, and every link of the manual leads somewhere."""

import re
import unittest

from fixtures import Workspace
from harness import ROOT

PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(Workspace):
    def test_the_road_from_a_log(self):
        text = (ROOT / "docs" / "getting-started.md").read_text().split("## From a ")[1]
        printed = self.shell("".join(re.findall(r"```sh\n(.*?)```", text, re.S))).stdout
        self.assertIn("ctl.c", self.listing())
        change = self.json("spectrum", "before.csv", "after.csv")
        self.assertIn("dB", printed)
        self.assertTrue(change["passed"])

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
