"""posctl firmware: the folder that it writes, and the anticog library on other chips."""

import json
import re
import sys
import unittest

import jsonschema
from emitted import WARNINGS, Emitted
from harness import ROOT

sys.path.insert(0, str(ROOT / "bench" / "target"))
from anticog import LIBRARY, OPTIONS, SESSION, measure
from small_chips import AVR, CORTEX_M0, printed_values

MAIN = """#include "anticog.h"
static anticog a;
int main(void) {
  anticog_init(&a, 4096, 12000);
  return anticog_step(&a, 7, 0, 123) != 123 || ANTICOG_MAP_BYTES != 200;
}
"""
PROJECT = """cmake_minimum_required(VERSION 3.20)
project(drive C)
add_subdirectory(anticog)
add_executable(drive main.c)
target_link_libraries(drive PRIVATE anticog)
"""


class Folder(Emitted):
    def test_it_has_the_whole_library_and_its_manifests(self):
        report = self.json("firmware", "--output", "lib/anticog")
        jsonschema.validate(report, json.loads((ROOT / "schemas/files.schema.json").read_text()))
        for source in LIBRARY.glob("*.[ch]"):
            self.assertTrue(self.text(f"lib/anticog/{source.name}").endswith(source.read_text()))
        for name in ("knob", "gimbal", "spin"):
            self.assertIn(f"lib/anticog/examples/{name}/{name}.ino", report["files"])
        for path in report["files"]:
            self.assertNotRegex(self.text(path), r"\{\{\w+\}\}")
        lines = self.text("lib/anticog/library.properties").splitlines()
        properties = dict(line.split("=", 1) for line in lines)
        for key in "name version author maintainer sentence paragraph url architectures".split():
            self.assertTrue(properties[key], key)
        manifest = json.loads(self.text("lib/anticog/library.json"))
        self.assertEqual(manifest["version"], properties["version"])

    def test_it_is_a_cmake_target(self):
        self.posctl("firmware")
        (self.dir / "main.c").write_text(MAIN)
        (self.dir / "CMakeLists.txt").write_text(PROJECT)
        self.command("cmake", "-B", "build", "-DANTICOG_MAP_BYTES=200")
        self.command("cmake", "--build", "build")
        self.command("build/drive")

    def test_it_replaces_its_own_files_and_no_others(self):
        self.posctl("firmware")
        self.posctl("firmware")
        (self.dir / "CMakeLists.txt").write_text(PROJECT)
        self.assertIn("folder of its own", self.posctl("firmware", "-o", ".", code=2).stderr)
        self.assertEqual(self.text("CMakeLists.txt"), PROJECT)
        self.assertFalse((self.dir / "anticog.h").exists())


class Library(Emitted):
    def test_it_is_clean_c99_with_no_library_calls_and_no_globals(self):
        sources = sorted(LIBRARY.glob("*.c"))
        # An AVR multiplies and shifts in the compiler's own routines.
        for compiler, tools, helpers in [
            (["gcc", "-O2", "-fno-stack-protector"], "", "$^"),
            (["clang", "-O2"], "", "$^"),
            (["arm-none-eabi-gcc", *CORTEX_M0.cpu, "-Os"], "arm-none-eabi-", "$^"),
            (["avr-gcc", *AVR.cpu, "-Os"], "avr-", r"__\w*mul\w*si3"),
        ]:
            with self.subTest(compiler[0]):
                self.command(*compiler, "-std=c99", *WARNINGS, "-c", *sources)
                listed = self.command(f"{tools}nm", *[f"{path.stem}.o" for path in sources]).stdout
                symbols = re.findall(r" (\w) (\S+)$", listed, re.M)
                self.assertIn(("T", "anticog_step"), symbols)
                self.assertEqual([name for kind, name in symbols if kind in "bBdDCrR"], [])
                for name in (name for kind, name in symbols if kind == "U"):
                    self.assertRegex(name, f"^anticog_|{helpers}")

    def test_every_chip_gives_the_same_outputs(self):
        checked = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
        self.command("gcc", *checked, *OPTIONS, SESSION, *LIBRARY.glob("*.c"), "-o", "session")
        host = printed_values(self.command("./session").stdout)
        self.assertEqual([host[key] for key in ("was_tuning", "is_tuning", "restored")], [1, 0, 1])
        for chip in (AVR, CORTEX_M0):
            found = measure(chip, self.dir)
            print(chip.name, found)
            self.assertEqual(found["hash"], host["hash"], chip.name)


if __name__ == "__main__":
    unittest.main()
