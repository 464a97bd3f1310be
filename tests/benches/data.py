#!/usr/bin/env python3
"""Times `validate`, `load`, `store` and `--watch` on large data, against DuckDB and each other.

    tests/benches/data.py [PART]… [--scale 1] [--swat MODEL] [--binary target/release/iforest]

It needs `pip install duckdb`. A time is the best of some runs, with a warm page cache. DuckDB's
leaves out its start-up; iforest's is the whole process.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import feed
from timing import REPOSITORY, Command, Usage, run

TABLES = {
    "pads": 'ptype row = { trip : Pstring(","); stop : Pint; ","; seconds : Pint; ","; km : Pfloat }\n'
    'ptype rows = { "trip,stop,seconds,km\\n"; rows : row Plist("\\n", EOF) }\n'
    's = "t.csv" :: pads rows\n',
    "csv": 's = "t.csv" :: csv { trip : string; stop : int; seconds : int; km : float }\n',
}
TABLE_SQL = """select count(trip) - count(*), max(stop), max(seconds), max(km) from read_csv('d/t.csv',
  header = true, columns = {trip: 'text', stop: 'bigint', seconds: 'bigint', km: 'double'})"""
DUCKDB = """import duckdb, sys, time
duckdb.sql("set enable_progress_bar = false")
started, cpu = time.perf_counter(), time.process_time()
assert duckdb.sql(sys.argv[1]).fetchall()[0][0] == 0
print(time.perf_counter() - started, time.process_time() - cpu)"""
FLAT = 's = map [f :: file | f <- matches GL "*.txt"]\n'
INDEXED = 's = dir { index is "index" :: file; items is [f :: file | f <- $lines index$] }\n'
WATCHED = 'ptype rows = Pint Plist("\\n", EOF)\ns = [f :: pads rows | f <- matches GL "*.txt"]\n'
RANGE = "$List.init 1000 succ$"
RUNAWAY = f's = [[["f" :: file | a <- {RANGE}] | b <- {RANGE}] | c <- {RANGE}]\n'


@dataclass
class Bench:
    """One part's folder, in which the spec `s` of `s.forest` describes `d`."""

    binary: Path
    folder: Path
    scale: float
    runs: int
    swat: Path | None

    def count(self, at_full_scale: int) -> int:
        return max(1, round(at_full_scale * self.scale))

    def describe(self, source: str) -> None:
        (self.folder / "s.forest").write_text(source)

    def command(self, name: str, *more: str) -> Command:
        return [self.binary, name, "s.forest", "s", "d", *more]

    def time(self, name: str, runs: int | None = None, status: int = 0) -> Usage:
        """`store` is given what `load` has printed."""
        stdin = "value.json" if name == "store" else os.devnull
        stdout = "value.json" if name == "load" else os.devnull
        command = self.command(name)
        return min(
            run(command, self.folder, stdin, stdout, status) for _ in range(runs or self.runs)
        )

    def duckdb(self, sql: str) -> Usage:
        def once() -> Usage:
            output = subprocess.check_output([sys.executable, "-c", DUCKDB, sql], cwd=self.folder)
            wall, cpu = map(float, output.split())
            return Usage(wall, cpu, 0)

        return min(once() for _ in range(self.runs))


def show(label: str, own: Usage, peer: tuple[str, Usage] | None, goal: str) -> None:
    against = ""
    if peer is not None:
        name, other = peer
        cpu = f"{own.cpu / other.cpu:.2f}×" if own.cpu and other.cpu else ""
        against = f"{own.wall / other.wall:8.3f}×{cpu:>8}  {name}, {other.wall:.3f} s"
    memory = f"{own.peak_memory:.0f} MB" if own.peak_memory else ""
    print(f"{label:44}{own.wall:8.3f} s{memory:>9}{against:48}{goal}", flush=True)


def table(bench: Bench, megabytes: int, runs: int | None = None) -> None:
    """Its rows repeat after the first 10 MB, which spares time and this script's memory."""
    chance, megabytes = random.Random(1), bench.count(megabytes)
    with (bench.folder / "rows").open("w+") as rows, (bench.folder / "d/t.csv").open("w") as out:
        while rows.tell() < min(megabytes, 10) * 1e6:
            rows.writelines(
                f"trip-{chance.randrange(10**6)},{chance.randrange(10**5)},"
                f"{chance.randrange(86400)},{chance.random() * 90:.3f}\n"
                for _ in range(1000)
            )
        out.write("trip,stop,seconds,km\n")
        while out.tell() < megabytes * 1e6:
            rows.seek(0)
            out.writelines(rows)
    peer = "DuckDB", bench.duckdb(TABLE_SQL)
    goals = {
        "validate": "0.6×, 64 MB",
        "load": "3×, 64 MB",
        "store": f"10×, {64 + 6 * megabytes} MB",
    }
    for kind, source in TABLES.items():
        bench.describe(source)
        for name, goal in goals.items():
            usage = bench.time(name, runs if name == "store" else None)
            show(f"{name}, {megabytes} MB as {kind}", usage, peer, goal)


def write_files(folder: Path, count: int) -> None:
    folder.mkdir(exist_ok=True)
    for number in range(count):
        (folder / f"{number:07}.txt").write_bytes(b"%d\n" % number)


def files(bench: Bench) -> None:
    count = bench.count(1_000_000)
    write_files(bench.folder / "d", count)
    bench.describe(FLAT)
    validate, load = bench.time("validate", 1), bench.time("load", 1)
    show(f"validate, {count:,} files", validate, None, "")
    show(f"load, {count:,} files", load, ("validate", validate), "100 MB")
    show(f"store, {count:,} files", bench.time("store", 1), ("load", load), "3×, 1,000 MB")


def renames(bench: Bench) -> None:
    def rename_all(count: int) -> Usage:
        write_files(bench.folder / "d", count)
        names = sorted(path.name for path in (bench.folder / "d").iterdir())
        (bench.folder / "d/index").write_text("\n".join(names))
        bench.time("load", 1)
        document = json.loads((bench.folder / "value.json").read_text())
        document["rep"]["index"] = document["rep"]["index"].replace(".txt", "-new.txt")
        (bench.folder / "value.json").write_text(json.dumps(document))
        usage = bench.time("store", 1)
        for path in (bench.folder / "d").iterdir():
            path.unlink()
        return usage

    bench.describe(INDEXED)
    few = bench.count(2_000)
    peer = f"{few:,}", rename_all(few)
    show(f"store, renaming {4 * few:,} files", rename_all(4 * few), peer, "4×")


def swat(bench: Bench) -> None:
    if bench.swat is None:
        print("(--swat names a model to compare `load` with `validate` on)")
        return
    target: Command = [REPOSITORY / "examples/swat/swat.forest", "swatIn", bench.swat.resolve()]
    validate, load = (
        min(run([bench.binary, name, *target], bench.folder) for _ in range(3 * bench.runs))
        for name in ("validate", "load")
    )
    show("load, SWAT model", load, ("validate", validate), "3×")


def gtfs(bench: Bench) -> None:
    count = bench.count(1_000_000)
    feed.write(bench.folder / "feed", count)
    command: Command = [
        bench.binary,
        "validate",
        REPOSITORY / "examples/gtfs/gtfs.forest",
        "feed",
        "feed",
    ]
    own = min(run(command, bench.folder) for _ in range(bench.runs))
    show(f"validate, GTFS with {count:,} stop times", own, ("DuckDB", bench.duckdb(feed.SQL)), "1×")


def runaway(bench: Bench) -> None:
    (bench.folder / "d/f").touch()
    bench.describe(RUNAWAY)
    for name in "validate", "load":
        show(f"{name}, runaway comprehension", bench.time(name, status=1), None, "1 s, 200 MB")


def watch(bench: Bench) -> None:
    """From a change to the verdict that shows it: the median of nine."""
    count, data = bench.count(100_000), bench.folder / "d"
    write_files(data, count)
    bench.describe(WATCHED)
    peer = "a full run", bench.time("validate")

    def replace(name: str) -> None:
        (data / "draft").write_text("x\n")
        (data / "draft").replace(data / name)

    changes: dict[str, Callable[[int], object]] = {
        "rewritten": lambda number: (data / f"{number:07}.txt").write_text("x\n"),
        "replaced": lambda number: replace(f"{count - 1 - number:07}.txt"),
        "added": lambda number: (data / f"new-{number}.txt").write_text("x\n"),
    }
    command, errors = bench.command("validate", "--watch", "--format", "json"), 0
    with subprocess.Popen(
        command, cwd=bench.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        assert process.stdout is not None
        try:
            verdicts = (json.loads(line)["num_errors"] for line in process.stdout)
            next(verdicts)
            time.sleep(3 * peer[1].wall)
            for how, change in changes.items():
                times = []
                for number in range(9):
                    time.sleep(0.1)
                    started, errors = time.perf_counter(), errors + 1
                    change(number)
                    next(found for found in verdicts if found == errors)
                    times.append(time.perf_counter() - started)
                own = Usage(statistics.median(times), 0, 0)
                show(f"--watch, one of {count:,} files {how}", own, peer, "0.05×")
        finally:
            process.terminate()


# Those that make this script grow come last, since that would show as their children's memory.
PARTS: dict[str, Callable[[Bench], None]] = {
    "table": lambda bench: table(bench, 50),
    "long-table": lambda bench: table(bench, 500, runs=1),
    "swat": swat,
    "gtfs": gtfs,
    "runaway": runaway,
    "watch": watch,
    "files": files,
    "renames": renames,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size")
    parser.add_argument("--swat", type=Path, metavar="MODEL", help="a SWAT 2012 TxtInOut folder")
    parser.add_argument("--binary", type=Path, default=REPOSITORY / "target/release/iforest")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    for part in set(options.parts) - set(PARTS):
        parser.error(f"there is no part {part}")
    print(f"{'':44}{'time':>10}{'memory':>9}{'ratio':>9}{'of CPU':>8}  {'against':29}goal")
    for name, part_of in PARTS.items():
        if name in (options.parts or PARTS):
            with tempfile.TemporaryDirectory() as folder:
                (Path(folder) / "d").mkdir()
                binary = options.binary.resolve()
                part_of(Bench(binary, Path(folder), options.scale, options.runs, options.swat))


if __name__ == "__main__":
    main()
