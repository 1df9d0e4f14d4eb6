"""Presets, and the choices of an export. They are part of the settings, and so are remembered."""

import contextlib
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from wmcore.base import Parameter, WatermarkError
from wmcore.marks import FIT, METADATA, QUALITY, Settings
from wmstudio.gui import dialogs
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import SMALL
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.inputs import Choice, Fold
from wmstudio.gui.widgets.layouts import column, section
from wmstudio.gui.widgets.parameter_form import ParameterForm
from wmstudio.presenters import wording
from wmstudio.storage import presets

_FORMATS = tuple(suffix[1:] for suffix in dialogs.PICTURE_KINDS)
_TITLES = {"client": "For a client", "web": "For the web", "print": "For print"}
_SWITCHES = {
    "srgb": "Convert the colours to sRGB",
    "keep_dates": "Give a copy its original's date",
    "keep_white": "Keep a white background pure",
    "sidecars": "Take descriptions from XMP sidecars",
}


class ExportFields(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self.form = ParameterForm()
        self.switches = {name: QCheckBox(text) for name, text in _SWITCHES.items()}
        self.fold = Fold(
            "Quality, size and metadata", column(self.form, *self.switches.values(), spacing=SMALL)
        )
        self.preset, self.about = Choice("Preset", {}), label(role="hint", wrap=True)
        self.keep = button("Save as a preset…", self._save_preset, "quiet")
        self._presets: dict[str, Settings] = {}
        self.setLayout(section("Deliver as", self.preset, self.about, self.fold, beside=self.keep))
        self.preset.activated.connect(self._choose_preset)
        self._read_presets()
        self.form.changed.connect(lambda name: self._set(name, self.form.values[name]))
        for name, switch in self.switches.items():
            switch.toggled.connect(partial(self._set, name))
        studio.request_changed.connect(self._follow)
        self._follow()

    def _read_presets(self) -> None:
        self._presets = {}
        for name in presets.names():
            # One that is damaged is named when the command line asks for it.
            with contextlib.suppress(WatermarkError):
                self._presets[name] = presets.load(name)
        self.preset.clear()
        for name in self._presets:
            self.preset.addItem(_TITLES.get(name, name), name)
        self.preset.addItem("Your own choices", "")

    def _choose_preset(self) -> None:
        if name := self.preset.value:
            self._studio.change(settings=self._presets[name])
        else:
            self.fold.heading.setChecked(True)

    def _save_preset(self) -> None:
        if not (name := (dialogs.ask_text(self, "A name for these settings:") or "").strip()):
            return
        is_taken = name.casefold() in map(
            str.casefold, self._presets.keys() - presets.BUILT_IN.keys()
        )
        if is_taken and not dialogs.confirm(self, f"Replace the preset “{name}”?", "Replace"):
            return
        try:
            presets.save(name, self._studio.request.settings, overwrite=is_taken)
        except WatermarkError as error:
            self.about.setText(str(error))
            return
        self._read_presets()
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
        alike = [name for name, each in self._presets.items() if each == settings]
        self.preset.show_value(
            self.preset.value if self.preset.value in alike else next(iter(alike), "")
        )
        self.keep.setVisible(not alike)
        self.about.setText((text := wording.delivery(settings))[0].upper() + text[1:] + ".")
