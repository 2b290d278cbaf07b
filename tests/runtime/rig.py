"""A generated controller in closed loop with rotor.c."""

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

ROTOR = Path(__file__).with_name("rotor.c")
LEARNING, CONVERGED, OUT_OF_RANGE, SATURATED, BAD_SAMPLE, STARTING, UNALIGNED = (
    1 << bit for bit in range(7)
)
FAULT, CALIBRATING, CALIBRATED, BAD_SET_POINT = (1 << bit for bit in range(7, 11))


def encoder(counts, wrap=2**32):
    return {"kind": "encoder", "counts_per_rev": counts, "wraps_at": wrap, "filter_time": "1 ms"}


def timer(rate, bits):
    return {"kind": "edge_timing", "timer_rate": rate, "timer_bits": bits}


def ripple(*amplitudes):
    harmonics = [{"order": i + 1, "amplitude": a, "phase": i} for i, a in enumerate(amplitudes)]
    return {"enters": "input", "harmonics": harmonics}


def limits(low, high):
    return {"min": low, "max": high}


# Each drive, and a load that takes about a quarter of what its actuator has to spare.
DRIVES = {
    "hinf": (case("paper", disturbance=ripple(2, 1, 0.5), actuator=limits(0, 200)), 25),
    "hinf_timed": (case("hinf_sampling_zero", sensor=timer(1e7, 20), actuator=limits(-12, 12)), 2),
    "hinf_integrator": (case("hinf_integrator", actuator=limits(-100, 100)), 25),
    "hinf_delay": (case("hinf_delay_weighted", actuator=limits(-12, 12)), 2),
    "scheduled": (case("scheduled_re35", actuator=limits(-12, 12)), 2),
    "scheduled_16_bits": (
        case("scheduled_re35", sensor=timer(4e6, 16), actuator=limits(-30, 30)),
        8,
    ),
    "scheduled_integrator": (case("scheduled_pmsm", actuator=limits(-100, 100)), 25),
    "harmonic": (case("harmonic_d5065", actuator=limits(-10, 10)), 2),
    "harmonic_32_bits": (case("harmonic_d5065", sensor=encoder(10000)), 2),
    "harmonic_16_bits": (case("harmonic_d5065", sensor=encoder(10000, 2**16)), 2),
    "harmonic_absolute": (case("harmonic_d5065", sensor=encoder(10000, 10000)), 2),
}
SAMPLED = ["hinf", "hinf_timed", "hinf_integrator", "hinf_delay"]
SAMPLED += ["scheduled", "scheduled_integrator"]
EVERY = [*SAMPLED, "harmonic"]


def drive(name, spec, load=0):
    """Adds a drive, and returns its name."""
    DRIVES[name] = spec, load
    return name


def members():
    text = re.search(r"typedef struct \{(.*?)\} Rig;", ROTOR.read_text(), re.S)[1]
    for name, size in re.findall(r"(\w+)(?:\[(\w+)\])?[,;]", re.sub(r"/\*.*?\*/", "", text)):
        length = int(size.replace("QUEUE", "4096").replace("EDGES", "128") or 0)
        yield name, ctypes.c_double * length if length else ctypes.c_double


@functools.cache
def build(name):
    """The controller and the rotor as a library, and controller.json."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    run = functools.partial(subprocess.run, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    (folder / "plant.json").write_text(json.dumps(DRIVES[name][0]))
    run([POSCTL, "design", "plant.json", "--no-simulate"], stderr=subprocess.DEVNULL)
    run([POSCTL, "codegen", "--name", "ctl"])
    header = (folder / "ctl.h").read_text()
    flags = ["-O1", "-shared", "-fPIC", "-I."] + ["-DCAPTURE"] * ("ctl_capture(" in header)
    flags += ["-DCALIBRATION"] * ("ctl_calibrate(" in header)
    run(["gcc", *flags, ROTOR, "ctl.c", "-lm", "-o", "rig.so"])
    library = ctypes.CDLL(str(folder / "rig.so"))
    for function in re.findall(r"^ctl_real (ctl_\w+)\(", header, re.M):
        getattr(library, function).restype = ctypes.c_float
    period = re.search(r"TIMER_PERIOD (\S+)f", header)
    spec = json.loads((folder / "controller.json").read_text())["spec"]
    return library, spec, float(period[1]) if period else 1 / spec["speed_loop"]["rate"]


class Rig(ctypes.Structure):
    """The members of rotor.c's Rig are attributes. It starts in equilibrium, or at rest."""

    _fields_ = list(members())

    def __init__(self, name, rpm=None, rest=False, **settings):
        super().__init__()
        self.library, spec, self.tick = build(name)
        self.some_load = DRIVES[name][1]
        self.state = ctypes.create_string_buffer(b"\xff" * self.size("state_bytes"))
        self.reference = rpm * RPM if rpm else spec["speed"]
        self.top = spec.get("speed_range", [0, 2 * spec["speed"]])[1]
        self.set_drive(spec)
        self.set_firmware(spec)
        for key, value in settings.items():
            getattr(self, key)
            setattr(self, key, value)
        if not rest:
            self.speed = self.filtered = self.reference
            self.drive = self.input = self.integral = self.damping * self.speed / self.gain
        if self.counts:
            a_tick_ago = self.angle - self.speed * self.tick
            self.count = math.floor(a_tick_ago / self.period * self.counts)
        else:
            self.edges = math.floor(self.angle / self.period * spec["samples_per_period"])
        self.call("init", self.speed)

    def set_drive(self, spec):
        den = spec["plant"]["den"]
        rates = sorted(-np.roots(den).real)
        self.damping, self.lag = rates[0], 1 / rates[1] if rates[1:] else 0
        self.gain = spec["plant"]["num"][0] / den[0] * (self.lag or 1)
        self.delay, self.period = spec["plant"].get("delay", 0), spec["period"]
        actuator = spec.get("actuator", {})
        self.low, self.high = actuator.get("min", -math.inf), actuator.get("max", math.inf)
        for i, harmonic in enumerate(spec["disturbance"]["harmonics"]):
            self.orders[i], self.phases[i] = harmonic["order"], harmonic["phase"]
            self.amplitudes[i] = harmonic["amplitude"]
        self.step = self.period / abs(self.reference) / 400

    def set_firmware(self, spec):
        sensor = spec["sensor"]
        self.edge_timing = sensor["kind"] == "edge_timing"
        self.timer_rate = sensor.get("timer_rate", 0)
        self.timer_wrap = 2 ** sensor.get("timer_bits", 0)
        if "speed_loop" in spec:
            self.counts, self.wrap = sensor["counts_per_rev"], sensor["wraps_at"]
            self.filter = -math.expm1(-self.tick / sensor["filter_time"])
            self.kp, self.ki = spec["speed_loop"]["kp"], spec["speed_loop"]["ki"]
            self.use_total = 1

    def size(self, name):
        return ctypes.c_int.in_dll(self.library, name).value

    def call(self, function, *values):
        """ctl_FUNCTION(state, ...)"""
        values = [ctypes.c_float(v) if isinstance(v, float) else v for v in values]
        return getattr(self.library, "ctl_" + function)(self.state, *values)

    def run(self, periods=math.inf, seconds=60):
        span = ctypes.c_double(periods), ctypes.c_double(seconds)
        self.library.run(ctypes.byref(self), self.state, *span)
        return self

    def settle(self, periods=60):
        """Returns the RMS error that is left."""
        return self.run(periods).run(5).ripple

    def periods_until(self, error, most=200):
        """Until the RMS error in each period stays below `error` for five of them."""
        good = 0
        for period in range(1, most):
            good = good + 1 if self.run(1, 5).ripple < error else 0
            if good == 5:
                return period - 5
        return math.inf

    def deviation(self):
        """The largest in the last run, as a share of the set point."""
        return max(abs(speed / self.reference - 1) for speed in (self.slowest, self.fastest))

    def swing(self):
        """The RMS of the speed about its mean, in the last run."""
        return math.sqrt(max(0, self.ripple**2 - (self.mean - self.reference) ** 2))

    def save(self):
        saved = ctypes.create_string_buffer(self.size("saved_bytes"))
        self.call("save", saved)
        return saved.raw


@functools.cache
def uncompensated(name, rpm=None):
    """The RMS error with the compensation off."""
    rig = Rig(name, rpm)
    rig.call("set_compensation", 0)
    return rig.settle(10)


def each(names):
    """Makes a test(self, name) run for each drive."""

    def decorate(test):
        def run_all(self):
            for name in names:
                with self.subTest(name):
                    test(self, name)

        return run_all

    return decorate
