"""Forms built from `Parameter` declarations."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QFormLayout, QLabel, QLayout, QSlider, QWidget

from wmcore.base import Parameter, SettingsError, TextParameter
from wmstudio.gui.disposal import dispose_of
from wmstudio.gui.theme import MEDIUM, SMALL
from wmstudio.gui.widgets.basics import fit_to_font, label, restyle, text_width, tooltip
from wmstudio.gui.widgets.inputs import Choice, LineEdit
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.numbers import plain_number

# The values along a slider. None is its place for an empty field.
Stops = Sequence[float | None]

_TYPING_PAUSE_MS = 350
_SLIDER_STEPS = (1, 0.5, 0.1, 0.05, 0.01)
_TITLES = {name: name.upper() for name in ("dwr", "wnr", "psnr", "jpeg")} | {
    "length": "Length N",
    "p_false_alarm": "False alarm",
    "lowest_false_alarm": "ROC from",
    "fit": "Shrink to",
    "keep": "keep all",
    "no-location": "all but the location",
}


# What an empty field means, where that is not "automatic".
_BLANKS = {
    **dict.fromkeys(("wnr", "noise_sigma", "jpeg", "message"), "none"),
    **dict.fromkeys(("title", "description", "panel_title"), "none"),
    **dict.fromkeys(("psnr", "dwr", "amplitude", "watson"), "not set"),
    **dict.fromkeys(("quality", "format"), "as the original"),
    "fit": "full size",
}


def _spelled(choice: str) -> str:
    return _TITLES.get(choice, choice.replace("_", " "))


def title_of(parameter: Parameter) -> str:
    return _TITLES.get(parameter.name, parameter.label)


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Field(QWidget):
    """The editor of one parameter. `value` is always the last valid one."""

    changed = Signal()

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.parameter = parameter
        self.value: Any = parameter.default
        self.stops: Stops = ()
        # Whether the last change came from a slider.
        self.was_slid = False
        self.setAccessibleName(title_of(parameter))
        allowed = "" if parameter.choices else f" ({parameter.allowed})"
        self.setToolTip(tooltip(f"{parameter.help.rstrip('.')}{allowed}."))

    def _accept(self, value: Any) -> None:
        if value != self.value:
            self.value = value
            self.changed.emit()

    def show_value(self, value: Any) -> None:
        """Set without announcing a change."""
        self.value = value

    def commit(self) -> bool:
        """Take what has been typed, and say whether it is valid."""
        return True


class ChoiceField(Field):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__(parameter)
        automatic = (
            {"": _BLANKS.get(parameter.name, "automatic")} if parameter.default is None else {}
        )
        self.choice = Choice(
            title_of(parameter), automatic | {name: _spelled(name) for name in parameter.choices}
        )
        self.choice.currentIndexChanged.connect(lambda: self._accept(self.choice.value or None))
        self.setLayout(row(self.choice))
        self.setFocusProxy(self.choice)

    def show_value(self, value: Any) -> None:
        super().show_value(value)
        self.choice.show_value(value or "")


class TypedField(Field):
    """A number or a line of text. A slider takes the `stops`, or else the whole range."""

    def __init__(
        self, parameter: Parameter, *, slider: bool, blank: str, stops: Stops = ()
    ) -> None:
        super().__init__(parameter)
        self.stops = stops
        self.edit = LineEdit(placeholderText=blank if parameter.default is None else "")
        self._error = label(role="error", wrap=True)
        self._error.hide()
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._read_text)
        self.edit.textEdited.connect(lambda: self._pause.start())
        self.edit.editingFinished.connect(self._read_text)
        self.slider = self._make_slider() if slider or stops else None
        line = row(self.edit)
        if self.slider:
            self.set_width("0000.000" if stops else "0000.00")
            line.insertWidget(0, self.slider, 1)
        elif parameter.unit:
            line.addWidget(label(parameter.unit, "hint"))
        self.setLayout(column(line, self._error, spacing=SMALL))
        self.setFocusProxy(self.slider or self.edit)

    def show_value(self, value: Any) -> None:
        super().show_value(value)
        self._pause.stop()
        self.edit.setText(
            f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)
        )
        self.edit.setCursorPosition(0)
        self._complain("")
        self._place_slider()

    def commit(self) -> bool:
        self._read_text()
        return not self._error.text()

    def set_width(self, widest: str) -> None:
        fit_to_font(self.edit, lambda: self.edit.setFixedWidth(text_width(self.edit, widest)))

    def _make_slider(self) -> QSlider:
        parameter, slider = self.parameter, _Slider(Qt.Orientation.Horizontal)
        span = parameter.high - parameter.low
        fine_enough = (step for step in _SLIDER_STEPS if span / step >= 90)
        self._step = 1 if parameter.whole else next(fine_enough, span / 100)
        if self.stops:
            slider.setRange(0, len(self.stops) - 1)
        else:
            slider.setRange(round(parameter.low / self._step), round(parameter.high / self._step))
        slider.valueChanged.connect(self._read_slider)
        return slider

    def _place_slider(self) -> None:
        # A slider's own value is only its position.
        shown = (
            f"{self.edit.text()} {self.parameter.unit}"
            if self.edit.text()
            else self.edit.placeholderText()
        )
        for part in filter(None, (self.edit, self.slider)):
            part.setAccessibleName(f"{title_of(self.parameter)}: {shown.strip()}")
        if self.slider is None:
            return
        restyle(self.slider, "empty", self.value is None)
        if self.value is not None or None in self.stops:
            self.slider.blockSignals(True)
            self.slider.setValue(self._position_of(self.value))
            self.slider.blockSignals(False)

    def _position_of(self, value: Any) -> int:
        if not self.stops:
            return round(value / self._step)
        if value is None:
            return self.stops.index(None)
        stops = enumerate(self.stops)
        return min((abs(stop - value), place) for place, stop in stops if stop is not None)[1]

    def _read_slider(self, position: int) -> None:
        parameter = self.parameter
        value = min(max(round(position * self._step, 6), parameter.low), parameter.high)
        self.show_value(parameter.check(self.stops[position] if self.stops else value))
        self.was_slid = True
        self.changed.emit()

    def _read_text(self) -> None:
        self.was_slid = False
        self._pause.stop()
        text = self.edit.text().strip()
        if not isinstance(self.parameter, TextParameter):
            text = plain_number(text)
        try:
            value = self.parameter.check(text or None)
        except SettingsError:
            self._complain(f"Enter {self.parameter.allowed}.")
            return
        self._complain("")
        self._accept(value)
        self._place_slider()

    def _complain(self, text: str) -> None:
        self._error.setText(text)
        self._error.setVisible(bool(text))
        restyle(self.edit, "invalid", bool(text))


def form_layout() -> QFormLayout:
    layout = QFormLayout(horizontalSpacing=MEDIUM, verticalSpacing=SMALL)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def form_label(text: str, field: QWidget | QLayout) -> QLabel:
    """As tall as its field, so that the two share a baseline."""
    title = label(text)
    padding = field.sizeHint().height() - title.fontMetrics().height()
    fit_to_font(title, lambda: title.setMinimumHeight(title.fontMetrics().height() + padding))
    return title


class ParameterForm(QWidget):
    """A labelled field for each parameter. `changed` carries the name of the one edited."""

    changed = Signal(str)

    def __init__(self, *, sliders: bool = False) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self._sliders = sliders
        self._layout = form_layout()
        self.setLayout(self._layout)

    @property
    def values(self) -> dict[str, Any]:
        return {name: field.value for name, field in self.fields.items()}

    def commit(self) -> bool:
        return all(field.commit() for field in list(self.fields.values()))

    def present(
        self,
        parameters: Iterable[Parameter],
        values: Mapping[str, Any],
        stops: Mapping[str, Stops] | None = None,
    ) -> None:
        """Show these parameters. Fields that stay keep their focus and half-typed text.

        Those that have `stops` get a slider.
        """
        wanted, stops = {parameter.name: parameter for parameter in parameters}, stops or {}
        for name, field in list(self.fields.items()):
            if (wanted.get(name), stops.get(name, ())) != (field.parameter, field.stops):
                self._remove(name)
        for position, (name, parameter) in enumerate(wanted.items()):
            value = values.get(name, parameter.default)
            if name not in self.fields:
                self._insert(position, parameter, stops.get(name, ())).show_value(value)
            elif self.fields[name].value != value:
                self.fields[name].show_value(value)
        self.fields = {name: self.fields[name] for name in wanted}
        self.setVisible(bool(wanted))

    def _insert(self, position: int, parameter: Parameter, stops: Stops) -> Field:
        blank = _BLANKS.get(parameter.name, "automatic")
        field = (
            ChoiceField(parameter)
            if parameter.choices
            else TypedField(parameter, slider=self._sliders, blank=blank, stops=stops)
        )
        field.changed.connect(lambda: self.changed.emit(parameter.name))
        title = form_label(title_of(parameter), field)
        title.setToolTip(field.toolTip())
        self._layout.insertRow(position, title, field)
        self.fields[parameter.name] = field
        return field

    def _remove(self, name: str) -> None:
        field = self.fields.pop(name)
        field.blockSignals(True)
        taken = self._layout.takeRow(field)
        for item in (taken.labelItem, taken.fieldItem):
            if widget := item.widget():
                dispose_of(widget)
