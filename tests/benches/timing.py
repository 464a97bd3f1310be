"""Times whole processes."""

import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]

Command = Sequence[str | Path]


@dataclass(order=True)
class Usage:
    wall: float
    cpu: float
    # In MB. It is an upper bound: a child starts with this script's own peak.
    peak_memory: float


def run(
    command: Command,
    folder: Path,
    stdin: str = os.devnull,
    stdout: str = os.devnull,
    expected_status: int = 0,
) -> Usage:
    """`stdin` and `stdout` are files, from `folder`."""
    with (folder / stdin).open() as source, (folder / stdout).open("w") as sink:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, stdin=source, stdout=sink, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != expected_status:
        words = " ".join(map(str, command[:4]))
        raise SystemExit(f"{words} ended with status {process.returncode}")
    unit = 1 if os.uname().sysname == "Darwin" else 1024
    return Usage(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6)
