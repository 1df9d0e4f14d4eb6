"""The choices of an export. They are part of the settings, and so are remembered."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from wmcore.base import Parameter
from wmcore.marks import FIT, METADATA, QUALITY
from wmstudio.gui import dialogs
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import SMALL
from wmstudio.gui.widgets.inputs import Fold
from wmstudio.gui.widgets.layouts import column
from wmstudio.gui.widgets.parameter_form import ParameterForm

_FORMATS = tuple(suffix[1:] for suffix in dialogs.PICTURE_KINDS)
_SWITCHES = {
    "keep_dates": "Give a copy its original's date",
    "keep_white": "Keep a white background pure",
}


class ExportFields(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self.form = ParameterForm()
        self.switches = {name: QCheckBox(text) for name, text in _SWITCHES.items()}
        self.fold = Fold("", column(self.form, *self.switches.values(), spacing=SMALL))
        self.setLayout(column(self.fold))
        self.form.changed.connect(lambda name: self._set(name, self.form.values[name]))
        for name, switch in self.switches.items():
            switch.toggled.connect(partial(self._set, name))
        studio.request_changed.connect(self._follow)
        self._follow()

    def _set(self, name: str, value: object) -> None:
        self._studio.change_settings(**{name: value})

    def _follow(self) -> None:
        settings = self._studio.request.settings
        # A recipe may name a format that is not on offer here.
        formats = tuple(dict.fromkeys(filter(None, (*_FORMATS, settings.format))))
        declared = (
            Parameter("format", "Of the copies", None, choices=formats),
            QUALITY,
            FIT,
            replace(METADATA, help="What a copy tells of the camera, the time and the place"),
        )
        self.form.present(declared, settings.to_dict())
        for name, switch in self.switches.items():
            switch.setChecked(getattr(settings, name))
        chosen = (
            settings.format and settings.format.upper(),
            settings.quality and f"quality {settings.quality}",
            settings.fit and f"{settings.fit:,} px",
            {"no-location": "no location", "none": "no metadata"}.get(settings.metadata),
        )
        summary = ", ".join(str(each) for each in chosen if each)
        self.fold.set_title(f"Export: {summary}" if summary else "Quality, size and metadata")
