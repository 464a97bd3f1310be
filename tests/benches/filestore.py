#!/usr/bin/env python3
"""Times iforest on a SWAT model against `du` and `cat`, and on ten copies of its subbasins.

    tests/benches/filestore.py MODEL [--binary target/release/iforest] [--runs 21]

The commands of a comparison take turns, with a warm page cache, and medians are reported.
"""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from timing import REPOSITORY, Command, Usage, run

SPEC = REPOSITORY / "examples/swat/swat.forest"
SCALE = 10
# SWAT names a file after its subbasin (five digits) and its response unit (four).
NUMBERED = re.compile(rb"(\d{5})(\d{4}\.[a-z]{2,3})")


def compare(label: str, goal: str, runs: int, folder: Path, *commands: Command) -> None:
    """Prints how long the first command takes against the second."""
    rounds = [[run(command, folder) for command in commands] for _ in range(runs + 1)][1:]
    a, b = (
        Usage(statistics.median(t.wall for t in side), statistics.median(t.cpu for t in side), 0)
        for side in zip(*rounds)
    )
    print(
        f"{label:34}{a.wall * 1e3:8.1f} /{b.wall * 1e3:7.1f} ms{a.wall / b.wall:7.2f}×"
        f"{a.cpu * 1e3:9.1f} /{b.cpu * 1e3:7.1f} ms{a.cpu / b.cpu:7.2f}×   {goal}"
    )


def enlarge(model: Path, target: Path) -> None:
    """Copies a model with `SCALE` times its subbasins and all their files."""
    names = [path.name.encode() for path in model.iterdir() if path.is_file()]
    stride = max(int(match[1]) for name in names if (match := NUMBERED.fullmatch(name)))

    def renumber(text: bytes, copy: int) -> bytes:
        return NUMBERED.sub(lambda it: b"%05d%s" % (int(it[1]) + copy * stride, it[2]), text)

    for name in names:
        source = model / name.decode()
        for copy in range(SCALE if NUMBERED.fullmatch(name) else 1):
            destination = target / renumber(name, copy).decode()
            if name.endswith(b".sub"):
                destination.write_bytes(renumber(source.read_bytes(), copy))
            else:
                shutil.copyfile(source, destination)
    commands, finish, rest = (model / "fig.fig").read_bytes().rpartition(b"finish")
    copies = b"".join(renumber(commands, copy) for copy in range(SCALE))
    (target / "fig.fig").write_bytes(copies + finish + rest)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path, help="a SWAT 2012 TxtInOut folder")
    parser.add_argument("--binary", type=Path, default=REPOSITORY / "target/release/iforest")
    parser.add_argument("--runs", type=int, default=21)
    options = parser.parse_args()
    model, binary, runs = options.model.resolve(), options.binary.resolve(), options.runs

    def cost(root: Path, *more: str) -> Command:
        return [binary, "cost", SPEC, "swatIn", "--root", root, *more]

    def data(command: str, root: Path, name: str = "swatIn") -> Command:
        return [binary, command, SPEC, name, root]

    def measure(root: Path, *more: str) -> Any:
        return json.loads(subprocess.check_output(cost(root, *more, "--format", "json")))["costs"]

    with tempfile.TemporaryDirectory() as folder:
        large = Path(folder)
        enlarge(model, large)
        validate = data("validate", model)
        memory = [run(data("validate", root), model).peak_memory for root in (model, large)]
        small, big = measure(model, "--model", "names")[0], measure(large)[0]
        cat = ["cat", *(os.path.relpath(name, model) for name in small["names"])]
        growth = f"≤ {big['files'] / small['files']:.2f}×"
        for label, size in ("model", small), ("enlarged", big):
            print(f"{label}: {size['files']:,} files, {size['bytes']:,} bytes")
        print(f"\n{'':34}{'wall time':>28}{'CPU time':>29}   goal")
        for label, goal, first, second in [
            ("cost / du -s", "≤ 2×", cost(model), ["du", "-s", str(model)]),
            ("validate / cat", "≤ 3×", validate, cat),
            ("cost, enlarged / model", growth, cost(large), cost(model)),
            ("validate, enlarged / model", growth, data("validate", large), validate),
            ("load, swatIn / swatILU", "", data("load", model), data("load", model, "swatILU")),
        ]:
            compare(label, goal, runs, model, first, second)
        print(f"\npeak memory of validate: at most {memory[0]:.0f} MB", end="")
        print(f"; enlarged, {memory[1]:.0f} MB (goal < 100 MB)")


if __name__ == "__main__":
    main()
