"""A generated `harmonic` add-on in closed loop with shaft.c.

A drive is a dict of Shaft's members, with "range", and with "ripple" and "error" as lists of
(order, amplitude, phase). Its plant file follows from it, with whatever "file" changes.
"""

import atexit
import ctypes
import functools
import json
import math
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from harness import POSCTL, RPM, case

SOURCE = Path(__file__).with_name("shaft.c")
LEARNING, CONVERGED, OUT_OF_RANGE, SATURATED, BAD_SAMPLE = 1, 2, 4, 8, 16
UNALIGNED, FAULT, CALIBRATING, CALIBRATED, BAD_SET_POINT = 64, 128, 256, 512, 1024
ALONE, UPDATE, TOTAL, TIMED = range(4)
DEGREE = math.pi / 180
CELLS = 1 << 15


def terms_of(name):
    return [tuple(term.values()) for term in case(name)["disturbance"]["harmonics"]]


# A voltage-driven gimbal motor with a 12-bit magnetic encoder. The figures are made up.
GIMBAL = {
    "gain": 160, "damping": 30, "lag": 5e-4, "delay": 4e-4, "friction": 0.12, "low": -12, "high": 12,
    "counts": 4096, "wrap": 4096, "tick": 1e-3, "kp": 0.22, "ki": 9, "filter_time": 4e-3,
    "range": (0.2, 40), "ripple": [(1, 0.08, 2), (12, 0.15, 0.5), (14, 0.18, 4), (84, 0.3, 1)],
}  # fmt: skip
# tests/cases/harmonic_d5065.json, with its ripple as a torque behind the current loop.
OUTRUNNER = {
    "gain": 306.3, "damping": 0.01, "lag": 1e-3, "delay": 125e-6, "low": -40, "high": 40,
    "counts": 8192, "tick": 125e-6, "kp": 0.3, "ki": 6, "filter_time": 1e-3,
    "range": (60 * RPM, 3000 * RPM), "ripple": terms_of("harmonic_d5065"),
}  # fmt: skip
# A hub motor of 20 pole pairs on its Hall sensors.
HUB = {
    "gain": 6.667, "damping": 0.1333, "low": -15, "high": 15, "counts": 120, "tick": 5e-4,
    "kp": 0.2, "ki": 1, "filter_time": 0.01, "range": (12 * RPM, 180 * RPM),
    "ripple": [(1, 0.05, 0)],
}  # fmt: skip


def as_harmonics(terms):
    return [{"order": order, "amplitude": size, "phase": phase} for order, size, phase in terms]


def plant_file(drive):
    gain, damping, lag = drive["gain"], drive["damping"], drive.get("lag", 0)
    plant = {"num": [gain], "den": [1, damping]}
    if lag:
        plant = {"A": [[-damping, gain], [0, -1 / lag]], "B": [0, 1 / lag], "C": [1, 0], "E": [gain, 0]}
    enters = "torque" if lag and not drive.get("ripple_at_input") else "input"
    given = lambda *keys: {key: drive[key] for key in keys if key in drive}
    spec = {
        "plant": plant | given("delay"),
        "speed": math.sqrt(math.prod(drive["range"])),
        "speed_range": drive["range"],
        "disturbance": {"enters": enters, "harmonics": as_harmonics(drive["ripple"])},
        "speed_loop": {"rate": 1 / drive["tick"]} | given("kp", "ki", "kd", "position_gain"),
        "sensor": {"kind": "encoder", "counts_per_rev": drive["counts"], "wraps_at": drive.get("wrap", 2**32)}
        | given("filter_time", "average_time", "noise"),
        "actuator": {"min": drive["low"], "max": drive["high"]},
        "design": {"method": "harmonic"},
    }
    for key, change in drive.get("file", {}).items():
        spec[key] = spec.get(key, {}) | change if isinstance(change, dict) else change
    return spec


@functools.cache
def compiled(text):
    """The library for a plant file, and what `design` printed."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    run = functools.partial(subprocess.run, cwd=folder, check=True, stdout=subprocess.PIPE, text=True)
    (folder / "plant.json").write_text(text)
    summary = run([POSCTL, "design", "plant.json", "--no-simulate"], stderr=subprocess.STDOUT).stdout
    run([POSCTL, "codegen", "--name", "ctl"])
    run(["gcc", "-O1", "-shared", "-fPIC", "-I.", SOURCE, "ctl.c", "-lm", "-o", "shaft.so"])
    library = ctypes.CDLL(str(folder / "shaft.so"))
    for function in re.findall(r"^ctl_real (ctl_\w+)\(", (folder / "ctl.h").read_text(), re.M):
        getattr(library, function).restype = ctypes.c_float
    return library, summary


def members():
    text = re.search(r"typedef struct \{(.*?)\} Shaft;", SOURCE.read_text(), re.S)[1]
    for name, array in re.findall(r"(\w+)(\[\w+\])?[,;]", re.sub(r"/\*.*?\*/", "", text)):
        yield name, ctypes.c_double * 1024 if array else ctypes.c_double


@functools.cache
def waveform(terms, span):
    angles = np.linspace(0, span, CELLS + 1)
    return sum((size * np.sin(order * angles + phase) for order, size, phase in terms), 0 * angles)


class Shaft(ctypes.Structure):
    """Designed for `drive`, and in truth with these changes. It starts in equilibrium."""

    _fields_ = list(members())

    def __init__(self, drive, speed, saved=None, **changes):
        super().__init__()
        self.library, self.summary = compiled(json.dumps(plant_file(drive)))
        self.drive, self.changes = drive, changes
        self.wrap, self.count_sign, self.calls, self.obeys_calibration = 2**32, 1, TIMED, 1
        self.span, self.cells, self.seed, self.angle = 2 * math.pi, CELLS, 1, 1e-4
        truth = drive | changes
        for key in truth.keys() - {"range", "file", "ripple", "error"}:
            getattr(self, key)
            setattr(self, key, truth[key])
        self.set_ripple(truth["ripple"])
        error = truth.get("error", [])
        self.error = error if isinstance(error, np.ndarray) else waveform(tuple(error), self.span)
        self.goal = self.reference = self.speed = self.estimate = speed
        self.dt, self.next_pause = self.tick, self.pause_interval
        held = self.damping * speed / self.gain + self.load + self.friction * np.sign(speed)
        self.current = self.integral = held
        self.inputs[:] = [held] * len(self.inputs)
        self.state = ctypes.create_string_buffer(b"\xff" * self.size("state_bytes"))
        self.call("init", float(speed))
        if saved:
            assert self.call("restore", saved) == 1

    def set_ripple(self, terms):
        self.ripple = waveform(tuple(terms), self.span)

    def size(self, name):
        return ctypes.c_int.in_dll(self.library, name).value

    def call(self, function, *values):
        """ctl_FUNCTION(state, ...)"""
        values = [ctypes.c_float(v) if isinstance(v, float) else v for v in values]
        return getattr(self.library, "ctl_" + function)(self.state, *values)

    def wait(self, seconds, until=0):
        tables = (table.ctypes.data_as(ctypes.c_void_p) for table in (self.ripple, self.error))
        self.library.run(ctypes.byref(self), self.state, *tables, ctypes.c_double(seconds), until)
        return self

    def turn(self, turns, until=0):
        return self.wait(turns * 2 * math.pi / abs(self.goal), until)

    def change_speed(self, speed):
        """In a ramp of half a second, and waits for as long again."""
        self.goal, self.acceleration = speed, 2 * abs(speed - self.reference)
        return self.wait(1)

    def freeze(self):
        self.call("set_learning", 0)
        return self

    def save(self):
        saved = ctypes.create_string_buffer(self.size("saved_bytes"))
        self.call("save", saved)
        return saved.raw

    @property
    def status(self):
        return self.call("status")

    @property
    def seen(self):
        """Every bit that the status had in the last run."""
        return int(self.any_status)

    @property
    def rms(self):
        """Of the true speed about the set point, in the last run."""
        return math.sqrt(self.squares / self.seconds)

    def alone(self):
        """The same drive as it is now, without the add-on."""
        return Shaft(self.drive, self.goal, **self.changes | {"calls": ALONE, "load": self.load})

    def decibels(self, turns=5):
        """The reduction over the next turns, against the loop alone."""
        alone = self.alone().wait(1).turn(turns)
        return 20 * math.log10(alone.rms / self.turn(turns).rms)
