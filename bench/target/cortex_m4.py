"""Builds generated C for a Cortex-M4F, runs it under QEMU, and measures it."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

HERE = Path(__file__).resolve().parent
CPU = ["-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"]
QEMU = ["qemu-system-arm", "-M", "mps2-an386", "-semihosting", "-nic", "none"]
QEMU += ["-display", "none", "-monitor", "none", "-serial", "none"]


@dataclass(frozen=True)
class Cost:
    """Instructions in the longest call, and bytes."""

    step: int  # ctl_step or ctl_update
    other: int  # ctl_timer or ctl_total
    capture: int  # 0 if there is no ctl_capture
    ram: int
    stack: int  # of the step
    flash: int  # every function and table
    unreached: list[str]  # the step's instructions that no stimulus executed


def run(folder: Path, *words: object) -> str:
    """Returns all that the program printed, or raises it."""
    command = [str(word) for word in words]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=300, check=False
    )
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(command)}\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def compile_c(folder: Path, *words: object) -> None:
    flags = [*CPU, "-Wall", "-Wextra", "-Werror", "-I.", f"-I{HERE}"]
    run(folder, "arm-none-eabi-gcc", *flags, *words)


def execute(folder: Path, inputs: Sequence[object], qemu_options: Sequence[str] = ()) -> str:
    """Links the inputs without a C library, and runs them."""
    link = ["-nostdlib", "-T", HERE / "board.ld", "-lgcc", "-o", "image.elf"]
    compile_c(folder, "-O1", HERE / "board.c", *inputs, *link)
    return run(folder, *QEMU, *qemu_options, "-kernel", "image.elf")


def unreached(folder: Path, function: str) -> list[str]:
    """QEMU translates a block when it first runs, so its log of translations is the coverage."""
    log = (folder / "translated.log").read_text()
    seen = {int(address, 16) for address in re.findall(r"^0x([0-9a-f]+):", log, re.M)}
    listing = run(folder, "arm-none-eabi-objdump", f"--disassemble={function}", "image.elf")
    lines = re.findall(r"^ *([0-9a-f]+):\t[^\t]*\t(?!\.|nop)(.*)", listing, re.M)
    if not lines:
        raise RuntimeError(f"{function} is not in the image")
    return [f"{address}: {text}" for address, text in lines if int(address, 16) not in seen]


def measure(folder: Path, standard: str, spells: int = 1500) -> Cost:
    """Of ctl.c in this folder, at -O2."""
    header = (folder / "ctl.h").read_text()
    function = "ctl_update_timed" if "CTL_TICK_RATE" in header else "ctl_step"
    compile_c(folder, f"-std={standard}", "-O2", "-fstack-usage", "-c", "ctl.c")
    defines = [f"-DSPELLS={spells}"] + (["-DCAPTURE"] if "ctl_capture(" in header else [])
    defines += ["-DRUNAWAY"] if "ctl_overspeed" in header else []
    printed = execute(
        folder,
        [*defines, HERE / "worst_step.c", "ctl.o"],
        ["-icount", "shift=10", "-d", "in_asm", "-D", "translated.log"],
    )
    found = {name: int(value) for name, value in re.findall(r"^(\w+) (\d+)$", printed, re.M)}
    stack = re.findall(rf":{function}\t(\d+)", (folder / "ctl.su").read_text())[0]
    flash = run(folder, "arm-none-eabi-size", "ctl.o").splitlines()[1].split()[0]
    return Cost(
        found["step"],
        found["other"],
        found["capture"],
        found["ram"],
        int(stack),
        int(flash),
        unreached(folder, function),
    )
