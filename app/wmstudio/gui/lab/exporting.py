"""The plot on the screen, into a file."""

from pathlib import Path

from wmcore import analysis, base
from wmcore.analysis import Snapshot
from wmcore.base import SettingsError
from wmstudio.gui.plotting.export import rendered
from wmstudio.views import Drawing

KINDS = {".png": "PNG picture", ".svg": "SVG drawing", ".csv": "Spreadsheet"}


def export_plot(path: Path, title: str, drawing: Drawing | None, snapshot: Snapshot | None) -> None:
    suffix = path.suffix.lower()
    if drawing is None or snapshot is None:
        raise SettingsError("Nothing was exported, because there is no plot yet.")
    if suffix not in KINDS:
        raise SettingsError(f"Cannot export {path.name}: its name must end in .png, .svg or .csv.")
    if suffix == ".csv":
        data = analysis.to_csv([snapshot]).encode()
    else:
        data = rendered(title, [drawing], suffix)
    base.write_bytes(path, data, overwrite=True)
