"""The plant file of the motor in gimbal.h."""

from math import log10

RIPPLE = [(1, 0.1, 0.4), (12, 0.15, 1), (14, 0.2, 3), (84, 0.3, 5)]
ERROR = [(1, 0.0065, 1), (2, 0.003, 4)]


def harmonics(terms):
    return {"harmonics": [dict(zip(("order", "amplitude", "phase"), term)) for term in terms]}


def gimbal(delay, gain=180, **sensor):
    """The input passes the winding's lag, and the ripple does not."""
    return {
        "name": "ctl",
        "plant": {
            "A": [[-36, gain], [0, -2500]],
            "B": [0, 2500],
            "C": [1, 0],
            "E": [gain, 0],
            "delay": delay,
        },
        "speed": 5,
        "speed_range": [1, 30],
        "period": "1 rev",
        "friction": 0.15,
        "disturbance": {"enters": "torque"} | harmonics(RIPPLE),
        "speed_loop": {"rate": 1000, "kp": 0.2, "ki": 10, "jitter": 0.2},
        "sensor": {"kind": "encoder", "counts_per_rev": 4096, "filter_time": 0.005, "noise": 0.5}
        | sensor,
        "actuator": {"min": -12, "max": 12},
        "design": {"method": "harmonic"},
    }


def decibels(before, after):
    return 20 * log10(before / after)
