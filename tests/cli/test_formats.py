"""Logs and tables in each format, written by the format's own library, give what the CSV gives."""

import gzip
import json
import struct
import unittest
import zipfile
from pathlib import Path

import numpy as np
from harness import Scratch, case
from scipy import io

TIME = np.arange(1500) * 2e-3
TURNS = 3 * TIME + 0.002 * np.sin(2 * np.pi * 21 * TIME)
COUNT = (np.floor(4096 * TURNS) % 4096).astype(np.int16)
ROWS = np.c_[TIME, COUNT]
CSV = ("time_s,count\n" + "".join(f"{t!r},{c}\n" for t, c in zip(TIME.tolist(), COUNT))).encode()
NUMBERED = ("--time", "1:s", "--angle", "2")


class Logs(Scratch):
    def spectrum(self, name, *words):
        return self.json("spectrum", name, "--counts-per-rev", 4096, *words)

    def check(self, name, *words):
        found = self.spectrum(name, *words)
        self.assertAlmostEqual(found["mean_speed"], 6 * np.pi, delta=0.01)
        largest = max(found["orders"], key=lambda line: line["amplitude"])
        self.assertEqual(largest["order"], 7)
        self.assertAlmostEqual(largest["amplitude"], 0.002 * 21 * (2 * np.pi) ** 2, delta=0.03)

    def refusal(self, name, *words):
        text = self.posctl("spectrum", name, "--counts-per-rev", 4096, *words, code=2).stderr
        self.assertTrue(text.isascii() and text.replace("\n", "").isprintable(), text)
        return " ".join(text.split())

    def put(self, name, data):
        (self.dir / name).write_bytes(data)
        return name

    def test_npy(self):
        for array in (ROWS, ROWS.T, np.asfortranarray(ROWS), ROWS.T.copy(), ROWS.astype(">f4")):
            np.save(self.dir / "log.npy", array)
            self.check("log.npy", *NUMBERED)

    def test_records_and_nanoseconds_since_1970(self):
        stamps = np.datetime64("2024-03-01", "ns") + np.rint(TIME * 1e9).astype("m8[ns]")
        kinds = [("mode", "U3"), ("stamp", "M8[ns]"), ("motor (a)", [("count", ">i2")])]
        records = np.zeros(len(TIME), kinds)
        records["stamp"], records["motor (a)"]["count"] = stamps, COUNT - 2048
        for version in ((1, 0), (3, 0)):
            with open(self.dir / "log.npy", "wb") as file:
                np.lib.format.write_array(file, records, version)
            self.check("log.npy")

    def test_npz(self):
        for save in (np.savez, np.savez_compressed):
            arrays = {"time_s": TIME, "count": COUNT, "short": TIME[:20], "note": np.array([{}])}
            save(self.dir / "log.npz", rate=500, **arrays)
            self.check("log.npz")
        self.assertIn('"short" has 20 rows', self.refusal("log.npz", "--angle", "short"))

    def test_a_row_with_nan_is_dropped(self):
        np.savez(self.dir / "log.npz", time_s=TIME, count=np.where(TIME == 1, np.nan, COUNT))
        self.check("log.npz")
        text = self.posctl("spectrum", "log.npz", "--counts-per-rev", 4096).stdout
        self.assertIn("dropped: 1, from line 501", text)

    def test_mat(self):
        for options in ({"format": "4"}, {}, {"do_compression": True}):
            io.savemat(self.dir / "log.mat", {"t": TIME, "count": COUNT}, **options)
            self.check("log.mat", "--time", "t:s")
        run = {"name": "first", "t": TIME, "signals": {"values": np.c_[TIME, COUNT]}}
        for packed in (False, True):
            io.savemat(self.dir / "log.mat", {"run": run}, do_compression=packed)
            self.check("log.mat", "--time", "t:s", "--angle", "run.signals.values.2")
        self.put("log.gz", gzip.compress((self.dir / "log.mat").read_bytes()))
        self.assertIn("by its name", self.refusal("log.gz"))

    def test_mat_of_version_7_3(self):
        """A struct `run` with the fields time_s and count, of 200 rows, written by matio 1.5.23."""
        packed = (Path(__file__).parent / "version_7_3.mat.gz").read_bytes()
        data = gzip.decompress(packed)
        found = self.json("spectrum", self.put("log.mat", data), "--counts-per-rev", 4096)
        self.assertAlmostEqual(found["mean_speed"], 2 * np.pi * 300 / 4096 / 0.01, delta=0.1)
        self.assertIn("is damaged", self.refusal(self.put("log.mat", data[:-40])))

    def test_gzip(self):
        padded = b"\n" * 100_000 + CSV.replace(b"\n", b" " * 300 + b"\n")
        self.check(self.put("log.gz", gzip.compress(padded[:999]) + gzip.compress(padded[999:], 0)))
        np.save(self.dir / "log.npy", ROWS)
        self.put("log.gz", gzip.compress((self.dir / "log.npy").read_bytes()))
        self.check("log.gz", *NUMBERED)

    def test_json_arrays(self):
        arrays = {"name": "run", "time_s": TIME.tolist(), "count": COUNT.tolist()}
        for indent in (None, 2):
            self.check(self.put("log.json", json.dumps(arrays, indent=indent).encode()))

    def test_sysid(self):
        """0.5 V turns it at 1 rev/s, with a lag of 0.1 s. One test's voltage lacks its sign."""
        t = np.arange(300) * 5e-3

        def test(start, volts, logged):
            speed = 2 * volts * (1 - np.exp(-t / 0.1))
            turns = 2 * volts * t - 0.1 * speed
            return np.c_[start + t, np.full(len(t), logged), turns, speed].tolist()

        tests = {"fast-backward": test(30, -6, 6), "fast-forward": test(20, 6, 6)}
        tests |= {"slow-backward": test(10, -2, -2), "slow-forward": test(5, 2, 2)}
        about = {"sysid": True, "test": "Simple", "units": "Degrees", "unitsPerRotation": 360}
        self.put("sysid.json", json.dumps(tests | about, indent=2).encode())
        model = self.json("identify", "sysid.json")["model"]
        self.assertAlmostEqual(model["num"][-1] / model["den"][-1], 4 * np.pi, delta=0.2)
        self.assertAlmostEqual(model["den"][-2] / model["den"][-1], 0.1, delta=0.005)

    def test_damage_is_refused(self):
        np.save(self.dir / "log.npy", ROWS)
        np.savez(self.dir / "stored.npz", time_s=TIME, count=COUNT)
        np.savez_compressed(self.dir / "packed.npz", time_s=TIME, count=COUNT)
        for name, options in (("4", {"format": "4"}), ("5", {}), ("7", {"do_compression": True})):
            io.savemat(self.dir / f"{name}.mat", {"time_s": TIME, "count": COUNT}, **options)
        self.put("log.gz", gzip.compress(CSV))
        for path in sorted(self.dir.iterdir()):
            with self.subTest(path.name):
                data = bytearray(path.read_bytes())
                self.assertIn("is damaged", self.refusal(self.put(path.name, data[:-40])))
                if path.name not in ("log.npy", "4.mat", "5.mat"):  # which have no checksum
                    data[len(data) // 2] ^= 1
                    self.assertIn("is damaged", self.refusal(self.put(path.name, data)))

    def test_sizes_beyond_the_limit_are_refused_unread(self):
        with open(self.dir / "log.npy", "wb") as file:
            header = {"descr": "<f8", "fortran_order": False, "shape": (2**27, 2)}
            np.lib.format.write_array_header_1_0(file, header)
        np.savez_compressed(self.dir / "log.npz", time_s=TIME)
        data = bytearray((self.dir / "log.npz").read_bytes())
        struct.pack_into("<I", data, data.rindex(b"PK\1\2") + 24, 2**31)
        self.put("log.npz", data)
        self.put("log.mat", struct.pack("<5I", 0, 2**27, 2, 0, 2) + b"t\0" + ROWS.tobytes())
        for name in ("log.npy", "log.npz", "log.mat"):
            self.assertIn("limit of 1073741824 bytes", self.refusal(name))

    def test_other_files_are_named(self):
        with zipfile.ZipFile(self.dir / "log.zip", "w") as archive:
            archive.writestr("log.csv", CSV)
        self.assertIn("zip archive", self.refusal("log.zip"))
        for data in (ROWS.tobytes(), COUNT.tobytes(), bytes(5000)):
            self.assertIn("binary file", self.refusal(self.put("log.bin", data)))


class Tables(Scratch):
    RIPPLE = [
        {"order": 3, "amplitude": 0.5, "phase": 1},
        {"order": 42, "amplitude": 0.2, "phase": -2},
    ]

    def plant(self, counts=1024, **changes):
        sensor = {"kind": "encoder", "counts_per_rev": counts}
        ripple = {"harmonics": self.RIPPLE}
        return self.write(
            "plant.json", case("harmonic_d5065", disturbance=ripple, sensor=sensor, **changes)
        )

    def check(self, name, *words):
        found = self.json("identify", "--table", name, *words, "-o", self.plant())
        terms = found["spec"]["disturbance"]["harmonics"]
        self.assertEqual([term["order"] for term in terms], [3, 42])
        for term, true in zip(terms, self.RIPPLE):
            self.assertAlmostEqual(term["amplitude"], true["amplitude"], delta=0.002)
            self.assertAlmostEqual(term["phase"], true["phase"], delta=0.01)

    def test_what_codegen_writes_is_read_back(self):
        for form, name, scale in [
            ("csv", "table.csv", 1),
            ("c", "table.c", 1000),
            ("odrive", "odrive.h", 2),
            ("moteus", "moteus.cfg", 2),
        ]:
            with self.subTest(form):
                # moteus's file lacks the size of a count, so half of one stays in the phase.
                plant = self.plant(2**16 if form == "moteus" else 1024)
                words = ("--target", "table", "--name", "map", "--format", form, "--scale", scale)
                self.posctl("codegen", plant, *words)
                self.check(f"map_{name}", "--table-scale", 1 / scale)

    def test_a_table_between_stops_is_refused(self):
        for form in ("csv", "c"):
            plant = self.plant(travel=["0.5 rad", "2 rad"])
            self.posctl("codegen", plant, "--target", "table", "--name", "map", "--format", form)
            done = self.posctl("identify", "--table", f"map_table.{form}", "-o", plant, code=2)
            self.assertIn("two stops", done.stderr)

    def test_arrays(self):
        angle = np.arange(512) * 2 * np.pi / 512
        table = -sum(t["amplitude"] * np.sin(t["order"] * angle + t["phase"]) for t in self.RIPPLE)
        np.save(self.dir / "map.npy", table)
        io.savemat(self.dir / "map.mat", {"table": table, "angle": angle})
        np.savetxt(self.dir / "map.gz", table)
        for name in ("map.npy", "map.mat", "map.gz"):
            self.check(name)


if __name__ == "__main__":
    unittest.main()
