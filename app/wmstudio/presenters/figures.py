"""What an exported figure looks like on paper, and what it records of how it was made."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wmcore.analysis import Figure, HostPicture
from wmcore.analysis.figures import gallery
from wmcore.base import Parameter, SettingsError, resources, sha256_of, version, write_bytes

KINDS = {
    ".pdf": "PDF for a paper",
    ".png": "PNG picture",
    ".svg": "SVG drawing",
    ".csv": "Spreadsheet",
}
# The widths of the IEEE's journals in millimetres, which most others take too.
SIZES = {"one-column": 88.9, "two-column": 181.9}
FONT_SIZE = Parameter("The font size", "Of all text", None, 4, 36, "points")
_SIDE = Parameter("Each side of a figure", "", 0, 30, 1200, "mm")
_MILLIMETRES = {"": 1, "mm": 1, "cm": 10, "in": 25.4}
_SIZE = re.compile(r"([0-9]*\.?[0-9]+)(?:[x×]([0-9]*\.?[0-9]+))?(mm|cm|in|)")
_PAPER_FONT, _SCREEN_FONT, _SCREEN_PANEL = 8.0, 10.0, 165.0


@dataclass(frozen=True)
class Sheet:
    """Lengths are in millimetres. Without a `height`, it is as high as its plots need.

    A `bare` one leaves its title, its panels' titles and the settings to the paper's own caption.
    """

    width: float
    height: float | None
    font_size: float
    bare: bool = False

    @classmethod
    def of(
        cls, suffix: str, panels: int, size: str | None, font_size: float | None, bare: bool = False
    ) -> "Sheet":
        font_size = FONT_SIZE.check(font_size)
        if size is None and suffix != ".pdf":
            return cls(_SCREEN_PANEL * min(panels, 2), None, font_size or _SCREEN_FONT, bare)
        size = "".join((size or list(SIZES)[panels > 1]).lower().split())
        if size in SIZES:
            return cls(SIZES[size], None, font_size or _PAPER_FONT, bare)
        if not (match := _SIZE.fullmatch(size)):
            raise SettingsError(
                f"The size is {' or '.join(SIZES)}, a width such as 120mm, or both sides, as in "
                "3.5x3in."
            )
        unit = _MILLIMETRES[match[3]]
        width, height = (side and _SIDE.check(float(side) * unit) for side in match.groups()[:2])
        return cls(float(width), float(height) if height else None, font_size or _PAPER_FONT, bare)


def record(figure: Figure) -> str:
    """JSON with the version, and every setting, seed, count of trials and picture."""
    experiment = figure.experiment
    panels = [
        {
            "title": panel.title,
            "quantity": panel.quantity,
            "sweep": vars(panel.sweep) if panel.sweep else None,
            "trials": snapshot.trials,
            "complete": snapshot.done,
            "pictures": [_identified(host) for host in gallery.used_by(panel, experiment.pictures)],
            "curves": [
                {"label": panel.label(curve)}
                | {p.name: panel.values(curve)[p.name] for p in panel.parameters(curve)}
                for curve in panel.curves
            ],
        }
        for panel, snapshot in zip(experiment.panels, figure.snapshots, strict=True)
    ]
    return record_of({"title": experiment.title, "panels": panels})


def require_kind(path: Path) -> str:
    if path.suffix.lower() not in KINDS:
        raise SettingsError(f"Cannot write {path}: its name must end in .pdf, .png, .svg or .csv.")
    return path.suffix.lower()


def write_table(table: str, record: str, path: Path, *, overwrite: bool) -> None:
    """The record has a file of its own beside it, since readers of CSV expect nothing but rows."""
    write_bytes(path, table.encode(errors="replace"), overwrite=overwrite)
    write_bytes(path.with_name(f"{path.name}.json"), record.encode(), overwrite=True)


def record_of(facts: dict[str, Any]) -> str:
    return json.dumps({"program": "wmstudio", "version": version(), **facts})


def _identified(host: HostPicture) -> dict[str, Any]:
    """By name and hash. A folder's name is nobody's business who gets the figure."""
    path = host.path(resources.samples_by_name())
    digest = sha256_of(path) if path.is_file() else None
    return {
        "name": host.name,
        "sha256": digest,
        "sigma": host.sigma,
        "contrast": gallery.contrast_of(host),
    }
