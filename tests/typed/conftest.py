import gzip
import os
import shutil
import struct
import subprocess
import zipfile
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"
SOURCES = {
    "everything": HERE / "spec/everything.forest",
    "awkward": HERE / "spec/awkward.forest",
    "swat": EXAMPLES / "swat/swat.forest",
    "gtfs": EXAMPLES / "gtfs/gtfs.forest",
    "stations": EXAMPLES / "ocaml/stations.ml",
    "universal": EXAMPLES / "universal/universal.forest",
    "sensor": EXAMPLES / "binary/sensor.forest",
    "formats": EXAMPLES / "swat/formats.forest",
}

SETTINGS = """{
  "mode": "fast",
  "Big number": 9007199254740993,
  "limits": {"$int": 1.5},
  "chain": {"label": "a", "next": {"label": "b"}},
  "value": [true, 2.5, "x"],
  "ignored": [1, 2]
}
"""


def run(*command, fails=False, **options):
    """Both outputs of a command."""
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert (done.returncode != 0) == fails, done.stdout + done.stderr
    return done.stdout + done.stderr


def generate(folder, language, extension):
    for name, source in SOURCES.items():
        command = [os.environ["IFOREST"], "types", source, "--language", language]
        module = subprocess.check_output(command, text=True)
        assert str(HERE.parents[1]) not in module
        (folder / f"{name}.{extension}").write_text(module)
    return folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


@pytest.fixture
def model(tmp_path):
    return shutil.copytree(EXAMPLES / "swat/model", tmp_path / "model")


@pytest.fixture
def data(tmp_path):
    """A folder that fits `all` in everything.forest."""
    files = {
        "log.txt": b"Zo\xeb:1,a;2.50 (1+(?+3))\nAl:2,b;0.5 7\n",
        "wide.txt": b"1234567,890123",
        "card.bin": b"CARD" + struct.pack(">QB", 2**64 - 1, 1) + struct.pack("<fb", 0.1, -3) + b"!",
        "settings.json": SETTINGS.encode(),
        "rows.csv.gz": gzip.compress(b"id,name,score\n1,Ann,\n2,Bo,0.5\n"),
        "lines.jsonl": b'{"n": 1}\n',
        "config.toml": b"ratio = nan\ntop = inf\n",
        "page.xml": b"<page><title>Hi</title></page>",
        "list.yaml": b"- 1 # one\n- 2\n",
        "raw.bin": b"\xff\x00\xc3\xa9",
        "notes.txt": b"",
        "a.pair": b"1,a;1.5",
        "b.pair": b"2,b;2.5",
        "tree/top.txt": b"top",
        "tree/sub/low.txt": b"low",
        "hello2": b"hi",
        "awkward.json": b'"word"',
    }
    folder = tmp_path / "data"
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    (folder / "link").symlink_to("raw.bin")
    with zipfile.ZipFile(folder / "packed.zip", "w") as archive:
        archive.writestr("inner.txt", "inside")
    return folder
