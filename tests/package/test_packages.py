"""The .deb, the .tar.gz and `cmake --install`: what they carry, and that they work on their own."""

import re
import unittest

from harness import ROOT
from installed import BUILD, Installed


class Packages(Installed):
    def check_contents(self, prefix):
        data = prefix / "share" / "posctl"
        for pattern in ("schemas/*.json", "examples/*.json", "examples/scenarios/*", "docs/*.md"):
            expected = {path.name for path in ROOT.glob(pattern)}
            self.assertEqual({path.name for path in data.glob(pattern)}, expected)
        for path in ("man/man1/posctl.1", "bash-completion/completions/posctl"):
            self.assertIn("posctl", (prefix / "share" / path).read_text())
        for path in (prefix / "share" / "cmake" / "posctl").iterdir():
            for folder in (ROOT, BUILD):
                self.assertNotIn(f"{folder}/", path.read_text(), path)
        for example in data.glob("examples/**/*.json"):
            for schema in re.findall(r'"\$schema": "(.*)"', example.read_text()):
                self.assertTrue((example.parent / schema).is_file(), example)

    def check_main_job(self, prefix):
        job = """cp "$1/share/posctl/examples/paper.json" plant.json
            posctl design plant.json
            posctl codegen --target c
            cc -c paper.c
            posctl simulate --speed 1500rpm"""
        env = {"PATH": f"{prefix}/bin:/usr/bin:/bin"}
        done = self.command("bash", "-ec", job, "job", prefix, env=env)
        self.assertRegex(done.stdout, r"position +ok .* 35\.3 dB")
        dynamic = self.command("readelf", "-d", prefix / "bin/posctl").stdout
        self.assertNotRegex(dynamic, "R(UN)?PATH|libfmt")

    def test_deb(self):
        package = self.pack("DEB", "posctl_*.deb")
        prefix = self.unpack_deb(package)
        self.check_contents(prefix)
        self.check_main_job(prefix)

        def field(name):
            return self.command("dpkg-deb", "--field", package, name).stdout.strip()

        self.assertEqual(f"posctl {field('Version')}\n", self.posctl("--version").stdout)
        self.assertEqual(field("Maintainer"), "posctl maintainers")
        depends = {entry.split()[0] for entry in field("Depends").split(",")}
        dynamic = self.command("readelf", "-d", prefix / "bin/posctl").stdout
        libraries = re.findall(r"NEEDED.*\[(.*)\]", dynamic)
        self.assertTrue(libraries)
        for library in libraries:
            owners = self.command("dpkg-query", "--search", f"*/{library}").stdout
            self.assertTrue(depends & set(re.findall(r"^[^:]+", owners, re.M)), library)
        for line in self.command("dpkg-deb", "--contents", package).stdout.splitlines():
            self.assertRegex(line, r"^(drwxr-xr-x|-rw.r-.r-.) root/root .* \./usr/")

    def test_tar(self):
        self.command("tar", "-xzf", self.pack("TGZ", "posctl-*.tar.gz"))
        (prefix,) = self.dir.glob("posctl-*")
        self.check_contents(prefix)
        self.check_main_job(prefix)

    def test_install(self):
        prefix = self.install()
        self.check_contents(prefix)
        self.check_main_job(prefix)


if __name__ == "__main__":
    unittest.main()
