"""Finds the iforest program that was installed with this package."""

from importlib.metadata import files
from pathlib import Path

__all__ = ["program"]


def program() -> Path:
    """The program's path, for `subprocess`. Its folder need not be on PATH."""
    recorded = [it for it in files("iforest") or [] if it.name in ("iforest", "iforest.exe")]
    places = [Path(str(it.locate())) for it in recorded]
    # `pip install --target` moves the program after it has recorded its place.
    places += [Path(__file__).parent.parent / "bin" / it.name for it in recorded]
    for place in places:
        if place.is_file():
            return place.resolve()
    raise FileNotFoundError("the iforest program is gone: install the iforest package again")
