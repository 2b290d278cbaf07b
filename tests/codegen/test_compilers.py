"""The emitted code under compilers and linters, and what it needs from a program."""

import re
import unittest

from emitted import CORTEX_M4, METHODS, RARE_HINF, WARNINGS, Emitted, every_plant
from harness import ROOT, case

ARM = ["arm-none-eabi-gcc", *CORTEX_M4]
STRICT = ["-std=c99", *WARNINGS]
ABSOLUTE = {"kind": "encoder", "counts_per_rev": 10**5, "wraps_at": 10**5, "filter_time": "1 ms"}
PLANTS = every_plant() | {"absolute": case("harmonic_d5065", sensor=ABSOLUTE)}
PLANTS |= {name: RARE_HINF[name] for name in ("window_pair", "long_delay", "two_samples")}
WHEEL = {"kind": "edge_timing", "timer_rate": "72 MHz", "accuracy": "0.1 deg"}
MEASURED = {"kind": "edge_timing", "error": {"harmonics": [{"order": 5, "amplitude": "1 deg"}]}}
PLANTS["wheel"] = case("scheduled_re35", sensor=WHEEL | {"missing_edges": 2})
PLANTS["preloaded"] = case("paper", sensor=MEASURED, design={"method": "hinf", "preload": True})
FULLEST = ["window_pair", "wheel", "absolute"]  # one for each method

# Runs a self-test on one of three instances, and compares the other two.
USE = """{{
  static {0}_state s[3];
  {0}_init(&s[0], 1);
  {0}_init(&s[2], 1);
  const int failed = {0}_selftest(&s[1]);
  std::printf("%d %d %zu\\n", failed, std::memcmp(&s[0], &s[2], sizeof *s), sizeof *s);
}}"""


class Compilers(Emitted):
    def emit_all(self, plants, *precisions):
        """Returns what codegen reported for each name. all.c has every file, to compile at once."""
        reports = {}
        for plant in plants:
            self.design(PLANTS.get(plant) or case(plant), "--no-simulate")
            for precision in precisions:
                name = f"{plant}_{precision}"
                options = ["--name", name, "--precision", precision, "--self-test"]
                reports[name] = self.json("codegen", *options)
        self.sources = sorted(path.name for path in self.dir.glob("*.c"))
        (self.dir / "all.c").write_text("".join(map(self.text, self.sources)))
        return reports

    def test_every_plant_in_one_program(self):
        reports = self.emit_all(PLANTS, "float", "double")
        for compiler in (["clang"], ARM):
            self.command(*compiler, *STRICT, "-fsyntax-only", "all.c")
        self.command("gcc", *STRICT, "-c", "all.c")
        symbols = self.command("nm", "-S", "all.o").stdout

        main = "#include <cstdio>\n#include <cstring>\n"
        main += "".join(f'#include "{name}_selftest.h"\n' for name in reports)
        main += "int main() {" + "".join(map(USE.format, reports)) + "}"
        printed = self.program(main, "-std=c++11", *WARNINGS, "all.o", compiler="g++", suffix="cpp")
        for (name, report), line in zip(reports.items(), printed.splitlines(), strict=True):
            with self.subTest(name):
                self.assertEqual(line, f"0 0 {report['ram_bytes']}")
                tables = re.findall(rf" (\w+) r {name}_(?!expected|this_config)", symbols)
                self.assertEqual(sum(int(size, 16) for size in tables), report["table_bytes"])
                self.assertIn(f"RAM: {report['ram_bytes']} bytes", self.text(name + ".h"))

        with self.subTest("cppcheck"):
            checks = ["--enable=warning,style,performance,portability", "--error-exitcode=1", "-q"]
            self.command("cppcheck", *checks, "--std=c99", "-D__GNUC__=12", *self.sources)

    def test_the_self_test_adds_files_and_changes_none(self):
        for name in METHODS:
            self.emit(case(name))
            alone = self.text("ctl.h"), self.text("ctl.c")
            self.posctl("codegen", "--name", "ctl", "--self-test")
            self.assertEqual((self.text("ctl.h"), self.text("ctl.c")), alone)

    def assert_self_contained(self, compiler, names, allowed="$^"):
        self.command(*compiler, *STRICT, "-fno-stack-protector", "-fno-pie", "-c", "all.c")
        symbols = self.command("arm-none-eabi-nm" if ARM[0] in compiler else "nm", "all.o").stdout
        for kind, symbol in re.findall(r"(\w) (\S+)$", symbols, re.M):
            self.assertIn(kind, "UTtr", f"{compiler} {symbol}")
            if kind == "U":
                self.assertRegex(symbol, allowed, compiler)
            if kind == "T":
                self.assertTrue(symbol.startswith(tuple(names)), symbol)

    def test_no_library_and_no_writable_data_at_any_level(self):
        names = self.emit_all(["paper", *FULLEST], "float")
        for compiler in (ARM, ["gcc"], ["clang"]):
            for level in ("-O0", "-O2", "-O3", "-Os"):
                self.assert_self_contained([*compiler, level], names)

    def test_double_needs_only_the_compilers_own_arithmetic(self):
        names = self.emit_all(FULLEST, "double")
        self.assert_self_contained([*ARM, "-O2"], names, allowed="^__aeabi_(d|u?i2d)")
        self.assert_self_contained(["gcc", "-O2"], names)

    def test_clang_tidy(self):
        self.emit_all(FULLEST, "float")
        config = f"--config-file={ROOT / '.clang-tidy'}"
        self.command("clang-tidy", config, "--quiet", *self.sources, "--", "-std=c99")

    def test_misra(self):
        """The rules that are not held are those that docs/small-chips.md gives a reason for."""
        self.emit_all(FULLEST, "float")
        listed = (ROOT / "docs" / "small-chips.md").read_text()
        rules = re.findall(r"\b\d+\.\d+\b", " ".join(re.findall(r"^\| ([\d., ]+) \|", listed, re.M)))
        allowed = [f"--suppress=misra-c2012-{rule}" for rule in rules]
        options = ["--addon=misra", "--error-exitcode=1", "-q", "--std=c99", "-D__GNUC__=12"]
        for source in self.sources:  # together, their unnamed enums are taken for one tag
            with self.subTest(source):
                self.command("cppcheck", *options, *allowed, source)

    def test_no_type_of_exactly_8_bits(self):
        self.emit_all(FULLEST, "float")
        for path in self.dir.glob("*.[ch]"):
            self.assertNotRegex(path.read_text(), r"\bu?int8_t\b")

    def test_fast_math_is_refused(self):
        self.emit(case("paper"))
        done = self.command("gcc", "-ffast-math", "-fsyntax-only", "ctl.c", code=1)
        self.assertIn("guards against NaN", done.stderr)
        self.command("gcc", "-ffast-math", "-fno-fast-math", "-fsyntax-only", "ctl.c")


if __name__ == "__main__":
    unittest.main()
