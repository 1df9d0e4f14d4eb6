"""Every attack against the chosen schemes, in one table."""

from collections.abc import Sequence

from PySide6.QtWidgets import QProgressBar, QWidget

from wmcore.analysis.bench import Subject, is_intact
from wmcore.attacks import Step
from wmcore.marks import ROBUST, Detection
from wmstudio.gui.jobs import Lane
from wmstudio.gui.theme import Theme
from wmstudio.gui.widgets.basics import label
from wmstudio.gui.widgets.layouts import column, row, section
from wmstudio.gui.widgets.scheme_form import SchemeList
from wmstudio.gui.widgets.table import Cell, Table
from wmstudio.presenters import attacking, wording

_CHOSEN_AT_FIRST = (ROBUST, "ds-ass", "ds-mss")
_INVITATION = "Tick the schemes to compare, then Run all."
_MARKS = {"read": "✓ read", "present": "✓ found", "damaged": "◐ damaged", "nothing": "✗ lost"}


class SurvivalView(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.lane = Lane(self)
        self.table, self.schemes = Table("Survival table", theme), SchemeList(_CHOSEN_AT_FIRST)
        self.hint = label(role="hint", wrap=True)
        self._progress = QProgressBar(textVisible=False)
        self._progress.hide()
        self._survived: list[int] = []
        self.lane.busy_changed.connect(self._progress.setVisible)
        results = column(self.table, self._progress, self.hint, grow=self.table)
        self.setLayout(row(results, section("Schemes", self.schemes), grow=results))
        self.clear()

    def clear(self) -> None:
        self.lane.stop()
        self._chain: Sequence[Step] = ()
        self.table.start({"Attack": ""})
        self.hint.setText(_INVITATION)

    def follow(self, chain: Sequence[Step]) -> None:
        """The row of the user's chain must not pass for that of a newer one."""
        if self._chain and chain != self._chain:
            self.table.put(2, 0, Cell("An earlier chain", tip=" ".join(map(str, self._chain))))

    def run(self, subject: Subject, chain: Sequence[Step]) -> None:
        schemes = list(dict.fromkeys([subject.scheme, *self.schemes.ticked]))
        rows = attacking.survival_rows(chain)
        self.table.start(
            {"Attack": max(rows, key=len)}
            | dict.fromkeys(schemes, "" if len(schemes) < 6 else "◐ damaged")
        )
        self.table.add(Cell("Survived"))
        for title, steps in rows.items():
            self.table.add(Cell(title, tip=" ".join(map(str, steps))))
        self._survived, self._chain = [0] * len(schemes), chain
        self._progress.setRange(0, len(rows) * len(schemes))
        self._progress.setValue(0)
        self.hint.setText(
            f"{subject.scheme} has your settings. The others have their defaults, your key and the "
            "same PSNR. Point at a cell for its response."
        )
        self.lane.submit(
            lambda _: attacking.survival(subject, schemes, list(rows.values())),
            self._show,
            self.hint.setText,
        )

    def _show(self, result: tuple[int, int, Detection | str]) -> None:
        line, place, found = result
        if isinstance(found, str):
            cell = Cell("cannot", "error", found)
        else:
            tip = f"Response {found.score:.1f}, threshold {found.threshold:.1f}. "
            tip += wording.explanation(found, "")
            cell = Cell(
                _MARKS[found.verdict], wording.tone(found) if found.detected else "error", tip
            )
            self._survived[place] += is_intact(found)
        self.table.put(line + 1, place + 1, cell)
        self.table.put(0, place + 1, Cell(f"{self._survived[place]} of {line + 1}"))
        self._progress.setValue(self._progress.value() + 1)
