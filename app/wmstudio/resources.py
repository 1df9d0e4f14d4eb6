"""Where the shipped files are: inside the package once installed, beside it in a checkout."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
RESOURCES = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1] / "resources"
MANUAL = RESOURCES.with_name("manual" if RESOURCES.parent == _PACKAGE else "docs")
FIGURES = RESOURCES / "figures"
ICONS = RESOURCES / "icons"


@cache
def sample_pictures() -> list[Path]:
    return sorted((RESOURCES / "samples").glob("*.png"))


@cache
def samples_by_name() -> dict[str, Path]:
    """With the stand-ins for the dissertation's pictures."""
    return {path.stem: path for path in sorted((RESOURCES / "samples").rglob("*.png"))}
