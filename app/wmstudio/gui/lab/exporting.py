"""How plots go into a file: which panels, and at what size."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from wmcore import analysis
from wmcore.analysis import Experiment, HostPicture, Snapshot
from wmcore.analysis.experiments import fields
from wmcore.analysis.figures import Figure
from wmcore.base import Parameter
from wmcore.pictures import Picture
from wmstudio.gui.plotting.export import export_figure
from wmstudio.gui.widgets.layouts import column
from wmstudio.gui.widgets.parameter_form import ParameterForm
from wmstudio.presenters import Sheet, figures

_FIELDS = (
    Parameter("panels", "Which panels to export", "this one", choices=("this one", "all")),
    Parameter("size", "The width on paper", None, choices=tuple(figures.SIZES)),
    replace(figures.FONT_SIZE, name="font_size"),
)


class ExportForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.form, self.bare = ParameterForm(), QCheckBox("Leave out the titles and the settings")
        self.form.present(_FIELDS, {})
        self.setLayout(column(self.form, self.bare))

    @property
    def wants_all(self) -> bool:
        return self.form.values["panels"] == "all"

    def sheet(self, path: Path, panels: int) -> Sheet:
        values, suffix = self.form.values, figures.require_kind(path)
        return Sheet.of(suffix, panels, values["size"], values["font_size"], self.bare.isChecked())


def export_panels(
    experiment: Experiment,
    known: Sequence[Snapshot | None],
    hosts: Sequence[HostPicture],
    pictures: Sequence[Picture],
    sheet: Sheet,
    path: Path,
    cancel: threading.Event,
) -> None:
    """Panels whose results are not `known` are computed first."""
    snapshots = []
    for panel, snapshot in zip(experiment.panels, known, strict=True):
        if snapshot is None:
            for snapshot in analysis.run(panel, pictures, cancelled=cancel.is_set):  # noqa: B007
                pass
        if snapshot is None or cancel.is_set():
            return
        snapshots.append(snapshot)
    export_figure(
        Figure(replace(experiment, pictures=hosts[: fields.MOST_PICTURES]), snapshots),
        sheet,
        path,
        overwrite=True,
    )
