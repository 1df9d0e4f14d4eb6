"""The message and the strength: all that a photographer needs besides the key."""

from PySide6.QtWidgets import QWidget

from wmcore.marks import MEASURES, ROBUST, STRENGTH, robust
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.widgets.basics import label, restyle, tooltip
from wmstudio.gui.widgets.inputs import LineEdit, Segments
from wmstudio.gui.widgets.layouts import section
from wmstudio.presenters import describe, wording

_STRENGTH_TIPS = {
    "subtle": "The least change, and the least to spare.",
    "balanced": "Invisible in most pictures, with a good margin.",
    "strong": "The widest margin, for prints and cameras; it shows as grain or mottling.",
}


class MessageField(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self._capacity: int | None = None
        self.edit = LineEdit()
        self.edit.setAccessibleName("Message")
        self.edit.textEdited.connect(lambda text: studio.change(text=text))
        self.count, self.hint = label(role="hint"), label(role="hint", wrap=True)
        self.count.setToolTip(
            tooltip(
                "An accented letter takes the room of two, and one of most other scripts three."
            )
        )
        self.setLayout(section("Message", self.edit, self.hint, beside=self.count))
        self.setFocusProxy(self.edit)
        studio.request_changed.connect(self._follow)
        self._follow()

    def show_capacity(self, capacity: int | None) -> None:
        """That of one of the dissertation's schemes in the present picture."""
        self._capacity = capacity
        self._follow()

    def _follow(self) -> None:
        request = self._studio.request
        scheme = describe(request.settings.scheme)
        limit = robust.CAPACITY if scheme.name == ROBUST else self._capacity
        counts = scheme.hides_data and not request.is_id and limit is not None
        room, is_too_long = wording.room_for(request.text, limit or 0) if counts else ("", False)
        if self.edit.text() != request.text:
            self.edit.setText(request.text)
        self.edit.setEnabled(scheme.hides_data)
        self.edit.setPlaceholderText(
            "32 hex digits or a UUID" if request.is_id else "Your name, say; optional"
        )
        self.count.setVisible(scheme.hides_data)
        self.count.setText("as an id; see Advanced" if request.is_id else room)
        self.edit.setAccessibleDescription(self.count.text())
        self.hint.setText(f"{scheme.name} only tells whether the mark is there.")
        self.hint.setVisible(not scheme.hides_data)
        restyle(self.count, "role", "error" if is_too_long else "hint")
        restyle(self.edit, "invalid", is_too_long)


class StrengthField(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio = studio
        self.presets = Segments("Strength", {name: name.capitalize() for name in STRENGTH.choices})
        for name, each in self.presets.buttons.items():
            each.setToolTip(tooltip(_STRENGTH_TIPS[name]))
        self._hint = label(role="hint", wrap=True)
        self.presets.chosen.connect(self._choose)
        self.setLayout(section("Strength", self.presets, self._hint))
        studio.request_changed.connect(self._follow)
        self._follow()

    def _choose(self, name: str) -> None:
        self._studio.change_settings(strength=name, **{measure.name: None for measure in MEASURES})

    def _follow(self) -> None:
        settings = self._studio.request.settings
        stated = any(getattr(settings, measure.name) is not None for measure in MEASURES)
        self.presets.show_value(None if stated else settings.strength)
        self._hint.setText(
            "Set as a number under Advanced." if stated else _STRENGTH_TIPS[settings.strength]
        )
