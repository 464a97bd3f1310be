#!/usr/bin/env python3
"""Builds the files of a release for one target: a wheel, an archive, a .vsix and their checksums.

It needs Rust, Python 3.11 and Node 20, and installs its other tools in Cargo's target folder.
"""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MATURIN = "maturin==1.16.0"
ZIG = "ziglang==0.15.2"

# Rust's name for each target, and VS Code's.
TARGETS = {
    "x86_64-unknown-linux-gnu": "linux-x64",
    "aarch64-unknown-linux-gnu": "linux-arm64",
    "x86_64-apple-darwin": "darwin-x64",
    "aarch64-apple-darwin": "darwin-arm64",
    "x86_64-pc-windows-msvc": "win32-x64",
    "aarch64-pc-windows-msvc": "win32-arm64",
    "x86_64-pc-windows-gnu": "win32-x64",
}

COMPLETIONS = {
    "bash": "iforest.bash",
    "zsh": "_iforest",
    "fish": "iforest.fish",
    "elvish": "iforest.elv",
    "powershell": "_iforest.ps1",
}


def run(*command: str | Path, env: dict[str, str] | None = None) -> bytes:
    """Returns standard output. Progress and errors go to the terminal."""
    done = subprocess.run(command, cwd=ROOT, env=env, stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        sys.stderr.buffer.write(done.stdout)
        sys.exit(f"error: `{' '.join(map(str, command))}` failed")
    return done.stdout


def install_tools(folder: Path, packages: list[str]) -> Path:
    """Returns the folder of their programs."""
    programs = folder / ("Scripts" if sys.platform == "win32" else "bin")
    if not shutil.which("pip", path=programs):
        venv.create(folder, clear=True, with_pip=True)
    run(programs / "python", "-m", "pip", "install", "--disable-pip-version-check", *packages)
    return programs


def install_target(target: str) -> None:
    library = run("rustc", "--print", "target-libdir", "--target", target).decode().strip()
    if not Path(library).is_dir():
        if not shutil.which("rustup"):
            sys.exit(f"error: this Rust has no standard library for {target}")
        run("rustup", "target", "add", target)


def build_wheel(target: str, tools_folder: Path, out: Path) -> Path:
    is_linux = "linux" in target
    tools = install_tools(tools_folder, [MATURIN, ZIG] if is_linux else [MATURIN])
    env = {**os.environ, "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    if target.endswith("msvc"):
        # Or else the program would need the Visual C++ runtime.
        env["RUSTFLAGS"] = f"{env.get('RUSTFLAGS', '')} -C target-feature=+crt-static"
    # Zig links against glibc 2.17, and maturin refuses a program that needs a later one.
    flags = ["--zig", "--compatibility", "manylinux2014"] if is_linux else []
    run(tools / "maturin", "build", "--release", "--target", target, "--out", out, *flags, env=env)
    return next(out.glob("*.whl"))


def extract_program(wheel: Path, folder: Path) -> Path:
    with zipfile.ZipFile(wheel) as archive:
        member = next(name for name in archive.namelist() if ".data/scripts/" in name)
        program = folder / member.rsplit("/", 1)[1]
        program.write_bytes(archive.read(member))
    program.chmod(0o755)
    return program


def add_manuals(folder: Path, iforest: list[str]) -> None:
    """`iforest` is a command that runs the program on this machine."""
    (folder / "completions").mkdir()
    for shell, name in COMPLETIONS.items():
        (folder / "completions" / name).write_bytes(run(*iforest, "completions", shell))
    run(*iforest, "man", folder / "man" / "man1")
    for name in ("LICENSE", "README.md"):
        shutil.copy(ROOT / name, folder)
    shutil.copytree(ROOT / "docs", folder / "docs")


def pack(folder: Path, target: str, out: Path) -> None:
    def anonymous(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        entry.mode = 0o755 if entry.mode & 0o100 else 0o644
        return entry

    if "windows" in target:
        shutil.make_archive(str(out / folder.name), "zip", folder.parent, folder.name)
    else:
        with tarfile.open(out / f"{folder.name}.tar.gz", "w:gz") as archive:
            archive.add(folder, folder.name, filter=anonymous)


def write_checksums(folder: Path, name: str) -> None:
    files = sorted(folder.iterdir())
    lines = [f"{hashlib.sha256(it.read_bytes()).hexdigest()}  {it.name}\n" for it in files]
    (folder / name).write_bytes("".join(lines).encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--target", choices=TARGETS, help="default: this machine's")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="default: dist")
    args = parser.parse_args()
    for tool in ("cargo", "rustc", "node", "npm"):
        if not shutil.which(tool):
            sys.exit(f"error: `{tool}` is not on PATH")
    host = run("rustc", "--print", "host-tuple").decode().strip()
    target = args.target or host
    if target not in TARGETS:
        parser.error(f"there is no release for {host}: give a --target")
    workspace = json.loads(run("cargo", "metadata", "--no-deps", "--format-version", "1"))
    version = next(it["version"] for it in workspace["packages"] if it["name"] == "iforest")
    extension = ROOT / "editors" / "vscode"
    if json.loads((extension / "package.json").read_bytes())["version"] != version:
        sys.exit(f"error: the version in editors/vscode/package.json is not {version}")
    install_target(target)
    args.out.mkdir(parents=True, exist_ok=True)

    # Nothing reaches the output folder until all of it is built.
    with tempfile.TemporaryDirectory() as scratch:
        name = f"iforest-{version}-{target}"
        built, folder = Path(scratch, "built"), Path(scratch, name)
        folder.mkdir()
        wheel = build_wheel(target, Path(workspace["target_directory"], "release-tools"), built)
        program = extract_program(wheel, folder)
        for_host = ["cargo", "run", "--quiet", "--locked", "--"]
        add_manuals(folder, [str(program)] if target == host else for_host)
        pack(folder, target, built)
        platform = TARGETS[target]
        vsix = built / f"iforest-{version}-{platform}.vsix"
        packer = extension / "package.mjs"
        run("node", packer, "--server", program, "--target", platform, "--out", vsix)
        write_checksums(built, f"{name}.sha256")
        for file in sorted(built.iterdir()):
            print(shutil.copy(file, args.out))


if __name__ == "__main__":
    main()
