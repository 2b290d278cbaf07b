"""The installed man page and bash completion, against the commands' own descriptions."""

import unittest

from installed import Installed


class ShellHelp(Installed):
    def setUp(self):
        super().setUp()
        self.prefix = self.install()
        self.commands = self.described()
        self.assertIn("simulate", self.commands)

    def complete(self, *words):
        script = """source "$1/share/bash-completion/completions/posctl"
            COMP_WORDS=("$1/bin/posctl" "${@:2}") COMP_CWORD=$(($# - 1))
            read -ra binding < <(complete -p posctl)
            "${binding[-2]}" "${COMP_WORDS[0]}" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
            for word in "${COMPREPLY[@]}"; do echo "$word"; done"""
        done = self.command("bash", "-c", script, "bash", self.prefix, *words)
        self.assertEqual(done.stderr, "")
        return sorted(done.stdout.splitlines())

    def test_the_man_page_has_every_command_and_option(self):
        page = self.prefix / "share/man/man1/posctl.1"
        done = self.command("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=1000n", page)
        self.assertEqual(done.stderr, "")
        shown = " ".join(done.stdout.split())
        self.assertIn(self.posctl("--version").stdout.strip(), shown)
        for command in self.commands.values():
            self.assertIn(f"{command['usage']} {command['summary']}.", shown)
            self.assertIn(" ".join(command["example"].split()), shown)
            for option in command["options"]:
                self.assertIn(" ".join(" ".join(option.values()).split()), shown)

    def test_commands_and_flags_complete(self):
        self.assertEqual(self.complete(""), sorted(self.commands))
        self.assertEqual(self.complete("sim"), ["simulate"])
        self.assertEqual(self.complete("--v"), ["--version"])
        for name in self.commands:
            self.assertEqual(self.complete(name, "--"), sorted(self.flags(name)))

    def test_values_complete(self):
        self.write("my plant.json", {})
        self.assertEqual(self.complete("init", "--method", "h"), ["harmonic", "hinf"])
        self.assertEqual(self.complete("codegen", "--precision", ""), ["double", "float"])
        self.assertEqual(self.complete("codegen", "--target", "=", "j"), ["json"])
        self.assertEqual(self.complete("codegen", "--target", "="), ["arduino", "c", "json", "table"])
        self.assertEqual(self.complete("codegen", "-o", "m"), ["moved here"])
        self.assertEqual(self.complete("design", "my"), ["my plant.json"])
        self.assertEqual(self.complete("design", "--json", "my"), ["my plant.json"])
        self.assertEqual(self.complete("simulate", "--scenario", "my"), ["my plant.json"])
        self.assertEqual(self.complete("simulate", "--speed", ""), [])


if __name__ == "__main__":
    unittest.main()
