"""Generated Rust, compiled by hand against the library that is already built."""

import os
import shutil
from pathlib import Path

import pytest
from conftest import EXAMPLES, HERE, SOURCES, contents, generate, run

LIBRARY = Path(os.environ["IFOREST_LIBRARY"])
STUDIES = EXAMPLES / "swat/rust"


def compile_in(folder, source, *flags, fails=False):
    """With Clippy, and every warning denied."""
    return run(
        *["clippy-driver", "--edition=2024", "--deny=warnings", source, "--out-dir", folder],
        *["--extern", f"filestore={LIBRARY}", "-L", f"dependency={LIBRARY.parent}", *flags],
        "-Cstrip=debuginfo",
        env={**os.environ, "OUT_DIR": str(folder)},
        fails=fails,
    )


@pytest.fixture(scope="module")
def modules(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("modules"), "rust", "rs")


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """The example crate, built as Cargo would build it."""
    folder = tmp_path_factory.mktemp("studies")
    compile_in(folder, STUDIES / "build.rs")
    run(folder / "build", cwd=STUDIES, env={"OUT_DIR": str(folder)})
    compile_in(folder, STUDIES / "src/lib.rs", "--crate-type=lib", "--crate-name=swat_studies")
    return folder


def compile_study(studies, source, *flags, fails=False):
    library = f"swat_studies={studies}/libswat_studies.rlib"
    return compile_in(studies, source, "--extern", library, *flags, fails=fails)


@pytest.mark.parametrize("heuristics", ["Default", "Max"])
def test_modules_are_formatted(modules, heuristics):
    settings = ["--edition=2024", "--config", f"use_small_heuristics={heuristics}"]
    run("rustfmt", "--check", *settings, *(modules / f"{name}.rs" for name in SOURCES))


def test_programs_are_formatted():
    run("rustfmt", "--check", "--edition=2024", HERE / "everything.rs", *STUDIES.glob("*.rs"))
    run("rustfmt", "--check", "--edition=2024", *STUDIES.glob("src/**/*.rs"))


def test_the_benchmark_compiles(modules):
    run("rustfmt", "--check", "--edition=2024", HERE.parent / "benches/typed.rs")
    compile_in(modules, HERE.parent / "benches/typed.rs", "--emit=metadata")


def test_unused_modules_draw_no_warning_in_an_older_edition(modules):
    main = modules / "unused.rs"
    main.write_text("".join(f"mod {name};\n" for name in SOURCES) + "fn main() {}\n")
    flags = ["--extern", f"filestore={LIBRARY}", "-L", LIBRARY.parent, "--out-dir", modules]
    run("clippy-driver", "--edition=2021", "--deny=warnings", "--emit=metadata", *flags, main)


def test_comments_stay_text_in_rustdoc(modules):
    flags = ["--edition=2024", "--extern", f"filestore={LIBRARY}", "-L", LIBRARY.parent]
    source = modules / "awkward.rs"
    assert "running 0 tests" in run("rustdoc", "--test", *flags, source)
    run("rustdoc", "--deny=warnings", *flags, source, "--out-dir", modules / "doc")
    assert "with &lt;script&gt; and" in (modules / "doc/awkward/struct.OptionData.html").read_text()


def test_every_construct_loads_and_stores(modules, data):
    compile_in(modules, HERE / "everything.rs", "--test")
    run(modules / "everything", env={"DATA": str(data), "EXAMPLES": str(EXAMPLES)})


def test_calibration_keeps_the_best_values(studies, model):
    compile_study(studies, STUDIES / "src/bin/calibrate.rs")
    before = contents(model)
    score = "awk '/GW_DELAY/ { d = $1 } /ALPHA_BF/ { print $1 - (d - 31) ^ 2 }' 000010001.gw"
    values = ["0.2,0.1", "10,31,50", "3.5", "0.75"]
    printed = run(studies / "calibrate", model, *values, "sh", "-c", score)
    assert printed.count("scores") == 6
    assert printed.endswith("Stored [0.2, 31.0, 3.5, 0.75]\n")
    changed = [name for name, content in contents(model).items() if content != before[name]]
    assert sorted(Path(name).suffix for name in changed) == [".bsn"] + [".gw"] * 8 + [".hru"] * 8
    assert "          0.2000    | ALPHA_BF" in (model / "000020003.gw").read_text()


def test_land_use_changes_the_fertilizer(studies, model):
    compile_study(studies, STUDIES / "src/bin/land_use.rs")
    with open(model / "fert.dat", "a") as database:
        database.write("  44 DAIRY-FR   0.007   0.005   0.031   0.003\n")
    schedule = model / "000010002.mgt"
    start = schedule.read_text()
    schedule.write_text(start + "  5 12           3    1           128.00000   0.00\n")
    amount = ["awk", "$3 == 3 { print 2 * $5 }", schedule.name]
    assert run(studies / "land_use", model, "DAIRY-FR", "50,200", *amount) == (
        "50 kg/ha of DAIRY-FR in 1 applications: 100\n200 kg/ha of DAIRY-FR in 1 applications: 400\n"
    )
    assert schedule.read_text() == start + "  5 12           3   44           200.00000   0.00\n"


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("aquifer.alpha_bf", "aquifer.alpha_fb", "no field `alpha_fb` on type"),
        # Under this skin, the files that calibration changes are cursors.
        ("swat_icb", "swat_ip", "Md<Vec<Md>>>` is not an iterator"),
    ],
)
def test_a_mistake_does_not_compile(studies, tmp_path, right, wrong, complaint):
    source = tmp_path / "mistaken.rs"
    source.write_text((STUDIES / "src/bin/calibrate.rs").read_text().replace(right, wrong))
    assert complaint in compile_study(studies, source, "--emit=metadata", fails=True)


def test_the_build_script_watches_imports_and_reports_errors(studies, tmp_path):
    folder = shutil.copytree(EXAMPLES / "swat", tmp_path / "swat", ignore=lambda *_: ["target"])
    options = {"cwd": folder / "rust", "env": {"OUT_DIR": str(tmp_path)}}
    watched = {line.rpartition("/")[2] for line in run(studies / "build", **options).splitlines()}
    assert watched == {"swat.forest", "swat.skin", "formats.forest"}
    printed = run(os.environ["IFOREST"], "types", folder / "swat.forest", "--language", "rust")
    assert (tmp_path / "swat.rs").read_text() == printed

    skin = folder / "swat.skin"
    skin.write_text(skin.read_text().replace("mgts(", "mgt("))
    [error] = run(studies / "build", fails=True, **options).splitlines()
    assert error.startswith(f"cargo::error={folder}/swat.forest:")
    assert "error[skin-mismatch]: `inLU` does not fit `swatIn`" in error
