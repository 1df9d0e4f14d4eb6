"""Colours and spacing, light and dark."""

from dataclasses import asdict, dataclass, replace
from functools import cache
from string import Template

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFont, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from wmstudio.resources import ICONS, RESOURCES

SMALL, MEDIUM, LARGE = 4, 8, 16
SIDE_PANEL_WIDTH = 336
_PAUSE_MS = 100
THEMES = ("system", "light", "dark")
# For a projector, text grows by the first factor, and the lines of plots by the second. With larger
# text, the pages no longer fit 1280 × 720.
_LARGER_TEXT, _THICKER_LINES = 4 / 3, 1.8
_TITLE_POINTS, _FIGURE_POINTS = 15, 12


@dataclass(frozen=True)
class Colours:
    """`weight` multiplies the width of a plot's lines."""

    dark: bool
    window: str
    panel: str
    canvas: str
    line: str
    text: str
    muted: str
    accent: str
    link: str
    tint: str
    good: str
    good_tint: str
    warning: str
    warning_tint: str
    error: str
    error_tint: str
    weight: float = 1.0


LIGHT = Colours(
    dark=False,
    window="#f3f5f8",
    panel="#ffffff",
    canvas="#e3e7ec",
    line="#cfd6de",
    text="#1b2229",
    muted="#5a6673",
    accent="#1565c0",
    link="#1565c0",
    tint="#e4eefa",
    good="#14663a",
    good_tint="#e0f3e8",
    warning="#7a4e00",
    warning_tint="#fdf1d6",
    error="#a8231b",
    error_tint="#fde7e5",
)
DARK = Colours(
    dark=True,
    window="#191d22",
    panel="#23282f",
    canvas="#111418",
    line="#3d4550",
    text="#e7ebef",
    muted="#a0abb8",
    accent="#2b72cc",
    link="#7fb6ff",
    tint="#22364f",
    good="#82dba8",
    good_tint="#1a3527",
    warning="#f1c76d",
    warning_tint="#3b3116",
    error="#ff9d94",
    error_tint="#44211f",
)


class Theme(QObject):
    """Applies one of `THEMES` to the application, and follows the system's changes."""

    changed = Signal()

    def __init__(self, parent: QObject, choice: str, is_large: bool = False) -> None:
        super().__init__(parent)
        self.choice, self.is_large = choice, is_large
        self.colours = LIGHT
        self._sheet = ""
        self._dressed: list[QWidget] = []
        self._catching_up = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._catching_up.timeout.connect(self._dress_next)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def choose(self, choice: str) -> None:
        self.choice = choice
        self._apply()

    def set_large(self, is_large: bool) -> None:
        """Larger text and thicker lines, for a projector."""
        self.is_large = is_large
        self._apply()

    def dress(self, widget: QWidget) -> None:
        """Give it the style sheet, now and after each change.

        One sheet for the whole application would restyle every page at once, which takes too long.
        """
        if widget not in self._dressed:
            self._dressed.append(widget)
        if widget.styleSheet() != self._sheet:
            widget.setStyleSheet(self._sheet)

    def _dress_next(self) -> None:
        if stale := [each for each in self._dressed if each.styleSheet() != self._sheet]:
            self.dress(stale[0])
            self._catching_up.start()

    def _apply(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        dark = system_is_dark if self.choice == "system" else self.choice == "dark"
        growth, weight = (_LARGER_TEXT, _THICKER_LINES) if self.is_large else (1.0, 1.0)
        self.colours = replace(DARK if dark else LIGHT, weight=weight)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        template = Template((RESOURCES / "style.qss").read_text(encoding="utf-8"))
        font = QFont(_system_font())
        font.setPointSizeF(font.pointSizeF() * growth)
        sheet = template.substitute(
            asdict(self.colours),
            icons=ICONS.as_posix(),
            title_size=f"{_TITLE_POINTS * growth:.0f}pt",
            figure_size=f"{_FIGURE_POINTS * growth:.0f}pt",
        )
        if sheet != self._sheet:
            self._sheet = sheet
            if font.pointSizeF() != app.font().pointSizeF():
                app.setFont(font)
                QToolTip.setFont(font)
            app.setPalette(palette := _palette(self.colours))
            QToolTip.setPalette(palette)
            for widget in filter(QWidget.isVisible, self._dressed):
                self.dress(widget)
            self._catching_up.start()
            self.changed.emit()


@cache
def _system_font() -> QFont:
    """As it was before any theme changed it."""
    return QApplication.font()


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.panel), QColor(colours.window))
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), colours.text),
        ((role.Base, role.Button, role.ToolTipBase), colours.panel),
        ((role.AlternateBase,), colours.window),
        ((role.Dark,), colours.canvas),
        ((role.Mid,), colours.line),
        ((role.PlaceholderText,), colours.muted),
        ((role.Highlight, role.Accent), colours.accent),
        ((role.HighlightedText,), "#ffffff"),
        ((role.Link,), colours.link),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.muted))
    return palette
