"""Where the shipped files are: inside the package once installed, beside it in a checkout."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
FOLDER = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "resources"


@cache
def sample_pictures() -> list[Path]:
    return sorted((FOLDER / "samples").glob("*.png"))


@cache
def samples_by_name() -> dict[str, Path]:
    """Return the sample photos by name, with the stand-ins for the dissertation's pictures."""
    return {path.stem: path for path in sorted((FOLDER / "samples").rglob("*.png"))}
