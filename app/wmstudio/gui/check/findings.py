"""One checked file: its picture, its findings, and the sentence about the chosen one."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QWidget

from wmcore.library import Finding, Trace, suspects
from wmcore.pictures import Picture
from wmstudio.gui.jobs import Lane
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.picture_view import PictureView
from wmstudio.presenters import Scene, scenes, verdicts, wording

# It decodes the picture in which a finding lies, or else the file's first.
PartLoader = Callable[[Finding | None], Picture]
_LIST_WIDTH = 230


class FindingsView(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._trace: Trace | None = None
        self._load: PartLoader | None = None
        self._name = ""
        self._scenes: tuple[Scene | None, Scene | None] = (None, None)
        self._showing = Lane(self)
        self.verdict, self.unchecked = Notice(), Notice()
        self.view = PictureView("Checked picture")
        self.list = QListWidget()
        self.list.setAccessibleName("Findings")
        self.list.setFixedWidth(_LIST_WIDTH)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.flick = button(
            "Show the original", self._show_scene, tip="Flick between it and what was found (O)."
        )
        self.flick.setCheckable(True)
        self.flick.setShortcut("O")
        middle = row(self.view, self.list, grow=self.view)
        under = row(self.flick)
        under.addStretch()
        self.setLayout(column(self.verdict, self.unchecked, middle, under, grow=middle))
        self.list.currentRowChanged.connect(self._show_chosen)
        self.clear()

    @property
    def chosen(self) -> Finding | None:
        findings = self._trace.findings if self._trace else ()
        return findings[max(self.list.currentRow(), 0)] if findings else None

    def clear(self) -> None:
        self.show_file("", None, None)
        self.verdict.clear()

    def show_file(self, name: str, load: PartLoader | None, trace: Trace | None) -> None:
        """Without a trace, the caller says in `verdict` why there is none."""
        self._name, self._load, self._trace = name, load, trace
        findings = trace.findings if trace else ()
        self.list.blockSignals(True)
        self.list.clear()
        self.list.addItems([_entry(number, each) for number, each in enumerate(findings, 1)])
        self.list.setCurrentRow(0)
        self.list.blockSignals(False)
        self.list.setVisible(len(findings) > 1)
        self.unchecked.say(_reservations(trace) if trace else "", "warning")
        self._receive((None, None))
        self._show_chosen()

    def _show_chosen(self) -> None:
        trace, finding, load = self._trace, self.chosen, self._load
        number = max(self.list.currentRow(), 0)
        if trace:
            lead = f"{number + 1}. " if len(trace.findings) > 1 else ""
            text = (f"{self._name}: " if self._name else "") + verdicts.explanation(finding)
            headline = lead + verdicts.headline_in(trace, finding)
            self.verdict.say(text, verdicts.tone_in(trace, finding), headline)
        self.changed.emit()
        if load is None:
            self._showing.stop()
            return
        # The verdict says why a file cannot be shown.
        self._showing.submit(
            lambda _: scenes.outlined(load(finding), trace, number), self._receive, lambda _: None
        )

    def _receive(self, both: tuple[Scene | None, Scene | None]) -> None:
        self._scenes = both
        self.flick.setChecked(False)
        self.flick.setVisible(both[1] is not None)
        self._show_scene()

    def _show_scene(self) -> None:
        is_original = self.flick.isChecked()
        self.view.show_scene(self._scenes[is_original])
        self.view.show_status("Your original" if is_original else "")


def part_loader(trace: Trace | None, load: Callable[[], Picture], limit: float) -> PartLoader:
    """The latest part is kept, since the next finding is mostly in the same one."""
    latest: dict[str, Picture] = {}

    def load_part(finding: Finding | None) -> Picture:
        if (part := finding.part if finding else "") not in latest:
            latest.clear()
            latest[part] = suspects.picture_of(trace, finding, limit) if trace else load()
        return latest[part]

    return load_part


def _reservations(trace: Trace) -> str:
    missing = verdicts.RECORDS_MISSING if trace.backup_incomplete else ""
    return " ".join(filter(None, (missing, wording.not_checked(trace.unchecked))))


def _entry(number: int, finding: Finding) -> str:
    who = verdicts.whose(finding) if finding.copies else verdicts.short(finding)
    where = ", ".join(filter(None, (finding.original or verdicts.whose(finding), finding.part)))
    return f"{number}. {who}\n{where}"
