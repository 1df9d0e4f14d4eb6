"""A scheme's equations, set with subscripts and superscripts."""

import html
import re
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QTextDocument
from PySide6.QtWidgets import QWidget

from wmcore.schemes import Equation
from wmstudio.gui.theme import MEDIUM, SMALL
from wmstudio.gui.widgets.basics import fit_to_font, tooltip

_SYMBOLS = (
    "x is the host, s the marked and y the received coefficient; w is the key's ±1, m the mask, a "
    "the amplitude and ψ the threshold; ⟨·⟩ is the mean over all N. The numbers are those of the "
    "equations in Zhong's dissertation."
)
_SCRIPT = re.compile(r"([_^])(?:\{(.*?)\}|(.))")


class Formulas(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.equations: Sequence[Equation] = ()
        self.setToolTip(tooltip(_SYMBOLS))
        fit_to_font(self, self._fit)

    def present(self, equations: Sequence[Equation]) -> None:
        self.equations = equations
        self.setAccessibleName("; ".join(" ".join(each) for each in equations))
        self._fit()
        self.setVisible(bool(equations))
        self.update()

    def _fit(self) -> None:
        self.setFixedHeight(len(self.equations) * (self.fontMetrics().height() + SMALL))

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        with QPainter(self) as painter:
            for line, (formula, number) in enumerate(self.equations):
                top = line * (metrics.height() + SMALL)
                number = f"({number})" if number[:1].isdigit() else number
                painter.setPen(self.palette().placeholderText().color())
                box = self.rect().adjusted(0, top, 0, 0)
                painter.drawText(box, Qt.AlignmentFlag.AlignRight, number)
                text = QTextDocument(defaultFont=self.font(), documentMargin=0)
                colour = self.palette().text().color().name()
                markup = _SCRIPT.sub(_scripted, html.escape(formula))
                text.setHtml(f'<span style="color: {colour}">{markup}</span>')
                room = self.width() - metrics.horizontalAdvance(number) - MEDIUM
                painter.save()
                painter.translate(0, top)
                painter.scale(min(room / text.size().width(), 1), 1)
                text.drawContents(painter)
                painter.restore()


def _scripted(match: re.Match[str]) -> str:
    tag = "sub" if match[1] == "_" else "sup"
    return f"<{tag}>{match[2] or match[3]}</{tag}>"
