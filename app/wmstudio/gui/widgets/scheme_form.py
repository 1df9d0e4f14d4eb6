"""A mark's settings in full: scheme, domain, coefficients, mask, strength and parameters."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QWidget

from wmcore.analysis.pipeline import WITH_TEMPLATE
from wmcore.base import Parameter
from wmcore.hosts import DOMAINS
from wmcore.marks import (
    EXPORT,
    LEVEL,
    MEASURES,
    ROBUST,
    SCHEME_NAMES,
    Settings,
    positions_of,
    ring_of,
)
from wmcore.schemes import DETECTION, Decision
from wmstudio.gui.state.requester import Requester
from wmstudio.gui.widgets.basics import button, label, tooltip
from wmstudio.gui.widgets.inputs import Choice
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.parameter_form import ParameterForm
from wmstudio.gui.widgets.pickers import CoefficientPicker
from wmstudio.presenters import describe, switched

DOMAIN_HELP = "The DCT of 8×8 blocks, the whole picture's DFT or DCT, or wavelets"
TEMPLATE_HELP = "A further layer, by which the reader undoes crops, scaling and rotation."
MASK_HELP = "Watson's masks; each includes those before"


def scheme_titles() -> dict[str, str]:
    return {name: f"{name} · {describe(name).title}" for name in SCHEME_NAMES}


def rival_titles() -> dict[str, str]:
    """Every scheme, and the double-sided ones once more with a template."""
    names = [name for name, each in DETECTION.items() if each.decision is Decision.DOUBLE_SIDED]
    return scheme_titles() | {name + WITH_TEMPLATE: f"{name} · with a template" for name in names}


def advanced_title(settings: Settings) -> str:
    """A folded heading must still give away that something unusual is set."""
    return "Advanced" if settings.scheme == ROBUST else f"Advanced: {settings.scheme}"


class SchemeList(QListWidget):
    """Every scheme, to be ticked."""

    def __init__(self, ticked: Sequence[str]) -> None:
        super().__init__()
        self.setAccessibleName("Schemes to compare")
        for name in rival_titles():
            item = QListWidgetItem(name, self)
            item.setToolTip(tooltip(describe(name.removesuffix(WITH_TEMPLATE)).summary))
            item.setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)

    @property
    def ticked(self) -> list[str]:
        items = map(self.item, range(self.count()))
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]


class SchemeForm(QWidget):
    def __init__(self, owner: Requester) -> None:
        super().__init__()
        self._owner = owner
        self.scheme = Choice("Scheme", scheme_titles())
        self.summary = label(role="hint", wrap=True)
        self.form, self.picker = ParameterForm(), CoefficientPicker()
        self.template = QCheckBox("With a template")
        self.template.setAccessibleName(self.template.text())
        self.template.setToolTip(tooltip(TEMPLATE_HELP))
        reset = button("Reset to the defaults", self._reset, "quiet")
        self.setLayout(
            column(
                row(label("Scheme"), self.scheme, grow=self.scheme),
                self.summary,
                self.template,
                self.form,
                self.picker,
                row(reset, None),
            )
        )
        self.scheme.currentIndexChanged.connect(lambda: self._switch(self._settings.domain))
        self.template.clicked.connect(lambda ticked: owner.change_settings(template=ticked))
        self.form.changed.connect(self._read_form)
        self.picker.changed.connect(lambda name, value: owner.change_settings(**{name: value}))
        owner.request_changed.connect(self._follow)
        self._follow()

    @property
    def _settings(self) -> Settings:
        return self._owner.request.settings

    def _reset(self) -> None:
        exports = {name: getattr(self._settings, name) for name in EXPORT}
        self._owner.change(settings=Settings(**exports))

    def _switch(self, domain: str) -> None:
        self._owner.change(settings=switched(self._settings, self.scheme.value, domain))

    def _read_form(self, name: str) -> None:
        value, measures = self.form.values[name], dict.fromkeys(each.name for each in MEASURES)
        if name == "domain":
            self._switch(value)
        elif name in ("mask", "level"):
            self._owner.change_settings(**{name: value})
        elif name in measures:
            self._owner.change_settings(**measures | {name: value})
        else:
            self._owner.change_settings(parameters={**self._settings.parameters, name: value})

    def _follow(self) -> None:
        settings = self._settings
        facts, is_robust = describe(settings.scheme), settings.scheme == ROBUST
        self.scheme.show_value(settings.scheme)
        equations = f" Equations {facts.equations}." if facts.equations else ""
        self.summary.setText(f"{facts.summary} {facts.survives}{equations}")
        chooser = "" if is_robust else DOMAINS[settings.domain]
        choices = (
            Parameter("domain", DOMAIN_HELP, "dct", choices=facts.domains),
            Parameter(
                "mask",
                MASK_HELP,
                None,
                choices=facts.masks if settings.domain == "dct" else (),
            ),
        )
        declared = [each for each in choices if each.choices]
        if chooser == "level":
            declared.append(LEVEL)
        declared += [*(MEASURES[:1] if is_robust else MEASURES), *facts.parameters]
        self.form.present(declared, settings.to_dict() | dict(settings.parameters))
        self.template.setChecked(settings.template)
        self.template.setVisible(not is_robust)
        self.picker.present(chooser, positions_of(settings), ring_of(settings))
