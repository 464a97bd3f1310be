"""Generated Python: its form, its types, and what it does."""

import copy
import importlib
import math
import shutil
import sys
import typing

import pandas
import pytest
from conftest import EXAMPLES, SOURCES, contents, generate, run

USE = """
from typing import assert_type

import everything
import gtfs
import swat
import sensor

model = swat.load("swatICB", "model")
assert_type(model["rep"], swat.SwatICB)
assert_type(swat.load("swatIn", "model")["rep"], swat.SwatIn)
model["rep"]["gws"][0]["alpha_bf"]["value"] = 0.048
assert_type(swat.force(swat.force(model["rep"]["mgts"])["rep"][0])["rep"], swat.Management)
assert_type(model["md"]["data"]["bsn_md"]["info"], swat.FileInfo | None)
assert_type(swat.store(model, dry_run=True), str)
for command in model["rep"]["fig"]:
    if "Subbasin" in command:
        assert_type(command["Subbasin"]["sub"], str)
assert_type(gtfs.load("feed", "feed")["rep"]["stops"][0]["stop_lat"], float | None)
assert_type(everything.load("all", "data")["rep"]["log"][0]["pair"], tuple[int, str, float])
assert_type(everything.load("greeting", "data", word="a", times=1)["rep"], str)

# Strict mypy reports an `ignore` that is not needed, so each of these is an error.
model["rep"]["gws"][0]["alpha_fb"]  # type: ignore[typeddict-item]
model["rep"]["mgts"][0]  # type: ignore[index]
swat.force(model["rep"]["gws"])  # type: ignore[arg-type]
swat.load("swatIB", "model")  # type: ignore[call-overload]
everything.load("greeting", "data", word="a", times="1")  # type: ignore[call-overload]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = generate(tmp_path_factory.mktemp("modules"), "python", "py")
    sys.path.insert(0, str(folder))
    yield folder
    sys.path.remove(str(folder))


def module_fixture(name):
    return pytest.fixture(name=name)(lambda folder: importlib.import_module(name))


everything_fixture, awkward_fixture = module_fixture("everything"), module_fixture("awkward")
swat_fixture, gtfs_fixture = module_fixture("swat"), module_fixture("gtfs")


def fits(value, hint, module):
    """Whether a value has a type, as a checker would say."""
    if isinstance(hint, str | typing.ForwardRef):
        hint = eval(getattr(hint, "__forward_arg__", hint), vars(module))
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if typing.is_typeddict(origin):
        hints = typing.get_type_hints(origin)
        given = dict(zip(getattr(origin, "__parameters__", ()), arguments))
        return (
            isinstance(value, dict)
            and hints.keys() - {"hash"} <= value.keys() <= hints.keys()
            and all(fits(value[key], given.get(hints[key], hints[key]), module) for key in value)
        )
    if origin is typing.Literal:
        return value in arguments
    if not isinstance(origin, type) or origin is type(int | None):
        return value is hint is None or any(fits(value, it, module) for it in arguments)
    if type(value) is not origin:
        return False
    if origin is tuple:
        return all(fits(*pair, module) for pair in zip(value, arguments, strict=True))
    parts = {list: lambda: value, dict: lambda: value.values(), module.Some: lambda: [value.value]}
    return all(fits(it, arguments[-1], module) for it in parts.get(origin, list)())


@pytest.mark.parametrize("width", [88, 100])
def test_modules_are_formatted_and_clean(folder, width):
    files = [folder / f"{name}.py" for name in SOURCES]
    run("ruff", "check", "--isolated", "--no-cache", "--target-version=py311", *files)
    run("ruff", "format", "--isolated", "--no-cache", f"--line-length={width}", "--diff", *files)


def test_modules_pass_strict_mypy_and_mistakes_do_not(folder):
    (folder / "use.py").write_text(USE)
    run("mypy", "--strict", "--cache-dir=/dev/null", ".", cwd=folder)


def test_every_module_runs_without_packages(folder):
    run(sys.executable, "-S", "-Werror", "-c", f"import {', '.join(SOURCES)}", cwd=folder)


def test_values_have_their_types(everything, data):
    (data / "odd/even/odd").mkdir(parents=True)
    (data / "deeper/deeper").mkdir(parents=True)
    for spec in ["all", "delayed", "nest", "deeper", "even", "odd"]:
        rep, md = (getattr(everything, spec.title() + suffix) for suffix in ["", "Md"])
        loaded = everything.load(spec, data)
        assert fits(loaded, everything.Loaded[rep, md], everything), spec
        assert "no changes" in everything.store(loaded)
    assert not fits(everything.load("all", data)["rep"], everything.Delayed, everything)


def test_what_json_cannot_hold_becomes_plain_values(everything, data):
    rep = everything.load("all", data)["rep"]
    assert rep["raw"].encode(errors="surrogateescape") == b"\xff\x00\xc3\xa9"
    assert rep["log"][0]["sum"] == {"Add": ({"Number": 1}, {"Add": ({"Hole": []}, {"Number": 3})})}
    assert (rep["card"]["serial"], rep["settings"]["limits"]) == (2**64 - 1, {"$int": 1.5})
    assert math.isnan(rep["config"]["ratio"]) and rep["config"]["top"] == math.inf
    assert (rep["twice"], rep["remote"]) == (everything.Some(None), everything.Unknown())


def test_storing_changes_only_what_changed(everything, data):
    before, loaded = contents(data), everything.load("all", data)
    loaded["rep"]["raw"] += "é"
    loaded["rep"]["log"][0]["pair"] = (5, "a", 2.5)
    assert "+Zoë:5,a;2.50" in everything.store(loaded, dry_run=True)
    assert contents(data) == before
    everything.store(loaded)
    log = before["log.txt"].replace(b":1,", b":5,")
    assert contents(data) == before | {"raw.bin": b"\xff\x00\xc3\xa9\xc3\xa9", "log.txt": log}


def test_cursors_are_forced_and_stored_one_at_a_time(everything, data):
    force = everything.force
    rep = everything.load("all", data)["rep"]
    assert force(rep["packed"]["inner"])["rep"] == "inside"
    low = force(rep["tree"]["folders"][0])
    assert low["rep"] == {"files": ["low"], "folders": []}

    pairs = force(everything.load("delayed", data)["rep"]["by_path"])["rep"]
    pair = copy.deepcopy(force(pairs[str(data / "b.pair")]))
    assert pair["rep"] == (2, "b", 2.5)
    pair["rep"] = (3, "b", 2.5)
    everything.store(pair)
    assert (data / "b.pair").read_text() == "3,b;2.5"

    (data / "tree/earlier").mkdir()
    with pytest.raises(everything.IforestError, match="was for .*/sub, and is for .*/earlier now"):
        everything.store(low)


def test_errors_are_raised(everything, data, monkeypatch):
    loaded = everything.load("all", data)
    loaded["rep"]["rows"][1]["id"] = 1
    with pytest.raises(everything.StoreError, match=r"error\[invalid\]"):
        everything.store(loaded)

    (data / "raw.bin").unlink()
    with pytest.raises(everything.LoadError, match="raw.bin") as raised:
        everything.load("all", data)
    [error] = raised.value.errors
    assert (error["kind"], error["spec"]["file"]) == ("missing", "everything.forest")
    assert everything.load("all", data, check=False)["rep"]["raw"] == ""

    with pytest.raises(everything.IforestError, match="there is no filestore at"):
        everything.load("all", data / "nowhere")
    monkeypatch.setenv("IFOREST", str(data / "nowhere"))
    with pytest.raises(everything.IforestError, match="put it on PATH, or set IFOREST"):
        everything.load("all", data)


def test_arguments(everything, awkward, data):
    given = {"ids": [9, 3], "suffix": ".pair", "is_on": True, "ratio": 1.0}
    assert everything.load("chosen", data, names=["a", "b"], **given)["rep"] == [
        "1,a;1.5",
        "2,b;2.5",
    ]
    with pytest.raises(ValueError, match="cannot be an item"):
        everything.load("chosen", data, names=["a,b"], **given)
    given = {"path_": "h", "type_": "e", "class_": "l", "foo": "l", "arg_arguments": "o"}
    assert awkward.load("fn", data, loaded="2", **given)["rep"] == "hi"


def test_text_stays_text(awkward):
    assert typing.get_args(awkward.OptionClass) == ('"); x', "'''", "\x001", "é")
    assert "".join(awkward._SOURCES["awkward.forest"]) == SOURCES["awkward"].read_text()


def test_calibrating_swat(swat, model, tmp_path):
    loaded = swat.load("swatICB", model)
    assert fits(loaded["rep"], swat.SwatICB, swat)
    table = pandas.json_normalize(loaded["rep"]["gws"])
    assert table["gw_delay.value"].tolist() == [23, 27, 56, 47, 48, 42, 48, 45]
    for aquifer in loaded["rep"]["gws"]:
        aquifer["gw_delay"]["value"] = table["gw_delay.value"].max()
    trial = shutil.copytree(model, tmp_path / "trial")
    assert "7 entries changed" in swat.store(loaded, trial)
    assert "         56.0000    | GW_DELAY" in (trial / "000010001.gw").read_text()
    assert contents(model) == contents(EXAMPLES / "swat/model")


def test_a_gtfs_table_goes_through_pandas(gtfs, tmp_path):
    folder = shutil.copytree(EXAMPLES / "gtfs/feed", tmp_path / "feed")
    loaded = gtfs.load("feed", folder)
    assert fits(loaded, gtfs.Loaded[gtfs.Feed, gtfs.FeedMd], gtfs)
    stops = pandas.DataFrame(loaded["rep"]["stops"])
    assert stops["stop_lat"].dtype == float
    assert list(stops.columns) == list(gtfs.Stop.__annotations__)

    old = stops.loc[0, "stop_name"]
    stops.loc[0, "stop_name"] = "Renamed"
    loaded["rep"]["stops"] = stops.astype(object).where(stops.notna(), None).to_dict("records")
    before = contents(folder)
    gtfs.store(loaded)
    renamed = before["stops.txt"].replace(old.encode(), b"Renamed", 1)
    assert contents(folder) == before | {"stops.txt": renamed}

    overview = gtfs.load("overview", folder)["rep"]
    times = pandas.DataFrame(gtfs.force(overview["stop_times"])["rep"])
    assert len(times) == len(loaded["rep"]["stop_times"]) > 0
