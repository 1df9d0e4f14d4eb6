"""An experiment's words and panels."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from wmcore.analysis import Experiment
from wmcore.analysis.experiments import MOST_PANELS
from wmcore.base import TextParameter
from wmstudio.gui.theme import SMALL
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.parameter_form import ParameterForm
from wmstudio.presenters import lab_edits

_TEXTS = (
    TextParameter("title", "The experiment's title", None),
    TextParameter("description", "What it shows", None),
    TextParameter("panel_title", "This panel's title", None),
)


class OutlineEditor(QWidget):
    # The experiment, and the panel to show.
    edited = Signal(object, int)

    def __init__(self) -> None:
        super().__init__()
        self._experiment, self._index = Experiment(), 0
        self.form = ParameterForm()
        self.add = button("Add a panel", self._add, "quiet", "It starts as a copy of this one.")
        self.remove = button("Remove this panel", self._remove, "quiet")
        self.setLayout(column(self.form, row(self.add, self.remove, None, spacing=SMALL)))
        self.form.changed.connect(self._read)

    def present(self, experiment: Experiment, index: int) -> None:
        self._experiment, self._index = experiment, index
        texts = (experiment.title, experiment.description, experiment.panels[index].title)
        self.form.present(
            _TEXTS, {p.name: text or None for p, text in zip(_TEXTS, texts, strict=True)}
        )
        self.add.setEnabled(len(experiment.panels) < MOST_PANELS)
        self.remove.setEnabled(len(experiment.panels) > 1)

    def _read(self, name: str) -> None:
        experiment, index, text = self._experiment, self._index, self.form.values[name] or ""
        if name == "panel_title":
            panel = replace(experiment.panels[index], title=text)
            self.edited.emit(lab_edits.with_panel(experiment, index, panel), index)
        else:
            self.edited.emit(replace(experiment, **{name: text}), index)  # type: ignore[arg-type]

    def _add(self) -> None:
        experiment = self._experiment
        self.edited.emit(
            lab_edits.with_added_panel(experiment, self._index), len(experiment.panels)
        )

    def _remove(self) -> None:
        rest = lab_edits.without_panel(self._experiment, self._index)
        self.edited.emit(rest, min(self._index, len(rest.panels) - 1))
